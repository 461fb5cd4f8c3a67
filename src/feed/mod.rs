//! Feeding inputs to a style's layers as its sources would. `apply`, `check`, `explain` and `--verify` share this.

mod delivery;
mod jobs;
mod naming;

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use isogloss_core::geometry::TileId;
use isogloss_core::style::{DataSource, Reach, SourceKind, StyleModel};
use isogloss_core::{Loader, Source, printable};
use isogloss_sources::{BoundingBox, Encoding, Options};

pub(crate) use self::delivery::{Run, is_let_through, numeric_id};
pub(crate) use self::jobs::Job;
pub(crate) use self::naming::path_of;

/// The sources that something goes to, as positions among the [`Outlet`]s, in ascending order.
pub(crate) type Audience = Arc<[usize]>;

/// A source with layers that take features. The layers of a theme name no declared source, and count as one.
pub(crate) struct Outlet<'s> {
    pub(crate) name: Option<&'s str>,
    pub(crate) source: Option<&'s DataSource>,
    reaches: Vec<&'s Reach>,
}

/// A style, and what the user has said of its inputs.
pub(crate) struct Feed<'s> {
    pub(crate) outlets: Vec<Outlet<'s>>,
    /// For each layer of the style, its outlet, unless it takes no features or its source is not wanted.
    outlet_of: Vec<Option<usize>>,
    document: &'s Source,
    loader: &'s Loader,
    /// The one source layer that is wanted.
    source_layer: Option<&'s str>,
    /// The source layer that GeoJSON features are taken to belong to.
    layer_of_geojson: Option<&'s str>,
}

impl<'s> Feed<'s> {
    pub(crate) fn new(
        model: &'s StyleModel,
        (document, loader): (&'s Source, &'s Loader),
        source: Option<&str>,
        source_layer: Option<&'s str>,
    ) -> Feed<'s> {
        let (declared, mut outlets) = (model.sources_by_name(), IndexMap::new());
        let outlet_of = model.layers.iter().map(|layer| {
            let name = layer.source.as_deref();
            if layer.reach == Reach::Nothing || source.is_some_and(|wanted| name != Some(wanted)) {
                return None;
            }
            let entry = outlets.entry(name);
            let (position, source) = (entry.index(), name.and_then(|name| declared.get(name).copied()));
            entry.or_insert(Outlet { name, source, reaches: Vec::new() }).reaches.push(&layer.reach);
            Some(position)
        });
        let outlet_of = outlet_of.collect();
        Feed {
            outlets: outlets.into_values().collect(),
            outlet_of,
            document,
            loader,
            source_layer,
            layer_of_geojson: source_layer,
        }
    }

    /// Gives GeoJSON a source layer, without leaving out the others of any input.
    pub(crate) fn with_layer_of_geojson(self, layer_of_geojson: Option<&'s str>) -> Feed<'s> {
        Feed { layer_of_geojson, ..self }
    }

    pub(crate) fn everyone(&self) -> Audience {
        (0..self.outlets.len()).collect()
    }

    /// The outlet of the layer at this position of the style.
    pub(crate) fn outlet_of(&self, layer: usize) -> Option<usize> {
        *self.outlet_of.get(layer)?
    }

    pub(crate) fn is_for(&self, audience: &[usize], layer: usize) -> bool {
        self.outlet_of(layer).is_some_and(|outlet| audience.binary_search(&outlet).is_ok())
    }

    /// Whether any layer is offered the features of `source_layer`, at any zoom.
    pub(crate) fn reaches(&self, audience: &[usize], source_layer: Option<&str>) -> bool {
        audience.iter().any(|&outlet| self.outlets[outlet].takes(source_layer))
    }

    /// The source layers that the layers of `audience` name, with repeats.
    pub(crate) fn source_layers(&self, audience: &[usize]) -> impl Iterator<Item = &'s str> {
        let reaches = audience.iter().flat_map(|&outlet| &self.outlets[outlet].reaches);
        reaches.filter_map(|reach| if let Reach::SourceLayer(name) = reach { Some(&**name) } else { None })
    }

    /// The sources whose addresses name the input at `path`, if any do.
    pub(crate) fn naming(&self, path: &Path) -> Option<Audience> {
        // GeoJSON that is given a source layer stands in for tiles.
        let may_name =
            |source: &&DataSource| self.layer_of_geojson.is_none() || source.kind != SourceKind::Features;
        let input = naming::Named::new(path, self.document.path());
        let rate = |outlet: &Outlet<'_>| input.fit(outlet.source.filter(may_name)?);
        let fits: Vec<_> = self.outlets.iter().map(rate).collect();
        let best = fits.iter().flatten().max()?;
        Some((0..fits.len()).filter(|&outlet| fits[outlet] == Some(*best)).collect())
    }

    /// Those of `audience` that ask for `tile` at `zoom`. `refusals` gets the reasons of the others.
    pub(crate) fn asking_for(
        &self,
        audience: &Audience,
        tile: Option<TileId>,
        zoom: Option<f64>,
        refusals: &mut Vec<String>,
    ) -> Audience {
        let asks = |outlet: &&usize| {
            let refusal = self.outlets[**outlet].tiles().and_then(|source| refusal(source, tile, zoom));
            let asks = refusal.is_none();
            refusals.extend(refusal);
            asks
        };
        let asking: Vec<_> = audience.iter().filter(asks).copied().collect();
        if asking.len() == audience.len() { audience.clone() } else { asking.into() }
    }

    /// A remark for each option that is not evaluated, of the sources that features of `source_layer` reach.
    pub(crate) fn unevaluated(&self, audience: &[usize], source_layer: Option<&str>) -> Vec<String> {
        let sources = self.sources_taking(audience, source_layer, |source| !source.unevaluated.is_empty());
        sources
            .flat_map(|source| source.unevaluated.iter().map(move |clause| about(source, clause)))
            .collect()
    }

    /// A remark for each source that a tile's layer reaches, but that states another encoding.
    pub(crate) fn misencoded(
        &self,
        audience: &[usize],
        source_layer: &str,
        encoding: Encoding,
    ) -> Vec<String> {
        let differs =
            |source: &DataSource| source.encoding.as_deref().is_some_and(|it| it != encoding.name());
        let mend = || {
            format!("a renderer reads these tiles only if it is given \"encoding\": \"{}\"", encoding.name())
        };
        self.sources_taking(audience, Some(source_layer), differs)
            .map(|source| about(source, &mend()))
            .collect()
    }

    fn sources_taking(
        &self,
        audience: &[usize],
        source_layer: Option<&str>,
        is_wanted: impl Fn(&DataSource) -> bool,
    ) -> impl Iterator<Item = &'s DataSource> {
        let outlets = audience.iter().map(|&outlet| &self.outlets[outlet]);
        outlets
            .filter_map(move |outlet| outlet.source.filter(|it| is_wanted(it) && outlet.takes(source_layer)))
    }
}

