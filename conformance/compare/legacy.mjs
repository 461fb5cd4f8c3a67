// Holds `isogloss apply` to MapLibre's or Mapbox's renderer on seeded stop functions and filters in the older syntax.
// Usage: node conformance/compare/legacy.mjs BINARY [LAYERS] [SEED] [DIALECT]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { engineOf, isColor } from './lib/engines.mjs';
import { seeded } from './lib/random.mjs';

const [binary, count = '400', seed = '1', dialect = 'maplibre'] = process.argv.slice(2);
if (!binary) throw new Error('usage: node conformance/compare/legacy.mjs BINARY [LAYERS] [SEED] [DIALECT]');
const engine = engineOf(dialect);
const { below, pick, some } = seeded(Number(seed));

const SCALARS = [0, 1, 2, 3.5, 5, -1, '', '1', 'a', 'b', 'red', 'left', true, false, null];
const ZOOMS = [0, 2, 3, 3.5, 4, 9];
const GEOMETRIES = [
  { type: 'Point', coordinates: [0, 0] },
  { type: 'MultiLineString', coordinates: [[[0, 0], [1, 1]]] },
];
/** @type {[string, string, unknown[]][]} Properties of a symbol layer, with the values to give them. */
const PROPERTIES = [
  ['paint', 'text-halo-width', [0, 1, 8]],
  ['paint', 'text-color', ['red', '#08f', 'rgba(0, 99, 0, 0.5)']],
  ['layout', 'symbol-sort-key', [1, 2, 7]],
  ['layout', 'text-anchor', ['left', 'top']],
  ['layout', 'text-offset', [[0, 1], [4, 2]]],
  ['layout', 'text-field', ['plain', '{v}', '{{v}} {} {w}!']],
  ['layout', 'icon-image', ['dot', 'sign-{v}']],
];

/**
 * @param {number} depth
 * @returns {unknown[]}
 */
function filter(depth) {
  if (depth > 0 && below(2)) return [pick(['all', 'any', 'none']), ...some(0, 3, () => filter(depth - 1))];
  if (below(8) === 0) return [pick(['==', '!=', 'in', '!in']), '$type', pick(['Point', 'LineString'])];
  const operator = pick(['==', '!=', '<', '<=', '>', '>=', 'in', '!in', 'has', '!has']);
  const values = operator.endsWith('in') ? below(4) : Number(!operator.endsWith('has'));
  return [operator, pick(['v', 'v', '$id']), ...some(values, values, () => pick(SCALARS))];
}

/**
 * @param {unknown[]} outputs
 * @param {boolean} blends
 */
function stopFunction(outputs, blends) {
  const ascending = () => some(1, 4, () => pick([1, 2, 3, 5])).sort();
  const input = pick(['zoom', 'property', 'both']);
  const type = pick([undefined, 'interval', ...(blends ? ['exponential'] : []), ...(input === 'zoom' ? [] : ['categorical', 'identity'])]);
  const labels = pick([['a', 'b', '1'], [1, 2, 5], [true, false]]);
  const inputs = () => (type === 'categorical' ? some(1, 3, () => pick(/** @type {unknown[]} */ (labels))) : ascending());
  const keys = input === 'both' ? [...new Set(ascending())].flatMap((zoom) => inputs().map((value) => ({ zoom, value }))) : inputs();
  return {
    type,
    property: input === 'zoom' ? undefined : 'v',
    base: pick([undefined, 1, 1.5]),
    // Mapbox's package applies a colour space to any value, and makes nonsense of all but colours.
    colorSpace: pick([undefined, dialect === 'mapbox' && outputs[0] !== 'red' ? undefined : 'lab']),
    default: pick([undefined, pick(outputs)]),
    stops: type === 'identity' ? undefined : keys.map((key) => [key, pick(outputs)]),
  };
}

/**
 * A value as text, in which numbers may be compared to six places.
 * @param {any} value
 */
