// What is known of every vehicle's progress, heard or not. A floor is a γ that the vehicle has really
// reached. Floors only rise, so anyone may pass on anyone's, and old or lost news only makes a vehicle wait.
//
// An entry is a word as packets carry it: the floor in the top 24 bits, and the id in the low 8.
import { FIXED_FLOORS } from "../core/abi";
import { product } from "../core/integer";
import { FIXED_BUILD, FLOORS_ADDRESS } from "../core/memory";
import { config, flightConfig } from "../core/settings";
import { Values } from "../core/values";

/** The guard counts γ in ticks of 2⁶ µs, in which a day fits 31 bits. */
export const TICK_SHIFT: i32 = 6;
/** Beyond every release, and still leaves room to add a lead. */
export const PAST_EVERYTHING: i32 = 0x60000000;
const ID_BITS = 8;
const ID_MASK = 0xff;
export const ARRIVED_FLOOR: u32 = 0xfffffe;
/** Of a vehicle that is out of the flight. */
export const RELEASED_FLOOR: u32 = 0xffffff;
const ENTRIES: i32 = FIXED_BUILD ? FIXED_FLOORS : 256;

@unmanaged
class Table {
  own: u32;
  /** How far all floors together have risen, since `takeRiseTicks`. */
  rise: u32;
  /** A floor counts in 2^shift ticks. */
  shift: i32;
  count: i32;
  /** Where the rotation of relays stands in `order`. */
  cursor: i32;
  /** The id whose floor a peer waits for, and the one that this vehicle needs most. */
  askedId: u8;
  neededId: u8;
  answersNext: bool;
}

const table = changetype<Table>(memory.data(offsetof<Table>(), 4));
/** Each build keeps one of these two in the spare bytes of `io`, where 256 fit. */
const ownAddress = memory.data(FIXED_BUILD ? ENTRIES : ENTRIES * 4, 4);
const entries = changetype<Values<u32>>(FIXED_BUILD ? FLOORS_ADDRESS : ownAddress);
/** The entries that are in use. */
const order = changetype<Values<u8>>(FIXED_BUILD ? ownAddress : FLOORS_ADDRESS);

export function resetFloors(): void {
  for (let index = 0; index < ENTRIES; index++) entries[index] = 0;
  const longestTicks = <i32>(product(flightConfig.longestPathMs + 1, 1000) >> TICK_SHIFT);
  // A sixteenth of a thousandth to spare keeps the longest path under the two special floors.
  table.shift = max(0, 32 - 24 - clz(longestTicks + (longestTicks >> 14)));
  table.own = table.rise = table.count = table.cursor = 0;
  table.askedId = table.neededId = <u8>config.id;
  table.answersNext = false;
}

function entryOf(id: i32): u32 {
  const entry = entries[id & (ENTRIES - 1)];
  return FIXED_BUILD && <i32>(entry & ID_MASK) !== id ? id : entry;
}

export function isNews(entry: u32): bool {
  const known = entries[entry & (ENTRIES - 1)];
  return entry > known || (FIXED_BUILD && ((entry ^ known) & ID_MASK) !== 0);
}

/** Takes an entry from a packet. */
export function takeEntry(id: i32, entry: u32): void {
  const index = id & (ENTRIES - 1);
  const known = entries[index];
  if (FIXED_BUILD && ((entry ^ known) & ID_MASK) !== 0 && known !== 0) {
    // Ids that share an entry take turns in it. Gates remember, so that is safe, but it may stall a relay.
    if (<i32>(known & ID_MASK) !== table.neededId && entry > <u32>ID_MASK) entries[index] = entry;
    return;
  }
  if (entry <= known) return;
  entries[index] = entry;
  table.rise += (entry - known) >> ID_BITS;
  if (known === 0) order[table.count++ & (ENTRIES - 1)] = <u8>index;
}

export function ownFloor(): u32 {
  return table.own;
}

export function raiseOwnFloor(floor: u32): void {
  if (floor <= table.own) return;
  table.rise += floor - table.own;
  table.own = floor;
}

/** That vehicle must land, and nobody waits for it once it is silent. The next relay tells the peers. */
export function release(id: i32): void {
  table.askedId = table.neededId = <u8>id;
  takeEntry(id, (RELEASED_FLOOR << ID_BITS) | id);
}

/** This vehicle is out of everyone's way, or never will be. */
export function releaseSelf(): void {
  raiseOwnFloor(RELEASED_FLOOR);
  release(config.id);
}

export function knowsOfPeers(): bool {
  return table.count > 0;
}

export function floorAt(gammaUs: i64): u32 {
  return <u32>(gammaUs >> TICK_SHIFT) >> table.shift;
}

export function floorOf(id: i32): u32 {
  return entryOf(id) >> ID_BITS;
}

export function floorTicks(floor: u32): i32 {
  return floor >= ARRIVED_FLOOR ? PAST_EVERYTHING : floor << table.shift;
}

/** The swarm's progress since the last call: the sum of every floor's rise. */
export function takeRiseTicks(): i32 {
  const rise = min(table.rise, 1 << 16);
  table.rise = 0;
  return rise << table.shift;
}

export function noteAsked(id: i32): void {
  table.askedId = <u8>id;
}

export function noteNeeded(id: i32): void {
  table.neededId = <u8>id;
}

/** Every other packet answers whoever waits. The rest go round all that are known, so none is left out. */
export function nextRelay(): u32 {
  const asked = <i32>table.askedId;
  const answers = table.answersNext && asked !== config.id;
  table.answersNext = !answers;
  if (answers) {
    table.askedId = <u8>config.id;
    return entryOf(asked);
  }
  table.cursor = table.cursor + 1 < table.count ? table.cursor + 1 : 0;
  return entries[order[table.cursor & (ENTRIES - 1)] & (ENTRIES - 1)];
}
