// Probes of the utility syntax. X-GIS is on no registry, so the rules for its functions are model-written from its
// function reference and the manual's rulings. Our extensions are answered by MapLibre's engine, in its spelling.
import { SQUARE, a, b, binary, draftsOf, supplied, unary } from './drafts.mjs';
import { BORROWED } from './later-mapbox.mjs';

/** @typedef {import('./drafts.mjs').Probe} Probe */

/** @param {any} x */
const number = (x) => (typeof x === 'string' ? parseFloat(x) : typeof x === 'object' ? 0 : Number(x)) || 0;
/** @param {number} x */
const finite = (x) => (Number.isFinite(x) ? x : 0);
/** @param {unknown} x */
const text = (x) => String(x ?? '');
/** @param {unknown} x */
const isSequence = (x) => typeof x === 'string' || Array.isArray(x);
/** @type {(x: unknown, low: number, high: number) => number} */
const clamp = (x, low, high) => Math.min(Math.max(number(x), low), high);

/** @type {(rule: NonNullable<Probe['rule']>, probe: Probe) => Probe} */
const by = (rule, probe) => ({ ...probe, rule });
/** @type {(expression: unknown, probe: Probe) => Probe} */
const like = (expression, probe) => ({ ...probe, twin: { dialect: 'maplibre', expression } });

/** @param {(x: number) => number} logarithm */
const clamped = (logarithm) => (/** @type {number} */ x) => logarithm(Math.max(x, 1e-10));
const { abs, acos, asin, atan, ceil, cos, floor, round, sin, sqrt, tan } = Math;

/** @type {Record<string, (x: number) => number>} */
const OF_ONE_NUMBER = {
  ...{ abs, acos, asin, atan, ceil, cos, floor, round, sin, sqrt, tan },
  exp: (x) => finite(Math.exp(x)),
  log: clamped(Math.log),
  ln: clamped(Math.log),
  log2: clamped(Math.log2),
  log10: clamped(Math.log10),
};

/** @type {Record<string, (x: number, y: number) => number>} */
const OF_TWO_NUMBERS = {
  '+': (x, y) => finite(x + y),
  '-': (x, y) => finite(x - y),
  '*': (x, y) => finite(x * y),
  '/': (x, y) => finite(x / y),
  '%': (x, y) => finite(x % y),
  pow: (x, y) => finite(x ** y),
  scale: (x, y) => finite(x * y),
  min: Math.min,
  max: Math.max,
  atan2: Math.atan2,
};

/** @type {(test: (x: any, y: any) => boolean) => (x: unknown, y: unknown) => boolean} */
const ordering = (test) => (x, y) =>
  typeof x === 'string' && typeof y === 'string' ? test(x, y) : test(number(x), number(y));

/** @type {Record<string, (x: any, y: any) => unknown>} */
const OF_TWO_VALUES = {
  '==': (x, y) => x === y,
  '!=': (x, y) => x !== y,
  '<': ordering((x, y) => x < y),
  '<=': ordering((x, y) => x <= y),
  '>': ordering((x, y) => x > y),
  '>=': ordering((x, y) => x >= y),
  '&&': (x, y) => Boolean(x && y),
  '||': (x, y) => Boolean(x || y),
  '??': (x, y) => (x === null || Number.isNaN(x) ? y : x),
  concat: (x, y) => text(x) + text(y),
};

/** @param {string} name */
const ofBoth = (name) => (/^\w/.test(name) ? `${name}(.a, .b)` : `.a ${name} .b`);

/** @type {[string, Probe][]} */
const OPERATORS = [
  ['-', by((x) => finite(-number(x)), unary('-.a', 2.5, '5 m'))],
  ['!', by((x) => !x, unary('!.a', 0, false))],
  ['?:', by((x) => (x ? 'yes' : 'no'), unary('.a ? "yes" : "no"', 0, false))],
  ['|', by((x) => Math.max(round(number(x)), 1), unary('.a | round | max(1)', 2.5))],
  ['[]', by((x) => [10, 20][floor(number(x))] ?? null, unary('[10, 20][.a]', 1.9, -1))],
  ...Object.entries(OF_TWO_NUMBERS).map(([name, result]) =>
    named(
      name,
      by((x, y) => result(number(x), number(y)), binary(ofBoth(name), [7, 2], ['-7.5 m', 2], [0, 0])),
    ),
  ),
  ...Object.entries(OF_TWO_VALUES).map(([name, result]) =>
    named(name, by(result, binary(ofBoth(name), [7, 7], [0, 8], ['12', '2'], [null, null]))),
  ),
];

/** @type {(name: string, probe: Probe) => [string, Probe]} */
function named(name, probe) {
  return [name, probe];
}

