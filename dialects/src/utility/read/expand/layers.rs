//! Blocks: layers with their presets, the loops around them, and sources.

use isogloss_core::style::StyleModel;
use isogloss_core::{Diagnostic, Type, Value};
use isogloss_grammar::utility::{
    self as syntax, Argument, Block, BlockKind, Expr, ExprKind, Item, Loop, Modifier, Name, Operator,
    StatementKind, Utility,
};
use isogloss_toolkit::messages::subject;

use super::{Expander, invalid};
use crate::utility::read::expression::span_of;
use crate::utility::read::sheet::KEYS;
use crate::utility::{editing, palette, vocabulary};

/// How often all the loops of a sheet may go round.
const MAX_ROUNDS: usize = 10_000;
/// How many parts of an expression a line or a utility counts for, against the limit on what a sheet expands to.
const ITEM_WEIGHT: usize = 4;

/// The lines of a layer: those of each preset that it applies, in their order, and then its own.
type Levels = Vec<Vec<Item>>;

impl<'t> Expander<'_, '_, 't> {
    pub(super) fn block(&mut self, block: &Block, span: syntax::Span, style: &mut StyleModel) {
        let keyword = block.kind.keyword();
        match block.kind {
            BlockKind::Layer | BlockKind::Background => {
                let name = self.title(&block.name);
                self.about(
                    || subject(keyword, &name.text),
                    |expander| {
                        let levels = expander.flattened(block);
                        style.layers.push(expander.sheet.layer_of_levels(
                            block.kind,
                            name.clone(),
                            levels,
                            span_of(span),
                        ));
                    },
                );
                style.passthrough.entry("layers").or_insert(serde_json::Value::Null);
            }
            BlockKind::Source | BlockKind::Map => self.about(
                || subject(keyword, &block.name.text),
                |expander| {
                    let mut block = block.clone();
                    expander.is_verbatim = true;
                    block.items.iter_mut().for_each(|item| item.each_value_mut(|value| expander.data(value)));
                    expander.is_verbatim = false;
                    expander.sheet.block(&block, span_of(span), style);
                },
            ),
            BlockKind::Keyframes | BlockKind::Symbol => {
                let message = format!("MapLibre has nothing like a `{keyword}` block");
                self.error(block.name.span, message, "remove it, or keep this sheet at version 1");
            }
            BlockKind::Preset | BlockKind::Style => {}
        }
    }

    pub(super) fn each(&mut self, each: &Loop, style: &mut StyleModel) {
        let over = self.expanded(&each.over);
        let position = |index: usize| Expr { kind: ExprKind::Number(index.to_string()), span: over.span };
        let key = |key: &Name| Expr { kind: ExprKind::Text(key.text.clone()), span: key.span };
        let rounds: Vec<Vec<Expr>> = match (&self.settled(&over).kind, each.names.len()) {
            (ExprKind::Array(items), 1) => items.iter().map(|item| vec![item.clone()]).collect(),
            (ExprKind::Array(items), _) => {
                items.iter().enumerate().map(|(at, item)| vec![position(at), item.clone()]).collect()
            }
            (ExprKind::Object(members), _) => {
                members.iter().map(|(name, value)| vec![key(name), value.clone()]).collect()
            }
            (ExprKind::Invalid, _) => return,
            _ => {
                let help = "write `for name in [\"a\", \"b\"]` or `for key, value in {a: 1, b: 2}`";
                return self.error(over.span, "`for` runs over a constant array or object", help);
            }
        };
        for values in rounds {
            self.rounds += 1;
            if self.rounds > MAX_ROUNDS {
                let message = format!("the sheet's loops go round more than the limit of {MAX_ROUNDS} times");
                return self.reader().exhaust(span_of(over.span), message);
            }
            each.names.iter().zip(values).for_each(|(name, value)| self.bind(name, value));
            self.within_limits(over.span, each.body.len(), |expander| expander.round(each, style));
            each.names.iter().for_each(|name| self.unbind(name));
        }
    }

