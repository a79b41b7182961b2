// Generated from host/abi/ by `npm run generate`. Change that folder, not this file.
import { Values } from "./values";

export const ABI_VERSION: i32 = 1;
export const PACKET_VERSION: i32 = 1;
export const MAX_HORIZON: i32 = 25;
export const MAX_NEIGHBOURS: i32 = 32;
export const MAX_PACKET_BYTES: i32 = 60;
export const MAX_PASSES: i32 = 128;
export const MAX_FLIGHT_PASSES: i32 = 16;
export const NO_POSITION: i32 = -2147483648;
export const STRIDE_UNITS_PER_US: i32 = 256;
export const MIN_STEP_US: i32 = 2000;
export const MAX_STEP_US: i32 = 1000000;
export const MAX_RATE: i32 = 4;
export const MAX_ACCEL_PPM_PER_S: i32 = 1000000000;
export const MIN_WEIGHT_BITS: i32 = 897988541;
export const MAX_WEIGHT_BITS: i32 = 1315859240;
export const MAX_BETA_US_PER_M: i32 = 10000000;
export const MIN_EPSILON_UM_PER_S: i32 = 1000;
export const MAX_EPSILON_UM_PER_S: i32 = 100000000;
export const MIN_TIMEOUT_US: i32 = 10000;
export const MAX_TIMEOUT_US: i32 = 60000000;
export const MAX_LATENCY_US: i32 = 5000000;
export const MAX_GAP_US: i32 = 500000000;
export const MAX_PATH_MS: i32 = 86400000;
export const MIN_PIECE_US: i32 = 1000;
export const MAX_PIECE_US: i32 = 2000000000;
export const MAX_COORDINATE_UM: i32 = 1000000000;
export const FLIGHT_LOGIC: i32 = -2;
export const FLIGHT_PACKET_VERSION: i32 = 2;
export const FLIGHT_IO_OFFSET: i32 = 732;
export const MAX_OPEN_GATES: i32 = 32;
export const GATE_BATCH: i32 = 8;
export const APPROACH_US: i32 = 3000000;
export const FIXED_FLOORS: i32 = 64;
export const GROUND_UM: i32 = 50000;
export const MAX_PAUSES: i32 = 127;
export const INTEGRAL_FADE_MS: i32 = 8000;
export const LAND_CAUSE_SHIFT: i32 = 6;

export const enum Status {
  Ok = 0,
  NeedPiece = 1,
  NotConfigured = 2,
  BadStep = 3,
  BadHorizon = 4,
  BadWeights = 5,
  BadLimits = 6,
  BadCorrection = 7,
  BadRadio = 8,
  BadStart = 9,
  BadCorridor = 10,
  BadPeers = 11,
  BadPiece = 12,
  BadProblem = 13,
  BadPacket = 14,
  ForeignPacket = 15,
  StalePacket = 16,
  TableFull = 17,
  InFlight = 18,
  PassesSpent = 19,
  BadFlight = 20,
}

export const enum Build {
  Float = 0,
  Fixed = 1,
}

export const enum FlightState {
  Standby = 0,
  Flying = 1,
  Arrived = 2,
}

export const enum Policy {
  None = 0,
  Ordered = 1,
  Race = 2,
  Negotiated = 3,
}

export const enum Wait {
  None = 0,
  Leash = 1,
  Order = 2,
  Gap = 3,
  Regroup = 4,
}

export const enum PacketFlag {
  Arrived = 1,
  UnderWay = 2,
  CatchingUp = 4,
  LeftWindow = 8,
}

export const enum Phase {
  Disarmed = 0,
  UnknownId = 1,
  Grounded = 2,
  BadEstimate = 3,
  OffStart = 4,
  Ready = 5,
  Flying = 6,
  Holding = 7,
  Arrived = 8,
  Aborted = 9,
  Fault = 10,
  Paused = 11,
  Landing = 12,
  Landed = 13,
}

export const enum Control {
  None = 0,
  Steer = 1,
  Rest = 2,
}

export const enum Integral {
  Leave = 0,
  Keep = 1,
  TakeBack = 2,
}

export const enum Launch {
  Moving = 0,
  Rest = 1,
}

export const enum LandCause {
  None = 0,
  Order = 1,
  Patience = 2,
  Released = 3,
}

export const enum Sense {
  CanFly = 1,
  IsFlying = 2,
  OtherPlan = 4,
  OtherLanding = 8,
}

export const enum GateKind {
  Leash = 0,
  Queue = 1,
  Turn = 2,
  Stretch = 3,
  Level = 4,
}

export const enum FlightFlag {
  Holding = 16,
}

