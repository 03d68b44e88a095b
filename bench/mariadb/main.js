import { deepStrictEqual } from "node:assert";
import { join } from "node:path";
import { startMariadb } from "../lib/mariadb.js";
import { copySite, freePort, ROOT, Server, startBasil } from "../lib/processes.js";
import { median } from "../lib/statistics.js";
import { round, table } from "../lib/table.js";
import { load } from "../lib/wrk.js";

// A filtered page with an embed from an attached MariaDB, beside hand-written Fastify with mysql2.

const STARTS = Number(process.argv[2] ?? 3);
const AUTHORS = 1000;
const WARM_SECONDS = 45;

const requests = Array.from({ length: AUTHORS }, (_, i) => ({
  path: `/api/books?select=*,author:authors(name)&author_id=eq.${((i * 7919) % AUTHORS) + 1}`,
}));

const database = await startMariadb();
database.run(`
  CREATE TABLE authors (id integer PRIMARY KEY, name varchar(100) NOT NULL);
  CREATE TABLE books (id integer PRIMARY KEY, author_id integer NOT NULL, title varchar(200) NOT NULL, genre varchar(50) NOT NULL,
    year integer NOT NULL, cents integer NOT NULL, INDEX (author_id, id), FOREIGN KEY (author_id) REFERENCES authors (id));
  INSERT INTO authors SELECT seq, CONCAT('Author ', seq) FROM seq_1_to_${AUTHORS};
  INSERT INTO books SELECT seq, seq % ${AUTHORS} + 1, CONCAT('The title of book ', seq), CONCAT('genre ', seq % 50), 1900 + seq % 125, 500 + seq % 4000
    FROM seq_1_to_100000;
  ANALYZE TABLE authors, books`);

const row = table("Start", "Basil, requests/s", "Fastify, requests/s", "Basil over Fastify");
for (let start = 1; start <= STARTS; start++) {
  const peer = new Server(["node", join(ROOT, "bench/mariadb/fastify.js")], await freePort(), {
    DATABASE: database.url,
  });
  const servers = [
    await startBasil(copySite("mariadb", { sources: { legacy: { url: database.url } } })),
    await peer.ready(requests[0].path),
  ];
  for (const { path } of requests.slice(0, 20)) {
    const [ours, theirs] = await Promise.all(
      servers.map((server) => fetch(server.url + path).then((answer) => answer.json())),
    );
    deepStrictEqual(ours, theirs);
  }
  for (const server of servers) await load(server, requests, server === peer ? 5 : WARM_SECONDS);
  /** @type {number[][]} */
  const rates = [[], []];
  for (let run = 0; run < 5; run++) {
    for (const [i, server] of servers.entries()) rates[i].push((await load(server, requests, 3)).rate);
  }
  const [basil, fastify] = rates.map(median);
  row(start, round(basil), round(fastify), (basil / fastify).toFixed(2));
  for (const server of servers) await server.stop();
}
database.stop();
