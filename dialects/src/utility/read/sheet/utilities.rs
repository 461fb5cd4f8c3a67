//! Utilities and the settings that stand for them, with modifiers, presets and named styles.

use isogloss_core::build::{has_outputs, outputs, unnamed};
use isogloss_core::color::{Color, ColorSyntax};
use isogloss_core::ir::{Expr, Math, Op, Relation};
use isogloss_core::{Diagnostic, Severity, Span, Type, Value};
use isogloss_grammar::utility::{
    self as syntax, Argument, BlockKind, Call, ExprKind, Item, Modifier, Name, Utility, print_utilities,
};
use isogloss_toolkit::NoteKind;

use super::stack::{Stack, When};
use super::{SheetReader, words};
use crate::utility::operators::coerce::{self, Mode};
use crate::utility::read::expression::{UNITS, Version, span_of};
use crate::utility::vocabulary::{self, Entry, Kind};

/// How many parts of an expression a utility counts for, against the limit on what presets expand to.
const UTILITY_WEIGHT: usize = 8;

/// Collects the values that a layer's utilities give.
pub(super) struct Collector<'t> {
    /// The layer's MapLibre type, if it has one.
    pub(super) layer_type: Option<&'t str>,
    pub(super) stack: Stack,
    pub(super) when: When,
}

impl<'t> Collector<'t> {
    pub(super) fn new(layer_type: Option<&'t str>) -> Self {
        Collector { layer_type, stack: Stack::default(), when: When::default() }
    }
}

impl<'s> SheetReader<'s> {
    pub(super) fn utility(&mut self, utility: &Utility, collector: &mut Collector<'_>) {
        let outer = (collector.when.conditions.len(), collector.when.zoom);
        let is_second = self.expressions.version == Version::Second;
        for modifier in &utility.modifiers {
            match (modifier.zoom(), modifier) {
                (Some(zoom), _) => collector.when.zoom = Some(zoom),
                (_, Modifier::Name(name)) => collector
                    .when
                    .conditions
                    .push(Expr::property(&name.text, span_of(name.span)).then(Op::Truthy)),
                (_, Modifier::Condition(condition)) if is_second => {
                    collector.when.conditions.push(coerce::truthy(self.expressions.whole(condition, None)))
                }
                (_, Modifier::Condition(condition)) => {
                    self.expressions.needs_second_version(condition.span, "a condition as a modifier")
                }
            }
        }
        if is_second && utility.modifiers.iter().filter_map(Modifier::zoom).count() > 1 {
            let error = Diagnostic::error(span_of(utility.span), "this value has two zooms as modifiers");
            self.expressions.report(error.with_help("remove one, here or where its preset is applied"));
        } else if !is_second && collector.when.zoom.is_some() && !collector.when.conditions.is_empty() {
            let error = Diagnostic::error(
                span_of(utility.span),
                "a utility cannot have both a zoom and a property as modifiers",
            );
            self.expressions.report(error.with_help("use `interpolate(zoom, …)` in brackets"));
        }
        if !self.unmodified(utility, collector) {
            collector.stack.kept.push(print_utilities(std::slice::from_ref(utility)));
        }
        collector.when.conditions.truncate(outer.0);
        collector.when.zoom = outer.1;
    }

    /// Returns whether the utility is evaluated.
    fn unmodified(&mut self, utility: &Utility, collector: &mut Collector<'_>) -> bool {
        let (word, span) = (utility.name.text.as_str(), span_of(utility.span));
        let (nodes, unit) = match &utility.argument {
            Argument::Bound(nodes, unit) => (&nodes[..], unit.as_ref()),
            Argument::Given(_) => {
                self.expressions.needs_second_version(utility.span, "a preset with parameters");
                return true;
            }
            other => (other.values(), None),
        };
        let is_evaluated = match (nodes, word.split_once('-')) {
            ([], Some(("apply", name))) => return self.apply(BlockKind::Preset, name, span, collector),
            (_, Some(("animation", rest))) if self.expressions.version == Version::First => {
                self.animation(rest, span)
            }
            ([], _) => self.static_utility(&utility.name, collector),
            _ => match vocabulary::entry(word, collector.layer_type) {
                Some(entry) => self.bound(entry, &utility.name, nodes, unit, collector),
                None => self.unknown(&utility.name, "utility", collector.layer_type),
            },
        };
        if !is_evaluated {
            nodes.iter().for_each(|node| _ = self.expressions.whole(node, None));
        }
        is_evaluated
    }

