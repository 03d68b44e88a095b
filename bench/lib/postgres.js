import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { cleanUp, freePort, temporaryFolder, usageOf } from "./processes.js";

const VERSIONS = "/usr/lib/postgresql";
const newest =
  existsSync(VERSIONS) &&
  readdirSync(VERSIONS)
    .filter((version) => existsSync(join(VERSIONS, version, "bin/initdb")))
    .sort()
    .at(-1);

/** @param {string} name */
export const program = (name) => (newest ? join(VERSIONS, newest, "bin", name) : name);

/** Starts a PostgreSQL server of its own on loopback, with the default durability. */
export async function startPostgres() {
  const [home, port] = [temporaryFolder(), await freePort()];
  // PostgreSQL refuses to run as root.
  const asOwner = process.getuid?.() === 0 ? ["runuser", "-u", "postgres", "--"] : [];
  if (asOwner.length > 0) execFileSync("chown", ["postgres", home]);

  /** @type {(name: string, ...words: string[]) => void} */
  function run(name, ...words) {
    const [first, ...rest] = [...asOwner, program(name), "-D", `${home}/db`, ...words];
    execFileSync(first, rest, { cwd: home, stdio: "ignore" });
  }

  let running = false;
  const server = {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    start() {
      run("pg_ctl", "-w", "-l", `${home}/log`, "-o", `-p ${port} -h 127.0.0.1 -k ${home}`, "start");
      running = true;
    },
    /** As a crash would. */
    stop() {
      if (running) run("pg_ctl", "-m", "immediate", "stop");
      running = false;
    },
    /** The processor time of the server's processes that are running now. */
    seconds: () => usageOf(Number.parseInt(readFileSync(`${home}/db/postmaster.pid`, "utf8"), 10)).seconds,
    /** @param {string} sql */
    run: (sql) =>
      execFileSync(program("psql"), ["-qAtX", "-v", "ON_ERROR_STOP=1", server.url], { input: sql, encoding: "utf8" }),
  };
  run("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C.UTF-8", "-N");
  server.start();
  cleanUp.push(server.stop);
  return server;
}
