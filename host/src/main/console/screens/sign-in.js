import { admin, call } from "../api.js";
import { showForm } from "../forms.js";
import { html } from "../lit-html.js";
import { problem } from "../widgets.js";

/** @typedef {import("../types.js").Context} Context */

const EMAIL = { name: "email", label: "Email", kind: "text", autocomplete: "username" };
const PASSWORD = { name: "password", label: "Password", kind: "password" };

/** @type {(title: string, lead: unknown, form: unknown) => unknown} */
const card = (title, lead, form) =>
  html`<div class="card"><img src="icon.svg" alt="" width="40" height="40" /><h1>${title}</h1>${lead}${form}</div>`;

/** @type {(context: Context, wrongRole: boolean) => Promise<void>} */
export async function signIn({ show, refresh }, wrongRole) {
  const lead = wrongRole
    ? problem({ message: "You are signed in, but not as an admin." })
    : html`<p class="muted">The console is for admins. To make one, run <code>basil users create EMAIL --role admin</code>.</p>`;
  const submit = (/** @type {object} */ given) =>
    call("POST", "/api/auth/login", { body: { ...given, cookie: true } }).then(refresh);
  showForm({ fields: [EMAIL, { ...PASSWORD, autocomplete: "current-password" }], verb: "Sign in", submit }, (form) =>
    show(card("Sign in to Basil", lead, form)),
  );
}

/** @type {import("../types.js").Screen} */
export async function setUp({ show, parts }) {
  const lead = html`<p class="muted">This link works once. <a href="#/">Sign in</a> if it has been used.</p>`;
  const submit = (/** @type {object} */ given) =>
    admin("POST", "setup", { ...given, token: parts[0] }).then(() => location.replace("#/"));
  const fields = [EMAIL, { ...PASSWORD, help: "At least 8 characters." }];
  showForm({ fields, verb: "Create admin", submit }, (form) => show(card("Create the first admin", lead, form)));
}
