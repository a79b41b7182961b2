// The one piece of the path that the module holds, and the full-state setpoint on it.
//
// Both builds evaluate it in integers: a piece is centred, with s from −1 to 1, so its coefficients are
// small, and a micrometre stays a micrometre however far the vehicle is from the origin. It is held as a
// polynomial in t = s/2, because the top word of a product is then a multiplication by t.
import { MAX_PIECE_US, MIN_PIECE_US, Piece } from "../core/abi";
import { clamp, isWithin, MILLION, productHigh, reciprocal, scale } from "../core/integer";
import { FIXED_BUILD, io, PROBLEM_ADDRESS } from "../core/memory";
import { units } from "../core/settings";
import { timeline } from "../core/timeline";
import { Values } from "../core/values";

const AXES = 4;
const YAW = 3;
const TERMS = 8;
/** For |t| ≤ ½, half the curvature is under 8 times the largest term, so these overflow nothing. */
const TERM_BITS = 28;
/** Beyond this, scaling up adds nothing to terms that were whole micrometres. */
const MOST_HEADROOM = 14;

@unmanaged
class Held {
  startUs: i64;
  durationUs: i32;
  /** 1/duration, as 2⁶¹ / (duration · 2^durationShift); and dt/dγ, times 2^(40 − durationShift). */
  perDuration: i32;
  perSecond: i32;
  durationShift: i32;
  /** Each of `writeSetpoint`'s factors is shifted right by its cut, and each result then left by its shift. */
  positionCut: i32;
  rateCut: i32;
  bendCut: i32;
  accelCut: i32;
  positionShift: i32;
  velocityShift: i32;
  accelerationShift: i32;
  /** Any of those three is above 0, as only in a very short or a very wide piece. */
  isShifted: bool;
}

const TERMS_BYTES = AXES * TERMS * sizeof<i32>();
/** The fixed build is short of memory, and has no other use for io.problem. */
const terms = FIXED_BUILD
  ? PROBLEM_ADDRESS
  : memory.data(FIXED_BUILD ? 1 : TERMS_BYTES + offsetof<Held>(), 8);
const held = changetype<Held>(terms + TERMS_BYTES);

function axisOf(coefficients: usize, axis: i32): Values<i32> {
  return changetype<Values<i32>>(coefficients + axis * TERMS * sizeof<i32>());
}

export function forgetPiece(): void {
  // No γ is negative.
  held.startUs = -1;
  held.durationUs = 0;
}

/** Returns false, and changes nothing, for a piece that is out of range. */
export function adoptPiece(piece: Piece): bool {
  // Rounding both ends of a piece can change its length by a microsecond.
  if (!isWithin(piece.durationUs, MIN_PIECE_US - 1, MAX_PIECE_US + 1) || piece.startUs < 0) return false;
  const given = changetype<usize>(piece.coefficients);
  // The term of tᵏ is 2ᵏ times that of sᵏ. This has as many bits as the largest of them, less 7.
  let widest = 0;
  let furthest = 0;
  for (let axis = 0; axis < AXES; axis++) {
    const c = axisOf(given, axis);
    furthest |= bitsOf(c[0]);
    widest |= (bitsOf(c[1]) >> 6) | (bitsOf(c[2]) >> 5) | (bitsOf(c[3]) >> 4) | (bitsOf(c[4]) >> 3);
    widest |= (bitsOf(c[5]) >> 2) | (bitsOf(c[6]) >> 1) | bitsOf(c[7]);
  }
  // Eight terms under 2²⁷ stay within the 2³⁰ allowed; larger ones must be added up to tell.
  if (((furthest >> 6) | widest) >> 21 !== 0 && reachesTooFar(given)) return false;

  const headroom = min(clz(widest) - 7 - (32 - TERM_BITS), MOST_HEADROOM);
  if (headroom >= 0)
    for (let axis = 0; axis < AXES; axis++) holdAxis(axisOf(terms, axis), axisOf(given, axis), headroom);
  else holdLargeTerms(piece.coefficients, headroom);
  holdScales(piece.durationUs, headroom);
  held.startUs = piece.startUs;
  return true;
}

