import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { temporaryFolder } from "./processes.js";

/** @typedef {{ path: string, method?: string, headers?: Record<string, string>, body?: string }} Request */

const script = join(temporaryFolder(), "requests.lua");

/** @param {Request} request */
const inLua = ({ path, method = "GET", headers = {}, body }) => {
  const named = Object.entries(headers).map(([name, value]) => `[${JSON.stringify(name)}] = ${JSON.stringify(value)}`);
  return `wrk.format("${method}", ${JSON.stringify(path)}, {${named}}, ${body ? JSON.stringify(body) : "nil"})`;
};

/**
 * Sends the requests round and round for a while. Any that fails spoils the run.
 * @param {import("./processes.js").Server} server
 * @param {Request[]} requests
 * @param {number} seconds
 */
export async function load(server, requests, seconds, connections = 32) {
  writeFileSync(
    script,
    `local all, n = {}, 0
function init() all = {${requests.map(inLua).join(",\n")}} end
function request() n = n % #all + 1 return all[n] end
function done(s, latency) local e = s.errors
  print(string.format('{"count":%d,"micros":%d,"p99":%d,"failed":%d}', s.requests, s.duration, latency:percentile(99), e.connect + e.read + e.write + e.status))
end`,
  );
  const before = server.usage().seconds;
  const { stdout } = await promisify(execFile)("wrk", [
    "-t1",
    `-c${connections}`,
    `-d${seconds}s`,
    "--timeout",
    "20s",
    "-s",
    script,
    server.url,
  ]);
  const { count, micros, p99, failed } = JSON.parse(stdout.slice(stdout.indexOf("{")));
  if (failed > 0 || count === 0)
    throw new Error(`${failed} of ${count} requests for ${requests[0].path} failed:\n${server.output.slice(-2000)}`);
  const after = server.usage();
  return {
    rate: (count * 1e6) / micros,
    p99: p99 / 1000,
    cpu: ((after.seconds - before) * 1e6) / count,
    megabytes: after.megabytes,
  };
}
