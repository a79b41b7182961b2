/** The leash: for paths that cross and are clear only in step, how far each vehicle may lead each other. */
import { InputError } from "../errors.ts";
import type { Mission } from "../mission/mission.ts";
import { MAX_NEIGHBOURS, RANGES } from "../module/abi.ts";
import type { Vector3 } from "../paths/path.ts";
import { topologyOf } from "../sim/topology.ts";
import { firstStopS, formatSeconds, requireBrakes } from "./braking.ts";
import { everMeet, hasConflict, leastOverConflicts } from "./conflicts.ts";
import { approachInStep, leastUnsafeLeadS, pairsOf, widened } from "./geometry.ts";
import type { PeerGuard } from "./guard-plan.ts";
import { pointClearance } from "./path-bounds.ts";

/** `margin: auto`: this much, but no more than the given share of the room that the pair has in step. */
const AUTO_MARGIN_M = 0.1;
const AUTO_MARGIN_SHARE = 0.5;
/** On a shorter leash the swarm could only crawl: news of a peer is a step old at best. */
const LEAST_LEASH_STEPS = 2;
const RANGE_SAMPLE_S = 0.25;

export function planLeashes(mission: Mission): PeerGuard[][] {
  const needed = mission.agents.map((): PeerGuard[] => []);
  const { separationM, marginM } = mission.safety;
  const widestM = widened(separationM, marginM === "auto" ? AUTO_MARGIN_M : marginM);
  for (const [a, b] of pairsOf(mission.agents)) {
    if (!everMeet(mission.agents[a].path, mission.agents[b].path, widestM)) continue;
    const radiiM = guardedRadii(mission, a, b);
    needed[a].push(...leashOver(mission, a, b, radiiM));
    needed[b].push(...leashOver(mission, b, a, radiiM));
  }
  const leashes = keepEnforceable(mission, withChosenLeash(mission, needed));
  leashes.forEach((own, index) => {
    if (own.length > 0)
      requireBrakes(mission, index, "its leash may have to hold it. Or set safety.leash: off");
  });
  return leashes;
}

function refuse(mission: Mission, message: string, ...keys: (string | number)[]): never {
  throw new InputError(`${message}; or set safety.leash: off to fly unguarded`, mission.placeOf(...keys));
}

/** The separation with a margin for tracking error. Refuses a pair that is not clear of it in step. */
function guardedRadii(mission: Mission, a: number, b: number): Vector3 {
  const { separationM, marginM } = mission.safety;
  const [agentA, agentB] = [mission.agents[a], mission.agents[b]];
  const leastM = marginM === "auto" ? separationM : widened(separationM, marginM);
  const narrowestM = Math.min(...leastM);
  const approach = approachInStep(agentA, agentB, leastM, 1 + AUTO_MARGIN_M / AUTO_MARGIN_SHARE / narrowestM);
  if (approach && approach.clearance <= 1) {
    refuse(
      mission,
      `agents ${agentA.id} and ${agentB.id} are ${approach.distanceM.toFixed(3)} m apart at γ = ` +
        `${formatSeconds(approach.gammaS)} even in step, which is within the separation` +
        `${marginM === "auto" ? "" : " and its margin"}. Move the paths apart, or add a corridor`,
      "agents",
      b,
      "path",
    );
  }
  if (marginM !== "auto") return leastM;
  return widened(
    separationM,
    approach ? AUTO_MARGIN_SHARE * (approach.clearance - 1) * narrowestM : AUTO_MARGIN_M,
  );
}

/** None, when no lead of `index` over `peer` brings them together. */
function leashOver(mission: Mission, index: number, peer: number, radiiM: Vector3): PeerGuard[] {
  const [own, other] = [mission.agents[index], mission.agents[peer]];
  const leadS = leastUnsafeLeadS(own, other, radiiM);
  if (leadS === undefined) return [];
  requireBrakes(mission, index, `its path meets agent ${other.id}'s. Or set safety.leash: off`);
  if (leadS < LEAST_LEASH_STEPS * mission.stepS) {
    refuse(
      mission,
      `too little margin: agent ${own.id} comes too close to agent ${other.id} when only ` +
        `${formatSeconds(leadS)} ahead, and a leash needs ${formatSeconds(LEAST_LEASH_STEPS * mission.stepS)}. ` +
        "Slow the paths, move them apart or lower safety.separation",
      "safety",
    );
  }
  const behind = { rangeBS: [other.startS, other.path.durationS], leastLeadS: 0 } as const;
  const stopS = firstStopS(own, mission.stepS);
  if (hasConflict(own.path, other.path, radiiM, { ...behind, rangeAS: [own.startS, stopS] })) {
    refuse(
      mission,
      `agent ${own.id} starts ahead of agent ${other.id} and in its way, where it cannot wait for it. ` +
        "Bring their starts closer",
      "agents",
      index,
      "start",
    );
  }
  const rangeAS = [own.startS, own.path.durationS] as const;
  const lastS = -(
    leastOverConflicts(own.path, other.path, radiiM, { ...behind, rangeAS, weights: [0, -1] }) ?? 0
  );
  return [{ peer, leadS: Math.min(leadS, RANGES.gapS[1]), releaseS: lastS }];
}

