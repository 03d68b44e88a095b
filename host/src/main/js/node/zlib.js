import { host } from "../host.js";
import { Buffer, fromBinary, toBinary } from "./buffer.js";
import { coded, withCallback } from "./callbacks.js";
import { library } from "./require.js";

/** @typedef {(data: unknown, options?: { level?: number, maxOutputLength?: number }) => Uint8Array} Codec */

const MAX_STREAM_BYTES = 64 << 20;

/** @type {(format: string) => Codec} */
const compressor = (format) => (data, options) =>
  fromBinary(coded("Z_STREAM_ERROR", () => host.zlibCompress(format, toBinary(data), (options?.level ?? -1) | 0)));

/** @type {(format?: string) => Codec} */
const expander = (format) => (data, options) => {
  const packed = toBinary(data);
  const found = format ?? (packed.startsWith("\x1f\x8b") ? "gzip" : "zlib");
  return fromBinary(
    coded("Z_DATA_ERROR", () => host.zlibExpand(found, packed, Number(options?.maxOutputLength ?? Infinity))),
  );
};

/**
 * Returns a stream that gathers its input, and gives its output when the input ends.
 * @type {(codec: Codec, options?: object) => unknown}
 */
function streamOf(codec, options) {
  /** @type {Uint8Array[]} */
  const chunks = [];
  let size = 0;
  const stream = new (library("readable-stream/lib/stream.js").Transform)({
    /** @type {(chunk: Uint8Array, encoding: string, done: (error: unknown) => void) => void} */
    transform(chunk, _encoding, done) {
      chunks.push(chunk);
      size += chunk.length;
      done(size > MAX_STREAM_BYTES ? new RangeError(`zlib: a stream takes at most ${MAX_STREAM_BYTES} bytes`) : null);
    },
    flush: withCallback(() => codec(Buffer.concat(chunks), options)),
  });
  return Object.assign(stream, { close: () => stream.destroy() });
}

const CODECS = {
  Gzip: compressor("gzip"),
  Deflate: compressor("zlib"),
  DeflateRaw: compressor("raw"),
  Gunzip: expander("gzip"),
  Inflate: expander("zlib"),
  InflateRaw: expander("raw"),
  Unzip: expander(),
};

const constants = {
  Z_NO_FLUSH: 0,
  Z_SYNC_FLUSH: 2,
  Z_FINISH: 4,
  Z_NO_COMPRESSION: 0,
  Z_BEST_SPEED: 1,
  Z_BEST_COMPRESSION: 9,
  Z_DEFAULT_COMPRESSION: -1,
  Z_DEFAULT_STRATEGY: 0,
};

/** @type {Record<string, unknown>} */
const zlib = { constants, ...constants };
for (const [name, codec] of Object.entries(CODECS)) {
  const verb = name[0].toLowerCase() + name.slice(1);
  /** @param {object} [options] */
  function create(options) {
    return streamOf(codec, options);
  }
  Object.assign(zlib, {
    [`${verb}Sync`]: codec,
    [verb]: withCallback(codec),
    [name]: create,
    [`create${name}`]: create,
  });
}

export default zlib;
