import { fromHost, toBytes } from "../bytes.js";
import { host } from "../host.js";
import { fromBinary, toBinary } from "./buffer.js";
import { coded } from "./conventions.js";

/**
 * What Java's NodeKeys says of a key, or a secret's bytes.
 * @typedef {{ algorithm?: string, bits?: number, spki?: string, pkcs8?: string, secret?: string }} Material
 */

/** @type {Record<string, string>} */
const ALGORITHMS = { rsa: "RSA", ec: "EC", ed25519: "Ed25519" };

/** @type {Record<number, string>} */
const CURVES = { 256: "prime256v1", 384: "secp384r1", 521: "secp521r1" };

/** @type {Record<string, string>} */
const PEM_LABELS = { spki: "PUBLIC KEY", pkcs8: "PRIVATE KEY", sec1: "EC PRIVATE KEY" };

/** @type {WeakMap<object, Material>} */
const materials = new WeakMap();

/** @type {(key: object) => Material} */
export const materialOf = (key) => materials.get(key) ?? {};

/** @type {(label: string, der: string) => string} */
const toPem = (label, der) =>
  `-----BEGIN ${label}-----\n${fromBinary(der, "base64").replace(/.{1,64}/g, "$&\n")}-----END ${label}-----\n`;

export class KeyObject {
  /** @param {Material} material */
  constructor(material) {
    const { algorithm, bits = 0, pkcs8, secret } = material;
    materials.set(this, material);
    this.type = algorithm ? (pkcs8 ? "private" : "public") : "secret";
    this.symmetricKeySize = secret?.length;
    this.asymmetricKeyType = algorithm?.toLowerCase();
    this.asymmetricKeyDetails =
      algorithm && { RSA: { modulusLength: bits }, EC: { namedCurve: CURVES[bits] }, Ed25519: {} }[algorithm];
  }

  get [Symbol.toStringTag]() {
    return "KeyObject";
  }

  /** @param {{ type?: string, format?: string, cipher?: string }} [options] */
  export({ type, format, cipher } = {}) {
    const { secret, pkcs8, spki = "" } = materialOf(this);
    const own = pkcs8 ? "pkcs8" : "spki";
    if (secret !== undefined)
      return format === "jwk" ? { kty: "oct", k: fromBinary(secret, "base64url") } : fromBinary(secret);
    if (format === "jwk") return JSON.parse(host.subtle(`from ${own}`, toBytes(pkcs8 ?? spki)));
    if (type !== own || cipher || (format !== "pem" && format !== "der")) {
      throw new TypeError(`This key can be exported only with { type: "${own}", format: "pem" or "der" }, or as a JWK`);
    }
    return format === "pem" ? toPem(PEM_LABELS[own], pkcs8 ?? spki) : fromBinary(pkcs8 ?? spki);
  }
}

/** @type {(key: any) => string} */
export function secretOf(key) {
  const secret = key instanceof KeyObject ? materialOf(key).secret : toBinary(key);
  if (secret === undefined) throw new TypeError(`Expected a secret key, not a ${key.type} one`);
  return secret;
}

/** @type {(given: any, half: "PUBLIC" | "PRIVATE") => Material} */
function read(given, half) {
  const { key, format, type, encoding } = given?.key ? given : /** @type {any} */ ({ key: given });
  if (key instanceof KeyObject && key.type !== "secret") return materialOf(key);
  if (format === "jwk") {
    const form = key.d ? "pkcs8" : "spki";
    const der = fromHost(coded("ERR_CRYPTO_INVALID_JWK", () => host.subtle(`to ${form}`, JSON.stringify(key))));
    return read({ key: der, format: "der", type: form }, half);
  }
  const bytes = toBinary(key, encoding);
  const pem = format === "der" ? toPem(PEM_LABELS[type] ?? `RSA ${half} KEY`, bytes) : bytes;
  return JSON.parse(coded("ERR_OSSL_UNSUPPORTED", () => host.nodeReadKey(pem)));
}

/** @param {unknown} key */
export const createPublicKey = (key) => new KeyObject({ ...read(key, "PUBLIC"), pkcs8: undefined });

/** @param {unknown} key */
export function createPrivateKey(key) {
  const material = read(key, "PRIVATE");
  if (!material.pkcs8) throw new TypeError("Expected a private key, not a public one");
  return new KeyObject(material);
}

/** @type {(key: unknown, encoding?: string) => KeyObject} */
export const createSecretKey = (key, encoding) => new KeyObject({ secret: toBinary(key, encoding) });

/** @type {(type: string, options?: Record<string, any>) => { publicKey: unknown, privateKey: unknown }} */
export function generateKeyPairSync(type, { modulusLength, namedCurve, publicKeyEncoding, privateKeyEncoding } = {}) {
  if (!Object.hasOwn(ALGORITHMS, type)) throw new TypeError(`A key's type must be rsa, ec or ed25519, not ${type}`);
  const size = type === "ec" ? String(namedCurve).replace(/^(?:P-|prime)(\d+)(v1)?$/, "secp$1r1") : modulusLength;
  const material = coded("ERR_INVALID_ARG_VALUE", () => host.nodeGenerateKey(ALGORITHMS[type], size));
  const privateKey = new KeyObject(JSON.parse(material));
  const publicKey = createPublicKey(privateKey);
  return {
    publicKey: publicKeyEncoding ? publicKey.export(publicKeyEncoding) : publicKey,
    privateKey: privateKeyEncoding ? privateKey.export(privateKeyEncoding) : privateKey,
  };
}
