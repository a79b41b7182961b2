/**
 * The one definition of the module's ABI. The binding reads it directly; `npm run generate` writes
 * `assembly/core/abi.ts` and `hil/include/dmpc_abi.h` from it, and a test fails when they fall behind.
 */
import { defineRecord } from "./record.ts";

export const ABI_VERSION = 1;
export const PACKET_VERSION = 1;
export const MAX_HORIZON = 25;
export const MAX_NEIGHBOURS = 32;
export const MAX_PACKET_BYTES = 60;
/** The hard caps on the solver's work: in `dmpc_solve`, and in a step of a flight. */
export const MAX_PASSES = 128;
export const MAX_FLIGHT_PASSES = 16;
/** Passed as x to `dmpc_tick` when there is no usable measurement. */
export const NO_POSITION = -0x80000000;
/** A stride is the virtual time covered in one step, counted in 1/256 µs. */
export const STRIDE_UNITS_PER_US = 256;

/** What `dmpc_configure` and `dmpc_load_piece` accept, in SI units. */
export const RANGES = {
  stepS: [0.002, 1],
  rate: [0, 4],
  maxAccel: [0, 1000],
  /** Each weight is 0 or in this range; `effort` is never 0. */
  weight: [1e-6, 1e9],
  beta: [0, 10],
  epsilon: [0.001, 100],
  timeoutS: [0.01, 60],
  latencyS: [0, 5],
  gapS: [-500, 500],
  pathS: [0, 86_400],
  pieceS: [0.001, 2000],
  coordinateM: [-1000, 1000],
} as const;

const floatBits = (value: number): number => new Int32Array(Float32Array.of(value).buffer)[0];

/** Named in the generated files. Positive floats order as their bits do, which the fixed build relies on. */
export const CONSTANTS = {
  ABI_VERSION,
  PACKET_VERSION,
  MAX_HORIZON,
  MAX_NEIGHBOURS,
  MAX_PACKET_BYTES,
  MAX_PASSES,
  MAX_FLIGHT_PASSES,
  NO_POSITION,
  STRIDE_UNITS_PER_US,
  MIN_STEP_US: RANGES.stepS[0] * 1e6,
  MAX_STEP_US: RANGES.stepS[1] * 1e6,
  MAX_RATE: RANGES.rate[1],
  MAX_ACCEL_PPM_PER_S: RANGES.maxAccel[1] * 1e6,
  MIN_WEIGHT_BITS: floatBits(RANGES.weight[0]),
  MAX_WEIGHT_BITS: floatBits(RANGES.weight[1]),
  MAX_BETA_US_PER_M: RANGES.beta[1] * 1e6,
  MIN_EPSILON_UM_PER_S: RANGES.epsilon[0] * 1e6,
  MAX_EPSILON_UM_PER_S: RANGES.epsilon[1] * 1e6,
  MIN_TIMEOUT_US: RANGES.timeoutS[0] * 1e6,
  MAX_TIMEOUT_US: RANGES.timeoutS[1] * 1e6,
  MAX_LATENCY_US: RANGES.latencyS[1] * 1e6,
  MAX_GAP_US: RANGES.gapS[1] * 1e6,
  MAX_PATH_MS: RANGES.pathS[1] * 1e3,
  MIN_PIECE_US: RANGES.pieceS[0] * 1e6,
  MAX_PIECE_US: RANGES.pieceS[1] * 1e6,
  MAX_COORDINATE_UM: RANGES.coordinateM[1] * 1e6,
};

/** Every export takes and returns i32 only. */
export const FUNCTIONS = {
  dmpc_abi_version: { parameters: [], doc: "Returns ABI_VERSION." },
  dmpc_arithmetic: { parameters: [], doc: "Returns a Build." },
  dmpc_memory_bytes: {
    parameters: [],
    doc: "Returns how much linear memory, from address 0, is ever touched.",
  },
  dmpc_io: { parameters: [], doc: "Returns the address of the Io record." },
  dmpc_configure: { parameters: [], doc: "Adopts io.config and resets to Standby, or changes nothing." },
  dmpc_start: { parameters: [], doc: "Starts the flight at the next tick. Harmless to repeat." },
  dmpc_receive: {
    parameters: ["bytes", "stampUs"],
    doc: "Takes the packet in io.inbox, which arrived at stampUs. A peer's packet also starts the flight.",
  },
  dmpc_tick: {
    parameters: ["nowUs", "xUm", "yUm", "zUm"],
    doc: "Takes the time and the measured position, steps if a step is due, and fills io.output.",
  },
  dmpc_load_piece: { parameters: [], doc: "Adopts io.piece and completes the setpoint that asked for it." },
  dmpc_solve: { parameters: [], doc: "Solves io.problem (fixed build: io.fixedProblem). Standby only." },
} as const;
export type FunctionName = keyof typeof FUNCTIONS;

