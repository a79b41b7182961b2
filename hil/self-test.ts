/** The self-test: two steps and a few short flights, recorded on the host for a board to repeat exactly. */

import { Config, FixedProblem, Io, MAX_HORIZON, Policy, Problem, Status } from "../host/abi/abi.ts";
import { FLIGHT_LOGIC, GateKind, Launch } from "../host/abi/flight.ts";
import { encodeRecord } from "../host/abi/record.ts";
import { runUntrusted } from "../host/base/untrusted.ts";
import { type Controller, DEFAULT_STEP_S, presetController } from "../host/mission/controller.ts";
import { controllerConfig } from "../host/module/config.ts";
import {
  askForFlightLogic,
  FlightComputer,
  type FlightProgram,
  type ModuleConfig,
  type ModuleOrders,
} from "../host/module/flight-computer.ts";
import { LocalLink, type ModuleLink } from "../host/module/link.ts";
import { Path } from "../host/paths/path.ts";
import { toMicro } from "../host/paths/pieces.ts";
import type { CheckedModule } from "./aot/check.ts";
import { type Entry, RecordingLink } from "./transcript.ts";

const STARTS_S = [0.1, 0.5, 0];
const TICKS = 24;
const TICK_US = 25_000;
/** The clock wraps half-way through. */
const FIRST_TICK_US = -(TICKS / 2) * TICK_US;
/** Short pieces, so that the flight needs several. */
const PATH = new Path(
  Array.from({ length: 8 }, (_, index) => ({
    durationS: 0.25,
    x: [index / 4, 1, 0, 0, 0, 0, 0, 0],
    y: [0, 0.1, -0.4, 0, 0, 0, 0, 0],
    z: [1, 0, 0.2, -0.8, 0, 0, 0, 0],
    yaw: [index / 8, 0.5, 0, 0, 0, 0, 0, 0],
  })),
);
const CORRIDOR = { policy: Policy.Negotiated, gapUs: 300_000, corridorFromMs: 900, corridorToMs: 1500 };
const WITH_FLIGHT_LOGIC = { peerCount: FLIGHT_LOGIC, peers: [] };
/** By tick, to the first vehicle alone. */
const ORDERS: Readonly<Record<number, ModuleOrders>> = {
  8: { pause: 1 },
  12: { resume: 1 },
  18: { land: 1 },
};

const recorded = new WeakMap<CheckedModule, readonly Entry[]>();

/** Throws a `CheckError` if the module traps, hangs or refuses a valid flight on the host. */
export function selfTestOf(module: CheckedModule): readonly Entry[] {
  const transcript =
    recorded.get(module) ?? runUntrusted(module.file, "flying its self-test", () => record(module));
  recorded.set(module, transcript);
  return transcript;
}

function record({ compiled, arithmetic }: CheckedModule): Entry[] {
  const link = new RecordingLink(new LocalLink(compiled));
  const links = (): ModuleLink[] => [link, ...STARTS_S.slice(1).map(() => new LocalLink(compiled))];
  const swarm = (
    controller: Controller,
    extra: Partial<ModuleConfig>,
    hasFlightLogic = false,
  ): FlightComputer[] =>
    links().map((each, index) => {
      const config = configOf(index, controller);
      return new FlightComputer(
        each,
        { ...config, ...extra },
        PATH,
        hasFlightLogic ? flightOf(config) : undefined,
      );
    });
  const shortest = presetController("fast");
  const longest = presetController("fast", DEFAULT_STEP_S, arithmetic === "float" ? MAX_HORIZON : 1);
  solveSteps(link, longest);
  fly(swarm(shortest, {}));
  fly(swarm(longest, CORRIDOR));
  if (knowsFlightLogic(new LocalLink(compiled), shortest))
    fly(swarm(shortest, WITH_FLIGHT_LOGIC, true), ORDERS);
  return link.transcript;
}

function knowsFlightLogic(link: LocalLink, controller: Controller): boolean {
  askForFlightLogic(link, configOf(0, controller));
  return link.flush() !== Status.BadPeers;
}

function solveSteps(link: ModuleLink, controller: Controller): void {
  link.write(
    Io.offsets.config,
    encodeRecord(Config, { ...controllerConfig(controller, DEFAULT_STEP_S), endUs: 1e6 }),
  );
  link.call("dmpc_configure");
  for (const leadS of [0.001, -3]) {
    const meanPlanS = Array<number>(MAX_HORIZON).fill(leadS);
    const fixed = { neighbours: 2, leadSumUs: 2 * toMicro(leadS), stride: 12_000_000 };
    link.write(Io.offsets.problem, encodeRecord(Problem, { neighbours: 2, deltaRate: -0.1, meanPlanS }));
    link.write(Io.offsets.fixedProblem, encodeRecord(FixedProblem, fixed));
    link.call("dmpc_solve");
    link.read(Io.offsets.problem, new Uint8Array(Problem.bytes));
    link.read(Io.offsets.fixedProblem, new Uint8Array(FixedProblem.bytes));
  }
}

function fly(vehicles: readonly FlightComputer[], orders: typeof ORDERS = {}): void {
  for (const vehicle of vehicles) vehicle.start();
  vehicles[0].receive(Uint8Array.of(0xff, 0, 0), FIRST_TICK_US);
  for (let tick = 0; tick < TICKS; tick++) {
    const nowUs = FIRST_TICK_US + tick * TICK_US;
    if (orders[tick]) vehicles[0].order(orders[tick]);
    for (const vehicle of vehicles) {
      // A vehicle that trails its setpoint gives α something to correct.
      vehicle.tick(nowUs, PATH.at(vehicle.output.gammaS - 0.05));
      const { packet } = vehicle.output;
      for (const peer of vehicles) if (packet && peer !== vehicle) peer.receive(packet, nowUs);
    }
  }
}

function configOf(index: number, controller: Controller): ModuleConfig {
  const peers = STARTS_S.map((startS, peer) => ({
    id: peer + 1,
    startMs: startS * 1000,
    leadUs: 600_000,
    releaseMs: PATH.durationS * 1000,
  })).filter(({ id }) => id !== index + 1);
  return {
    ...controllerConfig(controller, DEFAULT_STEP_S),
    id: index + 1,
    place: STARTS_S.filter((startS) => startS > STARTS_S[index]).length,
    startUs: toMicro(STARTS_S[index]),
    endUs: toMicro(PATH.durationS),
    phaseUs: 7000 * index,
    peerCount: peers.length,
    peers,
  };
}

/** The same leashes, as gates. */
function flightOf({ peers, maxAccelPpmPerS }: ModuleConfig): FlightProgram {
  const gates = peers.map(({ id, leadUs, releaseMs }) => ({
    fromMs: 0,
    leadUs,
    releaseMs,
    peer: id,
    kind: GateKind.Leash,
  }));
  return {
    config: {
      longestPathMs: PATH.durationS * 1000,
      gateCount: gates.length,
      lagToleranceUm: 20_000,
      brakePpmPerS: maxAccelPpmPerS,
      patienceMs: 1000,
      launch: Launch.Moving,
      brakesAtEnd: 1,
      hasQueues: 0,
      noiseMm: 0,
    },
    gates,
    tolerances: { startRadiusUm: 150_000, maxErrorUm: 500_000, maxVarianceM2: 0.01 },
  };
}
