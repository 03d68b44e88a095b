import { Database } from "bun:sqlite";
import { answers, fib } from "./answers.js";

const answer = answers(new Database(String(process.env.DATABASE).slice("sqlite:".length)));

/** @type {(request: Request, name: string) => string} */
const param = (request, name) => String(new URL(request.url).searchParams.get(name));

/** @type {(make: (request: any) => unknown) => (request: Request) => Response} */
const json = (make) => (request) => Response.json(make(request));

Bun.serve({
  hostname: "127.0.0.1",
  port: Number(process.env.PORT),
  routes: {
    "/api/hello": json(() => ({ hello: "world" })),
    "/api/fib": json((request) => ({ fib: fib(Number(param(request, "n"))) })),
    "/api/books/:id": json((request) => answer.book(request.params.id)),
    "/api/book/:id": json((request) => answer.book(request.params.id)),
    "/api/books": json((request) => answer.books(param(request, "author_id"))),
    "/api/mapped": json((request) => answer.mapped(param(request, "author"))),
    "/api/notes": json((request) => answer.notes(request.headers.get("authorization"))),
    "/api/events": async (/** @type {Request} */ request) =>
      Response.json(answer.insert(await request.json()), { status: 201 }),
  },
});
