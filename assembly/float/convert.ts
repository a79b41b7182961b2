// From floats to integers. WebAssembly's own conversion traps on NaN and on overflow.

/** Cuts the fraction off, and the value to ±`most`. NaN gives −`most`, which as an input is braking. */
export function truncate(value: f32, most: i32): i32 {
  const limit = <f32>most;
  return value >= limit ? most : value > -limit ? <i32>value : -most;
}

/** 1.5 · 2²³: adding it leaves a float's rounded value in the low bits of its mantissa. */
const ROUNDER: f32 = 12_582_912;

/** The nearest integer, for values within ±2²². */
export function nearestInteger(value: f32): i32 {
  return reinterpret<i32>(value + ROUNDER) - reinterpret<i32>(ROUNDER);
}
