// Converting the largest style to a sheet, beside MapLibre's package validating it.
import { sample } from '../../conformance/compare/lib/samples.mjs';
import { ZOOM } from '../lib/workloads.mjs';

/** @type {(bench: import('../lib/bench.mjs').Bench) => Promise<import('../lib/bench.mjs').Table[]>} */
export async function measure(bench) {
  const path = sample('styles', 'osm-americana.json');
  const [own, peer] = [bench.native('convert', path, ZOOM, []), await bench.peer('validate', path)];
  const [ours, theirs] = await bench.race(own.timer, peer.timer);
  const figures = [{ work: 'osm-americana', ours, theirs, atLeast: 1 }];
  return [{ heads: ['A style to a sheet', 'isogloss converts, ms', 'MapLibre validates, ms'], figures }];
}
