export type Vector3 = readonly [x: number, y: number, z: number];

export const AXES = ["x", "y", "z", "yaw"] as const;
export const COEFFICIENTS_PER_AXIS = 8;

/** A Crazyswarm polynomial piece: per axis, coefficients of t⁰…t⁷, with t in seconds from its start. */
export interface Piece {
  readonly durationS: number;
  readonly x: readonly number[];
  readonly y: readonly number[];
  readonly z: readonly number[];
  readonly yaw: readonly number[];
}

/** The `order`-th derivative of a polynomial at `t`. */
export function polynomialAt(coefficients: readonly number[], t: number, order = 0): number {
  let value = 0;
  for (let power = coefficients.length - 1; power >= order; power--) {
    let factor = 1;
    for (let k = 0; k < order; k++) factor *= power - k;
    value = value * t + factor * coefficients[power];
  }
  return value;
}

/** A planned path x_d(γ). Every kind of path in a mission becomes one of these. */
export class Path {
  /** When each piece begins, followed by the path's end. */
  readonly knotsS: Float64Array;
  readonly durationS: number;

  /** @param periodS Set when the path repeats, so that geometry need look at one lap only. */
  constructor(
    readonly pieces: readonly Piece[],
    readonly periodS?: number,
  ) {
    this.knotsS = new Float64Array(pieces.length + 1);
    pieces.forEach((piece, index) => {
      this.knotsS[index + 1] = this.knotsS[index] + piece.durationS;
    });
    this.durationS = this.knotsS[pieces.length];
  }

  pieceIndexAt(gammaS: number): number {
    let low = 0;
    let high = this.pieces.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.knotsS[middle] <= gammaS) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** Position (`order` 0), or its derivative by γ. Times outside the path are clamped to it. */
  at(gammaS: number, order = 0): Vector3 {
    const [piece, t] = this.locate(gammaS);
    return [
      polynomialAt(piece.x, t, order),
      polynomialAt(piece.y, t, order),
      polynomialAt(piece.z, t, order),
    ];
  }

  yawAt(gammaS: number, order = 0): number {
    const [piece, t] = this.locate(gammaS);
    return polynomialAt(piece.yaw, t, order);
  }

  private locate(gammaS: number): [Piece, number] {
    const clampedS = Math.min(Math.max(gammaS, 0), this.durationS);
    const index = this.pieceIndexAt(clampedS);
    return [this.pieces[index], clampedS - this.knotsS[index]];
  }
}
