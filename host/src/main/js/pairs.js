import { fromUtf8, toUtf8 } from "./encoding.js";
import { mark } from "./mark.js";

/** @typedef {[string, string]} Pair */

/** @type {(text: string, unsafe: RegExp) => string} */
export const percentEncode = (text, unsafe) =>
  text.replace(unsafe, (c) =>
    Array.from(toUtf8(c), (byte) => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`).join(""),
  );

/** @type {(text: string) => string} */
export const percentDecode = (text) =>
  text.replace(/(?:%[\da-f]{2})+/gi, (run) =>
    fromUtf8(
      Uint8Array.from(run.slice(1).split("%"), (hex) => Number.parseInt(hex, 16)),
      { ignoreBOM: true },
    ),
  );

/** @type {(query: string) => Pair[]} */
const parseQuery = (query) =>
  query
    .replace(/^\?/, "")
    .split("&")
    .filter(Boolean)
    .map((pair) => {
      const [name, ...value] = pair.replaceAll("+", " ").split("=");
      return [percentDecode(name), percentDecode(value.join("="))];
    });

/** @type {(given: any) => Pair[]} */
const pairsOf = (given) =>
  Array.from(given[Symbol.iterator] ? given : Object.entries(given), (/** @type {any} */ pair) => {
    if (typeof pair !== "object" || pair?.length !== 2) throw new TypeError("Each pair must be [name, value]");
    return [String(pair[0]), String(pair[1])];
  });

/** @type {(left: Pair, right: Pair) => number} */
const byName = ([left], [right]) => Number(left > right) - Number(left < right);

/** Holds each list's pairs, either directly or as a view of the query of the URL that the list belongs to. */
/** @type {ReturnType<typeof mark<{ pairs: Pair[] }>>} */
const store = mark();

/** @type {(list: object) => { pairs: Pair[] }} */
const held = (list) => /** @type {{ pairs: Pair[] }} */ (store.get(list));

/** An ordered list of name and value pairs, in which a name may repeat. */
export class PairList {
  #spell;
  #tidy;

  /**
   * @param {Pair[]} pairs
   * @param {(name: unknown) => string} spell gives the form in which a name is kept
   * @param {(value: any) => any} tidy does the same for a value
   */
  constructor(pairs, spell, tidy) {
    this.#spell = spell;
    this.#tidy = tidy;
    store.set(this, { pairs: pairs.map(([name, value]) => [spell(name), tidy(value)]) });
  }

  /** @type {(name: string, value: unknown) => void} */
  append(name, value) {
    held(this).pairs = [...held(this).pairs, [this.#spell(name), this.#tidy(value)]];
  }

  /** @type {(name: string, value: unknown) => void} */
  set(name, value) {
    const key = this.#spell(name);
    const first = held(this).pairs.findIndex(([own]) => own === key);
    const others = held(this).pairs.filter(([own]) => own !== key);
    held(this).pairs = others.toSpliced(first < 0 ? others.length : first, 0, [key, this.#tidy(value)]);
  }

  /** @type {(name: string, value?: unknown) => void} */
  delete(name, value) {
    held(this).pairs = held(this).pairs.filter(
      (pair) => pair[0] !== this.#spell(name) || (value !== undefined && pair[1] !== String(value)),
    );
  }

  /** @param {string} name */
  getAll(name) {
    return held(this)
      .pairs.filter(([own]) => own === this.#spell(name))
      .map(([, value]) => value);
  }

  /** @type {(name: string, value?: unknown) => boolean} */
  has(name, value) {
    return this.getAll(name).some((own) => value === undefined || own === String(value));
  }

  /** @returns {Iterator<Pair> & Iterable<Pair>} */
  entries() {
    return held(this)
      .pairs.map(([name, value]) => /** @type {Pair} */ ([name, value]))
      .values();
  }

  keys() {
    return [...this].map(([name]) => name).values();
  }

  values() {
    return [...this].map(([, value]) => value).values();
  }

  /** @type {(visit: (value: string, name: string, list: PairList) => void, receiver?: unknown) => void} */
  forEach(visit, receiver) {
    for (const [name, value] of this) visit.call(receiver, value, name, this);
  }

  get [Symbol.toStringTag]() {
    return this.constructor.name;
  }

  [Symbol.iterator]() {
    return this.entries();
  }
}

/** @param {unknown} text */
const wellFormed = (text) => String(text).toWellFormed();

export class URLSearchParams extends PairList {
  /** @param {unknown} [given] */
  constructor(given = "") {
    super(
      typeof given === "object" && given !== null ? pairsOf(given) : parseQuery(String(given ?? "")),
      wellFormed,
      wellFormed,
    );
  }

  get size() {
    return held(this).pairs.length;
  }

  /** @param {string} name */
  get(name) {
    return this.getAll(name)[0] ?? null;
  }

  sort() {
    held(this).pairs = held(this).pairs.toSorted(byName);
  }

  toString() {
    const spell = (/** @type {string} */ text) => percentEncode(text, /[^\w*. -]/gu).replaceAll(" ", "+");
    return [...this].map((pair) => pair.map(spell).join("=")).join("&");
  }
}

/**
 * Returns URLSearchParams that read and write the URL's query.
 * @param {{ search: string }} url
 */
export const paramsOf = (url) =>
  store.set(new URLSearchParams(), {
    get pairs() {
      return parseQuery(url.search);
    },
    set pairs(changed) {
      url.search = new URLSearchParams(changed).toString();
    },
  });

/** @param {unknown} name */
function headerName(name) {
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(String(name))) throw new TypeError(`"${name}" cannot be a header's name`);
  return String(name).toLowerCase();
}

/** @param {unknown} value */
function headerValue(value) {
  const text = String(value).trim();
  if (/[\0\r\n]/.test(text)) throw new TypeError("A header's value cannot hold a line break or a NUL");
  return text;
}

export class Headers extends PairList {
  /** @param {unknown} [given] */
  constructor(given) {
    super(pairsOf(given ?? []), headerName, headerValue);
  }

  /** @param {string} name */
  get(name) {
    return this.has(name) ? this.getAll(name).join(", ") : null;
  }

  getSetCookie() {
    return this.getAll("set-cookie");
  }

  entries() {
    const names = [...new Set(held(this).pairs.map(([name]) => name))].sort();
    const values = (/** @type {string} */ name) => (name === "set-cookie" ? this.getAll(name) : [this.get(name)]);
    return pairsOf(names.flatMap((name) => values(name).map((value) => [name, value]))).values();
  }
}
