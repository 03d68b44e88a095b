import { Blob, File } from "./blob.js";
import { ENCODE } from "./body.js";
import { fromHost } from "./bytes.js";
import { fromUtf8 } from "./encoding.js";
import { host } from "./host.js";
import { PairList, URLSearchParams } from "./pairs.js";

/** @type {(value: unknown, filename?: string) => string | File} */
function entryValue(value, filename) {
  if (!(value instanceof Blob)) return String(value);
  if (!(value instanceof File)) return new File([value], filename ?? "blob", value);
  return filename === undefined ? value : new File([value], filename, value);
}

/** @param {string} text */
const withCrlf = (text) => text.replace(/\r\n?|\n/g, "\r\n");

/** @param {string} name */
const quoted = (name) => `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;

/** @param {string} name */
const unquoted = (name) => name.replace(/%(22|0D|0A)/g, decodeURIComponent);

export class FormData extends PairList {
  constructor() {
    super([], String, entryValue);
  }

  /** @type {(name: string, value: unknown, filename?: string) => void} */
  append(name, value, filename) {
    super.append(name, entryValue(value, filename));
  }

  /** @type {(name: string, value: unknown, filename?: string) => void} */
  set(name, value, filename) {
    super.set(name, entryValue(value, filename));
  }

  /** @param {string} name */
  get(name) {
    return this.getAll(name)[0] ?? null;
  }

  /** @returns {import("./body.js").Encoded} */
  [ENCODE]() {
    const boundary = `----basil${crypto.getRandomValues(new BigUint64Array(2)).join("")}`;
    const parts = [...this].flatMap((/** @type {[string, string | File]} */ [name, value]) => {
      const start = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(withCrlf(name))}`;
      if (typeof value === "string") return [`${start}\r\n\r\n${withCrlf(value)}\r\n`];
      const type = value.type || "application/octet-stream";
      return [`${start}; filename=${quoted(value.name)}\r\nContent-Type: ${type}\r\n\r\n`, value, "\r\n"];
    });
    const { source } = new Blob([...parts, `--${boundary}--\r\n`])[ENCODE]();
    return { source, type: `multipart/form-data; boundary=${boundary}` };
  }

  get [Symbol.toStringTag]() {
    return "FormData";
  }
}

/** @type {(bytes: Uint8Array, type: string) => [name: string, filename: string | null, type: string, content: unknown][]} */
function partsOf(bytes, type) {
  // An empty form is its closing boundary alone, which Java's parser refuses.
  if (bytes.length < 80 && /^--.+--\s*$/.test(fromUtf8(bytes))) return [];
  try {
    return host.parseMultipart(bytes, type);
  } catch (error) {
    throw new TypeError(/** @type {Error} */ (error).message);
  }
}

/**
 * Reads a multipart or URL-encoded body.
 * @type {(bytes: Uint8Array, type: string) => FormData}
 */
export function parseForm(bytes, type) {
  const form = new FormData();
  if (/^application\/x-www-form-urlencoded\b/i.test(type)) {
    for (const [name, value] of new URLSearchParams(`&${fromUtf8(bytes)}`)) form.append(name, value);
  } else if (/^multipart\/form-data\b/i.test(type)) {
    for (const [name, filename, ownType, buffer] of partsOf(bytes, type)) {
      const content = fromHost(buffer);
      const value = filename === null ? fromUtf8(content) : new File([content], unquoted(filename), { type: ownType });
      form.append(unquoted(name), value);
    }
  } else {
    throw new TypeError(`The body is not a form: its Content-Type is "${type}"`);
  }
  return form;
}
