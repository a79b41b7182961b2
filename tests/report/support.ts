import { parseMission } from "../../host/mission/load.ts";
import { ReportRecorder } from "../../host/report/report.ts";
import { simulate } from "../../host/sim/simulate.ts";

/** One agent for each start, each flying 6 m along x in its own lane. */
export function lanes(startsS, durationS = 12) {
  return startsS.map((start, lane) => ({
    start,
    path: { waypoints: [0, 1].map((end) => [end * durationS, 6 * end, lane, 1]) },
  }));
}

export async function reportOf(spec, options = {}) {
  const mission = parseMission(spec);
  const recorder = new ReportRecorder(mission);
  const summary = await simulate(mission, { observers: [recorder.observe], ...options });
  return { html: recorder.html(summary), summary };
}
