//! A sheet's labels, with their fonts and icons, as a symbol layer.

use isogloss_core::build::{is_selection, map_outputs, unnamed};
use isogloss_core::ir::Expr;
use isogloss_core::{Type, Value};
use isogloss_toolkit::NoteKind;

use super::drawings::{Drawing, Pass};
use super::rule::Rule;

/// The size of a label that has no `label-size`.
const DEFAULT_SIZE: f64 = 12.0;
/// The family of a style's labels, unless it names another.
const DEFAULT_FAMILY: &str = "Open Sans";
/// The weights from 100 to 900, as the names of fonts have them.
const WEIGHTS: [&str; 9] =
    ["Thin", "ExtraLight", "Light", "Regular", "Medium", "SemiBold", "Bold", "ExtraBold", "Black"];

/// Utilities that differ from MapLibre's properties only in name.
const RENAMED: [(&str, &str); 7] = [
    ("label-placement", "symbol-placement"),
    ("label-spacing", "symbol-spacing"),
    ("label-sort-key", "symbol-sort-key"),
    ("label-z-order", "symbol-z-order"),
    ("label-halo", "text-halo-width"),
    ("label-text-optional", "text-optional"),
    ("label-icon-image", "icon-image"),
];
/// What follows `label-` in a utility, and `text-` in the property of the same meaning.
const OF_TEXT: &str = "size rotate letter-spacing max-width max-angle line-height justify padding transform \
    rotation-alignment pitch-alignment keep-upright allow-overlap ignore-placement radial-offset translate-anchor \
    halo-color halo-blur";
/// Likewise after `label-icon-` and `icon-`.
const OF_ICONS: &str = "size rotate color anchor padding optional keep-upright ignore-placement rotation-alignment \
    translate translate-anchor text-fit";

