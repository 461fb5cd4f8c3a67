// Writes the table of what each SDK supports, from the two languages' documents and their reference packages.
// With `--check`, fails if the table differs. src/check/sdk/table.rs describes the format.
import { readFileSync } from 'node:fs';
import { GROUPS, groupTitle, mapboxReference, maplibreReference, writeOrCheck } from './lib/style-reference.mjs';

/** @typedef {Record<string, any>} Entry */
/** @typedef {Map<string, Record<string, string>>} Rows What each SDK has, by the first four cells of a row. */

const DOCUMENTS = new URL('../../../shared/reference/', import.meta.url);
const SDKS = ['maplibre-js', 'android', 'ios', 'macos', 'mapbox', 'geotools', 'openlayers'];
const [LACKS, UNKNOWN, ALWAYS] = ['-', '?', '0'];

/** What Mapbox's announcement of GL JS 3 lists, which is later than its package. */
const MAPBOX_3 = [['operator', 'config'], ['operator', 'hsl'], ['operator', 'hsla'], ['root', 'imports'], ['root', 'schema']];

/** @type {Record<string, string>} */
const DETAILS = {
  'omit to use local fonts': 'omitted',
  'basic functionality': '',
  'data-driven styling': 'data-driven',
  'global-state expression': 'global-state',
  'unit property': 'unit',
  multidirectional: 'multidirectional',
};

/** @param {string} group @param {string} name */
function keyOf(group, name, detail = '') {
  const [kind, variety = ''] = group.split(/ (.*)/);
  return [kind, variety, name, detail].join('\t');
}

/** @param {Rows} rows @param {string} key @param {Record<string, string>} cells */
function add(rows, key, cells) {
  rows.set(key, { ...rows.get(key), ...cells });
}

/**
 * The rows of a document, in which an operator's table follows the first line of its syntax.
 * @param {string} file
 * @param {RegExp} pattern Matches either an operator (group 1), or the title (2) and cells (3) of a row.
 * @param {string[]} sdks
 */
function documentRows(file, pattern, sdks) {
  /** @type {Rows} */
  const rows = new Map();
  let operator = '';
  for (const [, name, title, cells] of readFileSync(new URL(file, DOCUMENTS), 'utf8').matchAll(pattern)) {
    operator = name?.replace(/[`\\]/g, '') ?? operator;
    if (!title) continue;
    const key = keyOf('operator', operator, DETAILS[title] ?? title);
    const versions = cells.match(/Not yet supported|\d[\d.]*/g) ?? [];
    if (rows.has(key) || versions.length !== sdks.length) throw new Error(`${file}: cannot read the table after \`${operator}\``);
    add(rows, key, Object.fromEntries(versions.map((version, index) => [sdks[index], /^\d/.test(version) ? version : LACKS])));
  }
  return rows;
}

/**
 * The details that the title of a package's row stands for; none if a style's text does not show whether it is used.
 * @param {string} title
 * @param {Entry} entry
 * @param {boolean} isOperator
 */
function detailsOf(title, entry, isOperator) {
  const plain = title.replace(/\]\(.*?\)|[[`]/g, '');
  if (plain in DETAILS) return [DETAILS[plain]];
  if (isOperator) return /^\[/.test(title) ? [] : [plain];
  return plain.replace(/ value$/, '').split(', ').filter((word) => word in (entry.values ?? {}));
}

/**
 * @param {Entry} reference
 * @param {Record<string, string>} sdks Our name for each of the package's SDKs.
 * @param {string} absent What it means that a row has no version for one of them.
 */
function packageRows(reference, sdks, absent) {
  /** @type {Rows} */
  const rows = new Map();
  const groups = Object.keys(reference).filter((name) => GROUPS.test(name)).map((name) => [groupTitle(name), reference[name]]);
  groups.push(['operator', reference.expression_name.values], ['layer-type', reference.layer.type.values]);
  /** @param {Entry} support */
  const cellsOf = (support) => Object.fromEntries(Object.entries(sdks).map(([theirs, ours]) => {
    const version = support[theirs] === 'supported' ? ALWAYS : support[theirs];
    return [ours, /^[\d.]+$/.test(version ?? '') ? version : absent];
  }));
  for (const [group, entries] of groups) {
    for (const [name, entry] of Object.entries(entries)) {
      // A key of the document's frame that has no history, such as `version`, is as old as the format.
      if (/^(root|layer$|source|transition)/.test(group)) {
        add(rows, keyOf(group, name), Object.fromEntries(Object.values(sdks).map((sdk) => [sdk, ALWAYS])));
      }
      for (const [title, support] of Object.entries(entry['sdk-support'] ?? {})) {
        for (const detail of detailsOf(title, entry, group === 'operator')) add(rows, keyOf(group, name, detail), cellsOf(support));
      }
    }
  }
  return rows;
}

/** @type {Rows} */
const documents = documentRows('maplibre-expressions.txt', /^Syntax\n\["(.+?)"|^(?!SDK)([a-z][a-z -]*) \|(.*)\|$/gm, SDKS.slice(0, 4));
documentRows('mapbox-expressions.txt', /^(.+)\n\^+$|^ {3}\* - (?!Support)(.+)((?:\n {5}- .*)+)/gm, SDKS.slice(4))
  .forEach((cells, key) => add(documents, key, cells));
const maplibre = packageRows(maplibreReference(), { js: 'maplibre-js', android: 'android', ios: 'ios' }, LACKS);
add(maplibre, keyOf('operator', 'image', 'variants'), { 'maplibre-js': LACKS, android: LACKS, ios: LACKS });
// This package is older than the SDKs that it describes, so its silence proves nothing. Its native SDKs are the
// ones that MapLibre's descend from.
const mapbox = packageRows(mapboxReference(), { js: 'mapbox', android: 'android', ios: 'ios', macos: 'macos' }, UNKNOWN);
add(mapbox, keyOf('root', 'glyphs', 'omitted'), { macos: LACKS, mapbox: LACKS });
MAPBOX_3.forEach(([group, name]) => add(mapbox, keyOf(group, name), { mapbox: '3.0.0' }));

/** @param {string} key @param {string} sdk */
function cell(key, sdk) {
  const [stated, latest, ancestral] = [documents, maplibre, mapbox].map((rows) => rows.get(key)?.[sdk]);
  if (stated && stated !== LACKS) return stated;
  if (sdk === 'mapbox' || sdk === 'macos') return stated ?? ancestral ?? UNKNOWN;
  // A document's "not yet" gives way to the version in which the package says that it came.
  if (latest === ALWAYS && stated === LACKS) return ancestral ?? UNKNOWN;
  return latest ?? stated ?? UNKNOWN;
}

const keys = [...new Set([documents, maplibre, mapbox].flatMap((rows) => [...rows.keys()]))].sort();
const lines = keys.map((key) => [key, ...SDKS.map((sdk) => cell(key, sdk))].join('\t'));
const heading = [
  '# Written by conformance/generate/sdk-support.mjs.',
  ['# kind', 'variety', 'name', 'detail', ...SDKS].join('\t'),
];
writeOrCheck('src/check/sdk/table.tsv', `${[...heading, ...lines].join('\n')}\n`);
