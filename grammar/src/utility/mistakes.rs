//! What to tell a person about a syntax error.

use super::scan::MAX_NESTING;
use super::tree::{BlockKind, Span};

/// A mistake in the syntax.
#[derive(Clone, Debug, PartialEq)]
pub struct SyntaxError {
    /// The bytes at fault.
    pub span: Span,
    /// What is wrong.
    pub message: String,
    /// How to mend it.
    pub help: Option<String>,
    /// Words that could stand at the place, one of which may have been misspelt.
    pub candidates: Vec<&'static str>,
}

/// What was being parsed when something unexpected was found.
#[derive(Clone, Copy)]
pub(super) enum Surrounding {
    Sheet,
    Block,
    Function,
    Keyframes,
    Arms,
    List,
    Object,
    Bindings,
    AfterExpression,
    Utilities,
}

impl SyntaxError {
    pub(super) fn new(span: Span, message: impl Into<String>, help: Option<&str>) -> SyntaxError {
        SyntaxError { span, message: message.into(), help: help.map(Into::into), candidates: Vec::new() }
    }

    pub(super) fn too_deep(span: Span) -> SyntaxError {
        let message = format!("this nests deeper than the limit of {MAX_NESTING} levels");
        SyntaxError::new(span, message, Some("name its parts with `let`"))
    }

    /// `wanted` is absent between the texts `before` and `after`, which meet at `at`.
    pub(super) fn missing(wanted: &str, at: usize, before: &str, after: &str) -> SyntaxError {
        let (found, previous) = (token(after), before.trim_end());
        if let Some(help) = habit(after) {
            let span = Span { start: at, end: at + found.len() };
            return SyntaxError::new(span, format!("expected {wanted}, but found `{found}`"), Some(help));
        }
        let end = at - (before.len() - previous.len());
        let symbols =
            previous.bytes().rev().take(2).take_while(|byte| b"=!<>&|?:+-*/%".contains(byte)).count();
        let last = match symbols {
            0 => &previous[previous.floor_char_boundary(previous.len().saturating_sub(1))..],
            _ => &previous[previous.len() - symbols..],
        };
        let message = match (last, found) {
            ("", "") => format!("expected {wanted}, but there is nothing"),
            ("", _) => format!("expected {wanted}, but found `{found}`"),
            _ => format!("expected {wanted} after `{last}`"),
        };
        let span =
            Span { start: end - last.len(), end: if last.is_empty() { at + found.len() } else { end } };
        let is_percentage =
            last == "%" && previous[..previous.len() - 1].ends_with(|c: char| c.is_ascii_digit());
        let help = "a number takes no `%`: write `hsl(30, 50, 50)`, and an opacity as `0.5`";
        SyntaxError::new(span, message, is_percentage.then_some(help))
    }

