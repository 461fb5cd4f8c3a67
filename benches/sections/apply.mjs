// From tile bytes to every match and its values, on one thread.
import { basename } from 'node:path';
import { readTile } from '../../conformance/compare/lib/reference.mjs';
import { stylesWithTiles, tilesOf } from '../../conformance/compare/lib/samples.mjs';
import { requireSameCount } from '../lib/bench.mjs';
import { inTurn } from '../lib/timing.mjs';
import { PARIS, STYLES, ZOOM } from '../lib/workloads.mjs';

/**
 * @param {import('../lib/bench.mjs').Bench} bench
 * @param {{name: string, path: string}} style
 * @param {string[]} stored
 */
async function race(bench, { name, path }, stored) {
  const tiles = stored.map((tile) => bench.file(basename(tile), readTile(tile)));
  const [peer, walk] = [await bench.peer('apply', path, tiles), bench.native('floor', STYLES[0].path, ZOOM, tiles)];
  requireSameCount(name, bench.summary(path, tiles).matches, peer.count);
  const [ours, theirs, floor] = await bench.race(bench.apply(path, tiles, ['--summary']), peer.timer, walk.timer);
  return { work: name, ours, theirs, floor, atLeast: 15 };
}

/** @param {number[]} numbers */
const geometricMean = (numbers) => numbers.reduce((a, b) => a * b) ** (1 / numbers.length);

/** @type {(bench: import('../lib/bench.mjs').Bench) => Promise<import('../lib/bench.mjs').Table[]>} */
export async function measure(bench) {
  const paris = await inTurn(STYLES, (style) => race(bench, style, PARIS));
  const others = await inTurn(stylesWithTiles(), (style) => race(bench, style, tilesOf(style.schema)));
  const columns = /** @type {const} */ (['ours', 'theirs', 'floor']);
  const [ours, theirs, floor] = columns.map((column) => geometricMean(paris.map((it) => it[column])));
  return [
    {
      heads: ['Paris at zoom 14', 'isogloss, ms', 'MapLibre, ms'],
      figures: [
        ...paris.map((it) => ({ ...it, chart: `Tiles to values, ${it.work} (MapLibre)` })),
        { work: 'geometric mean', ours, theirs, floor, atLeast: 20 },
      ],
    },
    { heads: ['All tiles of its schema, each at its zoom', 'isogloss, ms', 'MapLibre, ms'], figures: others },
  ];
}
