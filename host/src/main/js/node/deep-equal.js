/** @param {unknown} value */
export const tagOf = (value) => Object.prototype.toString.call(value).slice(8, -1);

/** @param {object} value */
const keysOf = (value) =>
  Reflect.ownKeys(value).filter((key) => Object.prototype.propertyIsEnumerable.call(value, key));

/**
 * Returns what a value holds apart from its properties.
 * @param {any} value
 */
function contentOf(value) {
  if (value instanceof Error) return `${value.name}: ${value.message}`;
  if (value instanceof RegExp) return String(value);
  if (value instanceof ArrayBuffer) return new Uint8Array(value).join();
  if (Array.isArray(value)) return value.length;
  return /^(Date|Number|String|Boolean|BigInt)$/.test(tagOf(value)) ? value.valueOf() : value.href;
}

/**
 * Compares as Node's `assert.deepStrictEqual` does or, if not `strict`, as its `assert.deepEqual`.
 * @param {any} a
 * @param {any} b
 * @param {boolean} strict
 * @param {unknown[][]} [open] the pairs that are being compared, so that a cycle ends
 * @returns {boolean}
 */
export function deepEqual(a, b, strict, open = []) {
  if (Object.is(a, b)) return true;
  const objects = [a, b].filter((value) => typeof value === "object" && value !== null).length;
  // biome-ignore lint/suspicious/noDoubleEquals: the loose comparison is what was asked for.
  if (objects < 2) return objects === 0 && !strict && a == b;
  if (tagOf(a) !== tagOf(b) || (strict && Object.getPrototypeOf(a) !== Object.getPrototypeOf(b))) return false;
  if (open.some(([left, right]) => left === a && right === b)) return true;

  /** @type {(left: unknown, right: unknown) => boolean} */
  const same = (left, right) => deepEqual(left, right, strict, [...open, [a, b]]);
  if (a instanceof Map || a instanceof Set) {
    const unmatched = [...b];
    const take = (/** @type {unknown} */ item) => {
      const at = unmatched.findIndex((other) => same(item, other));
      return at >= 0 && unmatched.splice(at, 1);
    };
    if (a.size !== b.size || ![...a].every(take)) return false;
  }
  const keys = keysOf(a);
  return (
    Object.is(contentOf(a), contentOf(b)) &&
    keys.length === keysOf(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && same(a[key], b[key]))
  );
}
