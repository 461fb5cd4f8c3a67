// The JavaScript engines' side of each job. `Bench.peer` runs one in a process of its own, since V8 compiles slower
// code for one style once it has seen others.
import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { devNull } from 'node:os';
import { applyTheme, evaluatorOf, readTheme } from '../../conformance/compare/lib/harp.mjs';
import { validateStyleMin } from '../../conformance/compare/lib/packages.mjs';
import { applyStyle, compileStyle, readTile, toRow } from '../../conformance/compare/lib/reference.mjs';
import { tileId } from '../../conformance/compare/lib/samples.mjs';
import { ROUND_MS, fastestWithin } from './timing.mjs';
import { ZOOM } from './workloads.mjs';

/** @param {string[]} tiles */
const load = (tiles) => tiles.map((tile) => ({ bytes: readTile(tile), id: tileId(tile) }));

/**
 * MapLibre's package, ready to go from the bytes of `tiles` to their matches. Each is at its own zoom.
 * @param {string} style
 * @param {string[]} tiles
 */
function matcher(style, tiles) {
  const [json, loaded] = [JSON.parse(readFileSync(style, 'utf8')), load(tiles)];
  const zooms = new Set(loaded.map(({ id }) => id.z));
  const compiled = Object.fromEntries([...zooms].map((zoom) => [zoom, compileStyle(json, zoom)]));
  /** @param {import('../../conformance/compare/lib/reference.mjs').Visit} visit */
  return (visit) => loaded.forEach(({ bytes, id }) => applyStyle(compiled[id.z], bytes, id, visit));
}

/**
 * Each prepares its work, which gives a count of what it found.
 * @type {Record<string, (style: string, tiles: string[]) => () => number>}
 */
const JOBS = {
  apply(style, tiles) {
    const match = matcher(style, tiles);
    return () => {
      let matches = 0;
      match(() => matches++);
      return matches;
    };
  },
  rows(style, tiles) {
    const match = matcher(style, tiles);
    return () => {
      const out = openSync(devNull, 'w');
      let [text, rows] = ['', 0];
      match((...found) => {
        text += `${JSON.stringify(toRow(...found))}\n`;
        rows++;
        if (text.length < 1 << 16) return;
        writeSync(out, text);
        text = '';
      });
      writeSync(out, text);
      closeSync(out);
      return rows;
    };
  },
  theme(theme, tiles) {
    const [evaluator, loaded] = [evaluatorOf(readTheme(theme)), load(tiles)];
    return () => {
      let matches = 0;
      loaded.forEach(({ bytes, id }) => applyTheme(evaluator, bytes, id.z, () => matches++));
      return matches;
    };
  },
  compile(style) {
    const text = readFileSync(style, 'utf8');
    return () => compileStyle(JSON.parse(text), ZOOM, { readsHidden: true }).size;
  },
  validate(style) {
    const text = readFileSync(style, 'utf8');
    return () => validateStyleMin(JSON.parse(text)).length;
  },
};

const [job, style, ...tiles] = process.argv.slice(2);
const work = JOBS[job](style, tiles);
fastestWithin(10 * ROUND_MS, work);
process.on('message', () => process.send?.(fastestWithin(ROUND_MS, work)));
process.send?.(work());
