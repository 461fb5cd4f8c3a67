//! The techniques that draw text and icons.

use isogloss_core::build::{all, at_least, at_most, choose, node};
use isogloss_core::ir::{Expr, Math, Op, Reads, TextRule};
use isogloss_core::{Color, Type, Value};
use isogloss_toolkit::NoteKind;
use isogloss_toolkit::ground::rounded;

use super::rule::{Drawing, Order, Rule};

const DEFAULT_SIZE: f64 = 32.0;
/// A width, in ems, that no label reaches.
const UNBROKEN: f64 = 100.0;
const DEFAULT_COLOR: &str = "#6d7477";
const DEFAULT_HALO_COLOR: &str = "#f7fbfd";

impl Rule<'_, '_> {
    /// Text stands at a point, or follows a line.
    pub(super) fn text(&mut self, may_have_lines: bool) -> Vec<Drawing> {
        let mut label = self.label();
        let rules = self.collisions(["mayOverlap", "reserveSpace"], [None; 2]);
        self.set_collisions(&mut label, "text", rules);
        self.by_geometry(label, may_have_lines)
    }

    /// An icon with upright text, at a point or repeated along a line.
    pub(super) fn marker(&mut self, may_have_lines: bool) -> Vec<Drawing> {
        let mut marker = self.label();
        let of_text = self.collisions(["textMayOverlap", "textReserveSpace"], [None; 2]);
        self.set_collisions(&mut marker, "text", of_text);
        let sides =
            (self.model.kind == "labeled-icon").then(|| self.fixed("placements", placements)).flatten();
        marker.set("text-variable-anchor", sides.map(|sides| self.constant(sides)));
        if let Some(image) = self.image() {
            let image = self.shown_between(image, "iconMinZoomLevel", "iconMaxZoomLevel");
            marker.set("icon-image", image.then(Op::Coerce(Type::Image)));
            // A style's offset grows with the icon, and the engine's does not.
            let scale = self.number("iconScale");
            let unit = scale.as_ref().and_then(Expr::as_number).filter(|scale| *scale > 0.0).unwrap_or(1.0);
            marker.set("icon-size", scale);
            marker.set("icon-offset", self.offset("iconXOffset", "iconYOffset", unit));
            let rules = self.collisions(["iconMayOverlap", "iconReserveSpace"], of_text);
            self.set_collisions(&mut marker, "icon", rules);
            for (attribute, property) in
                [("textIsOptional", "text-optional"), ("iconIsOptional", "icon-optional")]
            {
                marker.set(property, self.flag(attribute).filter(|is| *is).map(|is| self.constant(is)));
            }
        }
        let is_along_line = self.model.kind == "line-marker";
        let mut drawings = self.by_geometry(marker, may_have_lines || is_along_line);
        drawings.retain(|drawing| !is_along_line || drawing.suffix == "-line");
        for drawing in drawings.iter_mut().filter(|drawing| drawing.suffix == "-line") {
            let spacing =
                self.fixed("minDistance", |distance| distance.as_number().filter(|pixels| *pixels >= 1.0));
            drawing.set("symbol-spacing", spacing.map(|pixels| self.constant(pixels)));
            drawing.set("text-rotation-alignment", self.constant("viewport"));
            drawing.set("icon-rotation-alignment", self.constant("viewport"));
        }
        drawings
    }

    /// A layer places all its labels in one way, so points and lines each get their own.
    fn by_geometry(&mut self, mut at_points: Drawing, may_have_lines: bool) -> Vec<Drawing> {
        let tells_geometry =
            self.model.filter.as_ref().is_some_and(|it| it.reads().contains(Reads::GEOMETRY_TYPE));
        if !tells_geometry && !may_have_lines {
            let message = "this rule names no geometry, and its features are taken to be points";
            self.notes.add(NoteKind::Geometry, self.model.span, message);
        }
        // The engine labels no polygon.
        let is_point = self.geometry("Point");
        if !may_have_lines {
            at_points.demands.push(is_point);
            return vec![at_points];
        }
        let mut along_lines = Drawing { suffix: "-line", ..at_points.clone() };
        along_lines.demands.push(self.geometry("LineString"));
        along_lines.set("symbol-placement", self.constant("line"));
        at_points.demands.push(is_point);
        vec![at_points, along_lines]
    }

