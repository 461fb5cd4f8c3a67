//! The set of known dialects, and reading through it.

use std::fmt;
use std::sync::Arc;

use isogloss_core::json::Arena;
use isogloss_core::limits::{MAX_DIAGNOSTICS, MAX_STYLE_OPERATIONS};
use isogloss_core::style::{Extent, StyleModel};
use isogloss_core::{Diagnostic, Diagnostics, Severity, Source, Span, abridge, stack};

use crate::{ConditionLanguage, Dialect, Evidence, Layers, ReadOptions, Reading, Text, any_call};

/// The dialects that can be read and written.
#[derive(Clone)]
pub struct Registry {
    dialects: Vec<Arc<dyn Dialect>>,
    pub(crate) conditions: &'static ConditionLanguage,
}

/// What reading a text gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report<T> {
    /// The dialect that it was read in, if one was found.
    pub dialect: Option<&'static str>,
    /// What was read. If there is an error it may be incomplete.
    pub value: Option<T>,
    /// Every error and warning.
    pub diagnostics: Vec<Diagnostic>,
}

impl<T> Report<T> {
    /// Whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.value.is_none() || self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// What was read and the warnings, unless there is an error.
    pub fn into_result(self) -> Result<(T, Vec<Diagnostic>), Diagnostics> {
        match (self.has_errors(), self.value) {
            (false, Some(value)) => Ok((value, self.diagnostics)),
            _ => Err(self.diagnostics.into_iter().collect()),
        }
    }

    fn new(
        dialect: Option<&'static str>,
        value: Option<T>,
        mut diagnostics: Vec<Diagnostic>,
        source: &Source,
    ) -> Self {
        if value.is_none() && !diagnostics.iter().any(Diagnostic::is_error) {
            diagnostics.push(Diagnostic::error(source.span(), "this could not be read"));
        }
        if let left_out @ 1.. = abridge(&mut diagnostics, MAX_DIAGNOSTICS) {
            let message = format!(
                "past the limit of {MAX_DIAGNOSTICS} problems, at least {left_out} more are left out"
            );
            diagnostics
                .push(Diagnostic::warning(Span::new(source.span().end(), source.span().end()), message));
        }
        let diagnostics = diagnostics.into_iter().map(|diagnostic| diagnostic.in_source(source)).collect();
        Report { dialect, value, diagnostics }
    }
}

impl Registry {
    /// A registry with no dialects, whose conversions state their conditions in the given language.
    pub fn new(conditions: &'static ConditionLanguage) -> Registry {
        Registry { dialects: Vec::new(), conditions }
    }

    /// Adds a dialect, in place of any with the same name.
    pub fn with(mut self, dialect: impl Dialect + 'static) -> Registry {
        match self.dialects.iter_mut().find(|known| known.name() == dialect.name()) {
            Some(known) => *known = Arc::new(dialect),
            None => self.dialects.push(Arc::new(dialect)),
        }
        self
    }

    /// The dialects, in the order in which detection prefers them.
    pub fn dialects(&self) -> impl Iterator<Item = &dyn Dialect> {
        self.dialects.iter().map(|dialect| &**dialect)
    }

    /// The dialect called `name`.
    pub fn get(&self, name: &str) -> Result<&dyn Dialect, Diagnostic> {
        self.dialects().find(|dialect| dialect.name() == name).ok_or_else(|| {
            let names: Vec<_> = self.dialects().map(Dialect::name).collect();
            Diagnostic::error(Span::default(), format!("there is no dialect `{name}`"))
                .with_help(format!("the dialects are {}", names.join(", ")))
                .suggesting(name, names)
        })
    }

    /// Reads a lone expression.
    pub fn read_expression(&self, source: &Source, options: &ReadOptions) -> Report<Reading> {
        stack::with_levels(most_levels(source, options), || {
            let arena = Arena::default();
            let text = Text::in_arena(source, &arena);
            match self.candidates(options, |dialect| dialect.recognize_expression(&text)) {
                Ok(candidates) => {
                    let mut refusals = Vec::new();
                    for (evidence, dialect) in candidates {
                        if evidence < Evidence::Shape && !refusals.is_empty() {
                            break;
                        }
                        let report = read_expression(dialect, &text, options);
                        if !report.has_errors() {
                            return report;
                        }
                        refusals.push((dialect, report));
                    }
                    if options.dialect.is_none() && code_around(source).is_some() {
                        return undetected(&text, "an expression");
                    }
                    // Report the errors of the dialect that the text was most likely meant in. Of equals, take the
                    // surest.
                    let best = refusals.into_iter().min_by_key(|(dialect, _)| strangeness(*dialect, &text));
                    best.map_or_else(|| undetected(&text, "an expression"), |(_, report)| report)
                }
                Err(unknown) => Report { dialect: None, value: None, diagnostics: vec![unknown] },
            }
        })
    }

