/** Seeded flights in still air in which a vehicle is held fast, anywhere and for any time, and then freed. */
import type { Mission } from "../../host/mission/mission.ts";
import { Random } from "../../host/sim/common/random.ts";
import { LAYOUTS } from "../inputs/layouts.ts";
import { pick, range } from "../inputs/missions.ts";
import { SNARES } from "../inputs/snares.ts";
import { judge } from "./gate-flights.ts";

const { scribbles, ...flyable } = LAYOUTS;
const ALL_LAYOUTS = Object.entries({ ...flyable, ...SNARES });
/** The longest is several times what Mellinger's integral takes to wind up. */
const STUCK_S = { least: 0.05, most: 120 };
const IN_STEP_S = 0.2;
/** Of the shortest path, once the last vehicle is free. With less, the flight may end before the swarm is level. */
const LEAST_LEFT_S = 3;

export function drawStuckFlight(seed: number) {
  const random = new Random(seed, "stuck flight");
  const [layout, drawLayout] = ALL_LAYOUTS[seed % ALL_LAYOUTS.length];
  const { agents, corridor, lengthS, isFromFloor } = drawLayout(random);
  const faults = range(pick(random, [1, 1, 1, 2])).map(() => {
    const from = random.happens(0.05) ? 0 : random.within([0, lengthS + 1]);
    const forS = STUCK_S.least * (STUCK_S.most / STUCK_S.least) ** Math.sqrt(random.uniform());
    return {
      kind: "stuck",
      from,
      to: from + forS,
      agents: [1 + Math.floor(random.uniform() * agents.length)],
    };
  });
  const spec = {
    seed,
    timeLimit: 500,
    launch: isFromFloor ? "rest" : pick(random, ["moving", "rest"]),
    vehicle: pick(random, ["paper", "crazyflie", "crazyflie"]),
    positionNoise: pick(random, [0, 0, 0, 0.002, 0.01, 0.02]),
    safety: { separation: 0.25, margin: pick(random, ["auto", 0.15]) },
    corridor,
    controller: { limits: pick(random, ["auto", { maxAccel: 0.5 }, { maxAccel: 2, maxRate: 1.5 }, {}]) },
    radio: {
      loss: pick(random, [0, 0.3, random.within([0, 0.5])]),
      topology: pick(random, ["complete", "complete", "ring", "line"]),
    },
    faults,
    agents: agents.map((agent) => ({
      ...agent,
      ...pick(random, [{ arithmetic: "fixed" }, { horizon: 1 }, { horizon: 5 }]),
    })),
  };
  return { layout, spec: JSON.parse(JSON.stringify(spec)) };
}

export interface StuckOutcome {
  readonly leastVehicleClearance: number;
  /** Enough of the paths was left, and the swarm would have ended in step without the fault. */
  readonly judgesStep: boolean;
  readonly broken: readonly ("hit" | "crash" | "deadlock" | "out of step")[];
}

export async function flyStuck(mission: Mission): Promise<StuckOutcome> {
  const freedS = Math.max(...mission.faults.map(({ toS }) => toS));
  let leftS = Number.POSITIVE_INFINITY;
  const { leastVehicleClearance, hasCrashed, allArrived, lastSpreadS } = await judge(
    mission,
    ({ timeS, agents }) => {
      if (timeS > freedS) return;
      leftS = Math.min(...agents.map(({ gammaS }, index) => mission.agents[index].path.durationS - gammaS));
    },
  );
  const judgesStep =
    leftS >= LEAST_LEFT_S && (await judge({ ...mission, faults: [] })).lastSpreadS < IN_STEP_S / 2;
  const breaks = {
    hit: leastVehicleClearance < 1,
    crash: hasCrashed,
    deadlock: !allArrived,
    "out of step": judgesStep && lastSpreadS >= IN_STEP_S,
  };
  const broken = (["hit", "crash", "deadlock", "out of step"] as const).filter((name) => breaks[name]);
  return { leastVehicleClearance, judgesStep, broken };
}
