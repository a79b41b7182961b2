// α = β·(x_γ − x)·ẋ_γ / (‖ẋ_γ‖ + ε), in integers.
import { MAX_RATE } from "../abi";
import { clamp, product, saturate, scale, squareRoot } from "../integer";
import { measurement } from "../measurement";
import { io } from "../memory";
import { config } from "../settings";

/** Velocities are cut to this many bits, so that their squares add up in 32. */
const VELOCITY_BITS = 15;
/** 10⁻⁶ · 2⁴⁰. */
const MICRO_Q40 = 1_099_512;

export function fixedAlphaUs(): i32 {
  const setpoint = io.output.positionUm;
  const velocity = io.output.velocityUmPerS;
  const widest = abs(velocity[0]) | abs(velocity[1]) | abs(velocity[2]);
  const shift = max(0, 32 - VELOCITY_BITS - clz(widest));
  const vx = velocity[0] >> shift;
  const vy = velocity[1] >> shift;
  const vz = velocity[2] >> shift;
  const speed = <i32>squareRoot(<u32>(vx * vx) + <u32>(vy * vy) + <u32>(vz * vz));
  const along =
    product(setpoint[0] - measurement.xUm, vx) +
    product(setpoint[1] - measurement.yUm, vy) +
    product(setpoint[2] - measurement.zUm, vz);
  // Never by zero: either ε is whole, or the velocity was large enough to be cut.
  const lagUm = saturate(along / (speed + (config.epsilonUmPerS >> shift)));
  const betaQ24 = scale(config.betaUsPerM, MICRO_Q40, 16);
  const mostUs = config.stepUs * MAX_RATE;
  return clamp(saturate((product(lagUm, betaQ24) + (1 << 23)) >> 24), -mostUs, mostUs);
}
