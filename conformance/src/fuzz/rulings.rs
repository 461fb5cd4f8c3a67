//! Where isogloss departs from a reference engine on purpose.
//!
//! A ruling is tried on a dispute only once that is shrunk, so a case cannot hide a fault merely by
//! containing something ruled on. The subject is the engine that follows the ruling.

use serde_json::Value;

use super::dispute::Dispute;
use super::draft::places;
use crate::Role;
use crate::answer::is_failure;
use crate::operators::{as_call, calls, unwrapped};

/// Its name starts with its dialect.
struct Ruling {
    name: &'static str,
    explains: fn(&Dispute) -> bool,
}

const LATER_MAPBOX_OPERATORS: &[&str] = &[
    "at-interpolated",
    "config",
    "hsl",
    "hsla",
    "measure-light",
    "random",
    "raster-particle-speed",
    "raster-value",
    "split",
    "to-hsla",
    "worldview",
];
const DRAFT_OPERATORS: &[&str] = &["&&", "||", "contains", "color", "abs", "ceil", "floor", "round"];
const COMBINING_MARKS: fn(char) -> bool = |c| ('\u{300}'..='\u{36f}').contains(&c);
const PACKING_OPERATORS: &[&str] = &["rgb", "rgba", "hsl"];

const RULINGS: &[Ruling] = &[
    Ruling {
        name: "mapbox: operators newer than the open engine",
        explains: |dispute| !dispute.reference.is_success() && dispute.uses(LATER_MAPBOX_OPERATORS),
    },
    Ruling {
        name: "maplibre: only the names of projections blend",
        explains: |dispute| {
            dispute.case.field("propertySpec").is_some_and(|spec| spec["type"] == "projectionDefinition")
                && dispute.shapes() == Some(["error", "object"])
        },
    },
    Ruling {
        name: "maplibre: a malformed older filter",
        explains: |dispute| dispute.only_subject_accepts() && dispute.is_malformed_older_filter(),
    },
    Ruling { name: "maplibre: half of a surrogate pair is lost", explains: Dispute::loses_a_surrogate },
    Ruling { name: "mapbox: half of a surrogate pair is lost", explains: Dispute::loses_a_surrogate },
    Ruling {
        name: "mapbox: forms newer than the open engine",
        explains: |dispute| {
            dispute.only_subject_accepts() && dispute.has_call("image", |arguments| arguments.len() > 1)
        },
    },
    Ruling {
        name: "mapbox: a function of one stop has that stop's value",
        explains: |dispute| {
            let stops = dispute.case.expression()["stops"].as_array();
            let zooms = |stops: &[Value]| {
                stops.chunk_by(|a, b| a[0]["zoom"] == b[0]["zoom"]).map(<[_]>::len).collect::<Vec<_>>()
            };
            let has_lone_stop = |stops: &Vec<Value>| {
                let counts = zooms(stops);
                counts.contains(&1) || (counts.len() == 1 && stops[0][0].is_object())
            };
            dispute.subject.is_success() && stops.is_some_and(has_lone_stop)
        },
    },
    Ruling {
        name: "mapbox: text is not normalised",
        explains: |dispute| {
            dispute.difference.as_ref().is_some_and(|difference| {
                let has_accent = |value: &Value| value.to_string().contains(COMBINING_MARKS);
                has_accent(&difference.actual) && !has_accent(&difference.expected)
            })
        },
    },
    Ruling { name: "mapbox: a malformed older filter", explains: Dispute::is_malformed_older_filter },
    Ruling {
        name: "harp: a mistake may be refused before evaluation",
        explains: |dispute| {
            let fails = |output: &Value| {
                is_failure(output) || (dispute.case.role() == Role::Filter && output == false)
            };
            dispute.only_reference_accepts()
                && dispute.reference.outputs().is_some_and(|all| all.iter().all(fails))
        },
    },
    Ruling {
        name: "harp: a fractional index gives null, not undefined",
        explains: |dispute| {
            let is_whole = |index: &Value| index.as_f64().is_some_and(|index| index.fract() == 0.0);
            let is_fractional_at = |(_, node): &(String, &Value)| node[0] == "at" && !is_whole(&node[1]);
            dispute.shapes().is_some() && places(&dispute.draft.0, "").iter().any(is_fractional_at)
        },
    },
    Ruling {
        name: "harp: an alpha is not cut to eight bits",
        explains: |dispute| {
            let is_rgba =
                |(_, node): &(String, &Value)| node.as_str().is_some_and(|text| text.starts_with("rgba("));
            dispute.case.field("tolerance").is_none()
                && matches!(dispute.shapes(), Some(["array", "array"]))
                && places(dispute.case.expression(), "").iter().any(is_rgba)
        },
    },
    Ruling {
        name: "harp: an array of channels is a colour",
        explains: |dispute| {
            let refusal = dispute.reference.to_json().to_string();
            matches!(dispute.shapes(), Some(["array", "error"])) && refusal.contains("] is not a colour")
        },
    },
    Ruling {
        name: "harp: colours are not packed integers",
        explains: |dispute| {
            let wants_color = dispute.case.field("propertySpec").is_some_and(|spec| spec["type"] == "color");
            let is_the_result = wants_color && dispute.is_call_of(PACKING_OPERATORS);
            let takes_number_for_color = (wants_color && dispute.case.expression().is_number())
                || dispute.has_call("alpha", |arguments| !arguments.iter().any(Value::is_string));
            dispute.reference.is_success()
                && ((dispute.uses(PACKING_OPERATORS) && !is_the_result) || takes_number_for_color)
        },
    },
    Ruling {
        name: "curve: a malformed older filter",
        explains: |dispute| {
            let is_miscounted = |name: &&str| dispute.has_call(name, |arguments| arguments.len() != 2);
            dispute.is_malformed_older_filter()
                || (dispute.case.role() == Role::Filter
                    && ["==", "!=", "<", "<=", ">", ">="].iter().any(is_miscounted))
        },
    },
    Ruling {
        name: "curve: a translucent colour is the same however it is made",
        explains: |dispute| {
            let is_translucent = |(_, node): &(String, &Value)| match node {
                Value::String(text) => {
                    ["rgba(", "hsla(", "transparent"].iter().any(|start| text.starts_with(start))
                }
                Value::Array(items) => matches!(&items[..], [Value::Number(_), _, _, alpha] if alpha != 1),
                _ => false,
            };
            let is_read_back = dispute.uses(&["rgba"]) && dispute.uses(&["to-string", "to-rgba"]);
            matches!(dispute.shapes(), Some([ours, theirs]) if ours == theirs)
                && (is_read_back || places(&dispute.draft.0, "").iter().any(is_translucent))
        },
    },
    Ruling {
        name: "curve: a colour converts to itself",
        explains: |dispute| {
            let fails_on_a_color = dispute.reference_says(r#"{\"value\":["#);
            let passes_one_over = |arguments: &[Value]| matches!(arguments, [first, _, ..] if as_call(first).is_some_and(|(name, _)| matches!(name, "rgb" | "rgba" | "to-color")));
            dispute.subject.is_success()
                && (fails_on_a_color || dispute.has_call("to-color", passes_one_over))
        },
    },
    Ruling {
        name: "curve: an empty array is of any item type",
        explains: |dispute| dispute.subject.is_success() && dispute.reference_says("array<value, 0>"),
    },
    Ruling {
        name: "curve: a variable means what it meant where it was bound",
        explains: |dispute| {
            let all = calls(unwrapped(dispute.case.expression()));
            let bindings = all.iter().filter(|(name, _)| *name == "let");
            let names: Vec<_> =
                bindings.flat_map(|(_, arguments)| arguments.iter().rev().skip(2).step_by(2)).collect();
            dispute.uses(&["var"])
                && names.iter().enumerate().any(|(index, name)| names[..index].contains(name))
        },
    },
    Ruling {
        name: "curve: the draft's operators",
        explains: |dispute| dispute.only_subject_accepts() && dispute.uses(DRAFT_OPERATORS),
    },
    Ruling {
        name: "curve: an interpolation needs no brackets",
        explains: |dispute| {
            dispute.only_subject_accepts()
                && dispute.has_call("curve", |arguments| arguments.first().is_some_and(Value::is_string))
        },
    },
    Ruling {
        name: "curve: a step curve may be pairs alone",
        explains: |dispute| {
            let is_pairs = |arguments: &[Value]| {
                arguments.len().is_multiple_of(2) && arguments.first().is_some_and(|kind| kind[0] == "step")
            };
            dispute.only_subject_accepts() && dispute.has_call("curve", is_pairs)
        },
    },
    Ruling {
        name: "curve: stops ascend strictly",
        explains: |dispute| {
            let repeats_a_stop = |arguments: &[Value]| {
                let stops: Vec<_> =
                    arguments.iter().skip(2).rev().skip(1).step_by(2).map(Value::as_f64).collect();
                stops.windows(2).any(|pair| pair[0].is_some() && pair[0] == pair[1])
            };
            dispute.only_reference_accepts() && dispute.has_call("curve", repeats_a_stop)
        },
    },
    Ruling {
        name: "curve: coalesce skips errors",
        explains: |dispute| {
            let only_reference_fails = matches!(dispute.shapes(), Some([ours, "error"]) if ours != "error");
            // A filter that fails is false.
            let only_reference_rejects = dispute.case.role() == Role::Filter
                && dispute.difference.as_ref().is_some_and(|difference| difference.expected == false);
            (only_reference_fails || only_reference_rejects || dispute.only_subject_accepts())
                && dispute.uses(&["coalesce"])
        },
    },
    Ruling {
        name: "curve: the zoom may not stand under let",
        explains: |dispute| {
            dispute.only_reference_accepts() && dispute.uses(&["let"]) && dispute.uses(&["zoom"])
        },
    },
    Ruling {
        name: "curve: concat takes any values",
        explains: |dispute| {
            let reference_fails =
                dispute.only_subject_accepts() || matches!(dispute.shapes(), Some(["string", "error"]));
            reference_fails && dispute.has_call("concat", |arguments| !arguments.iter().all(Value::is_string))
        },
    },
    Ruling {
        name: "curve: any two values of one primitive type are ordered",
        explains: |dispute| {
            let is_unordered_pair = |arguments: &[Value]| {
                matches!(arguments, [Value::Bool(_), Value::Bool(_)] | [Value::Null, Value::Null])
            };
            dispute.only_subject_accepts()
                && ["<", "<=", ">", ">="].iter().any(|name| dispute.has_call(name, is_unordered_pair))
        },
    },
];

/// The name of the ruling that accounts for a dispute.
pub(super) fn explain(dispute: &Dispute) -> Option<&'static str> {
    dispute.difference.as_ref()?;
    let of_dialect = |ruling: &&Ruling| ruling.name.split(':').next() == Some(dispute.case.dialect());
    RULINGS.iter().filter(of_dialect).find(|ruling| (ruling.explains)(dispute)).map(|ruling| ruling.name)
}

