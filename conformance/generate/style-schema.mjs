// Writes the tables of what a style may hold from the reference packages. With `--check`, fails if one differs.
// dialects/src/json_style/schema.rs describes the format.
import { GROUPS, groupTitle, mapboxReference, maplibreReference, readFromPackage, writeOrCheck } from './lib/style-reference.mjs';

/** @typedef {Record<string, any>} Entry */

/** Each table, and the facts that it is written from. */
const TABLES = {
  'dialects/src/maplibre/schema.tsv': maplibreReference,
  'dialects/src/mapbox/schema.tsv': mapboxReference,
  'dialects/src/curve/schema.tsv': () => modernised(readFromPackage('mapbox-gl/src/style-spec/reference/v8.json')),
};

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
 * @param {string} name
 * @param {Entry} entry
 */
function row(name, entry) {
  const cells = [name, typeOf(entry), limitsOf(entry), JSON.stringify(entry.default), traitsOf(entry)];
  return cells.join('\t').trimEnd();
}

/** @param {Entry} reference */
function table(reference) {
  const lines = [
    '# Written by conformance/generate/style-schema.mjs.',
    '# name\ttype\twords or range\tdefault\ttraits',
  ];
  for (const group of Object.keys(reference).filter((name) => GROUPS.test(name))) {
    lines.push(`[${groupTitle(group)}]`);
    lines.push(...Object.entries(reference[group]).map(([name, entry]) => row(name, entry)));
  }
  return `${lines.join('\n')}\n`;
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

for (const [path, reference] of Object.entries(TABLES)) writeOrCheck(path, table(reference()));
