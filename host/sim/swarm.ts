/** The simulated world, one frame at a time: every vehicle, the air between them and the radio. */
import type { Mission } from "../mission/mission.ts";
import { missionConfigs } from "../module/config.ts";
import { FlightComputer } from "../module/flight-computer.ts";
import { LocalLink, type ModuleLink } from "../module/link.ts";
import { type GuardPlan, planGuard } from "../safety/guard-plan.ts";
import { Airframe } from "./airframe.ts";
import { Avionics } from "./avionics.ts";
import { applyDownwash } from "./downwash.ts";
import { Logbook } from "./logbook.ts";
import { Channel } from "./radio.ts";
import { moduleTiming } from "./radio-timing.ts";
import { Random } from "./random.ts";
import type { Sample } from "./recording.ts";
import { SeparationWatch } from "./separation.ts";
import { spreadOf } from "./settling.ts";
import { Sweep } from "./sweep.ts";

/** A plant this far from its setpoint has tumbled or been blown away, and the flight ends. */
export const DIVERGED_M = 20;

interface Drone {
  readonly airframe: Airframe;
  readonly avionics: Avionics;
  readonly logbook: Logbook;
}

export class Swarm {
  readonly channel: Channel;
  readonly separation: SeparationWatch;
  readonly logbooks: readonly Logbook[];
  private readonly drones: readonly Drone[];
  private readonly sweep: Sweep;

  /** @param links For each agent, where its module runs; in this process where there is none. */
  constructor(
    readonly mission: Mission,
    frameS: number,
    links: readonly (ModuleLink | undefined)[],
  ) {
    const { agents, radio, stepS, seed } = mission;
    const guard = planGuard(mission);
    const configs = missionConfigs(mission, guard, (index) => ({
      ...moduleTiming(radio, stepS),
      phaseS: agents[index].phaseS ?? stepS * new Random(seed, "phase", agents[index].id).uniform(),
      seed: new Random(seed, "send times", agents[index].id).uint32(),
    }));
    const airframes = agents.map((agent) => new Airframe(mission, agent, frameS));
    this.sweep = new Sweep(airframes.map(({ plant }) => plant.positionM));
    this.channel = new Channel(mission, this.sweep);
    this.separation = new SeparationWatch(this.sweep, mission.safety.separationM);
    this.drones = agents.map((agent, index) => {
      const link = links[index] ?? new LocalLink(agent.controller.arithmetic);
      const computer = new FlightComputer(link, configs[index], agent.path);
      return {
        airframe: airframes[index],
        avionics: new Avionics(mission, agent, computer, this.channel.receivers[index].inbox),
        logbook: new Logbook(agent, airframes[index], frameS, corridorMiddleS(mission, guard)),
      };
    });
    this.logbooks = this.drones.map(({ logbook }) => logbook);
  }

  powerOn(): void | Promise<void> {
    return this.onEveryComputer(({ avionics }) => avionics.computer.start());
  }

  /** Delivers the packets that have arrived, and ticks every computer. */
  tick(timeS: number): void | Promise<void> {
    this.channel.advanceTo(timeS);
    return this.onEveryComputer(({ avionics, airframe }) => avionics.runFrame(timeS, airframe.measuredM));
  }

  /** Acts on the ticks' results in the mission's order, so that it never matters which link answered first. */
  applyTicks(timeS: number): void {
    for (let index = 0; index < this.drones.length; index++) {
      const { airframe, avionics, logbook } = this.drones[index];
      if (avionics.duty === "ticked") {
        const { output } = avionics.computer;
        const { packet } = output;
        airframe.aimAt(output);
        logbook.noteTick(output, timeS);
        if (packet) this.channel.send(index, packet, avionics.clock.timeOf(output.sendAtUs, timeS));
      } else if (avionics.duty === "down") {
        airframe.setpoint.hold();
        logbook.noteDown();
      }
      logbook.notePosition();
    }
    this.separation.observe(timeS);
  }

  sample(timeS: number): Sample {
    const agents = this.logbooks;
    return {
      timeS,
      agents,
      spreadS: spreadOf(agents),
      minDistanceM: this.separation.takeRecentMinDistanceM(),
    };
  }

  /** Flies the frame that begins at `timeS`. Gives false if a plant has diverged in it. */
  advance(timeS: number): boolean {
    const { drones, sweep } = this;
    if (this.mission.downwash) {
      for (let index = 0; index < drones.length; index++)
        applyDownwash(drones[index].airframe.plant, index, sweep);
    }
    for (const { airframe, logbook } of drones) {
      airframe.advance(timeS);
      logbook.noteFlown();
      // NaN fails this comparison too, and so never reaches an output.
      if (airframe.trackingErrorM < DIVERGED_M) continue;
      logbook.maxTrackingErrorM = Math.max(logbook.maxTrackingErrorM, DIVERGED_M);
      return false;
    }
    sweep.update();
    return true;
  }

  /** Issues all the work before any is awaited, so that boards run side by side. */
  private onEveryComputer(action: (drone: Drone) => void | Promise<void>): void | Promise<void> {
    let pending: Promise<void>[] | undefined;
    for (const drone of this.drones) {
      const answer = attempt(action, drone);
      if (!answer) continue;
      pending ??= [];
      pending.push(answer);
    }
    return pending && allAnswered(pending);
  }
}

function attempt(action: (drone: Drone) => void | Promise<void>, drone: Drone): void | Promise<void> {
  try {
    return action(drone);
  } catch (error) {
    return Promise.reject(error);
  }
}

/** Even when one link fails the others are waited for, so that no board is left in the middle of a call. */
async function allAnswered(pending: readonly Promise<void>[]): Promise<void> {
  for (const result of await Promise.allSettled(pending))
    if (result.status === "rejected") throw result.reason;
}

/** Where the paths never come too close, the window stands in for the stretch. */
function corridorMiddleS({ corridor, agents }: Mission, { stretchS }: GuardPlan): number {
  if (!corridor) return Number.POSITIVE_INFINITY;
  const [fromS, toS] = stretchS ?? corridor.windowS;
  return (fromS + Math.min(toS, ...agents.map(({ path }) => path.durationS))) / 2;
}
