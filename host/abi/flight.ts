/**
 * Revision 2 of the ABI: the module's own flight logic, and gates. It adds no export and moves no byte.
 * A caller asks for it with `config.peerCount = FLIGHT_LOGIC`, and `FlightIo` then takes the place of
 * `config.peers`. A module that lacks it answers `BadPeers`.
 */
import { Config, Io, MAX_HORIZON, Packet } from "./abi.ts";
import { defineRecord } from "./record.ts";

export const FLIGHT_LOGIC = -2;
export const FLIGHT_PACKET_VERSION = 2;
/** Where `FlightIo` begins within `Io`. */
export const FLIGHT_IO_OFFSET = Io.offsets.config + Config.offsets.peers;
/** How many gates the module holds at once, and how many the caller hands over at a time. */
export const MAX_OPEN_GATES = 32;
export const GATE_BATCH = 8;
/** A gate is taken this long before its `fromMs`, and a turn is claimed this long before a stretch. */
export const APPROACH_US = 3_000_000;
/** The fixed build keeps one floor for all ids that are equal modulo this; the float build one for each id. */
export const FIXED_FLOORS = 64;
/** At or under this height a vehicle counts as on the ground, which is at z = 0. */
export const GROUND_UM = 50_000;
export const MAX_PAUSES = 127;
export const INTEGRAL_FADE_MS = 8000;

/** The numbers are the firmware's `dmpc.status`. The module itself never gives `UnknownId` or `Fault`. */
export const Phase = {
  Disarmed: 0,
  UnknownId: 1,
  Grounded: 2,
  BadEstimate: 3,
  OffStart: 4,
  Ready: 5,
  Flying: 6,
  Holding: 7,
  Arrived: 8,
  Aborted: 9,
  Fault: 10,
  Paused: 11,
  Landing: 12,
  Landed: 13,
} as const;

/** What the caller must do with the motors: leave them to others, fly the setpoint, or keep them stopped. */
export const Control = { None: 0, Steer: 1, Rest: 2 } as const;
/**
 * What the caller should do with its tracker's integral of the error in x and y: nothing, keep a copy of it, or
 * put that copy back, because what it has gained since has not moved the vehicle. The copy then fades, with a
 * time constant of INTEGRAL_FADE_MS, in case it was wound up too.
 */
export const Integral = { Leave: 0, Keep: 1, TakeBack: 2 } as const;
export const Launch = { Moving: 0, Rest: 1 } as const;
/**
 * Why a vehicle lands: it or a peer was told to, or its or a peer's patience ran out. `Released` lands it
 * alone: by an order, or because it had arrived and heard nobody for as long as its patience.
 */
export const LandCause = { None: 0, Order: 1, Patience: 2, Released: 3 } as const;

export const Sense = {
  /** Armed, upright and not stopped. */
  CanFly: 1,
  /** Its motors are carrying it. */
  IsFlying: 2,
  /** Another commander has a plan. Each of our setpoints must end that plan, so that one in flight is new. */
  OtherPlan: 4,
  /** That plan is a landing. */
  OtherLanding: 8,
} as const;

export const GateKind = {
  /** While the peer's floor is under `releaseMs`, γ ≤ max(`fromMs`, floor + `leadUs`). */
  Leash: 0,
  /** The same, in a corridor whose order is fixed. The cost also aims about 1 s behind it. */
  Queue: 1,
  /** A `Queue` gate that is dropped once this vehicle is known to have the earlier turn. */
  Turn: 2,
  /** No peer: a corridor spans this vehicle's γ from `fromMs` to `releaseMs`. It comes before its gates. */
  Stretch: 3,
  /** A `Leash` that only keeps vehicles level, and so goes by the last γ heard where that is past the floor. */
  Level: 4,
} as const;

export const GateRecord = defineRecord("Gate", "One piece of the ceiling on γ. A list is sorted by fromMs.", {
  fromMs: ["i32", "Up to this γ it never binds."],
  leadUs: ["i32", "How far γ may be ahead of the peer's floor. Negative for a gap."],
  releaseMs: ["i32", "Once the peer's floor has reached this, it binds no more."],
  peer: ["u8", "The peer's id."],
  kind: ["u8", "A GateKind."],
});

export const FlightConfig = defineRecord("FlightConfig", "What the flight logic adds to Config.", {
  longestPathMs: ["i32", "The swarm's longest path, the same for all. It sets the unit of floors."],
  gateCount: ["i32", "How many gates this vehicle's list has."],
  lagToleranceUm: ["i32", "A lag along the path up to this does not hold its floor back."],
  brakePpmPerS: [
    "i32",
    "|γ̈| for a hold, a pause, an abort, a landing and the path's end: up to the limit on γ̈.",
  ],
  patienceMs: ["i32", "The swarm lands after this long without progress. 0 waits for ever."],
  launch: ["u8", "A Launch. Moving starts at once at startRatePpm, and has no ground to rest on."],
  brakesAtEnd: ["u8", "1 brings γ̇ to 0 at the path's end, for paths that end at speed."],
  hasQueues: ["u8", "1 if any vehicle of the swarm has a Queue or a Turn gate."],
  noiseMm: ["u8", "The standard deviation of the measured position. Its floor takes no noise for progress."],
});

export const Senses = defineRecord("Senses", "What the vehicle knows of itself, beside its position.", {
  flight: ["u8", "0 disarms. A new number flies from the start; the last one goes on where it stopped."],
  flags: ["u8", "Sense bits."],
  yawUrad: ["i32", "Measured. Read only before the start."],
  varianceM2: ["f32", "Of the position estimate: the largest of the three axes, or NaN if any is 0 or NaN."],
});

