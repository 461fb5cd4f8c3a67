//! Operations that are written as operators.

use isogloss_core::Type;
use isogloss_core::ir::{Expr, Haystack, Math, Op};
use isogloss_grammar::utility::{self as syntax, ExprKind, Operator};

use super::values::{number, type_name};
use super::{Writer, call, forms, name};
use crate::utility::operators::coerce::Mode;
use crate::utility::operators::infix;

/// The operands joined by `operator`. There must be at least one.
pub(super) fn chain(operator: Operator, operands: impl IntoIterator<Item = syntax::Expr>) -> syntax::Expr {
    let mut operands = operands.into_iter();
    let first = operands.next().unwrap_or(ExprKind::Invalid.into());
    let rest: Vec<_> = operands.map(|operand| (operator, operand)).collect();
    match first.kind {
        _ if rest.is_empty() => first,
        // Kept flat, a long chain needs no deep recursion to print.
        ExprKind::Chain(head, mut earlier) if earlier.iter().all(|(other, _)| *other == operator) => {
            earlier.extend(rest);
            ExprKind::Chain(head, earlier).into()
        }
        _ => ExprKind::Chain(first.into(), rest).into(),
    }
}

impl Writer {
    /// An operand of arithmetic, or the input of a curve.
    pub(super) fn operand(&mut self, expr: &Expr) -> syntax::Expr {
        match self.mode {
            Mode::Strict => self.expr(expr, Some(&Type::Number)),
            Mode::Lenient => self.any(forms::lenient_number(expr).unwrap_or(expr)),
        }
    }

    pub(super) fn operands(&mut self, args: &[Expr]) -> Vec<syntax::Expr> {
        args.iter().map(|arg| self.operand(arg)).collect()
    }

    /// A boolean, for a place that takes any value by its truth.
    pub(super) fn condition(&mut self, expr: &Expr) -> syntax::Expr {
        match expr.op() {
            Op::Truthy => self.any(&expr.args()[0]),
            _ if Type::Boolean.accepts(expr.ty()) => self.any(expr),
            _ => call("boolean", [self.any(expr)]),
        }
    }

    pub(super) fn operator(&mut self, expr: &Expr) -> Option<syntax::Expr> {
        Some(match (expr.op(), expr.args()) {
            (Op::All | Op::Any, terms) => {
                let (operator, neutral) =
                    if *expr.op() == Op::All { (Operator::And, "true") } else { (Operator::Or, "false") };
                let mut terms: Vec<_> =
                    flattened(terms, expr.op()).into_iter().map(|term| self.condition(term)).collect();
                terms.extend((terms.len() < 2).then(|| name(neutral)));
                chain(operator, terms)
            }
            (Op::Not, [inner]) => match inner.op() {
                Op::Equal => self.comparison(inner, Operator::NotEqual),
                Op::Contains(Haystack::FalsyIsEmpty) if is_search(inner) => {
                    self.comparison(inner, Operator::NotIn)
                }
                _ => ExprKind::Not(self.condition(inner).into()).into(),
            },
            (Op::Equal, _) => self.comparison(expr, Operator::Equal),
            (Op::Compare(relation) | Op::CompareCoerced(relation, _), _) => {
                self.comparison(expr, Operator::from_symbol(relation.symbol())?)
            }
            (Op::Contains(_), _) if is_search(expr) => self.comparison(expr, Operator::In),
            (Op::Is(ty), [value]) => chain(Operator::Is, [self.any(value), type_name(ty)]),
            (Op::Coalesce, [others @ .., last]) if !others.is_empty() => {
                let lenient = others.iter().map(forms::lenient_alternative);
                let others: Vec<_> = if self.mode == Mode::Strict {
                    others.iter().collect()
                } else {
                    lenient.collect::<Option<_>>()?
                };
                chain(Operator::Coalesce, others.into_iter().chain([last]).map(|arg| self.any(arg)))
            }
            (Op::ReplaceNan, [value, _]) => chain(Operator::Coalesce, [self.any(value), name("null")]),
            (Op::FiniteOrZero, [inner]) if forms::is_guarded_operation(inner) => {
                self.arithmetic(inner).or_else(|| self.function(inner))?
            }
            (Op::FiniteOrZero, [inner]) => {
                chain(Operator::Multiply, [self.any(&inner.clone().asserted(Type::Number)), number(1.0)])
            }
            (Op::Element, [index, array]) => {
                ExprKind::Index(self.any(array).into(), self.any(forms::subscript(index)?).into()).into()
            }
            _ => self.arithmetic(expr)?,
        })
    }

    fn arithmetic(&mut self, expr: &Expr) -> Option<syntax::Expr> {
        let operator = match expr.op() {
            _ if let Some((name, argument)) =
                forms::divided_logarithm(expr).filter(|_| self.mode == Mode::Strict) =>
            {
                return Some(call(name, [self.operand(argument)]));
            }
            Op::Math(Math::Negate) => {
                return Some(ExprKind::Negate(self.operand(&expr.args()[0]).into()).into());
            }
            op => infix(op)?,
        };
        let neutral =
            (expr.args().len() < 2).then(|| number(if operator == Operator::Add { 0.0 } else { 1.0 }));
        Some(chain(operator, neutral.into_iter().chain(self.operands(expr.args()))))
    }

    /// A comparison. Its operands keep their assertions, since `.rank < 5` would be true of a feature with no rank.
    fn comparison(&mut self, expr: &Expr, operator: Operator) -> syntax::Expr {
        let args = expr.args();
        let comparison =
            ExprKind::Chain(self.any(&args[0]).into(), vec![(operator, self.any(&args[1]))]).into();
        match args.get(2) {
            Some(collator) => call("collated", [comparison, self.any(collator)]),
            None => comparison,
        }
    }
}

/// The terms of a junction, with those of any junction of the same kind among them.
fn flattened<'e>(terms: &'e [Expr], op: &Op) -> Vec<&'e Expr> {
    terms
        .iter()
        .flat_map(|term| if term.op() == op { flattened(term.args(), op) } else { vec![term] })
        .collect()
}

/// Whether the operator `in` has the meaning of this search. On a constant list `in` never fails, where the search
/// would on an array or object.
fn is_search(contains: &Expr) -> bool {
    let [needle, haystack] = contains.args() else { return false };
    haystack.ty().as_array().is_none()
        || !haystack.reads().is_empty()
        || matches!(needle.ty(), Type::String | Type::Number)
}
