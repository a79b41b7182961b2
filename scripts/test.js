// Runs the as-pect specs, then every *.test.ts under tests/. Words on the command line pick test files by path.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";

const words = process.argv.slice(2);
const isPicked = (path) => words.length === 0 || words.some((word) => path.includes(word));

function specsPass() {
  const args = ["node_modules/@as-pect/cli/bin/asp.js", "--config", "tests/assembly/as-pect.config.js"];
  args.push("--as-config", "tests/assembly/as-pect.asconfig.json", "--summary", "--no-logo");
  const { status, stdout } = spawnSync(process.execPath, args, {
    encoding: "utf8",
    stdio: ["ignore", "pipe", 2],
  });
  process.stdout.write(stdout);
  // as-pect exits 0 when it finds no spec.
  const hasRun = /\[Tests\]: \d+ \/ [1-9]/.test(stripVTControlCharacters(stdout));
  if (status === 0 && !hasRun) console.error("as-pect ran no spec");
  return status === 0 && hasRun;
}

function testsPass() {
  const files = readdirSync("tests", { recursive: true })
    .map((name) => `tests/${name}`)
    .filter((path) => path.endsWith(".test.ts") && isPicked(path));
  if (files.length === 0) {
    if (!isPicked("tests/assembly")) console.error(`no test's path contains ${words.join(" or ")}`);
    return isPicked("tests/assembly");
  }
  const args = ["--import", "tsx", "--test", "--test-concurrency=2", "--test-reporter=spec", ...files.sort()];
  return spawnSync(process.execPath, args, { stdio: "inherit" }).status === 0;
}

const results = [!isPicked("tests/assembly") || specsPass(), testsPass()];
process.exit(results.every(Boolean) ? 0 : 1);
