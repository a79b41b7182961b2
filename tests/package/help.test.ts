import assert from "node:assert/strict";
import { test } from "node:test";
import { dmpc } from "../support/harness.ts";

const COMMANDS = ["init", "check", "sim", "campaign", "flash", "hil", "bench", "export", "solve", "paper"];

for (const name of COMMANDS) {
  test(`dmpc ${name} --help gives an example`, () => {
    const { status, stdout } = dmpc([name, "--help"]);
    assert.equal(status, 0);
    assert.match(stdout, new RegExp(`^Example:\\n.*dmpc ${name}`, "m"));
  });
}

test("a mistyped command or flag is bad input, and the right one is suggested", () => {
  for (const [args, suggestion] of [
    [["simm"], /Did you mean sim\?/],
    [["paper", "--jsno"], /Did you mean --json\?/],
  ]) {
    const { status, stderr } = dmpc(args);
    assert.equal(status, 2);
    assert.match(stderr, suggestion);
  }
});
