// The tiles and styles that sections share: the standard job, and made-up tiles of any size.
import { PbfWriter } from '../../conformance/compare/lib/packages.mjs';
import { sample, tilesOf } from '../../conformance/compare/lib/samples.mjs';

export const ZOOM = 14;
export const PARIS = tilesOf('openmaptiles', `paris-${ZOOM}-`);
export const STYLES = ['osm-bright', 'openfreemap-liberty', 'osm-americana'].map((name) => ({
  name,
  path: sample('styles', `${name}.json`),
}));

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
