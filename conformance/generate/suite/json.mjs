// Probes of the four JSON dialects. Each is answered by the dialect's engine unless it has a rule or a twin.
import { FAILS, SQUARE, a, b, binary, draftsOf, fill, supplied, unary } from './drafts.mjs';
import { LATER_MAPBOX } from './later-mapbox.mjs';

/** @typedef {import('./drafts.mjs').Probe} Probe */

/** @type {(names: string, probe: (name: string) => Probe) => Probe[]} */
const each = (names, probe) => names.split(' ').map(probe);
/** @type {(probe: Probe) => Probe} */
const asColor = (probe) => ({ ...probe, fields: { propertySpec: { type: 'color' } } });

/** @param {string} name */
const ofNumber = (name) => unary([name, a], 0.5, -2.5, 0, 1000);
/** @param {string} name */
const ofColors = (name) => unary([name, ['linear'], a, 0, 'red', 10, '#0af'], 2.5, -1, 10);

const COMPARISONS = each('== != < <= > >=', (name) =>
  binary([name, a, b], [7, 7], [7, 8], ['b', 'a'], ['é', 'é'], [null, null]),
);

const EVERYWHERE = [
  ...each('+ - * / % ^ min max', (name) => binary([name, a, b], [7, 2], [-7.5, 2], [0, 0])),
  ...each('- ln log10 sin cos tan asin acos atan', ofNumber),
  ...each('e pi id geometry-type zoom', (name) => ({ expression: [name] })),
  ...each('typeof to-boolean to-string number', (name) => unary([name, a], 0, 1e21, false, { k: 1 })),
  ...each('string upcase downcase', (name) => unary([name, a], 'Main St', 'İΣ')),
  ...each('boolean !', (name) => unary([name, a], false)),
  ...each('all any', (name) => binary([name, a, b], [true, false], [false, true], [false, false], [true, true])),
  ...each('get has', (name) => ({ expression: [name, 'name'] })),
  ...each('get has', (name) => unary([name, 'é', a], { é: 1 }, { é: null }, {})),
  unary(['to-number', a], 1.5, ' 1e3 ', '0x10', '5 m'),
  unary(['to-number', a, -1], '1.5'),
  unary(['string', a, 'neither'], 'text'),
  unary(['array', 'number', 2, a], [1, 2], [1], [1, 'x']),
  { expression: ['literal', [1, 'é', null, { k: [] }]] },
  unary(['length', a], 'abc', [1, 2]),
  unary(['at', a, ['literal', [10, 20]]], 1, 0, -1, 2),
  unary(['case', a, 'yes', 'no'], false),
  unary(['match', a, 1, 'one', [7, 12], 'more', 'other'], 1, 1.5),
  unary(['match', a, '', 1, ['12', 'Åß😀'], 2, 0], 'x'),
  binary(['coalesce', a, b], [0, 'x'], [null, 'x'], [null, null]),
];

const TYPED = [
  ofNumber('log2'),
  ...each('ln2 properties', (name) => ({ expression: [name] })),
  supplied(['heatmap-density'], 'heatmapDensity', 0.25),
  unary(['object', a], { k: 1 }),
  unary(['let', 'x', a, ['var', 'x']], 1.5),
  unary(['error', a], 'no such road'),
  unary(['rgb', a, 128, 0], 255, 0.5, 256, -1),
  unary(['rgba', 255, 128, 0, a], 0.5, 0, 1, 1.5),
  unary(['to-color', a], 'teal', '#36c', 'hsl(120, 100%, 25%)', '#ff000080', 'rgb(1 2 3)', [255, 0, 0]),
  unary(['to-rgba', ['to-color', a]], '#336699'),
];

const SINCE_THE_DRAFT = [
  ...each('abs ceil floor round sqrt', ofNumber),
  { expression: ['feature-state', 'hover'] },
  binary(['concat', a, b], [1.5, ' m'], [{ k: 1 }, [1, null]]),
  binary(['in', a, b], ['a', 'ba'], ['', ''], [1, [1, 2]], [null, [null]]),
  binary(['slice', b, a], [1, 'abc'], [-1, 'abc'], [1, [1, 2]]),
  unary(['step', a, 'low', 1, 'middle', 10, 'high'], 1, 0.5, 10),
  unary(['interpolate', ['linear'], a, 0, 1, 10, 3], 2.5, -1, 11),
  unary(['interpolate', ['exponential', 2], a, 0, 1, 10, 3], 9, -1, 11),
];

