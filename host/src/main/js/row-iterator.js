import { host } from "./host.js";
import { decode } from "./json.js";

/**
 * Gives the rows of a RowScan in Java, and closes it when a loop ends in any way. It is no generator, because the
 * interpreter takes several times as long to resume one.
 * @extends {Iterator<any, undefined>}
 */
export class RowIterator extends Iterator {
  /** @type {number | null} */
  #scan;
  /** @type {any[]} */
  #batch = [];
  #position = 0;

  /** @param {number} scan */
  constructor(scan) {
    super();
    this.#scan = scan;
  }

  /** @returns {IteratorResult<any, undefined>} */
  next() {
    if (this.#position === this.#batch.length) {
      const rows = this.#scan === null ? null : host.nextRows(this.#scan);
      if (rows === null) return this.return();
      this.#batch = decode(rows());
      this.#position = 0;
    }
    return { value: this.#batch[this.#position++], done: false };
  }

  /** @returns {IteratorResult<any, undefined>} */
  return() {
    if (this.#scan !== null) host.close(this.#scan);
    this.#scan = null;
    this.#position = this.#batch.length;
    return { value: undefined, done: true };
  }

  /** Without this, a handler that returns the iterator would answer `{}`. */
  toJSON() {
    throw new TypeError("each() gives its rows to a loop, and is not JSON. For an array, write [...Table.each()].");
  }
}