    fn label(&mut self) -> Drawing {
        self.is_label = true;
        let mut label = Drawing::new("symbol", "", self.label_order());
        let text = self.words();
        label.set(
            "text-field",
            self.shown_between(text, "textMinZoomLevel", "textMaxZoomLevel")
                .then(Op::Coerce(Type::Formatted)),
        );
        let size = self.number("size").unwrap_or_else(|| self.constant(DEFAULT_SIZE));
        label.set("text-size", size.clone());
        self.typography(
            &mut label,
            size.as_number().filter(|size| *size > 0.0).unwrap_or(DEFAULT_SIZE / 2.0),
        );
        let priority = self.model.property("priority").map(|priority| priority.expr.fold());
        let varying = priority.filter(|priority| priority.reads().intersects(Reads::FEATURE));
        label.set("symbol-sort-key", varying.map(negated));
        label.set("text-color", self.color("color").unwrap_or_else(|| self.css(DEFAULT_COLOR)));
        label.set("text-opacity", self.number("opacity"));
        self.halo(&mut label);
        label
    }

    /// Where labels collide the higher layer wins, as the higher priority does.
    fn label_order(&mut self) -> Order {
        if let Some(order) = self.take("renderOrder") {
            let message = "labels stand in the order of their priority, and not of their `renderOrder`";
            self.notes.add(NoteKind::Order, order.span(), message);
        }
        let (category, priority) = (self.word("category"), self.rank("priority"));
        let listed = self.theme.passthrough.get("labelPriorities").and_then(|list| {
            let list = list.as_array()?;
            Some(
                list.len()
                    - list
                        .iter()
                        .position(|name| category.is_some() && name.as_str() == category.as_deref())?,
            )
        });
        Order {
            is_label: true,
            rank: listed.map(|rank| rank as f64).or(priority).unwrap_or(0.0),
            is_casing: false,
        }
    }

    fn words(&mut self) -> Expr {
        let key = self
            .take("label")
            .and_then(|key| self.typed(key, Type::String))
            .unwrap_or_else(|| self.constant("name"));
        let short = node!(Op::Concat, &key, ":short").fold();
        let preferred = [("useAbbreviation", short), ("useIsoCode", self.constant("iso_code"))];
        let mut keys: Vec<_> =
            preferred.into_iter().filter(|(flag, _)| self.flag(flag) == Some(true)).map(|it| it.1).collect();
        self.take("text").unwrap_or_else(|| {
            if keys.is_empty() {
                return key.then(Op::Property);
            }
            keys.push(key);
            Expr::new(Op::Coalesce, keys.into_iter().map(|key| key.then(Op::Property)), self.model.span)
        })
    }

    fn image(&mut self) -> Option<Expr> {
        let is_on_line = self.model.kind == "line-marker";
        let (texture, span) = (self.take("imageTexture"), self.model.span);
        let of_field = |field: String| Expr::property(&field, span).then(Op::ToString(TextRule::Label));
        let affixes = ["imageTexturePrefix", "imageTexturePostfix"];
        let [prefix, postfix] = affixes.map(|name| self.word(name).map(|word| self.constant(word)));
        let composed = self.word("imageTextureField").map(|field| {
            Expr::new(Op::Concat, prefix.into_iter().chain([of_field(field)]).chain(postfix), span)
        });
        let of_poi = self.take("poiName").or(self.word("poiNameField").map(of_field));
        of_poi.filter(|_| !is_on_line).or(composed).or(texture)
    }

    /// `content` at the zooms from the attribute `min` through `max`, and nothing at the others.
    fn shown_between(&mut self, content: Expr, min: &str, max: &str) -> Expr {
        let zoom = Expr::new(Op::Zoom, [], content.span());
        let limits = [
            self.number(min).map(|min| at_least(&zoom, min)),
            self.number(max).map(|max| at_most(&zoom, max)),
        ];
        choose(all(limits.into_iter().flatten()), content, "")
    }

    /// `size` is the text's, by which pixels become ems.
    fn typography(&mut self, label: &mut Drawing, size: f64) {
        let styles = [
            ("Regular", None),
            ("Bold", Some("Bold")),
            ("Italic", Some("Italic")),
            ("BoldItalic", Some("Bold Italic")),
        ];
        let font = self.choice("fontStyle", &styles).flatten().map(|style| format!("Open Sans {style}"));
        label.set("text-font", font.map(|font| self.constant(Value::from_iter([font]))));
        let variant = self.take("fontVariant").filter(|variant| variant.as_str() != Some("Regular"));
        if let Some(variant) = variant.as_ref().filter(|variant| variant.as_str() != Some("AllCaps")) {
            self.notes.add(NoteKind::Text, variant.span(), "this variant is written as capitals");
        }
        label.set("text-transform", variant.map(|variant| variant.sibling("uppercase")));
        let tracking = self.fixed("tracking", |tracking| tracking.as_number());
        label.set(
            "text-letter-spacing",
            tracking.map(|pixels| self.constant(rounded(pixels / DEFAULT_SIZE, 2))),
        );
        // The engine breaks a line only at a `lineWidth`, and a style at ten ems unless it is told otherwise.
        let wraps = self.choice("wrappingMode", &[("None", false), ("Word", true), ("Character", true)]);
        let width = self.fixed("lineWidth", |pixels| pixels.as_number()).filter(|_| wraps != Some(false));
        label
            .set("text-max-width", self.constant(width.map_or(UNBROKEN, |pixels| rounded(pixels / size, 2))));
        let leading = self.fixed("leading", |pixels| pixels.as_number()).filter(|pixels| *pixels != 0.0);
        label.set(
            "text-line-height",
            leading.map(|pixels| self.constant(rounded(1.2 + pixels / DEFAULT_SIZE, 2))),
        );
        // An alignment says where the text lies from its point, and an anchor which of its sides touches the point.
        let vertical =
            self.choice("vAlignment", &[("Above", Some("bottom")), ("Center", None), ("Below", Some("top"))]);
        let horizontal =
            self.choice("hAlignment", &[("Left", Some("left")), ("Center", None), ("Right", Some("right"))]);
        let sides: Vec<_> = [vertical, horizontal].into_iter().flatten().flatten().collect();
        label.set("text-anchor", (!sides.is_empty()).then(|| self.constant(sides.join("-"))));
        label.set("text-offset", self.offset("xOffset", "yOffset", size));
    }