const COLLATOR = ['collator', { locale: 'de', 'diacritic-sensitive': true }];

const STYLE_SPEC = [
  unary(['interpolate', ['cubic-bezier', 0.4, 0, 0.6, 1], a, 0, 0, 10, 1], 2.5),
  asColor(unary(['interpolate', ['linear'], a, 0, 'red', 10, 'transparent'], 5)),
  ...each('interpolate-lab interpolate-hcl', ofColors),
  binary(['index-of', a, b], ['b', 'a😀b'], [2, [1, 2]], ['', '']),
  unary(['format', a, { 'font-scale': 2 }, '!', { 'text-color': 'red' }], 'Main St'),
  {
    expression: ['image', a],
    fields: { inputs: ['bus', 'é', '', 7, null].map((a) => [{ availableImages: ['bus'] }, { properties: { a } }]) },
  },
  unary(['number-format', a, { locale: 'de', 'max-fraction-digits': 1 }], 1234.56, -0.25),
  binary(['==', a, b, COLLATOR], ['ä', 'Ä'], ['ä', 'a']),
  { expression: ['resolved-locale', COLLATOR] },
  unary(['is-supported-script', a], 'Main St', 'شارع'),
  { expression: ['within', SQUARE] },
  supplied(['pitch'], 'pitch', 45),
  supplied(['line-progress'], 'lineProgress', 0.25),
  supplied(['accumulated'], 'accumulated', 3),
  ...[
    ['==', 'a', 7],
    ['!=', 'a', 7],
    ['<', 'a', 8],
    ['in', 'a', 7, ''],
    ['!in', 'a', 7, ''],
    ['none', ['!has', 'a']],
  ].map((filter) => ({ ...unary(filter, 'x', undefined), fields: { role: 'filter' } })),
];

const MAPLIBRE = [
  ...each('interpolate-oklab interpolate-oklch', ofColors),
  unary(['semiliteral', [a, 0]], 1.5),
  binary(['split', a, b], ['a,b,', ','], ['12', '1']),
  binary(['join', a, b], [['a', 'é'], '-'], [[], '-']),
  { expression: ['distance', SQUARE] },
  ...each('theme unset', (name) => ({
    expression: ['global-state', name],
    fields: { globalState: { theme: 'dark' } },
  })),
  supplied(['bearing'], 'bearing', 90),
  supplied(['distance-from-camera'], 'distanceFromCamera', 2),
  supplied(['elevation'], 'elevation', 120),
];

const MAPBOX = [
  supplied(['distance-from-center'], 'distanceFromCenter', 0),
  supplied(['sky-radial-progress'], 'skyRadialProgress', 0.25),
  ...LATER_MAPBOX,
];

const HARP = [
  ofNumber('ln2'),
  binary(['none', a, b], [false, false], [false, true]),
  binary(['!in', a, b], ['a', 'ba'], [1, [1, 2]]),
  ...each('~= ^= $=', (name) => binary([name, a, b], ['123', '1'], ['123', '2'], ['123', '3'])),
  { expression: ['!has', 'name'] },
  ...each('$layer $id $geometryType $zoom $level', (name) => ({ expression: ['get', name] })),
  supplied(['ppi'], 'ppi', 300),
  supplied(['get', 'night', ['dynamic-properties']], 'dynamicProperties', { night: true }),
  unary(['ppi-scale', a, 1.5], 4),
  ...each('world-ppi-scale world-discrete-ppi-scale', (name) => ({ expression: [name, 2, 1.5] })),
  { ...unary(['*', ['ref', 'width'], a], 2), fields: { definitions: { width: { value: 3 } } } },
  unary(
    [
      'lookup',
      [
        'literal',
        [
          { keys: { k: 7 }, attributes: 'seven' },
          { keys: { k: '' }, attributes: 'empty' },
        ],
      ],
      'k',
      a,
    ],
    1,
  ),
  unary(['clamp', a, 1, 3], 2, 0),
  unary(['make-array', a, 'x'], 1),
  unary(['make-vector', a, 2], 1),
  ...[2, 3, 4].flatMap((size) => {
    const items = [1, 2, 3, 4].slice(0, size);
    return [unary([`vector${size}`, a, ['make-vector', ...items]], items), unary([`to-vector${size}`, a], items, [1])];
  }),
  ...each('discrete cubic', (kind) => unary(['interpolate', [kind], a, 0, 0, 5, 8, 10, 2], 2.5, -1, 11)),
  unary(['interpolate', ['linear'], a, 0, '2px', 10, '4px'], 5),
  asColor(unary(['rgb', a, 128, 0], 255, 300, -1)),
  asColor(unary(['rgba', a, 128, 0, 1], 255, 300, -1)),
  {
    ...unary(['hsl', a, 100, 50], 120, 480),
    fields: { propertySpec: { type: 'color' }, tolerance: { absolute: 0.004 } },
  },
  unary(['alpha', a], '#ff0000', '#00000033'),
  ...["a == 7 || a ^= 'Å'", "!has(a) || a in ['12', 'x']", 'length(a) > 1 && a != 7'].map((condition) => ({
    ...unary(condition, 'x', undefined),
    fields: { role: 'filter' },
  })),
];

