/** Counts the ticks in which a module breaks its limits on virtual time. */
import { Phase } from "../../abi/flight.ts";
import { pathPeaks } from "../../mission/limits.ts";
import type { Agent, Mission } from "../../mission/mission.ts";
import { rounded } from "../results/recording.ts";
import type { Telemetry } from "./telemetry.ts";

/** The module holds limits, rates and ticks in millionths; this covers their rounding and no more. */
const ROUNDING = 1e-6;
const RATE_CHANGE_ROUNDING = 1e-5;
/** Beyond twice the least time, for moving off from rest or stopping at the path's end under `minRate`. */
const RAMP_SLACK_S = 0.5;

export class LimitWatch {
  violations = 0;
  private gammaS = 0;
  private rate = 0;
  private lastTickS = 0;
  /** It has rebooted and not yet moved off, which it must do from no lower a γ. */
  private isResuming = false;
  private hasStopped = false;
  /** When it last had a reason to be slower than `minRate`. */
  private excusedAtS = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly agent: Agent,
    private readonly mission: Mission,
  ) {
    this.gammaS = rounded(agent.startS);
    this.rate = agent.startRate;
  }

  observe(state: Telemetry, timeS: number): void {
    const { gammaS, rate, status } = state;
    this.hasStopped = status !== Phase.Flying;
    if (this.hasStopped) this.excusedAtS = timeS;
    // γ̇ may drop at once where a path ends under a minRate, and where the vehicle is taken from the module.
    const isAtEnd = status === Phase.Arrived || gammaS >= this.agent.path.durationS - ROUNDING;
    const isSteering = !isAtEnd && status !== Phase.Aborted && status >= Phase.Flying;
    if (gammaS < this.gammaS && status >= Phase.Flying) this.violations++;
    else if (isSteering && (this.isAbrupt(state, timeS) || this.isSlow(state, timeS))) this.violations++;
    this.lastTickS = timeS;
    this.isResuming &&= status < Phase.Flying && status !== Phase.Disarmed;
    if (!this.isResuming) this.gammaS = gammaS;
    this.rate = rate;
  }

  /**
   * It resumes at whatever rate its limits demand, which is no acceleration of its own making.
   * @param floorLagS One that had stopped resumes from its setpoint, which may be as far back as its floor.
   */
  noteDown(timeS: number, floorLagS: number): void {
    if (!this.isResuming && this.hasStopped)
      this.gammaS -= floorLagS + this.agent.controller.limits.maxRate * this.mission.stepS;
    this.lastTickS = Number.NEGATIVE_INFINITY;
    this.isResuming = true;
    this.excusedAtS = timeS;
  }

  /** The change of rate is checked as well as the reported acceleration, so that a module cannot hide a jump. */
  private isAbrupt({ rate, accel }: Telemetry, timeS: number): boolean {
    const { maxRate, maxAccel } = this.agent.controller.limits;
    const elapsedS = (timeS - this.lastTickS) * (1 + this.agent.clockSkew) + ROUNDING;
    return (
      rate < -ROUNDING ||
      rate > maxRate + ROUNDING ||
      Math.abs(accel) > maxAccel + ROUNDING ||
      Math.abs(rate - this.rate) > maxAccel * elapsedS + RATE_CHANGE_ROUNDING
    );
  }

  private isSlow({ gammaS, rate }: Telemetry, timeS: number): boolean {
    const { minRate, maxAccel } = this.agent.controller.limits;
    if (rate >= minRate - ROUNDING) return false;
    const brakingPerS = Math.min(
      maxAccel,
      this.mission.vehicle.maxAccelMps2 / pathPeaks(this.agent.path).speedMps,
    );
    const rampS = (2 * minRate) / brakingPerS + RAMP_SLACK_S;
    // The step in which its excuse ended may still brake.
    const sinceStepS = timeS - this.excusedAtS - 2 * this.mission.stepS;
    const isMovingOff = sinceStepS < 0 || (sinceStepS < rampS && rate >= this.rate);
    return !isMovingOff && this.agent.path.durationS - gammaS > minRate * rampS;
  }
}
