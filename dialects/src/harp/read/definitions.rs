//! A theme's `definitions`, and `ref`.
//!
//! A definition is read when it is first needed, after those that it refers to, and is then kept in the reader's scope.

use indexmap::IndexMap;
use isogloss_core::build::failure;
use isogloss_core::ir::Op;
use isogloss_core::json::{Json, Member};
use isogloss_core::{Diagnostic, Span};
use isogloss_toolkit::any_call;
use isogloss_toolkit::messages::subject;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::HarpReader;
use crate::json_expression::{Binding, Call, JsonAt, Reader, Typed};

/// How many definitions may be compared with unknown names in all, so that suggestions take no quadratic time.
const MAX_COMPARISONS: usize = 1_000_000;

pub(crate) struct Definitions<'d> {
    values: IndexMap<&'d str, &'d Json<'d>, FxBuildHasher>,
    comparisons_left: usize,
}

impl<'d> Definitions<'d> {
    /// Each is a value or `{"value": …}`. Of two with one name the later wins.
    pub(crate) fn new(members: impl IntoIterator<Item = &'d Member<'d>>) -> Self {
        let entry =
            |member: &'d Member<'d>| (&*member.key, member.value.get("value").unwrap_or(&member.value));
        Definitions { values: members.into_iter().map(entry).collect(), comparisons_left: MAX_COMPARISONS }
    }

    fn unknown(&mut self, name: &str, span: Span) -> Diagnostic {
        let affordable = self.values.keys().copied().take(self.comparisons_left);
        self.comparisons_left = self.comparisons_left.saturating_sub(self.values.len());
        Diagnostic::error(span, format!("there is no definition `{name}`"))
            .with_help("add it to the theme's `definitions`")
            .suggesting(name, affordable)
    }
}

enum Task<'j> {
    /// A `ref` to this name stands at this place.
    Need(&'j str, Span),
    /// All that this definition refers to has been read.
    Read(&'j str, &'j Json<'j>),
}

impl HarpReader<'_> {
    /// Reads the definitions that `json` needs. Chains of them may be long, so this keeps a stack of its own.
    pub(crate) fn read_definitions_for(&mut self, json: &Json<'_>) {
        let (mut tasks, mut open) = (Vec::new(), FxHashSet::default());
        push_references(json, &mut tasks);
        while let Some(task) = tasks.pop() {
            match task {
                Task::Need(name, _) if self.expressions.scope.contains_key(name) => {}
                Task::Need(name, span) => match self.definitions.values.get(name).copied() {
                    Some(value) if open.insert(name) => {
                        tasks.push(Task::Read(name, value));
                        push_references(value, &mut tasks);
                    }
                    Some(_) => {
                        let error =
                            Diagnostic::error(span, format!("the definition `{name}` depends on itself"));
                        self.fail::<()>(
                            error.with_help("break the cycle: give one of its definitions a value"),
                        );
                    }
                    None => {
                        let error = self.definitions.unknown(name, span);
                        self.fail::<()>(error);
                    }
                },
                Task::Read(name, json) => {
                    let expr =
                        self.about(|| subject("definition", name), |reader| reader.prepared_value(json));
                    let value = expr.unwrap_or_else(|| failure("", json.span)).into();
                    self.expressions.scope.insert(name.into(), vec![Binding { value, is_opaque: false }]);
                }
            }
        }
    }

    /// Marks the definitions that rules have used, and those that a later one replaces.
    pub(crate) fn mark_definitions(&self, all: &[Member<'_>]) {
        let ledger = self.expressions.ledger;
        for member @ Member { key, value, .. } in all {
            let is_last =
                self.definitions.values.get(&**key).is_some_and(|last| value.span.contains(last.span));
            if !is_last {
                ledger.mark_whole(value.span);
            } else if self.expressions.scope.contains_key(&**key) {
                ledger.mark(member);
                ledger.mark_keys(value, &["type", "value"]);
            }
        }
    }

    /// Reads the definitions that are expressions, whether or not a rule uses them.
    pub(crate) fn read_all_definitions(&mut self) {
        for (name, value) in
            self.definitions.values.clone().into_iter().filter(|(_, value)| value.head().is_some())
        {
            let at = JsonAt(value.span);
            self.read_definitions_for(&at.call("ref", [at.text(name)]));
        }
    }
}

/// Adds the references in `json`, so that the first is taken first.
fn push_references<'j>(json: &'j Json<'j>, tasks: &mut Vec<Task<'j>>) {
    let known = tasks.len();
    any_call(json, &mut |operator, arguments| {
        let name = arguments.first().filter(|_| operator == "ref");
        tasks.extend(name.and_then(|name| Some(Task::Need(name.as_str()?, name.span))));
        false
    });
    tasks[known..].reverse();
}

pub(crate) fn reference(reader: &mut Reader<'_>, call: &Call<'_>) -> Option<Typed> {
    reader.arity(call, 1..=1)?;
    let Some(name) = call.items[1].as_str() else {
        return reader.fail_at(call, 1, "a definition's name must be a plain string");
    };
    let bound = reader.scope.get_key_value(name).and_then(|(name, bindings)| Some((name, bindings.last()?)));
    Some(Typed::from(match bound {
        Some((name, binding)) => call.build(Op::Var(name.clone()), [binding.value.expr.clone()]),
        // The unknown name has been reported.
        None => failure("", call.span),
    }))
}
