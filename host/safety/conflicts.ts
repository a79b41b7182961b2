/** A conflict is a pair of virtual times (γa, γb) at which two paths are too close. This finds the extreme ones. */
import type { Range } from "../mission/mission.ts";
import type { Path, Vector3 } from "../paths/path.ts";
import { boxClearance, pointClearance, type Span, spanOf } from "./path-bounds.ts";

/** Spans this short whose boxes are too close count as a conflict. */
const RESOLUTION_S = 0.004;
const TOLERANCE_S = 0.01;

export interface ConflictSearch {
  /** What to minimise: weights[0]·γa + weights[1]·γb. */
  readonly weights: readonly [number, number];
  readonly rangeAS?: Range;
  readonly rangeBS?: Range;
  /** Only conflicts with γa − γb at least this count. */
  readonly leastLeadS?: number;
  /** Values from this up are of no interest. */
  readonly belowS?: number;
  /** The answer may be low by this share of itself, on top of 10 ms. A looser answer comes sooner. */
  readonly relativeTolerance?: number;
}

const ANY_TIME: Range = [0, Number.POSITIVE_INFINITY];

/** The least value over all conflicts, erring low, or undefined when there is none below `belowS`. */
export function leastOverConflicts(
  a: Path,
  b: Path,
  radiiM: Vector3,
  search: ConflictSearch,
): number | undefined {
  const { weights, rangeAS = ANY_TIME, rangeBS = ANY_TIME, relativeTolerance = 0 } = search;
  const { leastLeadS = Number.NEGATIVE_INFINITY, belowS = Number.POSITIVE_INFINITY } = search;
  let cutoffS = belowS;

  const valueAt = (gammaA: number, gammaB: number): number => weights[0] * gammaA + weights[1] * gammaB;
  const lowerBound = (spanA: Span, spanB: Span): number =>
    valueAt(weights[0] > 0 ? spanA.fromS : spanA.toS, weights[1] > 0 ? spanB.fromS : spanB.toS);
  const overlaps = (span: Span, [fromS, toS]: Range): boolean => span.toS >= fromS && span.fromS <= toS;
  const holds = ([fromS, toS]: Range, gammaS: number): boolean => gammaS >= fromS && gammaS <= toS;
  const found = (valueS: number): void => {
    cutoffS = Math.min(cutoffS, valueS - TOLERANCE_S - relativeTolerance * Math.abs(valueS));
  };

  function visit(spanA: Span, spanB: Span): void {
    if (!overlaps(spanA, rangeAS) || !overlaps(spanB, rangeBS) || spanA.toS - spanB.fromS < leastLeadS)
      return;
    if (lowerBound(spanA, spanB) >= cutoffS || boxClearance(spanA, spanB, radiiM) >= 1) return;
    const gammaA = (spanA.fromS + spanA.toS) / 2;
    const gammaB = (spanB.fromS + spanB.toS) / 2;
    const counts = holds(rangeAS, gammaA) && holds(rangeBS, gammaB) && gammaA - gammaB >= leastLeadS;
    if (
      counts &&
      valueAt(gammaA, gammaB) < belowS &&
      pointClearance(spanA.middle, spanB.middle, radiiM) < 1
    ) {
      found(valueAt(gammaA, gammaB));
    }
    // The more promising half goes first, since what it finds cuts the other short. A γ with no weight
    // follows the other's, as paths mostly meet late with late.
    if (Math.max(spanA.lengthS, spanB.lengthS) <= RESOLUTION_S) {
      found(lowerBound(spanA, spanB));
    } else if (spanA.lengthS >= spanB.lengthS) {
      const first = (weights[0] || weights[1]) < 0 ? 1 : 0;
      visit(spanA.split()[first], spanB);
      visit(spanA.split()[1 - first], spanB);
    } else {
      const first = (weights[1] || weights[0]) < 0 ? 1 : 0;
      visit(spanA, spanB.split()[first]);
      visit(spanA, spanB.split()[1 - first]);
    }
  }

  visit(spanOf(a), spanOf(b));
  return cutoffS < belowS ? cutoffS : undefined;
}

export function hasConflict(
  a: Path,
  b: Path,
  radiiM: Vector3,
  where: Omit<ConflictSearch, "weights">,
): boolean {
  return leastOverConflicts(a, b, radiiM, { ...where, weights: [0, 0] }) !== undefined;
}

/** Whether the paths come too close anywhere, at any two times. One lap stands for a path that repeats. */
export function everMeet(a: Path, b: Path, radiiM: Vector3): boolean {
  const lapOf = (path: Path): Range => [0, path.periodS ?? path.durationS];
  return hasConflict(a, b, radiiM, { rangeAS: lapOf(a), rangeBS: lapOf(b) });
}
