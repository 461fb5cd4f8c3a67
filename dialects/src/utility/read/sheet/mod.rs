//! A sheet as a style.
//!
//! A layer with a `type` is MapLibre's: its kind, properties and passthrough are just what MapLibre's reader would give.
//! Any other has the kind [`LAYER_KIND`] or [`BACKGROUND_KIND`], and the properties of the [vocabulary](crate::utility::vocabulary).
//! A length that is not in pixels has a second property, such as `size-unit`.
//!
//! The style's passthrough has the keys of `map` blocks, `sources` as they are written, and `layers`, in the sheet's
//! order. What is not evaluated is listed as text under [`KEPT`]: statements in the style's passthrough, utilities and
//! settings in a layer's.

mod cascade;
mod layer;
mod second;
pub(in crate::utility) mod sources;
mod stack;
mod utilities;
pub(crate) mod words;

use isogloss_core::color::ColorSyntax;
use isogloss_core::ir::{Expr, Op};
use isogloss_core::json::serde_number;
use isogloss_core::style::{Extent, Layer, Passthrough, Reach, StyleModel};
use isogloss_core::{Diagnostic, Span, Type, Value};
use isogloss_grammar::utility::{
    self as syntax, Block, BlockKind, ExprKind, Item, Name, Statement, StatementKind,
};
use isogloss_toolkit::messages::{name_subject, subject};
use isogloss_toolkit::rewrites::colors::spelling;
use isogloss_toolkit::{NoteKind, ReadOptions};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value as Json;

pub(crate) use self::layer::KEYS;
use self::utilities::Collector;
pub(crate) use self::utilities::fraction;
use super::expression::{ExpressionReader, Version, span_of};
use crate::json_style::read::state_defaults;

/// The kind of a layer that has no `type`.
pub(crate) const LAYER_KIND: &str = "utility";
/// The kind of a `background` block.
pub(crate) const BACKGROUND_KIND: &str = "utility-background";
/// The key of a passthrough under which the text of what is not evaluated is listed.
pub(crate) const KEPT: &str = "utility:unevaluated";
/// What the layer of a lone line is called in rows and messages.
const LINE_ID: &str = "utilities";

pub(super) struct SheetReader<'s> {
    pub(super) expressions: ExpressionReader<'s>,
    /// Named blocks, by keyword and name.
    blocks: FxHashMap<(&'static str, &'s str), &'s Block>,
    /// The names of the presets and styles that are being applied.
    applying: Vec<syntax::Span>,
    /// Where the names of those that were applied start.
    applied: FxHashSet<usize>,
    /// The constant or function whose value stands at a place.
    pub(super) names: FxHashMap<Span, String>,
    /// Where each setting stands, by the part of a style that it is in, the name of its block, and its key.
    places: FxHashMap<(&'static str, String, String), Span>,
    has_imports: bool,
    has_sources: bool,
    is_sheet: bool,
    validates: bool,
}

fn settings(block: &Block) -> impl Iterator<Item = (&Name, &syntax::Expr)> {
    block.items.iter().filter_map(|item| {
        if let Item::Setting { key, value, .. } = item { Some((key, value)) } else { None }
    })
}

fn print_setting(key: &Name, value: &syntax::Expr) -> String {
    format!("{}: ({})", key.text, syntax::print_expression(value))
}

impl<'s> SheetReader<'s> {
    pub(super) fn new(options: &'s ReadOptions) -> Self {
        let (blocks, applying, applied, names, places) = Default::default();
        let expressions = ExpressionReader::new(options);
        SheetReader {
            expressions,
            blocks,
            applying,
            applied,
            names,
            places,
            has_imports: false,
            has_sources: false,
            is_sheet: false,
            validates: options.validate,
        }
    }

    /// Takes in the names that the statements declare.
    pub(super) fn declare(&mut self, statements: &'s [Statement]) {
        for statement in statements {
            match &statement.kind {
                StatementKind::Function(function) => {
                    if let Some(default) = function.parameters.iter().find_map(|it| it.default.as_ref()) {
                        self.expressions.needs_second_version(default.span, "a parameter's default");
                    }
                    if function.is_short {
                        self.expressions.extension(function.name.span, "a function without braces");
                    }
                    self.expressions.define_function(function)
                }
                StatementKind::Param(binding) => {
                    self.expressions.needs_second_version(binding.name.span, "`param`")
                }
                StatementKind::For(each) => {
                    self.expressions.needs_second_version(each.names[0].span, "`for`")
                }
                StatementKind::Block(block) if !block.parameters.is_empty() => {
                    self.expressions.needs_second_version(block.name.span, "a preset with parameters")
                }
                StatementKind::Import(names, _) => {
                    self.has_imports = true;
                    names.iter().for_each(|name| self.expressions.import_name(name));
                }
                StatementKind::Block(block) if block.kind.is_named() => {
                    self.has_sources |= block.kind == BlockKind::Source;
                    let is_repeated =
                        self.blocks.insert((block.kind.keyword(), &block.name.text), block).is_some();
                    if is_repeated
                        && matches!(block.kind, BlockKind::Preset | BlockKind::Style | BlockKind::Source)
                    {
                        self.expressions.repeated(block.kind.keyword(), &block.name);
                    } else if is_repeated && self.validates {
                        let message = format!(
                            "an earlier {} is also called `{}`",
                            block.kind.keyword(),
                            block.name.text
                        );
                        self.expressions.report(
                            Diagnostic::warning(span_of(block.name.span), message)
                                .with_help("rename one of the two"),
                        );
                    }
                }
                _ => {}
            }
        }
        for statement in statements {
            if let StatementKind::Let(binding) = &statement.kind {
                self.about(
                    || subject("let", &binding.name.text),
                    |reader| reader.expressions.define_variable(binding),
                );
            }
        }
        for statement in statements {
            if let StatementKind::Function(function) = &statement.kind {
                self.about(
                    || subject("fn", &function.name.text),
                    |reader| reader.expressions.check_function(function),
                );
            }
        }
    }