export const PEER_RULE_BYTES: i32 = 16;
/** A peer that the guard must keep clear of. */
@unmanaged
export class PeerRule {
  @inline get id(): i32 { return load<i32>(changetype<usize>(this), 0); }
  @inline set id(value: i32) { store<i32>(changetype<usize>(this), value, 0); }
  @inline get startMs(): i32 { return load<i32>(changetype<usize>(this), 4); }
  @inline set startMs(value: i32) { store<i32>(changetype<usize>(this), value, 4); }
  @inline get leadUs(): i32 { return load<i32>(changetype<usize>(this), 8); }
  @inline set leadUs(value: i32) { store<i32>(changetype<usize>(this), value, 8); }
  @inline get releaseMs(): i32 { return load<i32>(changetype<usize>(this), 12); }
  @inline set releaseMs(value: i32) { store<i32>(changetype<usize>(this), value, 12); }
}

export const CONFIG_BYTES: i32 = 656;
/** Everything that one vehicle knows before it flies. */
@unmanaged
export class Config {
  @inline get startUs(): i64 { return load<i64>(changetype<usize>(this), 0); }
  @inline set startUs(value: i64) { store<i64>(changetype<usize>(this), value, 0); }
  @inline get endUs(): i64 { return load<i64>(changetype<usize>(this), 8); }
  @inline set endUs(value: i64) { store<i64>(changetype<usize>(this), value, 8); }
  @inline get startRatePpm(): i32 { return load<i32>(changetype<usize>(this), 16); }
  @inline set startRatePpm(value: i32) { store<i32>(changetype<usize>(this), value, 16); }
  @inline get id(): i32 { return load<i32>(changetype<usize>(this), 20); }
  @inline set id(value: i32) { store<i32>(changetype<usize>(this), value, 20); }
  @inline get missionTag(): i32 { return load<i32>(changetype<usize>(this), 24); }
  @inline set missionTag(value: i32) { store<i32>(changetype<usize>(this), value, 24); }
  @inline get stepUs(): i32 { return load<i32>(changetype<usize>(this), 28); }
  @inline set stepUs(value: i32) { store<i32>(changetype<usize>(this), value, 28); }
  @inline get phaseUs(): i32 { return load<i32>(changetype<usize>(this), 32); }
  @inline set phaseUs(value: i32) { store<i32>(changetype<usize>(this), value, 32); }
  @inline get horizon(): i32 { return load<i32>(changetype<usize>(this), 36); }
  @inline set horizon(value: i32) { store<i32>(changetype<usize>(this), value, 36); }
  @inline get sync(): f32 { return load<f32>(changetype<usize>(this), 40); }
  @inline set sync(value: f32) { store<f32>(changetype<usize>(this), value, 40); }
  @inline get syncBits(): i32 { return load<i32>(changetype<usize>(this), 40); }
  @inline get pace(): f32 { return load<f32>(changetype<usize>(this), 44); }
  @inline set pace(value: f32) { store<f32>(changetype<usize>(this), value, 44); }
  @inline get paceBits(): i32 { return load<i32>(changetype<usize>(this), 44); }
  @inline get effort(): f32 { return load<f32>(changetype<usize>(this), 48); }
  @inline set effort(value: f32) { store<f32>(changetype<usize>(this), value, 48); }
  @inline get effortBits(): i32 { return load<i32>(changetype<usize>(this), 48); }
  @inline get terminalSync(): f32 { return load<f32>(changetype<usize>(this), 52); }
  @inline set terminalSync(value: f32) { store<f32>(changetype<usize>(this), value, 52); }
  @inline get terminalSyncBits(): i32 { return load<i32>(changetype<usize>(this), 52); }
  @inline get terminalPace(): f32 { return load<f32>(changetype<usize>(this), 56); }
  @inline set terminalPace(value: f32) { store<f32>(changetype<usize>(this), value, 56); }
  @inline get terminalPaceBits(): i32 { return load<i32>(changetype<usize>(this), 56); }
  @inline get normalize(): i32 { return load<i32>(changetype<usize>(this), 60); }
  @inline set normalize(value: i32) { store<i32>(changetype<usize>(this), value, 60); }
  @inline get planLagSteps(): i32 { return load<i32>(changetype<usize>(this), 64); }
  @inline set planLagSteps(value: i32) { store<i32>(changetype<usize>(this), value, 64); }
  @inline get minRatePpm(): i32 { return load<i32>(changetype<usize>(this), 68); }
  @inline set minRatePpm(value: i32) { store<i32>(changetype<usize>(this), value, 68); }
  @inline get maxRatePpm(): i32 { return load<i32>(changetype<usize>(this), 72); }
  @inline set maxRatePpm(value: i32) { store<i32>(changetype<usize>(this), value, 72); }
  @inline get maxAccelPpmPerS(): i32 { return load<i32>(changetype<usize>(this), 76); }
  @inline set maxAccelPpmPerS(value: i32) { store<i32>(changetype<usize>(this), value, 76); }
  @inline get betaUsPerM(): i32 { return load<i32>(changetype<usize>(this), 80); }
  @inline set betaUsPerM(value: i32) { store<i32>(changetype<usize>(this), value, 80); }
  @inline get epsilonUmPerS(): i32 { return load<i32>(changetype<usize>(this), 84); }
  @inline set epsilonUmPerS(value: i32) { store<i32>(changetype<usize>(this), value, 84); }
  @inline get latencyUs(): i32 { return load<i32>(changetype<usize>(this), 88); }
  @inline set latencyUs(value: i32) { store<i32>(changetype<usize>(this), value, 88); }
  @inline get latencyPerByteUs(): i32 { return load<i32>(changetype<usize>(this), 92); }
  @inline set latencyPerByteUs(value: i32) { store<i32>(changetype<usize>(this), value, 92); }
  @inline get sendWindowUs(): i32 { return load<i32>(changetype<usize>(this), 96); }
  @inline set sendWindowUs(value: i32) { store<i32>(changetype<usize>(this), value, 96); }
  @inline get timeoutUs(): i32 { return load<i32>(changetype<usize>(this), 100); }
  @inline set timeoutUs(value: i32) { store<i32>(changetype<usize>(this), value, 100); }
  @inline get seed(): i32 { return load<i32>(changetype<usize>(this), 104); }
  @inline set seed(value: i32) { store<i32>(changetype<usize>(this), value, 104); }
  @inline get policy(): i32 { return load<i32>(changetype<usize>(this), 108); }
  @inline set policy(value: i32) { store<i32>(changetype<usize>(this), value, 108); }
  @inline get place(): i32 { return load<i32>(changetype<usize>(this), 112); }
  @inline set place(value: i32) { store<i32>(changetype<usize>(this), value, 112); }
  @inline get gapUs(): i32 { return load<i32>(changetype<usize>(this), 116); }
  @inline set gapUs(value: i32) { store<i32>(changetype<usize>(this), value, 116); }
  @inline get corridorFromMs(): i32 { return load<i32>(changetype<usize>(this), 120); }
  @inline set corridorFromMs(value: i32) { store<i32>(changetype<usize>(this), value, 120); }
  @inline get corridorToMs(): i32 { return load<i32>(changetype<usize>(this), 124); }
  @inline set corridorToMs(value: i32) { store<i32>(changetype<usize>(this), value, 124); }
  @inline get claim(): i32 { return load<i32>(changetype<usize>(this), 128); }
  @inline set claim(value: i32) { store<i32>(changetype<usize>(this), value, 128); }
  @inline get claimSeen(): i32 { return load<i32>(changetype<usize>(this), 132); }
  @inline set claimSeen(value: i32) { store<i32>(changetype<usize>(this), value, 132); }
  @inline get peerCount(): i32 { return load<i32>(changetype<usize>(this), 136); }
  @inline set peerCount(value: i32) { store<i32>(changetype<usize>(this), value, 136); }
  @inline peers(index: i32): PeerRule { return changetype<PeerRule>(changetype<usize>(this) + 140 + index * 16); }
}

