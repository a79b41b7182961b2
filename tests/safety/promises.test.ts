import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { packageFile } from "../../host/base/package-files.ts";
import { parseMission } from "../../host/mission/load.ts";
import { planGuard } from "../../host/safety/guard-plan.ts";
import { Checker } from "../../scripts/campaigns/checker.ts";
import { drawFlight, flyJudged } from "../../scripts/campaigns/gate-flights.ts";
import { crossingMission, hashMission, refusalFor } from "./support.ts";

test("the first flights of the campaign break neither promise", async () => {
  const judged = { vehicles: 0, arrivals: 0 };
  for (let seed = 1; seed <= 120; seed++) {
    const { spec, isWild } = drawFlight(seed);
    const mission = parseMission(spec);
    if (refusalFor(mission)) continue;
    const { broken, judgesVehicles, judgesArrival } = await flyJudged(mission, isWild);
    assert.deepEqual(broken, [], `seed ${seed}`);
    judged.vehicles += Number(judgesVehicles);
    judged.arrivals += Number(judgesArrival);
  }
  assert.ok(judged.vehicles > 50 && judged.arrivals > 80, JSON.stringify(judged));
});

test("the checker imports nothing, and sees two that pass through each other between samples", () => {
  assert.doesNotMatch(
    readFileSync(packageFile("scripts/campaigns/checker.ts"), "utf8"),
    /^import |import\(|require\(/m,
  );
  const radiiM = [0.2, 0.2, 0.2];
  const checker = new Checker({ vehiclesM: radiiM, setpointsM: radiiM, rangeM: 1, isLinked: () => true });
  const at = (x, y) => ({ positionM: [x, y, 0], setpointM: [x, 3 * y, 0], arrived: false });
  checker.observe({ agents: [at(-1, 0), at(1, 0.1)] });
  checker.observe({ agents: [at(1, 0), at(-1, 0.1)] });
  const { leastVehicleClearance, leastSetpointClearance, isConnected } = checker.judge();
  assert.deepEqual(
    [leastVehicleClearance.toFixed(6), leastSetpointClearance.toFixed(6), isConnected],
    ["0.500000", "1.500000", false],
  );
});

/** Flies with each gate's peer stuck at the gate's conflict, and gives the promises broken in each flight. */
async function brokenWithEachGate(spec, change) {
  const gates = planGuard(parseMission(spec)).gates.flatMap((own, index) =>
    own.map((gate, at) => ({ ...gate, index, at })),
  );
  const broken = [];
  for (const { peer, releaseS, index, at } of gates) {
    const faults = [{ kind: "stuck", from: releaseS - 0.8, to: releaseS + 8, agents: [peer + 1] }];
    // Nobody hears that it is stuck, so only the gates can hold the others.
    const mission = parseMission({
      ...spec,
      faults,
      radio: { outages: [{ from: faults[0].from, to: faults[0].to, agents: [peer + 1] }] },
    });
    change(planGuard(mission).gates[index], at);
    broken.push((await flyJudged(mission)).broken);
  }
  return broken;
}

test("the checker catches a plan with any one gate left out", async () => {
  assert.deepEqual(await brokenWithEachGate(hashMission({}, 3), () => {}), [[], [], [], []]);
  for (const broken of await brokenWithEachGate(hashMission({}, 3), (gates, at) => gates.splice(at, 1)))
    assert.ok(broken.includes("vehicles"));
});

test("the checker catches a plan with one gate too many, which deadlocks", async () => {
  const mission = parseMission(crossingMission(3));
  planGuard(mission).gates[1].push({ peer: 0, kind: "leash", fromS: 1, leadS: -20, releaseS: 8 });
  assert.deepEqual((await flyJudged(mission)).broken, ["deadlock"]);
});
