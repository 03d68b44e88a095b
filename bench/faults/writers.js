import { deepStrictEqual, ok } from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import { until } from "../lib/processes.js";

const CLIENTS = 8;
const LINES = 3;
let lastId = 0;

/** Clients that write orders with their lines without pause, and remember which the server acknowledged. */
export class Writers {
  /** @type {Set<number>} */
  acknowledged = new Set();
  /**
   * How often each status and message came.
   * @type {Map<string, number>}
   */
  refusals = new Map();
  /** How many requests got no whole answer. */
  dropped = 0;
  #running = true;
  #clients;

  /**
   * @param {string} url
   * @param {number} pauseMillis between one client's writes
   */
  constructor(url, pauseMillis = 0) {
    this.url = url;
    this.#clients = Array.from({ length: CLIENTS }, async () => {
      while (this.#running) await sleep((await this.#write()) ? pauseMillis : 50);
    });
  }

  async #write() {
    const id = ++lastId;
    const body = JSON.stringify({ id, note: "x".repeat(200), lines: Array(LINES).fill({}) });
    try {
      const response = await fetch(`${this.url}/api/orders`, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body,
      });
      if (response.ok) this.acknowledged.add(id);
      const answer = /** @type {any} */ (await response.json());
      const refusal = `${response.status} ${answer.error?.message}`;
      if (!response.ok) this.refusals.set(refusal, (this.refusals.get(refusal) ?? 0) + 1);
      return response.ok;
    } catch {
      this.dropped++;
      return false;
    }
  }

  /** Waits until more writes have been acknowledged. */
  progress(count = 20) {
    const wanted = this.acknowledged.size + count;
    return until("writes to be acknowledged", () => this.acknowledged.size >= wanted);
  }

  /**
   * Waits for a 503 that names the cause.
   * @param {RegExp} cause
   */
  refused(cause) {
    return until(
      `a 503 like ${cause}`,
      () => [...this.refusals.keys()].some((refusal) => refusal.startsWith("503") && cause.test(refusal)),
      30,
    );
  }

  /** Stops, and checks that every acknowledged order is stored, and that every stored one is whole. Gives a summary. */
  async verify({ killed = false } = {}) {
    this.#running = false;
    await Promise.all(this.#clients);
    ok(killed || this.dropped === 0, `${this.dropped} writes got no answer`);
    const stored = new Set();
    for (let after = 0, more = true; more; ) {
      const orders = /** @type {any[]} */ (
        await (await fetch(`${this.url}/rest/v1/orders?select=id,lines(id)&id=gt.${after}`)).json()
      );
      deepStrictEqual(
        orders.filter((order) => order.lines.length !== LINES),
        [],
        "Some orders lack lines",
      );
      for (const order of orders) stored.add(order.id);
      more = orders.length > 0;
      after = orders.at(-1)?.id;
    }
    deepStrictEqual(
      [...this.acknowledged].filter((id) => !stored.has(id)),
      [],
      "Acknowledged orders were lost",
    );
    deepStrictEqual(
      [...this.refusals.keys()].filter((refusal) => !refusal.startsWith("503")),
      [],
      "Writes failed with another status than 503",
    );
    ok(this.acknowledged.size > 0, "Nothing was written");
    return `${this.acknowledged.size} writes acknowledged, all stored and whole; ${[...this.refusals.values()].reduce((sum, count) => sum + count, 0)} refused with 503`;
  }
}
