//! Errors and phrases that every dialect needs, so that they read alike in all.

use std::ops::RangeInclusive;

use isogloss_core::Diagnostic;
use isogloss_core::ir::Op;
use isogloss_core::json::Json;

/// How messages name a layer or source. The name is cut short, since every diagnostic about it has a copy.
pub fn subject(kind: &str, name: &str) -> String {
    let shown = &name[..name.floor_char_boundary(200)];
    format!("{kind} `{shown}{}`", if shown.len() < name.len() { "…" } else { "" })
}

/// Gives a subject to those of `diagnostics` that have none.
#[inline]
pub fn name_subject(diagnostics: &mut [Diagnostic], subject: impl Fn() -> String) {
    for diagnostic in diagnostics.iter_mut().filter(|diagnostic| diagnostic.subject().is_none()) {
        *diagnostic = diagnostic.clone().about(subject());
    }
}

/// `found` is of the wrong kind.
pub fn expected(wanted: &str, found: &Json<'_>) -> Diagnostic {
    let error = Diagnostic::error(found.span, format!("expected {wanted}, but this is {}", found.describe()));
    let unquoted = found.as_str().and_then(|text| serde_json::from_str(text).ok());
    match (wanted, unquoted) {
        ("a number", Some(serde_json::Value::Number(_)))
        | ("a boolean", Some(serde_json::Value::Bool(_))) => error.with_help("remove the quotes"),
        _ => error,
    }
}

/// `object` lacks a key.
pub fn missing(key: &str, object: &Json<'_>) -> Diagnostic {
    let error = Diagnostic::error(object.span, format!("`{key}` is missing"));
    let keys = object.as_object().unwrap_or_default().iter().map(|member| &*member.key);
    match isogloss_core::nearest(key, keys) {
        Some(near) => error.with_help(format!("is `{near}` meant to be `{key}`?")),
        None => error,
    }
}

/// `found` is none of the `words` that may stand in its place.
pub fn unknown_word<'w>(found: &Json<'_>, words: impl IntoIterator<Item = &'w str>) -> Diagnostic {
    let words: Vec<_> = words.into_iter().collect();
    let wanted = format!("one of `{}`", words.join("`, `"));
    match found.as_str() {
        Some(word) => {
            Diagnostic::error(found.span, format!("`{word}` is not {wanted}")).suggesting(word, words)
        }
        None => expected(&wanted, found),
    }
}

/// How many arguments a call takes, for a message.
pub fn describe_arity(allowed: RangeInclusive<usize>) -> String {
    match allowed.into_inner() {
        (1, 1) => "1 argument".to_owned(),
        (1, usize::MAX) => "at least 1 argument".to_owned(),
        (least, usize::MAX) => format!("at least {least} arguments"),
        (least, most) if least == most => format!("{least} arguments"),
        (least, most) => format!("{least} to {most} arguments"),
    }
}

/// What to call an operation that a dialect lacks.
pub fn describe(op: &Op) -> String {
    match op {
        Op::Literal(value) => format!("constants of type {}", value.ty()),
        Op::MakeObject(_) => "objects with computed members".into(),
        Op::MakeArray => "arrays with computed items".into(),
        Op::Circle | Op::Arc => "generated geometry".into(),
        Op::SourceLayer => "way to read a feature's source layer".into(),
        Op::Property | Op::HasProperty => "way to read a property of this name, or of a computed one".into(),
        Op::Coerce(ty) | Op::Assert(ty) => format!("way to make a value of type {ty} here"),
        Op::Math(function) => format!("`{function:?}`").to_lowercase(),
        op => format!("`{}`", op.signature().name),
    }
}
