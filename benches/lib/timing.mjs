// Best times, in milliseconds.

/** @typedef {() => Promise<number>} Timer Runs one more round, and gives the best time so far. */

/** In each round, work is repeated for at least this long. */
export const ROUND_MS = 150;

/**
 * @param {() => number | Promise<number>} round
 * @returns {Timer}
 */
export function bestOf(round) {
  let best = Infinity;
  return async () => (best = Math.min(await round(), best));
}

/**
 * Does `work` until `ms` have passed, and gives its best time.
 * @param {number} ms
 * @param {() => unknown} work
 */
export function fastestWithin(ms, work) {
  let best = Infinity;
  const end = performance.now() + ms;
  do {
    const start = performance.now();
    work();
    best = Math.min(best, performance.now() - start);
  } while (performance.now() < end);
  return best;
}

/**
 * Like `Promise.all` on `items.map(measure)`, but one at a time, so that no measurement disturbs another.
 * @template T, R
 * @param {T[]} items
 * @param {(item: T, index: number) => Promise<R>} measure
 */
export async function inTurn(items, measure) {
  const results = [];
  for (const [index, item] of items.entries()) results.push(await measure(item, index));
  return results;
}
