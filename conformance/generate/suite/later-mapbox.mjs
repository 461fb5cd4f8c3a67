// Probes of the operators that came after Mapbox's open engine. The rules are model-written from its documentation.
import { FAILS, SQUARE, a, b, binary, supplied, unary } from './drafts.mjs';

/** @typedef {import('./drafts.mjs').Probe} Probe */

/** @type {(x: unknown, most: number) => x is number} */
const isUpTo = (x, most) => typeof x === 'number' && x >= 0 && x <= most;

/** @type {Record<string, number[]>} */
const HSLA = { blue: [240, 100, 50, 1], 'rgba(255, 255, 0, 0.5)': [60, 100, 50, 0.5] };

/** @type {(expression: unknown, name: string, value: unknown) => Probe} */
const echoed = (expression, name, value) => ({ ...supplied(expression, name, value), rule: () => value });

/** @type {(probe: Probe) => Probe} */
const asInMapLibre = (probe) => ({ ...probe, twin: { dialect: 'maplibre', expression: probe.expression } });

/** Our extension of the utility syntax has these too. @type {Record<string, Probe>} */
export const BORROWED = {
  hsl: {
    ...unary(['hsl', 0, 0, a], 50, 100, 101),
    rule: (x) => (isUpTo(x, 100) ? [x / 100, x / 100, x / 100, 1] : FAILS),
  },
  hsla: { ...unary(['hsla', 120, 100, 50, a], 0.5, 1, -1), rule: (x) => (isUpTo(x, 1) ? [0, x, 0, x] : FAILS) },
  toHsla: { ...unary(['to-hsla', ['to-color', a]], ...Object.keys(HSLA)), rule: (x) => HSLA[x] ?? FAILS },
  atInterpolated: {
    ...unary(['at-interpolated', a, ['literal', [10, 20]]], 0.25, 0, 1, -1),
    rule: (x) => (isUpTo(x, 1) ? 10 + 10 * x : FAILS),
  },
  // The generator is not documented, only its bounds.
  random: { ...unary(['floor', ['random', 3, 3.9, a]], 1), about: 'random', rule: () => 3 },
};

/** @type {Probe[]} */
export const LATER_MAPBOX = [
  ...Object.values(BORROWED),
  asInMapLibre(binary(['split', a, b], ['a,b,', ','])),
  asInMapLibre({ expression: ['distance', SQUARE] }),
  echoed(['measure-light', 'brightness'], 'brightness', 0.25),
  echoed(['worldview'], 'worldview', 'JP'),
  echoed(['raster-value'], 'rasterValue', 0.25),
  echoed(['raster-particle-speed'], 'rasterParticleSpeed', 0.25),
  { expression: ['config', 'theme'], fields: { config: { theme: 'dark' } }, rule: () => 'dark' },
  // No case can say that a floor is active.
  { expression: ['is-active-floor', 'lobby'], rule: () => false },
];
