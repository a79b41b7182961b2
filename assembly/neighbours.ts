// What is known of each peer. Guarded peers hold the first slots for good; others come and go behind them.
import { Config, MAX_HORIZON, MAX_NEIGHBOURS, PacketFlag } from "./abi";
import { clamp, product, saturate } from "./integer";
import { FIXED_BUILD } from "./memory";
import { config } from "./settings";
import { timeline } from "./timeline";
import { clearWords, copyWords, Values } from "./values";

export const enum News {
  Never,
  Fresh,
  Silent,
}

/** About 18 minutes. Distances in γ saturate here, which leaves room to add a gap or an age to them. */
export const FAR_US: i32 = 1 << 30;

export const RELEASE_SHIFT: i32 = 10;

@unmanaged
export class Neighbour {
  /** Its γ when its plan began. γ never decreases, so this is a floor whatever has been lost since. */
  gammaUs: i64;
  /** From its PeerRule; `release` is in units of 2^RELEASE_SHIFT µs, rounded up. */
  release: i32;
  leadUs: i32;
  /** When its plan began, on our clock. */
  planStartUs: i32;
  stride: i32;
  firstChange: i32;
  /** `gammaUs` less our own, at our last step. */
  aheadUs: i32;
  alphaUs: i16;
  sequence: u16;
  place: u8;
  claim: u8;
  claimSeen: u8;
  changeShift: u8;
  flags: u8;
  laterStages: u8;
  id: u8;
  news: u8;
  /** It is past the last point where it could meet us. */
  released: bool;

  /** Of its plan, at the beginning of our step. */
  @inline
  get ageUs(): i32 {
    return timeline.stepStartUs - this.planStartUs;
  }

  /** Float build only: the fixed one looks a single step ahead, and has no memory to spare. */
  @inline
  get laterChanges(): Values<i8> {
    return changetype<Values<i8>>(changetype<usize>(this) + HEAD_BYTES);
  }

  @inline
  has(flags: PacketFlag): bool {
    return (this.flags & flags) !== 0;
  }
}

const HEAD_BYTES: i32 = (<i32>offsetof<Neighbour>() + 7) & ~7;
const SLOT_BYTES: i32 = HEAD_BYTES + (FIXED_BUILD ? 0 : MAX_HORIZON - 1);
const IDS = 256;

@unmanaged
class Table {
  count: i32;
  /** A sender was turned away since the last step. */
  overflowed: bool;
  evictions: u32;
}

const table = changetype<Table>(memory.data(offsetof<Table>(), 4));
/** For each id, its slot plus one, or 0. */
const slotsById = changetype<Values<u8>>(memory.data(IDS, 4));
const slots = memory.data(MAX_NEIGHBOURS * SLOT_BYTES, 8);

export function neighbourCount(): i32 {
  return table.count;
}

export function neighbourAt(slot: i32): Neighbour {
  // The mask changes no slot. It proves to the board's compiler that no bounds check is needed.
  return changetype<Neighbour>(slots + (slot & (MAX_NEIGHBOURS - 1)) * SLOT_BYTES);
}

export function resetNeighbours(from: Config): void {
  clearWords(changetype<usize>(slotsById), IDS);
  table.count = 0;
  table.overflowed = false;
  table.evictions = 0;
  for (let index = 0; index < from.peerCount; index++) {
    const rule = from.peers(index);
    const peer = neighbourAt(slotFor(rule.id));
    peer.gammaUs = product(rule.startMs, 1000);
    peer.release = <i32>(product(rule.releaseMs, 1000) >> RELEASE_SHIFT) + 1;
    peer.leadUs = rule.leadUs;
    peer.released = rule.startMs >= rule.releaseMs;
  }
}

/** The slot of a sender, taking a new one if need be; −1 when the table is full. */
export function slotFor(id: i32): i32 {
  const known = <i32>slotsById[id];
  return known > 0 ? known - 1 : admit(id);
}

function admit(id: i32): i32 {
  if (table.count === MAX_NEIGHBOURS) {
    table.overflowed = true;
    return -1;
  }
  const slot = table.count++;
  const peer = neighbourAt(slot);
  clearWords(changetype<usize>(peer), HEAD_BYTES);
  peer.id = <u8>id;
  slotsById[id] = <u8>(slot + 1);
  return slot;
}

function remove(slot: i32): void {
  const peer = neighbourAt(slot);
  const last = neighbourAt(--table.count);
  slotsById[last.id] = <u8>(slot + 1);
  slotsById[peer.id] = 0;
  copyWords(changetype<usize>(peer), changetype<usize>(last), SLOT_BYTES);
}

/** How far `gammaUs` is ahead of our γ at the step's beginning. */
export function usAhead(gammaUs: i64): i32 {
  return clamp(saturate(gammaUs - timeline.gammaUs), -FAR_US, FAR_US);
}

/** Brings the table up to the step that is beginning, and returns how many peers have fresh news. */
export function reviewNeighbours(): i32 {
  rotateIfCrowded();
  // A plan can begin after our step did, by up to a step, and is up to a step and the latency old on arrival.
  const newestUs = -2 * config.stepUs;
  const oldestUs = config.timeoutUs + config.latencyUs + config.stepUs;
  let fresh = 0;
  for (let slot = table.count - 1; slot >= 0; slot--) {
    const peer = neighbourAt(slot);
    peer.aheadUs = usAhead(peer.gammaUs);
    if (peer.news === News.Fresh && <u32>(peer.ageUs - newestUs) <= <u32>(oldestUs - newestUs)) fresh++;
    else if (slot < config.peerCount) markSilent(peer);
    else remove(slot);
  }
  return fresh;
}

/** A silent peer is taken to stand where it was last heard. */
function markSilent(peer: Neighbour): void {
  if (peer.news === News.Fresh) peer.news = <u8>News.Silent;
  peer.planStartUs = timeline.stepStartUs;
  peer.stride = peer.firstChange = 0;
  peer.alphaUs = 0;
  peer.laterStages = 0;
}

/** Gives up one slot a step while senders are turned away, so that no group closes itself off. */
function rotateIfCrowded(): void {
  const unguarded = <u32>(table.count - config.peerCount);
  if (table.overflowed && unguarded > 0) remove(config.peerCount + <i32>(table.evictions++ % unguarded));
  table.overflowed = false;
}
