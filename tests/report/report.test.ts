import assert from "node:assert/strict";
import { test } from "node:test";
import { parseMission } from "../../host/mission/load.ts";
import { unpack } from "../../host/report/browser/data.ts";
import { ReportRecorder } from "../../host/report/report.ts";
import { lanes, reportOf } from "./support.ts";

const verdictIn = (html) => /<h1 id="verdict">(.*?)</.exec(html)[1];
const dataIn = (html) => JSON.parse(/id="data">(.*?)<\/script>/.exec(html)[1]);

test("a seed gives the same bytes, and another seed does not", async () => {
  const spec = (seed) => ({ seed, radio: { loss: 0.3 }, agents: lanes([0, 1, 2]) });
  const [first, again, other] = await Promise.all([1, 1, 2].map((seed) => reportOf(spec(seed))));
  assert.equal(first.html, again.html);
  assert.notDeepEqual(dataIn(first.html), dataIn(other.html));
  assert.match(first.html, /Permission is hereby granted/, "uPlot's licence travels with it");
});

test("the plots and the link matrix carry the flight's own figures", async () => {
  const { html, summary } = await reportOf({ radio: { loss: 0.3 }, agents: lanes([0, 2]) });
  const { vehicles, swarm, plotTimesS } = dataIn(html);
  const first = (packed) => unpack(packed, plotTimesS.length)[0].toFixed(3);
  assert.deepEqual([first(vehicles[1].plots.delta), first(vehicles[1].plots.rate)], ["2.000", "1.000"]);
  assert.ok(Math.abs(swarm.minDistance.least - summary.minDistance) < 1e-5);
  const worstM = Math.max(...vehicles.map(({ plots }) => plots.trackingError.most));
  assert.ok(Math.abs(worstM / summary.maxTrackingError - 1) < 0.05);
  const link = summary.links.find(({ from }) => from === 2);
  assert.deepEqual(unpack(vehicles[1].delivered, 2), [link.delivered / link.sent, null]);
});

test("the verdict tells a pass from a collision, an unfinished flight and a swarm out of step", async () => {
  const verdict = async (spec) => verdictIn((await reportOf({ agents: lanes([0, 2]), ...spec })).html);
  assert.match(await verdict({}), /^Passed: in step after/);
  assert.equal(await verdict({ safety: { separation: 1.2, leash: "off" } }), "Failed: 1 collision");
  assert.equal(await verdict({ timeLimit: 3 }), "Failed: not completed");
  assert.equal(await verdict({ radio: { loss: 1 } }), "Passed, but never settled in step");
});

test("the page of a flight with no samples has its verdict and no script", async () => {
  const { html } = await reportOf({ timeLimit: 1, agents: lanes([0, 2]) }, { observers: [] });
  assert.equal(verdictIn(html), "Failed: not completed");
  assert.doesNotMatch(html, /<script/);
});

test("an hour makes no larger a page than ten minutes do, and loses no extreme", async () => {
  const spec = { agents: lanes([0]) };
  const { summary } = await reportOf(spec);
  const pageAfter = (samples) => {
    const recorder = new ReportRecorder(parseMission(spec));
    for (let index = 0; index < samples; index++) {
      const [timeS, positionM, accel] = [index / 20, [index % 7, 0, 1], index === 10_001 ? -5 : 0];
      const agent = { id: 1, gammaS: timeS, rate: 1, accel, alphaS: 0, positionM, setpointM: positionM };
      recorder.observe({ timeS, agents: [agent], spreadS: 0, minDistanceM: Infinity });
    }
    return recorder.html(summary);
  };
  const [short, long] = [12_000, 72_000].map(pageAfter);
  assert.ok(long.length < 1.2 * short.length);
  assert.equal(dataIn(long).vehicles[0].plots.accel.least, -5);
});
