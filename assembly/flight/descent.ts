// Sees within a few ticks that a vehicle has stopped on its way down. The tracker takes thrust away both for a
// setpoint that is lower and for one that sinks faster, so the vehicle would be on its back before its error
// made it hold.
import { MAX_COORDINATE_UM } from "../core/abi";
import { io } from "../core/memory";
import { flightConfig } from "../core/settings";
import { tickUs } from "../core/timeline";
import { measurement } from "../path/measurement";
import { steadied } from "../path/noise";

/** It has stopped once it has sunk this much less than half as far as its setpoint, and its noise. */
const STOPPED_UM = 8_000;
const UNSTATED_NOISE_MM = 2;
/** With the setpoint's speed counted in, these drops take a third and a half of the thrust. */
const WATCHED_DROP_UM = 80_000;
const ALARMING_DROP_UM = 120_000;
const HIGHEST_FLOOR_UM = 200_000;

@unmanaged
class Descent {
  /** How far the setpoint is under the vehicle. */
  dropUm: i32;
  /** What that would be if the vehicle had sunk half as fast as its setpoint, since it last sank faster. */
  halfPaceDropUm: i32;
}

const descent = changetype<Descent>(memory.data(offsetof<Descent>(), 4));

/** Whether the setpoint sinks, and takes enough thrust to be watched. */
export function isSinking(): bool {
  if (io.output.velocityUmPerS[2] >= 0) return false;
  return heightOverSetpointUm() + dropForSpeedUm() > WATCHED_DROP_UM;
}

/** Mellinger's kd/kp in z is about 5/16 s, so the setpoint's speed takes as much thrust as this drop would. */
function dropForSpeedUm(): i32 {
  return -5 * (io.output.velocityUmPerS[2] >> 4);
}

export function resetDescent(): void {
  descent.halfPaceDropUm = MAX_COORDINATE_UM;
}

/** Call at every tick while `isSinking`, with the last tick's setpoint and position. */
export function isLosingThrust(): bool {
  if (mayBeOnFloor()) return false;
  const sinkUmPerS = -io.output.velocityUmPerS[2];
  const noiseMm = flightConfig.noiseMm + UNSTATED_NOISE_MM;
  const dropUm = steadied(descent.dropUm, heightOverSetpointUm(), noiseMm);
  descent.dropUm = dropUm;
  descent.halfPaceDropUm = min(descent.halfPaceDropUm + (sinkUmPerS >> 11) * (tickUs() >> 10), dropUm);
  const hasStopped = dropUm - descent.halfPaceDropUm > STOPPED_UM + 1000 * noiseMm;
  return hasStopped && dropUm + dropForSpeedUm() > ALARMING_DROP_UM;
}

/** Low down, one that sinks no further is more likely to stand on a floor that its estimate puts too high. */
export function mayBeOnFloor(): bool {
  return measurement.zUm <= HIGHEST_FLOOR_UM;
}

export function heightOverSetpointUm(): i32 {
  return measurement.zUm - io.output.positionUm[2];
}
