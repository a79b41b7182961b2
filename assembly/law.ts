// The control law: the one part that the two builds do differently.
import { Packet, Status } from "./abi";
import { fixedAlphaUs } from "./fixed/correction";
import * as fixed from "./fixed/law";
import { floatAlphaUs } from "./float/correction";
import * as float from "./float/law";
import { FIXED_BUILD } from "./memory";
import { Neighbour } from "./neighbours";

export function resetLaw(): void {
  if (FIXED_BUILD) fixed.reset();
  else float.reset();
}

/** α from the last measurement and its setpoint: at most the longest stride there can be. */
export function alphaUs(): i32 {
  return FIXED_BUILD ? fixedAlphaUs() : floatAlphaUs();
}

/** Starts a step's cost, with no plans in it and the window shut. */
export function beginCost(alphaUs: i32): void {
  if (FIXED_BUILD) fixed.beginCost(alphaUs);
  else float.beginCost(alphaUs);
}

/** How far γ will have moved at the end of a stage, by our previous plan. For `ordered` and `race` only. */
export function forecastUs(stage: i32): i32 {
  return FIXED_BUILD ? fixed.forecastUs() : float.forecastUs(stage);
}

/** From `firstStage` on, offsets apply; and if `onlyAhead`, a plan counts only while it leads our forecast. */
export function openWindow(firstStage: i32, onlyAhead: bool): void {
  if (FIXED_BUILD) fixed.openWindow(firstStage, onlyAhead);
  else float.openWindow(firstStage, onlyAhead);
}

export function addPlan(peer: Neighbour, offsetUs: i32): void {
  if (FIXED_BUILD) fixed.addPlan(peer, offsetUs);
  else float.addPlan(peer, offsetUs);
}

/** The optimal first input, as a change of stride. */
export function solveCost(): i32 {
  return FIXED_BUILD ? fixed.solveCost() : float.solveCost();
}

/** Adds the rest of the plan to a packet, and returns how many bytes that took. */
export function writeLaterChanges(packet: Packet): i32 {
  return FIXED_BUILD ? 0 : float.writeLaterChanges(packet);
}

export function solveProblem(): Status {
  return FIXED_BUILD ? fixed.solveProblem() : float.solveProblem();
}
