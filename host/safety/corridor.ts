/** A corridor: the stretch to protect, and the order that the vehicles start in. */
import { InputError } from "../errors.ts";
import type { Corridor, Mission, Range } from "../mission/mission.ts";
import { MAX_NEIGHBOURS } from "../module/abi.ts";
import type { Vector3 } from "../paths/path.ts";
import { topologyOf } from "../sim/topology.ts";
import { firstStopS, formatSeconds, requireBrakes } from "./braking.ts";
import { hasConflict, leastOverConflicts } from "./conflicts.ts";
import { pairsOf, widened } from "./geometry.ts";
import type { GuardPlan } from "./guard-plan.ts";

/** `margin: auto`. Vehicles brake hard at the stretch's edges, which costs nothing to set wide. */
const AUTO_STRETCH_MARGIN_M = 0.15;
/** Within the stretch, a wide margin would refuse gaps and starts that are sound. */
const AUTO_MARGIN_M = 0.05;

export function planCorridor(mission: Mission, corridor: Corridor): GuardPlan {
  const { agents, safety } = mission;
  if (typeof safety.leash === "number") {
    const message = "a leash holds vehicles level and a corridor draws them apart; remove safety.leash";
    throw new InputError(message, mission.placeOf("safety", "leash"));
  }
  const radiiOf = (autoM: number): Vector3 =>
    widened(safety.separationM, safety.marginM === "auto" ? autoM : safety.marginM);
  const stretchS = findStretch(mission, radiiOf(AUTO_STRETCH_MARGIN_M));
  const order = startingOrder(mission, corridor);
  const places = agents.map((_, index) => order.indexOf(index));
  if (corridor.policy !== "negotiated" || !stretchS) return { peers: agents.map(() => []), stretchS, places };

  requireNegotiable(mission);
  requireGap(mission, corridor, radiiOf(AUTO_MARGIN_M));
  const inside = order.filter((index) => firstStopS(agents[index], mission.stepS) > stretchS[0]);
  requireClearStarts(mission, inside, radiiOf(AUTO_MARGIN_M));
  const everyone = agents.map((_, peer) => ({ peer, leadS: -corridor.gapS, releaseS: stretchS[1] }));
  return {
    peers: agents.map((_, index) => everyone.filter(({ peer }) => peer !== index)),
    stretchS,
    places,
    claims: agents.map((_, index) => inside.indexOf(index) + 1),
  };
}

/** Indices of the agents, the first to go first. */
function startingOrder({ agents }: Mission, { policy, priority }: Corridor): number[] {
  const indices = agents.map((_, index) => index);
  if (policy === "ordered") return indices;
  const nearer = (a: number, b: number): number =>
    policy === "race" ? 0 : agents[b].startS - agents[a].startS;
  return indices.sort((a, b) => nearer(a, b) || priority[b] - priority[a]);
}

/** The least span of γ that holds both ends of every conflict. */
function findStretch({ agents }: Mission, radiiM: Vector3): Range | undefined {
  const extreme = (sign: number): number | undefined => {
    let belowS: number | undefined;
    for (const [a, b] of pairsOf(agents)) {
      for (const weights of [[sign, 0] as const, [0, sign] as const]) {
        belowS = leastOverConflicts(agents[a].path, agents[b].path, radiiM, { weights, belowS }) ?? belowS;
      }
    }
    return belowS;
  };
  const fromS = extreme(1);
  return fromS === undefined ? undefined : [Math.max(0, fromS), -(extreme(-1) ?? 0)];
}

function requireNegotiable(mission: Mission): void {
  const { agents } = mission;
  if (agents.length > MAX_NEIGHBOURS + 1) {
    const message = `a negotiated corridor takes ${MAX_NEIGHBOURS + 1} vehicles at most; this has ${agents.length}`;
    throw new InputError(message, mission.placeOf("corridor"));
  }
  const isLinked = topologyOf(mission);
  for (const [a, b] of pairsOf(agents)) {
    if (isLinked(a, b)) continue;
    throw new InputError(
      `agents ${agents[a].id} and ${agents[b].id} cannot hear each other, so they could never agree on the ` +
        "corridor; set radio.topology: complete",
      mission.placeOf("radio", "topology"),
    );
  }
  for (const index of agents.keys())
    requireBrakes(mission, index, "it may have to wait for its turn in the corridor");
}

function requireGap(mission: Mission, { gapS }: Corridor, radiiM: Vector3): void {
  let neededS = 0;
  for (const ahead of mission.agents) {
    for (const behind of mission.agents) {
      if (ahead === behind) continue;
      const endS = ahead.path.durationS;
      if (hasConflict(ahead.path, behind.path, radiiM, { rangeAS: [endS, endS] })) {
        throw new InputError(
          `agent ${ahead.id} ends its flight in the way of agent ${behind.id}; lead its path out of the corridor`,
          mission.placeOf("agents", mission.agents.indexOf(ahead), "path"),
        );
      }
      const search = { weights: [-1, 1], belowS: -Math.max(gapS, neededS) } as const;
      neededS = -(leastOverConflicts(ahead.path, behind.path, radiiM, search) ?? -neededS);
    }
  }
  if (neededS === 0) return;
  throw new InputError(
    `too little margin: vehicles ${formatSeconds(gapS)} apart still come too close in the corridor; ` +
      `set corridor.gap to ${formatSeconds(Math.ceil(neededS * 10) / 10)} or more`,
    mission.placeOf("corridor", "gap"),
  );
}

/** A vehicle that starts inside brakes at once, and must be clear there of all who go before it. */
function requireClearStarts(mission: Mission, inside: readonly number[], radiiM: Vector3): void {
  inside.forEach((index, turn) => {
    const behind = mission.agents[index];
    const rangeBS: Range = [behind.startS, firstStopS(behind, mission.stepS)];
    for (const ahead of inside.slice(0, turn).map((earlier) => mission.agents[earlier])) {
      const rangeAS: Range = [ahead.startS, ahead.path.durationS];
      if (!hasConflict(ahead.path, behind.path, radiiM, { rangeAS, rangeBS })) continue;
      throw new InputError(
        `agent ${behind.id} starts inside the corridor, too close to agent ${ahead.id}; ` +
          "start it before the corridor, or further behind",
        mission.placeOf("agents", index, "start"),
      );
    }
  });
}
