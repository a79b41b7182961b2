/** Tells a swarm that will never move again from one that is only waiting. */
import { Phase } from "../../abi/flight.ts";
import type { Mission } from "../../mission/mission.ts";
import { squaredDistance } from "../common/proximity.ts";
import type { AgentSample, Sample } from "./recording.ts";

const LEAST_PATIENCE_S = 10;
/** After this many times the radio's mean silence, news has all but surely come through. */
const SILENCES = 20;
/** A floor that is relayed takes turns with the others at each hop. */
const SILENCES_A_HOP = 20;
/** Less than this, in γ or in metres of descent and summed over the swarm, is not progress. */
const PROGRESS_S = 0.001;
/** Nor is less than this of a setpoint whose γ stands still, since noise in the position moves it a little. */
const PROGRESS_M = 0.05;

export class StallWatch {
  private readonly patienceS: number;
  /** The last time, within the limit, at which an order is given, or an outage, a fault or a wind begins or ends. */
  private readonly lastChangeS: number;
  private progressS = Number.NEGATIVE_INFINITY;
  private heldSetpointsM: (number[] | undefined)[] = [];
  private movedAtS = 0;

  constructor(mission: Mission) {
    const { radio, faults, wind, orders, agents, safety, timeLimitS } = mission;
    const timeoutS = Math.max(...agents.map(({ controller }) => controller.timeoutS));
    const isRelayed = radio.topology !== "complete" || Number.isFinite(radio.rangeM);
    const silences = SILENCES + (isRelayed ? SILENCES_A_HOP * agents.length : 0);
    const newsS = Math.max(LEAST_PATIENCE_S, silences * meanSilenceS(mission)) + timeoutS + radio.latencyS;
    this.patienceS = newsS + (safety.patienceS ?? 0);
    this.lastChangeS = [...radio.outages, ...faults, ...wind]
      .flatMap(({ fromS, toS }) => [fromS, toS])
      .concat(orders.map(({ atS }) => atS))
      .reduce((lastS, timeS) => (timeS < timeLimitS ? Math.max(lastS, timeS) : lastS), 0);
  }

  /** Takes each sample in turn. */
  hasStalled({ timeS, agents }: Sample): boolean {
    let progressS = 0;
    for (const { gammaS, status, setpointM } of agents) {
      progressS += status === Phase.Landing ? gammaS - setpointM[2] : gammaS;
    }
    if (Math.abs(progressS - this.progressS) > PROGRESS_S || agents.some(this.isLedOn)) {
      this.progressS = progressS;
      this.heldSetpointsM = agents.map(({ status, setpointM }) =>
        status === Phase.Flying ? undefined : [...setpointM],
      );
      this.movedAtS = timeS;
    }
    return timeS > Math.max(this.movedAtS, this.lastChangeS) + this.patienceS;
  }

  /** The setpoint of a vehicle that was held fast leads it up to its γ, which stands still meanwhile. */
  private readonly isLedOn = ({ setpointM }: AgentSample, index: number): boolean =>
    squaredDistance(setpointM, this.heldSetpointsM[index] ?? setpointM) > PROGRESS_M ** 2;
}

/** How long a link takes to deliver its next packet, at its worst; 0 if it never will. */
function meanSilenceS({ radio: { loss, burst }, stepS }: Mission): number {
  const delivered = (1 - loss) * (1 - (burst?.share ?? 0));
  return delivered > 0 ? stepS / delivered + (burst?.lengthS ?? 0) : 0;
}
