/**
 * Random choices that are the same for the same seed.
 * @param {number} seed
 */
export function seeded(seed) {
  let state = seed;

  /** @param {number} limit */
  function below(limit) {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  }

  /**
   * @template T
   * @param {T[]} items
   */
  const pick = (items) => items[below(items.length)];

  /**
   * @template T
   * @param {number} least
   * @param {number} most
   * @param {() => T} make
   */
  const some = (least, most, make) => Array.from({ length: least + below(most - least + 1) }, make);

  return { below, pick, some };
}
