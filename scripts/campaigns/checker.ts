/**
 * Judges a flight from its raw samples alone. It imports nothing, so that a fault in the planner's geometry, or
 * in the simulator's own count of collisions, cannot hide from it.
 */
type Point = ArrayLike<number>;

export interface Rules {
  /** Semi-axes of the ellipsoids that vehicles, and their setpoints, must keep each other out of. */
  readonly vehiclesM: readonly number[];
  readonly setpointsM: readonly number[];
  readonly rangeM: number;
  isLinked(a: number, b: number): boolean;
}

interface Vehicle {
  readonly positionM: Point;
  readonly setpointM: Point;
  readonly gammaS: number;
  readonly arrived: boolean;
  readonly crashed?: boolean;
}

export interface Judgement {
  /** In units of their ellipsoids: under 1 breaks the promise. */
  readonly leastVehicleClearance: number;
  readonly leastSetpointClearance: number;
  readonly allArrived: boolean;
  /** Whether the radio graph was connected at the last sample. */
  readonly isConnected: boolean;
  readonly hasCrashed: boolean;
  /** From the least γ to the greatest, at the last sample before anyone arrived. */
  readonly lastSpreadS: number;
}

export class Checker {
  private leastVehicle = Number.POSITIVE_INFINITY;
  private leastSetpoint = Number.POSITIVE_INFINITY;
  private lastSpreadS = 0;
  private last: Vehicle[] = [];

  constructor(private readonly rules: Rules) {}

  readonly observe = ({ agents }: { readonly agents: readonly Vehicle[] }): void => {
    const now = agents.map(({ positionM: p, setpointM: s, gammaS, arrived, crashed }) => ({
      positionM: [p[0], p[1], p[2]],
      setpointM: [s[0], s[1], s[2]],
      gammaS,
      arrived,
      crashed,
    }));
    const gammasS = now.map(({ gammaS }) => gammaS);
    if (!now.some(({ arrived }) => arrived)) this.lastSpreadS = Math.max(...gammasS) - Math.min(...gammasS);
    const before = this.last.length > 0 ? this.last : now;
    for (let a = 0; a < now.length; a++) {
      for (let b = 0; b < a; b++) {
        const closest = (key: "positionM" | "setpointM", radiiM: readonly number[]): number =>
          closestBetween(before[a][key], before[b][key], now[a][key], now[b][key], radiiM);
        this.leastVehicle = Math.min(this.leastVehicle, closest("positionM", this.rules.vehiclesM));
        this.leastSetpoint = Math.min(this.leastSetpoint, closest("setpointM", this.rules.setpointsM));
      }
    }
    this.last = now;
  };

  judge(): Judgement {
    const { last, rules } = this;
    const reached = new Set([0]);
    for (const a of reached) {
      last.forEach(({ positionM: q }, b) => {
        const p = last[a].positionM;
        if (rules.isLinked(a, b) && Math.hypot(p[0] - q[0], p[1] - q[1], p[2] - q[2]) <= rules.rangeM)
          reached.add(b);
      });
    }
    return {
      leastVehicleClearance: this.leastVehicle,
      leastSetpointClearance: this.leastSetpoint,
      allArrived: last.every(({ arrived }) => arrived),
      isConnected: reached.size === last.length,
      hasCrashed: last.some(({ crashed }) => crashed),
      lastSpreadS: this.lastSpreadS,
    };
  }
}

/** The closest that two points come while each goes straight from one sample to the next. */
function closestBetween(a0: Point, b0: Point, a1: Point, b1: Point, radiiM: readonly number[]): number {
  let [startSquared, along, moveSquared] = [0, 0, 0];
  for (let axis = 0; axis < 3; axis++) {
    const start = (a0[axis] - b0[axis]) / radiiM[axis];
    const move = (a1[axis] - b1[axis]) / radiiM[axis] - start;
    startSquared += start * start;
    along += start * move;
    moveSquared += move * move;
  }
  const share = moveSquared > 0 ? Math.min(1, Math.max(0, -along / moveSquared)) : 0;
  return Math.sqrt(Math.max(0, startSquared + share * (2 * along + share * moveSquared)));
}
