// The production styles and tiles that the checks and benchmarks run on. They live beside the project.
import { existsSync, readdirSync } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';

const SHARED = process.env.ISOGLOSS_SHARED ?? resolve(import.meta.dirname, '../../../../shared');

/** The schema of the tiles that go with a style, by the start of its name; null if there are none. */
const SCHEMAS = {
  'versatiles-': 'shortbread',
  'protomaps-': 'protomaps-v4',
  'mapbox-': 'mapbox-streets-v7',
  'apollo-': 'tilezen',
  'esri-': null,
  'kadaster-': null,
  'maplibre-demotiles': null,
  '': 'openmaptiles',
};

/** @param {string[]} parts */
export function sample(...parts) {
  const path = join(SHARED, ...parts);
  if (!existsSync(path)) throw new Error(`${path} is missing; set ISOGLOSS_SHARED to the folder of samples`);
  return path;
}

/**
 * @param {string} schema
 * @param {string} [prefix] The start of the tiles' names.
 */
export function tilesOf(schema, prefix = '') {
  const names = readdirSync(sample('tiles', schema)).filter((name) => name.startsWith(prefix));
  return names.sort().map((name) => sample('tiles', schema, name));
}

/** Each style that has tiles. */
export function stylesWithTiles() {
  return readdirSync(sample('styles'))
    .sort()
    .flatMap((file) => {
      const schema = Object.entries(SCHEMAS).find(([prefix]) => file.startsWith(prefix))?.[1];
      return schema ? [{ name: basename(file, '.json'), path: sample('styles', file), schema }] : [];
    });
}

/** @param {string} path A tile named `place-z-x-y`. */
export function tileId(path) {
  const [z, x, y] = basename(path, extname(path)).split('-').slice(-3).map(Number);
  return { z, x, y };
}