    fn static_utility(&mut self, word: &Name, collector: &mut Collector<'_>) -> bool {
        let Some((entry, value, unit)) = words::read(&word.text, collector.layer_type, span_of(word.span))
        else {
            return self.unknown(word, "utility", collector.layer_type);
        };
        if matches!(entry.kind, Kind::Font) && !self.is_font(word) {
            return true;
        }
        let (entry, value) = self.finished(entry, value, true);
        self.set(entry, word, value, unit, collector);
        true
    }

    /// Warns of a `label-font-…` that hardly names a font, and returns whether to take it for one.
    fn is_font(&mut self, word: &Name) -> bool {
        const OPERATORS: [&str; 8] = ["case", "match", "step", "literal", "coalesce", "get", "let", "config"];
        const GENERIC: [&str; 4] = ["serif", "sans-serif", "monospace", "system-ui"];
        let (name, span) = (word.text.trim_start_matches("label-font-"), span_of(word.span));
        if OPERATORS.contains(&name) {
            let warning = Diagnostic::warning(
                span,
                format!("`{name}` is no font, but what X-GIS's converter leaves of an expression"),
            );
            self.expressions.report(
                warning.with_help("name a family, or choose one: `label-font-[… ? [\"A\"] : [\"B\"]]`"),
            );
            self.expressions.ledger.leave_out(NoteKind::Text, span, || {
                format!("left out, since it names no font: `{}`", word.text)
            });
            return false;
        }
        if name.starts_with(|c: char| c.is_ascii_lowercase()) && !GENERIC.contains(&name) {
            let warning = Diagnostic::warning(
                span,
                format!("this is taken for a font called `{}`", name.replace('-', " ")),
            );
            self.expressions.report(
                warning.with_help("if it is one, spell it with its capitals, as a server of glyphs needs it"),
            );
        }
        true
    }

    fn animation(&mut self, rest: &str, span: Span) -> bool {
        let is_timing =
            ["duration", "delay", "ease", "infinite"].contains(&rest.split('-').next().unwrap_or_default());
        if !is_timing {
            let warning = match self.blocks.contains_key(&("keyframes", rest)) || self.has_imports {
                true => Diagnostic::warning(span, "animations are kept, but not evaluated"),
                false => self.undeclared(BlockKind::Keyframes, rest, span).with_severity(Severity::Warning),
            };
            self.expressions.report(warning);
        }
        false
    }

    /// Reports a name that is no utility, and returns false.
    pub(super) fn unknown(&mut self, word: &Name, what: &str, layer_type: Option<&str>) -> bool {
        let mut diagnostic = Diagnostic::error(span_of(word.span), format!("unknown {what} `{}`", word.text));
        if self.expressions.may_suggest() {
            diagnostic = words::advise(diagnostic, &word.text, layer_type);
            if what == "setting" {
                diagnostic = diagnostic.suggesting(&word.text, super::layer::KEYS);
            }
        }
        // Only a warning in X-GIS's own layers: it ignores unknown utilities, and newer versions may know this one.
        let can_do_without = self.is_sheet && layer_type.is_none();
        self.expressions.report(if can_do_without {
            diagnostic.with_severity(Severity::Warning)
        } else {
            diagnostic
        });
        false
    }

    /// Applies a preset or a named style. Returns whether the sheet has it.
    pub(super) fn apply(
        &mut self,
        kind: BlockKind,
        name: &str,
        span: Span,
        collector: &mut Collector<'_>,
    ) -> bool {
        let Some(&block) = self.blocks.get(&(kind.keyword(), name)) else {
            let error = self.undeclared(kind, name, span);
            self.expressions.report(if self.has_imports {
                error.with_severity(Severity::Warning)
            } else {
                error
            });
            return false;
        };
        if self.applying.contains(&block.name.span) {
            let error =
                Diagnostic::error(span, format!("`{name}` applies itself, directly or through others"));
            self.expressions.report(error);
            return true;
        }
        let weight = |item: &Item| {
            if let Item::Utilities(all) = item {
                all.len() * (UTILITY_WEIGHT + collector.when.conditions.len())
            } else {
                1
            }
        };
        if self.expressions.begin_expansion(span, block.items.iter().map(weight).sum()) {
            self.applying.push(block.name.span);
            self.applied.insert(block.name.span.start);
            block.items.iter().for_each(|item| self.item(item, collector));
            self.applying.pop();
            self.expressions.end_expansion();
        }
        true
    }

