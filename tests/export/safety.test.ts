import assert from "node:assert/strict";
import { before, describe, test } from "node:test";
import { parseMission } from "../../host/mission/load.ts";
import { findOnPath, needs } from "../support/harness.ts";
import { buildFirmware, distance, Fleet, GOOD_VARIANCE, leastDistance, Status } from "./rig.ts";

/** Two vehicles half a lap apart on one circle: whoever stops is run into, unless the other's leash holds. */
const lap = (phase) => ({ circle: { center: [0, 0, 1], radius: 1, period: 12, duration: 12, phase } });
const mission = parseMission({
  safety: { separation: 0.3, leash: 1 },
  radio: { loss: 0.1 },
  agents: [
    { id: 1, path: lap(0) },
    { id: 231, path: lap(Math.PI) },
  ],
});

describe("the exported code", needs(findOnPath("gcc"), "sudo apt-get install build-essential"), () => {
  let program = "";
  before(async () => {
    program = await buildFirmware(mission);
  });

  async function inFlight(t) {
    const fleet = new Fleet(t, program, mission);
    await fleet.launch();
    await fleet.run(3);
    assert.deepEqual(fleet.statuses, [Status.Flying, Status.Flying]);
    return [fleet, ...fleet.vehicles];
  }

  const assertSilent = (frames) =>
    assert.ok(frames.every(({ packet, setpoints }) => !packet && setpoints === 0));

  function assertSmooth({ frames }) {
    frames.slice(1).forEach((frame, before) => {
      assert.ok(frame.gamma >= frames[before].gamma, "γ never goes back");
      assert.ok(distance(frame.position, frames[before].position) < 0.015, "the setpoint never jumps");
    });
  }

  const unready = {
    "is not armed": [Status.Disarmed, (vehicle) => vehicle.set("arm", 0)],
    "is on the ground": [Status.Grounded, (vehicle) => Object.assign(vehicle, { airborne: false })],
    "has an uncertain estimate": [Status.BadEstimate, (vehicle) => Object.assign(vehicle, { variance: 1 })],
    "has no Kalman filter running": [
      Status.BadEstimate,
      (vehicle) => Object.assign(vehicle, { variance: 0 }),
    ],
    "is not at its start": [Status.OffStart, (vehicle) => Object.assign(vehicle, { estimate: [-1, 0, 1.2] })],
    "was told to abort": [Status.Aborted, (vehicle) => vehicle.set("abort", 1)],
  };
  for (const [reason, [status, spoil]] of Object.entries(unready)) {
    test(`neither the parameter nor a peer starts a vehicle that ${reason}`, async (t) => {
      const fleet = new Fleet(t, program, mission);
      const [first, second] = fleet.vehicles;
      await fleet.launch();
      spoil(second);
      second.set("start", 1);
      await fleet.run(3);
      assert.deepEqual(fleet.statuses, [Status.Flying, status]);
      assertSilent(second.frames);
      assert.ok(first.now.gamma <= 1, "its peer waits on the leash");
      assert.equal(first.now.waitingFor, 231);
    });
  }

  test("a vehicle whose id is not in the mission does nothing", async (t) => {
    const fleet = new Fleet(t, program, mission, [1, 2]);
    await fleet.launch();
    fleet.setAll("start", 1);
    await fleet.run(1);
    assert.deepEqual(fleet.statuses, [Status.Flying, Status.UnknownId]);
    assertSilent(fleet.vehicles[1].frames);
  });

  test("a start that comes too early is forgotten", async (t) => {
    const fleet = new Fleet(t, program, mission);
    fleet.setAll("arm", 1);
    fleet.setAll("start", 1);
    await fleet.run(2);
    assert.deepEqual(fleet.statuses, [Status.Ready, Status.Ready]);
  });

  test("repeating the start changes nothing, in flight or after it", async (t) => {
    const flights = [];
    for (const repeat of [false, true]) {
      const [fleet, first] = await inFlight(t);
      await fleet.run(12, () => repeat && fleet.setAll("start", 1));
      flights.push(first.frames);
    }
    assert.equal(flights[1].at(-1).status, Status.Arrived);
    assert.deepEqual(flights[1], flights[0]);
  });

  const troubles = {
    "an uncertain estimate": { variance: 1 },
    "a NaN estimate": { estimate: [Number.NaN, 0, 1] },
    "an estimate far from the setpoint": { estimate: [5, 5, 1] },
  };
  for (const [name, trouble] of Object.entries(troubles)) {
    test(`with ${name} it holds its place and its γ, and later goes on from rest`, async (t) => {
      const [fleet, first, second] = await inFlight(t);
      const last = first.now;
      Object.assign(first, trouble);
      await fleet.run(8);
      for (const { status, gamma, position, velocity, setpoints } of first.frames.slice(-800)) {
        assert.deepEqual([status, gamma, velocity, setpoints], [Status.Holding, last.gamma, [0, 0, 0], 1]);
        assert.ok(distance(position, last.position) < 1e-4);
      }
      assert.ok(second.now.gamma <= last.gamma + 1, "its peer waits on the leash");

      Object.assign(first, { variance: GOOD_VARIANCE, estimate: undefined });
      await fleet.run(1, () => first.now.status === Status.Flying);
      assert.ok(first.now.rate < 0.1);
      await fleet.runToEnd(15);
      assertSmooth(first);
      assert.ok(leastDistance(fleet) > 1.5);
    });
  }

  const endings = {
    "an abort": [Status.Aborted, (vehicle) => vehicle.set("abort", 1)],
    "a trap in the module": [Status.Fault, (vehicle) => vehicle.lines.push("trap")],
    disarming: [Status.Disarmed, (vehicle) => vehicle.set("arm", 0)],
  };
  for (const [name, [status, end]] of Object.entries(endings)) {
    test(`after ${name} it stops, and hands over to a hover that its peer cannot restart`, async (t) => {
      const [fleet, first] = await inFlight(t);
      const { position } = first.now;
      // Again and again, as a ground station would.
      for (let frame = 0; frame < 300; frame++) {
        end(first);
        await fleet.runFrame();
      }
      assert.deepEqual([first.now.status, first.now.priority], [status, 1]);
      assert.ok(distance(first.now.plant, position) < 0.05);
      assertSilent(first.frames.slice(-200));
    });
  }

  for (const [command, goal] of Object.entries({ goTo: [0, 1, 0.5], land: [0, 1, 0] })) {
    test(`${command} from the ground takes over at once`, async (t) => {
      const [fleet, first] = await inFlight(t);
      first.goTo(goal);
      await fleet.runFrame();
      assert.deepEqual([first.now.status, first.now.position], [Status.Aborted, goal]);
    });
  }

  test("a vehicle that is down lets go and falls silent", async (t) => {
    const [fleet, first] = await inFlight(t);
    first.airborne = false;
    await fleet.run(1);
    assert.deepEqual([first.now.status, first.now.priority], [Status.Aborted, 1]);
    assertSilent(first.frames.slice(-90));
  });

  test("after a reset it goes on from the γ that it kept, and not from memory that is damaged", async (t) => {
    const [fleet, first] = await inFlight(t);
    const { kept, gamma } = first.now;
    first.powerOn(`${kept[0] === "0" ? "1" : "0"}${kept.slice(1)}`);
    first.set("arm", 1);
    await fleet.run(1);
    assert.deepEqual([first.now.status, first.now.gamma], [Status.OffStart, 0]);

    first.powerOn(kept);
    first.set("arm", 1);
    await fleet.run(0.01);
    assert.equal(first.now.gamma, gamma);
    await fleet.runToEnd(15);
  });

  test("it broadcasts on after arrival, and a new flight ignores that", async (t) => {
    const [fleet, first, second] = await inFlight(t);
    await fleet.runToEnd(15);
    await fleet.run(1);
    // The lap ends where it began, so the first vehicle is ready again where it is.
    first.set("arm", 2);
    second.airborne = false;
    await fleet.run(2);
    assert.deepEqual(fleet.statuses, [Status.Ready, Status.Arrived]);
    assert.ok(second.frames.slice(-100).filter(({ packet }) => packet).length >= 19);

    second.airborne = true;
    await fleet.launch(2);
    await fleet.run(1);
    assert.deepEqual(fleet.statuses, [Status.Flying, Status.Flying]);
    assert.ok(second.now.gamma < 1);
    await fleet.runToEnd(15);
  });

  test("it ignores other ports, and a burst of packets is dropped without waiting", async (t) => {
    const [fleet, first] = await inFlight(t);
    first.lines.push(...Array(40).fill(`packet ${fleet.port - 1} 0 00`));
    await fleet.run(0.01);
    assert.deepEqual([first.now.ignored, first.now.dropped], [0, 0]);
    first.lines.push(...Array(40).fill(`packet ${fleet.port} 0 ${"ff".repeat(60)}`));
    await fleet.run(0.01);
    assert.ok(first.now.dropped > 0 && first.now.ignored + first.now.dropped >= 40);
    await fleet.runToEnd(15);
  });
});
