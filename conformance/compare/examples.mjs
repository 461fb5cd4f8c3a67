// Reads each example in the five languages' own documents as it is printed, and converts it to MapLibre.
//
//   node conformance/compare/examples.mjs BINARY
//
// An example is whole if it has no placeholder. Each has to convert without loss, to something that MapLibre's package
// accepts, unless EXCEPTIONS says what is wrong with it or what MapLibre lacks.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createExpression, validateStyleMin } from '@maplibre/maplibre-gl-style-spec';
import { sample } from './lib/samples.mjs';

const DOCUMENTS = {
  curve: 'curve-draft.txt',
  harp: 'harp-expressions.txt',
  mapbox: 'mapbox-expressions.txt',
  maplibre: 'maplibre-expressions.txt',
  utility: 'utility-functions.txt',
};

/** The documents, a pattern for the example, why it does not convert, and what isogloss has to say of it. */
const EXCEPTIONS = /** @type {[RegExp, RegExp, string, RegExp][]} */ ([
  [/curve/, /'rgb'|"rating"|^\["let"/, 'the example lacks a closing bracket', /`,` or `\]`|is closed/],
  [/curve|map/, /^\["(step|linear|exponential)"(, 1)?\]$/, 'this is an interpolation, not an expression', /unknown operator|argument/],
  [/map/, /^\["c", "b"\]$/, 'these are the labels of a `match`', /unknown operator/],
  [/mapbox/, /^\["feature-state"\]$/, 'the text names the operator without its argument', /argument/],
  [/mapbox/, /variable_name/, 'the `let` around it is not shown', /variable_name/],
  [/maplibre/, /"circle-color": \["in", 1, \[1, 2, 3\]\]/, 'the document shows this as a mistake', /operator|literal/],
  [/maplibre/, /"circle-color": \["in", 1, \["literal"/, 'the example gives a boolean where a colour is due', /expected color/],
  [/harp/, /"ref"/, 'the definition is not a part of the example', /no definition/],
  [/harp/, /dynamic-properties/, 'MapLibre has no properties of the view', /dynamic/],
  [/harp/, /make-vector/, 'MapLibre has no vectors', /vector/],
  [/harp/, /"ppi"/, "MapLibre does not know the screen's density", /density/],
  [/utility/, /interpolate\(log10/, 'MapLibre has no exact `log10`, and the colour jumps at just 100,000', /last digit/],
  [/utility/, /^geometry:/, 'a style cannot compute geometry', /compute geometry/],
]);

if (process.argv.length !== 3) {
  console.error('usage: node conformance/compare/examples.mjs BINARY');
  process.exit(2);
}

const TEXTS = String.raw`"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|//.*`;

/**
 * The text from the bracket at `start` to the one that closes it, or to the end of its block of code.
 * @param {string} text
 * @param {number} start
 */
function bracketed(text, start) {
  let depth = 0;
  for (const { 0: token, index } of text.slice(start).matchAll(new RegExp(`${TEXTS}|[[\\]{}\`]`, 'g'))) {
    depth += Number('[{'.includes(token)) - Number(']}'.includes(token));
    if (token === '`') return text.slice(start, start + index);
    if (depth === 0) return text.slice(start, start + index + 1);
  }
  return text.slice(start);
}

/** @param {string} text */
function* jsonExamples(text) {
  const opening = /\[\s*["'][^"'\n]+["']|\{\s*"[^"\n]+"\s*:/g;
  for (let found; (found = opening.exec(text)); ) {
    const example = bracketed(text, found.index);
    opening.lastIndex = found.index + example.length;
    const bare = example.replace(new RegExp(`${TEXTS}|\\b(true|false|null)\\b|\\d[\\d.e]*`, 'g'), '');
    if (!/[A-Za-z…]|\.\.\./.test(bare)) yield example;
  }
}

/**
 * The page has lost its line breaks, so an example may run on into the next heading.
 * @param {string} text
 */
function* utilityExamples(text) {
  for (const { 0: name, index } of text.matchAll(/(?:size|stroke|opacity|label|fill(?:-extrusion-height)?)-(?=\[\S)/g)) {
    yield name + bracketed(text, index + name.length);
  }
  yield* text.match(/geometry: \w+\([^)]*\)|filter: \.\w+ == "\w+"/g) ?? [];
}

/**
 * What MapLibre's package has against an expression, a list of layers or an object of a circle's paint.
 * @param {any} output
 */
function faultsOf(output) {
  const isLayers = Array.isArray(output) && output[0]?.type;
  if (!isLayers && (typeof output !== 'object' || Array.isArray(output))) {
    const parsed = createExpression(output, 'example');
    return parsed.result === 'error' ? parsed.value.map((error) => error.message) : [];
  }
  const layers = (isLayers ? output : [{ type: 'circle', paint: output }]).map(
    (/** @type {any} */ layer, /** @type {number} */ nth) => ({ id: `l${nth}`, source: 's', ...layer }),
  );
  return validateStyleMin({ version: 8, sources: { s: { type: 'geojson', data: 's.json' } }, layers }).map((it) => it.message);
}

const [problems, used] = [/** @type {string[]} */ ([]), new Set()];
for (const [dialect, file] of Object.entries(DOCUMENTS)) {
  const text = readFileSync(sample('reference', file), 'utf8');
  const examples = new Set(dialect === 'utility' ? utilityExamples(text) : jsonExamples(text));
  let converted = 0;
  for (const example of examples) {
    const flags = ['convert', '--expr', example, '--from', dialect, '--to', 'maplibre', '--format', 'json'];
    const { status, stdout } = spawnSync(process.argv[2], flags, { encoding: 'utf8' });
    const { output, notes } = JSON.parse(stdout);
    const said = notes.map((/** @type {{message: string}} */ note) => note.message).join('; ');
    const exception = EXCEPTIONS.find(([where, what]) => where.test(dialect) && what.test(example));
    const faults = status === 0 ? faultsOf(output) : [said];
    used.add(exception);
    converted += Number(faults.length === 0);
    if (exception ? status === 0 || !exception[3].test(said) : faults.length > 0) {
      problems.push(`${dialect}: ${example.replace(/\s+/g, ' ')}: ${faults.join('; ') || `it converts, though ${exception?.[2]}`}`);
    }
  }
  console.log(`${file}: ${converted} of ${examples.size} examples convert; for the others the reason is known`);
  if (converted === 0) problems.push(`${file}: no example was found`);
}
problems.push(...EXCEPTIONS.filter((exception) => !used.has(exception)).map(([, what]) => `no example is like ${what}`));
problems.forEach((problem) => console.log(problem));
process.exit(problems.length === 0 ? 0 : 1);
