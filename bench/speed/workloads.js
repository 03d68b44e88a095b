import { bearer } from "../lib/tokens.js";
import { AUTHORS, BOOKS, OWNERS } from "./data.js";

/** @typedef {import("../lib/wrk.js").Request} Request */
/**
 * `peers` are the servers that Basil is compared with. `variants` are other requests for as many rows, which Basil alone answers.
 * With `nextPage`, each is replaced by the page that its answer links to.
 * @typedef {{ title: string, requests: Request[], nextPage?: boolean }} Variant
 * @typedef {Variant & { name: string, peers: string[], variants?: Variant[], postgres?: boolean }} Workload
 */

/** @type {(count: number, make: (n: number) => string | Request) => Request[]} */
export const varied = (count, make) =>
  Array.from({ length: Math.min(count, 2000) }, (_, i) => make(((i * 7919) % count) + 1)).map((made) =>
    typeof made === "string" ? { path: made } : made,
  );

/** @type {(n: number) => Record<string, string>} */
const owner = (n) => bearer({ sub: `user${n - 1}`, role: "user" });

const NOTE = "select=id,body,author:authors(name)";

const HAND_WRITTEN = ["Fastify", "Bun"];
const WITH_FLOOR = [...HAND_WRITTEN, "Undertow alone", "Undertow with workers"];

/** @type {(more?: string) => Request[]} */
const booksOfAuthor = (more = "") => varied(AUTHORS, (n) => `/api/books?author_id=eq.${n}${more}`);

/** @type {Workload[]} */
export const WORKLOADS = [
  { name: "hello", title: "Trivial script handler", peers: WITH_FLOOR, requests: [{ path: "/api/hello" }] },
  {
    name: "resource",
    title: "One row, as a resource",
    peers: WITH_FLOOR,
    requests: varied(BOOKS, (n) => `/api/books/${n}`),
  },
  {
    name: "handler",
    title: "One row, from a handler",
    peers: WITH_FLOOR,
    requests: varied(BOOKS, (n) => `/api/book/${n}`),
  },
  {
    name: "filtered",
    title: "20 filtered rows",
    peers: HAND_WRITTEN,
    requests: booksOfAuthor(),
    variants: [
      { title: "the next page, by its cursor", requests: booksOfAuthor(), nextPage: true },
      { title: "with an offset", requests: booksOfAuthor("&offset=20") },
      { title: "with a list", requests: booksOfAuthor("&year=not.in.(1,2,3)") },
      { title: "with a pattern", requests: booksOfAuthor("&title=like.*book*") },
    ],
  },
  {
    name: "mapped",
    title: "20 rows mapped in JavaScript",
    peers: WITH_FLOOR,
    requests: varied(AUTHORS, (n) => `/api/mapped?author=${n}`),
  },
  {
    name: "owner",
    title: "Signed in, owner policy, embed",
    peers: HAND_WRITTEN,
    requests: varied(OWNERS, (n) => ({ path: `/api/notes?${NOTE}`, headers: owner(n) })),
    variants: [
      {
        title: "with the filter in the URL",
        requests: varied(OWNERS, (n) => ({
          path: `/api/open_notes?${NOTE}&owner_id=eq.user${n - 1}`,
          headers: owner(n),
        })),
      },
    ],
  },
  {
    name: "insert",
    title: "Durable inserts",
    peers: [...HAND_WRITTEN, "Undertow with workers"],
    requests: varied(100, (n) => ({
      method: "POST",
      path: "/api/events",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ name: `event ${n}`, amount: n }),
    })),
  },
  { name: "fib", title: "fib(25)", peers: HAND_WRITTEN, requests: [{ path: "/api/fib?n=25" }] },
  {
    name: "postgres",
    title: "20 rows with an embed, PostgreSQL",
    postgres: true,
    peers: ["Fastify", "Undertow with workers"],
    requests: varied(AUTHORS, (n) => `/api/books?select=*,author:authors(name)&author_id=eq.${n}`),
  },
];
