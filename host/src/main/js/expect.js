import { inspect } from "./inspect.js";

class AssertionError extends Error {
  name = "AssertionError";
}

/** @type {(value: unknown) => string} */
const show = (value) => inspect(value, [null]);

/** Stands for many values within an expected one. */
class Pattern {
  #matches;

  /**
   * @param {string} description
   * @param {(actual: any) => boolean} matches
   */
  constructor(description, matches) {
    this.any = description;
    this.#matches = matches;
  }

  /** @param {unknown} actual */
  matches(actual) {
    return this.#matches(actual);
  }
}

/** @param {any} collection */
const listed = (collection) => [...collection];

/**
 * Whether two values are deeply equal. With `partly`, an object may have more keys than are expected.
 * @type {(actual: any, expected: any, partly?: boolean) => boolean}
 */
function same(actual, expected, partly = false) {
  if (expected instanceof Pattern) return expected.matches(actual);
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

/** @type {(name: string, actual: unknown, expected: unknown[], wanted: boolean) => string | null} */
function complaint(name, actual, expected, wanted) {
  if (MATCHERS[name](actual, expected[0]) === wanted) return null;
  const claim = [wanted ? [] : "not", name.replace(/[A-Z]/g, " $&").toLowerCase(), expected.map(show)].flat().join(" ");
  return `expected ${show(actual)} ${claim}`;
}

/** @param {(name: string, expected: unknown[], wanted: boolean) => unknown} check */
function matchers(check) {
  const all = (/** @type {boolean} */ wanted) =>
    Object.fromEntries(
      Object.keys(MATCHERS).map((name) => [
        name,
        (/** @type {unknown[]} */ ...expected) => check(name, expected, wanted),
      ]),
    );
  return { ...all(true), not: all(false) };
}

/**
 * Returns matchers for the value or the error that a promise settles with.
 * @type {(promise: unknown, rejects: boolean) => object}
 */
const settled = (promise, rejects) =>
  matchers(async (name, expected, wanted) => {
    // The error is made before the await, while the stack still has the test's line.
    const error = new AssertionError();
    const [outcome] = await Promise.allSettled([typeof promise === "function" ? (async () => promise())() : promise]);
    const value = outcome.status === "rejected" ? outcome.reason : outcome.value;
    const thrower = () => {
      throw value;
    };
    const message =
      rejects === (outcome.status === "rejected")
        ? complaint(name, rejects && name === "toThrow" ? thrower : value, expected, wanted)?.replace(
            show(thrower),
            show(value),
          )
        : `expected the promise to ${rejects ? "reject" : "resolve"}, but it ${rejects ? "gave" : "rejected with"} ${show(value)}`;
    if (message) throw Object.assign(error, { message });
  });

/** @param {unknown} actual */
export const expect = (actual) => ({
  ...matchers((name, expected, wanted) => {
    const message = complaint(name, actual, expected, wanted);
    if (message) throw new AssertionError(message);
  }),
  resolves: settled(actual, false),
  rejects: settled(actual, true),
});

/** @param {Function} type */
expect.any = (type) => {
  if (typeof type !== "function") throw new TypeError("expect.any takes a class, such as String or Date");
  return new Pattern(
    type.name,
    (actual) =>
      actual !== null &&
      actual !== undefined &&
      (type === Object ? typeof actual === "object" : Object(actual) instanceof type),
  );
};

expect.anything = () => new Pattern("value", (actual) => actual !== null && actual !== undefined);