/** @type {Probe[]} */
const NATIVE = [
  ...Object.entries(OF_ONE_NUMBER).map(([name, result]) =>
    by((x) => result(number(x)), unary(`${name}(.a)`, 0.5, -2.5, 0, '1000 m')),
  ),
  ...Object.entries({ 'pi()': Math.PI, 'e()': Math.E, 'ln2()': Math.LN2, PI: Math.PI, TAU: 2 * Math.PI }).map(
    ([expression, value]) => by(() => value, { expression }),
  ),
  by(({ zoom }) => zoom, { expression: 'zoom' }),
  by((_, { properties }) => properties?.name ?? null, { expression: 'get("name")' }),
  by((x) => clamp(x, 1, 10), unary('clamp(.a, 1, 10)', 2, -1)),
  by((x) => text(x).toUpperCase(), unary('upcase(.a)', 'Main St')),
  by((x) => text(x).toLowerCase(), unary('downcase(.a)', 'Main St')),
  by((x) => (Array.isArray(x) ? x.length : 0), unary('length(.a)', [1, 2], [])),
  by((x) => (x === null ? 'null' : typeof x), unary('typeof(.a)', 0, { k: 1 })),
  by((x) => (isSequence(x) ? x.slice(1) : null), unary('slice(.a, 1)', 'abc', [1, 2])),
  by((x) => (isSequence(x) ? x.indexOf('x') : -1), unary('index_of("x", .a)', '😀x', [1, 'x'])),
  by(
    (x) => ({ 7: 'seven', 12: 'twelve', '': 'empty' })[JSON.stringify(x).replace(/^"|"$/g, '')] ?? 'other',
    unary('match(.a) { "7" -> "seven", "12" -> "twelve", "" -> "empty", _ -> "other" }', 12, '7'),
  ),
  by((x) => (number(x) < 7 ? 'below' : 'above'), unary('step(.a, 7, "below", "above")', 6.9)),
  by((x) => [1, 10].filter((stop) => number(x) >= stop).length, unary('step(.a, 0, 1, 1, 10, 2)', 0.5, 10)),
  by((x) => 1 + clamp(x, 0, 10) / 5, unary('interpolate(.a, 0, 1, 10, 3)', 2.5, -1)),
  by((x) => (number(x) < 5 ? 'near' : 'far'), unary('interpolate(.a, 0, "near", 10, "far")', 4.9, 5)),
  by((x) => 2 ** clamp(x, 0, 10), unary('interpolate_exp(.a, 2, 0, 1, 10, 1024)', 2.5, -1)),
  by((x) => [clamp(x, 0, 10) / 10, 0, 0, 1], unary('gradient(.a, 0, 10, #000, #f00)', 2.5, -1)),
  // Which colour a value gets is not documented, only that it is always the same.
  by(() => true, unary('categorical(.a) == categorical(.a)', 'park')),
  by((x) => number(x).toFixed(2), unary('number_format(.a, 2, 2, "en")', '1.5')),
  by((x) => [0, number(x)], unary('circle(0, 0, .a, 4)[1]', '2')),
  by((x) => [-number(x), 0], unary('arc(0, 0, .a, 0, PI, 2)[2]', '2')),
  by(
    (x) => (Array.isArray(x) ? { type: 'Polygon', coordinates: [x] } : null),
    unary('polygon(.a)', SQUARE.coordinates[0]),
  ),
  by(
    (x) => (Array.isArray(x) ? { type: 'LineString', coordinates: x } : null),
    unary('linestring(.a)', SQUARE.coordinates[0]),
  ),
];

/**
 * A function whose name and arguments are those of MapLibre's operator.
 * @type {(name: string, args: unknown[], ...samples: unknown[][]) => Probe}
 */
function renamed(name, args, ...samples) {
  const spelt = args.map((argument) => (argument === a ? '.a' : argument === b ? '.b' : JSON.stringify(argument)));
  const expression = `${name.replaceAll('-', '_')}(${spelt.join(', ')})`;
  return like([name, ...args], { expression, samples: samples.length > 0 ? samples : undefined });
}

const INPUTS = [
  'pitch',
  'bearing',
  'distance-from-camera',
  'heatmap-density',
  'line-progress',
  'elevation',
  'accumulated',
];
const COLLATOR = ['collator', { locale: 'de' }];

