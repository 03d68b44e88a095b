import { ApiError, actingAs, admin, call, path } from "../api.js";
import { formDialog } from "../forms.js";
import { html, nothing } from "../lit-html.js";
import { addressWith, readPage } from "../paging.js";
import { quoted } from "../picker.js";
import { attempt, button, empty, heading, muted, problem, text, time, toast } from "../widgets.js";
import { createRow, editRow, idOf, rowsWhere, showHistory } from "./row.js";

/** @typedef {import("../types.js").Context} Context */
/** @typedef {import("../types.js").Field} Field */
/** @typedef {import("../types.js").Row} Row */
/** @typedef {import("../types.js").Table} Table */

const MAX_CELL_LENGTH = 120;

/** The query parameters of the address that are not filters. */
const OWN = ["order", "cursor", "deleted", "as"];

const OPERATORS = {
  icontains: "contains",
  eq: "=",
  neq: "≠",
  gt: ">",
  gte: "≥",
  lt: "<",
  lte: "≤",
  "is.null": "is empty",
  "not.is.null": "is not empty",
};

/** @param {string} filter such as `gt.3` */
function worded(filter) {
  const known = Object.entries(OPERATORS).find(([word]) => filter === word || filter.startsWith(`${word}.`));
  return known ? `${known[1]} ${filter.slice(known[0].length + 1)}` : filter;
}

/** @type {(field: Field, value: unknown) => unknown} */
function cell(field, value) {
  if (value === null || value === undefined) return muted(value === null ? "null" : "hidden");
  if (field.references)
    return html`<a href=${rowsWhere(field.references.table, field.references.column, value)}>${text(value)}</a>`;
  return field.kind === "timestamptz" ? time(text(value)) : text(value).slice(0, MAX_CELL_LENGTH);
}

/** @type {(table: Table, query: URLSearchParams) => unknown} */
function filterBar(table, query) {
  /** @param {SubmitEvent} event */
  function add(event) {
    event.preventDefault();
    const { column, operator, value } = Object.fromEntries(new FormData(/** @type {HTMLFormElement} */ (event.target)));
    const isText = table.fields.find((field) => field.name === column)?.kind === "text";
    const filters = new URLSearchParams(query);
    filters.append(
      quoted(String(column)),
      String(operator).endsWith("null")
        ? String(operator)
        : `${operator === "icontains" && !isText ? "eq" : operator}.${value}`,
    );
    location.hash = addressWith(filters, {});
  }
  const chips = [...query]
    .filter(([name]) => !OWN.includes(name))
    .map(([name, value]) => {
      const without = new URLSearchParams([...query].filter((pair) => pair[0] !== name || pair[1] !== value));
      return html`<a class="chip" href=${addressWith(without, {})} aria-label="Remove the filter ${name} ${worded(value)}">${name} ${worded(value)} ✕</a>`;
    });
  const first = table.fields.find((field) => field.kind === "text" && !field.automatic && !field.references);
  return html`<form class="toolbar" role="search" @submit=${add}>
    <select name="column" aria-label="Column">${table.fields.map((field) => html`<option .value=${field.name} ?selected=${field === first}>${field.name}</option>`)}</select>
    <select name="operator" aria-label="Test">${Object.entries(OPERATORS).map(([word, label]) => html`<option value=${word}>${label}</option>`)}</select>
    <input id="filter-value" name="value" aria-label="Value" placeholder="value" autocomplete="off" />
    <button>Filter</button>${chips}
  </form>`;
}

/** @type {(table: Table, rows: Row[], query: URLSearchParams, actions: (row: Row) => unknown) => unknown} */
function rowsGrid(table, rows, query, actions) {
  const header = (/** @type {Field} */ field, /** @type {number} */ i) => {
    const [up, down] = ["asc", "desc"].map((way) => `${quoted(field.name)}.${way}`);
    const order = query.get("order");
    return html`<th scope="col" class=${field.kind} aria-sort=${order === up ? "ascending" : order === down ? "descending" : nothing}>
      <a id="sort-${i}" href=${addressWith(query, { order: order === up ? down : order === down ? null : up })}>${field.name}</a></th>`;
  };
  return html`<div class="grid"><table>
    <thead><tr>${table.fields.map(header)}<th scope="col" class="buttons"><span class="unseen">Actions</span></th></tr></thead>
    <tbody>${rows.map((row) => html`<tr>${table.fields.map((field) => html`<td class=${field.kind}>${cell(field, row[field.name])}</td>`)}<td class="buttons">${actions(row)}</td></tr>`)}</tbody>
  </table></div>`;
}

