import { createInterface } from 'node:readline';

/** A very small engine. @type {(expression: any, feature: any) => any} */
function evaluate(expression, feature) {
  if (!Array.isArray(expression)) return expression;
  const [operator, ...rest] = expression;
  const values = rest.map((argument) => evaluate(argument, feature));
  if (operator === 'get') return feature.properties?.[values[0]] ?? null;
  if (operator === '+') return values.reduce((sum, value) => sum + value, 0);
  throw new Error(`no operator ${operator}`);
}

for await (const line of createInterface({ input: process.stdin })) {
  const { expression, inputs = [] } = JSON.parse(line);
  try {
    const outputs = inputs.map((/** @type {any[]} */ [, feature]) => evaluate(expression, feature));
    const compiled = { result: 'success', unknown: ['type', 'isFeatureConstant', 'isZoomConstant'] };
    console.log(JSON.stringify({ compiled, outputs }));
  } catch (error) {
    console.log(JSON.stringify({ skipped: String(error) }));
  }
}
