// From neighbours' plans to the solver's targets, and from its inputs to our own plan.
// Floats hold only differences from our own γ at the step's beginning, so they lose nothing as time goes on.
import { MAX_HORIZON, MAX_NEIGHBOURS, MAX_PASSES, Packet, Policy, STRIDE_UNITS_PER_US, Status } from "../abi";
import { FIXED_BUILD, io } from "../memory";
import { FAR_US, Neighbour } from "../neighbours";
import { config, units } from "../settings";
import { timeline } from "../timeline";
import { Values } from "../values";
import { nearestInteger, truncate } from "./convert";
import { solveHorizon, solveOneStage } from "./solver";
import { horizon, model, resetStages, setNeighbours, stageAt, syncShare } from "./stages";

const SECONDS_PER_US: f32 = 1e-6;
const SECONDS_PER_STRIDE_UNIT: f32 = SECONDS_PER_US / <f32>STRIDE_UNITS_PER_US;
const ARRAY_BYTES = FIXED_BUILD ? 1 : MAX_HORIZON * 4;

@unmanaged
class Cost {
  /** δ₀ = −α. */
  deltaS: f32;
  plans: i32;
  windowStage: i32;
  onlyAhead: bool;
  /** The fraction of a stride unit that the last change left over; without it small gains would do nothing. */
  carry: f32;
}

const cost = changetype<Cost>(memory.data(offsetof<Cost>(), 4));
/** δ at the end of each stage by our previous plan, and how many plans did not lead it there. */
const forecastS = changetype<Values<f32>>(memory.data(ARRAY_BYTES, 4));
const plansBehind = changetype<Values<i32>>(memory.data(ARRAY_BYTES, 4));

export function reset(): void {
  resetStages();
  cost.carry = 0;
  for (let stage = 0; stage < horizon(); stage++) io.problem.inputsPerS[stage] = 0;
}

/** δ̇·h, in seconds. */
function excessS(stride: i32): f32 {
  return <f32>(stride - units.nominalStride) * SECONDS_PER_STRIDE_UNIT;
}

export function beginCost(alphaUs: i32): void {
  cost.deltaS = <f32>-alphaUs * SECONDS_PER_US;
  cost.plans = 0;
  cost.windowStage = MAX_HORIZON;
  cost.onlyAhead = false;
  for (let stage = 0; stage < horizon(); stage++) io.problem.meanPlanS[stage] = 0;
  if (config.policy === Policy.Ordered || config.policy === Policy.Race) makeForecast();
}

function makeForecast(): void {
  let deltaS = cost.deltaS;
  let excess = excessS(timeline.stride);
  for (let stage = 0; stage < horizon(); stage++) {
    const change: f32 =
      stage + 1 < horizon() ? io.problem.inputsPerS[stage + 1] * model.step * model.step : 0;
    deltaS += excess + 0.5 * change;
    excess += change;
    forecastS[stage] = deltaS;
    plansBehind[stage] = 0;
  }
}

export function forecastUs(stage: i32): i32 {
  return truncate(forecastS[stage] * 1e6, FAR_US) + (stage + 1) * config.stepUs;
}

export function openWindow(firstStage: i32, onlyAhead: bool): void {
  cost.windowStage = firstStage;
  cost.onlyAhead = onlyAhead;
}

/** Reads a plan at the instants where our stages end, and adds it to their sums. Past its end it coasts. */
export function addPlan(peer: Neighbour, offsetUs: i32): void {
  const sums = io.problem.meanPlanS;
  const changeUnitS = <f32>(1 << peer.changeShift) * SECONDS_PER_STRIDE_UNIT;
  const laterStages = <i32>min(<u32>peer.laterStages, <u32>(MAX_HORIZON - 1));
  const ageUs = peer.ageUs;
  let deltaS = <f32>(peer.aheadUs - peer.alphaUs + ageUs) * SECONDS_PER_US;
  let excess = excessS(peer.stride);
  let change = <f32>peer.firstChange * SECONDS_PER_STRIDE_UNIT;
  let theirStage = 0;

  let stepsIn = <f32>ageUs / <f32>config.stepUs + <f32>(config.planLagSteps ^ 1);
  for (; stepsIn >= 1 && theirStage <= laterStages; stepsIn -= 1) {
    deltaS += excess + 0.5 * change;
    excess += change;
    change = theirStage < laterStages ? <f32>peer.laterChanges[theirStage] * changeUnitS : 0;
    theirStage++;
  }

  const halfStepsInSquared: f32 = 0.5 * stepsIn * stepsIn;
  const stages = horizon();
  const windowStage = cost.windowStage;
  for (let stage = 0; ; ) {
    const targetS = deltaS + stepsIn * excess + halfStepsInSquared * change;
    sums[stage] +=
      stage < windowStage ? targetS : targetInWindow(stage, targetS + <f32>offsetUs * SECONDS_PER_US);
    if (++stage >= stages) break;
    deltaS += excess + 0.5 * change;
    excess += change;
    change = theirStage < laterStages ? <f32>peer.laterChanges[theirStage] * changeUnitS : 0;
    theirStage++;
  }
  cost.plans++;
}

