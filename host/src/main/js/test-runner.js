// The functions that Java calls to run a test file. The file itself imports test.js.
import { awaited } from "./host.js";

/** @typedef {{ name: string, before: (() => unknown)[], after: (() => unknown)[] }} Group */

/** What the file has declared so far, and the site that it tests. */
export const suite = {
  /** @type {{ name: string, work: () => unknown, groups: Group[] }[]} */
  tests: [],
  /** @type {Group[]} */
  groups: [{ name: "", before: [], after: [] }],
  url: "",
  /** @type {(claims: string) => string} */
  sign: String,
};

/** @type {(file: string, url: string, sign: (claims: string) => string) => Promise<string>} */
export function load(file, url, sign) {
  Object.assign(suite, { url, sign });
  return awaited(import(file).then(() => JSON.stringify(suite.tests.map((test) => test.name))));
}

/** @param {number} position */
async function perform(position) {
  const { work, groups } = suite.tests[position];
  try {
    for (const step of groups.flatMap((group) => group.before)) await step();
    await work();
  } finally {
    for (const step of groups.flatMap((group) => group.after).reverse()) await step();
  }
}

/** @param {number} position */
export const run = (position) => awaited(perform(position));
