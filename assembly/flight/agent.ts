// One vehicle, from configuration to arrival: what each export does.
//
//   Standby ──start, or a peer's packet; then a tick──▶ Flying ──γ reaches the end──▶ Arrived
//      ▲─────────────────────────── configure ─────────────┴────────────────────────────┘
//
// Under revision 1 that is all. Under revision 2 supervisor.ts decides when to start, hold and land.
import { resetLaw, solveProblem } from "../control/law";
import { FlightState, Phase, Status } from "../core/abi";
import { io } from "../core/memory";
import { adoptSettings, config, isConfigured, units } from "../core/settings";
import { passTime, sampleTimeline, usIntoStep } from "../core/timeline";
import { validate } from "../core/validation";
import { openPeerRules } from "../guard/gates";
import { takeMeasurement } from "../path/measurement";
import { adoptPiece, forgetPiece, writeSetpoint } from "../path/setpoint";
import { admitGuardedPeers } from "../radio/neighbours";
import { takePacket } from "../radio/packets";
import { standing } from "../radio/standing";
import { launch, standBy } from "./arming";
import { isSinking } from "./descent";
import { hover } from "./hover";
import { vehicle } from "./state";
import { step } from "./step";
import {
  finishSupervisedStep,
  needsSupervision,
  resetSupervisor,
  supervise,
  superviseSetpoint,
  writeControl,
} from "./supervisor";

export function configure(): Status {
  const status = validate(io.config);
  if (status !== Status.Ok) return status;
  adoptSettings(io.config);
  resetLaw();
  forgetPiece();
  vehicle.lacksPiece = hover.isActive = false;
  if (units.hasFlightLogic) resetSupervisor();
  else {
    standBy(0, config.startUs, config.startRatePpm);
    admitGuardedPeers(io.config);
    openPeerRules(io.config);
  }
  return Status.Ok;
}

export function start(): Status {
  if (!isConfigured()) return Status.NotConfigured;
  standing.isToldToStart = true;
  return Status.Ok;
}

export function receive(bytes: i32, stampUs: i32): Status {
  const status = takePacket(bytes, stampUs);
  if (status === Status.Ok) return status;
  if (!isConfigured()) return Status.NotConfigured;
  io.output.ignoredPackets += 1;
  return status;
}

export function tick(nowUs: i32, xUm: i32, yUm: i32, zUm: i32): Status {
  if (!isConfigured()) return Status.NotConfigured;
  io.output.packetBytes = 0;
  // Without its piece the vehicle stands still, and peers' guards rely on γ saying so.
  passTime(nowUs, vehicle.lacksPiece ? 0 : config.stepUs);
  if (isStepDue() || !vehicle.isStarted || (units.hasFlightLogic && needsSupervision())) decideAndStep();
  if (vehicle.isStarted) advance();
  takeMeasurement(xUm, yUm, zUm);
  return updateSetpoint();
}

function isStepDue(): bool {
  return usIntoStep() >= config.stepUs;
}

function decideAndStep(): void {
  if (units.hasFlightLogic) supervise(vehicle.isStarted && isStepDue());
  else if (!vehicle.isStarted && standing.isToldToStart) launch();
  if (!vehicle.isStarted || !isStepDue()) return;
  step();
  if (units.hasFlightLogic) finishSupervisedStep();
}

function advance(): void {
  const hasArrived = sampleTimeline();
  io.output.state = hasArrived ? FlightState.Arrived : FlightState.Flying;
  if (vehicle.phase !== Phase.Flying || ((hasArrived || isSinking()) && units.hasFlightLogic))
    superviseSetpoint(hasArrived);
}

export function loadPiece(): Status {
  if (!isConfigured()) return Status.NotConfigured;
  return adoptPiece(io.piece) ? updateSetpoint() : Status.BadPiece;
}

export function solve(): Status {
  if (!isConfigured()) return Status.NotConfigured;
  // It shares the solver's warm start with the flight.
  return vehicle.isStarted ? Status.InFlight : solveProblem();
}

function updateSetpoint(): Status {
  if (!writeSetpoint()) {
    vehicle.lacksPiece = true;
    if (hover.isActive) writeControl();
    return Status.NeedPiece;
  }
  vehicle.lacksPiece = false;
  if (units.hasFlightLogic) inline.always(writeControl());
  return Status.Ok;
}
