// The built-in engine beside the MapLibre adapter, and the fuzzer's memory as its cases grow.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, requireSameCount } from '../lib/bench.mjs';

const CASES = 20_000;
/** The peak is that of the largest batch, and a longer run meets a somewhat larger one. */
const SAME_MEMORY = 0.85;

/** @type {(bench: import('../lib/bench.mjs').Bench) => Promise<import('../lib/bench.mjs').Table[]>} */
export async function measure(bench) {
  /** @param {number} count */
  const generated = (count) => ['--dialect', 'maplibre', '--count', String(count)];
  const cases = bench.file(
    'cases.jsonl',
    execFileSync(bench.binary, ['conformance', 'generate', ...generated(CASES)], { maxBuffer: 1 << 28 }),
  );
  const engines = [
    [bench.binary, 'conformance', 'engine'],
    [process.execPath, join(ROOT, 'conformance/adapters/maplibre.mjs')],
  ].map((command, index) => ({ command, answers: bench.file(`answers${index}.jsonl`, '') }));
  const redirected = ['-c', 'in=$1 out=$2; shift 2; exec "$@" < "$in" > "$out"', 'sh', cases];
  const timers = engines.map(({ command, answers }) => bench.command('sh', [...redirected, answers, ...command]));
  const [ours, theirs] = await bench.race(...timers);
  for (const { command, answers } of engines) {
    const answered = readFileSync(answers, 'utf8').match(/^\{"compiled"/gm) ?? [];
    requireSameCount(`the answers of ${command.join(' ')}`, CASES, answered.length);
  }

  const outside = ['--engine', `outside='${bench.binary}' conformance engine`];
  /** @param {number} count */
  const memory = (count) => bench.peakMemory(['conformance', 'fuzz', ...generated(count), ...outside]);
  const [small, large] = [await memory(CASES), await memory(10 * CASES)];
  return [
    {
      heads: ['Answering cases', 'isogloss, ms', 'MapLibre adapter, ms'],
      figures: [{ work: '20,000 cases', ours, theirs, atLeast: 3, chart: 'Conformance cases (MapLibre)' }],
    },
    {
      heads: ['Memory while fuzzing', '200,000 cases, MB', '20,000 cases, MB'],
      figures: [{ work: 'the runner', ours: large, theirs: small, atLeast: SAME_MEMORY }],
    },
  ];
}
