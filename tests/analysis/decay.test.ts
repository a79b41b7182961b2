// The predicted decay of every mode, held against module instances that exchange packets.
import assert from "node:assert/strict";
import { test } from "node:test";
import { parse } from "yaml";
import { parseMission } from "../../host/mission/load.ts";
import { simulate } from "../../host/sim/simulate.ts";
import { assertNear, BRISK, check, idealMission, onlyFinding } from "./support.ts";

const STARTS = [0.75, 1, 0, 0.6, 0.3];
const STEP_S = 0.05;
const wave = (turn, weights = [1, 1, 1, 1, 1]) => weights.map((weight, at) => weight * Math.cos(turn * at));

/** The textbook eigenvalues of D⁻¹L on five vertices, each with a left eigenvector. */
const MODES = {
  ring: [1, 2].map((k) => [1 - Math.cos((2 * Math.PI * k) / 5), wave((2 * Math.PI * k) / 5)]),
  line: [1, 2, 3, 4].map((k) => [1 - Math.cos((Math.PI * k) / 4), wave((Math.PI * k) / 4, [1, 2, 2, 2, 1])]),
  star: [
    [1, [0, 1, -1, 0, 0]],
    [2, [4, -1, -1, -1, -1]],
  ],
  complete: [[1.25, [0, 1, -1, 0, 0]]],
};

async function fly(spec) {
  const samples = [];
  const keep = ({ agents, spreadS }) => {
    if (!agents.some(({ arrived }) => arrived))
      samples.push({ spreadS, gammas: agents.map((a) => a.gammaS) });
  };
  const summary = await simulate(parseMission(spec), { observers: [keep] });
  return { samples, summary };
}

const dot = (a, b) => a.reduce((sum, value, index) => sum + value * b[index], 0);

/** Prony's method: fits x[k + 2·lag] = p·x[k + lag] + q·x[k], and gives the slower root's decay in 1/s. */
function measuredRate(signal, lag) {
  const [first, second, third] = [0, 1, 2].map((n) => signal.slice(n * lag, signal.length - (2 - n) * lag));
  const determinant = dot(second, second) * dot(first, first) - dot(first, second) ** 2;
  const p = (dot(third, second) * dot(first, first) - dot(third, first) * dot(first, second)) / determinant;
  const q = (dot(third, first) * dot(second, second) - dot(third, second) * dot(first, second)) / determinant;
  const discriminant = p * p + 4 * q;
  const radius = discriminant < 0 ? Math.sqrt(-q) : (Math.abs(p) + Math.sqrt(discriminant)) / 2;
  return -Math.log(radius) / (lag * STEP_S);
}

async function compareModes(t, topology, controller, { spreadS, durationS, lag }) {
  const starts = STARTS.map((start) => start * spreadS);
  const spec = idealMission(starts, durationS, controller, { topology });
  const { convergence, starts: predictedStarts } = check(spec);
  assert.deepEqual(predictedStarts.saturated, []);
  assert.equal(convergence.modes.length, MODES[topology].length + 1);
  const { samples } = await fly(spec);
  const rates = MODES[topology].map(([eigenvalue, vector], index) => {
    const predicted = convergence.modes[index + 1];
    assertNear(predicted.eigenvalue, eigenvalue, 1e-9, "eigenvalue");
    // The first steps have no neighbour yet, and a longer horizon's quick transients need to die.
    const signal = samples.slice(2 + lag).map(({ gammas }) => dot(vector, gammas));
    const rate = measuredRate(signal, lag);
    t.diagnostic(
      `λ ${eigenvalue.toFixed(3)}: predicted ${predicted.rate.toFixed(5)}, measured ${rate.toFixed(5)}`,
    );
    assertNear(rate, predicted.rate, 0.02 * predicted.rate, `rate at λ = ${eigenvalue}`);
    return rate;
  });
  assertNear(Math.min(...rates), convergence.rate, 0.02 * convergence.rate, "slowest rate");
  assert.ok(convergence.approximations.length === 0 || controller.preset === "paper");
}

