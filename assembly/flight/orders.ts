// Orders from the ground, and those that the swarm gives itself when it makes no progress.
import { LandCause, MAX_PAUSES, Orders, Phase } from "../core/abi";
import { product } from "../core/integer";
import { flightIo, io } from "../core/memory";
import { config, flightConfig } from "../core/settings";
import { isLagging } from "../guard/progress";
import { floorOf, knowsOfPeers, RELEASED_FLOOR, release, TICK_SHIFT, takeRiseTicks } from "../radio/floors";
import { landSwarm, mergeOrders, standing } from "../radio/standing";
import { Event, isAmong, UNDER_WAY } from "./phases";
import { vehicle } from "./state";

/** Less than this, over all vehicles together, is no progress. */
const PROGRESS_TICKS = 100_000 >> TICK_SHIFT;
const IMPATIENT_AFTER_US = 3_000_000;
const IMPATIENT_FOR_US = 1_000_000;

@unmanaged
class Stall {
  lastedUs: i64;
  riseTicks: i32;
  impatientUs: i32;
}

const stall = changetype<Stall>(memory.data(offsetof<Stall>(), 8));

export function resetStall(): void {
  stall.lastedUs = stall.riseTicks = stall.impatientUs = 0;
}

export function hasOrders(): bool {
  return load<i64>(changetype<usize>(flightIo.orders)) !== 0;
}

/** Orders for the swarm go into what the vehicle tells its peers. Returns the event of an abort, or 0. */
export function takeOrders(): i32 {
  const event = vehicle.flight === 0 ? 0 : obey(flightIo.orders);
  store<i64>(changetype<usize>(flightIo.orders), 0);
  return event;
}

function obey(orders: Orders): i32 {
  if (orders.start) standing.isToldToStart = true;
  const pauses = max(2 * min(orders.pause, MAX_PAUSES) - 1, 2 * min(orders.resume, MAX_PAUSES));
  mergeOrders(pauses, orders.land ? LandCause.Order : LandCause.None, config.id);
  if (orders.release) release(orders.releaseId);
  return orders.abort ? Event.Abort : 0;
}

/** Nobody will keep clear of a released vehicle for long, so one that still flies must land. */
export function heedRelease(): void {
  if (standing.landCause === 0 && floorOf(config.id) === RELEASED_FLOOR)
    standing.landCause = <u8>LandCause.Released;
}

/** Once a step. Any vehicle's progress counts, so a long queue is no stall. */
export function reviewPatience(): void {
  stall.riseTicks += takeRiseTicks();
  if (stall.impatientUs > 0) stall.impatientUs -= config.stepUs;
  if (stall.riseTicks >= PROGRESS_TICKS || !isWaitingInVain()) {
    stall.lastedUs = stall.riseTicks = 0;
    return;
  }
  stall.lastedUs += config.stepUs;
  const patienceMs = flightConfig.patienceMs;
  if (patienceMs > 0 && stall.lastedUs >= product(patienceMs, 1000)) giveUp();
  if (stall.lastedUs >= IMPATIENT_AFTER_US && (flightConfig.hasQueues || isLagging()) && !isAnyoneHolding())
    stall.impatientUs = IMPATIENT_FOR_US;
}

/** One that is paused or has arrived waits with good cause, for as long as it could hear that the swarm lands. */
function isWaitingInVain(): bool {
  const hearsNobody = io.output.neighbours === 0;
  if (vehicle.phase === Phase.Arrived) return hearsNobody && vehicle.hasControl && !vehicle.isResting;
  return isAmong(vehicle.phase, UNDER_WAY) && (!standing.isPaused || (hearsNobody && knowsOfPeers()));
}

/** One that has arrived lands alone: the others may be flying well, out of its range. */
function giveUp(): void {
  if (vehicle.phase === Phase.Arrived) release(config.id);
  else landSwarm(LandCause.Patience, standing.root);
}

/**
 * In a queue, or behind a floor that lags, a vehicle may wait for one that is ahead of it, while that one's cost
 * waits for the hindmost.
 * Ignoring the cost for a moment breaks any such circle, and leaves progress to the gates alone.
 */
export function isImpatient(): bool {
  return stall.impatientUs > 0;
}

function isAnyoneHolding(): bool {
  return vehicle.phase === Phase.Holding || standing.knowsOfHold;
}
