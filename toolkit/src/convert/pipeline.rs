//! From a source text to converted text and its notes.

use isogloss_core::ir::{Expr, Op};
use isogloss_core::limits::{MAX_NESTING, MAX_SOURCE_BYTES, MAX_WRITTEN_OPERATIONS};
use isogloss_core::style::{Extent, Layer, StyleModel};
use isogloss_core::{Diagnostic, Diagnostics, Source, stack};
use serde_json::Value as Json;

use super::conversion::Document;
use super::notes::{Fidelity, Notes, worst};
use super::validity::Validator;
use super::{
    ConditionLanguage, Conversion, ConvertOptions, NoteKind, Output, Strictness, leftovers, tile_data,
};
use crate::document::{assets, fixing, ids};
use crate::{Dialect, Ledger, ReadOptions, Registry, Role};

/// Output is read back to be sure that it is valid. At these sizes that is skipped, if the conversion is exact and far
/// from the limits, since it would take longer than converting. A larger text may have too many words.
const UNREAD_SIZES: std::ops::Range<usize> = 256 << 10..1_500_000;

impl Registry {
    /// Converts a lone expression, or the layers that were given in its place; a line of utilities stands for layers
    /// too. It fails only if the source is invalid or a dialect unknown.
    pub fn convert_expression(
        &self,
        source: &Source,
        options: &ConvertOptions,
    ) -> Result<Conversion, Diagnostics> {
        stack::with_all_levels(|| {
            let target = self.get(&options.to)?;
            if !options.keeps_to_values && self.stands_for_layers(source, &options.read, target) {
                return self.convert_style(source, options);
            }
            let report = self.read_expression(source, &options.read);
            let from = report.dialect.unwrap_or_default();
            let (reading, warnings) = report.into_result()?;
            let mut job = Job::new(source, from, target, warnings, options);

            let mut reread = options.read.clone().dialect(target.name());
            reread.definitions = None;
            if matches!(reread.role, Role::Unstated | Role::Utilities) && !job.notes.is_tidying {
                reread.role = Role::Expression;
            }
            let is_filter = reread.role == Role::Filter;
            let expr = if is_filter { without_fallback(&reading.expr) } else { &reading.expr };
            job.warnings.extend(fixing::unknown_options([expr], &options.config));
            let expr = fixing::with_given_values(expr, options);
            let output =
                job.notes.best_of(&expr, |expr, notes| target.write_expression(expr, &reread, notes));
            Ok(job.finish(output, self.conditions, |written| {
                self.read_expression(written, &reread).diagnostics
            }))
        })
    }

