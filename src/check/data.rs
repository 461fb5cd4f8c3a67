//! The lints that hold a style to its data.

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexSet;
use isogloss_core::json::Json;
use isogloss_core::style::{Layer, Reach};
use isogloss_core::{Diagnostic, Source, Span, nearest};

use super::expectations::{Expectation, expectations};
use super::survey::{Properties, Survey, TYPES, Values};
use super::{clipped, expressions, subject};

/// How many names a message lists.
const MAX_LISTED: usize = 12;

/// How many names of the data may be compared with those of the style, in all.
const MAX_COMPARISONS: usize = 2_000_000;

pub(super) fn lint(layers: &[&Layer], source: &Source, survey: &Survey) -> Vec<Diagnostic> {
    let mut lint = Lint {
        survey,
        source,
        comparisons_left: MAX_COMPARISONS,
        absent: BTreeMap::new(),
        found: Vec::new(),
    };
    let met: HashSet<_> =
        layers.iter().filter(|layer| !lint.offered(layer).is_empty()).map(|l| &l.source).collect();
    // If the data has none of a source's layers, it was probably not given for that source.
    for layer in layers.iter().filter(|layer| met.is_empty() || met.contains(&layer.source)) {
        match (&layer.reach, lint.offered(layer)) {
            (_, offered) if !offered.is_empty() => lint.properties(layer, &offered),
            (Reach::SourceLayer(name), _) if !survey.named.is_empty() => lint.source_layer(layer, name),
            _ => {}
        }
    }
    let mut found = lint.found;
    found.extend(lint.absent.into_iter().map(|(what, absent)| absent.warning(&what)));
    let remark = |message: &str, help: &str| Diagnostic::warning(Span::default(), message).with_help(help);
    if met.is_empty() {
        let help = match survey.unnamed {
            Some(_) => {
                "GeoJSON reaches only layers without a source layer, unless it is given one (`--source-layer`)"
            }
            None => "is it the data that this style is for?",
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
        let quoted = self.names.iter().take(MAX_LISTED).map(|name| format!("`{}`", clipped(name)));
        let mut listed: Vec<_> = quoted.collect();
        listed.extend(
            (self.names.len() > MAX_LISTED).then(|| format!("{} more", self.names.len() - MAX_LISTED)),
        );
        let last = listed.pop().unwrap_or_default();
        let names = if listed.is_empty() { last } else { format!("{} or {last}", listed.join(", ")) };
        self.first
            .with_message(format!("{what} {names}"))
            .with_help("mend the name; or, if the data is only a sample, check with more of it")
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
    /// The properties of each group of features that `layer` is offered.
    fn offered(&self, layer: &Layer) -> Vec<&'a Properties> {
        let Survey { named, unnamed, .. } = self.survey;
        match &layer.reach {
            Reach::SourceLayer(name) => named.get(name).into_iter().collect(),
            Reach::Unnamed => unnamed.iter().collect(),
            Reach::Everything => named.values().chain(unnamed).collect(),
            _ => Vec::new(),
        }
    }

    fn source_layer(&mut self, layer: &Layer, name: &str) {
        let names = self.survey.named.keys().map(String::as_str);
        let place = Diagnostic::warning(self.place_of(name, layer), "").about(subject(layer, "source-layer"));
        self.lacks("no feature of the data is in the source layer".into(), name, names, place, false);
    }

    /// Where the text of `layer` names its source layer. The model does not keep that.
    fn place_of(&self, name: &str, layer: &Layer) -> Span {
        let text = Source::new("", self.source.excerpt(layer.span));
        let json = Json::parse(&text, &mut Vec::new()).ok();
        let mut members = json.iter().filter_map(Json::as_object).flatten();
        let member =
            members.find(|member| member.key.ends_with("layer") && member.value.as_str() == Some(name));
        member.map_or(layer.span, |member| {
            let (start, span) = (layer.span.start(), member.value.span);
            Span::new(start + span.start(), start + span.end())
        })
    }

    fn properties(&mut self, layer: &Layer, offered: &[&'a Properties]) {
        let features = match &layer.reach {
            Reach::SourceLayer(name) => format!("of `{}`", clipped(name)),
            _ => "of the data".into(),
        };
        for (key, expr) in expressions(layer) {
            let expected = expectations(expr);
            for (name, expectation) in &expected {
                let place = || Diagnostic::warning(expectation.span, "").about(subject(layer, key));
                let found: Vec<_> = offered.iter().filter_map(|properties| properties.get(name)).collect();
                if found.is_empty() {
                    // `name:de` beside `name:en` is another language, not a typo.
                    let others = offered.iter().flat_map(|properties| properties.keys()).map(String::as_str);
                    let others =
                        others.filter(|other| !expected.contains_key(*other) && !are_siblings(name, other));
                    let is_optional = expectation.has_fallback && key != "filter";
                    self.lacks(
                        format!("no feature {features} has the property"),
                        name,
                        others,
                        place(),
                        is_optional,
                    );
                } else if let Some((message, help)) = mismatch(name, expectation, &found, &features) {
                    self.found.push(place().with_message(message).with_help(help));
                }
            }
        }
    }

    fn lacks<'n>(
        &mut self,
        what: String,
        name: &str,
        known: impl Iterator<Item = &'n str>,
        place: Diagnostic,
        is_optional: bool,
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
        match nearest(name, known.filter(|_| name.len() <= 100).filter(is_slip)) {
            Some(near) => self.found.push(
                place
                    .with_message(format!("{what} `{}`", clipped(name)))
                    .with_help(format!("did you mean `{}`?", clipped(near))),
            ),
            None if is_optional => {}
            None => {
                let absent = self
                    .absent
                    .entry(what)
                    .or_insert_with(|| Absent { names: IndexSet::new(), first: place });
                absent.names.insert(name.into());
            }
        }
    }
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