/** @type {(name: string, result: (x: number) => number) => Probe} */
const rounding = (name, result) => ({ ...ofNumber(name), rule: (x) => (typeof x === 'number' ? result(x) : FAILS) });
const [p, q] = [a, b].map((hole) => ['boolean', hole]);

const CURVE = [
  unary(['curve', ['linear'], a, 0, 1, 10, 3], 2.5, -1, 11),
  unary(['curve', ['exponential', 2], a, 0, 1, 10, 3], 9),
  unary(['curve', ['cubic-bezier', 0.4, 0, 0.6, 1], a, 0, 0, 10, 1], 2.5),
  unary(['curve', ['step'], a, 'low', 1, 'middle', 10, 'high'], 1, 0.5, 10),
  binary(['concat', ['string', a], ['string', b]], ['a', 'b']),
  binary(['<', ['string', a], ['string', b]], ['a', 'b'], ['é', 'z']),
  { expression: ['==', a, 7] },
  // The draft has these, and its engine does not.
  ...Object.entries({ '&&': 'all', '||': 'any' }).map(([name, shipped]) => ({
    ...binary([name, p, q], [true, false], [false, true], [false, false], [true, true]),
    twin: { dialect: 'curve', expression: [shipped, p, q] },
  })),
  {
    ...unary(['color', ['string', a]], 'teal', '#36c'),
    twin: { dialect: 'curve', expression: ['to-color', ['string', a]] },
  },
  {
    ...unary(['contains', ['string', a], ['literal', ['', 'Åß😀']]], 'x'),
    rule: (/** @type {unknown} */ x) => (typeof x === 'string' ? ['', 'Åß😀'].includes(x) : FAILS),
  },
  rounding('abs', Math.abs),
  rounding('ceil', Math.ceil),
  rounding('floor', Math.floor),
  rounding('round', (x) => Math.sign(x) * Math.round(Math.abs(x))),
];

/** The draft's engine wants to be told the types of these operators' arguments. */
const STATED = '== != < <= > >= - length get has all any'.split(' ');

/** @type {(probe: Probe) => Probe} */
function withStatedTypes(probe) {
  const { expression, samples } = probe;
  if (!samples || !STATED.includes(expression[0])) return probe;
  const stated = samples[0].reduce(
    (outer, value, place) => fill(outer, [a, b][place], [typeof value, [a, b][place]]),
    expression,
  );
  return { ...probe, expression: stated };
}

const SHARED = [...EVERYWHERE, ...COMPARISONS];

/** @type {Record<string, Probe[]>} */
const PROBES = {
  maplibre: [...SHARED, ...TYPED, ...SINCE_THE_DRAFT, ...STYLE_SPEC, ...MAPLIBRE],
  mapbox: [...SHARED, ...TYPED, ...SINCE_THE_DRAFT, ...STYLE_SPEC, ...MAPBOX],
  harp: [...SHARED, ...SINCE_THE_DRAFT, ...HARP],
  curve: [...[...SHARED, ...TYPED].map(withStatedTypes), ...CURVE],
};

/** @param {Probe} probe */
const subject = ({ expression, fields }) => (fields?.role === 'filter' ? 'filter' : expression[0]);

/** @param {string} dialect */
export const jsonDrafts = (dialect) =>
  draftsOf(
    dialect,
    PROBES[dialect].map((probe) => [subject(probe), probe]),
  );
