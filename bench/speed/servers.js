import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { copySite, freePort, ROOT, SECRET, Server, startBasil, temporaryFolder } from "../lib/processes.js";
import { EMBED_SQL } from "./data.js";

const PEERS = join(ROOT, "bench/speed/peers");
const JAR = join(ROOT, "host/target/basil/lib/basil.jar");

/**
 * Returns the command for Floor.java, on the JVM and with the flags of a running Basil, but without its class cache.
 * @param {Server} basil
 */
function floorCommand(basil) {
  const classes = temporaryFolder();
  execFileSync("javac", ["-proc:none", "-cp", JAR, "-d", classes, join(PEERS, "Floor.java")]);
  const words = readFileSync(`/proc/${basil.process.pid}/cmdline`, "utf8").split("\0");
  const jvm = words.slice(0, words.indexOf("-jar")).filter((word) => !/AOTCache|SharedArchiveFile/.test(word));
  return [...jvm, "-cp", `${classes}:${JAR}`, "Floor"];
}

/** @type {Record<string, (basil: Server) => string[]>} */
const COMMANDS = {
  Fastify: () => ["node", join(PEERS, "fastify.js")],
  Bun: () => [join(ROOT, "bench/node_modules/.bin/bun"), join(PEERS, "bun.js")],
  "Undertow alone": floorCommand,
  "Undertow with workers": (basil) => [...floorCommand(basil), "workers"],
};

/**
 * Starts Basil and the named peers.
 * @param {string[]} peers
 * @param {() => string} database gives each server its database's URL
 */
export async function startAll(peers, database) {
  /** @type {Record<string, Server>} */
  const servers = { Basil: await startBasil(copySite("speed", { database: { url: database() } })) };
  for (const name of peers) {
    const url = database();
    const env = {
      DATABASE: url,
      JDBC_URL: `jdbc:${url.replace(/^postgres:\/\/(\w+)@(.*)/, "postgresql://$2?user=$1")}`,
      EMBED_SQL: EMBED_SQL.replace(":author", "?"),
      SECRET,
      MALLOC_ARENA_MAX: "2",
    };
    servers[name] = await new Server(COMMANDS[name](servers.Basil), await freePort(), env).ready();
  }
  return servers;
}
