//! Fog, sky, lights and terrain, as near as MapLibre's go.

use isogloss_core::ir::Expr;
use isogloss_core::style::{Layer, Passthrough, StyleModel};
use isogloss_core::{Color, Context, Input, NoFeature, Value};
use isogloss_toolkit::NoteKind;
use isogloss_toolkit::ground::rounded;
use isogloss_toolkit::rewrites::colors::constant_color;
use isogloss_toolkit::zoom::{MAX_ZOOM, at};
use serde_json::{Value as Json, json};

use crate::MAPLIBRE;
use crate::json_style::write::root::{Root, SKY_AND_FOG};
use crate::json_style::write::write_root_value;
use crate::mapbox::SCHEMA;
use crate::mapbox::read::scenery::{GAMMA, Lights, STREET_ZOOM, luminance};

/// How far from its surface MapLibre's light stands by default.
const LIGHT_DISTANCE: f64 = 1.15;

/// Restates the keys of `root`, and takes the sky layers out of `style`.
pub(super) fn restate(root: &mut Root<'_>, style: &mut StyleModel, is_lit: bool) {
    let skies: Vec<_> = style.layers.extract_if(.., |layer| layer.kind == "sky").collect();
    sky(root, style, &skies);
    light(root, style, is_lit);
    terrain(root, style);
    let theme = style.root_value("color-theme.data").and_then(|data| data.constant()?.ok());
    if root.take("color-theme").is_some() && theme.is_none_or(|data| data.is_truthy()) {
        let message = "maplibre has no colour themes, so the colours are as the layers give them";
        root.note(NoteKind::Color, &["color-theme"], message);
    }
}

/// The members of MapLibre's `group` that the values at these paths give.
fn written<'k>(
    root: &mut Root<'_>,
    style: &StyleModel,
    group: &str,
    paths: impl IntoIterator<Item = (&'k str, String)>,
) -> Passthrough {
    let write = |(key, path): (&str, String)| {
        root.notes.about(None, Some(&path));
        Some((
            key.to_owned(),
            write_root_value(&MAPLIBRE, [group, key], style.root_value(&path)?, root.notes)?,
        ))
    };
    paths.into_iter().filter_map(write).collect()
}

fn sky(root: &mut Root<'_>, style: &StyleModel, layers: &[Layer]) {
    let (has_fog, mut sky) = (root.keys.get("fog").is_some_and(Json::is_object), Passthrough::new());
    if has_fog {
        let of_fog = SCHEMA.group("fog", "");
        let default = |(key, fog_key): (&str, &str)| {
            Some((key.to_owned(), of_fog?.get(fog_key)?.spec.default.to_json()))
        };
        sky.extend(SKY_AND_FOG.into_iter().filter_map(default));
        sky.extend(written(
            root,
            style,
            "sky",
            SKY_AND_FOG.map(|(key, fog_key)| (key, format!("fog.{fog_key}"))),
        ));
        // Above a white upper atmosphere, the blue of the sky is the colour of space.
        let high =
            style.root_value("fog.high-color").and_then(|color| constant_color(&at(color, STREET_ZOOM)));
        if high.is_some_and(is_white) {
            sky.extend(written(root, style, "sky", [("sky-color", "fog.space-color".into())]));
        }
        // MapLibre's atmosphere whitens the lit half of the globe, where Mapbox's is a halo around it.
        sky.insert("atmosphere-blend".into(), 0.into());
        let message = "the `fog` becomes a `sky` with its colours, but without its range, its stars and the globe's halo";
        root.note(NoteKind::Scenery, &["fog"], message);
    }
    let is_shown = |layer: &&Layer| layer.visibility.as_ref().and_then(Expr::as_str) != Some("none");
    let shown = layers.iter().rfind(is_shown);
    sky.extend(shown.into_iter().flat_map(sky_colors));
    for layer in layers {
        root.notes.about(Some(&layer.id), None);
        let outcome = match shown.is_some_and(|shown| shown.span == layer.span) {
            true => "this one becomes the style's `sky`, with a colour for the top and one for the horizon",
            false => "this one, which is hidden or covered, is left out",
        };
        root.notes.add(
            NoteKind::Scenery,
            layer.span,
            format!("maplibre has no sky layers, so {outcome}: `{}`", layer.id),
        );
    }
    if has_fog || shown.is_some() {
        root.replace("fog", "sky", sky.into());
    }
}

