// Converts the generated cases of each dialect to every dialect, and has the target's own engine answer them.
// Prints the share of inputs that fall under a promise, and fails on a broken promise or too small a share.
//
//     node conformance/compare/conversions.mjs BINARY
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const DIALECTS = ['maplibre', 'mapbox', 'harp', 'curve', 'utility'];
const LEAST_SHARE = 0.75;

/** @param {string} path From the project's root. */
const located = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

const [binary] = process.argv.slice(2);
if (!binary) throw new Error('usage: node conformance/compare/conversions.mjs BINARY');

/**
 * @param {string[]} args
 * @param {string} [input]
 */
const isogloss = (args, input) => spawnSync(binary, ['conformance', ...args], { input, encoding: 'utf8', maxBuffer: 2 ** 28 });

/**
 * @param {string} from
 * @param {string} to
 * @returns {{share: number, problems: string[]}}
 */
function compare(from, to) {
  const converted = isogloss(['convert', located(`../shared/cases/${from}-generated.jsonl`), '--to', to]);
  const counts = /^(\d+) of (\d+) inputs kept/.exec(converted.stderr);
  if (!counts) return { share: 0, problems: [converted.stderr] };
  const share = Number(counts[1]) / Number(counts[2]);
  // X-GIS is not on npm, so the built-in engine answers for it.
  const engine = to === 'utility' ? 'isogloss' : `${to}=node '${located(`conformance/adapters/${to}.mjs`)}'`;
  const run = isogloss(['run', '-', '--engine', engine], converted.stdout);
  const isRequired = to === 'maplibre' || (from === 'maplibre' && to !== 'curve');
  const problems = [
    run.status !== 0 || !/ 0 +0 +0$/m.test(run.stdout) ? run.stdout + run.stderr : '',
    isRequired && share < LEAST_SHARE ? 'too few inputs fall under a promise' : '',
    from === 'maplibre' && to === 'utility' && converted.stderr.includes('unsupported') ? converted.stderr : '',
  ];
  return { share, problems: problems.filter(Boolean) };
}

console.log(`| From \\ to | ${DIALECTS.join(' | ')} |\n| --- |${' ---: |'.repeat(DIALECTS.length)}`);
for (const from of DIALECTS) {
  const cells = DIALECTS.map((to) => {
    const { share, problems } = compare(from, to);
    for (const problem of problems) {
      console.error(`${from} to ${to}: ${problem}`);
      process.exitCode = 1;
    }
    return `${(share * 100).toFixed(1)}%`;
  });
  console.log(`| ${from} | ${cells.join(' | ')} |`);
}