/** @type {(context: Context, table: Table) => void} */
function chooseFile({ refresh }, table) {
  const input = Object.assign(document.createElement("input"), { type: "file", accept: ".csv,.tsv,.txt" });
  input.addEventListener("change", () =>
    attempt(async () => {
      const { body } = await call("POST", path`/api/_admin/tables/${table.name}/csv`, {
        body: input.files?.[0],
        headers: { "Content-Type": "text/csv" },
      });
      toast(`Imported ${body.imported} ${body.imported === 1 ? "row" : "rows"}.`);
      await refresh();
    }),
  );
  input.click();
}

/** @param {URLSearchParams} query */
function chooseViewer(query) {
  formDialog("View as a user", {
    fields: [
      {
        name: "user",
        label: "Email or id",
        kind: "text",
        help: "Leave it empty to be a visitor who has not signed in.",
      },
    ],
    verb: "View",
    async submit({ user = "" }) {
      if (user) await admin("GET", path`users/${user}`);
      location.hash = addressWith(query, { as: user, deleted: null });
    },
  });
}

/** @type {(context: Context, table: Table, params: URLSearchParams) => unknown} */
function tableActions(context, table, params) {
  const { query } = context;
  if (query.has("as")) return html`<a class="button" href=${addressWith(query, { as: null })}>Stop viewing as</a>`;
  if (query.has("deleted"))
    return html`<a class="button" href=${addressWith(query, { deleted: null })}>Back to rows</a>`;
  return html`
    ${table.entity ? html`<a class="button" href=${path`#/entities/${table.name}`}>Fields</a>` : nothing}
    ${table.softDelete ? html`<a class="button" href=${addressWith(query, { deleted: "1" })}>Deleted</a>` : nothing}
    ${table.path ? button("View as", () => chooseViewer(query)) : nothing}
    <a class="button" download href="${path`/api/_admin/tables/${table.name}/csv`}?${params}">Export</a>
    ${table.writable ? [button("Import", () => chooseFile(context, table)), button("New row", () => createRow(context, table), "solid")] : nothing}`;
}

/** @type {(context: Context, table: Table, row: Row) => unknown} */
function rowActions(context, table, row) {
  if (context.query.has("as") || !table.key.length || !table.key.every((column) => column in row)) return nothing;
  const history = table.audit ? button("History", () => showHistory(table, row), "quiet") : nothing;
  if (!context.query.has("deleted"))
    return [history, table.writable ? button("Edit", () => editRow(context, table, row), "quiet") : nothing];
  const restore = async () => {
    await admin("POST", path`tables/${table.name}/deleted/${idOf(table, row)}/restore`);
    toast("Restored the row.");
    await context.refresh();
  };
  return [history, button("Restore", restore, "quiet")];
}

/** @type {import("../types.js").Screen} */
export async function data(context) {
  const { tables, parts, query, show } = context;
  if (tables.length === 0) {
    const start = html`<a class="button solid" href="#/entities/_new">New entity</a>`;
    return show([
      heading("Data", "The rows of every table."),
      empty("There are no tables yet", "Declare one in a module under sites/api, or make one here.", start),
    ]);
  }
  if (!parts[0]) return location.replace(path`#/data/${tables[0].name}`);
  const table = tables.find(({ name }) => name === parts[0]);
  if (!table) return show(empty("There is no such table", "It may have been removed. Choose another from the menu."));

  const viewer = query.get("as");
  const params = new URLSearchParams([...query].filter(([name]) => name === "order" || !OWN.includes(name)));
  const lead =
    viewer !== null
      ? `What ${viewer || "a visitor"} gets from ${table.path}.`
      : query.has("deleted")
        ? "Softly deleted rows."
        : table.path
          ? `Served at ${table.path}.`
          : "No resource serves this table.";
  const top = [heading(table.name, lead, tableActions(context, table, params)), filterBar(table, query)];
  try {
    const route =
      viewer !== null && table.path
        ? table.path
        : path`/api/_admin/tables/${table.name}/${query.has("deleted") ? "deleted" : "rows"}`;
    const { rows, pager } = await readPage(context, route, params, viewer === null ? {} : await actingAs(viewer));
    const narrowed = [...query.keys()].some((name) => name !== "order");
    const none = narrowed
      ? empty("No rows match", "Nothing is left by these filters and rules.")
      : empty("No rows yet", "Add one, or import a CSV file.");
    show([top, rows.length > 0 ? rowsGrid(table, rows, query, (row) => rowActions(context, table, row)) : none, pager]);
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    show([top, problem(error)]);
  }
}
