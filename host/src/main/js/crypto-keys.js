// Makes, imports and exports the keys of Web Crypto. A key holds its bytes: raw if it is secret, else as SPKI or PKCS #8.
import { copyOf, fromHost } from "./bytes.js";
import { randomBytes } from "./crypto.js";
import { ALGORITHMS, bytesOf, describe, perform } from "./crypto-algorithms.js";
import { DOMException } from "./encoding.js";
import { mark } from "./mark.js";

/** @typedef {import("./crypto-algorithms.js").Algorithm} Algorithm */
/** @typedef {{ type: string, algorithm: Algorithm, extractable: boolean, usages: string[], bytes: Uint8Array }} Key */
/** @typedef {Record<string, any>} Jwk */

const FORMATS = ["raw", "spki", "pkcs8", "jwk"];
const USAGES = ["encrypt", "decrypt", "sign", "verify", "deriveKey", "deriveBits", "wrapKey", "unwrapKey"];
const PUBLIC_USAGES = ["encrypt", "verify", "wrapKey"];
const MAX_HMAC_BITS = 65536;
const BASE64URL = { alphabet: "base64url", omitPadding: true };

/** @type {ReturnType<typeof mark<Key>>} */
const held = mark();

/** Its properties describe the key. Changing them changes nothing about what the key does. */
export class CryptoKey {
  constructor() {
    throw new TypeError("A CryptoKey comes from crypto.subtle");
  }

  get [Symbol.toStringTag]() {
    return "CryptoKey";
  }
}

/** @type {(key: unknown) => Key} */
export function keyOf(key) {
  const found = held.get(key);
  if (found) return found;
  throw new TypeError("Expected a key from crypto.subtle.importKey or generateKey");
}

/** @type {(key: Key) => CryptoKey} */
function publish(key) {
  const { type, algorithm, extractable, usages } = key;
  if (type !== "public" && usages.length === 0) {
    throw new DOMException(`A ${type} key needs at least one use, such as ["sign"]`, "SyntaxError");
  }
  const shown = { type, extractable, algorithm: { ...algorithm }, usages: [...usages] };
  return held.set(Object.assign(Object.create(CryptoKey.prototype), shown), key);
}

/** @type {(message: string) => DOMException} */
const invalid = (message) => new DOMException(`The key is not valid: ${message}`, "DataError");

/** @type {(text: unknown) => Uint8Array} */
function fromBase64Url(text) {
  try {
    return /** @type {any} */ (Uint8Array).fromBase64(
      /** @type {string} */ (text).replaceAll("-", "+").replaceAll("_", "/"),
    );
  } catch {
    throw invalid("a member of the JWK is missing, or is not Base64");
  }
}

/** @type {(type: string) => (usage: string) => boolean} */
const suits = (type) => (usage) =>
  !["public", "private"].includes(type) || PUBLIC_USAGES.includes(usage) === (type === "public");

/** @type {(given: any, name: string, type: string) => string[]} */
function checkedUsages(given, name, type) {
  if (typeof given !== "object" || !given?.[Symbol.iterator])
    throw new TypeError('A key needs its uses, such as ["verify"]');
  const usages = [...new Set(given)];
  for (const usage of usages) {
    if (!USAGES.includes(usage)) throw new TypeError(`"${usage}" is not a use of a key. Use: ${USAGES.join(", ")}.`);
    if (!ALGORITHMS[name].usages.includes(usage) || !suits(type)(usage)) {
      throw new DOMException(`A ${type} ${name} key cannot ${usage}`, "SyntaxError");
    }
  }
  return usages;
}

/**
 * Returns the `alg` that a JWK has for this algorithm, if there is only one.
 * @type {(algorithm: Algorithm) => string | undefined}
 */
