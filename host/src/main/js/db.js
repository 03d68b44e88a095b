import { host, isPromise } from "./host.js";
import { isTemplate } from "./html.js";
import { encode } from "./json.js";
import { lazy } from "./lazy.js";
import { declare } from "./table.js";

/**
 * The SQL and its values, from a call or a template.
 * @param {string | TemplateStringsArray} sql
 * @param {any[]} rest
 */
function statement(sql, rest) {
  const values = isTemplate(sql) ? rest : (rest[0] ?? []);
  if (!isTemplate(sql) && (typeof sql !== "string" || typeof values !== "object" || rest.length > 1)) {
    throw new TypeError("Give the SQL and an array or object of its values, or use a template tag");
  }
  if (Object.values(values).includes(undefined))
    throw new TypeError("A value for the SQL is undefined. Use null for NULL.");
  return [isTemplate(sql) ? sql.join("?") : sql, encode(values)];
}

export const db = Object.freeze({
  /** @type {(name: string, options?: object) => unknown} */
  table: (name, options = {}) => declare(name, { options }),

  /** @type {(sql: string | TemplateStringsArray, ...rest: unknown[]) => unknown} */
  query: (sql, ...rest) => lazy(host.query(...statement(sql, rest)), []),

  /** @type {(sql: string | TemplateStringsArray, ...rest: unknown[]) => { affected: number }} */
  execute: (sql, ...rest) => ({ affected: host.execute(...statement(sql, rest)) }),

  /** @param {() => unknown} work */
  transaction(work) {
    const level = host.begin();
    const fail = (/** @type {unknown} */ error) => {
      host.rollback(level);
      throw error;
    };
    const commit = (/** @type {unknown} */ result) => {
      host.commit(level);
      return result;
    };
    try {
      const result = work();
      return isPromise(result) ? Promise.resolve(result).then(commit).catch(fail) : commit(result);
    } catch (error) {
      return fail(error);
    }
  },
});