    /// An offset from two attributes, in `unit`s. The engine's y points up, and a style's down.
    fn offset(&mut self, x: &str, y: &str, unit: f64) -> Option<Expr> {
        let [x, y] = [x, y].map(|name| self.fixed(name, |pixels| pixels.as_number()).unwrap_or(0.0) / unit);
        (x != 0.0 || y != 0.0).then(|| self.constant(Value::from_iter([x, 0.0 - y].map(|it| rounded(it, 3)))))
    }

    fn halo(&mut self, label: &mut Drawing) {
        let (color, size) = (self.color("backgroundColor"), self.number("backgroundSize"));
        let default_opacity = if color.is_some() && size.is_some() { 1.0 } else { 0.5 };
        let opacity =
            self.fixed("backgroundOpacity", |opacity| opacity.as_number()).unwrap_or(default_opacity);
        if opacity <= 0.0 {
            return;
        }
        let color = color.unwrap_or_else(|| self.css(DEFAULT_HALO_COLOR));
        let faded =
            color.rewrite(&mut |node| match node.as_literal().and_then(Value::as_color).map(Color::rgba) {
                Some([r, g, b, alpha]) => {
                    node.sibling(Color::new(r, g, b, rounded(alpha * opacity.min(1.0), 2)))
                }
                None => node,
            });
        label.set("text-halo-color", faded);
        // The engine's default of 8 looks like a halo of 2 pixels.
        label.set(
            "text-halo-width",
            size.map_or(self.constant(2), |size| node!(Op::Divide, size, 4.0).fold()),
        );
    }

    /// Whether a part may overlap others, and whether it keeps them away; `usual` stands in for what is not set.
    fn collisions(&mut self, attributes: [&str; 2], usual: [Option<bool>; 2]) -> [Option<bool>; 2] {
        [0, 1].map(|nth| self.flag(attributes[nth]).or(usual[nth]))
    }

    fn set_collisions(&self, label: &mut Drawing, part: &str, [may_overlap, reserves]: [Option<bool>; 2]) {
        let properties = match part {
            "text" => ["text-allow-overlap", "text-ignore-placement"],
            _ => ["icon-allow-overlap", "icon-ignore-placement"],
        };
        for (property, applies) in
            properties.into_iter().zip([may_overlap == Some(true), reserves == Some(false)])
        {
            label.set(property, applies.then(|| self.constant(true)));
        }
    }

    fn css(&self, color: &str) -> Expr {
        crate::harp::read::color::as_color(&self.constant(color))
    }
}

/// A priority as a sort key: in harp the higher number wins, in a style the lower.
fn negated(priority: Expr) -> Expr {
    match (priority.op(), priority.args()) {
        (Op::Subtract, [a, b]) => priority.with_args([b.clone(), a.clone()]),
        _ => priority.asserted(Type::Number).then(Op::Math(Math::Negate)),
    }
}

/// `"T, BR"` as the anchors that put the text there: above its point, or else below it and to the right.
fn placements(list: &Value<'_>) -> Option<Value<'static>> {
    let anchor = |place: &str| {
        let side = |letter: char| match letter.to_ascii_uppercase() {
            'T' | 'N' => Some("bottom"),
            'B' | 'S' => Some("top"),
            'R' | 'E' => Some("left"),
            'L' | 'W' => Some("right"),
            _ => None,
        };
        let sides = place.trim().chars().map(side).collect::<Option<Vec<_>>>()?;
        matches!(sides[..], [_] | ["top" | "bottom", "left" | "right"]).then(|| sides.join("-"))
    };
    let anchors: Vec<_> = list.as_str()?.split(',').filter_map(anchor).collect();
    (!anchors.is_empty()).then(|| anchors.into_iter().collect())
}
