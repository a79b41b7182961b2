/** A tree of boxes around ever shorter spans of a path, so that searches can pass over most of it. */
import type { Path, Vector3 } from "../paths/path.ts";

const AXES = ["x", "y", "z"] as const;
/** Spans of up to this many pieces keep their box alone, so that memory follows the search, not the path. */
const REBUILT_PIECES = 32;

interface Box {
  readonly least: Vector3;
  readonly most: Vector3;
}

/** A span of γ and a box that holds the path throughout it. Halves are made when a search first wants them. */
export class Span {
  private halves?: readonly [Span, Span];
  private position?: Vector3;

  constructor(
    private readonly path: Path,
    readonly fromS: number,
    readonly toS: number,
    readonly box: Box,
    /** Absent when one polynomial covers the span, which then splits in the middle. */
    private readonly parts?: () => readonly [Span, Span],
  ) {}

  get lengthS(): number {
    return this.toS - this.fromS;
  }

  get isOnePolynomial(): boolean {
    return this.parts === undefined;
  }

  /** The path's position halfway through the span. */
  get middle(): Vector3 {
    this.position ??= this.path.at((this.fromS + this.toS) / 2);
    return this.position;
  }

  split(): readonly [Span, Span] {
    const { path, fromS, toS } = this;
    const middleS = (fromS + toS) / 2;
    this.halves ??= this.parts?.() ?? [smoothSpan(path, fromS, middleS), smoothSpan(path, middleS, toS)];
    return this.halves;
  }
}

export function mapAxes(valueAt: (axis: number) => number): Vector3 {
  return [valueAt(0), valueAt(1), valueAt(2)];
}

/** For each axis, the path's Taylor coefficients at `gammaS`. A vehicle that has arrived stays where it is. */
export function taylorAt(path: Path, gammaS: number): number[][] {
  if (gammaS > path.durationS) return path.at(gammaS).map((value) => [value]);
  const index = path.pieceIndexAt(gammaS);
  const t = gammaS - path.knotsS[index];
  return AXES.map((axis) => {
    // Repeated synthetic division.
    const terms = path.pieces[index][axis].slice();
    for (let done = 0; done < terms.length - 1; done++) {
      for (let power = terms.length - 2; power >= done; power--) terms[power] += t * terms[power + 1];
    }
    return terms;
  });
}

/** The furthest that a Taylor series can stray from its constant term within ±`radius`. */
export function reachOf(terms: ArrayLike<number>, radius: number): number {
  let reach = 0;
  for (let power = terms.length - 1; power > 0; power--) reach = (reach + Math.abs(terms[power])) * radius;
  return reach;
}

function smoothSpan(path: Path, fromS: number, toS: number): Span {
  const terms = taylorAt(path, (fromS + toS) / 2);
  const reach = mapAxes((axis) => reachOf(terms[axis], (toS - fromS) / 2));
  const least = mapAxes((axis) => terms[axis][0] - reach[axis]);
  const most = mapAxes((axis) => terms[axis][0] + reach[axis]);
  return new Span(path, fromS, toS, { least, most });
}

function joined(path: Path, early: Span, late: Span, parts: () => readonly [Span, Span]): Span {
  const least = mapAxes((axis) => Math.min(early.box.least[axis], late.box.least[axis]));
  const most = mapAxes((axis) => Math.max(early.box.most[axis], late.box.most[axis]));
  return new Span(path, early.fromS, late.toS, { least, most }, parts);
}

/** The pieces from `first` up to `end`. */
function piecesSpan(path: Path, first: number, end: number): Span {
  if (end - first === 1) return smoothSpan(path, path.knotsS[first], path.knotsS[end]);
  const half = (first + end) >> 1;
  const parts = (): [Span, Span] => [piecesSpan(path, first, half), piecesSpan(path, half, end)];
  if (end - first <= REBUILT_PIECES) return joined(path, ...parts(), parts);
  return keptTogether(path, ...parts());
}

function keptTogether(path: Path, early: Span, late: Span): Span {
  return joined(path, early, late, () => [early, late]);
}

const wholeSpans = new WeakMap<Path, Span>();

/** The whole path, and then its resting point until `untilS`. */
export function spanOf(path: Path, untilS = 0): Span {
  const whole = wholeSpans.get(path) ?? piecesSpan(path, 0, path.pieces.length);
  wholeSpans.set(path, whole);
  return untilS <= path.durationS
    ? whole
    : keptTogether(path, whole, smoothSpan(path, path.durationS, untilS));
}

/** The least distance between two spans' boxes, in units of the ellipsoid with these semi-axes. */
export function boxClearance({ box: a }: Span, { box: b }: Span, radiiM: Vector3): number {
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

export function distanceM(a: Vector3, b: Vector3): number {
  return pointClearance(a, b, [1, 1, 1]);
}
