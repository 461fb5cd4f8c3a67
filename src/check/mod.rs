//! What [`check`](fn@check) can be asked: targets, lints and data.
//!
//! ```
//! use isogloss::check::CheckOptions;
//! use isogloss::{Registry, Source};
//!
//! let style = Source::new("style.json", r#"{
//!     "version": 8,
//!     "sources": {"towns": {"type": "geojson", "data": "towns.json"}},
//!     "layers": [{"id": "dots", "type": "circle", "source": "towns", "filter": ["in", "berg", ["get", "name"]]}]
//! }"#);
//! let options = CheckOptions::new().target("android@9.0.0".parse()?);
//! let problems = isogloss::check(&style, &Registry::default(), &options);
//! assert_eq!(problems[0].message(), "android 9.0.0 lacks the operator `in`, which came in 9.1.0");
//! # Ok::<(), isogloss::check::TargetError>(())
//! ```

mod assets;
mod bindings;
mod conditions;
mod data;
mod expectations;
mod ids;
mod logic;
mod missing;
mod other_forms;
mod sdk;
mod survey;
mod unseen;

use std::collections::HashMap;
use std::path::PathBuf;

use isogloss_core::ir::Expr;
use isogloss_core::json::Json;
use isogloss_core::limits::MAX_STYLE_OPERATIONS;
use isogloss_core::style::{Layer, StyleModel};
use isogloss_core::{Diagnostic, Source, Span, stack};
use isogloss_dialects::Registry;
use isogloss_toolkit::{ReadOptions, Role};

use self::sdk::Demands;
pub use self::sdk::{Oldest, Sdk, Target, TargetError, Version};
pub use self::survey::Survey;

/// A warning that would be given more often than this is given once, with a count.
const MAX_REPEATS: usize = 3;

/// What to check a style for, besides its validity.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckOptions {
    /// How to read it.
    pub read: ReadOptions,
    /// The SDKs that it has to run on.
    pub targets: Vec<Target>,
    /// Whether to warn of what is valid but hardly meant. True by default.
    pub lints: bool,
    /// The data that it has to fit.
    pub data: Option<Survey>,
    /// The index of each sprite, with the sprite's id; an empty id stands for the style's first. A sprite whose address
    /// is a local path is found without this.
    pub sprites: Vec<(String, Source)>,
    /// A folder with a folder of glyphs for each font. One that the style names by a local path is found without this.
    pub glyphs: Option<PathBuf>,
}

impl Default for CheckOptions {
    fn default() -> CheckOptions {
        CheckOptions {
            read: ReadOptions::new(),
            targets: Vec::new(),
            lints: true,
            data: None,
            sprites: Vec::new(),
            glyphs: None,
        }
    }
}

impl CheckOptions {
    /// Detects the dialect and runs the lints, with no target and no data.
    pub fn new() -> CheckOptions {
        CheckOptions::default()
    }

    /// Says how to read the style.
    pub fn reading(mut self, read: ReadOptions) -> CheckOptions {
        self.read = read;
        self
    }

    /// Adds an SDK that the style has to run on.
    pub fn target(mut self, target: Target) -> CheckOptions {
        self.targets.push(target);
        self
    }

    /// Gives the data that the style has to fit.
    pub fn data(mut self, data: Survey) -> CheckOptions {
        self.data = Some(data);
        self
    }
}

/// Every error and warning in a style, in some of its layers or in a JSON expression, in the order of its text.
///
/// The errors are all that its renderer's validator would refuse, and all that a target lacks.
pub fn check(source: &Source, registry: &Registry, options: &CheckOptions) -> Vec<Diagnostic> {
    stack::with_all_levels(|| {
        let mut read = options.read.clone();
        read.validate = true;
        if registry.is_lone_expression(source) {
            return expression_faults(source, registry, options);
        }
        let report = registry.read_style(source, &read);
        let mut diagnostics = report.diagnostics;
        if let (Some(style), Some(Ok(dialect))) =
            (&report.value, report.dialect.map(|name| registry.get(name)))
        {
            let layers = sound_layers(style, &diagnostics);
            let mut found = Vec::new();
            for (index, target) in options.targets.iter().enumerate() {
                if !options.targets[..index].contains(target) {
                    let unmet =
                        Demands::of(source, dialect.name(), style, target.sdk, registry, &options.read)
                            .unmet_by(*target);
                    let known: Vec<_> = diagnostics.iter().chain(&unmet).collect();
                    found.extend(sdk::refused_by(*target, (source, dialect.name()), &known, registry, &read));
                    found.extend(unmet);
                }
            }
            if options.lints {
                found.extend(dialect.lint(source, style, &options.read));
                found.extend(conditions::lint(&layers));
                found.extend(bindings::lint(&layers));
                found.extend(missing::lint(&layers, dialect.name(), registry));
                found.extend(unseen::lint(&layers, style, source, dialect.name()));
            }
            found.extend(ids::lint(&layers, style, options.data.as_ref(), options.lints));
            found.extend(assets::lint(&layers, style, source, options));
            found.extend(options.data.iter().flat_map(|survey| data::lint(&layers, style, source, survey)));
            diagnostics.extend(condensed(found).map(|diagnostic| diagnostic.in_source(source)));
        }
        diagnostics.sort_by_key(|diagnostic| diagnostic.span().start());
        diagnostics
    })
}

