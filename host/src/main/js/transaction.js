import { host, isPromise } from "./host.js";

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

/** Java has rolled back whatever an earlier request left open. */
export function forgetTransactions() {
  if (open.length > 0) open.length = 0;
}

/** A request has one connection, so a write from outside would silently share the transaction's fate. */
export function refuseStrayWrite() {
  if (isOutside()) throw new Error("A transaction is still open elsewhere in this handler. Await it before writing.");
}

/**
 * Runs the work in a transaction. One that is started beside another waits for its turn.
 * @param {() => unknown} work
 * @returns {unknown}
 */
export function transaction(work) {
  const other = isOutside() && open.at(-1)?.ended;
  if (other) return other.then(() => transaction(work));
  /** @type {Transaction} */
  const own = {};
  const level = host.begin();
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
