// MapLibre's and Mapbox's style-spec packages have one ancestor, and are driven alike.
import { Rejected, singleType } from './protocol.mjs';

/**
 * @typedef {import('./protocol.mjs').Json} Json
 * @typedef {import('./protocol.mjs').Case} Case
 * @typedef {import('./protocol.mjs').Program} Program
 *
 * @typedef {object} StyleSpec The calls that differ between the two packages.
 * @property {any} Color
 * @property {(expression: any, spec: Json | undefined, globalState?: Json) => any} createExpression
 * @property {(expression: any, spec: Json, globalState?: Json) => any} createPropertyExpression
 * @property {(filter: any, globalState?: Json) => any} featureFilter
 * @property {(filter: any) => boolean} isExpressionFilter
 * @property {(stops: any, spec: Json) => any} convertFunction
 * @property {(compiled: any) => Json} [describe] What the engine inferred of an expression.
 */

const TILE_EXTENT = 8192;

/** A property that a case does not restrict may read the zoom and the feature, and be blended. */
const UNRESTRICTED = {
  'property-type': 'data-driven',
  expression: { interpolated: true, parameters: ['zoom', 'feature'] },
};

/**
 * GeoJSON coordinates as a renderer holds them: rings of whole points in the tile's own grid.
 * @param {Json} geometry
 * @param {Json} tile
 */
function tileRings({ type, coordinates }, tile) {
  /** @param {number[]} position */
  const project = ([longitude, latitude]) => {
    const mercator = (180 / Math.PI) * Math.log(Math.tan(Math.PI / 4 + (latitude * Math.PI) / 360));
    return {
      x: Math.round((((180 + longitude) / 360) * 2 ** tile.z - tile.x) * TILE_EXTENT),
      y: Math.round((((180 - mercator) / 360) * 2 ** tile.z - tile.y) * TILE_EXTENT),
    };
  };
  /** @type {number[][][]} */
  let rings = coordinates;
  if (type === 'Point') rings = [[coordinates]];
  if (type === 'MultiPoint') rings = coordinates.map((/** @type {number[]} */ point) => [point]);
  if (type === 'LineString') rings = [coordinates];
  if (type === 'MultiPolygon') rings = coordinates.flat();
  return rings.map((ring) => ring.map(project));
}

/**
 * @param {Json} globals
 * @param {Json} feature
 * @param {boolean} reduce Whether multi-geometries take their members' type.
 */
function engineFeature({ canonicalID }, { properties = {}, geometry, id }, reduce) {
  return {
    properties,
    type: reduce ? singleType(geometry?.type) : geometry?.type,
    ...(id !== undefined && { id }),
    ...(canonicalID && geometry?.coordinates && { geometry: tileRings(geometry, canonicalID) }),
  };
}

/**
 * `within` and `distance` know only the three types of a tile.
 * @param {any} expression
 * @returns {boolean}
 */
function readsCoordinates(expression) {
  if (expression === null || typeof expression !== 'object') return false;
  const isCall = expression[0] === 'within' || expression[0] === 'distance';
  return isCall || Object.values(expression).some(readsCoordinates);
}

/** @param {any} parsed */
function accepted(parsed) {
  if (parsed.result === 'error') throw new Rejected(parsed.value);
  return parsed.value;
}

/**
 * @param {StyleSpec} engine
 * @param {Case} testCase
 * @returns {Program}
 */
function compileFilter(engine, { expression, globalState }) {
  const isLegacy = !engine.isExpressionFilter(expression);
  // `featureFilter` throws a sentence; the parser under it also says where the mistake is.
  if (!isLegacy) accepted(engine.createExpression(expression, { type: 'boolean' }, globalState));
  const { filter } = engine.featureFilter(expression, globalState);
  const reduce = isLegacy || readsCoordinates(expression);
  return {
    evaluate: (globals, feature) =>
      filter(globals, engineFeature(globals, feature, reduce), globals.canonicalID),
  };
}

/**
 * @param {StyleSpec} engine
 * @param {Case} testCase
 */
function parse(engine, { expression, role, propertySpec, globalState }) {
  const spec = { ...UNRESTRICTED, ...propertySpec };
  const isStops = expression !== null && typeof expression === 'object' && !Array.isArray(expression);
  const source = isStops ? engine.convertFunction(expression, spec) : expression;
  return role === 'expression'
    ? engine.createExpression(source, propertySpec && spec, globalState)
    : engine.createPropertyExpression(source, spec, globalState);
}

/**
 * @param {StyleSpec} engine
 * @param {Case} testCase
 * @returns {Program}
 */
export function compileWith(engine, testCase) {
  if (testCase.role === 'filter') return compileFilter(engine, testCase);
  const compiled = accepted(parse(engine, testCase));
  const reduce = readsCoordinates(testCase.expression);
  return {
    facts: engine.describe?.(compiled),
    evaluate(globals, feature) {
      const value = compiled.evaluateWithoutErrorHandling(
        globals,
        engineFeature(globals, feature, reduce),
        feature.featureState ?? {},
        globals.canonicalID,
        globals.availableImages ?? [],
      );
      return value instanceof engine.Color ? [value.r, value.g, value.b, value.a] : plain(value);
    },
  };
}

/**
 * Fixtures hold the engine's objects by their public fields; a colour caches other forms of itself.
 * @param {any} value
 * @returns {unknown}
 */
function plain(value) {
  if (value === null || typeof value !== 'object') return value;
  if (Array.isArray(value)) return value.map(plain);
  if (value.constructor?.name === 'Color') return { r: value.r, g: value.g, b: value.b, a: value.a };
  if (value.collator instanceof Intl.Collator) return { sensitivity: value.sensitivity, locale: value.locale };
  // Mapbox's sections of formatted text are older than their alignment.
  const fields = 'fontStack' in value ? { verticalAlign: null, ...value } : value;
  return Object.fromEntries(Object.entries(fields).map(([key, item]) => [key, plain(item)]));
}
