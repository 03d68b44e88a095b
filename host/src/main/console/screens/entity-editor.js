import { ApiError, call, parseJson, path, readForEditing } from "../api.js";
import { html, nothing } from "../lit-html.js";
import { button, confirmed, heading, problem, toast } from "../widgets.js";

/** @typedef {import("../types.js").Row} Row */

/** One line of the editor. `more` is JSON with the options that have no control of their own, and `stored` is the saved field's name. */
/** @typedef {{ stored: string, name: string, type: string, required: boolean, unique: boolean, detail: string, more: string }} Line */

const TYPES =
  "id string email url phone enum integer counter number decimal boolean date datetime bytes array object ref user".split(
    " ",
  );
const ACTIONS = ["read", "create", "update", "delete"];
const NEW_ENTITY = { name: "", fields: { id: { type: "id" }, title: { type: "string", required: true } } };
const SWITCHES = {
  softDelete: "Keep deleted rows",
  audit: "Record who changes what",
  history: "Show callers a row's history",
  realtime: "Let clients subscribe",
};

/** The options that are lists of fields, with their labels and examples. `unique` and `indexes` hold several lists. */
const LISTS = {
  key: ["Key", "ticket_id, tag_id"],
  unique: ["Unique together", "org_id, number; org_id, slug"],
  indexes: ["Indexes", "org_id, state"],
  search: ["Text search", "subject, body"],
};

/** @param {string} option */
const holdsLists = (option) => option === "unique" || option === "indexes";

/** @type {(typed: string, separator: string) => string[]} */
const split = (typed, separator) =>
  typed
    .split(separator)
    .map((part) => part.trim())
    .filter(Boolean);

/** @type {(option: string, typed: string) => unknown} */
const toLists = (option, typed) =>
  holdsLists(option) ? split(typed, ";").map((list) => split(list, ",")) : split(typed, ",");

/**
 * Takes a list option out of a definition, as text. One that the text could not spell stays in the definition.
 * @type {(definition: Row, option: string) => string}
 */
function takeLists(definition, option) {
  const given = definition[option];
  if (!Array.isArray(given)) return "";
  const typed = (holdsLists(option) ? given : [given]).map((list) => list.join(", ")).join("; ");
  if (JSON.stringify(toLists(option, typed)) !== JSON.stringify(given)) return "";
  delete definition[option];
  return typed;
}

/** @type {(object: object, indent?: number) => string} */
const json = (object, indent) => (Object.keys(object).length > 0 ? JSON.stringify(object, null, indent) : "");

/** @type {(typed: string, what: string) => Row} */
function parsed(typed, what) {
  try {
    return parseJson(typed.trim() || "{}");
  } catch {
    throw new ApiError(400, { error: { message: `${what} are not valid JSON.` } });
  }
}

/** @type {(field: [string, Row]) => Line} */
function toLine([name, { type, required = false, unique = false, values, table, was: _applied, ...more }]) {
  const listable = values?.every(
    (/** @type {string} */ value) => value && value === value.trim() && !value.includes(","),
  );
  return {
    stored: name,
    name,
    type,
    required,
    unique,
    detail: table ?? (listable ? values.join(", ") : ""),
    more: json(values && !listable ? { values, ...more } : more),
  };
}

/** @type {(line: Line) => [string, Row]} */
function toField({ stored, name, type, required, unique, detail, more }) {
  const own = type === "ref" ? { table: detail } : type === "enum" ? { values: split(detail, ",") } : {};
  return [
    name.trim(),
    {
      type,
      ...(required && { required }),
      ...(unique && { unique }),
      ...own,
      ...(stored && stored !== name.trim() && { was: stored }),
      ...parsed(more, `The options of ${name}`),
    },
  ];
}

/** @type {(access: any, action: string) => string} */
const gateOf = (access = "auth", action) =>
  String((typeof access === "string" || Array.isArray(access) ? access : access[action]) || "off");

