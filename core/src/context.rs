//! What an expression reads from the map rather than from a feature.

use std::collections::{BTreeMap, HashSet};

use crate::geometry::TileId;
use crate::types::Type;
use crate::value::{Object, Value};

/// The state of the map during an evaluation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Context {
    /// The camera's zoom.
    pub zoom: f64,
    /// The tile on whose grid `within` and `distance` measure a feature given in degrees.
    pub tile: Option<TileId>,
    /// The names of the images that the style has.
    pub images: HashSet<String>,
    /// Values of the style's global state.
    pub global_state: Object,
    /// Values for the style's configuration options.
    pub config: Object,
    /// Values of camera, light and ramp inputs; each has a default.
    pub inputs: BTreeMap<Input, Value<'static>>,
    /// Ranges of characters that the renderer cannot shape.
    pub unsupported_scripts: Vec<std::ops::RangeInclusive<char>>,
}

impl Context {
    /// A map at `zoom`, with everything else at its default.
    pub fn at_zoom(zoom: f64) -> Context {
        Context { zoom, ..Context::default() }
    }

    /// The value of `input`, or its default if none of its [type](Input::ty) is given.
    pub fn input(&self, input: Input) -> Value<'_> {
        self.inputs
            .get(&input)
            .filter(|value| value.is(&input.ty()))
            .map_or_else(|| input.default_value(), Value::borrowed)
    }
}

/// A value that the renderer supplies. Numbers default to 0 unless their entry says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Input {
    /// The camera's tilt, in degrees.
    Pitch,
    /// The camera's compass direction, in degrees.
    Bearing,
    /// A symbol's distance from the camera, relative to the map centre's; 1 by default.
    DistanceFromCamera,
    /// A symbol's distance from the map centre, in map heights.
    DistanceFromCenter,
    /// The density under a heatmap's pixel.
    HeatmapDensity,
    /// The terrain's height under a pixel, in metres.
    Elevation,
    /// How far along its line a pixel lies, from 0 to 1.
    LineProgress,
    /// A cluster property's value so far; null by default.
    Accumulated,
    /// The brightness of the lights, from 0 to 1.
    Brightness,
    /// The country code of the map's worldview; empty by default.
    Worldview,
    /// The input of a raster layer's colour ramp.
    RasterValue,
    /// The input of a particle layer's colour ramp.
    RasterParticleSpeed,
    /// How far from the sun a point of the sky is, from 0 to 1.
    SkyRadialProgress,
    /// The screen's pixels per inch; 72 by default.
    Ppi,
    /// An object of values that the application sets while rendering; empty by default.
    DynamicProperties,
}

impl Input {
    /// Every input.
    pub const ALL: &[Input] = &[
        Input::Pitch,
        Input::Bearing,
        Input::DistanceFromCamera,
        Input::DistanceFromCenter,
        Input::HeatmapDensity,
        Input::Elevation,
        Input::LineProgress,
        Input::Accumulated,
        Input::Brightness,
        Input::Worldview,
        Input::RasterValue,
        Input::RasterParticleSpeed,
        Input::SkyRadialProgress,
        Input::Ppi,
        Input::DynamicProperties,
    ];

    /// The input's name, such as `line-progress`.
    pub fn name(self) -> &'static str {
        match self {
            Input::Pitch => "pitch",
            Input::Bearing => "bearing",
            Input::DistanceFromCamera => "distance-from-camera",
            Input::DistanceFromCenter => "distance-from-center",
            Input::HeatmapDensity => "heatmap-density",
            Input::Elevation => "elevation",
            Input::LineProgress => "line-progress",
            Input::Accumulated => "accumulated",
            Input::Brightness => "brightness",
            Input::Worldview => "worldview",
            Input::RasterValue => "raster-value",
            Input::RasterParticleSpeed => "raster-particle-speed",
            Input::SkyRadialProgress => "sky-radial-progress",
            Input::Ppi => "ppi",
            Input::DynamicProperties => "dynamic-properties",
        }
    }

    /// The input with this [name](Input::name).
    pub fn from_name(name: &str) -> Option<Input> {
        Input::ALL.iter().copied().find(|input| input.name() == name)
    }

    /// The type of its value.
    pub fn ty(self) -> Type {
        Some(self.default_value().ty()).filter(|ty| *ty != Type::Null).unwrap_or_default()
    }

    /// The value when the context gives none.
    pub fn default_value(self) -> Value<'static> {
        match self {
            Input::DistanceFromCamera => Value::Number(1.0),
            Input::Ppi => Value::Number(72.0),
            Input::Accumulated => Value::Null,
            Input::Worldview => Value::from(""),
            Input::DynamicProperties => Object::new().into(),
            _ => Value::Number(0.0),
        }
    }
}
