// Compression streams on Java's Codec. They are not TransformStreams, which would hold all that one chunk expands to.
import { fromHost, isBytes, viewOf } from "./bytes.js";
import { host } from "./host.js";
import { streams } from "./loader.js";

const FORMATS = ["gzip", "deflate", "deflate-raw"];

/** A writable and a readable side. A write ends only when all of its output has been read, one step at a time. */
class CodecStream {
  #open;
  /** @type {number | undefined} */
  #number;
  /** @type {{ enqueue(chunk: Uint8Array): void, close(): void, error(reason: unknown): void, desiredSize: number }} */
  #output = /** @type {any} */ (null);
  /** @type {{ error(reason: unknown): void }} */
  #input = /** @type {any} */ (null);
  /** @type {{ reason: unknown } | undefined} */
  #stopped;
  #wake = () => {};

  /**
   * @param {unknown} format
   * @param {boolean} compresses
   */
  constructor(format, compresses) {
    if (!FORMATS.includes(String(format))) throw new TypeError(`The format is one of: ${FORMATS.join(", ")}`);
    this.#open = () => host.openCodec(String(format).toUpperCase().replace("-", "_"), compresses);
    const { ByteLengthQueuingStrategy, ReadableStream, WritableStream } = streams();
    this.readable = new ReadableStream(
      {
        start: (/** @type {any} */ controller) => {
          this.#output = controller;
        },
        pull: () => this.#wake(),
        cancel: (/** @type {unknown} */ reason) => this.#stop(reason),
      },
      new ByteLengthQueuingStrategy({ highWaterMark: 65536 }),
    );
    this.writable = new WritableStream({
      start: (/** @type {any} */ controller) => {
        this.#input = controller;
      },
      write: (/** @type {unknown} */ chunk) =>
        this.#convert((codec) => {
          if (!isBytes(chunk)) throw new TypeError("A compression stream takes bytes");
          host.writeCodec(codec, viewOf(chunk));
        }),
      close: async () => {
        await this.#convert(host.endCodec);
        host.close(this.#number);
        this.#output.close();
      },
      abort: (/** @type {unknown} */ reason) => this.#stop(reason),
    });
  }

  /** @param {(codec: number) => void} feed gives the codec its next input */
  async #convert(feed) {
    try {
      this.#number ??= this.#open();
      feed(/** @type {number} */ (this.#number));
      while (!this.#stopped) {
        const output = host.readCodec(this.#number);
        if (typeof output === "string") throw new TypeError(`Cannot decompress: ${output}`);
        const chunk = fromHost(output);
        if (chunk.length === 0) return;
        this.#output.enqueue(chunk);
        if (this.#output.desiredSize <= 0) await this.#whenRead();
      }
      throw this.#stopped.reason;
    } catch (error) {
      this.#stop(error);
      throw error;
    }
  }

  #whenRead() {
    return new Promise((resolve) => {
      this.#wake = () => resolve(null);
    });
  }

  /** @param {unknown} reason */
  #stop(reason) {
    this.#stopped ??= { reason };
    if (this.#number !== undefined) host.close(this.#number);
    this.#output.error(reason);
    this.#input.error(reason);
    this.#wake();
  }
}

export class CompressionStream extends CodecStream {
  /** @param {unknown} format */
  constructor(format) {
    super(format, true);
  }
}

export class DecompressionStream extends CodecStream {
  /** @param {unknown} format */
  constructor(format) {
    super(format, false);
  }
}
