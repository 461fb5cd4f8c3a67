// Holds whole imported documents to their promises.
//
//   node conformance/compare/imports.mjs BINARY
//
// Each Mapbox sample must become a style that MapLibre's validator and `check` accept, with its layers and their main
// properties, and nearly all its values as they were written. Those that the open Mapbox engine can read must give the
// same values in both engines, on made-up features. Every report must fit a screen.
import { spawnSync } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { latest, validateStyleMin } from '@maplibre/maplibre-gl-style-spec';
import { isColor } from './lib/engines.mjs';
import { featureMaker } from './lib/made-up.mjs';
import { seeded } from './lib/random.mjs';
import { compileStyle } from './lib/reference.mjs';
import { sample } from './lib/samples.mjs';

const [binary] = process.argv.slice(2);
if (!binary) throw new Error('usage: node conformance/compare/imports.mjs BINARY');

const [MAX_LINES, MAX_CHARACTERS, LEAST_AS_WRITTEN] = [60, 5000, 0.97];
const OF_THE_OPEN_ENGINE = ['streets-v12.json', 'blueprint-v11.json'];
const MAIN_PROPERTY = /-color$|^line-width$|-height$|^text-(field|font|size)$/;
const MAPBOX_OPERATOR = /\["(config|measure-light|distance-from-center|random|hsla?|to-hsla|worldview|raster-value)"[,\]]/;
/** How many features that a layer draws are looked for, and in how many tries. */
const [FEATURES, TRIES] = [40, 4000];

/** @param {string} problem */
function report(problem) {
  console.error(`  ${problem}`);
  process.exitCode = 1;
}

/**
 * @param {string[]} args
 * @param {string} [input]
 */
function isogloss(args, input) {
  const { status, stdout, stderr } = spawnSync(binary, args, { input, encoding: 'utf8', maxBuffer: 1 << 30 });
  if (status !== 0) report(`isogloss ${args.join(' ')} exits with ${status}: ${stderr.slice(-600)}`);
  return { stdout, stderr };
}

/**
 * Converts a document, and checks its report and the result's validity.
 * @param {string} path
 * @param {string[]} flags
 */
function convert(path, ...flags) {
  const { stdout, stderr } = isogloss(['convert', path, '--to', 'maplibre', '--lossy', ...flags]);
  const [lines, characters] = [stderr.trimEnd().split('\n').length, [...stderr].length];
  if (lines > MAX_LINES || characters > MAX_CHARACTERS) report(`${path}: a report of ${lines} lines and ${characters} characters`);
  for (const { message } of validateStyleMin(JSON.parse(stdout))) report(`${path}: ${message}`);
  return { text: stdout, lines, characters };
}

/**
 * A layer's filter and its properties that MapLibre has, by name.
 * @param {any} layer
 * @returns {Record<string, unknown>}
 */
function valuesOf(layer) {
  const has = (/** @type {string} */ group) =>
    Object.entries(layer[group] ?? {}).filter(([name]) => name in /** @type {any} */ (latest)[`${group}_${layer.type}`]);
  return Object.fromEntries([...(layer.filter ? [['filter', layer.filter]] : []), ...has('layout'), ...has('paint')]);
}

/**
 * The layers of a style and its inline imports whose type and source MapLibre has.
 * @param {any} style
 * @returns {any[]}
 */
function drawableLayers(style) {
  const isKnown = (/** @type {any} */ layer) =>
    `paint_${layer.type}` in latest && (!layer.source || `source_${style.sources[layer.source].type.replace('-', '_')}` in latest);
  const imported = (style.imports ?? []).flatMap((/** @type {any} */ entry) => (entry.data ? drawableLayers(entry.data) : []));
  return [...imported, ...style.layers.filter(isKnown)];
}

/**
 * Checks that the layers and their main properties are there, and gives the share of the values that are as written.
 * @param {any[]} layers
 * @param {any} result
 */
function shareAsWritten(layers, result) {
  let [plain, same] = [0, 0];
  for (const layer of layers) {
    const converted = result.layers.find((/** @type {any} */ it) => it.id === layer.id);
    if (!converted) report(`the layer ${layer.id} is missing`);
    const now = converted ? valuesOf(converted) : {};
    for (const [name, value] of Object.entries(valuesOf(layer))) {
      if (MAIN_PROPERTY.test(name) && !(name in now)) report(`${layer.id} has lost its ${name}`);
      if (MAPBOX_OPERATOR.test(JSON.stringify(value))) continue;
      plain += 1;
      same += Number(isDeepStrictEqual(value, now[name]));
    }
  }
  if (same < LEAST_AS_WRITTEN * plain) report(`only ${same} of ${plain} values are as they were written`);
  return `${same} of ${plain} values as written`;
}

/**
 * Whether two engines' values are the same on a screen. Both hold a colour premultiplied.
 * @param {any} a
 * @param {any} b
 * @returns {boolean}
 */