export const PIECE_BYTES: i32 = 144;
/** One piece of the path. */
@unmanaged
export class Piece {
  @inline get startUs(): i64 { return load<i64>(changetype<usize>(this), 0); }
  @inline set startUs(value: i64) { store<i64>(changetype<usize>(this), value, 0); }
  @inline get durationUs(): i32 { return load<i32>(changetype<usize>(this), 8); }
  @inline set durationUs(value: i32) { store<i32>(changetype<usize>(this), value, 8); }
  @inline get coefficients(): Values<i32> { return changetype<Values<i32>>(changetype<usize>(this) + 12); }
}

export const OUTPUT_BYTES: i32 = 144;
/** What the last tick gave. */
@unmanaged
export class Output {
  @inline get gammaUs(): i64 { return load<i64>(changetype<usize>(this), 0); }
  @inline set gammaUs(value: i64) { store<i64>(changetype<usize>(this), value, 0); }
  @inline get ratePpm(): i32 { return load<i32>(changetype<usize>(this), 8); }
  @inline set ratePpm(value: i32) { store<i32>(changetype<usize>(this), value, 8); }
  @inline get accelPpmPerS(): i32 { return load<i32>(changetype<usize>(this), 12); }
  @inline set accelPpmPerS(value: i32) { store<i32>(changetype<usize>(this), value, 12); }
  @inline get alphaUs(): i32 { return load<i32>(changetype<usize>(this), 16); }
  @inline set alphaUs(value: i32) { store<i32>(changetype<usize>(this), value, 16); }
  @inline get positionUm(): Values<i32> { return changetype<Values<i32>>(changetype<usize>(this) + 20); }
  @inline get velocityUmPerS(): Values<i32> { return changetype<Values<i32>>(changetype<usize>(this) + 32); }
  @inline get accelerationUmPerS2(): Values<i32> { return changetype<Values<i32>>(changetype<usize>(this) + 44); }
  @inline get yawUrad(): i32 { return load<i32>(changetype<usize>(this), 56); }
  @inline set yawUrad(value: i32) { store<i32>(changetype<usize>(this), value, 56); }
  @inline get yawRateUradPerS(): i32 { return load<i32>(changetype<usize>(this), 60); }
  @inline set yawRateUradPerS(value: i32) { store<i32>(changetype<usize>(this), value, 60); }
  @inline get sendAtUs(): i32 { return load<i32>(changetype<usize>(this), 64); }
  @inline set sendAtUs(value: i32) { store<i32>(changetype<usize>(this), value, 64); }
  @inline get ignoredPackets(): i32 { return load<u16>(changetype<usize>(this), 68); }
  @inline set ignoredPackets(value: i32) { store<u16>(changetype<usize>(this), value, 68); }
  @inline get ignoredPositions(): i32 { return load<u16>(changetype<usize>(this), 70); }
  @inline set ignoredPositions(value: i32) { store<u16>(changetype<usize>(this), value, 70); }
  @inline get state(): i32 { return load<u8>(changetype<usize>(this), 72); }
  @inline set state(value: i32) { store<u8>(changetype<usize>(this), value, 72); }
  @inline get neighbours(): i32 { return load<u8>(changetype<usize>(this), 73); }
  @inline set neighbours(value: i32) { store<u8>(changetype<usize>(this), value, 73); }
  @inline get wait(): i32 { return load<u8>(changetype<usize>(this), 74); }
  @inline set wait(value: i32) { store<u8>(changetype<usize>(this), value, 74); }
  @inline get waitingFor(): i32 { return load<u8>(changetype<usize>(this), 75); }
  @inline set waitingFor(value: i32) { store<u8>(changetype<usize>(this), value, 75); }
  @inline get claim(): i32 { return load<u8>(changetype<usize>(this), 76); }
  @inline set claim(value: i32) { store<u8>(changetype<usize>(this), value, 76); }
  @inline get claimSeen(): i32 { return load<u8>(changetype<usize>(this), 77); }
  @inline set claimSeen(value: i32) { store<u8>(changetype<usize>(this), value, 77); }
  @inline get passes(): i32 { return load<u8>(changetype<usize>(this), 78); }
  @inline set passes(value: i32) { store<u8>(changetype<usize>(this), value, 78); }
  @inline get packetBytes(): i32 { return load<u8>(changetype<usize>(this), 79); }
  @inline set packetBytes(value: i32) { store<u8>(changetype<usize>(this), value, 79); }
  @inline get packet(): Values<u8> { return changetype<Values<u8>>(changetype<usize>(this) + 80); }
  @inline get integral(): i32 { return load<u8>(changetype<usize>(this), 140); }
  @inline set integral(value: i32) { store<u8>(changetype<usize>(this), value, 140); }
}

