// What it costs before the first feature: reading a style, and starting the command.
import { readFileSync } from 'node:fs';
import { compileStyle } from '../../scripts/lib/reference.mjs';
import { STYLES, ZOOM } from '../lib/workloads.mjs';

/** @type {(bench: import('../lib/bench.mjs').Bench) => import('../lib/bench.mjs').Table[]} */
export function measure(bench) {
  const figures = STYLES.map(({ name, path }) => {
    const text = readFileSync(path, 'utf8');
    const [ours, theirs] = bench.race(
      bench.native('compile', path, ZOOM, []).timer,
      bench.warm(() => compileStyle(JSON.parse(text), ZOOM, { readsHidden: true })),
    );
    return { work: name, ours, theirs, atLeast: 3, chart: `Reading ${name} (MapLibre)` };
  });
  const [ours, theirs] = bench.race(
    bench.command(bench.binary, ['eval', '1 + 1']),
    bench.command(process.execPath, ['-e', '0']),
  );
  return [
    { heads: ['Reading and compiling', 'isogloss, ms', 'MapLibre, ms'], figures },
    {
      heads: ['Start-up', 'isogloss, ms', 'Node, ms'],
      figures: [{ work: "`isogloss eval '1 + 1'` and `node -e 0`", ours, theirs, atLeast: 10 }],
    },
  ];
}
