//! What a verification found.

use std::collections::BTreeMap;
use std::fmt;

use isogloss_core::json::serde_number;
use isogloss_core::{Location, printable};
use isogloss_toolkit::Note;
use serde_json::{Value as Json, json};

/// How many layers, and how many conditions, a report describes.
const MAX_EXAMPLES: usize = 3;
/// How many layers a report names in one line.
const MAX_NAMES: usize = 10;

/// How source and result compare. It displays as a report of the first few layers that differ and conditions that
/// broke, or with `{:#}` of all.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verification {
    /// The features that were read.
    pub features: u64,
    /// The zooms at which any of them was tried.
    pub zooms: Vec<f64>,
    /// The layers of the source, in its order. A lone expression is one layer with no name.
    pub layers: Vec<LayerCheck>,
    /// The conditional notes, in their order.
    pub conditions: Vec<ConditionCheck>,
    /// What the comparison says nothing about.
    pub not_compared: Vec<String>,
    /// The files, tiles and GeoJSON features that could not be read.
    pub unreadable: u64,
    /// If the features were made up, how much of the source they reach.
    pub branches: Option<Branches>,
}

/// The branches of the source's filters and values: the outputs of each choice and curve, and both results of each test.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Branches {
    /// How many there are.
    pub total: u64,
    /// How many no feature took. Some cannot be taken, as where a filter rules out the fallback of a value.
    pub unreached: u64,
}

/// One layer of the source. A feature is counted once, under the first difference that it shows at any zoom.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LayerCheck {
    /// The layer's name.
    pub id: String,
    /// The layers of the result that came from it.
    pub became: Vec<String>,
    /// Whether a note says that something of it is approximate or left out.
    pub is_announced: bool,
    /// Its properties that the result lacks, as a note says. They are not compared.
    pub left_out: Vec<String>,
    /// The features that both sides draw, with the same values.
    pub same: u64,
    /// The features that only the source draws.
    pub only_source: u64,
    /// The features that only the result draws.
    pub only_result: u64,
    /// The features that both draw, but with another value.
    pub other_value: u64,
    /// Of the features that differ, those that break one of the layer's conditions.
    pub broke_condition: u64,
    /// The features that a rule of another vocabulary selects, but whose kind of geometry the layers that it became
    /// do not draw, such as points under a stroke. They are not compared.
    pub unfit: u64,
    /// The first difference; or the first that no note announces, if there is one.
    pub example: Option<Difference>,
    pub(super) unannounced: u64,
}

/// One feature at one zoom.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Place {
    /// The file's name, or `z/x/y`.
    pub input: String,
    /// The tile layer.
    pub source_layer: Option<String>,
    /// The feature's position in its tile layer or file.
    pub index: usize,
    /// The zoom.
    pub zoom: f64,
    /// The feature's properties.
    pub properties: serde_json::Map<String, Json>,
}

/// Two results for one feature.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// The feature.
    pub place: Place,
    /// The property, or `filter` for whether it is drawn; `None` for a lone expression.
    pub property: Option<String>,
    /// What the source gives. The failure of a lone expression is `{"error": message}`.
    pub source: Json,
    /// What the result gives.
    pub result: Json,
}

/// Whether the condition of one note held.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConditionCheck {
    /// The note's position among the conversion's notes.
    pub note: usize,
    /// The layer that the note is about.
    pub layer: Option<String>,
    /// The note's place in the source.
    pub location: Location,
    /// The condition.
    pub holds: Json,
    /// The same in words.
    pub words: String,
    /// The features that it concerns: those offered to a filter, or those drawn with a value.
    pub tested: u64,
    /// Those of which it is not true.
    pub broken: u64,
    /// Of those, the ones for which the layer differs.
    pub changed: u64,
    /// The first that broke it.
    pub example: Option<Place>,
}

/// What one job adds to the counts.
#[derive(Default)]
pub(super) struct Tally {
    pub(super) features: u64,
    pub(super) layers: BTreeMap<usize, LayerCheck>,
    pub(super) conditions: BTreeMap<usize, ConditionTally>,
}

#[derive(Default)]
pub(super) struct ConditionTally {
    pub(super) tested: u64,
    pub(super) broken: u64,
    pub(super) changed: u64,
    pub(super) example: Option<Place>,
}