    /// Every reading of a lone expression by a dialect that recognises it, the preferred one first.
    pub fn readings(&self, source: &Source, options: &ReadOptions) -> Vec<Report<Reading>> {
        stack::with_levels(most_levels(source, options), || {
            let arena = Arena::default();
            let text = Text::in_arena(source, &arena);
            let candidates =
                self.candidates(options, |dialect| dialect.recognize_expression(&text)).unwrap_or_default();
            let mut readings = Vec::new();
            for (position, (evidence, dialect)) in candidates.into_iter().enumerate() {
                if evidence >= Evidence::Shape || position == 0 || !readings.is_empty() {
                    readings
                        .extend(Some(read_expression(dialect, &text, options)).filter(|it| !it.has_errors()));
                }
            }
            readings
        })
    }

    /// Reads a whole style, theme or sheet, or some of its layers.
    pub fn read_style(&self, source: &Source, options: &ReadOptions) -> Report<StyleModel> {
        stack::with_all_levels(|| {
            let arena = Arena::default();
            let text = Text::in_arena(source, &arena);
            match self.candidates(options, |dialect| dialect.recognize_style(&text)).as_deref() {
                Ok([(evidence, dialect), rivals @ ..]) => {
                    let mut diagnostics = Vec::new();
                    let style = dialect.read_style(&text, options, &mut diagnostics);
                    diagnostics.extend(style.as_ref().and_then(|style| check_limits(style).err()));
                    let is_whole = style.as_ref().is_some_and(|style| style.extent == Extent::Document);
                    diagnostics
                        .extend(text.code_spelling().filter(|_| is_whole && dialect.is_json()).map(not_json));
                    // A text with no sign of any dialect is simply the first one's.
                    if *evidence == Evidence::Hint && !options.validate {
                        diagnostics
                            .extend(style.as_ref().and_then(|style| ambiguity(style, *dialect, rivals)));
                    }
                    name_the_guess(&mut diagnostics, (*evidence, *dialect), rivals, &text, options);
                    Report::new(Some(dialect.name()), style, diagnostics, source)
                }
                Ok([]) => undetected(&text, "a style, theme or sheet"),
                Err(unknown) => Report { dialect: None, value: None, diagnostics: vec![unknown.clone()] },
            }
        })
    }

    /// Whether a text is a document or some of its layers, and cannot be read as a lone expression.
    pub fn is_layers(&self, source: &Source, options: &ReadOptions) -> bool {
        self.layers_in(source, options).is_some_and(|(_, layers)| layers == Layers::Only)
    }

    /// Whether a text is a JSON expression, which no dialect takes for a document.
    pub fn is_lone_expression(&self, source: &Source) -> bool {
        stack::with_all_levels(|| {
            let text = Text::new(source);
            text.as_json().is_some_and(|json| json.head().is_some())
                && self.dialects().all(|dialect| dialect.recognize_style(&text) < Evidence::Shape)
        })
    }

    /// Whether a text that was given as a lone expression is to be converted to `target` as layers.
    pub(crate) fn stands_for_layers(
        &self,
        source: &Source,
        options: &ReadOptions,
        target: &dyn Dialect,
    ) -> bool {
        self.layers_in(source, options).is_some_and(|(dialect, layers)| {
            layers == Layers::Only || (target.takes_layers() && dialect.name() != target.name())
        })
    }

    fn layers_in(&self, source: &Source, options: &ReadOptions) -> Option<(&dyn Dialect, Layers)> {
        stack::with_levels(most_levels(source, options), || {
            let text = Text::new(source);
            let is_wanted =
                |dialect: &&dyn Dialect| options.dialect.as_ref().is_none_or(|name| name == dialect.name());
            self.dialects().filter(is_wanted).find_map(|it| Some((it, it.recognize_layers(&text, options)?)))
        })
    }

    /// The named dialect, or else all that recognise the text, the surest first.
    fn candidates(
        &self,
        options: &ReadOptions,
        recognize: impl Fn(&dyn Dialect) -> Evidence,
    ) -> Result<Vec<(Evidence, &dyn Dialect)>, Diagnostic> {
        if let Some(name) = &options.dialect {
            return self.get(name).map(|dialect| vec![(Evidence::Content, dialect)]);
        }
        let mut rated: Vec<_> = self.dialects().map(|dialect| (recognize(dialect), dialect)).collect();
        rated.retain(|(evidence, _)| *evidence > Evidence::None);
        rated.sort_by_key(|(evidence, _)| std::cmp::Reverse(*evidence));
        Ok(rated)
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.dialects().map(Dialect::name)).finish()
    }
}

/// How much stack to reserve: no expression nests deeper than its text is long.
fn most_levels(source: &Source, options: &ReadOptions) -> usize {
    options.definitions.iter().chain([source]).map(|source| source.text().len()).sum()
}

fn read_expression(dialect: &dyn Dialect, text: &Text<'_>, options: &ReadOptions) -> Report<Reading> {
    let mut diagnostics = Vec::new();
    let reading = dialect.read_expression(text, options, &mut diagnostics);
    if !diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics.extend(reading.as_ref().and_then(|reading| reading.expr.validate().err()));
    }
    Report::new(Some(dialect.name()), reading, diagnostics, text.source())
}

fn not_json(span: Span) -> Diagnostic {
    Diagnostic::warning(span, "this is spelt as in JavaScript or Python, so a renderer would refuse the file")
        .with_help("that is right for code; for a file, `isogloss convert` writes it as JSON")
}

