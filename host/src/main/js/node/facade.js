// Generates the ES modules through which CommonJS, JSON and built-in modules are imported.
import { load } from "./require.js";
import { isUnavailable, NOT_IMPLEMENTED, unavailable } from "./unavailable.js";

const FUNCTION_MEMBERS = ["length", "name", "prototype", "arguments", "caller"];

/** @param {any} exports */
function namesOf(exports) {
  if (Object(exports) !== exports || Array.isArray(exports)) return [];
  const names = Object.getOwnPropertyNames(exports);
  const hidden = typeof exports === "function" ? FUNCTION_MEMBERS : ["__esModule"];
  return names.filter((name) => !hidden.includes(name) || Object.prototype.propertyIsEnumerable.call(exports, name));
}

/**
 * A getter may throw for a feature that the importer never uses.
 * @type {(exports: any, name: string) => unknown}
 */
function read(exports, name) {
  try {
    return exports[name];
  } catch {
    return undefined;
  }
}

/**
 * Returns the default export, and then the value of each name.
 * @type {(file: string, unwrapsDefault: boolean, names: string[]) => unknown[]}
 */
export function bindings(file, unwrapsDefault, names) {
  const exports = load(file);
  const owner = file.replace(/.*builtin[/\\]/, "");
  return [
    unwrapsDefault && exports?.__esModule && "default" in exports ? exports.default : exports,
    ...names.map((name) =>
      isUnavailable(exports) || name in exports
        ? read(exports, name)
        : unavailable(`${owner}.${name}`, NOT_IMPLEMENTED),
    ),
  ];
}

/**
 * Evaluates a file, and returns the text of an ES module with its exports. Java's Facade explains the parameters.
 * @type {(file: string, unwrapsDefault: boolean, wanted: string) => string}
 */
export function facadeText(file, unwrapsDefault, wanted) {
  const exports = load(file);
  const taken = wanted.split(",").filter((name) => name && (isUnavailable(exports) || !name.startsWith(".")));
  const unique = new Set([...namesOf(exports), ...taken.map((name) => name.replace(".", ""))]);
  const names = [...unique].filter((name) => name !== "default" && name.isWellFormed());
  const all = ["default", ...names];
  return `import { bindings } from "/(basil)/node/facade.js";
    const [${all.map((_, i) => `_${i}`)}] = bindings(...${JSON.stringify([file, unwrapsDefault, names])});
    export { ${all.map((name, i) => `_${i} as ${JSON.stringify(name)}`)} };`;
}
