/** The lag of a vehicle that is held fast is no straying: its floor tells its peers where it really is. */
import type { Episode, Mission } from "../../mission/mission.ts";
import { episodeAt, faultsOf } from "../common/episodes.ts";
import { squaredDistance } from "../common/proximity.ts";
import type { AgentSample } from "./recording.ts";

/** It has caught up once its error is within this of what it was before. */
const CAUGHT_UP_M = 0.03;

export class StuckWatch {
  private readonly spans: readonly (readonly Episode[])[];
  private readonly errorsBeforeM: number[];
  private readonly lags: boolean[];

  constructor({ agents, faults }: Mission) {
    this.spans = agents.map(({ id }) => faultsOf(faults, id, "stuck"));
    this.errorsBeforeM = agents.map(() => 0);
    this.lags = agents.map(() => false);
  }

  /** Whether it is stuck, or has yet to catch up with its setpoint since. Takes each of its samples in turn. */
  isLagging(index: number, timeS: number, { positionM, setpointM }: AgentSample): boolean {
    if (this.spans[index].length === 0) return false;
    const errorM = Math.sqrt(squaredDistance(positionM, setpointM));
    const isBehind = this.lags[index] && errorM > this.errorsBeforeM[index] + CAUGHT_UP_M;
    this.lags[index] = isBehind || episodeAt(this.spans[index], timeS) !== undefined;
    if (!this.lags[index]) this.errorsBeforeM[index] = errorM;
    return this.lags[index];
  }
}
