//! Naming the colours, conditions and other expressions that repeat.

use std::hash::{Hash, Hasher};

use isogloss_core::Type;
use isogloss_core::color::{Color, ColorSyntax};
use isogloss_grammar::utility::{
    Argument, Binding, Block, Expr, ExprKind, Item, Operator, Statement, StatementKind, Utility,
};
use rustc_hash::{FxHashMap, FxHasher};

use super::names::{Names, words_of};
use crate::utility::vocabulary;

/// An expression gets a name if it has this many characters and is used twice, or half as many and is used four times.
const LONG: usize = 48;

/// An expression, once for all its copies.
struct Part {
    /// Its form without its own parts.
    shell: Expr,
    parts: Vec<usize>,
    /// About how long it is when written.
    length: usize,
    /// Whether it may stand on its own, which it may not if it uses a variable from around it.
    can_be_named: bool,
    is_color: bool,
    /// What a colour is for. The white of roads and that of halos are two things, which nobody changes together.
    role: &'static str,
    /// How often it would be written.
    uses: usize,
    /// The layers and properties that use it.
    users: Vec<(usize, &'static str)>,
    name: Option<String>,
}

/// Each distinct expression, after its own parts.
#[derive(Default)]
struct Parts {
    all: Vec<Part>,
    by_hash: FxHashMap<u64, Vec<usize>>,
    variables: Vec<String>,
    /// What the colours of the value that is being taken apart are for.
    role: &'static str,
}

/// The text that `shell` has of its own.
fn own_text<'e>(shell: &'e Expr, visit: &mut dyn FnMut(&'e str)) {
    match &shell.kind {
        ExprKind::Number(text) | ExprKind::Text(text) | ExprKind::Color(text) | ExprKind::Name(text) => {
            visit(text)
        }
        ExprKind::Property(text) | ExprKind::Member(_, text) => visit(text),
        ExprKind::Call(call) => visit(&call.name.text),
        ExprKind::Chain(_, rest) => rest.iter().for_each(|(operator, _)| visit(operator.symbol())),
        ExprKind::Object(members) => members.iter().for_each(|(key, _)| visit(&key.text)),
        ExprKind::Match(_, arms) => {
            arms.iter().flat_map(|arm| &arm.labels).for_each(|label| own_text(label, visit))
        }
        ExprKind::Let(bindings, _) => bindings.iter().for_each(|binding| visit(&binding.name.text)),
        _ => {}
    }
}

impl Parts {
    /// Takes `node` apart. Returns its position, and that of the outermost variable that it uses.
    fn add(&mut self, node: &mut Expr, wants_color: bool, names: &mut Names) -> (usize, usize) {
        let mut shell = std::mem::replace(node, ExprKind::Invalid.into());
        let (outer, mut outermost, mut parts) = (self.variables.len(), usize::MAX, Vec::new());
        match &shell.kind {
            ExprKind::Name(name) => {
                names.reserve(name);
                outermost = self.variables.iter().rposition(|known| known == name).unwrap_or(outermost);
            }
            ExprKind::Let(bindings, _) => {
                self.variables.extend(bindings.iter().map(|it| it.name.text.clone()))
            }
            _ => {}
        }
        // A text in a test is no colour, even if it spells one.
        let gives_color = wants_color
            && !matches!(&shell.kind, ExprKind::Chain(_, rest) if rest[0].0 != Operator::Coalesce);
        let is_tokens = matches!(&shell.kind, ExprKind::Call(call) if call.name.text == "tokens");
        shell.each_part_mut(|part| {
            let (position, variable) = self.add(part, gives_color, names);
            outermost = outermost.min(variable);
            self.all[position].can_be_named &= !is_tokens;
            parts.push(position);
        });
        self.variables.drain(outer..).for_each(|variable| names.reserve(&variable));
        let outermost = if outermost >= outer { usize::MAX } else { outermost };
        let (mut hasher, mut length) = (FxHasher::default(), 2);
        (std::mem::discriminant(&shell.kind), &parts).hash(&mut hasher);
        own_text(&shell, &mut |text| {
            text.hash(&mut hasher);
            length += text.len() + 1;
        });
        let is_color = match &shell.kind {
            ExprKind::Text(text) => {
                wants_color
                    && text.contains(['(', '#'])
                    && Color::parse_cached(text, ColorSyntax::Css4).is_some()
            }
            kind => matches!(kind, ExprKind::Color(_)),
        };
        let role = if is_color { self.role } else { "" };
        let alike = self.by_hash.entry(hasher.finish()).or_default();
        let known = alike.iter().copied().find(|&known| {
            self.all[known].parts == parts && self.all[known].role == role && self.all[known].shell == shell
        });
        let position = known.unwrap_or_else(|| {
            let length = parts.iter().fold(length, |sum, &part| sum + self.all[part].length);
            let is_easing = matches!(&shell.kind, ExprKind::Call(call) if matches!(&*call.name.text, "exponential" | "cubic_bezier"));
            let (uses, users, name) = Default::default();
            self.all.push(Part { shell, parts, length, can_be_named: !is_easing, is_color, role, uses, users, name });
            alike.push(self.all.len() - 1);
            self.all.len() - 1
        });
        let part = &mut self.all[position];
        part.can_be_named &= outermost == usize::MAX;
        (position, outermost)
    }

