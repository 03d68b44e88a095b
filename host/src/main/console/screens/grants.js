import { admin, namesOf, path } from "../api.js";
import { formDialog } from "../forms.js";
import { html } from "../lit-html.js";
import { readPage } from "../paging.js";
import { button, confirmed, empty, grid, heading, inform, lifeBadge, time } from "../widgets.js";

/** @typedef {import("../types.js").Row} Row */

const LASTS = { name: "expires_in", label: "Lasts for", kind: "text", help: "Such as 30d. Leave it empty for ever." };

/** @param {Row} grant */
async function showHistory(grant) {
  const events = await admin("GET", path`grants/${grant.id}/history`);
  const nameOf = await namesOf(events.map((/** @type {Row} */ event) => event.actor));
  inform(
    "History",
    grid(events, {
      When: (event) => time(event.at),
      What: (event) => event.event,
      By: (event) => nameOf(event.actor),
      Expires: (event) => time(event.expires_at),
    }),
  );
}

/** @type {import("../types.js").Screen} */
export async function grants(context) {
  const { refresh, show } = context;
  const [templates, { rows, pager }] = await Promise.all([
    admin("GET", "grants/templates"),
    readPage(context, "/api/_admin/grants", new URLSearchParams({ order: "id.desc" })),
  ]);
  const nameOf = await namesOf(rows.map((grant) => grant.user_id));
  const names = Object.keys(templates);

  const assign = () =>
    formDialog("New grant", {
      fields: [
        { name: "user", label: "User", kind: "text", required: true, help: "An email address or id." },
        { name: "template", label: "Template", kind: "text", required: true, values: names },
        {
          name: "scope",
          label: "Scope",
          kind: "text",
          required: true,
          help: `Such as ${templates[names[0]].scope}=42.`,
        },
        LASTS,
      ],
      verb: "Grant",
      submit: (wanted) => admin("POST", "grants", wanted).then(refresh),
    });

  const renew = (/** @type {Row} */ grant) =>
    formDialog("Renew grant", {
      fields: [LASTS],
      verb: "Renew",
      submit: ({ expires_in }) =>
        admin("POST", path`grants/${grant.id}/renew`, expires_in ? { expires_in } : { expires_at: null }).then(refresh),
    });

  /** @param {Row} grant */
  async function revoke(grant) {
    if (await confirmed("Revoke this grant?", "It ends at once, and stays in the history.", "Revoke"))
      await admin("POST", path`grants/${grant.id}/revoke`).then(refresh);
  }

  const none =
    names.length > 0
      ? empty("No grants yet", "Give a user a template in one scope.")
      : empty(
          "No templates are declared",
          html`Declare them under <code>grants</code> in basil.yaml, and use them in policies with <code>caller.granted()</code>.`,
        );
  show([
    heading(
      "Grants",
      "Permissions that a user holds in one scope.",
      names.length > 0 ? button("New grant", assign, "solid") : "",
    ),
    rows.length === 0
      ? none
      : grid(rows, {
          User: (grant) => nameOf(grant.user_id),
          Template: (grant) => grant.template,
          Scope: (grant) => `${grant.scope}=${grant.scope_id}`,
          Expires: (grant) => time(grant.expires_at),
          State: lifeBadge,
          _: (grant) => [
            button("History", () => showHistory(grant), "quiet"),
            grant.revoked_at
              ? ""
              : [button("Renew", () => renew(grant), "quiet"), button("Revoke", () => revoke(grant), "quiet danger")],
          ],
        }),
    pager,
  ]);
}
