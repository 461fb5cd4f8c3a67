//! What data holds, in a summary whose size does not grow with the data's.

use std::collections::BTreeMap;
use std::path::Path;

use isogloss_core::{Feature, Value};
use isogloss_sources::mvt::Tile;
use isogloss_sources::{Error, Input, Item, Options, RawTile};

use super::clipped;
use crate::apply::Notice;

/// How many bytes the names of source layers and properties may take, with their counts.
const MAX_BYTES: usize = 32 << 20;
const BYTES_PER_NAME: usize = 512;

/// The source layers of some data, their properties, and the types of those.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    pub(super) named: BTreeMap<String, Properties>,
    /// Of the features that are in no source layer.
    pub(super) unnamed: Option<Properties>,
    bytes: usize,
}

pub(super) type Properties = BTreeMap<String, Values>;

/// The types of value that data is told apart by, in the order of [`Values`].
pub(super) const TYPES: [&str; 5] = ["number", "string", "boolean", "array", "object"];

/// For each of the [`TYPES`], how many features have a value of it, and the first such value.
pub(super) type Values = [(u64, String); 5];

/// The position of the type of `value` in [`TYPES`]; none for null.
pub(super) fn type_of(value: &Value<'_>) -> Option<usize> {
    match value {
        Value::Number(_) => Some(0),
        Value::String(_) => Some(1),
        Value::Bool(_) => Some(2),
        Value::Array(_) => Some(3),
        Value::Object(_) => Some(4),
        _ => None,
    }
}

impl Survey {
    /// A survey of no data.
    pub fn new() -> Survey {
        Survey::default()
    }

    /// Whether no feature has been added.
    pub fn is_empty(&self) -> bool {
        self.named.is_empty() && self.unnamed.is_none()
    }

    /// Adds a feature of a source layer, or of none.
    pub fn add(&mut self, feature: &dyn Feature, source_layer: Option<&str>) {
        let properties = match source_layer {
            Some(name) => entry(&mut self.named, name, &mut self.bytes),
            None => Some(self.unnamed.get_or_insert_default()),
        };
        let Some(properties) = properties else { return };
        feature.each_property(&mut |key, value| {
            if let (Some(values), Some(ty)) = (entry(properties, key, &mut self.bytes), type_of(&value)) {
                let (count, example) = &mut values[ty];
                if *count == 0 {
                    *example = clipped(&value.to_string());
                }
                *count += 1;
            }
        });
    }

    /// Adds every feature of a tile, a GeoJSON file, an archive or a folder. GeoJSON features are taken to belong to
    /// `source_layer`. What cannot be read is a [`Notice`], and the rest is still added.
    pub fn read(
        &mut self,
        path: &Path,
        options: &Options,
        source_layer: Option<&str>,
        mut notify: impl FnMut(Notice),
    ) {
        let input = match Input::open(path, options) {
            Ok(input) => input,
            Err(error) => return notify(Notice::Unreadable(error)),
        };
        for item in input {
            match item {
                Ok(Item::Tile(tile)) => {
                    self.add_tile(&tile).unwrap_or_else(|error| notify(Notice::Unreadable(error)))
                }
                Ok(Item::Features(chunk)) => {
                    let parsed = chunk.parse();
                    parsed.features.iter().for_each(|feature| self.add(feature, source_layer));
                    parsed.errors.into_iter().map(Notice::Unreadable).for_each(&mut notify);
                    parsed.warnings.into_iter().map(Notice::Warning).for_each(&mut notify);
                }
                Ok(Item::Warning(text)) => notify(Notice::Warning(text)),
                Ok(_) => {}
                Err(error) => notify(Notice::Unreadable(error)),
            }
        }
    }

    fn add_tile(&mut self, raw: &RawTile) -> Result<(), Error> {
        let bytes = raw.decompress()?;
        for layer in Tile::parse(&bytes).map_err(|error| raw.error(error))?.layers() {
            for feature in layer.features() {
                self.add(&feature.map_err(|error| raw.error(error))?, Some(layer.name()));
            }
        }
        Ok(())
    }

    /// Whether the size limit made it skip names. A name that it lacks may then still be in the data.
    pub(super) fn is_partial(&self) -> bool {
        self.bytes > MAX_BYTES
    }
}

/// The entry for `name`, unless it is new and `bytes` has passed the limit.
fn entry<'m, V: Default>(
    map: &'m mut BTreeMap<String, V>,
    name: &str,
    bytes: &mut usize,
) -> Option<&'m mut V> {
    if !map.contains_key(name) {
        *bytes = bytes.saturating_add(name.len() + BYTES_PER_NAME);
        return (*bytes <= MAX_BYTES).then(|| map.entry(name.to_owned()).or_default());
    }
    map.get_mut(name)
}
