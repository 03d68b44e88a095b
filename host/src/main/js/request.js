import { host } from "./host.js";
import { data, decode, toBytes } from "./json.js";
import { mark } from "./mark.js";

/** Marks a form's fields, whose text a table converts to its columns' types. */
export const form = mark();

/** Marks what a client nested in its body, which may be written only where that client could write directly. */
export const sent = mark();

/** @param {object} container */
function markSent(container) {
  for (const value of Object.values(container)) {
    if (typeof value === "object" && value !== null) markSent(sent.set(value, true));
  }
}

/** @typedef {(part: string) => string} Ask */

/** @type {(ask: Ask, part: string) => any} */
const parsed = (ask, part) => data.set(JSON.parse(ask(part)), true);

/** @type {Record<string, (ask: Ask, part: string) => unknown>} */
const PARTS = {
  id: (ask, part) => ask(part),
  method: (ask, part) => ask(part),
  path: (ask, part) => ask(part),
  ip: (ask, part) => ask(part),
  params: parsed,
  query: (ask, part) => form.set(parsed(ask, part), true),
  headers: parsed,
  cookies: parsed,
  user: (ask, part) => decode(ask(part)),
  body(ask, part) {
    const body = decode(ask(part));
    if (typeof body !== "object" || body === null) return body;
    markSent(body);
    return data.set(ask("form") === "true" ? form.set(body, true) : body, true);
  },
  files: (ask, part) =>
    JSON.parse(ask(part)).map((/** @type {object} */ file, /** @type {number} */ i) => ({
      ...file,
      bytes: () => toBytes(ask(`bytes ${i}`)),
      text: () => ask(`text ${i}`),
    })),
};

/** A handler's `req`. Each property is fetched from Java when it is first read. */
export class Request {
  #call;
  /** @type {Record<string, unknown>} */
  #parts = {};

  /** @param {unknown} call */
  constructor(call) {
    this.#call = call;
  }

  static {
    for (const [part, read] of Object.entries(PARTS)) {
      Object.defineProperty(Request.prototype, part, {
        enumerable: true,
        /** @this {Request} */
        get() {
          if (!(part in this.#parts)) this.#parts[part] = read((name) => host.request(this.#call, name), part);
          return this.#parts[part];
        },
        /** @this {Request} */
        set(value) {
          this.#parts[part] = value;
        },
      });
    }
  }

  /** A getter, so that it also works when a handler destructures it. */
  get text() {
    return () => host.request(this.#call, "text");
  }

  get bytes() {
    return () => toBytes(host.request(this.#call, "bytes"));
  }

  toJSON() {
    return Object.fromEntries(Object.keys(PARTS).map((part) => [part, Reflect.get(this, part)]));
  }
}
