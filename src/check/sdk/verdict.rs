//! What a document asks of an SDK, held against the table.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use isogloss_core::json::Json;
use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Severity, Source, Span};
use isogloss_dialects::json_style::JsonDialect;
use isogloss_dialects::{Extension, MAPBOX, MAPLIBRE, Registry, extensions};
use isogloss_toolkit::messages::subject;
use isogloss_toolkit::{ConvertOptions, Dialect, Fidelity, ReadOptions, Strictness};
use rustc_hash::FxHashSet;

use super::ability::{Ability, OMITTED, OPERATOR};
use super::table::{Support, support};
use super::uses::{Part, parts};
use super::{Sdk, Target, Version};

/// What a document asks of the SDKs that read one dialect.
#[derive(Debug, Default)]
pub struct Demands {
    parts: Vec<Part>,
    /// An error for each thing that no version of them has.
    foreign: Vec<Diagnostic>,
    /// Why the verdict is not about the document as it stands.
    caveat: Option<Diagnostic>,
}

/// The oldest version of an SDK that runs a style.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Oldest {
    /// The SDK.
    pub sdk: Sdk,
    /// The first version with all that the tables cover. `None` if there is none, or if they name none.
    pub version: Option<Version>,
    /// What needs that version.
    pub needs: Vec<String>,
    /// What no version has.
    pub lacks: Vec<String>,
    /// What the tables do not cover, and so may need a later version or not work at all.
    pub unknown: Vec<String>,
}

/// What is said of the SDKs whose tables have only operators.
const ALL_BUT_OPERATORS: &str = "the style's layer types, properties and legacy syntax";

impl Demands {
    /// What a document, which was read as `dialect` into `style`, asks of `sdk` and all others of its dialect.
    /// A document that they cannot load is judged by what it converts to.
    pub fn of(
        source: &Source,
        dialect: &str,
        style: &StyleModel,
        sdk: Sdk,
        registry: &Registry,
        read: &ReadOptions,
    ) -> Demands {
        match (language_of(dialect), sdk) {
            (_, Sdk::XGis) if dialect == sdk.dialect() => Demands::of_sheet(source, style, read),
            (_, Sdk::XGis) => Demands::of_import(dialect),
            (Some(language), _) => Demands { parts: parts_of(source, language), ..Demands::default() },
            (None, _) => Demands::after_conversion(source, dialect, style, sdk.dialect(), registry, read),
        }
    }

    fn of_sheet(source: &Source, style: &StyleModel, read: &ReadOptions) -> Demands {
        let error = |Extension { span, what }| {
            let error = Diagnostic::error(span, format!("x-gis does not support {what}"))
                .with_help("that is one of the extensions that isogloss makes to sheets");
            let next = style.layers.get(style.layers.partition_point(|layer| layer.span.end() < span.end()));
            match next.filter(|layer| layer.span.contains(span)) {
                Some(layer) => error.about(subject("layer", &layer.id)),
                None => error,
            }
        };
        let foreign = extensions(source, read).into_iter().map(error).collect();
        Demands { foreign, ..Demands::default() }
    }

    fn of_import(dialect: &str) -> Demands {
        let message = format!("it is unknown how much of a {dialect} document X-GIS can import");
        let caveat = Diagnostic::warning(Span::default(), message)
            .with_help("convert it with `isogloss convert --to utility`, and check the sheet");
        Demands { caveat: Some(caveat), ..Demands::default() }
    }

    fn after_conversion(
        source: &Source,
        from: &str,
        style: &StyleModel,
        to: &str,
        registry: &Registry,
        read: &ReadOptions,
    ) -> Demands {
        let options = ConvertOptions::to(to).reading(read.clone().dialect(from));
        let conversion = registry.convert_style(source, &options.strictness(Strictness::Lossy)).ok();
        let message =
            format!("the target cannot load a {from} document, so it is judged as converted to {to}");
        let caveat = Diagnostic::warning(Span::default(), message)
            .with_help(format!("ship what `isogloss convert --to {to}` writes"));
        let mut demands = Demands { caveat: Some(caveat), ..Demands::default() };
        let Some(conversion) = conversion else {
            demands
                .foreign
                .push(Diagnostic::error(Span::default(), "a document with errors cannot be converted"));
            return demands;
        };
        let losses = conversion.notes.iter().filter(|note| note.level() == Fidelity::Unsupported);
        demands.foreign.extend(losses.map(|note| Diagnostic::from(note).with_severity(Severity::Error)));
        if let Some((output, language)) = conversion.output.zip(language_of(to)) {
            demands.parts = parts_of(&Source::new("", output.to_string()), language);
        }
        let layers: rustc_hash::FxHashMap<_, _> =
            style.layers.iter().map(|layer| (&*layer.id, layer)).collect();
        for part in &mut demands.parts {
            let origin = part.layer.as_deref().and_then(|id| layers.get(id)).map(|layer| {
                let value = layer.property(part.key).map(|property| &property.expr);
                value
                    .or(layer.filter.as_ref().filter(|_| part.key == "filter"))
                    .map_or(layer.span, |e| e.span())
            });
            part.uses.iter_mut().for_each(|(_, span)| *span = origin.unwrap_or_default());
            part.uses = part.uses.drain(..).collect::<IndexSet<_>>().into_iter().collect();
        }
        demands
    }

