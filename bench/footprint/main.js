// Start-up, reloads, and how time and memory grow at ten times the job. docs/performance.md has the method.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { copySite, startBasil, until } from "../lib/processes.js";
import { median } from "../lib/statistics.js";
import { round, table } from "../lib/table.js";
import { load } from "../lib/wrk.js";
import { AUTHORS, BOOKS, sqliteFile } from "../speed/data.js";
import { varied } from "../speed/workloads.js";
import { growth } from "./growth.js";

/** @typedef {import("../lib/processes.js").Server} Server */

const row = table("Measure", "At 1x", "At 10x");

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

/** @type {(title: string, measure: (scale: number) => Promise<string>) => Promise<void>} */
const grown = async (title, measure) => row(title, await measure(1), await measure(10));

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

await grown("`dev` from launch to its first answer, 50 modules", async (scale) => {
  const home = siteOf(50 * scale);
  return `${round(await medianMillis(3, async () => (await startBasil(home, { mode: "dev" })).stop("SIGKILL")))} ms`;
});

await grown("From a save to the new answer, 50 modules", async (scale) => {
  const home = siteOf(50 * scale);
  const server = await startBasil(home, { mode: "dev" });
  const millis = await medianMillis(11, (n) => {
    writeFileSync(
      join(home, "sites/api/hello.js"),
      `import { api } from "basil";\nexport const get = api.public(() => ${n});`,
    );
    return until("the reload", async () => (await ask(server, "/api/hello")) === String(n));
  });
  const { megabytes } = server.usage();
  await server.stop();
  return `${round(millis)} ms, ${round(megabytes)} MB`;
});

const settings = { limits: { body: "100MB" }, rest: { max_rows: 100000 }, log: { requests: false } };
const servers = new Map();
for (const scale of [1, 10])
  servers.set(
    scale,
    await startBasil(copySite("speed", { ...settings, database: { url: `sqlite:${sqliteFile(BOOKS * scale)}` } })),
  );
const page = varied(AUTHORS, (n) => `/api/books?author_id=eq.${n}`);
for (const server of servers.values()) await load(server, page, 10);

/** @type {(run: { rate: number, megabytes: number }) => string} */
const rated = ({ rate, megabytes }) => `${round(rate)}/s, ${round(megabytes)} MB`;

await grown("20 filtered rows out of 100,000", async (scale) => rated(await load(servers.get(scale), page, 3)));
await grown("The same, on 32 connections", async (scale) => rated(await load(servers.get(1), page, 3, 32 * scale)));
await grown("A response of 1,000 rows", async (scale) =>
  rated(await load(servers.get(1), [{ path: `/rest/v1/books?limit=${1000 * scale}` }], 3)),
);
await grown("The first and the last cursor page of 100,000 rows", async (scale) => {
  const server = servers.get(scale);
  const link = (await fetch(`${server.url}/api/books?offset=${BOOKS * scale - 41}`)).headers.get("Link");
  const rates = [];
  for (const path of ["/api/books", String(/<(.*)>/.exec(link ?? "")?.[1])])
    rates.push((await load(server, [{ path }], 3)).rate);
  return rates.map((rate) => `${round(rate)}/s`).join(" and ");
});
await grown("20,000 rows in one POST", async (scale) => {
  const body = JSON.stringify(Array.from({ length: 20000 * scale }, (_, n) => ({ name: `event ${n}`, amount: n })));
  return `${round(await medianMillis(3, () => ask(servers.get(1), "/rest/v1/events", { method: "POST", headers: { "Content-Type": "application/json" }, body })))} ms`;
});
for (const server of servers.values()) await server.stop();

const [small, large] = [await growth(1), await growth(10)];
row("30 rows out of 20,000, by an `op.exists` policy", `${round(small.policy)} ms`, `${round(large.policy)} ms`);
row("The first page of one who may see a third of them", `${round(small.dense)} ms`, `${round(large.dense)} ms`);
row("Offset 18,000 of 20,000, by an unindexed column", `${round(small.offset)} ms`, `${round(large.offset)} ms`);
