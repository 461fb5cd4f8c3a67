// A theme on tiles with harp.gl's own `StyleSetEvaluator`.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { VectorTile } from '@mapbox/vector-tile';
import { PbfReader } from 'pbf';

/** @typedef {{rules: any[], definitions: Record<string, unknown>}} Theme The `tilezen` style set of a theme. */

const require = createRequire(import.meta.url);
/** @param {string} name */
const load = (name) => require(`@here/harp-datasource-protocol/lib/${name}`);
const { MapEnv } = load('Env');
const { Expr, ExprScope } = load('Expr');
const { StyleSetEvaluator } = load('StyleSetEvaluator');
const { RGBA } = load('RGBA');
const { ColorUtils } = load('ColorUtils');

// The engine logs each expression that fails.
require('@here/harp-utils').LoggerManager.instance.enableAll(false);

const GEOMETRY_TYPES = [undefined, 'point', 'line', 'polygon'];

/**
 * The engine's own loader needs a browser. This one does as much as the sample themes ask.
 * @param {string} path
 * @returns {Theme}
 */
export function readTheme(path) {
  const theme = JSON.parse(readFileSync(path, 'utf8'));
  const base = theme.extends ? readTheme(join(dirname(path), theme.extends)) : { rules: [], definitions: {} };
  const rules = [...base.rules];
  for (const { extends: id, ...rule } of theme.styles.tilezen ?? []) {
    const position = id === undefined ? rules.length : rules.findIndex((known) => known.id === id);
    rules[position] = { ...rules[position], ...rule };
  }
  return { rules, definitions: { ...base.definitions, ...theme.definitions } };
}

/** @param {Theme} theme */
export function evaluatorOf({ rules, definitions }) {
  return new StyleSetEvaluator({ styleSet: rules, definitions });
}

/**
 * Decodes each feature that a rule may match, and visits each technique that it gets.
 * @param {any} evaluator
 * @param {Uint8Array} bytes
 * @param {number} zoom
 * @param {(technique: any, env: any, sourceLayer: string, index: number) => void} visit
 */
export function applyTheme(evaluator, bytes, zoom, visit) {
  for (const [$layer, source] of Object.entries(new VectorTile(new PbfReader(bytes)).layers)) {
    if (!evaluator.wantsLayer($layer)) continue;
    for (let index = 0; index < source.length; index++) {
      const { properties, type, id } = source.feature(index);
      const env = new MapEnv({ $layer, $geometryType: GEOMETRY_TYPES[type], $id: id, $zoom: zoom, $level: zoom, ...properties });
      for (const technique of evaluator.getMatchingTechniques(env)) visit(technique, env, $layer, index);
    }
  }
}

/**
 * A technique's attribute for one feature; null if it fails.
 * @param {any} attribute
 * @param {any} env
 */
export function valueOf(attribute, env) {
  try {
    return Expr.isExpr(attribute) ? attribute.evaluate(env, ExprScope.Dynamic) : (attribute ?? null);
  } catch {
    return null;
  }
}

/**
 * Red, green, blue and alpha from 0 to 1.
 * @param {any} color Text, a packed integer or a blend.
 * @returns {number[]}
 */
export function channelsOf(color) {
  const unpacked = typeof color === 'number' ? ColorUtils.getRgbaFromHex(color) : color;
  const { r, g, b, a } = typeof color === 'string' ? RGBA.parse(color) : unpacked;
  return [r, g, b, a];
}
