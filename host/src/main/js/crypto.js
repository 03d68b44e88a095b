import { DOMException } from "./encoding.js";
import { host } from "./host.js";
import { fromBytes, toBytes } from "./json.js";
import { mark } from "./mark.js";

/** @typedef {ArrayBuffer | ArrayBufferView} Bytes */
/** @typedef {string | { name: string, hash?: Algorithm }} Algorithm */

const HASHES = ["SHA-1", "SHA-256", "SHA-384", "SHA-512"];
const MAX_RANDOM_BYTES = 65536;

/** @type {ReturnType<typeof mark<string>>} */
const secret = mark();

/** @type {(algorithm?: Algorithm) => string} */
const nameOf = (algorithm) => String(typeof algorithm === "object" ? algorithm.name : algorithm).toUpperCase();

/** @param {Algorithm} [algorithm] */
function hashOf(algorithm) {
  const name = nameOf(algorithm);
  if (HASHES.includes(name)) return name;
  throw new DOMException(`The hash ${name} is not available. Use one of: ${HASHES.join(", ")}.`, "NotSupportedError");
}

/** @param {Bytes} data */
function binary(data) {
  if (data instanceof ArrayBuffer || ArrayBuffer.isView(data)) return fromBytes(data);
  throw new TypeError("Expected bytes. Use new TextEncoder().encode(text) for a string.");
}

/** @type {(use: string, algorithm: Algorithm, key: any, data: Bytes) => string} */
function hmac(use, algorithm, key, data) {
  const raw = secret.get(key);
  if (raw === undefined) throw new TypeError("Expected a key from crypto.subtle.importKey");
  if (nameOf(algorithm) !== "HMAC" || !key.usages.includes(use))
    throw new DOMException(`The key was not imported to ${use} with ${nameOf(algorithm)}`, "InvalidAccessError");
  return host.digest(key.algorithm.hash.name, raw, binary(data));
}

const subtle = Object.freeze({
  /** @type {(algorithm: Algorithm, data: Bytes) => Promise<ArrayBufferLike>} */
  digest: async (algorithm, data) => toBytes(host.digest(hashOf(algorithm), null, binary(data))).buffer,

  /** @type {(format: string, data: Bytes, algorithm: { name: string, hash?: Algorithm }, extractable: boolean, usages: string[]) => Promise<object>} */
  async importKey(format, data, algorithm, extractable, usages) {
    if (format !== "raw" || nameOf(algorithm) !== "HMAC")
      throw new DOMException("Only raw HMAC keys can be imported", "NotSupportedError");
    if (!Array.isArray(usages)) throw new TypeError('importKey needs the key\'s uses, such as ["verify"]');
    if (data.byteLength === 0) throw new DOMException("An HMAC key cannot be empty", "DataError");
    const key = {
      type: "secret",
      extractable,
      usages,
      algorithm: { name: "HMAC", hash: { name: hashOf(algorithm.hash) } },
    };
    return secret.set(key, binary(data));
  },

  /** @type {(algorithm: Algorithm, key: object, data: Bytes) => Promise<ArrayBufferLike>} */
  sign: async (algorithm, key, data) => toBytes(hmac("sign", algorithm, key, data)).buffer,

  /**
   * Compares in constant time, so that timing does not reveal where a signature differs.
   * @type {(algorithm: Algorithm, key: object, signature: Bytes, data: Bytes) => Promise<boolean>}
   */
  async verify(algorithm, key, signature, data) {
    const [right, given] = [toBytes(hmac("verify", algorithm, key, data)), toBytes(binary(signature))];
    return right.reduce((differs, byte, i) => differs | (byte ^ given[i]), right.length ^ given.length) === 0;
  },
});

export const crypto = Object.freeze({
  subtle,
  randomUUID: () => host.id("UUID"),
  /** @param {ArrayBufferView} array */
  getRandomValues(array) {
    if (!ArrayBuffer.isView(array) || /Float|DataView/.test(array.constructor.name))
      throw new DOMException("getRandomValues takes an array of integers, such as a Uint8Array", "TypeMismatchError");
    if (array.byteLength > MAX_RANDOM_BYTES)
      throw new DOMException(`getRandomValues fills at most ${MAX_RANDOM_BYTES} bytes`, "QuotaExceededError");
    new Uint8Array(array.buffer, array.byteOffset, array.byteLength).set(toBytes(host.random(array.byteLength)));
    return array;
  },
});
