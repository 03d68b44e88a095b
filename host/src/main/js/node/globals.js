import { bundled, defineLazily } from "../loader.js";

/** Defines the globals of Node that packages use without importing them. */
export function defineNodeGlobals() {
  defineLazily(globalThis, "global", () => globalThis);
  defineLazily(globalThis, "Buffer", () => bundled("node/buffer.js").Buffer);
  defineLazily(globalThis, "process", () => bundled("node/process.js").default);
  defineLazily(globalThis, "setImmediate", () => bundled("node/timers.js").default.setImmediate);
  defineLazily(globalThis, "clearImmediate", () => bundled("node/timers.js").default.clearImmediate);
}
