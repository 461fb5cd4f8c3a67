//! The syntax tree. It keeps all that a sheet says, so that printing it loses only layout and needless brackets.
//!
//! Trees are equal if they say the same, wherever they stand in their texts.

/// A range of bytes. A tree that was not parsed leaves it empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// The byte after the last.
    pub end: usize,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.end) }
    }
}

/// A name, key or title, without any quotes that it was written in.
#[derive(Clone, Debug, Default)]
pub struct Name {
    /// Its text.
    pub text: String,
    /// Where it stands in the text.
    pub span: Span,
}

impl<T: Into<String>> From<T> for Name {
    fn from(text: T) -> Name {
        Name { text: text.into(), span: Span::default() }
    }
}

/// An expression.
#[derive(Clone, Debug)]
pub struct Expr {
    /// What it is.
    pub kind: ExprKind,
    /// Where it stands in the text.
    pub span: Span,
}

impl From<ExprKind> for Expr {
    fn from(kind: ExprKind) -> Expr {
        Expr { kind, span: Span::default() }
    }
}

/// The forms of an expression.
#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// Stands where a syntax error was reported.
    Invalid,
    /// A number as it is spelt, with any unit: `1e6`, `200km`.
    Number(String),
    /// A string.
    Text(String),
    /// `#f80` or `red-500`.
    Color(String),
    /// `zoom`, `true`, a variable; as the whole value of a setting, also `top-left`.
    Name(String),
    /// `.name`
    Property(String),
    /// `[a, b]`
    Array(Vec<Expr>),
    /// `{key: value}`
    Object(Vec<(Name, Expr)>),
    /// `object.key`
    Member(Box<Expr>, String),
    /// `array[index]`
    Index(Box<Expr>, Box<Expr>),
    /// `f(a, b)` or `a | f(b)`
    Call(Call),
    /// `-a`
    Negate(Box<Expr>),
    /// `!a`
    Not(Box<Expr>),
    /// `a + b - c`: operators of one precedence, applied from the left.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    /// `a ? b : c ? d : e`: conditions with their results, and the result if none holds.
    Conditional(Vec<(Expr, Expr)>, Box<Expr>),
    /// `match(input) { arms }`
    Match(Box<Expr>, Vec<Arm>),
    /// `let(a = 1, b = 2) { body }`
    Let(Vec<Binding>, Box<Expr>),
}

/// A call of a function.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    /// The function.
    pub name: Name,
    /// All arguments, with one that is piped in.
    pub args: Vec<Expr>,
    /// Whether the first argument stands before a bar.
    pub is_piped: bool,
}

/// `"a", "b" -> value`
#[derive(Clone, Debug, PartialEq)]
pub struct Arm {
    /// Strings, numbers with their sign, and names, of which `_` stands for any other input.
    pub labels: Vec<Expr>,
    /// The result.
    pub value: Expr,
}

/// `name = value`
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    /// The variable.
    pub name: Name,
    /// What it stands for.
    pub value: Expr,
}

/// An operator between two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Operator {
    Coalesce,
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
    NotIn,
    Is,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// In the order of [`Operator`].
const OPERATORS: [(Operator, &str, u8); 17] = [
    (Operator::Coalesce, "??", 2),
    (Operator::Or, "||", 3),
    (Operator::And, "&&", 4),
    (Operator::Equal, "==", 5),
    (Operator::NotEqual, "!=", 5),
    (Operator::Less, "<", 6),
    (Operator::LessOrEqual, "<=", 6),
    (Operator::Greater, ">", 6),
    (Operator::GreaterOrEqual, ">=", 6),
    (Operator::In, "in", 6),
    (Operator::NotIn, "not in", 6),
    (Operator::Is, "is", 6),
    (Operator::Add, "+", 7),
    (Operator::Subtract, "-", 7),
    (Operator::Multiply, "*", 8),
    (Operator::Divide, "/", 8),
    (Operator::Remainder, "%", 8),
];

impl Operator {
    /// How it is written.
    pub fn symbol(self) -> &'static str {
        OPERATORS[self as usize].1
    }

    /// The operator that is written so.
    pub fn from_symbol(symbol: &str) -> Option<Operator> {
        OPERATORS.iter().find(|entry| entry.1 == symbol).map(|entry| entry.0)
    }

    /// Whether it is one of `==`, `<`, `in`, `is` and their kin.
    pub fn compares(self) -> bool {
        (Operator::Equal.precedence()..=Operator::In.precedence()).contains(&self.precedence())
    }

    /// How tightly it binds; `? :` is 0 and a pipe 1.
    pub(super) fn precedence(self) -> u8 {
        OPERATORS[self as usize].2
    }
}

/// `capital:size-[.rank * 2]km`
#[derive(Clone, Debug)]
pub struct Utility {
    /// What stands before colons.
    pub modifiers: Vec<Modifier>,
    /// The word, which in a static utility ends in the value: `fill-red-500`.
    pub name: Name,
    /// What follows the word.
    pub argument: Argument,
    /// Where it stands in the text.
    pub span: Span,
}

/// When a utility applies.
#[derive(Clone, Debug, PartialEq)]
pub enum Modifier {
    /// `z10:` or `capital:`
    Name(Name),
    /// `[.rank < 3]:`
    Condition(Expr),
}

impl Modifier {
    /// The zoom, if this is such as `z10`.
    pub fn zoom(&self) -> Option<f64> {
        let Modifier::Name(name) = self else { return None };
        name.text
            .strip_prefix('z')
            .filter(|zoom| zoom.starts_with(|c: char| c.is_ascii_digit()))?
            .parse()
            .ok()
    }
}

