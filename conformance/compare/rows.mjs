// Checks that `isogloss apply` prints the rows that its dialect's package gives, for every sample style with tiles.
//
//   node conformance/compare/rows.mjs BINARY [--full] [--style NAME]
//
// By default each style runs on three of its tiles, at a whole or a fractional zoom.
// `--full` takes every tile at five zooms. A style for OpenMapTiles also runs on one of their twins in MLT, or on all.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { applyStyle, compileStyle, readTile, toRow } from './lib/reference.mjs';
import { sample, stylesWithTiles, tileId, tilesOf } from './lib/samples.mjs';

/** V8 and libm differ in the last bits of `pow`. */
const TOLERANCE = 1e-12;
const ZOOM_OFFSETS = [0, 0.5, 2.25, -0.7, 4];

/**
 * @param {any} a
 * @param {any} b
 * @returns {boolean}
 */
function same(a, b) {
  if (a === b) return true;
  if (typeof a === 'number' && typeof b === 'number') return Math.abs(a - b) <= TOLERANCE * Math.abs(b);
  if (!a || !b || typeof a !== 'object' || typeof b !== 'object') return false;
  return [...Object.keys(a), ...Object.keys(b)].every((key) => same(a[key], b[key]));
}

/**
 * Compares one run, and gives the number of rows with an example of each kind of difference.
 * @param {string} binary
 * @param {string} style
 * @param {string} tile
 * @param {number} offset From the tile's own zoom.
 */
function compare(binary, style, tile, offset) {
  const zoom = Math.max(0, tileId(tile).z + offset);
  const flags = offset === 0 ? [] : ['--zoom', String(zoom)];
  const output = execFileSync(binary, ['apply', style, tile, ...flags], { maxBuffer: 1 << 30, stdio: 'pipe' });
  const lines = output.toString().split('\n').slice(0, -1);
  const rows = new Map(lines.map((line) => JSON.parse(line)).map((row) => [`${row.index} ${row.layer}`, row]));
  /** @type {Map<string, string>} */
  const differences = new Map();
  if (rows.size !== lines.length) differences.set('rows', 'some are repeated');

  const dialect = basename(style).startsWith('mapbox-') ? 'mapbox' : 'maplibre';
  const compiled = compileStyle(JSON.parse(readFileSync(style, 'utf8')), zoom, { dialect });
  applyStyle(compiled, readTile(tile), tileId(tile), (...match) => {
    const expected = toRow(...match);
    const key = `${expected.index} ${expected.layer}`;
    const actual = rows.get(key);
    rows.delete(key);
    if (!actual) differences.set(expected.layer, `feature ${expected.index} is missing`);
    if (!actual || same(actual, expected)) return;
    const [ours, theirs] = [actual, expected].map(({ values, ...rest }) => ({ ...rest, ...values }));
    for (const name of Object.keys({ ...ours, ...theirs }).filter((name) => !same(ours[name], theirs[name]))) {
      const [got, wanted] = [ours[name], theirs[name]].map((value) => JSON.stringify(value));
      differences.set(`${expected.layer} ${name}`, `feature ${expected.index} has ${got}, not ${wanted}`);
    }
  });
  for (const row of rows.values()) differences.set(row.layer, `feature ${row.index} should not match`);
  const place = `${basename(tile)} at zoom ${zoom}`;
  return { rows: lines.length, differences: [...differences].map(([part, what]) => `${place}: ${part}: ${what}`) };
}

/**
 * Three runs for a style: its smallest tile of a city, and two that vary from style to style.
 * @param {string[]} tiles
 * @param {number} turn
 * @returns {[string, number][]}
 */
function someRuns(tiles, turn) {
  const cities = tiles.filter((tile) => tileId(tile).z >= 14 && statSync(tile).size > 50_000);
  const [city] = cities.sort((a, b) => statSync(a).size - statSync(b).size);
  const others = tiles.filter((tile) => !cities.includes(tile));
  const [first, second] = [2 * turn, 2 * turn + 1].map((position) => others[position % others.length]);
  return [
    [city, 2.25],
    [first, 0],
    [second, 0.5],
  ];
}

const { values: options, positionals } = parseArgs({
  options: { full: { type: 'boolean' }, style: { type: 'string' } },
  allowPositionals: true,
});
const styles = stylesWithTiles().filter(({ name }) => name === (options.style ?? name));
if (positionals.length !== 1 || styles.length === 0) {
  console.error('usage: node conformance/compare/rows.mjs BINARY [--full] [--style NAME]');
  process.exit(2);
}

/**
 * The rows of a run without their indices and ids, which are held to the reference decoder instead. The twins' encoder has
 * sorted the features, and has cut negative ids to 32 bits.
 * @param {string} style
 * @param {string} tile
 */
function unordered(style, tile) {
  const output = execFileSync(positionals[0], ['apply', style, tile], { maxBuffer: 1 << 30, stdio: 'pipe' });
  return output.toString().replace(/,"index":\d+(,"id":\d+)?/g, '').split('\n').sort().join('\n');
}

for (const [turn, style] of styles.entries()) {
  const tiles = tilesOf(style.schema);
  /** @type {[string, number][]} */
  const runs = options.full
    ? tiles.flatMap((tile) => ZOOM_OFFSETS.map((offset) => /** @type {[string, number]} */ ([tile, offset])))
    : someRuns(tiles, turn);
  const twins = style.schema === 'openmaptiles' ? tilesOf('mlt') : [];
  for (const twin of twins.filter((_, nth) => options.full || nth === turn % twins.length)) {
    runs.push([twin, 0]);
    const original = sample('tiles', style.schema, `${basename(twin, '.mlt')}.mvt`);
    assert.ok(unordered(style.path, twin) === unordered(style.path, original), `${style.name} has other rows on ${twin}`);
  }
  const results = runs.map(([tile, offset]) => compare(positionals[0], style.path, tile, offset));
  const rows = results.reduce((sum, result) => sum + result.rows, 0);
  const differences = results.flatMap((result) => result.differences);
  console.log(`${style.name}: ${rows} rows in ${runs.length} runs, ${differences.length} differences`);
  differences.slice(0, 10).forEach((difference) => console.log(`  ${difference}`));
  if (rows === 0 || differences.length > 0) process.exitCode = 1;
}
