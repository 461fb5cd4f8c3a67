// Checks that `conformance fuzz` finds faults that lie under its rulings, with the real engines as references.
//
//   node conformance/compare/planted-faults.mjs BINARY
//
// With `--plant DIALECT` it is the faulty engine's first half: it changes each case on its way to isogloss.
import { spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** What each dialect's fault does to a part of an expression. @type {Record<string, (part: any) => unknown>} */
const FAULTS = {
  // `at` is off by one for every computed index.
  harp: (part) => (part?.[0] === 'at' && Array.isArray(part[1]) ? part.with(1, ['-', part[1], -1]) : part),
  // Red and blue are swapped in every `rgba(…)` text.
  curve: (part) => (typeof part === 'string' ? part.replace(/^rgba\((\d+), (\d+), (\d+)/, 'rgba($3, $2, $1') : part),
  // A function of one stop gives nonsense.
  mapbox: (part) =>
    part?.stops?.length === 1 && typeof part.stops[0][1] === 'number'
      ? { ...part, stops: [[part.stops[0][0], 12345]] }
      : part,
};

const [binary, planted] = process.argv.slice(2);
if (!binary) throw new Error('usage: node conformance/compare/planted-faults.mjs BINARY');

if (binary === '--plant') {
  for await (const line of createInterface({ input: process.stdin })) {
    console.log(JSON.stringify(JSON.parse(line, (_, part) => FAULTS[planted](part))));
  }
} else {
  const script = fileURLToPath(import.meta.url);
  for (const dialect of Object.keys(FAULTS)) {
    const adapter = fileURLToPath(new URL(`../adapters/${dialect}.mjs`, import.meta.url));
    const faulty = `faulty=node "$SCRIPT" --plant ${dialect} | "$BINARY" conformance engine`;
    const engines = ['--engine', faulty, '--engine', 'reference=node "$ADAPTER"'];
    const { status, stdout } = spawnSync(
      binary,
      ['conformance', 'fuzz', '--dialect', dialect, '--format', 'json', ...engines],
      {
        encoding: 'utf8',
        stdio: ['ignore', 'pipe', 'inherit'],
        env: { ...process.env, SCRIPT: script, BINARY: binary, ADAPTER: adapter },
      },
    );
    // A crash of the faulty engine is a finding too, but not the one that is looked for.
    const causes = status === 1 ? JSON.parse(stdout).causes : [];
    const found = causes.find((/** @type {any} */ cause) => cause.case.note.startsWith('outputs['));
    console.log(`${dialect}: ${found ? `found in ${JSON.stringify(found.case.expression)}` : 'NOT FOUND'}`);
    if (!found) process.exitCode = 1;
  }
}
