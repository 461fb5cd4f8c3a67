//! The techniques that draw areas, lines and dots.

use indexmap::IndexSet;
use isogloss_core::build::{apply, node};
use isogloss_core::color::ColorSyntax;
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

impl Rule<'_, '_> {
    /// Unless told otherwise, the engine's wide lines are red and its other materials white.
    fn main_color(&mut self) -> Expr {
        let rest = f64::from(!matches!(&*self.model.kind, "solid-line" | "dashed-line"));
        self.color("color").unwrap_or_else(|| self.constant(Color::new(1.0, rest, rest, 1.0)))
    }

    pub(super) fn fill(&mut self) -> Drawing {
        let mut fill = Drawing::new("fill", "", self.order());
        fill.demands.push(self.geometry("Polygon"));
        fill.set("fill-color", self.main_color());
        fill.set("fill-opacity", self.number("opacity"));
        if self.model.kind != "fill" {
            return fill;
        }
        // A fill's outline is always one pixel wide, so the width only says whether there is one.
        let (has_edge, edge_color) = (
            self.fixed("lineWidth", |width| Some(width.as_number().is_none_or(|width| width > 0.0))),
            self.color("lineColor"),
        );
        let edge_color = edge_color.unwrap_or_else(|| self.constant(Color::new(0.0, 0.0, 0.0, 1.0)));
        fill.set("fill-outline-color", (has_edge == Some(true)).then_some(edge_color));
        fill
    }

    pub(super) fn extrusion(&mut self) -> Drawing {
        let mut solid = Drawing::new("fill-extrusion", "", self.order());
        solid.demands.push(self.geometry("Polygon"));
        let color = self.solid_color();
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
        let heights = [self.take("height"), Some(self.property("height")), self.take("defaultHeight")];
        solid.set("fill-extrusion-height", first_number(heights));
        let floors = [self.take("floorHeight"), Some(self.property("min_height"))];
        solid.set("fill-extrusion-base", first_number(floors));
        solid
    }

    fn property(&self, name: &str) -> Expr {
        Expr::property(name, self.model.span)
    }

    /// Only with `vertexColors` does the engine look for a colour in the feature, and then take `defaultColor`.
    fn solid_color(&mut self) -> Expr {
        let (is_by_feature, default) = (self.flag("vertexColors") == Some(true), self.color("defaultColor"));
        if !is_by_feature {
            return self.main_color();
        }
        let default = default.unwrap_or_else(|| self.constant(Color::new(0.0, 0.0, 0.0, 1.0)));
        match self.color("color") {
            Some(own) if !own.can_fail() => own,
            own => {
                let given = |color: Expr| {
                    if *color.op() == Op::ToColor(ColorSyntax::Integral) && color.args().len() == 1 {
                        color.args()[0].clone()
                    } else {
                        color
                    }
                };
                let colors = own.map(given).into_iter().chain([self.property("color"), default]);
                Expr::new(
                    Op::ToColor(ColorSyntax::Integral),
                    IndexSet::<_>::from_iter(colors),
                    self.model.span,
                )
            }
        }
    }

    /// A flat band along a line. It has none of a solid line's extras, and outlines no polygon.
    pub(super) fn ribbon(&mut self) -> Drawing {
        let mut line = Drawing::new("line", "", self.order());
        line.demands.push(self.geometry("LineString"));
        let cap = self.choice("caps", &[("Circle", "round"), ("None", "butt")]).unwrap_or("round");
        line.set("line-cap", self.constant(cap));
        line.set("line-join", self.constant("round"));
        line.set("line-color", self.main_color());
        let width = self.length("lineWidth", false).and_then(|width| self.pixels(&width));
        line.set("line-width", width.unwrap_or_else(|| self.constant(0)));
        line.set("line-opacity", self.number("opacity"));
        line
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
        dots.demands.push(self.geometry("Point"));
        dots.set("circle-color", self.main_color());
        let size =
            self.length("size", true).unwrap_or_else(|| Length { expr: self.constant(1), in_pixels: true });
        dots.set("circle-radius", self.pixels(&size).map(|size| node!(Op::Divide, size, 2.0).fold()));
        dots.set("circle-opacity", self.number("opacity"));
        dots
    }
}

/// The first of `values` that is not null and does not fail, as a number; or else 0.
fn first_number<const N: usize>(values: [Option<Expr>; N]) -> Expr {
    let mut open = IndexSet::new();
    for value in values.into_iter().flatten() {
        let is_certain = *value.ty() == Type::Number && !value.can_fail();
        open.insert(if value.can_fail() { value.then(Op::Attempt) } else { value });
        if is_certain {
            break;
        }
    }
    let first = if open.len() == 1 { open[0].clone() } else { apply(Op::Coalesce, open) };
    first.unless_typed(&Type::Number, Op::ToNumber).fold()
}
