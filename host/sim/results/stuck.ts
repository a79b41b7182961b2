/** The lag of a vehicle that is held fast is no straying: its floor tells its peers where it really is. */
import type { Episode, Mission } from "../../mission/mission.ts";
import type { Vector3 } from "../../paths/path.ts";
import { episodeAt, faultsOf } from "../common/episodes.ts";
import { squaredDistance } from "../common/proximity.ts";
import type { AgentSample } from "./recording.ts";

/** Setpoints are kept this far apart, and no more of them than this. */
const TRAIL = { spacingM: 0.01, most: 200 };

export class StuckWatch {
  private readonly spans: readonly (readonly Episode[])[];
  /** For each vehicle that lags since it was stuck, the setpoints that it has yet to pass. */
  private readonly trails: Vector3[][];

  constructor({ agents, faults }: Mission) {
    this.spans = agents.map(({ id }) => faultsOf(faults, id, "stuck"));
    this.trails = agents.map(() => []);
  }

  /** Its setpoint; or, until it has caught up, the nearest since it was stuck. Takes each of its samples in turn. */
  referenceM(index: number, timeS: number, { positionM, setpointM }: AgentSample): Vector3 {
    if (this.spans[index].length === 0) return setpointM;
    const trail = this.trails[index];
    const last = trail.at(-1);
    if (!last || squaredDistance(last, setpointM) > TRAIL.spacingM ** 2) trail.push([...setpointM]);
    const distances = trail.map((pointM) => squaredDistance(pointM, positionM));
    const nearest = distances.lastIndexOf(Math.min(...distances));
    const isStuck = episodeAt(this.spans[index], timeS) !== undefined;
    if (!isStuck && trail.length <= 2) {
      trail.splice(0, trail.length - 1);
      return setpointM;
    }
    const referenceM = trail[nearest] ?? setpointM;
    if (!isStuck) trail.splice(0, nearest);
    trail.length = Math.min(trail.length, TRAIL.most);
    return referenceM;
  }
}
