import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { pack, unpack } from "../../host/report/browser/data.ts";
import { Decimator, Extremes, Snapshots } from "../../host/report/decimate.ts";

const CAPACITY = 64;

function decimated(values, digest) {
  const decimator = new Decimator(CAPACITY, digest);
  for (const [timeS, value] of values.entries()) decimator.add({ timeS, values: Float32Array.of(value) });
  const rows = decimator.rows();
  assert.ok(rows.length <= CAPACITY + 3);
  assert.ok(rows.length >= Math.min(values.length, CAPACITY / 2));
  assert.ok(rows.every(({ timeS }, index) => index === 0 || timeS > rows[index - 1].timeS));
  return rows.map(({ timeS, values: [value] }) => ({ timeS, value }));
}

const lengthAndPlace = fc
  .integer({ min: 3, max: 5000 })
  .chain((length) => fc.tuple(fc.constant(length), fc.nat(length - 2)));

test("a spike of one sample keeps its height, its order and nearly its time, also beside gaps", () => {
  const property = fc.property(lengthAndPlace, fc.constantFrom(0, Number.NaN), ([length, at], rest) => {
    const rows = decimated(
      new Array(length)
        .fill(rest)
        .with(at, 7)
        .with(at + 1, -3),
      Extremes,
    );
    const [up, down] = [7, -3].map((spike) => rows.find(({ value }) => value === spike));
    assert.ok(up.timeS < down.timeS);
    assert.ok(Math.abs(up.timeS - at) <= (5 * length) / CAPACITY);
    assert.deepEqual([rows[0].timeS, rows.at(-1).timeS], [0, length - 1]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("snapshots are true rows, from the first to the last, and the first are all kept", () => {
  for (let length = 8; length < 600; length++) {
    const rows = decimated([...new Array(length).keys()], Snapshots);
    assert.ok(rows.every(({ timeS, value }) => timeS === value));
    assert.deepEqual([rows[7].timeS, rows.at(-1).timeS], [7, length - 1]);
  }
});

test("packing keeps gaps and extremes, and the rest to 16 bits", () => {
  const [least, gap, middle, most, infinite] = unpack(pack([-2, Number.NaN, 0.123, 6, Infinity]), 5);
  assert.deepEqual([least, gap, most, infinite], [-2, null, 6, null]);
  assert.ok(Math.abs(middle - 0.123) < 8 / 2 ** 16);
  assert.deepEqual(unpack(pack([Number.NaN, Number.NaN]), 2), [null, null]);
  assert.deepEqual(unpack(pack([4, 4]), 2), [4, 4]);
});
