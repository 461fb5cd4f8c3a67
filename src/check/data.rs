//! The lints that hold a style to its data.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use indexmap::IndexSet;
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::style::{DataSource, Layer, Reach, StyleModel};
use isogloss_core::{Diagnostic, Source, Span, nearest};

use super::expectations::{Expectation, expectations};
use super::survey::{Group, Survey, TYPES, Values};
use super::{clipped, expressions, listed, other_forms, place_of, subject};
use crate::sight::always_blind_to_points;

/// How many names a message lists.
const MAX_LISTED: usize = 12;

/// How many names of the data may be compared with those of the style, in all.
const MAX_COMPARISONS: usize = 2_000_000;

pub(super) fn lint(
    layers: &[&Layer],
    style: &StyleModel,
    source: &Source,
    survey: &Survey,
) -> Vec<Diagnostic> {
    let mut lint = Lint {
        survey,
        source,
        comparisons_left: MAX_COMPARISONS,
        absent: BTreeMap::new(),
        found: Vec::new(),
    };
    let sources = style.sources_by_name();
    let is_claimed =
        |layer: &Layer| survey.of_source(layer).any(|(name, it)| name.is_some() && it.sources.is_some());
    let is_met = |layer: &&&Layer| !survey.offered(layer).is_empty();
    let met: HashSet<_> = layers.iter().filter(is_met).map(|layer| &layer.source).collect();
    // If the data has none of a source's layers, it was probably not given for that source.
    for layer in
        layers.iter().filter(|layer| met.is_empty() || met.contains(&layer.source) || is_claimed(layer))
    {
        match (&layer.reach, survey.offered(layer)) {
            (_, offered) if !offered.is_empty() => {
                lint.properties(
                    layer,
                    layer.source.as_deref().and_then(|name| sources.get(name).copied()),
                    &offered,
                );
                lint.points(layer, &offered);
            }
            (Reach::SourceLayer(name), _) => lint.source_layer(layer, name),
            _ => {}
        }
    }
    let mut found = lint.found;
    found.extend(lint.absent.into_iter().map(|(what, absent)| absent.warning(&what)));
    let remark = |message: &str, help: &str| Diagnostic::warning(Span::default(), message).with_help(help);
    if met.is_empty() && found.is_empty() {
        let help = match survey.groups.contains_key(&None) {
            true => {
                "GeoJSON reaches only layers without a source layer, unless it is given one (`--source-layer`)"
            }
            false => "is it the data that this style is for?",
        };
        found.push(remark("no feature of the data reaches a layer of this style", help));
    }
    if survey.is_partial() {
        found.push(remark(
            "the data has too many different names to tell which are absent",
            "check a part of it",
        ));
    }
    found
}

/// Names that are missing from the data, with no similar name there. A sample lacks many, so they share one warning.
struct Absent {
    names: IndexSet<String>,
    first: Diagnostic,
}

impl Absent {
    fn warning(self, what: &str) -> Diagnostic {
        let help = self
            .first
            .help()
            .unwrap_or("mend the name; or, if the data is only a sample, check with more of it")
            .to_owned();
        self.first.with_message(format!("{what} {}", listed(&self.names, MAX_LISTED, "or"))).with_help(help)
    }
}

struct Lint<'a> {
    survey: &'a Survey,
    source: &'a Source,
    comparisons_left: usize,
    /// By the start of their message.
    absent: BTreeMap<String, Absent>,
    found: Vec<Diagnostic>,
}

impl<'a> Lint<'a> {
    fn source_layer(&mut self, layer: &Layer, name: &str) {
        let names: BTreeSet<_> = self.survey.of_source(layer).filter_map(|(name, _)| name).collect();
        let place = Diagnostic::warning(place_of("source-layer", layer, self.source), "")
            .with_help(format!("the data has {}", listed(&names, 2 * MAX_LISTED, "and")))
            .about(subject(layer, "source-layer"));
        if !names.is_empty() {
            let advice = other_forms::with_prefix(name, names.iter().copied());
            self.lacks(
                "no feature of the data is in the source layer".into(),
                name,
                names.into_iter(),
                place,
                Some(advice),
            );
        }
    }