function looksTheSame(a, b) {
  if (isColor(a) && isColor(b)) {
    const straight = (/** @type {any} */ color, /** @type {string} */ channel) => color[channel] / (channel === 'a' ? 1 : color.a);
    const isSeen = Math.min(a.a, b.a) >= 1 / 255;
    return [...'rgba'].every((it) => 255 * Math.abs(isSeen ? straight(a, it) - straight(b, it) : a[it] - b[it]) < 1);
  }
  if (typeof a === 'number' && typeof b === 'number') return Math.abs(a - b) <= 1e-9 * Math.abs(a) || Object.is(a, b);
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((item, at) => looksTheSame(item, b[at]));
  // A label prints as its text, and an image as its name.
  return String(a ?? '') === String(b ?? '');
}

/**
 * Runs the source in Mapbox's engine and the result in MapLibre's.
 * @param {any} source
 * @param {any} result
 * @param {{layer?: string, level: string, path: string}[]} notes
 */
function compareEngines(source, result, notes) {
  const isAnnounced = (/** @type {string} */ id, /** @type {string} */ name) =>
    notes.some((note) => note.layer === id && /approximate|unsupported/.test(note.level) && note.path.includes(`.${name}`));
  const makers = new Map(source.layers.map((/** @type {any} */ layer) => [layer.id, featureMaker(layer, seeded(12))]));
  /** @type {Set<string>[]} */
  const [faults, drawn] = [new Set(), new Set()];
  let count = 0;
  // Hidden layers are compared too.
  const shown = (/** @type {any} */ style) => ({
    ...style,
    layers: style.layers.map((/** @type {any} */ it) => ({ ...it, layout: { ...it.layout, visibility: 'visible' } })),
  });
  for (let zoom = 0; zoom <= 22; zoom += 0.5) {
    const before = [...compileStyle(shown(source), zoom, { dialect: 'mapbox' }).values()].flat();
    const after = [...compileStyle(shown(result), zoom).values()].flat();
    if (!isDeepStrictEqual(before.map((it) => it.id), after.map((it) => it.id))) report(`other layers show at zoom ${zoom}`);
    before.forEach((layer, position) => {
      for (let [tries, found] = [0, 0]; tries < TRIES && found < FEATURES; tries++) {
        const feature = makers.get(layer.id)();
        const isDrawn = layer.selects(feature, undefined);
        if (isDrawn !== after[position].selects(feature, undefined) && !isAnnounced(layer.id, 'filter')) faults.add(`${layer.id}, filter`);
        if (!isDrawn) continue;
        found += 1;
        drawn.add(layer.id);
        for (const property of layer.properties) {
          const other = after[position].properties.find((it) => it.name === property.name);
          const [a, b] = [property, other].map((it) => (it?.evaluate ? it.evaluate(feature, undefined) : it?.constant));
          count += 1;
          if (!looksTheSame(a, b) && !isAnnounced(layer.id, property.name)) faults.add(`${layer.id}, ${property.name}`);
        }
      }
    });
  }
  for (const fault of faults) report(`${fault}: the engines differ, and no note says so`);
  const idle = source.layers.filter((/** @type {any} */ layer) => layer.source && !drawn.has(layer.id));
  if (idle.length > 2) report(`no made-up feature is drawn by ${idle.map((/** @type {any} */ it) => it.id).join(', ')}`);
  return `${count} values of ${drawn.size} layers compared in both engines`;
}

for (const name of readdirSync(sample('mapbox'))) {
  const path = sample('mapbox', name);
  const { text, lines } = convert(path);
  const [source, result] = [JSON.parse(readFileSync(path, 'utf8')), JSON.parse(text)];
  isogloss(['check', '-'], text);
  isogloss(['convert', '-', '--to', 'utility'], text);
  const facts = [shareAsWritten(drawableLayers(source), result), `a report of ${lines} lines`];
  const { notes, verify } = JSON.parse(isogloss(['convert', path, '--to', 'maplibre', '--lossy', '--format', 'json', '--verify']).stdout);
  if (verify.unannounced > 0) report(`${name}: --verify finds ${verify.unannounced} differences that no note announces`);
  if (OF_THE_OPEN_ENGINE.includes(name)) facts.push(compareEngines(source, result, notes));
  console.log(`${name}: ${facts.join('; ')}`);
}

const [standard, own] = [sample('mapbox', 'standard-beta.json'), sample('mapbox', 'studio-imports-gisec.json')];
const expected = [standard, own].flatMap((path) => drawableLayers(JSON.parse(readFileSync(path, 'utf8'))));
const whole = JSON.parse(convert(own, '--import', `basemap=${standard}`).text);
if (!isDeepStrictEqual(whole.layers.map((/** @type {any} */ it) => it.id), expected.map((it) => it.id))) {
  report('a style with its import has other layers than the two have');
}
console.log(`studio-imports-gisec on standard-beta: ${shareAsWritten(expected, whole)}`);

for (const folder of ['harp', 'sheets', 'sheets-converted']) {
  const reports = readdirSync(sample(folder)).map((name) => convert(sample(folder, name)));
  const most = (/** @type {'lines' | 'characters'} */ key) => Math.max(...reports.map((it) => it[key]));
  console.log(`${folder}: ${reports.length} valid styles; reports of at most ${most('lines')} lines and ${most('characters')} characters`);
}
