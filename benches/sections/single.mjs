// One feature at a time through the library's API, on features that are already decoded.
import { requireSameCount } from '../lib/bench.mjs';
import { inTurn } from '../lib/timing.mjs';
import { PARIS, STYLES, ZOOM } from '../lib/workloads.mjs';

/** @type {(bench: import('../lib/bench.mjs').Bench) => Promise<import('../lib/bench.mjs').Table[]>} */
export async function measure(bench) {
  const figures = await inTurn(STYLES, async ({ name, path }) => {
    const [own, peer] = ['single', 'maplibre-expr'].map((job) => bench.native(job, path, ZOOM, PARIS));
    requireSameCount(name, own.count, peer.count);
    const [ours, theirs] = await bench.race(own.timer, peer.timer);
    return { work: name, ours, theirs, atLeast: 3, chart: `One feature at a time, ${name} (maplibre-expr)` };
  });
  return [{ heads: ['One feature at a time', 'isogloss, ms', 'maplibre-expr, ms'], figures }];
}
