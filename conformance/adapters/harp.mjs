// harp.gl's engine, `@here/harp-datasource-protocol`.
import { createRequire } from 'node:module';
import { premultiplied, serve, singleType } from './lib/protocol.mjs';

/** @typedef {import('./lib/protocol.mjs').Json} Json */

const require = createRequire(import.meta.url);
/** @param {string} name */
const load = (name) => require(`@here/harp-datasource-protocol/lib/${name}`);
const { Expr, ExprScope } = load('Expr');
const { ExprEvaluator } = load('ExprEvaluator');
const { MapEnv } = load('Env');
const { ColorUtils } = load('ColorUtils');
const { Pixels } = load('Pixels');
const { RGBA } = load('RGBA');
const stops = load('InterpolatedPropertyDefs');

/** @type {Record<string, string>} */
const GEOMETRY_TYPES = { Point: 'point', LineString: 'line', Polygon: 'polygon' };

// The renderer reads features and the map's dynamic properties in two passes, so that neither
// sees the other's names. One pass keeps them apart this way.
ExprEvaluator.defineOperator('dynamic-properties', {
  isDynamicOperator: () => true,
  call: (/** @type {any} */ context) => context.env.lookup('$dynamicProperties'),
});

/**
 * @param {Json} globals
 * @param {Json} feature
 */
function environment({ zoom, ppi, dynamicProperties }, feature) {
  return new MapEnv({
    ...feature.properties,
    $zoom: zoom,
    $level: zoom,
    $ppi: ppi,
    $id: feature.id,
    $layer: feature.sourceLayer,
    $geometryType: GEOMETRY_TYPES[singleType(feature.geometry?.type) ?? ''],
    $state: new MapEnv(feature.featureState ?? {}),
    $dynamicProperties: new MapEnv(dynamicProperties ?? {}),
  });
}

/**
 * Where a colour is wanted, the renderer takes text and packed integers too.
 * @param {unknown} value
 */
function toColor(value) {
  if (typeof value === 'number') return ColorUtils.getRgbaFromHex(value);
  const color = typeof value === 'string' ? RGBA.parse(value) : value;
  if (!(color instanceof RGBA)) throw new Error(`${JSON.stringify(value)} is not a colour`);
  return color;
}

/**
 * @param {any} value
 * @returns {unknown}
 */
function encode(value) {
  if (value instanceof RGBA) return premultiplied([value.r, value.g, value.b, value.a]);
  if (value instanceof Pixels) return { $pixels: value.value };
  if (value instanceof MapEnv) return value.unmap();
  if (value?.isVector2 || value?.isVector3 || value?.isVector4) return { $vector: value.toArray() };
  return Array.isArray(value) ? value.map(encode) : value;
}

/** @param {import('./lib/protocol.mjs').Case} testCase */
function parse({ expression, role, definitions }) {
  if (role === 'filter' && typeof expression === 'string') return Expr.parse(expression);
  const isStops = stops.isInterpolatedPropertyDefinition(expression);
  const json = isStops ? stops.interpolatedPropertyDefinitionToJsonExpr(expression) : expression;
  return Expr.fromJSON(json, definitions);
}

serve('harp', (testCase) => {
  const parsed = parse(testCase);
  return {
    evaluate(globals, feature) {
      const value = parsed.evaluate(environment(globals, feature), ExprScope.Dynamic);
      if (testCase.role === 'filter') return Boolean(value);
      return encode(testCase.propertySpec?.type === 'color' ? toColor(value) : value);
    },
  };
});