    /// Returns the parts that deserve a name. What lies in one of those is written once, however often that is used.
    fn choose(&mut self) -> Vec<usize> {
        let mut chosen = Vec::new();
        for position in (0..self.all.len()).rev() {
            let (inner, [part, ..]) = self.all.split_at_mut(position) else { continue };
            part.users.sort_unstable();
            part.users.dedup();
            let is_long =
                part.length >= LONG || (part.length >= LONG / 2 && part.uses >= 4 && !part.parts.is_empty());
            let is_chosen = part.can_be_named && part.uses > 1 && (part.is_color || is_long);
            chosen.extend(is_chosen.then_some(position));
            for &own in &part.parts {
                inner[own].uses += if is_chosen { 1 } else { part.uses };
                if inner[own].is_color || inner[own].length >= LONG / 2 {
                    inner[own].users.extend(&part.users);
                }
            }
        }
        chosen
    }

    /// The part with the names of those in it.
    fn spelt_out(&self, position: usize) -> Expr {
        let (mut node, mut parts) = (self.all[position].shell.clone(), self.all[position].parts.iter());
        node.each_part_mut(|slot| parts.next().into_iter().for_each(|&part| *slot = self.written(part)));
        node
    }

    fn written(&self, position: usize) -> Expr {
        self.all[position]
            .name
            .clone()
            .map_or_else(|| self.spelt_out(position), |name| ExprKind::Name(name).into())
    }

    /// The property that `part` reads, perhaps with a fallback.
    fn key_of(&self, part: &Part) -> Option<&str> {
        match &self.all[*part.parts.first()?] {
            Part { shell: Expr { kind: ExprKind::Property(key), .. }, .. } => Some(key),
            fallback @ Part { shell: Expr { kind: ExprKind::Chain(_, rest), .. }, .. }
                if rest[0].0 == Operator::Coalesce =>
            {
                self.key_of(fallback)
            }
            _ => None,
        }
    }

    /// Whether a plain test holds for what it names, and words for that: `tunnel`, `ramp`, `layer 2`.
    fn sense_of_test(&self, part: &Part) -> Option<(bool, String)> {
        let (holds, object) = match (&part.shell.kind, &part.parts[..]) {
            (ExprKind::Not(_), &[test]) => {
                return self.sense_of_test(&self.all[test]).map(|(holds, words)| (!holds, words));
            }
            (ExprKind::Call(call), &[_, object]) if call.name.text == "is_in" => (true, &self.all[object]),
            (ExprKind::Chain(_, rest), &[_, object]) => match rest[0].0 {
                Operator::Equal | Operator::In => (true, &self.all[object]),
                Operator::NotEqual | Operator::NotIn => (false, &self.all[object]),
                _ => return None,
            },
            _ => return None,
        };
        if let ExprKind::Number(number) = &object.shell.kind {
            let key = self.key_of(part)?;
            return Some((holds, if number == "1" { key.to_owned() } else { format!("{key} {number}") }));
        }
        let values = object
            .parts
            .iter()
            .map(|&value| &self.all[value])
            .chain(object.parts.is_empty().then_some(object));
        let texts = values.map(|value| {
            if let ExprKind::Text(text) = &value.shell.kind {
                Some(text.trim_start_matches("Multi"))
            } else {
                None
            }
        });
        let mut texts: Vec<_> = texts.collect::<Option<_>>()?;
        texts.dedup();
        (texts.len() <= 2).then(|| (holds, texts.join(" or ").replace("LineString", "line")))
    }

