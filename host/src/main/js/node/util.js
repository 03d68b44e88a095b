// node:util is the package `util`, and what Node has added since.
import { inspect as inspectModern } from "../inspect.js";
import { deepEqual, tagOf } from "./deep-equal.js";
import { library } from "./require.js";

const { TextEncoder, TextDecoder, console, setTimeout } = /** @type {any} */ (globalThis);
const util = library("util/util.js");

/** @typedef {(this: unknown, ...values: any[]) => any} Work */

/** @type {(original: any) => Work} */
function promisify(original) {
  if (typeof original !== "function") throw new TypeError("promisify takes a function");
  if (original === setTimeout) return (delay, value) => new Promise((resolve) => setTimeout(resolve, delay, value));
  if (original[promisify.custom]) return original[promisify.custom];
  return function (...values) {
    return new Promise((resolve, reject) => {
      /** @type {Work} */
      const done = (error, value) => (error ? reject(error) : resolve(value));
      original.call(this, ...values, done);
    });
  };
}
promisify.custom = Symbol.for("nodejs.util.promisify.custom");

/** @type {(original: Work) => Work} */
const callbackify = (original) =>
  function (...values) {
    const done = values.pop();
    original.apply(this, values).then((/** @type {unknown} */ value) => done(null, value), done);
  };

/**
 * The library predates collections and BigInt.
 * @type {(value: any, ...options: unknown[]) => string}
 */
function inspect(value, ...options) {
  if (value?.[inspect.custom]) return String(value[inspect.custom](2, {}, inspect));
  return /^(Map|Set|BigInt|Symbol)$/.test(tagOf(value)) ? inspectModern(value) : util.inspect(value, ...options);
}
inspect.custom = Symbol.for("nodejs.util.inspect.custom");

const TAGS =
  `ArrayBuffer SharedArrayBuffer AsyncFunction DataView Date GeneratorFunction Map Promise RegExp Set WeakMap WeakSet
  Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array Uint32Array Float32Array Float64Array BigInt64Array
  BigUint64Array CryptoKey KeyObject`.split(/\s+/);

/** @type {Record<string, (value: any) => boolean>} */
const types = {
  ...Object.fromEntries(TAGS.map((tag) => [`is${tag}`, (/** @type {unknown} */ value) => tagOf(value) === tag])),
  isNativeError: (value) => value instanceof Error,
  isArrayBufferView: ArrayBuffer.isView,
  isAnyArrayBuffer: (value) => tagOf(value).endsWith("ArrayBuffer"),
  isTypedArray: (value) => ArrayBuffer.isView(value) && !(value instanceof DataView),
  isBoxedPrimitive: (value) =>
    typeof value === "object" && /^(Number|String|Boolean|BigInt|Symbol)$/.test(tagOf(value)),
};

/** @type {(original: Work, message: string) => Work} */
function deprecate(original, message) {
  let warned = false;
  return function (...values) {
    if (!warned) console.warn(message);
    warned = true;
    return new.target ? Reflect.construct(original, values) : original.apply(this, values);
  };
}

export default {
  ...util,
  TextEncoder,
  TextDecoder,
  promisify,
  callbackify,
  deprecate,
  inspect,
  types,
  /** @type {(a: unknown, b: unknown) => boolean} */
  isDeepStrictEqual: (a, b) => deepEqual(a, b, true),
  /** @type {(options: unknown, ...values: unknown[]) => string} */
  formatWithOptions: (_options, ...values) => util.format(...values),
};
