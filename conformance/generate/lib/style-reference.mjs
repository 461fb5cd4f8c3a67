// The reference packages' descriptions of a style, and the tables that are written from them.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';

const require = createRequire(import.meta.url);

/** The entries of a reference that list the keys of an object in a style. */
export const GROUPS = /^(\$root|layer|light|fog|sky|terrain|projection|transition|(source|layout|paint)_.+)$/;

/**
 * Our name for one of them, such as `source raster-dem`.
 * @param {string} group
 */
export const groupTitle = (group) => group.replace('$', '').replace('_', ' ').replace('_', '-');

/**
 * A package's `exports` may hide its data files, so they are looked for as Node looks for packages.
 * @param {string} file
 * @returns {Record<string, any>}
 */
export function readFromPackage(file) {
  const folder = require.resolve.paths(file)?.find((folder) => existsSync(join(folder, file)));
  if (!folder) throw new Error(`${file} is missing: run \`npm ci\` in conformance/`);
  return JSON.parse(readFileSync(join(folder, file), 'utf8'));
}

export const maplibreReference = () => readFromPackage('@maplibre/maplibre-gl-style-spec/src/reference/v8.json');

/** @returns {Record<string, any>} */
export const mapboxReference = () => require('@mapbox/mapbox-gl-style-spec').latest;

/**
 * Gives a file of the project this text. With `--check`, fails instead if it has another.
 * @param {string} path
 * @param {string} text
 */
export function writeOrCheck(path, text) {
  const file = new URL(`../../../${path}`, import.meta.url);
  if (!process.argv.includes('--check')) {
    writeFileSync(file, text);
  } else if (readFileSync(file, 'utf8') !== text) {
    console.error(`${path} differs from its sources: run \`node conformance/generate/${basename(process.argv[1])}\``);
    process.exitCode = 1;
  }
}
