// What this vehicle says of itself in every packet, beyond its plan.
import { LandCause, PacketFlag } from "../core/abi";
import { config } from "../core/settings";

@unmanaged
class Standing {
  /** Time since the start, counted only until the vehicle is under way. */
  flownUs: i32;
  /** PacketFlag and FlightFlag bits. */
  flags: u8;
  /** Its turn in the corridors, or 0; and the latest turn that it knows of and so yields to. */
  claim: u8;
  claimSeen: u8;
  /** The swarm's orders, as far as it knows them. Both only rise, so old or repeated news is harmless. */
  pauses: u8;
  landCause: u8;
  /** The id at the root of its wait, or its own. */
  root: u8;
  /** By the ground or a peer's packet, since the last tick. */
  isToldToStart: bool;
  /** A peer may hold, or this vehicle just has. Most steps are spared the search. */
  knowsOfHold: bool;

  @inline has(flag: PacketFlag): bool {
    return (this.flags & flag) !== 0;
  }

  @inline get isPaused(): bool {
    return (this.pauses & 1) !== 0;
  }
}

export const standing = changetype<Standing>(memory.data(offsetof<Standing>(), 4));

export function resetStanding(): void {
  standing.flags = standing.pauses = standing.landCause = 0;
  standing.flownUs = 0;
  standing.claim = <u8>config.claim;
  standing.claimSeen = <u8>config.claimSeen;
  standing.root = <u8>config.id;
  standing.isToldToStart = standing.knowsOfHold = false;
}

export function setFlag(flag: i32, isSet: bool): void {
  standing.flags = <u8>(isSet ? standing.flags | flag : standing.flags & ~flag);
}

/** Unlike `Released`, these causes pass from vehicle to vehicle. */
function isSwarmCause(cause: i32): bool {
  return cause === LandCause.Order || cause === LandCause.Patience;
}

/** As the ground or a peer gives them; either may be 0. */
export function mergeOrders(pauses: i32, cause: LandCause, root: i32): void {
  if (pauses > <i32>standing.pauses) standing.pauses = <u8>pauses;
  landSwarm(cause, root);
}

/** The first cause that a vehicle learns of stands, with the root of the wait that led to it. */
export function landSwarm(cause: LandCause, root: i32): void {
  if (!isSwarmCause(cause) || isSwarmCause(standing.landCause)) return;
  standing.landCause = <u8>cause;
  standing.root = <u8>(cause === LandCause.Patience ? root : config.id);
}
