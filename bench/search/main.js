// What a search for a rare word costs in 100,000 rows and in 1,000,000, on each database.

import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { startPostgres } from "../lib/postgres.js";
import { copySite, ROOT, startBasil, temporaryFolder } from "../lib/processes.js";
import { median } from "../lib/statistics.js";
import { round, table } from "../lib/table.js";

const SIZES = [100_000, 1_000_000];
const RARE_ROWS = 10;
const STARTS = 3;
const REQUESTS = 40;

/** The target for a rare word by itself. */
const MAX_RATIO = 3;
const QUERIES = ["search=zeppelins", "search=printer+zeppelin", "subject=plfts.zeppelins"];

/** Every row has the same few common words, and two of some fifty thousand others. */
const fill = (/** @type {number} */ rows) => `
  CREATE TABLE tickets (id text NOT NULL PRIMARY KEY, subject text, body text);
  WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${rows})
  INSERT INTO tickets
  SELECT 't' || i, 'Printer w' || (i % 50021) || CASE WHEN i % ${rows / RARE_ROWS} = 0 THEN ' zeppelin' ELSE '' END,
    'The paper jams in tray w' || (i % 49999) FROM n;`;

/** @type {Record<string, (rows: number) => Promise<string>>} */
const DATABASES = {
  async SQLite(rows) {
    const file = join(temporaryFolder(), "search.db");
    execFileSync("sqlite3", [file], { input: fill(rows) });
    return `sqlite:${file}`;
  },
  async PostgreSQL(rows) {
    const server = await startPostgres();
    server.run(fill(rows));
    return server.url;
  },
};

/** @param {string} url */
async function millis(url) {
  const start = performance.now();
  const rows = JSON.parse(await (await fetch(url)).text());
  if (rows.length !== RARE_ROWS) throw new Error(`${url} gave ${JSON.stringify(rows).slice(0, 200)}`);
  return performance.now() - start;
}

/**
 * Starts a server for each size, and gives each query's median time on each. The servers take turns, so that both meet the
 * same load from the rest of the machine.
 * @param {string[]} homes
 */
async function measure(homes) {
  const servers = [];
  for (const home of homes) servers.push(await startBasil(home));
  const medians = [];
  for (const query of QUERIES) {
    const taken = servers.map(() => /** @type {number[]} */ ([]));
    for (let n = 0; n < REQUESTS; n++) {
      for (const [size, server] of servers.entries())
        taken[size].push(await millis(`${server.url}/api/tickets?${query}`));
    }
    medians.push(taken.map(median));
  }
  for (const server of servers) await server.stop();
  return medians;
}

const row = table("Database", "Query", "100,000 rows", "1,000,000 rows", "Ratio");
let missed = false;
for (const [name, create] of Object.entries(DATABASES)) {
  const homes = [];
  for (const rows of SIZES) {
    const settings = { database: { url: await create(rows) }, log: { requests: false } };
    const home = copySite("search", settings);
    // Any command that loads the site builds the index, which takes longer than a server is given to start.
    execFileSync(join(ROOT, "basil"), ["import", "tickets", "-", "--config", join(home, "basil.yaml")], {
      input: "[]",
    });
    homes.push(home);
  }
  /** @type {number[][][]} */
  const runs = [];
  for (let start = 0; start < STARTS; start++) runs.push(await measure(homes));
  for (const [index, query] of QUERIES.entries()) {
    const times = SIZES.map((_, size) => `${round(median(runs.map((run) => run[index][size])))} ms`);
    const ratios = runs.map((run) => run[index][1] / run[index][0]);
    row(name, `\`${query}\``, ...times, `${round(Math.min(...ratios))} to ${round(Math.max(...ratios))}`);
    missed ||= !query.includes("printer") && median(ratios) > MAX_RATIO;
  }
}
process.exit(missed ? 1 : 0);
