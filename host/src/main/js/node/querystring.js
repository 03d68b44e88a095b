import { library } from "./require.js";

const { parse, stringify } = library("querystring-es3/index.js");

/** @param {string} text */
function decode(text) {
  const { URLSearchParams } = /** @type {any} */ (globalThis);
  return new URLSearchParams(`=${text.replace(/[+&]/g, encodeURIComponent)}`).get("");
}

/**
 * The library throws on a malformed escape, which Node keeps as it is.
 * @type {(text: unknown, ...options: unknown[]) => object}
 */
const parseLeniently = (text, ...options) =>
  parse(
    String(text ?? "").replace(/(%[\da-f]{2})+|%/gi, (escapes) => encodeURIComponent(decode(escapes))),
    ...options,
  );

export default {
  parse: parseLeniently,
  decode: parseLeniently,
  stringify,
  encode: stringify,
  escape: encodeURIComponent,
  unescape: decode,
};