impl Dispute {
    fn uses(&self, operators: &[&str]) -> bool {
        calls(unwrapped(self.case.expression())).iter().any(|(name, _)| operators.contains(name))
    }

    fn reference_says(&self, words: &str) -> bool {
        self.reference.to_json().to_string().contains(words)
    }

    fn loses_a_surrogate(&self) -> bool {
        self.difference.as_ref().is_some_and(|it| it.actual.to_string().contains(char::REPLACEMENT_CHARACTER))
    }

    /// Whether a filter that is read in the older syntax has a part that is no test of a key against plain values.
    fn is_malformed_older_filter(&self) -> bool {
        /// Whether any part can only be older syntax, and whether all are sound as that.
        fn judge(filter: &Value) -> (bool, bool) {
            let Some((name, arguments)) = as_call(filter) else { return (!filter.is_boolean(), false) };
            let is_plain = arguments.iter().all(|argument| !argument.is_array() && !argument.is_object());
            let has_key = arguments.first().is_some_and(Value::is_string);
            let is_sound = |count: usize| is_plain && has_key && arguments.len() == count;
            match name {
                "all" | "any" | "none" => {
                    arguments.iter().map(judge).fold((name == "none", true), |a, b| (a.0 || b.0, a.1 && b.1))
                }
                "in" | "!in" => (is_plain || name == "!in", is_sound(arguments.len())),
                "has" | "!has" => (name == "!has" || arguments.is_empty(), is_sound(1)),
                "==" | "!=" | "<" | "<=" | ">" | ">=" => (is_plain, is_sound(2)),
                _ => (false, false),
            }
        }
        self.case.role() == Role::Filter && judge(self.case.expression()) == (true, false)
    }

    fn is_call_of(&self, operators: &[&str]) -> bool {
        as_call(unwrapped(self.case.expression())).is_some_and(|(name, _)| operators.contains(&name))
    }

    fn has_call(&self, operator: &str, test: impl Fn(&[Value]) -> bool) -> bool {
        calls(unwrapped(self.case.expression()))
            .iter()
            .any(|(name, arguments)| *name == operator && test(arguments))
    }
}
