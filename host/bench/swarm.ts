/** A swarm to measure in: what each of its vehicles is configured with. */
import { Policy } from "../abi/abi.ts";
import { FLIGHT_LOGIC, GateKind, Launch } from "../abi/flight.ts";
import type { Controller } from "../mission/controller.ts";
import { controllerConfig } from "../module/config.ts";
import type { FlightProgram, ModuleConfig } from "../module/flight-computer.ts";
import { TOLERANCES } from "../module/program.ts";
import { Path } from "../paths/path.ts";
import { toMicro } from "../paths/pieces.ts";
import type { Variant } from "./workload.ts";

export type Guard = "leash" | "corridor" | "no guard";
export type Revision = 1 | 2;

export interface Swarm {
  /** What messages call it. */
  readonly name: string;
  readonly variant: Variant;
  /** Of the ABI. */
  readonly revision: Revision;
  readonly controller: Controller;
  readonly stepS: number;
  /** The last vehicle is the one recorded. It steps last, so that it has heard everyone by its first step. */
  readonly startsS: readonly number[];
  readonly guard: Guard;
}

/** The guards are tight for starts that lie seconds apart, so that they bind. */
const LEASH_S = 1;
const CORRIDOR = { afterForemostS: 4, lengthS: 3, gapS: 0.25 };
const LAG_TOLERANCE_UM = 50_000;
const PATIENCE_MS = 30_000;
const PIECE_S = 2;

/** Each vehicle has a slot of its own in the step, which its packet does not outlast. */
export function slotUs({ stepS, startsS }: Swarm): number {
  return Math.floor(toMicro(stepS) / startsS.length);
}

export function vehicleProgram(
  swarm: Swarm,
  id: number,
  path: Path,
): { config: ModuleConfig; flight?: FlightProgram } {
  const config = {
    ...controllerConfig(swarm.controller, swarm.stepS),
    ...guardConfig(swarm, id, path),
    id,
    seed: id,
    startUs: toMicro(swarm.startsS[id]),
    endUs: toMicro(path.durationS),
    latencyUs: slotUs(swarm) >> 2,
    sendWindowUs: slotUs(swarm) >> 1,
  };
  if (swarm.revision === 1) return { config };
  return { config: { ...config, peerCount: FLIGHT_LOGIC, peers: [] }, flight: flightProgram(config) };
}

/** The same guard as gates that stay open, with everything that the flight logic can watch switched on. */
function flightProgram(config: ModuleConfig): FlightProgram {
  const { corridorFromMs, corridorToMs, maxAccelPpmPerS } = config;
  const isCorridor = config.policy === Policy.Negotiated;
  const gates = config.peers.map(({ id, startMs, leadUs, releaseMs }) => ({
    fromMs: isCorridor ? corridorFromMs : startMs + leadUs / 1000,
    leadUs,
    releaseMs,
    peer: id,
    kind: isCorridor ? GateKind.Turn : GateKind.Leash,
  }));
  const stretch = {
    fromMs: corridorFromMs,
    leadUs: 0,
    releaseMs: corridorToMs,
    peer: 0,
    kind: GateKind.Stretch,
  };
  const list = isCorridor ? [stretch, ...gates] : gates.toSorted((a, b) => a.fromMs - b.fromMs);
  return {
    gates: list,
    tolerances: TOLERANCES,
    config: {
      longestPathMs: config.endUs / 1000,
      gateCount: list.length,
      lagToleranceUm: LAG_TOLERANCE_UM,
      brakePpmPerS: maxAccelPpmPerS,
      patienceMs: PATIENCE_MS,
      launch: Launch.Moving,
      brakesAtEnd: Number(config.minRatePpm === 0),
      hasQueues: Number(isCorridor),
      noiseMm: 0,
    },
  };
}

/** Every other vehicle is a guarded peer. */
function guardConfig({ startsS, guard }: Swarm, id: number, path: Path): Partial<ModuleConfig> {
  const rules = (leadS: number, releaseS: number): Partial<ModuleConfig> => ({
    peerCount: startsS.length - 1,
    peers: startsS
      .map((startS, peer) => ({
        id: peer,
        startMs: Math.floor(startS * 1000),
        leadUs: toMicro(leadS),
        releaseMs: Math.floor(releaseS * 1000),
      }))
      .filter((rule) => rule.id !== id),
  });
  if (guard === "no guard") return {};
  if (guard === "leash") return rules(LEASH_S, path.durationS);

  const fromS = Math.ceil(Math.max(...startsS)) + CORRIDOR.afterForemostS;
  const toS = fromS + CORRIDOR.lengthS;
  return {
    ...rules(-CORRIDOR.gapS, toS),
    policy: Policy.Negotiated,
    place: startsS.filter((startS, peer) => startS > startsS[id] || (startS === startsS[id] && peer < id))
      .length,
    gapUs: toMicro(CORRIDOR.gapS),
    corridorFromMs: fromS * 1000,
    corridorToMs: toS * 1000,
  };
}

/** A tilted loop, in pieces of the seventh degree with no coefficient left at zero. */
export function windingPath(durationS: number): Path {
  const turnRadPerS = 0.5;
  const sine = (amplitude: number, phaseRad: number): number[] => {
    let scale = amplitude;
    return Array.from({ length: 8 }, (_, power) => {
      if (power > 0) scale *= turnRadPerS / power;
      return scale * Math.sin(phaseRad + (power * Math.PI) / 2);
    });
  };
  return new Path(
    Array.from({ length: Math.ceil(durationS / PIECE_S) + 1 }, (_, index) => {
      const angleRad = index * PIECE_S * turnRadPerS;
      const [x, y, z, yaw] = [1.5, 1.2, 0.4, 1].map((amplitude, axis) =>
        sine(amplitude, angleRad + axis + 0.5),
      );
      return { durationS: PIECE_S, x, y, z: z.with(0, z[0] + 1), yaw };
    }),
  );
}