for (const topology of Object.keys(MODES)) {
  test(`printed on a ${topology} graph decays within 2 % of the prediction, mode by mode`, (t) =>
    compareModes(t, topology, { preset: "printed" }, { spreadS: 6, durationS: 200, lag: 200 }));
}

for (const [topology, controller, flight] of [
  ["line", { preset: "fast", weights: BRISK }, { spreadS: 0.2, durationS: 6, lag: 2 }],
  [
    "complete",
    { preset: "fast", weights: BRISK, arithmetic: "fixed" },
    { spreadS: 0.2, durationS: 4, lag: 2 },
  ],
  ["complete", { preset: "paper" }, { spreadS: 1, durationS: 40, lag: 10 }],
  ["ring", { preset: "paper", horizon: 10 }, { spreadS: 1, durationS: 15, lag: 10 }],
  ["ring", { preset: "printed", horizon: 5 }, { spreadS: 3, durationS: 60, lag: 40 }],
]) {
  test(`so does ${JSON.stringify(controller)} on a ${topology} graph`, (t) =>
    compareModes(t, topology, controller, flight));
}

test("where gains differ with the degree, the approximate rate is still within 2 %, and is labelled", async () => {
  const spec = idealMission(STARTS, 40, { preset: "paper", horizon: 5 }, { topology: "line" });
  const { rate, approximations } = check(spec).convergence;
  assert.deepEqual(approximations, ["gains differ with the number of neighbours"]);
  const { samples } = await fly(spec);
  assertNear(Math.log(samples[500].spreadS / samples[700].spreadS) / (200 * STEP_S), rate, 0.02 * rate);
});

const lateSpreadS = ({ samples }) => Math.max(...samples.slice(-40).map(({ spreadS }) => spreadS));

/** The mission with the weights that a finding advises. */
function advised(spec, message) {
  const weights = parse(/controller\.weights to (\{.*?\})/.exec(message)[1]);
  return { ...spec, controller: { ...spec.controller, weights: { ...spec.controller.weights, ...weights } } };
}

test("a tuning flagged as unstable does not settle in flight, and the advised one does", async () => {
  const spec = idealMission([0, 0.001], 10, { weights: { sync: 1e6, pace: 1 } });
  const result = check(spec);
  assert.equal(result.passed, false);
  const message = onlyFinding(result, "convergence", "error");
  assert.match(message, /unstable/);
  assert.ok(lateSpreadS(await fly(spec)) > 0.002);
  assert.equal(check(advised(spec, message)).passed, true);
  assert.ok(lateSpreadS(await fly(advised(spec, message))) < 1e-4);
});

test("a latency flagged as unstable makes the flight swing, unlike a shorter one or the advised weights", async () => {
  const late = (latency) => idealMission([0, 0.1], 60, { timeout: 3, weights: BRISK }, { latency });
  const message = onlyFinding(check(late(0.6)), "convergence", "warning");
  assert.ok(lateSpreadS(await fly(late(0.6))) > 0.1);
  for (const spec of [late(0.15), advised(late(0.6), message)]) {
    assert.deepEqual(check(spec).findings, []);
    assert.ok(lateSpreadS(await fly(spec)) < 0.01);
  }
});

test("starts that leave the slowest mode alone settle as predicted too, long before it would", async () => {
  const spec = idealMission([1, 0, 0, 1, 1, 0, 0, 1], 60, { preset: "paper" }, { topology: "ring" });
  const { convergence } = check(spec);
  const { settlingTime } = (await fly(spec)).summary;
  assert.equal(convergence.modes[1].spread, 0);
  assertNear(convergence.settlingTime, settlingTime, 0.1 * settlingTime);
});

test("the paper's starts settle within 10 % of the predicted time", async () => {
  for (const preset of ["fast", "paper"]) {
    const spec = idealMission([4.5, 6, 0, 3.5, 2.5], 45, { preset });
    const { settlingTime } = (await fly(spec)).summary;
    assertNear(check(spec).convergence.settlingTime, settlingTime, 0.1 * settlingTime, preset);
  }
});
