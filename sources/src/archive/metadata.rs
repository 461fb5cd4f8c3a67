//! What an archive or folder says of itself, in the table `metadata` or in `metadata.json`.

use crate::format;
use crate::tile::MAX_LEVEL;

/// Half the width of the world in Web Mercator, in metres.
const HALF_THE_WORLD: f64 = 20_037_508.342_789_244;

/// GDAL's keys for a grid of its own, with their values for the grid of web maps.
const WEB_GRID: [(&str, f64); 5] = [
    ("tile_origin_upper_left_x", -HALF_THE_WORLD),
    ("tile_origin_upper_left_y", HALF_THE_WORLD),
    ("tile_dimension_zoom_0", 2.0 * HALF_THE_WORLD),
    ("tile_matrix_width_zoom_0", 1.0),
    ("tile_matrix_height_zoom_0", 1.0),
];

#[derive(Clone, Debug, Default)]
pub(crate) struct Metadata {
    pub(crate) min_level: Option<u8>,
    pub(crate) max_level: Option<u8>,
    pub(crate) counts_from_south: Option<bool>,
    pub(crate) is_brotli: bool,
    /// What the user should know of it, each as a clause.
    pub(crate) remarks: Vec<String>,
}

impl Metadata {
    /// Reads the values that `value_of` gives as text. It fails with the reason if the tiles are of no use; `place` is
    /// what that calls the metadata.
    pub(super) fn read(place: &str, value_of: impl Fn(&str) -> Option<String>) -> Result<Metadata, String> {
        if let Some(refusal) = value_of("format").as_deref().and_then(format::refusal) {
            return Err(refusal);
        }
        let number = |key: &str| value_of(key)?.trim().parse::<f64>().ok();
        let is_web = |name: &str| {
            let name = name.to_ascii_lowercase();
            name.is_empty()
                || ["3857", "900913", "3785", "102100", "mercator"].iter().any(|it| name.contains(it))
        };
        let system = ["crs", "srs"].into_iter().filter_map(&value_of).find(|name| !is_web(name));
        let profile = value_of("profile").filter(|name| name.contains("geodetic"));
        let is_odd =
            |(key, usual): (&str, f64)| number(key).is_some_and(|it| (it / usual - 1.0).abs() > 1e-6);
        if let Some(grid) =
            system.or(profile).or(WEB_GRID.into_iter().any(is_odd).then(|| "a grid of their own".into()))
        {
            return Err(format!(
                "{place} says that its tiles are cut in {grid:.80}, but a web map's are in Web Mercator (EPSG:3857); \
                 cut them again in that grid"
            ));
        }
        let level = |key: &str| number(key).filter(|it| *it >= 0.0).map(|it| it.min(MAX_LEVEL.into()) as u8);
        let mut metadata =
            Metadata { min_level: level("minzoom"), max_level: level("maxzoom"), ..Metadata::default() };
        metadata.is_brotli = matches!(value_of("compression").as_deref(), Some("br" | "brotli"));
        match value_of("scheme").as_deref() {
            Some(scheme @ ("tms" | "xyz")) => metadata.counts_from_south = Some(scheme == "tms"),
            Some(other) => metadata
                .remarks
                .push(format!("{place} has the unknown scheme `{other:.80}`, which is ignored")),
            None => {}
        }
        Ok(metadata)
    }
}
