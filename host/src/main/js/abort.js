import { DOMException } from "./encoding.js";
import { timers } from "./events.js";

const FIRE = Symbol("abort");

export class AbortSignal {
  /** @type {Set<() => void>} */
  #listeners = new Set();
  aborted = false;
  /** @type {unknown} */
  reason;

  /** @param {number} millis */
  static timeout(millis) {
    const signal = new AbortSignal();
    timers.setTimeout(
      () => signal[FIRE](new DOMException(`It did not finish within ${millis} ms`, "TimeoutError")),
      millis,
    );
    return signal;
  }

  /** @type {(type: string, listener: () => void) => void} */
  addEventListener(_type, listener) {
    this.#listeners.add(listener);
  }

  /** @type {(type: string, listener: () => void) => void} */
  removeEventListener(_type, listener) {
    this.#listeners.delete(listener);
  }

  throwIfAborted() {
    if (this.aborted) throw this.reason;
  }

  /** @param {unknown} reason */
  [FIRE](reason) {
    if (this.aborted) return;
    this.aborted = true;
    this.reason = reason;
    for (const listener of this.#listeners) listener();
  }
}

export class AbortController {
  signal = new AbortSignal();

  /** @param {unknown} reason */
  abort(reason = new DOMException("It was aborted", "AbortError")) {
    this.signal[FIRE](reason);
  }
}
