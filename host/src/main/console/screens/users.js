import { admin, path } from "../api.js";
import { formDialog } from "../forms.js";
import { html } from "../lit-html.js";
import { addressWith, readPage } from "../paging.js";
import { badge, button, confirmed, empty, grid, heading, text } from "../widgets.js";

/** @typedef {import("../types.js").Context} Context */

/** @param {boolean} isNew */
const fields = (isNew) => [
  { name: "email", label: "Email", kind: "text", required: true },
  {
    name: "password",
    label: "Password",
    kind: "password",
    required: isNew,
    help: isNew ? "At least 8 characters." : "A new one ends every sign-in.",
  },
  { name: "role", label: "Role", kind: "text", default: "user" },
  { name: "claims", label: "Claims", kind: "json", help: "Rules can read these with caller.claim()." },
];

/** @type {(context: Context, user: import("../types.js").Row) => void} */
function edit({ refresh }, user) {
  const route = path`users/${user.id}`;
  formDialog("Edit user", {
    fields: fields(false),
    values: user,
    verb: "Save",
    submit: (changes) =>
      admin("PATCH", route, changes.claims === null ? { ...changes, claims: {} } : changes).then(refresh),
    async remove() {
      const sure = await confirmed(`Delete ${user.email}?`, "Their sign-ins and keys end. Their rows stay.", "Delete");
      if (sure) await admin("DELETE", route).then(refresh);
      return sure;
    },
  });
}

/** @type {import("../types.js").Screen} */
export async function users(context) {
  const { query, tables, refresh, show } = context;
  const sought = query.get("search") ?? "";
  const { rows, pager } = await readPage(
    context,
    "/api/_admin/users",
    new URLSearchParams({ order: "email", email: `icontains.${sought}` }),
  );
  const served = tables.find((table) => table.path);
  const create = () =>
    formDialog("New user", {
      fields: fields(true),
      verb: "Create",
      submit: (user) => admin("POST", "users", user).then(refresh),
    });
  const search = (/** @type {Event} */ event) => {
    location.hash = addressWith(query, { search: /** @type {HTMLInputElement} */ (event.target).value });
  };
  show([
    heading("Users", "The accounts that can sign in.", button("New user", create, "solid")),
    html`<div class="toolbar"><input id="user-search" type="search" aria-label="Search by email" placeholder="Search by email" .value=${sought} @change=${search} /></div>`,
    rows.length === 0
      ? empty("No users match", "Try another part of the address.")
      : grid(rows, {
          Email: (user) => user.email,
          Role: (user) => badge(user.role, user.role === "admin" ? "good" : ""),
          Claims: (user) => text(user.claims).replace(/^\{\}$/, ""),
          Id: (user) => html`<code>${user.id}</code>`,
          Created: (user) => html`<time title=${user.created_at}>${user.created_at.slice(0, 10)}</time>`,
          _: (user) => [
            served && html`<a class="button quiet" href=${path`#/data/${served.name}?as=${user.email}`}>View as</a>`,
            button("Edit", () => edit(context, user), "quiet"),
          ],
        }),
    pager,
  ]);
}
