// The helpdesk example under signed-in users who read, write and subscribe, at two sizes. docs/performance.md has the method.
import { cpSync, writeFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import Sqlite from "better-sqlite3";
import { startPostgres } from "../lib/postgres.js";
import { ROOT, SECRET, startBasil, temporaryFolder } from "../lib/processes.js";
import { percentile, spread } from "../lib/statistics.js";
import { table } from "../lib/table.js";
import { dataSql, USERS } from "./data.js";
import { KINDS } from "./requests.js";

/** @typedef {import("../lib/processes.js").Server} Server */
/** @typedef {import("./requests.js").Kind} Kind */
/** @typedef {{ home: string, tickets: number, tokens: string[], databaseSeconds: () => number }} Site */
/** @typedef {{ p50: number, p99: number, cpu: number }} Figures */

const { values: options, positionals: sizes } = parseArgs({
  allowPositionals: true,
  options: {
    starts: { type: "string", default: "3" },
    rate: { type: "string", default: "200" },
    seconds: { type: "string", default: "15" },
    warm: { type: "string", default: "20" },
    postgres: { type: "boolean", default: false },
  },
});
const EVENT = "A new ticket reaches a subscriber";
const MIX = KINDS.flatMap((kind) => Array(kind.share).fill(kind));
const agent = new Agent({ keepAlive: true, maxSockets: USERS });

/** @type {(count: number) => number} */
const below = (count) => Math.floor(Math.random() * count);

/** @type {(server: Server, token: string, sent: ReturnType<Kind["make"]>) => Promise<string>} */
const send = (server, token, { path, method, body }) =>
  new Promise((resolve, reject) => {
    const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
    request(server.url + path, { method, headers, agent }, async (response) => {
      const text = (await response.toArray()).join("");
      if (Number(response.statusCode) < 300) resolve(text);
      else reject(new Error(`${path} gave ${response.statusCode}: ${text}`));
    })
      .on("error", reject)
      .end(body && JSON.stringify(body));
  });

/** @type {(tickets: number) => Promise<Site>} */
async function prepare(tickets) {
  const home = temporaryFolder();
  const postgres = options.postgres ? await startPostgres() : null;
  cpSync(join(ROOT, "examples/helpdesk/sites"), join(home, "sites"), { recursive: true });
  const settings = {
    database: { url: postgres?.url ?? "sqlite:helpdesk.db" },
    auth: { secret: SECRET, registration: "open", public_fields: ["id", "email"] },
    env: { WEBHOOK_URL: "", WEBHOOK_SECRET: "" },
    rate_limit: false,
  };
  writeFileSync(join(home, "basil.yaml"), JSON.stringify(settings));
  const server = await startBasil(home, { readyAt: "/health/ready" });
  /** @type {{ access_token: string, user: { id: string } }[]} */
  const people = [];
  while (people.length < USERS) {
    const pair = [0, 1].map((n) => ({ email: `user${people.length + n}@example.com`, password: "correct horse" }));
    const answers = pair.map((body) => send(server, "", { method: "POST", path: "/api/auth/register", body }));
    people.push(...(await Promise.all(answers)).map((text) => JSON.parse(text)));
  }
  await server.stop();
  const sql = dataSql(
    tickets,
    people.map(({ user }) => user.id),
  );
  // PostgreSQL's own upkeep would soon analyze the tables. SQLite has none.
  if (postgres) postgres.run(`${sql} VACUUM ANALYZE;`);
  else new Sqlite(join(home, "helpdesk.db")).exec("PRAGMA cache_size = -500000").exec(sql).close();
  return {
    home,
    tickets,
    tokens: people.map((person) => person.access_token),
    databaseSeconds: postgres?.seconds ?? (() => 0),
  };
}

/** @type {(server: Server, token: string, onTicket: (sentAt: number) => void) => Promise<unknown>} */
const subscribe = (server, token, onTicket) =>
  new Promise((resolve) => {
    const headers = { Accept: "text/event-stream", Authorization: `Bearer ${token}` };
    request(`${server.url}/api/tickets?select=id,body`, { headers }, (events) => {
      events.on("error", () => {});
      events.on("data", (chunk) => {
        for (const [, sentAt] of String(chunk).matchAll(/Sent at ([\d.]+)/g)) onTicket(Number(sentAt));
      });
      resolve(events);
    }).end();
  });

/**
 * Sends one kind of request, or the mix, from four clients that each wait for their answer. Returns how many it sent.
 * @type {(ask: (kind: Kind) => Promise<unknown>, kinds: Kind[], seconds: number) => Promise<number>}
 */
async function saturate(ask, kinds, seconds) {
  const end = performance.now() + seconds * 1000;
  let count = 0;
  const client = async () => {
    for (; performance.now() < end; count++) await ask(kinds[below(kinds.length)]);
  };
  await Promise.all(Array.from({ length: 4 }, client));
  return count;
}

/** @type {(site: Site) => Promise<Map<string, Figures>>} */
async function measure({ home, tickets, tokens, databaseSeconds }) {
  const server = await startBasil(home, { readyAt: "/health/ready" });
  /** @type {Record<string, number[]>} */
  const delays = Object.fromEntries([...KINDS.map((kind) => kind.title), EVENT].map((title) => [title, []]));
  for (const token of tokens)
    await subscribe(server, token, (sentAt) => delays[EVENT].push(performance.now() - sentAt));
  const ask = (/** @type {Kind} */ kind, user = below(USERS)) => send(server, tokens[user], kind.make(user, tickets));
  await saturate(ask, MIX, Number(options.warm));
  await sleep(1000);
  delays[EVENT] = [];

  // Requests leave on a schedule, so that a slow answer does not hold back those that would have met it.
  const start = performance.now();
  const answers = [];
  for (let n = 0; n < Number(options.rate) * Number(options.seconds); n++) {
    const early = start + (n * 1000) / Number(options.rate) - performance.now();
    if (early > 1) await sleep(early);
    const [kind, sentAt] = [MIX[below(MIX.length)], performance.now()];
    answers.push(ask(kind).then(() => delays[kind.title].push(performance.now() - sentAt)));
  }
  await Promise.all(answers);
  const figures = new Map(
    Object.entries(delays).map(([title, all]) => [
      title,
      { p50: percentile(all, 50), p99: percentile(all, 99), cpu: Number.NaN },
    ]),
  );
  for (const kind of KINDS) {
    const before = server.usage().seconds + databaseSeconds();
    const count = await saturate(ask, [kind], 1.5);
    await sleep(200);
    Object.assign(figures.get(kind.title) ?? {}, {
      cpu: ((server.usage().seconds + databaseSeconds() - before) * 1000) / count,
    });
  }
  await server.stop();
  return figures;
}

const row = table("Request", "Tickets", "p50 ms", "p99 ms", "CPU ms");
const sites = [];
for (const tickets of sizes.length > 0 ? sizes.map(Number) : [100_000, 1_000_000]) sites.push(await prepare(tickets));
/** @type {Map<string, Figures>[][]} */
const starts = sites.map(() => []);
for (let start = 0; start < Number(options.starts); start++) {
  for (const [i, site] of sites.entries()) starts[i].push(await measure(site));
}
for (const title of starts[0][0].keys()) {
  for (const [i, { tickets }] of sites.entries()) {
    const of = (/** @type {keyof Figures} */ figure) =>
      spread(starts[i].map((figures) => Number(figures.get(title)?.[figure])));
    row(i === 0 ? title : "", tickets.toLocaleString("en-US"), of("p50"), of("p99"), title === EVENT ? "" : of("cpu"));
  }
}
agent.destroy();
