import { deepStrictEqual, match, ok, strictEqual } from "node:assert";
import { once } from "node:events";
import { Agent, request } from "node:http";
import { copySite, startBasil, until } from "../lib/processes.js";
import { Writers } from "./writers.js";

const JSON_TYPE = "application/json";

/** @type {(depth: number, wrap: (inner: string, n: number) => string, core: string) => string} */
const nested = (depth, wrap, core) => (depth === 0 ? core : wrap(nested(depth - 1, wrap, core), depth));

/**
 * Each limit, a request past it, and what its refusal must say.
 * @type {[path: string, refusal: RegExp, body?: string, type?: string][]}
 */
const PAST_LIMITS = [
  [`/api/orders?note=eq.${"x".repeat(70000)}`, /^414 .*limits\.url/],
  ["/api/orders", /^413 .*limits\.body/, `"${"x".repeat(11 << 20)}"`],
  ["/api/orders", /^413 .*limits\.upload/, "x".repeat(51 << 20), "multipart/form-data; boundary=b"],
  ["/api/orders", /^400 .*limits\.json_depth/, "[".repeat(1000000)],
  [`/api/orders?or=(${nested(20, (inner) => `or(${inner})`, "id.eq.1")})`, /^400 .*limits\.filter_depth/],
  [`/api/orders?or=(${Array(201).fill("id.eq.1")})`, /^400 .*limits\.conditions/],
  [`/api/orders?id=in.(${Array(10001).fill(1)})`, /^400 .*limits\.list_items/],
  [
    `/api/orders?select=${nested(9, (inner, n) => `${n % 2 ? "lines" : "orders"}(${inner})`, "id")}`,
    /^400 .*limits\.embed_depth/,
  ],
  [`/api/orders?select=${Array(1001).fill("id")}`, /^400 .*1000 selected items/],
  [`/api/orders?order=${Array(33).fill("id")}`, /^400 .*32 order terms/],
  [`/api/orders?select=${Array.from({ length: 51 }, (_, n) => `e${n}:lines(id)`)}`, /^400 .*50 embed/],
  [`/api/orders?select=note${"->a".repeat(65)}`, /^400 .*64 (steps|JSON)/],
  [
    "/api/orders",
    /^400 .*1000 parts/,
    `${'--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n'.repeat(1001)}--b--\r\n`,
    "multipart/form-data; boundary=b",
  ],
  ["/api/orders", /^400 .*10000 parameters/, "a=1&".repeat(10001), "application/x-www-form-urlencoded"],
  [
    "/graphql",
    /graphql\.cost/,
    JSON.stringify({ query: "{ orders(limit: 100) { lines(limit: 1000) { id order_id } } }" }),
  ],
  // Within every limit on its bytes, and still more than the heap could hold as values.
  ["/api/orders", /^413 .*heap/, `[${Array(3000000).fill("{}")}]`],
  ["/api/orders", /^413 .*heap/, `[${Array(3000000).fill("{}")}]`, "application/x-www-form-urlencoded"],
  ["/api/orders", /^413 .*heap/, `note\n${"x\n".repeat(4000000)}`, "text/csv"],
];

/**
 * Node's own client is used, since fetch gives up when it is answered before it has sent everything.
 * @type {(url: string, body?: string, type?: string, agent?: Agent | false) => Promise<string>}
 */
async function send(url, body, type = JSON_TYPE, agent = false) {
  const sent = request(url, {
    method: body ? "POST" : "GET",
    headers: body ? { "Content-Type": type } : {},
    agent,
  });
  const [response] = await once(
    sent
      .setHeader("Connection", "keep-alive")
      .on("error", () => {})
      .end(body),
    "response",
  );
  return `${response.statusCode} ${Buffer.concat(await response.toArray())}`;
}

/**
 * Leaves connections open that have together been sent more than the heap could hold.
 * @param {string} url
 */
async function idleAfterLargeAnswers(url) {
  const agents = Array.from({ length: 150 }, () => new Agent({ keepAlive: true }));
  for (const agent of agents)
    match((await send(`${url}/api/trouble/large?megabytes=2`, undefined, undefined, agent)).slice(0, 200), /^200 x/);
  for (const agent of agents) agent.destroy();
}

/**
 * Asks for more than the heap could hold, and reads none of it.
 * @param {string} url
 */
async function slowReaders(url) {
  const large = `${url}/api/trouble/large?megabytes=10`;
  const fill = async () => {
    const unread = [];
    for (let n = 0; n < 30; n++) unread.push((await once(request(large, { agent: false }).end(), "response"))[0]);
    match((await send(large)).slice(0, 200), /^503 .*large answers/);
    match(await send(`${url}/api/hello`), /^200 /);
    for (const response of unread) response.destroy();
    await until("room for a large answer", async () => (await send(large)).startsWith("200"));
    return unread.map((response) => response.statusCode);
  };
  const first = await fill();
  deepStrictEqual([...new Set(first)], [200, 503]);
  deepStrictEqual(await fill(), first, "Some of the room was not given back");
}

/**
 * Scripts without end and requests past each limit, under a 256 MB heap, while other clients write.
 * @param {number} rounds
 */
export async function overload(rounds) {
  const server = await startBasil(copySite("faults", { graphql: true, limits: { handler_time: "3s", queue: 64 } }), {
    env: { BASIL_JAVA_OPTS: "-Xmx256m" },
  });
  const writers = new Writers(server.url, 50);
  await writers.progress();
  for (let round = 0; round < rounds; round++) {
    for (const trouble of ["loop", "recursion", "objects", "arrays", "text"]) {
      match(await send(`${server.url}/api/trouble/${trouble}`), /^50[04] /, `${trouble} did not fail`);
      match(await send(`${server.url}/api/hello`), /^200 /, `Scripts do not run after ${trouble}`);
    }
  }
  await idleAfterLargeAnswers(server.url);
  await slowReaders(server.url);
  let slowest = 0;
  for (const [path, refusal, body, type] of PAST_LIMITS) {
    const start = performance.now();
    match(await send(server.url + path, body, type), refusal);
    slowest = Math.max(slowest, performance.now() - start);
  }
  strictEqual(writers.refusals.size, 0, `Other requests failed meanwhile: ${[...writers.refusals.keys()]}`);
  const flood = await Promise.all(Array.from({ length: 150 }, () => send(`${server.url}/api/trouble/hold?millis=20`)));
  ok(
    flood.some((answer) => /^503 .*limits\.queue/.test(answer)),
    "A full queue refused nothing",
  );
  const bulk = `[${Array(120000).fill('{"unknown":1}')}]`;
  for (const answer of await Promise.all(Array.from({ length: 12 }, () => send(`${server.url}/api/orders`, bulk))))
    match(answer, /^(400|422|503 .*large bodies)/);
  await writers.progress();
  return `${PAST_LIMITS.length + 2} limits, the slowest refusal in ${Math.round(slowest)} ms; ${await writers.verify().finally(() => server.stop())}`;
}
