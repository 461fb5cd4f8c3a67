// Looks at converted maps: renders them with maplibre-gl in Chromium, from tiles served on the loopback interface.
//
//   node conformance/compare/maps.mjs BINARY [--pictures FOLDER]
//
// A style and its round trip through a sheet must give the same pixels, and the imported Berlin theme must show land,
// water, parks and streets in the theme's colours. So must Mapbox's Streets and Standard in theirs, with labels. Each step
// of the tutorial must add to its picture, and the example basemap must show its colours by day and by night.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { openBrowser } from './lib/browser.mjs';
import { readTile } from './lib/reference.mjs';
import { sample, tileId, tilesOf } from './lib/samples.mjs';
import { onStreetsTile } from './lib/streets.mjs';

/**
 * @typedef {{schema: string, tile?: string, center: [number, number], zoom: number, pitch?: number}} View
 * @typedef {{png: Buffer, colors: Record<string, number>}} Picture With the share of the pixels that has each colour.
 */

const [WIDTH, HEIGHT] = [512, 384];
/** @type {View} */
const PARIS = { schema: 'openmaptiles', center: [2.3511, 48.8792], zoom: 14 };
/** @type {View} */
const CANAL = { ...PARIS, center: [2.3645, 48.8805], zoom: 14.6 };
/** @type {View} */
const SAN_FRANCISCO = { schema: 'tilezen', center: [-122.4097, 37.736], zoom: 13 };
/** @type {View} */
const CHICAGO = { schema: 'mapbox-streets-v7', tile: 'chicago-13-2101-3044.mvt', center: [-87.642, 41.889], zoom: 14 };
/** @type {View} */
const CASTRO = { ...CHICAGO, tile: 'sanfrancisco-15-5239-12667.mvt', center: [-122.437, 37.7575], zoom: 16.5, pitch: 60 };
/** The colours that Mapbox's styles give the main parts of a city by day, at zoom 14. */
const MAPBOX_MAPS = {
  'streets-v12': { land: '#ece7e4', water: '#99ddff', parks: '#b7eaad', streets: '#ffffff', motorways: '#ffb265' },
  'standard-beta': { land: '#f5f1f0', water: '#99ddff', parks: '#b7eaad', streets: '#bfc6d9', motorways: '#a0b0c4' },
};
const BASEMAP = {
  light: { land: '#f6f3ec', water: '#a9d3e6', streets: '#ffffff' },
  dark: { land: '#1b2130', water: '#10304a', streets: '#39425a' },
};
/** Colours of the Berlin theme, each with the least share of the picture that it must have. */
const STREET_MAP = { '#87959a': 0.1, '#436981': 0.005, '#6c9478': 0.005, '#d1d0bf': 0.005, '#d6c789': 0.005 };

const { values: options, positionals } = parseArgs({ options: { pictures: { type: 'string' } }, allowPositionals: true });
if (positionals.length !== 1) {
  console.error('usage: node conformance/compare/maps.mjs BINARY [--pictures FOLDER]');
  process.exit(2);
}

/**
 * @param {string} path `-` for `input`.
 * @param {string[]} flags
 * @param {string} [input]
 */
const convert = (path, flags, input) =>
  execFileSync(positionals[0], ['convert', path, ...flags], { input, encoding: 'utf8', stdio: 'pipe' });

/**
 * The style with nothing to fetch but `tiles`. Without glyphs, labels use local fonts.
 * @param {any} style
 * @param {string} tiles
 */
function offline(style, tiles) {
  const vector = Object.keys(style.sources).filter((name) => style.sources[name].type === 'vector');
  return {
    ...style,
    glyphs: undefined,
    sprite: undefined,
    sources: Object.fromEntries(vector.map((name) => [name, { type: 'vector', tiles: [tiles] }])),
    layers: style.layers.filter((/** @type {any} */ layer) => !layer.source || vector.includes(layer.source)),
  };
}

const tiles = new Map(
  [PARIS, SAN_FRANCISCO].flatMap(({ schema }) =>
    tilesOf(schema).map((path) => [`/${schema}/${Object.values(tileId(path)).join('/')}`, readTile(path)]),
  ),
);
const browser = await openBrowser((path) => tiles.get(path), 180_000);

