// Data for Mapbox's recent styles, whose tiles are not public: a sample tile of Streets v7, recast in the layers and
// keys of Streets v8.
import { VectorTile } from '@mapbox/vector-tile';
import { PbfReader } from 'pbf';
import { readTile } from './reference.mjs';
import { tileId } from './samples.mjs';

/** @type {Record<string, string>} */
const RENAMED = { road_label: 'road', rail_station_label: 'transit_stop_label', barrier_line: 'structure' };

/** What version 8 has besides, by the layer of version 7. @type {Record<string, (old: any) => object>} */
const ADDED = {
  landuse: () => ({ sizerank: 1 }),
  road: (old) => ({ structure: old.structure || 'none' }),
  place_label: (old) => ({
    class: old.type === 'city' ? 'settlement' : 'settlement_subdivision',
    filterrank: 1,
    symbolrank: 15,
    worldview: 'all',
    text_anchor: 'center',
  }),
  poi_label: () => ({ class: 'park_like', filterrank: 1, sizerank: 10 }),
  rail_station_label: () => ({ mode: 'metro_rail', stop_type: 'station', filterrank: 1, sizerank: 10 }),
};

/**
 * `style` with a GeoJSON source in place of each of its tile layers, and without the layers of other sources.
 * @param {any} style
 * @param {string} path
 */
export function onStreetsTile(style, path) {
  const { x, y, z } = tileId(path);
  /** @type {Record<string, {type: string, data: {type: string, features: object[]}}>} */
  const sources = {};
  for (const [name, layer] of Object.entries(new VectorTile(new PbfReader(readTile(path))).layers)) {
    const source = (sources[RENAMED[name] ?? name] ??= { type: 'geojson', data: { type: 'FeatureCollection', features: [] } });
    for (let index = 0; index < layer.length; index++) {
      const feature = layer.feature(index).toGeoJSON(x, y, z);
      source.data.features.push({ ...feature, properties: { ...feature.properties, ...ADDED[name]?.(feature.properties) } });
    }
  }
  const layers = style.layers
    .filter((/** @type {any} */ layer) => !layer.source || layer['source-layer'] in sources)
    .map((/** @type {any} */ layer) => ({ ...layer, source: layer['source-layer'], 'source-layer': undefined }));
  return { ...style, glyphs: undefined, sprite: undefined, terrain: undefined, sources, layers };
}
