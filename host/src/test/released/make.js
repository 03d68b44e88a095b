// Makes the fixtures of one release with that release, for ReleasedSiteTest: node make.js LAUNCHER FOLDER
// LAUNCHER is `basil` in a checkout of the release. FOLDER/site holds the site, and FOLDER/sqlite and FOLDER/postgres are made.
// The installed PostgreSQL must be at most 15, because pg_restore 14 cannot read a later version's dump.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { program, startPostgres } from "../../../../bench/lib/postgres.js";
import { freePort, Server, temporaryFolder } from "../../../../bench/lib/processes.js";

const PASSWORD = "a long password";
const [launcher, folder] = process.argv.slice(2).map((path) => resolve(path));

/** A copy of the site that the release runs on one database. */
class Site {
  home = temporaryFolder();

  /** @param {string} url */
  constructor(url) {
    cpSync(join(folder, "site"), this.home, { recursive: true });
    writeFileSync(join(this.home, ".env"), `DATABASE_URL=${url}\n`);
  }

  /** @param {string[]} words */
  run(...words) {
    return execFileSync(launcher, words, { cwd: this.home, encoding: "utf8" }).trim();
  }

  /**
   * Serves the site for the length of the work, which is given a function that sends a request.
   * @template T
   * @param {(send: (token: string | null, request: string, body?: unknown, headers?: object) => Promise<any>) => Promise<T>} work
   */
  async serving(work) {
    const server = new Server([launcher, "serve", "--config", join(this.home, "basil.yaml")], await freePort(), {});
    await server.ready("/api/authors");
    const result = await work(async (token, request, body, headers) => {
      const [method, path] = request.split(" ");
      const response = await fetch(server.url + path, {
        method,
        headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }), ...headers },
        body: JSON.stringify(body),
      });
      const text = await response.text();
      if (!response.ok) throw new Error(`${request} gave ${response.status} ${text}`);
      return response.headers.get("Set-Cookie")?.split(";")[0] ?? (text && JSON.parse(text));
    });
    await server.stop();
    return result;
  }
}

/** Stores accounts, rows and rules, and gives the credentials that clients would hold. */
async function populate(send) {
  const account = (name) => ({ email: `${name}@example.com`, password: PASSWORD });
  const admin = (await send(null, "POST /api/auth/login", account("admin"))).access_token;
  const manage = (request, body) => send(admin, request.replace(" ", " /api/_admin/"), body);
  const buyer = await send(null, "POST /api/auth/register", account("buyer"));
  const courier = await send(null, "POST /auth/v1/signup", account("courier"));
  await manage("PATCH users/buyer@example.com", { claims: { team: 7 } });
  const ended = await send(null, "POST /api/auth/login", account("buyer"));
  await send(ended.access_token, "POST /api/auth/logout", {});

  await send(admin, "POST /api/authors", [
    { name: "First Author", born: "1901" },
    { name: "Second Author", born: null },
  ]);
  await send(admin, "POST /api/books", {
    author_id: 1,
    title: "Café 日本",
    price: 12.5,
    published: "1950-03-25",
    checked_at: "2024-01-31T09:30:00.25+02:00",
    tags: ["old", "a,b"],
    details: { pages: 320 },
    cost: 4,
  });
  await send(admin, "POST /api/books", [
    { author_id: 1, title: "Out of print", in_print: false },
    { author_id: 2, title: "Withdrawn", in_print: true },
  ]);
  await send(admin, "PATCH /api/books/1", { price: 13.75 });
  await send(admin, "DELETE /api/books/3");
  await send(buyer.access_token, "POST /api/orders", [
    { book_id: 1, region: "north" },
    { book_id: 2, region: "south" },
  ]);

  await manage("POST entities", {
    name: "reviews",
    fields: {
      id: { type: "id", format: "serial" },
      book_id: { type: "ref", table: "books" },
      stars: { type: "integer" },
      owner_id: { type: "string" },
    },
    rules: [{ field: "stars", message: "One to five", check: { stars: { _gte: 1, _lte: 5 } } }],
    policy: { ownedBy: "owner_id" },
  });
  await send(buyer.access_token, "POST /api/reviews", { book_id: 1, stars: 5 });
  const inPrint = { table: "books", action: "read", filter: { in_print: { _eq: true } } };
  await manage("POST permissions", { ...inPrint, role: "anon", columns: ["id", "title"] });
  // A later release refuses such a role, and must still start with one that is stored.
  await manage("POST permissions", { ...inPrint, role: "user, editor" }).catch(() => {});

  const grant = (scope) => manage("POST grants", { user: "courier@example.com", template: "Courier", scope });
  await grant("Region=north");
  await manage(`POST grants/${(await grant("Region=south")).id}/revoke`);
  const revoked = await manage("POST keys", { name: "Revoked", role: "admin" });
  await manage(`DELETE keys/${revoked.id}`);
  return {
    admin,
    buyer: buyer.access_token,
    buyer_refresh: buyer.refresh_token,
    buyer_cookie: await send(null, "POST /api/auth/login", { ...account("buyer"), cookie: true }),
    buyer_signed_out: ended.access_token,
    courier: courier.access_token,
    courier_refresh: courier.refresh_token,
    buyer_key: (await manage("POST keys", { name: "Buyer", user: "buyer@example.com" })).key,
    role_key: (await manage("POST keys", { name: "Reports", role: "reporter", claims: { team: 9 } })).key,
    revoked_key: revoked.key,
  };
}

