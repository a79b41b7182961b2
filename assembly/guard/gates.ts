// The gates that are open. The caller hands over a sorted list as the vehicle goes, so neither its length
// nor the number of guarded peers costs memory; the first gate not yet taken is a ceiling too.
import {
  APPROACH_US,
  Config,
  GATE_BATCH,
  Gate,
  GateKind,
  MAX_OPEN_GATES,
  MAX_PATH_MS,
  Policy,
} from "../core/abi";
import { clamp, product } from "../core/integer";
import { flightIo, io } from "../core/memory";
import { config, flightConfig, STRIDE_SHIFT, units } from "../core/settings";
import { PAST_EVERYTHING, TICK_SHIFT } from "../radio/floors";

/** While the peer's floor is under `release`, γ ≤ max(`ceiling`, floor + `lead`). All three are in ticks. */
@unmanaged
export class OpenGate {
  /** It begins at the gate's `fromMs`, and rises with the floor. */
  ceiling: i32;
  lead: i32;
  release: i32;
  peer: u8;
  kind: u8;
  /** Its kind is Queue or Turn. */
  isInCorridor: bool;
}

@unmanaged
class Gates {
  count: i32;
  /** No gate that has not been taken binds before this. */
  nextFrom: i32;
  /** A ceiling further ahead than this cannot slow the next step. */
  brakingReach: i32;
  /** The corridor that the vehicle is in or is nearing, or else the last one. */
  stretchFrom: i32;
  stretchTo: i32;
  nextPeer: u8;
}

const GATE_SLOT_BYTES = 16;
export const gates = changetype<Gates>(memory.data(offsetof<Gates>(), 4));
const slots = memory.data(MAX_OPEN_GATES * GATE_SLOT_BYTES, 4);

export function openCount(): i32 {
  // The `min` changes nothing. It proves to the board's compiler that loops over gates stay in bounds.
  return <i32>min(<u32>gates.count, <u32>MAX_OPEN_GATES);
}

export function gateAt(index: i32): OpenGate {
  return changetype<OpenGate>(slots + index * GATE_SLOT_BYTES);
}

export function ticksOf(gammaUs: i64): i32 {
  return <i32>(gammaUs >> TICK_SHIFT);
}

/** A millisecond is 15⅝ ticks. It rounds down. */
function ticksOfMs(gammaMs: i32): i32 {
  const withinMs = clamp(gammaMs, 0, MAX_PATH_MS + 1000);
  return 15 * withinMs + ((5 * withinMs) >> 3);
}

export function resetGates(): void {
  gates.count = 0;
  gates.nextFrom = flightConfig.gateCount > 0 ? 0 : PAST_EVERYTHING;
  gates.stretchFrom = gates.stretchTo = -1;
  // The way that it takes to stop from full speed, with a step before it and room for α and rounding.
  const stepsToStop = min(units.maxStride / max(units.maxChange, 1), 8192) + 2;
  const longestTicks = (units.maxStride >> (STRIDE_SHIFT + TICK_SHIFT)) + 1;
  gates.brakingReach = ((stepsToStop >> 1) + 3) * longestTicks;
}

/** Revision 1 has one rule for each guarded peer: a gate that is open from the start. */
export function openPeerRules(from: Config): void {
  const isCorridor = config.policy === Policy.Negotiated;
  if (isCorridor) {
    if (config.peerCount === 0 || config.startUs > product(config.corridorToMs, 1000)) return;
    gates.stretchFrom = ticksOfMs(config.corridorFromMs);
    gates.stretchTo = ticksOfMs(config.corridorToMs);
  }
  for (let index = 0; index < config.peerCount; index++) {
    const rule = from.peers(index);
    if (isCorridor) open(gates.stretchFrom, -config.gapUs, config.corridorToMs, rule.id, GateKind.Turn);
    else open(-PAST_EVERYTHING, rule.leadUs, rule.releaseMs, rule.id, GateKind.Leash);
  }
}

/** Each rounding is to the safe side. */
function open(from: i32, leadUs: i32, releaseMs: i32, peer: i32, kind: GateKind): OpenGate {
  const gate = gateAt(gates.count++ & (MAX_OPEN_GATES - 1));
  gate.ceiling = from;
  gate.lead = leadUs >> TICK_SHIFT;
  gate.release = releaseMs > 0 ? ticksOfMs(releaseMs) + i32((releaseMs & 7) !== 0) : 0;
  gate.peer = <u8>peer;
  gate.kind = <u8>kind;
  gate.isInCorridor = kind === GateKind.Queue || kind === GateKind.Turn;
  return gate;
}

export function closeGate(gate: OpenGate): void {
  const last = changetype<usize>(gateAt(--gates.count & (MAX_OPEN_GATES - 1)));
  store<i64>(changetype<usize>(gate), load<i64>(last));
  store<i64>(changetype<usize>(gate), load<i64>(last, 8), 8);
}

function takingReach(): i32 {
  return max(APPROACH_US >> TICK_SHIFT, 2 * gates.brakingReach);
}

export function areGatesDue(): bool {
  return gates.nextFrom - takingReach() <= ticksOf(io.output.gammaUs) && gates.count < MAX_OPEN_GATES;
}

/** Takes those of the caller's batch that are within reach, and asks for the next batch once it is spent. */
export function takeGates(): void {
  const report = flightIo.report;
  const batch = flightIo.batch;
  const left = flightConfig.gateCount - report.nextGate;
  const first = <u32>(report.nextGate - batch.first);
  const end = min(min(<u32>batch.count, <u32>GATE_BATCH), first + left);
  const here = ticksOf(io.output.gammaUs);
  const furthest = here + takingReach();
  let index = first;
  for (; index < end; index++) {
    const gate = batch.gates(index);
    const from = ticksOfMs(gate.fromMs);
    if (from > furthest || gates.count === MAX_OPEN_GATES) break;
    takeGate(gate, from, here);
  }
  const taken = <i32>(index - first);
  report.nextGate += taken;
  report.wantsGates = i32(index >= end && taken < left);
  if (taken === left) gates.nextFrom = PAST_EVERYTHING;
  else if (first < end) {
    // Until the next batch comes, the last gate taken stands in for the first that is not.
    const next = batch.gates(min(index, end - 1) & (GATE_BATCH - 1));
    gates.nextFrom = ticksOfMs(next.fromMs);
    gates.nextPeer = <u8>next.peer;
  }
}

function takeGate(given: Gate, from: i32, here: i32): void {
  if (given.kind === GateKind.Stretch) {
    // Corridors that follow each other closely are flown as one.
    if (gates.stretchTo < here) gates.stretchFrom = from;
    gates.stretchTo = max(gates.stretchTo, ticksOfMs(given.releaseMs));
    return;
  }
  const gate = open(from, given.leadUs, given.releaseMs, given.peer, given.kind);
  // γ can be above a gate's top only because the gate was lifted, before a restart.
  if (here > max(gate.ceiling, gate.release + gate.lead)) closeGate(gate);
}
