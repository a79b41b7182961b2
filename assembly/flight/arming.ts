// The beginning of a flight: from the configuration, or from what was kept of it across a reset.
import { LandCause, Launch, OUTPUT_BYTES, Phase } from "../core/abi";
import { flightIo, io } from "../core/memory";
import { config, flightConfig, units } from "../core/settings";
import { resetTimeline, startTimeline, timeline } from "../core/timeline";
import { clearWords } from "../core/values";
import { resetGates, takeGates } from "../guard/gates";
import { resetProgress } from "../guard/progress";
import { measurement } from "../path/measurement";
import { release, resetFloors } from "../radio/floors";
import { resetNeighbours } from "../radio/neighbours";
import { resetRadio } from "../radio/packets";
import { resetStanding, standing } from "../radio/standing";
import { resetDescent } from "./descent";
import { resetEvents } from "./events";
import { resetHolds } from "./holds";
import { resetStall } from "./orders";
import { vehicle } from "./state";
import { resetWindup } from "./windup";

/** What both revisions do. */
export function standBy(flight: i32, startUs: i64, ratePpm: i32): void {
  clearWords(changetype<usize>(io.output), OUTPUT_BYTES);
  resetTimeline(startUs, ratePpm);
  resetStanding();
  resetNeighbours();
  resetGates();
  resetRadio(flight);
  resetStall();
  io.output.claim = standing.claim;
  io.output.claimSeen = standing.claimSeen;
  measurement.isUsable = false;
  vehicle.flight = <u8>flight;
  vehicle.isStarted = false;
  vehicle.phase = Phase.Flying;
}

/** Within one flight it goes on from where its setpoint was, since peers rely on the last floor that they heard. */
export function arm(flight: i32): void {
  const kept = flightIo.kept;
  const keptUs = ((<i64>kept.gammaHigh) << 32) | kept.gammaLowUs;
  const isResumed =
    flight !== 0 && kept.flight === flight && kept.missionTag === config.missionTag && keptUs <= config.endUs;
  const ratePpm = isResumed ? config.minRatePpm : config.startRatePpm;
  standBy(flight, isResumed ? keptUs : config.startUs, flightConfig.launch === Launch.Rest ? 0 : ratePpm);
  resetFloors();
  resetProgress(!isResumed && flightConfig.launch === Launch.Rest);
  resetWindup();
  resetHolds();
  resetDescent();
  vehicle.setbackUs = 0;
  resetEvents();
  vehicle.phase = flight === 0 ? Phase.Disarmed : Phase.Grounded;
  flightIo.report.phase = vehicle.phase;
  flightIo.report.root = config.id;
  flightIo.report.nextGate = flightIo.report.floorLagUs = 0;
  takeGates();
  if (!isResumed) return;
  standing.claim = <u8>kept.claim;
  standing.claimSeen = <u8>kept.claimSeen;
  standing.pauses = <u8>kept.pauses;
  standing.landCause = <u8>(kept.landCause & LandCause.Released);
  if (standing.landCause === LandCause.Released) release(config.id);
}

export function launch(): void {
  startTimeline(timeline.lastTickUs);
  vehicle.isStarted = true;
  if (!units.hasFlightLogic) return;
  keepGamma();
  keepStanding();
}

export function keepGamma(): void {
  flightIo.kept.gammaLowUs = <u32>io.output.gammaUs;
  flightIo.kept.gammaHigh = <i32>(io.output.gammaUs >> 32);
}

export function keepStanding(): void {
  const kept = flightIo.kept;
  kept.flight = vehicle.flight;
  kept.missionTag = config.missionTag;
  kept.claim = standing.claim;
  kept.claimSeen = standing.claimSeen;
  kept.pauses = standing.pauses;
  kept.landCause = standing.landCause;
}
