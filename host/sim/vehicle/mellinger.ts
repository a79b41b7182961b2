/** The Crazyflie firmware's Mellinger controller and its mixer. `docs/simulator.md` has the equations. */
import { INTEGRAL_FADE_MS, Integral } from "../../abi/flight.ts";
import { FULL_COMMAND, type Mellinger, newtonsPerCommand } from "../../mission/vehicle.ts";
import { AttitudeError } from "./attitude.ts";
import { mix, type Plant } from "./plant.ts";
import type { Setpoint } from "./setpoint.ts";

/** The firmware runs it at 500 Hz. */
export const MELLINGER_PERIOD_S = 0.002;
/** What the firmware takes gravity to be. */
const GRAVITY_MPS2 = 9.81;
const MOST_MOMENT = 32_000;
/** Under this, 12.8 mN of 120, the firmware's battery compensation stops a motor. */
const LEAST_COMMAND = 7000;
/** How long a vehicle that starts in the air has hovered, and its integral has taken up its weight. */
const HOVERED_S = 8;

export class MellingerTracker {
  private readonly error = new AttitudeError();
  /** Of the position error along the world's axes, then of the attitude error about the body's. */
  private readonly integrals = new Float64Array(6);
  private readonly keptIntegrals = new Float64Array(2);
  private heededAtS = 0;
  private readonly lastRatesRadPerS = new Float64Array(2);
  private readonly moments = new Float64Array(3);

  constructor(
    private readonly plant: Plant,
    private readonly gains: Mellinger,
    private readonly periodS: number,
  ) {}

  /** A vehicle that is heavier than the controller believes sags, until the integral has made up for it. */
  trimForHover(): void {
    const { mass, massThrust, kp_z, ki_z, i_range_z } = this.gains;
    const { vehicle } = this.plant;
    const neededN = (vehicle.massKg * vehicle.gravityMps2) / (4 * massThrust * newtonsPerCommand(vehicle));
    const madeUpN = (neededN - mass * GRAVITY_MPS2) * (1 - Math.exp((-HOVERED_S * ki_z) / kp_z));
    this.integrals[2] = within(madeUpN / ki_z || 0, i_range_z);
  }

  reset(): void {
    this.integrals.fill(0);
  }

  /** Does what the glue does with the module's advice, an `Integral`. */
  heed(advice: number, timeS: number): void {
    const { integrals, keptIntegrals } = this;
    const fade = 1 + (1000 * (timeS - this.heededAtS)) / INTEGRAL_FADE_MS;
    this.heededAtS = timeS;
    for (let axis = 0; axis < 2; axis++) {
      if (advice === Integral.Keep) keptIntegrals[axis] = integrals[axis];
      else if (advice === Integral.TakeBack) {
        keptIntegrals[axis] /= fade;
        integrals[axis] = keptIntegrals[axis];
      }
    }
  }

  /** Sets the plant's rotor commands for one period. It sees the true state, but for this error in position. */
  track(setpoint: Setpoint, noiseM: Float64Array): void {
    this.findForce(setpoint, noiseM);
    this.error.measure(this.plant.state, setpoint.yawRad);
    this.findMoments(setpoint);
    if (this.error.thrustN <= 0) {
      this.moments.fill(0);
      this.reset();
    }
    this.command();
  }

  private findForce(setpoint: Setpoint, noiseM: Float64Array): void {
    const { gains, integrals } = this;
    const { positionM, velocityMps } = this.plant;
    const { forceN } = this.error;
    for (let axis = 0; axis < 3; axis++) {
      const isLevel = axis < 2;
      const errorM = setpoint.positionM[axis] - positionM[axis] - noiseM[axis];
      const range = isLevel ? gains.i_range_xy : gains.i_range_z;
      integrals[axis] = within(integrals[axis] + errorM * this.periodS, range);
      forceN[axis] =
        gains.mass * setpoint.accelerationMps2[axis] +
        (isLevel ? gains.kp_xy : gains.kp_z) * errorM +
        (isLevel ? gains.kd_xy : gains.kd_z) * (setpoint.velocityMps[axis] - velocityMps[axis]) +
        (isLevel ? gains.ki_xy : gains.ki_z) * integrals[axis];
    }
    forceN[2] += gains.mass * GRAVITY_MPS2;
  }

  private findMoments({ yawRateRadPerS }: Setpoint): void {
    const { gains, integrals, lastRatesRadPerS, periodS } = this;
    for (let axis = 0; axis < 3; axis++) {
      const isTilt = axis < 2;
      // The firmware leaves out the textbook's factor of a half.
      const error = 2 * this.error.sines[axis];
      const rate = this.plant.bodyRatesRadPerS[axis];
      const range = isTilt ? gains.i_range_m_xy : gains.i_range_m_z;
      const integral = within(integrals[3 + axis] - error * periodS, range);
      integrals[3 + axis] = integral;
      let moment: number;
      if (isTilt) {
        const damping = gains.kw_xy * rate + (gains.kd_omega_rp * (rate - lastRatesRadPerS[axis])) / periodS;
        moment = gains.ki_m_xy * integral - gains.kR_xy * error - damping;
        lastRatesRadPerS[axis] = rate;
      } else {
        moment = gains.ki_m_z * integral - gains.kR_z * error + gains.kw_z * (yawRateRadPerS - rate);
      }
      this.moments[axis] = within(moment, MOST_MOMENT);
    }
  }

  /** Where one motor would pass its most, all give up the same, which keeps the attitude at the cost of thrust. */
  private command(): void {
    const { moments } = this;
    const { commandsRadPerS: commands, vehicle } = this.plant;
    const thrust = this.gains.massThrust * this.error.thrustN;
    mix(thrust, moments[0] / 2, moments[1] / 2, moments[2], commands);
    const excess = Math.max(commands[0], commands[1], commands[2], commands[3], FULL_COMMAND) - FULL_COMMAND;
    for (let rotor = 0; rotor < 4; rotor++) {
      const command = commands[rotor] - excess;
      commands[rotor] =
        command < LEAST_COMMAND ? 0 : vehicle.maxRotorSpeedRadPerS * Math.sqrt(command * (1 / FULL_COMMAND));
    }
  }
}

function within(value: number, most: number): number {
  return Math.min(Math.max(value, -most), most);
}