/**
 * @param {string} name
 * @param {string} text A style.
 * @param {View} view
 * @param {number} leastColors
 * @returns {Promise<Picture>}
 */
async function render(name, text, { schema, tile, center, zoom, pitch = 0 }, leastColors = 1000) {
  const style = tile
    ? onStreetsTile(JSON.parse(text), sample('tiles', schema, tile))
    : offline(JSON.parse(text), `${browser.origin}/${schema}/{z}/{x}/{y}`);
  const { url, colors, errors } = await browser.render({ style, center, zoom, pitch }, { width: WIDTH, height: HEIGHT });
  assert.deepEqual(errors, [], `the renderer refuses ${name}`);
  const png = Buffer.from(url.split(',')[1], 'base64');
  if (options.pictures) writeFileSync(join(options.pictures, `${name}.png`), png);
  const shares = Object.values(colors);
  assert.ok(shares.length > leastColors && Math.max(...shares) < 0.7, `${name} is nearly blank`);
  return { png, colors };
}

try {
  const theme = convert(sample('harp', 'berlin_tilezen_base.json'), ['--to', 'maplibre', '--lossy']);
  const { colors } = await render('berlin-theme', theme, SAN_FRANCISCO);
  for (const [color, least] of Object.entries(STREET_MAP)) {
    assert.ok(colors[color] >= least, `only ${colors[color] ?? 0} of the Berlin theme's picture is ${color}`);
  }
  console.log('berlin_tilezen_base: shows land, water, parks, streets and motorways');

  for (const [name, expected] of Object.entries(MAPBOX_MAPS)) {
    const style = convert(sample('mapbox', `${name}.json`), ['--to', 'maplibre', '--lossy']);
    const { png, colors } = await render(name, style, CHICAGO);
    for (const [part, color] of Object.entries(expected)) assert.ok(colors[color] >= 0.005, `${name} shows no ${part}`);
    const parsed = JSON.parse(style);
    const unlabelled = { ...parsed, layers: parsed.layers.filter((/** @type {any} */ it) => !it.layout?.['text-field']) };
    assert.ok(!png.equals((await render(`${name}-unlabelled`, JSON.stringify(unlabelled), CHICAGO)).png), `${name} has no labels`);
    await render(`${name}-tilted`, style, CASTRO);
    console.log(`${name}: shows land, water, parks, streets and labels`);
  }

  const own = (/** @type {string} */ path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
  const steps = [...readFileSync(own('docs/tutorial.md'), 'utf8').matchAll(/```xgis\n(.*?)```/gs)].map((found) => found[1]);
  const pictures = new Set();
  for (let step = 1; step <= steps.length + 1; step++) {
    const flags = ['--to', 'maplibre', '--config', `dark=${step > steps.length}`];
    const { png } = await render(`step-${step}`, convert('-', flags, steps.slice(0, step).join('\n')), CANAL, 100);
    pictures.add(png.toString('base64'));
  }
  assert.equal(pictures.size, 4, 'a step of the tutorial changes nothing');
  for (const [theme, expected] of Object.entries(BASEMAP)) {
    const style = convert(own('examples/basemap/basemap.xgis'), ['--to', 'maplibre', '--config', `theme=${theme}`]);
    const { colors } = await render(`basemap-${theme}`, style, CANAL);
    for (const [part, color] of Object.entries(expected)) assert.ok(colors[color] >= 0.002, `the ${theme} basemap shows no ${part}`);
  }
  console.log('the tutorial and the example basemap: show land, water and streets');

  const liberty = sample('styles', 'openfreemap-liberty.json');
  const before = await render('liberty', readFileSync(liberty, 'utf8'), PARIS);
  const back = convert('-', ['--from', 'utility', '--to', 'maplibre'], convert(liberty, ['--to', 'utility']));
  const after = await render('liberty-round-trip', back, PARIS);
  assert.ok(before.png.equals(after.png), 'openfreemap-liberty looks different after its round trip');
  console.log('openfreemap-liberty: the same pixels after a round trip through a sheet');
} finally {
  await browser.close();
}