    fn name(&self, part: &Part, names: &mut Names) -> String {
        let mut counts = indexmap::IndexMap::<_, usize>::new();
        part.users.iter().for_each(|(_, property)| *counts.entry(*property).or_default() += 1);
        let property =
            counts.iter().rev().max_by_key(|(_, count)| **count).map_or("", |(property, _)| *property);
        let users: Vec<_> = part.users.iter().filter(|it| it.1 == property).map(|it| it.0).collect();
        let is_test = match &part.shell.kind {
            ExprKind::Chain(_, rest) => {
                rest[0].0.compares() || matches!(rest[0].0, Operator::And | Operator::Or)
            }
            kind => matches!(kind, ExprKind::Not(_)),
        };
        // Only a whole list of tests says what its layers draw. A single one may be what they leave out.
        let is_conjunction =
            matches!(&part.shell.kind, ExprKind::Chain(_, rest) if rest[0].0 == Operator::And);
        let whole = words_of(property);
        let short = match property {
            _ if is_conjunction => Vec::new(),
            _ if is_test => vec!["test".to_owned()],
            "text-field" => vec!["text".to_owned()],
            "icon-image" => vec!["icon".to_owned()],
            "text-color" | "icon-color" | "text-size" | "icon-size" => whole.clone(),
            _ if whole.len() > 1 => whole[1..].to_vec(),
            _ => whole.clone(),
        };
        let stems = names.stems(&users);
        let is_plain_enough = part.is_color && stems[0].len() + short.len() > 2;
        let short: Vec<_> = short.into_iter().filter(|word| !is_plain_enough || word != "color").collect();
        let prefix = Vec::from_iter(is_conjunction.then(|| "is".to_owned()));
        let kind = Vec::from_iter(
            matches!(&part.shell.kind, ExprKind::Array(_) if property == "filter")
                .then(|| "values".to_owned()),
        );
        let with = |stem: &Vec<String>, end: &[String]| {
            [&prefix[..], stem, if kind.is_empty() { end } else { &kind }].concat()
        };
        let longer = (!is_test).then(|| with(&stems[0], &whole));
        let candidates = stems.iter().map(|stem| with(stem, &short)).chain(longer);
        let by_sense = self
            .sense_of_test(part)
            .map(|(holds, words)| words_of(&format!("{} {words}", if holds { "is" } else { "not" })));
        let by_sense = by_sense.filter(|words| (2..=6).contains(&words.len()));
        let of_layers = by_sense.iter().map(|sense| [&stems[0][..], sense].concat()).collect::<Vec<_>>();
        names.choose(by_sense.into_iter().chain(of_layers).chain(candidates).collect::<Vec<_>>(), "_")
    }
}

/// Calls `visit` with each value of a layer that may hold names, and with its property.
fn each_value(layer: &mut Block, mut visit: impl FnMut(&mut Expr, &'static str, bool)) {
    for item in &mut layer.items {
        match item {
            Item::Setting { key, value, .. } if key.text == "filter" => visit(value, "filter", false),
            Item::Utilities(line) => {
                for Utility { name, argument, .. } in line {
                    if let Some((property, digits)) =
                        name.text.split_once("-#").filter(|it| it.0.ends_with("color"))
                    {
                        *argument = Argument::Bound(vec![ExprKind::Color(format!("#{digits}")).into()], None);
                        name.text.truncate(property.len());
                    }
                    let Argument::Bound(values, _) = argument else { continue };
                    let Some(entry) = vocabulary::entry(&name.text, None) else { continue };
                    if values.len() > 1 {
                        *values = vec![ExprKind::Array(std::mem::take(values)).into()];
                    }
                    visit(&mut values[0], entry.property, entry.kind.ty() == Type::Color);
                }
            }
            _ => {}
        }
    }
}

/// Gives a utility its shortest form again.
fn shorten(utility: &mut Utility) {
    let Argument::Bound(values, _) = &mut utility.argument else { return };
    let takes_list =
        || vocabulary::entry(&utility.name.text, None).is_some_and(|it| it.kind.ty().as_array().is_some());
    match &mut values[0].kind {
        ExprKind::Array(items) if items.len() > 1 && takes_list() => *values = std::mem::take(items),
        ExprKind::Color(color) if utility.name.text.ends_with("color") => {
            utility.name.text = format!("{}-{color}", utility.name.text);
            utility.argument = Argument::None;
        }
        _ => {}
    }
}

/// Replaces what repeats in `layers` by names, and returns their `let`s: the colours, and then each after what it uses.
pub(super) fn extract(layers: &mut [&mut Block], names: &mut Names) -> Vec<Statement> {
    let (mut parts, mut wholes) = (Parts::default(), Vec::new());
    for (user, layer) in layers.iter_mut().enumerate() {
        for item in &layer.items {
            if let Item::Setting { value: Expr { kind: ExprKind::Name(word), .. }, .. } = item {
                names.reserve(word);
            }
        }
        each_value(layer, |value, property, wants_color| {
            parts.role = ["halo", "text"].into_iter().find(|role| property.contains(role)).unwrap_or("shape");
            let position = parts.add(value, wants_color, names).0;
            parts.all[position].uses += 1;
            parts.all[position].users.push((user, property));
            wholes.push(position);
        });
    }
    let mut chosen = parts.choose();
    // What is used most gets the shortest names.
    chosen.sort_by_key(|&position| (std::cmp::Reverse(parts.all[position].users.len()), position));
    for &position in &chosen {
        parts.all[position].name = Some(parts.name(&parts.all[position], names));
    }
    let mut wholes = wholes.into_iter();
    for layer in layers {
        each_value(layer, |value, _, _| {
            wholes.next().into_iter().for_each(|whole| *value = parts.written(whole))
        });
        for item in &mut layer.items {
            if let Item::Utilities(line) = item {
                line.iter_mut().for_each(shorten);
            }
        }
    }
    chosen.sort_by_key(|&position| (!parts.all[position].is_color, position));
    let definition = |position: usize| {
        let name = parts.all[position].name.clone()?.into();
        Some(StatementKind::Let(Binding { name, value: parts.spelt_out(position) }).into())
    };
    chosen.into_iter().filter_map(definition).collect()
}
