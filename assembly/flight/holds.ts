// While a vehicle holds, the peers that hear it stop too. The cost alone would let them run on, into their gates
// at full speed, and leave that vehicle a long dash to catch up.
import { FlightFlag } from "../core/abi";
import { scale } from "../core/integer";
import { config, units } from "../core/settings";
import { FAR_US, limitChange, timeline } from "../core/timeline";
import { changeWithin } from "../guard/braking";
import { neighbourAt, neighbourCount } from "../radio/neighbours";
import { setFlag, standing } from "../radio/standing";

/** A γ̈ of 2⁻¹⁹ a microsecond, or 1.9 a second, stops a vehicle in half a second. */
const GENTLE_SHIFT = 19;
const MOST_HEAD_START_US = 1_000_000;

/** For how much longer its peers should wait, now that its own hold has ended. */
const headStartUs = memory.data(sizeof<i32>(), 4);

/**
 * Peers have stopped a little further on. They wait for as long as their lead, since all gather speed alike: that
 * levels the swarm under any weights.
 */
export function beginHeadStart(): void {
  let leadUs = 0;
  for (let slot = neighbourCount() - 1; slot >= 0; slot--) leadUs = max(leadUs, neighbourAt(slot).aheadUs);
  store<i32>(headStartUs, min(leadUs, MOST_HEAD_START_US));
  standing.knowsOfHold = true;
}

export function resetHolds(): void {
  store<i32>(headStartUs, 0);
}

/** Stops level with the hindmost peer that holds, or as soon after as gentle braking allows. */
export function changeDuringHolds(wanted: i32): i32 {
  const leftUs = max(load<i32>(headStartUs) - config.stepUs, 0);
  store<i32>(headStartUs, leftUs);
  setFlag(FlightFlag.Holding, leftUs > 0);
  const roomUs = usToHindmostHold();
  standing.knowsOfHold = leftUs > 0 || roomUs !== FAR_US;
  const gentleChange = min(units.brakeChange, scale(units.nominalStride, config.stepUs, GENTLE_SHIFT));
  return limitChange(changeWithin(wanted, roomUs, gentleChange), timeline.stride);
}

/** FAR_US if no peer holds. */
function usToHindmostHold(): i32 {
  let roomUs = FAR_US;
  for (let slot = neighbourCount() - 1; slot >= 0; slot--) {
    const peer = neighbourAt(slot);
    if (peer.flags & FlightFlag.Holding) roomUs = min(roomUs, peer.aheadUs);
  }
  return roomUs;
}
