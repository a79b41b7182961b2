// The one piece of the path that the module holds, and the full-state setpoint on it.
//
// Both builds evaluate it in integers: a piece is centred, with s from −1 to 1, so its coefficients are
// small, and a micrometre stays a micrometre however far the vehicle is from the origin.
import { MAX_PIECE_US, MIN_PIECE_US, Piece } from "./abi";
import { clamp, isWithin, MILLION, product, saturate } from "./integer";
import { io } from "./memory";
import { ACCEL_SHIFT, RATE_SHIFT, timeline } from "./timeline";
import { Values } from "./values";

const AXES = 4;
const YAW = 3;
const TERMS = 8;
/** While an axis's `reach` is under this, no sum in Horner's rule can overflow. */
const MAX_REACH: i64 = 1 << 30;
const PER_SECOND_SHIFT = 20;

@unmanaged
class Held {
  startUs: i64;
  /** 0 when no piece is held. */
  durationUs: i32;
  /** 1/duration, as 2⁶¹ / (duration · 2^durationShift). */
  perDuration: i32;
  durationShift: i32;
  /** ds/dγ. */
  perSecondQ20: i32;
}

const held = changetype<Held>(memory.data(offsetof<Held>(), 8));
/** All but the constant terms are scaled up by 2^headroom of their axis, which keeps short pieces exact. */
const coefficients = changetype<Values<i32>>(memory.data(AXES * TERMS * sizeof<i32>(), 4));
const headroom = changetype<Values<i32>>(memory.data(AXES * sizeof<i32>(), 4));

export function forgetPiece(): void {
  held.durationUs = 0;
}

/** Returns false, and changes nothing, for a piece that would overflow. */
export function adoptPiece(piece: Piece): bool {
  // Rounding both ends of the shortest piece can take a microsecond off it.
  if (!isWithin(piece.durationUs, MIN_PIECE_US - 1, MAX_PIECE_US + 1) || piece.startUs < 0) return false;
  for (let axis = 0; axis < AXES; axis++) {
    if (reach(piece, axis) + abs(<i64>piece.coefficients[axis * TERMS]) > MAX_REACH) return false;
  }
  for (let axis = 0; axis < AXES; axis++) {
    const shift = clamp(clz(<i32>reach(piece, axis)) - 2, 0, 30);
    headroom[axis] = shift;
    for (let power = 0; power < TERMS; power++) {
      coefficients[axis * TERMS + power] =
        piece.coefficients[axis * TERMS + power] << (power > 0 ? shift : 0);
    }
  }
  held.startUs = piece.startUs;
  held.durationUs = piece.durationUs;
  held.durationShift = clz(piece.durationUs) - 1;
  held.perDuration = <i32>((((<i64>1) << 61) - 1) / (piece.durationUs << held.durationShift));
  held.perSecondQ20 = <i32>(((<i64>(2 * MILLION)) << PER_SECOND_SHIFT) / piece.durationUs);
  return true;
}

/** A bound over the piece on the change in an axis, its slope and half its curvature. */
function reach(piece: Piece, axis: i32): i64 {
  let sum: i64 = 0;
  for (let power = 1; power < TERMS; power++) {
    sum += abs(product(piece.coefficients[axis * TERMS + power], max(power, (power * (power - 1)) >> 1)));
  }
  return sum;
}

/** Writes the setpoint at the output's γ. Without the piece for it, stops the last one and returns false. */
export function writeSetpoint(): bool {
  const intoPieceUs = io.output.gammaUs - held.startUs;
  if (held.durationUs === 0 || intoPieceUs < 0 || intoPieceUs > held.durationUs) {
    holdSetpoint();
    return false;
  }
  const fromMiddle = (<i32>intoPieceUs - (held.durationUs - <i32>intoPieceUs)) << held.durationShift;
  const sQ31 = saturate(product(fromMiddle, held.perDuration) >> 30);
  for (let axis = 0; axis < AXES; axis++) writeAxis(axis, sQ31);
  return true;
}

function holdSetpoint(): void {
  for (let axis = 0; axis < YAW; axis++) {
    io.output.velocityUmPerS[axis] = 0;
    io.output.accelerationUmPerS2[axis] = 0;
  }
  io.output.yawRateUradPerS = 0;
}

function timesS(value: i32, sQ31: i32): i32 {
  return (<i32>(product(value, sQ31) >> 32)) << 1;
}

/** From a derivative by s to one by γ, dropping `shift` bits of headroom. */
function byGamma(value: i32, shift: i32): i32 {
  return saturate((product(value, held.perSecondQ20) >> PER_SECOND_SHIFT) >> shift);
}

function timesRate(value: i32): i32 {
  return saturate(product(value, timeline.rateQ28) >> RATE_SHIFT);
}

/** x_d(γ), x_d′·γ̇ and x_d″·γ̇² + x_d′·γ̈, by Horner's rule on the polynomial and two derivatives at once. */
function writeAxis(axis: i32, sQ31: i32): void {
  const first = axis * TERMS;
  let halfCurvature = coefficients[first + 7];
  let value = timesS(halfCurvature, sQ31) + coefficients[first + 6];
  let slope = timesS(halfCurvature, sQ31) + value;
  value = timesS(value, sQ31) + coefficients[first + 5];
  for (let power = 4; power >= 0; power--) {
    halfCurvature = timesS(halfCurvature, sQ31) + slope;
    slope = timesS(slope, sQ31) + value;
    value = timesS(value, sQ31) + (power > 0 ? coefficients[first + power] : 0);
  }

  const output = io.output;
  const shift = headroom[axis];
  const position = coefficients[first] + ((value + ((1 << shift) >> 1)) >> shift);
  const tangent = byGamma(slope, shift);
  if (axis === YAW) {
    output.yawUrad = position;
    output.yawRateUradPerS = timesRate(tangent);
    return;
  }
  const halfBend = timesRate(timesRate(byGamma(byGamma(halfCurvature, shift), 0)));
  output.positionUm[axis] = position;
  output.velocityUmPerS[axis] = timesRate(tangent);
  output.accelerationUmPerS2[axis] = saturate(
    2 * <i64>halfBend + (product(tangent, timeline.accelQ20) >> ACCEL_SHIFT),
  );
}
