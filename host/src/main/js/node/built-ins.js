import { host } from "../host.js";
import { createRequire, library } from "./require.js";
import { unavailable } from "./unavailable.js";

const web = /** @type {any} */ (globalThis);

/** @param {string} name */
const own = (name) => host.bundledModule(`node/${name}.js`).default;

/** @type {(pattern: RegExp) => object} */
const globalsLike = (pattern) =>
  Object.fromEntries(
    Object.getOwnPropertyNames(web)
      .filter((name) => pattern.test(name))
      .map((name) => [name, web[name]]),
  );

/** @param {string} name */
const http = (name) => host.bundledModule("node/http.js").httpModule(name);

/** @type {Record<string, () => any>} */
const MODULES = {
  assert: () => own("assert"),
  "assert/strict": () => own("assert").strict,
  async_hooks: () => own("async-hooks"),
  buffer: () => own("buffer"),
  console: () => web.console,
  crypto: () => own("crypto"),
  events: () => own("events"),
  http: () => http("http"),
  https: () => http("https"),
  module: () =>
    unavailable("module", undefined, {
      createRequire: (/** @type {unknown} */ from) =>
        createRequire(String(from).startsWith("file:") ? own("url").fileURLToPath(from) : String(from)),
    }),
  os: () => own("os"),
  path: () => library("path-browserify/index.js"),
  "path/posix": () => builtIn("path"),
  perf_hooks: () => unavailable("perf_hooks", undefined, { performance: web.performance }),
  process: () => own("process"),
  querystring: () => own("querystring"),
  stream: () => own("stream"),
  "stream/consumers": () => host.bundledModule("node/stream.js").consumers,
  "stream/promises": () => own("stream").promises,
  "stream/web": () => globalsLike(/Stream|QueuingStrategy/),
  string_decoder: () => library("string_decoder/lib/string_decoder.js"),
  timers: () => own("timers"),
  "timers/promises": () => own("timers").promises,
  tty: () => unavailable("tty", undefined, { isatty: () => false }),
  url: () => own("url"),
  util: () => own("util"),
  "util/types": () => own("util").types,
  zlib: () => own("zlib"),

  // What `false` in a package's `browser` field stands for.
  empty: () => ({}),

  // The dependencies of the libraries above.
  "abort-controller": () => globalsLike(/^Abort/),
  "base64-js": () => host.bundledModule("node/encodings.js").base64,
  ieee754: () => library("ieee754/index.js"),
  inherits: () => inherits,
  "safe-buffer": () => own("buffer"),
};

/** @type {(child: any, parent: any) => void} */
function inherits(child, parent) {
  child.super_ = parent;
  Object.setPrototypeOf(child.prototype, parent.prototype);
}

/**
 * Returns the exports of one of Node's built-in modules, which is loaded on first use.
 * @param {string} name
 */
export const builtIn = (name) => (Object.hasOwn(MODULES, name) ? MODULES[name]() : unavailable(name));
