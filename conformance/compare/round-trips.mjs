// Takes each sample style that has tiles to a sheet and back, without `--lossy`.
//
//   node conformance/compare/round-trips.mjs BINARY
//
// The sheet must be shorter than the indented JSON, and the result must pass MapLibre's validator. On a city's tile, at a
// whole and a fractional zoom, the style, the sheet and the result must give the same rows.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { validateStyleMin } from '@maplibre/maplibre-gl-style-spec';
import { stylesWithTiles, tileId, tilesOf } from './lib/samples.mjs';

const [binary] = process.argv.slice(2);
if (!binary) throw new Error('usage: node conformance/compare/round-trips.mjs BINARY');
const folder = mkdtempSync(join(tmpdir(), 'isogloss-round-trip-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const [sheet, result] = [join(folder, 'style.xgis'), join(folder, 'style.json')];

/** @param {string[]} args */
const isogloss = (...args) => execFileSync(binary, args, { encoding: 'utf8', maxBuffer: 1 << 30, stdio: 'pipe' });

/**
 * Each row with its values in one order, and its numbers to 12 digits.
 * @param {string[]} args
 */
function rows(...args) {
  /** @type {(key: string, value: any) => any} */
  const normal = (key, value) => {
    if (typeof value === 'number') return Number(value.toPrecision(12));
    return key === 'values' ? Object.entries(value).sort(([a], [b]) => a.localeCompare(b)) : value;
  };
  return isogloss('apply', ...args).split('\n').slice(0, -1).map((line) => JSON.stringify(JSON.parse(line, normal)));
}

for (const { path: style, schema } of stylesWithTiles()) {
  isogloss('convert', style, '--to', 'utility', '-o', sheet);
  isogloss('convert', sheet, '--to', 'maplibre', '-o', result);
  const problems = validateStyleMin(JSON.parse(readFileSync(result, 'utf8'))).map((error) => error.message);
  const share = readFileSync(sheet, 'utf8').length / JSON.stringify(JSON.parse(readFileSync(style, 'utf8')), null, 2).length;
  if (spawnSync(binary, ['fmt', '--check', sheet]).status !== 0) problems.push('`fmt` would change the sheet');
  if (share >= 1) problems.push('the sheet is not shorter');

  const cities = tilesOf(schema).filter((tile) => tileId(tile).z >= 14 && statSync(tile).size > 50_000);
  const [tile] = cities.sort((a, b) => statSync(a).size - statSync(b).size);
  let count = 0;
  for (const zoom of [0, 1.5].map((offset) => String(tileId(tile).z + offset))) {
    const expected = rows(style, tile, '--zoom', zoom);
    count += expected.length;
    for (const actual of [rows(sheet, tile, '--zoom', zoom), rows(result, tile, '--zoom', zoom, '--dialect', 'maplibre')]) {
      const index = expected.findIndex((row, index) => row !== actual[index]);
      if (index >= 0) problems.push(`at zoom ${zoom}: ${actual[index]} instead of ${expected[index]}`);
      else if (actual.length > expected.length) problems.push(`at zoom ${zoom}: more rows`);
    }
  }
  if (count === 0) problems.push('nothing is drawn');
  console.log(`${basename(style)}: ${count} rows; the sheet is ${Math.round(share * 100)}% of the JSON`);
  for (const problem of problems) {
    console.error(`  ${problem}`);
    process.exitCode = 1;
  }
}
