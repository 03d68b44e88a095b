import { readToEnd } from "./body.js";
import { concat } from "./bytes.js";
import { DOMException } from "./encoding.js";

/** A body that was served up to this size is kept, so that a response in a module variable can be served again. */
const MAX_KEPT_BYTES = 10 << 20;

/**
 * The chunks form a list, so each is freed once every clone has read past it.
 * @typedef {{ chunk?: Uint8Array, next?: Promise<Link> }} Link
 */

/**
 * What a body shares with its clones.
 * @typedef {object} Shared
 * @property {import("./exchange.js").Exchange} exchange
 * @property {number} readers how many of them have not been cancelled
 * @property {Promise<Uint8Array>} [whole] the read of all of it, if that came before any read of a chunk
 * @property {boolean} [streamed]
 */

/** The body of a fetched response that is still arriving. */
export class Download {
  /**
   * All of the body, once that is known.
   * @type {Uint8Array | undefined}
   */
  bytes;
  #shared;
  #position;
  #started = false;
  #cancelled = false;

  /**
   * @param {Shared} shared
   * @param {Link} position
   */
  constructor(shared, position = {}) {
    this.#shared = shared;
    this.#position = position;
    shared.readers++;
  }

  clone() {
    this.#refuseStarted();
    return new Download(this.#shared, this.#position);
  }

  /** Reads all of it. Unless a clone is being read as a stream, `limits.fetch` and `limits.fetch_time` bound that. */
  async whole() {
    this.#refuseStarted();
    const shared = this.#shared;
    if (!shared.streamed) shared.whole ??= shared.exchange.read(true);
    this.bytes = await (shared.whole ?? readToEnd(this));
    return this.bytes;
  }

  async read() {
    this.#started = true;
    this.#position.next ??= this.#nextChunk().then((chunk) => ({ chunk }));
    this.#position = await this.#position.next;
    const value = /** @type {Uint8Array} */ (this.#position.chunk);
    return { done: value.length === 0, value };
  }

  async cancel() {
    if (this.#cancelled) return;
    this.#cancelled = true;
    if (--this.#shared.readers === 0) this.#shared.exchange.abort(new DOMException("It was cancelled", "AbortError"));
  }

  /** Unlike a generator's, this iterator's `return` closes the connection without waiting for the pending read. */
  [Symbol.asyncIterator]() {
    this.#refuseStarted();
    /** @type {Uint8Array[]} */
    const kept = [];
    let size = 0;
    const next = async () => {
      const { done, value } = await this.read();
      size += value.length;
      if (size > MAX_KEPT_BYTES) kept.length = 0;
      else if (done) this.bytes = concat(kept);
      else kept.push(value);
      return { done, value };
    };
    return { next, return: () => this.cancel().then(() => ({ done: true, value: undefined })) };
  }

  get [Symbol.toStringTag]() {
    return "Download";
  }

  async #nextChunk() {
    const { exchange, whole, streamed } = this.#shared;
    this.#shared.streamed = true;
    if (!whole) return exchange.read(false);
    return streamed ? new Uint8Array() : whole;
  }

  #refuseStarted() {
    if (this.#started) throw new TypeError("The body has been read already. Call clone() first to read it twice.");
  }
}
