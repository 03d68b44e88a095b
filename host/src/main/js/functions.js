/**
 * The site's functions that Java may call. Every context loads the same modules, so a key means the same in each.
 * @type {Map<string, (...values: any[]) => any>}
 */
const functions = new Map();

/**
 * Registers a function that Java may call, and returns its key.
 * @param {string} key
 * @param {unknown} value
 */
export function register(key, value) {
  if (typeof value !== "function") throw new TypeError(`${key} must be a function`);
  functions.set(key, /** @type {(...values: any[]) => any} */ (value));
  return key;
}

/** @param {string} key */
export function registered(key) {
  const found = functions.get(key);
  if (!found)
    throw new Error(`${key} is missing in this context: a module must export the same things each time it loads`);
  return found;
}
