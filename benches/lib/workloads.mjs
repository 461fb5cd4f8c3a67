// The tiles and styles that sections share: the standard job, and made-up tiles of any size.
import { readFileSync } from 'node:fs';
import { PbfWriter } from 'pbf';
import { applyStyle, compileStyle, readTile } from '../../scripts/lib/reference.mjs';
import { sample, tileId, tilesOf } from '../../scripts/lib/samples.mjs';

export const ZOOM = 14;
export const PARIS = tilesOf('openmaptiles', `paris-${ZOOM}-`);
export const STYLES = ['osm-bright', 'openfreemap-liberty', 'osm-americana'].map((name) => ({
  name,
  path: sample('styles', `${name}.json`),
}));

/**
 * MapLibre's package, ready to go from the bytes of `tiles` to their matches. Each is at its own zoom.
 * @param {string} style
 * @param {string[]} tiles
 */
export function referenceJob(style, tiles) {
  const json = JSON.parse(readFileSync(style, 'utf8'));
  const zooms = new Set(tiles.map((tile) => tileId(tile).z));
  const compiled = Object.fromEntries([...zooms].map((zoom) => [zoom, compileStyle(json, zoom)]));
  const loaded = tiles.map((tile) => ({ bytes: readTile(tile), id: tileId(tile) }));
  /** @param {import('../../scripts/lib/reference.mjs').Visit} visit */
  return (visit) => loaded.forEach(({ bytes, id }) => applyStyle(compiled[id.z], bytes, id, visit));
}

/**
 * A tile with one layer, `things`, of points.
 * @param {number} count
 * @param {(index: number) => Record<string, string | number>} propertiesOf
 */
export function madeUpTile(count, propertiesOf) {
  /** @type {Map<any, number>[]} */
  const [keys, values] = [new Map(), new Map()];
  /** @type {(dictionary: Map<any, number>, entry: unknown) => number} */
  const code = (dictionary, entry) => dictionary.get(entry) ?? dictionary.set(entry, dictionary.size).size - 1;
  /** @type {(index: number, out: PbfWriter) => void} */
  const writeFeature = (index, out) => {
    const tags = Object.entries(propertiesOf(index)).flatMap(([key, it]) => [code(keys, key), code(values, it)]);
    out.writePackedVarint(2, tags);
    out.writeVarintField(3, 1);
    out.writePackedVarint(4, [9, 2 * (index % 4096), 2 * (index % 4093)]);
  };
  /** @type {(value: string | number, out: PbfWriter) => void} */
  const writeValue = (value, out) =>
    typeof value === 'string' ? out.writeStringField(1, value) : out.writeDoubleField(3, value);
  const tile = new PbfWriter();
  /** @type {(name: string, out: PbfWriter) => void} */
  const writeLayer = (name, out) => {
    out.writeVarintField(15, 2);
    out.writeStringField(1, name);
    for (let index = 0; index < count; index++) out.writeMessage(2, writeFeature, index);
    for (const key of keys.keys()) out.writeStringField(3, key);
    for (const value of values.keys()) out.writeMessage(4, writeValue, value);
  };
  tile.writeMessage(3, writeLayer, 'things');
  return tile.finish();
}

/**
 * A style for such a tile.
 * @param {object[]} layers What each has besides its name and source; by default it is a circle layer.
 */
export function madeUpStyle(layers) {
  const common = { type: 'circle', source: 'tiles', 'source-layer': 'things' };
  return JSON.stringify({
    version: 8,
    sources: { tiles: { type: 'vector', tiles: [] } },
    layers: layers.map((layer, index) => ({ id: `layer-${index}`, ...common, ...layer })),
  });
}
