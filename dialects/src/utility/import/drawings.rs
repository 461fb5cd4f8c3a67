//! The ways in which a sheet's layer draws, each as a layer type with its properties.

use isogloss_core::build::{node, not};
use isogloss_core::ir::{Expr, Op};
use isogloss_core::style::{Layer, Property};
use isogloss_core::{Color, Context, Value};
use isogloss_toolkit::document::idle::{are_alike, report_idle};
use isogloss_toolkit::ground::scaled;
use isogloss_toolkit::{Need, NoteKind, Notes};

use super::is_geometry;
use super::rule::Rule;
use super::values::{in_widths, or};
use crate::maplibre::SCHEMA;

/// The passes in which X-GIS draws, whatever the order of the sheet. See docs/import-sheets.md#what-carries-over.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Pass {
    Shapes,
    TranslucentStrokes,
    Points,
    Labels,
}

pub(super) struct Drawing {
    pub(super) kind: &'static str,
    /// Ends the id, unless this is the layer's first drawing.
    pub(super) suffix: &'static str,
    pub(super) pass: Pass,
    /// What it asks of a feature, besides the layer's filter.
    pub(super) demands: Vec<Expr>,
    pub(super) properties: Vec<Property>,
}

/// What only points have.
const OF_POINTS: [&str; 4] = ["size", "shape", "anchor", "billboard"];
/// The radius of a point that has no `size`.
const DEFAULT_SIZE: f64 = 8.0;
/// The zoom at which a width that varies is measured, for the dashes that are counted in it.
const DASH_ZOOM: f64 = 14.0;

impl Drawing {
    pub(super) fn new(kind: &'static str, suffix: &'static str, pass: Pass, demand: Option<Expr>) -> Drawing {
        Drawing { kind, suffix, pass, demands: demand.into_iter().collect(), properties: Vec::new() }
    }

    /// Sets a property, in place of any earlier value. Where the value is null, the property has its default.
    pub(super) fn set(&mut self, name: &str, value: Option<Expr>) {
        let (Some(value), Some((_, field))) = (value, SCHEMA.property(self.kind, name)) else { return };
        self.properties.retain(|property| property.name != name);
        self.properties.push(Property::new(field.name, or(&value, &field.fallback)));
    }
}

impl PartialEq for Drawing {
    fn eq(&self, other: &Drawing) -> bool {
        (self.kind, self.pass, &self.demands) == (other.kind, other.pass, &other.demands)
            && are_alike(&self.properties, &other.properties)
    }
}

