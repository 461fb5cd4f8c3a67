// From tile bytes to every match and its values, on one thread.
import { basename } from 'node:path';
import { readTile } from '../../scripts/lib/reference.mjs';
import { stylesWithTiles, tilesOf } from '../../scripts/lib/samples.mjs';
import { requireSameCount } from '../lib/bench.mjs';
import { PARIS, STYLES, ZOOM, referenceJob } from '../lib/workloads.mjs';

/**
 * @param {import('../lib/bench.mjs').Bench} bench
 * @param {{name: string, path: string}} style
 * @param {string[]} stored
 * @param {import('../lib/bench.mjs').Timer[]} others The floor, if it is to run beside them.
 */
function race(bench, { name, path }, stored, ...others) {
  const tiles = stored.map((tile) => bench.file(basename(tile), readTile(tile)));
  const job = referenceJob(path, tiles);
  let matches = 0;
  job(() => matches++);
  requireSameCount(name, bench.summary(path, tiles).matches, matches);
  const timers = [bench.apply(path, tiles, ['--summary']), bench.warm(() => job(() => {})), ...others];
  const [ours, theirs, floor] = bench.race(...timers);
  return { work: name, ours, theirs, floor };
}

/** @param {number[]} numbers */
const geometricMean = (numbers) => numbers.reduce((a, b) => a * b) ** (1 / numbers.length);

/** @type {(bench: import('../lib/bench.mjs').Bench) => import('../lib/bench.mjs').Table[]} */
export function measure(bench) {
  const paris = STYLES.map((style) => race(bench, style, PARIS, bench.native('floor', style.path, ZOOM, PARIS).timer));
  const [ours, theirs] = [paris.map((it) => it.ours), paris.map((it) => it.theirs)].map(geometricMean);
  return [
    {
      heads: ['Paris at zoom 14', 'isogloss, ms', 'MapLibre, ms'],
      figures: [
        ...paris.map((it) => ({ ...it, atLeast: 15, chart: `Tiles to values, ${it.work} (MapLibre)` })),
        { work: 'geometric mean', ours, theirs, atLeast: 20 },
      ],
    },
    {
      heads: ['Paris at zoom 14', 'The floor, ms', 'isogloss, ms'],
      figures: paris.map((it) => ({ work: it.work, ours: it.floor, theirs: it.ours })),
    },
    {
      heads: ['All tiles of its schema, each at its zoom', 'isogloss, ms', 'MapLibre, ms'],
      figures: stylesWithTiles().map((style) => ({ ...race(bench, style, tilesOf(style.schema)), atLeast: 15 })),
    },
  ];
}
