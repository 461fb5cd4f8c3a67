// Plants seeded mistakes in styles, and holds `isogloss check` to the verdicts and paths of MapLibre's validator.
// Usage: node conformance/compare/check.mjs BINARY [COUNT] [SEED]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { latest, validateStyleMin } from '@maplibre/maplibre-gl-style-spec';
import { seeded } from './lib/random.mjs';

/** @typedef {{ style: any, note: string }} Trial */

const [binary, count = '4000', seed = '1'] = process.argv.slice(2);
if (!binary) throw new Error('usage: node conformance/compare/check.mjs BINARY [COUNT] [SEED]');

const STYLES = new URL('../../../shared/styles/', import.meta.url);
const FILES_PER_RUN = 1000;
/** In these objects the validator gives a key's name alone for its path. */
const PATHLESS = /^(light|sky|terrain|projection|sources)\b/;

/** @param {URL} file */
const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));
const real = readdirSync(STYLES).filter((name) => name.endsWith('.json')).sort().map((name) => readJson(new URL(name, STYLES)));
const everyKey = readJson(new URL('../../dialects/src/json_style/every-key.style.json', import.meta.url));

const { below, pick } = seeded(Number(seed));

const VALUES = [
  null, true, false, 0, -1, 0.5, 2, 30, 1000, '', 'x', '5', 'red', '#12', 'none', 'round', '{name}', '$type', '$id', 'Point',
  'identity', 'categorical', 'interval', 'exponential', 'line', 'raster', 'hillshade', 'background', 'geojson', 'vector',
  'all', 'in', '!in', 'has', '==', '<', 'get', 'match', 'step', 'tiles', 'photos', 'heights', 'dots', 'halos',
  [], {}, [1], [1, 2], ['a', 'b'], [[1, 2]], ['zoom'], ['pitch'], ['get', 'a'], ['feature-state', 'a'], ['global-state', 'a'],
  ['==', 'a', 1], ['==', ['get', 'a'], 1], ['+', 1, ['zoom']], ['upcas', 'a'], ['literal', [1, 2]], ['geometry-type'],
  ['step', ['zoom'], 1, 5, 2], ['interpolate', ['linear'], ['zoom'], 1, 1, 5, 2], { stops: [[1, 1], [5, 2]] },
  { property: 'a', type: 'identity' }, { property: 'a', stops: [['b', 1]] }, { zoom: 1, value: 1 }, { duration: 1 },
];
const KEYS = Object.entries(latest).flatMap(([name, group]) => (/^(\$root|layer|function$|paint_|layout_|source_)/.test(name) ? Object.keys(group) : []));
const COMMON_KEYS = ['ref', 'filter', 'type', 'property', 'default', 'base', 'stops', 'source-layer', 'visibility', 'constants'];

/**
 * Every value in `parent`, as its container, key and path.
 * @param {any} parent
 * @param {string} path
 * @returns {[any, string, string][]}
 */
function places(parent, path) {
  if (parent === null || typeof parent !== 'object') return [];
  return Object.keys(parent).filter((key) => key !== 'metadata' && key !== 'data').flatMap((key) => {
    const inner = Array.isArray(parent) ? `${path}[${key}]` : `${path}${path && '.'}${key}`;
    return [[parent, key, inner], ...places(parent[key], inner)];
  });
}

/** @param {string} word */
function misspelt(word) {
  const at = below(word.length);
  return word.slice(0, at) + word.slice(at + 1);
}

/**
 * Changes one place of `style`, and says how.
 * @param {any} style
 * @param {boolean} inLayers
 */
function mutate(style, inLayers) {
  const all = places(style, '');
  const candidates = all.filter(([, , path]) => !inLayers || path.startsWith('layers'));
  const [parent, key, path] = pick(candidates.length ? candidates : all);
  const [donor, donorKey] = pick(all);
  const old = parent[key];
  const value = structuredClone(below(5) ? pick(VALUES) : donor[donorKey]);
  const action = below(8);
  if (action < 4) {
    parent[key] = action === 0 && typeof old === 'string' ? misspelt(old) : value;
  } else if (Array.isArray(parent)) {
    parent.splice(Number(key), action % 2, ...(action % 2 ? [] : [value]));
  } else {
    if (action < 6) delete parent[key];
    if (action === 5) parent[pick([misspelt(key), pick(KEYS), `${key}-transition`])] = old;
    if (action > 5) parent[pick([pick(COMMON_KEYS), pick(KEYS), `${key}-transition`])] = value;
  }
  return `${path} in ${JSON.stringify(parent).slice(0, 300)}`;
}

