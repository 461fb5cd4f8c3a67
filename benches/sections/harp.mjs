// A harp theme, from tile bytes to every matching rule, on one thread.
import { sample, tilesOf } from '../../conformance/compare/lib/samples.mjs';
import { requireSameCount } from '../lib/bench.mjs';
import { inTurn } from '../lib/timing.mjs';

const THEMES = ['berlin_tilezen_base', 'berlin_tilezen_day_reduced'];

/** @type {(bench: import('../lib/bench.mjs').Bench) => Promise<import('../lib/bench.mjs').Table[]>} */
export async function measure(bench) {
  const tiles = tilesOf('tilezen');
  const figures = await inTurn(THEMES, async (work, position) => {
    const path = sample('harp', `${work}.json`);
    const peer = await bench.peer('theme', path, tiles);
    requireSameCount(work, bench.summary(path, tiles).matches, peer.count);
    const chart = position === 0 ? 'Tiles to rules, Berlin theme (harp.gl)' : undefined;
    const [ours, theirs] = await bench.race(bench.apply(path, tiles, ['--summary']), peer.timer);
    return { work, ours, theirs, atLeast: 20, chart };
  });
  return [{ heads: ['The tilezen tiles, each at its zoom', 'isogloss, ms', 'StyleSetEvaluator, ms'], figures }];
}
