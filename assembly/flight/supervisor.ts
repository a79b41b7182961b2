// Revision 2: runs the table of phases.ts around each tick, and tells the caller what to do with the motors.
import {
  Control,
  FlightFlag,
  GROUND_UM,
  Integral,
  LandCause,
  Launch,
  PacketFlag,
  Phase,
  REPORT_BYTES,
  Sense,
} from "../core/abi";
import { flightIo, io } from "../core/memory";
import { config, flightConfig } from "../core/settings";
import { freezeTimeline, tickUs, timeline } from "../core/timeline";
import { clearWords } from "../core/values";
import { areGatesDue, takeGates } from "../guard/gates";
import { floorLagUs, reviewProgress } from "../guard/progress";
import { measureError, measurement } from "../path/measurement";
import { exchangeMeasurement, steadyMeasurement } from "../path/noise";
import { releaseSelf } from "../radio/floors";
import { setFlag, standing } from "../radio/standing";
import { arm, keepGamma, keepStanding, launch } from "./arming";
import { isLosingThrust, isSinking, resetDescent } from "./descent";
import {
  currentEvents,
  fliesBlind,
  hasLostControl,
  isAloft,
  knowsWhereItIs,
  noteLift,
  notePathBeforeHover,
  noteVarianceWhenReady,
  senses,
} from "./events";
import { beginHeadStart } from "./holds";
import { hasSettledOnGround, hover, hoverAt, isHeldUp, sink, writeHover } from "./hover";
import { hasOrders, heedRelease, reviewPatience, takeOrders } from "./orders";
import { Event, isAmong, nextPhase, UNDER_WAY } from "./phases";
import { vehicle } from "./state";
import { beginPause } from "./step";
import { isTetherAtRest, moveTether, restoreGamma } from "./tether";
import { reviewWindup } from "./windup";

/** No chain of rows is longer: Grounded, Ready, Flying, and then Paused, Holding or Arrived. */
const MOST_TRANSITIONS = 3;
/** A vehicle that has crashed may still be falling through the others' paths for this long. */
const FALL_US = 1_500_000;

@unmanaged
class Supervisor {
  /** The flight's number and the Sense bits that call for no decision between steps; −1 if none do. */
  calmSenses: i32;
  fallenUs: i32;
  areGatesDue: bool;
}

const supervisor = changetype<Supervisor>(memory.data(offsetof<Supervisor>(), 4));

export function resetSupervisor(): void {
  clearWords(changetype<usize>(flightIo.report), REPORT_BYTES);
  flightIo.batch.count = 0;
  vehicle.hasControl = vehicle.isResting = false;
  supervisor.calmSenses = -1;
  supervisor.areGatesDue = true;
  arm(flightIo.senses.flight);
}

function sensesWord(): i32 {
  return load<u16>(changetype<usize>(flightIo.senses));
}

/** Between steps, a vehicle that simply flies has nothing to decide. */
export function needsSupervision(): bool {
  return supervisor.areGatesDue || hasNews();
}

function hasNews(): bool {
  return sensesWord() !== supervisor.calmSenses || hasOrders();
}

/** Before γ moves. */
export function supervise(isStepDue: bool): void {
  if (supervisor.areGatesDue) {
    takeGates();
    supervisor.areGatesDue = flightIo.report.wantsGates !== 0;
  }
  if (isStepDue || hasNews()) decide(isStepDue);
}

function decide(isStepDue: bool): void {
  let events = 0;
  if (!hover.isActive) measureError();
  if (hasLostControl(flightIo.report.control !== Control.None)) {
    events = Event.LostControl;
    vehicle.hasControl = vehicle.isResting = hover.isActive = false;
    if (vehicle.isStarted) freezeTimeline();
  }
  if (flightIo.senses.flight !== vehicle.flight) events |= rearm();
  if (hasOrders()) events |= takeOrders();
  const isLocated = knowsWhereItIs();
  if (isStepDue && vehicle.isStarted) reviewStep(isLocated);
  heedRelease();
  events |= currentEvents(isLocated);
  if (vehicle.phase !== Phase.Flying || events !== Event.Resume) {
    if (vehicle.phase === Phase.Holding && events & Event.Settled) beginHeadStart();
    move(events);
  }
  if (!vehicle.isStarted) {
    standing.isToldToStart = false;
    supervisor.areGatesDue = true;
    io.output.integral = isLocated && awaitsResumption() ? reviewWindup(tickUs()) : Integral.Leave;
  }
  if (standing.landCause !== 0) descend(isLocated);
  noteLift();
  const isCalm = vehicle.phase === Phase.Flying && !senses(Sense.OtherPlan);
  supervisor.calmSenses = isCalm ? sensesWord() : -1;
  writeMotors();
}

/** After a restart its tracker is left with the last setpoint, unless another commander has a plan. */
function awaitsResumption(): bool {
  return vehicle.flight !== 0 && flightIo.kept.flight === vehicle.flight && !senses(Sense.OtherPlan);
}

/** A flight under way is aborted first, and the next is armed once the vehicle is at rest. */
function rearm(): i32 {
  if (isAmong(vehicle.phase, UNDER_WAY)) return Event.Abort;
  if (vehicle.phase === Phase.Landing || (vehicle.isStarted && !hasStopped())) return 0;
  // Letting go in the air would hand the vehicle to any stream of setpoints, so it hovers until it is taken.
  if (vehicle.hasControl && !vehicle.isResting) hoverAt(io.output.positionUm, io.output.yawUrad);
  else vehicle.hasControl = vehicle.isResting = hover.isActive = false;
  arm(flightIo.senses.flight);
  return 0;
}

