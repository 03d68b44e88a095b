import { DOMException } from "./encoding.js";

/** @type {(value: any) => any} */
function emptyLike(value) {
  if (Array.isArray(value)) return new Array(value.length);
  if (value instanceof Map) return new Map();
  if (value instanceof Set) return new Set();
  if (value instanceof Date) return new Date(value.getTime());
  if (value instanceof RegExp) return new RegExp(value.source, value.flags);
  if (value instanceof ArrayBuffer) return value.slice(0);
  if (value instanceof DataView) return new DataView(value.buffer.slice(0), value.byteOffset, value.byteLength);
  if (ArrayBuffer.isView(value)) return /** @type {Uint8Array} */ (value).slice();
  if (!(value instanceof Error)) return {};
  const kind = [RangeError, SyntaxError, TypeError].find((known) => known.name === value.name) ?? Error;
  return new kind(value.message, "cause" in value ? { cause: value.cause } : {});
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
  // A long decimal is a Number object, and cannot change.
  if (typeof value !== "object" || value === null || value instanceof Number) return value;
  if (seen.has(value)) return seen.get(value);
  const twin = emptyLike(value);
  seen.set(value, twin);
  if (value instanceof Map) for (const [key, item] of value) twin.set(copy(key, seen), copy(item, seen));
  if (value instanceof Set) for (const item of value) twin.add(copy(item, seen));
  for (const key of ArrayBuffer.isView(value) ? [] : Object.keys(value)) {
    Object.defineProperty(twin, key, {
      value: copy(value[key], seen),
      enumerable: true,
      writable: true,
      configurable: true,
    });
  }
  return twin;
}

/** @type {<T>(value: T) => T} */
export const structuredClone = (value) => copy(value, new Map());
