import { host } from "../host.js";
import { fromBinary, toBinary } from "./buffer.js";
import { coded, withCallback } from "./conventions.js";
import { createHash, Gatherer, hashOf } from "./hashes.js";
import { createPrivateKey, createPublicKey, materialOf } from "./keys.js";

export const constants = {
  RSA_PKCS1_PADDING: 1,
  RSA_PKCS1_OAEP_PADDING: 4,
  RSA_PKCS1_PSS_PADDING: 6,
  RSA_PSS_SALTLEN_DIGEST: -1,
  RSA_PSS_SALTLEN_MAX_SIGN: -2,
};

/**
 * Returns the first arguments of Java's functions: the signature's algorithm, the hash, the salt's length and the key's algorithm.
 * @type {(name: string | null, options: any, key: import("./keys.js").Material) => unknown[]}
 */
function schemeOf(name, { padding, saltLength = -2, dsaEncoding }, { algorithm, bits = 0 }) {
  if (algorithm === "Ed25519") return [algorithm, "", 0, algorithm];
  const hash = hashOf(name ?? "sha256");
  if (padding === constants.RSA_PKCS1_PSS_PADDING) {
    const size = createHash(name ?? "sha256").digest().length;
    const longest = Math.ceil((bits - 1) / 8) - size - 2;
    return ["RSASSA-PSS", hash, saltLength >= 0 ? saltLength : saltLength === -1 ? size : longest, algorithm];
  }
  const ecdsa = dsaEncoding === "ieee-p1363" ? "ECDSAinP1363Format" : "ECDSA";
  return [`${hash.replace("SHA-", "SHA")}with${algorithm === "EC" ? ecdsa : "RSA"}`, hash, 0, algorithm];
}

class Signature extends Gatherer {
  #hash;

  /** @param {string | null} hash */
  constructor(hash) {
    super();
    this.#hash = hash;
  }

  /** @type {(key: unknown, encoding?: string) => any} */
  sign(key, encoding) {
    const material = materialOf(createPrivateKey(key));
    const sign = () => host.nodeSign(...schemeOf(this.#hash, key, material), material.pkcs8, this.data);
    return fromBinary(coded("ERR_CRYPTO_OPERATION_FAILED", sign), encoding);
  }

  /** @type {(key: unknown, signature: unknown, encoding?: string) => boolean} */
  verify(key, signature, encoding) {
    const material = materialOf(createPublicKey(key));
    const scheme = schemeOf(this.#hash, key, material);
    const verify = () => host.nodeVerify(...scheme, material.spki, this.data, toBinary(signature, encoding));
    return coded("ERR_CRYPTO_OPERATION_FAILED", verify);
  }
}

/** @param {string | null} hash */
export const createSignature = (hash) => new Signature(hash);

/** @type {(hash: string | null, data: unknown, key: unknown, done?: unknown) => unknown} */
export const sign = (hash, data, key, done) =>
  done ? withCallback(sign)(hash, data, key, done) : new Signature(hash).update(data).sign(key);

/** @type {(hash: string | null, data: unknown, key: unknown, signature: unknown, done?: unknown) => unknown} */
export const verify = (hash, data, key, signature, done) =>
  done
    ? withCallback(verify)(hash, data, key, signature, done)
    : new Signature(hash).update(data).verify(key, signature);