    /// Each use with its support. A use is left out if it is no worse supported than what it is a part of, such as its
    /// layer type.
    fn judged(&self, sdk: Sdk) -> impl Iterator<Item = (&Part, Ability, Span, Support)> {
        let uses =
            self.parts.iter().flat_map(|part| part.uses.iter().map(move |used| (part, used.0, used.1)));
        uses.filter(move |(_, ability, _)| ability.kind == OPERATOR || !has_only_operators(sdk))
            .map(move |(part, ability, span)| (part, ability, span, support(ability, sdk)))
            .filter(move |(_, ability, _, own)| {
                ability.whole().is_none_or(|whole| *own > support(whole, sdk))
            })
    }

    /// An error for each use of what `target` lacks, and a warning for each that the tables do not cover.
    pub fn unmet_by(&self, target: Target) -> Vec<Diagnostic> {
        let sdk = target.sdk;
        let unknown = |what: &dyn std::fmt::Display, span| {
            Diagnostic::warning(span, format!("it is unknown whether {sdk} supports {what}"))
                .with_help("the support tables do not say; try the style there")
        };
        let mut found: Vec<_> = self.caveat.iter().chain(&self.foreign).cloned().collect();
        found.extend(has_only_operators(sdk).then(|| unknown(&ALL_BUT_OPERATORS, Span::default())));
        for (part, ability, span, support) in self.judged(sdk) {
            let diagnostic = match support {
                Support::Since(first) if target.version.is_none_or(|version| version >= first) => continue,
                Support::Since(first) => {
                    Diagnostic::error(span, format!("{target} lacks {ability}, which came in {first}"))
                        .with_help(format!("do without it, or require {sdk}@{first}"))
                }
                Support::Lacking => Diagnostic::error(span, format!("{sdk} does not support {ability}"))
                    .with_help("no version that the tables know has it"),
                Support::Unknown => unknown(&ability, span),
            };
            let diagnostic = match ability.detail {
                OMITTED => diagnostic.with_help(
                    "give the style `glyphs`: local fonts need MapLibre GL JS 5.11, and fail on native and in Mapbox",
                ),
                _ => diagnostic,
            };
            found.push(match &part.layer {
                Some(id) => diagnostic.about(format!("{}, {}", subject("layer", id), part.key)),
                None => diagnostic,
            });
        }
        found
    }

    /// The oldest version of `sdk` that meets these demands.
    pub fn oldest(&self, sdk: Sdk) -> Oldest {
        let distinct: IndexSet<_> = self.judged(sdk).map(|(_, ability, ..)| ability).collect();
        let with = |wanted: Support| {
            distinct.iter().filter(move |ability| support(**ability, sdk) == wanted).map(Ability::to_string)
        };
        let foreign: IndexSet<_> = self.foreign.iter().map(|error| error.message().to_owned()).collect();
        let lacks: Vec<_> = with(Support::Lacking).chain(foreign).collect();
        let versions = distinct.iter().filter_map(|ability| match support(*ability, sdk) {
            Support::Since(version) if lacks.is_empty() && version > Version::default() => Some(version),
            _ => None,
        });
        let version = versions.max();
        let needs = version.into_iter().flat_map(|version| with(Support::Since(version))).collect();
        let mut unknown: Vec<_> = with(Support::Unknown).collect();
        unknown.extend(has_only_operators(sdk).then(|| ALL_BUT_OPERATORS.into()));
        Oldest { sdk, version, needs, lacks, unknown }
    }
}

fn has_only_operators(sdk: Sdk) -> bool {
    matches!(sdk, Sdk::GeoTools | Sdk::OpenLayers)
}

fn parts_of(source: &Source, language: &'static JsonDialect) -> Vec<Part> {
    Json::parse_snippet(source).map(|json| parts(&json, language)).unwrap_or_default()
}

/// The dialect called `name`, if SDKs load its styles as they are.
fn language_of(name: &str) -> Option<&'static JsonDialect> {
    [&MAPLIBRE, &MAPBOX].into_iter().find(|dialect| dialect.name() == name)
}

/// What the validator of the target's own dialect refuses in a style of the other, apart from the `known` problems.
/// The tables list keys and operators, and miss a value that has another form there, such as a list of sprites.
pub fn refused_by(
    target: Target,
    (source, dialect): (&Source, &str),
    known: &[&Diagnostic],
    registry: &Registry,
    read: &ReadOptions,
) -> Vec<Diagnostic> {
    let sdk = target.sdk;
    if sdk.dialect() == dialect
        || has_only_operators(sdk)
        || [dialect, sdk.dialect()].map(language_of).iter().any(Option::is_none)
    {
        return Vec::new();
    }
    let told: FxHashSet<_> = known
        .iter()
        .filter(|it| it.is_error())
        .map(|it| (it.subject(), it.subject().is_none().then(|| it.span())))
        .collect();
    let spans: BTreeSet<_> = known.iter().filter(|it| it.is_error()).map(|it| it.span().start()).collect();
    let is_new = |error: &Diagnostic| {
        let (span, subject) = (error.span(), error.subject());
        error.is_error()
            && !told.contains(&(subject, subject.is_none().then_some(span)))
            && spans.range(span.start()..span.end()).next().is_none()
    };
    let errors = registry
        .read_style(source, &read.clone().dialect(sdk.dialect()))
        .diagnostics
        .into_iter()
        .filter(is_new);
    errors
        .map(|error| {
            let message = format!("{sdk} refuses this: {}", error.message());
            error
                .with_message(message)
                .with_help(format!("`isogloss convert --to {}` mends this", sdk.dialect()))
        })
        .collect()
}