/** A leash in seconds replaces the derived ones, and in a swarm where all hear all it binds every pair. */
function withChosenLeash(mission: Mission, needed: PeerGuard[][]): PeerGuard[][] {
  const { agents, radio, safety } = mission;
  const leadS = safety.leash;
  if (typeof leadS !== "number") return needed;
  const isLinked = topologyOf(mission);
  const bindsAll = radio.rangeM === Number.POSITIVE_INFINITY && agents.length <= MAX_NEIGHBOURS + 1;
  return needed.map((own, index) =>
    agents
      .map(({ path }, peer) => ({ peer, leadS, releaseS: path.durationS }))
      .filter(({ peer }) => peer !== index)
      .filter(({ peer }) => (bindsAll && isLinked(index, peer)) || own.some((leash) => leash.peer === peer)),
  );
}

/** A vehicle holds 32 leashes at most, and only on peers that it hears. The rest must follow from chains of those. */
function keepEnforceable(mission: Mission, needed: PeerGuard[][]): PeerGuard[][] {
  const isLinked = topologyOf(mission);
  const kept = needed.map((own, index) =>
    own
      .filter((leash) => isLinked(index, leash.peer) && staysInRange(mission, index, leash))
      .sort((one, other) => one.leadS - other.leadS)
      .slice(0, MAX_NEIGHBOURS),
  );
  if (kept.every((own, index) => own.length === needed[index].length)) return kept;

  const chainedS = chainedLeads(mission, kept);
  needed.forEach((own, index) => {
    const loose = own.find(
      (leash) => !kept[index].includes(leash) && chainedS[index][leash.peer] > leash.leadS,
    );
    if (!loose) return;
    const [id, peerId] = [mission.agents[index].id, mission.agents[loose.peer].id];
    const cause =
      kept[index].length === MAX_NEIGHBOURS
        ? `it can guard ${MAX_NEIGHBOURS} peers at most. Let fewer paths cross`
        : "it cannot hear it all the way. Change radio.topology or radio.range";
    refuse(mission, `agent ${id} could meet agent ${peerId}, but ${cause}`, "agents", index);
  });
  // A link of a chain must hold even after its own two vehicles have passed each other.
  return kept.map((own) =>
    own.map((leash) => ({ ...leash, releaseS: mission.agents[leash.peer].path.durationS })),
  );
}

/** Out of range for longer than its lead, a vehicle would stop and never hear the peer again. */
function staysInRange(
  { agents, radio }: Mission,
  index: number,
  { peer, leadS, releaseS }: PeerGuard,
): boolean {
  if (radio.rangeM === Number.POSITIVE_INFINITY) return true;
  const rangeM: Vector3 = [radio.rangeM, radio.rangeM, radio.rangeM];
  let heardS = agents[peer].startS;
  for (let gammaS = heardS; gammaS < releaseS; gammaS += RANGE_SAMPLE_S) {
    if (pointClearance(agents[index].path.at(gammaS), agents[peer].path.at(gammaS), rangeM) <= 1)
      heardS = gammaS;
    else if (gammaS - heardS >= leadS) return false;
  }
  return true;
}

/** The most that each vehicle can lead each other through chains of leashes (Floyd–Warshall). */
function chainedLeads({ agents, stepS }: Mission, leashes: PeerGuard[][]): number[][] {
  const leadsS = leashes.map((own, index) => {
    const row = agents.map(() => Number.POSITIVE_INFINITY);
    for (const { peer, leadS } of own) {
      row[peer] = Math.max(leadS, firstStopS(agents[index], stepS) - agents[peer].startS);
    }
    return row;
  });
  agents.forEach((via, middle) => {
    leadsS.forEach((row, index) => {
      // A vehicle that has arrived binds nobody, so it cannot be a link for one with further to go.
      if (agents[index].path.durationS > via.path.durationS) return;
      for (let peer = 0; peer < row.length; peer++)
        row[peer] = Math.min(row[peer], row[middle] + leadsS[middle][peer]);
    });
  });
  return leadsS;
}
