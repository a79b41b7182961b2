/** Whether the vehicles, and not just their setpoints, keep apart: tracking error, wind and braking against the margin. */
import { agentList, metres, significant } from "../base/format.ts";
import type { Mission } from "../mission/mission.ts";
import { TOLERANCES } from "../module/program.ts";
import { closestApproach, widened } from "../safety/geometry.ts";
import type { GuardPlan } from "../safety/guard-plan.ts";
import { type Encounters, type Exposure, RESOLUTION_M, worstExposure } from "./exposure.ts";
import type { Findings } from "./finding.ts";
import { LOST_M } from "./lone-flight.ts";
import { type Pacing, pacingsOf } from "./pacing.ts";
import { idsOf, placeOnPath, RETIME, worstOf } from "./places.ts";
import { type Passage, rehearse } from "./rehearsal.ts";
import { isInterrupted, type StopAndGo, tryStopAndGo } from "./stop-and-go.ts";
import { designWinds } from "./winds.ts";

const HOLDS_AT_M = TOLERANCES.maxErrorUm / 1e6;
/** Stops whose speeds and brakes differ by less than this share have one trial. */
const ALIKE = 0.1;
const NOISES_IN_MARGIN = 3;

const NO_WAIT: StopAndGo = { overshootM: 0, dashErrorM: 0, dashAsideM: 0 };
const TOPICS = { wind: "wind", stop: "braking", dash: "tracking", flight: "tracking" } as const;

/** Distances are metres. */
export interface Tracking {
  /** The greatest error of any vehicle in a flight with no wait, whose it is, and at what γ. */
  readonly peakError: number;
  readonly agent: number;
  readonly gamma: number;
  /** How far the wind alone pushes a hovering vehicle. */
  readonly windError: number;
  /** The `safety.margin` that would cover the errors; null if the present one does. */
  readonly neededMargin: number | null;
}

export interface Rehearsed {
  readonly mission: Mission;
  readonly passages: readonly (readonly Passage[])[];
  readonly exposure?: Exposure;
  readonly tracking: Tracking;
}

/**
 * @param plan Absent if the guard was refused. The errors are then set against nothing.
 * @param closingRate In 1/s: how fast the swarm closes a gap in γ.
 * @param programmed The mission that the modules were given, where other vehicles fly it than it names.
 */
export function rehearseTracking(
  flown: Mission,
  plan: GuardPlan | undefined,
  closingRate: number,
  programmed = flown,
): Rehearsed {
  const mission = { ...flown, wind: designWinds(flown) };
  const { agents } = mission;
  const maxAccels = plan?.maxAccels ?? agents.map(({ controller }) => controller.limits.maxAccel);
  const pacings = pacingsOf(programmed, maxAccels, closingRate);
  const passages = rehearse(mission, pacings);
  const exposure = plan && worstExposure(mission, passages, encountersOf(mission, plan, passages, pacings));
  const peaks = passages.map((own, index) => ({ index, passage: worstOf(own, errorIn) ?? own[0] }));
  const { index, passage } = worstOf(peaks, (peak) => errorIn(peak.passage)) ?? peaks[0];
  const tracking = {
    peakError: errorIn(passage),
    agent: agents[index].id,
    gamma: passage.fromS,
    windError: passages.flat().reduce((most, { push }) => Math.max(most, push?.errorM ?? 0), 0),
    neededMargin: exposure ? Math.ceil(100 * (exposure.neededM + RESOLUTION_M)) / 100 : null,
  };
  return { mission, passages, exposure, tracking };
}

const errorIn = ({ stray, push }: Passage): number => Math.max(stray.errorM, push?.errorM ?? 0);

function encountersOf(
  mission: Mission,
  { pairs, gates, marginM: unguardedM }: GuardPlan,
  passages: readonly (readonly Passage[])[],
  pacings: readonly Pacing[],
): Encounters {
  const { agents } = mission;
  const keyOf = (a: number, b: number): number => Math.min(a, b) * agents.length + Math.max(a, b);
  const marginsM = new Map(pairs.map(({ agents: [a, b], marginM }) => [keyOf(a, b), marginM]));
  const awaited = gates.map((own) => new Set(own.map(({ peer }) => peer)));
  const trials = new Map<string, StopAndGo>();
  const waits = passages.map((own, index) => {
    const { fromS, toS, speedMps, accelMps2 } = worstOf(own, (passage) => passage.speedMps) ?? own[0];
    const { maxAccel } = pacings[index];
    const mayWait = agents.length > 1 && (awaited[index].size > 0 || isInterrupted(mission));
    if (!mayWait || speedMps * maxAccel === 0) return { speedMps, trial: NO_WAIT };
    const figures = [speedMps, 1 + accelMps2, maxAccel, agents[index].controller.limits.maxRate];
    const key = figures.map((value) => Math.round(Math.log(value) / ALIKE)).join();
    const trial = trials.get(key) ?? tryStopAndGo(mission, agents[index], (fromS + toS) / 2, pacings[index]);
    trials.set(key, trial);
    return { speedMps, trial };
  });
  return {
    marginM: (own, peer) => marginsM.get(keyOf(own, peer)) ?? unguardedM,
    stopsFor: (own, peer) => awaited[own].has(peer),
    // The trial is at the path's fastest. Errors grow at least as fast as speed, so scaling them down errs high.
    stopAndGo(own, passage) {
      const { speedMps, trial } = waits[own];
      const share = passage.speedMps / (speedMps || 1);
      return {
        overshootM: share * trial.overshootM,
        dashErrorM: share * trial.dashErrorM,
        dashAsideM: share * trial.dashAsideM,
      };
    },
  };
}

