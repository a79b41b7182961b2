// One step: what the cost wants, cut to what the guard and the flight's phase allow, and told to the peers.
import { alphaUs, beginCost, solveCost, writeLaterChanges } from "../control/law";
import { addReferences, isQueueing, whoHoldsBack } from "../control/references";
import { PacketFlag, Phase, Policy, Wait } from "../core/abi";
import { io } from "../core/memory";
import { config, flightConfig, STRIDE_SHIFT, units } from "../core/settings";
import { beginStep, finishStep, limitChange, timeline, usAhead } from "../core/timeline";
import { canStopAfter, changeToArrive, changeToStopAt, changeWithin, hardestChange } from "../guard/braking";
import { ceiling, findCeiling } from "../guard/ceiling";
import { measurement } from "../path/measurement";
import { reviewJoining } from "../radio/joining";
import {
  isHeard,
  NOBODY,
  neighbourAt,
  neighbourCount,
  neighbourWithId,
  reviewNeighbours,
} from "../radio/neighbours";
import { writePacket } from "../radio/packets";
import { setFlag, standing } from "../radio/standing";
import { changeDuringHolds } from "./holds";
import { isImpatient } from "./orders";
import { vehicle } from "./state";

/** Under a sixteenth of its pace, a vehicle counts as hovering. */
const HOVER_SHIFT = 4;
/** A pause reaches vehicles at different times. Each draws level with those that stop this little further on. */
const DRAW_LEVEL_US = 500_000;
const LEVEL_US = 5_000;

/** The γ up to which a paused vehicle follows its peers. */
const pauseLimitUs = memory.data(sizeof<i64>(), 8);

export function step(): void {
  finishStep();
  io.output.neighbours = reviewNeighbours();
  reportWait(Wait.None, config.id);
  findCeiling(isImpatient());
  let isWholePlan = false;
  if (timeline.toEndUs <= 0) setFlag(PacketFlag.Arrived, true);
  else if (vehicle.phase === Phase.Flying) isWholePlan = steer();
  else stop();
  writePacket();
  if (isWholePlan) writeLaterChanges();
}

/** Solves the step and applies what is allowed of it. Returns whether that was all of it. */
function steer(): bool {
  reviewJoining();
  const alpha = measurement.isUsable ? alphaUs() : 0;
  beginCost(alpha);
  if (!isImpatient()) addReferences();
  const optimal = limitChange(solveCost(), timeline.stride);
  const wanted = standing.knowsOfHold ? changeDuringHolds(optimal) : optimal;
  // A negative α moves the vehicle further on, so it counts against the room, and goes first.
  const pushUs = min(alpha, 0);
  const isEnding =
    flightConfig.brakesAtEnd && !canStopAfter(wanted, timeline.toEndUs + pushUs, units.brakeChange);
  if (
    isEnding ||
    (ceiling.reason !== Wait.None && !canStopAfter(wanted, ceiling.roomUs + pushUs, units.maxChange))
  ) {
    // At the end a positive α would let the vehicle creep towards it for ever.
    beginStep(allowedChange(wanted), isEnding ? 0 : max(alpha, 0));
    return false;
  }
  beginStep(wanted, alpha);
  if (timeline.stride + wanted < units.nominalStride >> HOVER_SHIFT && wanted < units.maxChange)
    explainHover();
  return wanted === optimal;
}

/** Brakes along the path. */
function stop(): void {
  const brake = units.brakeChange;
  const roomUs = vehicle.phase === Phase.Paused ? usToDrawLevel() : 0;
  const fastest = min(
    min(brake, units.maxChange),
    max(min(units.nominalStride, units.maxStride) - timeline.stride, -brake),
  );
  beginStep(allowedChange(roomUs > 0 ? changeToStopAt(fastest, roomUs, brake) : hardestChange(brake)), 0);
}

function allowedChange(wanted: i32): i32 {
  const isHeld = ceiling.reason !== Wait.None && !canStopAfter(wanted, ceiling.roomUs, units.maxChange);
  const change = isHeld ? changeWithin(wanted, ceiling.roomUs, units.maxChange) : wanted;
  if (isHeld && vehicle.phase === Phase.Flying) reportWait(ceiling.reason, ceiling.peerId);
  if (!flightConfig.brakesAtEnd) return change;
  const isEndFree = ceiling.reason === Wait.None || ceiling.roomUs >= timeline.toEndUs;
  return changeToArrive(change, timeline.toEndUs, units.brakeChange, isEndFree);
}

export function beginPause(): void {
  const stepsToStop = min(timeline.stride / max(units.brakeChange, 1), 256) + 2;
  const brakingUs = (timeline.stride >> (STRIDE_SHIFT + 1)) * stepsToStop;
  store<i64>(pauseLimitUs, io.output.gammaUs + brakingUs + DRAW_LEVEL_US);
}

function usToDrawLevel(): i32 {
  const mostUs = usAhead(load<i64>(pauseLimitUs), timeline.gammaUs);
  let foremostUs = 0;
  for (let slot = neighbourCount() - 1; slot >= 0; slot--) {
    const peer = neighbourAt(slot);
    if (peer.isFollowed && peer.aheadUs <= mostUs) foremostUs = max(foremostUs, peer.aheadUs);
  }
  return timeline.stride === 0 && foremostUs < LEVEL_US ? 0 : foremostUs;
}

/** Revision 1 explains a hover only near a corridor. */
function explainHover(): void {
  if (!units.hasFlightLogic && config.policy !== Policy.Negotiated) return;
  const id = whoHoldsBack();
  if (id === NOBODY) return;
  if (isQueueing()) reportWait(Wait.Gap, id);
  // It only keeps level with that peer, so the one to name is whoever holds that peer up.
  else reportWait(Wait.Regroup, rootOf(id));
}

function reportWait(reason: Wait, peerId: i32): void {
  io.output.wait = reason;
  io.output.waitingFor = reason === Wait.None ? 0 : peerId;
  // A landing swarm goes on naming the vehicle that it had waited for.
  if (standing.landCause === 0) standing.root = <u8>(reason === Wait.None ? peerId : rootOf(peerId));
}

function rootOf(id: i32): i32 {
  if (!units.hasFlightLogic || !isHeard(id)) return id;
  const root = <i32>neighbourWithId(id).root;
  return root === config.id ? id : root;
}
