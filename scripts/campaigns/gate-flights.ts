/** Seeded flights for the guard's two promises: what each seed draws, and what would break a promise. */
import type { Mission } from "../../host/mission/mission.ts";
import { FAULT_KINDS } from "../../host/mission/schema.ts";
import { planGuard } from "../../host/safety/guard-plan.ts";
import { Random } from "../../host/sim/common/random.ts";
import type { Sample } from "../../host/sim/results/recording.ts";
import { simulate } from "../../host/sim/simulate.ts";
import { LAYOUTS, type LayoutName } from "../inputs/layouts.ts";
import { pick, range } from "../inputs/missions.ts";
import { Checker, type Judgement } from "./checker.ts";

const NAMES = Object.keys(LAYOUTS) as LayoutName[];
/** Every kind, and those that press the guard hardest more often. */
const FAULTS = [...FAULT_KINDS, "stuck", "stuck", "reboot", "outage", "outage"];
/** Vehicles, and not only setpoints, are judged where the plan leaves this much for their errors. */
export const AMPLE_MARGIN_M = 0.1;
/** A straight line between two samples cuts a curve by less than this. */
const SAMPLING_M = 0.005;

function drawFault(random: Random, count: number, lengthS: number) {
  const kind = pick(random, FAULTS);
  const from = random.within([0, lengthS]);
  const isForGood = kind === "silent" && random.happens(0.15);
  const to = isForGood ? undefined : from + random.within([0.2, pick(random, [1.5, 3, 6])]);
  return { kind, from, to, agents: [1 + Math.floor(random.uniform() * count)] };
}

export function drawFlight(seed: number) {
  const random = new Random(seed, "gate flight");
  const layout = NAMES[seed % NAMES.length];
  const { agents, corridor, lengthS, isFromFloor, isWild = false } = LAYOUTS[layout](random);
  const episodes = range(pick(random, [1, 1, 2, 3])).map(() => drawFault(random, agents.length, lengthS));
  const at = random.within([0, lengthS]);
  const heardBy = [1 + Math.floor(random.uniform() * agents.length)];
  const pause = [
    { at, kind: "pause", heardBy },
    { at: at + 1.5, kind: "resume" },
  ];
  // One that lands could come down on another where paths pass over each other.
  const mayLand = !isWild && agents.length <= 4 && random.happens(0.06);
  const isToldToLand = mayLand && random.happens(0.5);
  const spec = {
    seed,
    timeLimit: 200,
    launch: isFromFloor ? "rest" : pick(random, ["moving", "rest"]),
    vehicle: pick(random, ["paper", "crazyflie"]),
    safety: {
      separation: pick(random, [0.25, 0.25, [0.2, 0.2, 0.5]]),
      margin: pick(random, ["auto", 0.15]),
      leash: !corridor && random.happens(0.1) ? 0.6 : "auto",
      patience: mayLand && !isToldToLand ? 3 : undefined,
    },
    corridor,
    controller: {
      step: pick(random, [0.05, 0.05, 0.05, 0.1]),
      limits: pick(random, ["auto", { maxAccel: 2, maxRate: 1.5 }, {}]),
    },
    radio: {
      loss: pick(random, [0, 0.3, random.within([0, 0.6])]),
      latency: pick(random, [0, 0, 0, 0.1]),
      range: random.happens(0.35) ? random.within([1.5, 4]) : undefined,
      topology: pick(random, ["complete", "complete", "complete", "ring", "line"]),
      outages: episodes.filter(({ kind }) => kind === "outage").map(({ kind, ...outage }) => outage),
    },
    faults: episodes.filter(({ kind }) => kind !== "outage"),
    wind: random.happens(0.1) ? [{ velocity: [random.within([-1, 1]), random.within([-1, 1]), 0] }] : [],
    orders: isToldToLand ? [{ at, kind: "land", heardBy }] : random.happens(0.1) ? pause : [],
    agents: agents.map((agent) => ({
      ...agent,
      clockSkew: random.within([-0.012, 0.012]),
      ...pick(random, [{ arithmetic: "fixed" }, { arithmetic: "fixed" }, { horizon: 1 }, { horizon: 5 }]),
    })),
  };
  return { layout, isWild, spec: JSON.parse(JSON.stringify(spec)) };
}

export interface Outcome extends Judgement {
  /** Whether the assumptions held under which vehicles must stay apart, and under which all must arrive. */
  readonly judgesVehicles: boolean;
  readonly judgesArrival: boolean;
  readonly isStalledInWind: boolean;
  readonly broken: readonly ("setpoints" | "vehicles" | "deadlock")[];
}

/** Flies the mission under the checker's eyes, and those of `observer`. */
export async function judge(mission: Mission, observer?: (sample: Sample) => void): Promise<Judgement> {
  const { agents, safety, radio } = mission;
  const marginM = safety.marginM === "auto" ? 0 : safety.marginM - SAMPLING_M;
  const isLinked = (a: number, b: number): boolean => {
    const apart = Math.abs(a - b);
    return (
      radio.topology === "complete" ||
      apart === 1 ||
      (radio.topology === "ring" && apart === agents.length - 1)
    );
  };
  const setpointsM = safety.separationM.map((radiusM) => radiusM + marginM);
  const checker = new Checker({ vehiclesM: safety.separationM, setpointsM, rangeM: radio.rangeM, isLinked });
  await simulate(mission, { observers: observer ? [checker.observe, observer] : [checker.observe] });
  return checker.judge();
}

/** @param isWild Its vehicles need not be able to follow their setpoints. */
export async function flyJudged(mission: Mission, isWild = false): Promise<Outcome> {
  const { safety, faults, wind, orders } = mission;
  const judgement = await judge(mission);
  // A computer that misses its ticks leaves its vehicle chasing a stale velocity, far off its path.
  const tracksWell = !isWild && wind.length === 0 && faults.every(({ kind }) => kind !== "missedTicks");
  const judgesVehicles = tracksWell && Math.min(...planGuard(mission).marginsM) >= AMPLE_MARGIN_M;
  const mayLand = safety.patienceS !== undefined || orders.some(({ kind }) => kind === "land");
  const isMended = faults.every(({ toS }) => Number.isFinite(toS));
  const isDue = judgement.isConnected && isMended && !mayLand;
  // A steady wind keeps a vehicle off its setpoint, and so can hold its floor back.
  const isStalledInWind = isDue && !judgement.allArrived && wind.length > 0;
  const judgesArrival = judgement.allArrived || (isDue && !isStalledInWind);
  const breaks = {
    setpoints: judgement.leastSetpointClearance < 1,
    vehicles: judgesVehicles && judgement.leastVehicleClearance < 1,
    deadlock: judgesArrival && !judgement.allArrived,
  };
  const broken = (["setpoints", "vehicles", "deadlock"] as const).filter((promise) => breaks[promise]);
  return { ...judgement, judgesVehicles, judgesArrival, isStalledInWind, broken };
}
