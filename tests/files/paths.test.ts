import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { pathJumps } from "../../host/paths/jumps.ts";
import {
  assertModuleTakes,
  assertNear,
  assertRefused,
  fixture,
  POLYNOMIAL_HEADER,
  pathIn,
  pathOf,
  pieceRow,
  saved,
  timesOn,
} from "./support.ts";

const TURN = 2 * Math.PI;

test("a circle of any size stays within 10 µm, either way round", () => {
  for (const [radius, period, sense] of [
    [0.01, 0.7, 1],
    [1, 22.3, -1],
    [900, 9000, 1],
  ]) {
    const duration = 3.3 * period;
    const path = pathOf({
      circle: { center: [1, 2, 3], radius, period, duration, phase: 0.4, clockwise: sense < 0 },
    });
    assertNear([path.durationS, path.periodS], [duration, period]);
    for (const t of timesOn(path)) {
      const angle = 0.4 + (sense * TURN * t) / period;
      assertNear(path.at(t), [1 + radius * Math.cos(angle), 2 + radius * Math.sin(angle), 3], 1e-5);
    }
    assertModuleTakes(path);
  }
});

test("a Lissajous figure keeps its formula for hours, and has a period only if it repeats", () => {
  for (const [period, repeatS] of [
    [[12, 8, 5], 120],
    [[10, Math.PI, 5], undefined],
  ]) {
    const [amplitude, phase] = [
      [2, -1, 0.3],
      [0, 1, 2],
    ];
    const path = pathOf({ lissajous: { center: [0, 0, 0], amplitude, period, phase, duration: 7200 } });
    assert.equal(path.periodS, repeatS);
    const speeds = period.map((seconds) => TURN / seconds);
    for (const t of timesOn(path, 4999)) {
      const position = amplitude.map((size, axis) => size * Math.sin(speeds[axis] * t + phase[axis]));
      assertNear(path.at(t), position, 1e-5);
      assertNear(
        path.at(t, 2),
        position.map((value, axis) => -value * speeds[axis] ** 2),
        1e-3,
      );
    }
  }
});

test("laps share their pieces, even when moved and slowed", () => {
  const path = pathOf({
    circle: { radius: 1, period: 10, duration: 36_000 },
    offset: [0, 0, 1],
    timeScale: 2,
  });
  assertNear([path.durationS, path.periodS, ...path.at(70_005)], [72_000, 20, 0, 1, 2], 1e-5);
  assert.ok(new Set(path.pieces).size < 10);
});

test("offset, timeScale and relativeTo move and slow a path", () => {
  const file = fixture("pieces.csv");
  const path = pathOf({ file, timeScale: 2, relativeTo: [10, 20, 0], offset: [0, 0, 3] });
  assert.equal(path.durationS, 12);
  assertNear([...path.at(2), path.at(2, 1)[0], path.yawAt(2)], [10.125, 20, 3, 0.125, 0.25]);
});

test("both versions of crazyflies.yaml give an id its initial position", () => {
  for (const relativeTo of [fixture("roster1.yaml"), fixture("roster2.yaml")]) {
    const path = { file: fixture("pieces.csv"), relativeTo };
    assertNear(pathOf(path, 3).at(0), [0.25, -1.5, 0]);
    assertNear(pathOf(path, 12).at(0), [2, 1.5, 0.125]);
    assertRefused(() => pathOf(path, 4), /no enabled vehicle 4 .* 3, 12$/);
  }
});

test("a broken roster is refused at its line", () => {
  const robot = (name) => `  ${name}: { uri: radio://0/80/2M/E7E7E7E701, initial_position: [0, 0, 0] }\n`;
  const broken = [
    [`robots:\n${robot("a")}${robot("b")}`, /:3: robots.b has id 1, as another does/],
    ["crazyflies:\n  - id: 1\n    initialPosition: [0, 0]", /:3: .*initialPosition\[2\] is missing/],
    ["robots:\n  a: { enabled: false }", /no enabled vehicle/],
  ];
  for (const [text, message] of broken) {
    assertRefused(() => pathOf({ file: fixture("timed.csv"), relativeTo: saved("cf.yaml", text) }), message);
  }
});

test("files in sequence keep their places and show their jumps, or join up when relative", () => {
  const climb = saved("climb.csv", `${pieceRow(2, [], [], [0, 0.5])}\n`);
  const on = saved("on.csv", `${POLYNOMIAL_HEADER}\n\n${pieceRow(1, [0.3], [], [1.4, 0.5])}\n`);
  const [jump, ...others] = pathJumps(pathOf({ file: [climb, on] }));
  assert.deepEqual([jump.place, jump.afterPiece, jump.timeS, others], [{ file: on, line: 3 }, 1, 2, []]);
  assertNear([jump.distanceM, jump.speedMps], [0.5, 0]);
  const joined = pathOf({ file: [climb, on], relativeTo: [5, 5, 0] });
  assertNear(joined.at(3), [5, 5, 1.5]);
  assert.deepEqual(pathJumps(joined), []);
});

