import { host } from "../host.js";

/**
 * Defines a global whose module is loaded when it is first read.
 * @type {(name: string, load: () => unknown) => void}
 */
function defineLazily(name, load) {
  const set = (/** @type {unknown} */ value) =>
    void Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
  const get = () => {
    set(load());
    return Reflect.get(globalThis, name);
  };
  Object.defineProperty(globalThis, name, { get, set, configurable: true });
}

/** Defines the globals of Node that packages use without importing them. */
export function defineNodeGlobals() {
  defineLazily("global", () => globalThis);
  defineLazily("Buffer", () => host.bundledModule("node/buffer.js").Buffer);
  defineLazily("process", () => host.bundledModule("node/process.js").default);
  defineLazily("setImmediate", () => host.bundledModule("node/timers.js").default.setImmediate);
  defineLazily("clearImmediate", () => host.bundledModule("node/timers.js").default.clearImmediate);
}
