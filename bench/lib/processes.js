import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const SECRET = "a-secret-for-the-bench-0123456789abcdef";
const KEPT_OUTPUT = 20000;
const TICKS_PER_SECOND = 100;

/**
 * What to undo when this process ends, latest first.
 * @type {(() => void)[]}
 */
export const cleanUp = [];
process.on("exit", () => {
  for (const undo of cleanUp.reverse()) undo();
});
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "basil-bench-"));
  cleanUp.push(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (probe.address());
  await once(probe.close(), "close");
  return port;
}

/**
 * Asks again and again until the answer is true.
 * @type {(what: string, holds: () => unknown, seconds?: number) => Promise<void>}
 */
export async function until(what, holds, seconds = 90) {
  for (const deadline = Date.now() + seconds * 1000; !(await holds()); await sleep(5)) {
    if (Date.now() > deadline) throw new Error(`Waited ${seconds} s in vain for ${what}`);
  }
}

/** A server on loopback, as one or more processes. */
export class Server {
  output = "";

  /**
   * @param {string[]} command
   * @param {number} port
   * @param {Record<string, string>} env
   */
  constructor([program, ...words], port, env) {
    this.url = `http://127.0.0.1:${port}`;
    this.process = spawn(program, words, {
      env: { ...process.env, ...env, PORT: String(port) },
      stdio: ["ignore", "pipe", "pipe"],
    });
    this.ended = once(this.process, "exit");
    cleanUp.push(() => this.process.kill("SIGKILL"));
    for (const stream of [this.process.stdout, this.process.stderr]) {
      stream.on("data", (chunk) => {
        this.output = (this.output + chunk.subarray(-KEPT_OUTPUT)).slice(-KEPT_OUTPUT);
      });
    }
  }

  async ready(path = "/api/hello") {
    await until(this.url, () => {
      if (this.process.exitCode !== null) throw new Error(`The server ended:\n${this.output}`);
      return fetch(this.url + path).then(
        (response) => response.ok,
        () => false,
      );
    });
    return this;
  }

  /** @param {NodeJS.Signals} signal */
  async stop(signal = "SIGTERM") {
    this.process.kill(signal);
    await this.ended;
  }

  usage() {
    return usageOf(Number(this.process.pid));
  }
}

/**
 * The processor time, memory, threads and open files of a process and its children, from /proc. Resident memory includes the
 * pages of program files, which the system can drop and shares between processes. Anonymous memory is the rest.
 * @param {number} pid
 */
export function usageOf(pid) {
  const pids = [pid, ...readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean)];
  const sum = (/** @type {(folder: string) => number} */ read) =>
    pids.reduce((/** @type {number} */ total, one) => total + read(`/proc/${one}`), 0);
  const stat = (/** @type {string} */ folder) =>
    readFileSync(`${folder}/stat`, "utf8").replace(/.*\) /s, "").split(" ").map(Number);
  const megabytes = (/** @type {string} */ name) =>
    sum((folder) => Number(readFileSync(`${folder}/status`, "utf8").split(`${name}:`)[1].trim().split(" ")[0])) / 1024;
  return {
    seconds: sum((folder) => stat(folder)[11] + stat(folder)[12]) / TICKS_PER_SECOND,
    megabytes: megabytes("VmRSS"),
    anonymous: megabytes("RssAnon"),
    threads: sum((folder) => stat(folder)[17]),
    files: sum((folder) => readdirSync(`${folder}/fd`).length),
  };
}

/**
 * A copy of one of the bench's sites, in a folder of its own.
 * @type {(name: string, settings: object) => string}
 */
export function copySite(name, settings) {
  const home = temporaryFolder();
  cpSync(join(ROOT, "bench", name, "sites"), join(home, "sites"), { recursive: true });
  writeFileSync(join(home, "basil.yaml"), JSON.stringify({ auth: { secret: SECRET }, rate_limit: false, ...settings }));
  return home;
}

/**
 * Starts Basil through its launcher, which becomes the JVM.
 * @type {(home: string, options?: { mode?: string, port?: number, env?: Record<string, string>, readyAt?: string }) => Promise<Server>}
 */
export async function startBasil(home, { mode = "serve", port, env = {}, readyAt } = {}) {
  const chosen = port ?? (await freePort());
  return new Server(
    [join(ROOT, "basil"), mode, "--config", join(home, "basil.yaml"), "--port", String(chosen)],
    chosen,
    env,
  ).ready(readyAt);
}