    /// A lone line of utilities, as an object of their values.
    pub(super) fn utilities(&mut self, items: &[Item], span: Span) -> Expr {
        let (mut collector, mut keys, mut values) = (Collector::new(None), Vec::new(), Vec::new());
        for item in items {
            match item {
                Item::Setting { key, value, .. } if key.text == "filter" => {
                    keys.push(key.text.clone());
                    values.push(self.expressions.converted(value, &Type::Boolean));
                }
                _ => self.item(item, &mut collector),
            }
        }
        for resolved in self.resolved(collector.stack, &mut Layer::default()) {
            keys.push(resolved.entry.property.to_owned());
            values.push(resolved.expr);
            if !resolved.unit.is_empty() {
                keys.push(format!("{}-unit", resolved.entry.property));
                values.push(Expr::literal(resolved.unit, span));
            }
        }
        Expr::new(Op::MakeObject(keys.into()), values, span)
    }

    /// A lone line of utilities, as a layer that is offered every feature.
    pub(super) fn line(&mut self, items: Vec<Item>, span: Span) -> StyleModel {
        let mut layer = self.layer(&Block::new(BlockKind::Layer, LINE_ID, items), &[], span);
        layer.reach = Reach::Everything;
        layer.passthrough.shift_remove("id");
        let mut style = StyleModel::default();
        (style.layers, style.extent) = (vec![layer], Extent::Layers);
        style
    }

    pub(super) fn sheet(&mut self, statements: &'s [Statement]) -> StyleModel {
        self.is_sheet = true;
        self.declare(statements);
        let (mut style, mut kept) = (StyleModel::default(), Vec::new());
        for statement in statements {
            let is_kept = match &statement.kind {
                StatementKind::Version(format, version) => self.version(format, version, statement.span),
                StatementKind::Import(_, path) => {
                    let warning = Diagnostic::warning(
                        span_of(statement.span),
                        format!("the import of `{path}` is not loaded"),
                    );
                    self.expressions.report(
                        warning.with_help("what it declares is not evaluated; copy that into this sheet"),
                    );
                    true
                }
                StatementKind::Block(block) => self.about(
                    || title(block),
                    |reader| reader.block(block, span_of(statement.span), &mut style),
                ),
                _ => false,
            };
            kept.extend(is_kept.then(|| syntax::print_statement(statement)));
        }
        self.check_unapplied(statements);
        style = self.finish(style);
        if !kept.is_empty() {
            style.passthrough.insert(KEPT.into(), kept.into());
        }
        style
    }

    /// Adds to `style` what follows from all its blocks.
    pub(super) fn finish(&self, mut style: StyleModel) -> StyleModel {
        style.passthrough.entry("layers").or_insert(Json::Null);
        style.global_state = state_defaults(&style.passthrough);
        style
    }

    /// Returns whether the statement is to be kept as text.
    fn version(&mut self, format: &str, version: &str, span: syntax::Span) -> bool {
        if format == "sheet" {
            self.expressions.extension(span, "the line `sheet`");
            if version != "1" {
                let error = Diagnostic::error(
                    span_of(span),
                    format!("this sheet is of version {version}, but only 1 and 2 can be read"),
                );
                self.expressions.report(error.with_help("use a newer isogloss"));
            }
        }
        format != "sheet"
    }

