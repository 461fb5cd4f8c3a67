// Converting the largest style to a sheet, beside MapLibre's package validating it.
import { readFileSync } from 'node:fs';
import { validateStyleMin } from '@maplibre/maplibre-gl-style-spec';
import { sample } from '../../scripts/lib/samples.mjs';
import { ZOOM } from '../lib/workloads.mjs';

/** @type {(bench: import('../lib/bench.mjs').Bench) => import('../lib/bench.mjs').Table[]} */
export function measure(bench) {
  const path = sample('styles', 'osm-americana.json');
  const text = readFileSync(path, 'utf8');
  const [ours, theirs] = bench.race(
    bench.native('convert', path, ZOOM, []).timer,
    bench.warm(() => validateStyleMin(JSON.parse(text))),
  );
  const figures = [{ work: 'osm-americana', ours, theirs, atLeast: 1 }];
  return [{ heads: ['A style to a sheet', 'isogloss converts, ms', 'MapLibre validates, ms'], figures }];
}
