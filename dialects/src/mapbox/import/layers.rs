//! Mapbox's later layers and properties, as the nearest that MapLibre has.

use isogloss_core::build::node;
use isogloss_core::ir::{Expr, Op};
use isogloss_core::style::{Layer, Property};
use isogloss_core::{Context, NoFeature, Source, Span};
use isogloss_toolkit::ground::{ground_length, product, scaled};
use isogloss_toolkit::zoom::MAX_ZOOM;
use isogloss_toolkit::{NoteKind, Notes};
use serde_json::Value as Json;

use crate::json_style::Section;
use crate::json_style::read::OVERRIDDEN;
use crate::json_style::write::lacks_layer_type;
use crate::mapbox::read::scenery::STREET_ZOOM;
use crate::maplibre::SCHEMA;

/// Properties that mean nearly what one of another name does.
const RENAMED: [(&str, &str); 6] = [
    ("building-color", "fill-extrusion-color"),
    ("building-opacity", "fill-extrusion-opacity"),
    ("building-height", "fill-extrusion-height"),
    ("building-base", "fill-extrusion-base"),
    ("building-vertical-scale", "fill-extrusion-vertical-scale"),
    ("symbol-z-offset", "symbol-height-offset"),
];

/// Parts of the names of properties that only shade a layer.
const OF_SHADING: [&str; 4] = ["emissive", "ambient-occlusion", "flood-light", "cast-shadows"];

/// The layers that draw what `layer` does. `is_lit` says whether the style has lights that shade it.
pub(super) fn restate(mut layer: Layer, is_lit: bool, source: &Source, notes: &mut Notes) -> Vec<Layer> {
    match &*layer.kind {
        "slot" => {
            notes.remark(
                layer.span,
                format!("no longer needed, as the layers stand in this slot's place: `{}`", layer.id),
            );
            return Vec::new();
        }
        "building" => as_extrusion(&mut layer, notes),
        _ if lacks_layer_type(&layer, &SCHEMA, "maplibre", notes) => return Vec::new(),
        _ => {}
    }
    drop_keys(&mut layer, source, notes);
    // A test of the camera or of an option may have come to that.
    layer.filter.take_if(|filter| filter.as_literal() == Some(&true.into()));
    for property in &mut layer.properties {
        if let (Op::Var(name), [choice]) = (property.expr.op(), property.expr.args())
            && **name == *OVERRIDDEN
        {
            property.expr = choice.clone();
        }
        if let Some((old, new)) = RENAMED.iter().find(|(old, _)| property.name == *old) {
            notes.about(Some(&layer.id), Some(old));
            notes.add(
                NoteKind::StandIn,
                property.expr.span(),
                format!("the nearest property stands in for: `{old}`"),
            );
            property.name = (*new).into();
        }
    }
    choose_images(&mut layer, notes);
    scale_heights(&mut layer, notes);
    widths_in_pixels(&mut layer, notes);
    let border = border(&mut layer, notes);
    drop_idle_properties(&mut layer, is_lit, notes);
    [layer].into_iter().chain(border).collect()
}

fn as_extrusion(layer: &mut Layer, notes: &mut Notes) {
    notes.add(
        NoteKind::StandIn,
        layer.span,
        format!("plain extrusions stand in for the buildings of: `{}`", layer.id),
    );
    let default = layer
        .schema
        .and_then(|it| it.defaults.get("building-color"))
        .filter(|_| layer.property("building-color").is_none());
    layer
        .properties
        .extend(default.map(|color| Property::new("fill-extrusion-color", Expr::literal(color, layer.span))));
    layer.kind = "fill-extrusion".into();
}

/// Removes the keys that have done their work, and the members of `paint` and `layout` that are no properties.
fn drop_keys(layer: &mut Layer, source: &Source, notes: &mut Notes) {
    let span = layer.span;
    let span_of = |key: &str| {
        let quoted = Json::from(key).to_string();
        let start = source.excerpt(span).find(&quoted).map(|offset| span.start() + offset);
        start.map_or(span, |start| Span::new(start, start + quoted.len()))
    };
    if layer.passthrough.shift_remove("slot").is_some() {
        notes.remark(span_of("slot"), "`slot` is left out: the order of the layers says the same");
    }
    if layer.passthrough.shift_remove("appearances").is_some_and(|all| all[0].is_object()) {
        notes.remark(
            span_of("appearances"),
            "the `appearances` become conditions in the properties that they set",
        );
    }
    for section in Section::BOTH {
        let Some(members) = layer.passthrough.get_mut(section.key()).and_then(Json::as_object_mut) else {
            continue;
        };
        members.retain(|key, value| {
            notes.about(Some(&layer.id), Some(key));
            match key.rsplit_once('-') {
                Some((_, "transition")) => return true,
                Some((_, "theme")) => note_theme_switch(key, span_of(key), notes),
                _ if value.is_null() => {}
                _ => notes.add(
                    NoteKind::Property,
                    span_of(key),
                    format!("left out, since maplibre has no such property: `{key}`"),
                ),
            }
            false
        });
        if members.is_empty() {
            layer.passthrough[section.key()] = Json::Null;
        }
    }
}

fn note_theme_switch(name: &str, span: Span, notes: &mut Notes) {
    notes.remark(span, format!("left out, since no colour has a theme now: `{name}`"));
}

fn number_at(expr: &Expr, zoom: f64) -> Option<f64> {
    expr.evaluate(&Context::at_zoom(zoom), &NoFeature).ok()?.as_number()
}