export const PROBLEM_BYTES: i32 = 212;
/** One step on its own, for the float build. */
@unmanaged
export class Problem {
  @inline get neighbours(): i32 { return load<i32>(changetype<usize>(this), 0); }
  @inline set neighbours(value: i32) { store<i32>(changetype<usize>(this), value, 0); }
  @inline get deltaS(): f32 { return load<f32>(changetype<usize>(this), 4); }
  @inline set deltaS(value: f32) { store<f32>(changetype<usize>(this), value, 4); }
  @inline get deltaSBits(): i32 { return load<i32>(changetype<usize>(this), 4); }
  @inline get deltaRate(): f32 { return load<f32>(changetype<usize>(this), 8); }
  @inline set deltaRate(value: f32) { store<f32>(changetype<usize>(this), value, 8); }
  @inline get deltaRateBits(): i32 { return load<i32>(changetype<usize>(this), 8); }
  @inline get meanPlanS(): Values<f32> { return changetype<Values<f32>>(changetype<usize>(this) + 12); }
  @inline get inputsPerS(): Values<f32> { return changetype<Values<f32>>(changetype<usize>(this) + 112); }
}

export const FIXED_PROBLEM_BYTES: i32 = 24;
/** One step on its own, for the fixed build. */
@unmanaged
export class FixedProblem {
  @inline get leadSumUs(): i64 { return load<i64>(changetype<usize>(this), 0); }
  @inline set leadSumUs(value: i64) { store<i64>(changetype<usize>(this), value, 0); }
  @inline get neighbours(): i32 { return load<i32>(changetype<usize>(this), 8); }
  @inline set neighbours(value: i32) { store<i32>(changetype<usize>(this), value, 8); }
  @inline get stride(): i32 { return load<i32>(changetype<usize>(this), 12); }
  @inline set stride(value: i32) { store<i32>(changetype<usize>(this), value, 12); }
  @inline get strideChange(): i32 { return load<i32>(changetype<usize>(this), 16); }
  @inline set strideChange(value: i32) { store<i32>(changetype<usize>(this), value, 16); }
}

