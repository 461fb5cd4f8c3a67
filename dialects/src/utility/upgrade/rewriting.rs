//! Spelling out in a tree what version 1 leaves unsaid. Most of what needs that is also a trap, and is reported as one.

use isogloss_core::{Diagnostic, Type};
use isogloss_grammar::utility::{
    self as syntax, Argument, Arm, Binding, Block, BlockKind, Call, Expr, ExprKind, Function, Item, Modifier,
    Operator, Sheet, StatementKind, Utility,
};
use isogloss_toolkit::ReadOptions;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::json_style::tokens;
use crate::utility::read::Modes;
use crate::utility::read::expression::span_of;
use crate::utility::read::sheet::{KEYS, words};
use crate::utility::write::naming::escape;
use crate::utility::{palette, vocabulary};

const UPGRADE: &str = "in version 2 (`isogloss fmt --upgrade`, or the line `sheet 2`)";

pub(super) struct Rewriter<'s> {
    modes: Modes<'s>,
    /// How many constants and variables of each name are in sight.
    bound: FxHashMap<String, usize>,
    /// Whether what is being rewritten ends up in a layer with a `type`, where version 1 has its traps.
    is_typed: bool,
    wants_color: bool,
    /// The constants that are objects.
    objects: FxHashSet<String>,
    traps: Vec<Diagnostic>,
}

fn is_typed(block: &Block) -> bool {
    block.items.iter().any(|item| matches!(item, Item::Setting { key, .. } if key.text == "type"))
}

fn make_lenient(node: &mut Expr) {
    let inner = std::mem::replace(node, Expr { kind: ExprKind::Invalid, span: node.span });
    node.kind = ExprKind::Call(Call { name: "lenient".into(), args: vec![inner], is_piped: false });
}

impl<'s> Rewriter<'s> {
    pub(super) fn new(options: &'s ReadOptions, original: &'s Sheet) -> Self {
        let modes = Modes::new(options, &original.statements);
        Rewriter {
            modes,
            bound: FxHashMap::default(),
            is_typed: true,
            wants_color: false,
            objects: FxHashSet::default(),
            traps: Vec::new(),
        }
    }

    /// Rewrites `sheet`, which is a copy of the original, and returns its traps.
    pub(super) fn rewrite(mut self, sheet: &mut Sheet) -> Vec<Diagnostic> {
        // A `let` sees those before it, and all else sees every one.
        for statement in &mut sheet.statements {
            if let StatementKind::Let(Binding { name, value }) = &mut statement.kind {
                self.objects.extend(matches!(value.kind, ExprKind::Object(_)).then(|| name.text.clone()));
                let differs = self.modes.differ(value, &[]);
                self.expr(value);
                self.definition(name, value, differs);
                self.bind(&name.text);
            }
        }
        let layers = sheet
            .statements
            .iter()
            .filter_map(|it| if let StatementKind::Block(block) = &it.kind { Some(block) } else { None });
        let has_own_layers =
            layers.into_iter().any(|block| block.kind == BlockKind::Layer && !is_typed(block));
        for statement in &mut sheet.statements {
            match &mut statement.kind {
                StatementKind::Function(function) => self.function(function),
                StatementKind::Block(block) => self.block(block, has_own_layers),
                _ => {}
            }
        }
        self.traps
    }

    fn trap(&mut self, span: syntax::Span, message: impl Into<String>, help: impl Into<String>) {
        self.traps.extend(self.is_typed.then(|| Diagnostic::warning(span_of(span), message).with_help(help)));
    }

    fn bind(&mut self, name: &str) {
        *self.bound.entry(name.into()).or_default() += 1;
    }

    fn unbind(&mut self, name: &str) {
        self.bound.get_mut(name).into_iter().for_each(|count| *count -= 1);
    }

    fn is_bound(&self, name: &str) -> bool {
        self.bound.get(name).is_some_and(|count| *count > 0)
    }

