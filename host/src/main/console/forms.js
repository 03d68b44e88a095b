import { ApiError, parseJson } from "./api.js";
import { html, nothing } from "./lit-html.js";
import { suggest } from "./picker.js";
import { button, dialog, problem, text } from "./widgets.js";

/** @typedef {import("./types.js").Field} Field */
/** @typedef {import("./types.js").Row} Row */
/** @typedef {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement} Control */

const NUMBERS = ["integer", "float", "decimal"];
const DOCUMENTS = ["json", "array", "composite"];
const LONG_TEXT = 80;

/** @type {Record<string, string>} */
const EXAMPLES = {
  timestamptz: "2026-01-31T09:30:00Z",
  timestamp: "2026-01-31T09:30:00",
  time: "09:30:00",
  array: "[]",
  json: "{}",
};

/** @type {(field: Field, value: unknown) => string} */
const spelled = (field, value) =>
  DOCUMENTS.includes(field.kind) && value !== null && value !== undefined
    ? JSON.stringify(value, null, 2)
    : text(value);

/**
 * Converts typed text to the field's type. An invalid number is sent as typed, so that the server reports the error.
 * @type {(field: Field, typed: string) => unknown}
 */
function meaning(field, typed) {
  if (typed === "") return null;
  if (field.kind === "boolean") return typed === "true";
  try {
    return [...NUMBERS, ...DOCUMENTS].includes(field.kind) ? parseJson(typed) : typed;
  } catch {
    if (NUMBERS.includes(field.kind)) return typed;
    throw new ApiError(400, { errors: [{ field: field.name, message: "This is not valid JSON." }] });
  }
}

/**
 * Chooses the input's type. A date that a date input cannot show, such as "infinity", gets a text input, because the
 * date input would be empty and saving would erase the value.
 * @type {(field: Field, value: string) => string}
 */
function inputType(field, value) {
  if (field.kind !== "date") return field.kind === "password" ? "password" : "text";
  return Object.assign(document.createElement("input"), { type: "date", value }).value === value ? "date" : "text";
}

/** @type {(field: Field, id: string, value: string, wrong: boolean) => unknown} */
function control(field, id, value, wrong) {
  const choices = field.values ?? (field.kind === "boolean" ? ["true", "false"] : null);
  const fallback = field.default ?? null;
  const hint = field.automatic
    ? "automatic"
    : fallback === null
      ? (EXAMPLES[field.kind] ?? "")
      : `default: ${text(fallback)}`;
  if (choices) {
    return html`<select id=${id} name=${field.name} ?disabled=${field.readOnly} aria-invalid=${wrong} aria-describedby="${id}-note">
      ${[...new Set(["", ...choices, value])].map((choice) => html`<option value=${choice} ?selected=${choice === value}>${choice || hint}</option>`)}</select>`;
  }
  if (DOCUMENTS.includes(field.kind) || (field.kind === "text" && value.length > LONG_TEXT) || /[\r\n]/.test(value)) {
    return html`<textarea id=${id} name=${field.name} class=${field.kind} rows=${Math.min(12, Math.max(3, value.split("\n").length))} placeholder=${hint} ?readonly=${field.readOnly} aria-invalid=${wrong} aria-describedby="${id}-note" .value=${value}></textarea>`;
  }
  const search = field.references ? suggest.bind(null, field.references) : null;
  return html`<input id=${id} name=${field.name} type=${inputType(field, value)} value=${value}
      inputmode=${NUMBERS.includes(field.kind) && !search ? "decimal" : nothing} placeholder=${search ? `search ${field.references?.table}` : hint}
      autocomplete=${field.autocomplete ?? (field.kind === "password" ? "new-password" : "off")} list=${search ? `${id}-choices` : nothing} ?readonly=${field.readOnly}
      aria-invalid=${wrong} aria-describedby="${id}-note" @focus=${search} @input=${search} />
    ${search ? html`<datalist id="${id}-choices"></datalist>` : nothing}`;
}

/**
 * Shows a form for these fields, with each of the server's validation errors beside its field.
 * @param {object} form
 * @param {Field[]} form.fields
 * @param {Row} [form.values]
 * @param {string} form.verb
 * @param {(changed: Row, all: Row) => Promise<unknown>} form.submit receives the changed fields and all filled ones
 * @param {unknown} [form.buttons] the buttons to show before the submit button
 * @param {unknown} [form.below]
 * @param {(content: unknown) => void} show
 */
export function showForm({ fields, values = {}, verb, submit, buttons, below }, show) {
  /** @param {SubmitEvent} event */
  async function send(event) {
    event.preventDefault();
    const form = /** @type {HTMLFormElement} */ (event.currentTarget);
    const controlOf = (/** @type {Field} */ field) =>
      /** @type {Control} */ (form.querySelector(`#field-${fields.indexOf(field)}`));
    const typed = (/** @type {Field} */ field) => controlOf(field).value;
    const read = (/** @type {Field[]} */ some) =>
      Object.fromEntries(some.map((field) => [field.name, meaning(field, typed(field))]));
    const open = fields.filter((field) => !field.readOnly);
    draw(null, true);
    try {
      // The browser reports an impossible or incomplete date as an empty value.
      const errors = open
        .filter((field) => controlOf(field).validity.badInput)
        .map((field) => ({ field: field.name, message: "This date is incomplete or does not exist." }));
      if (errors.length > 0) throw new ApiError(400, { errors });
      await submit(
        read(open.filter((field) => typed(field) !== spelled(field, values[field.name]).replace(/\r\n?/g, "\n"))),
        read(open.filter(typed)),
      );
      draw(null, false);
    } catch (error) {
      draw(error instanceof ApiError ? error : new ApiError(0, { error }), false);
      form.querySelector("[role=alert]")?.scrollIntoView({ block: "nearest" });
      /** @type {Control | null} */ (form.querySelector("[aria-invalid=true]"))?.focus();
    }
  }

  /** @type {(error: ApiError | null, busy: boolean) => void} */
  function draw(error, busy) {
    const about = (/** @type {Field} */ field) =>
      error?.errors.filter((one) => one.field.split(/[.[]/)[0] === field.name) ?? [];
    const placed = fields.flatMap(about).length;
    show(html`<form novalidate @submit=${send}>
      ${problem(placed > 0 && placed === error?.errors.length ? null : error)}
      ${fields.map(
        (field, i) => html`<div class="field">
        <label for="field-${i}">${field.label ?? field.name}${field.required ? html`<span class="muted"> (required)</span>` : nothing}</label>
        ${control(field, `field-${i}`, spelled(field, values[field.name]), about(field).length > 0)}
        <small id="field-${i}-note" class=${about(field).length > 0 ? "complaint" : "muted"}>${
          about(field)
            .map((one) => one.message)
            .join("; ") || field.help
        }</small>
      </div>`,
      )}
      ${below}
      <footer>${buttons}<button class="solid" ?disabled=${busy}>${verb}</button></footer>
    </form>`);
  }

  draw(null, false);
}

/**
 * Shows a form in a dialog, which closes once the form is submitted successfully.
 * @type {(title: string, form: Omit<Parameters<typeof showForm>[0], "buttons"> & { remove?: () => Promise<boolean> }) => void}
 */
export function formDialog(title, { remove, ...form }) {
  const box = dialog(title);
  const removal = remove && button("Delete", async () => (await remove()) && box.close(), "danger apart");
  showForm(
    {
      ...form,
      buttons: [removal, button("Cancel", box.close)],
      submit: (...values) => form.submit(...values).then(box.close),
    },
    box.show,
  );
}