/** max(0, r − δ)² is (r − δ)² for the plans that lead, and nothing for the rest. */
function targetInWindow(stage: i32, targetS: f32): f32 {
  if (!cost.onlyAhead || targetS > forecastS[stage]) return targetS;
  plansBehind[stage] += 1;
  return 0;
}

function plansAt(stage: i32): i32 {
  return cost.onlyAhead ? cost.plans - plansBehind[stage] : cost.plans;
}

export function solveCost(): i32 {
  const problem = io.problem;
  for (let stage = 0; stage < horizon(); stage++) problem.meanPlanS[stage] /= <f32>max(plansAt(stage), 1);
  const deltaRate = excessS(timeline.stride) * model.perStep;
  if (horizon() === 1) {
    problem.inputsPerS[0] = solveOneStage(problem.meanPlanS[0] - cost.deltaS, deltaRate, plansAt(0));
    io.output.passes = 1;
  } else {
    if (cost.onlyAhead) weighEachStage();
    else setNeighbours(cost.plans);
    io.output.passes = solveHorizon(cost.deltaS, deltaRate);
  }
  const exact = problem.inputsPerS[0] * strideUnitsPerInput() + cost.carry;
  const change = truncate(exact, units.maxChange);
  cost.carry = abs(change) < units.maxChange ? exact - <f32>change : 0;
  return change;
}

function weighEachStage(): void {
  for (let stage = 0; stage < horizon(); stage++) {
    stageAt(stage).sync = stageAt(stage).unitSync * syncShare(plansAt(stage));
  }
  model.neighbours = -1;
  model.staleStages = horizon();
}

function strideUnitsPerInput(): f32 {
  return model.step * <f32>units.nominalStride;
}

/** Rounds the planned rates rather than their changes, so that errors do not add up along the plan. */
export function writeLaterChanges(packet: Packet): i32 {
  const inputs = io.problem.inputsPerS;
  const stages = horizon();
  if (stages === 1) return 0;
  // The magnitudes of floats order as their bits do, and integers compare in fewer instructions.
  let largestBits = 0;
  for (let stage = 1; stage < stages; stage++)
    largestBits = max(largestBits, reinterpret<i32>(abs(inputs[stage])));
  const largest = truncate(reinterpret<f32>(largestBits) * strideUnitsPerInput(), units.maxChange);
  // Seven bits and a sign, less a sixteenth for the rounding.
  const shift = max(0, 32 - clz(largest + (largest >> 4) + 2) - 7);
  const unitsPerInput = strideUnitsPerInput() / <f32>(1 << shift);
  let inputSum: f32 = 0;
  let sent = 0;
  for (let stage = 1; stage < stages; stage++) {
    inputSum += inputs[stage];
    const total = nearestInteger(inputSum * unitsPerInput);
    packet.laterChanges[stage - 1] = <i8>(total - sent);
    sent = total;
  }
  packet.changeShift = shift;
  return stages - 1;
}

export function solveProblem(): Status {
  const problem = io.problem;
  const rate = problem.deltaRate * model.perStep;
  // Rounding may put a rate that is at its limit just past it, even when no acceleration is allowed.
  const reach = model.maxAccel + 1e-3;
  if (<u32>problem.neighbours > <u32>MAX_NEIGHBOURS) return Status.BadProblem;
  if (!(rate - reach <= model.maxRate && rate + reach >= model.minRate)) return Status.BadProblem;
  if (config.horizon === 1) {
    const leadS = problem.meanPlanS[0] - problem.deltaS;
    if (!F32.isFinite(leadS)) return Status.BadProblem;
    problem.inputsPerS[0] = solveOneStage(leadS, problem.deltaRate, problem.neighbours);
    return Status.Ok;
  }
  setNeighbours(problem.neighbours);
  const passes = solveHorizon(problem.deltaS, problem.deltaRate);
  io.output.passes = passes;
  // Every target flows into the first stage's offset, so one test finds a NaN or an infinity in any of them.
  if (!F32.isFinite(stageAt(0).offset)) return Status.BadProblem;
  return passes > MAX_PASSES ? Status.PassesSpent : Status.Ok;
}
