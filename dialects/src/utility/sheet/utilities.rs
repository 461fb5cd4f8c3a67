//! Utilities and the settings that stand for them, with modifiers, presets and named styles.

use isogloss_core::color::{Color, ColorSyntax};
use isogloss_core::ir::{Expr, Math, Op, Relation};
use isogloss_core::{Diagnostic, Severity, Span, Type, Value};
use isogloss_grammar::utility::{
    self as syntax, Argument, BlockKind, ExprKind, Item, Name, Utility, print_utilities,
};

use super::stack::{Stack, When};
use super::{SheetReader, words};
use crate::utility::coerce::{self, Mode};
use crate::utility::lower::{UNITS, place};
use crate::utility::vocabulary::{self, Entry, Kind};

/// How many parts of an expression a utility counts for, against the limit on what presets expand to.
const UTILITY_WEIGHT: usize = 8;

/// What utilities are being read for.
pub(super) struct Target<'t> {
    /// The layer's MapLibre type, if it has one.
    pub(super) layer_type: Option<&'t str>,
    pub(super) stack: Stack,
    pub(super) when: When,
}

impl<'t> Target<'t> {
    pub(super) fn new(layer_type: Option<&'t str>) -> Self {
        Target { layer_type, stack: Stack::default(), when: When::default() }
    }
}

impl<'s> SheetReader<'s> {
    pub(super) fn utility(&mut self, utility: &Utility, target: &mut Target<'_>) {
        let outer = (target.when.conditions.len(), target.when.zoom);
        for modifier in &utility.modifiers {
            match modifier
                .text
                .strip_prefix('z')
                .filter(|zoom| zoom.starts_with(|c: char| c.is_ascii_digit()))
                .and_then(|zoom| zoom.parse().ok())
            {
                Some(zoom) => target.when.zoom = Some(zoom),
                None => target
                    .when
                    .conditions
                    .push(Expr::property(&modifier.text, place(modifier.span)).then(Op::Truthy)),
            }
        }
        if target.when.zoom.is_some() && !target.when.conditions.is_empty() {
            let error = Diagnostic::error(
                place(utility.span),
                "a utility cannot have both a zoom and a property as modifiers",
            );
            self.lowerer.report(error.with_help("use `interpolate(zoom, …)` in brackets"));
        }
        if !self.unmodified(utility, target) {
            target.stack.kept.push(print_utilities(std::slice::from_ref(utility)));
        }
        target.when.conditions.truncate(outer.0);
        target.when.zoom = outer.1;
    }

    /// Returns whether the utility is evaluated.
    fn unmodified(&mut self, utility: &Utility, target: &mut Target<'_>) -> bool {
        let (word, span) = (utility.name.text.as_str(), place(utility.span));
        let (nodes, unit) = match &utility.argument {
            Argument::None => (&[][..], None),
            Argument::Bound(nodes, unit) => (&nodes[..], unit.as_ref()),
            Argument::Call(node) => (std::slice::from_ref(node), None),
        };
        let is_evaluated = match (nodes, word.split_once('-')) {
            ([], Some(("apply", name))) => return self.apply(BlockKind::Preset, name, span, target),
            (_, Some(("animation", rest))) => self.animation(rest, span),
            ([], _) => self.static_utility(&utility.name, target),
            _ => match vocabulary::entry(word, target.layer_type) {
                Some(entry) => self.bound(entry, &utility.name, nodes, unit, target),
                None => self.unknown(&utility.name, "utility", target.layer_type),
            },
        };
        if !is_evaluated {
            nodes.iter().for_each(|node| _ = self.lowerer.whole(node, None));
        }
        is_evaluated
    }

