import assert from "node:assert/strict";
import { test } from "node:test";
import { Pacer } from "../../hil/realtime.ts";
import { LocalLink } from "../../host/module/link.ts";

test("frames start on time, and those that end late are counted", async () => {
  let nowMs = 500;
  const pass = async (durationMs) => {
    nowMs += durationMs;
  };
  const pacer = new Pacer({ nowMs: () => nowMs, sleep: pass });
  const tripsMs = [300, 2, 23, 2, 2, 1];
  const link = pacer.timed(Object.assign(new LocalLink("fixed"), { flush: () => pass(tripsMs.shift()) }));
  // Powering on comes before the first frame, and is no part of the figures.
  await link.flush();
  const startsMs = [];
  for (let frame = 0; frame < 5; frame++) {
    await pacer.beforeFrame(frame / 100);
    startsMs.push(nowMs - 800);
    await link.flush();
  }
  assert.deepEqual(startsMs, [0, 10, 33, 35, 40]);
  const { deadlines, missedDeadlines, roundTrip } = pacer.report();
  assert.deepEqual([deadlines, missedDeadlines], [4, 2]);
  // The histogram keeps three figures.
  assert.ok(Math.abs(roundTrip.mean - 0.006) < 2e-5 && Math.abs(roundTrip.worst - 0.023) < 5e-5);
});
