import cluster from "node:cluster";
import Sqlite from "better-sqlite3";
import Fastify from "fastify";
import pg from "pg";
import { answers, fib, withAuthor } from "./answers.js";

const PROCESSES = 2;
const url = String(process.env.DATABASE);

/** @param {any} app */
function onSqlite(app) {
  const answer = answers(new Sqlite(url.slice("sqlite:".length)));
  for (const path of ["/api/books/:id", "/api/book/:id"])
    app.get(path, (/** @type {any} */ request) => answer.book(request.params.id));
  app.get("/api/books", (/** @type {any} */ request) => answer.books(request.query.author_id));
  app.get("/api/mapped", (/** @type {any} */ request) => answer.mapped(request.query.author));
  app.get("/api/notes", (/** @type {any} */ request) => answer.notes(request.headers.authorization));
  app.post(
    "/api/events",
    (/** @type {any} */ request, /** @type {any} */ reply) => void reply.code(201).send(answer.insert(request.body)),
  );
}

/** @param {any} app */
function onPostgres(app) {
  const pool = new pg.Pool({ connectionString: url, max: 10 / PROCESSES });
  const text =
    "SELECT b.*, a.name FROM books b JOIN authors a ON a.id = b.author_id WHERE b.author_id = $1 ORDER BY b.id LIMIT 20";
  app.get("/api/books", async (/** @type {any} */ request) =>
    (await pool.query({ name: "books", text, values: [request.query.author_id.slice("eq.".length)] })).rows.map(
      withAuthor,
    ),
  );
}

if (cluster.isPrimary) {
  for (let i = 0; i < PROCESSES; i++) cluster.fork();
} else {
  const app = Fastify();
  app.get("/api/hello", () => ({ hello: "world" }));
  app.get("/api/fib", (/** @type {any} */ request) => ({ fib: fib(Number(request.query.n)) }));
  (url.startsWith("sqlite:") ? onSqlite : onPostgres)(app);
  await app.listen({ host: "127.0.0.1", port: Number(process.env.PORT) });
}
