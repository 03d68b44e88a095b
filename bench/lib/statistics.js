import { round } from "./table.js";

/** @type {(values: number[], percent: number) => number} */
export const percentile = (values, percent) =>
  values.toSorted((left, right) => left - right)[Math.floor((values.length * percent) / 100)];

/** @param {number[]} values */
export const median = (values) => percentile(values, 50);

/**
 * Writes the median of several starts, and after it their range.
 * @type {(values: number[], write?: (value: number) => string) => string}
 */
export const spread = (values, write = round) =>
  write(median(values)) +
  (values.length > 1 ? ` (${write(Math.min(...values))} to ${write(Math.max(...values))})` : "");
