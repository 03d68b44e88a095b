import { admin, path } from "../api.js";
import { html } from "../lit-html.js";
import { badge, button, empty, grid, heading, inform, text } from "../widgets.js";
import { entityEditor } from "./entity-editor.js";

/** @param {string} name */
async function showModule(name) {
  const route = path`entities/${name}/module`;
  inform(
    `sites/api/${name}.js`,
    html`<p class="muted">Save this file and it takes over the table, with its rows.</p>
    <pre>${await admin("GET", route)}</pre><p><a download="${name}.js" href="/api/_admin/${route}">Download</a></p>`,
  );
}

/** @type {import("../types.js").Screen} */
export async function entities(context) {
  if (context.parts[0]) return entityEditor(context);
  const all = await admin("GET", "entities");
  const create = html`<a class="button solid" href="#/entities/_new">New entity</a>`;
  context.show([
    heading("Entities", "Tables that are defined here, and served at once.", create),
    all.length === 0
      ? empty("No entities yet", "An entity is a table with its API, made without a file or a restart.")
      : grid(all, {
          Name: ({ name }) => html`<a href=${path`#/data/${name}`}>${name}</a>`,
          Fields: ({ fields }) => Object.keys(fields).join(", "),
          Access: ({ access = "auth" }) =>
            typeof access === "string" || Array.isArray(access)
              ? String(access)
              : Object.entries(access)
                  .map(([action, gate]) => `${action}: ${gate}`)
                  .join(", "),
          Options: (entity) =>
            ["policy", "rules", "softDelete", "audit", "realtime"]
              .filter((option) => entity[option])
              .map((option) => badge(text(option))),
          _: ({ name }) => [
            button("Export", () => showModule(name), "quiet"),
            html`<a class="button quiet" href=${path`#/entities/${name}`}>Edit</a>`,
          ],
        }),
  ]);
}
