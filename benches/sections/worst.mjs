// The batch path where it has nothing to share: no two features have a value in common.
import { requireSameCount } from '../lib/bench.mjs';
import { ZOOM, madeUpStyle, madeUpTile } from '../lib/workloads.mjs';

const FEATURES = 20_000;

/** @type {(bench: import('../lib/bench.mjs').Bench) => Promise<import('../lib/bench.mjs').Table[]>} */
export async function measure(bench) {
  const properties = (/** @type {number} */ n) => ({ name: `thing ${n}`, size: n + 0.25, rank: ((n * 7919) % FEATURES) + 0.5 });
  const tile = bench.file('distinct.mvt', madeUpTile(FEATURES, properties));
  const layers = Array.from({ length: 10 }, (_, step) => ({
    type: 'symbol',
    filter: ['all', ['>=', ['get', 'rank'], (step * FEATURES) / 10], ['!=', ['get', 'name'], `thing ${step}`]],
    layout: { 'text-field': ['get', 'name'], 'text-size': ['+', step, ['/', ['get', 'size'], ['get', 'rank']]] },
  }));
  const style = bench.file('distinct.json', madeUpStyle(layers));
  const jobs = ['batch', 'single-from-bytes', 'single'].map((job) => bench.native(job, style, ZOOM, [tile]));
  jobs.forEach((job) => requireSameCount('distinct values', jobs[0].count, job.count));
  const [ours, fromBytes, decoded] = await bench.race(...jobs.map((job) => job.timer));
  const figures = [
    { work: 'both from the bytes', ours, theirs: fromBytes, atLeast: 1 },
    { work: 'the single path spared the decoding', ours, theirs: decoded },
  ];
  return [{ heads: ['Every value distinct', 'Batch, ms', 'Single, ms'], figures }];
}