function reachesTooFar(coefficients: usize): bool {
  for (let axis = 0; axis < AXES; axis++) if (isTooWide(axisOf(coefficients, axis))) return true;
  return false;
}

function isTooWide(c: Values<i32>): bool {
  // It stops before the sum can pass 32 bits.
  let reach: u32 = 0;
  for (let power = 0; power < TERMS && reach <= 1 << 30; power++) reach += <u32>abs(c[power]);
  return reach > 1 << 30;
}

/** Has as many significant bits as the value's magnitude. */
function bitsOf(value: i32): i32 {
  return value ^ (value >> 31);
}

/** All terms but the constant one are held times 2^headroom. */
function holdAxis(to: Values<i32>, from: Values<i32>, headroom: i32): void {
  to[0] = from[0];
  to[1] = from[1] << (headroom + 1);
  to[2] = from[2] << (headroom + 2);
  to[3] = from[3] << (headroom + 3);
  to[4] = from[4] << (headroom + 4);
  to[5] = from[5] << (headroom + 5);
  to[6] = from[6] << (headroom + 6);
  to[7] = from[7] << (headroom + 7);
}

function holdLargeTerms(from: Values<i32>, headroom: i32): void {
  for (let term = 0; term < AXES * TERMS; term++) {
    const power = term & (TERMS - 1);
    const shift = power === 0 ? 0 : headroom + power;
    axisOf(terms, 0)[term] = shift >= 0 ? from[term] << shift : ((from[term] >> (-shift - 1)) + 1) >> 1;
  }
}

/** Each product keeps its top word alone, and these shifts bring the results back to their units. */
function holdScales(durationUs: i32, headroom: i32): void {
  const shift = clz(durationUs) - 1;
  held.durationUs = durationUs;
  held.durationShift = shift;
  // A little less, so that rounding never takes t past ±½.
  held.perDuration = reciprocal(durationUs << shift) - 8;
  held.perSecond = productHigh(held.perDuration, MILLION << 11);
  const velocityShift = shift - 6 - headroom;
  const bendShift = 2 * shift - 13 - headroom;
  const accelShift = shift + 2 - <i32>units.accelHeadroom - headroom;
  held.positionShift = max(-headroom, 0);
  held.velocityShift = max(velocityShift, 0);
  held.accelerationShift = clamp(max(bendShift, accelShift), 0, 31);
  held.isShifted = (held.positionShift | held.velocityShift | held.accelerationShift) !== 0;
  held.positionCut = max(headroom, 0);
  held.rateCut = max(-velocityShift, 0);
  held.bendCut = clamp(held.accelerationShift - bendShift, 0, 31);
  held.accelCut = clamp(held.accelerationShift - accelShift, 0, 31);
}

/** Writes the setpoint at the output's γ. Without the piece for it, stops the last one and returns false. */
export function writeSetpoint(): bool {
  const intoPieceUs = io.output.gammaUs - held.startUs;
  if (<u64>intoPieceUs > <u64>(<u32>held.durationUs)) {
    holdSetpoint();
    return false;
  }
  const fromMiddle = (<i32>intoPieceUs - (held.durationUs - <i32>intoPieceUs)) << held.durationShift;
  const tQ32 = productHigh(fromMiddle, held.perDuration) << 2;

  // ṫ, 2ṫ² and ẗ.
  const tRate = productHigh(held.perSecond, timeline.rateQ28) << 2;
  const rateFactor = tRate >> held.rateCut;
  const bendFactor = (productHigh(tRate, tRate) << 2) >> held.bendCut;
  const accelFactor = (productHigh(held.perSecond, timeline.fullAccel) << 2) >> held.accelCut;
  const positionFactor = tQ32 >> held.positionCut;
  // A loop would cost a quarter more, for want of registers.
  inline.always(writeAxis(0, tQ32, positionFactor, rateFactor, bendFactor, accelFactor));
  inline.always(writeAxis(1, tQ32, positionFactor, rateFactor, bendFactor, accelFactor));
  inline.always(writeAxis(2, tQ32, positionFactor, rateFactor, bendFactor, accelFactor));
  inline.always(writeAxis(YAW, tQ32, positionFactor, rateFactor, bendFactor, accelFactor));
  if (held.isShifted) shiftResults(tQ32);
  // At rest the fixed build's products would leave their rounding.
  if (FIXED_BUILD && (timeline.rateQ28 | timeline.fullAccel) === 0) holdSetpoint();
  return true;
}

