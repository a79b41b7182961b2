import assert from "node:assert/strict";
import { test } from "node:test";
import { Integral } from "../../host/abi/flight.ts";
import { Path } from "../../host/paths/path.ts";
import { Random } from "../../host/sim/common/random.ts";
import { range } from "../../scripts/inputs/missions.ts";
import { Crew, crewOf, Drone, lane, watchAcceleration } from "./crew.ts";
import { assertNear, BUILDS, piece } from "./support.ts";

const distance = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));
/** γ then runs on for 2 s after a hold begins. */
const SLOW_BRAKES = { flight: { brakePpmPerS: 250_000 } };
/** Along x at 1 m/s for 2 m, and then along y, in pieces of 0.1 s. */
const CORNER = new Path(
  range(100).map((at) =>
    piece(0.1, at < 20 ? { x: [at / 10, 1], z: [1] } : { x: [2], y: [at / 10 - 2, 1], z: [1] }),
  ),
);
const HOVER = new Path([piece(60, { z: [1] })]);
const descent = (speedMps) => new Path([piece(5 / speedMps, { z: [6, -speedMps] })]);

function stuckAfter(flownS, build, options) {
  const drone = new Drone(build, 1, options);
  const crew = new Crew([drone]).fly(flownS);
  drone.isStuck = true;
  return [drone, crew];
}

