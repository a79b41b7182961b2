/** All that can be known of a mission before it flies. `docs/preflight.md` says how each figure is found. */
import { InputError } from "../base/errors.ts";
import type { Mission } from "../mission/mission.ts";
import { realFlight } from "../mission/real-flight.ts";
import { type GuardPlan, planGuard } from "../safety/guard-plan.ts";
import { IN_STEP_S } from "../sim/results/settling.ts";
import { type Connectivity, checkConnectivity } from "./connectivity.ts";
import { analyseConvergence, type Convergence, checkConvergence } from "./convergence.ts";
import { checkEndlessWaits, checkOrderedStops, checkPathEnds } from "./endings.ts";
import { checkExportable, onCrazyflies } from "./exportable.ts";
import { type Finding, Findings, worstFirst } from "./finding.ts";
import {
  type AgentLimits,
  checkJumps,
  checkLimits,
  checkPathSpeeds,
  checkThrust,
  type PathJump,
} from "./flyability.ts";
import { surveyNetwork } from "./graph.ts";
import { checkTables } from "./guard-cost.ts";
import { checkRangeDeadlock } from "./guard-range.ts";
import { checkLandings, checkReleases } from "./landings.ts";
import { checkMemory, type Memory } from "./memory.ts";
import { graphModes } from "./modes.ts";
import { checkAssumedLatency, checkRadio, type RadioLoad } from "./radio-load.ts";
import { checkReadiness } from "./readiness.ts";
import { checkDownwash, checkFloor } from "./room.ts";
import { checkRosterLinks } from "./roster-links.ts";
import { checkSeparation, type Separation } from "./separation.ts";
import { checkStanding, type Standing } from "./standing.ts";
import { checkStarts, type Starts } from "./starts.ts";
import { isInterrupted } from "./stop-and-go.ts";
import { checkNoise, checkTracking, rehearseTracking, type Tracking } from "./tracking.ts";
import { flyTrials, type Trial } from "./trials.ts";
import { checkYaw } from "./yaw.ts";

export type { Finding };

export const PREFLIGHT_VERSION = 1;

/** What `dmpc check --json` prints. Times are seconds, distances metres, and agents are named by their ids. */
export interface Preflight {
  readonly version: typeof PREFLIGHT_VERSION;
  readonly name: string;
  /** No finding is an error. */
  readonly passed: boolean;
  /** `warnings` where it passed with a warning. */
  readonly verdict: "passed" | "warnings" | "failed";
  /** Whether `dmpc export` takes it: no error as written, and none from rest on real vehicles. */
  readonly exportable: boolean;
  readonly findings: readonly Finding[];
  readonly overrides: readonly string[];
  readonly graph: Connectivity;
  readonly convergence: Convergence;
  /** Null for a swarm that does not converge at all. */
  readonly standing: Standing | null;
  readonly starts: Starts;
  readonly limits: readonly AgentLimits[];
  readonly jumps: readonly PathJump[];
  readonly safety: Separation;
  /** Of the mission as written, and of the flight that `dmpc export` writes. */
  readonly tracking: Tracking & { readonly exported: Tracking };
  readonly radio: RadioLoad;
  readonly memory: Memory;
  /** The flights that the check made in the simulator. A mission with an error, or a long one, has none. */
  readonly trials: readonly Trial[];
}

/** A flight asks twice: for its warnings, and for its report. */
const predictions = new WeakMap<Mission, Preflight>();

export interface PreflightOptions {
  /** Called often while the guard is planned and the mission is flown, which is what takes time. */
  onProgress?(task: string, share: number): void;
  /** False leaves out the trial flights, for a caller that flies the mission itself or tries many. */
  readonly flies?: boolean;
}

export function preflight(mission: Mission, options: PreflightOptions = {}): Preflight {
  const predicted = predictions.get(mission) ?? analyse(mission, options);
  predictions.set(mission, predicted);
  if (options.flies === false || !predicted.passed) return predicted;
  const { trials, findings } = flyTrials(mission, predicted.findings, options.onProgress);
  return { ...predicted, ...judged([...findings, ...predicted.findings]), trials };
}

function judged(
  found: readonly Finding[],
): Pick<Preflight, "passed" | "verdict" | "exportable" | "findings"> {
  const findings = worstFirst(found);
  const passed = findings.every(({ level }) => level !== "error");
  const hasWarnings = findings.some(({ level }) => level === "warning");
  return {
    passed,
    verdict: passed ? (hasWarnings ? "warnings" : "passed") : "failed",
    exportable: exportRefusals({ findings }).length === 0,
    findings,
  };
}

