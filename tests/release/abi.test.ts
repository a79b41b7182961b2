import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { packageFile } from "../../host/base/package-files.ts";
import { Binding, storedSwarm } from "./binding.ts";
import { parseHeader, RELEASED } from "./header.ts";
import { assertKept, assertNear, BUILDS, releasedJson } from "./support.ts";

const current = parseHeader(readFileSync(packageFile("hil/include/dmpc_abi.h"), "utf8"));
const listed = (values) => Object.entries(values).map(([name, value]) => `${name} = ${value}`);
const packets = releasedJson("packets.json").map(({ swarm, hex }) => [swarm, Buffer.from(hex, "hex")]);

test("the header's records are laid out as released", () => {
  const sizes = Object.values(RELEASED.records).map(({ bytes }) => bytes);
  assert.deepEqual(sizes, [16, 656, 144, 144, 212, 24, 1248, 52]);
  for (const [name, record] of Object.entries(RELEASED.records)) {
    // A new field may take what was padding.
    const { fields, ...whole } = current.records[name];
    const released = Object.keys(record.fields).map((field) => [field, fields[field]]);
    assert.deepEqual({ ...whole, fields: Object.fromEntries(released) }, record);
  }
});

test("the header keeps its numbers and functions, and no range has narrowed", () => {
  assertKept(listed(RELEASED.enums), listed(current.enums));
  assertKept(listed(RELEASED.argumentCounts), listed(current.argumentCounts));
  for (const [name, was] of Object.entries(RELEASED.defines)) {
    const is = current.defines[name];
    const widens = { MAX: 1, MIN: -1 }[name.split("_")[1]] * (is - was) > 0;
    assert.ok(is === was || widens, `${name} is ${is}, and was ${was}`);
  }
});

/** A field of the configuration, a value that it cannot take, and the status for that. */
const REFUSALS = [
  ["step_us", 0, 3],
  ["phase_us", -1, 3],
  ["horizon", 0, 4],
  ["effort", 0, 5],
  ["terminal_sync", -1, 5],
  ["normalize", -1, 5],
  ["min_rate_ppm", -1, 6],
  ["max_accel_ppm_per_s", -1, 6],
  ["beta_us_per_m", -1, 7],
  ["epsilon_um_per_s", 0, 7],
  ["id", -1, 8],
  ["timeout_us", 0, 8],
  ["start_us", -1, 9],
  ["policy", -1, 10],
  ["claim", -1, 10],
  ["peer_count", -1, 11],
];

function withByte(packet, offset, value) {
  return Buffer.from(packet).fill(value, offset, offset + 1);
}

function solveFloat(module, deltaS) {
  const { problem } = module;
  problem.set("neighbours", 3);
  problem.set("delta_s", deltaS);
  problem.set("delta_rate", -0.02);
  for (let stage = 0; stage < 10; stage++) problem.set("mean_plan_s", 0.01 + 0.001 * stage, stage);
  assert.equal(module.calls.dmpc_solve(), 0);
  return Array.from({ length: 10 }, (_, stage) => problem.get("inputs_per_s", stage));
}

function solveFixed(module, deltaS) {
  const problem = module.fixed_problem;
  problem.set("neighbours", 3);
  problem.set("lead_sum_us", Math.round(3e6 * (0.01 - deltaS)));
  problem.set("stride", 12_500_000);
  assert.equal(module.calls.dmpc_solve(), 0);
  return [problem.get("stride_change") / 256e6 / 0.05 ** 2];
}

for (const [arithmetic, build] of BUILDS.entries()) {
  const stored = storedSwarm("unguarded").find((vehicle) => vehicle.build === build);

  // The released module runs these too, which shows that the literal numbers are its own.
  for (const age of ["released", "current"]) {
    test(`the ${age} ${build} module has the released exports`, () => {
      const { calls } = new Binding(age, stored);
      const counts = Object.fromEntries(Object.entries(calls).map(([name, { length }]) => [name, length]));
      assertKept(listed(RELEASED.argumentCounts), listed(counts));
      assert.deepEqual([calls.dmpc_abi_version(), calls.dmpc_arithmetic()], [1, arithmetic]);
      assert.ok(calls.dmpc_io() + 1248 <= calls.dmpc_memory_bytes());
    });

    test(`the ${age} ${build} module refuses a configuration with the released statuses`, () => {
      for (const [field, value, status] of REFUSALS) {
        const { config, calls } = new Binding(age, stored);
        config.set(field, value);
        assert.equal(calls.dmpc_configure(), status, field);
      }
    });

    test(`the ${age} ${build} module answers calls with the released statuses`, () => {
      const module = new Binding(age, stored);
      const { calls } = module;
      const [, packet] = packets.find(([swarm, bytes]) => swarm === "unguarded" && bytes[1] === 4);
      assert.equal(calls.dmpc_start(), 2);
      assert.equal(calls.dmpc_configure(), 0);
      assert.equal(calls.dmpc_tick(0, 0, 0, 0), 1);
      assert.equal(calls.dmpc_load_piece(), 12);
      module[build === "float" ? "problem" : "fixed_problem"].set("neighbours", -1);
      assert.equal(calls.dmpc_solve(), 13);
      assert.equal(module.receive(packet.subarray(0, 5), 0), 14);
      assert.equal(module.receive(withByte(packet, 2, packet[2] ^ 1), 0), 15);
      assert.equal(module.receive(packet, 0), 0);
      assert.equal(module.receive(packet, 0), 16);
      for (let id = 100; id < 131; id++) assert.equal(module.receive(withByte(packet, 1, id), 0), 0);
      assert.equal(module.receive(withByte(packet, 1, 131), 0), 17);
      module.tick(10_000);
      assert.equal(calls.dmpc_solve(), 18);
      assert.equal(module.output.get("ignored_packets"), 4);
    });
  }

  test(`the ${build} module takes the released packets`, () => {
    for (const [swarm, packet] of packets) {
      const peer = storedSwarm(swarm).find(
        (each) => each.build === build && each.config.get("id") !== packet[1],
      );
      assert.equal(new Binding("current", peer).start().receive(packet, 0), 0);
    }
  });

  test(`the ${build} module solves a step as the released one does`, () => {
    for (const deltaS of [-2, 0, 0.03, 2]) {
      const [was, is] = ["released", "current"].map((age) => {
        const module = new Binding(age, stored);
        assert.equal(module.calls.dmpc_configure(), 0);
        return (build === "float" ? solveFloat : solveFixed)(module, deltaS);
      });
      for (const [stage, input] of is.entries()) assertNear(input, was[stage], 1e-3, `input ${stage}`);
    }
  });
}
