import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { temporaryFolder } from "../lib/processes.js";

export const BOOKS = 100000;
export const AUTHORS = 1000;
export const OWNERS = 100;

/** @type {(count: number) => string} */
const numbers = (count) => `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count})`;

/**
 * The same tables and rows for either database.
 * @param {number} books
 */
export const dataSql = (books) => `
  CREATE TABLE authors (id integer PRIMARY KEY, name text NOT NULL);
  CREATE TABLE books (id integer PRIMARY KEY, author_id integer NOT NULL REFERENCES authors (id), title text NOT NULL, genre text NOT NULL, year integer NOT NULL, cents integer NOT NULL);
  CREATE TABLE events (id integer PRIMARY KEY, name text NOT NULL, amount integer NOT NULL);
  ${numbers(AUTHORS)} INSERT INTO authors SELECT i, 'Author ' || i FROM n;
  ${numbers(books)} INSERT INTO books SELECT i, i % ${AUTHORS} + 1, 'The title of book ' || i, 'genre ' || (i % 50), 1900 + i % 125, 500 + i % 4000 FROM n;
  CREATE INDEX books_author ON books (author_id, id);
  ${["notes", "open_notes"]
    .map(
      (name) => `
    CREATE TABLE ${name} (id integer PRIMARY KEY, owner_id text NOT NULL, author_id integer NOT NULL REFERENCES authors (id), body text NOT NULL);
    ${numbers(OWNERS * 100)} INSERT INTO ${name} SELECT i, 'user' || (i % ${OWNERS}), i % ${AUTHORS} + 1, 'The text of note ' || i FROM n;
    CREATE INDEX ${name}_owner ON ${name} (owner_id, id);`,
    )
    .join("")}
  ANALYZE;`;

/** Makes a SQLite file, and gives its path. */
export function sqliteFile(books = BOOKS) {
  const file = join(temporaryFolder(), "bench.db");
  const database = new Sqlite(file);
  database.pragma("journal_mode = WAL");
  database.exec(dataSql(books)).close();
  return file;
}

/** The statement that Basil runs for the PostgreSQL workload. */
export const EMBED_SQL = `SELECT row_to_json(o.*) FROM (SELECT t0.id AS c0, t0.author_id AS c1, t0.title AS c2, t0.genre AS c3, t0.year AS c4, t0.cents AS c5,
  (SELECT row_to_json(o.*) FROM (SELECT t1.name AS c0 FROM authors AS t1 WHERE t1.id = t0.author_id ORDER BY t1.id LIMIT 1000) r, LATERAL (SELECT r.c0 AS name) o) AS c6
  FROM books AS t0 WHERE t0.author_id = :author ORDER BY t0.id LIMIT 21) r,
  LATERAL (SELECT r.c0 AS id, r.c1 AS author_id, r.c2 AS title, r.c3 AS genre, r.c4 AS year, r.c5 AS cents, r.c6 AS author) o;`;
