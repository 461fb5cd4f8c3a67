// Writes the suite's generated files in conformance/cases/, asking the reference engines for the expected values.
//
//   node conformance/generate/suite.mjs [--check]
//
// `--check` writes nothing, and fails if a file is not what would be written. isogloss itself is never run.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { across } from './suite/across.mjs';
import { jsonDrafts } from './suite/json.mjs';
import { utilityDrafts } from './suite/utility.mjs';

/** @typedef {import('./suite/drafts.mjs').Draft} Draft */

const FOLDER = join(import.meta.dirname, '..');
const ENGINES = ['maplibre', 'mapbox', 'harp', 'curve'];

/**
 * The expression that an engine is asked for: the case's own, or one of the same meaning that an engine can read.
 * @param {Draft} draft
 */
const questionOf = ({ question, twin }) => ({ ...question, ...twin });

/**
 * @param {string} dialect
 * @param {Draft[]} drafts
 * @returns {[Draft, any][]}
 */
function ask(dialect, drafts) {
  const own = drafts.filter((draft) => !draft.outputs && questionOf(draft).dialect === dialect);
  const input = own.map((draft) => `${JSON.stringify(questionOf(draft))}\n`).join('');
  const adapter = join(FOLDER, `adapters/${dialect}.mjs`);
  const lines = execFileSync(process.execPath, [adapter], { input, encoding: 'utf8', maxBuffer: 1 << 26 }).split('\n');
  return own.map((draft, index) => [draft, JSON.parse(lines[index])]);
}

/**
 * An engine's answer without its wording. Of a twin's, only what does not depend on the spelling.
 * @param {Draft} draft
 * @param {any} answer
 */
function expectation(draft, { compiled, outputs }) {
  if (!compiled) throw new Error(`the engine did not answer ${draft.question.id}`);
  const key = draft.twin ? undefined : compiled.errors?.[0].key;
  if (!outputs) return { compiled: { result: 'error', errors: key === undefined ? undefined : [{ key, error: '' }] } };
  return {
    compiled: draft.twin ? { result: 'success' } : compiled,
    outputs: outputs.map((/** @type {any} */ output) => (typeof output?.error === 'string' ? { error: '' } : output)),
  };
}

/**
 * Twelve digits are well within the tolerance, and are the same in every version of Node.
 * @type {(key: string, value: unknown) => unknown}
 */
function portable(_key, value) {
  if (typeof value !== 'number') return value;
  return Number.isFinite(value) ? Number(value.toPrecision(12)) : { $number: String(value) };
}

/**
 * @param {Draft} draft
 * @param {any} answer
 */
function line(draft, answer) {
  const { question, twin, outputs } = draft;
  const labelled =
    outputs === 'refused' ? { compiled: { result: 'error' } } : { compiled: { result: 'success' }, outputs };
  const expected = JSON.parse(JSON.stringify(outputs ? labelled : expectation(draft, answer), portable));
  const note = outputs ? 'model-labelled' : twin && `as ${twin.dialect} answers ${JSON.stringify(twin.expression)}`;
  return `${JSON.stringify({ ...question, inputs: expected.outputs && question.inputs, note, expected })}\n`;
}

const { values: options } = parseArgs({ options: { check: { type: 'boolean' } } });
const files = {
  ...Object.fromEntries(ENGINES.map((dialect) => [dialect, jsonDrafts(dialect)])),
  utility: utilityDrafts(),
  across: across(),
};
const answers = new Map(ENGINES.flatMap((dialect) => ask(dialect, Object.values(files).flat())));
for (const [name, drafts] of Object.entries(files)) {
  const path = join(FOLDER, `cases/${name}.jsonl`);
  const text = drafts.map((draft) => line(draft, answers.get(draft))).join('');
  if (!options.check) {
    writeFileSync(path, text);
  } else if (readFileSync(path, 'utf8') !== text) {
    console.error(`${path} is out of date: run node conformance/generate/suite.mjs`);
    process.exitCode = 1;
  }
}
