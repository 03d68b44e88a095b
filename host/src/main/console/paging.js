import { call } from "./api.js";
import { html } from "./lit-html.js";

/** @typedef {import("./types.js").Context} Context */

export const PAGE_SIZE = 50;

/**
 * Returns the current address with some query parameters changed. Changing anything but the cursor returns to the first
 * page.
 * @type {(query: URLSearchParams, changes: Record<string, string | null>) => string}
 */
export function addressWith(query, changes) {
  const changed = new URLSearchParams(query);
  for (const [name, value] of Object.entries({ cursor: null, ...changes })) {
    if (value === null) changed.delete(name);
    else changed.set(name, value);
  }
  return `${location.hash.split("?")[0]}?${changed}`;
}

/**
 * Reads one page by its cursor, so that later pages are as fast as the first.
 * @param {Context} context
 * @param {string} route
 * @param {URLSearchParams} params
 * @param {Record<string, string>} [headers]
 */
export async function readPage({ query, signal }, route, params, headers) {
  const asked = new URLSearchParams([...params].filter(([name]) => name !== "cursor"));
  asked.set("limit", String(PAGE_SIZE));
  asked.set("cursor", query.get("cursor") ?? "");
  const { response, body } = await call("GET", `${route}?${asked}`, { headers, signal });
  const next = /[?&]cursor=([^&>]+)/.exec(response.headers.get("Link") ?? "")?.[1];
  const first = Number.parseInt(response.headers.get("Content-Range") ?? "", 10) || 0;
  const whole = body.length === 1 ? "1 row" : `${body.length} rows`;
  return {
    /** @type {import("./types.js").Row[]} */
    rows: body,
    pager: html`<nav class="pager" aria-label="Pages">
      <span class="muted">${body.length === 0 ? "" : next || query.has("cursor") ? `Rows ${first + 1} to ${first + body.length}` : whole}</span>
      ${query.has("cursor") ? html`<a class="button" href=${addressWith(query, {})}>First</a><button type="button" @click=${() => history.back()}>Back</button>` : ""}
      ${next ? html`<a class="button" href=${addressWith(query, { cursor: next })}>Next</a>` : ""}
    </nav>`,
  };
}
