// Keeps the setpoint within reach of a vehicle that is held fast. γ never goes back, so the setpoint falls
// behind γ instead, along the path, and leads the vehicle up to γ once it is free. From further away the
// vehicle would cut across its path, and under a setpoint far below it the tracker would cut all thrust.
import { clamp, scale } from "../core/integer";
import { squareMm2 } from "../core/lengths";
import { io } from "../core/memory";
import { RATE_SHIFT, tickUs, timeline } from "../core/timeline";
import { floorLagUs, isLeftBehind } from "../guard/progress";
import { measurement } from "../path/measurement";
import { ownFloor } from "../radio/floors";
import { heightOverSetpointUm, mayBeOnFloor } from "./descent";
import { awaitsTakeOff } from "./hover";
import { vehicle } from "./state";

/** The setpoint stays within this distance of the vehicle, and within a third of it below. */
const REACH_UM = 200_000;
/** The most that the error of a vehicle counts for while it follows. */
const FOLLOWING_UM = 180_000;
/** Rates along the path count in 2⁻²⁰, and so about in µs a second. */
const RATE_BITS = 20;
const MOST_RATE = 1 << (RATE_BITS - 1);
/** Anything slower is a standstill, which it thus comes to in a finite time. */
const CREEP_RATE = MOST_RATE >> 4;
/** The rate changes by at most this much a second, and is at most this many times the way that is left. */
const BRISKNESS = 4;
const URGENT_BRISKNESS = 16;
const LONGEST_TICK_US = 1 << 16;

@unmanaged
class Tether {
  rate: i32;
  /** `output.gammaUs` is the setpoint's own for now, so that the caller hands over the right piece. */
  isShown: bool;
}

const tether = changetype<Tether>(memory.data(offsetof<Tether>(), 4));

/**
 * Once γ has moved, in any phase but Flying. The setpoint is written next.
 * @param mayMove It knows where it is, and is neither landing nor aborted.
 * @param isUrgent The vehicle is losing its thrust.
 */
export function moveTether(mayMove: bool, isUrgent: bool): void {
  tether.isShown = false;
  if (vehicle.setbackUs === 0) {
    // One that is blown aside, or is still moving, is left to brake with γ.
    if (!isUrgent && !(mayMove && isLeftBehind() && rateForReach() < 0)) return;
    vehicle.setbackUs = 1;
    tether.rate = gammaRate();
  }
  const mostSetbackUs = floorLagUs(io.output.gammaUs);
  const wanted = clamp(
    mayMove ? min(rateForReach(), isUrgent ? 0 : MOST_RATE) : 0,
    // A restart forgets the floor, but peers may not have.
    ownFloor() === 0 ? 0 : -fastestWithin(mostSetbackUs - vehicle.setbackUs),
    fastestWithin(vehicle.setbackUs),
  );
  const elapsedUs = min(tickUs(), LONGEST_TICK_US);
  const mostChange = (isUrgent ? URGENT_BRISKNESS : BRISKNESS) * elapsedUs;
  tether.rate += clamp(wanted - tether.rate, -mostChange, mostChange);
  const lostUs = scale(gammaRate() - tether.rate, elapsedUs, RATE_BITS);
  vehicle.setbackUs = clamp(vehicle.setbackUs + lostUs, 0, mostSetbackUs);
  if (vehicle.setbackUs === 0) return;
  io.output.gammaUs -= vehicle.setbackUs;
  timeline.rateQ28 = tether.rate << (RATE_SHIFT - RATE_BITS);
  timeline.fullAccel = 0;
  tether.isShown = true;
}

/** Once the setpoint has been written. */
export function restoreGamma(): void {
  if (tether.isShown) io.output.gammaUs += vehicle.setbackUs;
  tether.isShown = false;
}

export function isTetherAtRest(): bool {
  return vehicle.setbackUs === 0 || tether.rate === 0;
}

function fastestWithin(leftUs: i32): i32 {
  return leftUs > 0 ? BRISKNESS * min(leftUs, MOST_RATE) + CREEP_RATE : 0;
}

function gammaRate(): i32 {
  return timeline.rateQ28 >> (RATE_SHIFT - RATE_BITS);
}

/** Half the pace with the vehicle at the setpoint, none at the end of the reach, and backwards beyond it. */
function rateForReach(): i32 {
  if (awaitsTakeOff()) return MOST_RATE;
  const reachMm2 = squareMm2(REACH_UM);
  const rate = (reachMm2 - min(strainMm2(), 2 * reachMm2)) * (MOST_RATE / reachMm2);
  return abs(rate) < CREEP_RATE ? 0 : rate;
}

/** One that follows, though a wind keeps it out of reach, is led on slowly. */
function strainMm2(): i32 {
  const errorMm2 = isLeftBehind() ? measurement.errorMm2 : min(measurement.errorMm2, squareMm2(FOLLOWING_UM));
  return mayBeOnFloor() ? errorMm2 : max(errorMm2, squareMm2(3 * clamp(heightOverSetpointUm(), 0, REACH_UM)));
}
