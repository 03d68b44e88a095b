// Start-up, reloads, and how time and memory grow at ten times the job. docs/performance.md has the method.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { copySite, startBasil, until } from "../lib/processes.js";
import { median, spread } from "../lib/statistics.js";
import { table } from "../lib/table.js";
import { load } from "../lib/wrk.js";
import { AUTHORS, BOOKS, sqliteFile } from "../speed/data.js";
import { varied } from "../speed/workloads.js";
import { growth } from "./growth.js";

/** @typedef {import("../lib/processes.js").Server} Server */

const { values: options } = parseArgs({ options: { starts: { type: "string", default: "3" } } });
const SCALES = [1, 10];

/** @type {Map<string, number[][]>} For each measure and scale, the figure of each start. */
const results = new Map();

/** @type {(title: string, scale: number, figure: number) => void} */
function record(title, scale, figure) {
  if (!results.has(title)) results.set(title, [[], []]);
  results.get(title)?.[SCALES.indexOf(scale)].push(figure);
}

/** @type {(times: number, work: (n: number) => Promise<unknown>) => Promise<number>} */
async function medianMillis(times, work) {
  const taken = [];
  for (let n = 0; n < times; n++) {
    const start = performance.now();
    await work(n);
    taken.push(performance.now() - start);
  }
  return median(taken);
}

/** @type {(server: Server, path: string, init?: RequestInit) => Promise<string>} */
async function ask(server, path, init) {
  const response = await fetch(server.url + path, init);
  if (!response.ok) throw new Error(`${path} gave ${response.status}: ${await response.text()}`);
  return response.text();
}

/** @param {number} count modules, of which every fifth declares a table */
function siteOf(count) {
  const home = copySite("speed", { database: { url: `sqlite:${sqliteFile(1)}` } });
  mkdirSync(join(home, "sites/api/many"));
  for (let n = 8; n < count; n++) {
    const resource = `export default api.resource(schema.table(schema.define("T", { id: schema.id(), title: schema.string() }), db, "t${n}"));`;
    writeFileSync(
      join(home, `sites/api/many/m${n}.js`),
      `import { api, db, schema } from "basil";\n${n % 5 === 0 ? resource : `export const get = () => ${n};`}`,
    );
  }
  return home;
}

/** @param {number} scale */
async function developing(scale) {
  const home = siteOf(50 * scale);
  // The first start also makes the tables.
  await (await startBasil(home, { mode: "dev" })).stop();
  const launched = performance.now();
  const server = await startBasil(home, { mode: "dev" });
  record("`dev` from launch to its first answer, 50 modules, ms", scale, performance.now() - launched);
  const millis = await medianMillis(11, (n) => {
    writeFileSync(
      join(home, "sites/api/hello.js"),
      `import { api } from "basil";\nexport const get = api.public(() => ${n});`,
    );
    return until("the reload", async () => (await ask(server, "/api/hello")) === String(n));
  });
  record("From a save to the new answer, ms", scale, millis);
  await server.stop();
}

/** @param {number} scale */
async function idle(scale) {
  const server = await startBasil(siteOf(50 * scale));
  await sleep(7000);
  record("`serve` at rest, 50 modules, resident MB", scale, server.usage().megabytes);
  record("The same, without the pages of program files", scale, server.usage().anonymous);
  await server.stop();
}

/** @param {number} scale */
async function underLoad(scale) {
  const settings = { limits: { body: "100MB" }, rest: { max_rows: 100000 }, log: { requests: false } };
  const server = await startBasil(
    copySite("speed", { ...settings, database: { url: `sqlite:${sqliteFile(BOOKS * scale)}` } }),
  );
  const page = varied(AUTHORS, (n) => `/api/books?author_id=eq.${n}`);
  await load(server, page, 10);
  const { rate, megabytes } = await load(server, page, 2);
  record("20 filtered rows out of 100,000, a second", scale, rate);
  record("Resident MB under that load, where no script runs", scale, megabytes);
  const large = await load(server, [{ path: `/rest/v1/books?limit=${1000 * scale}` }], 2);
  record("Responses of 1,000 rows, a second", scale, large.rate);
  const link = (await fetch(`${server.url}/api/books?offset=${BOOKS * scale - 41}`)).headers.get("Link");
  const last = await load(server, [{ path: String(/<(.*)>/.exec(link ?? "")?.[1]) }], 2);
  record("The last cursor page of 100,000 rows, a second", scale, last.rate);
  const body = JSON.stringify(Array.from({ length: 20000 * scale }, (_, n) => ({ name: `event ${n}`, amount: n })));
  const insert = () =>
    ask(server, "/rest/v1/events", { method: "POST", headers: { "Content-Type": "application/json" }, body });
  record("20,000 rows in one POST, ms", scale, await medianMillis(3, insert));
  await server.stop();
}

/** @param {number} scale */
async function singleReads(scale) {
  const { policy, dense, offset } = await growth(scale);
  record("30 rows out of 20,000, by an `op.exists` policy, ms", scale, policy);
  record("The first page of one who may see a third of them, ms", scale, dense);
  record("Offset 18,000 of 20,000, by an unindexed column, ms", scale, offset);
}

for (let start = 0; start < Number(options.starts); start++) {
  for (const measure of [developing, idle, underLoad, singleReads]) {
    for (const scale of SCALES) await measure(scale);
  }
}
const row = table("Measure", "At 1x", "At 10x");
for (const [title, scales] of results) row(title, ...scales.map((figures) => spread(figures)));
