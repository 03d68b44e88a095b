import { host } from "./host.js";
import { inspect } from "./inspect.js";

/** @param {unknown[]} values */
function format([first, ...rest]) {
  const head =
    typeof first === "string"
      ? first.replace(/%[sdifoOj]/g, (placeholder) => (rest.length > 0 ? inspect(rest.shift()) : placeholder))
      : inspect(first);
  return [head, ...rest.map((value) => inspect(value))].join(" ");
}

/**
 * Returns a logging function for a level. The Error only tells Java which file and line made the call.
 * @type {(level: string) => (...values: unknown[]) => void}
 */
const at =
  (level) =>
  (...values) =>
    host.log(level, values.length > 0 ? format(values) : "", new Error());

/** @type {Map<string, number>} */
const timers = new Map();

/** @type {Map<string, number>} */
const counts = new Map();

/** @param {string} label */
const elapsed = (label) => `${label}: ${Date.now() - (timers.get(label) ?? Date.now())} ms`;

export const console = {
  log: at("INFO"),
  info: at("INFO"),
  dir: at("INFO"),
  table: at("INFO"),
  group: at("INFO"),
  groupCollapsed: at("INFO"),
  groupEnd() {},
  dirxml: at("INFO"),
  clear() {},
  debug: at("DEBUG"),
  trace: at("DEBUG"),
  warn: at("WARN"),
  error: at("ERROR"),
  /** @type {(holds: unknown, ...values: unknown[]) => void} */
  assert(holds, ...values) {
    if (!holds) at("ERROR")("Assertion failed:", ...values);
  },
  time(label = "default") {
    timers.set(label, Date.now());
  },
  count(label = "default") {
    counts.set(label, (counts.get(label) ?? 0) + 1);
    at("INFO")(`${label}: ${counts.get(label)}`);
  },
  countReset(label = "default") {
    counts.delete(label);
  },
  /** @type {(label?: string, ...values: unknown[]) => void} */
  timeLog(label = "default", ...values) {
    at("INFO")(elapsed(label), ...values);
  },
  timeEnd(label = "default") {
    at("INFO")(elapsed(label));
    timers.delete(label);
  },
};
