//! Flags that several commands share.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use clap::{Args, ValueEnum};
use isogloss::dialect::Json;
use isogloss::{
    Context, Input, Loader, OwnedFeature, ReadOptions, Registry, Role, Source, Style, TextError, Type, Value,
};

use crate::outcome::Failure;
use crate::terminal;

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(crate) enum Format {
    #[default]
    Text,
    Json,
}

pub(crate) fn dialect_names() -> PossibleValuesParser {
    PossibleValuesParser::new(Registry::default().dialects().map(|dialect| dialect.name()))
}

#[derive(Args)]
pub(crate) struct DialectFlag {
    /// The dialect to read [default: detected]
    #[arg(long, value_name = "NAME", value_parser = dialect_names())]
    pub(crate) dialect: Option<String>,
}

impl DialectFlag {
    pub(crate) fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::new();
        options.dialect.clone_from(&self.dialect);
        options
    }

    /// Reads a style, and shows its warnings.
    pub(crate) fn open_style(
        &self,
        path: &Path,
        includes: &IncludeFlag,
        map: &MapFlags,
    ) -> Result<Style, Failure> {
        let style = Style::read(
            &style_source(path)?,
            &Registry::default(),
            &map.apply(includes.apply(self.options())?),
        )?;
        terminal::show(style.warnings());
        Ok(style)
    }
}

#[derive(Args)]
pub(crate) struct IncludeFlag {
    /// Let a document from standard input include files, as one on disk may; with a folder, let any document include
    /// only the files in it
    #[arg(long, value_name = "FOLDER", require_equals = true)]
    allow_includes: Option<Option<PathBuf>>,
    /// The style to take for one of a Mapbox style's imports, which is named by its id or URL
    #[arg(long = "import", value_name = "ID=FILE")]
    imports: Vec<String>,
}

impl IncludeFlag {
    pub(crate) fn apply(&self, mut options: ReadOptions) -> Result<ReadOptions, Failure> {
        for import in &self.imports {
            // A URL may have a `=` of its own. A file alone is for the first import that needs one.
            let (id, file) =
                import.rsplit_once('=').filter(|_| !Path::new(import).exists()).unwrap_or(("", import));
            options.imports.push((id.into(), Source::read(Path::new(file))?));
        }
        Ok(match &self.allow_includes {
            Some(folder) => options.loader(folder.as_ref().map_or_else(Loader::anywhere, Loader::within)),
            None => options,
        })
    }
}

/// Where a lone expression stands.
#[derive(Args)]
pub(crate) struct RoleFlags {
    /// The type that the value must have, such as `number`, `color` or `array<number, 2>`
    #[arg(long = "type", value_name = "TYPE", value_parser = parse_type)]
    ty: Option<Type>,
    /// Where the expression stands; a property limits the use of the zoom, and a filter may use legacy syntax
    #[arg(long, value_parser = ["expression", "property", "filter", "utilities"])]
    role: Option<String>,
}

impl RoleFlags {
    pub(crate) fn apply(&self, options: ReadOptions) -> ReadOptions {
        let role = self.role.as_deref().and_then(Role::from_name).unwrap_or_default();
        options.role(role).expecting(self.ty.clone().unwrap_or_default())
    }
}

