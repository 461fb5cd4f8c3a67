// Holds the Berlin themes to harp.gl's `StyleSetEvaluator`, feature by feature, on the tilezen tiles.
//
//   node conformance/compare/harp.mjs BINARY [--full]
//
// `isogloss apply` must match the same rules and give the same attributes. Each tile runs at its own zoom, and on both
// sides of each zoom nearby at which a rule begins or ends; with `--full`, of every such zoom.
// Each theme, imported with `--lossy`, must pass MapLibre's validator and there draw the same features.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { validateStyleMin } from '@maplibre/maplibre-gl-style-spec';
import { applyTheme, channelsOf, evaluatorOf, readTheme, valueOf } from './lib/harp.mjs';
import { applyStyle, compileStyle, readTile } from './lib/reference.mjs';
import { sample, tileId, tilesOf } from './lib/samples.mjs';

/** @typedef {import('./lib/harp.mjs').Theme} Theme */

const NOT_ATTRIBUTES = ['id', 'description', 'when', 'layer', 'technique', 'final', 'minZoomLevel', 'maxZoomLevel'];
const EVERY_TECHNIQUE = join(import.meta.dirname, '../../dialects/src/harp/import/every-technique.theme.json');
/** Of the features that either side draws, the share that both must. */
const LEAST_SHARE = 0.98;

const { values: options, positionals } = parseArgs({ options: { full: { type: 'boolean' } }, allowPositionals: true });
if (positionals.length !== 1) {
  console.error('usage: node conformance/compare/harp.mjs BINARY [--full]');
  process.exit(2);
}
const tiles = tilesOf('tilezen');

/** @param {string[]} flags */
const isogloss = (...flags) => execFileSync(positionals[0], flags, { maxBuffer: 1 << 30, stdio: 'pipe' }).toString();

/**
 * The tiles and zooms to try.
 * @param {Theme} theme
 * @returns {{tile: string, zoom: number}[]}
 */
function runsOf({ rules }) {
  const limits = new Set(rules.flatMap((rule) => [rule.minZoomLevel, rule.maxZoomLevel]).filter(Number.isFinite));
  /** @param {number} zoom */
  const nearest = (zoom) => tiles.toSorted((a, b) => Math.abs(tileId(a).z - zoom) - Math.abs(tileId(b).z - zoom));
  const around = [...limits].flatMap((limit) =>
    nearest(limit)
      .slice(0, options.full ? Infinity : 1)
      .flatMap((tile) => [limit - 0.25, limit].map((zoom) => ({ tile, zoom }))),
  );
  return [...tiles.map((tile) => ({ tile, zoom: tileId(tile).z })), ...around];
}

/**
 * @param {string} name
 * @param {any} ours
 * @param {any} theirs
 */
function same(name, ours, theirs) {
  if (ours === theirs) return true;
  if (typeof ours === 'number') return Math.abs(ours - theirs) <= 1e-12 * Math.abs(theirs);
  if (!/color|emissive$/i.test(name) || ours === null || theirs === null) return false;
  // The engine keeps eight bits of each channel.
  const wanted = channelsOf(theirs);
  return channelsOf(ours).every((channel, position) => Math.abs(channel - wanted[position]) < 1.5 / 255);
}

/**
 * Gives the number of matches, and an example of each kind of difference.
 * @param {string} path
 * @param {Theme} theme
 * @param {{tile: string, zoom: number}} run
 */
function compareRules(path, theme, { tile, zoom }) {
  const lines = isogloss('apply', path, tile, '--zoom', String(zoom)).split('\n').slice(0, -1);
  const rows = new Map(lines.map((line) => JSON.parse(line)).map((it) => [`${it.layer} ${it.source_layer} ${it.index}`, it]));
  /** @type {Map<string, string>} */
  const differences = new Map(rows.size === lines.length ? [] : [['rows', 'some are repeated']]);
  applyTheme(evaluatorOf(theme), readTile(tile), zoom, (technique, env, sourceLayer, index) => {
    const rule = theme.rules[technique._styleSetIndex];
    const id = rule.id ?? technique._styleSetIndex;
    const row = rows.get(`${id} ${sourceLayer} ${index}`);
    rows.delete(`${id} ${sourceLayer} ${index}`);
    if (!row) return void differences.set(`rule ${id}`, `feature ${index} is missing`);
    for (const name of Object.keys(rule).filter((key) => !NOT_ATTRIBUTES.includes(key))) {
      const [ours, theirs] = [row.values[name], valueOf(technique[name], env)];
      if (same(name, ours, theirs)) continue;
      differences.set(`rule ${id} ${name}`, `feature ${index} has ${JSON.stringify(ours)}, not ${JSON.stringify(theirs)}`);
    }
  });
  for (const row of rows.values()) differences.set(`rule ${row.layer}`, `feature ${row.index} should not match`);
  const place = `${basename(tile)} at zoom ${zoom}`;
  return { rows: lines.length, differences: [...differences].map(([part, what]) => `${place}: ${part}: ${what}`) };
}

/**
 * The theme as a style that MapLibre's validator accepts.
 * @param {string} path
 */
function imported(path) {
  const style = JSON.parse(isogloss('convert', path, '--to', 'maplibre', '--lossy'));
  const errors = validateStyleMin(style).map((error) => error.message);
  if (errors.length > 0) throw new Error(`${path} gives an invalid style: ${errors.join('; ')}`);
  return style;
}

/**
 * Counts the features that either engine draws, and those that both do.
 * @param {any} style
 * @param {Theme} theme
 * @param {{tile: string, zoom: number}} run
 */
function compareDrawn(style, theme, { tile, zoom }) {
  const [ours, theirs, bytes] = [new Set(), new Set(), readTile(tile)];
  applyStyle(compileStyle(style, zoom), bytes, tileId(tile), (layer, index) => ours.add(`${layer.sourceLayer} ${index}`));
  applyTheme(evaluatorOf(theme), bytes, zoom, ({ name }, env, sourceLayer, index) => {
    // The evaluator gives a polygon the technique of a label, but the decoder then builds nothing for it.
    const isLabel = ['text', 'labeled-icon', 'line-marker'].includes(name);
    if (!isLabel || env.lookup('$geometryType') !== 'polygon') theirs.add(`${sourceLayer} ${index}`);
  });
  return { either: new Set([...ours, ...theirs]).size, both: [...ours].filter((key) => theirs.has(key)).length };
}

/** @param {number[]} numbers */
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

for (const path of [...readdirSync(sample('harp')).map((file) => sample('harp', file)), EVERY_TECHNIQUE]) {
  isogloss('check', path);
  const style = imported(path);
  if (!basename(path).startsWith('berlin')) continue;
  const theme = readTheme(path);
  const runs = runsOf(theme);
  const results = runs.map((run) => compareRules(path, theme, run));
  const [rows, differences] = [sum(results.map((it) => it.rows)), results.flatMap((it) => it.differences)];
  console.log(`${basename(path)}: ${rows} matches in ${runs.length} runs, ${differences.length} differences`);
  differences.slice(0, 10).forEach((difference) => console.log(`  ${difference}`));

  const drawn = runs.map((run) => compareDrawn(style, theme, run));
  const [both, either] = [sum(drawn.map((it) => it.both)), sum(drawn.map((it) => it.either))];
  console.log(`  imported: ${style.layers.length} layers; of ${either} features that either side draws, both draw ${both}`);
  if (rows === 0 || differences.length > 0 || !(both / either >= LEAST_SHARE)) process.exitCode = 1;
}
