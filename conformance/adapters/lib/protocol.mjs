// The engine protocol, shared by the Node adapters: a case a line in, an answer a line out.
import { createInterface } from 'node:readline';

/**
 * @typedef {Record<string, any>} Json
 * @typedef {object} Case
 * @property {string} [dialect]
 * @property {string} [role]
 * @property {any} expression
 * @property {Json} [propertySpec]
 * @property {Json} [globalState]
 * @property {Json} [definitions]
 * @property {[Json, Json][]} [inputs]
 *
 * @typedef {object} Program What an adapter makes of a case's expression.
 * @property {Json} [facts] What else the engine knows, for the answer's `compiled`.
 * @property {(globals: Json, feature: Json) => unknown} evaluate Throws if the value fails.
 */

/** Thrown by an adapter for what its engine does not implement. */
export class Skipped extends Error {}

/** Thrown by an adapter whose engine says where an expression is wrong. */
export class Rejected extends Error {
  /** @param {{key: string, message: string}[]} errors */
  constructor(errors) {
    super(errors[0]?.message);
    this.errors = errors.map(({ key, message }) => ({ key, error: wellFormed(message) }));
  }
}

/**
 * Half of a surrogate pair is not Unicode, and most JSON readers refuse it.
 * @param {string} text
 */
const wellFormed = (text) => text.replace(/\p{Surrogate}/gu, '\uFFFD');

/** @param {any} error Not every engine throws an `Error`. */
const messageOf = (error) => wellFormed(String(error?.message ?? error));

/**
 * A colour as cases hold it, from straight components between 0 and 1.
 * @param {number[]} components
 */
export const premultiplied = ([r, g, b, a]) => [r * a, g * a, b * a, a];

/**
 * `MultiPolygon` is a `Polygon` to a renderer.
 * @param {string | undefined} type
 */
export const singleType = (type) => type?.replace(/^Multi/, '');

/**
 * @param {any} value
 * @returns {unknown}
 */
function toJson(value) {
  if (value === undefined || value === null) return null;
  if (typeof value === 'number') return Number.isFinite(value) ? value : { $number: String(value) };
  if (typeof value === 'string') return wellFormed(value);
  if (Array.isArray(value)) return Array.from(value, toJson);
  if (typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, toJson(item)]));
}

/**
 * @param {Case} testCase
 * @param {(testCase: Case) => Program} compile
 * @param {string[]} [unknown]
 */
function answer(testCase, compile, unknown) {
  let program;
  try {
    program = compile(testCase);
  } catch (error) {
    if (error instanceof Skipped) throw error;
    const errors = error instanceof Rejected ? error.errors : [{ error: messageOf(error) }];
    return { compiled: { result: 'error', errors, unknown } };
  }
  const outputs = (testCase.inputs ?? []).map(([globals, feature]) => {
    try {
      return toJson(program.evaluate(globals ?? {}, feature ?? {}));
    } catch (error) {
      if (error instanceof Skipped) throw error;
      return testCase.role === 'filter' ? false : { error: messageOf(error) };
    }
  });
  return { compiled: { result: 'success', ...program.facts, unknown }, outputs };
}

/**
 * Answers the cases on standard input until it closes.
 * @param {string} dialect The only dialect that the engine reads.
 * @param {(testCase: Case) => Program} compile Throws if the expression is wrong.
 * @param {string[]} [unknown] The fields of `compiled` that the engine cannot tell.
 */
export function serve(dialect, compile, unknown) {
  // Engines log the failures that they recover from, and the answer already holds those.
  console.log = console.warn = () => {};
  process.stdout.on('error', () => process.exit());
  createInterface({ input: process.stdin, crlfDelay: Infinity }).on('line', (line) => {
    if (line.trim() === '') return;
    let reply;
    try {
      const testCase = JSON.parse(line);
      reply = JSON.stringify(
        (testCase.dialect ?? 'maplibre') === dialect
          ? answer(testCase, compile, unknown)
          : { skipped: `this engine reads only the ${dialect} dialect` },
      );
    } catch (error) {
      reply = JSON.stringify({ [error instanceof Skipped ? 'skipped' : 'error']: messageOf(error) });
    }
    process.stdout.write(`${reply}\n`);
  });
}
