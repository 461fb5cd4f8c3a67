// Features made up from the constants of a style's layer, at random. This shares nothing with `isogloss convert --verify`,
// so that each can catch what the other misses.

/** Values that the constants do not suggest. */
const USUAL = [0, 1, 7, 250, 'text', 'true'];

/**
 * Each key that `value` reads, with the constants that stand in the same calls.
 * @param {unknown} value
 * @param {Map<string, Set<unknown>>} found
 * @returns {string[]} The keys read in `value`.
 */
function collect(value, found) {
  if (!Array.isArray(value)) return [];
  const [operator, ...rest] = value;
  if ((operator === 'get' || operator === 'has') && typeof rest[0] === 'string') {
    if (!found.has(rest[0])) found.set(rest[0], new Set());
    return [rest[0]];
  }
  const keys = rest.map((argument) => collect(argument, found));
  /** @type {Record<string, [string[], unknown[]]>} */
  const deciding = {
    match: [keys[0], rest.filter((_, at) => at % 2 === 1 && at < rest.length - 1)],
    step: [keys[0], rest.filter((_, at) => at % 2 === 0 && at > 0)],
    interpolate: [keys[1], rest.filter((_, at) => at % 2 === 0 && at > 1)],
  };
  const [inputs, constants] = deciding[operator] ?? (/^(==|!=|[<>]=?|in)$/.test(operator) ? [keys.flat(), rest] : [[], []]);
  const plain = constants.filter((_, at) => operator in deciding || keys[at].length === 0).flat(3);
  for (const key of inputs) {
    for (const constant of plain) {
      for (const near of typeof constant === 'number' ? [constant - 1, constant, constant + 0.5] : [constant]) {
        found.get(key)?.add(near);
      }
    }
  }
  return keys.flat();
}

/**
 * @param {any} layer
 * @param {ReturnType<typeof import('./random.mjs').seeded>} random
 * @returns {() => {type: number, id: number, properties: Record<string, unknown>}} Makes one feature, as a tile has it.
 */
export function featureMaker(layer, { below, pick }) {
  /** @type {Map<string, Set<unknown>>} */
  const found = new Map();
  for (const value of [layer.filter, ...Object.values({ ...layer.layout, ...layer.paint })]) collect(value, found);
  const choices = [...found].map(([key, values]) => ({ key, values: values.size > 0 ? [...values] : USUAL }));
  return () => {
    const present = choices.filter(() => below(100) < 85);
    const properties = Object.fromEntries(present.map(({ key, values }) => [key, pick(below(10) === 0 ? USUAL : values)]));
    return { type: 1 + below(3), id: below(100), properties };
  };
}
