//! From a source text to converted text and its notes.

use isogloss_core::ir::{Expr, Op};
use isogloss_core::limits::{MAX_NESTING, MAX_SOURCE_BYTES, MAX_WRITTEN_OPERATIONS};
use isogloss_core::style::{Layer, StyleModel};
use isogloss_core::{Diagnostic, Diagnostics, Object, Source, stack};

use super::notes::{Fidelity, Note, Notes, worst};
use super::{ConditionLanguage, Output};
use crate::{Dialect, ReadOptions, Registry, Role};

/// Output is read back to be sure that it is valid. Past this size that is skipped, if the conversion is exact and far
/// from the limits, since it would take longer than converting.
const MAX_ROUTINE_REREAD: usize = 256 << 10;

/// What a user accepts of a conversion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strictness {
    /// Only what is exact, even if it is longer.
    Exact,
    /// What is exact or conditional.
    #[default]
    Faithful,
    /// Also what is approximate or left out.
    Lossy,
}

/// How to convert.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// The name of the dialect to write.
    pub to: String,
    /// How to read the source. A lone expression has the same role and type in the target.
    pub read: ReadOptions,
    /// What is accepted.
    pub strictness: Strictness,
    /// Values at which to fix the source's configuration options.
    pub config: Object,
}

impl ConvertOptions {
    /// Converts to the dialect called `to`, from a detected one, accepting conditions.
    pub fn to(to: impl Into<String>) -> ConvertOptions {
        ConvertOptions {
            to: to.into(),
            read: ReadOptions::new(),
            strictness: Strictness::default(),
            config: Object::new(),
        }
    }

    /// Says how to read the source.
    pub fn reading(mut self, read: ReadOptions) -> ConvertOptions {
        self.read = read;
        self
    }

    /// Says what is accepted.
    pub fn strictness(mut self, strictness: Strictness) -> ConvertOptions {
        self.strictness = strictness;
        self
    }
}

/// Converted text, and all that changed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conversion {
    /// The dialect that the source was read in.
    pub from: &'static str,
    /// The result, if there is one. It may be worse than was asked for: see [`Conversion::accepted`].
    pub output: Option<Output>,
    /// What changed, in the order of the source.
    pub notes: Vec<Note>,
    /// What was doubtful in the source.
    pub warnings: Vec<Diagnostic>,
    strictness: Strictness,
    common_style: Option<StyleModel>,
}

impl Conversion {
    /// The worst level among the notes.
    pub fn fidelity(&self) -> Fidelity {
        worst(&self.notes)
    }

    /// For a whole document, what the writer was given: see [`Dialect::to_common_style`]. Each of its layers has the
    /// span of the rule that it came from.
    pub fn common_style(&self) -> Option<&StyleModel> {
        self.common_style.as_ref()
    }

    /// The output, if it is as faithful as was asked for.
    pub fn accepted(&self) -> Option<&Output> {
        let limit = match self.strictness {
            Strictness::Exact => Fidelity::Exact,
            Strictness::Faithful => Fidelity::Conditional,
            Strictness::Lossy => Fidelity::Unsupported,
        };
        self.output.as_ref().filter(|_| self.fidelity() <= limit)
    }
}

impl Registry {
    /// Converts a lone expression. It fails only if the source is invalid or a dialect unknown.
    pub fn convert_expression(
        &self,
        source: &Source,
        options: &ConvertOptions,
    ) -> Result<Conversion, Diagnostics> {
        stack::with_all_levels(|| {
            let target = self.get(&options.to)?;
            let report = self.read_expression(source, &options.read);
            let from = report.dialect.unwrap_or_default();
            let (reading, warnings) = report.into_result()?;
            let mut notes = Notes::new(options.strictness);
            notes.is_tidying = from == target.name();

            let mut reread = options.read.clone().dialect(target.name());
            reread.definitions = None;
            if matches!(reread.role, Role::Unstated | Role::Utilities) && !notes.is_tidying {
                reread.role = Role::Expression;
            }
            let is_filter = reread.role == Role::Filter;
            let expr = if is_filter { without_fallback(&reading.expr) } else { &reading.expr };
            let expr = with_config(expr, &options.config);
            let output = notes.best_of(&expr, |expr, notes| target.write_expression(expr, &reread, notes));
            let job = Job { source, from, target, warnings, notes };
            Ok(job.finish(output, self.conditions, |written| {
                self.read_expression(written, &reread).diagnostics
            }))
        })
    }

