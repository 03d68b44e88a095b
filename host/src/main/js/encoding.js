import { host } from "./host.js";

/** The engine's own classes, whatever a script later assigns to the globals. Its decoder reads only UTF-8 and UTF-16. */
export const { TextEncoder: Utf8Encoder, TextDecoder: UnicodeDecoder } = /** @type {any} */ (globalThis);

/** @type {(text: string) => Uint8Array<ArrayBuffer>} */
export const toUtf8 = (text) => new Utf8Encoder().encode(text);

/**
 * Java decodes valid text, which it does many times faster than the engine.
 * @type {(bytes: Uint8Array, options?: { ignoreBOM?: boolean, fatal?: boolean }) => string}
 */
export function fromUtf8(bytes, options) {
  const text = host.fromUtf8(bytes);
  if (text === null) return new UnicodeDecoder("utf-8", options).decode(bytes);
  return text.startsWith("\ufeff") && !options?.ignoreBOM ? text.slice(1) : text;
}

/** @type {Record<string, number>} */
const LEGACY_CODES = {
  IndexSizeError: 1,
  InvalidCharacterError: 5,
  NotFoundError: 8,
  NotSupportedError: 9,
  InvalidStateError: 11,
  SyntaxError: 12,
  InvalidAccessError: 15,
  TypeMismatchError: 17,
  SecurityError: 18,
  NetworkError: 19,
  AbortError: 20,
  QuotaExceededError: 22,
  TimeoutError: 23,
  DataCloneError: 25,
};

/** The error that web APIs throw. Its `name` says what went wrong. */
export class DOMException extends Error {
  /**
   * @param {string} message
   * @param {string | { name?: string, cause?: unknown }} name as in Node, this may be an object that also has the cause
   */
  constructor(message = "", name = "Error") {
    super(message, typeof name === "object" ? name : undefined);
    this.name = typeof name === "object" ? (name?.name ?? "Error") : name;
  }

  get code() {
    return LEGACY_CODES[this.name] ?? 0;
  }

  set code(value) {
    Object.defineProperty(this, "code", { value, writable: true, configurable: true, enumerable: true });
  }
}

/** @type {(binary: unknown) => string} */
export function btoa(binary) {
  const encoded = host.btoa(String(binary));
  if (encoded !== null) return encoded;
  throw new DOMException("btoa takes only Latin-1 text; encode it first", "InvalidCharacterError");
}

/** @type {(encoded: unknown) => string} */
export function atob(encoded) {
  const binary = host.atob(String(encoded));
  if (binary !== null) return binary;
  throw new DOMException("The text is not valid Base64", "InvalidCharacterError");
}