    fn static_utility(&mut self, word: &Name, target: &mut Target<'_>) -> bool {
        let Some((entry, value, unit)) = words::read(&word.text, target.layer_type, place(word.span)) else {
            return self.unknown(word, "utility", target.layer_type);
        };
        let (entry, value) = self.finished(entry, value, true);
        self.set(entry, word, value, unit, target);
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
            self.lowerer.report(warning);
        }
        false
    }

    /// Reports a name that is no utility, and returns false.
    pub(super) fn unknown(&mut self, word: &Name, what: &str, layer_type: Option<&str>) -> bool {
        let mut diagnostic = Diagnostic::error(place(word.span), format!("unknown {what} `{}`", word.text));
        if self.lowerer.may_suggest() {
            diagnostic = words::advise(diagnostic, &word.text, layer_type);
            if what == "setting" {
                diagnostic = diagnostic.suggesting(&word.text, super::layer::KEYS);
            }
        }
        // X-GIS passes over what it does not know, and its vocabulary grows.
        let can_do_without = self.is_sheet && layer_type.is_none();
        self.lowerer.report(if can_do_without {
            diagnostic.with_severity(Severity::Warning)
        } else {
            diagnostic
        });
        false
    }

    /// Applies a preset or a named style. Returns whether the sheet has it.
    pub(super) fn apply(&mut self, kind: BlockKind, name: &str, span: Span, target: &mut Target<'_>) -> bool {
        let Some(&block) = self.blocks.get(&(kind.keyword(), name)) else {
            let error = self.undeclared(kind, name, span);
            self.lowerer.report(if self.has_imports {
                error.with_severity(Severity::Warning)
            } else {
                error
            });
            return false;
        };
        if self.applying.contains(&block.name.span) {
            let error =
                Diagnostic::error(span, format!("`{name}` applies itself, directly or through others"));
            self.lowerer.report(error);
            return true;
        }
        let weight = |item: &Item| {
            if let Item::Utilities(all) = item {
                all.len() * (UTILITY_WEIGHT + target.when.conditions.len())
            } else {
                1
            }
        };
        if self.lowerer.begin_expansion(span, block.items.iter().map(weight).sum()) {
            self.applying.push(block.name.span);
            self.applied.insert(block.name.span.start);
            block.items.iter().for_each(|item| self.item(item, target));
            self.applying.pop();
            self.lowerer.end_expansion();
        }
        true
    }

    /// A line of utilities, or a setting that gives a value.
    pub(super) fn item(&mut self, item: &Item, target: &mut Target<'_>) {
        match item {
            Item::Utilities(utilities) | Item::Frame(_, utilities) => {
                utilities.iter().for_each(|utility| self.utility(utility, target))
            }
            Item::Setting { key, value, .. } => self.setting(key, value, target),
            Item::Element(..) => {}
        }
    }

    fn setting(&mut self, key: &Name, node: &syntax::Expr, target: &mut Target<'_>) {
        let is_evaluated = match (key.text.as_str(), &node.kind) {
            ("style", ExprKind::Name(name) | ExprKind::Text(name)) => {
                self.apply(BlockKind::Style, name, place(node.span), target)
            }
            ("visible", ExprKind::Name(flag)) if flag == "true" || flag == "false" => {
                let text = if flag == "true" { "visible" } else { "hidden" }.to_owned();
                self.static_utility(&Name { text, span: node.span }, target)
            }
            _ => match vocabulary::entry(&key.text, target.layer_type) {
                Some(entry) => self.bound(entry, key, std::slice::from_ref(node), None, target),
                None => self.unknown(key, "setting", target.layer_type),
            },
        };
        if !is_evaluated {
            self.lowerer.whole(node, None);
            target.stack.kept.push(super::print_setting(key, node));
        }
    }

    fn bound(
        &mut self,
        entry: Entry,
        name: &Name,
        nodes: &[syntax::Expr],
        unit: Option<&Name>,
        target: &mut Target<'_>,
    ) -> bool {
        let (ty, words) = (entry.kind.ty(), entry.kind.words());
        self.lowerer.units.clear();
        let is_scalar = |node: &syntax::Expr| matches!(node.kind, ExprKind::Text(_) | ExprKind::Number(_));
        let rewritten = match nodes {
            [syntax::Expr { kind: ExprKind::Name(word), span }] if words.contains(&word.as_str()) => {
                Some(syntax::Expr { kind: ExprKind::Text(word.clone()), span: *span })
            }
            [only] if ty.as_array().is_none() || !is_scalar(only) => None,
            _ => {
                self.lowerer.extension(name.span, "an array without its own brackets");
                Some(syntax::Expr {
                    kind: ExprKind::Array(nodes.to_vec()),
                    span: nodes[0].span.to(nodes[nodes.len() - 1].span),
                })
            }
        };
        let node = rewritten.as_ref().unwrap_or(&nodes[0]);
        self.lowerer.wants_color = matches!(entry.kind, Kind::Stroke) || ty == Type::Color;
        let value = self.lowerer.whole(node, Some(&ty).filter(|_| self.lowerer.mode == Mode::Strict));
        self.lowerer.wants_color = false;
        self.check_words(&value, &words);
        let (entry, value) = self.finished(entry, value, false);
        let unit = self.unit(unit, value.span());
        self.set(entry, name, value, unit, target);
        true
    }

    fn set(&mut self, entry: Entry, name: &Name, value: Expr, unit: &'static str, target: &mut Target<'_>) {
        if matches!(entry.kind, Kind::MapLibre(..)) && entry.property != "visibility" {
            self.lowerer.extension(name.span, format!("MapLibre's property `{}`", entry.property));
        }
        if target.layer_type.is_some() && !["", "px", "deg"].contains(&unit) {
            let error = Diagnostic::error(value.span(), format!("MapLibre has no lengths in `{unit}`"));
            self.lowerer.report(error.with_help("give the length in pixels"));
        }
        target.stack.set(entry, value, if target.layer_type.is_some() { "" } else { unit }, &target.when);
    }

    /// The unit after the brackets, or else that of the numbers in them.
    fn unit(&mut self, stated: Option<&Name>, span: Span) -> &'static str {
        let mut units = std::mem::take(&mut self.lowerer.units);
        units.retain(|unit| *unit != "deg");
        if let Some(stated) = stated {
            match UNITS.into_iter().find(|unit| *unit == stated.text) {
                Some(unit) => units.insert(0, unit),
                None => {
                    let error =
                        Diagnostic::error(place(stated.span), format!("`{}` is not a unit", stated.text));
                    self.lowerer.report(error.with_help(format!("the units are {}", UNITS.join(", "))));
                }
            }
        }
        let unit = units.first().copied().unwrap_or_default();
        if units.iter().any(|other| *other != unit) {
            let warning = Diagnostic::warning(
                span,
                format!("units are not converted, so all of this is taken to be in `{unit}`"),
            );
            self.lowerer.report(warning.with_help("use one unit"));
        }
        unit
    }

    fn check_words(&mut self, value: &Expr, words: &[&str]) {
        if words.is_empty() {
            return;
        }
        coerce::map_outputs(value, &mut |output| {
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
                self.lowerer.report(warning.suggesting(word, words.iter().copied()));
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
        let is_converted = self.lowerer.mode == Mode::Strict && !is_static;
        let is_opacity = entry.property.ends_with("opacity");
        let value = match entry.kind {
            _ if is_converted => value,
            _ if is_opacity => coerce::map_outputs(&value, &mut fraction),
            Kind::Label => self.lowerer.label(&value),
            Kind::Negated => match value.as_number() {
                Some(number) => value.sibling(0.0 - number),
                None => coerce::numeric(value).then(Op::Math(Math::Negate)),
            },
            kind => self.lowerer.leniently(value, &kind.ty()),
        };
        (entry, value)
    }
}

/// An opacity above 1 is a percentage.
pub(in crate::utility) fn fraction(opacity: Expr) -> Expr {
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
    match (value.as_str(), value.op()) {
        (Some(text), _) => Color::parse_cached(text, ColorSyntax::Css4).is_some(),
        (_, Op::Coalesce) => value.args().iter().any(is_color),
        _ => {
            *value.ty() == Type::Color
                || coerce::outputs(value).is_some_and(|mut outputs| outputs.any(is_color))
        }
    }
}