/**
 * @param vehicleName As in "the vehicle strays".
 * @param known What has been reported of another flight. Only what is worse is reported again.
 */
export function checkTracking(
  rehearsed: Rehearsed,
  vehicleName: string,
  findings: Findings,
  known?: Tracking,
): void {
  const { mission, passages, exposure, tracking } = rehearsed;
  const { marginM } = mission.safety;
  const index = mission.agents.findIndex(({ id }) => id === tracking.agent);
  const where = placeOnPath(mission, mission.agents[index], tracking.gamma);
  const isWindy = tracking.windError > tracking.peakError / 2;
  if (tracking.peakError > HOLDS_AT_M && (known?.peakError ?? 0) <= HOLDS_AT_M) {
    const lost = mission.agents.filter((_, place) =>
      passages[place].some((each) => errorIn(each) > HOLDS_AT_M),
    );
    const fate =
      tracking.peakError >= LOST_M
        ? "it loses control"
        : `its tracking error reaches ${metres(tracking.peakError)}, and a real vehicle stops and holds beyond ${metres(HOLDS_AT_M)}`;
    findings.add(
      "warning",
      isWindy ? "wind" : "tracking",
      `${capital(vehicleName)} cannot follow the path of ${agentList(idsOf(lost))}${isWindy ? " in this wind" : ""} (${where}): ${fate}`,
      isWindy ? "Fly in less wind" : `Slow that passage, as ${RETIME} does, or check the vehicle's gains`,
    );
  }
  if (exposure) {
    const isReported =
      tracking.peakError >= LOST_M || (tracking.neededMargin ?? 0) <= (known?.neededMargin ?? 0);
    if (isReported) return;
    if (exposure.neededM >= LOST_M) {
      const problem = `${capital(vehicleName)} loses control if agent ${mission.agents[exposure.own].id} has to brake or catch up at its limits (${placeOnPath(mission, mission.agents[exposure.own], exposure.passage.fromS)})`;
      findings.add("warning", "braking", problem, "Set controller.limits to auto");
      return;
    }
    const problem = describeExposure(mission, exposure, vehicleName);
    findings.add("warning", TOPICS[exposure.cause], problem, cureOf(rehearsed, exposure));
  } else if (!known && marginM !== "auto" && mission.agents.length > 1 && tracking.peakError > marginM) {
    const problem = `${capital(vehicleName)} has a tracking error of up to ${metres(tracking.peakError)} (agent ${tracking.agent}, ${where}), past the margin of ${metres(marginM)}`;
    findings.add("note", "tracking", problem, "No other path is near enough for that to matter");
  }
}

/** The module averages the noise out, but what is left of it still lifts a floor. */
export function checkNoise(
  { positionNoiseM }: Mission,
  plan: GuardPlan | undefined,
  findings: Findings,
): void {
  const neededM = NOISES_IN_MARGIN * positionNoiseM;
  const leastM = worstOf(plan?.pairs ?? [], ({ marginM }) => -marginM)?.marginM;
  if (leastM === undefined || leastM >= neededM) return;
  findings.add(
    "warning",
    "tracking",
    `With a positionNoise of ${metres(positionNoiseM)}, a vehicle that is held up cannot tell its peers where it is to within the margin of ${metres(leastM)}, so they can hit it`,
    `Set safety.margin to ${significant(neededM)}, or use better positioning`,
  );
}

const capital = (text: string): string => text[0].toUpperCase() + text.slice(1);

function describeExposure(mission: Mission, exposure: Exposure, vehicleName: string): string {
  const { own, peer, passage, cause, ownM, neededM, marginM } = exposure;
  const { agents } = mission;
  const [who, speed] = [`agent ${agents[own].id}`, `${significant(passage.speedMps)} m/s`];
  const how = {
    wind: `The wind takes more than the margin: with gusts it reaches ${significant(passage.push?.speedMps ?? 0)} m/s, in which ${vehicleName} strays by ${metres(ownM)}`,
    dash: `Tracking error takes more than the margin: catching up after a wait, ${vehicleName} strays by ${metres(ownM)}`,
    stop: `${capital(vehicleName)} cannot follow the guard's braking: stopped from ${speed}, it overshoots by ${metres(ownM)}`,
    flight: `Tracking error takes more than the margin: at ${speed} ${vehicleName} strays by ${metres(ownM)}`,
  };
  const where = placeOnPath(mission, agents[own], passage.fromS);
  return `${how[cause]}. Where ${who} is near the path of agent ${agents[peer].id} (${where}), the two need a margin of ${metres(neededM)} and have ${metres(marginM)}, so they can collide`;
}

function cureOf({ mission, tracking }: Rehearsed, { cause }: Exposure): string {
  const neededM = tracking.neededMargin ?? 0;
  const safety = { ...mission.safety, separationM: widened(mission.safety.separationM, neededM) };
  const hasRoom = mission.corridor || (closestApproach({ ...mission, safety })?.clearance ?? 1) >= 1;
  const room = hasRoom ? "" : ` and make room for it, by moving the paths apart or with ${RETIME}`;
  const other = {
    wind: "fly in less wind",
    stop: "lower controller.limits.maxAccel",
    dash: "lower controller.limits.maxRate and maxAccel",
    flight: "fly slower",
  };
  return `Set safety.margin to ${neededM}${room}; or ${other[cause]}`;
}