/** @returns {Trial} */
function trial() {
  const isReal = below(3) > 0;
  const base = isReal ? pick(real) : everyKey;
  const first = below(base.layers.length);
  const style = structuredClone(isReal ? { ...base, layers: base.layers.slice(first, first + 2) } : base);
  const notes = Array.from({ length: below(4) ? 1 : 2 }, () => mutate(style, isReal));
  return { style, note: notes.join('\n  ') };
}

/**
 * The paths at which the validator finds an error, or nothing if it cannot judge the style.
 * @param {any} style
 */
function referencePaths(style) {
  try {
    return validateStyleMin(style).filter(({ severity }) => severity !== 'warning').map(({ message }) => /^(\S+): /.exec(message)?.[1] ?? '');
  } catch {
    return undefined;
  }
}

/**
 * @param {Trial[]} trials
 * @returns {{ path: string, message: string }[][]} The errors that `check` finds in each.
 */
function check(trials) {
  const folder = mkdtempSync(join(tmpdir(), 'compare-check-'));
  try {
    const files = trials.map((_, index) => join(folder, `${index}.json`));
    files.forEach((file, index) => writeFileSync(file, JSON.stringify(trials[index].style)));
    const run = spawnSync(binary, ['check', ...files, '--dialect', 'maplibre', '--format', 'json'], { encoding: 'utf8', maxBuffer: 2 ** 28 });
    if (run.status !== 0 && run.status !== 1) throw new Error(`check failed: ${run.error ?? run.stderr.slice(-2000)}`);
    /** @type {{ severity: string, file: string, path: string, message: string }[]} */
    const diagnostics = JSON.parse(run.stdout).diagnostics;
    return files.map((file) => diagnostics.filter((found) => found.file === file && found.severity === 'error'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/**
 * Whether `inner` is `outer` or lies in it.
 * @param {string} outer
 * @param {string} inner
 */
const contains = (outer, inner) => !outer || inner === outer || inner.startsWith(`${outer}.`) || inner.startsWith(`${outer}[`);

/**
 * Whether our path names the mistake at the validator's. Ours may be more exact. Inside an expression or a
 * cluster's property, the validator counts arguments in its own way.
 * @param {string} theirs
 * @param {string} ours
 */
function agrees(theirs, ours) {
  if (PATHLESS.test(ours) && !theirs.startsWith('layers')) return true;
  return contains(/^layers\[\d+\]\.(filter|(paint|layout)\.[^.[]+)/.exec(theirs)?.[0] ?? theirs, ours);
}

const trials = [...real, everyKey].map((style) => ({ style, note: `the whole of ${style.name}` }));
trials.push(...Array.from({ length: Number(count) }, trial));
const tally = { accepted: 0, refused: 0, unjudged: 0, paths: 0, atOrInside: 0, disagreements: 0 };
for (let first = 0; first < trials.length; first += FILES_PER_RUN) {
  const batch = trials.slice(first, first + FILES_PER_RUN);
  check(batch).forEach((errors, index) => {
    const wanted = referencePaths(batch[index].style);
    tally[wanted ? (wanted.length ? 'refused' : 'accepted') : 'unjudged'] += 1;
    if (!wanted) return;
    tally.paths += wanted.length;
    tally.atOrInside += wanted.filter((theirs) => errors.some(({ path }) => contains(theirs, path))).length;
    const missed = wanted.filter((theirs) => !errors.some(({ path }) => agrees(theirs, path)));
    if (missed.length === 0 && (wanted.length > 0 || errors.length === 0)) return;
    tally.disagreements += 1;
    const found = errors.slice(0, 3).map(({ path, message }) => `${path}: ${message}`);
    console.error(`${batch[index].note}\n  missed: ${JSON.stringify(missed)}\n  found: ${JSON.stringify(found)}`);
  });
}
console.log(JSON.stringify(tally));
if (tally.disagreements > 0 || tally.refused === 0) process.exitCode = 1;
