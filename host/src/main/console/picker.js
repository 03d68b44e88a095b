import { admin, path } from "./api.js";
import { text } from "./widgets.js";

const CHOICES = 20;

/** @type {import("./types.js").Table[]} */
let known = [];

/** @param {typeof known} tables */
export function rememberTables(tables) {
  known = tables;
}

/**
 * Returns a column's name for a URL's filter or order, in quotes if it is reserved or has special characters.
 * @param {string} column
 */
export const quoted = (column) =>
  /^(?!(select|order|limit|offset|cursor|and|or|columns|on_conflict|deleted|as)$)\w+$/.test(column)
    ? column
    : JSON.stringify(column);

/**
 * Fills an input's suggestions with the rows of another table whose label contains the typed text.
 * @param {{ table: string, column: string }} target
 * @param {Event} event
 */
export async function suggest({ table, column }, event) {
  const input = /** @type {HTMLInputElement} */ (event.target);
  const typed = input.value;
  const label = known
    .find(({ name }) => name === table)
    ?.fields.find((field) => field.kind === "text" && field.name !== column && !field.references)?.name;
  const query = new URLSearchParams({ limit: String(CHOICES), select: [column, label ?? column].map(quoted).join() });
  if (label && typed && event.type === "input") query.set(quoted(label), `icontains.${typed}`);
  const rows = await admin("GET", `${path`tables/${table}/rows`}?${query}`).catch(() => []);
  if (input.value === typed) {
    input.list?.replaceChildren(
      ...rows.map((/** @type {any} */ row) => new Option(text(row[label ?? column]), text(row[column]))),
    );
  }
}
