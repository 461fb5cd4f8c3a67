// From the bytes of MapLibre Tiles to every match and its values, on one thread.
import { tilesOf } from '../../conformance/compare/lib/samples.mjs';
import { requireSameCount } from '../lib/bench.mjs';
import { inTurn } from '../lib/timing.mjs';
import { STYLES } from '../lib/workloads.mjs';

/** @type {(bench: import('../lib/bench.mjs').Bench) => Promise<import('../lib/bench.mjs').Table[]>} */
export async function measure(bench) {
  const tiles = tilesOf('mlt', 'paris');
  const figures = await inTurn(STYLES, async ({ name, path }) => {
    const peer = await bench.peer('apply', path, tiles);
    requireSameCount(name, bench.summary(path, tiles).matches, peer.count);
    const [ours, theirs] = await bench.race(bench.apply(path, tiles, ['--summary'], 10), peer.timer);
    return { work: name, ours, theirs, atLeast: 10 };
  });
  return [{ heads: ['Paris at zoom 14, as MLT', 'isogloss, ms', 'MapLibre, ms'], figures }];
}