    fn round(&mut self, each: &Loop, style: &mut StyleModel) {
        let mut defined = Vec::new();
        for statement in &each.body {
            match &statement.kind {
                StatementKind::Block(block) if block.kind == BlockKind::Layer => {
                    self.block(block, statement.span, style)
                }
                StatementKind::For(inner) => self.each(inner, style),
                StatementKind::Let(binding) => {
                    self.define(binding);
                    defined.push(&binding.name);
                }
                _ => self.error(
                    statement.span,
                    "a loop holds only `layer`, `let` and `for`",
                    "move this out of the loop",
                ),
            }
        }
        defined.into_iter().for_each(|name| self.unbind(name));
    }

    /// A layer's name. Without braces it is a variable only in a loop, since a layer is often called like its colour.
    fn title(&mut self, title: &Name) -> Name {
        let is_variable = self
            .locals
            .get(&title.text)
            .and_then(|values| values.last())
            .is_some_and(|it| matches!(it.kind, ExprKind::Text(_)));
        let is_bare = title.span.end - title.span.start == title.text.len();
        let kind = if is_variable && is_bare { ExprKind::Name } else { ExprKind::Text }(title.text.clone());
        let node = self.expanded(&Expr { kind, span: title.span });
        let text = self.reader().constant(&node, "a name", |value| value.as_str().map(String::from));
        Name { text: text.unwrap_or_else(|| title.text.clone()), span: title.span }
    }

    /// A value that is carried along as JSON, in which a word that names nothing is a string.
    fn data(&mut self, node: &mut Expr) {
        match &mut node.kind {
            ExprKind::Name(word) if !self.is_bound(word) => {}
            ExprKind::Array(_) | ExprKind::Object(_) => node.each_part_mut(|part| self.data(part)),
            _ => {
                self.expand(node);
                *node = self.settled(node).clone();
            }
        }
    }

    pub(super) fn flattened(&mut self, layer: &Block) -> Levels {
        let mut levels = Vec::new();
        self.add_levels(layer, &[], &mut levels);
        join_settings(&mut levels);
        levels
    }

    pub(super) fn check_preset(&mut self, preset: &'t Block, args: Vec<Expr>) {
        let mut levels = Vec::new();
        self.inside(&preset.name, preset.name.span, |expander| {
            expander.bind_all(&preset.parameters, args, &preset.name);
            expander.add_levels(preset, &[], &mut levels);
        });
        self.sheet.check_lines(&levels.concat());
    }

    /// Adds the presets of `block` and then its own lines, all of which hold only under the `outer` modifiers.
    fn add_levels(&mut self, block: &Block, outer: &[Modifier], levels: &mut Levels) {
        let mut own = Vec::new();
        for item in &block.items {
            match item {
                Item::Utilities(utilities) => {
                    let line = utilities.iter().filter_map(|utility| self.utility(utility, outer, levels));
                    own.push(Item::Utilities(line.collect()));
                }
                Item::Setting {
                    key,
                    is_quoted: false,
                    value: Expr { kind: ExprKind::Name(name) | ExprKind::Text(name), span },
                } if key.text == "style" => self.apply(
                    BlockKind::Style,
                    &Name { text: name.clone(), span: *span },
                    Vec::new(),
                    outer,
                    levels,
                ),
                Item::Setting { key, is_quoted, value } => {
                    own.extend(self.setting(key, *is_quoted, value, outer))
                }
                Item::Frame(..) | Item::Element(..) => {}
            }
        }
        levels.push(own);
    }

    fn apply(
        &mut self,
        kind: BlockKind,
        name: &Name,
        args: Vec<Expr>,
        modifiers: &[Modifier],
        levels: &mut Levels,
    ) {
        let keyword = kind.keyword();
        let Some(&preset) = self.blocks.get(&(keyword, name.text.as_str())) else {
            let error =
                Diagnostic::error(span_of(name.span), format!("the sheet has no {keyword} `{}`", name.text));
            let most = if self.reader().may_suggest() { 5000 } else { 0 };
            let others = self.blocks.keys().take(most).filter(|key| key.0 == keyword).map(|key| key.1);
            let error = error.suggesting(&name.text, others);
            return self.reader().report(error);
        };
        self.inside(&preset.name, name.span, |expander| {
            expander.bind_all(&preset.parameters, args, name);
            expander.add_levels(preset, modifiers, levels);
        });
    }