    fn points(&mut self, layer: &Layer, offered: &[&Group]) {
        let Some(what) = always_blind_to_points(layer) else { return };
        let selects_one =
            self.survey.seen.get(&layer.span).map_or(layer.filter.is_none(), |seen| seen.has_point);
        if selects_one && offered.iter().any(|it| it.has_points) && !offered.iter().any(|it| it.has_paths) {
            let joined = offered
                .iter()
                .any(|it| it.has_joined_points)
                .then_some(", but joins up those of a MultiPoint");
            let message = format!(
                "the features {} are all points, and {what} shows nothing for a point{}",
                of(layer),
                joined.unwrap_or_default()
            );
            let warning = Diagnostic::warning(place_of("type", layer, self.source), message)
                .about(subject(layer, "type"));
            self.found.push(
                warning.with_help(
                    "draw them with a circle layer, or with a symbol layer that is placed at points",
                ),
            );
        }
    }

    fn properties(&mut self, layer: &Layer, source: Option<&DataSource>, offered: &[&'a Group]) {
        let (features, is_in_tiles) = (of(layer), offered.iter().all(|group| group.has_tiles));
        let values_of = |name: &str| -> Vec<_> {
            offered.iter().filter_map(|group| group.properties.get(name)).collect()
        };
        let keys = || offered.iter().flat_map(|group| group.properties.keys()).map(String::as_str);
        let what = || format!("no feature {features} has the property");
        let source_layer = if let Reach::SourceLayer(name) = &layer.reach { Some(&**name) } else { None };
        if let Some(source) = source
            && let Some(key) = source.promoted_id.as_ref().and_then(|it| it.key_in(source_layer))
            && values_of(key).is_empty()
            && layer.expressions().any(|it| it.reads().intersects(Reads::ID | Reads::FEATURE_STATE))
        {
            let place = Diagnostic::warning(source.span, "")
                .about(format!("source `{}`, promoteId", clipped(&source.name)));
            self.lacks(what(), key, keys(), place, Some(None));
        }
        for (key, expr) in expressions(layer) {
            let expected = expectations(expr);
            let is_made = |name: &String| source.is_some_and(|source| source.made_keys.contains(name));
            for (name, expectation) in expected.iter().filter(|(name, _)| !is_made(name)) {
                let (place, found) =
                    (Diagnostic::warning(expectation.span, "").about(subject(layer, key)), values_of(name));
                if found.is_empty() {
                    // `name:de` beside `name:en` is another language, not a typo.
                    let others = || {
                        keys().filter(|other| !expected.contains_key(*other) && !are_siblings(name, other))
                    };
                    let is_optional = expectation.has_fallback && key != "filter";
                    let advice = || {
                        other_forms::elsewhere(name, offered)
                            .or_else(|| other_forms::with_prefix(name, others()))
                    };
                    self.lacks(what(), name, others(), place, (!is_optional).then(advice));
                } else if let Some((message, help)) = is_in_tiles
                    .then(|| flattened(name, expr, expectation, &found))
                    .flatten()
                    .or_else(|| mismatch(name, expectation, &found, &features))
                {
                    self.found.push(place.with_message(message).with_help(help));
                }
            }
        }
    }

    /// `needed` is given unless the style can do without the name, and has advice if the data has it in another form.
    fn lacks<'n>(
        &mut self,
        what: String,
        name: &str,
        known: impl Iterator<Item = &'n str>,
        place: Diagnostic,
        needed: Option<Option<String>>,
    ) {
        let is_listed = |absent: &Absent| absent.names.contains(name);
        if self.survey.is_partial() || self.absent.get(&what).is_some_and(is_listed) {
            return;
        }
        // Real data has many names that look alike, such as `pier_lines` and `water_lines`: only a likely typo counts.
        let is_slip = |other: &&str| {
            other.len().abs_diff(name.len()) <= 2
                && strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase()) <= 2
        };
        let known = known.take(self.comparisons_left).inspect(|_| self.comparisons_left -= 1);
        let near = nearest(name, known.filter(|_| name.len() <= 100).filter(is_slip));
        match (near.map(|near| format!("did you mean `{}`?", clipped(near))), needed) {
            (_, Some(Some(help))) | (Some(help), _) => {
                self.found.push(place.with_message(format!("{what} `{}`", clipped(name))).with_help(help));
            }
            (None, None) => {}
            (None, Some(None)) => {
                let absent = self
                    .absent
                    .entry(what)
                    .or_insert_with(|| Absent { names: IndexSet::new(), first: place });
                absent.names.insert(name.into());
            }
        }
    }
}

