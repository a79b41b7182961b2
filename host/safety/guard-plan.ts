/** What the host works out before flight so that each vehicle's guard can keep it clear of the others. */
import type { Mission } from "../mission/mission.ts";
import { planCorridor } from "./corridor.ts";
import { planLeashes } from "./leash.ts";

/** One vehicle's duty towards one peer. */
export interface PeerGuard {
  /** Index into the mission's agents. */
  readonly peer: number;
  /** How far ahead of the peer it may be. Negative in a corridor, where it is minus the gap. */
  readonly leadS: number;
  /** The peer binds no more once its γ has reached this. */
  readonly releaseS: number;
  /** The γ at which the peer is taken to be until it is first heard, if not its start. */
  readonly assumedS?: number;
}

export interface GuardPlan {
  /** For each agent, in the mission's order. */
  readonly peers: readonly (readonly PeerGuard[])[];
  /** With a corridor of any policy: the stretch of γ in which paths are too close, if they ever are. */
  readonly stretchS?: readonly [from: number, to: number];
  /** With a corridor: each agent's rank, 0 first, and its turn if it starts inside the stretch. */
  readonly places?: readonly number[];
  readonly claims?: readonly number[];
  /** With a negotiated corridor: each agent's limit on γ̈, cut to what its vehicle can follow. */
  readonly maxAccels?: readonly number[];
}

/** The command line, the preflight and the simulator each ask for the plan. */
const plans = new WeakMap<Mission, GuardPlan>();

/** Throws an `InputError` with the reason when the mission asks for a guard that cannot be met. */
export function planGuard(mission: Mission): GuardPlan {
  const plan = plans.get(mission) ?? makePlan(mission);
  plans.set(mission, plan);
  return plan;
}

function makePlan(mission: Mission): GuardPlan {
  if (mission.corridor) return planCorridor(mission, mission.corridor);
  return { peers: mission.safety.leash === "off" ? mission.agents.map(() => []) : planLeashes(mission) };
}
