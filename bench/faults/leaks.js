import { deepStrictEqual, ok } from "node:assert";
import { execFileSync } from "node:child_process";
import { readlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { copySite, startBasil, until } from "../lib/processes.js";
import { Writers } from "./writers.js";

/** @typedef {import("../lib/processes.js").Server} Server */

/** How much each may grow, from the first fifth of a run to its end. Pools may still be filling then. */
const SLACK = { heap: 24, threads: 34, files: 40 };

/**
 * The heap in MB after a full collection, and the counts of threads and open files.
 * @param {Server} server
 */
function held(server) {
  const pid = String(server.process.pid);
  const histogram = execFileSync(join(dirname(readlinkSync(`/proc/${pid}/exe`)), "jcmd"), [pid, "GC.class_histogram"], {
    encoding: "utf8",
    maxBuffer: 1 << 26,
  });
  const { threads, files } = server.usage();
  return { heap: Math.round(Number(/Total\s+\d+\s+(\d+)/.exec(histogram)?.[1]) / 2 ** 20), threads, files };
}

/**
 * Repeats a step under load, and requires that the server then holds no more than it did early on.
 * @type {(server: Server, steps: number, step: (n: number) => Promise<unknown>) => Promise<string>}
 */
async function flat(server, steps, step) {
  const writers = new Writers(server.url, 100);
  let n = 0;
  while (n < steps / 5) await step(n++);
  const early = held(server);
  while (n < steps) await step(n++);
  const late = held(server);
  const figures = /** @type {(keyof typeof SLACK)[]} */ (Object.keys(SLACK)).map((name) => {
    ok(late[name] <= early[name] + SLACK[name], `${name} grew from ${early[name]} to ${late[name]}`);
    return `${name} ${early[name]} to ${late[name]}${name === "heap" ? " MB" : ""}`;
  });
  ok(writers.refusals.size === 0, `Writes were refused: ${[...writers.refusals.keys()]}`);
  return `${figures.join(", ")}; ${await writers.verify().finally(() => server.stop())}`;
}

/** @param {number} count */
export async function reloads(count) {
  const home = copySite("faults", {});
  const server = await startBasil(home, { mode: "dev" });
  const summary = await flat(server, count, (n) => {
    writeFileSync(
      join(home, "sites/api/hello.js"),
      `import { api } from "basil";\nexport const get = api.public(() => ${n});`,
    );
    return until("the reload", async () => (await (await fetch(`${server.url}/api/hello`)).text()) === String(n));
  });
  return `${count} reloads; ${summary}`;
}

/**
 * Reads, scripts, errors, and subscribers who come and go.
 * @param {number} seconds
 */
export async function soak(seconds) {
  const server = await startBasil(copySite("faults", {}));
  const ask = (/** @type {string} */ path) =>
    fetch(server.url + path).then((response) => response.arrayBuffer().then(() => response.status));
  const summary = await flat(server, seconds, async (n) => {
    const listening = fetch(`${server.url}/api/orders`, {
      headers: { Accept: "text/event-stream" },
      signal: AbortSignal.timeout(900),
    }).then((response) => response.text());
    const ended = listening.catch(() => {});
    for (let i = 0, end = Date.now() + 1000; Date.now() < end; i++) {
      const statuses = await Promise.all(
        [
          "/api/hello",
          `/api/orders?select=*,lines(*)&id=gt.${n}&limit=${1 + (i % 100)}`,
          `/api/orders?unknown${n}=${i}`,
          `/nothing/${n}/${i}`,
        ].map(ask),
      );
      deepStrictEqual(statuses, [200, 200, 400, 404]);
      await sleep(5);
    }
    await ended;
  });
  return `${seconds} s; ${summary}`;
}
