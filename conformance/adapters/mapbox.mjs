// Mapbox's engine, `@mapbox/mapbox-gl-style-spec`.
import { createRequire } from 'node:module';
import { serve } from './lib/protocol.mjs';
import { compileWith } from './lib/style-spec.mjs';

const mapbox = createRequire(import.meta.url)('@mapbox/mapbox-gl-style-spec');

/** @type {import('./lib/style-spec.mjs').StyleSpec} */
const engine = {
  Color: mapbox.Color,
  createExpression: (expression, spec) => mapbox.expression.createExpression(expression, spec),
  createPropertyExpression: (expression, spec) =>
    mapbox.expression.createPropertyExpression(expression, spec),
  featureFilter: (filter) => mapbox.featureFilter(filter),
  isExpressionFilter: mapbox.expression.isExpressionFilter,
  convertFunction: mapbox.function.convertFunction,
};

serve('mapbox', (testCase) => compileWith(engine, testCase));