    fn copied(&mut self, modifiers: &[Modifier]) -> Vec<Modifier> {
        let copy = |modifier: &Modifier| match modifier {
            Modifier::Condition(condition) => Modifier::Condition(self.placed(condition, condition.span)),
            zoom => zoom.clone(),
        };
        modifiers.iter().map(copy).collect()
    }

    /// `None` if the utility applies a preset, which is then added to `levels`.
    fn utility(&mut self, utility: &Utility, outer: &[Modifier], levels: &mut Levels) -> Option<Utility> {
        let weight = ITEM_WEIGHT + outer.len() + utility.modifiers.len() + utility.name.text.len() / 64;
        self.reader().affords(span_of(utility.span), weight, 0).then_some(())?;
        let mut modifiers = self.copied(outer);
        modifiers.extend(utility.modifiers.iter().map(|modifier| self.modifier(modifier)));
        if let Some(preset) = utility.name.text.strip_prefix("apply-") {
            let args = utility.argument.values().iter().map(|arg| self.expanded(arg)).collect();
            let name = Name { text: preset.into(), span: utility.name.span };
            self.apply(BlockKind::Preset, &name, args, &modifiers, levels);
            return None;
        }
        let (name, argument) = match &utility.argument {
            Argument::None => {
                self.word_with_value(&utility.name).unwrap_or((utility.name.clone(), Argument::None))
            }
            given => {
                let values =
                    given.values().iter().map(|value| self.value(&utility.name.text, value)).collect();
                let unit = if let Argument::Bound(_, unit) = given { unit.clone() } else { None };
                (utility.name.clone(), Argument::Bound(values, unit))
            }
        };
        Some(Utility { modifiers, name, argument, span: utility.span })
    }

    fn modifier(&mut self, modifier: &Modifier) -> Modifier {
        Modifier::Condition(match modifier {
            _ if modifier.zoom().is_some() => return modifier.clone(),
            Modifier::Condition(condition) => self.expanded(condition),
            Modifier::Name(name) if self.is_bound(&name.text) => {
                let condition =
                    self.expanded(&Expr { kind: ExprKind::Name(name.text.clone()), span: name.span });
                let ty = self.reader().whole(&condition, None).ty().clone();
                if !ty.accepts(&Type::Boolean) && ty != Type::Never {
                    let help = format!("compare it with something: `[{} == …]:`", name.text);
                    self.error(name.span, format!("`{}` is a {ty}, not a condition", name.text), help);
                }
                condition
            }
            Modifier::Name(Name { text, span }) => {
                let help = match self.near_name(text) {
                    Some(near) => format!("did you mean `{near}:`?"),
                    None => format!(
                        "name a condition, as in `let {text} = theme == \"{text}\"`, or test a property: `[.{text}]:`"
                    ),
                };
                self.error(*span, format!("unknown modifier `{text}`"), help);
                invalid(*span)
            }
        })
    }

    /// A word that ends in a constant or in an opacity, such as `line-color-water` or `fill-color-red-500/50`.
    fn word_with_value(&mut self, word: &Name) -> Option<(Name, Argument)> {
        let (name, text) = editing::split_utility(&word.text)?;
        let is_constant = text.split('/').next().is_some_and(|end| self.is_bound(end))
            && editing::constant_at_end(&word.text).is_some();
        (is_constant || text.split_once('/').is_some_and(|(color, _)| palette::css(color).is_some()))
            .then_some(())?;
        let start = word.span.start + name.len() + 1;
        let node = self.reader().accept(syntax::parse_expression(text, start));
        Some((Name { text: name.into(), span: word.span }, Argument::Bound(vec![self.expanded(&node)], None)))
    }

    /// The value of `property`, which may be one of that property's own words.
    fn value(&mut self, property: &str, node: &Expr) -> Expr {
        let is_word =
            |word: &str| vocabulary::entry(property, None).is_some_and(|it| it.kind.words().contains(&word));
        match &node.kind {
            ExprKind::Name(word) if is_word(word) && self.text_of(word, node.span).is_none() => {
                Expr { kind: ExprKind::Text(word.clone()), span: node.span }
            }
            _ => self.expanded(node),
        }
    }

