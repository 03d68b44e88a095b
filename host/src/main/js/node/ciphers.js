import { host } from "../host.js";
import { fromBinary, toBinary } from "./buffer.js";
import { coded } from "./conventions.js";
import { secretOf } from "./keys.js";

const CHACHA = "chacha20-poly1305";

export const getCiphers = () => [
  ...[128, 192, 256].flatMap((bits) => ["cbc", "ctr", "ecb", "gcm"].map((mode) => `aes-${bits}-${mode}`)),
  CHACHA,
];

/** @type {<T>(call: () => T) => T} */
const attempt = (call) => coded("ERR_CRYPTO_OPERATION_FAILED", call);

export class Cipher {
  #settings;
  #padded = true;
  #additionalData = "";
  #tag = "";
  #finished = false;

  /** @type {unknown} */
  #handle;

  /** The output that is not yet a whole character of the encoding that was asked for. */
  #pending = "";

  /**
   * @param {boolean} encrypts
   * @param {string} algorithm
   * @param {unknown} key
   * @param {unknown} iv
   * @param {{ authTagLength?: number }} [options]
   */
  constructor(encrypts, algorithm, key, iv, { authTagLength = 16 } = {}) {
    const name = algorithm.toLowerCase().replace(/^aes(\d+)$/, "aes-$1-cbc");
    if (!getCiphers().includes(name))
      throw new Error(`Unknown cipher ${algorithm}. Use one of: ${getCiphers().join(", ")}.`);
    const [, bits, mode] = name === CHACHA ? ["", "256", CHACHA] : name.split("-");
    this.#settings = { encrypts, mode, key: secretOf(key), iv: toBinary(iv ?? ""), authTagLength };
    if (this.#settings.key.length * 8 !== Number(bits)) throw new RangeError("Invalid key length");
    const ivLength = { cbc: 16, ctr: 16, ecb: 0, [CHACHA]: 12 }[mode] ?? Math.max(1, this.#settings.iv.length);
    if (this.#settings.iv.length !== ivLength) throw new TypeError("Invalid initialization vector");
  }

  /** Java's cipher is opened with the first data, because the padding and additional data are set before that. */
  #open() {
    if (this.#finished) throw new Error("The cipher has finished");
    const { encrypts, mode, key, iv, authTagLength } = this.#settings;
    const padding = this.#padded && /cbc|ecb/.test(mode) ? "PKCS5Padding" : "NoPadding";
    const name = mode === CHACHA ? "ChaCha20-Poly1305" : `AES/${mode.toUpperCase()}/${padding}`;
    this.#handle ??= host.nodeCipher(name, encrypts, key, iv, authTagLength, this.#additionalData);
    return this.#handle;
  }

  /** @type {(bytes: string, encoding?: string) => any} */
  #output(bytes, encoding = "buffer") {
    const all = this.#pending + bytes;
    let end = all.length;
    if (!this.#finished && encoding.startsWith("base64")) end -= end % 3;
    while (!this.#finished && /^utf-?8$/i.test(encoding) && all.charCodeAt(end - 1) >= 0x80) end--;
    this.#pending = all.slice(end);
    return fromBinary(all.slice(0, end), encoding);
  }

  /** @type {(data: unknown, inputEncoding?: string, outputEncoding?: string) => any} */
  update(data, inputEncoding, outputEncoding) {
    const output = attempt(() => host.nodeCipherUpdate(this.#open(), toBinary(data, inputEncoding)));
    return this.#output(output, outputEncoding ?? undefined);
  }

  /** @param {string} [encoding] */
  final(encoding) {
    const { encrypts, mode, authTagLength } = this.#settings;
    const tagLength = mode === "gcm" || mode === CHACHA ? authTagLength : 0;
    if (!encrypts && this.#tag.length !== tagLength) throw new Error(`Expected setAuthTag with ${tagLength} bytes`);
    const output = attempt(() => host.nodeCipherFinal(this.#open(), this.#tag));
    const end = output.length - (encrypts ? tagLength : 0);
    this.#finished = true;
    this.#tag = output.slice(end);
    return this.#output(output.slice(0, end), encoding);
  }

  setAutoPadding(padded = true) {
    if (this.#handle) throw new Error("Call setAutoPadding before update");
    this.#padded = padded;
    return this;
  }

  /** @param {unknown} data */
  setAAD(data) {
    if (this.#handle) throw new Error("Call setAAD before update");
    this.#additionalData += toBinary(data);
    return this;
  }

  /** @type {(tag: unknown, encoding?: string) => this} */
  setAuthTag(tag, encoding) {
    this.#tag = toBinary(tag, encoding);
    return this;
  }

  getAuthTag() {
    if (!this.#finished) throw new Error("Call getAuthTag after final");
    return fromBinary(this.#tag);
  }
}
