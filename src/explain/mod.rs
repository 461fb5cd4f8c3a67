//! Why an expression has its value, and why a layer draws a feature as it does, or not at all.
//!
//! ```
//! use isogloss::explain::Explanation;
//! use isogloss::{Context, Expression, OwnedFeature};
//!
//! let filter = Expression::parse(r#"["all", ["has", "name"], [">", ["get", "lanes"], 2]]"#)?;
//! let road = OwnedFeature::new().with("lanes", 4);
//! let text = Explanation::of_expression(&filter, &Context::at_zoom(14.0), &road).to_text(false);
//! assert!(text.lines().any(|line| line.contains(r#"─ ["has", "name"]"#) && line.ends_with("decides")));
//! # Ok::<(), isogloss::Diagnostics>(())
//! ```

mod flow;
mod layer;
mod origin;
mod page;
mod pick;
mod svg;
mod terminal;
#[cfg(test)]
mod tests;
mod trace;
mod zoom;

use std::fmt;

use isogloss_core::{Context, Diagnostic, Feature, OwnedFeature, Span, stack};

use self::flow::Probe;
use self::layer::Scene;
use self::page::{Line, Page, Tone};
use self::pick::Provenance;
pub use self::pick::{Pick, PickError, Picked};
use crate::{Expression, Style};

/// An account for people to read, as text or as a picture. Its wording may change from one release to the next.
#[derive(Clone, Debug)]
pub struct Explanation(Page);

impl Explanation {
    /// The value of each part of `expression`, and how the whole changes with the zoom.
    pub fn of_expression(expression: &Expression, context: &Context, feature: &dyn Feature) -> Explanation {
        stack::with_levels(expression.ir().depth(), || {
            let (mut page, budget) = (Page::default(), flow::budget());
            let probe = Probe { context, feature, budget: &budget };
            let trace = trace::trace(expression.ir(), expression.source(), probe);
            page.table(trace.rows());
            if let (true, Ok(value)) = (trace.has_failed(), expression.evaluate(context, feature)) {
                page.line(Line::of(Tone::Bad, format!("a filter that fails is {value}")));
            }
            let mut moved = context.clone();
            zoom::survey(&mut page, expression.ir(), context.zoom, probe, |zoom| {
                moved.zoom = zoom;
                expression.evaluate(&moved, feature).ok().map(|value| value.into_owned())
            });
            Explanation(page)
        })
    }

    /// Whether the layer `id` draws `feature`, what decides that, and how each of its values comes about.
    ///
    /// A feature that names no source layer is taken to be in the layer's own. It fails if there is no such layer.
    pub fn of_layer(
        style: &Style,
        id: &str,
        context: &Context,
        feature: &OwnedFeature,
    ) -> Result<Explanation, Diagnostic> {
        Explanation::of_member(style, Some(id), context, feature, (&Provenance::default(), 0))
    }

    /// As [`of_layer`](Self::of_layer), or without an id [`of_style`](Self::of_style), for each member of a feature
    /// from a file. It also knows which sources get that file, and what they do to the feature.
    pub fn of_picked(
        style: &Style,
        id: Option<&str>,
        context: &Context,
        picked: &Picked,
    ) -> Result<Explanation, Diagnostic> {
        let explain = |(position, member)| {
            Explanation::of_member(style, id, context, member, (&picked.provenance, position))
        };
        picked.members.iter().enumerate().map(explain).collect()
    }

    fn of_member(
        style: &Style,
        id: Option<&str>,
        context: &Context,
        feature: &OwnedFeature,
        origin: (&Provenance, usize),
    ) -> Result<Explanation, Diagnostic> {
        let Some(id) = id else { return Ok(Explanation::overview(style, context, feature, origin)) };
        let layers = &style.model().layers;
        let Some(first) = layers.iter().find(|layer| layer.id == id) else {
            let message = format!("{} has no layer `{id}`", style.source().name());
            return Err(Diagnostic::error(Span::default(), message)
                .with_help("leave out the layer to list those that could draw the feature")
                .suggesting(id, layers.iter().map(|layer| &*layer.id)));
        };
        let mut feature = feature.clone();
        if let (None, crate::ir::Reach::SourceLayer(name)) = (&feature.source_layer, &first.reach) {
            feature.source_layer = Some(name.clone());
        }
        Ok(Explanation(stack::with_all_levels(|| {
            Scene::page(style, context, &feature, origin, |it| it.layers_called(id))
        })))
    }

    /// One line for each layer that is offered `feature`: that it draws it, or why not.
    pub fn of_style(style: &Style, context: &Context, feature: &OwnedFeature) -> Explanation {
        Explanation::overview(style, context, feature, (&Provenance::default(), 0))
    }

    fn overview(
        style: &Style,
        context: &Context,
        feature: &OwnedFeature,
        origin: (&Provenance, usize),
    ) -> Explanation {
        Explanation(stack::with_all_levels(|| {
            Scene::page(style, context, feature, origin, |it| it.overview())
        }))
    }

    /// Lines for a terminal, with or without colours. No control character of the user's is in them.
    pub fn to_text(&self, color: bool) -> String {
        terminal::render(&self.0, color)
    }

    /// The same as an SVG document.
    pub fn to_svg(&self) -> String {
        svg::render(&self.0)
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text(false))
    }
}

/// Puts explanations one below the other.
impl FromIterator<Explanation> for Explanation {
    fn from_iter<I: IntoIterator<Item = Explanation>>(explanations: I) -> Explanation {
        let mut page = Page::default();
        for Explanation(next) in explanations {
            page.gap();
            page.blocks.extend(next.blocks);
        }
        Explanation(page)
    }
}
