// The order through a negotiated corridor, agreed as in Lamport's bakery.
//
// A vehicle claims one turn, later than every turn that it knows of, and never changes it. Every packet says
// the latest turn that its sender knows of, which is a yield to all turns up to that one: whatever the sender
// claims afterwards will be later. Equal turns go by place. So all vehicles sort the turns alike, and old or
// lost packets can only make one wait.
import { Wait } from "./abi";
import { lowerCeiling } from "./guard";
import { product, scale } from "./integer";
import { Neighbour, News, neighbourAt, RELEASE_SHIFT, usAhead } from "./neighbours";
import { config, PER_STEP_SHIFT, STRIDE_SHIFT, units } from "./settings";
import { standing } from "./standing";

/** Turns are claimed this far before the stretch, so that the yields are in by the time it begins. */
const APPROACH_US = 3_000_000;
/** The head start that each place is worth. Vehicles in step differ by less, so noise decides no order. */
const PLACE_WORTH_US = 250_000;
const NOBODY = -1;

/** Peers round the exit up. A vehicle that stopped to regroup short of their figure would hold them for ever. */
export function isThroughCorridor(): bool {
  return usAhead(product(config.corridorToMs, 1000)) <= -(2 << RELEASE_SHIFT);
}

/** Turn and place as one number: the lower goes first. */
export function rankOf(claim: i32, place: i32): i32 {
  return (claim << 8) | place;
}

export function goesBeforeUs(peer: Neighbour): bool {
  return peer.claim !== 0 && rankOf(peer.claim, peer.place) <= rankOf(standing.claim, config.place);
}

/** Yields to what has been heard, claims a turn when it is time, and sets the guard's ceiling. */
export function negotiate(): void {
  yieldToClaims();
  if (isThroughCorridor()) return;
  const entryUs = usAhead(product(config.corridorFromMs, 1000));
  if (standing.claim === 0) {
    // Further out, slow brakes may still need the ceiling, but nobody in particular is in the way.
    const blocker = entryUs > APPROACH_US ? <i32>neighbourAt(0).id : whoClaimsFirst();
    if (blocker !== NOBODY) {
      lowerCeiling(entryUs, Wait.Order, blocker);
      return;
    }
    standing.claim = standing.claimSeen = min(standing.claimSeen + 1, u8.MAX_VALUE);
  }
  keepTurn(entryUs);
}

function yieldToClaims(): void {
  let seen = standing.claimSeen;
  for (let slot = config.peerCount - 1; slot >= 0; slot--) seen = max(seen, <i32>neighbourAt(slot).claimSeen);
  standing.claimSeen = seen;
}

/** The id of a peer that is nearer and has no turn yet, or that has never been heard. */
function whoClaimsFirst(): i32 {
  for (let slot = config.peerCount - 1; slot >= 0; slot--) {
    const peer = neighbourAt(slot);
    if (peer.released || peer.claim !== 0) continue;
    if (peer.news === News.Never || isNearer(peer)) return peer.id;
  }
  return NOBODY;
}

function isNearer(peer: Neighbour): bool {
  const rateQ16 = scale(peer.stride, units.perStep, PER_STEP_SHIFT + STRIDE_SHIFT - 16);
  const aheadNowUs = peer.aheadUs + scale(peer.ageUs, rateQ16, 16);
  const headStartUs = (config.place - <i32>peer.place) * PLACE_WORTH_US;
  // A dead heat goes to the lower place, so that the two never both wait.
  return aheadNowUs + headStartUs + i32(headStartUs > 0) > 0;
}

/** Stay out until everyone has yielded or gone before; then stay a gap behind those who went before. */
function keepTurn(entryUs: i32): void {
  for (let slot = config.peerCount - 1; slot >= 0; slot--) {
    const peer = neighbourAt(slot);
    if (peer.released) continue;
    if (goesBeforeUs(peer)) lowerCeiling(max(entryUs, peer.aheadUs - config.gapUs), Wait.Gap, peer.id);
    else if (<i32>peer.claimSeen < standing.claim) lowerCeiling(entryUs, Wait.Order, peer.id);
  }
}