impl Rule<'_> {
    pub(super) fn label(&mut self) -> Drawing {
        let mut drawing = Drawing::new("symbol", "-label", Pass::Labels, None);
        let has_icon = self.has("label-icon-image");
        // An icon on its own is written as a label with no text.
        let text = self.take_or("label", "").filter(|text| !has_icon || text.as_str() != Some(""));
        drawing.set("text-field", text.clone());
        drawing.set("text-font", self.fonts());
        drawing.set("text-size", text.map(|_| self.constant(DEFAULT_SIZE)));
        drawing.set("text-color", self.color("label-color"));
        drawing.set("text-opacity", self.opacity("label-opacity"));
        for name in OF_TEXT.split_whitespace() {
            drawing.set(&format!("text-{name}"), self.take(&format!("label-{name}")));
        }
        self.anchors(&mut drawing);
        drawing.set("text-offset", self.pair("label-offset"));
        drawing.set("text-translate", self.pair("label-translate"));
        for (utility, property) in RENAMED {
            drawing.set(property, self.take(utility));
        }
        self.icon(&mut drawing, has_icon);
        drawing
    }

    fn icon(&mut self, drawing: &mut Drawing, has_icon: bool) {
        for name in OF_ICONS.split_whitespace() {
            drawing.set(&format!("icon-{name}"), self.take(&format!("label-icon-{name}")));
        }
        if has_icon || self.has("label-icon-opacity") {
            drawing.set("icon-opacity", self.opacity("label-icon-opacity"));
        }
        drawing.set("icon-offset", self.pair("label-icon-offset"));
        drawing.set("icon-translate", self.pair("label-icon-translate"));
        drawing
            .set("icon-text-fit-padding", self.numbers("label-icon-text-fit-padding", &["t", "r", "b", "l"]));
        // X-GIS places every icon, unless it is told to let them collide.
        let collides = self.fixed("label-icon-collide", |value| value.as_bool()) == Some(true);
        drawing.set("icon-allow-overlap", (has_icon && !collides).then(|| self.constant(true)));
    }

    /// Of several anchors the first that has room is taken, and each may have an offset of its own.
    fn anchors(&mut self, drawing: &mut Drawing) {
        let Some(anchor) = self.take("label-anchor") else { return };
        let sides = match anchor.as_literal() {
            Some(value) => value.as_array().unwrap_or(std::slice::from_ref(value)),
            None if anchor.ty().as_array().is_none() => &[],
            None => return drawing.set("text-variable-anchor", Some(anchor)),
        };
        let offsets: Vec<_> = (0..sides.len()).map(|nth| self.pair(&format!("label-vao-{nth}"))).collect();
        if let Some(last) = offsets.iter().rposition(Option::is_some) {
            let pairs = sides.iter().zip(&offsets[..=last]).flat_map(|(side, offset)| {
                let offset = offset.as_ref().and_then(Expr::as_literal).cloned();
                [side.clone(), offset.unwrap_or_else(|| Value::from_iter([0, 0]))]
            });
            drawing.set("text-variable-anchor-offset", Some(anchor.sibling(pairs.collect::<Value<'_>>())));
        } else {
            drawing.set(
                if sides.len() > 1 { "text-variable-anchor" } else { "text-anchor" },
                Some(anchor.clone()),
            );
        }
    }

    /// X-GIS names a family, a weight and a slant. A style names one font for the three: `Open Sans Bold Italic`.
    fn fonts(&mut self) -> Option<Expr> {
        let parts = ["label-font", "label-font-weight", "label-italic"].map(|name| self.take(name));
        let span = parts.iter().flatten().next()?.span();
        let [families, weight, slant] =
            parts.map(|part| part.unwrap_or_else(|| Expr::literal(Value::Null, span)));
        let named = for_each_value(&families, &|families| {
            for_each_value(&weight, &|weight| {
                for_each_value(&slant, &|slant| {
                    let usual = [Value::from(DEFAULT_FAMILY)];
                    let names = families.as_array().unwrap_or(&usual).iter().filter_map(Value::as_str);
                    let faces = names.map(|family| face(family, weight.as_number(), slant.is_truthy()));
                    Some(Expr::literal(faces.collect::<Value<'_>>(), span))
                })
            })
        });
        named.or_else(|| {
            for part in [&weight, &slant].into_iter().filter(|part| *part.ty() != Type::Null) {
                let message =
                    "a style names each font whole, so a computed font keeps its own weight and slant";
                self.notes.add(NoteKind::Text, part.span(), message);
            }
            Some(families).filter(|families| *families.ty() != Type::Null)
        })
    }
}

/// `expr` with what `make` gives in place of each constant that it chooses from; `None` if it computes its value.
fn for_each_value(expr: &Expr, make: &dyn Fn(&Value<'_>) -> Option<Expr>) -> Option<Expr> {
    const MAX_SIZE: usize = 200;
    let expr = unnamed(expr);
    if let Some(value) = expr.as_literal() {
        return make(value);
    }
    let mut is_known = is_selection(expr) && expr.size() <= MAX_SIZE;
    let made = is_known.then(|| {
        map_outputs(expr, |output| {
            let made = for_each_value(output, make);
            is_known &= made.is_some();
            made.unwrap_or_else(|| output.clone())
        })
    });
    made.filter(|_| is_known)
}

/// The name of a family's font. A name that ends in a weight or a slant keeps those, unless others are given.
fn face(name: &str, weight: Option<f64>, is_italic: bool) -> String {
    let is_weight = |word: &&str| {
        WEIGHTS
            .iter()
            .chain(&["Semi", "Extra", "Book", "Heavy"])
            .any(|known| known.eq_ignore_ascii_case(word))
    };
    let mut words: Vec<_> = name.split(' ').collect();
    let was_italic = words.len() > 1 && words.pop_if(|word| matches!(*word, "Italic" | "Oblique")).is_some();
    let count = words[1..].iter().rev().take_while(|word| is_weight(word)).count();
    if weight.is_none() && !is_italic && (was_italic || count > 0 || name.starts_with(char::is_lowercase)) {
        return name.into();
    }
    let own = words.split_off(words.len() - count).join(" ");
    let family = words.join(" ");
    let weight = match weight.map(|weight| WEIGHTS[((weight / 100.0).round() as usize).clamp(1, 9) - 1]) {
        // The usual glyph servers spell these two so for this family alone.
        Some("SemiBold") if family == "Open Sans" => "Semibold",
        Some("ExtraBold") if family == "Open Sans" => "Extrabold",
        Some(word) => word,
        None if own.is_empty() => "Regular",
        None => &own,
    };
    match (weight, is_italic || was_italic) {
        ("Regular", true) => format!("{family} Italic"),
        (_, true) => format!("{family} {weight} Italic"),
        (_, false) => format!("{family} {weight}"),
    }
}
