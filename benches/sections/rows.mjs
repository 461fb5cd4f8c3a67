// Printing every row as JSON.
import { requireSameCount } from '../lib/bench.mjs';
import { inTurn } from '../lib/timing.mjs';
import { PARIS, STYLES } from '../lib/workloads.mjs';

/** @type {(bench: import('../lib/bench.mjs').Bench) => Promise<import('../lib/bench.mjs').Table[]>} */
export async function measure(bench) {
  const figures = await inTurn(STYLES, async ({ name, path }) => {
    const peer = await bench.peer('rows', path, PARIS);
    requireSameCount(name, bench.summary(path, PARIS).matches, peer.count);
    const [ours, theirs] = await bench.race(bench.apply(path, PARIS, [], 10), peer.timer);
    return { work: name, ours, theirs, atLeast: 10, chart: `Tiles to JSON rows, ${name} (MapLibre)` };
  });
  return [{ heads: ['Printing every row', 'isogloss, ms', 'MapLibre, ms'], figures }];
}
