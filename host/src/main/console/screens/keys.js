import { admin, namesOf, path } from "../api.js";
import { formDialog } from "../forms.js";
import { html } from "../lit-html.js";
import { readPage } from "../paging.js";
import { badge, button, confirmed, empty, grid, heading, inform, lifeBadge, time } from "../widgets.js";

const FIELDS = [
  { name: "name", label: "Name", kind: "text", required: true },
  {
    name: "user",
    label: "Acts as the user",
    kind: "text",
    help: "An email address. Leave it empty to give the key a role of its own.",
  },
  { name: "role", label: "Role", kind: "text", default: "user" },
  { name: "claims", label: "Claims", kind: "json" },
  { name: "expires_in", label: "Lasts for", kind: "text", help: "Such as 90d. Leave it empty for ever." },
];

/** @type {import("../types.js").Screen} */
export async function keys(context) {
  const { rows, pager } = await readPage(context, "/api/_admin/keys", new URLSearchParams({ order: "id.desc" }));
  const nameOf = await namesOf(rows.map((key) => key.user_id));

  /** @param {object} wanted */
  async function create(wanted) {
    const { key } = await admin("POST", "keys", wanted);
    await context.refresh();
    inform(
      "Copy the key now",
      html`<p>It is not shown again. Send it in the header <code>X-API-Key</code>.</p><pre class="secret">${key}</pre>`,
    );
  }

  /** @param {import("../types.js").Row} key */
  async function revoke(key) {
    if (await confirmed(`Revoke ${key.name}?`, "Its next request is refused.", "Revoke"))
      await admin("DELETE", path`keys/${key.id}`).then(context.refresh);
  }

  context.show([
    heading(
      "API keys",
      "Long-lived credentials for programs.",
      button("New key", () => formDialog("New API key", { fields: FIELDS, verb: "Create", submit: create }), "solid"),
    ),
    rows.length === 0
      ? empty("No keys yet", "A key lets a script or another server call the API without signing in.")
      : grid(rows, {
          Name: (key) => key.name,
          Key: (key) => html`<code>${key.prefix}…</code>`,
          "Acts as": (key) => (key.user_id ? nameOf(key.user_id) : badge(key.role)),
          Expires: (key) => time(key.expires_at),
          State: lifeBadge,
          _: (key) => (key.revoked_at ? "" : button("Revoke", () => revoke(key), "quiet danger")),
        }),
    pager,
  ]);
}
