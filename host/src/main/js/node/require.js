// The loader of CommonJS modules. Java resolves specifiers and reads the files.
import { host } from "../host.js";
import { builtIn } from "./built-ins.js";

/** @typedef {{ id: string, filename: string, exports: any, loaded: boolean, require: (specifier: string) => any }} Module */

/** @type {Record<string, Module>} */
const cache = Object.create(null);

/**
 * The file for each importer and specifier that has been resolved.
 * @type {Map<string, string>}
 */
const resolved = new Map();
const MAX_RESOLVED = 20_000;

/** @type {(specifier: string, from: string) => string} */
function resolve(specifier, from) {
  const key = `${from}\n${specifier}`;
  const known = resolved.get(key);
  if (known !== undefined) return known;
  const { file, error } = JSON.parse(host.resolveModule(String(specifier), from));
  if (error) throw Object.assign(new Error(error), { code: "MODULE_NOT_FOUND" });
  if (resolved.size < MAX_RESOLVED) resolved.set(key, file);
  return file;
}

/**
 * Returns the `require` function of a file.
 * @param {string} from
 */
export function createRequire(from) {
  const require = (/** @type {string} */ specifier) => load(resolve(specifier, from));
  return Object.assign(require, { cache, resolve: (/** @type {string} */ specifier) => resolve(specifier, from) });
}

/** @type {Record<string, (module: Module, content: any) => void>} */
const EVALUATORS = {
  COMMONJS(module, body) {
    const folder = module.filename.replace(/[/\\][^/\\]*$/, "");
    body.call(module.exports, module.exports, module.require, module, module.filename, folder);
  },
  ES_MODULE(module, namespace) {
    if ("module.exports" in namespace) module.exports = namespace["module.exports"];
    else if ("default" in namespace)
      module.exports = Object.defineProperty({ ...namespace }, "__esModule", { value: true });
    else module.exports = namespace;
  },
  JSON(module, text) {
    module.exports = JSON.parse(text);
  },
  BUILT_IN(module, name) {
    module.exports = builtIn(name);
  },
};

/**
 * Returns a file's exports, which are unfinished if it is still being evaluated. A file that threw is evaluated again.
 * @param {string} file
 */
export function load(file) {
  if (file in cache) return cache[file].exports;
  const loaded = host.loadModule(file);
  const module = { id: file, filename: file, exports: {}, loaded: false, require: createRequire(file) };
  cache[file] = module;
  try {
    EVALUATORS[loaded[0]](module, loaded[1]);
    module.loaded = true;
  } finally {
    if (!module.loaded) delete cache[file];
  }
  return module.exports;
}

/**
 * Returns the exports of a file of one of the libraries that Basil ships.
 * @param {string} path
 */
export const library = (path) => load(`/(basil)/npm/${path}`);
