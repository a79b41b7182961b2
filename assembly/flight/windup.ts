// Anti-windup for the caller's tracker. While a vehicle is held fast, the tracker's integral of the error in
// x and y grows in vain, and would carry it 0.25 m past its setpoint once it is free. A free vehicle gives way
// to that integral, so the caller is told to take back what has not moved the vehicle.
import { Integral } from "../core/abi";
import { toMm } from "../core/lengths";
import { io, WINDUP_ADDRESS } from "../core/memory";
import { flightConfig } from "../core/settings";
import { measurement } from "../path/measurement";

/** A vehicle that has moved less than this, and the noise in its position, has not moved. */
const STILL_MM = 10;
/** Twice the 8 s of kp/ki: an error that lasts that long moves a free Crazyflie by its own length. */
const IN_VAIN_MS = 16_000;
/** A free vehicle gives way this much later. */
const RESPONSE_MS = 512;
/** The integral gets another try this often, in case the vehicle is free after all, and in a wind. */
const RETRY_MS = 8192;
const HALF_MM_UM = 512;

@unmanaged
class Trial {
  /** Where the vehicle was when it began. */
  xUm: i32;
  yUm: i32;
  /** What the integral has gained, less what the vehicle has had no time to answer. */
  xMmMs: i32;
  yMmMs: i32;
}

const trial = changetype<Trial>(WINDUP_ADDRESS);
const trialMs = memory.data(sizeof<i32>(), 4);

/** No vehicle is that far out, so the integral that it has is kept. */
export function resetWindup(): void {
  trial.xUm = i32.MAX_VALUE >> 1;
}

/** Call with the last tick's setpoint and position. */
export function reviewWindup(elapsedUs: i32): Integral {
  const stillMm = STILL_MM + flightConfig.noiseMm;
  let advice = Integral.Keep;
  if (max(abs(measurement.xUm - trial.xUm), abs(measurement.yUm - trial.yUm)) <= stillMm << 10) {
    const elapsedMs = (elapsedUs + 512) >> 10;
    const lastedMs = min(load<i32>(trialMs) + elapsedMs, RETRY_MS);
    store<i32>(trialMs, lastedMs);
    if (max(abs(trial.xMmMs), abs(trial.yMmMs)) <= stillMm * IN_VAIN_MS) {
      // It may come to rest up to `stillMm` further from its setpoint, and need not win that back.
      if (lastedMs > RESPONSE_MS && lastedMs - elapsedMs <= RESPONSE_MS) notePlace();
      if (lastedMs > RESPONSE_MS) integrate(elapsedMs);
      return Integral.Leave;
    }
    advice = Integral.TakeBack;
    if (lastedMs < RETRY_MS) return advice;
  }
  notePlace();
  trial.xMmMs = trial.yMmMs = 0;
  store<i32>(trialMs, 0);
  return advice;
}

function notePlace(): void {
  trial.xUm = measurement.xUm;
  trial.yUm = measurement.yUm;
}

function integrate(elapsedMs: i32): void {
  trial.xMmMs += toMm(io.output.positionUm[0] - measurement.xUm + HALF_MM_UM) * elapsedMs;
  trial.yMmMs += toMm(io.output.positionUm[1] - measurement.yUm + HALF_MM_UM) * elapsedMs;
}
