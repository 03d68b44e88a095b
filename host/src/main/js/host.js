/**
 * The functions of Java's HostFunctions, filled in when a context starts.
 * @type {Record<string, (...values: any[]) => any>}
 */
export const host = {};

/**
 * The `env:` map of basil.yaml.
 * @type {Record<string, string>}
 */
export const env = {};

/**
 * Refuses an option that is not known, so that a misspelt one is never silently ignored.
 * @template {object} T
 * @param {string} owner
 * @param {T} options
 * @param {string[]} known
 * @returns {T}
 */
export function checked(owner, options, known) {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new TypeError(`${owner}: the options must be an object`);
  }
  for (const key of Object.keys(options)) {
    if (!known.includes(key)) {
      throw new TypeError(`${owner}: unknown option "${key}". Expected one of: ${known.join(", ")}.`);
    }
  }
  return options;
}

/**
 * @param {any} value
 * @returns {value is PromiseLike<any>}
 */
export const isPromise = (value) => typeof value?.then === "function";

/**
 * Marks a promise that Java will wait for, so that the engine does not report its rejection as unhandled.
 * @template T
 * @param {Promise<T>} promise
 */
export function awaited(promise) {
  promise.catch(() => {});
  return promise;
}
