import { DOMException } from "./encoding.js";

const IMMUTABLE = ["Blob", "File", "CryptoKey"];
const ERRORS = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];

/** @type {(value: any, seen: Map<object, object>) => any} */
function emptyLike(value, seen) {
  if (Array.isArray(value)) return new Array(value.length);
  if (value instanceof Map) return new Map();
  if (value instanceof Set) return new Set();
  if (value instanceof Date) return new Date(value.getTime());
  if (value instanceof RegExp) return new RegExp(value.source, value.flags);
  if (value instanceof ArrayBuffer) return value.slice(0);
  if (value instanceof String || value instanceof Boolean) return Object(value.valueOf());
  if (ArrayBuffer.isView(value)) {
    const { constructor: View, buffer, byteOffset, byteLength, length = byteLength } = /** @type {any} */ (value);
    return new View(copy(buffer, seen), byteOffset, length);
  }
  if (!(value instanceof Error)) return {};
  if (value instanceof DOMException) return new DOMException(value.message, value.name);
  const error = new (ERRORS.find((known) => known.name === value.name) ?? Error)(value.message);
  return Object.assign(error, { stack: value.stack });
}

/** @type {(value: object) => string[]} */
function keysOf(value) {
  if (value instanceof Error) return Object.hasOwn(value, "cause") ? ["cause"] : [];
  return ArrayBuffer.isView(value) || value instanceof String ? [] : Object.keys(value);
}

/** @type {(value: any, seen: Map<object, object>) => any} */
function copy(value, seen) {
  if (
    ["function", "symbol"].includes(typeof value) ||
    [Promise, WeakMap, WeakSet].some((kind) => value instanceof kind)
  ) {
    throw new DOMException(
      `A ${typeof value === "object" ? value.constructor.name : typeof value} cannot be cloned`,
      "DataCloneError",
    );
  }
  // A high-precision decimal is an immutable Number object, so it need not be copied.
  if (typeof value !== "object" || value === null || value instanceof Number) return value;
  if (IMMUTABLE.includes(value[Symbol.toStringTag])) return value;
  if (seen.has(value)) return seen.get(value);
  const twin = emptyLike(value, seen);
  seen.set(value, twin);
  if (value instanceof Map) for (const [key, item] of value) twin.set(copy(key, seen), copy(item, seen));
  if (value instanceof Set) for (const item of value) twin.add(copy(item, seen));
  for (const key of keysOf(value)) {
    Object.defineProperty(twin, key, {
      value: copy(value[key], seen),
      enumerable: !(value instanceof Error),
      writable: true,
      configurable: true,
    });
  }
  return twin;
}

/** @type {<T>(value: T, options?: { transfer?: Iterable<unknown> } | null) => T} */
export function structuredClone(value, options) {
  const buffers = [...(options?.transfer ?? [])];
  if (!buffers.every((buffer) => buffer instanceof ArrayBuffer)) {
    throw new DOMException("Only an ArrayBuffer can be transferred", "DataCloneError");
  }
  const twin = copy(value, new Map());
  for (const buffer of buffers) buffer.transfer(0);
  return twin;
}
