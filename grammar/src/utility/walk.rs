//! The parts of trees, for passes that treat most forms alike.

use super::tree::{Argument, Expr, ExprKind, Item, Modifier, Operator, Statement, StatementKind};

/// Defines a method that calls `visit` with each direct part of an expression, in the order of the text.
macro_rules! each_part {
    ($(#[$doc:meta])* $name:ident, $iter:ident $(, $mut:tt)?) => {
        $(#[$doc])*
        pub fn $name<'e>(&'e $($mut)? self, mut visit: impl FnMut(&'e $($mut)? Expr)) {
            match & $($mut)? self.kind {
                ExprKind::Array(items) => items.$iter().for_each(visit),
                ExprKind::Call(call) => call.args.$iter().for_each(visit),
                ExprKind::Object(members) => members.$iter().for_each(|(_, value)| visit(value)),
                ExprKind::Member(only, _) | ExprKind::Negate(only) | ExprKind::Not(only) => visit(only),
                ExprKind::Index(array, index) => {
                    visit(array);
                    visit(index);
                }
                ExprKind::Chain(first, rest) => {
                    visit(first);
                    rest.$iter().for_each(|(_, operand)| visit(operand));
                }
                ExprKind::Conditional(choices, otherwise) => {
                    for (condition, value) in choices {
                        visit(condition);
                        visit(value);
                    }
                    visit(otherwise);
                }
                ExprKind::Match(input, arms) => {
                    visit(input);
                    arms.$iter().for_each(|arm| visit(& $($mut)? arm.value));
                }
                ExprKind::Let(bindings, body) => {
                    bindings.$iter().for_each(|binding| visit(& $($mut)? binding.value));
                    visit(body);
                }
                _ => {}
            }
        }
    };
}

impl Expr {
    each_part! {
        /// Calls `visit` with each direct part, in the order of the text. The labels of a `match` are none.
        each_part, iter
    }

    each_part! {
        /// As [`each_part`](Self::each_part), to change them.
        each_part_mut, iter_mut, mut
    }

    /// Whether this is a comparison that stands in no brackets, or has one among its `&&` and `||`.
    pub fn is_bare_comparison(&self) -> bool {
        let ExprKind::Chain(first, rest) = &self.kind else { return false };
        let is_bare = self.span.start == first.span.start && self.span.end > self.span.start;
        is_bare
            && match rest[0].0 {
                Operator::And | Operator::Or => {
                    first.is_bare_comparison() || rest.iter().any(|(_, term)| term.is_bare_comparison())
                }
                operator => operator.compares(),
            }
    }
}

impl Item {
    /// Calls `visit` with each expression that is no part of another.
    pub fn each_value_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        match self {
            Item::Setting { value, .. } => visit(value),
            Item::Utilities(utilities) | Item::Frame(_, utilities) => {
                for utility in utilities {
                    for modifier in &mut utility.modifiers {
                        if let Modifier::Condition(condition) = modifier {
                            visit(condition);
                        }
                    }
                    match &mut utility.argument {
                        Argument::None => {}
                        Argument::Bound(values, _) | Argument::Given(values) => {
                            values.iter_mut().for_each(&mut visit)
                        }
                        Argument::Call(call) => visit(call),
                    }
                }
            }
            Item::Element(..) => {}
        }
    }
}

impl Statement {
    /// Calls `visit` with this statement, and with those in it.
    pub fn walk_mut(&mut self, visit: &mut dyn FnMut(&mut Statement)) {
        visit(self);
        if let StatementKind::For(each) = &mut self.kind {
            each.body.iter_mut().for_each(|statement| statement.walk_mut(visit));
        }
    }
}
