// One feature at a time through the library's API, on features that are already decoded.
import { requireSameCount } from '../lib/bench.mjs';
import { PARIS, STYLES, ZOOM } from '../lib/workloads.mjs';

/** @type {(bench: import('../lib/bench.mjs').Bench) => import('../lib/bench.mjs').Table[]} */
export function measure(bench) {
  const figures = STYLES.map(({ name, path }) => {
    const [ours, theirs] = ['single', 'maplibre-expr'].map((job) => bench.native(job, path, ZOOM, PARIS));
    requireSameCount(name, ours.count, theirs.count);
    const chart = `One feature at a time, ${name} (maplibre-expr)`;
    return { work: name, ours: ours.ms, theirs: theirs.ms, atLeast: 3, chart };
  });
  return [{ heads: ['One feature at a time', 'isogloss, ms', 'maplibre-expr, ms'], figures }];
}
