// Holds the rows of `apply` to the pixels of MapLibre GL JS, for every option of a source, and with them what `explain`
// says shows nothing and what `check` says the renderer refuses.
//
//   node conformance/compare/sources.mjs BINARY
//
// Each feature is a point with a place of its own on the screen. Its pixel must have the colour of its topmost row, or be
// white if it has none.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fromGeojsonVt } from '@maplibre/vt-pbf';
import { openBrowser } from './lib/browser.mjs';
import { sample } from './lib/samples.mjs';

/** @typedef {{source: object, layer?: object, zoom?: number, points?: number}} Case */

if (process.argv.length !== 3) {
  console.error('usage: node conformance/compare/sources.mjs BINARY');
  process.exit(2);
}
const [WHITE, LEVELS] = ['#ffffff', [0, 1, 2]];
/** The ids and properties of the features of the GeoJSON, and but for the ids of text, of each tile. */
const FEATURES = [
  { id: 1, properties: { n: 1, code: 2 } },
  { id: 2, properties: { n: 2, code: 'a' } },
  { id: '3rd', properties: { n: 3, code: true } },
  { id: 'north', properties: { n: 4, code: '2' } },
  { properties: { n: 5 } },
];
const BY_ID = [
  'case',
  ...[0, 1, 2, 3, 'a', '2', 'north', null].flatMap((id, nth) => [['==', ['id'], id], `rgb(${30 * nth},0,90)`]),
  'rgb(0,200,0)',
];
const BY_TILE = { paint: { 'circle-color': ['get', 'color'] } };
const LABEL = { type: 'symbol', paint: { 'text-color': BY_ID } };
const BLOCK = { 'text-field': '█', 'text-size': 24, 'text-allow-overlap': true };

const folder = mkdtempSync(join(tmpdir(), 'isogloss-'));
/** @param {string} name @param {string | Uint8Array} content */
function write(name, content) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), content);
}

/** @param {string[]} flags */
function isogloss(...flags) {
  const { status, stdout, stderr } = spawnSync(resolve(process.argv[2]), flags, { cwd: folder, encoding: 'utf8' });
  assert.equal(status, 0, stderr);
  return stdout;
}

/** Where a feature lies in its tile, in sixteenths, so that no two of any level meet. @param {number} z @param {number} index */
const inTile = (z, index) => [3 + 2.5 * index, [6.7, 9.1, 5.6][z]];

/** @param {string} tile @param {number} index */
function place(tile, index) {
  const [z, x, y] = tile.split('/').map(Number);
  const [east, south] = inTile(z, index).map((part, axis) => ([x, y][axis] + part / 16) / 2 ** z);
  return [360 * east - 180, (Math.atan(Math.sinh(Math.PI * (1 - 2 * south))) * 180) / Math.PI];
}

const TILES = LEVELS.flatMap((z) => Array.from({ length: 4 ** z }, (_, nth) => [z, nth % 2 ** z, nth >> z]));
for (const [z, x, y] of TILES) {
  const features = FEATURES.map(({ id, properties }, index) => ({
    id: typeof id === 'number' ? id : undefined,
    type: 1,
    tags: { ...properties, color: `rgb(${100 * z},${60 * x},${60 * y})` },
    geometry: [inTile(z, index).map((part) => Math.round(256 * part))],
  }));
  const bytes = fromGeojsonVt({ poi: /** @type {any} */ ({ features }) }, { version: 2, extent: 4096 });
  write(`tiles/${z}/${x}/${y}.pbf`, bytes);
}
const features = FEATURES.map((it, index) => ({ type: 'Feature', ...it, geometry: { type: 'Point', coordinates: place('0/0/0', index) } }));
const data = { type: 'FeatureCollection', features };
write('points.geojson', JSON.stringify(data));

const browser = await openBrowser((path) => (/\.(pbf|json|geojson|mlt)$/.test(path) && existsSync(folder + path) ? readFileSync(folder + path) : undefined), 15_000);
/** @param {object} options */
const geojson = (options) => ({ type: 'geojson', data: 'points.geojson', ...options });
/** @param {object} options */
const vector = (options, template = '{z}/{x}/{y}') => ({ type: 'vector', tiles: [`${browser.origin}/tiles/${template}.pbf`], ...options });

