import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { needs, scratchFolder } from "../support/harness.ts";
import { circlesMission, isInFlight, launch, saved, until, WITH_BOARDS } from "./support.ts";

const ON_LINUX = { ...WITH_BOARDS, ...needs(existsSync("/proc/self/stat"), "Linux's /proc") };
const MISSION = saved("long.json", circlesMission(600));

/** The fields after the program's name: its state, its parent and so on. Empty once it is gone. */
function statusOf(pid) {
  try {
    return readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
  } catch {
    return [];
  }
}

const isRunning = (pid) => !["Z", undefined].includes(statusOf(pid)[0]);

async function inFlight(context) {
  const out = scratchFolder();
  // In a group of its own, as a shell would start it.
  const { child, ended } = launch(["hil", MISSION, "--out", out], { detached: true });
  context.after(() => child.kill("SIGKILL"));
  await until(() => isInFlight(out));
  const pids = readdirSync("/proc").map(Number).filter(Boolean);
  const emulators = pids.filter((pid) => Number(statusOf(pid)[1]) === child.pid);
  assert.equal(emulators.length, 2);
  return { child, ended, emulators, trace: () => readFileSync(join(out, "trace.csv"), "utf8") };
}

test(
  "a board that dies in flight gives exit code 3, its name and the trace so far",
  ON_LINUX,
  async (context) => {
    const { ended, emulators, trace } = await inFlight(context);
    process.kill(emulators[1], "SIGKILL");
    const { status, stderr } = await ended;
    assert.match(
      stderr,
      /cut short at [\d.]+ s: agent \d's emulated stm32f405 was lost: its emulator ended \(SIGKILL\)\n$/,
    );
    assert.equal(status, 3);
    assert.match(trace(), /^t,agent,gamma.*\n(.*\n){10}/);
    assert.deepEqual(emulators.filter(isRunning), []);
  },
);

test("Ctrl-C keeps the trace and leaves no emulator", ON_LINUX, async (context) => {
  const { child, ended, emulators, trace } = await inFlight(context);
  process.kill(-child.pid, "SIGINT");
  assert.equal((await ended).status, 130);
  assert.match(trace(), /^t,agent,gamma.*\n(.*\n){10}/);
  assert.deepEqual(emulators.filter(isRunning), []);
});

test("nothing has a network socket, and even SIGKILL leaves no emulator", ON_LINUX, async (context) => {
  const { child, emulators } = await inFlight(context);
  const networkSockets = ["tcp", "tcp6", "udp", "udp6"]
    .filter((table) => existsSync(`/proc/net/${table}`))
    .flatMap((table) => readFileSync(`/proc/net/${table}`, "utf8").trim().split("\n").slice(1))
    .map((row) => `socket:[${row.trim().split(/\s+/)[9]}]`);
  for (const pid of [child.pid, ...emulators]) {
    const open = readdirSync(`/proc/${pid}/fd`).map((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`));
    assert.deepEqual(
      open.filter((name) => networkSockets.includes(name)),
      [],
    );
  }
  child.kill("SIGKILL");
  await until(() => !emulators.some(isRunning));
});
