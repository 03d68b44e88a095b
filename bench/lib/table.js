/**
 * Prints a Markdown table, a row at a time.
 * @param {string[]} titles
 */
export function table(...titles) {
  const row = (/** @type {unknown[]} */ ...cells) => console.log(`| ${cells.join(" | ")} |`);
  console.log();
  row(...titles);
  console.log(`|${"---|".repeat(titles.length)}`);
  return row;
}

/**
 * A number to three significant digits.
 * @param {number} value
 */
export const round = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