export const Status = {
  Ok: 0,
  NeedPiece: 1,
  NotConfigured: 2,
  BadStep: 3,
  BadHorizon: 4,
  BadWeights: 5,
  BadLimits: 6,
  BadCorrection: 7,
  BadRadio: 8,
  BadStart: 9,
  BadCorridor: 10,
  BadPeers: 11,
  BadPiece: 12,
  BadProblem: 13,
  BadPacket: 14,
  ForeignPacket: 15,
  StalePacket: 16,
  TableFull: 17,
  InFlight: 18,
  PassesSpent: 19,
  BadFlight: 20,
} as const;
export const Build = { Float: 0, Fixed: 1 } as const;
export const FlightState = { Standby: 0, Flying: 1, Arrived: 2 } as const;
export const Policy = { None: 0, Ordered: 1, Race: 2, Negotiated: 3 } as const;
export const Wait = { None: 0, Leash: 1, Order: 2, Gap: 3, Regroup: 4 } as const;

export const PeerRule = defineRecord("PeerRule", "A peer that the guard must keep clear of.", {
  id: ["i32", "Its id."],
  startMs: ["i32", "Where it is taken to be until it is first heard."],
  leadUs: ["i32", "Leash: how far this vehicle may be ahead of it. Unused in a corridor."],
  releaseMs: ["i32", "Leash: once its γ has reached this, it binds no more."],
});

export const Config = defineRecord("Config", "Everything that one vehicle knows before it flies.", {
  startUs: ["i64", "γ at the start; after a restart, the last output.gammaUs."],
  endUs: ["i64", "γ at the path's end."],
  startRatePpm: ["i32", "γ̇ at the start, in millionths."],
  id: ["i32", "0 to 255."],
  missionTag: ["i32", "0 to 65535. Packets with another tag are ignored."],
  stepUs: ["i32", "h, the same for the whole swarm."],
  phaseUs: ["i32", "From the start to the first step: 0 up to h."],
  horizon: ["i32", "K."],
  sync: ["f32", "Weight of the distance to neighbours."],
  pace: ["f32", "Weight of γ̇ − 1."],
  effort: ["f32", "Weight of γ̈."],
  terminalSync: ["f32", "sync at the last stage."],
  terminalPace: ["f32", "pace at the last stage."],
  normalize: ["i32", "1 divides the sync term by the number of neighbours."],
  planLagSteps: ["i32", "0 reads plans at the matching instant, 1 index for index."],
  minRatePpm: ["i32", "The least γ̇, in millionths."],
  maxRatePpm: ["i32", "The most γ̇, in millionths."],
  maxAccelPpmPerS: ["i32", "The most |γ̈|, in millionths a second."],
  betaUsPerM: ["i32", "β of the α-correction."],
  epsilonUmPerS: ["i32", "ε of the α-correction."],
  latencyUs: ["i32", "From a peer's sendAtUs to the stamp of its packet, for an empty packet."],
  latencyPerByteUs: ["i32", "What each byte adds to that."],
  sendWindowUs: ["i32", "Packets leave at a random time in this window after the step: 0 up to h."],
  timeoutUs: ["i32", "A neighbour that is silent for this long leaves the cost."],
  seed: ["i32", "Seeds the send times."],
  policy: ["i32", "A Policy."],
  place: ["i32", "Rank among the vehicles, 0 first: by list (Ordered), ψ (Race), start then ψ (Negotiated)."],
  gapUs: ["i32", "The paper's Δ."],
  corridorFromMs: ["i32", "Where the window (Ordered, Race) or the protected stretch (Negotiated) begins."],
  corridorToMs: ["i32", "Where it ends."],
  claim: ["i32", "0, unless the vehicle starts inside the stretch; after a restart, the last output.claim."],
  claimSeen: ["i32", "How many vehicles start inside it; after a restart, the last output.claimSeen."],
  peerCount: ["i32", "How many of peers are used, or FLIGHT_LOGIC."],
  peers: [PeerRule, "The guarded peers.", MAX_NEIGHBOURS],
});

export const PieceRecord = defineRecord("Piece", "One piece of the path.", {
  startUs: ["i64", "γ at its start."],
  durationUs: ["i32", "Its length in γ."],
  coefficients: ["i32", "x, y, z in µm, yaw in µrad: s⁰…s⁷ each, s running from −1 to 1 over the piece.", 32],
});

