import { strictEqual } from "node:assert";
import { execFileSync, spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { startPostgres } from "../lib/postgres.js";
import { copySite, freePort, startBasil, until } from "../lib/processes.js";
import { Writers } from "./writers.js";

/** These faults do not touch scripts, and an interpreter starts sooner. */
export const QUICK_START = { BASIL_COMPILER: "off" };

const IMPATIENT = { statement_time: "1s" };

/** @type {(url: string, kills: number) => Promise<string>} */
async function kill(url, kills) {
  const [home, port] = [copySite("faults", { database: { url } }), await freePort()];
  const writers = new Writers(`http://127.0.0.1:${port}`);
  for (let n = 0; ; n++) {
    const server = await startBasil(home, { port, env: QUICK_START });
    await writers.progress();
    if (n === kills) return `${kills} kills; ${await writers.verify({ killed: true }).finally(() => server.stop())}`;
    await sleep(Math.random() * 200);
    await server.stop("SIGKILL");
  }
}

/** @param {number} kills */
export const killOnSqlite = (kills) => kill("sqlite:site.db", kills);

/** @param {number} kills */
export async function killOnPostgres(kills) {
  const postgres = await startPostgres();
  return kill(postgres.url, kills).finally(postgres.stop);
}

/** PostgreSQL crashes and comes back, and then handlers hold every connection. */
export async function losePostgres() {
  const postgres = await startPostgres();
  const server = await startBasil(copySite("faults", { database: { url: postgres.url, pool: 4 }, limits: IMPATIENT }), {
    env: QUICK_START,
  });
  const readiness = (/** @type {number} */ status) =>
    until(`readiness to be ${status}`, async () => (await fetch(`${server.url}/health/ready`)).status === status);
  const writers = new Writers(server.url);
  await writers.progress();
  postgres.stop();
  await Promise.all([writers.refused(/database/), readiness(503)]);
  postgres.start();
  await Promise.all([writers.progress(), readiness(200)]);

  writers.refusals.clear();
  const holders = Array.from({ length: 8 }, () => fetch(`${server.url}/api/trouble/hold?millis=2500`));
  await Promise.all([writers.refused(/database\.pool/), ...holders]);
  await writers.progress();
  return writers.verify().finally(() => server.stop().then(postgres.stop));
}

/** A second process holds the write lock, and then the server's files may not grow. */
export async function blockSqlite() {
  const home = copySite("faults", { limits: IMPATIENT });
  const server = await startBasil(home, { env: QUICK_START });
  const other = await startBasil(home, { env: QUICK_START });
  const writers = new Writers(server.url, 20);
  await writers.progress();
  await until(
    "the other process to take the lock",
    async () => (await fetch(`${other.url}/api/trouble/hold?millis=2500`)).ok,
  );
  await writers.refused(/Another process/);
  await Promise.all([writers.progress(), other.stop()]);

  const limitFiles = (/** @type {string} */ size) =>
    execFileSync("prlimit", [`--pid=${server.process.pid}`, `--fsize=${size}:`]);
  limitFiles("4096");
  await writers.refused(/disk/);
  limitFiles("unlimited");
  await writers.progress();
  return writers.verify().finally(() => server.stop());
}

/** Every flush fails for a while. A killed process leaves its pages with the system, so only this shows that answers wait for the disk. */
export async function failFlush() {
  const server = await startBasil(copySite("faults", {}), { env: QUICK_START });
  const writers = new Writers(server.url, 20);
  await writers.progress();
  const injection = ["-f", "-e", "trace=fsync,fdatasync", "-e", "inject=fsync,fdatasync:error=EIO"];
  const tracer = spawn("strace", [...injection, "-p", String(server.process.pid)], { stdio: "ignore" });
  try {
    await writers.refused(/did not confirm/);
    await sleep(500);
    const before = writers.acknowledged.size;
    await sleep(2000);
    strictEqual(writers.acknowledged.size, before, "Writes were acknowledged while no flush could succeed");
  } finally {
    tracer.kill();
  }
  await writers.progress();
  return writers.verify().finally(() => server.stop());
}
