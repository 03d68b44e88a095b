// Conditions go to Java's ConditionReader as arrays that start with a tag. Only this file builds those arrays, and it
// wraps every value, so data can never be mistaken for an operator.
import { ApiError } from "./errors.js";
import { inspect } from "./inspect.js";

/** The result of an `op` function. It becomes a node of the condition tree once its column, if any, is known. */
export class Term {
  /** @param {(column?: string) => unknown[]} toNode */
  constructor(toNode) {
    this.toNode = toNode;
  }

  toJSON() {
    throw new TypeError("An operator belongs in a condition, not in a value");
  }
}

/** A reference to a column or to one of the caller's claims, which is resolved when the query runs. */
export class Reference {
  /** @param {unknown[]} node */
  constructor(...node) {
    this.node = node;
  }

  toJSON() {
    throw new TypeError("A column or a caller's value belongs in a condition, not in a value");
  }
}

/** The key by which Java's ComputedValue knows one. No data can have it, since NUL cannot be stored. */
export const COMPUTED = "\0computed";

/** A value that is worked out as a write runs. */
export class Computed {
  /** @param {[name: string, amount?: string]} call */
  constructor(...call) {
    this[COMPUTED] = call;
  }
}

/** @type {(value: unknown) => boolean} */
const holdsUndefined = (value) =>
  value === undefined || (typeof value === "object" && value !== null && Object.values(value).some(holdsUndefined));

/** @type {(value: unknown, column: string) => unknown[]} */
export function operand(value, column) {
  if (value instanceof Computed) {
    if (value[COMPUTED][0] === "now") return ["now"];
    throw new TypeError(`op.add belongs in the values of a write, and cannot be used for ${column} here`);
  }
  if (holdsUndefined(value)) {
    throw new TypeError(`The condition on ${column} has an undefined value. Use null to test for NULL.`);
  }
  if (Array.isArray(value) && value.some((item) => item instanceof Reference || item instanceof Computed)) {
    return ["list", value.map((item) => operand(item, column))];
  }
  return value instanceof Reference ? value.node : ["value", value instanceof RegExp ? value.source : value];
}

/**
 * Returns the tree for a condition or, if `column` is given, for a test on that column.
 * @param {any} given
 * @param {string} [column]
 * @returns {unknown[]}
 */
export function condition(given, column) {
  if (given instanceof Term) return given.toNode(column);
  if (column !== undefined) return ["eq", column, operand(given, column)];
  if (typeof given !== "object" || given === null || ![Object.prototype, null].includes(Object.getPrototypeOf(given))) {
    throw new TypeError(
      `A condition is an object such as { done: false }, not ${Array.isArray(given) ? "an array" : String(given)}`,
    );
  }
  return ["columns", Object.entries(given).map(([name, test]) => condition(test, name))];
}

/** @type {(word: string) => (value: unknown, options?: object) => Term} */
const comparison = (word) => (value, options) =>
  new Term((column) => {
    if (column === undefined) throw new TypeError(`op.${word} needs a column: { age: op.${word}(...) }`);
    return [word, column, operand(value, column), options ?? {}];
  });

/** @type {(word: string) => (...members: unknown[]) => Term} */
const connective =
  (word) =>
  (...members) => {
    const all = members.length === 1 && Array.isArray(members[0]) ? members[0] : members;
    return new Term((column) => [word, all.map((member) => condition(member, column))]);
  };

/**
 * Gives `op` a function for each operator in Java's registry.
 * @param {string[]} words
 */
export function addOperators(words) {
  Object.freeze(Object.assign(op, Object.fromEntries(words.map((word) => [word, comparison(word)]))));
}

export const op = {
  and: connective("and"),
  or: connective("or"),
  /** @type {(inner: unknown) => Term} */
  not: (inner) => new Term((column) => ["not", condition(inner, column)]),
  /** @type {(table: string | { name: string }, inner: unknown) => Term} */
  exists: (table, inner) =>
    new Term(() => ["exists", typeof table === "string" ? table : table.name, condition(inner)]),
  /** @type {(relation: string, inner: unknown) => Term} */
  related: (relation, inner) => new Term(() => ["related", relation, condition(inner)]),
  /** @type {(column: string) => Reference} */
  outer: (column) => new Reference("outer", column),
  /** @type {(name: string) => Reference} */
  column: (name) => new Reference("column", name),
  /** @type {(amount: unknown) => Computed} */
  add(amount) {
    const digits = String(amount);
    if (Array.isArray(amount) || !/^-?\d{1,400}(\.\d{1,400})?(e[-+]?\d{1,3})?$/i.test(digits)) {
      throw new ApiError(400, `op.add needs a number, not ${inspect(amount).slice(0, 40)}`, {});
    }
    return new Computed("add", digits);
  },
  now: () => new Computed("now"),
};