/** @type {Record<string, Case>} */
const CASES = {
  'a local file': { source: geojson({}) },
  'inline data': { source: geojson({ data }) },
  'a filter': { source: geojson({ filter: ['>', ['get', 'n'], 2] }) },
  'a filter that fails': { source: geojson({ filter: ['<', ['get', 'code'], 5] }) },
  'a filter on ids': { source: geojson({ filter: ['==', ['id'], 'north'], promoteId: 'n' }) },
  'a filter on the zoom': { source: geojson({ filter: ['<', ['zoom'], ['-', ['get', 'n'], 3]] }), zoom: 1 },
  'a filter on geometry': { source: geojson({ filter: ['any', ['==', ['geometry-type'], 'Point'], ['==', ['get', 'n'], 1]] }) },
  'a legacy filter': { source: geojson({ filter: ['!=', 'code', 'a'] }) },
  'a filter on a lone feature': { source: geojson({ data: features[0], filter: false }) },
  generateId: { source: geojson({ generateId: true }) },
  'generateId after a filter': { source: geojson({ generateId: true, filter: ['>', ['get', 'n'], 2] }) },
  promoteId: { source: geojson({ promoteId: 'code' }) },
  'promoteId in a filter': { source: geojson({ promoteId: 'code' }), layer: { filter: ['in', ['id'], ['literal', ['a', 1]]] } },
  'promoteId by layer': { source: geojson({ promoteId: { poi: 'code' } }), layer: { filter: ['==', ['id'], 3] } },
  'the maxzoom of GeoJSON': { source: geojson({ maxzoom: 0, buffer: 0, tolerance: 5, lineMetrics: true }), zoom: 1 },
  tiles: { source: vector({}), layer: BY_TILE, zoom: 1.5 },
  'promoteId in tiles': { source: vector({ promoteId: 'code' }) },
  'promoteId in a filter on tiles': { source: vector({ promoteId: 'code' }), layer: { filter: ['==', ['id'], 2] } },
  'promoteId by layer in tiles': { source: vector({ promoteId: { poi: 'n' } }) },
  'promoteId for another layer': { source: vector({ promoteId: { roads: 'n' } }) },
  'promoteId in text': {
    source: vector({ promoteId: 'code' }),
    layer: { ...LABEL, layout: { ...BLOCK, 'text-field': ['case', ['==', ['id'], 2], '█', ''] } },
  },
  'promoteId in a size': {
    source: vector({ promoteId: 'code' }),
    layer: { ...LABEL, layout: { ...BLOCK, 'text-size': ['case', ['==', ['id'], 2], 24, 0] } },
  },
  scheme: { source: vector({ scheme: 'tms' }), layer: BY_TILE, zoom: 2 },
  'a template with the row first': { source: vector({}, '{z}/{y}/{x}'), layer: BY_TILE, zoom: 1 },
  maxzoom: { source: vector({ maxzoom: 1 }), layer: BY_TILE, zoom: 2 },
  'at minzoom': { source: vector({ minzoom: 1 }), layer: BY_TILE, zoom: 1 },
  'below minzoom': { source: vector({ minzoom: 1 }), layer: BY_TILE, zoom: 0.9, points: 0 },
  bounds: { source: vector({ bounds: [0, 1, 91, 2] }), layer: BY_TILE, zoom: 2 },
  'bounds across the antimeridian': { source: vector({ bounds: [170, 1, -170, 2] }), layer: BY_TILE, zoom: 1 },
  encoding: { source: vector({ encoding: 'mvt' }), layer: BY_TILE },
};

/** @param {any} source @param {any} [keys] */
function styleOf(source, keys = {}) {
  const paint = keys.type ? keys.paint : { 'circle-color': BY_ID, 'circle-radius': 3, ...keys.paint };
  const layer = { id: 'a', type: 'circle', source: 's', ...(source.type === 'vector' && { 'source-layer': 'poi' }), ...keys, paint };
  const style = { version: 8, sources: { s: source }, layers: [{ id: 'ground', type: 'background', paint: { 'background-color': WHITE } }, layer] };
  write('style.json', JSON.stringify(style));
  return style;
}

/** The whole world. @param {object} style @param {number} zoom @param {number[][]} [places] */
function render(style, zoom, places) {
  const side = Math.floor(512 * 2 ** zoom);
  return browser.render({ style, zoom, attributionControl: false }, { width: side, height: side }, places);
}

/** @param {{values: Record<string, any>}} row */
function colorOf({ values }) {
  if (values['text-field'] === '' || values['text-size'] === 0) return WHITE;
  const channels = (values['circle-color'] ?? values['text-color']).match(/[\d.]+/g).slice(0, 3);
  return `#${channels.map((/** @type {string} */ it) => Number(it).toString(16).padStart(2, '0')).join('')}`;
}

