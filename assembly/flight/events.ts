// From what the vehicle senses to the events of phases.ts.
import { GROUND_UM, Launch, Phase, Sense } from "../core/abi";
import { flightIo, io } from "../core/memory";
import { config, flightConfig } from "../core/settings";
import { tickUs, timeline } from "../core/timeline";
import { isLeftBehind } from "../guard/progress";
import { isErrorWithin, measurement } from "../path/measurement";
import { standing } from "../radio/standing";
import { awaitsTakeOff, hover } from "./hover";
import { BEFORE_START, Event, isAmong } from "./phases";
import { vehicle } from "./state";

const SETTLE_US = 500_000;
const AWAY = -1;
const TURN_URAD = 6_283_185;
/** 30°. */
const MOST_YAW_ERROR_URAD = 523_599;
// Positive floats order as their bits do, and adding 4 to the exponent multiplies by 16.
const TIMES_16_BITS = 4 << 23;
/** 10⁻⁴ m²: an estimate that is good to a centimetre is never bad for having been better. */
const GOOD_VARIANCE_BITS = 0x38d1b717;

@unmanaged
class Watch {
  /** How long it has been in place. */
  settledUs: i32;
  /** Under motion capture a lost position is far worse than when ready long before it reaches maxVariance. */
  mostVarianceBits: i32;
  /** The path's own setpoint, which a hover hides. */
  pathYawUrad: i32;
  pathHeightUm: i32;
  /** It has flown since its motors last rested. */
  hasLifted: bool;
  /** It holds for a bad estimate or for `maxError`, and not just for having been left behind. */
  hasBeenLost: bool;
}

const watch = changetype<Watch>(memory.data(offsetof<Watch>(), 4));

export function resetEvents(): void {
  watch.settledUs = 0;
  watch.mostVarianceBits = i32.MAX_VALUE;
}

export function notePathBeforeHover(): void {
  watch.pathYawUrad = io.output.yawUrad;
  watch.pathHeightUm = io.output.positionUm[2];
}

export function senses(sense: Sense): bool {
  return (flightIo.senses.flags & sense) !== 0;
}

/** Whether the last tick had both a position and a setpoint, and an estimate that can be trusted. */
export function knowsWhereItIs(): bool {
  if (!measurement.isUsable || vehicle.lacksPiece) return false;
  const limitBits = flightIo.tolerances.maxVarianceM2Bits;
  const bits = flightIo.senses.varianceM2Bits;
  return limitBits === 0 || (bits > 0 && bits <= min(limitBits, watch.mostVarianceBits));
}

/** A vehicle whose estimate is never judged flies on without a position, and is taken to be at its setpoint. */
export function fliesBlind(): bool {
  return flightIo.tolerances.maxVarianceM2Bits === 0 && !vehicle.lacksPiece;
}

export function noteVarianceWhenReady(): void {
  const bits = min(flightIo.senses.varianceM2Bits, i32.MAX_VALUE - TIMES_16_BITS) + TIMES_16_BITS;
  watch.mostVarianceBits = min(watch.mostVarianceBits, max(bits, GOOD_VARIANCE_BITS));
}

/** The firmware is slow to see a take-off, and disarms for a moment on the ground. Neither is a crash. */
export function noteLift(): void {
  if (!vehicle.hasControl || vehicle.isResting) watch.hasLifted = false;
  else if (senses(Sense.IsFlying) && io.output.positionUm[2] > 2 * GROUND_UM) watch.hasLifted = true;
}

/** @param wasInControl The caller has acted on our setpoints, so that another commander's plan is a new one. */
export function hasLostControl(wasInControl: bool): bool {
  if (!vehicle.hasControl) return false;
  return (watch.hasLifted && !vehicle.isResting && !isAloft()) || (wasInControl && senses(Sense.OtherPlan));
}

export function isAloft(): bool {
  return senses(Sense.CanFly) && senses(Sense.IsFlying);
}

