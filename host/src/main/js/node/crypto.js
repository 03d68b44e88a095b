import { fromHost, isBytes, viewOf } from "../bytes.js";
import { host } from "../host.js";
import { Buffer } from "./buffer.js";
import { Cipher, getCiphers } from "./ciphers.js";
import { integer, withCallback } from "./conventions.js";
import { createHash, createHmac, getHashes, Hash, hkdfSync, pbkdf2Sync, scryptSync } from "./hashes.js";
import { createPrivateKey, createPublicKey, createSecretKey, generateKeyPairSync, KeyObject } from "./keys.js";
import { privateDecrypt, publicEncrypt } from "./rsa-encryption.js";
import { constants, createSignature, sign, verify } from "./signatures.js";

const webcrypto = /** @type {any} */ (globalThis).crypto;

/** @type {(target: any, offset?: number, size?: number) => any} */
function randomFillSync(target, offset = 0, size = target.byteLength - offset) {
  const bytes = viewOf(target).subarray(offset, offset + size);
  bytes.set(fromHost(host.randomBytes(bytes.length)));
  return target;
}

/** @type {(size: number, done?: unknown) => any} */
const randomBytes = (size, done) =>
  done ? withCallback(randomBytes)(size, done) : randomFillSync(Buffer.alloc(integer("size", size, 0)));

/** @type {(...bounds: any[]) => number | void} */
function randomInt(...bounds) {
  if (typeof bounds.at(-1) === "function") return withCallback(randomInt)(...bounds);
  const [min, max] = bounds.length > 1 ? bounds : [0, bounds[0]];
  const range = integer("max - min", max - min, 1, 2 ** 48 - 1);
  while (true) {
    // A value in the last, partial range is drawn again, since it would favour the low results.
    const value = randomBytes(6).readUIntBE(0, 6);
    if (value < 2 ** 48 - (2 ** 48 % range)) return min + (value % range);
  }
}

/** @type {(a: unknown, b: unknown) => boolean} */
function timingSafeEqual(a, b) {
  if (!isBytes(a) || !isBytes(b)) {
    throw new TypeError("timingSafeEqual takes Buffers or typed arrays");
  }
  const [left, right] = [viewOf(a), viewOf(b)];
  if (left.length !== right.length) {
    const error = new RangeError("Input buffers must have the same byte length");
    throw Object.assign(error, { code: "ERR_CRYPTO_TIMING_SAFE_EQUAL_LENGTH" });
  }
  return left.reduce((differs, byte, i) => differs | (byte ^ right[i]), 0) === 0;
}

/** @type {(encrypts: boolean) => (algorithm: string, key: unknown, iv: unknown, options?: object) => Cipher} */
const cipher = (encrypts) => (algorithm, key, iv, options) => new Cipher(encrypts, algorithm, key, iv, options);

/** @type {(type: string, options: object, done: (error: unknown, ...keys: unknown[]) => void) => void} */
const generateKeyPair = (type, options, done) =>
  withCallback(generateKeyPairSync)(type, options, (/** @type {unknown} */ error, /** @type {any} */ pair) =>
    done(error, pair?.publicKey, pair?.privateKey),
  );

export default {
  webcrypto,
  get subtle() {
    return webcrypto.subtle;
  },
  getRandomValues: (/** @type {unknown} */ array) => webcrypto.getRandomValues(array),
  randomUUID: () => webcrypto.randomUUID(),
  randomBytes,
  randomInt,
  randomFillSync,
  randomFill: withCallback(randomFillSync),
  timingSafeEqual,
  Hash,
  getHashes,
  createHash,
  createHmac,
  /** @type {(name: string, data: unknown, encoding?: string) => unknown} */
  hash: (name, data, encoding = "hex") => createHash(name).update(data).digest(encoding),
  pbkdf2Sync,
  pbkdf2: withCallback(pbkdf2Sync),
  scryptSync,
  scrypt: withCallback(scryptSync),
  hkdfSync,
  hkdf: withCallback(hkdfSync),
  getCiphers,
  createCipheriv: cipher(true),
  createDecipheriv: cipher(false),
  KeyObject,
  createSecretKey,
  createPublicKey,
  createPrivateKey,
  generateKeyPairSync,
  generateKeyPair: Object.assign(generateKeyPair, {
    /** @type {(type: string, options?: object) => Promise<unknown>} */
    [Symbol.for("nodejs.util.promisify.custom")]: async (type, options) => generateKeyPairSync(type, options),
  }),
  constants,
  publicEncrypt,
  privateDecrypt,
  sign,
  verify,
  createSign: createSignature,
  createVerify: createSignature,
};