function jwkAlgorithm({ name, hash, length, namedCurve }) {
  const bits = hash?.name.slice("SHA-".length);
  if (name.startsWith("AES-")) return `A${length}${name.slice("AES-".length)}`;
  if (name === "RSA-OAEP") return bits === "1" ? name : `${name}-${bits}`;
  if (name === "ECDSA") return `ES${namedCurve.slice("P-".length).replace("521", "512")}`;
  const prefix = { HMAC: "HS", "RSASSA-PKCS1-v1_5": "RS", "RSA-PSS": "PS" }[name];
  return prefix && prefix + bits;
}

/** @type {(jwk: Jwk, key: Key) => void} */
function checkJwkAllows(jwk, { algorithm, extractable, usages }) {
  const alg = jwkAlgorithm(algorithm);
  const use = ALGORITHMS[algorithm.name].usages.includes("sign") ? "sig" : "enc";
  if (alg && jwk.alg !== undefined && jwk.alg !== alg) throw invalid(`its alg is ${jwk.alg}, not ${alg}`);
  if (usages.length > 0 && jwk.use !== undefined && jwk.use !== use) throw invalid(`its use is ${jwk.use}, not ${use}`);
  if (jwk.key_ops && !usages.every((usage) => jwk.key_ops.includes(usage))) throw invalid("its key_ops lack a use");
  if (jwk.ext === false && extractable) throw invalid("it is not extractable");
}

/** @type {(bytes: Uint8Array, algorithm: Algorithm) => Pick<Key, "type" | "algorithm" | "bytes">} */
function secretKey(bytes, algorithm) {
  const bits = bytes.length * 8;
  const { name, length = bits } = algorithm;
  if (name === "HMAC" && bits === 0) throw new DOMException("An HMAC key cannot be empty", "DataError");
  if (length > bits || length <= bits - 8) throw invalid(`it has ${bits} bits, not ${length}`);
  if (name.startsWith("AES-") && ![128, 192, 256].includes(bits)) throw invalid("AES takes 128, 192 or 256 bits");
  return { type: "secret", bytes, algorithm: ALGORITHMS[name].kty ? { ...algorithm, length } : algorithm };
}

/** @type {(jwk: Jwk, algorithm: Algorithm) => Pick<Key, "type" | "algorithm" | "bytes">} */
function fromJwk(jwk, algorithm) {
  const { kty } = ALGORITHMS[algorithm.name];
  const curve = algorithm.namedCurve ?? algorithm.name;
  if (jwk.kty !== kty) throw invalid(`its type is ${jwk.kty}, not ${kty}`);
  if (kty === "oct") return secretKey(fromBase64Url(jwk.k), algorithm);
  if (kty !== "RSA" && jwk.crv !== curve) throw invalid(`its curve is ${jwk.crv}, not ${curve}`);
  const type = jwk.d === undefined ? "public" : "private";
  const bytes = fromHost(perform(type === "public" ? "to spki" : "to pkcs8", JSON.stringify(jwk)));
  if (kty !== "RSA") return { type, bytes, algorithm };
  const modulus = fromBase64Url(jwk.n);
  const modulusLength = modulus.length * 8 - (Math.clz32(modulus[0]) - 24);
  return { type, bytes, algorithm: { ...algorithm, modulusLength, publicExponent: fromBase64Url(jwk.e) } };
}

/** @type {(format: string, name: string) => void} */
function checkFormat(format, name) {
  if (!FORMATS.includes(format)) throw new TypeError(`A key's format is one of: ${FORMATS.join(", ")}`);
  const { kty = "" } = ALGORITHMS[name];
  const formats = { "": ["raw"], oct: ["raw", "jwk"], RSA: ["spki", "pkcs8", "jwk"] }[kty] ?? FORMATS;
  if (formats.includes(format)) return;
  throw new DOMException(`The format of a key for ${name} is one of: ${formats.join(", ")}`, "NotSupportedError");
}

