// A frame within a whole zoom: moving a compiled style and resuming its selections, beside making both again.
import { sample, tilesOf } from '../../conformance/compare/lib/samples.mjs';
import { requireSameCount } from '../lib/bench.mjs';
import { inTurn } from '../lib/timing.mjs';
import { PARIS, STYLES, ZOOM } from '../lib/workloads.mjs';

/** @type {(folder: string, name: string, schema: string) => {name: string, path: string, tiles: string[]}} */
const onOneTile = (folder, name, schema) => ({
  name: `${name}, one tile`,
  path: sample(folder, `${name}.json`),
  tiles: tilesOf(schema)
    .filter((path) => path.includes(`-${ZOOM}-`))
    .slice(0, 1),
});

const JOBS = [
  ...STYLES.map(({ name, path }) => ({ name: `${name}, Paris`, path, tiles: PARIS })),
  onOneTile('styles', 'protomaps-light', 'protomaps-v4'),
  onOneTile('styles', 'versatiles-colorful', 'shortbread'),
  onOneTile('harp', 'berlin_tilezen_base', 'tilezen'),
];

/** @type {(bench: import('../lib/bench.mjs').Bench) => Promise<import('../lib/bench.mjs').Table[]>} */
export async function measure(bench) {
  const figures = await inTurn(JOBS, async ({ name, path, tiles }) => {
    const [moved, afresh] = ['move', 'compile-and-select'].map((job) => bench.native(job, path, ZOOM, tiles));
    requireSameCount(name, moved.count, afresh.count);
    const [ours, theirs] = await bench.race(moved.timer, afresh.timer);
    return { work: name, ours, theirs, atLeast: 10 };
  });
  return [{ heads: ['One frame', 'Moving, ms', 'Compiling and selecting, ms'], figures }];
}
