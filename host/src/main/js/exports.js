import { gate } from "./api.js";
import { description } from "./description.js";
import { register } from "./functions.js";
import { Resource } from "./resource.js";

const HANDLERS = ["get", "getById", "post", "put", "patch", "delete", "del"];
const KNOWN = [...HANDLERS, "rateLimit", "routes"];
const MAX_ROUTE_DEPTH = 16;

/** @type {(module: Record<string, unknown>) => void} */
function refuseMisspelt(module) {
  for (const [name, value] of Object.entries(module)) {
    const meant = KNOWN.find((known) => known !== name && known.toLowerCase() === name.toLowerCase().replace("_", ""));
    if (meant && (typeof value === "function" || meant === "rateLimit")) {
      throw new TypeError(`The export ${name} means nothing to Basil. Did you mean ${meant}?`);
    }
  }
  if ("delete" in module && "del" in module && module.delete !== module.del) {
    throw new TypeError("delete and del are the same handler; export one of them");
  }
  if (typeof module.default === "function") {
    throw new TypeError("A handler is exported under its verb, such as get or post, not as the default");
  }
}

/**
 * Describes what a module serves, in the form that Java's ModuleRoutes reads.
 * @param {Record<string, any>} module
 * @param {string} name
 * @returns {object}
 */
export function describe(module, name, depth = 0) {
  if (typeof module !== "object" || module === null)
    throw new TypeError(`${name} must be a module or an object of handlers`);
  if (depth > MAX_ROUTE_DEPTH) throw new RangeError(`routes are nested more than ${MAX_ROUTE_DEPTH} deep`);
  refuseMisspelt(module);
  const resource = [module, module.default].find((value) => value instanceof Resource);
  const handlers = HANDLERS.filter((verb) => verb in module).map((verb) => [
    verb === "del" ? "delete" : verb,
    {
      key: register(`${name} ${verb}`, module[verb]),
      gate: gate.get(module[verb]) ?? "auth",
      description: description.get(module[verb]) ?? {},
    },
  ]);
  const nested = Object.entries(module.routes ?? {}).map(([path, child]) => [
    path,
    describe(child, `${name} ${path}`, depth + 1),
  ]);
  return {
    name,
    handlers: Object.fromEntries(handlers),
    routes: Object.fromEntries(nested),
    ...(resource && { resource: resource.describe(name) }),
    ...("rateLimit" in module && { rateLimit: module.rateLimit }),
  };
}
