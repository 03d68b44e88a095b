import { register, registered } from "./functions.js";
import { awaited, isPromise } from "./host.js";
import { encode } from "./json.js";
import { condition } from "./op.js";
import { request } from "./request.js";
import { Table } from "./table.js";

/** The result of `api.resource`. Java serves it, and calls back into the script only for `scope` and `params`. */
export class Resource {
  /**
   * @param {unknown} table
   * @param {Record<string, any>} options
   */
  constructor(table, options = {}) {
    if (!(table instanceof Table)) throw new TypeError("api.resource takes a table from schema.table or db.table");
    if (typeof options !== "object" || options === null)
      throw new TypeError("api.resource: the options must be an object");
    this.table = table;
    this.options = options;
  }

  /**
   * Registers the callbacks, and returns the resource in the form that Java's ModuleRoutes reads.
   * @param {string} module
   */
  describe(module) {
    const options = { ...this.options };
    if ("scope" in options) options.scope = register(`${module} scope`, options.scope);
    if ("params" in options) {
      if (typeof options.params !== "object" || options.params === null)
        throw new TypeError("params must be an object of functions");
      const keys = Object.entries(options.params).map(([name, work]) => [
        name,
        register(`${module} params.${name}`, work),
      ]);
      options.params = Object.fromEntries(keys);
    }
    return { table: this.table.name, modifiers: Table.modifiersOf(this.table), options };
  }
}

/**
 * Runs a scope, or a custom parameter with its value, and returns the encoded condition tree.
 * @type {(key: string, call: unknown, value: string | null) => string | PromiseLike<string>}
 */
export function runCondition(key, call, value) {
  const req = request(call);
  const finish = (/** @type {unknown} */ made) => {
    if (made instanceof Error) throw made;
    return encode(condition(made));
  };
  const made = value === null ? registered(key)(req) : registered(key)(value, req);
  return isPromise(made) ? awaited(Promise.resolve(made).then(finish)) : finish(made);
}
