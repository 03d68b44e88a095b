import { ApiError, admin, call, path } from "./api.js";
import { html, nothing, render } from "./lit-html.js";
import { rememberTables } from "./picker.js";
import { data } from "./screens/data.js";
import { entities } from "./screens/entities.js";
import { grants } from "./screens/grants.js";
import { keys } from "./screens/keys.js";
import { permissions } from "./screens/permissions.js";
import { requests } from "./screens/requests.js";
import { routes } from "./screens/routes.js";
import { setUp, signIn } from "./screens/sign-in.js";
import { users } from "./screens/users.js";
import { button, empty, muted, problem } from "./widgets.js";

/** @typedef {{ mode: string, database: string, email: string | null, warnings: string[], error: { message: string, excerpt: string } | null }} Status */

const STATUS_MILLIS = 2000;
const THEMES = ["auto", "light", "dark"];

/** @type {Record<string, [title: string, screen: import("./types.js").Screen]>} */
const SCREENS = {
  data: ["Data", data],
  entities: ["Entities", entities],
  users: ["Users", users],
  keys: ["API keys", keys],
  permissions: ["Permissions", permissions],
  grants: ["Grants", grants],
  routes: ["Routes", routes],
  requests: ["Requests", requests],
};

const app = /** @type {HTMLElement} */ (document.getElementById("app"));

/** @type {Status | null} */
let status = null;
/** @type {import("./types.js").Table[]} */
let tables = [];
/** Whether the address has changed and its screen has not been shown yet. */
let arriving = false;
let visit = new AbortController();
let content = document.createElement("div");

function address() {
  const [route, query] = location.hash.replace(/^#\/?/, "").split("?");
  const [name, ...parts] = route.split("/").map(decodeURIComponent);
  return { name: name || "data", parts, query: new URLSearchParams(query) };
}

function theme() {
  return localStorage.getItem("basil-theme") ?? "auto";
}

function nextTheme() {
  localStorage.setItem("basil-theme", THEMES[(THEMES.indexOf(theme()) + 1) % THEMES.length]);
  drawShell();
}

async function signOut() {
  await call("POST", "/api/auth/logout");
  await open();
}

/** @type {(href: string, label: string, current: boolean) => unknown} */
const link = (href, label, current) => html`<a href=${href} aria-current=${current ? "page" : nothing}>${label}</a>`;

function drawShell() {
  document.documentElement.dataset.theme = theme();
  if (!status) return void render(html`<main class="door">${content}</main>`, app);
  const { name, parts } = address();
  const tableLinks = html`<div class="tables">${tables.map((table) => link(path`#/data/${table.name}`, table.name, table.name === parts[0]))}</div>`;
  render(
    html`<div class="shell">
      <aside>
        <a class="brand" href="#/"><img src="icon.svg" alt="" width="24" height="24" />Basil</a>
        <nav aria-label="Screens">${Object.entries(SCREENS).map(([key, [title]]) => link(`#/${key}`, title, key === name))}</nav>
        ${name === "data" && tables.length > 0 ? html`<nav aria-label="Tables"><h2>Tables</h2>${tableLinks}</nav>` : nothing}
        <footer>
          <p>${status.email}<br />${muted(`${status.database}, ${status.mode}`)}</p>
          ${button(`Theme: ${theme()}`, nextTheme, "quiet")}${button("Sign out", signOut, "quiet")}
        </footer>
      </aside>
      <main>
        ${status.error ? html`<div class="notice bad" role="alert"><strong>The site does not load.</strong> ${status.error.message}${status.error.excerpt ? html`<pre>${status.error.excerpt}</pre>` : nothing}</div>` : nothing}
        ${content}
      </main>
    </div>`,
    app,
  );
}

/** Opens the screen for the current address. The previous screen stays visible until this one has content. */
async function open() {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const { name, parts, query } = address();
  const own = document.createElement("div");
  const show = (/** @type {unknown} */ template) => {
    if (signal.aborted) return;
    render(template, own);
    if (content === own) return;
    const focused = document.activeElement?.id;
    content = own;
    drawShell();
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
    if (arriving) scrollTo(0, 0);
    arriving = false;
  };
  const context = { parts, query, signal, show, refresh: open };
  try {
    if (name === "setup") {
      status = null;
      return await setUp({ ...context, tables });
    }
    [status, tables] = await Promise.all([admin("GET", "status"), admin("GET", "tables")]);
    rememberTables(tables);
    if (!Object.hasOwn(SCREENS, name)) return show(empty("There is no such screen", "Choose one from the menu."));
    document.title = `${parts[0] ?? SCREENS[name][0]} · Basil`;
    await SCREENS[name][1]({ ...context, tables });
  } catch (error) {
    const refused = error instanceof ApiError && (error.status === 401 || error.status === 403);
    if (refused) status = null;
    if (refused) await signIn({ ...context, tables }, error.status === 403);
    else show(html`${problem(error)}${button("Try again", open)}`);
  }
}

/** Refreshes the status, so that a file save that breaks or fixes the site shows without a reload. */
async function followStatus() {
  const latest = status && !document.hidden ? await admin("GET", "status").catch(() => null) : null;
  if (status && latest) {
    status = latest;
    drawShell();
  }
}

addEventListener("hashchange", () => {
  arriving = true;
  for (const box of document.querySelectorAll("dialog")) box.close();
  open();
});
setInterval(followStatus, STATUS_MILLIS);
open();
