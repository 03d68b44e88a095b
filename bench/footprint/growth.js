// Reads on SQLite whose cost should not outgrow their table: a membership policy, and a late page in an unindexed order.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { copySite, startBasil } from "../lib/processes.js";
import { median } from "../lib/statistics.js";
import { bearer } from "../lib/tokens.js";
import { sqliteFile } from "../speed/data.js";

const ROWS = 20000;

const MODULE = `import { api, caller, db, op } from "basil";
const read = op.exists("members", { team_id: op.outer("team_id"), user_id: caller.id });
export default api.resource(db.table("documents", { policy: { read } }));`;

/**
 * Serves documents in teams of ten, of which the caller is in three teams.
 * @param {number} rows
 */
function start(rows) {
  const file = sqliteFile(rows);
  new Sqlite(file)
    .exec(`
      CREATE TABLE documents (id integer PRIMARY KEY, team_id integer NOT NULL, title text NOT NULL);
      INSERT INTO documents SELECT id, id % ${rows / 10}, title FROM books;
      CREATE TABLE members (team_id integer NOT NULL, user_id text NOT NULL, PRIMARY KEY (team_id, user_id));
      INSERT INTO members SELECT DISTINCT team_id, iif(team_id < 3, 'caller', 'user' || team_id) FROM documents;
      INSERT INTO members SELECT DISTINCT team_id, 'manager' FROM documents WHERE team_id % 3 = 0;
      CREATE INDEX documents_team ON documents (team_id);
      CREATE INDEX members_user ON members (user_id);`)
    .close();
  const home = copySite("speed", { database: { url: `sqlite:${file}` }, log: { requests: false } });
  writeFileSync(join(home, "sites/api/documents.js"), MODULE);
  return startBasil(home);
}

/** @type {(url: string, rows: number, times: number, sub?: string) => Promise<number>} */
async function medianMillis(url, rows, times, sub = "caller") {
  const taken = [];
  for (let n = 0; n < times; n++) {
    const start = performance.now();
    const answer = JSON.parse(await (await fetch(url, { headers: bearer({ sub }) })).text());
    taken.push(performance.now() - start);
    if (answer.length !== rows) throw new Error(`${url} gave ${JSON.stringify(answer).slice(0, 200)}`);
  }
  return median(taken);
}

/**
 * The median time of each read, at a multiple of 20,000 rows.
 * @param {number} scale
 */
export async function growth(scale) {
  const server = await start(ROWS * scale);
  const policy = await medianMillis(`${server.url}/rest/v1/documents`, 30, 301);
  const dense = await medianMillis(`${server.url}/api/documents`, 20, 101, "manager");
  const offset = await medianMillis(`${server.url}/api/books?order=cents&offset=${ROWS * scale * 0.9}`, 20, 11);
  await server.stop();
  return { policy, dense, offset };
}
