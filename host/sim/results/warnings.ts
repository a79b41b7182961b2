/** What a flight may do without failing, though it would not be a good flight on real vehicles. */
import { agentList, metres, seconds } from "../../base/format.ts";
import type { Mission, Order } from "../../mission/mission.ts";
import { TOLERANCES } from "../../module/program.ts";
import { planGuard } from "../../safety/guard-plan.ts";
import { fullMarginM } from "../../safety/margins.ts";
import { episodeAt, faultsOf } from "../common/episodes.ts";
import type { Monitor } from "./monitor.ts";
import type { Summary, Warning } from "./recording.ts";
import { IN_STEP_S, type Settling } from "./settling.ts";
import type { StrayWatch } from "./straying.ts";

/** The parts that have watched the flight. */
export interface Watched {
  readonly mission: Mission;
  readonly monitors: readonly Monitor[];
  readonly settling: Settling;
  readonly straying: StrayWatch;
}

export function warningsOf(watched: Watched, summary: Summary): Warning[] {
  return listed({
    step: outOfStep(watched, summary),
    margin: pastMargin(watched, summary),
    tracking: pastMaxError(summary),
    hold: heldItself(summary),
    floor: scrapedFloor(watched),
    stuck: stillStuck(watched, summary),
    landing: landedUnbidden(watched),
  });
}

/** What only the simulator knows, since logs do not tell what was not heard. */
export function radioWarnings(
  { agents }: Mission,
  links: Summary["links"],
  unheard: readonly Order[],
): Warning[] {
  const isMute = agents.length > 1 && links.every(({ delivered }) => delivered === 0);
  return listed({
    radio: isMute ? "no vehicle ever heard another, so nothing kept them in step" : undefined,
    order: unheard
      .slice(0, 1)
      .map(({ kind, atS }) => `no vehicle heard the ${kind} order at ${seconds(atS)}`)[0],
  });
}

function listed(messages: Record<string, string | undefined>): Warning[] {
  return Object.entries(messages).flatMap(([topic, message]) => (message ? { topic, message } : []));
}

function outOfStep({ settling }: Watched, { settlingTime, agents }: Summary): string | undefined {
  if (agents.length < 2) return undefined;
  const { leftStepS, lastSpreadS, loner } = settling;
  if (settlingTime !== null) {
    return (
      loner &&
      `agent ${loner.id} ended its path with the swarm still out of step: the spread of γ was ${seconds(loner.spreadS)}, and in step is under ${IN_STEP_S} s`
    );
  }
  const spread = `its spread of γ ended at ${seconds(lastSpreadS)}, and in step is under ${IN_STEP_S} s`;
  return leftStepS === undefined
    ? `the swarm was never in step: ${spread}`
    : `the swarm fell out of step at ${seconds(leftStepS)} and was never in step again: ${spread}`;
}

function pastMargin({ mission, straying }: Watched, summary: Summary): string | undefined {
  const { agents, corridor, safety } = mission;
  if (agents.length < 2 || (safety.leash === "off" && !corridor)) return undefined;
  const cure = "so the guard's promise of separation did not hold; raise safety.margin, or fly more gently";
  const plan = planGuard(mission);
  // Revision 1 of the ABI flies a corridor by a plan of its own.
  const isOld = corridor && summary.flown?.abiRevision === 1;
  const { pairs, marginM: usualM } = isOld ? { pairs: [], marginM: fullMarginM(mission) } : plan;
  const keyOf = (a: number, b: number): number => Math.min(a, b) * agents.length + Math.max(a, b);
  const marginsM = new Map(pairs.map(({ agents: [a, b], marginM }) => [keyOf(a, b), marginM]));
  const leastM = pairs.reduce((least, { marginM }) => Math.min(least, marginM), usualM);
  const stray = straying.worst(safety.separationM, leastM, (a, b) => marginsM.get(keyOf(a, b)) ?? usualM);
  if (stray) {
    const [one, other] = stray.agents.map((index) => agents[index].id);
    const strayed = `agent ${one} strayed ${metres(stray.errorM)} at ${seconds(stray.timeS)}, near the path of agent ${other}`;
    const together =
      stray.errorM > stray.marginM ? "" : `with that agent's own error it is ${metres(stray.strayM)}, `;
    return `${strayed}: ${together}past the margin of ${metres(stray.marginM)}, ${cure}`;
  }
  // A margin that the user states is a claim about the vehicles, wherever they fly.
  const free = summary.agents.filter(({ id }) => faultsOf(mission.faults, id, "stuck").length === 0);
  if (safety.marginM === "auto" || free.every(({ maxTrackingError }) => maxTrackingError <= usualM))
    return undefined;
  const worst = worstTracker(free);
  return `agent ${worst.id} strayed ${metres(worst.maxTrackingError)}, past safety.margin of ${metres(usualM)}, though no other path was near`;
}

function pastMaxError(summary: Summary): string | undefined {
  const mostM = TOLERANCES.maxErrorUm / 1e6;
  if (summary.maxTrackingError <= mostM) return undefined;
  const { id, maxTrackingError } = worstTracker(summary.agents);
  return `agent ${id} was ${metres(maxTrackingError)} from its setpoint; a real vehicle stops and holds beyond ${metres(mostM)}`;
}

function heldItself({ holds = [] }: Summary): string | undefined {
  const own = holds.filter(({ reason }) => reason === "hold");
  if (own.length === 0) return undefined;
  const firstS = own.reduce((first, { from }) => Math.min(first, from), Number.POSITIVE_INFINITY);
  const ids = [...new Set(own.map(({ agent }) => agent))];
  return `${agentList(ids)} had to stop and hold, first at ${seconds(firstS)}, for a bad estimate or for not following the setpoint`;
}

function scrapedFloor({ monitors }: Watched): string | undefined {
  const scraped = monitors.filter(({ scrapedS }) => scrapedS !== undefined);
  if (scraped.length === 0) return undefined;
  const firstS = Math.min(...scraped.map(({ scrapedS = 0 }) => scrapedS));
  return `${agentList(scraped.map(({ id }) => id))} met the floor where the path does not, first at ${seconds(firstS)}`;
}

function stillStuck({ mission }: Watched, { agents, restTime = 0 }: Summary): string | undefined {
  const stuck = agents.filter(
    ({ id, arrivalTime }) =>
      arrivalTime !== null && episodeAt(faultsOf(mission.faults, id, "stuck"), restTime),
  );
  if (stuck.length === 0) return undefined;
  return `the flight ended with ${agentList(stuck.map(({ id }) => id))} stuck: the setpoint arrived, and the airframe may not have`;
}

/** One that lands before it has arrived has failed the flight already. */
function landedUnbidden({ mission, monitors }: Watched): string | undefined {
  const ids = monitors
    .filter(({ arrivalS, landing }) => arrivalS !== undefined && landing && landing.cause !== "order")
    .map(({ id }) => id)
    .filter((id) => mission.orders.every(({ agent }) => agent !== id));
  if (ids.length === 0) return undefined;
  return `${agentList(ids)} arrived and then landed with no order, when safety.patience ran out`;
}

function worstTracker(agents: Summary["agents"]): Summary["agents"][number] {
  return agents.reduce((worst, agent) => (agent.maxTrackingError > worst.maxTrackingError ? agent : worst));
}