export const IO_BYTES: i32 = 1248;
/** All that the caller and the module share. Little-endian. */
@unmanaged
export class Io {
  @inline get output(): Output { return changetype<Output>(changetype<usize>(this) + 0); }
  @inline get inbox(): Values<u8> { return changetype<Values<u8>>(changetype<usize>(this) + 144); }
  @inline get piece(): Piece { return changetype<Piece>(changetype<usize>(this) + 208); }
  @inline get problem(): Problem { return changetype<Problem>(changetype<usize>(this) + 352); }
  @inline get fixedProblem(): FixedProblem { return changetype<FixedProblem>(changetype<usize>(this) + 568); }
  @inline get config(): Config { return changetype<Config>(changetype<usize>(this) + 592); }
}

export const PACKET_BYTES: i32 = 52;
/** A broadcast. It is cut short after K − 1 laterChanges. */
@unmanaged
export class Packet {
  @inline get version(): i32 { return load<u8>(changetype<usize>(this), 0); }
  @inline set version(value: i32) { store<u8>(changetype<usize>(this), value, 0); }
  @inline get sender(): i32 { return load<u8>(changetype<usize>(this), 1); }
  @inline set sender(value: i32) { store<u8>(changetype<usize>(this), value, 1); }
  @inline get missionTag(): i32 { return load<u16>(changetype<usize>(this), 2); }
  @inline set missionTag(value: i32) { store<u16>(changetype<usize>(this), value, 2); }
  @inline get gammaLowUs(): u32 { return load<u32>(changetype<usize>(this), 4); }
  @inline set gammaLowUs(value: u32) { store<u32>(changetype<usize>(this), value, 4); }
  @inline get stride(): i32 { return load<i32>(changetype<usize>(this), 8); }
  @inline set stride(value: i32) { store<i32>(changetype<usize>(this), value, 8); }
  @inline get firstChange(): i32 { return load<i32>(changetype<usize>(this), 12); }
  @inline set firstChange(value: i32) { store<i32>(changetype<usize>(this), value, 12); }
  @inline get alphaUs(): i32 { return load<i16>(changetype<usize>(this), 16); }
  @inline set alphaUs(value: i32) { store<i16>(changetype<usize>(this), value, 16); }
  @inline get age(): i32 { return load<u16>(changetype<usize>(this), 18); }
  @inline set age(value: i32) { store<u16>(changetype<usize>(this), value, 18); }
  @inline get sequence(): i32 { return load<u16>(changetype<usize>(this), 20); }
  @inline set sequence(value: i32) { store<u16>(changetype<usize>(this), value, 20); }
  @inline get gammaHigh(): i32 { return load<u8>(changetype<usize>(this), 22); }
  @inline set gammaHigh(value: i32) { store<u8>(changetype<usize>(this), value, 22); }
  @inline get flags(): i32 { return load<u8>(changetype<usize>(this), 23); }
  @inline set flags(value: i32) { store<u8>(changetype<usize>(this), value, 23); }
  @inline get place(): i32 { return load<u8>(changetype<usize>(this), 24); }
  @inline set place(value: i32) { store<u8>(changetype<usize>(this), value, 24); }
  @inline get claim(): i32 { return load<u8>(changetype<usize>(this), 25); }
  @inline set claim(value: i32) { store<u8>(changetype<usize>(this), value, 25); }
  @inline get claimSeen(): i32 { return load<u8>(changetype<usize>(this), 26); }
  @inline set claimSeen(value: i32) { store<u8>(changetype<usize>(this), value, 26); }
  @inline get changeShift(): i32 { return load<u8>(changetype<usize>(this), 27); }
  @inline set changeShift(value: i32) { store<u8>(changetype<usize>(this), value, 27); }
  @inline get laterChanges(): Values<i8> { return changetype<Values<i8>>(changetype<usize>(this) + 28); }
}

