// Measures the task queue beside graphile-worker. docs/performance.md has the method.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startPostgres } from "../lib/postgres.js";
import { copySite, freePort, ROOT, Server, startBasil } from "../lib/processes.js";
import { median } from "../lib/statistics.js";
import { round, table } from "../lib/table.js";

const STARTS = Number(process.env.STARTS ?? 3);
const TASKS = 20_000;
const DELAYED = 1_000_000;
const WAKE_UPS = 50;
const MIN_RATE_ON_SQLITE = 1000;
const MAX_WAIT_MILLIS = 50;

/** @typedef {{ rate: number, wait: number }} Figures */

/** @type {(server: Server, method: string, body?: object) => Promise<any>} */
async function call(server, method, body) {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(`${server.url}/api/queue`, { method, headers, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(`${method} answered ${response.status}:\n${server.output}`);
  return response.json().catch(() => null);
}

/**
 * Gives the tasks a second, from the commit of them all until none is left.
 * @param {Server} server
 */
async function drain(server) {
  await call(server, "POST", { count: TASKS });
  const start = performance.now();
  while ((await call(server, "GET")).busy) await sleep(50);
  const rate = TASKS / ((performance.now() - start) / 1000);
  console.error(`${round(rate)} tasks a second`);
  return rate;
}

/** @type {(server: Server) => Promise<Figures>} */
async function measure(server) {
  await drain(server);
  await drain(server);
  const rate = await drain(server);
  for (let n = 0; n < WAKE_UPS; n++) await call(server, "PUT").then(() => sleep(60));
  const waits = await call(server, "DELETE");
  if (waits.length < WAKE_UPS) throw new Error(`Only ${waits.length} of ${WAKE_UPS} timed tasks have run`);
  return { rate, wait: median(waits) };
}

/** @param {string} url */
async function measureBasil(url) {
  const limits = { handler_time: "5m", statement_time: "5m" };
  const server = await startBasil(copySite("tasks", { database: { url }, limits, log: { requests: false } }));
  const empty = await measure(server);
  await call(server, "PATCH", { count: DELAYED });
  return { empty, full: await measure(server).finally(() => server.stop()) };
}

/** @param {string} url */
async function measurePeer(url) {
  const peer = new Server([process.execPath, join(ROOT, "bench/tasks/peer.js")], await freePort(), {
    DATABASE_URL: url,
  });
  return measure(await peer.ready()).finally(() => peer.stop());
}

/** @type {Record<string, Figures>[]} */
const runs = [];
for (let start = 0; start < STARTS; start++) {
  const postgres = await startPostgres();
  const peer = await measurePeer(postgres.url);
  const onPostgres = await measureBasil(postgres.url).finally(postgres.stop);
  const onSqlite = await measureBasil("sqlite:site.db");
  runs.push({
    "graphile-worker on PostgreSQL": peer,
    "Basil on PostgreSQL": onPostgres.empty,
    "Basil on PostgreSQL, a million delayed": onPostgres.full,
    "Basil on SQLite": onSqlite.empty,
    "Basil on SQLite, a million delayed": onSqlite.full,
  });
}

/** @param {(run: (typeof runs)[0]) => number} value */
const range = (value) => `${round(Math.min(...runs.map(value)))} to ${round(Math.max(...runs.map(value)))}`;
const names = Object.keys(runs[0]);
const overPeer = (/** @type {string} */ name) => (/** @type {(typeof runs)[0]} */ run) =>
  run[name].rate / run[names[0]].rate;
const row = table("Queue", "Tasks a second", "Over the peer", "Milliseconds to start");
for (const name of names)
  row(
    name,
    range((run) => run[name].rate),
    range(overPeer(name)),
    range((run) => run[name].wait),
  );

const isPrompt = names.slice(1).every((name) => median(runs.map((run) => run[name].wait)) < MAX_WAIT_MILLIS);
const isFast = median(runs.map((run) => run["Basil on SQLite"].rate)) >= MIN_RATE_ON_SQLITE;
process.exit(isPrompt && isFast && median(runs.map(overPeer("Basil on PostgreSQL"))) >= 1 ? 0 : 1);
