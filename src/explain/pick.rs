//! Finding one feature in a file, by the names that `apply` gives it.

use std::f64::consts::PI;
use std::path::Path;

use isogloss_core::geometry::TileId;
use isogloss_core::{Feature, OwnedFeature, printable};
use isogloss_sources::mvt::{Tile, TileError};
use isogloss_sources::{BoundingBox, Error, Input, Item, Options, RawTile};

/// Which feature of a tile, an archive or a GeoJSON file is meant.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Pick {
    /// Its position in its source layer or GeoJSON file, from 0.
    pub index: usize,
    /// The tile's layer, which may be left out if there is only one. A GeoJSON feature is taken to belong to it.
    pub source_layer: Option<String>,
    /// The tile of an archive or folder.
    pub tile: Option<TileId>,
}

/// What a [`Pick`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picked {
    /// The feature, or each member if it is a geometry collection.
    pub members: Vec<OwnedFeature>,
    /// The address of its tile, if that is known.
    pub tile: Option<TileId>,
}

/// Why a [`Pick`] found nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PickError {
    /// The file could not be read.
    #[error(transparent)]
    Unreadable(#[from] Error),
    /// The file has no such feature; the text says what it has.
    #[error("{}", printable(.0))]
    Absent(String),
}

impl Pick {
    /// Reads the feature from a file or folder, or from standard input for `-`.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Picked, PickError> {
        let mut options = Options::default();
        options.geometry = true;
        options.zoom = self.tile.map(|tile| tile.z.into());
        options.bbox = self.tile.and_then(middle_of);
        let input = Input::open(path, &options)?;
        let name = input.name().to_owned();
        if input.is_archive() && self.tile.is_none() {
            return Err(PickError::Absent(format!("{name} holds many tiles: name one as z/x/y (`--tile`)")));
        }
        let (mut count, mut damage) = (0, None);
        for item in input {
            match item? {
                Item::Tile(tile) if self.tile.is_none() || self.tile == tile.id() => {
                    return self.in_tile(&tile);
                }
                Item::Features(chunk) if chunk.first_index() > self.index => break,
                Item::Features(chunk) => {
                    let parsed = chunk.parse();
                    let members = parsed.features.iter().filter(|feature| feature.index() == self.index);
                    let members: Vec<_> = members.map(|it| copy(it, self.source_layer.as_deref())).collect();
                    if !members.is_empty() {
                        return Ok(Picked { members, tile: None });
                    }
                    count = parsed.features.last().map_or(count, |last| last.index() + 1);
                    damage = parsed.errors.into_iter().next();
                }
                _ => {}
            }
        }
        Err(match (damage, self.tile) {
            (Some(error), _) => error.into(),
            (None, Some(tile)) => PickError::Absent(format!("{name} has no tile {tile}")),
            (None, None) => self.past_the_end(&name, count),
        })
    }

    fn in_tile(&self, raw: &RawTile) -> Result<Picked, PickError> {
        let (bytes, corrupt) = (raw.decompress()?, |error: TileError| raw.error(error));
        let tile = raw.id().into_iter().fold(Tile::parse(&bytes).map_err(corrupt)?, Tile::at);
        let layer = match (&self.source_layer, tile.layers()) {
            (Some(name), _) => tile.layer(name),
            (None, [only]) => Some(only),
            (None, _) => None,
        };
        let Some(layer) = layer else {
            let names: Vec<_> = tile.layers().iter().take(50).map(|layer| layer.name()).collect();
            let advice = format!("name one of its source layers (`--source-layer`): {}", names.join(", "));
            return Err(PickError::Absent(format!("{}: {advice}", raw.name())));
        };
        let place = || format!("the source layer `{}` of {}", layer.name(), raw.name());
        let feature =
            layer.features().nth(self.index).ok_or_else(|| self.past_the_end(&place(), layer.len()))?;
        Ok(Picked { members: vec![copy(&feature.map_err(corrupt)?, Some(layer.name()))], tile: raw.id() })
    }

    fn past_the_end(&self, place: &str, count: usize) -> PickError {
        PickError::Absent(format!("{place} has no feature {}: it has {count}, counted from 0", self.index))
    }
}

/// A small box inside `tile`, so that an archive yields no other.
fn middle_of(tile: TileId) -> Option<BoundingBox> {
    let tiles = f64::from(tile.z).exp2();
    let longitude = |within: f64| (f64::from(tile.x) + within) / tiles * 360.0 - 180.0;
    let latitude =
        |within: f64| (PI * (1.0 - 2.0 * (f64::from(tile.y) + within) / tiles)).sinh().atan().to_degrees();
    format!("{},{},{},{}", longitude(0.4), latitude(0.6), longitude(0.6), latitude(0.4)).parse().ok()
}

fn copy(feature: &dyn Feature, source_layer: Option<&str>) -> OwnedFeature {
    let mut copy = OwnedFeature::new();
    feature.each_property(&mut |key, value| _ = copy.properties.insert(key.to_owned(), value.into_owned()));
    copy.id = feature.id().map(|id| id.into_owned());
    copy.geometry_type = feature.geometry_type();
    copy.geometry = feature.geometry().map(|geometry| geometry.into_owned());
    copy.source_layer = source_layer.map(str::to_owned);
    copy
}
