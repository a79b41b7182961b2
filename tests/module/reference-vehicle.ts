// The method in doubles and seconds, for a vehicle on a straight line. Its clock never wraps, and its plans
// reach its peers unrounded.
import { solveExactly } from "./reference-qp.ts";
import { STEP_US } from "./support.ts";

const STEP_S = STEP_US / 1e6;

/** Where a plan has γ, `ageS` after it began. Past its last stage it coasts. */
function planAt({ gammaS, rate, inputs }, ageS) {
  let [reachedS, reachedRate, leftS] = [gammaS, rate, ageS];
  for (const input of inputs) {
    const spanS = Math.min(leftS, STEP_S);
    reachedS += reachedRate * spanS + (input * spanS ** 2) / 2;
    reachedRate += input * spanS;
    leftS -= spanS;
  }
  return reachedS + reachedRate * leftS;
}

export class ReferenceVehicle {
  peers = new Map();
  wantedAlphaS = 0;

  constructor(controller, { startS, phaseUs, bootUs }, speedMps) {
    Object.assign(this, { controller, speedMps, gammaS: startS });
    const beforeUs = STEP_US - phaseUs;
    this.current = {
      beganUs: bootUs - beforeUs,
      gammaS: startS - beforeUs / 1e6,
      rate: 1,
      input: 0,
      alphaS: 0,
    };
  }

  receive(plan, beganUs) {
    this.peers.set(plan.sender, { plan, beganUs });
  }

  /** Gives the new plan, if a step was due. `alongM` is measured from the path's start. */
  tick(nowUs, alongM) {
    const plan = nowUs - this.current.beganUs >= STEP_US ? this.step() : undefined;
    const { gammaS, rate } = this.stateAt((nowUs - this.current.beganUs) / 1e6);
    const { beta, epsilon } = this.controller.correction;
    const velocityMps = this.speedMps * rate;
    this.wantedAlphaS = (beta * (this.speedMps * gammaS - alongM) * velocityMps) / (velocityMps + epsilon);
    this.gammaS = gammaS;
    return plan;
  }

  stateAt(ageS) {
    const { gammaS, rate, input, alphaS } = this.current;
    return {
      gammaS: gammaS + (rate - alphaS / STEP_S + (input * ageS) / 2) * ageS,
      rate: rate + input * ageS,
    };
  }

  step() {
    const { gammaS, rate } = this.stateAt(STEP_S);
    const beganUs = this.current.beganUs + STEP_US;
    const { horizon, planLagSteps, limits } = this.controller;
    const neighbours = [...this.peers.values()].map((peer) =>
      Array.from({ length: horizon }, (_, stage) => {
        const aheadS = (stage + 1 - planLagSteps) * STEP_S;
        return planAt(peer.plan, (beganUs - peer.beganUs) / 1e6 + aheadS) - aheadS - gammaS;
      }),
    );
    const state = { delta: 0, deltaRate: rate - 1, alpha: this.wantedAlphaS, neighbours };
    const { inputs } = solveExactly({ ...this.controller, step: STEP_S, ...state });
    const rates = [rate, rate + inputs[0] * STEP_S];
    const leastS = (Math.max(...rates) - limits.maxRate) * STEP_S;
    const alphaS = Math.min(
      Math.max(this.wantedAlphaS, leastS),
      (Math.min(...rates) - limits.minRate) * STEP_S,
    );
    this.current = { beganUs, gammaS, rate, input: inputs[0], alphaS };
    return { sender: this, beganUs, gammaS: gammaS - alphaS, rate, inputs };
  }
}
