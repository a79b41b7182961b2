/** Everything that one vehicle's module is given for a mission, under revision 2 of the ABI. */
import { FLIGHT_LOGIC, GateKind, Launch } from "../abi/flight.ts";
import { pathPeaks } from "../mission/limits.ts";
import type { Agent, Mission } from "../mission/mission.ts";
import type { Path } from "../paths/path.ts";
import { toMicro } from "../paths/pieces.ts";
import type { GuardPlan } from "../safety/guard-plan.ts";
import { type TimingOf, unguardedConfigs } from "./config.ts";
import type { FlightProgram, ModuleConfig, ModuleTolerances } from "./flight-computer.ts";
import { gateConfig } from "./guard-config.ts";

export interface Program {
  readonly config: ModuleConfig;
  readonly flight: FlightProgram;
}

/** The defaults of the firmware's `dmpc.startRadius`, `dmpc.maxError` and `dmpc.maxVariance`. */
export const TOLERANCES: ModuleTolerances = {
  startRadiusUm: 150_000,
  maxErrorUm: 500_000,
  maxVarianceM2: 0.01,
};
const NEVER_HOLDS: ModuleTolerances = { ...TOLERANCES, maxErrorUm: 0, maxVarianceM2: 0 };

/** A slower end is as good as a stop. */
const RESTING_MPS = 0.02;
const MOST_NOISE_MM = 255;

/** In the mission's order. */
export function missionPrograms(mission: Mission, guard: GuardPlan, timingOf: TimingOf): Program[] {
  const guards = mission.agents.map((_, index) => gateConfig(mission, guard, index));
  const common = {
    longestPathMs: Math.ceil(Math.max(...mission.agents.map(({ path }) => path.durationS)) * 1000),
    patienceMs: Math.ceil((mission.safety.patienceS ?? 0) * 1000),
    launch: mission.launch === "rest" ? Launch.Rest : Launch.Moving,
    noiseMm: Math.min(Math.round(mission.positionNoiseM * 1000), MOST_NOISE_MM),
    hasQueues: Number(guards.some(({ gates }) => gates.some(({ kind }) => kind === GateKind.Stretch))),
  };
  // If one brakes all do, or they would not arrive together.
  const hasFastEnd = mission.agents.some(({ path }) => endsAtSpeed(path));
  return unguardedConfigs(mission, timingOf).map((base, index) => {
    const { config, gates, lagToleranceUm } = guards[index];
    const agent = mission.agents[index];
    const maxAccelPpmPerS = config.maxAccelPpmPerS ?? base.maxAccelPpmPerS;
    const brakePpmPerS = Math.min(toMicro(brakingAccel(mission, agent)), maxAccelPpmPerS);
    const brakesAtEnd = Number(hasFastEnd && canStop(mission, agent));
    return {
      config: { ...base, ...config, peerCount: FLIGHT_LOGIC, peers: [] },
      flight: {
        config: { ...common, gateCount: gates.length, lagToleranceUm, brakePpmPerS, brakesAtEnd },
        gates,
        tolerances: mayHold(mission) ? TOLERANCES : NEVER_HOLDS,
      },
    };
  });
}

export function endsAtSpeed(path: Path): boolean {
  return Math.hypot(...path.at(path.durationS, 1)) > RESTING_MPS;
}

/** The paper's moving start keeps its least rate to the end. A real vehicle must go under it to start at all. */
export function canStop({ launch }: Mission, { controller: { limits } }: Agent): boolean {
  return limits.maxAccel > 0 && (limits.minRate === 0 || launch === "rest");
}

/** The paper's vehicles fly on whatever their error, but one that is held fast must stop its setpoint. */
function mayHold({ launch, faults }: Mission): boolean {
  return launch === "rest" || faults.some(({ kind }) => kind === "stuck");
}

/** |γ̈| for the stops that a vehicle decides on itself: no more than it can follow at its path's peak speed. */
export function brakingAccel({ vehicle }: Mission, { controller, path }: Agent): number {
  return Math.min(controller.limits.maxAccel, vehicle.maxAccelMps2 / pathPeaks(path).speedMps);
}