export const Tolerances = defineRecord("Tolerances", "When a vehicle is ready, and when it holds.", {
  startRadiusUm: ["i32", "It moves off after 0.5 s within this distance of its setpoint."],
  maxErrorUm: ["i32", "Further than this from its setpoint, it holds. 0 never holds."],
  maxVarianceM2: ["f32", "Above this the estimate is bad. 0 never judges it, nor needs one."],
});

export const Orders = defineRecord("Orders", "From the ground. The next tick takes them, and zeroes them.", {
  start: ["u8", "1 starts this vehicle if it is ready."],
  abort: ["u8", "1 stops this vehicle, until the flight's number changes."],
  pause: ["u8", "n is the swarm's nth pause in this flight, from 1 to MAX_PAUSES."],
  resume: ["u8", "n ends the nth pause, and every earlier one."],
  land: ["u8", "1 lands the swarm where it is."],
  release: [
    "u8",
    "1 declares releaseId out of the flight: it lands if it hears, and nobody waits for it once it is down or silent.",
  ],
  releaseId: ["u8", "That vehicle's id."],
  unused: ["u8", "0."],
});

export const Kept = defineRecord("Kept", "What must survive a reset. All zeros where nothing has.", {
  gammaLowUs: ["u32", "The γ of its setpoint, bits 0 to 31."],
  gammaHigh: ["u8", "Bits 32 to 39."],
  flight: ["u8", "The flight that these belong to, once it has started."],
  missionTag: ["u16", "As configured."],
  claim: ["u8", "Its turn, or 0."],
  claimSeen: ["u8", "The latest turn that it has yielded to."],
  pauses: ["u8", "2n − 1 during the nth pause, and 2n after it."],
  landCause: ["u8", "A LandCause."],
});

export const Report = defineRecord("Report", "What the flight logic made of the last tick.", {
  phase: ["u8", "A Phase."],
  control: ["u8", "A Control."],
  wantsGates: ["u8", "1: before the next tick, write the batch that begins at nextGate."],
  root: ["u8", "The id at the root of its wait, or of the one that landed the swarm; else its own."],
  nextGate: ["i32", "The first gate of its list that it has not taken."],
  errorUm: ["i32", "From the position to the path's setpoint, a step ago at most; or 0.", 3],
  floorLagUs: ["i32", "How far the floor that it sends is behind γ, as of the last step."],
});

export const GateBatch = defineRecord("GateBatch", "A run of the vehicle's list of gates.", {
  first: ["i32", "The index of gates[0] in that list."],
  count: ["i32", "How many are given: GATE_BATCH, or all that are left."],
  gates: [GateRecord, "The gates.", GATE_BATCH],
});

export const FlightIo = defineRecord("FlightIo", "Lies at FLIGHT_IO_OFFSET in Io, over config.peers.", {
  report: [Report, "Read after dmpc_tick; never write it in flight."],
  kept: [Kept, "Save it after dmpc_tick, before the packet leaves. Write it back before dmpc_configure."],
  senses: [Senses, "Write before dmpc_tick."],
  orders: [Orders, "Write before dmpc_tick."],
  tolerances: [Tolerances, "Write before dmpc_tick."],
  batch: [GateBatch, "Write when report.wantsGates asks."],
  config: [FlightConfig, "Write before dmpc_configure. The bytes behind it are the module's."],
});

/** Bits of a packet's `flags` beyond `PacketFlag`. The top two are a `LandCause`. */
export const FlightFlag = { Holding: 16 } as const;
export const LAND_CAUSE_SHIFT = 6;

const { sequence, gammaHigh, flags, place, claim, claimSeen, changeShift, laterChanges, ...head } =
  Packet.fields;

export const FlightPacket = defineRecord("FlightPacket", "The broadcast of revision 2.", {
  ...head,
  version: ["u8", "FLIGHT_PACKET_VERSION."],
  missionTag: ["u16", "As configured, plus the flight's number."],
  sequence: ["u8", sequence[1]],
  pauses: Kept.fields.pauses,
  gammaHigh,
  flags: [flags[0], "PacketFlag and FlightFlag bits, and a LandCause in the top two."],
  place,
  claim,
  claimSeen,
  changeShift,
  floor: ["u32", "The sender's floor in the top 24 bits, and its report.root in the low 8."],
  relay: ["u32", "Another vehicle's floor in the top 24 bits, and that one's id in the low 8."],
  laterChanges: ["i8", laterChanges[1], MAX_HORIZON - 1],
});

export const FLIGHT_CONSTANTS = {
  FLIGHT_LOGIC,
  FLIGHT_PACKET_VERSION,
  FLIGHT_IO_OFFSET,
  MAX_OPEN_GATES,
  GATE_BATCH,
  APPROACH_US,
  FIXED_FLOORS,
  GROUND_UM,
  MAX_PAUSES,
  INTEGRAL_FADE_MS,
  LAND_CAUSE_SHIFT,
};
export const FLIGHT_ENUMS = { Phase, Control, Integral, Launch, LandCause, Sense, GateKind, FlightFlag };
export const FLIGHT_RECORDS = [
  GateRecord,
  FlightConfig,
  Senses,
  Tolerances,
  Orders,
  Kept,
  Report,
  GateBatch,
  FlightIo,
  FlightPacket,
];
