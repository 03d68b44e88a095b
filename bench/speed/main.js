// Basil against hand-written Fastify and Bun, and against its own libraries alone. docs/performance.md has the method.
import { deepStrictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { program, startPostgres } from "../lib/postgres.js";
import { temporaryFolder } from "../lib/processes.js";
import { median, spread } from "../lib/statistics.js";
import { round, table } from "../lib/table.js";
import { load } from "../lib/wrk.js";
import { AUTHORS, BOOKS, dataSql, EMBED_SQL, sqliteFile } from "./data.js";
import { startAll } from "./servers.js";
import { WORKLOADS } from "./workloads.js";

/** @typedef {import("../lib/processes.js").Server} Server */
/** @typedef {import("../lib/wrk.js").Request} Request */
/** @typedef {import("./workloads.js").Workload} Workload */
/** @typedef {Awaited<ReturnType<typeof load>>} Run */
/** @typedef {{ name: string, server: Server, requests: Request[] }} Entrant */

const { values: options, positionals: chosen } = parseArgs({
  allowPositionals: true,
  options: {
    starts: { type: "string", default: "3" },
    runs: { type: "string", default: "3" },
    seconds: { type: "string", default: "2" },
    warm: { type: "string", default: "14" },
    peers: { type: "string", default: "Fastify,Bun,Undertow" },
  },
});
const workloads = WORKLOADS.filter(({ name }) => chosen.length === 0 || chosen.includes(name)).map((workload) => ({
  ...workload,
  peers: workload.peers.filter((peer) => options.peers.split(",").includes(peer.split(" ")[0])),
}));

/** @type {(servers: Server[], workload: Workload) => Promise<void>} */
async function requireSameAnswers(servers, { requests, title }) {
  for (const { path, ...init } of requests.slice(0, 20)) {
    const answers = await Promise.all(
      servers.map((server) =>
        fetch(server.url + path, init).then(async (response) => [response.status, await response.json()]),
      ),
    );
    for (const answer of answers)
      deepStrictEqual(answer, answers[0], `The servers differ on ${title}: ${JSON.stringify(answers)}`);
  }
}

/** @type {(server: Server, requests: Request[]) => Promise<Request[]>} */
async function nextPages(server, requests) {
  const pages = [];
  for (const { path } of requests) {
    const link = (await fetch(server.url + path, { method: "HEAD" })).headers.get("Link");
    pages.push({ path: String(/<(.*)>/.exec(link ?? "")?.[1]) });
  }
  return pages;
}

/** @type {(servers: Record<string, Server>, workload: Workload) => Promise<Entrant[]>} */
async function entrantsOf(servers, workload) {
  const names = ["Basil", ...workload.peers];
  await requireSameAnswers(
    names.map((name) => servers[name]),
    workload,
  );
  const entrants = names.map((name) => ({ name, server: servers[name], requests: workload.requests }));
  for (const { title, requests, nextPage } of workload.variants ?? []) {
    const sent = nextPage ? await nextPages(servers.Basil, requests) : requests;
    entrants.push({ name: `Basil, ${title}`, server: servers.Basil, requests: sent });
  }
  return entrants;
}

/**
 * Gives each JVM its time in two passes, between which its compilers catch up. The others need only a moment.
 * @type {(entrants: Entrant[], seconds: number) => Promise<void>}
 */
async function warm(entrants, seconds) {
  for (const { name, server, requests } of [...entrants, ...entrants]) {
    await load(server, requests, name === "Basil" || name.startsWith("Undertow") ? Math.ceil(seconds / 2) : 1);
  }
}

/** @type {Map<string, Map<string, Run[]>>} For each workload and entrant, the medians of each start. */
const results = new Map(workloads.map(({ title }) => [title, new Map()]));

/** @type {(some: Workload[], database: () => string, warmSeconds: number) => Promise<void>} */
async function measureOneStart(some, database, warmSeconds) {
  const servers = await startAll([...new Set(some.flatMap(({ peers }) => peers))], database);
  const all = [];
  for (const workload of some) all.push({ title: workload.title, entrants: await entrantsOf(servers, workload) });
  await warm(
    all.flatMap(({ entrants }) => entrants),
    warmSeconds,
  );
  for (const { title, entrants } of all) {
    /** @type {Run[][]} */
    const runs = entrants.map(() => []);
    for (let run = 0; run < Number(options.runs); run++) {
      for (const [i, { server, requests }] of entrants.entries())
        runs[i].push(await load(server, requests, Number(options.seconds)));
    }
    for (const [i, { name }] of entrants.entries()) {
      const middle = (/** @type {keyof Run} */ figure) => median(runs[i].map((run) => run[figure]));
      const figures = { rate: middle("rate"), p99: middle("p99"), cpu: middle("cpu"), megabytes: middle("megabytes") };
      results.get(title)?.set(name, [...(results.get(title)?.get(name) ?? []), figures]);
    }
  }
  for (const server of Object.values(servers)) await server.stop();
}

function report() {
  const row = table("Workload", "Server", "Requests/s", "Basil against it", "p99 ms", "CPU µs/request", "Resident MB");
  for (const [title, entrants] of results) {
    const own = entrants.get("Basil") ?? [];
    for (const [name, starts] of entrants) {
      const middle = (/** @type {keyof Run} */ figure) => round(median(starts.map((start) => start[figure])));
      const ratios = spread(
        starts.map((start, i) => own[i].rate / start.rate),
        (ratio) => ratio.toFixed(2),
      );
      row(
        name === "Basil" ? title : "",
        name,
        middle("rate"),
        name === "Basil" ? "" : ratios,
        middle("p99"),
        middle("cpu"),
        middle("megabytes"),
      );
    }
  }
}

/** @param {string} url */
function pgbench(url) {
  const script = join(temporaryFolder(), "embed.sql");
  writeFileSync(script, `\\set author random(1, ${AUTHORS})\n${EMBED_SQL}`);
  const report = execFileSync(
    program("pgbench"),
    ["-n", "-M", "prepared", "-c", "10", "-T", options.seconds, "-f", script, url],
    { encoding: "utf8" },
  );
  return Number(/tps = ([\d.]+)/.exec(report)?.[1]);
}

const [onSqlite, onPostgres] = [false, true].map((postgres) =>
  workloads.filter((workload) => Boolean(workload.postgres) === postgres),
);
/** @type {number[]} */
const databaseRates = [];
for (let start = 0; start < Number(options.starts); start++) {
  if (onSqlite.length > 0) await measureOneStart(onSqlite, () => `sqlite:${sqliteFile()}`, Number(options.warm));
  if (onPostgres.length > 0) {
    const postgres = await startPostgres();
    postgres.run(dataSql(BOOKS));
    await measureOneStart(onPostgres, () => postgres.url, 3 * Number(options.warm));
    databaseRates.push(pgbench(postgres.url));
    postgres.stop();
  }
}
report();
if (databaseRates.length > 0) console.log(`\npgbench runs Basil's SQL ${spread(databaseRates)} times a second.`);