export function currentEvents(isLocated: bool): i32 {
  let events: i32 = standing.isPaused ? Event.Pause : Event.Resume;
  if (io.output.gammaUs >= config.endUs) events |= Event.AtEnd;
  if (vehicle.setbackUs > 0) events |= Event.Strayed;
  if (standing.landCause !== 0) events |= landingEvents(isLocated);
  if (isAmong(vehicle.phase, BEFORE_START)) return events | readinessEvents(isLocated);

  // On the ground γ may run on without motors, but it must wait for them to take off.
  if (!senses(Sense.CanFly)) return events | settling(AWAY) | (vehicle.isResting ? 0 : Event.Strayed);
  const tolerances = flightIo.tolerances;
  if (!isLocated) {
    watch.settledUs = 0;
    watch.hasBeenLost = true;
    return tolerances.maxVarianceM2Bits === 0 ? events : events | Event.BadEstimate;
  }
  if (tolerances.maxErrorUm > 0 && hasStrayed()) events |= Event.Strayed;
  if (vehicle.phase !== Phase.Holding || !timeline.isAtRest || events & Event.Strayed)
    return events | settling(AWAY);
  // One that was left behind but follows again may be kept outside the radius by a wind.
  return events | settling(isWithinStartRadius() ? tickUs() : watch.hasBeenLost ? AWAY : tickUs() >> 2);
}

function isWithinStartRadius(): bool {
  return isErrorWithin(flightIo.tolerances.startRadiusUm) || (vehicle.isStarted && awaitsTakeOff());
}

/** A vehicle that is held fast stops its setpoint early, so that once freed it has no long way to cut across. */
function hasStrayed(): bool {
  const tolerances = flightIo.tolerances;
  const isLost = !isErrorWithin(tolerances.maxErrorUm);
  if (isLost || vehicle.phase !== Phase.Holding) watch.hasBeenLost = isLost;
  return isLost || (isLeftBehind() && !isWithinStartRadius());
}

/** @param inPlaceUs How much of the last tick counts, or AWAY. */
function settling(inPlaceUs: i32): i32 {
  watch.settledUs = inPlaceUs === AWAY ? 0 : min(watch.settledUs + inPlaceUs, SETTLE_US);
  return watch.settledUs === SETTLE_US ? Event.Settled : 0;
}

function landingEvents(isLocated: bool): i32 {
  if (vehicle.hasControl) {
    if (!vehicle.isResting) return Event.Land | Event.Steerable;
    return hover.isActive && hover.sinkUmPerS > 0 ? Event.Land : Event.Land | Event.Down;
  }
  if (!isAloft()) return Event.Land | Event.Down;
  // Once another commander has taken a vehicle from us, it is theirs to land.
  const mayTake = isAmong(vehicle.phase, BEFORE_START) && isLocated && !senses(Sense.OtherLanding);
  return mayTake ? Event.Land | Event.Steerable : Event.Land;
}

function readinessEvents(isLocated: bool): i32 {
  let events: i32 = standing.isToldToStart && standing.landCause === 0 ? Event.Start : 0;
  if (flightConfig.launch === Launch.Moving) return events | Event.Settled;
  if (!hover.isActive) notePathBeforeHover();
  const startsOnGround = watch.pathHeightUm <= GROUND_UM && !vehicle.lacksPiece;
  if (!senses(Sense.CanFly) || !(senses(Sense.IsFlying) || startsOnGround)) events |= Event.NotAirborne;
  else if (!isLocated) events |= Event.BadEstimate;
  // A start would erase a landing, which the planner tells from any other command only by its state.
  else if (!isWithinStartRadius() || !facesStart() || senses(Sense.OtherLanding)) events |= Event.Displaced;
  return events | settling((events & ~Event.Start) === 0 ? tickUs() : AWAY);
}

function facesStart(): bool {
  const turnedUrad = abs((watch.pathYawUrad - flightIo.senses.yawUrad) % TURN_URAD);
  return min(turnedUrad, TURN_URAD - turnedUrad) <= MOST_YAW_ERROR_URAD;
}