export const Output = defineRecord("Output", "What the last tick gave.", {
  gammaUs: ["i64", "γ."],
  ratePpm: ["i32", "γ̇, in millionths."],
  accelPpmPerS: ["i32", "γ̈, in millionths a second."],
  alphaUs: ["i32", "The α being spread over this step."],
  positionUm: ["i32", "Setpoint.", 3],
  velocityUmPerS: ["i32", "Setpoint.", 3],
  accelerationUmPerS2: ["i32", "Setpoint.", 3],
  yawUrad: ["i32", "Setpoint."],
  yawRateUradPerS: ["i32", "Setpoint."],
  sendAtUs: ["i32", "When, on the caller's clock, to broadcast the packet."],
  ignoredPackets: ["u16", "Count of malformed, foreign, stale and surplus packets; wraps."],
  ignoredPositions: ["u16", "Count of unusable measurements; wraps."],
  state: ["u8", "A FlightState."],
  neighbours: ["u8", "How many peers the last step had news of."],
  wait: ["u8", "A Wait: why the vehicle is being held."],
  waitingFor: ["u8", "The id of the peer that holds it."],
  claim: ["u8", "Its turn in the corridor, or 0. Keep it across a restart, before the packet leaves."],
  claimSeen: ["u8", "The latest turn that it has yielded to. Keep it likewise."],
  passes: ["u8", "Solver passes in the last step."],
  packetBytes: ["u8", "0 when this tick has nothing to send."],
  packet: ["u8", "The packet.", MAX_PACKET_BYTES],
  integral: ["u8", "An Integral, under revision 2. Act on it at least once a step."],
});

export const Problem = defineRecord("Problem", "One step on its own, for the float build.", {
  neighbours: ["i32", "How many neighbours."],
  deltaS: ["f32", "δ − α."],
  deltaRate: ["f32", "δ̇."],
  meanPlanS: ["f32", "The mean over neighbours of r at stages 1 to K.", MAX_HORIZON],
  inputsPerS: ["f32", "Result: u at stages 0 to K − 1.", MAX_HORIZON],
});

export const FixedProblem = defineRecord("FixedProblem", "One step on its own, for the fixed build.", {
  leadSumUs: ["i64", "The sum over neighbours of r − (δ − α)."],
  neighbours: ["i32", "How many neighbours."],
  stride: ["i32", "γ̇·h, in stride units."],
  strideChange: ["i32", "Result: u·h², in stride units."],
});

export const Io = defineRecord("Io", "All that the caller and the module share. Little-endian.", {
  output: [Output, "Read after dmpc_tick and dmpc_load_piece; never write it."],
  inbox: ["u8", "Write before dmpc_receive.", 64],
  piece: [PieceRecord, "Write before dmpc_load_piece."],
  problem: [Problem, "For dmpc_solve."],
  fixedProblem: [FixedProblem, "For dmpc_solve."],
  config: [Config, "Write before dmpc_configure."],
});

export const PacketFlag = { Arrived: 1, UnderWay: 2, CatchingUp: 4, LeftWindow: 8 } as const;

export const Packet = defineRecord("Packet", "A broadcast. It is cut short after K − 1 laterChanges.", {
  version: ["u8", "PACKET_VERSION."],
  sender: ["u8", "The sender's id."],
  missionTag: ["u16", "As configured."],
  gammaLowUs: ["u32", "γ when the sender's step began: bits 0 to 31."],
  stride: ["i32", "γ̇·h then, in stride units."],
  firstChange: ["i32", "The applied u·h², in stride units."],
  alphaUs: ["i16", "The α of that step, saturated."],
  age: ["u16", "From that step's beginning to the sending, in units of 32 µs."],
  sequence: ["u16", "Counts steps; wraps."],
  gammaHigh: ["u8", "γ, bits 32 to 39."],
  flags: ["u8", "PacketFlag bits."],
  place: ["u8", "As configured."],
  claim: ["u8", "The sender's turn in the corridor, or 0."],
  claimSeen: ["u8", "It yields to every turn up to this one."],
  changeShift: ["u8", "laterChanges count in 2^changeShift stride units."],
  laterChanges: ["i8", "The rest of the plan: u·h² at stages 1 to K − 1.", MAX_HORIZON - 1],
});

export const ENUMS = { Status, Build, FlightState, Policy, Wait, PacketFlag };
export const RECORDS = [PeerRule, Config, PieceRecord, Output, Problem, FixedProblem, Io, Packet];