for (const build of BUILDS) {
  test(`${build}: the setpoint stays within 0.2 m, and leads a freed vehicle round the corner that γ has passed`, () => {
    const [drone, crew] = stuckAfter(1.5, build, { ...SLOW_BRAKES, path: CORNER });
    const acceleration = watchAcceleration(drone);
    let lastGammaS = 0;
    const watch = () => {
      acceleration();
      const [x, y] = drone.setpointM;
      assert.ok(Math.min(Math.abs(y), Math.abs(x - 2)) < 1e-4, "it is on the path");
      assert.ok(drone.output.gammaS >= lastGammaS, "γ never goes back");
      lastGammaS = drone.output.gammaS;
    };
    assert.deepEqual(crew.fly(10, watch).statuses, ["Holding"]);
    assert.ok(lastGammaS > 3.5);
    assertNear(distance(drone.setpointM, drone.positionM), 0.2, 0.015);
    drone.isStuck = false;
    assert.deepEqual(crew.fly(3, watch).statuses, ["Holding"]);
    assert.deepEqual(crew.fly(3, watch).statuses, ["Flying"]);
    assert.ok(acceleration.mostMps2 < 6, `${acceleration.mostMps2} m/s²`);
  });

  test(`${build}: a landing brakes a setpoint that leads a freed vehicle on, and does not stop it dead`, () => {
    const [drone, crew] = stuckAfter(1.5, build, { ...SLOW_BRAKES, path: CORNER });
    crew.fly(10).drones[0].isStuck = false;
    assert.ok(crew.fly(1).drones[0].speedMps > 0.4);
    const acceleration = watchAcceleration(drone);
    drone.computer.order({ land: 1 });
    assert.deepEqual(crew.fly(8, acceleration).statuses, ["Landed"]);
    assert.ok(acceleration.mostMps2 < 6, `${acceleration.mostMps2} m/s²`);
  });

  test(`${build}: a restart goes on from the setpoint, and not from a γ that is out of reach`, () => {
    const [drone, crew] = stuckAfter(1.5, build, { ...SLOW_BRAKES, path: CORNER });
    const { setpointM } = crew.fly(10).drones[0];
    drone.computer.restart();
    assert.ok(distance(crew.fly(0.01).drones[0].setpointM, setpointM) < 0.001);
  });

  test(`${build}: held on its way down, it keeps its thrust`, () => {
    for (const speedMps of [0.1, 0.3, 0.45]) {
      const [drone, crew] = stuckAfter(2, build, { ...SLOW_BRAKES, path: descent(speedMps) });
      // The firmware's gains in z, and the weight that it believes in.
      const thrustN = () =>
        0.029 * 9.81 + 1.25 * (drone.setpointM[2] - drone.positionM[2]) + 0.4 * drone.output.velocityMps(2);
      crew.fly(10, () => assert.ok(thrustN() > 0.03, `at ${speedMps} m/s it has ${thrustN()} N`));
      assertNear(drone.positionM[2] - drone.setpointM[2], 0.2 / 3, 0.005);
      drone.isStuck = false;
      assert.deepEqual(crew.fly(8).statuses, ["Flying"]);
    }
  });

  test(`${build}: one that trails its descent, or stands on a floor that is 0.15 m high, flies to its end`, () => {
    const trailing = new Drone(build, 1, { path: descent(0.5) });
    trailing.offsetM = [0, 0, 0.12];
    trailing.positionM[2] += 0.12;
    const crew = new Crew([trailing]);
    crew.fly(9.9, () => assert.equal(trailing.status, "Flying"));

    const path = new Path([piece(4, { z: [1, -0.25] })]);
    const [landing, alone] = stuckAfter(3.42, build, { path });
    landing.positionM[2] = 0.149;
    assert.deepEqual([alone.fly(4).statuses[0], landing.setpointM[2] < 1e-4], ["Arrived", true]);
  });

  test(`${build}: the integral is taken back once 0.16 m·s of it have not moved the vehicle, and tried again`, () => {
    const [drone, crew] = stuckAfter(1, build, { path: HOVER });
    const adviceOver = (durationS) => {
      const advice = new Set();
      crew.fly(durationS, () => drone.output.packet && advice.add(drone.output.integral));
      return [...advice];
    };
    drone.positionM = [0, -0.04, 1];
    // Half a second for the vehicle to answer, and 4 s of this error.
    assert.deepEqual(adviceOver(4.5), [Integral.Keep, Integral.Leave]);
    adviceOver(0.5);
    assert.deepEqual(adviceOver(3), [Integral.TakeBack]);
    assert.deepEqual(adviceOver(2), [Integral.TakeBack, Integral.Leave]);
    drone.isStuck = false;
    assert.ok(adviceOver(1).includes(Integral.Keep));
    assert.deepEqual(adviceOver(20), [Integral.Leave]);
  });

  test(`${build}: a vehicle that moves a little and is held again is seen to be held`, () => {
    const [drone, crew] = stuckAfter(2, build, { path: lane(0) });
    crew.fly(0.3);
    drone.positionM[0] += 0.09;
    assert.deepEqual(crew.fly(0.4).statuses, ["Holding"]);
  });

  test(`${build}: a vehicle that gives way to the integral, as in a wind, keeps all of it`, () => {
    const [drone, crew] = stuckAfter(1, build, { path: HOVER });
    let errorM = 0.12;
    crew.fly(40, () => {
      errorM *= 1 - 0.01 / 8;
      drone.positionM = [errorM, 0, 1];
      assert.notEqual(drone.output.integral, Integral.TakeBack);
    });
  });

  test(`${build}: one that follows again goes on, though a wind keeps it outside the start's radius`, () => {
    const [drone, crew] = stuckAfter(2, build, { path: lane(0) });
    assert.deepEqual(crew.fly(3).statuses, ["Holding"]);
    Object.assign(drone, { isStuck: false, offsetM: [0, 0.25, 0] });
    assertNear(crew.fly(10).drones[0].output.rate, 1, 0.01);
  });

  test(`${build}: noise of 2 cm does not lift a stuck vehicle's floor`, () => {
    const path = new Path([piece(60, { x: [0, 0.02], z: [1] })]);
    const floorPastM = (noiseMm) => {
      const [drone, crew] = stuckAfter(5, build, {
        path,
        flight: { noiseMm },
        tolerances: { maxErrorUm: 0 },
      });
      const [heldM, random] = [drone.positionM, new Random(1, "noise")];
      crew.fly(30, () => {
        drone.positionM = heldM.map((value) => value + 0.02 * random.normal());
      });
      return 0.02 * (drone.output.gammaS - drone.report.floorLagS) - heldM[0];
    };
    // The tolerance is 5 cm.
    assert.ok(floorPastM(20) < 0.08, `${floorPastM(20)} m`);
    assert.ok(floorPastM(0) > 0.1, "a module that is not told of the noise is fooled");
  });

  test(`${build}: nor does a path that winds away from it, always across its error`, () => {
    const at = (timeS) => [Math.cos(timeS), Math.sin(timeS)].map((value) => 0.005 * timeS * value);
    const pieces = range(1200).map((index) => {
      const [from, to] = [at(index / 20), at((index + 1) / 20)];
      const [x, y] = from.map((value, axis) => [value, 20 * (to[axis] - value)]);
      return piece(0.05, { x, y, z: [1] });
    });
    const [drone, crew] = stuckAfter(0.1, build, { path: new Path(pieces), tolerances: { maxErrorUm: 0 } });
    crew.fly(55);
    assert.ok(0.005 * (drone.output.gammaS - drone.report.floorLagS) < 0.1);
  });

  test(`${build}: peers stop with a vehicle that holds and go on level with it, under the paper's weak weights too`, () => {
    const crew = crewOf(build, 3, () => ({ preset: "paper" })).fly(2);
    const spreadS = () => Math.max(...crew.gammasS) - Math.min(...crew.gammasS);
    crew.drones[0].isStuck = true;
    assert.deepEqual(crew.fly(20).statuses, ["Holding", "Flying", "Flying"]);
    assert.ok(spreadS() < 0.3, `${crew.gammasS}`);
    const heldS = spreadS();
    crew.drones[0].isStuck = false;
    assertNear(crew.fly(10).drones[1].output.rate, 1, 0.01);
    assert.ok(spreadS() < Math.min(heldS, 0.1), `${crew.gammasS}`);
  });

  test(`${build}: nobody waits for a hold that it no longer hears`, () => {
    const crew = crewOf(build, 2).fly(2);
    crew.drones[0].isStuck = true;
    assert.equal(crew.fly(3).drones[1].output.rate, 0);
    crew.drones[0].isSilent = true;
    assertNear(crew.fly(8).drones[1].output.rate, 1, 0.01);
  });
}
