//! The utility syntax: infix expressions, lines of utilities, and sheets.

mod expression;
mod mistakes;
mod parse;
mod print;
mod scan;
mod statement;
#[cfg(test)]
mod tests;
mod text;
mod tree;
mod walk;

pub use self::mistakes::SyntaxError;
pub use self::parse::{Parsed, parse_expression, parse_sheet, parse_utilities};
pub use self::print::{print_expression, print_sheet, print_statement, print_utilities};
pub use self::scan::{MAX_NESTING, opens_as_sheet};
pub use self::text::{is_name, is_word};
pub use self::tree::{
    Argument, Arm, Binding, Block, BlockKind, Call, Comment, Expr, ExprKind, Function, Item, Loop, Modifier,
    Name, Operator, Parameter, Sheet, Span, Statement, StatementKind, Utility,
};
