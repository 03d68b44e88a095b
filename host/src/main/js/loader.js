// Evaluates a part of Basil when a script first uses it, so that what is not used costs a context nothing.
import { host } from "./host.js";

/** @type {Record<string, any>} */
const loaded = {};

/**
 * Returns the exports of one of Basil's modules, such as "blob.js".
 * @param {string} name
 */
export function bundled(name) {
  loaded[name] ??= host.bundledModule(name);
  return loaded[name];
}

/** Returns the classes of the Streams standard, from the web-streams-polyfill package. */
export function streams() {
  loaded.streams ??= host.loadStreams();
  return loaded.streams;
}

/**
 * Defines a property whose value is made when it is first read. It can be assigned and deleted like any other.
 * @type {(target: object, name: string, make: () => unknown) => void}
 */
export function defineLazily(target, name, make) {
  /** @type {(owner: object, value: unknown) => unknown} */
  const keep = (owner, value) => {
    Reflect.defineProperty(owner, name, { value, writable: true, configurable: true, enumerable: false });
    return value;
  };
  Object.defineProperty(target, name, {
    configurable: true,
    get: () => keep(target, make()),
    set(value) {
      keep(this ?? target, value);
    },
  });
}
