const MAX_DEPTH = 6;
const MAX_ITEMS = 100;

/**
 * Formats any value as one line of text for the log.
 * @param {any} value
 * @param {unknown[]} [around] the objects that hold it
 * @returns {string}
 */
export function inspect(value, around = []) {
  if (typeof value === "string") return around.length > 0 ? JSON.stringify(value) : value;
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return `[Function ${value.name}]`;
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Error || value instanceof RegExp || value instanceof Number) return value.toString();
  if (around.includes(value)) return "[Circular]";
  if (around.length >= MAX_DEPTH) return "[...]";
  if (typeof value.toJSON === "function") return inspect(value.toJSON(), [...around, value]);

  const inner = (/** @type {unknown} */ item) => inspect(item, [...around, value]);
  const isList = Array.isArray(value) || value instanceof Set || value instanceof Map || value instanceof Uint8Array;
  /** @type {any[]} */
  const items = isList ? [...value] : Object.entries(value);
  const shown = items.slice(0, MAX_ITEMS).map((item) => (isList ? inner(item) : `${item[0]}: ${inner(item[1])}`));
  if (items.length > MAX_ITEMS) shown.push(`... ${items.length - MAX_ITEMS} more`);
  return isList ? `[${shown.join(", ")}]` : `{ ${shown.join(", ")} }`;
}
