// Printing every row as JSON.
import { closeSync, openSync, writeSync } from 'node:fs';
import { devNull } from 'node:os';
import { toRow } from '../../scripts/lib/reference.mjs';
import { PARIS, STYLES, referenceJob } from '../lib/workloads.mjs';

/** @param {(visit: import('../../scripts/lib/reference.mjs').Visit) => void} job */
function print(job) {
  const out = openSync(devNull, 'w');
  let text = '';
  job((...match) => {
    text += `${JSON.stringify(toRow(...match))}\n`;
    if (text.length < 1 << 16) return;
    writeSync(out, text);
    text = '';
  });
  writeSync(out, text);
  closeSync(out);
}

/** @type {(bench: import('../lib/bench.mjs').Bench) => import('../lib/bench.mjs').Table[]} */
export function measure(bench) {
  const figures = STYLES.map(({ name, path }) => {
    const job = referenceJob(path, PARIS);
    const [ours, theirs] = bench.race(bench.apply(path, PARIS, [], 10), bench.warm(() => print(job)));
    return { work: name, ours, theirs, atLeast: 10, chart: `Tiles to JSON rows, ${name} (MapLibre)` };
  });
  return [{ heads: ['Printing every row', 'isogloss, ms', 'MapLibre, ms'], figures }];
}
