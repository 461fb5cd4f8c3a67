// What it costs before the first feature: reading a style, and starting the command.
import { inTurn } from '../lib/timing.mjs';
import { STYLES, ZOOM } from '../lib/workloads.mjs';

/** @type {(bench: import('../lib/bench.mjs').Bench) => Promise<import('../lib/bench.mjs').Table[]>} */
export async function measure(bench) {
  const figures = await inTurn(STYLES, async ({ name, path }) => {
    const [own, peer] = [bench.native('compile', path, ZOOM, []), await bench.peer('compile', path)];
    const [ours, theirs] = await bench.race(own.timer, peer.timer);
    return { work: name, ours, theirs, atLeast: 3, chart: `Reading ${name} (MapLibre)` };
  });
  const [ours, theirs] = await bench.race(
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