impl Verification {
    pub(super) fn add(&mut self, tally: Tally) {
        self.features += tally.features;
        for (rule, more) in tally.layers {
            let check = &mut self.layers[rule];
            check.same += more.same;
            check.only_source += more.only_source;
            check.only_result += more.only_result;
            check.other_value += more.other_value;
            check.broke_condition += more.broke_condition;
            check.unfit += more.unfit;
            let is_first_fault = check.unannounced == 0 && more.unannounced > 0;
            check.example = check.example.take().filter(|_| !is_first_fault).or(more.example);
            check.unannounced += more.unannounced;
        }
        for (position, more) in tally.conditions {
            let check = &mut self.conditions[position];
            check.tested += more.tested;
            check.broken += more.broken;
            check.changed += more.changed;
            check.example = check.example.take().or(more.example);
        }
    }

    /// The pairs of a layer and a feature that were compared.
    pub fn compared(&self) -> u64 {
        self.layers.iter().map(LayerCheck::compared).sum()
    }

    /// Those that differ.
    pub fn differing(&self) -> u64 {
        self.layers.iter().map(LayerCheck::differing).sum()
    }

    /// Those that differ though no note says that they may: each is a fault of the conversion.
    pub fn unannounced(&self) -> u64 {
        self.layers.iter().map(LayerCheck::unannounced).sum()
    }

    /// The report as `isogloss convert --verify --format json` prints it.
    pub fn to_json(&self) -> Json {
        json!({
            "features": self.features,
            "zooms": self.zooms.iter().copied().map(serde_number).collect::<Json>(),
            "compared": self.compared(),
            "differing": self.differing(),
            "unannounced": self.unannounced(),
            "unreadable": self.unreadable,
            "branches": self.branches.as_ref().map(|it| json!({"total": it.total, "unreached": it.unreached})),
            "layers": self.layers.iter().map(LayerCheck::to_json).collect::<Json>(),
            "conditions": self.conditions.iter().map(ConditionCheck::to_json).collect::<Json>(),
            "not_compared": self.not_compared,
        })
    }
}

impl LayerCheck {
    /// The features that either side draws.
    pub fn compared(&self) -> u64 {
        self.same + self.differing()
    }

    /// The features that differ in any way.
    pub fn differing(&self) -> u64 {
        self.only_source + self.only_result + self.other_value
    }

    /// The features that differ though no note says that they may.
    pub fn unannounced(&self) -> u64 {
        self.unannounced
    }

    fn to_json(&self) -> Json {
        let example = self.example.as_ref().map(|it| {
            let mut json = it.place.to_json();
            json["property"] = it.property.clone().into();
            (json["source"], json["result"]) = (it.source.clone(), it.result.clone());
            json
        });
        json!({
            "layer": self.id, "became": self.became, "compared": self.compared(), "differing": self.differing(),
            "only_source": self.only_source, "only_result": self.only_result, "other_value": self.other_value,
            "unannounced": self.unannounced(), "unfit": self.unfit, "left_out": self.left_out, "example": example,
        })
    }

    fn describe(&self, example: &Difference) -> [String; 3] {
        let name = if self.id.is_empty() { "the expression".into() } else { format!("layer `{}`", self.id) };
        let kinds = [
            (self.only_source, "drawn only by the source"),
            (self.only_result, "drawn only by the result"),
            (self.other_value, "with another value"),
            (self.broke_condition, "breaking a condition"),
            (self.unannounced(), "that no note announces"),
        ];
        let kinds: Vec<_> =
            kinds.iter().filter(|it| it.0 > 0).map(|(count, kind)| format!("{count} {kind}")).collect();
        let Difference { place, property, source, result } = example;
        let property = property.as_deref().unwrap_or("the value");
        [
            format!(
                "{name}: {} of {} features differ ({})",
                self.differing(),
                self.compared(),
                kinds.join(", ")
            ),
            format!("  for example {place}"),
            format!("  {property} was {source}, and is now {result}"),
        ]
    }
}

impl ConditionCheck {
    pub(super) fn new(position: usize, note: &Note, holds: &Json) -> ConditionCheck {
        let (layer, location, holds) = (note.layer().map(Into::into), note.location(), holds.clone());
        ConditionCheck {
            note: position,
            layer,
            location,
            holds,
            words: note.condition().unwrap_or_default(),
            tested: 0,
            broken: 0,
            changed: 0,
            example: None,
        }
    }

    fn to_json(&self) -> Json {
        json!({
            "note": self.note, "layer": self.layer, "path": self.location.path, "holds": self.holds,
            "held": self.broken == 0, "tested": self.tested, "broken": self.broken, "changed": self.changed,
            "example": self.example.as_ref().map(Place::to_json),
        })
    }

    fn describe(&self, example: &Place) -> [String; 3] {
        let Self { location: Location { line, column, .. }, tested, broken, changed, .. } = self;
        let layer = self.layer.as_ref().map(|layer| format!(" (layer `{layer}`)")).unwrap_or_default();
        [
            format!(
                "the condition at {line}:{column}{layer} is broken by {broken} of {tested} features, of which {changed} differ"
            ),
            format!("  the result is the same where {}", self.words),
            format!("  for example {example}"),
        ]
    }
}

