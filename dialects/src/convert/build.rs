//! Shorthands with which rewrites build the IR.

use isogloss_core::ir::{Expr, Label, Labels, Op, Relation, TextRule, TypeRule};
use isogloss_core::{Span, Type, Value};

/// An expression, or a constant that stands for one.
pub(crate) trait Operand {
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
pub(crate) fn apply(op: Op, args: impl IntoIterator<Item = Expr>) -> Expr {
    let args: Vec<_> = args.into_iter().collect();
    let span = args.iter().map(Expr::span).find(|span| *span != Span::default());
    Expr::new(op, args, span.unwrap_or_default())
}

/// `node!(Op::Add, x, 1.0)`
macro_rules! node {
    ($op:expr $(, $arg:expr)* $(,)?) => {
        $crate::convert::build::apply($op, [$($crate::convert::build::Operand::into_expr($arg)),*])
    };
}

pub(crate) use node;

pub(crate) fn equal(a: impl Operand, b: impl Operand) -> Expr {
    node!(Op::Equal, a, b)
}

pub(crate) fn less(a: impl Operand, b: impl Operand) -> Expr {
    node!(Op::Compare(Relation::Less), a, b)
}

pub(crate) fn at_least(a: impl Operand, b: impl Operand) -> Expr {
    node!(Op::Compare(Relation::GreaterOrEqual), a, b)
}

pub(crate) fn at_most(a: impl Operand, b: impl Operand) -> Expr {
    node!(Op::Compare(Relation::LessOrEqual), a, b)
}

pub(crate) fn not(condition: Expr) -> Expr {
    match (condition.op(), condition.as_literal().and_then(Value::as_bool)) {
        (Op::Not, _) if *condition.args()[0].ty() == Type::Boolean => condition.args()[0].clone(),
        (_, Some(value)) => condition.sibling(!value),
        _ => condition.then(Op::Not),
    }
}

pub(crate) fn all(terms: impl IntoIterator<Item = Expr>) -> Expr {
    junction(Op::All, true, terms)
}

pub(crate) fn any(terms: impl IntoIterator<Item = Expr>) -> Expr {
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
pub(crate) fn choose(condition: Expr, then: impl Operand, otherwise: impl Operand) -> Expr {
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
pub(crate) fn is(value: &Expr, ty: Type) -> Expr {
    match super::facts::has_type(value, &ty).filter(|_| !value.can_fail()) {
        Some(known) => value.sibling(known),
        None => value.clone().then(Op::Is(ty)),
    }
}

/// As [`is`], for a value that is known not to fail where the test stands.
pub(crate) fn turns_out(value: &Expr, ty: Type) -> Expr {
    super::facts::has_type(value, &ty)
        .map_or_else(|| value.clone().then(Op::Is(ty)), |known| value.sibling(known))
}

/// Whether `value` equals one of `labels`.
pub(crate) fn is_one_of(value: impl Operand, labels: impl IntoIterator<Item = Label>) -> Expr {
    node!(Op::Match(Labels::from_iter([labels]).into()), value, true, false)
}

/// Whether the type of `value` has one of `names`, none of which is an array's.
pub(crate) fn is_named(value: &Expr, names: &[&str]) -> Expr {
    is_one_of(
        node!(Op::TypeName(TypeRule::Precise), value),
        names.iter().map(|name| Label::String((*name).into())),
    )
}

pub(crate) fn text(value: impl Operand) -> Expr {
    value.into_expr().unless_typed(&Type::String, Op::ToString(TextRule::Label))
}

/// An expression that fails.
pub(crate) fn failure(message: &str, span: Span) -> Expr {
    Expr::literal(message, span).then(Op::Fail)
}

/// `value`, ready to be used several times: a writer that has variables prints it once.
pub(crate) fn shared(value: &Expr) -> Expr {
    if value.size() <= 3 || matches!(value.op(), Op::Var(_)) {
        value.clone()
    } else {
        value.clone().then(Op::Var("".into()))
    }
}

/// The positions of the arguments of which a `Case`, `Match` or `Step` gives one.
pub(crate) fn output_positions(expr: &Expr) -> impl Iterator<Item = usize> + use<> {
    let (count, is_case) = (expr.args().len(), *expr.op() == Op::Case);
    (0..count).filter(move |index| if is_case { index % 2 == 1 || index + 1 == count } else { *index > 0 })
}

pub(crate) fn is_selection(expr: &Expr) -> bool {
    matches!(expr.op(), Op::Case | Op::Match(_) | Op::Step(_))
}

/// The outputs of a selection or an interpolation.
pub(crate) fn outputs(expr: &Expr) -> impl Iterator<Item = &Expr> {
    output_positions(expr).map(|index| &expr.args()[index])
}

/// A selection or an interpolation with each of its outputs changed.
pub(crate) fn map_outputs(expr: &Expr, mut change: impl FnMut(&Expr) -> Expr) -> Expr {
    let mut args = expr.args().to_vec();
    output_positions(expr).for_each(|index| args[index] = change(&args[index]));
    expr.with_args(args)
}

/// The same arguments and place under another operation.
pub(crate) fn with_op(expr: &Expr, op: Op) -> Expr {
    Expr::new(op, expr.args().iter().cloned(), expr.span())
}

/// What a variable stands for; any other expression as it is.
pub(crate) fn unnamed(mut expr: &Expr) -> &Expr {
    while let (Op::Var(_) | Op::Let(_), [.., inner]) = (expr.op(), expr.args()) {
        expr = inner;
    }
    expr
}

/// What to call an operation that a dialect lacks.
pub(crate) fn describe(op: &Op) -> String {
    match op {
        Op::Literal(value) => format!("constants of type {}", value.ty()),
        Op::MakeObject(_) => "objects with computed members".into(),
        Op::MakeArray => "arrays with computed items".into(),
        Op::Circle | Op::Arc => "generated geometry".into(),
        Op::SourceLayer => "way to read a feature's source layer".into(),
        Op::Property | Op::HasProperty => "way to read a property of this name, or of a computed one".into(),
        Op::Coerce(ty) | Op::Assert(ty) => format!("way to make a value of type {ty} here"),
        op => format!("`{}`", op.signature().name),
    }
}
