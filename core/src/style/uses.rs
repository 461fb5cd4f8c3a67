//! What a style needs from outside: source layers, keys, fonts and images.

use std::collections::BTreeSet;

use super::{Layer, Reach};
use crate::analysis::keys::each_key_read;
use crate::analysis::one_of::required_by;
use crate::analysis::outcomes::Lister;
use crate::ir::{Expr, Op, SectionOption};
use crate::source::Span;
use crate::value::Value;

/// What some layers may use, at any zoom and in any context, whether they are visible or not.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Uses {
    /// The tile layers whose features they draw. A rule that takes features of any tile layer counts as computed.
    pub source_layers: Names,
    /// The properties of features that their expressions read.
    pub keys: Names,
    /// The font stacks, each as its fonts' names joined by commas. A label that names none uses the default.
    pub fonts: Names,
    /// The images.
    pub images: Names,
}

/// The names of one kind that a style uses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Names {
    /// Those that follow from the style's text.
    pub listed: BTreeSet<String>,
    /// The parts of the style that take further names from a feature, a setting or a table, so that they cannot be listed.
    pub computed: Vec<Span>,
}

impl Names {
    /// Whether no name is used but those that are listed.
    pub fn is_complete(&self) -> bool {
        self.computed.is_empty()
    }

    fn insert(&mut self, name: &str) {
        if !self.listed.contains(name) {
            self.listed.insert(name.to_owned());
        }
    }

    /// Adds the names that `expr` may give, which is a part of the text at `place`.
    fn insert_outcomes(&mut self, expr: &Expr, place: Span, lister: &mut Lister) {
        let outcomes = lister.outcomes(expr);
        let text = |value: Value<'_>| match value {
            Value::Array(_) => value.into_script_text().into_owned(),
            _ => value.into_text().into_owned(),
        };
        self.listed.extend(outcomes.values.into_iter().map(text).filter(|name| !name.is_empty()));
        self.computed.extend(outcomes.is_open.then_some(place));
    }
}

impl Uses {
    /// What `layers` use. Give it those of one source, or of one source layer, to learn what that has to hold.
    pub fn of<'l>(layers: impl IntoIterator<Item = &'l Layer>) -> Uses {
        let (mut uses, mut lister) = (Uses::default(), Lister::new());
        layers.into_iter().for_each(|layer| uses.add_layer(layer, &mut lister));
        for names in [&mut uses.source_layers, &mut uses.keys, &mut uses.fonts, &mut uses.images] {
            names.computed.sort_unstable_by_key(|span| (span.start(), span.end()));
            names.computed.dedup();
        }
        uses
    }

    fn add_layer(&mut self, layer: &Layer, lister: &mut Lister) {
        self.add_source_layers(layer);
        for expr in layer.properties.iter().map(|property| &property.expr).chain(&layer.filter) {
            self.add_keys(expr);
            expr.walk(&mut |node| self.add_label_parts(node, expr.span(), lister));
        }
        let Some(schema) = layer.schema else { return };
        for (names_in, is_font) in [(schema.fonts, true), (schema.images, false)] {
            for expr in names_in(layer) {
                let names = if is_font { &mut self.fonts } else { &mut self.images };
                names.insert_outcomes(&expr, expr.span(), lister);
                self.add_keys(&expr);
            }
        }
    }

    fn add_source_layers(&mut self, layer: &Layer) {
        let names = &mut self.source_layers;
        match &layer.reach {
            Reach::SourceLayer(name) => names.insert(name),
            Reach::Everything => {
                let filter = layer.filter.as_ref().map(Expr::fold);
                match filter.iter().flat_map(required_by).find(|(input, _)| *input.op() == Op::SourceLayer) {
                    Some((_, wanted)) => {
                        wanted.iter().filter_map(Value::as_str).for_each(|it| names.insert(it))
                    }
                    None => names.computed.push(layer.span),
                }
            }
            Reach::Nothing | Reach::Unnamed => {}
        }
    }

    fn add_keys(&mut self, expr: &Expr) {
        // Folding gives a key that is spelt with variables its name.
        if !each_key_read(&expr.fold(), |key, _, _| self.keys.insert(key)) {
            self.keys.computed.push(expr.span());
        }
    }

    /// Adds the images and fonts that `node` itself asks for, wherever it stands.
    fn add_label_parts(&mut self, node: &Expr, place: Span, lister: &mut Lister) {
        match (node.op(), node.args()) {
            (Op::Image, [name]) | (Op::ImageVariant, [_, _, name, ..]) => {
                self.images.insert_outcomes(name, place, lister);
            }
            (Op::Format(sections), args) => {
                let roles =
                    sections.iter().flat_map(|options| [None].into_iter().chain(options.iter().map(Some)));
                let fonts = args.iter().zip(roles).filter(|(_, role)| *role == Some(&SectionOption::Font));
                fonts.for_each(|(font, _)| self.fonts.insert_outcomes(font, place, lister));
            }
            _ => {}
        }
    }
}
