/** Makes a flight's summary from its samples alone, be they the simulator's or a real flight's logs. */
import type { Mission } from "../../mission/mission.ts";
import { planGuard } from "../../safety/guard-plan.ts";
import { Proximity } from "../common/proximity.ts";
import { Monitor } from "./monitor.ts";
import {
  type AgentSample,
  type Ending,
  rounded,
  type Sample,
  SUMMARY_VERSION,
  type Summary,
  verdictOf,
} from "./recording.ts";
import { SeparationWatch } from "./separation.ts";
import { Settling, spreadOf } from "./settling.ts";
import { StrayWatch } from "./straying.ts";
import { StuckWatch } from "./stuck.ts";
import { warningsOf } from "./warnings.ts";

/** What samples do not tell. */
export interface FlightFacts extends Partial<Pick<Summary, "ending" | "links" | "flown" | "warnings">> {
  /** In the mission's order. */
  readonly limitViolations?: readonly number[];
}

export class FlightRecord {
  readonly monitors: readonly Monitor[];
  readonly settling = new Settling();
  readonly straying: StrayWatch;
  private agents: readonly AgentSample[] = [];
  private timeS = 0;
  private minDistanceM = Number.POSITIVE_INFINITY;
  private recentMinDistanceM = Number.POSITIVE_INFINITY;
  private separation?: SeparationWatch;
  private proximity?: Proximity;

  constructor(readonly mission: Mission) {
    const floorM = mission.launch === "rest" ? 0 : Number.NEGATIVE_INFINITY;
    const marksS = corridorMiddlesS(mission);
    this.monitors = mission.agents.map((agent, index) => new Monitor(agent, marksS[index], floorM));
    this.straying = new StrayWatch(mission.agents.length, new StuckWatch(mission));
  }

  /** Takes the whole swarm, in the mission's order, at rising times. Vehicles fly straight in between. */
  observe(timeS: number, agents: readonly AgentSample[]): void {
    const isFirst = this.agents.length === 0;
    const elapsedS = isFirst ? 0 : timeS - this.timeS;
    for (let index = 0; index < agents.length; index++) {
      this.monitors[index].observe(agents[index], timeS, elapsedS);
    }
    if (isFirst) this.separation?.takeRecentMinDistanceM();
    this.recentMinDistanceM = this.watchForCollisions(timeS, agents);
    this.minDistanceM = Math.min(this.minDistanceM, this.recentMinDistanceM);
    this.agents = agents;
    this.timeS = timeS;
  }

  /**
   * For the time before the start and after the end, of which only collisions count.
   * @returns The least distance since the last sample.
   */
  watchForCollisions(timeS: number, agents: readonly AgentSample[]): number {
    this.proximity ??= new Proximity(agents.map(({ positionM }) => Float64Array.from(positionM)));
    this.separation ??= new SeparationWatch(this.proximity, this.mission.safety.separationM);
    const { positionsM } = this.proximity;
    for (let index = 0; index < agents.length; index++) {
      for (let axis = 0; axis < 3; axis++) positionsM[index][axis] = agents[index].positionM[axis];
    }
    this.proximity.update();
    this.separation.observe(timeS);
    return this.separation.recentMinDistanceM;
  }

  /** What was observed last, as a sample for observers. Settling and straying are judged at these. */
  sample(): Sample {
    const { timeS, agents } = this;
    const sample = { timeS, agents, spreadS: spreadOf(agents), minDistanceM: this.recentMinDistanceM };
    this.separation?.takeRecentMinDistanceM();
    this.settling.observe(sample);
    this.straying.observe(timeS, agents);
    return sample;
  }

  /** The ending of a flight that stops now, when nothing else is known of it. */
  get ending(): Ending {
    const short = this.monitors.filter(({ arrivalS }) => arrivalS === undefined);
    if (short.length === 0) return "arrived";
    return short.every(({ landedS, crashedS }) => (landedS ?? crashedS) !== undefined)
      ? "landed"
      : "interrupted";
  }