    /// A line of utilities, or a setting that gives a value.
    pub(super) fn item(&mut self, item: &Item, collector: &mut Collector<'_>) {
        match item {
            Item::Utilities(utilities) | Item::Frame(_, utilities) => {
                utilities.iter().for_each(|utility| self.utility(utility, collector))
            }
            Item::Setting { key, value, .. } => self.setting(key, value, collector),
            Item::Element(..) => {}
        }
    }

    fn setting(&mut self, key: &Name, node: &syntax::Expr, collector: &mut Collector<'_>) {
        let is_evaluated = match (key.text.as_str(), &node.kind) {
            ("style", ExprKind::Name(name) | ExprKind::Text(name)) => {
                self.apply(BlockKind::Style, name, span_of(node.span), collector)
            }
            ("visible", ExprKind::Name(flag)) if flag == "true" || flag == "false" => {
                let text = if flag == "true" { "visible" } else { "hidden" }.to_owned();
                self.static_utility(&Name { text, span: node.span }, collector)
            }
            _ => match vocabulary::entry(&key.text, collector.layer_type) {
                Some(entry) => self.bound(entry, key, std::slice::from_ref(node), None, collector),
                None => self.unknown(key, "setting", collector.layer_type),
            },
        };
        if !is_evaluated {
            self.expressions.whole(node, None);
            collector.stack.kept.push(super::print_setting(key, node));
        }
    }

    fn bound(
        &mut self,
        entry: Entry,
        name: &Name,
        nodes: &[syntax::Expr],
        unit: Option<&Name>,
        collector: &mut Collector<'_>,
    ) -> bool {
        let (ty, words) = (entry.kind.ty(), entry.kind.words());
        self.expressions.units.clear();
        let rewritten = match nodes {
            [syntax::Expr { kind: ExprKind::Name(word), span }] if words.contains(&word.as_str()) => {
                Some(syntax::Expr { kind: ExprKind::Text(word.clone()), span: *span })
            }
            [only] if ty.as_array().is_none() || !self.is_scalar(only) => None,
            _ => {
                self.expressions.extension(name.span, "an array without its own brackets");
                Some(syntax::Expr {
                    kind: ExprKind::Array(nodes.to_vec()),
                    span: nodes[0].span.to(nodes[nodes.len() - 1].span),
                })
            }
        };
        let node = rewritten.as_ref().unwrap_or(&nodes[0]);
        self.expressions.wants_color = matches!(entry.kind, Kind::Stroke) || ty == Type::Color;
        let outer = self.expressions.mode;
        // In a layer of X-GIS's own, `lenient` around a whole value also brings X-GIS's way of converting it.
        let node = match &node.kind {
            ExprKind::Call(Call { name, args, .. })
                if name.text == "lenient" && args.len() == 1 && collector.layer_type.is_none() =>
            {
                self.expressions.extension(name.span, "the function `lenient`");
                self.expressions.mode = Mode::Lenient;
                &args[0]
            }
            _ => node,
        };
        if matches!(entry.kind, Kind::Label) {
            self.expressions.expect_label(node);
        }
        let value = self.expressions.whole(node, Some(&ty).filter(|_| self.expressions.mode == Mode::Strict));
        self.expressions.wants_color = false;
        self.check_words(&value, &words);
        let (entry, value) = self.finished(entry, value, false);
        self.expressions.mode = outer;
        let unit = self.unit(unit, value.span());
        self.set(entry, name, value, unit, collector);
        true
    }

    /// Whether `node` is one item, in a place that takes a list.
    fn is_scalar(&mut self, node: &syntax::Expr) -> bool {
        match &node.kind {
            ExprKind::Text(_) | ExprKind::Number(_) => true,
            ExprKind::Array(_) => false,
            _ if self.expressions.version == Version::First => false,
            _ => matches!(self.expressions.whole(node, None).ty(), Type::String | Type::Number),
        }
    }