fn is_white(color: Color) -> bool {
    color.rgba()[..3].iter().all(|channel| *channel > 0.98)
}

/// The colours of a sky layer at its top and at the horizon. A white atmosphere is the usual blue sky.
fn sky_colors(layer: &Layer) -> Passthrough {
    let value = |name: &str, progress: f64| {
        let mut context = Context::at_zoom(STREET_ZOOM);
        context.inputs.insert(Input::SkyRadialProgress, progress.into());
        Some(layer.property(name)?.expr.evaluate(&context, &NoFeature).ok()?.into_owned())
    };
    let color = |name, progress| value(name, progress)?.as_color();
    let colors = match value("sky-type", 0.0) == Some("gradient".into()) {
        true => [0.0, 1.0].map(|progress| color("sky-gradient", progress)),
        false => [
            color("sky-atmosphere-color", 0.0).filter(|color| !is_white(*color)),
            color("sky-atmosphere-halo-color", 0.0),
        ],
    };
    let with_default = |(key, color): (&str, Option<Color>)| {
        let default = || Some(MAPLIBRE.schema.group("sky", "")?.get(key)?.spec.default.to_json());
        Some((key.to_owned(), color.map(|color| color.to_string().into()).or_else(default)?))
    };
    ["sky-color", "horizon-color"].into_iter().zip(colors).filter_map(with_default).collect()
}

fn light(root: &mut Root<'_>, style: &StyleModel, is_lit: bool) {
    let values: Option<Vec<_>> =
        Lights::expressions(style).iter().map(|value| value.constant()?.ok()).collect();
    let has_flat = root
        .keys
        .get("lights")
        .and_then(Json::as_array)
        .is_some_and(|all| all.iter().any(|it| it["type"] == "flat"));
    if let Some(lights) = values.filter(|_| is_lit).and_then(|values| Lights::from_values(&values)) {
        root.replace("lights", "light", as_one_light(&lights));
        let message = "the `lights` become one `light`, which shades only extrusions and casts no shadows; \
            other layers have their own colours, however dark the lights are";
        root.note(NoteKind::Lighting, &["lights"], message);
    } else if let Some((old, path)) = match has_flat {
        true => Some(("lights", "lights.flat")),
        false => root.keys.get("light").is_some_and(Json::is_object).then_some(("light", "light")),
    } {
        let keys = ["anchor", "position", "color", "intensity"];
        let light = written(root, style, "light", keys.map(|key| (key, format!("{path}.{key}"))));
        root.replace(old, "light", light.into());
    }
}

/// MapLibre's light has the colour of both, and as its intensity the share that comes from one side.
fn as_one_light(Lights { ambient, directional, direction: [azimuth, polar] }: &Lights) -> Json {
    let [r, g, b] = [0, 1, 2].map(|i| (ambient[i] + directional[i]).clamp(0.0, 1.0).powf(GAMMA.recip()));
    let share =
        luminance(*directional) / (luminance(*ambient) + luminance(*directional)).max(f64::MIN_POSITIVE);
    let number = |number: f64| Value::Number(number).to_json();
    json!({
        "anchor": "map",
        "position": Vec::from([LIGHT_DISTANCE, *azimuth, *polar].map(number)),
        "color": Color::new(r, g, b, 1.0).to_string(),
        "intensity": number(rounded(share.clamp(0.0, 1.0), 2)),
    })
}

/// MapLibre's terrain has one exaggeration, so it gets the greatest.
fn terrain(root: &mut Root<'_>, style: &StyleModel) {
    let Some(expr) = style.root_value("terrain.exaggeration") else { return };
    let at_half =
        |half: u8| expr.evaluate(&Context::at_zoom(f64::from(half) / 2.0), &NoFeature).ok()?.as_number();
    let values: Vec<_> = (0..=2 * MAX_ZOOM).filter_map(at_half).collect();
    let Some(greatest) = values.iter().copied().reduce(f64::max) else { return };
    let Some(written) = root.keys.get_mut("terrain").and_then(|it| it.get_mut("exaggeration")) else {
        return;
    };
    *written = Value::Number(greatest).to_json();
    if values.iter().any(|value| *value != greatest) {
        let message = format!("maplibre's terrain has one exaggeration, so it is {greatest} at every zoom");
        root.note(NoteKind::Scenery, &["terrain", "exaggeration"], message);
    }
}
