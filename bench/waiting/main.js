// 5,000 handlers that each wait 2 s on another server, in a 512 MB heap, and what they cost reads of one row meanwhile.
import { once } from "node:events";
import { createServer, get } from "node:http";
import { copySite, median, startBasil, until } from "../lib/processes.js";
import { round, table } from "../lib/table.js";
import { load } from "../lib/wrk.js";

const HANDLERS = 5000;
const WAIT_MILLIS = 2000;
const STARTS = 3;
const MAX_SECONDS = 5;
const MIN_READ_SHARE = 0.8;
const READ = [{ path: "/api/notes/one" }];

/** @type {(answer: () => void) => unknown} */
let onCall = (answer) => answer();
const upstream = createServer((_, response) => onCall(() => response.end("{}")));
upstream.keepAliveTimeout = 60_000;
await once(upstream.listen({ port: 0, host: "127.0.0.1", backlog: HANDLERS }), "listening");
const { port } = /** @type {import("node:net").AddressInfo} */ (upstream.address());

/**
 * Sends the requests at once, each on its own connection, and gives the seconds until the last has been answered.
 * @param {string} url
 */
async function burst(url) {
  const start = performance.now();
  const one = async () => {
    const [response] = await once(get(`${url}/api/slow`, { agent: false }), "response");
    if (response.statusCode !== 200) throw new Error(`A handler answered ${response.statusCode}`);
    await once(response.resume(), "end");
  };
  await Promise.all(Array.from({ length: HANDLERS }, one));
  return (performance.now() - start) / 1000;
}

/** Measures a server's first burst, a later one, and the rate of reads while all the handlers wait. */
async function measure() {
  const home = copySite("waiting", {
    scripts: { overlap: true },
    limits: { fetch_time: "30s", handler_time: "30s" },
    log: { requests: false },
    env: { UPSTREAM: `http://127.0.0.1:${port}/` },
  });
  const server = await startBasil(home, { env: { BASIL_JAVA_OPTS: "-Xmx512m" } });
  onCall = (answer) => setTimeout(answer, WAIT_MILLIS);
  const first = await burst(server.url);
  await burst(server.url);
  const later = await burst(server.url);
  await load(server, READ, 8);
  const alone = await load(server, READ, 3);
  /** @type {(() => void)[]} */
  const held = [];
  onCall = (answer) => held.push(answer);
  const waiting = burst(server.url);
  await until("every handler to wait", () => held.length === HANDLERS);
  const beside = await load(server, READ, 3);
  for (const answer of held) answer();
  await waiting;
  await server.stop();
  return { first, later, share: beside.rate / alone.rate };
}

/** @type {Awaited<ReturnType<typeof measure>>[]} */
const runs = [];
for (let start = 0; start < STARTS; start++) runs.push(await measure());
const values = (/** @type {"first" | "later" | "share"} */ key) => runs.map((run) => run[key]);
const range = (/** @type {number[]} */ all) => `${round(Math.min(...all))} to ${round(Math.max(...all))}`;
const row = table("Measure", "Range");
row("Seconds for the first burst after a start", range(values("first")));
row("Seconds for the third burst", range(values("later")));
row("Reads while they wait, over reads alone", range(values("share")));
process.exit(median(values("later")) <= MAX_SECONDS && median(values("share")) >= MIN_READ_SHARE ? 0 : 1);
