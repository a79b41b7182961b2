// A position with its noise averaged out. A floor never falls, so one lucky sample would raise it for good.
import { clamp } from "../core/integer";
import { STEADY_ADDRESS } from "../core/memory";
import { flightConfig } from "../core/settings";
import { Values } from "../core/values";
import { measureError, measurement } from "./measurement";

/** While the steady position stands in for the measured one, this keeps the measured one. */
const otherUm = changetype<Values<i32>>(STEADY_ADDRESS);

/**
 * Once a step, puts a mean over about eight steps in the measurement's place. It trails a vehicle that moves, by
 * three standard deviations at most.
 */
export function steadyMeasurement(): void {
  const mostUm = 3000 * flightConfig.noiseMm;
  for (let axis = 0; axis < 3; axis++) {
    const behindUm = measurement.positionUm[axis] - otherUm[axis];
    otherUm[axis] = measurement.positionUm[axis] - clamp(behindUm - (behindUm >> 3), -mostUm, mostUm);
  }
  exchangeMeasurement();
}

/** After `steadyMeasurement`, puts the measured position back: α must not see a lag that is not there. */
export function exchangeMeasurement(): void {
  for (let axis = 0; axis < 3; axis++) {
    const keptUm = otherUm[axis];
    otherUm[axis] = measurement.positionUm[axis];
    measurement.positionUm[axis] = keptUm;
  }
  measureError();
}
