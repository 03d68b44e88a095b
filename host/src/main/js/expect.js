import { inspect } from "./inspect.js";

class AssertionError extends Error {
  name = "AssertionError";
}

/** @type {(value: unknown) => string} */
const show = (value) => inspect(value, [null]);

/** @param {any} collection */
const listed = (collection) => [...collection];

/**
 * Whether two values are deeply equal. With `partly`, an object may have more keys than are expected.
 * @type {(actual: any, expected: any, partly?: boolean) => boolean}
 */
function same(actual, expected, partly = false) {
  if ([actual, expected].some((value) => typeof value !== "object" || value === null))
    return Object.is(actual, expected) || actual === expected;
  if (Array.isArray(actual) !== Array.isArray(expected)) return false;
  if (Array.isArray(actual) && actual.length !== expected.length) return false;
  const kind = [Date, Error, Number, RegExp, Map, Set].find((one) => actual instanceof one || expected instanceof one);
  if (kind && !(partly && expected.constructor === Object)) {
    if (!(actual instanceof kind && expected instanceof kind)) return false;
    return kind === Map || kind === Set ? same(listed(actual), listed(expected)) : show(actual) === show(expected);
  }
  const keys = Object.keys(partly && !Array.isArray(expected) ? expected : { ...actual, ...expected });
  return keys.every((key) => same(actual[key], expected[key], partly));
}

/** @type {(work: () => unknown, kind?: string | RegExp | Function) => boolean} */
function throws(work, kind = "") {
  if (typeof work !== "function") throw new TypeError("toThrow needs a function to call: expect(() => ...).toThrow()");
  try {
    work();
    return false;
  } catch (error) {
    return typeof kind === "function" ? error instanceof kind : matches(String(error), kind);
  }
}

/** @type {(actual: string, text: string | RegExp) => boolean} */
const matches = (actual, text) => (text instanceof RegExp ? text.test(actual) : actual.includes(text));

/** @type {Record<string, (actual: any, expected?: any) => boolean>} */
const MATCHERS = {
  toBe: Object.is,
  toEqual: (actual, expected) => same(actual, expected),
  toMatchObject: (actual, expected) => same(actual, expected, true),
  toMatch: matches,
  toContain: (actual, item) => actual.includes(item),
  toHaveLength: (actual, length) => actual?.length === length,
  toBeNull: (actual) => actual === null,
  toBeDefined: (actual) => actual !== undefined,
  toBeUndefined: (actual) => actual === undefined,
  toBeTruthy: (actual) => Boolean(actual),
  toBeFalsy: (actual) => !actual,
  toBeGreaterThan: (actual, bound) => actual > bound,
  toBeLessThan: (actual, bound) => actual < bound,
  toBeGreaterThanOrEqual: (actual, bound) => actual >= bound,
  toBeLessThanOrEqual: (actual, bound) => actual <= bound,
  toThrow: throws,
};

/** @type {(actual: unknown, wanted: boolean) => Record<string, (...expected: unknown[]) => void>} */
const checks = (actual, wanted) =>
  Object.fromEntries(
    Object.entries(MATCHERS).map(([name, holds]) => [
      name,
      (/** @type {unknown[]} */ ...expected) => {
        if (holds(actual, expected[0]) === wanted) return;
        const claim = [wanted ? [] : "not", name.replace(/[A-Z]/g, " $&").toLowerCase(), expected.map(show)]
          .flat()
          .join(" ");
        throw new AssertionError(`expected ${show(actual)} ${claim}`);
      },
    ]),
  );

/** @param {unknown} actual */
export const expect = (actual) => ({ ...checks(actual, true), not: checks(actual, false) });
