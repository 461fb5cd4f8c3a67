// Adds an unknown key to every object of every sample style, theme and sheet, and converts it.
//
//   node conformance/compare/keys.mjs BINARY
//
// Each key has to be in the result, or a note has to be about it: by its name, or as a loss of a part that holds it.
// Objects that stand in like places get their keys in one run, each under a name of its own.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sample } from './lib/samples.mjs';

const TARGETS = [['maplibre', '--lossy'], ['utility'], ['mapbox', '--lossy']];
/** The objects whose keys are names that the author chose. */
const NAMED = /\b(sources|definitions|schema|featuresets|metadata|properties|config|styles)\.[^.[]+/g;
/** More keys than this would not each get a note. */
const MOST_IN_ONE_RUN = 500;

if (process.argv.length !== 3) {
  console.error('usage: node conformance/compare/keys.mjs BINARY');
  process.exit(2);
}

/** @typedef {{name: string, path: string}} Probe */

/**
 * @param {any} json
 * @param {string} path
 * @returns {Generator<[Record<string, unknown>, string]>}
 */
function* objectsIn(json, path) {
  if (Array.isArray(json)) {
    for (const [index, item] of json.entries()) yield* objectsIn(item, `${path}[${index}]`);
  } else if (json && typeof json === 'object') {
    yield [json, path];
    for (const [key, value] of Object.entries(json)) yield* objectsIn(value, path ? `${path}.${key}` : key);
  }
}

/**
 * @param {string} text
 * @returns {Generator<[string, Probe[]]>}
 */
function* variantsOfJson(text) {
  const json = JSON.parse(text.replace(/^\s*\/\/.*$/gm, ''));
  /** @type {Map<string, [Record<string, unknown>, string][]>} */
  const alike = new Map();
  for (const found of objectsIn(json, '')) {
    const place = found[1].replace(/(\[\d+\])+/g, '[]').replace(NAMED, '$1.*').replace(/\.(paint|layout|attr)\.[^.[]+/, '.$1.*');
    alike.set(place, alike.get(place) ?? []).get(place)?.push(found);
  }
  for (const all of alike.values()) {
    for (let first = 0; first < all.length; first += MOST_IN_ONE_RUN) {
      const objects = all.slice(first, first + MOST_IN_ONE_RUN);
      const probes = objects.map(([, path], nth) => ({ name: `probe${nth}x`, path }));
      objects.forEach(([object], nth) => (object[probes[nth].name] = 1));
      yield [JSON.stringify(json), probes];
      objects.forEach(([object], nth) => delete object[probes[nth].name]);
    }
  }
}

/**
 * @param {string} text
 * @returns {Generator<[string, Probe[]]>}
 */
function* variantsOfSheet(text) {
  for (const addition of ['NAME: 1', '| NAME-1']) {
    /** @type {Probe[]} */
    const probes = [];
    const blocks = addition.startsWith('|') ? /^(layer|preset) \S+ \{/gm : /^(layer \S+|preset \S+|style \S+|source \S+|background) \{/gm;
    const changed = text.replace(blocks, (head) => {
      probes.push({ name: `probe${probes.length}x`, path: head });
      return `${head}\n${addition.replace('NAME', probes[probes.length - 1].name)};\n`;
    });
    yield [changed, probes];
  }
}

/**
 * The probes that were lost in silence.
 * @param {{output: unknown, notes: {level: string, path: string, message: string, line: number}[]}} result
 * @param {Probe[]} probes
 * @param {string} text
 */
function lost({ output, notes }, probes, text) {
  const said = new Set(JSON.stringify([output, notes.map((note) => [note.message, note.path])]).match(/probe\d+x/g));
  const lines = text.split('\n');
  const places = notes.map((note) => note.path || lines[note.line - 1]?.match(/^\w+ \S+ \{/)?.[0]);
  const isLoss = (/** @type {number} */ nth) => !['exact', 'conditional'].includes(notes[nth].level) && !/^layers\[\d+\]$/.test(places[nth] ?? '');
  const wholes = places.filter((place, nth) => place && (isLoss(nth) || /not drawn|left out|no longer needed|lookup table/.test(notes[nth].message)));
  const isInside = (/** @type {string} */ path) => wholes.some((it) => path === it || path.startsWith(`${it}.`) || path.startsWith(`${it}[`));
  return probes.filter(({ name, path }) => !said.has(name) && !isInside(path));
}

const scratch = mkdtempSync(join(tmpdir(), 'isogloss-keys-'));
const counts = { keys: 0, refused: 0, lost: 0 };
let runs = 0;
for (const folder of ['styles', 'mapbox', 'harp', 'sheets', 'sheets-converted']) {
  // A theme may extend its neighbours.
  cpSync(sample(folder), join(scratch, folder), { recursive: true });
  for (const name of readdirSync(sample(folder)).filter((name) => /\.(json|xgis)$/.test(name))) {
    const [file, isSheet] = [join(scratch, folder, `changed-${name}`), name.endsWith('.xgis')];
    for (const [text, probes] of (isSheet ? variantsOfSheet : variantsOfJson)(readFileSync(sample(folder, name), 'utf8'))) {
      writeFileSync(file, text);
      const target = TARGETS[isSheet ? 0 : runs++ % TARGETS.length];
      const run = spawnSync(process.argv[2], ['convert', file, '--format', 'json', '--to', ...target], { encoding: 'utf8', maxBuffer: 1 << 30 });
      const result = JSON.parse(run.stdout);
      const silent = result.output === null ? [] : lost(result, probes, text);
      counts[result.output === null ? 'refused' : 'keys'] += probes.length;
      counts.lost += silent.length;
      if (silent.length) console.log(`${name} to ${target[0]}: ${silent.length} keys are lost in silence, the first in ${silent[0].path || 'the root'}`);
    }
  }
}
rmSync(scratch, { recursive: true });
console.log(`${counts.keys} keys were converted, ${counts.lost} of them lost in silence; ${counts.refused} more made the source invalid`);
process.exit(counts.lost === 0 && counts.keys > 10 * counts.refused ? 0 : 1);
