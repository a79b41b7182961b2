// Keeps the setpoint within reach of a vehicle that is held fast. γ never goes back, so the setpoint falls
// behind γ instead, along the path, and leads the vehicle up to γ once it is free. From further away the
// vehicle would cut across its path, and under a setpoint far below it the tracker would cut all thrust.
import { MAX_COORDINATE_UM } from "../core/abi";
import { clamp, scale } from "../core/integer";
import { squareMm2 } from "../core/lengths";
import { flightIo, io } from "../core/memory";
import { config, flightConfig } from "../core/settings";
import { RATE_SHIFT, tickUs, timeline } from "../core/timeline";
import { floorLagUs, isLeftBehind } from "../guard/progress";
import { measurement } from "../path/measurement";
import { ownFloor } from "../radio/floors";
import { MOST_DROP_UM } from "./hover";
import { vehicle } from "./state";

/** The setpoint stays within this distance of the vehicle, and within a third of it below. */
const REACH_UM = 3 * MOST_DROP_UM;
/** Mellinger's kp/kd in z: a setpoint that sinks at 3 cm/s takes as much thrust as one that is 1 cm lower. */
const DAMPING_PER_S = 3;
/** With the setpoint's speed counted in, this drop takes over half of the thrust. */
const ALARMING_DROP_UM = 140_000;
const LEAST_DROP_UM = 10_000;
/** Rates along the path count in 2⁻²⁰, and so about in µs a second. */
const RATE_BITS = 20;
const MOST_RATE = 1 << (RATE_BITS - 1);
/** Anything slower is a standstill, which it thus comes to in a finite time. */
const CREEP_RATE = MOST_RATE >> 4;
/** The rate changes by at most this much a second, and is at most this many times the way that is left. */
const BRISKNESS = 4;
const LONGEST_TICK_US = 1 << 16;

@unmanaged
class Tether {
  rate: i32;
  lastHeightUm: i32;
  /** `output.gammaUs` is the setpoint's own for now, so that the caller hands over the right piece. */
  isShown: bool;
}

const tether = changetype<Tether>(memory.data(offsetof<Tether>(), 4));

export function resetTether(): void {
  vehicle.setbackUs = 0;
  tether.lastHeightUm = MAX_COORDINATE_UM;
}

/** Once a step. A vehicle that has stopped on its way down would be on its back before its error made it hold. */
export function reviewDescent(): void {
  const sunkUm = tether.lastHeightUm - measurement.zUm;
  tether.lastHeightUm = measurement.zUm;
  const sinkUmPerS = -io.output.velocityUmPerS[2];
  if (sinkUmPerS <= 0 || vehicle.setbackUs > 0 || flightIo.tolerances.maxErrorUm === 0) return;
  const dropUm = heightOverSetpointUm() - 6000 * flightConfig.noiseMm;
  if (dropUm <= LEAST_DROP_UM || dropUm + sinkUmPerS / DAMPING_PER_S <= ALARMING_DROP_UM) return;
  const setpointSankUm = (sinkUmPerS >> 10) * (config.stepUs >> 10);
  if (sunkUm < setpointSankUm >> 2) takeUp();
}

/** Once γ has moved, in any phase but Flying. The setpoint is written next. */
export function moveTether(isLocated: bool): void {
  tether.isShown = false;
  if (vehicle.setbackUs === 0) {
    if (!isLocated || !isOutOfReach()) return;
    takeUp();
  }
  // A restart forgets the floor, but peers may not have.
  const mostSetbackUs = ownFloor() === 0 ? 0 : floorLagUs(io.output.gammaUs);
  const wanted = clamp(
    isLocated ? rateForReach() : 0,
    -fastestWithin(mostSetbackUs - vehicle.setbackUs),
    fastestWithin(vehicle.setbackUs),
  );
  const elapsedUs = min(tickUs(), LONGEST_TICK_US);
  tether.rate += clamp(wanted - tether.rate, -BRISKNESS * elapsedUs, BRISKNESS * elapsedUs);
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

function fastestWithin(leftUs: i32): i32 {
  return leftUs > 0 ? BRISKNESS * min(leftUs, MOST_RATE) + CREEP_RATE : 0;
}

function takeUp(): void {
  vehicle.setbackUs = 1;
  tether.rate = gammaRate();
}

function gammaRate(): i32 {
  return timeline.rateQ28 >> (RATE_SHIFT - RATE_BITS);
}

/** One that is blown aside, or is still moving, is left to brake with γ. */
function isOutOfReach(): bool {
  return strainMm2() > squareMm2(REACH_UM) && isLeftBehind(REACH_UM >> 2);
}

/** Half the pace with the vehicle at the setpoint, none at the end of the reach, and backwards beyond it. */
function rateForReach(): i32 {
  const reachMm2 = squareMm2(REACH_UM);
  const rate = (reachMm2 - min(strainMm2(), 2 * reachMm2)) * (MOST_RATE / reachMm2);
  return abs(rate) < CREEP_RATE ? 0 : rate;
}

function strainMm2(): i32 {
  return max(measurement.errorMm2, squareMm2(3 * clamp(heightOverSetpointUm(), 0, REACH_UM)));
}

/** Low down it is more likely to stand on a floor that its estimate puts too high. */
function heightOverSetpointUm(): i32 {
  return measurement.zUm > 2 * MOST_DROP_UM ? -flightIo.report.errorUm[2] : 0;
}
