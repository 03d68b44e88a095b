import { ApiError } from "./errors.js";
import { checked, host, isPromise } from "./host.js";

/** @typedef {{ ended?: Promise<unknown> }} Transaction */

/** The transaction whose callback led to the running code, across any number of awaits. */
const within = new /** @type {any} */ (globalThis).AsyncContext.Variable();

/**
 * The transactions that are open, innermost last.
 * @type {Transaction[]}
 */
const open = [];

/** Whether code outside the innermost open transaction is running, as it can while that one awaits. */
const isOutside = () => open.length > 0 && within.get() !== open.at(-1);

/** Resets the list of open transactions. Java has already rolled back any that an earlier request left open. */
export function forgetTransactions() {
  if (open.length > 0) open.length = 0;
}

/**
 * Refuses a write from outside the open transaction. A request has one connection, so that write would silently be
 * committed or rolled back with the transaction.
 */
export function refuseStrayWrite() {
  if (isOutside()) throw new Error("A transaction is still open elsewhere in this handler. Await it before writing.");
}

/**
 * Runs the work in a transaction. If another is open and this call is not nested in it, waits for that to end.
 * @param {() => unknown} work
 * @param {{ lock?: boolean, retry?: boolean }} [options]
 * @returns {unknown}
 */
export function transaction(work, options) {
  const { lock = true, retry } = readOptions(options);
  const other = isOutside() && open.at(-1)?.ended;
  if (other) return other.then(() => transaction(work, options));

  /** @type {(attempt: number) => unknown} */
  const run = (attempt) => {
    const effectsBefore = host.outsideEffects();
    const again = (/** @type {unknown} */ error) => {
      const repeatable = retry ?? host.outsideEffects() === effectsBefore;
      if (repeatable && error instanceof ApiError && host.retry(String(Object(error).code), attempt)) {
        return run(attempt + 1);
      }
      throw error;
    };
    try {
      const result = once(work, lock);
      return isPromise(result) ? result.then(undefined, again) : result;
    } catch (error) {
      return again(error);
    }
  };
  return run(1);
}

/**
 * A second argument that is no object is ignored, so that `db.transaction` can be passed to `map`.
 * @param {unknown} options
 * @returns {{ lock?: boolean, retry?: boolean }}
 */
function readOptions(options) {
  if (typeof options !== "object" || options === null) return {};
  for (const [name, value] of Object.entries(checked("db.transaction", options, ["lock", "retry"]))) {
    if (typeof value !== "boolean") throw new TypeError(`db.transaction: ${name} must be true or false`);
  }
  return options;
}

/**
 * @param {() => unknown} work
 * @param {boolean} lock
 * @returns {unknown}
 */
function once(work, lock) {
  /** @type {Transaction} */
  const own = {};
  const level = host.begin(lock);
  const depth = open.push(own);
  const end = (/** @type {string} */ how) => {
    open.length = Math.min(open.length, depth - 1);
    host[how](level);
  };
  const fail = (/** @type {unknown} */ error) => {
    end("rollback");
    throw error;
  };
  const commit = (/** @type {unknown} */ result) => {
    end("commit");
    return result;
  };
  try {
    const result = within.run(own, work);
    if (!isPromise(result)) return commit(result);
    const outcome = Promise.resolve(result).then(commit).catch(fail);
    own.ended = outcome.catch(() => {});
    return outcome.then();
  } catch (error) {
    return fail(error);
  }
}
