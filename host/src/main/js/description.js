import { checked } from "./host.js";
import { mark } from "./mark.js";
import { describeFields } from "./options.js";
import { Definition } from "./schema.js";
import { Table } from "./table.js";

/** @type {ReturnType<typeof mark<object>>} */
export const description = mark();

/**
 * Adapts a definition, which a table may also use, to its field rules. A body field with a write rule loses its
 * default, which would count as the caller's own write if the handler passed it on. A result omits the fields that
 * nobody may read.
 * @type {(fields: Record<string, any>, part: string) => object}
 */
function withinRules(fields, part) {
  const entries = Object.entries(fields).filter(([, field]) => part !== "result" || field.read !== false);
  return Object.fromEntries(
    entries.map(([name, field]) => {
      const { default: standard, required, ...rest } = field;
      return [name, part === "body" && "write" in field && standard !== undefined ? rest : field];
    }),
  );
}

/** @type {(given: unknown, part: string) => object} */
function shape(given, part) {
  if (given instanceof Table) return { table: given.name };
  if (given instanceof Definition) return { name: given.name, fields: describeFields(withinRules(given.fields, part)) };
  if (typeof given !== "object" || given === null || Object.values(given).some((field) => !field?.type))
    throw new TypeError(`api.describe: the ${part} is a table, a definition or fields such as { q: schema.string() }`);
  return { name: `the ${part}`, fields: describeFields(given) };
}

/**
 * Returns the options of api.describe in the form that Java's HandlerDescription reads.
 * @param {Record<string, any>} options
 */
export function readDescription(options) {
  const { body, query, returns, ...texts } = checked("api.describe", options, [
    "summary",
    "description",
    "body",
    "query",
    "returns",
  ]);
  const many = Array.isArray(returns);
  return {
    ...texts,
    ...("body" in options && { body: shape(body, "body") }),
    ...("query" in options && { query: shape(query, "query") }),
    ...("returns" in options && { returns: shape(many ? returns[0] : returns, "result"), many }),
  };
}
