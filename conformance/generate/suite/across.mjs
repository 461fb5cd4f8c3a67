// Cases across dialects: a case for each cell of the tables in docs/dialects/differences.md.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FAILS } from './drafts.mjs';

const DIALECTS = ['maplibre', 'mapbox', 'harp', 'curve', 'utility'];

/** @param {string} name */
const page = (name) => readFileSync(join(import.meta.dirname, '../../../docs/dialects', name), 'utf8');
/** @param {string} cell */
const code = (cell) => cell.split('`')[1];

/**
 * The sample feature with only the properties that an expression names.
 * @param {any} feature
 * @param {string} expression
 */
function cutDown({ id, properties }, expression) {
  const named = Object.entries(properties).filter(([key]) => expression.includes(key));
  return { id, properties: Object.fromEntries(named) };
}

/** @param {string} result */
const outputsOf = (result) =>
  result.startsWith('refused') ? 'refused' : [result.startsWith('fails') ? FAILS : JSON.parse(code(result))];

/**
 * An engine answers each cell, on the sample feature and on an empty one. Where there is none, or a † says that a
 * ruling wins over it, the page's own result is expected.
 * @returns {import('./drafts.mjs').Draft[]}
 */
export function across() {
  const feature = JSON.parse(page('README.md').split('```json')[1].split('```')[0]);
  const rows = page('differences.md')
    .split('\n')
    .filter((line) => /^\|.*`/.test(line));
  return rows.flatMap((row) => {
    const [meaning, shared, ...cells] = row
      .split(/(?<!\\)\|/)
      .slice(1, -1)
      .map((cell) => cell.trim().replaceAll('\\|', '|'));
    const name = meaning
      .toLowerCase()
      .match(/[a-z0-9]+/g)
      ?.join('-');
    return DIALECTS.map((dialect, column) => {
      const cell = cells[column];
      const [spelling, result] = cell.includes(' → ') ? cell.split(' → ') : [shared, cell];
      const expression = dialect === 'utility' ? code(spelling) : JSON.parse(code(spelling));
      const outputs = dialect === 'utility' || cell.endsWith('†') ? outputsOf(result) : undefined;
      const inputs = [cutDown(feature, spelling), ...(outputs ? [] : [{}])].map((each) => [{ zoom: 10 }, each]);
      return {
        question: { id: `across/${name}/${dialect}`, dialect, role: 'expression', expression, inputs },
        outputs,
      };
    });
  });
}
