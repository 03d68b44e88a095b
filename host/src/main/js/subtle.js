import { copyOf, fromHost } from "./bytes.js";
import { ALGORITHMS, bytesOf, describe, hashName, normalize, perform } from "./crypto-algorithms.js";
import { exportKey, generateKey, importKey, keyOf, secretLength } from "./crypto-keys.js";
import { DOMException, fromUtf8, toUtf8 } from "./encoding.js";

/** @typedef {import("./crypto-algorithms.js").Algorithm} Algorithm */
/** @typedef {import("./crypto-keys.js").Key} Key */

/**
 * Checks that the key may be used so, and returns it with the parameters of both the key and the operation.
 * @type {(usage: string, given: unknown, cryptoKey: unknown) => [Algorithm, Key]}
 */
function authorize(usage, given, cryptoKey) {
  const key = keyOf(cryptoKey);
  const algorithm = normalize(given, "use", usage);
  if (algorithm.name !== key.algorithm.name || !key.usages.includes(usage)) {
    throw new DOMException(`The key was not imported to ${usage} with ${algorithm.name}`, "InvalidAccessError");
  }
  return [{ ...key.algorithm, ...algorithm }, key];
}

/** @type {(operation: string, use: [Algorithm, Key], data: unknown) => ArrayBuffer} */
const apply = (operation, [algorithm, key], data) =>
  fromHost(perform(operation, describe(algorithm), key.bytes, bytesOf(data))).buffer;

/** @type {(use: [Algorithm, Key], length?: number | null) => ArrayBuffer} */
function agree([{ public: given, ...algorithm }, key], length) {
  const other = keyOf(given);
  if (other.type !== "public" || describe(other.algorithm) !== describe(key.algorithm)) {
    throw new DOMException("The other key must be a public key of the same algorithm and curve", "InvalidAccessError");
  }
  const secret = fromHost(perform("agree", describe(algorithm), key.bytes, other.bytes));
  const bits = length ?? secret.length * 8;
  if (!(bits >= 0 && bits <= secret.length * 8)) {
    throw new DOMException(`At most ${secret.length * 8} bits can be derived`, "OperationError");
  }
  const kept = copyOf(secret.subarray(0, Math.ceil(bits / 8)));
  if (bits % 8 > 0) kept[kept.length - 1] &= 0xff00 >> (bits % 8);
  return kept.buffer;
}

/** @type {(use: [Algorithm, Key], length?: number | null) => ArrayBuffer} */
function derive([algorithm, key], length) {
  if (key.type !== "secret") return agree([algorithm, key], length);
  if (typeof length !== "number" || length % 8 !== 0 || length < 0 || length >= 2 ** 32) {
    throw new DOMException("The length is a number of bits, and a multiple of 8", "OperationError");
  }
  return fromHost(perform("derive", describe(algorithm), key.bytes, length / 8)).buffer;
}

/** @param {ArrayBuffer} bytes */
function parseJwk(bytes) {
  try {
    return JSON.parse(fromUtf8(new Uint8Array(bytes)));
  } catch {
    throw new DOMException("The wrapped key is not a JWK", "DataError");
  }
}

/** Each operation runs to its end in Java before its promise is returned. */
export class SubtleCrypto {
  /** @type {(hash: unknown, data: unknown) => Promise<ArrayBuffer>} */
  async digest(hash, data) {
    return fromHost(perform("digest", hashName(hash), bytesOf(data))).buffer;
  }

  /** @type {(algorithm: unknown, extractable: boolean, usages: unknown) => Promise<object>} */
  async generateKey(algorithm, extractable, usages) {
    return generateKey(normalize(algorithm, "generate"), extractable, usages);
  }

  /** @type {(format: string, data: unknown, algorithm: unknown, extractable: boolean, usages: unknown) => Promise<object>} */
  async importKey(format, data, algorithm, extractable, usages) {
    return importKey(format, data, normalize(algorithm, "import"), extractable, usages);
  }

  /** @type {(format: string, key: unknown) => Promise<object>} */
  async exportKey(format, key) {
    return exportKey(format, keyOf(key));
  }

  /** @type {(algorithm: unknown, key: unknown, data: unknown) => Promise<ArrayBuffer>} */
  async sign(algorithm, key, data) {
    return apply("sign", authorize("sign", algorithm, key), data);
  }

  /** @type {(algorithm: unknown, key: unknown, signature: unknown, data: unknown) => Promise<boolean>} */
  async verify(algorithm, key, signature, data) {
    const [parameters, { bytes }] = authorize("verify", algorithm, key);
    return perform("verify", describe(parameters), bytes, bytesOf(signature), bytesOf(data));
  }

  /** @type {(algorithm: unknown, key: unknown, data: unknown) => Promise<ArrayBuffer>} */
  async encrypt(algorithm, key, data) {
    return apply("encrypt", authorize("encrypt", algorithm, key), data);
  }

  /** @type {(algorithm: unknown, key: unknown, data: unknown) => Promise<ArrayBuffer>} */
  async decrypt(algorithm, key, data) {
    return apply("decrypt", authorize("decrypt", algorithm, key), data);
  }

  /** @type {(algorithm: unknown, key: unknown, length?: number | null) => Promise<ArrayBuffer>} */
  async deriveBits(algorithm, key, length) {
    return derive(authorize("deriveBits", algorithm, key), length);
  }

  /** @type {(algorithm: unknown, key: unknown, wanted: unknown, extractable: boolean, usages: unknown) => Promise<object>} */
  async deriveKey(algorithm, key, wanted, extractable, usages) {
    const imported = normalize(wanted, "import");
    const length = ALGORITHMS[imported.name].kty ? secretLength(normalize(wanted, "generate")) : null;
    return importKey("raw", derive(authorize("deriveKey", algorithm, key), length), imported, extractable, usages);
  }

  /** @type {(format: string, key: unknown, wrappingKey: unknown, algorithm: unknown) => Promise<ArrayBuffer>} */
  async wrapKey(format, key, wrappingKey, algorithm) {
    const use = authorize("wrapKey", algorithm, wrappingKey);
    const exported = exportKey(format, keyOf(key));
    if (format !== "jwk") return apply("encrypt", use, exported);
    // AES-KW takes a multiple of 8 bytes, and spaces after JSON do not change it.
    const json = JSON.stringify(exported);
    return apply("encrypt", use, toUtf8(use[0].name === "AES-KW" ? json.padEnd(Math.ceil(json.length / 8) * 8) : json));
  }

  /** @type {(format: string, wrapped: unknown, unwrappingKey: unknown, algorithm: unknown, wanted: unknown, extractable: boolean, usages: unknown) => Promise<object>} */
  async unwrapKey(format, wrapped, unwrappingKey, algorithm, wanted, extractable, usages) {
    const bytes = apply("decrypt", authorize("unwrapKey", algorithm, unwrappingKey), wrapped);
    return importKey(
      format,
      format === "jwk" ? parseJwk(bytes) : bytes,
      normalize(wanted, "import"),
      extractable,
      usages,
    );
  }

  get [Symbol.toStringTag]() {
    return "SubtleCrypto";
  }
}

export const subtle = new SubtleCrypto();