/// What follows a utility's word.
#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    /// Nothing.
    None,
    /// `-[value]unit`. Several values are an array.
    Bound(Vec<Expr>, Option<Name>),
    /// A call or a `match`, after a space.
    Call(Expr),
    /// `(a, b)`, after the name of a preset.
    Given(Vec<Expr>),
}

impl Argument {
    /// The expressions in it.
    pub fn values(&self) -> &[Expr] {
        match self {
            Argument::None => &[],
            Argument::Bound(values, _) | Argument::Given(values) => values,
            Argument::Call(call) => std::slice::from_ref(call),
        }
    }
}

/// A line of a block.
#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    /// `key: value`
    Setting {
        /// The key.
        key: Name,
        /// Whether the key is written as a string.
        is_quoted: bool,
        /// The value.
        value: Expr,
    },
    /// `| fill-red-500 size-4`
    Utilities(Vec<Utility>),
    /// `50%: opacity-30`
    Frame(Name, Vec<Utility>),
    /// `path "M 0 0 L 1 1"`
    Element(Name, Option<String>),
}

/// The word that opens a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum BlockKind {
    Layer,
    Source,
    Style,
    Preset,
    Background,
    Keyframes,
    Symbol,
    Map,
}

impl BlockKind {
    pub(super) const ALL: [BlockKind; 8] = {
        use BlockKind::*;
        [Layer, Source, Style, Preset, Background, Keyframes, Symbol, Map]
    };

    /// How it is written.
    pub fn keyword(self) -> &'static str {
        ["layer", "source", "style", "preset", "background", "keyframes", "symbol", "map"][self as usize]
    }

    /// Whether a name follows the keyword.
    pub fn is_named(self) -> bool {
        !matches!(self, BlockKind::Background | BlockKind::Map)
    }
}

/// `layer roads { … }`
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    /// Its keyword.
    pub kind: BlockKind,
    /// Its name; the keyword, if it has none.
    pub name: Name,
    /// What a preset is given.
    pub parameters: Vec<Parameter>,
    /// Its lines.
    pub items: Vec<Item>,
}

impl Block {
    /// A block without parameters.
    pub fn new(kind: BlockKind, name: impl Into<Name>, items: Vec<Item>) -> Block {
        Block { kind, name: name.into(), parameters: Vec::new(), items }
    }
}

/// `for key, value in table { … }`
#[derive(Clone, Debug, PartialEq)]
pub struct Loop {
    /// One variable, or two.
    pub names: Vec<Name>,
    /// The array or object that it runs over.
    pub over: Expr,
    /// What it repeats.
    pub body: Vec<Statement>,
}

/// `n: f32` or `n = 1`
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    /// The variable.
    pub name: Name,
    /// Its stated type.
    pub ty: Option<String>,
    /// Its value where none is given.
    pub default: Option<Expr>,
}

/// `fn grow(n: f32) -> f32 { let r = sqrt(n) return 4 + r }`
#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    /// Its name.
    pub name: Name,
    /// Its parameters.
    pub parameters: Vec<Parameter>,
    /// The stated type of its result.
    pub ty: Option<String>,
    /// Its variables.
    pub bindings: Vec<Binding>,
    /// What it returns.
    pub result: Expr,
    /// Whether it is written as `fn name(a) = result`.
    pub is_short: bool,
}

/// A part of a sheet.
#[derive(Clone, Debug)]
pub struct Statement {
    /// What it is.
    pub kind: StatementKind,
    /// Where it stands in the text.
    pub span: Span,
}

impl From<StatementKind> for Statement {
    fn from(kind: StatementKind) -> Statement {
        Statement { kind, span: Span::default() }
    }
}

/// The forms of a statement.
#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    /// `sheet 1`: a format and its version.
    Version(String, String),
    /// `import { a, b } from "path"` or `import "path"`
    Import(Vec<Name>, String),
    /// `let name = value`
    Let(Binding),
    /// `param name = default`
    Param(Binding),
    /// `for`
    For(Loop),
    /// `fn`
    Function(Function),
    /// A keyword, a name and lines in braces.
    Block(Block),
}

/// A comment.
#[derive(Clone, Debug)]
pub struct Comment {
    /// Its text, with the marks that delimit it.
    pub text: String,
    /// Where it stands in the text.
    pub span: Span,
    /// Whether something stands before it on its line.
    pub is_trailing: bool,
    /// Whether an empty line follows it.
    pub is_detached: bool,
}

/// A whole sheet.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sheet {
    /// Its statements.
    pub statements: Vec<Statement>,
    /// Its comments in their order. Their spans say where they belong.
    pub comments: Vec<Comment>,
}

impl Sheet {
    /// What its line `sheet` says, if it has one.
    pub fn version(&self) -> Option<&str> {
        self.statements.iter().find_map(|statement| match &statement.kind {
            StatementKind::Version(format, version) if format == "sheet" => Some(version.as_str()),
            _ => None,
        })
    }
}

/// Implements equality by the listed fields. With `span` they must be all, so that a new one cannot be forgotten.
macro_rules! equal_but_for_span {
    ($node:ident: $($field:ident),+) => {
        impl PartialEq for $node {
            fn eq(&self, other: &$node) -> bool {
                let $node { $($field,)+ span: _ } = self;
                $(*$field == other.$field)&&+
            }
        }
    };
}

equal_but_for_span!(Name: text);
equal_but_for_span!(Expr: kind);
equal_but_for_span!(Utility: modifiers, name, argument);
equal_but_for_span!(Statement: kind);

impl PartialEq for Comment {
    fn eq(&self, other: &Comment) -> bool {
        self.text.trim_end() == other.text.trim_end()
    }
}
