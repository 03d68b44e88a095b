import { checked } from "./host.js";
import { mark } from "./mark.js";
import { describeFields } from "./options.js";
import { Definition } from "./schema.js";
import { Table } from "./table.js";

/** @type {ReturnType<typeof mark<object>>} */
export const description = mark();

/** @type {(given: unknown, part: string) => object} */
function shape(given, part) {
  if (given instanceof Table) return { table: given.name };
  const { name, fields } = given instanceof Definition ? given : { name: `The ${part}`, fields: given };
  return { name, fields: describeFields(fields) };
}

/**
 * The options of api.describe, in the form that Java's Description reads.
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
