// Lengths for decisions that need no finer unit than 1,024 µm, called a millimetre here. Their squares fit
// 32 bits, which spares a small chip its long multiplications.
import { Values } from "./values";

const MM_SHIFT = 10;
/** About 17 m. Anything further counts as this far. */
const MM_BITS = 14;

export function toMm(lengthUm: i32): i32 {
  const sign = lengthUm >> 31;
  if (lengthUm >> (MM_SHIFT + MM_BITS) !== sign) return sign ^ ((1 << MM_BITS) - 1);
  return lengthUm >> MM_SHIFT;
}

export function squareMm2(lengthUm: i32): i32 {
  const lengthMm = toMm(lengthUm);
  return lengthMm * lengthMm;
}

/** Within 9 % of the true length, with no square root. */
export function roughLength(x: i32, y: i32, z: i32): i32 {
  const longest = max(abs(x), max(abs(y), abs(z)));
  return longest + (((abs(x) + abs(y) + abs(z) - longest) * 5) >> 4);
}

export function roughDistanceMm(fromUm: Values<i32>, toUm: Values<i32>): i32 {
  return roughLength(toMm(toUm[0] - fromUm[0]), toMm(toUm[1] - fromUm[1]), toMm(toUm[2] - fromUm[2]));
}

export function copyPoint(to: Values<i32>, from: Values<i32>): void {
  to[0] = from[0];
  to[1] = from[1];
  to[2] = from[2];
}
