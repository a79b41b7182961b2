// Anti-windup for the caller's tracker. While a vehicle is held fast, the tracker's integral of the error in
// x and y grows in vain, and would carry it 0.25 m past its setpoint once it is free. A free vehicle gives way
// to that integral, so the caller is told to take back what has not moved the vehicle, until it moves.
import { Integral } from "../core/abi";
import { toMm } from "../core/lengths";
import { io, WINDUP_ADDRESS } from "../core/memory";
import { config, flightConfig } from "../core/settings";
import { measurement } from "../path/measurement";

/** A vehicle that has moved less than this, and the noise in its position, has not moved. */
const STILL_MM = 10;
/** Twice the 8 s of kp/ki: an error that lasts that long moves a free Crazyflie by its own length. */
const IN_VAIN_MS = 16_000;
const HALF_MM_UM = 512;

@unmanaged
class Windup {
  /** Where the vehicle was when the integral was last kept. */
  xUm: i32;
  yUm: i32;
  /** What has been added to the integral since. */
  xMmMs: i32;
  yMmMs: i32;
}

const windup = changetype<Windup>(WINDUP_ADDRESS);

/** No vehicle is that far out, so the first step keeps the integral that it has. */
export function resetWindup(): void {
  windup.xUm = i32.MAX_VALUE >> 1;
}

/** Once a step, with the last tick's setpoint and position. */
export function reviewWindup(): Integral {
  const stillMm = STILL_MM + flightConfig.noiseMm;
  if (max(abs(measurement.xUm - windup.xUm), abs(measurement.yUm - windup.yUm)) > stillMm << 10) {
    windup.xUm = measurement.xUm;
    windup.yUm = measurement.yUm;
    windup.xMmMs = windup.yMmMs = 0;
    return Integral.Keep;
  }
  if (max(abs(windup.xMmMs), abs(windup.yMmMs)) > stillMm * IN_VAIN_MS) return Integral.TakeBack;
  const stepMs = config.stepUs >> 10;
  windup.xMmMs += toMm(io.output.positionUm[0] - measurement.xUm + HALF_MM_UM) * stepMs;
  windup.yMmMs += toMm(io.output.positionUm[1] - measurement.yUm + HALF_MM_UM) * stepMs;
  return Integral.Leave;
}
