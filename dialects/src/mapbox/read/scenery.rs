//! The values outside the layers: fog, terrain, lights and the colour theme. They may read the style's options.

use isogloss_core::ir::{Expr, Function, Op};
use isogloss_core::json::Json;
use isogloss_core::style::{Property, StyleModel};
use isogloss_core::{Color, Span, Type, Value};
use isogloss_toolkit::messages::unknown_word;
use isogloss_toolkit::zoom::at;

use crate::json_style::read::StyleReader;
use crate::mapbox::SCHEMA;

/// The zoom at which lights are measured: that of streets, where buildings stand.
pub(in crate::mapbox) const STREET_ZOOM: f64 = 16.0;

/// Each type of light, with the table's group for its properties.
const LIGHTS: [(&str, &str); 3] = [("ambient", "ambient"), ("directional", "directional"), ("flat", "light")];

/// Reads the values that `style` has, as `fog.color` or `lights.ambient.color`. Their mistakes are the validator's to
/// report, so a value that has one is only missing here.
pub(super) fn root_values(reader: &mut StyleReader<'_>, style: &Json<'_>) -> Vec<Property> {
    let plain = ["fog", "terrain", "light", "color-theme"];
    let mut objects: Vec<_> =
        plain.into_iter().filter_map(|key| Some((key.to_owned(), key, style.get(key)?))).collect();
    for light in style.get("lights").and_then(Json::as_array).unwrap_or_default() {
        let Some(kind) = light.get("type") else { continue };
        match (LIGHTS.iter().find(|known| kind.as_str() == Some(known.0)), light.get("properties")) {
            (Some((kind, group)), Some(properties)) => {
                reader.check_object(properties, group);
                objects.push((format!("lights.{kind}"), group, properties));
            }
            (None, _) => reader.doubt(unknown_word(kind, LIGHTS.map(|known| known.0))),
            _ => {}
        }
    }
    let (reported, mut values) = (reader.expressions.diagnostics.len(), Vec::new());
    for (path, group, json) in objects {
        for member in json.as_object().unwrap_or_default() {
            let field = SCHEMA.group(group, "").and_then(|group| group.get(&member.key));
            let value = field.and_then(|field| reader.free_value(&member.value, field));
            values.extend(value.map(|expr| Property::new(format!("{path}.{}", member.key), expr)));
        }
    }
    reader.expressions.diagnostics.truncate(reported);
    values
}

/// Whether the style has lights that shade all its layers.
pub(in crate::mapbox) fn has_3d_lights(style: &StyleModel) -> bool {
    let mut lights = style.passthrough.get("lights").and_then(|it| it.as_array()).into_iter().flatten();
    lights.any(|light| light["type"] == "ambient" || light["type"] == "directional")
}

/// What the ambient and the directional light are.
pub(in crate::mapbox) struct Lights {
    pub(in crate::mapbox) ambient: [f64; 3],
    pub(in crate::mapbox) directional: [f64; 3],
    /// The azimuth and the angle from the zenith, in degrees.
    pub(in crate::mapbox) direction: [f64; 2],
}

impl Lights {
    const VALUES: [[&str; 2]; 5] = [
        ["ambient", "color"],
        ["ambient", "intensity"],
        ["directional", "color"],
        ["directional", "intensity"],
        ["directional", "direction"],
    ];

    /// The expressions for [`Lights::from_values`].
    pub(in crate::mapbox) fn expressions(style: &StyleModel) -> [Expr; 5] {
        Lights::VALUES.map(|[light, key]| match style.root_value(&format!("lights.{light}.{key}")) {
            Some(own) => at(own, STREET_ZOOM),
            None => {
                let field = SCHEMA.group(light, "").and_then(|group| group.get(key));
                Expr::literal(field.map(|field| field.fallback.clone()).unwrap_or_default(), Span::default())
            }
        })
    }

    /// Each colour is in linear light, and times its intensity.
    pub(in crate::mapbox) fn from_values(values: &[Value<'_>]) -> Option<Lights> {
        let light = |color: &Value<'_>, intensity: &Value<'_>| {
            let ([r, g, b, _], intensity) = (color.as_color().map(Color::rgba)?, intensity.as_number()?);
            Some([r, g, b].map(|channel| channel.powf(GAMMA) * intensity))
        };
        let [ambient, ambient_intensity, directional, intensity, direction] = values else { return None };
        let [azimuth, polar] = direction.as_array()? else { return None };
        Some(Lights {
            ambient: light(ambient, ambient_intensity)?,
            directional: light(directional, intensity)?,
            direction: [azimuth.as_number()?, polar.as_number()?],
        })
    }

    /// The mean of the two lights' luminance, that of the directional one falling to nothing as it nears the horizon.
    /// See docs/dialects/mapbox.md#lights.
    fn brightness(&self) -> f64 {
        let height = (1.0 - self.direction[1] / 90.0).clamp(0.0, 1.0);
        (1000.0 * luminance(self.ambient).midpoint(luminance(self.directional) * height)).round() / 1000.0
    }
}

/// About what turns a channel of sRGB into linear light.
pub(in crate::mapbox) const GAMMA: f64 = 2.2;

pub(in crate::mapbox) fn luminance([r, g, b]: [f64; 3]) -> f64 {
    0.2126 * r + 0.7152 * g + 0.0722 * b
}

/// What `measure-light` gives under the style's lights, if it has any.
pub(super) fn brightness(style: &StyleModel) -> Option<Expr> {
    let measure = Function::new("brightness", [const { Type::Value }; 5], Type::Number, |values| {
        Ok(Lights::from_values(values).map_or(0.0, |lights| lights.brightness()).into())
    });
    has_3d_lights(style).then(|| Expr::new(Op::Call(measure), Lights::expressions(style), Span::default()))
}
