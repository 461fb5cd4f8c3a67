// From a probe, which is an expression and some ordinary values, to cases that also try it on odd ones.
import { isDeepStrictEqual } from 'node:util';

/**
 * @typedef {Record<string, any>} Json
 *
 * @typedef {object} Draft A case that still lacks `expected`.
 * @property {Json} question
 * @property {{dialect: string, expression: unknown}} [twin] The same meaning, for an engine that can read it.
 * @property {unknown[] | 'refused'} [outputs] What is expected, where no engine can tell.
 *
 * @typedef {object} Probe
 * @property {any} expression It reads the properties `a` and `b`, or else the `SCENES`.
 * @property {string} [about] The operator, if it is not the outermost.
 * @property {any[][]} [samples] Ordinary values of `a` and `b`.
 * @property {Json} [fields] More fields of the case.
 * @property {Draft['twin']} [twin]
 * @property {(...values: any[]) => unknown} [rule] The result by the language's text, of `a` and `b` or of a scene.
 */

export const [a, b] = ['a', 'b'].map((name) => ['get', name]);
export const FAILS = { error: '' };

/** Each takes the place of each ordinary value in turn. */
const ODD_VALUES = [null, true, 7, '12', '', 'Åß😀', ['x']];

/** Everything that an expression can read beside `a` and `b`. The second has as little as a renderer gives. */
const SCENES = [
  [
    { zoom: 7.5, canonicalID: { z: 3, x: 4, y: 3 } },
    {
      id: 42,
      sourceLayer: 'roads',
      geometry: { type: 'Point', coordinates: [2, 3] },
      featureState: { hover: true },
      properties: { name: 'Å' },
    },
  ],
  [
    { zoom: 0, canonicalID: { z: 3, x: 4, y: 3 } },
    {
      geometry: {
        type: 'LineString',
        coordinates: [
          [9, 9],
          [20, 9],
        ],
      },
    },
  ],
];

export const SQUARE = {
  type: 'Polygon',
  coordinates: [
    [
      [0, 0],
      [5, 0],
      [5, 5],
      [0, 5],
      [0, 0],
    ],
  ],
};

/**
 * A probe whose only samples are of `a`.
 * @type {(expression: unknown, ...values: unknown[]) => Probe}
 */
export const unary = (expression, ...values) => ({ expression, samples: values.map((value) => [value]) });

/** @type {(expression: unknown, ...samples: unknown[][]) => Probe} */
export const binary = (expression, ...samples) => ({ expression, samples });

/**
 * A probe of something that the renderer supplies.
 * @type {(expression: unknown, name: string, value: unknown) => Probe}
 */
export const supplied = (expression, name, value) => ({ expression, fields: { inputs: [[{ [name]: value }, {}]] } });

/**
 * Replaces one property's `get` throughout a JSON expression.
 * @type {(expression: any, hole: unknown, filling: unknown) => any}
 */
export function fill(expression, hole, filling) {
  if (isDeepStrictEqual(expression, hole)) return filling;
  return Array.isArray(expression) ? expression.map((item) => fill(item, hole, filling)) : expression;
}

/** @param {unknown[]} values */
const inputOf = ([a, b]) => [{}, { properties: { a, b } }];

/** @param {unknown[][]} samples */
function withOddValues(samples) {
  const odd = samples[0].flatMap((_, place) => ODD_VALUES.map((value) => samples[0].with(place, value)));
  return [...new Map([...samples, ...odd].map((values) => [JSON.stringify(values), values])).values()];
}

/**
 * JSON holds no NaN, so the expression has to make it: `a / 0` stands for `a`.
 * @param {any} expression
 */
const dividedByZero = (expression) =>
  typeof expression === 'string'
    ? expression.replace(/\.a\b/g, 'strict(.a / 0)')
    : fill(expression, a, ['/', ['number', a], 0]);

/**
 * @param {string} dialect
 * @param {[string, Probe][]} probes Each with its outermost operator.
 * @returns {Draft[]}
 */
export function draftsOf(dialect, probes) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  return probes.flatMap(([outermost, { about = outermost, expression, samples, fields, twin, rule }]) => {
    const count = (counts.get(about) ?? 0) + 1;
    counts.set(about, count);
    const id = `operators/${dialect}/${about}/${count}`;
    /** @type {Json & {inputs: Json[][]}} */
    const question = { id, dialect, role: 'expression', expression, inputs: SCENES, ...fields };
    if (!samples) return [{ question, twin, outputs: rule && question.inputs.map((input) => rule(...input)) }];

    const rows = withOddValues(samples);
    /** @type {Draft[]} */
    const drafts = [
      { question: { ...question, inputs: rows.map(inputOf) }, twin, outputs: rule && rows.map((row) => rule(...row)) },
    ];
    if (typeof samples[0][0] !== 'number') return drafts;
    const dividends = [0, 1, -1].map((dividend) => samples[0].with(0, dividend));
    return drafts.concat({
      question: {
        ...question,
        id: `${id}/not-finite`,
        expression: dividedByZero(expression),
        inputs: dividends.map(inputOf),
      },
      twin: twin && { ...twin, expression: dividedByZero(twin.expression) },
      outputs: rule && dividends.map(([dividend, ...rest]) => rule(dividend / 0, ...rest)),
    });
  });
}
