import { host } from "../host.js";
import { fromBinary, toBinary } from "./buffer.js";
import { coded } from "./callbacks.js";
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
  return new Hash((data) => host.nodeHash(hash, data));
}

/** @type {(name: string, key: unknown) => Hash} */
export function createHmac(name, key) {
  const [hash, secret] = [hashOf(name), secretOf(key)];
  return new Hash((data) => host.nodeHmac(hash, secret, data));
}

/** @type {(name: string, value: any, min: number, max?: number) => number} */
export function integer(name, value, min, max = 2 ** 31 - 1) {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw Object.assign(new RangeError(`${name} must be an integer from ${min} to ${max}`), { code: "ERR_OUT_OF_RANGE" });
}

/** @type {(password: unknown, salt: unknown, iterations: number, length: number, hash: string) => Uint8Array} */
export function pbkdf2Sync(password, salt, iterations, length, hash) {
  const sizes = [integer("iterations", iterations, 1), integer("keylen", length, 0, MAX_KEY_BYTES)];
  const derive = () => host.nodePbkdf2(hashOf(hash), toBinary(password), toBinary(salt), ...sizes);
  return fromBinary(coded("ERR_OUT_OF_RANGE", derive));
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
export function hkdfSync(name, key, salt, info, length) {
  const hash = hashOf(name);
  const extracted = host.nodeHmac(hash, toBinary(salt), secretOf(key));
  integer("length", length, 0, 255 * extracted.length);
  let output = "";
  for (let i = 1, block = ""; output.length < length; i++) {
    block = host.nodeHmac(hash, extracted, block + toBinary(info) + String.fromCharCode(i));
    output += block;
  }
  return fromBinary(output.slice(0, length)).buffer;
}
