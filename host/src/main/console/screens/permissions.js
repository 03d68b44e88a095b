import { ApiError, admin, call, path, readForEditing } from "../api.js";
import { formDialog } from "../forms.js";
import { html } from "../lit-html.js";
import { badge, button, confirmed, empty, grid, heading, muted, text } from "../widgets.js";

/** @typedef {import("../types.js").Row} Row */

/**
 * Stores a permission, unless it would replace another.
 * @param {Row} permission
 */
async function add(permission) {
  try {
    await call("POST", "/api/_admin/permissions", { body: permission, headers: { "If-None-Match": "*" } });
  } catch (error) {
    if (!(error instanceof ApiError) || error.status !== 412) throw error;
    throw new ApiError(409, { error: { message: "That table, role and action have a permission already. Edit it." } });
  }
}

/** @type {import("../types.js").Screen} */
export async function permissions({ tables, refresh, show }) {
  const [stored, problems] = await Promise.all([admin("GET", "permissions"), admin("GET", "permissions/problems")]);
  /** @type {Map<string, string>} */
  const problemOf = new Map(problems.map((/** @type {Row} */ one) => [one.id, one.message]));
  const fields = [
    { name: "table", label: "Table", kind: "text", required: true, values: tables.map((table) => table.name) },
    { name: "role", label: "Role", kind: "text", required: true, help: "Such as user, or anon for visitors." },
    { name: "action", label: "Action", kind: "text", required: true, values: ["read", "create", "update", "delete"] },
    { name: "filter", label: "Rows that it reaches", kind: "json", help: '{"owner_id": {"_eq": "X-Hasura-User-Id"}}' },
    { name: "columns", label: "Columns", kind: "array", help: '["id", "title"], or empty for all.' },
    { name: "check", label: "What a written row must meet", kind: "json", help: "For create and update." },
    { name: "set", label: "Values that it forces", kind: "json", help: "For create and update." },
  ];
  const create = () =>
    formDialog("New permission", {
      fields,
      verb: "Create",
      submit: (wanted) => add(wanted).then(refresh),
    });

  /** @param {Row} listed */
  async function edit(listed) {
    const route = path`/api/_admin/permissions/${listed.id}`;
    const { body: permission, headers } = await readForEditing(route);
    formDialog("Edit permission", {
      fields,
      values: permission,
      verb: "Save",
      submit: (_changed, all) => call("PUT", route, { body: all, headers }).then(refresh),
      async remove() {
        const sure = await confirmed(
          "Delete this permission?",
          "The role can then do all that the code allows.",
          "Delete",
        );
        if (sure) await call("DELETE", route, { headers }).then(refresh);
        return sure;
      },
    });
  }

  show([
    heading(
      "Permissions",
      "Rules for one table, role and action. They only narrow what the code allows.",
      button("New permission", create, "solid"),
    ),
    stored.length === 0
      ? empty("No stored permissions", "Each role can do what the site's gates and policies allow.")
      : grid(stored, {
          Table: (one) => html`<a href=${path`#/data/${one.table}`}>${one.table}</a>`,
          Role: (one) =>
            problemOf.has(one.id)
              ? html`${badge(one.role, "bad")} <small class="complaint">Not working: ${problemOf.get(one.id)}</small>`
              : badge(one.role),
          Action: (one) => one.action,
          Rows: (one) =>
            (one.filter ?? one.check) ? html`<code>${text(one.filter ?? one.check)}</code>` : muted("all"),
          Columns: (one) => (one.columns ? [one.columns].flat().join(", ") : muted("all")),
          _: (one) => button("Edit", () => edit(one), "quiet"),
        }),
  ]);
}
