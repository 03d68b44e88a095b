import { admin, path } from "../api.js";
import { formDialog } from "../forms.js";
import { html } from "../lit-html.js";
import { badge, button, confirmed, empty, grid, heading, muted, text } from "../widgets.js";

/** @type {import("../types.js").Screen} */
export async function permissions({ tables, refresh, show }) {
  const stored = await admin("GET", "permissions");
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
      submit: (wanted) => admin("POST", "permissions", wanted).then(refresh),
    });

  /** @param {import("../types.js").Row} permission */
  function edit(permission) {
    const route = path`permissions/${permission.id}`;
    formDialog("Edit permission", {
      fields,
      values: permission,
      verb: "Save",
      submit: (_changed, all) => admin("PUT", route, all).then(refresh),
      async remove() {
        const sure = await confirmed(
          "Delete this permission?",
          "The role can then do all that the code allows.",
          "Delete",
        );
        if (sure) await admin("DELETE", route).then(refresh);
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
          Role: (one) => badge(one.role),
          Action: (one) => one.action,
          Rows: (one) =>
            (one.filter ?? one.check) ? html`<code>${text(one.filter ?? one.check)}</code>` : muted("all"),
          Columns: (one) => (one.columns ? [one.columns].flat().join(", ") : muted("all")),
          _: (one) => button("Edit", () => edit(one), "quiet"),
        }),
  ]);
}