/**
 * The backup is taken while `authors.born` is still text, so that a restored site has the last migration to apply.
 * @type {(name: string, url: string, saveDatabase: (home: string, target: string) => void) => Promise<void>}
 */
async function make(name, url, saveDatabase) {
  const site = new Site(url);
  const target = join(folder, name);
  rmSync(target, { recursive: true, force: true });
  mkdirSync(target);

  const tables = join(site.home, "sites/api/_tables.js");
  const declarations = readFileSync(tables, "utf8");
  writeFileSync(tables, declarations.replace("born: schema.integer()", "born: schema.string()"));
  site.run("migrate", "generate", "init");
  writeFileSync(
    join(site.home, "migrations/V0002__view.sql"),
    "CREATE VIEW author_names AS SELECT name FROM authors;\n",
  );
  site.run("migrate", "apply");
  site.run("users", "create", "admin@example.com", "--role", "admin", "--password", PASSWORD);
  const credentials = {
    ...(await site.serving(populate)),
    anon_key: site.run("token", "--role", "anon", "--ttl", "36500d"),
    service_key: site.run("token", "--role", "service_role", "--ttl", "36500d"),
  };
  site.run("backup", join(target, "backup"));

  writeFileSync(tables, declarations);
  site.run("migrate", "generate", "born as a number", "--allow-destructive");
  await site.serving((send) => send(credentials.admin, "POST /api/authors", { name: "Third Author", born: 1960 }));
  saveDatabase(site.home, target);
  cpSync(join(site.home, "migrations"), join(target, "migrations"), { recursive: true });
  writeFileSync(join(target, "credentials.json"), `${JSON.stringify(credentials, null, 2)}\n`);
}

await make("sqlite", "sqlite:site.db", (home, target) => cpSync(join(home, "site.db"), join(target, "site.db")));

const postgres = await startPostgres();
postgres.run("CREATE ROLE released_site LOGIN CREATEDB; CREATE DATABASE shop OWNER released_site");
const url = postgres.url.replace("postgres@", "released_site@").replace(/postgres$/, "shop");
await make("postgres", url, (_home, target) => {
  const dump = execFileSync(program("pg_dump"), ["--inserts", "--no-owner", url], { encoding: "utf8" });
  // The test loads the dump through JDBC, which knows none of psql's backslash commands.
  writeFileSync(join(target, "database.sql"), dump.replace(/^(\\.*|--.*|)\n/gm, ""));
});