function hasStopped(): bool {
  return (timeline.isAtRest || io.output.gammaUs >= config.endUs) && isTetherAtRest();
}

function reviewStep(isLocated: bool): void {
  io.output.integral = Integral.Leave;
  if (vehicle.hasControl && (isLocated || fliesBlind())) reviewMotion();
  reviewPatience();
  if (vehicle.phase !== Phase.Aborted) return;
  supervisor.fallenUs = isAloft() ? 0 : min(supervisor.fallenUs + config.stepUs, FALL_US);
  if (supervisor.fallenUs === FALL_US) releaseSelf();
}

/** What the vehicle has really done in the last step. */
function reviewMotion(): void {
  const isNoisy = flightConfig.noiseMm > 0 && measurement.isUsable;
  if (isNoisy) steadyMeasurement();
  if (measurement.isUsable) io.output.integral = reviewWindup(config.stepUs);
  if (!hover.isActive) reviewProgress(io.output.gammaUs - vehicle.setbackUs);
  if (!isSinking()) resetDescent();
  if (isNoisy) exchangeMeasurement();
}

function move(events: i32): void {
  for (let count = 0; count < MOST_TRANSITIONS; count++) {
    const next = nextPhase(vehicle.phase, events);
    if (next === Phase.Ready) noteVarianceWhenReady();
    if (next === vehicle.phase) return;
    enter(next);
  }
}

function enter(phase: Phase): void {
  const isFirstMove = !vehicle.isStarted && phase === Phase.Flying;
  vehicle.phase = phase;
  flightIo.report.phase = phase;
  supervisor.fallenUs = 0;
  if (isFirstMove) {
    vehicle.hasControl = true;
    hover.isActive = false;
    launch();
  } else if (phase === Phase.Paused) beginPause();
  else if (phase === Phase.Landing || phase === Phase.Landed) leaveFlight();
  setFlag(FlightFlag.Holding, phase === Phase.Holding);
  // Peers keep in step with a vehicle that holds, but not with one that will never go on.
  if (phase === Phase.Aborted || phase === Phase.Landing) setFlag(PacketFlag.CatchingUp, true);
}

/** One that has not started must send too, to pass the order on. */
function leaveFlight(): void {
  if (vehicle.phase === Phase.Landed) releaseSelf();
  else if (!vehicle.hasControl) {
    hoverAt(measurement.positionUm, flightIo.senses.yawUrad);
    vehicle.hasControl = true;
  }
  if (vehicle.isStarted) return;
  freezeTimeline();
  launch();
}

function descend(isLocated: bool): void {
  const isLanding = vehicle.phase === Phase.Landing;
  // Peers wait for a released vehicle only while it is coming down.
  if (standing.landCause === LandCause.Released && (!isLanding || isHeldUp(isLocated))) releaseSelf();
  if (!isLanding) return;
  if (hover.isActive) sink(isLocated);
  else if (hasStopped() && !vehicle.lacksPiece) hoverAt(io.output.positionUm, io.output.yawUrad);
}

/** After a step: what it claimed and heard must be kept before its packet leaves. */
export function finishSupervisedStep(): void {
  keepStanding();
  flightIo.report.root = standing.root;
  flightIo.report.floorLagUs = floorLagUs(timeline.gammaUs);
  // They are taken in the next tick, which has less to do than this one.
  if (areGatesDue()) supervisor.areGatesDue = true;
}

/** Once γ has moved, if it has arrived, the setpoint sinks or the vehicle is not simply flying. */
export function superviseSetpoint(hasArrived: bool): void {
  const isOnPath = vehicle.hasControl && !hover.isActive;
  const isLocated = knowsWhereItIs();
  const isUrgent =
    isOnPath && isLocated && flightIo.tolerances.maxErrorUm > 0 && isSinking() && isLosingThrust();
  if ((hasArrived || isUrgent) && isAmong(vehicle.phase, UNDER_WAY)) {
    enter(nextPhase(vehicle.phase, hasArrived ? Event.AtEnd : Event.Strayed));
    supervisor.calmSenses = -1;
  }
  const mayMove = isLocated && vehicle.phase !== Phase.Landing && vehicle.phase !== Phase.Aborted;
  if (isOnPath && vehicle.phase !== Phase.Flying) moveTether(mayMove, isUrgent);
  else vehicle.setbackUs = 0;
}

/** Once the path's setpoint is in the output. */
export function writeControl(): void {
  if (vehicle.isStarted) keepGamma();
  if (vehicle.phase !== Phase.Flying || vehicle.isResting || io.output.positionUm[2] <= GROUND_UM)
    controlOffPath();
}

function controlOffPath(): void {
  restoreGamma();
  if (hover.isActive) {
    measureError();
    notePathBeforeHover();
    writeHover();
  }
  if (!vehicle.isResting && io.output.positionUm[2] > GROUND_UM) return;
  const hasGround = flightConfig.launch === Launch.Rest || hover.isActive;
  vehicle.isResting = vehicle.hasControl && hasGround && hasSettledOnGround();
  writeMotors();
}

function writeMotors(): void {
  flightIo.report.control = !vehicle.hasControl
    ? Control.None
    : vehicle.isResting
      ? Control.Rest
      : Control.Steer;
}