    /// Converts a whole style, theme or sheet. It fails only if the source is invalid or a dialect unknown.
    pub fn convert_style(
        &self,
        source: &Source,
        options: &ConvertOptions,
    ) -> Result<Conversion, Diagnostics> {
        stack::with_all_levels(|| {
            let target = self.get(&options.to)?;
            let report = self.read_style(source, &options.read);
            let from = report.dialect.unwrap_or_default();
            let (mut style, warnings) = report.into_result()?;
            let mut notes = Notes::new(options.strictness);
            (notes.is_tidying, notes.is_document) = (from == target.name(), true);

            fix_config(&mut style, &options.config);
            if !notes.is_tidying {
                style = self.get(from)?.to_common_style(style, source, &mut notes);
            }
            notes.about(None, None);
            let output = target.write_style(&style, source, &mut notes);
            notes.about(None, None);
            let mut reread = options.read.clone().dialect(target.name());
            reread.validate = false;
            let is_routine =
                !target.is_json() && worst(&notes.list) == Fidelity::Exact && is_far_from_limits(&style);
            let job = Job { source, from, target, warnings, notes };
            let conversion = job.finish(output, self.conditions, |written| {
                match is_routine && written.text().len() > MAX_ROUTINE_REREAD {
                    true => Vec::new(),
                    false => self.read_style(written, &reread).diagnostics,
                }
            });
            Ok(Conversion { common_style: Some(style), ..conversion })
        })
    }
}

struct Job<'j> {
    source: &'j Source,
    from: &'static str,
    target: &'j dyn Dialect,
    warnings: Vec<Diagnostic>,
    notes: Notes,
}

impl Job<'_> {
    /// Withdraws an output that is too large, or that the target's own reader refuses.
    fn finish(
        mut self,
        mut output: Option<Output>,
        conditions: &ConditionLanguage,
        reread: impl Fn(&Source) -> Vec<Diagnostic>,
    ) -> Conversion {
        let name = self.target.name();
        let refusal = match output.as_ref().map(Output::to_string) {
            None if worst(&self.notes.list) < Fidelity::Unsupported => {
                Some(format!("`{name}` cannot write this"))
            }
            None => None,
            Some(text) if text.len() > MAX_SOURCE_BYTES => {
                Some(format!("the output would be larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20))
            }
            Some(text) => reread(&Source::new(self.source.name(), text))
                .into_iter()
                .find(Diagnostic::is_error)
                .map(|error| {
                    let subject = error.subject().map(|subject| format!("{subject}: ")).unwrap_or_default();
                    format!("{name} does not allow this here: {subject}{}", error.message())
                }),
        };
        if let Some(reason) = refusal {
            self.notes.unsupported(self.source.span(), reason);
            output = None;
        }
        let mut notes = conditions.spell_out(self.notes.list, self.notes.is_document);
        notes.iter_mut().for_each(|note| note.diagnostic = note.diagnostic.clone().in_source(self.source));
        notes.sort_by_key(|note| note.diagnostic.span().start());
        Conversion {
            from: self.from,
            output,
            notes,
            warnings: self.warnings,
            strictness: self.notes.strictness,
            common_style: None,
        }
    }
}

fn is_far_from_limits(style: &StyleModel) -> bool {
    let mut exprs = style.layers.iter().flat_map(Layer::expressions);
    exprs.all(|expr| expr.depth() < MAX_NESTING / 4 && expr.size() < MAX_WRITTEN_OPERATIONS)
}

/// A filter without the wrapper that makes a failure false, since every dialect's filters do that by themselves.
fn without_fallback(filter: &Expr) -> &Expr {
    match (filter.op(), filter.args()) {
        (Op::Assert(_) | Op::Coalesce, [attempt, otherwise])
            if *attempt.op() == Op::Attempt && otherwise.as_literal() == Some(&false.into()) =>
        {
            &attempt.args()[0]
        }
        _ => filter,
    }
}

fn with_config(expr: &Expr, config: &Object) -> Expr {
    if config.is_empty() {
        return expr.clone();
    }
    expr.rewrite(&mut |node| match node.op() {
        Op::Config(name) if let Some(value) = config.get(&**name) => node.sibling(value.borrowed()),
        _ => node,
    })
}

fn fix_config(style: &mut StyleModel, config: &Object) {
    for layer in &mut style.layers {
        let exprs = layer.properties.iter_mut().map(|property| &mut property.expr);
        exprs
            .chain(&mut layer.filter)
            .chain(&mut layer.visibility)
            .for_each(|expr| *expr = with_config(expr, config));
    }
}

/// An expression that `dialect` has read, written again in that dialect; `None` if that would lose anything.
pub fn restate(dialect: &dyn Dialect, expr: &Expr, options: &ReadOptions) -> Option<Output> {
    let mut notes = Notes::new(Strictness::Faithful);
    notes.is_tidying = true;
    dialect
        .write_expression(expr, options, &mut notes)
        .filter(|_| worst(&notes.list) <= Fidelity::Conditional)
}