    fn set(
        &mut self,
        entry: Entry,
        name: &Name,
        value: Expr,
        unit: &'static str,
        collector: &mut Collector<'_>,
    ) {
        if matches!(entry.kind, Kind::MapLibre(..))
            && !(vocabulary::is_in_both(entry.property) && collector.layer_type.is_none())
            && entry.property != "visibility"
        {
            self.expressions.extension(name.span, format!("MapLibre's property `{}`", entry.property));
        }
        if collector.layer_type.is_some() && !["", "px", "deg"].contains(&unit) {
            let error = Diagnostic::error(value.span(), format!("MapLibre has no lengths in `{unit}`"));
            self.expressions.report(error.with_help("give the length in pixels"));
        }
        collector.stack.set(
            entry,
            value,
            if collector.layer_type.is_some() { "" } else { unit },
            &collector.when,
        );
    }

    /// The unit after the brackets, or else that of the numbers in them.
    fn unit(&mut self, stated: Option<&Name>, span: Span) -> &'static str {
        let mut units = std::mem::take(&mut self.expressions.units);
        units.retain(|unit| *unit != "deg");
        if let Some(stated) = stated {
            match UNITS.into_iter().find(|unit| *unit == stated.text) {
                Some(unit) => units.insert(0, unit),
                None => {
                    let error =
                        Diagnostic::error(span_of(stated.span), format!("`{}` is not a unit", stated.text));
                    self.expressions.report(error.with_help(format!("the units are {}", UNITS.join(", "))));
                }
            }
        }
        let unit = units.first().copied().unwrap_or_default();
        if units.iter().any(|other| *other != unit) {
            let warning = Diagnostic::warning(
                span,
                format!("units are not converted, so all of this is taken to be in `{unit}`"),
            );
            self.expressions.report(warning.with_help("use one unit"));
        }
        unit
    }

    fn check_words(&mut self, value: &Expr, words: &[&str]) {
        if words.is_empty() {
            return;
        }
        coerce::map_results(value, &mut |output| {
            let items =
                output.as_literal().map(|value| value.as_array().unwrap_or(std::slice::from_ref(value)));
            for word in items
                .unwrap_or_default()
                .iter()
                .filter_map(Value::as_str)
                .filter(|word| !words.contains(word))
            {
                let warning = Diagnostic::warning(
                    output.span(),
                    format!("`{word}` is not one of {}", words.join(", ")),
                );
                self.expressions.doubt(warning.suggesting(word, words.iter().copied()));
            }
            output
        });
    }

    /// Converts a value as its utility does.
    fn finished(&mut self, mut entry: Entry, value: Expr, is_static: bool) -> (Entry, Expr) {
        if matches!(entry.kind, Kind::Stroke) {
            entry = if is_color(&value) {
                Entry { kind: Kind::Color, ..entry }
            } else {
                Entry { property: "stroke-width", kind: Kind::Number }
            };
        }
        let is_converted = self.expressions.mode == Mode::Strict && !is_static;
        let is_opacity = entry.property.ends_with("opacity");
        let value = match entry.kind {
            Kind::Label if is_converted && *value.ty() != Type::Formatted => coerce::text(value),
            Kind::Negated if is_converted => value.then(Op::Math(Math::Negate)),
            _ if is_converted => value,
            _ if is_opacity => coerce::map_results(&value, &mut fraction),
            Kind::Label => self.expressions.label(&value),
            Kind::Anchors if value.ty().as_array().is_some() => value,
            Kind::Negated => match value.as_number() {
                Some(number) => value.sibling(0.0 - number),
                None => coerce::numeric(value).then(Op::Math(Math::Negate)),
            },
            kind => self.expressions.leniently(value, &kind.ty()),
        };
        (entry, value)
    }
}

/// An opacity above 1 is a percentage.
pub(crate) fn fraction(opacity: Expr) -> Expr {
    let opacity = coerce::numeric(opacity);
    match opacity.as_number() {
        Some(number) if number > 1.0 => opacity.sibling(number / 100.0),
        Some(_) => opacity,
        None => {
            let is_percentage =
                opacity.clone().then_with(Op::Compare(Relation::Greater), [opacity.sibling(1)]);
            is_percentage
                .then_with(Op::Case, [opacity.clone().then_with(Op::Divide, [opacity.sibling(100)]), opacity])
        }
    }
}

/// Whether any result that `value` spells out is a colour.
fn is_color(value: &Expr) -> bool {
    let value = unnamed(value);
    match (value.as_str(), value.op()) {
        (Some(text), _) => Color::parse_cached(text, ColorSyntax::Css4).is_some(),
        (_, Op::Coalesce) => value.args().iter().any(is_color),
        _ => *value.ty() == Type::Color || (has_outputs(value) && outputs(value).any(is_color)),
    }
}
