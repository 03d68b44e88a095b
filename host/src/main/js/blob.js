import { ENCODE, streamOf } from "./body.js";
import { concat, copyOf, isBytes, viewOf } from "./bytes.js";
import { fromUtf8, toUtf8 } from "./encoding.js";

export class Blob {
  #bytes;
  #type;

  /**
   * @param {Iterable<unknown>} parts
   * @param {{ type?: string } | null} [options]
   */
  constructor(parts = [], options = {}) {
    if (typeof parts !== "object" || !parts?.[Symbol.iterator]) throw new TypeError("A Blob takes an array of parts");
    /** @type {(part: unknown) => Uint8Array} */
    const bytesOf = (part) =>
      part instanceof Blob ? part.#bytes : isBytes(part) ? viewOf(part) : toUtf8(String(part));
    const type = String(options?.type ?? "");
    this.#bytes = concat(Array.from(parts, bytesOf));
    this.#type = /[^ -~]/.test(type) ? "" : type.toLowerCase();
  }

  get size() {
    return this.#bytes.length;
  }

  get type() {
    return this.#type;
  }

  /** @type {(start?: number, end?: number, type?: string) => Blob} */
  slice(start, end, type) {
    return new Blob([this.#bytes.subarray(start, end)], { type });
  }

  async bytes() {
    return copyOf(this.#bytes);
  }

  async arrayBuffer() {
    return copyOf(this.#bytes).buffer;
  }

  async text() {
    return fromUtf8(this.#bytes);
  }

  stream() {
    return streamOf(this.#bytes);
  }

  /** @returns {import("./body.js").Encoded} */
  [ENCODE]() {
    return { source: this.#bytes, type: this.#type };
  }

  get [Symbol.toStringTag]() {
    return "Blob";
  }
}

export class File extends Blob {
  #name;
  #lastModified;

  /**
   * @param {Iterable<unknown>} parts
   * @param {unknown} name
   * @param {{ type?: string, lastModified?: number } | null} [options]
   */
  constructor(parts, name, options) {
    if (name === undefined) throw new TypeError("A File takes an array of parts and a name");
    super(parts, options);
    this.#name = String(name);
    this.#lastModified = Number(options?.lastModified ?? Date.now());
  }

  get name() {
    return this.#name;
  }

  get lastModified() {
    return this.#lastModified;
  }

  get [Symbol.toStringTag]() {
    return "File";
  }
}
