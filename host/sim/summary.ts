import type { Logbook } from "./logbook.ts";
import { type Ending, rounded, SUMMARY_VERSION, type Summary } from "./recording.ts";
import type { Swarm } from "./swarm.ts";

/** The summary of a flight that has ended at `timeS`. */
export function summarize(swarm: Swarm, ending: Ending, timeS: number, settlingS?: number): Summary {
  const { mission, logbooks, separation } = swarm;
  const { firstCollision } = separation;
  const completed = ending === "arrived";
  const arrivalsS = logbooks.flatMap(({ arrivalS }) => arrivalS ?? []);
  const agents = logbooks.map((logbook) => ({
    id: logbook.id,
    gamma: logbook.gammaS,
    arrivalTime: roundedOrNull(logbook.arrivalS),
    limitViolations: logbook.limitViolations,
    maxTrackingError: rounded(logbook.maxTrackingErrorM),
  }));
  return {
    version: SUMMARY_VERSION,
    name: mission.name,
    seed: mission.seed,
    completed,
    ending,
    settlingTime: roundedOrNull(settlingS),
    arrivalSpread: completed ? rounded(Math.max(...arrivalsS) - Math.min(...arrivalsS)) : null,
    minDistance: roundedOrNull(separation.minDistanceM),
    collisions: separation.collisions,
    limitViolations: agents.reduce((sum, { limitViolations }) => sum + limitViolations, 0),
    missionTime: rounded(completed ? Math.max(...arrivalsS) : timeS),
    ...(mission.corridor && { corridorOrder: corridorOrder(logbooks) }),
    maxTrackingError: Math.max(...agents.map(({ maxTrackingError }) => maxTrackingError)),
    firstCollision: firstCollision
      ? {
          time: rounded(firstCollision.timeS),
          agents: [logbooks[firstCollision.indices[0]].id, logbooks[firstCollision.indices[1]].id],
        }
      : null,
    agents,
    waits: logbooks.flatMap((logbook) => logbook.waitTotals()),
    links: swarm.channel.links.counts(),
  };
}

function corridorOrder(logbooks: readonly Logbook[]): number[] {
  return logbooks
    .flatMap(({ id, passedMarkS }) => (passedMarkS === undefined ? [] : { id, passedMarkS }))
    .sort((a, b) => a.passedMarkS - b.passedMarkS)
    .map(({ id }) => id);
}

function roundedOrNull(value?: number): number | null {
  return value !== undefined && Number.isFinite(value) ? rounded(value) : null;
}
