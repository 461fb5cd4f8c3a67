//! Finding one feature in a file, by the names that `apply` gives it.

use std::f64::consts::PI;
use std::path::Path;

use isogloss_core::geometry::{Geometry, GeometryType, TileId};
use isogloss_core::style::StyleModel;
use isogloss_core::{Feature, Loader, OwnedFeature, Source, printable};
use isogloss_sources::geojson::Chunk;
use isogloss_sources::{BoundingBox, Error, Item, Options, RawTile};

use crate::Style;
use crate::feed::{Feed, Job};
use crate::sight::Extent;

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
    /// For [`read_for`](Pick::read_for), the one source that gets the input, or whose own GeoJSON is meant.
    pub source: Option<String>,
}

/// What a [`Pick`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picked {
    /// The feature, or each member if it is a geometry collection.
    pub members: Vec<OwnedFeature>,
    /// The address of its tile, if that is known.
    pub tile: Option<TileId>,
    pub(super) provenance: Provenance,
}

/// What is known of a feature from where it was found.
#[derive(Clone, Debug, Default)]
pub(super) struct Provenance {
    /// The sources that get it; `None` for all.
    pub(super) sources: Option<Vec<Option<String>>>,
    /// The ids that sources generate for it.
    pub(super) generated_ids: Vec<(String, usize)>,
    pub(super) tile: Option<TileId>,
    /// Whether it is in no collection, so that no source filters it.
    pub(super) is_lone: bool,
    /// For each member.
    pub(super) extents: Vec<Extent>,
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
        let (model, text, loader) = (StyleModel::default(), Source::new("", ""), Loader::off());
        let picked = self.find(
            &Feed::new(&model, (&text, &loader), None, self.source_layer.as_deref()),
            &[path.as_ref()],
        )?;
        Ok(Picked { provenance: Provenance { sources: None, ..picked.provenance }, ..picked })
    }

    /// Reads the feature as the sources of `style` would. Without a path it is taken from the style's own GeoJSON.
    pub fn read_for(&self, style: &Style, path: Option<&Path>) -> Result<Picked, PickError> {
        let feed = style.feed(self.source.as_deref(), self.source_layer.as_deref());
        let own: Vec<_> =
            feed.outlets.iter().filter(|it| it.has_own_data()).filter_map(|it| it.name).collect();
        if path.is_none() && own.len() != 1 {
            return Err(PickError::Absent(match own.is_empty() {
                true => "the style has no GeoJSON of its own; give the file that has the feature".into(),
                false => format!("name the source that has the feature (`--source`): {}", own.join(", ")),
            }));
        }
        self.find(&feed, path.as_slice())
    }

    fn find(&self, feed: &Feed<'_>, paths: &[&Path]) -> Result<Picked, PickError> {
        let mut options = Options::default();
        options.geometry = true;
        options.zoom = self.tile.map(|tile| tile.z.into());
        options.bbox = self.tile.and_then(middle_of);
        let mut name = paths.first().map_or("the style's GeoJSON".into(), |path| path.display().to_string());
        let (mut count, mut damage, mut tables) = (0, None, Vec::<String>::new());
        let mut found = None;
        for job in feed.jobs(paths, options, false) {
            match &job.item {
                Ok(Item::Tile(_)) if job.is_one_of_several && self.tile.is_none() => {
                    return Err(PickError::Absent(format!(
                        "{name} holds many tiles: name one as z/x/y (`--tile`)"
                    )));
                }
                Ok(Item::Tile(tile)) if self.tile.is_none() || self.tile == tile.id() => {
                    return self.in_tile(feed, &job, tile);
                }
                Ok(Item::Features(chunk)) => {
                    let table = chunk
                        .source_layer()
                        .filter(|table| tables.len() < 50 && tables.iter().all(|it| it != table));
                    tables.extend(table.map(String::from));
                    if found.is_some() && (tables.is_empty() || self.source_layer.is_some()) {
                        break;
                    } else if found.is_none() && chunk.first_index() <= self.index {
                        name = chunk.name().into();
                        found = self.in_chunk(feed, &job, chunk, &mut count, &mut damage);
                    }
                }
                Ok(_) => {}
                Err(_) if found.is_some() => break,
                Err(_) => damage = damage.or(job.item.err()),
            }
        }
        let is_unnamed = self
            .source_layer
            .as_ref()
            .map_or(tables.len() > 1, |it| !tables.is_empty() && !tables.contains(it));
        match (found, damage, self.tile) {
            _ if is_unnamed && (count == 0 || self.source_layer.is_none()) => {
                Err(name_a_layer(&name, &tables))
            }
            (Some(picked), ..) => Ok(picked),
            (_, Some(error), _) => Err(error.into()),
            (.., Some(tile)) => Err(PickError::Absent(format!("{name} has no tile {tile}"))),
            _ => Err(self.past_the_end(&name, count)),
        }
    }

    /// Otherwise notes how many features there have been, and the first damage in the chunk.
    fn in_chunk(
        &self,
        feed: &Feed<'_>,
        job: &Job,
        chunk: &Chunk,
        count: &mut usize,
        damage: &mut Option<Error>,
    ) -> Option<Picked> {
        let (source_layer, parsed) = (feed.source_layer_of(&job.audience, chunk)?, chunk.parse());
        *count = parsed.features.last().map_or(*count, |last| last.index() + 1);
        *damage = parsed.errors.into_iter().next();
        let members: Vec<_> =
            parsed.features.into_iter().filter(|feature| feature.index() == self.index).collect();
        let mut provenance = Provenance { is_lone: chunk.is_lone(), ..provenance(feed, job) };
        for &outlet in job.audience.iter() {
            let id = feed.generated_id(job, outlet, self.index);
            provenance.generated_ids.extend(feed.outlets[outlet].name.map(String::from).zip(id));
        }
        for member in &members {
            let points = match member.geometry().as_deref() {
                Some(Geometry::LonLat { parts }) if member.written_type() == GeometryType::MultiPoint => {
                    parts.len()
                }
                _ => 0,
            };
            provenance.extents.push(Extent { is_empty: !member.has_positions(), joined_points: points });
        }
        let members: Vec<_> = members.iter().map(|member| copy(member, source_layer)).collect();
        (!members.is_empty()).then_some(Picked { members, tile: None, provenance })
    }

    fn in_tile(&self, feed: &Feed<'_>, job: &Job, raw: &RawTile) -> Result<Picked, PickError> {
        let (mut names, mut found) = (Vec::new(), None);
        raw.each_layer(self.source_layer.as_deref(), true, &mut |_, name, features| {
            names.push(name.to_owned());
            found =
                Some((features.get(self.index).map(|feature| copy(*feature, Some(name))), features.len()));
        })?;
        match (found, &names[..]) {
            (Some((Some(feature), _)), [_]) => {
                let provenance = Provenance { tile: raw.id(), ..provenance(feed, job) };
                Ok(Picked { members: vec![feature], tile: raw.id(), provenance })
            }
            (Some((None, count)), [name]) => {
                Err(self.past_the_end(&format!("the source layer `{name}` of {}", raw.name()), count))
            }
            (found, _) => {
                if found.is_none() {
                    raw.each_layer(None, false, &mut |_, name, _| names.push(name.to_owned()))?;
                }
                Err(name_a_layer(raw.name(), &names))
            }
        }
    }

    fn past_the_end(&self, place: &str, count: usize) -> PickError {
        PickError::Absent(format!("{place} has no feature {}: it has {count}, counted from 0", self.index))
    }
}

fn provenance(feed: &Feed<'_>, job: &Job) -> Provenance {
    let names = job.claimants.iter().map(|&outlet| feed.outlets[outlet].name.map(String::from));
    Provenance { sources: Some(names.collect()), ..Provenance::default() }
}

fn name_a_layer(input: &str, names: &[String]) -> PickError {
    let names = names[..names.len().min(50)].join(", ");
    PickError::Absent(format!("{input}: name one of its source layers (`--source-layer`): {names}"))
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