    /// Converts a whole style, theme or sheet, or some of its layers. It fails only if the source is invalid or a dialect unknown.
    pub fn convert_style(
        &self,
        source: &Source,
        options: &ConvertOptions,
    ) -> Result<Conversion, Diagnostics> {
        stack::with_all_levels(|| {
            let target = self.get(&options.to)?;
            let ledger = Ledger::recording();
            let mut reading = ReadOptions { ledger: ledger.clone(), ..options.read.clone() };
            reading.config.extend(options.config.clone());
            let report = self.read_style(source, &reading);
            let from = report.dialect.unwrap_or_default();
            let (mut style, warnings) = report.into_result()?;
            let validator = Validator::new(self, self.get(from)?, source, &style, options);
            let source_layers = style.layers.len();
            let mut job = Job::new(source, from, target, warnings, options);
            let Job { notes, warnings, .. } = &mut job;
            (notes.is_document, notes.is_from_json) = (true, self.get(from)?.is_json());
            notes.keeps_foreign_parts = target.carries_foreign_parts()
                && options.strictness != Strictness::Lossy
                && options.allow.is_empty();

            fixing::fix_settings(&mut style, options, notes, warnings);
            if !notes.is_tidying {
                style = self.get(from)?.to_common_style(style, source, notes);
            }
            if notes.allows(NoteKind::Mend) {
                ids::mend_repeated_ids(&mut style.layers, notes);
            }
            assets::relocate(&mut style, options, notes, warnings);
            notes.about(None, None);
            let is_transcribed =
                notes.is_from_json && !target.is_json() && style.passthrough.contains_key("version");
            if is_transcribed
                && notes.has_source_values()
                && !assets::are_relocated(options)
                && validator.faults_of_source().is_empty()
            {
                notes.valid_in = Some(from);
            }
            let mut output = target.write_style(&style, source, notes);
            validator.settle(output.as_mut(), &style, notes, warnings);
            // A text that is only laid out anew loses nothing.
            if !notes.is_tidying || target.is_json() {
                leftovers::report(ledger.take(), &style, output.as_ref(), notes);
            }
            notes.about(None, None);
            let output = in_shape_of(&style, output, source, notes);
            tile_data::drop_idle_conditions(&style, notes);

            let mut reread = options.read.clone().dialect(target.name());
            (reread.validate, reread.imports, reread.config) = Default::default();
            let is_routine =
                !target.is_json() && worst(&notes.list) == Fidelity::Exact && is_far_from_limits(&style);
            let has_moved = (!notes.is_tidying && target.is_json()) || assets::are_relocated(options);
            let is_tidying = notes.is_tidying && !target.is_json();
            let is_large = notes.is_vouched_for && source.text().len() >= UNREAD_SIZES.start;
            let (as_written, mut written) = (notes.as_written, None);
            let conversion = job.finish(output, self.conditions, |text| {
                if is_routine && (is_large || UNREAD_SIZES.contains(&text.text().len())) {
                    return Vec::new();
                }
                // A document that is only laid out anew has its includes where it had them.
                let report = self.read_style(
                    &if is_tidying { source.with_text(text.text()) } else { text.clone() },
                    &reread,
                );
                written = report.value;
                report.diagnostics
            });
            let document = Document { source_layers, common: style, written, as_written, has_moved };
            Ok(Conversion { document: Some(document.into()), ..conversion })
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

impl<'j> Job<'j> {
    fn new(
        source: &'j Source,
        from: &'static str,
        target: &'j dyn Dialect,
        warnings: Vec<Diagnostic>,
        options: &ConvertOptions,
    ) -> Job<'j> {
        let mut notes = Notes::under(options);
        notes.is_tidying = from == target.name();
        notes.fixed_inputs.clone_from(&options.inputs);
        Job { source, from, target, warnings, notes }
    }

    /// Withdraws an output that is too large, or that the target's own reader refuses.
    fn finish(
        mut self,
        mut output: Option<Output>,
        conditions: &ConditionLanguage,
        reread: impl FnOnce(&Source) -> Vec<Diagnostic>,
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
            to: name,
            output,
            notes,
            warnings: self.warnings,
            fixed_inputs: self.notes.fixed_inputs,
            strictness: self.notes.strictness,
            allowed: self.notes.allowed,
            document: None,
        }
    }
}

/// A list of one layer as that layer or its properties again, if the source was that; and as no output, if it is empty.
fn in_shape_of(
    style: &StyleModel,
    output: Option<Output>,
    source: &Source,
    notes: &mut Notes,
) -> Option<Output> {
    match output {
        Some(Output::Json(Json::Array(layers))) if layers.is_empty() => {
            notes.add(NoteKind::Layer, source.span(), "no layer is left to write");
            None
        }
        Some(Output::Json(Json::Array(mut layers))) if layers.len() == 1 && style.extent == Extent::Layer => {
            layers.pop().map(Output::Json)
        }
        Some(Output::Json(Json::Array(layers)))
            if layers.len() == 1 && style.extent == Extent::Properties =>
        {
            let sections =
                ["layout", "paint"].into_iter().filter_map(|key| layers[0][key].as_object().cloned());
            Some(Output::Json(Json::Object(sections.flatten().collect())))
                .filter(|it| *it != Output::Json(serde_json::json!({})))
        }
        other => other,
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

/// An expression that `dialect` has read, written again for a document in that dialect; `None` if that would lose anything.
pub fn restate(dialect: &dyn Dialect, expr: &Expr, options: &ReadOptions) -> Option<Output> {
    losslessly(|notes| dialect.write_expression(expr, options, notes))
}

/// What `write` gives for a document in the dialect that it was read in; `None` if that would lose anything.
pub fn losslessly<T>(write: impl FnOnce(&mut Notes) -> Option<T>) -> Option<T> {
    let mut notes = Notes::new(Strictness::Faithful);
    (notes.is_tidying, notes.is_document) = (true, true);
    write(&mut notes).filter(|_| worst(&notes.list) <= Fidelity::Conditional)
}
