/**
 * Whether the tracking errors stayed within the margin where it counts. The guard keeps setpoints apart under any
 * timing, so each vehicle's error is set against every place that another has passed, whenever it did.
 */
import type { Vector3 } from "../../paths/path.ts";
import { squaredDistance } from "../common/proximity.ts";
import { type AgentSample, isLandingOrDown, isSteered } from "./recording.ts";
import type { StuckWatch } from "./stuck.ts";

/** A vehicle's worst error is kept for each cube of this size that its setpoint passes. */
const CELL_M = 0.1;
/** Past this many places, the cubes double in size. */
const MOST_PLACES = 100_000;
/** Larger errors are sought no further than this, since they are warned of wherever they are. */
const MOST_REACH_M = 0.5;

interface Place {
  readonly index: number;
  /** Of its cube. */
  readonly key: number;
  timeS: number;
  errorM: number;
  readonly setpointM: [number, number, number];
  /** From the setpoint to the vehicle. */
  readonly offsetM: [number, number, number];
}

export interface Stray {
  /** Indices: the vehicle with the larger error, and the one whose path was near. */
  readonly agents: readonly [number, number];
  readonly timeS: number;
  /** Its own error, or the difference of the two errors as vectors if that is more. */
  readonly strayM: number;
  /** Its own error alone. */
  readonly errorM: number;
  readonly marginM: number;
}

export class StrayWatch {
  private readonly places: Map<number, Place>[];
  /** Each vehicle's last, which spares a look-up while it stays in one cube. */
  private latest: (Place | undefined)[] = [];
  private cellM = CELL_M;
  private count = 0;

  constructor(
    agentCount: number,
    private readonly stuck: StuckWatch,
  ) {
    this.places = Array.from({ length: agentCount }, () => new Map());
  }

  observe(timeS: number, agents: readonly AgentSample[]): void {
    if (agents.length < 2) return;
    for (let index = 0; index < agents.length; index++) {
      const agent = agents[index];
      const referenceM = this.stuck.referenceM(index, timeS, agent);
      if (isSteered(agent) && !isLandingOrDown(agent)) this.note(index, timeS, agent.positionM, referenceM);
    }
    if (this.count > MOST_PLACES) this.coarsen();
  }

  /**
   * The worst straying past a pair's margin, at two places that are near enough for the errors to close the gap.
   * @param leastMarginM No pair's margin is smaller.
   */
  worst(
    separationM: Vector3,
    leastMarginM: number,
    marginOf: (a: number, b: number) => number,
  ): Stray | undefined {
    const all = this.places.flatMap((places) => [...places.values()]);
    const suspects = all.filter(({ errorM }) => 2 * errorM > leastMarginM);
    if (suspects.length === 0) return undefined;
    const mostErrorM = suspects.reduce((most, { errorM }) => Math.max(most, errorM), 0);
    const longestM = Math.max(...separationM);
    const around = neighbourhoods(all, longestM + 2 * Math.min(mostErrorM, MOST_REACH_M));
    let worst: Stray | undefined;
    const compare = (place: Place, other: Place): void => {
      const { index, timeS, errorM } = place;
      const strayM = Math.max(errorM, Math.sqrt(squaredDistance(place.offsetM, other.offsetM)));
      if (strayM <= (worst?.strayM ?? leastMarginM)) return;
      if (gapM(place, other, separationM) >= errorM + other.errorM) return;
      const marginM = marginOf(index, other.index);
      if (strayM > marginM) worst = { agents: [index, other.index], timeS, strayM, errorM, marginM };
    };
    for (const place of suspects) {
      if (worst && worst.strayM >= 2 * place.errorM) continue;
      const reachSquared = (longestM + 2 * place.errorM) ** 2;
      const near = around(place);
      for (let i = 0; i < near.length; i++) {
        const other = near[i];
        if (other.index === place.index || other.errorM > place.errorM) continue;
        if (squaredDistance(place.setpointM, other.setpointM) < reachSquared) compare(place, other);
      }
    }
    return worst;
  }

  private note(index: number, timeS: number, positionM: Vector3, setpointM: Vector3): void {
    const errorM = Math.sqrt(squaredDistance(positionM, setpointM));
    if (Number.isNaN(errorM)) return;
    const key = cellKey(setpointM, this.cellM);
    let place = this.latest[index];
    if (place?.key !== key) place = this.places[index].get(key);
    if (!place) {
      place = { index, key, timeS, errorM: -1, setpointM: [0, 0, 0], offsetM: [0, 0, 0] };
      this.places[index].set(key, place);
      this.count++;
    }
    this.latest[index] = place;
    if (errorM <= place.errorM) return;
    place.timeS = timeS;
    place.errorM = errorM;
    for (let axis = 0; axis < 3; axis++) {
      place.setpointM[axis] = setpointM[axis];
      place.offsetM[axis] = positionM[axis] - setpointM[axis];
    }
  }

  private coarsen(): void {
    this.cellM *= 2;
    this.count = 0;
    this.latest = [];
    for (const places of this.places) {
      const worstLast = [...places.values()].sort((a, b) => a.errorM - b.errorM);
      places.clear();
      for (const place of worstLast) {
        const key = cellKey(place.setpointM, this.cellM);
        places.set(key, { ...place, key });
      }
      this.count += places.size;
    }
  }
}

/** Coordinates are within 2 km, so each axis takes 17 bits. */
const AXIS_CELLS = 2 ** 17;

function cellKey(atM: Vector3, cellM: number): number {
  return (
    (Math.floor(atM[0] / cellM) * AXIS_CELLS + Math.floor(atM[1] / cellM)) * AXIS_CELLS +
    Math.floor(atM[2] / cellM)
  );
}

const ADJOINING = [-1, 0, 1].flatMap((x) =>
  [-1, 0, 1].flatMap((y) => [-1, 0, 1].map((z) => (x * AXIS_CELLS + y) * AXIS_CELLS + z)),
);

/** For a place, a list that holds every place within `reachM` of it. The next place mostly shares that list. */
function neighbourhoods(places: readonly Place[], reachM: number): (place: Place) => Place[] {
  const cellM = Math.max(reachM, CELL_M);
  const buckets = new Map<number, Place[]>();
  for (const place of places) {
    const key = cellKey(place.setpointM, cellM);
    const bucket = buckets.get(key);
    if (bucket) bucket.push(place);
    else buckets.set(key, [place]);
  }
  const none: Place[] = [];
  let last = { key: Number.NaN, near: none };
  return ({ setpointM }) => {
    const key = cellKey(setpointM, cellM);
    if (key !== last.key)
      last = { key, near: none.concat(...ADJOINING.map((step) => buckets.get(key + step) ?? none)) };
    return last.near;
  };
}

/** The least by which two setpoints could move before they are within the separation; negative if they are. */
function gapM({ setpointM: a }: Place, { setpointM: b }: Place, separationM: Vector3): number {
  let squared = 0;
  let slopeSquared = 0;
  for (let axis = 0; axis < 3; axis++) {
    const scaled = (a[axis] - b[axis]) / separationM[axis];
    squared += scaled * scaled;
    slopeSquared += (scaled / separationM[axis]) ** 2;
  }
  // The distance to the plane that touches the ellipsoid on the line between them.
  return squared > 1 ? (squared - Math.sqrt(squared)) / Math.sqrt(slopeSquared) : -1;
}
