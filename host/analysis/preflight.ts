/** All that can be known of a mission before it flies. `docs/preflight.md` says how each figure is found. */
import type { Mission } from "../mission/mission.ts";
import { type Connectivity, checkConnectivity } from "./connectivity.ts";
import { analyseConvergence, type Convergence, checkConvergence } from "./convergence.ts";
import { type Finding, Findings } from "./finding.ts";
import { type AgentLimits, checkJumps, checkLimits, checkThrust, type PathJump } from "./flyability.ts";
import { surveyNetwork } from "./graph.ts";
import { checkMemory, type Memory } from "./memory.ts";
import { graphModes } from "./modes.ts";
import { checkRadio, type RadioLoad } from "./radio-load.ts";
import { checkLeashes, checkSeparation, type Separation } from "./separation.ts";
import { checkStarts, type Starts } from "./starts.ts";

export type { Finding };

export const PREFLIGHT_VERSION = 1;

/** What `dmpc check --json` prints. Times are seconds, distances metres, and agents are named by their ids. */
export interface Preflight {
  readonly version: typeof PREFLIGHT_VERSION;
  readonly name: string;
  /** No finding is an error. */
  readonly passed: boolean;
  readonly findings: readonly Finding[];
  readonly graph: Connectivity;
  readonly convergence: Convergence;
  readonly starts: Starts;
  readonly limits: readonly AgentLimits[];
  readonly jumps: readonly PathJump[];
  readonly safety: Separation;
  readonly radio: RadioLoad;
  readonly memory: Memory;
}

/** A flight asks twice: for its warnings, and for its report. */
const done = new WeakMap<Mission, Preflight>();

export function preflight(mission: Mission): Preflight {
  const result = done.get(mission) ?? analyse(mission);
  done.set(mission, result);
  return result;
}

function analyse(mission: Mission): Preflight {
  const found = new Findings();
  const network = surveyNetwork(mission);
  const modes = graphModes(mission, network.thinnest);
  const starts = checkStarts(mission, network.atStart, found);
  const convergence = analyseConvergence(mission, network, modes, starts);
  const graph = checkConnectivity(mission, network, modes, found);
  checkConvergence(mission, modes, convergence, starts, found);
  const limits = checkLimits(mission, starts.saturated.length > 0 || mission.corridor !== undefined, found);
  checkThrust(mission.vehicle, found);
  const jumps = checkJumps(mission, found);
  const safety = checkSeparation(mission, found);
  const radio = checkRadio(mission, network, found);
  checkLeashes(mission, safety.guard, radio.delivery, found);
  const memory = checkMemory(mission, found);
  const findings = found.worstFirst();
  const passed = findings.every(({ level }) => level !== "error");
  const facts = { graph, convergence, starts, limits, jumps, safety, radio, memory };
  return { version: PREFLIGHT_VERSION, name: mission.name, passed, findings, ...facts };
}
