// Whether a 2 GB file goes up and down in a 128 MB heap, and how stored files download beside static ones.
import { execFileSync } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { appendFileSync, createReadStream, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { copySite, startBasil, temporaryFolder } from "../lib/processes.js";
import { median } from "../lib/statistics.js";
import { round, table } from "../lib/table.js";
import { bearer } from "../lib/tokens.js";
import { load } from "../lib/wrk.js";

const MEGABYTES = 2048;
const STARTS = 3;
const DOWNLOADS = 5;
const MIN_RATIO = 0.8;
const SMALLER = { "8 MB": 8 << 20, "100 KB": 100 << 10 };
const ADMIN = `Authorization: ${bearer({ sub: "root", role: "admin" }).Authorization}`;

const folder = join(temporaryFolder(), "static");
mkdirSync(folder);
const large = join(folder, "large.bin");
const block = randomBytes(1 << 20);
for (let written = 0; written < MEGABYTES; written++) appendFileSync(large, block.fill(written % 256, 0, 1));
for (const size of Object.values(SMALLER)) writeFileSync(join(folder, `${size}.bin`), randomBytes(size));

/** @param {AsyncIterable<Uint8Array>} bytes */
async function digest(bytes) {
  const hash = createHash("sha256");
  for await (const chunk of bytes) hash.update(chunk);
  return hash.digest("hex");
}

/**
 * Returns the seconds that one request takes.
 * @param {string[]} words
 */
const curl = (...words) =>
  Number(
    execFileSync("curl", [
      "--fail",
      "--silent",
      "--max-time",
      "300",
      "-o",
      "/dev/null",
      "-w",
      "%{time_total}",
      ...words,
    ]),
  );

/** @param {object} settings */
async function measure(settings) {
  const home = copySite("files", {
    log: { requests: false },
    routes: [{ path: "/static", type: "static", dir: folder }],
    ...settings,
  });
  const server = await startBasil(home, { env: { BASIL_JAVA_OPTS: "-Xmx128m" } });
  const objects = "/storage/v1/object";
  const upload = curl("-H", ADMIN, "-T", large, `${server.url}${objects}/large/large.bin`);
  const stored = `${server.url}${objects}/public/large/large.bin`;
  if ((await digest(/** @type {any} */ ((await fetch(stored)).body))) !== expected)
    throw new Error("The download differs from the upload");
  const pairs = Array.from({ length: DOWNLOADS }, () => [curl(stored), curl(`${server.url}/static/large.bin`)]);
  /** @type {Record<string, number[]>} */
  const rates = { "2 GB, MB/s": [0, 1].map((side) => MEGABYTES / median(pairs.map((pair) => pair[side]))) };
  for (const [name, size] of Object.entries(SMALLER)) {
    curl("-H", ADMIN, "-T", join(folder, `${size}.bin`), `${server.url}${objects}/large/${size}.bin`);
    const paths = [`${objects}/public/large/${size}.bin`, `/static/${size}.bin`];
    const rounds = [];
    for (const seconds of [10, 10, 4, 4])
      rounds.push((await load(server, [{ path: paths[rounds.length % 2] }], seconds, 8)).rate);
    rates[`${name}, requests/s`] = rounds.slice(2);
  }
  const { megabytes } = server.usage();
  await server.stop();
  execFileSync("rm", ["-r", join(home, "data")]);
  return { upload, megabytes, rates };
}

const expected = await digest(createReadStream(large));
const row = table("Store", "Download", "Stored", "Static", "Ratio");
const notes = [];
let missed = false;
for (const [store, settings] of Object.entries({
  Clear: {},
  Encrypted: { encryption: { keys: [randomBytes(32).toString("hex")] } },
})) {
  /** @type {Awaited<ReturnType<typeof measure>>[]} */
  const runs = [];
  for (let start = 0; start < STARTS; start++) runs.push(await measure(settings));
  for (const name of Object.keys(runs[0].rates)) {
    const ratios = runs.map(({ rates }) => rates[name][0] / rates[name][1]);
    const sides = [0, 1].map((side) => round(median(runs.map(({ rates }) => rates[name][side]))));
    row(store, name, ...sides, `${round(Math.min(...ratios))} to ${round(Math.max(...ratios))}`);
    missed ||= store === "Clear" && name.startsWith("2 GB") && median(ratios) < MIN_RATIO;
  }
  notes.push(
    `${store}: the upload took ${runs.map((run) => round(run.upload)).join(", ")} s, and the process ended at ${runs.map((run) => round(run.megabytes)).join(", ")} MB.`,
  );
}
console.log(`\n${notes.join("\n")}`);
process.exit(missed ? 1 : 0);