  summary({
    ending = this.ending,
    links = [],
    limitViolations = [],
    flown,
    warnings = [],
  }: FlightFacts = {}): Summary {
    const { mission, monitors, separation } = this;
    const { collisions = 0, firstCollision } = separation ?? {};
    const completed = ending === "arrived";
    const arrivalsS = monitors.flatMap(({ arrivalS }) => arrivalS ?? []);
    const agents = monitors.map((monitor, index) => agentRow(monitor, limitViolations[index] ?? 0));
    const summary: Summary = {
      version: SUMMARY_VERSION,
      name: mission.name,
      seed: mission.seed,
      verdict: "failed",
      warnings: [],
      completed,
      ending,
      settlingTime: roundedOrNull(this.settling.timeS),
      arrivalSpread: completed ? rounded(Math.max(...arrivalsS) - Math.min(...arrivalsS)) : null,
      minDistance: roundedOrNull(collisions > 0 ? separation?.minDistanceM : this.minDistanceM),
      collisions,
      limitViolations: agents.reduce((sum, agent) => sum + agent.limitViolations, 0),
      missionTime: rounded(completed ? Math.max(...arrivalsS) : this.timeS),
      restTime: rounded(this.timeS),
      landing: landingOf(mission, monitors),
      ...(mission.corridor && { corridorOrder: corridorOrder(monitors) }),
      maxTrackingError: Math.max(...agents.map(({ maxTrackingError }) => maxTrackingError)),
      firstCollision: firstCollision
        ? {
            time: rounded(firstCollision.timeS),
            agents: [monitors[firstCollision.indices[0]].id, monitors[firstCollision.indices[1]].id],
          }
        : null,
      agents,
      waits: monitors.flatMap(({ waits }) => waits.totals()),
      holds: monitors.flatMap(({ waits }) => waits.longestHolds()),
      links,
      ...(flown && { flown }),
    };
    const warned = { ...summary, warnings: [...warningsOf(this, summary), ...warnings] };
    return { ...warned, verdict: verdictOf(warned) };
  }
}

function agentRow(monitor: Monitor, limitViolations: number): Summary["agents"][number] {
  return {
    id: monitor.id,
    gamma: monitor.gammaS,
    arrivalTime: roundedOrNull(monitor.arrivalS),
    limitViolations,
    maxTrackingError: rounded(monitor.maxTrackingErrorM),
    status: monitor.status ?? null,
    landingTime: roundedOrNull(monitor.landedS),
    crashTime: roundedOrNull(monitor.crashedS),
  };
}

/**
 * A vehicle whose radio is dead blames a peer that it cannot hear. So one that alone hears nobody names itself, the
 * root is the one that most vehicles name, and of two that name each other, it is the one that a fault strikes.
 */
function landingOf({ faults, radio }: Mission, monitors: readonly Monitor[]): Summary["landing"] {
  const landings = monitors.flatMap(({ landing, arrivalS }) => (arrivalS === undefined && landing) || []);
  const [first] = landings.sort((a, b) => a.time - b.time);
  if (first?.cause !== "patience") return first ?? null;
  const struck = new Set([...faults, ...radio.outages].flatMap(({ agents }) => agents ?? []));
  const anyHears = monitors.some(({ hearsPeers }) => hearsPeers);
  const roots = monitors.flatMap(({ id, landing, arrivalS, hearsPeers }) => {
    if (arrivalS !== undefined || landing?.cause !== "patience") return [];
    const isCutOff = !hearsPeers && (anyHears || struck.has(id)) && !struck.has(landing.root);
    return isCutOff ? id : landing.root;
  });
  const votes = (id: number): number =>
    roots.filter((root) => root === id).length + Number(struck.has(id)) / 2;
  return { ...first, root: roots.reduce((best, root) => (votes(root) > votes(best) ? root : best)) };
}

/**
 * For each agent, the γ at the middle of its first corridor, or Infinity for a bystander. Where no paths come too
 * close, the window stands in.
 */
function corridorMiddlesS(mission: Mission): number[] {
  const { corridor, agents } = mission;
  if (!corridor) return agents.map(() => Number.POSITIVE_INFINITY);
  const plan = planGuard(mission);
  const [fromS, toS] = (corridor.policy !== "negotiated" && plan.stretchS) || corridor.windowS;
  const corridors =
    plan.corridors.length > 0 ? plan.corridors : [{ members: [...agents.keys()], fromS, toS }];
  const middlesS = agents.map(() => Number.POSITIVE_INFINITY);
  for (const { members, fromS, toS } of corridors) {
    const middleS = (fromS + Math.min(toS, ...members.map((index) => agents[index].path.durationS))) / 2;
    for (const index of members) middlesS[index] = Math.min(middlesS[index], middleS);
  }
  return middlesS;
}

function corridorOrder(monitors: readonly Monitor[]): number[] {
  return monitors
    .flatMap(({ id, passedMarkS }) => (passedMarkS === undefined ? [] : { id, passedMarkS }))
    .sort((a, b) => a.passedMarkS - b.passedMarkS)
    .map(({ id }) => id);
}

function roundedOrNull(value?: number): number | null {
  return value !== undefined && Number.isFinite(value) ? rounded(value) : null;
}