impl<'s> Outlet<'s> {
    fn takes(&self, source_layer: Option<&str>) -> bool {
        self.reaches.iter().any(|reach| reach.includes(source_layer))
    }

    fn tiles(&self) -> Option<&'s DataSource> {
        self.source.filter(|source| source.kind == SourceKind::Tiles)
    }

    /// `options`, with what its source says of where to find a tile.
    fn locating(&self, mut options: Options) -> Options {
        if let Some(source) = self.tiles() {
            options.max_level = source.max_zoom.map(|zoom| zoom as u8);
            options.counts_from_south = source.counts_from_south;
            options.has_row_first = source.addresses.first().is_some_and(|it| naming::has_row_first(it));
        }
        options
    }
}

fn about(source: &DataSource, clause: &str) -> String {
    printable(&format!("source `{:.100}`: {clause}", source.name)).into()
}

/// Why a renderer would not ask `source` for this tile.
pub(crate) fn refusal(source: &DataSource, tile: Option<TileId>, zoom: Option<f64>) -> Option<String> {
    let level = tile.map(|tile| f64::from(tile.z));
    let is_outside = |[west, south, east, north]: [f64; 4]| {
        let bounds = BoundingBox::new(west.max(-180.0), south.max(-90.0), east.min(180.0), north.min(90.0));
        bounds.ok().zip(tile).is_some_and(|(bounds, tile)| !bounds.meets_tile(tile))
    };
    let clause = match (source.min_zoom, source.max_zoom) {
        (Some(min), _) if level.into_iter().chain(zoom).any(|zoom| zoom < min) => {
            format!("its `minzoom` is {min}, so it draws nothing at a lower zoom or from a lower level")
        }
        (_, Some(max)) if level.is_some_and(|level| level > max) => {
            format!("its `maxzoom` is {max}, so it uses no tile of a deeper level")
        }
        _ if source.bounds.is_some_and(is_outside) => "it uses no tile outside its `bounds`".into(),
        _ => return None,
    };
    Some(about(source, &clause))
}
