import { createVerifier } from "fast-jwt";

/** @type {(n: number) => number} */
export const fib = (n) => (n < 2 ? n : fib(n - 1) + fib(n - 2));

const verify = createVerifier({ key: process.env.SECRET, cache: true });

/** @type {(row: any) => object} */
export const withAuthor = ({ name, ...row }) => ({ ...row, author: { name } });

/**
 * What both peers answer from SQLite, as anyone would write it by hand: prepared statements, and commits that are flushed.
 * @param {any} database
 */
export function answers(database) {
  database.exec(
    "PRAGMA busy_timeout = 20000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON",
  );
  const book = database.prepare("SELECT * FROM books WHERE id = ?");
  const books = database.prepare("SELECT * FROM books WHERE author_id = ? ORDER BY id LIMIT 20");
  const notes = database.prepare(
    "SELECT n.id, n.body, a.name FROM notes n JOIN authors a ON a.id = n.author_id WHERE n.owner_id = ? ORDER BY n.id LIMIT 20",
  );
  const insert = database.prepare("INSERT INTO events (name, amount) VALUES (?, ?) RETURNING *");
  return {
    book: (/** @type {string} */ id) => book.get(Number(id)),
    books: (/** @type {string} */ filter) => books.all(Number(filter.slice("eq.".length))),
    mapped: (/** @type {string} */ author) =>
      books
        .all(Number(author))
        .map((/** @type {any} */ row) => ({ id: row.id, label: `${row.title} (${row.year})`, price: row.cents / 100 })),
    notes: (/** @type {string} */ authorization) =>
      notes.all(verify(authorization.slice("Bearer ".length)).sub).map(withAuthor),
    insert: (/** @type {any} */ event) => insert.all(event.name, event.amount)[0],
  };
}
