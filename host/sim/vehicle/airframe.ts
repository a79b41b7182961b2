/** The physical side of one vehicle: its plant in the wind and over the floor, its position sensor and its tracker. */
import { GROUND_UM } from "../../abi/flight.ts";
import type { Agent, Episode, Mission } from "../../mission/mission.ts";
import type { Vector3 } from "../../paths/path.ts";
import { episodeAt, faultsOf, strikes } from "../common/episodes.ts";
import { squaredDistance } from "../common/proximity.ts";
import { Random } from "../common/random.ts";
import { placeOn } from "./attitude.ts";
import { Floor } from "./floor.ts";
import { MELLINGER_PERIOD_S, MellingerTracker } from "./mellinger.ts";
import { Plant, POSITION, VELOCITY, yawOf } from "./plant.ts";
import { Setpoint } from "./setpoint.ts";
import { track } from "./tracker.ts";
import { Air } from "./wind.ts";

/** The span over which a vehicle's `rotorNoiseRadPerS` is stated. */
const ROTOR_NOISE_SPAN_S = 0.01;
const GROUND_M = GROUND_UM / 1e6;

/** Where a vehicle stands on the floor. The height is ignored. */
export interface Pad {
  readonly positionM: Vector3;
  readonly yawRad: number;
}

export class Airframe {
  readonly plant: Plant;
  readonly floor: Floor;
  readonly mellinger?: MellingerTracker;
  readonly setpoint = new Setpoint();
  readonly measuredM = new Float64Array(3);
  /** Without them it falls, or stays on the floor. */
  motorsOn = true;
  private readonly air: Air;
  /** How often in a frame the tracker runs. */
  private readonly periods: number;
  private readonly stuckSpans: Episode[];
  private readonly heldAtM = new Float64Array(3);
  private readonly noiseM = new Float64Array(3);
  private readonly positionNoiseM: number;
  private readonly rotorKickRadPerS: number;
  private readonly positionDraws: Random;
  private readonly rotorDraws: Random;

  /** Without a pad it starts on its path: in flight, or standing where that begins on the floor. */
  constructor(mission: Mission, agent: Agent, frameS: number, pad?: Pad) {
    const { vehicle, seed, positionNoiseM } = mission;
    const winds = mission.wind.filter((episode) => strikes(episode, agent.id));
    this.periods = vehicle.mellinger ? Math.max(1, Math.round(frameS / MELLINGER_PERIOD_S)) : 1;
    this.plant = new Plant(vehicle, frameS / this.periods);
    this.floor = new Floor(this.plant);
    this.mellinger =
      vehicle.mellinger && new MellingerTracker(this.plant, vehicle.mellinger, frameS / this.periods);
    this.air = new Air(winds, frameS, new Random(seed, "gusts", agent.id));
    this.stuckSpans = faultsOf(mission.faults, agent.id, "stuck");
    this.positionNoiseM = positionNoiseM;
    this.rotorKickRadPerS = vehicle.rotorNoiseRadPerS * Math.sqrt(frameS / ROTOR_NOISE_SPAN_S);
    this.positionDraws = new Random(seed, "position noise", agent.id);
    this.rotorDraws = new Random(seed, "rotor noise", agent.id);
    this.setpoint.followStart(agent);
    if (pad || mission.launch === "rest") this.floor.heightM = 0;
    this.place(pad);
    this.measure();
  }

  get trackingErrorM(): number {
    return Math.sqrt(squaredDistance(this.plant.positionM, this.setpoint.positionM));
  }

  get yawRad(): number {
    return yawOf(this.plant.state);
  }

  /** It has struck the floor, and its motors will not run again. */
  get crashed(): boolean {
    return this.floor.isStruck;
  }

  /** A mission that is launched moving may fly at any height. It meets a floor only when it lands, at or under it. */
  expectFloor(): void {
    const heightM = this.plant.positionM[2];
    if (Number.isFinite(this.floor.heightM) || (this.motorsOn && heightM <= GROUND_M)) return;
    this.floor.heightM = Math.min(0, heightM);
  }

  /** Flies the frame that begins at `timeS`. */
  advance(timeS: number): void {
    const { plant, floor } = this;
    const isPowered = this.motorsOn && !floor.isStruck;
    const isStuck = episodeAt(this.stuckSpans, timeS) !== undefined;
    this.air.blow(timeS, plant.windMps);
    if (isStuck) this.heldAtM.set(plant.positionM);
    if (!isPowered) this.stopMotors(isStuck || floor.isTouched);
    for (let period = 0; period < this.periods && (isPowered || !floor.isTouched); period++) {
      this.flyPeriod(isPowered);
      if (isStuck) this.holdInPlace();
      floor.support();
    }
    if (isPowered && this.rotorKickRadPerS > 0) this.kickRotors();
    this.measure();
  }

  private flyPeriod(isPowered: boolean): void {
    const { plant, mellinger, setpoint } = this;
    if (mellinger) {
      if (isPowered) mellinger.track(setpoint, this.noiseM);
      plant.advanceBriefly();
    } else {
      if (isPowered) track(plant, setpoint, this.measuredM);
      plant.advance();
    }
  }

  private place(pad?: Pad): void {
    const { setpoint, floor } = this;
    if (pad) {
      setpoint.positionM.splice(0, 3, pad.positionM[0], pad.positionM[1], 0);
      setpoint.yawRad = pad.yawRad;
      setpoint.hold();
    }
    const [x, y, z] = setpoint.positionM;
    if (z <= floor.heightM + GROUND_M) {
      floor.stand(x, y, setpoint.yawRad);
    } else {
      placeOn(this.plant, setpoint);
      this.mellinger?.trimForHover();
    }
  }

  private stopMotors(isSupported: boolean): void {
    this.plant.commandsRadPerS.fill(0);
    if (isSupported) {
      this.plant.rotorSpeedsRadPerS.fill(0);
      this.plant.bodyRatesRadPerS.fill(0);
    }
    this.mellinger?.reset();
  }

  /** It is held at its centre, and still turns about it. */
  private holdInPlace(): void {
    this.plant.state.set(this.heldAtM, POSITION);
    this.plant.state.fill(0, VELOCITY, VELOCITY + 3);
  }

  private kickRotors(): void {
    const speeds = this.plant.rotorSpeedsRadPerS;
    for (let rotor = 0; rotor < 4; rotor++) {
      speeds[rotor] = this.plant.withinRotorRange(
        speeds[rotor] + this.rotorKickRadPerS * this.rotorDraws.normal(),
      );
    }
  }

  private measure(): void {
    for (let axis = 0; axis < 3; axis++) {
      if (this.positionNoiseM > 0) this.noiseM[axis] = this.positionNoiseM * this.positionDraws.normal();
      this.measuredM[axis] = this.plant.positionM[axis] + this.noiseM[axis];
    }
  }
}