/** @param {string} name @param {Case} options */
async function compare(name, { source, layer, zoom = 0, points }) {
  const style = styleOf(source, layer);
  const isTiled = 'tiles' in source;
  const lines = isogloss('apply', 'style.json', ...(isTiled ? ['tiles'] : []), '--zoom', String(zoom)).split('\n').slice(0, -1);
  const rows = new Map(lines.map((line) => JSON.parse(line)).map((row) => [`${row.input ?? '0/0/0'} ${row.index}`, colorOf(row)]));
  const tiles = isTiled && !('type' in (layer ?? {})) ? TILES.map((tile) => tile.join('/')) : ['0/0/0'];
  const keys = tiles.flatMap((tile) => FEATURES.map((_, index) => /** @type {const} */ ([tile, index])));
  const { probed, errors } = await render(style, zoom, keys.map((key) => place(...key)));
  const drawn = keys.map((key, nth) => [key.join(' '), probed[nth]]).filter(([, color]) => color !== WHITE);
  assert.deepEqual(errors, [], name);
  assert.deepEqual(Object.fromEntries([...rows].filter(([, color]) => color !== WHITE)), Object.fromEntries(drawn), name);
  assert.equal(drawn.length > 0, points !== 0, `${name} draws ${drawn.length} points`);
}

/** Whether anything shows of one feature must be what `explain` says. */
async function compareSight() {
  const triangle = [[0, 0], [40, 0], [0, 40]];
  const shapes = { Point: [0, 0], MultiPoint: triangle, LineString: triangle, Polygon: [] };
  const layers = [
    { type: 'fill' },
    { type: 'line' },
    { type: 'circle' },
    { type: 'symbol', layout: { 'text-field': ['get', 'name'] } },
    { type: 'symbol', layout: { 'text-field': 'a', 'symbol-placement': 'line' } },
  ];
  for (const [type, coordinates] of Object.entries(shapes)) {
    for (const layer of type === 'Polygon' ? [layers[2]] : layers) {
      const style = styleOf(geojson({ data: { type, coordinates } }), layer);
      const shows = Object.keys((await render(style, 0)).colors).length > 1;
      const said = isogloss('explain', 'style.json', '--index', '0');
      assert.equal(said.includes('drawn by 1'), shows, `${type} in ${JSON.stringify(layer)}: ${said}`);
    }
  }
}

/** The radius on screen must be the one that `explain` gives. */
async function compareBlends() {
  const large = ['case', ['has', 'n'], 40, 8];
  for (const radius of [['interpolate', ['exponential', 3], ['zoom'], 0, 4, 0.1, large], ['step', ['zoom'], 10, 0.2, large]]) {
    const style = styleOf(geojson({ data: features[2] }), { paint: { 'circle-color': 'black', 'circle-radius': radius } });
    const { colors } = await render(style, 0.5);
    const measured = Math.floor(512 * Math.SQRT2) * Math.sqrt((1 - colors[WHITE]) / Math.PI);
    const said = isogloss('explain', 'style.json', '--index', '0', '--layer', 'a', '--zoom', '0.5').match(/on screen it is ([\d.]+)/);
    assert.ok(Math.abs(Number(said?.[1]) - measured) < 1, `the radius is ${measured} on screen, not ${said?.[1]}`);
  }
}

/** The renderer must complain of just the styles that `check` warns of. */
async function compareRefusals() {
  write('mlt/0/0/0.mlt', readFileSync(sample('tiles', 'mlt', 'world-0-0-0.mlt')));
  const mlt = { type: 'vector', tiles: [`${browser.origin}/mlt/{z}/{x}/{y}.mlt`] };
  /** @type {[boolean, object, object?, object?][]} */
  const styles = [
    [false, vector({})],
    [true, vector({}), {}, { sprite: 'sprites/a' }],
    [true, vector({ tileSize: 256 })],
    [true, geojson({ filter: ['==', 'n', 1] })],
    [true, geojson({ promoteId: 'code', generateId: true })],
    [true, geojson({ maxzoom: 25 })],
    [true, geojson({}), { 'source-layer': 'poi' }],
    [false, { ...mlt, encoding: 'mlt' }, { 'source-layer': 'place' }],
    [true, mlt, { 'source-layer': 'place' }],
  ];
  for (const [isRefused, source, layer, root] of styles) {
    const style = { ...styleOf(source, { ...layer, paint: { 'circle-color': 'black' } }), ...root };
    write('style.json', JSON.stringify(style));
    const { errors, colors } = await render(style, 0);
    const flags = JSON.stringify(source).includes('.mlt') ? ['--data', 'mlt'] : [];
    const { stderr } = spawnSync(resolve(process.argv[2]), ['check', 'style.json', ...flags], { cwd: folder, encoding: 'utf8' });
    const isBlank = Object.keys(colors).length === 1;
    assert.deepEqual([errors.length > 0 || isBlank, /^(warning|note):/m.test(stderr)], [isRefused, isRefused], `${JSON.stringify(style)}\n${stderr}`);
  }
}

try {
  for (const [name, options] of Object.entries(CASES)) await compare(name, options);
  console.log(`${Object.keys(CASES).length} styles: the renderer draws our rows, in their colours`);
  await compareSight();
  await compareBlends();
  await compareRefusals();
  console.log('`explain` and `check` say what the renderer shows and refuses');
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