/// For a call or a declaration that was copied along with its value, the text before the value.
fn code_around(source: &Source) -> Option<Diagnostic> {
    let (before, _) = source.text().split_once(['[', '{'])?;
    let (head, indent) = (before.trim(), before.len() - before.trim_start().len());
    let is_plain = |c: char| c.is_alphanumeric() || " _$.:=(,'\"-".contains(c);
    let what = match head.chars().last().filter(|_| head.chars().all(is_plain))? {
        '(' | ',' if head.split('(').next()?.contains('.') && !head.starts_with('.') => "a call",
        '=' if !head.ends_with("==") => "an assignment",
        _ => return None,
    };
    let start = source.span().start() + indent;
    let error = Diagnostic::error(
        Span::new(start, start + head.len()),
        format!("this is {what}, and nothing is run"),
    );
    Some(error.with_help("give only the value, from its opening bracket to its closing one"))
}

/// A note that names the dialect taken, if another that recognises the style would give other results.
fn ambiguity(
    style: &StyleModel,
    taken: &dyn Dialect,
    rivals: &[(Evidence, &dyn Dialect)],
) -> Option<Diagnostic> {
    let (rival, span) = rivals.iter().find_map(|(_, rival)| Some((rival.name(), rival.contest(style)?)))?;
    let message = format!("read as {}; as {rival} this can give another result", taken.name());
    Some(
        Diagnostic::warning(span, message)
            .with_severity(Severity::Note)
            .with_help("name the dialect to choose"),
    )
}

/// Names the dialect beside the first error, if some sign made it win over another that could read the text.
fn name_the_guess(
    diagnostics: &mut [Diagnostic],
    (evidence, taken): (Evidence, &dyn Dialect),
    rivals: &[(Evidence, &dyn Dialect)],
    text: &Text<'_>,
    options: &ReadOptions,
) {
    let errors = |all: &[Diagnostic]| all.iter().filter(|it| it.is_error()).count();
    let (own, first) = (errors(diagnostics), diagnostics.iter_mut().find(|it| it.is_error()));
    let Some(first) = first.filter(|_| evidence > Evidence::Shape && text.as_json().is_some()) else {
        return;
    };
    let finds_fewer = |(evidence, rival): &&(Evidence, &dyn Dialect)| {
        let mut theirs = Vec::new();
        *evidence >= Evidence::Shape
            && rival.read_style(text, options, &mut theirs).is_some()
            && errors(&theirs) < own
    };
    let remark = match rivals.iter().find(finds_fewer) {
        Some((_, rival)) => {
            format!("; as {} it has fewer errors, so name that dialect if it is meant", rival.name())
        }
        None if rivals.iter().any(|(evidence, _)| *evidence >= Evidence::Shape) => {
            "; name the dialect if that is wrong".into()
        }
        None => return,
    };
    let help = first.help().map(|help| format!("{help}; ")).unwrap_or_default();
    *first = first.clone().with_help(format!("{help}the file was taken for {}{remark}", taken.name()));
}

/// How foreign the operators of a JSON expression are to `dialect`. A misspelt one counts less than an unknown one.
fn strangeness(dialect: &dyn Dialect, text: &Text<'_>) -> usize {
    let (known, mut names) = (dialect.operators(), Vec::new());
    if let Some(json) = text.as_json() {
        any_call(json, &mut |name, _| {
            names.push(name);
            names.len() == 200
        });
    }
    let weight = |name: &str| match dialect.is_json() {
        true if known.contains(&name) => 0,
        true if isogloss_core::nearest(name, known.iter().copied()).is_some() => 1,
        _ => 2,
    };
    names.into_iter().map(weight).sum()
}

fn undetected<T>(text: &Text<'_>, wanted: &str) -> Report<T> {
    let mut diagnostics = Vec::new();
    diagnostics.extend(code_around(text.source()));
    if diagnostics.is_empty() && (!text.opens_as_json() || text.read_json(&mut diagnostics).is_some()) {
        let error =
            Diagnostic::error(text.source().span(), format!("this is not {wanted} in any known dialect"));
        diagnostics.push(error.with_help(match text.source().text().trim_start() {
            "" => "the text is empty",
            fenced if fenced.starts_with("```") => "remove the Markdown fence (```) around it",
            _ => "name the dialect to see what it lacks",
        }));
    }
    Report::new(None, None, diagnostics, text.source())
}

fn check_limits(style: &StyleModel) -> Result<(), Diagnostic> {
    let mut operations = 0;
    for layer in &style.layers {
        let about_layer = |diagnostic: Diagnostic| diagnostic.about(format!("layer `{}`", layer.id));
        for expr in layer.expressions() {
            expr.validate().map_err(about_layer)?;
            operations += expr.size();
            if operations > MAX_STYLE_OPERATIONS {
                let message =
                    format!("the style expands to more than the limit of {MAX_STYLE_OPERATIONS} operations");
                return Err(about_layer(Diagnostic::error(expr.span(), message)));
            }
        }
    }
    Ok(())
}
