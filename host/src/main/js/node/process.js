// `versions.node` is absent on purpose: packages then take Basil for a web worker, and use fetch rather than sockets.
import { env } from "../host.js";
import { unavailable } from "./unavailable.js";

const web = /** @type {any} */ (globalThis);

/** @type {(previous?: number[]) => number[]} */
function hrtime([seconds, nanos] = [0, 0]) {
  const elapsed = Math.round(web.performance.now() * 1e6) - seconds * 1e9 - nanos;
  return [Math.floor(elapsed / 1e9), elapsed % 1e9];
}
hrtime.bigint = () => BigInt(Math.round(web.performance.now() * 1e6));

/** @param {"log" | "error"} level */
const output = (level) => ({
  isTTY: false,
  write(/** @type {unknown} */ text) {
    web.console[level](String(text).trimEnd());
    return true;
  },
});

/** @type {Record<string, any>} */
const process = {
  env: { ...env },
  title: "basil",
  browser: true,
  platform: "linux",
  arch: "x64",
  version: "v20.0.0",
  versions: {},
  argv: [],
  execArgv: [],
  pid: 1,
  stdout: output("log"),
  stderr: output("error"),
  cwd: () => "/",
  hrtime,
  uptime: () => web.performance.now() / 1000,
  /** @type {(work: (...values: unknown[]) => void, ...values: unknown[]) => void} */
  nextTick: (work, ...values) => web.queueMicrotask(() => work(...values)),
  emitWarning: (/** @type {unknown} */ warning) => web.console.warn(warning),
  emit: () => false,
  listeners: () => [],
};

// The process has no events, so a listener is never called.
for (const name of ["on", "once", "off", "addListener", "prependListener", "removeListener", "removeAllListeners"]) {
  process[name] = () => process;
}
for (const name of ["abort", "binding", "chdir", "dlopen", "exit", "kill", "memoryUsage"]) {
  process[name] = unavailable(`process.${name}`);
}

export default process;