/** @type {Probe[]} */
const EXTENSIONS = [
  ...['number', 'string', 'boolean', 'object', 'array', 'to-number', 'to-string', 'to-boolean'].map((name) =>
    renamed(name, [a], [{ k: 1 }], [0]),
  ),
  ...['id', 'geometry-type', 'properties'].map((name) => renamed(name, [])),
  ...INPUTS.map((name) => ({
    ...supplied(
      null,
      name.replace(/-(.)/g, (_, first) => first.toUpperCase()),
      0.25,
    ),
    ...renamed(name, []),
  })),
  renamed('has', ['name']),
  renamed('feature-state', ['hover']),
  { ...renamed('global-state', ['theme']), fields: { globalState: { theme: 'dark' } } },
  renamed('within', [SQUARE]),
  renamed('distance', [SQUARE]),
  renamed('to-color', [a], ['teal'], ['rgb(1 2 3 / 50%)']),
  renamed('rgb', [a, 128, 0], [255], [256]),
  renamed('rgba', [255, 128, 0, a], [0.5], [1.5]),
  renamed('split', [a, ','], ['a,b,']),
  renamed('join', [a, '-'], [['a', 'é']]),
  renamed('coalesce', [a, b], [0, 'x'], [null, null]),
  renamed('format', [a, { 'font-scale': 2 }], ['Main St']),
  renamed('image', [a], ['bus']),
  renamed('is-supported-script', [a], ['شارع']),
  ...['rgb', 'lab', 'hcl', 'oklab', 'oklch'].map((space) =>
    like(
      [space === 'rgb' ? 'interpolate' : `interpolate-${space}`, ['linear'], a, 0, ['to-color', '#f00'], 10, '#0af'],
      unary(`strict(interpolate_${space}(.a, 0, #f00, 10, #0af))`, 2.5, -1),
    ),
  ),
  like(['at', a, ['literal', [10, 20]]], unary('at(.a, [10, 20])', 1, 0.5, 2)),
  like(['in', a, b], binary('is_in(.a, .b)', ['a', 'ba'], ['', ''], [1, [1, 2]])),
  like(['to-rgba', ['to-color', a]], unary('to_rgba(to_color(.a))', '#336699')),
  renamed('error', [a], ['no such road']),
  like(['==', a, b, COLLATOR], binary('strict(collated(.a == .b, collator({locale: "de"})))', ['ä', 'A'], ['a', 'b'])),
  like(['resolved-locale', COLLATOR], { expression: 'resolved_locale(collator({locale: "de"}))' }),
  like(['array', 'number', 2, a], unary('assert(.a, "array<number, 2>")', [1, 2], [1])),
  ...['color', 'number', 'string', 'boolean'].map((type) =>
    like([`to-${type}`, a], unary(`coerce(.a, ${type})`, 'teal')),
  ),
  like(['format', ['to-string', a]], unary('to_formatted(.a)', 'Main St')),
  like(['image', ['string', a]], unary('to_image(string(.a))', 'bus')),
  like(['pitch'], supplied('input("pitch")', 'pitch', 45)),
  like(['let', 'x', a, ['var', 'x']], unary('let(x = .a) { x }', 1.5)),
  like(['+', a, b], binary('strict(.a + .b)', [7, 2])),
  like(['<', a, b], binary('strict(.a < .b)', [7, 8], ['b', 'a'])),
  like(['round', a], unary('strict(round(.a))', -2.5)),
  like(['length', a], unary('strict(length(.a))', 'abc')),
  // MapLibre has nothing like these.
  by((x) => finite(number(x) + 1) * 2, unary('strict(lenient(.a + 1) * 2)', 2.5)),
  by((x) => `${x} m`, unary('tokens("{a} m")', 'x')),
  by(number, unary('parse_float(.a)', '80 km/h', 1.5)),
  by((x) => (typeof x === 'number' ? x : null), unary('attempt(number(.a))', 1.5)),
  by((x) => typeof x === 'string' && x.startsWith('Å'), unary('starts_with(.a, "Å")', 'xÅ')),
  by((x) => typeof x === 'string' && x.endsWith('2'), unary('ends_with(.a, "2")', '21', 12)),
  // The colours were worked out by CSS's formulas for HSL.
  ...[
    ['mix(#000, #fff, 0.2)', [51, 51, 51, 1]],
    ['lighten(#f00, 0.3)', [255, 153, 153, 1]],
    ['darken(#f00, 0.2)', [153, 0, 0, 1]],
    ['saturate(#936, 0.5)', [204, 0, 102, 1]],
    ['desaturate(#c06, 0.5)', [153, 51, 102, 1]],
    ['alpha(#f00, 0.25)', [255, 0, 0, 0.25]],
  ].map(([color, channels]) => by(() => channels, { expression: `to_rgba(${color})`, about: String(color).split('(')[0] })),
  by(() => '007', { expression: 'format_as(7, "03d")' }),
  by((_, { sourceLayer }) => sourceLayer ?? null, { expression: 'source_layer()' }),
  { ...BORROWED.hsl, expression: 'hsl(0, 0, .a)' },
  { ...BORROWED.hsla, expression: 'hsla(120, 100, 50, .a)' },
  { ...BORROWED.toHsla, expression: 'to_hsla(to_color(.a))' },
  { ...BORROWED.atInterpolated, expression: 'at_interpolated(.a, [10, 20])' },
  { ...BORROWED.random, expression: 'floor(random(3, 3.9, .a))' },
];

export const utilityDrafts = () =>
  draftsOf('utility', [
    ...OPERATORS,
    ...[...NATIVE, ...EXTENSIONS].map((probe) =>
      named(probe.expression.replace(/^strict\((?=\w)/, '').split('(')[0], probe),
    ),
  ]);
