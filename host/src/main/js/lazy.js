import { decode } from "./json.js";
import { mark } from "./mark.js";

/**
 * Java's LazyJson. Called without an argument it returns its text; with one, whether the text contains that string.
 * @typedef {(sought?: string) => string} Result
 */

/** @type {Set<PropertyKey>} */
const WALKS = new Set(["map", "filter", "forEach", "reduce", "find", "flatMap", "some", "every", Symbol.iterator]);

/**
 * The handler of a proxy that parses its JSON on first use. It then removes its own traps, so the proxy behaves exactly
 * like its target.
 */
class Unread {
  /** @param {Result} result */
  constructor(result) {
    this.result = result;
    this.untouched = true;
  }

  /** @param {object} target */
  fill(target) {
    const value = decode(this.result());
    if (Array.isArray(target)) {
      for (let i = 0; i < value.length; i++) target[i] = value[i];
    } else if (Object.hasOwn(value, "__proto__")) {
      Object.defineProperties(target, Object.getOwnPropertyDescriptors(value));
    } else {
      Object.assign(target, value);
    }
    this.untouched = false;
    Object.setPrototypeOf(this, null);
  }

  /**
   * Parses on the first read, except when `await` merely probes for a `then` that the JSON does not contain.
   * @param {any} target
   * @param {PropertyKey} key
   */
  get(target, key) {
    if (key === "then" && !this.result('"then"')) return undefined;
    this.fill(target);
    // These methods never return the array itself, and run much faster on it than through the proxy.
    return Array.isArray(target) && WALKS.has(key) ? target[/** @type {any} */ (key)].bind(target) : target[key];
  }
}

const TRAPS = [
  "set",
  "has",
  "ownKeys",
  "defineProperty",
  "deleteProperty",
  "getOwnPropertyDescriptor",
  "preventExtensions",
];
for (const trap of TRAPS) {
  Object.defineProperty(Unread.prototype, trap, {
    /** @type {(this: Unread, target: object, ...rest: unknown[]) => unknown} */
    value(target, ...rest) {
      this.fill(target);
      return /** @type {any} */ (Reflect)[trap](target, ...rest);
    },
  });
}

/** @type {ReturnType<typeof mark<Unread>>} */
export const stored = mark();

/**
 * Returns rows that behave as an ordinary array or object, but are not parsed until they are read.
 * @param {Result | null} result
 * @param {object} target an empty array or object
 * @returns {any}
 */
export function lazy(result, target) {
  if (result === null) return null;
  const handler = new Unread(result);
  return stored.set(new Proxy(target, /** @type {ProxyHandler<object>} */ (handler)), handler);
}
