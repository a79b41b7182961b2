/** Whether the swarm falls into step, and how soon. */
import type { Mission } from "../mission/mission.ts";
import { MAX_NEIGHBOURS } from "../module/abi.ts";
import { IN_STEP_S } from "../sim/settling.ts";
import type { Findings } from "./finding.ts";
import { agentList, seconds, significant } from "./format.ts";
import { groupsOf, type Network } from "./graph.ts";
import { decayRate, type GraphMode, isRegular, spectralRadius } from "./modes.ts";
import type { Starts } from "./starts.ts";
import { checkLatency, retuningAdvice, tuningsOf } from "./tuning.ts";

export interface Mode {
  /** Of D⁻¹L. The mode at 0 is the swarm's common pace. */
  readonly eigenvalue: number;
  readonly multiplicity: number;
  readonly spectralRadius: number;
  /** In 1/s; negative when the mode grows. */
  readonly rate: number;
  /** To shrink from the spread of the starts until it is in step, with no limits; null if it does not decay. */
  readonly settlingTime: number | null;
}

export interface Convergence {
  /** Every mode decays. */
  readonly stable: boolean;
  readonly modes: readonly Mode[];
  /** Of the slowest mode of the spread; null for a lone vehicle. */
  readonly spectralRadius: number | null;
  readonly rate: number | null;
  /** That mode's, or the least that the limits allow if that is longer; null if the swarm never settles. */
  readonly settlingTime: number | null;
  /** Each way in which this mission departs from the model. With none, the modes are exact. */
  readonly approximations: readonly string[];
}

export function analyseConvergence(
  mission: Mission,
  network: Network,
  graphModes: readonly GraphMode[],
  starts: Starts,
): Convergence {
  const { stepS } = mission;
  const tunings = tuningsOf(mission);
  const timeConstants = Math.log(Math.max(starts.spread / IN_STEP_S, 1));
  const modes = graphModes.map((mode): Mode => {
    const radius = Math.max(...tunings.map((tuning) => spectralRadius(tuning, stepS, mode)));
    const rate = decayRate(radius, stepS);
    const settlingTime = rate > 0 ? timeConstants / rate : null;
    return {
      eigenvalue: mode.eigenvalue,
      multiplicity: mode.multiplicity,
      spectralRadius: radius,
      rate,
      settlingTime,
    };
  });
  // Nothing pulls the parts of a split graph together.
  const apart = { spectralRadius: 1, rate: 0, settlingTime: null };
  const spreading = [...modes.slice(1), ...(groupsOf(network.thinnest).length > 1 ? [apart] : [])];
  const slowest = spreading.toSorted((a, b) => a.rate - b.rate).at(0);
  const linearS = slowest ? slowest.settlingTime : 0;
  const leastS = starts.leastSettlingTime;
  return {
    stable: modes.every(({ rate }) => rate > 0),
    modes,
    spectralRadius: slowest?.spectralRadius ?? null,
    rate: slowest?.rate ?? null,
    settlingTime: linearS === null || leastS === null ? null : Math.max(linearS, leastS),
    approximations: mission.agents.length > 1 ? approximationsOf(mission, network, starts) : [],
  };
}

function approximationsOf(mission: Mission, network: Network, starts: Starts): string[] {
  const { agents, radio, corridor } = mission;
  const [{ controller, phaseS }] = agents;
  const isRadioPerfect = radio.model === "ideal" && radio.loss === 0 && !radio.burst && radio.latencyS === 0;
  const departures = {
    "vehicles step at different instants":
      phaseS === undefined || agents.some((agent) => agent.phaseS !== phaseS),
    "packets are lost or late": !isRadioPerfect || radio.outages.length > 0,
    "clocks are skewed": agents.some(({ clockSkew }) => clockSkew !== 0),
    "α is on": controller.correction.beta > 0,
    "the limits bind": starts.saturated.length > 0,
    "the graph changes (the thinnest is taken)": network.changes,
    "the neighbour table overflows": network.mostPeers.some((peers) => peers > MAX_NEIGHBOURS),
    "gains differ with the number of neighbours": !controller.normalize && !isRegular(network.thinnest),
    "horizons differ (the slower of the shortest and longest is taken)": tuningsOf(mission).length > 1,
    "the corridor holds vehicles apart": corridor !== undefined,
    "faults are injected": mission.faults.length > 0,
  };
  return Object.entries(departures).flatMap(([departure, holds]) => (holds ? departure : []));
}

export function checkConvergence(
  mission: Mission,
  graphModes: readonly GraphMode[],
  convergence: Convergence,
  starts: Starts,
  findings: Findings,
): void {
  const worst = convergence.modes.reduce((a, b) => (b.rate < a.rate ? b : a));
  const worstMode = graphModes[convergence.modes.indexOf(worst)];
  const advice = (): string => retuningAdvice(mission, graphModes, worstMode, worst.rate);
  if (!convergence.stable) {
    const which =
      worst.eigenvalue === 0 ? "the common pace" : `the mode at λ = ${significant(worst.eigenvalue)}`;
    const fate = worst.rate < 0 ? `doubles every ${seconds(Math.LN2 / -worst.rate)}` : "never decays";
    const problem = `The tuning is unstable: an error in ${which} ${fate} (spectral radius ${worst.spectralRadius.toFixed(4)})`;
    findings.add("error", "convergence", problem, advice());
    return;
  }
  checkLatency(mission, graphModes, findings);
  checkStarts(mission, starts, findings);
  const flightS =
    Math.min(...mission.agents.map(({ path }) => path.durationS)) - Math.min(...startsOf(mission));
  const linearS = Math.max(0, ...convergence.modes.slice(1).map(({ settlingTime }) => settlingTime ?? 0));
  if (linearS > flightS && !mission.corridor) {
    const problem = `The swarm may take ${seconds(linearS)} to fall into step, and the shortest path ends after ${seconds(flightS)}`;
    findings.add("warning", "convergence", problem, advice());
  }
}

function startsOf({ agents }: Mission): number[] {
  return agents.map(({ startS }) => startS);
}

function checkStarts({ agents }: Mission, starts: Starts, findings: Findings): void {
  const limits = agents.map(({ controller }) => controller.limits);
  const [fastestMin, slowestMax] = [
    Math.max(...limits.map(({ minRate }) => minRate)),
    Math.min(...limits.map(({ maxRate }) => maxRate)),
  ];
  const spread = `The starts are ${seconds(starts.spread)} apart`;
  if (fastestMin > slowestMax) {
    const problem = `No rate suits every agent: one has minRate ${fastestMin} and another maxRate ${slowestMax}`;
    findings.add("error", "limits", problem, "Make their limits overlap");
  } else if (starts.leastSettlingTime === null) {
    findings.add(
      "warning",
      "starts",
      `${spread}, and the limits never close that gap`,
      "Widen controller.limits",
    );
  } else if (starts.saturated.length > 0) {
    const least =
      starts.leastSettlingTime > 0
        ? `, so no tuning settles in under ${seconds(starts.leastSettlingTime)}`
        : "";
    const problem = `${spread}, which saturates the limits of ${agentList(starts.saturated)}${least}`;
    findings.add(
      "note",
      "starts",
      problem,
      "For a gentler start, bring the starts closer or lower weights.sync",
    );
  }
}
