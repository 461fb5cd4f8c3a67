// The engine that shipped the 2017 draft: `src/style-spec/expression` of `mapbox-gl` 0.41.
import { createRequire } from 'node:module';
import { premultiplied, serve, singleType } from './lib/protocol.mjs';

const require = createRequire(import.meta.url);

// The package ships its source with Flow types.
// @ts-expect-error: the package declares no types.
const removeTypes = require('flow-remove-types');
require('pirates').addHook((/** @type {string} */ code) => removeTypes(code).toString(), {
  ignoreNodeModules: false,
  matcher: (/** @type {string} */ file) => /mapbox-gl.src.style-spec/.test(file),
});

const ROOT = 'mapbox-gl/src/style-spec/expression';
const { createExpression } = require(ROOT);
const { Color } = require(`${ROOT}/values`);
const featureFilter = require(`${ROOT}/../feature_filter`);
const Curve = require(`${ROOT}/definitions/curve`);

// The engine's search of its stops never ends for an input that is not ordered.
const evaluateCurve = Curve.prototype.evaluate;
Curve.prototype.evaluate = function (/** @type {unknown} */ context) {
  if (this.labels.length > 1 && Number.isNaN(Number(this.input.evaluate(context)))) {
    throw new Error('the engine never returns from a curve whose input is NaN');
  }
  return evaluateCurve.call(this, context);
};

// The engine premultiplies the colours that it reads from text but not those of `rgba`, and a result
// does not say which kind it is. So this watches, without changing, where a case's colours come from.
/** @type {Set<string>} */
const fromText = new Set();
/** @param {number[]} components */
const isPremultiplied = (components) => components[3] === 1 || fromText.has(String(components));

const { prototype: contextMethods } = require(`${ROOT}/evaluation_context`);
const { parseColor } = contextMethods;
contextMethods.parseColor = function (/** @type {string} */ text) {
  const color = parseColor.call(this, text);
  fromText.add(String(color?.value));
  return color;
};

const blends = require(`${ROOT}/../util/interpolate`);
const blendColors = blends.color;
/** @type {(from: number[], to: number[], share: number) => number[]} */
blends.color = (from, to, share) => {
  const blend = blendColors(from, to, share);
  if (isPremultiplied(from) && isPremultiplied(to)) fromText.add(String(blend));
  return blend;
};

/**
 * @param {unknown[]} expression
 * @returns {import('./lib/protocol.mjs').Program}
 */
function olderFilter(expression) {
  const selects = featureFilter(expression);
  return {
    evaluate(globals, { properties = {}, geometry, id }) {
      const type = ['Point', 'LineString', 'Polygon'].indexOf(singleType(geometry?.type) ?? '') + 1;
      return Boolean(selects(globals, { properties, type, ...(id !== undefined && { id }) }));
    },
  };
}

serve('curve', ({ expression, role, propertySpec }) => {
  fromText.clear();
  if (role === 'filter' && Array.isArray(expression) && !featureFilter.isExpressionFilter(expression)) {
    return olderFilter(expression);
  }
  const spec = { function: 'interpolated', 'property-function': true, ...propertySpec };
  const compiled = createExpression(
    expression?.expression === undefined ? expression : expression.expression,
    role === 'filter' ? { ...spec, type: 'boolean' } : spec,
    // Only a property limits where the zoom may stand.
    role ? 'filter' : 'property',
    { handleErrors: false },
  );
  if (compiled.result === 'error') throw new Error(compiled.errors[0].message);
  return {
    evaluate(globals, { properties = {}, geometry, id }) {
      const feature = { properties, type: geometry?.type, ...(id !== undefined && { id }) };
      const value = compiled.evaluate(globals, feature);
      if (!(value instanceof Color)) return value;
      return isPremultiplied(value.value) ? value.value : premultiplied(value.value);
    },
  };
});
