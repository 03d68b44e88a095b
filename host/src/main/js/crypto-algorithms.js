// The algorithms of Web Crypto: what each can do, which parameters it takes, and how Java is asked to run it.
import { copyOf, isBytes, viewOf } from "./bytes.js";
import { DOMException } from "./encoding.js";
import { ApiError } from "./errors.js";
import { host } from "./host.js";

/** @typedef {{ name: string, [parameter: string]: any }} Algorithm */

const HASHES = ["SHA-1", "SHA-256", "SHA-384", "SHA-512"];
const CURVES = ["P-256", "P-384", "P-521"];
const SIGNING = ["sign", "verify"];
const WRAPPING = ["wrapKey", "unwrapKey"];
const ENCRYPTING = ["encrypt", "decrypt", ...WRAPPING];
const DERIVING = ["deriveKey", "deriveBits"];
const RSA = { kty: "RSA", import: ["hash"], generate: ["hash", "modulusLength", "publicExponent"] };
const EC = { kty: "EC", import: ["namedCurve"], generate: ["namedCurve"] };
const AES = { kty: "oct", usages: ENCRYPTING, generate: ["length"] };

/**
 * For each algorithm: its type of JWK, what its keys can do, and the parameters for importing a key, for generating one
 * and for using one. A question mark follows those that are optional.
 * @type {Record<string, { kty?: string, usages: string[], import?: string[], generate?: string[], use?: string[] }>}
 */
export const ALGORITHMS = {
  "RSASSA-PKCS1-v1_5": { ...RSA, usages: SIGNING },
  "RSA-PSS": { ...RSA, usages: SIGNING, use: ["saltLength"] },
  "RSA-OAEP": { ...RSA, usages: ENCRYPTING, use: ["label?"] },
  ECDSA: { ...EC, usages: SIGNING, use: ["hash"] },
  ECDH: { ...EC, usages: DERIVING, use: ["public"] },
  Ed25519: { kty: "OKP", usages: SIGNING, generate: [] },
  X25519: { kty: "OKP", usages: DERIVING, generate: [], use: ["public"] },
  HMAC: { kty: "oct", usages: SIGNING, import: ["hash", "length?"], generate: ["hash", "length?"] },
  "AES-GCM": { ...AES, use: ["iv", "additionalData?", "tagLength?"] },
  "AES-CBC": { ...AES, use: ["iv"] },
  "AES-CTR": { ...AES, use: ["counter", "length"] },
  "AES-KW": { ...AES, usages: WRAPPING },
  PBKDF2: { usages: DERIVING, use: ["hash", "salt", "iterations"] },
  HKDF: { usages: DERIVING, use: ["hash", "salt", "info"] },
};

/** @type {(kind: string, given: any, known: string[]) => string} */
function oneOf(kind, given, known) {
  const name = typeof given === "object" ? given?.name : given;
  if (name === undefined) throw new TypeError(`The ${kind} needs a name`);
  const found = known.find((one) => one.toUpperCase() === String(name).toUpperCase());
  if (found) return found;
  throw new DOMException(`The ${kind} ${name} is not available. Use one of: ${known.join(", ")}.`, "NotSupportedError");
}

/** @param {unknown} given */
export const hashName = (given) => oneOf("hash", given, HASHES);

/** @param {unknown} data */
export function bytesOf(data) {
  if (isBytes(data)) return viewOf(data);
  throw new TypeError("Expected bytes. Use new TextEncoder().encode(text) for a string.");
}

/** @type {(name: string, value: unknown) => unknown} */
function parameter(name, value) {
  if (name === "public") return value;
  if (name === "hash") return { name: hashName(value) };
  if (name === "namedCurve") return oneOf("curve", value, CURVES);
  if (!/length|iterations/i.test(name)) return copyOf(bytesOf(value));
  const number = Math.trunc(Number(value));
  if (number >= 0 && number < 2 ** 32) return number;
  throw new TypeError(`${name} is a whole number, not ${value}`);
}

/**
 * Returns the algorithm with its name spelt as in the standard, and with only the parameters for this purpose.
 * @type {(given: any, purpose: "import" | "generate" | "use", usage?: string) => Algorithm}
 */
export function normalize(given, purpose, usage) {
  const able = Object.keys(ALGORITHMS).filter((name) =>
    usage ? ALGORITHMS[name].usages.includes(usage) : purpose === "import" || ALGORITHMS[name].generate,
  );
  /** @type {Algorithm} */
  const algorithm = { name: oneOf("algorithm", given, able) };
  for (const entry of ALGORITHMS[algorithm.name][purpose] ?? []) {
    const name = entry.replace("?", "");
    const value = typeof given === "object" ? given[name] : undefined;
    if (value !== undefined) algorithm[name] = parameter(name, value);
    else if (name === entry) throw new TypeError(`${algorithm.name} needs the parameter ${name}`);
  }
  return algorithm;
}

/**
 * Returns the JSON that Java's Algorithm reads.
 * @param {Algorithm} algorithm
 */
export const describe = (algorithm) =>
  JSON.stringify(algorithm, (_name, value) =>
    value instanceof Uint8Array ? /** @type {any} */ (value).toHex() : value,
  );

/**
 * Runs an operation of Java's CryptoFunctions. It throws a DataError for a key that is malformed, and else an OperationError.
 * @type {(operation: string, ...values: unknown[]) => any}
 */
export function perform(operation, ...values) {
  try {
    return host.subtle(operation, ...values);
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    throw /^(from|to) /.test(operation)
      ? new DOMException(`The key is not valid: ${error.message}`, "DataError")
      : new DOMException(`Cannot ${operation}: ${error.message}`, "OperationError");
  }
}