function comparable(value) {
  const channels = typeof value === 'string' && value.startsWith('rgba(') ? value.slice(5, -1).split(',').map(Number) : value;
  return JSON.stringify(channels ?? null, (_, part) => (typeof part === 'number' ? Number(part.toFixed(6)) : part));
}

/**
 * @param {any} layer
 * @param {number} zoom
 * @param {any} feature
 */
function rendered(layer, zoom, feature) {
  const [section, name] = layer.metadata;
  const spec = engine.latest[`${section}_symbol`][name];
  const expression = engine.property(layer[section][name], name, spec);
  // Mapbox's package throws where an identity function is to make text of null.
  const isFatal = spec.tokens && layer[section][name].type === 'identity' && feature.properties.v === null;
  if (isFatal && dialect === 'mapbox') return undefined;
  let value = expression.evaluate({ zoom: section === 'layout' ? Math.floor(zoom) : zoom }, feature);
  if (isColor(value) || (spec.tokens && value)) value = value.toString();
  if (spec.tokens && value && expression.kind === 'camera') {
    const fill = (/** @type {string} */ _, /** @type {string} */ key) => (key in feature.properties ? String(feature.properties[key]) : '');
    value = value.replace(/{([^{}]+)}/g, fill);
  }
  return comparable(value);
}

const features = [...SCALARS, undefined].map((v, index) => ({
  type: 'Feature',
  ...(index % 3 && { id: index % 4 }),
  properties: v === undefined ? {} : { v },
  geometry: GEOMETRIES[index % 2],
}));
const layers = Array.from({ length: Number(count) }, (_, index) => {
  const [section, name, outputs] = pick(PROPERTIES);
  const value = stopFunction(outputs, engine.latest[`${section}_symbol`][name].expression.interpolated);
  const layer = { id: `${index}`, type: 'symbol', source: 'data', metadata: [section, name], [section]: { [name]: value } };
  return JSON.parse(JSON.stringify({ ...layer, filter: index % 2 ? filter(2) : undefined }));
});

console.warn = () => {};
const folder = mkdtempSync(join(tmpdir(), 'compare-legacy-'));
const [styleFile, dataFile] = ['style.json', 'data.geojson'].map((name) => join(folder, name));
const tally = { compared: 0, disagreements: 0 };
try {
  writeFileSync(styleFile, JSON.stringify({ version: 8, sources: { data: { type: 'geojson', data: '' } }, layers }));
  writeFileSync(dataFile, JSON.stringify({ type: 'FeatureCollection', features }));
  for (const zoom of ZOOMS) {
    const args = ['apply', styleFile, dataFile, '--dialect', dialect, '--zoom', `${zoom}`];
    const lines = execFileSync(binary, args, { encoding: 'utf8', maxBuffer: 2 ** 28, stdio: 'pipe' }).trim().split('\n');
    const rows = new Map(lines.map((line) => JSON.parse(line)).map((row) => [`${row.layer}/${row.index}`, row.values]));
    for (const layer of layers) {
      const selects = engine.filter(layer.filter).filter;
      features.forEach(({ id, properties, geometry }, index) => {
        const feature = /** @type {any} */ ({ ...(id !== undefined && { id }), properties, type: geometry.type.replace('Multi', '') });
        const wanted = selects({ zoom }, feature) ? rendered(layer, zoom, feature) : 'no row';
        const values = rows.get(`${layer.id}/${index}`);
        const found = values ? comparable(values[layer.metadata[1]]) : 'no row';
        if (wanted === undefined) return;
        tally.compared += 1;
        if (found === wanted || (tally.disagreements += 1) > 20) return;
        console.error(`${JSON.stringify(layer)}\n  on ${JSON.stringify(feature)} at zoom ${zoom}: ${found}, not ${wanted}`);
      });
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
console.log(JSON.stringify(tally));
if (tally.disagreements > 0) process.exitCode = 1;
