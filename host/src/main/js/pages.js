// Under `dev` and `basil test`, notices a script that takes one page of rows for all of them.
import { host } from "./host.js";
import { lazy, stored } from "./lazy.js";
import { mark } from "./mark.js";
import { runState } from "./run.js";

const MAX_WATCHED = 100;
const MAX_DEPTH = 6;

/** @typedef {{ rows: unknown[], cut: string, place: Error, shown: boolean }} CutPage */

/** @type {ReturnType<typeof mark<CutPage>>} Ties a page, and each array that `map` makes of it, to its record. */
const source = mark();

/** @type {boolean | undefined} */
let watching;

/** @type {(rows: unknown[], record: CutPage) => unknown[]} */
function traceMappings(rows, record) {
  /** @type {(...given: [(row: unknown) => unknown]) => unknown[]} */
  const map = (...given) => traceMappings(Array.prototype.map.apply(rows, given), record);
  return Object.defineProperty(source.set(rows, record), "map", { value: map, configurable: true, writable: true });
}

/**
 * Returns the rows of `all` or `where`, and watches what becomes of them if some are missing.
 * @param {import("./lazy.js").Result} result
 */
export function page(result) {
  watching ??= host.warnsOfCutPages();
  const cut = watching ? host.describeCut(result) : null;
  if (cut === null || runState().watched.length === MAX_WATCHED) return lazy(result, []);
  /** @type {CutPage} */
  const record = { rows: [], cut, place: new Error(), shown: false };
  record.rows = source.set(lazy(result, traceMappings([], record)), record);
  runState().watched.push(record);
  return record.rows;
}

/** @param {CutPage} record */
const wasRead = (record) => !stored.get(record.rows)?.untouched;

/** @type {(value: unknown, found: Set<unknown[]>, depth: number) => Set<unknown[]>} */
function arraysIn(value, found, depth) {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value) || depth > MAX_DEPTH) return found;
  if (Array.isArray(value)) found.add(value);
  if (!stored.get(value)?.untouched) for (const inner of Object.values(value)) arraysIn(inner, found, depth + 1);
  return found;
}

/**
 * Records that a value goes to the client, who can then see that it is a page. An array of a page's length that a loop
 * has built counts as a mapping of that page.
 * @template T
 * @param {T} value
 */
export function noteShown(value) {
  if (!watching) return value;
  const { watched } = runState();
  if (watched.length === 0) return value;
  const arrays = [...arraysIn(value, new Set(), 0)];
  for (const record of arrays.map(source.get)) if (record) record.shown = true;
  for (const { length } of arrays.filter((array) => !source.get(array) && !stored.get(array))) {
    const record = watched.find((one) => !one.shown && wasRead(one) && one.rows.length === length);
    if (record) record.shown = true;
  }
  return value;
}

/** Warns once for each line that has read a cut page which no client gets. Java calls it when a run ends. */
export function warnOfCutPages() {
  const misread = runState()
    .watched.splice(0)
    .filter((record) => wasRead(record) && !record.shown);
  for (const { cut, place } of new Map(misread.map((record) => [record.place.stack, record])).values()) {
    host.log("WARN", `${cut}. Use count(), each() or { paginate: false } for all of them, or give a limit.`, place);
  }
}
