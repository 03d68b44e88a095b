import { DOMException } from "./encoding.js";
import { timers } from "./events.js";

const FIRE = Symbol("abort");

/** @typedef {(event: { type: string, target: AbortSignal }) => void} Listener */

export class AbortSignal {
  /** @type {Set<Listener>} */
  #listeners = new Set();
  /** @type {Listener | null} */
  onabort = null;
  aborted = false;
  /** @type {unknown} */
  reason;

  /** @param {unknown} [reason] */
  static abort(reason) {
    const controller = new AbortController();
    controller.abort(reason);
    return controller.signal;
  }

  /** @param {Iterable<AbortSignal>} signals */
  static any(signals) {
    const first = new AbortSignal();
    for (const signal of signals) {
      if (signal.aborted) first[FIRE](signal.reason);
      signal.addEventListener("abort", () => first[FIRE](signal.reason));
    }
    return first;
  }

  /** @param {number} millis */
  static timeout(millis) {
    const signal = new AbortSignal();
    timers.setTimeout(
      () => signal[FIRE](new DOMException(`It did not finish within ${millis} ms`, "TimeoutError")),
      millis,
    );
    return signal;
  }

  /** @type {(type: string, listener: Listener) => void} */
  addEventListener(_type, listener) {
    this.#listeners.add(listener);
  }

  /** @type {(type: string, listener: Listener) => void} */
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
    for (const listener of [this.onabort, ...this.#listeners]) listener?.({ type: "abort", target: this });
  }
}

export class AbortController {
  signal = new AbortSignal();

  /** @param {unknown} reason */
  abort(reason = new DOMException("It was aborted", "AbortError")) {
    this.signal[FIRE](reason);
  }
}