export const GATE_BYTES: i32 = 16;
/** One piece of the ceiling on γ. A list is sorted by fromMs. */
@unmanaged
export class Gate {
  @inline get fromMs(): i32 { return load<i32>(changetype<usize>(this), 0); }
  @inline set fromMs(value: i32) { store<i32>(changetype<usize>(this), value, 0); }
  @inline get leadUs(): i32 { return load<i32>(changetype<usize>(this), 4); }
  @inline set leadUs(value: i32) { store<i32>(changetype<usize>(this), value, 4); }
  @inline get releaseMs(): i32 { return load<i32>(changetype<usize>(this), 8); }
  @inline set releaseMs(value: i32) { store<i32>(changetype<usize>(this), value, 8); }
  @inline get peer(): i32 { return load<u8>(changetype<usize>(this), 12); }
  @inline set peer(value: i32) { store<u8>(changetype<usize>(this), value, 12); }
  @inline get kind(): i32 { return load<u8>(changetype<usize>(this), 13); }
  @inline set kind(value: i32) { store<u8>(changetype<usize>(this), value, 13); }
}

export const FLIGHT_CONFIG_BYTES: i32 = 24;
/** What the flight logic adds to Config. */
@unmanaged
export class FlightConfig {
  @inline get longestPathMs(): i32 { return load<i32>(changetype<usize>(this), 0); }
  @inline set longestPathMs(value: i32) { store<i32>(changetype<usize>(this), value, 0); }
  @inline get gateCount(): i32 { return load<i32>(changetype<usize>(this), 4); }
  @inline set gateCount(value: i32) { store<i32>(changetype<usize>(this), value, 4); }
  @inline get lagToleranceUm(): i32 { return load<i32>(changetype<usize>(this), 8); }
  @inline set lagToleranceUm(value: i32) { store<i32>(changetype<usize>(this), value, 8); }
  @inline get brakePpmPerS(): i32 { return load<i32>(changetype<usize>(this), 12); }
  @inline set brakePpmPerS(value: i32) { store<i32>(changetype<usize>(this), value, 12); }
  @inline get patienceMs(): i32 { return load<i32>(changetype<usize>(this), 16); }
  @inline set patienceMs(value: i32) { store<i32>(changetype<usize>(this), value, 16); }
  @inline get launch(): i32 { return load<u8>(changetype<usize>(this), 20); }
  @inline set launch(value: i32) { store<u8>(changetype<usize>(this), value, 20); }
  @inline get brakesAtEnd(): i32 { return load<u8>(changetype<usize>(this), 21); }
  @inline set brakesAtEnd(value: i32) { store<u8>(changetype<usize>(this), value, 21); }
  @inline get hasQueues(): i32 { return load<u8>(changetype<usize>(this), 22); }
  @inline set hasQueues(value: i32) { store<u8>(changetype<usize>(this), value, 22); }
  @inline get noiseMm(): i32 { return load<u8>(changetype<usize>(this), 23); }
  @inline set noiseMm(value: i32) { store<u8>(changetype<usize>(this), value, 23); }
}

export const SENSES_BYTES: i32 = 12;
/** What the vehicle knows of itself, beside its position. */
@unmanaged
export class Senses {
  @inline get flight(): i32 { return load<u8>(changetype<usize>(this), 0); }
  @inline set flight(value: i32) { store<u8>(changetype<usize>(this), value, 0); }
  @inline get flags(): i32 { return load<u8>(changetype<usize>(this), 1); }
  @inline set flags(value: i32) { store<u8>(changetype<usize>(this), value, 1); }
  @inline get yawUrad(): i32 { return load<i32>(changetype<usize>(this), 4); }
  @inline set yawUrad(value: i32) { store<i32>(changetype<usize>(this), value, 4); }
  @inline get varianceM2(): f32 { return load<f32>(changetype<usize>(this), 8); }
  @inline set varianceM2(value: f32) { store<f32>(changetype<usize>(this), value, 8); }
  @inline get varianceM2Bits(): i32 { return load<i32>(changetype<usize>(this), 8); }
}

export const TOLERANCES_BYTES: i32 = 12;
/** When a vehicle is ready, and when it holds. */
@unmanaged
export class Tolerances {
  @inline get startRadiusUm(): i32 { return load<i32>(changetype<usize>(this), 0); }
  @inline set startRadiusUm(value: i32) { store<i32>(changetype<usize>(this), value, 0); }
  @inline get maxErrorUm(): i32 { return load<i32>(changetype<usize>(this), 4); }
  @inline set maxErrorUm(value: i32) { store<i32>(changetype<usize>(this), value, 4); }
  @inline get maxVarianceM2(): f32 { return load<f32>(changetype<usize>(this), 8); }
  @inline set maxVarianceM2(value: f32) { store<f32>(changetype<usize>(this), value, 8); }
  @inline get maxVarianceM2Bits(): i32 { return load<i32>(changetype<usize>(this), 8); }
}

