import { ok, strictEqual } from "node:assert";
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ROOT, temporaryFolder } from "../lib/processes.js";

const JAZZER = ["jazzer", "jazzer-api"];
const PARSERS = ["query", "prefer", "cursor", "csv", "config"];
const TARGET = join(ROOT, "host/target");

/** @param {string[]} words */
const maven = (...words) => execFileSync("mvn", ["--batch-mode", "--quiet", "-Dquick", ...words], { cwd: ROOT });

/**
 * Runs Jazzer on each parser in turn or, when it has only a moment, on all of them together.
 * @param {number} seconds for each run
 */
export async function fuzz(seconds) {
  for (const jar of JAZZER.filter((name) => !existsSync(join(TARGET, `${name}.jar`))))
    maven(
      "--non-recursive",
      "dependency:copy",
      `-Dartifact=com.code-intelligence:${jar}:0.30.0`,
      `-DoutputDirectory=${TARGET}`,
      "-Dmdep.stripVersion",
    );
  if (!existsSync(join(TARGET, "test-classes/dev/basil/api/rest/ParserFuzzer.class"))) maven("test-compile");
  const classes = [...JAZZER.map((name) => `${name}.jar`), "test-classes", "basil/lib/*"]
    .map((entry) => join(TARGET, entry))
    .join(":");
  const counts = (seconds < 30 ? [PARSERS.join()] : PARSERS).map((parsers) => {
    const options = [
      "--target_class=dev.basil.api.rest.ParserFuzzer",
      "--instrumentation_includes=dev.basil.**",
      `-max_total_time=${seconds}`,
      "-timeout=10",
      "-seed=1",
    ];
    const { status, stderr } = spawnSync(
      "java",
      [`-Dparsers=${parsers}`, "-cp", classes, "com.code_intelligence.jazzer.Jazzer", ...options],
      { cwd: temporaryFolder(), encoding: "utf8", maxBuffer: 1 << 28 },
    );
    strictEqual(status, 0, stderr.replace(/^(INFO:|#\d).*\n/gm, "").slice(0, 6000));
    const runs = Number(/Done (\d+) runs/.exec(stderr)?.[1]);
    ok(runs > 0, "Jazzer ran nothing");
    return `${parsers} ${runs.toLocaleString("en-US")}`;
  });
  return `no crash or hang in these numbers of inputs: ${counts.join("; ")}`;
}
