// Basil against hand-written Fastify and Bun. docs/performance.md has the method.
import { deepStrictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { program, startPostgres } from "../lib/postgres.js";
import { copySite, freePort, ROOT, SECRET, Server, startBasil, temporaryFolder } from "../lib/processes.js";
import { median } from "../lib/statistics.js";
import { round, table } from "../lib/table.js";
import { load } from "../lib/wrk.js";
import { AUTHORS, BOOKS, dataSql, sqliteFile } from "./data.js";
import { WORKLOADS } from "./workloads.js";

/** @typedef {import("./workloads.js").Workload} Workload */

const { values: options, positionals: chosen } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: "string", default: "5" },
    seconds: { type: "string", default: "3" },
    warm: { type: "string", default: "10" },
    peers: { type: "string", default: "Fastify,Bun" },
  },
});
const workloads = WORKLOADS.filter(({ name }) => chosen.length === 0 || chosen.includes(name));

/** The statement that Basil runs for the PostgreSQL workload. */
const EMBED_SQL = `SELECT row_to_json(o.*) FROM (SELECT t0.id AS c0, t0.author_id AS c1, t0.title AS c2, t0.genre AS c3, t0.year AS c4, t0.cents AS c5,
  (SELECT row_to_json(o.*) FROM (SELECT t1.name AS c0 FROM authors AS t1 WHERE t1.id = t0.author_id ORDER BY t1.id LIMIT 1000) r, LATERAL (SELECT r.c0 AS name) o) AS c6
  FROM books AS t0 WHERE t0.author_id = :author ORDER BY t0.id LIMIT 21) r,
  LATERAL (SELECT r.c0 AS id, r.c1 AS author_id, r.c2 AS title, r.c3 AS genre, r.c4 AS year, r.c5 AS cents, r.c6 AS author) o;`;

/** @param {() => string} database gives each server its database's URL */
async function startAll(database, withBun = true) {
  /** @type {Record<string, Server>} */
  const servers = { Basil: await startBasil(copySite("speed", { database: { url: database() } })) };
  const commands = {
    Fastify: ["node", "fastify.js"],
    ...(withBun && { Bun: [join(ROOT, "bench/node_modules/.bin/bun"), "bun.js"] }),
  };
  for (const [name, [runtime, file]] of Object.entries(commands).filter(([peer]) => options.peers.includes(peer))) {
    servers[name] = await new Server([runtime, join(ROOT, "bench/speed/peers", file)], await freePort(), {
      DATABASE: database(),
      SECRET,
    }).ready();
  }
  return servers;
}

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

const row = table("Workload", "Server", "Requests/s", "Basil against it", "p99 ms", "CPU µs/request", "Resident MB");

/** @type {(servers: Record<string, Server>, some: Workload[]) => Promise<void>} */
async function compare(servers, some) {
  const entrants = (/** @type {Workload} */ workload) =>
    Object.entries(servers).filter(([name]) => name === "Basil" || !workload.basilOnly);
  for (const workload of some)
    await requireSameAnswers(
      entrants(workload).map(([, server]) => server),
      workload,
    );
  for (const workload of some) {
    for (const [, server] of entrants(workload)) await load(server, workload.requests, Number(options.warm));
  }
  for (const workload of some) {
    /** @type {Awaited<ReturnType<typeof load>>[][]} */
    const runs = entrants(workload).map(() => []);
    for (let run = 0; run < Number(options.runs); run++) {
      for (const [i, [, server]] of entrants(workload).entries())
        runs[i].push(await load(server, workload.requests, Number(options.seconds)));
    }
    const middle = (/** @type {number} */ i, /** @type {"rate" | "p99" | "cpu" | "megabytes"} */ figure) =>
      median(runs[i].map((run) => run[figure]));
    for (const [i, [name]] of entrants(workload).entries()) {
      row(
        i === 0 ? workload.title : "",
        name,
        round(middle(i, "rate")),
        i === 0 ? "" : `${(middle(0, "rate") / middle(i, "rate")).toFixed(2)}x`,
        round(middle(i, "p99")),
        round(middle(i, "cpu")),
        round(middle(i, "megabytes")),
      );
    }
  }
  for (const server of Object.values(servers)) await server.stop();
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
if (onSqlite.length > 0) await compare(await startAll(() => `sqlite:${sqliteFile()}`), onSqlite);
if (onPostgres.length > 0) {
  const postgres = await startPostgres();
  postgres.run(dataSql(BOOKS));
  options.warm = String(3 * Number(options.warm));
  await compare(await startAll(() => postgres.url, false), onPostgres);
  row(
    "",
    "pgbench, Basil's SQL",
    round(median(Array.from({ length: Number(options.runs) }, () => pgbench(postgres.url)))),
    "",
    "",
    "",
    "",
  );
}