/// Of two images that fade into each other, takes the one that shows more.
fn choose_images(layer: &mut Layer, notes: &mut Notes) {
    let fades: Vec<_> =
        layer.properties.extract_if(.., |property| property.name.ends_with("-cross-fade")).collect();
    for property in &mut layer.properties {
        let fade = fades.iter().find(|fade| fade.name.strip_suffix("-cross-fade") == Some(&property.name));
        let progress = fade.map_or(Some(0.0), |fade| number_at(&fade.expr, STREET_ZOOM)).unwrap_or(0.0);
        let is_unfaded = fade.is_none_or(|fade| fade.expr.as_number() == Some(0.0));
        notes.about(Some(&layer.id), Some(&property.name));
        property.expr = property.expr.rewrite(&mut |node| {
            let (image, colors) = match (node.op(), node.args()) {
                (Op::ImageVariant, [_, _, second, colors]) if progress >= 0.5 => {
                    (Expr::new(Op::Image, [second.clone()], node.span()), colors)
                }
                (Op::ImageVariant, [first, colors, ..]) => (first.clone(), colors),
                _ => return node,
            };
            if !colors.args().is_empty() {
                notes.add(
                    NoteKind::Image,
                    node.span(),
                    "maplibre cannot recolour an image, so it has the sprite's colours",
                );
            }
            if node.args().len() > 2 {
                let kind = if is_unfaded { NoteKind::Remark } else { NoteKind::Image };
                notes.add(
                    kind,
                    node.span(),
                    "of two images that fade into each other, the one that shows more is kept",
                );
            }
            image
        });
    }
}

/// A scale that ends at 1 only lets buildings grow in, and is left out like any other property that MapLibre lacks.
fn scale_heights(layer: &mut Layer, notes: &mut Notes) {
    const SCALE: &str = "fill-extrusion-vertical-scale";
    let lasts =
        layer.property(SCALE).is_some_and(|scale| number_at(&scale.expr, MAX_ZOOM.into()) != Some(1.0));
    let Some(scale) = lasts.then(|| layer.take_property(SCALE)).flatten() else { return };
    notes.about(Some(&layer.id), Some(SCALE));
    notes.add(NoteKind::StandIn, scale.span(), "the vertical scale is multiplied into the heights");
    let is_height =
        |property: &&mut Property| matches!(&*property.name, "fill-extrusion-height" | "fill-extrusion-base");
    for height in layer.properties.iter_mut().filter(is_height) {
        height.expr =
            product(Some(height.expr.clone()), Some(scale.clone())).unwrap_or_else(|| scale.clone());
    }
}

fn widths_in_pixels(layer: &mut Layer, notes: &mut Notes) {
    let is_in_metres =
        layer.property("line-width-unit").is_some_and(|unit| unit.expr.as_str() == Some("meters"));
    let Some(unit) = is_in_metres.then(|| layer.take_property("line-width-unit")).flatten() else { return };
    let width = layer.take_property("line-width").unwrap_or_else(|| unit.sibling(1));
    layer.properties.push(Property::new("line-width", ground_length(&width, 1.0)));
    notes.about(Some(&layer.id), Some("line-width"));
    notes.add(
        NoteKind::Length,
        unit.span(),
        "a width in metres becomes a curve in pixels, which is right at the equator",
    );
}

/// A line's border, which lies inside its width, as a layer of its own on top of it.
fn border(layer: &mut Layer, notes: &mut Notes) -> Option<Layer> {
    let is_drawn = layer.property("line-border-width")?.expr.as_number() != Some(0.0);
    layer.property("line-border-color").filter(|_| is_drawn && layer.property("line-gap-width").is_none())?;
    let (width, color) =
        (layer.take_property("line-border-width")?, layer.take_property("line-border-color")?);
    notes.about(Some(&layer.id), Some("line-border-width"));
    notes.add(NoteKind::StandIn, width.span(), format!("a second layer draws the border of: `{}`", layer.id));
    let whole = layer.property("line-width").map_or_else(|| width.sibling(1), |it| it.expr.clone());
    let inside = node!(Op::Max, node!(Op::Subtract, whole, scaled(&width, 2.0)), 0.0).fold();

    let mut border = layer.clone();
    border.id += "-border";
    border.passthrough = Vec::new().into();
    border.properties.retain(|it| {
        SCHEMA.property("line", &it.name).is_some()
            && !matches!(
                &*it.name,
                "line-color" | "line-width" | "line-pattern" | "line-gradient" | "line-dasharray"
            )
    });
    let own = [("line-color", color), ("line-width", width), ("line-gap-width", inside)];
    border.properties.extend(own.map(|(name, value)| Property::new(name, value)));
    Some(border)
}

/// Removes, of the properties that MapLibre lacks, those whose loss is not seen or is one of lighting.
fn drop_idle_properties(layer: &mut Layer, is_lit: bool, notes: &mut Notes) {
    let (id, kind) = (&layer.id, &layer.kind);
    layer.properties.retain(|Property { name, expr, default, .. }| {
        notes.about(Some(id), Some(name));
        let is_default = || expr.constant().is_some_and(|value| value.as_ref() == Ok(default));
        match OF_SHADING.iter().find(|word| name.contains(*word)) {
            // MapLibre's specification lists some shading that its renderers refuse.
            None if SCHEMA.property(kind, name).is_some() => return true,
            _ if name.ends_with("-use-theme") => note_theme_switch(name, expr.span(), notes),
            shading if is_default() || (shading == Some(&"emissive") && !is_lit) => {
                notes.remark(expr.span(), format!("left out, since it changes nothing here: `{name}`"));
            }
            Some(_) => notes.add(
                NoteKind::Lighting,
                expr.span(),
                format!("left out with the lights' other effects: `{name}`"),
            ),
            None => return true,
        }
        false
    });
}