/// Which features a layer is offered, as in "of `roads`".
fn of(layer: &Layer) -> String {
    match &layer.reach {
        Reach::SourceLayer(name) => format!("of `{}`", clipped(name)),
        _ => "of the data".into(),
    }
}

/// The message and the advice, if `expr` takes for an array or object what the maker of the tiles has turned into text.
fn flattened(name: &str, expr: &Expr, expected: &Expectation, found: &[&Values]) -> Option<(String, String)> {
    let example = found
        .iter()
        .map(|values| &values[1].1)
        .find(|text| text.starts_with("\"[") || text.starts_with("\"{"))?;
    let is_on_it =
        |list: &Expr| list.find(|node| node.as_property() == Some(name)).is_some() && list.size() <= 3;
    let is_search = |node: &Expr| {
        let is_guarded =
            node.args().first().and_then(Expr::as_str).is_some_and(|text| text.contains(['"', ',']));
        matches!(node.op(), Op::Contains(_) | Op::IndexOf(_)) && is_on_it(&node.args()[1]) && !is_guarded
    };
    let outcome = if expr.find(is_search).is_some() {
        "this searches the text, where `7` is found in `[17]`"
    } else if expected.types[3] || expected.types[4] {
        "this fails"
    } else {
        expr.find(|node| matches!(node.op(), Op::Length(_)) && is_on_it(&node.args()[0]))
            .map(|_| "this counts its characters")?
    };
    let message = format!(
        "tiles hold no arrays or objects: `{}` is text such as {example}, so {outcome}",
        clipped(name)
    );
    Some((message, "give each member a property of its own when the tiles are made".into()))
}

/// Whether two names differ only in a short tag at their end, as a language or a number is.
fn are_siblings(a: &str, b: &str) -> bool {
    let stem = |name: &str| name.rfind([':', '_']).filter(|at| name.len() - at <= 4).map(|at| at + 1);
    stem(a).zip(stem(b)).is_some_and(|(end_a, end_b)| a[..end_a] == b[..end_b] && !a.eq_ignore_ascii_case(b))
}

/// The message and the advice, if the values of the property `name` are not as expected.
fn mismatch(
    name: &str,
    expected: &Expectation,
    found: &[&Values],
    features: &str,
) -> Option<(String, String)> {
    let count = |ty: usize| found.iter().map(|values| values[ty].0).sum::<u64>();
    let (wanted, unwanted): (Vec<_>, Vec<_>) = (0..TYPES.len()).partition(|ty| expected.types[*ty]);
    let fitting: u64 = wanted.iter().map(|ty| count(*ty)).sum();
    if expected.is_lenient || (fitting > 0 && !expected.is_strict) {
        return None;
    }
    let odd = unwanted.iter().copied().filter(|ty| count(*ty) > 0).max_by_key(|ty| count(*ty))?;
    let (wanted, example) = (TYPES[*wanted.first()?], &found.iter().find(|values| values[odd].0 > 0)?[odd].1);
    let article = |ty: &str| format!("{} {ty}", if ty.starts_with(['a', 'o']) { "an" } else { "a" });
    let message = format!(
        "the style expects `{}` to be {}, but it is {} in {} of the {} features {features} that have it, such as {example}",
        clipped(name),
        article(wanted),
        article(TYPES[odd]),
        count(odd),
        (0..TYPES.len()).map(count).sum::<u64>(),
    );
    Some((
        message,
        format!("convert the property to {}, or compare it with {}", article(wanted), article(TYPES[odd])),
    ))
}
