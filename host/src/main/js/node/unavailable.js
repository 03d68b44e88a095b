const NO_MACHINE = "scripts cannot reach files, sockets, processes or the machine. Use fetch, or the database";
export const NOT_IMPLEMENTED = "only a part of that module is implemented";

/** Members that promises, loggers and transpiled imports look for, which must therefore be absent. */
const PROBED = ["then", "toJSON", "inspect"];

/** @type {WeakSet<object>} */
const standIns = new WeakSet();

/** @param {any} value */
export const isUnavailable = (value) => standIns.has(value);

/**
 * Returns a stand-in for a module or function of Node's. It has any member, and calling any part of it throws.
 * @param {string} name
 * @param {string} [reason]
 * @param {object} [members] those that do work
 * @returns {any}
 */
export function unavailable(name, reason = NO_MACHINE, members = {}) {
  function refuse() {
    const error = new Error(`${name} is not available in Basil: ${reason}.`);
    throw Object.assign(error, { code: "ERR_FEATURE_UNAVAILABLE_ON_PLATFORM" });
  }
  /** @type {any} */
  const standIn = new Proxy(Object.assign(refuse, members), {
    get(target, key) {
      if (key === "__esModule") return true;
      if (key === "default") return standIn;
      if (typeof key === "symbol" || key in target || PROBED.includes(key)) return Reflect.get(target, key);
      return unavailable(`${name}.${key}`, reason);
    },
  });
  standIns.add(standIn);
  return standIn;
}
