import assert from "node:assert/strict";
import { test } from "node:test";
import { preflight } from "../../host/analysis/preflight.ts";
import { parseMission } from "../../host/mission/load.ts";
import { simulate } from "../../host/sim/simulate.ts";
import { MellingerTracker } from "../../host/sim/vehicle/mellinger.ts";
import { drawStuckFlight, flyStuck } from "../../scripts/campaigns/stuck-flights.ts";
import { assertEndsInStep, corridorMission, fly, hashMission, range, refusalFor, ring } from "./support.ts";

test("in the first flights of the campaign, nobody is hit or crashes, and the swarm gets back in step", async () => {
  let stepsJudged = 0;
  for (let seed = 1; seed <= 100; seed++) {
    const mission = parseMission(drawStuckFlight(seed).spec);
    if (refusalFor(mission)) continue;
    const { broken, judgesStep } = await flyStuck(mission);
    assert.deepEqual(broken, [], `seed ${seed}`);
    stepsJudged += Number(judgesStep);
  }
  assert.ok(stepsJudged > 25, `${stepsJudged}`);
});

const STUCK = {
  crossings: [hashMission(), 8, 12],
  "a shared loop": [ring(4, 16, { safety: { separation: 0.3 } }), 8, 16],
  "a corridor": [corridorMission([8, 8, 8]), 26, 40],
};

for (const [name, [spec, lastS, lengthS]] of Object.entries(STUCK)) {
  test(`in ${name}, a vehicle stuck anywhere is never hit, and the swarm is back in step once it is freed`, async () => {
    for (const at of range(8)) {
      const from = (at * lastS) / 8;
      const faults = [
        {
          kind: "stuck",
          from,
          to: from + (at % 2 ? 1 : lengthS / 2),
          agents: [1 + (at % spec.agents.length)],
        },
      ];
      const vehicle = at % 4 < 2 ? "paper" : "crazyflie";
      assertEndsInStep(
        await fly({ ...spec, faults, vehicle, launch: at % 3 ? "moving" : "rest" }),
        `from ${from} s`,
      );
    }
  });
}

const crazyflies = (paths, from, to, settings = {}) =>
  parseMission({
    launch: "rest",
    vehicle: "crazyflie",
    faults: [{ kind: "stuck", from, to, agents: [1] }],
    agents: paths.map((waypoints) => ({ path: { waypoints, fit: "stop" } })),
    ...settings,
  });
const along = (rows) => rows.map(([timeS, x]) => [timeS, x, 0, 1]);
/** One flies up to 0.3 m short of another that hovers. */
const BERTH = [
  along([
    [0, 0],
    [6, 1.4],
    [12, 1.4],
  ]),
  along([
    [0, 1.7],
    [12, 1.7],
  ]),
];

test("a Crazyflie that is freed near its end stops there, and would ram its neighbour but for the anti-windup", async (t) => {
  const missions = [4.5, 5.4].map((from) => crazyflies(BERTH, from, 200));
  for (const mission of missions) assert.deepEqual((await flyStuck(mission)).broken, []);
  t.mock.method(MellingerTracker.prototype, "heed", () => {});
  for (const mission of missions) assert.deepEqual((await flyStuck(mission)).broken, ["hit"]);
});

test("a Crazyflie that is held anywhere on its way down lands once it is freed", async () => {
  for (const [asideM, forS] of [
    [0, 5],
    [0.3, 0.4],
    [2, 5],
  ]) {
    for (const at of range(8)) {
      const from = 1.5 + at / 2;
      const descent = [
        [0, 0, 0, 2],
        [5, asideM, 0, 0],
      ];
      assert.deepEqual(
        (await flyStuck(crazyflies([descent], from, from + forS))).broken,
        [],
        `from ${from} s`,
      );
    }
  }
});

test("one that reboots while it is stuck, far behind its γ, flies on within its limits", async () => {
  const faults = [
    { kind: "stuck", from: 5, to: 15 },
    { kind: "reboot", from: 11, to: 12 },
  ];
  const settings = { faults, controller: { limits: { maxAccel: 0.3 } } };
  const { ending, limitViolations } = await fly({
    ...settings,
    launch: "rest",
    agents: [
      {
        path: {
          waypoints: along([
            [0, 0],
            [12, 8],
          ]),
        },
      },
    ],
  });
  assert.deepEqual([ending, limitViolations], ["arrived", 0]);
});

test("noise in the position is no bad estimate to a vehicle that starts at speed", async () => {
  const faults = [{ kind: "stuck", from: 1, to: 2 }];
  const summary = await fly({ ...hashMission(), faults, positionNoise: 0.02 });
  assert.equal(summary.ending, "arrived");
});

