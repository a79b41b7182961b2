// A position with its noise averaged out. A floor never falls, so one lucky sample would raise it for good.
import { clamp } from "../core/integer";
import { STEADY_ADDRESS } from "../core/memory";
import { flightConfig } from "../core/settings";
import { Values } from "../core/values";
import { measureError, measurement } from "./measurement";

/** While the steady position stands in for the measured one, this keeps the measured one. */
const otherUm = changetype<Values<i32>>(STEADY_ADDRESS);

/** A mean over about eight samples. It trails one that moves, by three times `noiseMm` at most. */
export function steadied(meanUm: i32, sampleUm: i32, noiseMm: i32): i32 {
  const mostUm = 3000 * noiseMm;
  const behindUm = sampleUm - meanUm;
  return sampleUm - clamp(behindUm - (behindUm >> 3), -mostUm, mostUm);
}

/** Once a step, puts the steadied position in the measurement's place. */
export function steadyMeasurement(): void {
  for (let axis = 0; axis < 3; axis++)
    otherUm[axis] = steadied(otherUm[axis], measurement.positionUm[axis], flightConfig.noiseMm);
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
