/** What a flight leaves behind: samples while it runs, and a summary at its end. */
import type { Vector3 } from "../paths/path.ts";

export type WaitReason = "leash" | "order" | "gap" | "regroup";

export interface AgentSample {
  readonly id: number;
  readonly gammaS: number;
  readonly rate: number;
  readonly accel: number;
  readonly alphaS: number;
  /** The plant's true position. */
  readonly positionM: Vector3;
  readonly setpointM: Vector3;
  readonly neighbours: number;
  readonly arrived: boolean;
  readonly waiting?: { readonly for: number; readonly reason: WaitReason };
}

/** The whole swarm at one true time. It is valid only during the call that hands it over. */
export interface Sample {
  readonly timeS: number;
  /** In the order of the mission's agents. */
  readonly agents: readonly AgentSample[];
  /** How far the hindmost vehicle still in flight is behind the foremost. */
  readonly spreadS: number;
  /** The least distance between two vehicles since the last sample; Infinity for a lone vehicle. */
  readonly minDistanceM: number;
}

/** Called every h of true time, from t = 0. */
export type SampleObserver = (sample: Sample) => void;

/** `summary.json`. Times are seconds, distances metres; null means that it never happened. */
export interface Summary {
  readonly name: string;
  readonly seed: number;
  /** Every vehicle reached the end of its path. */
  readonly completed: boolean;
  readonly settlingTime: number | null;
  readonly arrivalSpread: number | null;
  readonly minDistance: number | null;
  /** How many times a pair came within the separation. */
  readonly collisions: number;
  readonly limitViolations: number;
  readonly missionTime: number;
  /** Ids in the order in which they passed the middle of the corridor. */
  readonly corridorOrder?: readonly number[];
  readonly maxTrackingError: number;
  readonly firstCollision: { readonly time: number; readonly agents: readonly [number, number] } | null;
  /** Total time for which `agent` was held by `for`. */
  readonly waits: readonly {
    readonly agent: number;
    readonly for: number;
    readonly reason: WaitReason;
    readonly time: number;
    /** It was still waiting when the flight ended. */
    readonly unresolved: boolean;
  }[];
  /** Each directed link on which at least one packet was in range. */
  readonly links: readonly {
    readonly from: number;
    readonly to: number;
    readonly sent: number;
    readonly delivered: number;
  }[];
}
