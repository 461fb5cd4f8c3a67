// The batch path where it has nothing to share: no two features have a value in common.
import { requireSameCount } from '../lib/bench.mjs';
import { ZOOM, madeUpStyle, madeUpTile } from '../lib/workloads.mjs';

const FEATURES = 20_000;

/** @type {(bench: import('../lib/bench.mjs').Bench) => import('../lib/bench.mjs').Table[]} */
export function measure(bench) {
  const properties = (/** @type {number} */ n) => ({ name: `thing ${n}`, size: n + 0.25, rank: ((n * 7919) % FEATURES) + 0.5 });
  const tile = bench.file('distinct.mvt', madeUpTile(FEATURES, properties));
  const layers = Array.from({ length: 10 }, (_, step) => ({
    type: 'symbol',
    filter: ['all', ['>=', ['get', 'rank'], (step * FEATURES) / 10], ['!=', ['get', 'name'], `thing ${step}`]],
    layout: { 'text-field': ['get', 'name'], 'text-size': ['+', step, ['/', ['get', 'size'], ['get', 'rank']]] },
  }));
  const style = bench.file('distinct.json', madeUpStyle(layers));
  const [batch, fromBytes, decoded] = ['batch', 'single-from-bytes', 'single'].map((job) =>
    bench.native(job, style, ZOOM, [tile]),
  );
  requireSameCount('distinct values', batch.count, fromBytes.count);
  const figures = [
    { work: 'both from the bytes', ours: batch.ms, theirs: fromBytes.ms, atLeast: 1 },
    { work: 'the single path spared the decoding', ours: batch.ms, theirs: decoded.ms },
  ];
  return [{ heads: ['Every value distinct', 'Batch, ms', 'Single, ms'], figures }];
}
