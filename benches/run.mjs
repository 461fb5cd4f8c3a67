// The whole benchmark, beside the peers.
//
//   node benches/run.mjs [SECTION...] [--write] [--rounds N] [--binary PATH] [--native PATH]
//
// A section is a file in `sections/` that exports `measure(bench)`, giving tables. `--write` puts them into
// docs/performance.md, between the comments that name the section, and after a full run redraws the chart.
// The exit code is 1 if a target is missed.
import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { Bench, ROOT } from './lib/bench.mjs';
import { chart, isMissed, markdown } from './lib/report.mjs';

const PAGE = join(ROOT, 'docs/performance.md');

const { values: options, positionals: wanted } = parseArgs({
  options: {
    write: { type: 'boolean' },
    rounds: { type: 'string', default: '11' },
    binary: { type: 'string' },
    native: { type: 'string' },
  },
  allowPositionals: true,
});

/**
 * @param {string} name
 * @param {string} text
 */
function publish(name, text) {
  console.log(`## ${name}\n\n${text}\n`);
  if (!options.write) return;
  const [page, opening, closing] = [readFileSync(PAGE, 'utf8'), `<!-- ${name} -->`, `<!-- /${name} -->`];
  const [start, end] = [page.indexOf(opening), page.indexOf(closing)];
  if (start < 0 || end < start) throw new Error(`${PAGE} needs the lines ${opening} and ${closing}`);
  writeFileSync(PAGE, `${page.slice(0, start)}${opening}\n${text}\n${page.slice(end)}`);
}

const sections = readdirSync(join(import.meta.dirname, 'sections')).map((file) => basename(file, '.mjs'));
if (wanted.some((name) => !sections.includes(name))) {
  console.error(`the sections are ${sections.join(', ')}`);
  process.exit(2);
}

const rust = execFileSync('rustc', ['--version'], { encoding: 'utf8' }).split(' ')[1];
publish('machine', `${cpus()[0].model}, ${availableParallelism()} cores; Rust ${rust}, Node ${process.versions.node}.`);

const bench = new Bench({ ...options, rounds: Number(options.rounds) });
const figures = [];
for (const name of wanted.length > 0 ? wanted : sections) {
  /** @type {import('./lib/bench.mjs').Table[]} */
  const tables = await (await import(`./sections/${name}.mjs`)).measure(bench);
  publish(name, tables.map(markdown).join('\n\n'));
  figures.push(...tables.flatMap((table) => table.figures));
}
if (options.write && wanted.length === 0) {
  writeFileSync(join(ROOT, 'docs/performance.svg'), chart(figures.filter((figure) => figure.chart)));
}
process.exitCode = figures.some(isMissed) ? 1 : 0;
