//! A condition in words: "`speed` is a number or missing".

use std::borrow::Cow;

use indexmap::IndexSet;
use isogloss_core::analysis::keys::each_key_read;
use isogloss_core::ir::{Expr, Op, Reads};

use super::NoteKind;

/// What a condition asks of a value, as the end of a sentence about it: "is a number or missing".
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Need {
    pub(crate) kind: NoteKind,
    pub(super) predicate: Cow<'static, str>,
}

impl Need {
    /// A need whose note is of this kind.
    pub fn new(kind: NoteKind, predicate: impl Into<Cow<'static, str>>) -> Need {
        Need { kind, predicate: predicate.into() }
    }

    /// A need for a usual type or form.
    pub fn of_form(predicate: impl Into<Cow<'static, str>>) -> Need {
        Need::new(NoteKind::OddValue, predicate)
    }

    /// A need for a usual number.
    pub fn of_number(predicate: &'static str) -> Need {
        Need::new(NoteKind::ExtremeNumber, predicate)
    }
}

/// A condition as a person reads it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sentence {
    pub(super) subject: String,
    pub(super) need: Need,
}

impl Sentence {
    pub(crate) fn about(value: &Expr, need: Need) -> Sentence {
        Sentence { subject: name_of(value), need }
    }
}

/// What to call a value: by its property if it is one, however it was converted.
fn name_of(mut value: &Expr) -> String {
    while let (Op::Var(_) | Op::Assert(_) | Op::ToString(_) | Op::Numeric(_) | Op::ToNumber, [inner])
    | (Op::Coalesce | Op::Assert(_), [inner, _]) = (value.op(), value.args())
        && inner.reads() == value.reads()
        && value.args()[1..].iter().all(|fallback| fallback.reads().is_empty())
    {
        value = inner;
    }
    let mut keys = IndexSet::new();
    each_key_read(value, |key, _, _| _ = keys.insert(format!("`{key}`")));
    let keys = Vec::from_iter(keys);
    match (value.op(), &keys[..]) {
        (Op::Property | Op::HasProperty, [key]) => key.clone(),
        (Op::Zoom, _) => "the zoom".into(),
        (Op::Id, _) => "the id".into(),
        _ if value.reads() == Reads::GEOMETRY_TYPE => "the geometry".into(),
        (_, []) => "this value".into(),
        _ => format!("the value from {}", listed(&keys, 3, "and")),
    }
}

/// `a, b and c`, or with more than `most` of them `a, b, c and 4 more`.
pub(super) fn listed(names: &[impl AsRef<str>], most: usize, and: &str) -> String {
    let names: Vec<_> = names.iter().map(AsRef::as_ref).collect();
    match names.split_last() {
        _ if names.len() > most => format!("{} and {} more", names[..most].join(", "), names.len() - most),
        Some((last, others @ [_, ..])) => format!("{} {and} {last}", others.join(", ")),
        _ => names.concat(),
    }
}
