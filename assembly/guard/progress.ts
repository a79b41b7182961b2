// The floor that this vehicle sends: the progress that it has really made, which may be less than γ.
//
// Within the tolerance of its setpoint, that is γ. Otherwise the setpoint becomes a mark, and the floor
// waits until the vehicle has travelled as far as it lagged behind the mark, along the path. So an error
// across the path costs nothing, a steady lag costs its length, and a hover hides no lag from before it.
import { clamp } from "../core/integer";
import { copyPoint, roughDistanceMm, roughLength, toMm } from "../core/lengths";
import { flightIo, io } from "../core/memory";
import { config, flightConfig } from "../core/settings";
import { FAR_US } from "../core/timeline";
import { Values } from "../core/values";
import { isErrorWithin, measurement } from "../path/measurement";
import { ARRIVED_FLOOR, floorAt, floorTicks, ownFloor, raiseOwnFloor, TICK_SHIFT } from "../radio/floors";

/** A shorter chord of the path has no direction to speak of. */
const LEAST_CHORD_MM = 8;
/** A power of two. */
const STILL_UM = 8192;
const POINT_BYTES = 12;

const enum Anchor {
  /** It moves off from rest, and is taken to be at its start. */
  AtStart,
  /** After a restart, or at speed, it may be anywhere behind its setpoint. */
  Unknown,
  Set,
}

@unmanaged
class Trail {
  markFloor: u32;
  /** How far the vehicle must travel to pass the mark; 0 when there is none. */
  shortfallMm: i32;
  /** How far the setpoint and the vehicle had come since the mark was set, when the vehicle last kept pace. */
  pacedWayMm: i16;
  pacedTravelMm: i16;
  anchor: u8;
  isLeftBehind: bool;
}

const trail = changetype<Trail>(memory.data(offsetof<Trail>(), 4));
/** The last point of the path that was passed, the mark, and where the vehicle was when either was set. */
const anchorUm = changetype<Values<i32>>(memory.data(POINT_BYTES, 4));
const markUm = changetype<Values<i32>>(memory.data(POINT_BYTES, 4));
const markedFromUm = changetype<Values<i32>>(memory.data(POINT_BYTES, 4));

export function resetProgress(isAtStart: bool): void {
  trail.shortfallMm = 0;
  trail.anchor = <u8>(isAtStart ? Anchor.AtStart : Anchor.Unknown);
}

/** Call with the last tick's setpoint at `gammaUs` on the path, and its error measured. */
export function reviewProgress(gammaUs: i64): void {
  const setpointUm = io.output.positionUm;
  const floor = gammaUs < config.endUs ? floorAt(gammaUs) : ARRIVED_FLOOR;
  if (isErrorWithin(flightConfig.lagToleranceUm)) {
    pass(floor, setpointUm);
    return;
  }
  if (trail.anchor !== Anchor.Set)
    copyPoint(anchorUm, trail.anchor === Anchor.AtStart ? setpointUm : measurement.positionUm);
  trail.anchor = <u8>Anchor.Set;
  if (trail.shortfallMm > 0) {
    const travelledMm = roughDistanceMm(markedFromUm, measurement.positionUm);
    if (travelledMm < trail.shortfallMm) {
      if (!isErrorWithin(flightIo.tolerances.startRadiusUm >> 1)) reviewPace(travelledMm);
      return;
    }
    pass(trail.markFloor, markUm);
  }

  const x = toMm(setpointUm[0] - anchorUm[0]);
  const y = toMm(setpointUm[1] - anchorUm[1]);
  const z = toMm(setpointUm[2] - anchorUm[2]);
  const chordMm = roughLength(x, y, z);
  const errorUm = flightIo.report.errorUm;
  const lagMm =
    chordMm < LEAST_CHORD_MM
      ? 0
      : (toMm(errorUm[0]) * x + toMm(errorUm[1]) * y + toMm(errorUm[2]) * z) / chordMm;
  const shortfallMm = lagMm - toMm(flightConfig.lagToleranceUm);
  if (shortfallMm > 0) {
    trail.shortfallMm = shortfallMm;
    trail.markFloor = floor;
    trail.pacedWayMm = trail.pacedTravelMm = 0;
    trail.isLeftBehind = false;
    copyPoint(markUm, setpointUm);
  } else if (chordMm < LEAST_CHORD_MM || isStill()) {
    // The anchor stays, or a slow or winding path could creep away from a vehicle that stands still.
    raiseOwnFloor(floor);
    return;
  } else pass(floor, setpointUm);
  copyPoint(markedFromUm, measurement.positionUm);
}

/** How far the floor is behind a γ, and 18 minutes at most. */
export function floorLagUs(gammaUs: i64): i32 {
  return clamp(<i32>(gammaUs >> TICK_SHIFT) - floorTicks(ownFloor()), 0, FAR_US >> TICK_SHIFT) << TICK_SHIFT;
}

function pass(floor: u32, pointUm: Values<i32>): void {
  raiseOwnFloor(floor);
  copyPoint(anchorUm, pointUm);
  trail.anchor = <u8>Anchor.Set;
  trail.shortfallMm = 0;
}

function isStill(): bool {
  const atUm = measurement.positionUm;
  const movedUm =
    abs(atUm[0] - markedFromUm[0]) | abs(atUm[1] - markedFromUm[1]) | abs(atUm[2] - markedFromUm[2]);
  return movedUm < STILL_UM;
}

/** Judges each stretch of the setpoint's way on its own, so that an earlier move of the vehicle hides no later stop. */
function reviewPace(travelledMm: i32): void {
  const wayMm = roughDistanceMm(markUm, io.output.positionUm);
  const newWayMm = abs(wayMm - trail.pacedWayMm);
  if (newWayMm < toMm(flightIo.tolerances.startRadiusUm >> 1)) return;
  trail.isLeftBehind = 8 * abs(travelledMm - trail.pacedTravelMm) < newWayMm;
  if (trail.isLeftBehind) return;
  trail.pacedWayMm = <i16>wayMm;
  trail.pacedTravelMm = <i16>travelledMm;
}

/** Whether its floor waits for it to catch up. */
export function isLagging(): bool {
  return trail.shortfallMm > 0;
}

/** Whether the setpoint has gone on for half of the start's radius, and the vehicle for under an eighth of that. */
export function isLeftBehind(): bool {
  return isLagging() && trail.isLeftBehind;
}
