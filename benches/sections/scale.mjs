// How time and memory grow with the job, and shrink with threads.
import { basename, dirname } from 'node:path';
import { repeated } from '../lib/bench.mjs';
import { inTurn } from '../lib/timing.mjs';
import { PARIS, STYLES, madeUpStyle, madeUpTile } from '../lib/workloads.mjs';

/** @typedef {import('../lib/bench.mjs').Bench} Bench */

const STYLE = STYLES[0].path;
const MEMORY_LIMIT_MB = 100;

/**
 * @template T
 * @param {number} length
 * @param {(index: number) => T} item
 */
const list = (length, item) => Array.from({ length }, (_, index) => item(index));

/** @param {number} count */
const classLayers = (count) => list(count, (n) => ({ filter: ['==', ['get', 'class'], `class ${n}`] }));

/**
 * Each job at a given size, as the inputs of `apply`.
 * @param {Bench} bench
 * @returns {Record<string, (factor: number) => string[]>}
 */
function growingJobs(bench) {
  /** @param {number} count */
  const tile = (count) =>
    bench.file(`things${count}-14-0-0.mvt`, madeUpTile(count, (n) => ({ class: `class ${n % 2000}`, rank: n })));
  /** @param {string} text */
  const document = (text) => bench.file(`growing${text.length}.json`, text);
  /** @param {object[]} layers */
  const style = (layers) => document(madeUpStyle(layers));
  /** @param {number} entries */
  const theme = (entries) => {
    const table = list(entries, (n) => ({ keys: { class: `class ${n}` }, attributes: { size: n } }));
    const size = ['get', 'size', ['lookup', ['literal', table], 'class', ['get', 'class']]];
    return document(JSON.stringify({ styles: { tiles: [{ layer: 'things', when: true, technique: 'circles', size }] } }));
  };
  /** @param {number} labels */
  const match = (labels) => ['match', ['get', 'class'], ...list(labels, (n) => [`class ${n}`, n]).flat(), 0];
  return {
    tiles: (factor) => [STYLE, ...repeated(PARIS, 2 * factor)],
    features: (factor) => [style(classLayers(20)), tile(50_000 * factor)],
    layers: (factor) => [style(classLayers(200 * factor)), tile(50_000)],
    '`match` labels': (factor) => [style([{ paint: { 'circle-radius': match(2000 * factor) } }]), tile(50_000)],
    '`lookup` entries': (factor) => [theme(2000 * factor), tile(50_000)],
  };
}

/**
 * @param {Bench} bench
 * @param {string[]} flags
 * @param {number} stall
 */
function peakMemory(bench, flags, stall) {
  const tiles = repeated(PARIS, 1000).map((tile) => basename(tile));
  return bench.peakMemory(['apply', STYLE, ...tiles, ...flags], { cwd: dirname(PARIS[0]), stall });
}

/** @type {(bench: Bench) => Promise<import('../lib/bench.mjs').Table[]>} */
export async function measure(bench) {
  /** @type {(flags: string[], threads: number) => import('../lib/timing.mjs').Timer} */
  const timer = (flags, threads) => bench.command(bench.binary, ['apply', ...flags, '--threads', String(threads)]);
  const growth = await inTurn(Object.entries(growingJobs(bench)), async ([work, job]) => {
    const [small, large] = await bench.race(...[1, 10].map((factor) => timer([...job(factor), '--summary'], 1)));
    return { work, ours: large, theirs: 10 * small, atLeast: 1 };
  });
  const threads = await inTurn(Object.entries({ '`--summary`': ['--summary'], rows: [] }), async ([work, flags]) => {
    const job = [STYLE, ...repeated(PARIS, 100), ...flags];
    const [ours, theirs] = await bench.race(timer(job, 2), timer(job, 1));
    return { work, ours, theirs, atLeast: 1.7 };
  });
  const memory = [
    { work: '`--summary`', ours: await peakMemory(bench, ['--summary'], 0) },
    { work: 'rows, to a reader that first waits 3 s', ours: await peakMemory(bench, [], 3000) },
  ];
  return [
    { heads: ['Ten times the', 'The large job, ms', 'Ten small ones, ms'], figures: growth },
    { heads: ['500 tiles', 'Two threads, ms', 'One, ms'], figures: threads },
    {
      heads: ['Memory on 5,000 tiles', 'Peak, MB', 'Limit, MB'],
      figures: memory.map((figure) => ({ ...figure, theirs: MEMORY_LIMIT_MB, atLeast: 1 })),
    },
  ];
}