export const ORDERS_BYTES: i32 = 8;
/** From the ground. The next tick takes them, and zeroes them. */
@unmanaged
export class Orders {
  @inline get start(): i32 { return load<u8>(changetype<usize>(this), 0); }
  @inline set start(value: i32) { store<u8>(changetype<usize>(this), value, 0); }
  @inline get abort(): i32 { return load<u8>(changetype<usize>(this), 1); }
  @inline set abort(value: i32) { store<u8>(changetype<usize>(this), value, 1); }
  @inline get pause(): i32 { return load<u8>(changetype<usize>(this), 2); }
  @inline set pause(value: i32) { store<u8>(changetype<usize>(this), value, 2); }
  @inline get resume(): i32 { return load<u8>(changetype<usize>(this), 3); }
  @inline set resume(value: i32) { store<u8>(changetype<usize>(this), value, 3); }
  @inline get land(): i32 { return load<u8>(changetype<usize>(this), 4); }
  @inline set land(value: i32) { store<u8>(changetype<usize>(this), value, 4); }
  @inline get release(): i32 { return load<u8>(changetype<usize>(this), 5); }
  @inline set release(value: i32) { store<u8>(changetype<usize>(this), value, 5); }
  @inline get releaseId(): i32 { return load<u8>(changetype<usize>(this), 6); }
  @inline set releaseId(value: i32) { store<u8>(changetype<usize>(this), value, 6); }
  @inline get unused(): i32 { return load<u8>(changetype<usize>(this), 7); }
  @inline set unused(value: i32) { store<u8>(changetype<usize>(this), value, 7); }
}

export const KEPT_BYTES: i32 = 12;
/** What must survive a reset. All zeros where nothing has. */
@unmanaged
export class Kept {
  @inline get gammaLowUs(): u32 { return load<u32>(changetype<usize>(this), 0); }
  @inline set gammaLowUs(value: u32) { store<u32>(changetype<usize>(this), value, 0); }
  @inline get gammaHigh(): i32 { return load<u8>(changetype<usize>(this), 4); }
  @inline set gammaHigh(value: i32) { store<u8>(changetype<usize>(this), value, 4); }
  @inline get flight(): i32 { return load<u8>(changetype<usize>(this), 5); }
  @inline set flight(value: i32) { store<u8>(changetype<usize>(this), value, 5); }
  @inline get missionTag(): i32 { return load<u16>(changetype<usize>(this), 6); }
  @inline set missionTag(value: i32) { store<u16>(changetype<usize>(this), value, 6); }
  @inline get claim(): i32 { return load<u8>(changetype<usize>(this), 8); }
  @inline set claim(value: i32) { store<u8>(changetype<usize>(this), value, 8); }
  @inline get claimSeen(): i32 { return load<u8>(changetype<usize>(this), 9); }
  @inline set claimSeen(value: i32) { store<u8>(changetype<usize>(this), value, 9); }
  @inline get pauses(): i32 { return load<u8>(changetype<usize>(this), 10); }
  @inline set pauses(value: i32) { store<u8>(changetype<usize>(this), value, 10); }
  @inline get landCause(): i32 { return load<u8>(changetype<usize>(this), 11); }
  @inline set landCause(value: i32) { store<u8>(changetype<usize>(this), value, 11); }
}

export const REPORT_BYTES: i32 = 24;
/** What the flight logic made of the last tick. */
@unmanaged
export class Report {
  @inline get phase(): i32 { return load<u8>(changetype<usize>(this), 0); }
  @inline set phase(value: i32) { store<u8>(changetype<usize>(this), value, 0); }
  @inline get control(): i32 { return load<u8>(changetype<usize>(this), 1); }
  @inline set control(value: i32) { store<u8>(changetype<usize>(this), value, 1); }
  @inline get wantsGates(): i32 { return load<u8>(changetype<usize>(this), 2); }
  @inline set wantsGates(value: i32) { store<u8>(changetype<usize>(this), value, 2); }
  @inline get root(): i32 { return load<u8>(changetype<usize>(this), 3); }
  @inline set root(value: i32) { store<u8>(changetype<usize>(this), value, 3); }
  @inline get nextGate(): i32 { return load<i32>(changetype<usize>(this), 4); }
  @inline set nextGate(value: i32) { store<i32>(changetype<usize>(this), value, 4); }
  @inline get errorUm(): Values<i32> { return changetype<Values<i32>>(changetype<usize>(this) + 8); }
  @inline get floorLagUs(): i32 { return load<i32>(changetype<usize>(this), 20); }
  @inline set floorLagUs(value: i32) { store<i32>(changetype<usize>(this), value, 20); }
}

export const GATE_BATCH_BYTES: i32 = 136;
/** A run of the vehicle's list of gates. */
@unmanaged
export class GateBatch {
  @inline get first(): i32 { return load<i32>(changetype<usize>(this), 0); }
  @inline set first(value: i32) { store<i32>(changetype<usize>(this), value, 0); }
  @inline get count(): i32 { return load<i32>(changetype<usize>(this), 4); }
  @inline set count(value: i32) { store<i32>(changetype<usize>(this), value, 4); }
  @inline gates(index: i32): Gate { return changetype<Gate>(changetype<usize>(this) + 8 + index * 16); }
}

