// MapLibre's and Mapbox's packages behind one face, for the scripts that hold whole styles to them.
import { createRequire } from 'node:module';
import * as maplibre from '@maplibre/maplibre-gl-style-spec';

/**
 * @typedef {object} Engine
 * @property {any} latest The table of a style's keys.
 * @property {(layers: any[]) => any[]} derefLayers
 * @property {(value: unknown) => boolean} isExpression
 * @property {(value: any, name: string, spec: any, state?: any) => any} property
 * @property {(filter: any, state?: any) => {filter: any, needGeometry: boolean}} filter
 */

/** @type {Record<string, () => Engine>} */
const ENGINES = {
  maplibre: () => ({
    latest: maplibre.latest,
    derefLayers: maplibre.derefLayers,
    isExpression: maplibre.isExpression,
    property: maplibre.normalizePropertyExpression,
    filter: (filter, state) => maplibre.featureFilter(filter, 'filter', state),
  }),
  mapbox: () => {
    const mapbox = createRequire(import.meta.url)('@mapbox/mapbox-gl-style-spec');
    return {
      latest: mapbox.latest,
      derefLayers: mapbox.derefLayers,
      isExpression: mapbox.expression.isExpression,
      property: (value, _name, spec) => mapbox.expression.normalizePropertyExpression(value, spec),
      filter: (filter) => mapbox.featureFilter(filter),
    };
  },
};

/** @param {string} dialect */
export function engineOf(dialect) {
  if (!(dialect in ENGINES)) throw new Error(`the dialect must be ${Object.keys(ENGINES).join(' or ')}`);
  return ENGINES[dialect]();
}

/**
 * Whether a value is a colour of either package.
 * @param {any} value
 */
export const isColor = (value) => typeof value?.a === 'number';