    /// The string that `name` stands for, if it stands for one.
    fn text_of(&mut self, name: &str, span: syntax::Span) -> Option<String> {
        let value = self.value_of(&Name { text: name.into(), span })?;
        self.known(&value)?.as_str().map(String::from)
    }

    fn setting(&mut self, key: &Name, is_quoted: bool, node: &Expr, outer: &[Modifier]) -> Option<Item> {
        self.reader()
            .affords(span_of(key.span), ITEM_WEIGHT + outer.len() + key.text.len() / 64, 0)
            .then_some(())?;
        let value = match key.text.as_str() {
            "type" | "source" | "sourceLayer" | "source-layer" => self.word(&key.text, node),
            "filter" | "minzoom" | "maxzoom" => self.expanded(node),
            text if is_quoted || KEYS.contains(&text) => {
                let mut value = self.placed(node, node.span);
                self.data(&mut value);
                value
            }
            _ if outer.is_empty() => self.value(&key.text, node),
            property => {
                let (modifiers, argument) =
                    (self.copied(outer), Argument::Bound(vec![self.value(property, node)], None));
                let utility =
                    Utility { modifiers, name: key.clone(), argument, span: key.span.to(node.span) };
                return Some(Item::Utilities(vec![utility]));
            }
        };
        for modifier in outer {
            let truth =
                if let Modifier::Condition(condition) = modifier { self.known(condition) } else { None };
            if truth.is_none() {
                let message =
                    format!("`{}` cannot depend on the modifier with which its preset is applied", key.text);
                self.error(key.span, message, "move this setting to a preset of its own");
            }
            truth.filter(Value::is_truthy)?;
        }
        Some(Item::Setting { key: key.clone(), is_quoted, value })
    }

    /// The name that a layer gives as its `type`, `source` or `sourceLayer`.
    fn word(&mut self, key: &str, node: &Expr) -> Expr {
        let text = match &node.kind {
            ExprKind::Name(word) if key == "source" && self.blocks.contains_key(&("source", word)) => {
                Some(word.clone())
            }
            ExprKind::Name(word) => self.text_of(word, node.span).or_else(|| {
                // Nothing else would notice that the name of a source layer is misspelt.
                let is_free = key.len() > "source".len() && !self.is_bound(word);
                let near = is_free.then(|| self.near_name(word)).flatten();
                if near.is_some_and(|near| self.text_of(&near, node.span).is_some()) {
                    self.unknown_name(word, node.span);
                }
                Some(word.clone())
            }),
            _ => {
                let value = self.expanded(node);
                self.reader().constant(&value, "a name", |value| value.as_str().map(String::from))
            }
        };
        Expr { kind: text.map_or(ExprKind::Invalid, ExprKind::Text), span: node.span }
    }
}

/// Joins all filters into the first, and drops each other setting of the layer that a later level has too.
fn join_settings(levels: &mut Levels) {
    let (mut filters, mut later) = (Vec::new(), rustc_hash::FxHashSet::default());
    for level in levels.iter_mut().rev() {
        let mut own = Vec::new();
        level.reverse();
        level.retain_mut(|item| {
            let Item::Setting { key, is_quoted, value } = item else { return true };
            let name = if key.text == "sourceLayer" { "source-layer" } else { &key.text };
            if name == "filter" {
                filters.push(std::mem::replace(value, invalid(value.span)));
            } else if *is_quoted || KEYS.contains(&name) {
                own.push(name.to_owned());
                return !later.contains(name);
            }
            true
        });
        level.reverse();
        later.extend(own);
    }
    let Some(first) = filters.pop() else { return };
    let span = filters.first().unwrap_or(&first).span;
    let rest: Vec<_> = filters.into_iter().rev().map(|filter| (Operator::And, filter)).collect();
    let mut joined =
        Some(if rest.is_empty() { first } else { Expr { kind: ExprKind::Chain(first.into(), rest), span } });
    for level in levels {
        level.retain_mut(|item| match item {
            Item::Setting { key, value, .. } if key.text == "filter" => {
                joined.take().map(|all| *value = all).is_some()
            }
            _ => true,
        });
    }
}
