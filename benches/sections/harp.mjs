// A harp theme, from tile bytes to every matching rule, on one thread.
import { applyTheme, evaluatorOf, readTheme } from '../../scripts/lib/harp.mjs';
import { readTile } from '../../scripts/lib/reference.mjs';
import { sample, tileId, tilesOf } from '../../scripts/lib/samples.mjs';
import { requireSameCount } from '../lib/bench.mjs';

const THEMES = ['berlin_tilezen_base', 'berlin_tilezen_day_reduced'];

/** @type {(bench: import('../lib/bench.mjs').Bench) => import('../lib/bench.mjs').Table[]} */
export function measure(bench) {
  const tiles = tilesOf('tilezen');
  const loaded = tiles.map((tile) => ({ bytes: readTile(tile), zoom: tileId(tile).z }));
  const figures = THEMES.map((work, position) => {
    const path = sample('harp', `${work}.json`);
    const evaluator = evaluatorOf(readTheme(path));
    let matches = 0;
    const job = () => loaded.forEach(({ bytes, zoom }) => applyTheme(evaluator, bytes, zoom, () => matches++));
    job();
    requireSameCount(work, bench.summary(path, tiles).matches, matches);
    const chart = position === 0 ? 'Tiles to rules, Berlin theme (harp.gl)' : undefined;
    const [ours, theirs] = bench.race(bench.apply(path, tiles, ['--summary']), bench.warm(job));
    return { work, ours, theirs, atLeast: 20, chart };
  });
  return [{ heads: ['The tilezen tiles, each at its zoom', 'isogloss, ms', 'StyleSetEvaluator, ms'], figures }];
}