test("a piece that is too long or too large for the module is split without changing the path", () => {
  const path = pathIn(
    [pieceRow(5000, [0, 0.1]), pieceRow(2, [500, 0, 0, 0, 0, 0, 0, -10], [], [], [0, 2000])].join("\n"),
  );
  assert.ok(path.pieces.length > 5);
  assertModuleTakes(path);
  assertNear(
    [path.at(4321)[0], path.at(5001.5)[0], path.yawAt(5001.5)],
    [432.1, 500 - 10 * 1.5 ** 7, 3000],
    1e-6,
  );
  assert.deepEqual(
    pathJumps(path).map(({ afterPiece }) => afterPiece),
    [1],
  );
});

test("what no splitting can mend is refused at its row", () => {
  const withSecond =
    (...piece) =>
    () =>
      pathIn(`${pieceRow(1)}\n${pieceRow(...piece)}`);
  assertRefused(withSecond(1, [1500]), /:2: the path reaches 1500 m/);
  assertRefused(withSecond(1, [], [], [], [0, 1e12]), /:2: .*too fast/);
  assertRefused(withSecond(0.0001), /:2: a piece lasts 0.0001 s/);
  assertRefused(withSecond(0), /:2: the duration is 0 s/);
});

test("two waypoints give the minimum-jerk move", () => {
  const path = pathOf({
    waypoints: [
      [0, 0, 0, 1],
      [2, 3, 0, 1],
    ],
  });
  for (const t of timesOn(path, 20)) {
    const s = t / 2;
    assertNear(path.at(t), [3 * (10 * s ** 3 - 15 * s ** 4 + 6 * s ** 5), 0, 1]);
  }
});

test("sparse waypoints are met on time, smoothly, from rest to rest, with no overshoot and still holds", () => {
  const step = fc.tuple(fc.constantFrom(0.6, 0.7, 3, 20, 200), fc.integer({ min: -3, max: 3 }));
  const isMet = (steps) => {
    const timeAt = (index) => steps.slice(1, index + 1).reduce((sum, [seconds]) => sum + seconds, 0);
    const waypoints = steps.map(([, z], index) => [timeAt(index), 0, 0, z]);
    const path = pathOf({ waypoints });
    for (const order of [1, 2]) assertNear([path.at(0, order)[2], path.at(path.durationS, order)[2]], [0, 0]);
    waypoints.slice(1).forEach(([t, , , z], index) => {
      const [fromT, , , fromZ] = waypoints[index];
      assertNear(path.at(t)[2], z);
      for (const order of [0, 1, 2]) assertNear(path.at(t - 1e-8, order), path.at(t + 1e-8, order), 1e-4);
      // Five evenly spaced points that bend alike are a curve, whose peak may lie between two of them.
      const near = steps
        .slice(Math.max(1, index - 2), index + 5)
        .map(([seconds]) => (seconds < 1 ? "e" : "-"));
      if (/eeee/.test(near.join(""))) return;
      for (let share = 0; share < 1; share += 0.02) {
        const between = path.at(fromT + share * (t - fromT))[2];
        assertNear(between, (fromZ + z) / 2, Math.abs(z - fromZ) / 2 + 1e-9);
      }
    });
  };
  fc.assert(fc.property(fc.array(step, { minLength: 2, maxLength: 9 }), isMet), { seed: 1, numRuns: 500 });
});

test("a motion sampled at 4 Hz is recovered, and one under way is not made to start from rest", () => {
  const motion = (t) => [Math.cos(t), Math.sin(t), 1];
  const path = pathOf({
    waypoints: Array.from({ length: 81 }, (_, index) => [index / 4, ...motion(index / 4)]),
  });
  for (const t of timesOn(path)) {
    const isInside = t > 1 && t < 19;
    assertNear(path.at(t), motion(t), isInside ? 1e-4 : 2e-3);
    assertNear(path.at(t, 2), [-Math.cos(t), -Math.sin(t), 0], isInside ? 0.02 : 0.5);
  }
});

test("yaw takes the short way across ±π", () => {
  const path = pathOf({
    waypoints: [
      [0, 0, 0, 1, 3],
      [1, 0, 0, 1, -3],
    ],
  });
  assertNear([path.yawAt(0.5), path.yawAt(1)], [Math.PI, TURN - 3]);
});

test("a vehicle hovers until its first waypoint is due, except later in a sequence", () => {
  const file = saved("late.csv", "t,x,y,z\n5,1,0,1\n7,2,0,1\n");
  assertNear([...pathOf({ file }).at(3), pathOf({ file }).durationS], [1, 0, 1, 7]);
  assert.equal(pathOf({ file: [file, file] }).durationS, 9);
});
