//! The techniques that draw areas, lines and dots.

use isogloss_core::build::node;
use isogloss_core::ir::{Expr, Op, Reads};
use isogloss_core::style::Layer;
use isogloss_core::{Color, Type, Value};
use isogloss_toolkit::NoteKind;
use rustc_hash::FxHashSet;

use super::lengths::{Length, dash_pattern};
use super::rule::{Drawing, Order, Rule};

const CAPS: [(&str, &str); 3] = [("Round", "round"), ("Square", "square"), ("None", "butt")];

/// The tile layers in which the rules expect anything but points.
pub(super) fn tile_layers_with_shapes(rules: &[Layer]) -> FxHashSet<String> {
    let is_of_points = |rule: &Layer| {
        matches!(rule.kind.as_str(), "text" | "labeled-icon" | "circles" | "squares" | "none")
            && !rule.filter.as_ref().is_some_and(|filter| filter.reads().contains(Reads::GEOMETRY_TYPE))
    };
    let names = |rule| super::selection::tile_layers(std::slice::from_ref(rule));
    rules.iter().filter(|rule| !is_of_points(rule)).flat_map(names).collect()
}

impl Rule<'_> {
    /// The engine's materials are white unless told otherwise.
    fn main_color(&mut self) -> Expr {
        self.color("color").unwrap_or_else(|| self.constant(Color::new(1.0, 1.0, 1.0, 1.0)))
    }

    pub(super) fn fill(&mut self) -> Drawing {
        let mut fill = Drawing::new("fill", "", self.order());
        fill.demands.push(self.geometry(true, "Polygon"));
        fill.set("fill-color", self.main_color());
        fill.set("fill-opacity", self.number("opacity"));
        // A fill's outline is always one pixel wide, so the width only says whether there is one.
        let (has_edge, edge_color) =
            (self.fixed("lineWidth", |width| Some(width.as_number() != Some(0.0))), self.color("lineColor"));
        fill.set("fill-outline-color", edge_color.filter(|_| has_edge == Some(true)));
        fill
    }

    pub(super) fn extrusion(&mut self) -> Drawing {
        let mut solid = Drawing::new("fill-extrusion", "", self.order());
        solid.demands.push(self.geometry(true, "Polygon"));
        let default_color = self.color("defaultColor");
        let color = self.color("color").or(default_color).unwrap_or_else(|| self.main_color());
        let mut opacity = self.number("opacity");
        // An extrusion ignores its colour's alpha.
        let color = match color.as_literal().and_then(Value::as_color).map(Color::rgba) {
            Some([r, g, b, alpha]) if alpha < 1.0 => {
                let alpha = (alpha * 100.0).round() / 100.0;
                opacity =
                    Some(opacity.map_or(color.sibling(alpha), |it| node!(Op::Multiply, it, alpha).fold()));
                color.sibling(Color::new(r, g, b, 1.0))
            }
            _ => color,
        };
        solid.set("fill-extrusion-color", color);
        solid.set("fill-extrusion-opacity", opacity);
        let default_height = self.number("defaultHeight").unwrap_or_else(|| self.constant(0));
        solid.set("fill-extrusion-height", self.height("height", "height", default_height));
        solid.set("fill-extrusion-base", self.height("floorHeight", "min_height", self.constant(0)));
        solid
    }

    /// The attribute `name`, or without it the feature's `property`.
    fn height(&mut self, name: &str, property: &str, default: Expr) -> Expr {
        let own = self.take(name).filter(|value| value.as_property() != Some(property));
        own.and_then(|value| self.typed(value, Type::Number)).unwrap_or_else(|| {
            node!(Op::Assert(Type::Number), Expr::property(property, self.model.span), default)
        })
    }

    pub(super) fn hairline(&mut self) -> Drawing {
        let mut line = Drawing::new("line", "", self.order());
        line.set("line-color", self.main_color());
        line.set("line-width", self.length("lineWidth", true).and_then(|width| self.pixels(&width)));
        line.set("line-opacity", self.number("opacity"));
        line
    }

    /// A line with a width on the ground, and its outline, second line and dashes.
    pub(super) fn wide_line(&mut self) -> Vec<Drawing> {
        let in_pixels = self.choice("metricUnit", &[("Pixel", true), ("Meter", false)]).unwrap_or(false);
        let mut line = Drawing::new("line", "", self.order());
        let cap = self.choice("caps", &CAPS).unwrap_or("round");
        line.set("line-cap", self.constant(cap));
        line.set("line-join", self.constant("round"));
        line.set("line-opacity", self.number("opacity"));
        line.set("line-offset", self.length("offset", in_pixels).and_then(|offset| self.pixels(&offset)));
        let casing =
            |suffix| Drawing { suffix, order: Order { is_casing: true, ..line.order }, ..line.clone() };
        let (mut outline, mut second) = (casing("-outline"), casing("-casing"));

        let width = self.length("lineWidth", in_pixels);
        // Without a width the engine hides the line.
        let pixels = width.as_ref().and_then(|width| self.pixels(width)).unwrap_or_else(|| self.constant(0));
        line.set("line-color", self.main_color());
        line.set("line-width", pixels.clone());
        let mut drawings = self.with_dashes(line, width.as_ref(), in_pixels);

        let outline_color = self.color("outlineColor");
        if let Some(width) = self.length("outlineWidth", in_pixels).and_then(|width| self.pixels(&width)) {
            outline.set("line-color", outline_color);
            outline.set("line-width", width);
            outline.set("line-gap-width", pixels);
            drawings.push(outline);
        }
        let (color, cap) = (self.color("secondaryColor"), self.choice("secondaryCaps", &CAPS));
        let rank = self.render_order("secondaryCategory", "secondaryRenderOrder");
        if let Some(width) = self.length("secondaryWidth", in_pixels).and_then(|width| self.pixels(&width)) {
            second.order.rank = rank.unwrap_or(second.order.rank);
            second.set("line-cap", cap.map(|cap| self.constant(cap)));
            second.set("line-color", color);
            second.set("line-width", width);
            drawings.push(second);
        }
        drawings
    }

    /// With a `dashColor` the dashes lie on a whole line; without one they are the line.
    fn with_dashes(&mut self, line: Drawing, width: Option<&Length>, in_pixels: bool) -> Vec<Drawing> {
        let (dash, gap) = (self.length("dashSize", in_pixels), self.length("gapSize", in_pixels));
        let (color, cap) =
            (self.color("dashColor"), self.choice("dashes", &[("Square", "butt"), ("Round", "round")]));
        let unit = || Length { expr: self.constant(1), in_pixels };
        let gap = gap.or_else(|| (self.model.kind == "dashed-line").then(unit));
        let Some((width, gap)) = width.zip(gap.filter(|gap| gap.expr.as_number() != Some(0.0))) else {
            return vec![line];
        };
        let dash = dash.unwrap_or_else(unit);
        let Some(pattern) = dash_pattern(&dash, &gap, width) else {
            self.notes.add(
                NoteKind::Property,
                gap.expr.span(),
                "dashes or a width that depend on the feature: the line is solid",
            );
            return vec![line];
        };
        self.notes.add(
            NoteKind::Length,
            dash.expr.span(),
            "dashes are measured in line widths, and change at whole zooms",
        );
        let mut dashes = Drawing { suffix: "-dashes", ..line.clone() };
        dashes.properties.retain(|property| property.name != "line-cap");
        dashes.set("line-cap", cap.map(|cap| self.constant(cap)));
        dashes.set("line-dasharray", pattern);
        dashes.set("line-color", color.clone());
        color.map(|_| line).into_iter().chain([dashes]).collect()
    }

    pub(super) fn dots(&mut self) -> Drawing {
        if self.model.kind == "squares" {
            self.notes.add(NoteKind::StandIn, self.model.span, "squares are drawn as circles");
        }
        let mut dots = Drawing::new("circle", "", self.order());
        dots.demands.push(self.geometry(true, "Point"));
        dots.set("circle-color", self.main_color());
        let size =
            self.length("size", true).unwrap_or_else(|| Length { expr: self.constant(1), in_pixels: true });
        dots.set("circle-radius", self.pixels(&size).map(|size| node!(Op::Divide, size, 2.0).fold()));
        dots.set("circle-opacity", self.number("opacity"));
        dots
    }
}
