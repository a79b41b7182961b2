/** Seeded flights in still air in which a vehicle is held fast, anywhere and for any time, and then freed. */
import type { Mission } from "../../host/mission/mission.ts";
import { planGuard } from "../../host/safety/guard-plan.ts";
import { Random } from "../../host/sim/common/random.ts";
import { LAYOUTS } from "../inputs/layouts.ts";
import { pick, range } from "../inputs/missions.ts";
import { SNARES } from "../inputs/snares.ts";
import { AMPLE_MARGIN_M, judge } from "./gate-flights.ts";

const { scribbles, ...flyable } = LAYOUTS;
const ALL_LAYOUTS = Object.entries({ ...flyable, ...SNARES });
/** The longest is several times what Mellinger's integral takes to wind up. */
const STUCK_S = { least: 0.05, most: 120 };
const IN_STEP_S = 0.2;
/** A swarm that stands level is not yet back in step: all must be this far past the foremost's stop. */
const FLOWN_ON_S = 0.5;
/** Of the shortest path, once the last vehicle is free. With less, the flight may end before the swarm is level. */
const LEAST_LEFT_S = 3;

/** One or two vehicles once each, or one again and again; and that one may reboot meanwhile. */
function drawFaults(random: Random, count: number, lengthS: number) {
  const anyone = (): number[] => [1 + Math.floor(random.uniform() * count)];
  const spanS = (): number => STUCK_S.least * (STUCK_S.most / STUCK_S.least) ** Math.sqrt(random.uniform());
  const stuck = (from: number, agents: number[]) => ({ kind: "stuck", from, to: from + spanS(), agents });
  const first = stuck(random.happens(0.05) ? 0 : random.within([0, lengthS + 1]), anyone());
  const faults = [first];
  const more = pick(random, ["nothing", "nothing", "nothing", "another", "again", "reboot"]);
  if (more === "another") faults.push(stuck(random.within([0, lengthS]), anyone()));
  if (more === "again") {
    for (const last of range(2)) faults.push(stuck(faults[last].to + random.within([0.05, 1]), first.agents));
  }
  if (more === "reboot") {
    const from = random.within([first.from, first.to]);
    faults.push({ kind: "reboot", from, to: from + random.within([0.1, 1]), agents: first.agents });
  }
  return faults;
}

export function drawStuckFlight(seed: number) {
  const random = new Random(seed, "stuck flight");
  const [layout, drawLayout] = ALL_LAYOUTS[seed % ALL_LAYOUTS.length];
  const { agents, corridor, lengthS, isFromFloor } = drawLayout(random);
  const faults = drawFaults(random, agents.length, lengthS);
  const spec = {
    seed,
    timeLimit: 600,
    launch: isFromFloor ? "rest" : pick(random, ["moving", "rest"]),
    vehicle: pick(random, ["paper", "crazyflie", "crazyflie"]),
    positionNoise: pick(random, [0, 0, 0, 0.002, 0.01, 0.02]),
    safety: { separation: 0.25, margin: pick(random, ["auto", 0.15]) },
    corridor,
    controller: {
      step: pick(random, [0.05, 0.05, 0.05, 0.1]),
      limits: pick(random, ["auto", { maxAccel: 0.5 }, { maxAccel: 2, maxRate: 1.5 }, {}]),
    },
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
  /** The plan leaves an ample margin for the vehicles' errors. */
  readonly judgesHits: boolean;
  /** Enough of the paths was left, and the swarm would have ended in step without the fault. */
  readonly judgesStep: boolean;
  /** From the end of the last fault until all fly on in step. */
  readonly backInStepS: number;
  readonly broken: readonly ("hit" | "crash" | "deadlock" | "out of step")[];
}

export async function flyStuck(mission: Mission): Promise<StuckOutcome> {
  const { faults, agents } = mission;
  const freedS = Math.max(...faults.map(({ toS }) => toS));
  let freedAtS: number[] = [];
  let backInStepS = Number.POSITIVE_INFINITY;
  const { leastVehicleClearance, hasCrashed, allArrived } = await judge(mission, (sample) => {
    const gammasS = sample.agents.map(({ gammaS }) => gammaS);
    if (sample.timeS <= freedS) freedAtS = gammasS;
    const leastS = Math.min(...gammasS);
    const isFlyingOn =
      leastS > Math.max(...freedAtS) + FLOWN_ON_S && !sample.agents.some(({ arrived }) => arrived);
    if (isFlyingOn && Math.max(...gammasS) - leastS < IN_STEP_S)
      backInStepS = Math.min(backInStepS, sample.timeS - freedS);
  });
  const leftS = Math.min(...agents.map(({ path }) => path.durationS)) - Math.max(...freedAtS);
  // Peers fly on past one that has rebooted and is silent, as far as they cannot hit it.
  const isHeard = faults.every(({ kind }) => kind === "stuck");
  const judgesStep =
    isHeard && leftS >= LEAST_LEFT_S && (await judge({ ...mission, faults: [] })).lastSpreadS < IN_STEP_S / 2;
  const judgesHits = Math.min(...planGuard(mission).marginsM) >= AMPLE_MARGIN_M;
  const breaks = {
    hit: judgesHits && leastVehicleClearance < 1,
    crash: hasCrashed,
    deadlock: !allArrived,
    // Those that do not hear the hold run on further, and may need longer than their paths last.
    "out of step": judgesStep && mission.radio.topology === "complete" && !Number.isFinite(backInStepS),
  };
  const broken = (["hit", "crash", "deadlock", "out of step"] as const).filter((name) => breaks[name]);
  return { leastVehicleClearance, judgesHits, judgesStep, backInStepS, broken };
}