/** Why `dmpc export` must not write this mission. Empty if it may. */
export function exportRefusals({ findings }: Pick<Preflight, "findings">): Finding[] {
  return findings.filter(({ level, exported }) => level === "error" || exported === "refused");
}

function analyse(mission: Mission, { onProgress }: PreflightOptions): Preflight {
  const plan = planOf(mission, (share) => onProgress?.("Planning the guard", share));
  const realPlan = planOf(realFlight(mission), (share) =>
    onProgress?.("Planning the guard from rest", share),
  );
  const found = new Findings();
  const network = surveyNetwork(mission);
  const modes = graphModes(mission, network.thinnest);
  const starts = checkStarts(mission, network.atStart, found);
  const linear = analyseConvergence(mission, network, modes, starts);
  const graph = checkConnectivity(mission, network, modes, found);
  checkConvergence(mission, modes, linear, starts, found);
  const isHeldUp = isInterrupted(mission) && (plan?.pairs.length ?? 0) > 0;
  const willReachLimits = starts.saturated.length > 0 || mission.corridor !== undefined || isHeldUp;
  const limits = checkLimits(mission, willReachLimits, found);
  checkThrust(mission.vehicle, found);
  const jumps = checkJumps(mission, found);
  const radio = checkRadio(mission, network, found);
  const safety = checkSeparation(mission, found, radio.delivery);

  const closingRate = Math.max(linear.rate ?? 0, 0);
  const rehearsed = rehearseTracking(mission, plan, closingRate);
  checkTracking(rehearsed, "the vehicle", found);
  checkNoise(mission, plan, found);
  checkReadiness(rehearsed, found);
  const settles = linear.stable && graph.connected && radio.delivery > 0;
  const standing = settles
    ? checkStanding(mission, network.thinnest, rehearsed.passages, radio.delivery, found)
    : null;
  const convergence = (standing?.finalSpread ?? 0) < IN_STEP_S ? linear : { ...linear, settlingTime: null };
  checkAssumedLatency(mission, standing?.latencyLoss, found);

  checkYaw(mission, found);
  checkDownwash(mission, found);
  checkRosterLinks(mission, found);
  checkPathEnds(mission, found);
  checkOrderedStops(mission, found);
  checkLandings(mission, found);
  checkReleases(mission, found);
  checkEndlessWaits(mission, plan, found);
  const memory = checkMemory(mission, plan, found);
  const exported = checkExportedFlight(mission, rehearsed.tracking, realPlan, closingRate, found);

  return {
    version: PREFLIGHT_VERSION,
    name: mission.name,
    ...judged(found.worstFirst()),
    overrides: mission.overrides,
    graph,
    convergence,
    standing,
    starts,
    limits,
    jumps,
    safety,
    tracking: { ...rehearsed.tracking, exported },
    radio,
    memory,
    trials: [],
  };
}

/** Undefined if the guard is refused, which `checkSeparation` reports. */
function planOf(mission: Mission, onProgress: (share: number) => void): GuardPlan | undefined {
  try {
    return planGuard(mission, { onProgress });
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The same paths from rest, above a floor, on Crazyflies. Only what the mission as written did not show is added. */
function checkExportedFlight(
  mission: Mission,
  written: Tracking,
  plan: GuardPlan | undefined,
  closingRate: number,
  findings: Findings,
): Tracking {
  const found = new Findings();
  const real = realFlight(mission);
  const flown = onCrazyflies(real);
  checkExportable(real, found);
  checkFloor(real, real === mission ? findings : found);
  let tracking = written;
  if (flown !== mission) {
    if (real !== mission) checkGuardFromRest(real, plan, found);
    if (flown !== real && !findings.has("warning", "limits")) checkPathSpeeds(flown, found);
    const rehearsed = rehearseTracking(flown, plan, closingRate, real);
    checkTracking(rehearsed, flown.vehicle.mellinger ? "a Crazyflie" : "the vehicle", found, written);
    checkReadiness(rehearsed, found);
    tracking = rehearsed.tracking;
  }
  findings.addExported(found);
  return tracking;
}

/** The paths' geometry and the guard's cost in time do not depend on the launch, and are slow to work out. */
function checkGuardFromRest(real: Mission, plan: GuardPlan | undefined, findings: Findings): void {
  if (!plan) {
    checkSeparation(real, findings);
    return;
  }
  checkRangeDeadlock(real, plan, findings);
  checkTables(real, plan, findings);
}
