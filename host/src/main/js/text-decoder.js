import { isBytes, viewOf } from "./bytes.js";
import { fromUtf8, UnicodeDecoder } from "./encoding.js";
import { host } from "./host.js";

/**
 * The web reads some charsets as a superset. For each of Java's names, this has the web's name and the charset that Java uses.
 * @type {Record<string, [encoding: string, charset: string]>}
 */
const SUPERSETS = {
  "iso-8859-1": ["windows-1252", "windows-1252"],
  "us-ascii": ["windows-1252", "windows-1252"],
  "iso-8859-9": ["windows-1254", "windows-1254"],
  "tis-620": ["windows-874", "windows-874"],
  "x-windows-874": ["windows-874", "windows-874"],
  gb2312: ["gbk", "gb18030"],
  gbk: ["gbk", "gb18030"],
  big5: ["big5", "big5-hkscs"],
  "euc-kr": ["euc-kr", "windows-949"],
  shift_jis: ["shift_jis", "windows-31j"],
  "windows-31j": ["shift_jis", "windows-31j"],
};

const UNICODE = /^(utf-?8|unicode.*|x-unicode20utf8|utf-16(le|be)?|ucs-2|csunicode|iso-10646-ucs-2)$/;

/** @typedef {{ encoding: string, decode(bytes: Uint8Array, options: { stream: boolean }): string }} Decoder */

/**
 * Returns one of Java's decoders, for a charset that the engine lacks.
 * @type {(label: string, fatal: boolean) => Decoder}
 */
function legacyDecoder(label, fatal) {
  const name = host.charsetName(label === "macintosh" ? "x-MacRoman" : label);
  if (name === null) throw new RangeError(`The encoding "${label}" is not supported`);
  const [encoding, charset] = SUPERSETS[name] ?? [label === "macintosh" ? label : name, name];
  const handle = host.openDecoder(charset, fatal);
  return {
    encoding,
    decode(bytes, { stream }) {
      const text = host.decodeText(handle, bytes, !stream);
      if (text === null) throw new TypeError(`The bytes are not valid ${encoding}`);
      return text;
    },
  };
}

export class TextDecoder {
  /** @type {Decoder} */
  #decoder;
  #options;
  #streaming = false;

  /**
   * @param {unknown} label
   * @param {{ fatal?: boolean, ignoreBOM?: boolean } | null} [options]
   */
  constructor(label = "utf-8", options = {}) {
    const name = String(label).trim().toLowerCase();
    this.#options = { fatal: Boolean(options?.fatal), ignoreBOM: Boolean(options?.ignoreBOM) };
    this.#decoder = UNICODE.test(name)
      ? new UnicodeDecoder(name, this.#options)
      : legacyDecoder(name, this.#options.fatal);
  }

  get encoding() {
    return this.#decoder.encoding;
  }

  get fatal() {
    return this.#options.fatal;
  }

  get ignoreBOM() {
    return this.#options.ignoreBOM;
  }

  /** @type {(input?: import("./bytes.js").Bytes, options?: { stream?: boolean } | null) => string} */
  decode(input = new Uint8Array(), options = {}) {
    if (!isBytes(input) && !(input instanceof SharedArrayBuffer)) throw new TypeError("decode takes bytes");
    const stream = Boolean(options?.stream);
    const isWhole = !stream && !this.#streaming;
    this.#streaming = stream;
    return isWhole && this.encoding === "utf-8"
      ? fromUtf8(viewOf(input), this.#options)
      : this.#decoder.decode(viewOf(input), { stream });
  }

  get [Symbol.toStringTag]() {
    return "TextDecoder";
  }
}