/// The state of the map, apart from its zoom.
#[derive(Args)]
pub(crate) struct MapFlags {
    /// A value of the style's global state
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_pair)]
    state: Vec<(String, Value<'static>)>,
    /// A value for one of the style's configuration options, or for a sheet's `param`
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_pair)]
    config: Vec<(String, Value<'static>)>,
    /// A value that the renderer supplies, such as `pitch=45`, `line-progress=0.5` or `ppi=300`
    #[arg(long = "input", id = "renderer-input", value_name = "NAME=VALUE", value_parser = parse_input)]
    inputs: Vec<(Input, Value<'static>)>,
    /// The name of an image that the style has
    #[arg(long = "image", value_name = "NAME")]
    images: Vec<String>,
}

impl MapFlags {
    pub(crate) fn apply(&self, mut options: ReadOptions) -> ReadOptions {
        options.config.extend(self.config.iter().cloned());
        options
    }

    pub(crate) fn context(&self, zoom: f64) -> Context {
        let mut context = Context::at_zoom(zoom);
        context.global_state.extend(self.state.iter().cloned());
        context.config.extend(self.config.iter().cloned());
        context.inputs.extend(self.inputs.iter().cloned());
        context.images.extend(self.images.iter().cloned());
        context
    }
}

/// One feature.
#[derive(Args)]
pub(crate) struct FeatureFlags {
    /// A property of the feature; the value is JSON where it parses as such, and otherwise text
    #[arg(short = 'p', long = "property", value_name = "KEY=VALUE", value_parser = parse_pair)]
    properties: Vec<(String, Value<'static>)>,
    /// A GeoJSON feature, or just an object of its properties: as text, a file, or `-` for standard input
    #[arg(long, value_name = "JSON_OR_FILE")]
    feature: Option<String>,
}

impl FeatureFlags {
    pub(crate) fn feature(&self) -> Result<OwnedFeature, Failure> {
        let mut feature = self.feature.as_deref().map(read_feature).transpose()?.unwrap_or_default();
        feature.properties.extend(self.properties.iter().cloned());
        Ok(feature)
    }
}

pub(crate) fn read_feature(argument: &str) -> Result<OwnedFeature, Failure> {
    let source = match argument.trim_start().starts_with(['{', '[']) {
        true => Source::new("--feature", argument),
        false => Source::read(Path::new(argument))?,
    };
    let mut warnings = Vec::new();
    let json = Json::parse_with_spelling(&source, &mut warnings);
    let (json, _) = json.map_err(|error| Failure::Unusable(error.to_string()))?;
    terminal::show(&warnings.into_iter().map(|warning| warning.in_source(&source)).collect::<Vec<_>>());
    let mut json = json.to_serde();
    if !json.is_object() || json["type"] == "FeatureCollection" {
        let name = source.name();
        return Err(Failure::Unusable(format!(
            "{name}: expected one feature; for a collection use `isogloss apply`"
        )));
    }
    let parts = ["properties", "geometry", "featureState"];
    if json["type"] != "Feature" && !parts.iter().any(|part| json[part].is_object()) {
        json = match json.get("coordinates").is_some() && json["type"].is_string() {
            true => serde_json::json!({"geometry": json}),
            false => serde_json::json!({"id": json.get("id"), "properties": json}),
        };
    }
    let mut feature = OwnedFeature::from_json(&json);
    feature.geometry_type = feature.geometry_type.single();
    Ok(feature)
}

/// The file at `path`; or else the argument itself, if it is a layer or a line of utilities.
pub(crate) fn style_source(path: &Path) -> Result<Source, TextError> {
    Source::read(path).or_else(|error| {
        let is_code = |text: &&str| {
            text.trim_start().starts_with(['{', '['])
                || text.contains("-[")
                || (text.contains('-') && Style::parse(text).is_ok())
        };
        path.to_str()
            .filter(|_| !path.exists())
            .filter(is_code)
            .map(|text| Source::new("snippet", text))
            .ok_or(error)
    })
}

/// The text of an expression, which may come from standard input.
pub(crate) fn expression_source(argument: &str) -> Result<Source, Failure> {
    Ok(if argument == "-" { Source::read(Path::new("-"))? } else { Source::new("expression", argument) })
}

pub(crate) fn parse_zoom(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|zoom: &f64| zoom.is_finite())
        .ok_or_else(|| "write a number, such as 14 or 9.5".into())
}

pub(crate) fn parse_pair(text: &str) -> Result<(String, Value<'static>), String> {
    let (key, value) = text.split_once('=').ok_or("write it as KEY=VALUE")?;
    let value = serde_json::from_str(value).unwrap_or_else(|_| serde_json::Value::from(value));
    Ok((key.to_owned(), Value::from(&value).into_owned()))
}

pub(crate) fn parse_input(text: &str) -> Result<(Input, Value<'static>), String> {
    let (name, value) = parse_pair(text)?;
    let names = || Input::ALL.iter().map(|input| input.name()).collect::<Vec<_>>().join(", ");
    let input = Input::from_name(&name).ok_or_else(|| format!("the inputs are {}", names()))?;
    if value.is(&input.ty()) { Ok((input, value)) } else { Err(format!("`{name}` takes a {}", input.ty())) }
}

fn parse_type(name: &str) -> Result<Type, String> {
    let known = "the types are number, string, boolean, color, object, array, array<ITEM>, array<ITEM, LENGTH>, \
        formatted, resolvedImage, padding, numberArray, colorArray and value";
    if name == "enum" { Ok(Type::String) } else { Type::from_name(name).ok_or_else(|| known.into()) }
}
