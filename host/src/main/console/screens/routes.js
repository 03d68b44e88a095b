import { ApiError, actingAs, admin, exchange } from "../api.js";
import { showForm } from "../forms.js";
import { html, render } from "../lit-html.js";
import { badge, button, dialog, empty, grid, heading, muted, statusBadge } from "../widgets.js";

/** @typedef {import("../types.js").Row} Row */

const MAX_SHOWN_LENGTH = 20000;

/** @param {Row} route */
function tryRoute({ method, path }) {
  const box = dialog(`Try ${method} ${path}`);
  const answer = document.createElement("div");
  const fields = [
    { name: "path", label: "Path", kind: "text", help: "Fill in each :parameter, and add any query." },
    { name: "caller", label: "As", kind: "text", default: "you", help: 'The email address of a user, or "nobody".' },
    ...(method.startsWith("P") ? [{ name: "body", label: "Body", kind: "json" }] : []),
  ];

  /** @type {(changed: Row, all: Row) => Promise<void>} */
  async function submit(_changed, { path: target = "", caller, body }) {
    if (!/^\/(?![/\\])/.test(target))
      throw new ApiError(400, { errors: [{ field: "path", message: "A path starts with one slash." }] });
    const headers = caller ? await actingAs(caller === "nobody" ? "" : caller) : {};
    const start = performance.now();
    const reply = await exchange(method, target, { headers, body: body === undefined ? body : JSON.stringify(body) });
    const shown = typeof reply.body === "string" ? reply.body : JSON.stringify(reply.body, null, 2);
    render(
      html`<p role="status">${statusBadge(reply.response.status)} ${muted(`${Math.round(performance.now() - start)} ms`)}</p>${shown && html`<pre>${shown.slice(0, MAX_SHOWN_LENGTH)}</pre>`}`,
      answer,
    );
  }

  showForm(
    { fields, values: { path }, verb: "Send", submit, below: answer, buttons: button("Close", box.close) },
    box.show,
  );
}

/** @type {import("../types.js").Screen} */
export async function routes({ query, show }) {
  const [all, { warnings }] = await Promise.all([admin("GET", "routes"), admin("GET", "status")]);
  const builtIn = query.has("all");
  const listed = all.filter((/** @type {Row} */ route) => builtIn || !route.builtIn);
  show([
    heading(
      "Routes",
      "What the site serves, to whom and how often.",
      html`<a class="button" href="/docs" target="_blank">OpenAPI</a><a class="button" href=${builtIn ? "#/routes" : "#/routes?all"}>${builtIn ? "Hide" : "Show"} Basil's own</a>`,
    ),
    warnings.map((/** @type {string} */ warning) => html`<p class="notice warn">${warning}</p>`),
    listed.length === 0
      ? empty("The site serves nothing yet", "Add a module under sites/api, or make an entity.")
      : grid(listed, {
          Method: (route) => html`<code>${route.method}</code>`,
          Path: (route) => html`<code>${route.path}</code>`,
          Gate: (route) => badge(route.gate, route.gate === "public" ? "warn" : ""),
          Limit: (route) => route.limit ?? muted("none"),
          Source: (route) => muted(route.source),
          _: (route) => button("Try", () => tryRoute(route), "quiet"),
        }),
  ]);
}
