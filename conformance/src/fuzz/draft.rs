//! A generated case whose expression is still a tree, whatever its dialect's notation.

use serde_json::{Value, json};

use super::grammar::Grammar;
use super::infix;
use super::random::Random;
use crate::operators::as_call;
use crate::{Case, Error};

/// One case in this many gets a mistake on purpose.
const MISTAKE_ODDS: usize = 8;

/// The fields of a case, and `notation`: `infix`, `wrapped` or none.
#[derive(Debug, Clone)]
pub(super) struct Draft(pub(super) Value);

impl Draft {
    pub(super) fn generate(grammar: &Grammar, dialect: &str, seed: u64, index: u64) -> Result<Self, Error> {
        let mut random = Random::for_case(seed, index);
        let text = grammar.generate(&mut random);
        let text = format!(r#"{{"id":"fuzz/{dialect}/{seed}/{index}","dialect":"{dialect}",{}"#, &text[1..]);
        let json =
            serde_json::from_str(&text).map_err(|error| Error::NotACase(format!("{error}: {text}")))?;
        let mut draft = Self(json);
        // Engines do not check stop functions, so their answer to a malformed one means nothing.
        if random.one_in(MISTAKE_ODDS) && !draft.tree().is_object() {
            draft.make_mistake(&mut random);
        }
        Ok(draft)
    }

    pub(super) fn tree(&self) -> &Value {
        &self.0["expression"]
    }

    pub(super) fn is_infix(&self) -> bool {
        self.0["notation"] == "infix"
    }

    /// A copy with one change.
    pub(super) fn edited(&self, edit: impl FnOnce(&mut Value)) -> Self {
        let mut copy = self.clone();
        edit(&mut copy.0);
        copy
    }

    pub(super) fn to_case(&self) -> Result<Case, Error> {
        let mut json = self.0.clone();
        let notation = json.as_object_mut().and_then(|fields| fields.shift_remove("notation"));
        match notation.as_ref().and_then(Value::as_str) {
            Some("infix") => json["expression"] = infix::print(self.tree()).into(),
            Some("wrapped") => json["expression"] = json!({"expression": self.tree()}),
            _ => {}
        }
        Case::from_json(json)
    }

    fn make_mistake(&mut self, random: &mut Random) {
        let mut calls = places(self.tree(), "/expression");
        calls.retain(|(_, node)| as_call(node).is_some());
        let Some(pointer) = random.pick(&calls).map(|(pointer, _)| pointer.clone()) else { return };
        let Some(call) = self.0.pointer_mut(&pointer).and_then(Value::as_array_mut) else { return };
        let strays = [json!(null), json!(1), json!("a"), json!(true), json!([]), json!({}), json!([1, 2])];
        let stray = random.pick(&strays).cloned().unwrap_or_default();
        let (argument, other) = (1 + random.below(call.len() - 1), 1 + random.below(call.len() - 1));
        match random.below(10) {
            0 => call[0] = "no_such_operator".into(),
            _ if call.len() == 1 => call.push(stray),
            1 | 2 => drop(call.remove(argument)),
            3 => call.push(call[argument].clone()),
            4 | 5 => call.swap(argument, other),
            _ => call[argument] = stray,
        }
    }
}

/// A value and every value in it, outermost first, each with its JSON pointer.
pub(super) fn places<'a>(value: &'a Value, pointer: &str) -> Vec<(String, &'a Value)> {
    let mut found = vec![(pointer.to_owned(), value)];
    let mut next = 0;
    while let Some((pointer, value)) = found.get(next).cloned() {
        next += 1;
        let items = value.as_array().into_iter().flatten().enumerate();
        found.extend(items.map(|(index, item)| (format!("{pointer}/{index}"), item)));
        let fields = value.as_object().into_iter().flatten();
        found.extend(
            fields.map(|(key, item)| {
                (format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1")), item)
            }),
        );
    }
    found
}
