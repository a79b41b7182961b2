/** What a tick gave, in SI units. These are views: the next tick changes them. */
import { FlightState, Output } from "../abi/abi.ts";
import { FlightIo, Kept, Report } from "../abi/flight.ts";
import { readInt64 } from "../abi/record.ts";

const at = Output.offsets;

export class FlightOutput {
  readonly bytes = new Uint8Array(Output.bytes);
  private readonly view = new DataView(this.bytes.buffer);

  get gammaUs(): number {
    return readInt64(this.view, at.gammaUs);
  }
  get gammaS(): number {
    return this.gammaUs / 1e6;
  }
  get rate(): number {
    return this.micro(at.ratePpm);
  }
  get accel(): number {
    return this.micro(at.accelPpmPerS);
  }
  get alphaS(): number {
    return this.micro(at.alphaUs);
  }
  positionM(axis: number): number {
    return this.micro(at.positionUm + 4 * axis);
  }
  velocityMps(axis: number): number {
    return this.micro(at.velocityUmPerS + 4 * axis);
  }
  accelerationMps2(axis: number): number {
    return this.micro(at.accelerationUmPerS2 + 4 * axis);
  }
  get yawRad(): number {
    return this.micro(at.yawUrad);
  }
  get yawRateRadPerS(): number {
    return this.micro(at.yawRateUradPerS);
  }
  get arrived(): boolean {
    return this.bytes[at.state] === FlightState.Arrived;
  }
  get neighbours(): number {
    return this.bytes[at.neighbours];
  }
  /** A `Wait`. */
  get wait(): number {
    return this.bytes[at.wait];
  }
  get waitingFor(): number {
    return this.bytes[at.waitingFor];
  }
  get claim(): number {
    return this.bytes[at.claim];
  }
  get claimSeen(): number {
    return this.bytes[at.claimSeen];
  }
  /** An `Integral`. */
  get integral(): number {
    return this.bytes[at.integral];
  }
  get passes(): number {
    return this.bytes[at.passes];
  }
  get ignoredPackets(): number {
    return this.view.getUint16(at.ignoredPackets, true);
  }
  get ignoredPositions(): number {
    return this.view.getUint16(at.ignoredPositions, true);
  }
  /** On the vehicle's own clock, which wraps: `(sendAtUs - nowUs) | 0` is the delay. */
  get sendAtUs(): number {
    return this.view.getUint32(at.sendAtUs, true);
  }
  /** A copy of the packet to broadcast, if this tick made one. */
  get packet(): Uint8Array | undefined {
    const length = this.bytes[at.packetBytes];
    return length > 0 ? this.bytes.slice(at.packet, at.packet + length) : undefined;
  }

  private micro(offset: number): number {
    return this.view.getInt32(offset, true) / 1e6;
  }
}

/** What the flight logic adds. It stays all zeros under revision 1. */
export class FlightReport {
  /** The `Report` record, and the `Kept` one behind it. */
  readonly bytes = new Uint8Array(FlightIo.offsets.kept + Kept.bytes);
  private readonly view = new DataView(this.bytes.buffer);

  /** A `Phase`. */
  get phase(): number {
    return this.bytes[Report.offsets.phase];
  }
  /** A `Control`. */
  get control(): number {
    return this.bytes[Report.offsets.control];
  }
  get root(): number {
    return this.bytes[Report.offsets.root];
  }
  /** The index of the gate from which the module wants a batch, if it wants one. */
  get wantedGate(): number | undefined {
    return this.bytes[Report.offsets.wantsGates]
      ? this.view.getInt32(Report.offsets.nextGate, true)
      : undefined;
  }
  errorM(axis: number): number {
    return this.view.getInt32(Report.offsets.errorUm + 4 * axis, true) / 1e6;
  }
  get floorLagS(): number {
    return this.view.getInt32(Report.offsets.floorLagUs, true) / 1e6;
  }
  /** A `LandCause`. */
  get landCause(): number {
    return this.bytes[FlightIo.offsets.kept + Kept.offsets.landCause];
  }
  get keptBytes(): Uint8Array {
    return this.bytes.slice(FlightIo.offsets.kept);
  }
}
