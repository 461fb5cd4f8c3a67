// Writes the tables of what a style may hold from the reference packages. With `--check`, fails if one differs.
// dialects/src/gl/schema.rs describes the format.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

/** @typedef {Record<string, any>} Entry */

const require = createRequire(import.meta.url);

/** Each table, and the facts that it is written from. */
const TABLES = {
  'dialects/src/maplibre/schema.tsv': () => readFromPackage('@maplibre/maplibre-gl-style-spec/src/reference/v8.json'),
  'dialects/src/mapbox/schema.tsv': () => require('@mapbox/mapbox-gl-style-spec').latest,
  'dialects/src/curve/schema.tsv': () => modernised(readFromPackage('mapbox-gl/src/style-spec/reference/v8.json')),
};

const GROUPS = /^(\$root|layer|light|fog|sky|terrain|projection|transition|(source|layout|paint)_.+)$/;
/** Shorter names for the commonest abilities of an SDK. */
const ABILITIES = new Map([
  ['basic functionality', 'basic'],
  ['data-driven styling', 'data-driven'],
  ['global-state expression', 'global-state'],
]);

/**
 * @param {Entry | string} entry
 * @returns {string}
 */
function typeOf(entry) {
  if (typeof entry === 'string') return entry;
  if (entry.type !== 'array') return entry.type;
  return `array<${typeOf(entry.value)}${entry.length ? `,${entry.length}` : ''}>`;
}

/** @param {Entry} entry */
function limitsOf({ values, minimum, maximum }) {
  if (values) return (Array.isArray(values) ? values : Object.keys(values)).join(' ');
  return typeof (minimum ?? maximum) !== 'number' ? '' : `${minimum ?? ''}..${maximum ?? ''}`;
}

/** @param {Entry} entry */
function traitsOf(entry) {
  const isDataDriven = entry['property-type']?.endsWith('data-driven');
  const traits = {
    required: entry.required,
    expression: entry.expression,
    interpolated: entry.expression?.interpolated,
    feature: isDataDriven,
    tokens: entry.tokens,
    transition: entry.transition,
  };
  const inputs = entry.expression?.parameters?.filter((/** @type {string} */ name) => name !== 'feature');
  return [...Object.entries(traits).flatMap(([name, isSet]) => (isSet ? [name] : [])), ...(inputs ?? [])].join(' ');
}

/**
 * An SDK that lacks an ability has a link or a remark in place of a version, and is left out.
 * @param {Entry} entry
 */
function supportOf(entry) {
  const abilities = Object.entries(entry['sdk-support'] ?? {}).map(([title, sdks]) => {
    const name = title.replace(/\]\(.*?\)|[[`]/g, '');
    const versions = Object.entries(sdks)
      .map(([sdk, version]) => [sdk, version === 'supported' ? '0' : version])
      .filter(([, version]) => /^[\d.]+$/.test(version));
    return `${ABILITIES.get(name) ?? name}:${versions.map((pair) => pair.join('@')).join(' ')}`;
  });
  return abilities.join(';');
}

/**
 * @param {string} name
 * @param {Entry} entry
 */
function row(name, entry) {
  const cells = [name, typeOf(entry), limitsOf(entry), JSON.stringify(entry.default), traitsOf(entry), supportOf(entry)];
  return cells.join('\t').trimEnd();
}

/** @param {Entry} reference */
function table(reference) {
  const lines = ['# Written by scripts/style-schema.mjs.', '# name\ttype\twords or range\tdefault\ttraits\tSDK support'];
  for (const group of Object.keys(reference).filter((name) => GROUPS.test(name))) {
    lines.push(`[${group.replace('$', '').replace('_', ' ').replace('_', '-')}]`);
    lines.push(...Object.entries(reference[group]).map(([name, entry]) => row(name, entry)));
  }
  lines.push('[layer types]');
  for (const [name, entry] of Object.entries(reference.layer.type.values)) lines.push(row(name, { ...entry, type: '*' }));
  return `${lines.join('\n')}\n`;
}

/**
 * A package's `exports` may hide its data files, so they are looked for as Node looks for packages.
 * @param {string} file
 * @returns {Entry}
 */
function readFromPackage(file) {
  const folder = require.resolve.paths(file)?.find((folder) => existsSync(join(folder, file)));
  if (!folder) throw new Error(`${file} is missing: run \`npm ci\``);
  return JSON.parse(readFileSync(join(folder, file), 'utf8'));
}

/**
 * The reference of 2017 in the terms of later ones: it has one kind of tiled source, and other words for what a
 * property may depend on.
 * @param {Entry} reference
 * @returns {Entry}
 */
function modernised({ source_tile: tiled, ...groups }) {
  for (const entry of Object.values(groups).flatMap((group) => Object.values(group))) {
    if (typeof entry.function !== 'string') continue;
    entry.expression = { interpolated: entry.function === 'interpolated', parameters: ['zoom'] };
    if (entry['property-function']) entry['property-type'] = 'data-driven';
  }
  return { source_vector: tiled, source_raster: tiled, ...groups };
}

for (const [path, reference] of Object.entries(TABLES)) {
  const file = new URL(`../${path}`, import.meta.url);
  const wanted = table(reference());
  if (!process.argv.includes('--check')) {
    writeFileSync(file, wanted);
  } else if (readFileSync(file, 'utf8') !== wanted) {
    console.error(`${path} differs from its package: run \`node scripts/style-schema.mjs\``);
    process.exitCode = 1;
  }
}
