// Setpoints off the path: a hover between two flights, and the way straight down. And when to stop the motors.
import { GROUND_UM, Launch, Sense } from "../core/abi";
import { clamp, product } from "../core/integer";
import { copyPoint } from "../core/lengths";
import { flightIo, io } from "../core/memory";
import { flightConfig } from "../core/settings";
import { tickUs } from "../core/timeline";
import { Values } from "../core/values";
import { measurement } from "../path/measurement";
import { holdSetpoint } from "../path/setpoint";
import { vehicle } from "./state";

/** Time for an order to land to reach every peer, and for those to stop, before anyone leaves its path. */
const WAIT_BEFORE_SINKING_US = 1_000_000;
const MOST_SINK_UM_PER_S = 400_000;
/** At twice this, the firmware's Mellinger controller would cut all thrust. */
const MOST_LAG_UM = 100_000;
const TOUCHDOWN_UM_PER_S = 50_000;
/** A setpoint on the ground that is slower than these is taken to stand there. */
const STANDING_UM_PER_S = 50_000;
const RISING_UM_PER_S = 10_000;
/** An estimate may put the ground a little high. Under this height, the motors stop after that long anyway. */
const NEAR_GROUND_UM = 300_000;
const LINGER_US = 1_500_000;
/** 10⁻⁶ · 2³². */
const MICRO_Q32 = 4295;

@unmanaged
class Hover {
  xUm: i32;
  yUm: i32;
  zUm: i32;
  yawUrad: i32;
  sinkUmPerS: i32;
  waitedUs: i32;
  lingeredUs: i32;
  isActive: bool;

  @inline get positionUm(): Values<i32> {
    return changetype<Values<i32>>(this);
  }
}

export const hover = changetype<Hover>(memory.data(offsetof<Hover>(), 4));

/** Does nothing to a vehicle that hovers already. */
export function hoverAt(positionUm: Values<i32>, yawUrad: i32): void {
  if (hover.isActive) return;
  copyPoint(hover.positionUm, positionUm);
  hover.yawUrad = yawUrad;
  hover.sinkUmPerS = hover.waitedUs = 0;
  hover.isActive = true;
}

/** It gathers speed at 0.5 m/s², loses it at 2 m/s², and slows as the ground nears. */
export function sink(isLocated: bool): void {
  const elapsedUs = tickUs();
  if (hover.waitedUs < WAIT_BEFORE_SINKING_US) {
    hover.waitedUs += elapsedUs;
    return;
  }
  const nearGroundUmPerS = 2 * min(hover.zUm, MOST_SINK_UM_PER_S) + TOUCHDOWN_UM_PER_S;
  // A vehicle that is held up would otherwise dive for its setpoint once it is freed.
  const wantedUmPerS = hover.sinkUmPerS + (isHeldUp(isLocated) ? -2 * elapsedUs : elapsedUs >> 1);
  hover.sinkUmPerS = hover.zUm > 0 ? clamp(wantedUmPerS, 0, min(nearGroundUmPerS, MOST_SINK_UM_PER_S)) : 0;
  hover.zUm -= min(<i32>(product(hover.sinkUmPerS * MICRO_Q32, elapsedUs) >> 32), max(hover.zUm, 0));
}

export function isHeldUp(isLocated: bool): bool {
  return hover.isActive && isLocated && measurement.zUm - hover.zUm >= MOST_LAG_UM;
}

/** Takes the place of the path's setpoint. */
export function writeHover(): void {
  holdSetpoint();
  copyPoint(io.output.positionUm, hover.positionUm);
  io.output.yawUrad = hover.yawUrad;
  io.output.velocityUmPerS[2] = -hover.sinkUmPerS;
}

/** A vehicle on the ground can come no closer to its setpoint before its path takes off again. */
export function awaitsTakeOff(): bool {
  const isLow = measurement.zUm <= GROUND_UM && io.output.positionUm[2] <= 2 * GROUND_UM;
  return vehicle.isResting || (isLow && flightConfig.launch === Launch.Rest);
}

/** Whether the setpoint stands on the ground, and the vehicle has come down to it. */
export function hasSettledOnGround(): bool {
  const velocity = io.output.velocityUmPerS;
  const isStanding =
    max(abs(velocity[0]), abs(velocity[1])) <= STANDING_UM_PER_S && velocity[2] <= RISING_UM_PER_S;
  if (io.output.positionUm[2] > GROUND_UM || !isStanding) {
    hover.lingeredUs = 0;
    return false;
  }
  const heightUm = measurement.isUsable ? measurement.zUm : NEAR_GROUND_UM;
  const isDown = heightUm <= GROUND_UM / 2 || (flightIo.senses.flags & Sense.IsFlying) === 0;
  if (isDown) hover.lingeredUs = LINGER_US;
  else if (heightUm <= NEAR_GROUND_UM && vehicle.setbackUs === 0)
    hover.lingeredUs = min(hover.lingeredUs + tickUs(), LINGER_US);
  return hover.lingeredUs === LINGER_US;
}