/// The faults of a JSON expression or filter that was given in place of a style.
fn expression_faults(source: &Source, registry: &Registry, options: &CheckOptions) -> Vec<Diagnostic> {
    let (alone, as_filter) =
        (registry.read_expression(source, &options.read), options.read.clone().role(Role::Filter));
    let filter = Some(registry.read_expression(source, &as_filter))
        .filter(|it| alone.has_errors() && !it.has_errors());
    let mut diagnostics = filter.unwrap_or(alone).diagnostics;
    if !options.targets.is_empty() || options.data.is_some() {
        let warning =
            Diagnostic::warning(Span::default(), "a lone expression is held to no target and no data");
        diagnostics.push(warning.with_help("put it in a layer"));
    }
    diagnostics
}

/// The oldest version that runs a style, for each SDK that has versions. Empty if it is no style at all.
pub fn oldest_versions(source: &Source, registry: &Registry, options: &ReadOptions) -> Vec<Oldest> {
    stack::with_all_levels(|| {
        let report = registry.read_style(source, options);
        let (Some(style), Some(dialect)) = (&report.value, report.dialect) else { return Vec::new() };
        let mut by_dialect = HashMap::new();
        let oldest = |&sdk: &Sdk| {
            let demands = || Demands::of(source, dialect, style, sdk, registry, options);
            by_dialect.entry(sdk.dialect()).or_insert_with(demands).oldest(sdk)
        };
        Sdk::ALL.iter().filter(|sdk| **sdk != Sdk::XGis).map(oldest).collect()
    })
}

/// The layers that have no error. What was read of the others is not what their author meant.
fn sound_layers<'s>(style: &'s StyleModel, diagnostics: &[Diagnostic]) -> Vec<&'s Layer> {
    let mut errors: Vec<_> = diagnostics.iter().filter(|d| d.is_error()).map(|d| d.span().start()).collect();
    errors.sort_unstable();
    let mut operations = 0;
    let is_affordable = |layer: &&Layer| {
        operations += expressions(layer).map(|(_, expr)| expr.size()).sum::<usize>();
        operations <= MAX_STYLE_OPERATIONS
    };
    let is_sound = |layer: &&Layer| {
        let next = errors.get(errors.partition_point(|start| *start < layer.span.start()));
        next.is_none_or(|start| *start >= layer.span.end())
    };
    style.layers.iter().take_while(is_affordable).filter(is_sound).collect()
}

/// A layer's filter and the values of its properties, each with its key.
fn expressions(layer: &Layer) -> impl Iterator<Item = (&str, &Expr)> {
    let properties = layer.properties.iter().map(|property| (&*property.name, &property.expr));
    layer.filter.iter().map(|filter| ("filter", filter)).chain(properties)
}

/// How a diagnostic names a key of a layer.
fn subject(layer: &Layer, key: &str) -> String {
    format!("layer `{}`, {key}", clipped(&layer.id))
}

/// Where the text of `layer` gives its `key` a value, or else the whole layer. The model does not keep that.
fn place_of(key: &str, layer: &Layer, source: &Source) -> Span {
    let text = Source::new("", source.excerpt(layer.span));
    let json = Json::parse_snippet(&text).ok();
    // A theme calls the source layer `layer`.
    let value =
        json.as_ref().and_then(|json| json.get(key).or_else(|| json.get(key.strip_prefix("source-")?)));
    value.map_or(layer.span, |it| {
        Span::new(layer.span.start() + it.span.start(), layer.span.start() + it.span.end())
    })
}

/// The first `most` of `names` and a count of the others, as in "`a`, `b` or 3 more".
pub(crate) fn listed(
    names: impl IntoIterator<Item = impl AsRef<str>>,
    most: usize,
    conjunction: &str,
) -> String {
    let mut names = names.into_iter();
    let mut shown: Vec<_> =
        names.by_ref().take(most).map(|name| format!("`{}`", clipped(name.as_ref()))).collect();
    shown.extend(Some(names.count()).filter(|others| *others > 0).map(|others| format!("{others} more")));
    let last = shown.pop().unwrap_or_default();
    if shown.is_empty() { last } else { format!("{} {conjunction} {last}", shown.join(", ")) }
}

/// A name that is short enough to be copied into many messages.
fn clipped(name: &str) -> String {
    let shown = &name[..name.floor_char_boundary(100)];
    format!("{shown}{}", if shown.len() < name.len() { "…" } else { "" })
}

/// Keeps one diagnostic for each place and message, and only the first of a warning that is given too often.
fn condensed(mut found: Vec<Diagnostic>) -> impl Iterator<Item = Diagnostic> {
    let mut seen = std::collections::HashSet::new();
    found.retain(|diagnostic| seen.insert((diagnostic.span(), diagnostic.message().to_owned())));
    let mut counts = HashMap::<String, usize>::new();
    for warning in found.iter().filter(|diagnostic| !diagnostic.is_error()) {
        *counts.entry(warning.message().to_owned()).or_default() += 1;
    }
    counts.retain(|_, count| *count > MAX_REPEATS);
    found.into_iter().filter_map(move |diagnostic| {
        match counts.get_mut(diagnostic.message()).map(std::mem::take) {
            None => Some(diagnostic),
            Some(0) => None,
            Some(count) => {
                let message = format!("{} (here and in {} other places)", diagnostic.message(), count - 1);
                Some(diagnostic.with_message(message))
            }
        }
    })
}