/** @param {string} typed */
const toGate = (typed) =>
  typed === "off"
    ? false
    : ["public", "auth", "admin"].includes(typed)
      ? typed
      : typed.split(",").map((role) => role.trim());

/** @param {string[]} gates what was typed for each action */
const toAccess = (gates) =>
  gates.every((gate) => gate === gates[0] && gate !== "off")
    ? toGate(gates[0])
    : Object.fromEntries(ACTIONS.map((action, i) => [action, toGate(gates[i])]));

/**
 * Sends a change. If the server warns that it could lose data, asks the user and resends it with confirmation.
 * @type {(method: string, route: string, options: import("../api.js").Options) => Promise<boolean>}
 */
async function carefully(method, route, options) {
  try {
    await call(method, route, options);
  } catch (error) {
    if (!(error instanceof ApiError) || !error.hint.includes("confirm=true")) throw error;
    if (!(await confirmed("Go on?", error.message, "Go on"))) return false;
    await call(method, `${route}?confirm=true`, options);
  }
  return true;
}

/** @type {import("../types.js").Screen} */
export async function entityEditor({ parts, tables, show }) {
  const isNew = parts[0] === "_new";
  const route = isNew ? "/api/_admin/entities" : path`/api/_admin/entities/${parts[0]}`;
  const { body: stored, headers } = isNew ? { body: NEW_ENTITY, headers: {} } : await readForEditing(route);
  const { name, fields, access, softDelete, audit, history, realtime, ...rest } = stored;
  /** @type {Row} */
  const draft = {
    name,
    softDelete,
    audit,
    history,
    realtime,
    ...Object.fromEntries(Object.keys(LISTS).map((option) => [option, takeLists(rest, option)])),
    rest: json(rest, 2),
    ...Object.fromEntries(ACTIONS.map((action) => [action, gateOf(access, action)])),
  };
  let lines = Object.entries(fields).map((field) => ({ ...toLine(field), ...(isNew && { stored: "" }) }));
  let saving = false;

  /** @type {(target: Row, key: string) => (event: Event) => void} */
  const into = (target, key) => (event) => {
    const control = /** @type {HTMLInputElement} */ (event.target);
    target[key] = control.type === "checkbox" ? control.checked : control.value;
    draw();
  };

  /** @param {Line[]} changed */
  function setLines(changed) {
    lines = changed;
    draw();
  }

  function addLine() {
    setLines([...lines, toLine(["", { type: "string" }])]);
    /** @type {HTMLElement} */ (document.querySelector(`[aria-label="Field ${lines.length}"] input`)).focus();
  }

  /** @param {SubmitEvent} event */
  async function save(event) {
    event.preventDefault();
    if (saving) return;
    saving = true;
    try {
      const definition = {
        ...parsed(draft.rest, "The rules and policy"),
        name: draft.name,
        fields: Object.fromEntries(lines.map(toField)),
        ...Object.fromEntries(
          Object.keys(LISTS)
            .filter((option) => draft[option].trim())
            .map((option) => [option, toLists(option, draft[option])]),
        ),
        access: toAccess(ACTIONS.map((action) => draft[action].trim())),
        ...Object.fromEntries(
          Object.keys(SWITCHES)
            .filter((key) => draft[key])
            .map((key) => [key, draft[key]]),
        ),
      };
      if (Object.keys(definition.fields).length < lines.length)
        throw new ApiError(400, { error: { message: "Two fields have the same name." } });
      if (!(await carefully(isNew ? "POST" : "PUT", route, { body: definition, headers }))) return;
      toast(`Saved ${draft.name}.`);
      location.hash = path`#/data/${draft.name}`;
    } catch (error) {
      draw(error);
      document.querySelector(".editor footer")?.scrollIntoView({ block: "nearest" });
    } finally {
      saving = false;
    }
  }

  async function remove() {
    if (
      (await confirmed(`Delete ${name}?`, "Its routes stop at once, and its table is dropped.", "Delete")) &&
      (await carefully("DELETE", route, { headers }))
    )
      location.hash = "#/entities";
  }

  /** @type {(line: Line, i: number) => unknown} */
  const lineView = (line, i) => html`<div class="line" role="group" aria-label="Field ${i + 1}">
    <input aria-label="Field name" required placeholder="name" .value=${line.name} @input=${into(line, "name")} />
    <select aria-label="Type" @change=${into(line, "type")}>${TYPES.map((type) => html`<option .selected=${type === line.type}>${type}</option>`)}</select>
    ${["ref", "enum"].includes(line.type) ? html`<input aria-label=${line.type === "ref" ? "Table" : "Values"} placeholder=${line.type === "ref" ? "table" : "one, two, three"} list=${line.type === "ref" ? "tables" : nothing} .value=${line.detail} @input=${into(line, "detail")} />` : nothing}
    <input class="json wide" aria-label="Options" placeholder=${'options, such as {"max": 200}'} .value=${line.more} @input=${into(line, "more")} />
    <label><input type="checkbox" .checked=${line.required} @change=${into(line, "required")} /> required</label>
    <label><input type="checkbox" .checked=${line.unique} @change=${into(line, "unique")} /> unique</label>
    ${button("Remove", () => setLines(lines.filter((other) => other !== line)), "quiet")}
  </div>`;

  /** @param {unknown} [error] */
  function draw(error) {
    show(html`${heading(isNew ? "New entity" : name, `Served at /api/${draft.name || "…"} and /rest/v1/${draft.name || "…"}.`)}
      <form class="editor" @submit=${save}>
        ${isNew ? html`<div class="field"><label for="entity-name">Name</label><input id="entity-name" required placeholder="books" @input=${into(draft, "name")} /></div>` : nothing}
        <fieldset><legend>Fields</legend>${lines.map(lineView)}${button("Add field", addLine)}</fieldset>
        <fieldset><legend>Keys and indexes</legend>
          <div class="line">${Object.entries(LISTS).map(([option, [label, example]]) => html`<div class="field"><label for="entity-${option}">${label}</label><input id="entity-${option}" placeholder=${example} .value=${draft[option]} @input=${into(draft, option)} /></div>`)}</div>
          <small class="muted">Commas go between fields, and semicolons between lists. A key takes the place of the id field.</small>
        </fieldset>
        <fieldset><legend>Who may</legend>
          <div class="line">${ACTIONS.map((action) => html`<div class="field"><label for="gate-${action}">${action}</label><input id="gate-${action}" list="gates" .value=${draft[action]} @input=${into(draft, action)} /></div>`)}</div>
          <small class="muted">public, auth, admin, off, or roles with commas between them.</small>
        </fieldset>
        <fieldset><legend>Options</legend>
          <div class="line">${Object.entries(SWITCHES).map(([key, label]) => html`<label><input type="checkbox" .checked=${Boolean(draft[key])} @change=${into(draft, key)} /> ${label}</label>`)}</div>
          <div class="field"><label for="entity-rules">Rules and policy</label>
            <textarea id="entity-rules" class="json" rows="5" placeholder=${'{"policy": {"ownedBy": "owner_id"}, "rules": [{"field": "price", "check": {"price": {"_gt": 0}}}]}'} .value=${draft.rest} @input=${into(draft, "rest")}></textarea></div>
        </fieldset>
        <datalist id="tables">${tables.map((table) => html`<option value=${table.name}></option>`)}</datalist>
        <datalist id="gates">${["public", "auth", "admin", "off"].map((gate) => html`<option value=${gate}></option>`)}</datalist>
        ${problem(error)}
        <footer>${isNew ? nothing : button("Delete", remove, "danger apart")}<a class="button" href="#/entities">Cancel</a><button class="solid">${isNew ? "Create" : "Save"}</button></footer>
      </form>`);
  }

  draw();
}