    fn definition(&mut self, name: &syntax::Name, value: &mut Expr, differs: bool) {
        if differs {
            let message =
                format!("`{}` has X-GIS's meaning, unlike the same text in a layer with a `type`", name.text);
            self.trap(
                name.span,
                message,
                format!("`strict(…)` gives it MapLibre's, which everything has {UPGRADE}"),
            );
            make_lenient(value);
        }
    }

    fn function(&mut self, function: &mut Function) {
        self.is_typed = true;
        let Function { name, parameters, bindings, result, .. } = function;
        let own: Vec<_> = parameters
            .iter()
            .map(|it| &it.name)
            .chain(bindings.iter().map(|it| &it.name))
            .map(|it| it.text.clone())
            .collect();
        parameters.iter().for_each(|parameter| self.bind(&parameter.name.text));
        for Binding { name: variable, value } in bindings {
            let differs = self.modes.differ(value, &own);
            self.expr(value);
            self.definition(variable, value, differs);
            self.bind(&variable.text);
        }
        let differs = self.modes.differ(result, &own);
        self.expr(result);
        self.definition(name, result, differs);
        own.iter().for_each(|name| self.unbind(name));
    }

    fn block(&mut self, block: &mut Block, has_own_layers: bool) {
        self.is_typed = match block.kind {
            BlockKind::Layer | BlockKind::Background => is_typed(block),
            BlockKind::Preset | BlockKind::Style => !has_own_layers,
            _ => return,
        };
        if block.kind == BlockKind::Layer {
            escape(&mut block.name.text);
        }
        self.check_zooms(block);
        for item in &mut block.items {
            match item {
                Item::Setting { key, is_quoted, value } => self.setting(&key.text, *is_quoted, value),
                Item::Utilities(line) => line.iter_mut().for_each(|utility| self.utility(utility)),
                _ => {}
            }
        }
    }

    /// Reports the values that zoom modifiers override at every zoom.
    fn check_zooms(&mut self, block: &Block) {
        let property = |utility: &Utility| match utility.argument {
            Argument::None => {
                words::read(&utility.name.text, None, Default::default()).map(|read| read.0.property)
            }
            _ => vocabulary::entry(&utility.name.text, None).map(|entry| entry.property),
        };
        let all = || {
            block.items.iter().flat_map(|item| if let Item::Utilities(line) = item { &line[..] } else { &[] })
        };
        let has_zoom =
            |utility: &&Utility| utility.modifiers.iter().any(|modifier| modifier.zoom().is_some());
        let stepped: FxHashSet<_> = all().filter(has_zoom).filter_map(property).collect();
        for utility in all().filter(|_| !stepped.is_empty()) {
            if has_zoom(&utility) && property(utility) == Some("visibility") {
                let message = "the first zoom modifier holds at lower zooms too, so this does not begin or end the layer";
                self.trap(
                    utility.span,
                    message,
                    format!("write `minzoom:` or `maxzoom:`; this is what it does {UPGRADE}"),
                );
            } else if utility.modifiers.is_empty()
                && property(utility).is_some_and(|it| it != "visibility" && stepped.contains(it))
            {
                let message =
                    "this value is never used, since the first zoom modifier holds at lower zooms too";
                self.trap(
                    utility.span,
                    message,
                    format!("write `step(zoom, …)`; it holds below the first modifier {UPGRADE}"),
                );
            }
        }
    }

    fn setting(&mut self, key: &str, is_quoted: bool, value: &mut Expr) {
        match (key, &mut value.kind) {
            (
                "type" | "source" | "sourceLayer" | "source-layer",
                ExprKind::Name(word) | ExprKind::Color(word),
            ) => {
                if self.is_bound(word) && key.len() > "source".len() {
                    let message = format!("this is the name `{word}` itself, not the constant's value");
                    self.trap(
                        value.span,
                        message,
                        format!("write the value in quotes; a constant may stand here {UPGRADE}"),
                    );
                }
                if key.len() > "source".len() || self.is_bound(word) {
                    value.kind = ExprKind::Text(std::mem::take(word));
                }
            }
            ("style", _) => {}
            ("filter", _) => {
                let differs = !self.is_typed && self.modes.differ(value, &[]);
                self.expr(value);
                if differs {
                    make_lenient(value);
                }
            }
            _ if is_quoted || KEYS.contains(&key) => escape_all(value),
            _ => self.value(key, value),
        }
    }