    /// `text`, which begins at `start`, is not allowed in this surrounding.
    pub(super) fn unexpected(surrounding: Surrounding, start: usize, text: &str) -> SyntaxError {
        let found = token(text);
        let keywords =
            BlockKind::ALL.map(BlockKind::keyword).into_iter().chain(["let", "param", "fn", "for", "import"]);
        let is_statement = keywords.clone().any(|keyword| keyword == found);
        let (wanted, help) = match surrounding {
            Surrounding::Sheet if is_statement => return SyntaxError::malformed(start, found, text),
            Surrounding::Sheet if matches!(found, "const" | "var" | "function" | "def") => (
                "a statement",
                if matches!(found, "const" | "var") { "did you mean `let`?" } else { "did you mean `fn`?" },
            ),
            Surrounding::Sheet => (
                "a statement",
                "a sheet is made of blocks such as `source name { … }` and `layer name { … }`",
            ),
            Surrounding::Block if found.contains('-') => {
                ("`key: value` or `|`", "a line of utilities starts with `|`")
            }
            Surrounding::Block => (
                "`key: value` or `|`",
                "a block holds settings such as `source: roads`, and lines of utilities after `|`",
            ),
            Surrounding::Function => (
                "the end of the function",
                "a function has `let` lines, then one `return`; choose with `? :`",
            ),
            Surrounding::Keyframes => ("a frame", "a frame reads `50%: opacity-30`, `from: …` or `to: …`"),
            Surrounding::Arms => {
                ("an arm", "an arm reads `\"park\" -> green-200`, and `_` takes all other values")
            }
            Surrounding::List => ("`,` or an operator", "put a comma between two values"),
            Surrounding::Object => ("`key: value` or `,`", "an object reads `{a: 1, \"b c\": 2}`"),
            Surrounding::Bindings => ("`name = value`", "write `let(a = 1, b = 2) { a + b }`"),
            Surrounding::AfterExpression => {
                ("an operator", "join two values with an operator, or texts with `concat(a, b)`")
            }
            Surrounding::Utilities => (
                "a utility",
                "utilities read `fill-red-500`, `size-[.rank * 2]` or `fill match(.kind) { … }`",
            ),
        };
        let help = match found {
            ":" if !matches!(surrounding, Surrounding::Block) => {
                "a `:` needs a `?` before it; a key with a colon is read by `get(\"name:en\")`"
            }
            "[" | "(" if matches!(surrounding, Surrounding::Block | Surrounding::Utilities) => {
                "an expression follows its utility in brackets, after a hyphen: `size-[.rank * 2]`"
            }
            _ => habit(text).unwrap_or(help),
        };
        let span = Span { start, end: start + found.len() };
        let mut error = SyntaxError::new(span, format!("expected {wanted}, but found `{found}`"), Some(help));
        if matches!(surrounding, Surrounding::Sheet) {
            error.candidates = keywords.collect();
        }
        error
    }

    /// `text` begins with `keyword`, but does not go on as it must.
    fn malformed(start: usize, keyword: &str, text: &str) -> SyntaxError {
        let rest = text[keyword.len()..].trim_start_matches([' ', '\t']);
        let name = token(rest);
        if matches!(keyword, "let" | "param" | "fn") && name.trim_matches('-').contains('-') {
            let start = start + text.len() - rest.len();
            return SyntaxError::new(
                Span { start, end: start + name.len() },
                "a name has no hyphens, since they subtract",
                Some(&format!("did you mean `{}`?", name.replace('-', "_"))),
            );
        }
        let form = match keyword {
            "let" | "param" => "name = value",
            "fn" => "name(a, b) = a + b",
            "for" => "name in [\"a\", \"b\"] { layer … }",
            "import" => "\"file.xgis\"",
            "background" | "map" => "{ key: value }",
            _ => "name { … }",
        };
        let span = Span { start, end: start + keyword.len() };
        SyntaxError::new(
            span,
            format!("this `{keyword}` is incomplete"),
            Some(&format!("write `{keyword} {form}`")),
        )
    }

    /// An operator of another language.
    pub(super) fn foreign(span: Span, found: &str) -> SyntaxError {
        let meant = match found {
            "=" | "===" => "==",
            "!==" | "<>" => "!=",
            "=<" => "<=",
            "&" | "and" => "&&",
            "or" => "||",
            _ => "pow(a, b)",
        };
        SyntaxError::new(
            span,
            format!("`{found}` is not an operator"),
            Some(&format!("did you mean `{meant}`?")),
        )
    }
}

/// The word or the character that `text` begins with, cut short.
fn token(text: &str) -> &str {
    let is_part = |c: char| c.is_alphanumeric() || c == '_' || c == '-';
    let end = text.char_indices().take(40).take_while(|(_, c)| is_part(*c)).last();
    &text[..end.or(text.char_indices().next()).map_or(0, |(at, c)| at + c.len_utf8())]
}

/// Advice for a text that begins with a habit from another language.
fn habit(text: &str) -> Option<&'static str> {
    match text.chars().next()? {
        '\'' | '`' | '“' | '”' | '‘' => Some("a string stands in straight double quotes: `\"park\"`"),
        '$' | '@' => Some("a property is `.name`, or `get(\"$odd name\")`"),
        '.' if !text[1..].starts_with(char::is_alphabetic) => {
            Some("a property is `.name`; any other key is read by `get(\"name:en\")`")
        }
        _ => None,
    }
}
