// OpenLayers' own evaluator, `ol/expr/cpu.js`, on the MapLibre operators that it has.
import { expression as maplibre } from '@maplibre/maplibre-gl-style-spec';
import { buildExpression, newEvaluationContext } from 'ol/expr/cpu.js';
import * as ol from 'ol/expr/expression.js';
import { Skipped, premultiplied, serve } from './lib/protocol.mjs';

/** @type {Record<string, number>} */
const TYPES = {
  boolean: ol.BooleanType,
  color: ol.ColorType,
  enum: ol.StringType,
  number: ol.NumberType,
  string: ol.StringType,
  value: ol.AnyType,
};

/** OpenLayers has these names, for other things. */
const FALSE_FRIENDS = /\["(array|var)",/;

/**
 * @param {import('./lib/protocol.mjs').Case} testCase
 * @param {number} type
 */
function build({ expression, role }, type) {
  const isStops = expression?.constructor === Object;
  if (isStops || (role === 'filter' && !maplibre.isExpressionFilter(expression))) {
    throw new Skipped('OpenLayers has no legacy syntax');
  }
  const falseFriend = FALSE_FRIENDS.exec(JSON.stringify(expression));
  if (falseFriend) throw new Skipped(`"${falseFriend[1]}" means something else in OpenLayers`);
  return orSkip(() => buildExpression(expression, type, ol.newParsingContext()));
}

/**
 * Tells what OpenLayers lacks here from what it refuses.
 * @template T
 * @param {() => T} attempt
 */
function orSkip(attempt) {
  try {
    return attempt();
  } catch (error) {
    if (String(error).includes('document is not defined')) {
      throw new Skipped('OpenLayers needs a browser to read this colour');
    }
    const missing = /(?:unknown|unsupported) operator:? (\S+)/i.exec(String(error));
    throw missing ? new Skipped(`OpenLayers does not evaluate "${missing[1]}"`) : error;
  }
}

serve(
  'maplibre',
  (testCase) => {
    const typeName = testCase.role === 'filter' ? 'boolean' : (testCase.propertySpec?.type ?? 'value');
    if (!Object.hasOwn(TYPES, typeName)) throw new Skipped(`OpenLayers has no type ${typeName}`);
    const evaluator = build(testCase, TYPES[typeName]);
    return {
      evaluate(_, { properties = {}, id = null, geometry }) {
        const feature = { properties, featureId: id, geometryType: geometry?.type ?? '' };
        const value = orSkip(() => evaluator({ ...newEvaluationContext(), ...feature }));
        if (testCase.role === 'filter') return Boolean(value);
        if (typeName !== 'color' || !Array.isArray(value)) return value;
        const [r, g, b, a = 1] = value;
        return premultiplied([r / 255, g / 255, b / 255, a]);
      },
    };
  },
  ['type', 'isFeatureConstant', 'isZoomConstant', 'key'],
);
