//! The error for an array that begins with no operator, and what its author probably meant.

use isogloss_core::ir::Function;
use isogloss_core::json::Json;
use isogloss_core::{Diagnostic, Span, Type, nearest};

use super::{Call, Reader, Typed};

/// Operators of programming languages, each with its name here.
const OF_PROGRAMS: [(&str, &str); 9] = [
    ("&&", "all"),
    ("and", "all"),
    ("||", "any"),
    ("or", "any"),
    ("not", "!"),
    ("=", "=="),
    ("===", "=="),
    ("!==", "!="),
    ("??", "coalesce"),
];

const WRAP_LIST: &str = "this looks like a list of values, so wrap it: [\"literal\", […]]";

/// Whether an array of words is a list rather than a misspelt `get`.
fn is_of_words(items: &[Json<'_>]) -> bool {
    match items.iter().map(Json::as_str).collect::<Option<Vec<_>>>().as_deref() {
        Some([head, _]) => nearest(head, ["get"]).is_none(),
        words => words.is_some(),
    }
}

impl Reader<'_> {
    #[cold]
    pub(super) fn unknown_operator(
        &mut self,
        &Call { name, items, expected, .. }: &Call<'_>,
        span: Span,
    ) -> Option<Typed> {
        let is_known = |name: &str| self.syntax.operators.get(name).is_some();
        let spelt =
            OF_PROGRAMS.iter().find(|(theirs, ours)| theirs.eq_ignore_ascii_case(name) && is_known(ours));
        let known = self.syntax.operators.names().map(|name| -> &str { name });
        let error = Diagnostic::error(span, format!("unknown operator `{name}`"));
        let error = match spelt {
            _ if matches!(expected, Some(Type::Array(_))) && is_of_words(items) => error.with_help(WRAP_LIST),
            Some((_, ours)) => error.with_help(format!("`{name}` is written `{ours}`")),
            None => error
                .with_help("if this array is a value, wrap it: [\"literal\", […]]")
                .suggesting(name, known.chain(self.functions.iter().map(Function::name))),
        };
        self.fail(error, &[0])
    }

    /// For a call with errors: if one is for a bare list where it takes one, says so in that error.
    #[cold]
    pub(super) fn advise_on_list(&mut self, call: &Call<'_>) -> Option<()> {
        let position = match call.name {
            "in" | "index-of" | "at" => 2,
            "length" | "slice" | "join" => 1,
            _ => return None,
        };
        let head = call.items.get(position)?.as_array().filter(|items| is_of_words(items))?.first()?;
        let error = self.diagnostics.iter_mut().rev().take(8).find(|error| error.span() == head.span)?;
        *error = error.clone().with_help(WRAP_LIST);
        Some(())
    }
}
