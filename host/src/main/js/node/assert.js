import { inspect } from "../inspect.js";
import { deepEqual } from "./deep-equal.js";

class AssertionError extends Error {
  name = "AssertionError";
  code = "ERR_ASSERTION";

  /** @param {{ message?: string, actual?: unknown, expected?: unknown, operator?: string }} details */
  constructor({ message, actual, expected, operator }) {
    super(message ?? `Expected ${operator}: ${inspect(actual, [{}])} and ${inspect(expected, [{}])}`);
    Object.assign(this, { actual, expected, operator });
  }
}

/** @type {(message?: any, details?: object) => never} */
function fail(message, details) {
  throw message instanceof Error
    ? message
    : new AssertionError(details ? { message, ...details } : { message: message ?? "Failed" });
}

/** @type {(value: unknown, message?: unknown) => void} */
function ok(value, message) {
  if (!value) fail(message ?? "The expression evaluated to a falsy value", { actual: value, expected: true });
}

/** @type {(error: any, expected: any) => boolean} */
function matches(error, expected) {
  if (expected instanceof RegExp) return expected.test(String(error));
  if (typeof expected === "function") {
    if (expected.prototype && error instanceof expected) return true;
    return expected !== Error && !(expected.prototype instanceof Error) && expected(error) === true;
  }
  const wanted = expected instanceof Error ? { ...expected, name: expected.name, message: expected.message } : expected;
  return Object.entries(typeof wanted === "object" ? wanted : {}).every(([key, value]) =>
    value instanceof RegExp ? value.test(error?.[key]) : deepEqual(error?.[key], value, true),
  );
}

/** @type {(error: unknown, expected: unknown, message: unknown) => void} */
function checkThrown(error, expected, message) {
  if (!matches(error, expected)) fail(message, { actual: error, expected, operator: "throws" });
}

/** @type {Record<string, (...values: any[]) => any>} */
const members = {
  ok,
  fail: (message) => fail(message),
  throws(work, expected, message) {
    try {
      work();
    } catch (error) {
      return checkThrown(error, expected, message);
    }
    fail(message ?? "Missing expected exception.");
  },
  rejects: async (work, expected, message) =>
    (typeof work === "function" ? work() : work).then(
      () => fail(message ?? "Missing expected rejection."),
      (/** @type {unknown} */ error) => checkThrown(error, expected, message),
    ),
  doesNotThrow: (work) => void work(),
  doesNotReject: async (work) => void (await (typeof work === "function" ? work() : work)),
  ifError(error) {
    if (error !== null && error !== undefined) fail(`ifError got unwanted exception: ${inspect(error)}`);
  },
};

/** @type {[string, string, (actual: any, expected: any) => boolean][]} */
const COMPARISONS = [
  // biome-ignore lint/suspicious/noDoubleEquals: the loose comparison is what was asked for.
  ["equal", "notEqual", (actual, expected) => actual == expected || Object.is(actual, expected)],
  ["strictEqual", "notStrictEqual", Object.is],
  ["deepEqual", "notDeepEqual", (actual, expected) => deepEqual(actual, expected, false)],
  ["deepStrictEqual", "notDeepStrictEqual", (actual, expected) => deepEqual(actual, expected, true)],
  ["match", "doesNotMatch", (actual, expected) => typeof actual === "string" && expected.test(actual)],
];
for (const [positive, negative, holds] of COMPARISONS) {
  for (const operator of [positive, negative]) {
    members[operator] = (actual, expected, message) => {
      if (holds(actual, expected) !== (operator === positive)) fail(message, { actual, expected, operator });
    };
  }
}

const strict = Object.assign(ok.bind(null), members, {
  AssertionError,
  equal: members.strictEqual,
  notEqual: members.notStrictEqual,
  deepEqual: members.deepStrictEqual,
  notDeepEqual: members.notDeepStrictEqual,
});

export default Object.assign(ok.bind(null), members, { AssertionError, strict: Object.assign(strict, { strict }) });
