// MapLibre's engine, `@maplibre/maplibre-gl-style-spec`.
import * as maplibre from '@maplibre/maplibre-gl-style-spec';
import { serve } from './lib/protocol.mjs';
import { compileWith } from './lib/style-spec.mjs';

/** The engine wants to know where an expression stands, for its messages. */
const PLACE = 'expression';

/** @type {import('./lib/style-spec.mjs').StyleSpec} */
const engine = {
  Color: maplibre.Color,
  createExpression: (expression, spec, state) =>
    maplibre.createExpression(expression, PLACE, /** @type {any} */ (spec), state),
  createPropertyExpression: (expression, spec, state) =>
    maplibre.createPropertyExpression(expression, PLACE, /** @type {any} */ (spec), state),
  featureFilter: (filter, state) => maplibre.featureFilter(filter, PLACE, state),
  isExpressionFilter: maplibre.expression.isExpressionFilter,
  convertFunction: (stops, spec) => maplibre.convertFunction(stops, /** @type {any} */ (spec)),
  describe: ({ kind, expression, _styleExpression }) => ({
    type: maplibre.toString((_styleExpression?.expression ?? expression).type),
    ...(kind && {
      isFeatureConstant: kind === 'constant' || kind === 'camera',
      isZoomConstant: kind === 'constant' || kind === 'source',
    }),
  }),
};

serve('maplibre', (testCase) => compileWith(engine, testCase));
