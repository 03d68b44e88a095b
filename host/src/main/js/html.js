import { noteShown } from "./pages.js";

/** @type {Record<string, string>} */
const ENTITIES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

/** Markup in which every value has been escaped. */
export class Html {
  #text;

  /** @param {string} text */
  constructor(text) {
    this.#text = text;
  }

  toString() {
    return this.#text;
  }

  toJSON() {
    return this.#text;
  }
}

/** @type {(value: unknown) => string} */
function escaped(value) {
  if (value instanceof Html) return value.toString();
  if (Array.isArray(value)) return value.map(escaped).join("");
  return value === null || value === undefined || value === false
    ? ""
    : String(value).replace(/[&<>"']/g, (c) => ENTITIES[c]);
}

/**
 * Whether a function was called as a template tag. Parsed JSON can never look like that.
 * @param {any} first its first argument
 * @returns {first is TemplateStringsArray}
 */
export const isTemplate = (first) => Array.isArray(first) && "raw" in first && Object.isFrozen(first);

/** @type {(strings: TemplateStringsArray, ...values: unknown[]) => Html} */
export function html(strings, ...values) {
  if (!isTemplate(strings)) throw new TypeError("html is a template tag: write html`<p>...</p>`");
  values.forEach(noteShown);
  return new Html(strings.reduce((text, part, i) => text + escaped(values[i - 1]) + part));
}