export function holdSetpoint(): void {
  for (let axis = 0; axis < YAW; axis++) {
    io.output.velocityUmPerS[axis] = 0;
    io.output.accelerationUmPerS2[axis] = 0;
  }
  io.output.yawRateUradPerS = 0;
}

/** One step of Horner's rule: sum·t + term. */
function horner(sum: i32, tQ32: i32, term: i32): i32 {
  return productHigh(sum, tQ32) + term;
}

/** For the derivatives, which can bear a bias of one unit: the fixed build's product is spared its rounding. */
function roughHorner(sum: i32, tQ32: i32, term: i32): i32 {
  return horner(sum, tQ32, term) - i32(FIXED_BUILD);
}

/** x_d(γ), x_d′·γ̇ and x_d″·γ̇² + x_d′·γ̈. Dividing by (x − t) three times leaves the value, slope and half curvature. */
function writeAxis(
  axis: i32,
  t: i32,
  positionFactor: i32,
  rateFactor: i32,
  bendFactor: i32,
  accelFactor: i32,
): void {
  const output = io.output;
  const c = axisOf(terms, axis);
  const p6 = horner(c[7], t, c[6]);
  const d6 = roughHorner(c[7], t, p6);
  const h6 = roughHorner(c[7], t, d6);
  const p5 = horner(p6, t, c[5]);
  const d5 = roughHorner(d6, t, p5);
  const h5 = roughHorner(h6, t, d5);
  const p4 = horner(p5, t, c[4]);
  const d4 = roughHorner(d5, t, p4);
  const h4 = roughHorner(h5, t, d4);
  const p3 = horner(p4, t, c[3]);
  const d3 = roughHorner(d4, t, p3);
  const h3 = roughHorner(h4, t, d3);
  const p2 = horner(p3, t, c[2]);
  const d2 = roughHorner(d3, t, p2);
  const halfCurvature = roughHorner(h3, t, d2);
  const p1 = horner(p2, t, c[1]);
  const slope = roughHorner(d2, t, p1);
  // To the nearest, since α adds up any bias.
  const position = c[0] + (FIXED_BUILD ? productHigh(p1, positionFactor) : scale(p1, positionFactor, 32));
  if (axis === YAW) {
    output.yawUrad = position;
    output.yawRateUradPerS = productHigh(slope, rateFactor);
    return;
  }
  output.positionUm[axis] = position;
  output.velocityUmPerS[axis] = productHigh(slope, rateFactor);
  output.accelerationUmPerS2[axis] = productHigh(halfCurvature, bendFactor) + productHigh(slope, accelFactor);
}

function shiftResults(tQ32: i32): void {
  const output = io.output;
  for (let axis = 0; axis < YAW; axis++) {
    output.velocityUmPerS[axis] <<= held.velocityShift;
    output.accelerationUmPerS2[axis] <<= held.accelerationShift;
    if (held.positionShift > 0) output.positionUm[axis] = widePosition(axis, tQ32);
  }
  output.yawRateUradPerS <<= held.velocityShift;
  if (held.positionShift > 0) output.yawUrad = widePosition(YAW, tQ32);
}

/** The shift magnifies every rounding, so here each is to the nearest. */
function widePosition(axis: i32, tQ32: i32): i32 {
  const c = axisOf(terms, axis);
  let sum = 0;
  for (let power = TERMS - 1; power > 0; power--) sum = scale(sum + c[power], tQ32, 32);
  return c[0] + (sum << held.positionShift);
}
