import { bearer } from "../lib/tokens.js";
import { AUTHORS, BOOKS, OWNERS } from "./data.js";

/** @typedef {import("../lib/wrk.js").Request} Request */
/** @typedef {{ name: string, title: string, requests: Request[], postgres?: boolean, basilOnly?: boolean }} Workload */

/** @type {(count: number, make: (n: number) => string | Request) => Request[]} */
export const varied = (count, make) =>
  Array.from({ length: Math.min(count, 2000) }, (_, i) => make(((i * 7919) % count) + 1)).map((made) =>
    typeof made === "string" ? { path: made } : made,
  );

/** @type {(n: number) => Record<string, string>} */
const owner = (n) => bearer({ sub: `user${n - 1}`, role: "user" });

const NOTE = "select=id,body,author:authors(name)";

/** @type {Workload[]} */
export const WORKLOADS = [
  { name: "hello", title: "Trivial script handler", requests: [{ path: "/api/hello" }] },
  { name: "resource", title: "One row, as a resource", requests: varied(BOOKS, (n) => `/api/books/${n}`) },
  { name: "handler", title: "One row, from a handler", requests: varied(BOOKS, (n) => `/api/book/${n}`) },
  { name: "filtered", title: "20 filtered rows", requests: varied(AUTHORS, (n) => `/api/books?author_id=eq.${n}`) },
  {
    name: "mapped",
    title: "20 rows mapped in JavaScript",
    requests: varied(AUTHORS, (n) => `/api/mapped?author=${n}`),
  },
  {
    name: "owner",
    title: "Signed in, owner policy, embed",
    requests: varied(OWNERS, (n) => ({ path: `/api/notes?${NOTE}`, headers: owner(n) })),
  },
  {
    name: "unowned",
    title: "The same, with the filter in the URL",
    basilOnly: true,
    requests: varied(OWNERS, (n) => ({ path: `/api/open_notes?${NOTE}&owner_id=eq.user${n - 1}`, headers: owner(n) })),
  },
  {
    name: "insert",
    title: "Durable inserts",
    requests: varied(100, (n) => ({
      method: "POST",
      path: "/api/events",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ name: `event ${n}`, amount: n }),
    })),
  },
  { name: "fib", title: "fib(25)", requests: [{ path: "/api/fib?n=25" }] },
  {
    name: "postgres",
    title: "20 rows with an embed, PostgreSQL",
    postgres: true,
    requests: varied(AUTHORS, (n) => `/api/books?select=*,author:authors(name)&author_id=eq.${n}`),
  },
];
