/** All that can be known of a mission before it flies. */
import type { Mission } from "../mission/mission.ts";
import { worstDemand } from "./limits.ts";

export interface Finding {
  readonly level: "error" | "warning" | "note";
  readonly message: string;
}

export interface Preflight {
  readonly findings: readonly Finding[];
}

export function preflight({ agents, vehicle }: Mission): Preflight {
  const findings = agents
    .filter(({ path, controller }) => worstDemand(path, controller.limits).accelMps2 > vehicle.maxAccelMps2)
    .map(
      ({ id }): Finding => ({
        level: "warning",
        message: `The limits can ask more of agent ${id} than it can fly. Set "limits: auto".`,
      }),
    );
  return { findings };
}