    /// Returns whether the block is to be kept as text.
    pub(super) fn block(&mut self, block: &Block, span: Span, style: &mut StyleModel) -> bool {
        match block.kind {
            BlockKind::Layer | BlockKind::Background => {
                style.passthrough.entry("layers").or_insert(Json::Null);
                let layer = self.layer(block, &[], span);
                style.layers.push(layer);
            }
            BlockKind::Source => {
                self.note_places(block, ("sources", &block.name.text));
                let source = self.members(block);
                style.sources.extend(sources::read(&block.name.text, &source, span));
                if let Json::Object(sources) =
                    style.passthrough.entry("sources").or_insert(Passthrough::new().into())
                {
                    sources.insert(block.name.text.clone(), source.into());
                }
            }
            BlockKind::Map => self.map(block, &mut style.passthrough),
            BlockKind::Keyframes | BlockKind::Symbol => {
                settings(block).for_each(|(_, value)| _ = self.expressions.whole(value, None));
                let mut collector = Collector::new(None);
                block
                    .items
                    .iter()
                    .filter(|item| matches!(item, Item::Frame(..) | Item::Utilities(_)))
                    .for_each(|item| self.item(item, &mut collector));
                let message = format!("a `{}` block is kept, but not evaluated", block.kind.keyword());
                self.expressions.report(Diagnostic::warning(span_of(block.name.span), message));
                return true;
            }
            BlockKind::Style | BlockKind::Preset => {}
        }
        false
    }

    fn map(&mut self, block: &Block, root: &mut Passthrough) {
        self.expressions.extension(block.name.span, "a `map` block");
        self.note_places(block, ("map", ""));
        for (key, _) in settings(block) {
            if key.text == "layers" || key.text == KEPT || root.contains_key(&key.text) {
                let error = Diagnostic::error(
                    span_of(key.span),
                    format!("`{}` is set elsewhere in the sheet", key.text),
                );
                self.expressions.report(error);
            }
        }
        root.extend(self.members(block));
    }

    /// Finds the faults of the presets and styles that no layer uses.
    fn check_unapplied(&mut self, statements: &[Statement]) {
        for statement in statements {
            if let StatementKind::Block(
                block @ Block { kind: BlockKind::Preset | BlockKind::Style, name, .. },
            ) = &statement.kind
                && !self.applied.contains(&name.span.start)
            {
                let unused = || format!("left out, since no layer applies it: `{}`", name.text);
                self.expressions.ledger.leave_out(NoteKind::Remark, span_of(statement.span), unused);
                self.about(
                    || title(block),
                    |reader| {
                        reader.apply(block.kind, &name.text, span_of(name.span), &mut Collector::new(None))
                    },
                );
            }
        }
    }

    fn members(&mut self, block: &Block) -> Passthrough {
        for item in &block.items {
            if let Item::Utilities(utilities) = item {
                let span = utilities.first().map_or(block.name.span, |first| first.span);
                let error = Diagnostic::error(
                    span_of(span),
                    format!("a `{}` block has no utilities", block.kind.keyword()),
                );
                self.expressions.report(error.with_help("move them into a layer"));
            }
        }
        settings(block).map(|(key, value)| (key.text.clone(), self.data(value))).collect()
    }

    /// A value that is carried along as JSON. A bare word that is no variable is a string.
    fn data(&mut self, node: &syntax::Expr) -> Json {
        match &node.kind {
            ExprKind::Text(text) => text.as_str().into(),
            ExprKind::Color(name) => crate::utility::palette::swatch(name).unwrap_or(name).into(),
            ExprKind::Name(word)
                if !["true", "false", "null"].contains(&&**word) && !self.expressions.has_variable(word) =>
            {
                word.as_str().into()
            }
            ExprKind::Array(items) => items.iter().map(|item| self.data(item)).collect(),
            ExprKind::Object(members) => {
                members.iter().map(|(key, value)| (key.text.clone(), self.data(value))).collect()
            }
            // A float would round a long identifier.
            ExprKind::Number(digits) if let Ok(whole) = digits.parse::<u64>() => whole.into(),
            _ => {
                let is_second = self.expressions.version == Version::Second;
                let as_json = |value: Value<'_>| match value {
                    Value::Number(number) => Some(serde_number(number)),
                    Value::Color(color) if is_second => spelling(color, ColorSyntax::Css4).map(Json::from),
                    other => Some(other.to_json()),
                };
                self.expressions.constant(node, "a value", as_json).unwrap_or_default()
            }
        }
    }

    fn undeclared(&self, kind: BlockKind, name: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::error(span, format!("the sheet has no {} `{name}`", kind.keyword()));
        let others = self.blocks.keys().take(if self.expressions.may_suggest() { 5000 } else { 0 });
        error.suggesting(name, others.filter(|key| key.0 == kind.keyword()).map(|key| key.1))
    }

    /// Names the subject of what `read` reports.
    fn about<T>(&mut self, subject: impl Fn() -> String, read: impl FnOnce(&mut Self) -> T) -> T {
        let first = self.expressions.diagnostics.len();
        let result = read(self);
        name_subject(&mut self.expressions.diagnostics[first..], subject);
        result
    }
}

fn title(block: &Block) -> String {
    if block.kind.is_named() {
        subject(block.kind.keyword(), &block.name.text)
    } else {
        block.name.text.clone()
    }
}
