/** One whole vehicle: its airframe, its computer, and the wiring between them that a firmware would be. */
import { Control, Phase, Sense } from "../../abi/flight.ts";
import type { Agent, Mission } from "../../mission/mission.ts";
import { AIRBORNE, type ModuleOrders, type ModuleSenses } from "../../module/flight-computer.ts";
import { toMicro } from "../../paths/pieces.ts";
import type { Channel } from "../radio/channel.ts";
import type { Airframe } from "./airframe.ts";
import { Avionics, type Computer } from "./avionics.ts";
import type { Commander } from "./commander.ts";
import { LimitWatch } from "./limit-watch.ts";
import { Telemetry } from "./telemetry.ts";

/** The firmware's supervisor takes a vehicle to be flying for this long after its motors have stopped. */
const FLYING_LINGERS_S = 2;
const UNDER_WAY: readonly number[] = [Phase.Flying, Phase.Holding, Phase.Paused, Phase.Arrived];

export class Drone {
  readonly agent: Agent;
  readonly telemetry: Telemetry;
  readonly limits: LimitWatch;
  /** Without one it is armed, and stays where it is whenever its module does not steer. */
  commander?: Commander;
  /** Its module has left the phases before the start. */
  hasStarted = false;
  /** Orders it to start until it has, and again when it is ready after a reboot, as a ground script does. */
  wantsStart = false;
  private readonly avionics: Avionics;
  private readonly unheardOrders: ModuleOrders[] = [];
  private ownSenses: ModuleSenses;
  private givenSenses = AIRBORNE;
  private poweredAtS = Number.NEGATIVE_INFINITY;
  private timeS = 0;
  /** Its computer went down while it steered, and nobody has taken the vehicle since. */
  private isAdrift = false;
  private control: number = Control.None;

  /** @param hasFlightLogic False under revision 1 of the ABI, where the module always steers. */
  constructor(
    mission: Mission,
    private readonly index: number,
    readonly airframe: Airframe,
    readonly computer: Computer,
    private readonly channel: Channel,
    private readonly hasFlightLogic: boolean,
  ) {
    this.agent = mission.agents[index];
    this.avionics = new Avionics(mission, this.agent, computer, channel.receivers[index].inbox, this.brief);
    this.telemetry = new Telemetry(mission, this.agent, airframe, hasFlightLogic);
    this.limits = new LimitWatch(this.agent, mission);
    this.ownSenses = { ...AIRBORNE, varianceM2: Math.max(AIRBORNE.varianceM2, mission.positionNoiseM ** 2) };
    // One that is launched moving gets ready as it boots, and judges its later variance by the one it had then.
    if (hasFlightLogic && !areSame(this.ownSenses, AIRBORNE)) computer.sense(this.ownSenses);
    airframe.motorsOn = !airframe.floor.isTouched;
  }

  /** It is rebooting. */
  get isDown(): boolean {
    return this.avionics.duty === "down";
  }

  /** The ground reaches it over the same radio as its peers do. */
  get hearsGround(): boolean {
    return !this.channel.links.isDeaf(this.index, this.timeS);
  }

  /** The ground repeats the order until the vehicle has heard it. */
  order(orders: ModuleOrders): void {
    this.unheardOrders.push(orders);
  }

  hasYetToHear(orders: ModuleOrders): boolean {
    return this.unheardOrders.includes(orders);
  }

  tick(timeS: number): void | Promise<void> {
    this.timeS = timeS;
    if (this.airframe.motorsOn) this.poweredAtS = timeS;
    return this.avionics.runFrame(timeS, this.airframe.measuredM);
  }

  /** Acts on what the tick gave. */
  applyTick(timeS: number): void {
    const { airframe, avionics, commander } = this;
    if (avionics.duty === "ticked") this.takeOutput(timeS);
    else if (avionics.duty === "down") this.loseComputer();
    if (this.control !== Control.None) commander?.overruled();
    else if (commander && !this.isAdrift) airframe.motorsOn = commander.steer(airframe.setpoint, timeS);
    else airframe.setpoint.hold();
    this.telemetry.noteAirframe();
  }

  private takeOutput(timeS: number): void {
    const { airframe, telemetry } = this;
    const { output, report } = this.computer;
    const { packet } = output;
    if (packet) this.channel.send(this.index, packet, this.avionics.clock.timeOf(output.sendAtUs, timeS));
    telemetry.noteTick(output, report);
    const { status } = telemetry;
    this.hasStarted ||= UNDER_WAY.includes(status);
    this.limits.observe(telemetry, timeS);
    if (packet || status !== Phase.Flying) airframe.mellinger?.heed(output.integral, timeS);
    this.control = this.hasFlightLogic ? report.control : Control.Steer;
    if (this.control === Control.None) return;
    this.isAdrift = false;
    airframe.setpoint.follow(output);
    airframe.motorsOn = this.control === Control.Steer;
    if (status === Phase.Landing || status === Phase.Landed) airframe.expectFloor();
  }

  private loseComputer(): void {
    this.isAdrift ||= this.control !== Control.None;
    this.control = Control.None;
    this.telemetry.noteDown();
    this.limits.noteDown(this.timeS, this.computer.report.floorLagS);
  }

  private readonly brief = (timeS: number): void => {
    if (!this.hasFlightLogic) return;
    const { computer, unheardOrders } = this;
    const own = this.senseSelf(timeS);
    const senses = this.commander?.sense(own) ?? own;
    if (senses.flight === 0 || senses.flags & Sense.OtherPlan) this.isAdrift = false;
    if (senses !== this.givenSenses && !areSame(senses, this.givenSenses)) computer.sense(senses);
    this.givenSenses = senses;
    const isReadyAgain = this.telemetry.status === Phase.Ready && this.hearsGround;
    if (this.wantsStart && (!this.hasStarted || isReadyAgain)) computer.order({ start: 1 });
    // A tick takes one order of a kind at most.
    const orders = unheardOrders.length > 0 && this.hearsGround && unheardOrders.shift();
    if (orders) computer.order(orders);
  };

  private senseSelf(timeS: number): ModuleSenses {
    const { airframe, ownSenses } = this;
    const isFlying = timeS < this.poweredAtS + FLYING_LINGERS_S;
    const flags = airframe.crashed ? 0 : Sense.CanFly | (isFlying ? Sense.IsFlying : 0);
    // The module reads the yaw only before it moves off, and a new one costs a write.
    const yawUrad =
      this.telemetry.status > Phase.Ready && this.control !== Control.None
        ? ownSenses.yawUrad
        : toMicro(airframe.yawRad);
    if (flags !== ownSenses.flags || yawUrad !== ownSenses.yawUrad) {
      this.ownSenses = { ...ownSenses, flags, yawUrad };
    }
    return this.ownSenses;
  }
}

function areSame(a: ModuleSenses, b: ModuleSenses): boolean {
  return (
    a.flight === b.flight && a.flags === b.flags && a.yawUrad === b.yawUrad && a.varianceM2 === b.varianceM2
  );
}
