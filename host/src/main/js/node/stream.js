// node:stream is the package `readable-stream`, which is Node's own code but lacks the bridges to web streams.
import { Buffer } from "./buffer.js";
import { library } from "./require.js";

const web = /** @type {any} */ (globalThis);
const Stream = library("readable-stream/lib/stream.js");
const { Readable, Writable } = Stream;

/** @type {(stream: any, options?: object) => any} */
Readable.fromWeb = (stream, options) => Readable.from(stream, { objectMode: false, ...options });

Readable.toWeb = (/** @type {any} */ stream) => {
  const chunks = stream[Symbol.asyncIterator]();
  return new web.ReadableStream({
    async pull(/** @type {any} */ controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => void stream.destroy(),
  });
};

/** @type {(stream: any, options?: object) => any} */
Writable.fromWeb = (stream, options) => {
  const writer = stream.getWriter();
  /** @type {(promise: Promise<unknown>, done: (error?: unknown) => void) => void} */
  const report = (promise, done) => void promise.then(() => done(), done);
  return new Writable({
    ...options,
    /** @type {(chunk: unknown, encoding: string, done: () => void) => void} */
    write: (chunk, _encoding, done) => report(writer.write(chunk), done),
    final: (/** @type {() => void} */ done) => report(writer.close(), done),
  });
};

Writable.toWeb = (/** @type {any} */ stream) =>
  new web.WritableStream({
    write: (/** @type {unknown} */ chunk) =>
      new Promise((resolve, reject) =>
        stream.write(chunk, (/** @type {unknown} */ error) => (error ? reject(error) : resolve(undefined))),
      ),
    close: () => Stream.promises.finished(stream.end(), { readable: false }),
    abort: (/** @type {unknown} */ reason) => void stream.destroy(reason),
  });

/** @param {AsyncIterable<any>} stream */
const buffer = async (stream) => Buffer.concat(await Array.fromAsync(stream, (chunk) => Buffer.from(chunk)));

/** @type {Record<string, (stream: AsyncIterable<any>) => Promise<any>>} */
export const consumers = {
  buffer,
  arrayBuffer: async (stream) => (await buffer(stream)).buffer,
  blob: async (stream) => new web.Blob([await buffer(stream)]),
  text: async (stream) => (await buffer(stream)).toString(),
  json: async (stream) => JSON.parse(await consumers.text(stream)),
};

export default Stream;
