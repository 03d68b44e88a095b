// The text encodings of Buffer, on Java's and the engine's codecs, which are far faster than loops in JavaScript.
import { fromBytes, toBytes } from "../bytes.js";
import { fromUtf8, toUtf8 } from "../encoding.js";
import { host } from "../host.js";

const engine = /** @type {any} */ (globalThis);

/** @typedef {{ encode: (text: string) => Uint8Array, decode: (bytes: any) => string }} Encoding */

/**
 * Node takes both alphabets, skips any other character, and stops at the padding.
 * @param {string} text
 */
function fromBase64(text) {
  const standard = text.replaceAll("-", "+").replaceAll("_", "/");
  const binary = host.atob(standard);
  if (binary !== null) return toBytes(binary);
  const digits = standard.split("=")[0].replace(/[^A-Za-z0-9+/]/g, "");
  return toBytes(host.atob(digits.length % 4 === 1 ? digits.slice(0, -1) : digits));
}

/**
 * Node stops at the first pair that is not hexadecimal.
 * @param {string} text
 */
function fromHex(text) {
  try {
    return engine.Uint8Array.fromHex(text);
  } catch {
    const end = text.search(/[^\da-f]|$/i);
    return engine.Uint8Array.fromHex(text.slice(0, end - (end % 2)));
  }
}

/** @type {Encoding} */
const latin1 = {
  encode: (text) =>
    /[\u0100-\uffff]/.test(text) ? new Uint8Array(text.length).map((_, i) => text.charCodeAt(i)) : toBytes(text),
  decode: fromBytes,
};

/** @type {Encoding} */
const utf16le = {
  encode: (text) => new Uint8Array(new Uint16Array(text.length).map((_, i) => text.charCodeAt(i)).buffer),
  decode(bytes) {
    let text = "";
    for (let i = 0; i + 1 < bytes.length; i += 2) text += String.fromCharCode(bytes[i] | (bytes[i + 1] << 8));
    return text;
  },
};

/** @type {Record<string, Encoding>} */
const ENCODINGS = {
  utf8: { encode: toUtf8, decode: (bytes) => fromUtf8(bytes, { ignoreBOM: true }) },
  base64: { encode: fromBase64, decode: (bytes) => bytes.toBase64() },
  base64url: { encode: fromBase64, decode: (bytes) => bytes.toBase64({ alphabet: "base64url", omitPadding: true }) },
  hex: { encode: fromHex, decode: (bytes) => bytes.toHex() },
  ascii: { encode: latin1.encode, decode: (bytes) => fromBytes(bytes.map((/** @type {number} */ byte) => byte & 127)) },
  latin1,
  binary: latin1,
  utf16le,
  ucs2: utf16le,
};

/** @param {unknown} name */
const keyOf = (name) => String(name).toLowerCase().replace("-", "");

/** @param {unknown} name */
export const isEncoding = (name) => Object.hasOwn(ENCODINGS, keyOf(name));

/** @param {unknown} name */
export function encodingOf(name) {
  if (!name) return ENCODINGS.utf8;
  if (isEncoding(name)) return ENCODINGS[keyOf(name)];
  throw Object.assign(new TypeError(`Unknown encoding: ${name}`), { code: "ERR_UNKNOWN_ENCODING" });
}

/** The interface of the package base64-js. */
export const base64 = { toByteArray: fromBase64, fromByteArray: ENCODINGS.base64.decode };
