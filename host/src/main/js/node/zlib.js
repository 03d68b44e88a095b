import { fromHost } from "../bytes.js";
import { host } from "../host.js";
import { Buffer, bytesOf } from "./buffer.js";
import { coded, integer, withCallback } from "./conventions.js";
import { library } from "./require.js";

/** @typedef {{ level?: number, maxOutputLength?: number }} Options */
/** @typedef {(data: unknown, options?: Options) => Uint8Array} Codec */

const MAX_STREAM_BYTES = 64 << 20;

/** @type {(convert: Function, format: string, input: Uint8Array, options?: Options, level?: number) => Uint8Array} */
function run(convert, format, input, options, level) {
  const maxBytes = Number(options?.maxOutputLength ?? Number.POSITIVE_INFINITY);
  return Buffer.from(fromHost(coded("Z_DATA_ERROR", () => convert(format, input, maxBytes, level))).buffer);
}

/** @type {(format: string) => Codec} */
const compressor = (format) => (data, options) =>
  run(host.zlibCompress, format, bytesOf(data), options, integer("level", options?.level ?? -1, -1, 9));

/** @type {(format?: string) => Codec} */
const expander = (format) => (data, options) => {
  const packed = bytesOf(data);
  const isGzip = packed[0] === 0x1f && packed[1] === 0x8b;
  return run(host.zlibExpand, format ?? (isGzip ? "GZIP" : "DEFLATE"), packed, options);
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
  Gzip: compressor("GZIP"),
  Deflate: compressor("DEFLATE"),
  DeflateRaw: compressor("DEFLATE_RAW"),
  Gunzip: expander("GZIP"),
  Inflate: expander("DEFLATE"),
  InflateRaw: expander("DEFLATE_RAW"),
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
