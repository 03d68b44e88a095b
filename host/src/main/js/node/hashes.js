import { fromBytes, fromHost, toBytes } from "../bytes.js";
import { host } from "../host.js";
import { bytesOf, fromBinary, toBinary } from "./buffer.js";
import { coded, integer } from "./conventions.js";
import { secretOf } from "./keys.js";

/** Java's name for each hash. */
const HASHES = new Map([
  ["md5", "MD5"],
  ["sha1", "SHA-1"],
  ["sha512-256", "SHA-512/256"],
  ...[224, 256, 384, 512].flatMap(
    (bits) =>
      /** @type {[string, string][]} */ ([
        [`sha${bits}`, `SHA-${bits}`],
        [`sha3-${bits}`, `SHA3-${bits}`],
      ]),
  ),
]);
const MAX_KEY_BYTES = 1 << 20;

export const getHashes = () => [...HASHES.keys()];

/** @param {unknown} name */
export function hashOf(name) {
  const found = HASHES.get(String(name).toLowerCase().replace(/^rsa-/, "").replace("sha-", "sha"));
  if (found) return found;
  throw new Error(`Digest method not supported: ${name}. Use one of: ${getHashes().join(", ")}.`);
}

/** Gathers the data that a hash or signature is then computed over. */
export class Gatherer {
  data = "";

  /** @type {(data: unknown, encoding?: string) => this} */
  update(data, encoding) {
    this.data += toBinary(data, encoding);
    return this;
  }

  /** @type {(data: unknown, encoding?: string) => boolean} */
  write(data, encoding) {
    return Boolean(this.update(data, encoding));
  }

  /** @type {(data?: unknown, encoding?: string) => this} */
  end(data = "", encoding = undefined) {
    return this.update(data, encoding);
  }
}

export class Hash extends Gatherer {
  #compute;

  /** @param {(data: string) => string} compute */
  constructor(compute) {
    super();
    this.#compute = compute;
  }

  /** @param {string} [encoding] */
  digest(encoding) {
    return fromBinary(this.#compute(this.data), encoding);
  }

  copy() {
    return Object.assign(new Hash(this.#compute), { data: this.data });
  }
}

/** @param {string} name */
export function createHash(name) {
  const hash = hashOf(name);
  return new Hash((data) => subtle("digest", hash, toBytes(data)));
}

/** @type {(name: string, key: unknown) => Hash} */
export function createHmac(name, key) {
  const [hmac, secret] = [algorithm("HMAC", name), toBytes(secretOf(key))];
  return new Hash((data) => subtle("sign", hmac, secret, toBytes(data)));
}

/**
 * Calls one of the operations behind `crypto.subtle`, and returns its bytes with one in each character.
 * @type {(operation: string, ...values: unknown[]) => string}
 */
const subtle = (operation, ...values) =>
  fromBytes(fromHost(coded("ERR_OUT_OF_RANGE", () => host.subtle(operation, ...values))));

/** @type {(name: string, hash: string, parameters?: object) => string} */
const algorithm = (name, hash, parameters) => JSON.stringify({ name, hash: { name: hashOf(hash) }, ...parameters });

/** @type {(data: any) => string} */
const hex = (data) => /** @type {any} */ (bytesOf(data)).toHex();

/** @type {(password: unknown, salt: unknown, iterations: number, length: number, hash: string) => Uint8Array} */
export function pbkdf2Sync(password, salt, iterations, length, hash) {
  const pbkdf2 = algorithm("PBKDF2", hash, { salt: hex(salt), iterations: integer("iterations", iterations, 1) });
  return fromBinary(subtle("derive", pbkdf2, bytesOf(password), integer("keylen", length, 0)));
}

/** @type {(password: unknown, salt: unknown, length: number, options?: Record<string, number>) => Uint8Array} */
export function scryptSync(password, salt, length, options = {}) {
  const sizes = [
    integer("N", options.N ?? options.cost ?? 16384, 2),
    integer("r", options.r ?? options.blockSize ?? 8, 1),
    integer("p", options.p ?? options.parallelization ?? 1, 1),
    integer("keylen", length, 1, MAX_KEY_BYTES),
  ];
  const derive = () => host.nodeScrypt(toBinary(password), toBinary(salt), ...sizes);
  return fromBinary(coded("ERR_CRYPTO_INVALID_SCRYPT_PARAMS", derive));
}

/** @type {(hash: string, key: unknown, salt: unknown, info: unknown, length: number) => ArrayBuffer} */
export function hkdfSync(hash, key, salt, info, length) {
  const hkdf = algorithm("HKDF", hash, { salt: hex(salt), info: hex(info) });
  return fromBinary(subtle("derive", hkdf, toBytes(secretOf(key)), integer("length", length, 0))).buffer;
}
