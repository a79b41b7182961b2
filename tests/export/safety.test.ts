import assert from "node:assert/strict";
import { before, describe, test } from "node:test";
import { assertNear } from "../module/support.ts";
import { CHASE as mission } from "./missions.ts";
import { buildFirmware, Status, WITH_GCC } from "./mock-firmware.ts";
import { assertOnFloor, distance, Fleet, inFlight as flying, leastDistance, PORT } from "./rig.ts";

describe("the exported code", WITH_GCC, () => {
  let program = "";
  before(async () => {
    program = await buildFirmware(mission);
  });
  const inFlight = (t) => flying(t, program, mission);

  const assertSilent = (frames) =>
    assert.ok(frames.every(({ packet, setpoints }) => !packet && setpoints === 0));

  function assertSmooth({ frames }) {
    frames.slice(1).forEach((frame, before) => {
      assert.ok(frame.gamma >= frames[before].gamma, "γ never goes back");
      assert.ok(distance(frame.position, frames[before].position) < 0.015, "the setpoint never jumps");
    });
  }

  const estimating = (variances) => (vehicle) => Object.assign(vehicle, { variances });
  const unready = {
    "is not armed": [Status.Disarmed, (vehicle) => vehicle.set("arm", 0)],
    "is on the ground": [Status.Grounded, (vehicle) => vehicle.lines.push("supervisor 1 0")],
    "is unsure of its height": [Status.BadEstimate, estimating([6e-6, 6e-6, 1])],
    "has a NaN for a variance": [Status.BadEstimate, estimating(["-nan", 6e-6, 6e-6])],
    "has an axis with no variance": [Status.BadEstimate, estimating([6e-6, 0, 6e-6])],
    "is not at its start": [Status.OffStart, (vehicle) => Object.assign(vehicle, { estimate: [-1, 0, 1.2] })],
    "was told to abort": [Status.Aborted, (vehicle) => vehicle.set("abort", 1)],
  };
  for (const [reason, [status, spoil]] of Object.entries(unready)) {
    test(`neither the parameter nor a peer starts a vehicle that ${reason}`, async (t) => {
      const fleet = new Fleet(t, program, mission);
      const [first, second] = fleet.vehicles;
      await fleet.launch();
      first.lines.pop();
      spoil(second);
      await fleet.run(0.02);
      first.set("start", 1);
      second.set("start", 1);
      await fleet.run(3);
      assert.deepEqual(fleet.statuses, [Status.Flying, status]);
      assertSilent(second.frames);
      assert.ok(first.now.gamma <= 1, "its peer waits on the leash");
      assert.equal(first.now.waitingFor, 231);
    });
  }

  test("a vehicle whose id is not in the mission does nothing", async (t) => {
    const fleet = new Fleet(t, program, mission, [0, 2]);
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
      // An order refreshes the logged error, which is otherwise up to a step old.
      flights.push(first.frames.map(({ error, ...frame }) => frame));
    }
    assert.equal(flights[1].at(-1).status, Status.Arrived);
    for (const [index, frame] of flights[0].entries()) assert.deepEqual(flights[1][index], frame);
  });

  const troubles = {
    "an uncertain estimate": { variances: [1, 1, 1] },
    "a NaN estimate": { estimate: [Number.NaN, 0, 1] },
    "an estimate that overflows micrometres": { estimate: [0, 1e9, 1] },
    "an estimate far from the setpoint": { estimate: [5, 5, 1] },
  };
  for (const [name, trouble] of Object.entries(troubles)) {
    test(`with ${name} it brakes and holds, and later goes on`, async (t) => {
      const [fleet, first, second] = await inFlight(t);
      const { gamma } = first.now;
      Object.assign(first, trouble);
      await fleet.run(4);
      for (const { status, velocity, setpoints } of first.frames.slice(-250)) {
        assert.deepEqual([status, Math.hypot(...velocity), setpoints], [Status.Holding, 0, 1]);
      }
      assert.ok(first.now.gamma < gamma + 0.5 && second.now.gamma <= first.now.gamma + 1);

      Object.assign(first, { variances: undefined, estimate: undefined });
      await fleet.runToEnd(15);
      assertSmooth(first);
      assert.ok(leastDistance(fleet) > 1.5);
    });
  }

  const endings = {
    "an abort": [Status.Aborted, (vehicle) => vehicle.set("abort", 1)],
    "a trap in a tick": [Status.Fault, (vehicle) => vehicle.lines.push("trap tick")],
    "a trap on a packet": [Status.Fault, (vehicle) => vehicle.lines.push("trap receive")],
    disarming: [Status.Disarmed, (vehicle) => vehicle.set("arm", 0)],
  };
  for (const [name, [status, end]] of Object.entries(endings)) {
    test(`after ${name} it hovers on its path, until the high-level commander lands it`, async (t) => {
      const [fleet, first] = await inFlight(t);
      const { position } = first.now;
      // Again and again, as a ground station would.
      await fleet.run(3, () => void end(first));
      assert.deepEqual([first.now.status, first.now.rate, first.now.priority], [status, 0, 3]);
      assert.ok(distance(first.now.plant, position) < 0.15);
      first.command("land", [0, 0, 0], 3);
      await fleet.run(3.5);
      assertOnFloor(first);
    });
  }

  for (const [name, value] of Object.entries({ land: 1, watchdog: 10 })) {
    test(`after a trap it is silent, dmpc.${name} lands it, and a new flight revives it`, async (t) => {
      const [fleet, first] = await inFlight(t);
      first.lines.push("trap tick");
      await fleet.run(1);
      first.set(name, value);
      await fleet.run(5);
      assertOnFloor(first);
      assert.ok(first.frames.slice(-599).every(({ packet, status }) => !packet && status === Status.Fault));
      first.lines.push("trap never");
      first.set("arm", 2);
      await fleet.run(2.5);
      assert.equal(first.now.status, Status.Grounded);
    });
  }

  test("goTo from the ground takes over within a tick", async (t) => {
    const [fleet, first] = await inFlight(t);
    first.command("goTo", [0, 1, 0.5], 2);
    await fleet.runFrame();
    assert.deepEqual([first.now.status, first.now.priority], [Status.Aborted, 1]);
    await fleet.run(3);
    assert.ok(distance(first.now.plant, [0, 1, 0.5]) < 0.05);
  });

  test("a vehicle that crashes lets go of the commander, and its peer flies on", async (t) => {
    const [fleet, first, second] = await inFlight(t);
    first.lines.push("crash");
    await fleet.run(12, () => second.now.status === Status.Arrived);
    assert.deepEqual([...fleet.statuses, first.now.priority], [Status.Aborted, Status.Arrived, 1]);
  });

  test("after a reset it goes on from the γ that it kept, and not from memory that is damaged", async (t) => {
    const [fleet, first] = await inFlight(t);
    const { kept, gamma } = first.now;
    for (const byte of [0, 4, 8, 12]) {
      const damaged = Buffer.from(kept, "hex");
      damaged[byte] ^= 1;
      first.reset(damaged.toString("hex"));
      first.set("arm", 1);
      await fleet.run(0.1);
      assert.deepEqual([first.now.status, first.now.gamma, first.now.flown], [Status.OffStart, 0, 0]);
    }

    first.reset(kept);
    await fleet.run(0.1);
    assert.deepEqual([first.now.status, first.now.flown], [Status.Disarmed, 1]);
    first.set("arm", 1);
    await fleet.run(0.01);
    assert.ok(first.now.gamma <= gamma && first.now.gamma > gamma - 0.06);
    await fleet.runToEnd(15);
  });

  test("the controller's integral does not wind up while the vehicle is held fast, and what it had fades", async (t) => {
    const [fleet, first] = await inFlight(t);
    const before = first.now.integrals;
    first.estimate = first.now.plant;
    await fleet.run(8);
    assert.deepEqual(
      [first.now.status, distance(first.now.position, first.estimate) > 0.15],
      [Status.Holding, true],
    );
    assert.ok(Math.hypot(...before) > 0.03, "it had flown against drag");
    assertNear(Math.hypot(...first.now.integrals) / Math.hypot(...before), Math.exp(-7 / 8), 0.1);
  });

  test("what one vehicle kept means nothing to another", async (t) => {
    const [fleet, first, second] = await inFlight(t);
    second.reset(first.now.kept);
    second.set("arm", 1);
    await fleet.run(0.1);
    assert.equal(second.now.gamma, 0);
  });

  test("it broadcasts on after arrival, and a new flight ignores that", async (t) => {
    const [fleet, first, second] = await inFlight(t);
    await fleet.runToEnd(15);
    await fleet.run(1);
    // The lap ends where it began, so the first vehicle is ready again where it is.
    first.set("arm", 2);
    await fleet.run(2);
    assert.deepEqual(fleet.statuses, [Status.Ready, Status.Arrived]);
    assert.ok(second.frames.slice(-100).filter(({ packet }) => packet).length >= 19);

    await fleet.launch(2);
    await fleet.run(1);
    assert.deepEqual(fleet.statuses, [Status.Flying, Status.Flying]);
    assert.ok(second.now.gamma < 1);
    await fleet.runToEnd(15);
  });

  test("it ignores other ports, and a burst of packets is dropped without waiting", async (t) => {
    const [fleet, first] = await inFlight(t);
    first.lines.push(...Array(40).fill(`packet ${PORT - 1} 0 00`));
    await fleet.run(0.01);
    assert.deepEqual([first.now.ignored, first.now.dropped], [0, 0]);
    first.lines.push(...Array(40).fill(`packet ${PORT} 0 ${"ff".repeat(60)}`));
    await fleet.run(0.06);
    assert.ok(first.now.dropped > 0 && first.now.ignored + first.now.dropped >= 40);
    await fleet.runToEnd(15);
  });
});
