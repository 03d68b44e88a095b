// Puts a table's options in the form that Java reads: functions as keys, and conditions as trees.
import { describeHooks } from "./hooks.js";
import { condition, operand } from "./op.js";

const ACTIONS = ["read", "create", "update", "delete"];

/** @type {(value: unknown) => value is Record<string, any>} */
const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** @type {(object: Record<string, any>, change: (value: any, key: string) => unknown) => Record<string, unknown>} */
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

/**
 * Converts the fields' read and write rules to condition trees. Anything malformed is left for Java to refuse.
 * @param {any} fields
 */
export function describeFields(fields) {
  return isObject(fields) ? mapValues(fields, describeField) : fields;
}

/** @type {(field: unknown) => unknown} */
function describeField(field) {
  if (!isObject(field)) return field;
  return mapValues(field, (value, key) => {
    if (key === "fields") return describeFields(value);
    if (key === "of") return describeField(value);
    return (key === "read" || key === "write") && isObject(value) ? { where: condition(value) } : value;
  });
}

/** @type {(value: any, key: string) => unknown} */
function policyPart(value, key) {
  if (key === "set" && !isObject(value))
    throw new TypeError("policy.set must be an object such as { owner_id: caller.id }");
  if (key === "set") return mapValues(value, operand);
  return ACTIONS.includes(key) && typeof value !== "boolean" ? condition(value) : value;
}

/**
 * @param {string} owner
 * @param {any} given
 */
export function describeOptions(owner, given) {
  if (!isObject(given)) return given;
  return mapValues(given, (value, key) => {
    if (key === "hooks") return describeHooks(owner, value);
    if (key === "fields") return describeFields(value);
    if (key === "schema") return describeFields(value?.fields ?? value);
    if (key === "policy" && isObject(value)) return mapValues(value, policyPart);
    if (key !== "rules" || !Array.isArray(value)) return value;
    return value.map((rule) => (rule?.check ? { ...rule, check: condition(rule.check) } : rule));
  });
}
