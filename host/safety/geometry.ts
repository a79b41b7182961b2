/** How close the planned paths come: in step, and when one vehicle is ahead of another. */
import type { Agent, Mission } from "../mission/mission.ts";
import type { Vector3 } from "../paths/path.ts";
import { everMeet, leastOverConflicts } from "./conflicts.ts";
import { boxClearance, mapAxes, pointClearance, type Span, spanOf } from "./path-bounds.ts";

/** Spans up to this long are sampled rather than split; between samples the paths count as straight. */
const SAMPLED_SPAN_S = 0.5;
const SAMPLE_STEP_S = 0.02;
const SKEW_TOLERANCE = 0.02;

export type Pair = readonly [indexA: number, indexB: number];

export interface Approach {
  readonly gammaS: number;
  readonly distanceM: number;
  /** The distance in units of the separation: under 1 is a collision. */
  readonly clearance: number;
}

export function* pairsOf(agents: readonly Agent[]): Generator<Pair> {
  for (let a = 0; a < agents.length; a++) {
    for (let b = a + 1; b < agents.length; b++) yield [a, b];
  }
}

export function widened(separationM: Vector3, marginM: number): Vector3 {
  return mapAxes((axis) => separationM[axis] + marginM);
}

/** Two paths with one period show all that they do together within one lap. */
function sharedLapS(a: Agent, b: Agent): number {
  const repeats = a.path.periodS === b.path.periodS && a.path.durationS === b.path.durationS;
  return (repeats ? a.path.periodS : undefined) ?? Number.POSITIVE_INFINITY;
}

/** The pair's closest approach in step, if its clearance is under `below`. */
export function approachInStep(a: Agent, b: Agent, radiiM: Vector3, below: number): Approach | undefined {
  const firstS = Math.max(a.startS, b.startS);
  const endS = Math.max(a.path.durationS, b.path.durationS);
  const lastS = Math.min(endS, firstS + sharedLapS(a, b));
  let closest: Approach | undefined;

  const offsetAt = (gammaS: number): Vector3 => {
    const [atA, atB] = [a.path.at(gammaS), b.path.at(gammaS)];
    return mapAxes((axis) => (atA[axis] - atB[axis]) / radiiM[axis]);
  };

  function sample(fromS: number, toS: number): void {
    const steps = Math.max(1, Math.ceil((toS - fromS) / SAMPLE_STEP_S));
    let before = offsetAt(fromS);
    for (let step = 1; step <= steps; step++) {
      const after = offsetAt(fromS + ((toS - fromS) * step) / steps);
      const share = nearestShare(before, after);
      const offset = mapAxes((axis) => before[axis] + share * (after[axis] - before[axis]));
      const clearance = pointClearance(offset, [0, 0, 0], [1, 1, 1]);
      if (clearance < (closest?.clearance ?? below)) {
        const distanceM = Math.hypot(...mapAxes((axis) => offset[axis] * radiiM[axis]));
        closest = { gammaS: fromS + ((toS - fromS) * (step - 1 + share)) / steps, distanceM, clearance };
      }
      before = after;
    }
  }

  function visit(spanA: Span, spanB: Span): void {
    const fromS = Math.max(spanA.fromS, spanB.fromS, firstS);
    const toS = Math.min(spanA.toS, spanB.toS, lastS);
    if (fromS > toS || boxClearance(spanA, spanB, radiiM) >= (closest?.clearance ?? below)) return;
    if (toS - fromS <= SAMPLED_SPAN_S) sample(fromS, toS);
    else if (spanA.lengthS >= spanB.lengthS) for (const half of spanA.split()) visit(half, spanB);
    else for (const half of spanB.split()) visit(spanA, half);
  }

  visit(spanOf(a.path, endS), spanOf(b.path, endS));
  return closest;
}

/** How far along the segment its nearest point to the origin lies, from 0 to 1. */
function nearestShare(from: Vector3, to: Vector3): number {
  let along = 0;
  let lengthSquared = 0;
  for (let axis = 0; axis < 3; axis++) {
    along += from[axis] * (from[axis] - to[axis]);
    lengthSquared += (from[axis] - to[axis]) ** 2;
  }
  return lengthSquared > 0 ? Math.min(1, Math.max(0, along / lengthSquared)) : 0;
}

/** The least lead of `a` over `b` at which they come too close, erring low; undefined if none under `belowS`. */
export function leastUnsafeLeadS(a: Agent, b: Agent, radiiM: Vector3, belowS?: number): number | undefined {
  const lapS = sharedLapS(a, b);
  const lastS = Math.max(a.startS, b.startS) + 2 * lapS;
  const leadS = leastOverConflicts(a.path, b.path, radiiM, {
    weights: [1, -1],
    rangeAS: [a.startS, lastS],
    rangeBS: [b.startS, lastS],
    leastLeadS: 0,
    belowS,
    relativeTolerance: SKEW_TOLERANCE,
  });
  return leadS === undefined ? undefined : Math.max(0, leadS);
}

/** The closest that any two vehicles come when all are in step; undefined for a lone vehicle. */
export function closestApproach({ agents, safety }: Mission): (Approach & { agents: Pair }) | undefined {
  let closest: (Approach & { agents: Pair }) | undefined;
  for (const pair of pairsOf(agents)) {
    const below = closest?.clearance ?? Number.POSITIVE_INFINITY;
    const approach = approachInStep(agents[pair[0]], agents[pair[1]], safety.separationM, below);
    if (approach) closest = { ...approach, agents: pair };
  }
  return closest;
}

/** The least skew at which any pair collides, the leader first; undefined when no paths ever meet. */
export function toleratedSkew({ agents, safety }: Mission): { agents: Pair; skewS: number } | undefined {
  let tightest: { agents: Pair; skewS: number } | undefined;
  for (const [a, b] of pairsOf(agents)) {
    if (!everMeet(agents[a].path, agents[b].path, safety.separationM)) continue;
    for (const pair of [[a, b] as const, [b, a] as const]) {
      const skewS = leastUnsafeLeadS(agents[pair[0]], agents[pair[1]], safety.separationM, tightest?.skewS);
      if (skewS !== undefined) tightest = { agents: pair, skewS };
    }
  }
  return tightest;
}
