import { inspect } from "./inspect.js";
import { mark } from "./mark.js";

/** Ties an error to the Java failure that it came from. */
const origin = mark();

/** An error that becomes a response with its status, whether a handler throws or returns it. */
export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {string} message
   * @param {{ field?: string, hint?: string }} details
   */
  constructor(status, message, details) {
    super(message);
    this.name = "ApiError";
    this.status = status;
    this.field = details.field;
    this.hint = details.hint;
  }
}

/**
 * Throws a Java failure into the script as an ApiError.
 * @param {string} json
 * @param {unknown} failure
 */
export function raise(json, failure) {
  const { status, message, ...details } = JSON.parse(json);
  throw origin.set(Object.assign(new ApiError(status, message, details), details), failure);
}

/**
 * Tells Java what was thrown: returns the original Java failure, JSON with a status and message, or null if the value
 * is not an ApiError.
 * @param {unknown} error
 */
export function explain(error) {
  if (!(error instanceof ApiError)) return null;
  return (
    origin.get(error) ??
    JSON.stringify({ status: error.status, message: error.message, field: error.field, hint: error.hint })
  );
}

/** @type {(thrown: unknown) => Error} */
export const asError = (thrown) =>
  thrown instanceof Error ? thrown : new Error(`Threw a value that is not an Error: ${inspect(thrown)}`);