/** @type {(format: string, data: any, algorithm: Algorithm) => Pick<Key, "type" | "algorithm" | "bytes">} */
function read(format, data, algorithm) {
  const { kty = "oct" } = ALGORITHMS[algorithm.name];
  if (format === "jwk") {
    if (typeof data !== "object" || data === null) throw new TypeError("A JWK is an object");
    return fromJwk(data, algorithm);
  }
  if (kty === "oct") return secretKey(copyOf(bytesOf(data)), algorithm);
  return fromJwk(
    JSON.parse(perform(`from ${format}`, bytesOf(data), algorithm.namedCurve ?? algorithm.name)),
    algorithm,
  );
}

/** @type {(format: string, data: any, algorithm: Algorithm, extractable: unknown, usages: unknown) => CryptoKey} */
export function importKey(format, data, algorithm, extractable, usages) {
  const { name } = algorithm;
  checkFormat(format, name);
  if (extractable && !ALGORITHMS[name].kty)
    throw new DOMException(`A ${name} key cannot be extractable`, "SyntaxError");
  const found = read(format, data, algorithm);
  const key = { ...found, extractable: Boolean(extractable), usages: checkedUsages(usages, name, found.type) };
  if (format === "jwk") checkJwkAllows(data, key);
  return publish(key);
}

/** @type {(key: Key) => Jwk} */
function toJwk({ type, bytes }) {
  if (type === "secret") return { kty: "oct", k: /** @type {any} */ (bytes).toBase64(BASE64URL) };
  return JSON.parse(perform(type === "public" ? "from spki" : "from pkcs8", bytes));
}

/** @type {(format: string, key: Key) => ArrayBuffer | Jwk} */
export function exportKey(format, key) {
  const { type, algorithm } = key;
  checkFormat(format, algorithm.name);
  if (!key.extractable) throw new DOMException("The key is not extractable", "InvalidAccessError");
  if (format === "jwk") {
    const alg = algorithm.name === "ECDSA" ? undefined : jwkAlgorithm(algorithm);
    return { ...toJwk(key), ...(alg && { alg }), key_ops: [...key.usages], ext: true };
  }
  if ((format === "pkcs8") !== (type === "private")) {
    throw new DOMException(`A ${type} key cannot be exported as ${format}`, "InvalidAccessError");
  }
  const isPoint = format === "raw" && type === "public";
  return (isPoint ? fromHost(perform("to raw", JSON.stringify(toJwk(key)))) : copyOf(key.bytes)).buffer;
}

/**
 * Returns the length in bits of a new secret key.
 * @type {(algorithm: Algorithm) => number}
 */
export function secretLength({ name, hash, length }) {
  if (ALGORITHMS[name].kty !== "oct") throw new DOMException(`A ${name} key cannot be derived`, "NotSupportedError");
  if (name !== "HMAC") {
    if ([128, 192, 256].includes(length)) return length;
    throw new DOMException("An AES key has 128, 192 or 256 bits", "OperationError");
  }
  if (length === undefined) return ["SHA-1", "SHA-256"].includes(hash.name) ? 512 : 1024;
  if (length > 0 && length <= MAX_HMAC_BITS) return length;
  throw new DOMException(`A new HMAC key has from 1 to ${MAX_HMAC_BITS} bits`, "OperationError");
}

/** @type {(algorithm: Algorithm, extractable: unknown, given: unknown) => CryptoKey | Record<string, CryptoKey>} */
export function generateKey(algorithm, extractable, given) {
  const usages = checkedUsages(given, algorithm.name, "new");
  if (ALGORITHMS[algorithm.name].kty === "oct") {
    return importKey("raw", randomBytes(Math.ceil(secretLength(algorithm) / 8)), algorithm, extractable, usages);
  }
  const jwk = JSON.parse(perform("from pkcs8", fromHost(perform("generate", describe(algorithm)))));
  return {
    publicKey: importKey("jwk", { ...jwk, d: undefined }, algorithm, true, usages.filter(suits("public"))),
    privateKey: importKey("jwk", jwk, algorithm, extractable, usages.filter(suits("private"))),
  };
}