export const FLIGHT_IO_BYTES: i32 = 228;
/** Lies at FLIGHT_IO_OFFSET in Io, over config.peers. */
@unmanaged
export class FlightIo {
  @inline get report(): Report { return changetype<Report>(changetype<usize>(this) + 0); }
  @inline get kept(): Kept { return changetype<Kept>(changetype<usize>(this) + 24); }
  @inline get senses(): Senses { return changetype<Senses>(changetype<usize>(this) + 36); }
  @inline get orders(): Orders { return changetype<Orders>(changetype<usize>(this) + 48); }
  @inline get tolerances(): Tolerances { return changetype<Tolerances>(changetype<usize>(this) + 56); }
  @inline get batch(): GateBatch { return changetype<GateBatch>(changetype<usize>(this) + 68); }
  @inline get config(): FlightConfig { return changetype<FlightConfig>(changetype<usize>(this) + 204); }
}

export const FLIGHT_PACKET_BYTES: i32 = 60;
/** The broadcast of revision 2. */
@unmanaged
export class FlightPacket {
  @inline get version(): i32 { return load<u8>(changetype<usize>(this), 0); }
  @inline set version(value: i32) { store<u8>(changetype<usize>(this), value, 0); }
  @inline get sender(): i32 { return load<u8>(changetype<usize>(this), 1); }
  @inline set sender(value: i32) { store<u8>(changetype<usize>(this), value, 1); }
  @inline get missionTag(): i32 { return load<u16>(changetype<usize>(this), 2); }
  @inline set missionTag(value: i32) { store<u16>(changetype<usize>(this), value, 2); }
  @inline get gammaLowUs(): u32 { return load<u32>(changetype<usize>(this), 4); }
  @inline set gammaLowUs(value: u32) { store<u32>(changetype<usize>(this), value, 4); }
  @inline get stride(): i32 { return load<i32>(changetype<usize>(this), 8); }
  @inline set stride(value: i32) { store<i32>(changetype<usize>(this), value, 8); }
  @inline get firstChange(): i32 { return load<i32>(changetype<usize>(this), 12); }
  @inline set firstChange(value: i32) { store<i32>(changetype<usize>(this), value, 12); }
  @inline get alphaUs(): i32 { return load<i16>(changetype<usize>(this), 16); }
  @inline set alphaUs(value: i32) { store<i16>(changetype<usize>(this), value, 16); }
  @inline get age(): i32 { return load<u16>(changetype<usize>(this), 18); }
  @inline set age(value: i32) { store<u16>(changetype<usize>(this), value, 18); }
  @inline get sequence(): i32 { return load<u8>(changetype<usize>(this), 20); }
  @inline set sequence(value: i32) { store<u8>(changetype<usize>(this), value, 20); }
  @inline get pauses(): i32 { return load<u8>(changetype<usize>(this), 21); }
  @inline set pauses(value: i32) { store<u8>(changetype<usize>(this), value, 21); }
  @inline get gammaHigh(): i32 { return load<u8>(changetype<usize>(this), 22); }
  @inline set gammaHigh(value: i32) { store<u8>(changetype<usize>(this), value, 22); }
  @inline get flags(): i32 { return load<u8>(changetype<usize>(this), 23); }
  @inline set flags(value: i32) { store<u8>(changetype<usize>(this), value, 23); }
  @inline get place(): i32 { return load<u8>(changetype<usize>(this), 24); }
  @inline set place(value: i32) { store<u8>(changetype<usize>(this), value, 24); }
  @inline get claim(): i32 { return load<u8>(changetype<usize>(this), 25); }
  @inline set claim(value: i32) { store<u8>(changetype<usize>(this), value, 25); }
  @inline get claimSeen(): i32 { return load<u8>(changetype<usize>(this), 26); }
  @inline set claimSeen(value: i32) { store<u8>(changetype<usize>(this), value, 26); }
  @inline get changeShift(): i32 { return load<u8>(changetype<usize>(this), 27); }
  @inline set changeShift(value: i32) { store<u8>(changetype<usize>(this), value, 27); }
  @inline get floor(): u32 { return load<u32>(changetype<usize>(this), 28); }
  @inline set floor(value: u32) { store<u32>(changetype<usize>(this), value, 28); }
  @inline get relay(): u32 { return load<u32>(changetype<usize>(this), 32); }
  @inline set relay(value: u32) { store<u32>(changetype<usize>(this), value, 32); }
  @inline get laterChanges(): Values<i8> { return changetype<Values<i8>>(changetype<usize>(this) + 36); }
}
