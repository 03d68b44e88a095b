import { ApiError } from "./api.js";
import { html, nothing, render } from "./lit-html.js";

/** @typedef {import("./types.js").Row} Row */

const TOAST_MILLIS = 4000;
const DOUBLE_CLICK_MILLIS = 500;

/**
 * Formats any stored value as text.
 * @param {any} value
 * @returns {string}
 */
export const text = (value) =>
  value === null || value === undefined ? "" : typeof value === "string" ? value : JSON.stringify(value);

/** @param {string | null} instant */
export const time = (instant) =>
  instant ? html`<time title=${instant}>${instant.slice(0, 19).replace("T", " ")}</time>` : muted("never");

/** @param {unknown} words */
export const muted = (words) => html`<span class="muted">${words}</span>`;

/** @type {(words: unknown, tone?: string) => unknown} */
export const badge = (words, tone = "") => html`<span class="badge ${tone}">${words}</span>`;

/** @param {number} status */
export const statusBadge = (status) => badge(status, status >= 500 ? "bad" : status >= 400 ? "warn" : "good");

/** @param {Row} credential a key or a grant */
export const lifeBadge = ({ revoked_at, expires_at }) =>
  revoked_at
    ? badge("revoked", "bad")
    : expires_at && Date.parse(expires_at) < Date.now()
      ? badge("expired", "warn")
      : badge("active", "good");

/** @type {(label: string, action: () => unknown, style?: string) => unknown} */
export const button = (label, action, style = "") =>
  html`<button type="button" class=${style} @click=${() => attempt(action)}>${label}</button>`;

/** @type {(title: string, lead: unknown, actions?: unknown) => unknown} */
export const heading = (title, lead, actions) => html`
  <header class="heading">
    <div><h1>${title}</h1><p class="muted">${lead}</p></div>
    <div class="actions">${actions}</div>
  </header>`;

/** @type {(title: string, advice: unknown, action?: unknown) => unknown} */
export const empty = (title, advice, action) =>
  html`<div class="empty"><h2>${title}</h2><p class="muted">${advice}</p>${action}</div>`;

/** @param {any} error */
export const problem = (error) =>
  error ? html`<p class="notice bad" role="alert">${error.message} ${error.hint}</p>` : nothing;

/**
 * Renders a table. `columns` maps each title to a function that renders a row's cell. A column whose title starts with
 * "_" holds buttons.
 * @type {(rows: Row[], columns: Record<string, (row: Row) => unknown>) => unknown}
 */
export const grid = (rows, columns) => html`
  <div class="grid"><table>
    <thead><tr>${Object.keys(columns).map((title) => html`<th scope="col" class=${title[0] === "_" ? "buttons" : ""}>${title[0] === "_" ? html`<span class="unseen">Actions</span>` : title}</th>`)}</tr></thead>
    <tbody>${rows.map((row) => html`<tr>${Object.entries(columns).map(([title, cell]) => html`<td class=${title[0] === "_" ? "buttons" : ""}>${cell(row)}</td>`)}</tr>`)}</tbody>
  </table></div>`;

/** @type {(message: string, tone?: string) => void} */
export function toast(message, tone = "") {
  const note = Object.assign(document.createElement("p"), { textContent: message, className: `toast ${tone}` });
  const toasts = /** @type {HTMLElement} */ (document.getElementById("toasts"));
  toasts.append(note);
  // The element shown last is on top, so showing the toasts again puts them above any open dialog.
  toasts.togglePopover(false);
  toasts.togglePopover(true);
  setTimeout(() => note.remove(), tone ? 3 * TOAST_MILLIS : TOAST_MILLIS);
}

/**
 * Runs a user's action, and shows the error if it fails.
 * @param {() => unknown} action
 */
export async function attempt(action) {
  try {
    await action();
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    toast(`${error.message} ${error.hint}`, "bad");
  }
}

/**
 * Opens a modal dialog, which Escape closes.
 * @param {string} title
 * @returns {{ element: HTMLDialogElement, show(content: unknown): void, close(): void }}
 */
export function dialog(title) {
  const element = document.body.appendChild(document.createElement("dialog"));
  element.setAttribute("aria-label", title);
  element.addEventListener("close", () => element.remove());
  const close = () => element.close();
  return {
    element,
    close,
    show(content) {
      render(html`<h2>${title}</h2>${content}`, element);
      if (!element.open && element.isConnected) element.showModal();
    },
  };
}

/** @type {(title: string, content: unknown) => void} */
export function inform(title, content) {
  const box = dialog(title);
  box.show(html`${content}<footer>${button("Close", box.close)}</footer>`);
}

/**
 * Asks the user to confirm a destructive action. The confirm button may appear under the pointer, so it is disabled at
 * first and ignores the second click of a double click.
 * @type {(title: string, consequence: string, verb: string) => Promise<boolean>}
 */
export function confirmed(title, consequence, verb) {
  const box = dialog(title);
  const agree = (/** @type {MouseEvent} */ event) => event.detail > 1 || box.element.close("yes");
  const draw = (/** @type {boolean} */ disabled) =>
    box.show(
      html`<p class="question">${consequence}</p><footer>${button("Cancel", box.close)}<button type="button" class="danger solid" ?disabled=${disabled} @click=${agree}>${verb}</button></footer>`,
    );
  draw(true);
  setTimeout(() => box.element.open && draw(false), DOUBLE_CLICK_MILLIS);
  return new Promise((resolve) =>
    box.element.addEventListener("close", () => resolve(box.element.returnValue === "yes")),
  );
}