impl Place {
    fn to_json(&self) -> Json {
        json!({
            "input": self.input, "source_layer": self.source_layer, "index": self.index,
            "zoom": serde_number(self.zoom), "properties": self.properties,
        })
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MAX_SHOWN: usize = 160;
        let layer = self.source_layer.as_ref().map(|name| format!(" of `{name}`")).unwrap_or_default();
        let mut properties = Json::from(self.properties.clone()).to_string();
        if let Some((end, _)) = properties.char_indices().nth(MAX_SHOWN) {
            properties.replace_range(end.., "…");
        }
        write!(f, "feature {}{layer} in {}, at zoom {}: {properties}", self.index, self.input, self.zoom)
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut differing: Vec<_> = self.layers.iter().filter(|it| it.example.is_some()).collect();
        differing.sort_by_key(|it| (it.unannounced == 0, it.broke_condition == 0));
        // On made-up features, an example of what a note has told already adds nothing.
        let is_told = |it: &mut &LayerCheck| self.branches.is_some() && it.unannounced == 0 && !f.alternate();
        let told: Vec<_> =
            differing.extract_if(.., is_told).map(|it| &**it.became.first().unwrap_or(&it.id)).collect();
        let layers = differing.iter().filter_map(|it| Some(it.describe(it.example.as_ref()?)));
        let conditions = self.conditions.iter().filter_map(|it| Some(it.describe(it.example.as_ref()?)));
        let most = if f.alternate() { usize::MAX } else { MAX_EXAMPLES };
        let mut lines = first(layers.collect(), most, "layers differ");
        lines.extend(first(conditions.collect(), most, "conditions are broken"));
        if !told.is_empty() {
            let more = if told.len() > MAX_NAMES { ", …" } else { "" };
            lines.push(format!(
                "different, as the notes say: {}{more}",
                told[..told.len().min(MAX_NAMES)].join(", ")
            ));
        }

        let mut gaps = self.not_compared.clone();
        let unfit: u64 = self.layers.iter().map(|layer| layer.unfit).sum();
        let idle = self.layers.iter().filter(|layer| layer.compared() == 0 && !layer.id.is_empty()).count();
        let left_out = self.layers.iter().map(|layer| layer.left_out.len()).sum::<usize>();
        let counts = [
            (unfit, "matches whose kind of geometry the rule's layers do not draw"),
            (left_out as u64, "properties that are left out"),
            (idle as u64, "layers that draw none of these features"),
        ];
        gaps.extend(counts.iter().filter(|it| it.0 > 0).map(|(count, what)| format!("{what}: {count}")));
        lines.extend(gaps.iter().map(|gap| format!("not compared: {gap}")));
        if !self.conditions.is_empty() {
            let count =
                |test: fn(&ConditionCheck) -> bool| self.conditions.iter().filter(|it| test(it)).count();
            let (broken, untested) = (count(|it| it.broken > 0), count(|it| it.tested == 0));
            let held = self.conditions.len() - broken - untested;
            lines.push(format!("conditions: {held} held, {broken} broken, {untested} met no feature"));
        }
        if let Some(Branches { total: total @ 1.., unreached }) = self.branches {
            lines.push(format!(
                "the features take {} of {total} branches; {unreached} were not reached",
                total - unreached
            ));
        }
        lines.iter().try_for_each(|line| writeln!(f, "{}", printable(line)))?;
        let zooms = match self.zooms[..] {
            [] => String::new(),
            [only] => format!(" at zoom {only}"),
            [first, .., last] => format!(" at {} zooms from {first} to {last}", self.zooms.len()),
        };
        write!(
            f,
            "verified on {} {}features{zooms}: {} of {} results differ{}",
            self.features,
            if self.branches.is_some() { "made-up " } else { "" },
            self.differing(),
            self.compared(),
            match (self.differing(), self.unannounced()) {
                (0, _) => String::new(),
                (_, 0) => ", all as the notes say".into(),
                (_, count) => format!(", {count} of them without a note"),
            }
        )
    }
}

/// The lines of the first few `entries`, and how many more there are of `what`.
fn first(entries: Vec<[String; 3]>, most: usize, what: &str) -> Vec<String> {
    let more = entries
        .len()
        .checked_sub(most)
        .filter(|more| *more > 0)
        .map(|more| format!("and {more} more {what}"));
    entries.into_iter().take(most).flatten().chain(more).collect()
}
