// Whose plans the cost follows, and at what offset. That is all that the corridor policies change in it.
import { PacketFlag, Policy, Wait } from "./abi";
import { reportWait } from "./guard";
import { product, saturate } from "./integer";
import { addPlan, forecastUs, openWindow } from "./law";
import { goesBeforeUs, isThroughCorridor, rankOf } from "./negotiation";
import { FAR_US, Neighbour, News, neighbourAt, neighbourCount, usAhead } from "./neighbours";
import { config } from "./settings";
import { standing } from "./standing";

/** In a race between equals, each place of ψ is worth this lead: enough to settle a tie and no more. */
const TIE_BREAK_US = 5_000;
/** Aimed for on top of the gap, to cover the braking distance and the age of news; else the guard chatters. */
const FOLLOWING_SLACK_US = 400_000;
const NO_SLOT = -1;

/** Hands the law every plan that this step's cost follows. */
export function takeAim(): void {
  if (config.policy === Policy.None) aimAtSwarm();
  else if (config.policy !== Policy.Negotiated) aimThroughWindow();
  else if (isThroughCorridor()) aimToRegroup();
  else if (standing.claim !== 0) aimAtPredecessor();
  else aimAtSwarm();
}

/** Names the peer for which the cost, rather than the guard, has stopped a vehicle near a corridor. */
export function explainHover(): void {
  if (config.policy !== Policy.Negotiated) return;
  const isQueueing = standing.claim !== 0 && !isThroughCorridor();
  const slot = isQueueing ? predecessorSlot() : hindmostSlot();
  if (slot !== NO_SLOT) reportWait(isQueueing ? Wait.Gap : Wait.Regroup, neighbourAt(slot).id);
}

function isFollowed(peer: Neighbour): bool {
  return peer.news === News.Fresh && !peer.has(PacketFlag.Arrived | PacketFlag.CatchingUp);
}

function aimAtSwarm(): void {
  for (let slot = neighbourCount() - 1; slot >= 0; slot--) {
    const peer = neighbourAt(slot);
    if (isFollowed(peer)) addPlan(peer, 0);
  }
}

/** The paper's two policies: offsets by place inside the window, and in a race only from those ahead. */
function aimThroughWindow(): void {
  // Leaving is final, and peers are told. Otherwise the leader is pulled back in, or holds the rest in.
  if (forecastUs(config.horizon - 1) > usAhead(product(config.corridorToMs, 1000))) {
    standing.flags |= PacketFlag.LeftWindow;
  }
  if (standing.has(PacketFlag.LeftWindow)) {
    aimAtSwarm();
    return;
  }
  const fromUs = usAhead(product(config.corridorFromMs, 1000));
  let firstStage = 0;
  while (firstStage < config.horizon && forecastUs(firstStage) < fromUs) firstStage++;
  const isRace = config.policy === Policy.Race;
  openWindow(firstStage, isRace);

  const spacingUs = isRace ? TIE_BREAK_US : config.gapUs;
  for (let slot = neighbourCount() - 1; slot >= 0; slot--) {
    const peer = neighbourAt(slot);
    const places = peer.has(PacketFlag.LeftWindow) ? 0 : <i32>peer.place - config.place;
    if (isFollowed(peer)) addPlan(peer, saturate(product(places, spacingUs)));
  }
}

/** Nobody with a turn looks back, so the leader never dawdles in the corridor. */
function aimAtPredecessor(): void {
  const slot = predecessorSlot();
  if (slot === NO_SLOT) return;
  openWindow(0, false);
  addPlan(neighbourAt(slot), -config.gapUs - FOLLOWING_SLACK_US);
}

/** A silent peer that is not yet through is waited for too, or an outage would leave it behind for good. */
function aimToRegroup(): void {
  aimAtSwarm();
  for (let slot = config.peerCount - 1; slot >= 0; slot--) {
    const peer = neighbourAt(slot);
    if (peer.news !== News.Fresh && !peer.released) addPlan(peer, 0);
  }
}

function predecessorSlot(): i32 {
  let found = NO_SLOT;
  let latestRank = 0;
  for (let slot = config.peerCount - 1; slot >= 0; slot--) {
    const peer = neighbourAt(slot);
    if (peer.released || !goesBeforeUs(peer) || rankOf(peer.claim, peer.place) < latestRank) continue;
    latestRank = rankOf(peer.claim, peer.place);
    found = slot;
  }
  return found;
}

function hindmostSlot(): i32 {
  let found = NO_SLOT;
  let leastUs = FAR_US;
  for (let slot = config.peerCount - 1; slot >= 0; slot--) {
    const peer = neighbourAt(slot);
    if (peer.aheadUs >= min(leastUs, 0) || peer.has(PacketFlag.Arrived)) continue;
    leastUs = peer.aheadUs;
    found = slot;
  }
  return found;
}
