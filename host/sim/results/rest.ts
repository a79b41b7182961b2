/** When a flight is over: its modules are done, and its vehicles have come to rest. */
import { GROUND_UM, Phase } from "../../abi/flight.ts";
import type { Episode, Mission } from "../../mission/mission.ts";
import { episodeAt } from "../common/episodes.ts";
import { squaredDistance } from "../common/proximity.ts";
import { type AgentSample, isLandingOrDown, isSteered, type Sample } from "./recording.ts";

/** A vehicle is at rest once it has stayed this near to one place for this long. */
const REST = { radiusM: 0.005, spanS: 0.5 };
/** In gusts, or with a noisy position, vehicles never are. */
const MOST_SETTLING_S = 5;

export class RestWatch {
  /** An order to land may come after the last arrival, and a vehicle may be stuck until after it. */
  private readonly lastLandOrderS: number;
  private readonly stuckSpans: readonly Episode[];
  /** How long after the others a vehicle that is cut off from them may begin to land. */
  private readonly lonePatienceS: number;
  private lastBusyS = 0;
  private doneSinceS?: number;
  private stillSinceS = 0;
  private placesM: number[][] = [];

  constructor({ orders, faults, safety, timeLimitS }: Mission) {
    this.lonePatienceS = safety.patienceS === undefined ? 0 : safety.patienceS + MOST_SETTLING_S;
    const landings = orders.filter(({ kind, atS }) => kind === "land" && atS < timeLimitS);
    this.stuckSpans = faults.filter(({ kind, toS }) => kind === "stuck" && toS < timeLimitS);
    this.lastLandOrderS = landings.at(-1)?.atS ?? Number.NEGATIVE_INFINITY;
  }

  /** No module has anything left to do, though vehicles may still be moving. */
  get isDone(): boolean {
    return this.doneSinceS !== undefined;
  }

  /** Takes each sample in turn. */
  isAtRest({ timeS, agents }: Sample): boolean {
    if (!agents.every(isDone)) {
      this.doneSinceS = undefined;
      this.lastBusyS = timeS;
      return false;
    }
    const awaitsOrder = timeS <= this.lastLandOrderS && !agents.every(isLandingOrDown);
    const awaitsPatience =
      timeS < this.lastBusyS + this.lonePatienceS && agents.some(isLandingOrDown) && agents.some(hoversAlone);
    const mayMove = awaitsOrder || awaitsPatience || episodeAt(this.stuckSpans, timeS) !== undefined;
    const hasMoved = (agent: AgentSample, index: number): boolean =>
      squaredDistance(agent.positionM, this.placesM[index]) > REST.radiusM ** 2;
    if (this.doneSinceS === undefined || mayMove || agents.some(hasMoved)) {
      this.placesM = agents.map(({ positionM }) => [...positionM]);
      this.stillSinceS = timeS;
    }
    if (this.doneSinceS === undefined || mayMove) this.doneSinceS = timeS;
    return timeS >= this.stillSinceS + REST.spanS || timeS >= this.doneSinceS + MOST_SETTLING_S;
  }
}

function isDone(agent: AgentSample): boolean {
  const { arrived, crashed, status } = agent;
  // One that reboots after it has arrived goes on from its setpoint, which may have been held back.
  const hasWork = status === Phase.Landing || status === Phase.Flying || status === Phase.Holding;
  return crashed || status === Phase.Landed || !isSteered(agent) || (arrived && !hasWork);
}

/** It has not heard that the swarm landed, and will come down when its own patience ends. */
function hoversAlone({ status, neighbours, setpointM }: AgentSample): boolean {
  return status === Phase.Arrived && neighbours === 0 && setpointM[2] > GROUND_UM / 1e6;
}
