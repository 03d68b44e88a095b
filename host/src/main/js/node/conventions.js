// Node's conventions for callbacks, error codes and numeric arguments.
import { ApiError } from "../errors.js";

/**
 * Returns the form of a synchronous function that takes a callback as its last argument.
 * @type {(work: (...values: any[]) => unknown) => (...values: any[]) => void}
 */
export const withCallback =
  (work) =>
  (...values) => {
    const done = values.pop();
    if (typeof done !== "function") throw new TypeError("The last argument must be a callback");
    new Promise((resolve) => resolve(work(...values))).then((result) => done(null, result), done);
  };

/**
 * Calls Java, and throws its failure as a plain error with one of Node's codes.
 * @type {<T>(code: string, call: () => T) => T}
 */
export function coded(code, call) {
  try {
    return call();
  } catch (error) {
    throw error instanceof ApiError ? Object.assign(new Error(error.message), { code }) : error;
  }
}

/** @type {(name: string, value: any, min: number, max?: number) => number} */
export function integer(name, value, min, max = 2 ** 31 - 1) {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw Object.assign(new RangeError(`${name} must be an integer from ${min} to ${max}`), { code: "ERR_OUT_OF_RANGE" });
}
