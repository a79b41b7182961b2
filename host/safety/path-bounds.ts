/** A tree of boxes around ever shorter spans of a path, so that searches can pass over most of it. */
import { COEFFICIENTS_PER_AXIS, type Path, type Vector3 } from "../paths/path.ts";

const AXES = ["x", "y", "z"] as const;

export class Span {
  private halves?: readonly [Span, Span];

  private constructor(
    readonly fromS: number,
    readonly toS: number,
    readonly least: Vector3,
    readonly most: Vector3,
    /** The path's position halfway through the span. */
    readonly middle: Vector3,
    private readonly divide: () => readonly [Span, Span],
  ) {}

  get lengthS(): number {
    return this.toS - this.fromS;
  }

  split(): readonly [Span, Span] {
    this.halves ??= this.divide();
    return this.halves;
  }

  /** The pieces from `first` up to, but without, `end`. */
  static ofPieces(path: Path, first: number, end: number): Span {
    if (end - first === 1) return Span.inPiece(path, first, path.knotsS[first], path.knotsS[end]);
    const half = (first + end) >> 1;
    return Span.joining(path, Span.ofPieces(path, first, half), Span.ofPieces(path, half, end));
  }

  static joining(path: Path, early: Span, late: Span): Span {
    const least = mapAxes((axis) => Math.min(early.least[axis], late.least[axis]));
    const most = mapAxes((axis) => Math.max(early.most[axis], late.most[axis]));
    return new Span(early.fromS, late.toS, least, most, path.at((early.fromS + late.toS) / 2), () => [
      early,
      late,
    ]);
  }

  /** A vehicle that has arrived stays where it is. */
  static atRest(point: Vector3, fromS: number, toS: number): Span {
    const middleS = (fromS + toS) / 2;
    return new Span(fromS, toS, point, point, point, () => [
      Span.atRest(point, fromS, middleS),
      Span.atRest(point, middleS, toS),
    ]);
  }

  private static inPiece(path: Path, index: number, fromS: number, toS: number): Span {
    const middleS = (fromS + toS) / 2;
    const terms = AXES.map((axis) => expandAbout(path.pieces[index][axis], middleS - path.knotsS[index]));
    const middle = mapAxes((axis) => terms[axis][0]);
    const reach = mapAxes((axis) => reachOf(terms[axis], toS - middleS));
    const least = mapAxes((axis) => middle[axis] - reach[axis]);
    const most = mapAxes((axis) => middle[axis] + reach[axis]);
    return new Span(fromS, toS, least, most, middle, () => [
      Span.inPiece(path, index, fromS, middleS),
      Span.inPiece(path, index, middleS, toS),
    ]);
  }
}

export function mapAxes(valueAt: (axis: number) => number): Vector3 {
  return [valueAt(0), valueAt(1), valueAt(2)];
}

/** The polynomial's Taylor coefficients at `t`, by repeated synthetic division. */
function expandAbout(coefficients: readonly number[], t: number): number[] {
  const terms = [...coefficients];
  for (let done = 0; done < COEFFICIENTS_PER_AXIS - 1; done++) {
    for (let power = terms.length - 2; power >= done; power--) terms[power] += t * terms[power + 1];
  }
  return terms;
}

/** The furthest that a Taylor series can stray from its constant term within ±`radius`. */
function reachOf(terms: readonly number[], radius: number): number {
  let reach = 0;
  for (let power = terms.length - 1; power > 0; power--) reach = (reach + Math.abs(terms[power])) * radius;
  return reach;
}

const wholeSpans = new WeakMap<Path, Span>();

/** The whole path, and then its resting point until `untilS`. */
export function spanOf(path: Path, untilS = 0): Span {
  let whole = wholeSpans.get(path);
  if (!whole) {
    whole = Span.ofPieces(path, 0, path.pieces.length);
    wholeSpans.set(path, whole);
  }
  if (untilS <= path.durationS) return whole;
  return Span.joining(path, whole, Span.atRest(path.at(path.durationS), path.durationS, untilS));
}

/** The least distance between two spans' boxes, in units of the ellipsoid with these semi-axes. */
export function boxClearance(a: Span, b: Span, radiiM: Vector3): number {
  let sum = 0;
  for (let axis = 0; axis < 3; axis++) {
    sum += (Math.max(0, a.least[axis] - b.most[axis], b.least[axis] - a.most[axis]) / radiiM[axis]) ** 2;
  }
  return Math.sqrt(sum);
}

export function pointClearance(a: Vector3, b: Vector3, radiiM: Vector3): number {
  let sum = 0;
  for (let axis = 0; axis < 3; axis++) sum += ((a[axis] - b[axis]) / radiiM[axis]) ** 2;
  return Math.sqrt(sum);
}
