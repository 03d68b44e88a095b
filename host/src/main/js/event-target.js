// Events without a tree of nodes: an event is given to the listeners of its one target.
import { console } from "./console.js";
import { DOMException } from "./encoding.js";
import { mark } from "./mark.js";

/** @typedef {{ bubbles?: boolean, cancelable?: boolean, composed?: boolean, [detail: string]: unknown }} EventInit */
/** @typedef {((event: Event) => unknown) | { handleEvent(event: Event): unknown }} Callback */
/** @typedef {boolean | { capture?: boolean, once?: boolean, signal?: EventTarget & { aborted: boolean } } | null} Options */
/** @typedef {{ type: string, callback: Callback, capture: boolean, once: boolean }} Listener */

/** @type {ReturnType<typeof mark<boolean>>} */
const stopped = mark();

/**
 * Logs an error that has nobody to be thrown to.
 * @param {unknown} error
 */
export const reportError = (error) => console.error(error);

export class Event {
  static NONE = 0;
  static CAPTURING_PHASE = 1;
  static AT_TARGET = 2;
  static BUBBLING_PHASE = 3;

  /** @type {EventTarget | null} */
  target = null;
  /** @type {EventTarget | null} */
  currentTarget = null;
  cancelBubble = false;
  defaultPrevented = false;
  isTrusted = false;
  timeStamp = performance.now();

  /**
   * @param {unknown} type
   * @param {EventInit | null} [init]
   */
  constructor(type, init) {
    if (type === undefined) throw new TypeError("An event needs a type");
    this.type = String(type);
    this.bubbles = Boolean(init?.bubbles);
    this.cancelable = Boolean(init?.cancelable);
    this.composed = Boolean(init?.composed);
  }

  get eventPhase() {
    return this.currentTarget ? Event.AT_TARGET : Event.NONE;
  }

  get returnValue() {
    return !this.defaultPrevented;
  }

  composedPath() {
    return this.currentTarget ? [this.currentTarget] : [];
  }

  preventDefault() {
    this.defaultPrevented = this.cancelable;
  }

  stopPropagation() {
    this.cancelBubble = true;
  }

  stopImmediatePropagation() {
    this.cancelBubble = true;
    stopped.set(this, true);
  }

  get [Symbol.toStringTag]() {
    return "Event";
  }
}

export class CustomEvent extends Event {
  /** @param {ConstructorParameters<typeof Event>} given */
  constructor(...given) {
    super(...given);
    this.detail = given[1]?.detail ?? null;
  }
}

export class MessageEvent extends Event {
  /** @param {ConstructorParameters<typeof Event>} given */
  constructor(...given) {
    super(...given);
    const { data = null, origin = "", lastEventId = "", source = null, ports = [] } = given[1] ?? {};
    Object.assign(this, { data, origin, lastEventId, source, ports });
  }
}

export class ErrorEvent extends Event {
  /** @param {ConstructorParameters<typeof Event>} given */
  constructor(...given) {
    super(...given);
    const { message = "", filename = "", lineno = 0, colno = 0, error } = given[1] ?? {};
    Object.assign(this, { message, filename, lineno, colno, error });
  }
}

export class PromiseRejectionEvent extends Event {
  /** @param {ConstructorParameters<typeof Event>} given */
  constructor(...given) {
    super(...given);
    this.promise = given[1]?.promise;
    this.reason = given[1]?.reason;
  }
}

/** @type {(options?: Options) => boolean} */
const captures = (options) => Boolean(typeof options === "object" ? options?.capture : options);

export class EventTarget {
  /** @type {Set<Listener>} */
  #listeners = new Set();

  /** @type {(type: string, callback: Callback | null, options?: Options) => Listener | undefined} */
  #find(type, callback, options) {
    return this.#listeners
      .values()
      .find((one) => one.callback === callback && one.type === String(type) && one.capture === captures(options));
  }

  /** @type {(type: string, callback: Callback | null, options?: Options) => void} */
  addEventListener(type, callback, options) {
    const { once = false, signal } = (typeof options === "object" && options) || {};
    if (!callback || signal?.aborted || this.#find(type, callback, options)) return;
    const listener = { type: String(type), callback, capture: captures(options), once };
    this.#listeners.add(listener);
    signal?.addEventListener("abort", () => this.#listeners.delete(listener));
  }

  /** @type {(type: string, callback: Callback | null, options?: Options) => void} */
  removeEventListener(type, callback, options) {
    const listener = this.#find(type, callback, options);
    if (listener) this.#listeners.delete(listener);
  }

  /**
   * Calls the listeners, the capturing ones first, and returns false if one prevented the default. What a listener throws is logged.
   * @param {Event} event
   */
  dispatchEvent(event) {
    if (!(event instanceof Event)) throw new TypeError("dispatchEvent takes an Event");
    if (event.currentTarget) throw new DOMException("The event is being dispatched already", "InvalidStateError");
    event.target = this;
    event.currentTarget = this;
    for (const listener of [...this.#listeners].sort((a, b) => Number(b.capture) - Number(a.capture))) {
      if (listener.type !== event.type || !this.#listeners.has(listener) || stopped.get(event)) continue;
      if (listener.once) this.#listeners.delete(listener);
      try {
        if (typeof listener.callback === "function") listener.callback.call(this, event);
        else listener.callback.handleEvent(event);
      } catch (error) {
        reportError(error);
      }
    }
    stopped.set(event, false).currentTarget = null;
    return !event.defaultPrevented;
  }

  get [Symbol.toStringTag]() {
    return "EventTarget";
  }
}
