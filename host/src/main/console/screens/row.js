import { admin, call, namesOf, path, readForEditing } from "../api.js";
import { formDialog } from "../forms.js";
import { html, nothing } from "../lit-html.js";
import { quoted } from "../picker.js";
import { badge, confirmed, inform, muted, text, time, toast } from "../widgets.js";

/** @typedef {import("../types.js").Context} Context */
/** @typedef {import("../types.js").Row} Row */
/** @typedef {import("../types.js").Table} Table */

/** @type {(table: Table, row: Row) => string} */
export const idOf = (table, row) => {
  const values = table.key.map((column) => text(row[column]));
  // If a value has a comma, the server reads the id as a line of CSV.
  const asCsv = values.length > 1 && values.some((value) => value.includes(","));
  return values.map((value) => (asCsv && /[",]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value)).join(",");
};

/**
 * Returns the console address that lists the rows whose column has this value.
 * @type {(table: string, column: string, value: unknown) => string}
 */
export const rowsWhere = (table, column, value) =>
  `${path`#/data/${table}`}?${new URLSearchParams([[quoted(column), `eq.${text(value)}`]])}`;

/** @type {(context: Context, table: Table) => void} */
export function createRow({ refresh }, table) {
  formDialog(`New row in ${table.name}`, {
    fields: table.fields
      .filter((field) => !field.readOnly)
      .sort((left, right) => Number(left.automatic) - Number(right.automatic)),
    verb: "Create",
    async submit(row) {
      await admin("POST", path`tables/${table.name}/rows`, row);
      toast("Created the row.");
      await refresh();
    },
  });
}

/**
 * Opens a row for editing. The row is read again first, and is saved only if nobody has changed it since.
 * @type {(context: Context, table: Table, listed: Row) => Promise<void>}
 */
export async function editRow({ refresh }, table, listed) {
  const route = path`/api/_admin/tables/${table.name}/rows/${idOf(table, listed)}`;
  const { body: row, headers } = await readForEditing(route);
  const children = table.children.map(
    (child) =>
      html`<a class="chip" href=${rowsWhere(child.table, child.column, row[child.references])}>${child.table} by ${child.column}</a>`,
  );
  formDialog(`Edit row in ${table.name}`, {
    fields: table.fields.map((field) => ({
      ...field,
      default: null,
      readOnly: field.readOnly || table.key.includes(field.name),
    })),
    values: row,
    below: children.length > 0 ? html`<p class="toolbar">${muted("Related rows")}${children}</p>` : nothing,
    verb: "Save",
    async submit(changes) {
      await call("PATCH", route, { body: changes, headers });
      toast("Saved the row.");
      await refresh();
    },
    async remove() {
      if (
        !(await confirmed(
          "Delete this row?",
          table.softDelete ? "It can be restored from the deleted rows." : "This cannot be undone.",
          "Delete",
        ))
      )
        return false;
      await call("DELETE", route, { headers });
      toast("Deleted the row.");
      await refresh();
      return true;
    },
  });
}

/** @type {(table: Table, row: Row) => Promise<void>} */
export async function showHistory(table, row) {
  const query = new URLSearchParams({
    table_name: `eq.${table.name.replace(/^.*\./, "")}`,
    row_id: `eq.${idOf(table, row)}`,
    order: "id.desc",
    limit: "100",
  });
  /** @type {Row[]} */
  const entries = await admin("GET", `audit?${query}`);
  const side = (/** @type {unknown} */ value) => (value === null ? muted("null") : text(value));
  const nameOf = await namesOf(entries.map((entry) => entry.user_id));
  /** @type {(action: string, sides: Row) => unknown} */
  const values = (action, { hidden, from, to }) =>
    hidden
      ? muted("hidden")
      : action === "create"
        ? side(to)
        : action === "delete"
          ? side(from)
          : html`${side(from)} → ${side(to)}`;
  const list = entries.map(
    (entry) => html`<section class="entry">
    <p>${badge(entry.action)} ${time(entry.at)} ${muted(`by ${nameOf(entry.user_id) ?? entry.role}`)}</p>
    <dl>${Object.entries(entry.changes).map(([field, sides]) => html`<dt>${field}</dt><dd>${values(entry.action, sides)}</dd>`)}</dl></section>`,
  );
  inform("History", list.length > 0 ? list : html`<p class="muted">No change to this row has been recorded.</p>`);
}
