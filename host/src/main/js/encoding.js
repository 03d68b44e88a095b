import { fromBytes, toBytes } from "./json.js";

const engine = /** @type {any} */ (globalThis);
const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/** @type {(text: string) => Uint8Array} */
export const toUtf8 = (text) => new engine.TextEncoder().encode(text);

/** @type {(bytes: Uint8Array, options?: { ignoreBOM: boolean }) => string} */
export const fromUtf8 = (bytes, options) => new engine.TextDecoder("utf-8", options).decode(bytes);

/** The error that web APIs throw. Its `name` says what went wrong. */
export class DOMException extends Error {
  constructor(message = "", name = "Error") {
    super(message);
    this.name = name;
  }
}

/** @param {unknown} binary */
export function btoa(binary) {
  const text = String(binary);
  if (/[\u0100-\uffff]/.test(text))
    throw new DOMException("btoa takes only Latin-1 text; encode it first", "InvalidCharacterError");
  const bytes = toBytes(text);
  let encoded = "";
  for (let i = 0; i < bytes.length; i += 3) {
    const bits = (bytes[i] << 16) | (bytes[i + 1] << 8) | bytes[i + 2];
    for (let k = 0; k < 4; k++) encoded += i + k > bytes.length ? "=" : ALPHABET[(bits >> (18 - 6 * k)) & 63];
  }
  return encoded;
}

/** @param {unknown} encoded */
export function atob(encoded) {
  const padded = String(encoded).replace(/[ \t\n\f\r]/g, "");
  const text = padded.length % 4 === 0 ? padded.replace(/==?$/, "") : padded;
  if (text.length % 4 === 1 || /[^A-Za-z0-9+/]/.test(text))
    throw new DOMException("The text is not valid Base64", "InvalidCharacterError");
  const bytes = new Uint8Array((text.length * 3) >> 2);
  for (let i = 0, bits = 0; i < text.length; i++) {
    bits = (bits << 6) | ALPHABET.indexOf(text[i]);
    if (i % 4 > 0) bytes[(i * 3 - 1) >> 2] = bits >> (6 - 2 * (i % 4));
  }
  return fromBytes(bytes);
}