    fn utility(&mut self, utility: &mut Utility) {
        for modifier in utility.modifiers.iter_mut().filter(|modifier| modifier.zoom().is_none()) {
            let Modifier::Name(syntax::Name { text, span }) = modifier else { continue };
            self.trap(
                *span,
                format!("`{text}:` tests the feature's property `{text}`"),
                format!("a modifier can name a constant {UPGRADE}"),
            );
            let kind = if syntax::is_name(text) {
                ExprKind::Property(std::mem::take(text))
            } else {
                ExprKind::Call(Call {
                    name: "get".into(),
                    args: vec![ExprKind::Text(std::mem::take(text)).into()],
                    is_piped: false,
                })
            };
            *modifier = Modifier::Condition(Expr { kind, span: *span });
        }
        if let Argument::Call(call) = &utility.argument {
            utility.argument = Argument::Bound(vec![call.clone()], None);
        }
        match &mut utility.argument {
            Argument::Bound(values, _) if values.len() == 1 => self.value(&utility.name.text, &mut values[0]),
            Argument::Bound(values, _) => values.iter_mut().for_each(|item| self.expr(item)),
            _ => {}
        }
    }

    fn value(&mut self, property: &str, node: &mut Expr) {
        let kind = vocabulary::entry(property, None).map(|entry| entry.kind);
        if let (ExprKind::Name(word), Some(kind)) = (&mut node.kind, kind)
            && kind.words().contains(&word.as_str())
        {
            if self.is_bound(word) {
                node.kind = ExprKind::Text(std::mem::take(word));
            }
            return;
        }
        if let ExprKind::Text(text) = &node.kind
            && matches!(property, "text-field" | "icon-image")
            && tokens::split(text).is_some()
        {
            self.trap(
                node.span,
                "the braces are shown as they are, and fill in nothing",
                format!("write `tokens(\"…\")`, or `{{.name}}` {UPGRADE}"),
            );
        }
        if let ExprKind::Match(_, arms) = &node.kind
            && !arms.iter().flat_map(|arm| &arm.labels).any(|label| label.kind == ExprKind::Name("_".into()))
        {
            let span = syntax::Span { end: node.span.start + "match".len(), ..node.span };
            self.trap(
                span,
                "for any other value MapLibre reports an error",
                format!("add the arm `_ -> …`; it is the default {UPGRADE}"),
            );
        }
        self.wants_color =
            kind.is_some_and(|kind| kind.ty() == Type::Color || matches!(kind, vocabulary::Kind::Stroke));
        self.expr(node);
        self.wants_color = false;
        let is_converted = property.ends_with("opacity") || property == "label";
        if !self.is_typed && (is_converted || !matches!(node.kind, ExprKind::Number(_) | ExprKind::Color(_)))
        {
            make_lenient(node);
        }
    }

