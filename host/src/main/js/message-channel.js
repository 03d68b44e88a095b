import { structuredClone } from "./clone.js";
import { DOMException } from "./encoding.js";
import { EventTarget, MessageEvent } from "./event-target.js";
import { timers } from "./events.js";

const MAX_HELD_MESSAGES = 10_000;
const ENTANGLE = Symbol("entangle");

export class MessagePort extends EventTarget {
  /** @type {MessagePort | null} */
  #peer = null;
  #closed = false;
  /** @type {((event: MessageEvent) => void) | null} */
  #onmessage = null;

  /**
   * The messages that came before the port was started, or null once it has been.
   * @type {unknown[] | null}
   */
  #held = [];

  constructor() {
    super();
    this.addEventListener("message", (event) => this.#onmessage?.(event));
  }

  get onmessage() {
    return this.#onmessage;
  }

  set onmessage(listener) {
    this.#onmessage = listener;
    this.start();
  }

  /** @type {(message: unknown, options?: unknown[] | { transfer?: unknown[] }) => void} */
  postMessage(message, options) {
    const data = structuredClone(message, Array.isArray(options) ? { transfer: options } : options);
    if (this.#peer && !this.#closed) this.#peer.#receive(data);
  }

  start() {
    const held = this.#held ?? [];
    this.#held = null;
    for (const data of held) this.#receive(data);
  }

  close() {
    this.#closed = true;
  }

  /** @param {unknown} data */
  #receive(data) {
    if (this.#closed) return;
    if (!this.#held) {
      timers.setTimeout(() => this.#closed || this.dispatchEvent(new MessageEvent("message", { data })));
    } else if (this.#held.length < MAX_HELD_MESSAGES) {
      this.#held.push(data);
    } else {
      throw new DOMException(
        `A port holds at most ${MAX_HELD_MESSAGES} messages until it starts`,
        "QuotaExceededError",
      );
    }
  }

  /** @param {MessagePort} peer */
  [ENTANGLE](peer) {
    this.#peer = peer;
    peer.#peer = this;
  }
}

export class MessageChannel {
  port1 = new MessagePort();
  port2 = new MessagePort();

  constructor() {
    this.port1[ENTANGLE](this.port2);
  }
}
