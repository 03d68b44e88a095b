// 5,000 handlers that each wait 2 s on another server, in a 512 MB heap, and what they cost reads of one row meanwhile.
// The client and that other server use bare sockets, so that they leave most of the processors to what is measured.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { copySite, freePort, ROOT, Server, startBasil, until } from "../lib/processes.js";
import { median } from "../lib/statistics.js";
import { round, table } from "../lib/table.js";
import { load } from "../lib/wrk.js";

const HANDLERS = 5000;
const WAIT_MILLIS = 2000;
const BURSTS = 4;
const STARTS = 3;
const MAX_SECONDS = 5;
const MIN_READ_SHARE = 0.8;
const READ = [{ path: "/api/notes/one" }];
const ANSWER = "HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nContent-Length: 2\r\n\r\n{}";

/** @type {(answer: () => void) => unknown} */
let onCall = (answer) => answer();
const upstream = createServer((socket) => {
  socket.on("data", () => onCall(() => socket.write(ANSWER))).on("error", () => socket.destroy());
});
await once(upstream.listen({ port: 0, host: "127.0.0.1", backlog: HANDLERS }), "listening");
const UPSTREAM = `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (upstream.address()).port}/`;

/**
 * Sends the requests at once, each on its own connection, and gives the seconds until the last has been answered.
 * @param {Server} server
 */
async function burst(server) {
  const port = Number(new URL(server.url).port);
  const start = performance.now();
  const one = async () => {
    const socket = connect(port, "127.0.0.1");
    socket.write("GET /api/slow HTTP/1.1\r\nHost: localhost\r\n\r\n");
    const answer = String(await once(socket, "data"));
    socket.destroy();
    if (!answer.startsWith("HTTP/1.1 200")) throw new Error(`A handler answered:\n${answer}`);
  };
  await Promise.all(Array.from({ length: HANDLERS }, one));
  return (performance.now() - start) / 1000;
}

/** @param {Server} server */
async function bursts(server) {
  onCall = (answer) => setTimeout(answer, WAIT_MILLIS);
  const seconds = [];
  while (seconds.length < BURSTS) seconds.push(await burst(server));
  return { first: seconds[0], last: seconds[BURSTS - 1] };
}

/**
 * Gives the rate of reads while all the handlers wait, over the mean of the rates before and after.
 * @param {Server} server
 */
async function readShare(server) {
  await load(server, READ, 15);
  const before = await load(server, READ, 3);
  /** @type {(() => void)[]} */
  const held = [];
  onCall = (answer) => held.push(answer);
  const waiting = burst(server);
  await until("every handler to wait", () => held.length === HANDLERS);
  const beside = await load(server, READ, 3);
  for (const answer of held) answer();
  await waiting;
  const after = await load(server, READ, 3);
  return (2 * beside.rate) / (before.rate + after.rate);
}

async function measure() {
  const peer = new Server([process.execPath, join(ROOT, "bench/waiting/peer.js")], await freePort(), { UPSTREAM });
  const node = await bursts(await peer.ready());
  await peer.stop();
  const home = copySite("waiting", {
    scripts: { overlap: true },
    limits: { fetch_time: "30s", handler_time: "30s" },
    log: { requests: false },
    env: { UPSTREAM },
  });
  const server = await startBasil(home, { env: { BASIL_JAVA_OPTS: "-Xmx512m" } });
  const basil = await bursts(server);
  const share = await readShare(server);
  await server.stop();
  return { basil, node, share };
}

/** @type {Awaited<ReturnType<typeof measure>>[]} */
const runs = [];
for (let start = 0; start < STARTS; start++) runs.push(await measure());
/** @param {(run: (typeof runs)[0]) => number} value */
const range = (value) => `${round(Math.min(...runs.map(value)))} to ${round(Math.max(...runs.map(value)))}`;
const row = table("Burst", "Basil, seconds", "Node, seconds", "Basil over Node");
for (const which of /** @type {const} */ (["first", "last"])) {
  const ratio = range(({ basil, node }) => basil[which] / node[which]);
  row(
    `The ${which}`,
    range(({ basil }) => basil[which]),
    range(({ node }) => node[which]),
    ratio,
  );
}
console.log(`\nReads while they wait, over reads alone: ${range(({ share }) => share)}`);
const met = median(runs.map(({ basil }) => basil.last)) <= MAX_SECONDS;
process.exit(met && median(runs.map(({ share }) => share)) >= MIN_READ_SHARE ? 0 : 1);
