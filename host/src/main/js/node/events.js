import { library } from "./require.js";

const EventEmitter = library("events/events.js");

/**
 * Iterates over the arguments of each event. A stream queues them, and fails on an `error` event or an abort.
 * @type {(emitter: any, name: string, options?: { signal?: unknown }) => AsyncIterable<unknown[]>}
 */
EventEmitter.on = (emitter, name, { signal } = {}) => {
  const queue = new (library("readable-stream/lib/stream.js").Readable)({ objectMode: true, signal, read() {} });
  const add = (/** @type {unknown[]} */ ...values) => queue.push(values);
  const fail = (/** @type {unknown} */ error) => queue.destroy(error);
  emitter.on(name, add).on("error", fail);
  queue.on("close", () => emitter.off(name, add).off("error", fail));
  return queue[Symbol.asyncIterator]();
};

/** @type {(count: number, ...targets: any[]) => void} */
EventEmitter.setMaxListeners = (count, ...targets) => {
  if (targets.length === 0) EventEmitter.defaultMaxListeners = count;
  for (const target of targets) target.setMaxListeners?.(count);
};

/** @type {(emitter: any, name: string) => unknown[]} */
EventEmitter.getEventListeners = (emitter, name) => emitter.listeners(name);

export default EventEmitter;
