/** The swarm's linear closed loop, taken apart along the eigenvectors of D⁻¹L. `docs/preflight.md` has the maths. */
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import type { Mission } from "../mission/mission.ts";
import { type Graph, linkCount, spectrumOf } from "./graph.ts";
import { LinearStep, type LinearTuning, type Plan } from "./linear-step.ts";

/** One or more eigenvectors that the controller cannot tell apart. */
export interface GraphMode {
  /** Of D⁻¹L. At 0 all vehicles move as one. */
  readonly eigenvalue: number;
  readonly multiplicity: number;
  /** The number of neighbours whose gains this mode feels. It matters only where the cost is not normalised. */
  readonly degree: number;
  /** The part of each agent's start that lies in this mode. */
  readonly startsS: readonly number[];
}

/** Rounding leaves a spectral radius of exactly 1 this far to either side. */
const MARGINAL = 1e-9;
const SAME_EIGENVALUE = 1e-9;
const LATENCY_TRIAL_STEPS = 4000;

/** In 1/s: the mode goes as e^(−rate·t). Negative for one that grows. */
export function decayRate(spectralRadius: number, stepS: number): number {
  if (Math.abs(spectralRadius - 1) <= MARGINAL) return 0;
  return -Math.log(Math.max(spectralRadius, Number.EPSILON)) / stepS;
}

export function isRegular(graph: Graph): boolean {
  return graph.every((peers) => peers.length === graph[0].length);
}

export function graphModes({ agents }: Mission, graph: Graph): GraphMode[] {
  const spectrum = spectrumOf(graph, { normalized: true });
  const meanDegree = (2 * linkCount(graph)) / graph.length;
  // Where gains differ with the degree, a mode feels the ratio of L's eigenvalue to that of D⁻¹L. That is
  // exact for weak gains, and always lies between the least degree and the greatest.
  const gainsDiffer = !agents[0].controller.normalize && !isRegular(graph);
  const ofL = gainsDiffer ? spectrumOf(graph, { normalized: false }).eigenvalues : undefined;
  const allStartsS = agents.map(({ startS }) => startS);
  const modes: GraphMode[] = [];
  for (const [index, eigenvalue] of spectrum.eigenvalues.entries()) {
    const degree = ofL && eigenvalue > 0 ? ofL[index] / eigenvalue : meanDegree;
    const startsS = spectrum.partAlong(index, allStartsS);
    const last = modes.at(-1);
    if (last && eigenvalue - last.eigenvalue + Math.abs(degree - last.degree) < SAME_EIGENVALUE) {
      const together = startsS.map((startS, place) => startS + last.startsS[place]);
      modes[modes.length - 1] = { ...last, multiplicity: last.multiplicity + 1, startsS: together };
    } else modes.push({ eigenvalue, multiplicity: 1, degree, startsS });
  }
  return modes;
}

/** In a mode, the mean of a vehicle's neighbours is its own plan times 1 − λ. */
function stepInMode(step: LinearStep, mode: GraphMode, own: Plan, heard: Plan, lateSteps: number): Plan {
  const targets = step.read(heard, lateSteps).map((target) => (1 - mode.eigenvalue) * target);
  return step.next(own, targets);
}

/**
 * By how much one step shrinks the mode. At λ = 0 a common offset stays for ever and does no harm, so it is
 * left out, and the figure says how fast the common rate returns to 1.
 */
export function spectralRadius(tuning: LinearTuning, stepS: number, mode: GraphMode): number {
  const step = new LinearStep(tuning, stepS, mode.degree);
  const units = Matrix.eye(tuning.horizon + 1).to2DArray();
  const loop = new Matrix(units.map((plan) => stepInMode(step, mode, plan, plan, 0)));
  if (mode.eigenvalue === 0) loop.removeRow(0).removeColumn(0);
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(loop);
  return Math.max(...realEigenvalues.map((real, index) => Math.hypot(real, imaginaryEigenvalues[index])));
}

/** Whether a kick to the mode grows when plans are `lateSteps` old. That loop is too large for eigenvalues. */
export function growsWhenLate(
  tuning: LinearTuning,
  stepS: number,
  mode: GraphMode,
  lateSteps: number,
): boolean {
  const step = new LinearStep(tuning, stepS, mode.degree);
  const plans = [step.coasting(0, 1)];
  const half = LATENCY_TRIAL_STEPS / 2 + 4 * lateSteps;
  for (let now = 0; now < 2 * half; now++) {
    plans.push(stepInMode(step, mode, plans[now], plans[Math.max(now - lateSteps, 0)], lateSteps));
  }
  const peakRate = (span: Plan[]): number =>
    span.reduce((peak, plan) => Math.max(peak, Math.abs(plan[1])), 0);
  const late = peakRate(plans.slice(half));
  return !Number.isFinite(late) || late > 2 * peakRate(plans.slice(0, half));
}
