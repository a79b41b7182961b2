/** The module's step with its limits taken away. That is a linear map, which eigenvalues can describe. */
import { Matrix, solve } from "ml-matrix";
import type { Controller } from "../mission/controller.ts";

/**
 * What a step leaves behind, one step later: δ, δ̇ and the K − 1 inputs of the plan that are still to come.
 * It is both a vehicle's state and all that its neighbours know of it.
 */
export type Plan = readonly number[];

export type LinearTuning = Pick<Controller, "weights" | "normalize" | "planLagSteps" | "horizon">;

/** Most modes and most vehicles have the same gains as the one before. */
let latest: { key?: string; gains: number[][] } = { gains: [] };

export class LinearStep {
  /** Row τ gives u_τ from [δ, δ̇, r̄₁ … r̄_K]. */
  private readonly gains: number[][];

  constructor(
    private readonly tuning: LinearTuning,
    private readonly stepS: number,
    neighbours: number,
  ) {
    const syncScale = tuning.normalize ? Math.min(neighbours, 1) : neighbours;
    const key = JSON.stringify([tuning.weights, tuning.horizon, stepS, syncScale]);
    if (key !== latest.key) latest = { key, gains: optimalGains(tuning, stepS, syncScale) };
    this.gains = latest.gains;
  }

  /** A vehicle that has planned nothing yet. */
  coasting(deltaS: number, deltaRate: number): Plan {
    return [deltaS, deltaRate, ...new Array(this.tuning.horizon - 1).fill(0)];
  }

  /** r₁ … r_K as a neighbour reads them from `plan`, which goes on at its last rate once it has run out. */
  read(plan: Plan, lateSteps = 0): number[] {
    const h = this.stepS;
    const first = 1 + lateSteps - this.tuning.planLagSteps;
    let [deltaS, deltaRate] = plan;
    const targets: number[] = [];
    for (let stage = 0; targets.length < this.tuning.horizon; stage++) {
      if (stage >= first) targets.push(deltaS);
      const input = stage + 2 < plan.length ? plan[stage + 2] : 0;
      deltaS += h * deltaRate + (h * h * input) / 2;
      deltaRate += h * input;
    }
    return targets;
  }

  /** One step towards `targets`, the mean of what was read from the neighbours. */
  next([deltaS, deltaRate]: Plan, targets: readonly number[]): Plan {
    const h = this.stepS;
    const known = [deltaS, deltaRate, ...targets];
    const [input, ...later] = this.gains.map((row) =>
      row.reduce((sum, gain, at) => sum + gain * known[at], 0),
    );
    return [deltaS + h * deltaRate + (h * h * input) / 2, deltaRate + h * input, ...later];
  }
}

/** The cost is a sum of squares, |A·u − B·[δ, δ̇, r̄]|², so its minimiser is a least-squares solution. */
function optimalGains({ weights, horizon }: LinearTuning, h: number, syncScale: number): number[][] {
  const onInputs = Matrix.zeros(3 * horizon, horizon);
  const onKnown = Matrix.zeros(3 * horizon, 2 + horizon);
  for (let stage = 1; stage <= horizon; stage++) {
    const sync = Math.sqrt(syncScale * (stage < horizon ? weights.sync : weights.terminalSync));
    const pace = Math.sqrt(stage < horizon ? weights.pace : weights.terminalPace);
    const [syncRow, paceRow, effortRow] = [3 * stage - 3, 3 * stage - 2, 3 * stage - 1];
    for (let input = 0; input < stage; input++) {
      onInputs.set(syncRow, input, sync * h * h * (stage - input - 0.5));
      onInputs.set(paceRow, input, pace * h);
    }
    onInputs.set(effortRow, stage - 1, Math.sqrt(weights.effort));
    onKnown.set(syncRow, 0, -sync);
    onKnown.set(syncRow, 1, -sync * stage * h);
    onKnown.set(syncRow, 1 + stage, sync);
    onKnown.set(paceRow, 1, -pace);
  }
  return solve(onInputs, onKnown).to2DArray();
}
