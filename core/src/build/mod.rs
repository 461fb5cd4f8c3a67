//! Shorthands for building expressions. Each leaves out what is plain from its operands, such as a test of a constant.

mod outputs;

pub use self::outputs::{has_outputs, is_selection, map_outputs, output_positions, outputs, unnamed};
use crate::analysis::{has_type, range};
use crate::ir::{Expr, Label, Labels, Op, Relation, TextRule, TypeRule};
use crate::{Span, Type, Value};

/// An expression, or a constant that stands for one.
pub trait Operand {
    /// It as an expression.
    fn into_expr(self) -> Expr;
}

impl Operand for Expr {
    fn into_expr(self) -> Expr {
        self
    }
}

impl Operand for &Expr {
    fn into_expr(self) -> Expr {
        self.clone()
    }
}

macro_rules! constant_operands {
    ($($ty:ty),*) => {$(
        impl Operand for $ty {
            fn into_expr(self) -> Expr {
                Expr::literal(self, Span::default())
            }
        }
    )*};
}

constant_operands!(bool, f64, &str, String, Value<'_>);

/// `op` applied to `args`, at the place of the first that has one.
pub fn apply(op: Op, args: impl IntoIterator<Item = Expr>) -> Expr {
    let args: Vec<_> = args.into_iter().collect();
    let span = args.iter().map(Expr::span).find(|span| *span != Span::default());
    Expr::new(op, args, span.unwrap_or_default())
}

/// An operation on expressions and constants: `node!(Op::Add, x, 1.0)`.
#[macro_export]
macro_rules! node {
    ($op:expr $(, $arg:expr)* $(,)?) => {
        $crate::build::apply($op, [$($crate::build::Operand::into_expr($arg)),*])
    };
}

pub use node;

/// `a == b`
pub fn equal(a: impl Operand, b: impl Operand) -> Expr {
    node!(Op::Equal, a, b)
}

/// `a < b`
pub fn less(a: impl Operand, b: impl Operand) -> Expr {
    node!(Op::Compare(Relation::Less), a, b)
}

/// `a >= b`
pub fn at_least(a: impl Operand, b: impl Operand) -> Expr {
    node!(Op::Compare(Relation::GreaterOrEqual), a, b)
}

/// `a <= b`
pub fn at_most(a: impl Operand, b: impl Operand) -> Expr {
    node!(Op::Compare(Relation::LessOrEqual), a, b)
}

/// The opposite of `condition`.
pub fn not(condition: Expr) -> Expr {
    match (condition.op(), condition.as_literal().and_then(Value::as_bool)) {
        (Op::Not, _) if *condition.args()[0].ty() == Type::Boolean => condition.args()[0].clone(),
        (_, Some(value)) => condition.sibling(!value),
        _ => condition.then(Op::Not),
    }
}

/// Whether all `terms` are true.
pub fn all(terms: impl IntoIterator<Item = Expr>) -> Expr {
    junction(Op::All, true, terms)
}

/// Whether any of `terms` is true.
pub fn any(terms: impl IntoIterator<Item = Expr>) -> Expr {
    junction(Op::Any, false, terms)
}

fn junction(op: Op, neutral: bool, terms: impl IntoIterator<Item = Expr>) -> Expr {
    let mut kept: Vec<Expr> = Vec::new();
    for term in terms {
        match term.as_literal().and_then(Value::as_bool) {
            Some(value) if value == neutral => {}
            Some(_) if !kept.iter().any(Expr::can_fail) => return term,
            _ if *term.op() == op => kept.extend_from_slice(term.args()),
            _ if kept.last() == Some(&term) => {}
            _ => kept.push(term),
        }
    }
    match &kept[..] {
        [] => neutral.into_expr(),
        [only] if *only.ty() == Type::Boolean => only.clone(),
        _ => apply(op, kept),
    }
}

/// `then` where `condition` is true, and `otherwise` elsewhere.
pub fn choose(condition: Expr, then: impl Operand, otherwise: impl Operand) -> Expr {
    let (then, otherwise) = (then.into_expr(), otherwise.into_expr());
    match condition.as_literal().and_then(Value::as_bool) {
        Some(true) => then,
        Some(false) => otherwise,
        None if *otherwise.op() == Op::Case => {
            apply(Op::Case, [condition, then].iter().chain(otherwise.args()).cloned())
        }
        None => node!(Op::Case, condition, then, otherwise),
    }
}

/// Whether `value` is of type `ty`; a constant where that is known.
pub fn is(value: &Expr, ty: Type) -> Expr {
    match has_type(value, &ty).filter(|_| !value.can_fail()) {
        Some(known) => value.sibling(known),
        None => value.clone().then(Op::Is(ty)),
    }
}

/// As [`is`], where an earlier test has ruled out that `value` fails.
pub fn turns_out(value: &Expr, ty: Type) -> Expr {
    has_type(value, &ty).map_or_else(|| value.clone().then(Op::Is(ty)), |known| value.sibling(known))
}

/// Whether `value` equals one of `labels`.
pub fn is_one_of(value: impl Operand, labels: impl IntoIterator<Item = Label>) -> Expr {
    node!(Op::Match(Labels::from_iter([labels]).into()), value, true, false)
}

/// Whether the type of `value` has one of `names`, none of which is an array's.
pub fn is_named(value: &Expr, names: &[&str]) -> Expr {
    is_one_of(
        node!(Op::TypeName(TypeRule::Precise), value),
        names.iter().map(|name| Label::String((*name).into())),
    )
}

/// `value` as the text of a label.
pub fn text(value: impl Operand) -> Expr {
    value.into_expr().unless_typed(&Type::String, Op::ToString(TextRule::Label))
}

/// An expression that fails.
pub fn failure(message: &str, span: Span) -> Expr {
    Expr::literal(message, span).then(Op::Fail)
}

/// `value`, ready to be used several times: a writer that has variables prints it once.
pub fn shared(value: &Expr) -> Expr {
    if value.size() <= 3 || matches!(value.op(), Op::Var(_)) {
        value.clone()
    } else {
        value.clone().then(Op::Var("".into()))
    }
}

/// The same arguments and place under another operation.
pub fn with_op(expr: &Expr, op: Op) -> Expr {
    Expr::new(op, expr.args().iter().cloned(), expr.span())
}

/// A step from its input, its output below the first stop, and each stop with its output.
/// Of repeated stops the last counts, and a stop that changes nothing is left out.
pub fn step(input: &Expr, below: Expr, stops: impl IntoIterator<Item = (f64, Expr)>) -> Expr {
    let mut kept: Vec<(f64, Expr)> = Vec::new();
    for (stop, output) in stops {
        kept.pop_if(|(last, _)| *last >= stop);
        if *kept.last().map_or(&below, |(_, last)| last) != output {
            kept.push((stop, output));
        }
    }
    if kept.is_empty() && !input.can_fail() && !range(input).may_be_nan {
        return below;
    }
    if kept.is_empty() {
        kept.push((0.0, below.clone()));
    }
    let (stops, outputs): (Vec<_>, Vec<_>) = kept.into_iter().unzip();
    input.clone().then_with(Op::Step(stops.into_iter().collect()), [below].into_iter().chain(outputs))
}

/// Whether `value` is anything but an infinite number or NaN.
pub fn is_finite(value: &Expr) -> Expr {
    if range(value).is_finite() {
        return true.into_expr();
    }
    let number = value.clone().asserted(Type::Number);
    any([not(turns_out(value, Type::Number)), equal(node!(Op::Multiply, number, 0.0), 0.0)])
}

/// What is left of `dividend` after taking whole multiples of `divisor`.
pub fn remainder(dividend: impl Operand, divisor: impl Operand) -> Expr {
    node!(Op::Remainder, dividend, divisor)
}