impl Rule<'_> {
    /// How the layer draws from a source of this type; a background has none.
    pub(super) fn drawings(&mut self, source_type: Option<&str>) -> Vec<Drawing> {
        if let Some(geometry) = self.take("geometry") {
            self.notes.add(
                NoteKind::Layer,
                geometry.span(),
                "a style cannot compute geometry, so this layer is left out",
            );
            return Vec::new();
        }
        let drawings = self.unreported(source_type);
        if drawings.is_empty() {
            self.notes
                .approximate(self.layer.span, "this layer has no fill, stroke or label, so it is left out");
        }
        self.report_rest();
        let expressions: Vec<_> = drawings.iter().flat_map(|it| &it.properties).map(|it| &it.expr).collect();
        let remake = |layer: &Layer, notes: &mut Notes| Rule::new(layer, notes).unreported(source_type);
        report_idle((self.layer, self.taken()), (&drawings, &expressions), remake, self.notes);
        drawings
    }

    fn unreported(&mut self, source_type: Option<&str>) -> Vec<Drawing> {
        let mut drawings = match source_type {
            None => vec![self.background()],
            Some("raster" | "image" | "video") => vec![self.raster()],
            Some("raster-dem") => vec![Drawing::new("hillshade", "", Pass::Shapes, None)],
            Some(_) => self.of_features(),
        };
        for property in self.rest() {
            for drawing in drawings.iter_mut().filter(|it| SCHEMA.property(it.kind, &property.name).is_some())
            {
                drawing.set(&property.name, self.take(&property.name));
            }
        }
        drawings
    }

    /// A sheet does not say what geometry a source has. Unless an exact result is wanted, a layer with a `size` is
    /// taken to be for points and any other for lines and polygons, and that is a condition.
    fn of_features(&mut self) -> Vec<Drawing> {
        let names = |prefix: &str| self.layer.properties.iter().any(|it| it.name.starts_with(prefix));
        let is_for_points = OF_POINTS.iter().any(|name| self.has(name)) || names("circle-");
        let is_extruded = self.has("fill-extrusion-height") || names("fill-extrusion-color");
        let has_fill = self.has("fill") || self.has("fill-color") || self.has("fill-pattern") || is_extruded;
        let has_stroke = self.has("stroke") || self.has("stroke-image") || names("line-");
        let has_label =
            ["label", "label-icon-image", "text-field", "icon-image"].iter().any(|name| self.has(name));
        let has_heat = names("heatmap");
        if !(is_for_points || has_fill || has_stroke || has_label || has_heat) {
            return self.unpainted();
        }
        let (is_painted, is_exact) = (has_fill || has_stroke, self.notes.prefers_exact());
        let draws_shapes = !is_for_points || is_exact || is_extruded;
        let draws_points = is_for_points || (is_exact && is_painted);

        let mut drawings = Vec::new();
        drawings.extend(
            (draws_shapes && has_fill).then(|| if is_extruded { self.extrusion() } else { self.fill() }),
        );
        drawings.extend((draws_shapes && has_stroke).then(|| self.line(has_fill)));
        drawings.extend(draws_points.then(|| self.circle()));
        drawings.extend(has_heat.then(|| self.heatmap()));
        drawings.extend(has_label.then(|| self.label()));
        if is_painted && draws_points != draws_shapes {
            let span = self.layer.property("size").map_or(self.layer.span, |size| size.expr.span());
            let is_point = is_geometry("Point", span);
            let (message, need, fits) = match draws_points {
                true => {
                    ("a layer with a `size` is taken to be for points alone", "is a point", is_point.clone())
                }
                false => (
                    "a layer without a `size` is taken to have no points",
                    "is no point",
                    not(is_point.clone()),
                ),
            };
            self.notes.about(Some(&self.layer.id), Some("geometry"));
            self.notes.require_of(&is_point, Need::new(NoteKind::Geometry, need), message, fits);
            self.notes.about(Some(&self.layer.id), None);
        }
        drawings
    }

    /// A layer that has a width or the like, but no colour or text. It shows nothing until it is given those.
    fn unpainted(&mut self) -> Vec<Drawing> {
        let names = |prefix: &str| self.layer.properties.iter().any(|it| it.name.starts_with(prefix));
        let (mut drawing, lacking) = match () {
            _ if names("stroke-pattern") => return Vec::new(),
            _ if names("label-") || names("text-") || names("icon-") => (self.label(), "`label-[…]`"),
            _ if names("stroke-") => (self.line(false), "a colour, such as `stroke-black`"),
            _ if names("fill-extrusion-") => (self.extrusion(), "`extrude-[…]`"),
            _ if names("fill-") || names("opacity") => (self.fill(), "a colour, such as `fill-black`"),
            _ => return Vec::new(),
        };
        for color in ["line-color", "fill-color"] {
            drawing.set(color, Some(self.constant(Color::TRANSPARENT)));
        }
        self.ask_for(lacking);
        vec![drawing]
    }

    fn ask_for(&mut self, lacking: &str) {
        self.notes.add(
            NoteKind::Setup,
            self.layer.span,
            format!("this shows nothing, as in X-GIS, until it has {lacking}"),
        );
    }

    fn only(&self, geometry: &str) -> Option<Expr> {
        Some(is_geometry(geometry, self.layer.span))
    }

    fn background(&mut self) -> Drawing {
        let mut drawing = Drawing::new("background", "", Pass::Shapes, None);
        drawing.set("background-color", self.color("fill"));
        drawing.set("background-opacity", self.opacity("fill-opacity"));
        drawing
    }

    fn raster(&mut self) -> Drawing {
        let mut drawing = Drawing::new("raster", "", Pass::Shapes, None);
        drawing.set("raster-opacity", self.take("opacity"));
        drawing
    }

    fn fill(&mut self) -> Drawing {
        let mut drawing = Drawing::new("fill", "", Pass::Shapes, self.only("Polygon"));
        drawing.set("fill-color", self.color("fill"));
        drawing.set("fill-opacity", self.opacity("fill-opacity"));
        drawing.set("fill-translate", self.pair("fill-translate"));
        drawing
    }

    fn extrusion(&mut self) -> Drawing {
        let mut drawing = Drawing::new("fill-extrusion", "", Pass::Shapes, self.only("Polygon"));
        drawing.set("fill-extrusion-color", self.color("fill"));
        for name in ["fill-extrusion-height", "fill-extrusion-base"] {
            let (height, metres) = (self.take_or(name, 0), self.unit(name).unwrap_or(1.0));
            drawing.set(name, height.map(|height| scaled(&height, metres)));
        }
        drawing.set("fill-extrusion-opacity", self.opacity("fill-opacity"));
        drawing.set("fill-extrusion-translate", self.pair("fill-translate"));
        drawing
    }

    fn line(&mut self, is_outline: bool) -> Drawing {
        let opacity = self.opacity("stroke-opacity");
        let is_translucent = opacity.as_ref().and_then(Expr::as_number).is_some_and(|opacity| opacity < 1.0);
        let pass = if is_translucent { Pass::TranslucentStrokes } else { Pass::Shapes };
        // A line layer has no use for points, so it needs no test of the geometry.
        let mut drawing = Drawing::new("line", if is_outline { "-outline" } else { "-line" }, pass, None);
        let cap = self.take_or("stroke-linecap", "round").unwrap_or_else(|| self.constant("round"));
        let cap = cap.rewrite(&mut |node| {
            if node.as_str() != Some("arrow") {
                return node;
            }
            self.notes.add(
                NoteKind::StandIn,
                node.span(),
                "a style's lines have no arrowheads, so this one ends flat",
            );
            node.sibling("butt")
        });
        drawing.set("line-cap", Some(cap));
        drawing.set(
            "line-join",
            self.take_or("stroke-linejoin", "round").or_else(|| Some(self.constant("round"))),
        );
        drawing.set("line-miter-limit", self.take("stroke-miterlimit"));
        drawing.set("line-round-limit", self.take("stroke-roundlimit"));
        drawing.set("line-color", self.color("stroke"));
        drawing.set("line-pattern", self.take("stroke-image"));
        let width = self.pixels("stroke-width", 1.0);
        drawing.set("line-width", width.clone());
        drawing.set("line-opacity", opacity);
        let width = width.unwrap_or_else(|| self.constant(1));
        drawing.set("line-dasharray", self.dashes(&width));
        drawing.set("line-offset", self.offset(&width));
        drawing.set("line-gap-width", self.pixels("stroke-gap", 0.0));
        drawing.set("line-blur", self.pixels("stroke-blur", 0.0));
        drawing.set("line-translate", self.pair("stroke-translate"));
        drawing.set("line-translate-anchor", self.take("stroke-translate-anchor"));
        drawing
    }

    /// A sheet's dashes are in pixels, and a style's in widths of the line.
    fn dashes(&mut self, width: &Expr) -> Option<Expr> {
        let span = self.layer.property("stroke-dasharray")?.expr.span();
        let lengths = self.fixed("stroke-dasharray", |value| value.as_array().map(<[_]>::to_vec))?;
        let typical = width.specialize(&Context::at_zoom(DASH_ZOOM)).as_number().filter(|width| *width > 0.0);
        let typical = typical.unwrap_or(1.0);
        if width.as_number().is_none() {
            let message =
                "a style's dashes grow with the line's width, so these have their length at only one width";
            self.notes.add(NoteKind::Length, span, message);
        }
        Some(Expr::literal(in_widths(&lengths, typical), span))
    }

    /// A sheet's offset is to the left, and a style's to the right.
    fn offset(&mut self, width: &Expr) -> Option<Expr> {
        let side = self.fixed("stroke-align", |value| match value.as_str()? {
            "inset" => Some(-0.5),
            "outset" => Some(0.5),
            _ => Some(0.0),
        });
        let aligned = side.filter(|side| *side != 0.0).map(|side| scaled(width, side));
        match (self.pixels("stroke-offset", 0.0).map(|offset| scaled(&offset, -1.0)), aligned) {
            (Some(offset), Some(aligned)) => Some(node!(Op::Add, offset, aligned).fold()),
            (offset, aligned) => offset.or(aligned),
        }
    }

    fn circle(&mut self) -> Drawing {
        let mut drawing = Drawing::new("circle", "-point", Pass::Points, self.only("Point"));
        if let Some(shape) = self.take("shape").filter(|shape| shape.as_str() != Some("circle")) {
            self.notes.add(
                NoteKind::StandIn,
                shape.span(),
                "without a sprite a style has no other shape, so this is a circle",
            );
        }
        let radius = self.pixels("size", DEFAULT_SIZE).unwrap_or_else(|| self.constant(DEFAULT_SIZE));
        drawing.set("circle-radius", Some(radius.clone()));
        // A layer in MapLibre's own words has MapLibre's default.
        let is_own = OF_POINTS.iter().any(|name| self.has(name)) || self.has("stroke");
        if is_own
            && !["fill", "stroke", "circle-color", "circle-stroke-width", "label"]
                .iter()
                .any(|name| self.has(name))
        {
            self.ask_for("a colour, such as `fill-black`");
        }
        drawing.set(
            "circle-color",
            self.color("fill").or_else(|| is_own.then(|| self.constant(Color::TRANSPARENT))),
        );
        drawing.set("circle-opacity", self.opacity("fill-opacity"));
        if let Some(color) = self.color("stroke") {
            drawing.set("circle-stroke-color", Some(color));
            drawing.set(
                "circle-stroke-width",
                self.pixels("stroke-width", 1.0).or_else(|| Some(self.constant(1))),
            );
            drawing.set("circle-stroke-opacity", self.opacity("stroke-opacity"));
        }
        let shift = self.fixed("anchor", |anchor| {
            let side = |word: &str| f64::from(anchor.as_str().is_some_and(|it| it.contains(word)));
            let direction = [side("left") - side("right"), side("top") - side("bottom")];
            let distance = if direction == [0.0; 2] { 0.0 } else { radius.as_number()? };
            Some(direction.map(|sign| sign * distance + 0.0))
        });
        let moved =
            ["circle-translate-x", "circle-translate-y"].map(|it| self.fixed(it, |value| value.as_number()));
        let shift = [0, 1].map(|axis| shift.unwrap_or_default()[axis] + moved[axis].unwrap_or_default());
        let is_flat = self.fixed("billboard", |value| value.as_bool()) == Some(false);
        if shift != [0.0; 2] {
            drawing.set("circle-translate", Some(self.constant(Value::from_iter(shift))));
            drawing.set("circle-translate-anchor", (!is_flat).then(|| self.constant("viewport")));
        }
        drawing.set("circle-pitch-alignment", is_flat.then(|| self.constant("map")));
        drawing
    }

    fn heatmap(&mut self) -> Drawing {
        self.fixed("heatmap", |value| value.as_bool());
        Drawing::new("heatmap", "-heatmap", Pass::Points, None)
    }
}