test("its lag is no straying past the margin, but an overshoot after it is", async (t) => {
  const topics = async () => (await simulate(crazyflies(BERTH, 4.5, 30))).warnings.map(({ topic }) => topic);
  assert.deepEqual(await topics(), ["hold"]);
  t.mock.method(MellingerTracker.prototype, "heed", () => {});
  assert.deepEqual(await topics(), ["margin", "hold"]);
});

test("one that is held for a moment on a quick descent does not fall", async () => {
  const descent = [
    [0, 0, 0, 2.6],
    [4, 0.8, 0, 1.2],
  ];
  for (const step of [0.05, 0.1]) {
    for (const at of range(10)) {
      const from = 1.5 + at / 10;
      let mostM = 0;
      const observe = ({ agents: [{ positionM, setpointM }] }) => {
        mostM = Math.max(mostM, setpointM[2] - positionM[2]);
      };
      await simulate(crazyflies([descent], from, from + 0.15, { controller: { step } }), {
        observers: [observe],
      });
      assert.ok(mostM < 0.1, `from ${from} s, it is ${mostM} m under its setpoint`);
    }
  }
});

test("one that is held just over a touch-and-go takes off again", async () => {
  const bounce = [
    [0, 0, 0, 0.5],
    [3, 2, 0, 0],
    [4, 2, 0, 0],
    [6, 2, 0, 0.5],
  ];
  for (const at of range(12)) {
    const from = 1.4 + at / 10;
    assert.deepEqual((await flyStuck(crazyflies([bounce], from, from + 5))).broken, [], `from ${from} s`);
  }
});

test("the integral winds up neither after a reboot, nor over many holds", async () => {
  const stuck = (from, to) => ({ kind: "stuck", from, to, agents: [1] });
  const rebooting = [stuck(4, 60), { kind: "reboot", from: 7, to: 8, agents: [1] }];
  for (const faults of [rebooting, range(20).map((at) => stuck(4 + 3.1 * at, 7 + 3.1 * at))])
    assert.deepEqual((await flyStuck(crazyflies(BERTH, 0, 0, { faults }))).broken, []);
});

test("check warns of noise that takes up a guarded pair's margin", () => {
  const warnings = (positionNoise) =>
    preflight(parseMission({ ...hashMission(), positionNoise })).findings.filter(({ message }) =>
      message.includes("held up"),
    );
  assert.deepEqual(warnings(0.03), []);
  assert.match(warnings(0.04)[0].message, /margin of 0.098 m.*Set safety.margin to 0.12/);
});

test("nor is a freed vehicle's cut across a tight curve excused", async () => {
  const agents = [
    { path: { circle: { radius: 0.3, period: 2, duration: 8 } } },
    {
      path: {
        waypoints: along([
          [0, 0],
          [8, 0],
        ]),
      },
    },
  ];
  const topics = async (faults) =>
    (await simulate(parseMission({ agents, faults, controller: { limits: "auto" } }))).warnings.map(
      ({ topic }) => topic,
    );
  assert.deepEqual(await topics([]), []);
  assert.deepEqual(await topics([{ kind: "stuck", from: 3, to: 3.1, agents: [1] }]), ["margin"]);
});

test("one that drops short of a touch-and-go does not keep its follower waiting for good", async () => {
  const bounce = (x) => [
    [0, x, 0, 0.35],
    [3.5, x + 1.3, 0, 0],
    [5.5, x + 1.3, 0, 0],
    [8, x + 2, 0, 0.35],
  ];
  for (const at of range(10)) {
    const from = 2 + at / 10;
    const mission = crazyflies([bounce(0), bounce(-0.5)], from, from + 0.5, {
      controller: { limits: "auto" },
    });
    assert.deepEqual((await flyStuck(mission)).broken, [], `from ${from} s`);
  }
});

test("a Crazyflie that nothing holds lands with no hold, at any speed", async () => {
  for (const at of range(20)) {
    // Just after a take-off it still flies low, which must not look like a stop as it nears the floor.
    const [heightM, legS] = [at < 10 ? 0.62 : 1.5, 2 + (at % 10) / 5];
    const landing = [
      [0, 0, 0, 0],
      [legS, 0, 0, heightM],
      [legS + 1, 0, 0, heightM],
      [2 * legS + 1, (at % 3) / 4, 0, 0],
    ];
    const settings = { faults: [], positionNoise: at % 2 ? 0.003 : 0 };
    assert.deepEqual((await simulate(crazyflies([landing], 0, 0, settings))).holds, [], `${at}`);
  }
});