    fn expr(&mut self, node: &mut Expr) {
        match &mut node.kind {
            ExprKind::Text(text) => escape(text),
            ExprKind::Name(name) if name.contains('-') => {
                *node = syntax::parse_expression(name, node.span.start).tree;
                node.each_part_mut(|part| self.expr(part));
            }
            ExprKind::Name(name) => {
                if self.reads_property(name, node.span) {
                    node.kind = ExprKind::Property(std::mem::take(name));
                }
            }
            ExprKind::Call(call) if call.name.text == "tokens" => {}
            ExprKind::Call(call) if matches!(&*call.name.text, "assert" | "coerce") => {
                call.args.iter_mut().rev().skip(1).for_each(|arg| self.expr(arg))
            }
            ExprKind::Match(input, arms) => {
                self.expr(input);
                arms.iter_mut().for_each(|arm| self.arm(arm));
            }
            ExprKind::Let(bindings, body) => {
                for binding in bindings.iter_mut() {
                    self.expr(&mut binding.value);
                    self.bind(&binding.name.text);
                }
                self.expr(body);
                bindings.iter().for_each(|binding| self.unbind(&binding.name.text));
            }
            ExprKind::Chain(first, rest) => {
                let falls_back = rest[0].0 == Operator::Coalesce;
                let operands = rest
                    .iter_mut()
                    .filter(|(operator, _)| *operator != Operator::Is)
                    .map(|(_, operand)| operand);
                for operand in std::iter::once(&mut **first).chain(operands) {
                    if falls_back && operand.is_bare_comparison() {
                        self.trap(
                            operand.span,
                            "this is compared first, and `??` falls back on the result",
                            "to compare what `??` gives, write `(.a ?? 0) == 1`",
                        );
                        // A part that stands nowhere is printed in the brackets that it needs.
                        operand.span.end = operand.span.start;
                    }
                    self.expr(operand);
                }
                // In a named list version 1 searches, which fails on what is no plain value.
                if let [
                    (
                        operator @ (Operator::In | Operator::NotIn),
                        list @ Expr { kind: ExprKind::Name(_), .. },
                    ),
                ] = &rest[..]
                {
                    let args = vec![(**first).clone(), list.clone()];
                    let search = ExprKind::Call(Call { name: "is_in".into(), args, is_piped: false });
                    node.kind = if *operator == Operator::In {
                        search
                    } else {
                        ExprKind::Not(Expr { kind: search, span: node.span }.into())
                    };
                }
            }
            ExprKind::Index(object, _) if matches!(&object.kind, ExprKind::Name(name) if self.objects.contains(name)) =>
            {
                self.trap(
                    node.span,
                    "this is always null, since brackets take only the position in an array",
                    format!("write `get(key, object)`; they look a key up {UPGRADE}"),
                );
                node.kind = ExprKind::Name("null".into());
            }
            _ => node.each_part_mut(|part| self.expr(part)),
        }
    }

    fn reads_property(&mut self, name: &str, span: syntax::Span) -> bool {
        let is_color = self.wants_color && ["white", "black", "transparent"].contains(&name);
        if is_color || self.is_bound(name) || ["true", "false", "null", "zoom", "PI", "TAU"].contains(&name) {
            return false;
        }
        let known = self.bound.keys().map(String::as_str).take(if self.traps.len() < 200 { 2000 } else { 0 });
        let help = match isogloss_core::nearest(name, known) {
            _ if palette::css(name).is_some() => {
                format!("the colour is `\"{name}\"`, and the property `.{name}`")
            }
            Some(near) => format!("did you mean `{near}`? The property is `.{name}`"),
            None => format!("if that is meant, write `.{name}`; a key with a hyphen is read by `get(\"…\")`"),
        };
        self.trap(span, format!("`{name}` reads the feature's property of that name"), help);
        true
    }

    fn arm(&mut self, arm: &mut Arm) {
        for label in &mut arm.labels {
            match &mut label.kind {
                ExprKind::Text(text) => escape(text),
                ExprKind::Name(word) if word != "_" => {
                    if self.is_bound(word) {
                        let message = format!("this label is the text \"{word}\", not the constant's value");
                        self.trap(
                            label.span,
                            message,
                            format!("write the value itself; a constant may stand here {UPGRADE}"),
                        );
                    }
                    label.kind = ExprKind::Text(std::mem::take(word));
                }
                _ => {}
            }
        }
        self.expr(&mut arm.value);
    }
}

fn escape_all(node: &mut Expr) {
    if let ExprKind::Text(text) = &mut node.kind {
        escape(text);
    }
    node.each_part_mut(escape_all);
}
