/* Generated from host/abi/ by `npm run generate`. Change that folder, not this file. */
#ifndef DMPC_ABI_H
#define DMPC_ABI_H

#include <assert.h>
#include <stdint.h>

#define DMPC_ABI_VERSION 1
#define DMPC_PACKET_VERSION 1
#define DMPC_MAX_HORIZON 25
#define DMPC_MAX_NEIGHBOURS 32
#define DMPC_MAX_PACKET_BYTES 60
#define DMPC_MAX_PASSES 128
#define DMPC_MAX_FLIGHT_PASSES 16
#define DMPC_NO_POSITION INT32_MIN
#define DMPC_STRIDE_UNITS_PER_US 256
#define DMPC_MIN_STEP_US 2000
#define DMPC_MAX_STEP_US 1000000
#define DMPC_MAX_RATE 4
#define DMPC_MAX_ACCEL_PPM_PER_S 1000000000
#define DMPC_MIN_WEIGHT_BITS 897988541
#define DMPC_MAX_WEIGHT_BITS 1315859240
#define DMPC_MAX_BETA_US_PER_M 10000000
#define DMPC_MIN_EPSILON_UM_PER_S 1000
#define DMPC_MAX_EPSILON_UM_PER_S 100000000
#define DMPC_MIN_TIMEOUT_US 10000
#define DMPC_MAX_TIMEOUT_US 60000000
#define DMPC_MAX_LATENCY_US 5000000
#define DMPC_MAX_GAP_US 500000000
#define DMPC_MAX_PATH_MS 86400000
#define DMPC_MIN_PIECE_US 1000
#define DMPC_MAX_PIECE_US 2000000000
#define DMPC_MAX_COORDINATE_UM 1000000000
#define DMPC_FLIGHT_LOGIC -2
#define DMPC_FLIGHT_PACKET_VERSION 2
#define DMPC_FLIGHT_IO_OFFSET 732
#define DMPC_MAX_OPEN_GATES 32
#define DMPC_GATE_BATCH 8
#define DMPC_APPROACH_US 3000000
#define DMPC_FIXED_FLOORS 64
#define DMPC_GROUND_UM 50000
#define DMPC_MAX_PAUSES 127
#define DMPC_INTEGRAL_FADE_MS 8000
#define DMPC_LAND_CAUSE_SHIFT 6

typedef enum {
  DMPC_STATUS_OK = 0,
  DMPC_STATUS_NEED_PIECE = 1,
  DMPC_STATUS_NOT_CONFIGURED = 2,
  DMPC_STATUS_BAD_STEP = 3,
  DMPC_STATUS_BAD_HORIZON = 4,
  DMPC_STATUS_BAD_WEIGHTS = 5,
  DMPC_STATUS_BAD_LIMITS = 6,
  DMPC_STATUS_BAD_CORRECTION = 7,
  DMPC_STATUS_BAD_RADIO = 8,
  DMPC_STATUS_BAD_START = 9,
  DMPC_STATUS_BAD_CORRIDOR = 10,
  DMPC_STATUS_BAD_PEERS = 11,
  DMPC_STATUS_BAD_PIECE = 12,
  DMPC_STATUS_BAD_PROBLEM = 13,
  DMPC_STATUS_BAD_PACKET = 14,
  DMPC_STATUS_FOREIGN_PACKET = 15,
  DMPC_STATUS_STALE_PACKET = 16,
  DMPC_STATUS_TABLE_FULL = 17,
  DMPC_STATUS_IN_FLIGHT = 18,
  DMPC_STATUS_PASSES_SPENT = 19,
  DMPC_STATUS_BAD_FLIGHT = 20,
} dmpc_status_t;

typedef enum {
  DMPC_BUILD_FLOAT = 0,
  DMPC_BUILD_FIXED = 1,
} dmpc_build_t;

typedef enum {
  DMPC_FLIGHT_STATE_STANDBY = 0,
  DMPC_FLIGHT_STATE_FLYING = 1,
  DMPC_FLIGHT_STATE_ARRIVED = 2,
} dmpc_flight_state_t;

typedef enum {
  DMPC_POLICY_NONE = 0,
  DMPC_POLICY_ORDERED = 1,
  DMPC_POLICY_RACE = 2,
  DMPC_POLICY_NEGOTIATED = 3,
} dmpc_policy_t;

typedef enum {
  DMPC_WAIT_NONE = 0,
  DMPC_WAIT_LEASH = 1,
  DMPC_WAIT_ORDER = 2,
  DMPC_WAIT_GAP = 3,
  DMPC_WAIT_REGROUP = 4,
} dmpc_wait_t;

typedef enum {
  DMPC_PACKET_FLAG_ARRIVED = 1,
  DMPC_PACKET_FLAG_UNDER_WAY = 2,
  DMPC_PACKET_FLAG_CATCHING_UP = 4,
  DMPC_PACKET_FLAG_LEFT_WINDOW = 8,
} dmpc_packet_flag_t;

typedef enum {
  DMPC_PHASE_DISARMED = 0,
  DMPC_PHASE_UNKNOWN_ID = 1,
  DMPC_PHASE_GROUNDED = 2,
  DMPC_PHASE_BAD_ESTIMATE = 3,
  DMPC_PHASE_OFF_START = 4,
  DMPC_PHASE_READY = 5,
  DMPC_PHASE_FLYING = 6,
  DMPC_PHASE_HOLDING = 7,
  DMPC_PHASE_ARRIVED = 8,
  DMPC_PHASE_ABORTED = 9,
  DMPC_PHASE_FAULT = 10,
  DMPC_PHASE_PAUSED = 11,
  DMPC_PHASE_LANDING = 12,
  DMPC_PHASE_LANDED = 13,
} dmpc_phase_t;

typedef enum {
  DMPC_CONTROL_NONE = 0,
  DMPC_CONTROL_STEER = 1,
  DMPC_CONTROL_REST = 2,
} dmpc_control_t;

typedef enum {
  DMPC_INTEGRAL_LEAVE = 0,
  DMPC_INTEGRAL_KEEP = 1,
  DMPC_INTEGRAL_TAKE_BACK = 2,
} dmpc_integral_t;

typedef enum {
  DMPC_LAUNCH_MOVING = 0,
  DMPC_LAUNCH_REST = 1,
} dmpc_launch_t;

typedef enum {
  DMPC_LAND_CAUSE_NONE = 0,
  DMPC_LAND_CAUSE_ORDER = 1,
  DMPC_LAND_CAUSE_PATIENCE = 2,
  DMPC_LAND_CAUSE_RELEASED = 3,
} dmpc_land_cause_t;

typedef enum {
  DMPC_SENSE_CAN_FLY = 1,
  DMPC_SENSE_IS_FLYING = 2,
  DMPC_SENSE_OTHER_PLAN = 4,
  DMPC_SENSE_OTHER_LANDING = 8,
} dmpc_sense_t;

typedef enum {
  DMPC_GATE_KIND_LEASH = 0,
  DMPC_GATE_KIND_QUEUE = 1,
  DMPC_GATE_KIND_TURN = 2,
  DMPC_GATE_KIND_STRETCH = 3,
  DMPC_GATE_KIND_LEVEL = 4,
} dmpc_gate_kind_t;

typedef enum {
  DMPC_FLIGHT_FLAG_HOLDING = 16,
} dmpc_flight_flag_t;

/* A peer that the guard must keep clear of. */
typedef struct {
  int32_t id; /* Its id. */
  int32_t start_ms; /* Where it is taken to be until it is first heard. */
  int32_t lead_us; /* Leash: how far this vehicle may be ahead of it. Unused in a corridor. */
  int32_t release_ms; /* Leash: once its γ has reached this, it binds no more. */
} dmpc_peer_rule_t;
static_assert(sizeof(dmpc_peer_rule_t) == 16, "dmpc_peer_rule_t must match the module's layout");

/* Everything that one vehicle knows before it flies. */
typedef struct {
  int64_t start_us; /* γ at the start; after a restart, the last output.gammaUs. */
  int64_t end_us; /* γ at the path's end. */
  int32_t start_rate_ppm; /* γ̇ at the start, in millionths. */
  int32_t id; /* 0 to 255. */
  int32_t mission_tag; /* 0 to 65535. Packets with another tag are ignored. */
  int32_t step_us; /* h, the same for the whole swarm. */
  int32_t phase_us; /* From the start to the first step: 0 up to h. */
  int32_t horizon; /* K. */
  float sync; /* Weight of the distance to neighbours. */
  float pace; /* Weight of γ̇ − 1. */
  float effort; /* Weight of γ̈. */
  float terminal_sync; /* sync at the last stage. */
  float terminal_pace; /* pace at the last stage. */
  int32_t normalize; /* 1 divides the sync term by the number of neighbours. */
  int32_t plan_lag_steps; /* 0 reads plans at the matching instant, 1 index for index. */
  int32_t min_rate_ppm; /* The least γ̇, in millionths. */
  int32_t max_rate_ppm; /* The most γ̇, in millionths. */
  int32_t max_accel_ppm_per_s; /* The most |γ̈|, in millionths a second. */
  int32_t beta_us_per_m; /* β of the α-correction. */
  int32_t epsilon_um_per_s; /* ε of the α-correction. */
  int32_t latency_us; /* From a peer's sendAtUs to the stamp of its packet, for an empty packet. */
  int32_t latency_per_byte_us; /* What each byte adds to that. */
  int32_t send_window_us; /* Packets leave at a random time in this window after the step: 0 up to h. */
  int32_t timeout_us; /* A neighbour that is silent for this long leaves the cost. */
  int32_t seed; /* Seeds the send times. */
  int32_t policy; /* A Policy. */
  int32_t place; /* Rank among the vehicles, 0 first: by list (Ordered), ψ (Race), start then ψ (Negotiated). */
  int32_t gap_us; /* The paper's Δ. */
  int32_t corridor_from_ms; /* Where the window (Ordered, Race) or the protected stretch (Negotiated) begins. */
  int32_t corridor_to_ms; /* Where it ends. */
  int32_t claim; /* 0, unless the vehicle starts inside the stretch; after a restart, the last output.claim. */
  int32_t claim_seen; /* How many vehicles start inside it; after a restart, the last output.claimSeen. */
  int32_t peer_count; /* How many of peers are used, or FLIGHT_LOGIC. */
  dmpc_peer_rule_t peers[32]; /* The guarded peers. */
} dmpc_config_t;
static_assert(sizeof(dmpc_config_t) == 656, "dmpc_config_t must match the module's layout");

/* One piece of the path. */
typedef struct {
  int64_t start_us; /* γ at its start. */
  int32_t duration_us; /* Its length in γ. */
  int32_t coefficients[32]; /* x, y, z in µm, yaw in µrad: s⁰…s⁷ each, s running from −1 to 1 over the piece. */
} dmpc_piece_t;
static_assert(sizeof(dmpc_piece_t) == 144, "dmpc_piece_t must match the module's layout");

/* What the last tick gave. */
typedef struct {
  int64_t gamma_us; /* γ. */
  int32_t rate_ppm; /* γ̇, in millionths. */
  int32_t accel_ppm_per_s; /* γ̈, in millionths a second. */
  int32_t alpha_us; /* The α being spread over this step. */
  int32_t position_um[3]; /* Setpoint. */
  int32_t velocity_um_per_s[3]; /* Setpoint. */
  int32_t acceleration_um_per_s2[3]; /* Setpoint. */
  int32_t yaw_urad; /* Setpoint. */
  int32_t yaw_rate_urad_per_s; /* Setpoint. */
  int32_t send_at_us; /* When, on the caller's clock, to broadcast the packet. */
  uint16_t ignored_packets; /* Count of malformed, foreign, stale and surplus packets; wraps. */
  uint16_t ignored_positions; /* Count of unusable measurements; wraps. */
  uint8_t state; /* A FlightState. */
  uint8_t neighbours; /* How many peers the last step had news of. */
  uint8_t wait; /* A Wait: why the vehicle is being held. */
  uint8_t waiting_for; /* The id of the peer that holds it. */
  uint8_t claim; /* Its turn in the corridor, or 0. Keep it across a restart, before the packet leaves. */
  uint8_t claim_seen; /* The latest turn that it has yielded to. Keep it likewise. */
  uint8_t passes; /* Solver passes in the last step. */
  uint8_t packet_bytes; /* 0 when this tick has nothing to send. */
  uint8_t packet[60]; /* The packet. */
  uint8_t integral; /* An Integral, under revision 2. Act on it at least once a step. */
} dmpc_output_t;
static_assert(sizeof(dmpc_output_t) == 144, "dmpc_output_t must match the module's layout");

/* One step on its own, for the float build. */
typedef struct {
  int32_t neighbours; /* How many neighbours. */
  float delta_s; /* δ − α. */
  float delta_rate; /* δ̇. */
  float mean_plan_s[25]; /* The mean over neighbours of r at stages 1 to K. */
  float inputs_per_s[25]; /* Result: u at stages 0 to K − 1. */
} dmpc_problem_t;
static_assert(sizeof(dmpc_problem_t) == 212, "dmpc_problem_t must match the module's layout");

/* One step on its own, for the fixed build. */
typedef struct {
  int64_t lead_sum_us; /* The sum over neighbours of r − (δ − α). */
  int32_t neighbours; /* How many neighbours. */
  int32_t stride; /* γ̇·h, in stride units. */
  int32_t stride_change; /* Result: u·h², in stride units. */
} dmpc_fixed_problem_t;
static_assert(sizeof(dmpc_fixed_problem_t) == 24, "dmpc_fixed_problem_t must match the module's layout");

/* All that the caller and the module share. Little-endian. */
typedef struct {
  dmpc_output_t output; /* Read after dmpc_tick and dmpc_load_piece; never write it. */
  uint8_t inbox[64]; /* Write before dmpc_receive. */
  dmpc_piece_t piece; /* Write before dmpc_load_piece. */
  dmpc_problem_t problem; /* For dmpc_solve. */
  dmpc_fixed_problem_t fixed_problem; /* For dmpc_solve. */
  dmpc_config_t config; /* Write before dmpc_configure. */
} dmpc_io_t;
static_assert(sizeof(dmpc_io_t) == 1248, "dmpc_io_t must match the module's layout");

/* A broadcast. It is cut short after K − 1 laterChanges. */
typedef struct {
  uint8_t version; /* PACKET_VERSION. */
  uint8_t sender; /* The sender's id. */
  uint16_t mission_tag; /* As configured. */
  uint32_t gamma_low_us; /* γ when the sender's step began: bits 0 to 31. */
  int32_t stride; /* γ̇·h then, in stride units. */
  int32_t first_change; /* The applied u·h², in stride units. */
  int16_t alpha_us; /* The α of that step, saturated. */
  uint16_t age; /* From that step's beginning to the sending, in units of 32 µs. */
  uint16_t sequence; /* Counts steps; wraps. */
  uint8_t gamma_high; /* γ, bits 32 to 39. */
  uint8_t flags; /* PacketFlag bits. */
  uint8_t place; /* As configured. */
  uint8_t claim; /* The sender's turn in the corridor, or 0. */
  uint8_t claim_seen; /* It yields to every turn up to this one. */
  uint8_t change_shift; /* laterChanges count in 2^changeShift stride units. */
  int8_t later_changes[24]; /* The rest of the plan: u·h² at stages 1 to K − 1. */
} dmpc_packet_t;
static_assert(sizeof(dmpc_packet_t) == 52, "dmpc_packet_t must match the module's layout");

/* One piece of the ceiling on γ. A list is sorted by fromMs. */
typedef struct {
  int32_t from_ms; /* Up to this γ it never binds. */
  int32_t lead_us; /* How far γ may be ahead of the peer's floor. Negative for a gap. */
  int32_t release_ms; /* Once the peer's floor has reached this, it binds no more. */
  uint8_t peer; /* The peer's id. */
  uint8_t kind; /* A GateKind. */
} dmpc_gate_t;
static_assert(sizeof(dmpc_gate_t) == 16, "dmpc_gate_t must match the module's layout");

/* What the flight logic adds to Config. */
typedef struct {
  int32_t longest_path_ms; /* The swarm's longest path, the same for all. It sets the unit of floors. */
  int32_t gate_count; /* How many gates this vehicle's list has. */
  int32_t lag_tolerance_um; /* A lag along the path up to this does not hold its floor back. */
  int32_t brake_ppm_per_s; /* |γ̈| for a hold, a pause, an abort, a landing and the path's end: up to the limit on γ̈. */
  int32_t patience_ms; /* The swarm lands after this long without progress. 0 waits for ever. */
  uint8_t launch; /* A Launch. Moving starts at once at startRatePpm, and has no ground to rest on. */
  uint8_t brakes_at_end; /* 1 brings γ̇ to 0 at the path's end, for paths that end at speed. */
  uint8_t has_queues; /* 1 if any vehicle of the swarm has a Queue or a Turn gate. */
  uint8_t noise_mm; /* The standard deviation of the measured position. Its floor takes no noise for progress. */
} dmpc_flight_config_t;
static_assert(sizeof(dmpc_flight_config_t) == 24, "dmpc_flight_config_t must match the module's layout");

/* What the vehicle knows of itself, beside its position. */
typedef struct {
  uint8_t flight; /* 0 disarms. A new number flies from the start; the last one goes on where it stopped. */
  uint8_t flags; /* Sense bits. */
  int32_t yaw_urad; /* Measured. Read only before the start. */
  float variance_m2; /* Of the position estimate: the largest of the three axes, or NaN if any is 0 or NaN. */
} dmpc_senses_t;
static_assert(sizeof(dmpc_senses_t) == 12, "dmpc_senses_t must match the module's layout");

/* When a vehicle is ready, and when it holds. */
typedef struct {
  int32_t start_radius_um; /* It moves off after 0.5 s within this distance of its setpoint. */
  int32_t max_error_um; /* Further than this from its setpoint, it holds. 0 never holds. */
  float max_variance_m2; /* Above this the estimate is bad. 0 never judges it, nor needs one. */
} dmpc_tolerances_t;
static_assert(sizeof(dmpc_tolerances_t) == 12, "dmpc_tolerances_t must match the module's layout");

/* From the ground. The next tick takes them, and zeroes them. */
typedef struct {
  uint8_t start; /* 1 starts this vehicle if it is ready. */
  uint8_t abort; /* 1 stops this vehicle, until the flight's number changes. */
  uint8_t pause; /* n is the swarm's nth pause in this flight, from 1 to MAX_PAUSES. */
  uint8_t resume; /* n ends the nth pause, and every earlier one. */
  uint8_t land; /* 1 lands the swarm where it is. */
  uint8_t release; /* 1 declares releaseId out of the flight: it lands if it hears, and nobody waits for it once it is down or silent. */
  uint8_t release_id; /* That vehicle's id. */
  uint8_t unused; /* 0. */
} dmpc_orders_t;
static_assert(sizeof(dmpc_orders_t) == 8, "dmpc_orders_t must match the module's layout");

/* What must survive a reset. All zeros where nothing has. */
typedef struct {
  uint32_t gamma_low_us; /* The γ of its setpoint, bits 0 to 31. */
  uint8_t gamma_high; /* Bits 32 to 39. */
  uint8_t flight; /* The flight that these belong to, once it has started. */
  uint16_t mission_tag; /* As configured. */
  uint8_t claim; /* Its turn, or 0. */
  uint8_t claim_seen; /* The latest turn that it has yielded to. */
  uint8_t pauses; /* 2n − 1 during the nth pause, and 2n after it. */
  uint8_t land_cause; /* A LandCause. */
} dmpc_kept_t;
static_assert(sizeof(dmpc_kept_t) == 12, "dmpc_kept_t must match the module's layout");

/* What the flight logic made of the last tick. */
typedef struct {
  uint8_t phase; /* A Phase. */
  uint8_t control; /* A Control. */
  uint8_t wants_gates; /* 1: before the next tick, write the batch that begins at nextGate. */
  uint8_t root; /* The id at the root of its wait, or of the one that landed the swarm; else its own. */
  int32_t next_gate; /* The first gate of its list that it has not taken. */
  int32_t error_um[3]; /* From the position to the path's setpoint, a step ago at most; or 0. */
  int32_t floor_lag_us; /* How far the floor that it sends is behind γ, as of the last step. */
} dmpc_report_t;
static_assert(sizeof(dmpc_report_t) == 24, "dmpc_report_t must match the module's layout");

/* A run of the vehicle's list of gates. */
typedef struct {
  int32_t first; /* The index of gates[0] in that list. */
  int32_t count; /* How many are given: GATE_BATCH, or all that are left. */
  dmpc_gate_t gates[8]; /* The gates. */
} dmpc_gate_batch_t;
static_assert(sizeof(dmpc_gate_batch_t) == 136, "dmpc_gate_batch_t must match the module's layout");

/* Lies at FLIGHT_IO_OFFSET in Io, over config.peers. */
typedef struct {
  dmpc_report_t report; /* Read after dmpc_tick; never write it in flight. */
  dmpc_kept_t kept; /* Save it after dmpc_tick, before the packet leaves. Write it back before dmpc_configure. */
  dmpc_senses_t senses; /* Write before dmpc_tick. */
  dmpc_orders_t orders; /* Write before dmpc_tick. */
  dmpc_tolerances_t tolerances; /* Write before dmpc_tick. */
  dmpc_gate_batch_t batch; /* Write when report.wantsGates asks. */
  dmpc_flight_config_t config; /* Write before dmpc_configure. The bytes behind it are the module's. */
} dmpc_flight_io_t;
static_assert(sizeof(dmpc_flight_io_t) == 228, "dmpc_flight_io_t must match the module's layout");

/* The broadcast of revision 2. */
typedef struct {
  uint8_t version; /* FLIGHT_PACKET_VERSION. */
  uint8_t sender; /* The sender's id. */
  uint16_t mission_tag; /* As configured, plus the flight's number. */
  uint32_t gamma_low_us; /* γ when the sender's step began: bits 0 to 31. */
  int32_t stride; /* γ̇·h then, in stride units. */
  int32_t first_change; /* The applied u·h², in stride units. */
  int16_t alpha_us; /* The α of that step, saturated. */
  uint16_t age; /* From that step's beginning to the sending, in units of 32 µs. */
  uint8_t sequence; /* Counts steps; wraps. */
  uint8_t pauses; /* 2n − 1 during the nth pause, and 2n after it. */
  uint8_t gamma_high; /* γ, bits 32 to 39. */
  uint8_t flags; /* PacketFlag and FlightFlag bits, and a LandCause in the top two. */
  uint8_t place; /* As configured. */
  uint8_t claim; /* The sender's turn in the corridor, or 0. */
  uint8_t claim_seen; /* It yields to every turn up to this one. */
  uint8_t change_shift; /* laterChanges count in 2^changeShift stride units. */
  uint32_t floor; /* The sender's floor in the top 24 bits, and its report.root in the low 8. */
  uint32_t relay; /* Another vehicle's floor in the top 24 bits, and that one's id in the low 8. */
  int8_t later_changes[24]; /* The rest of the plan: u·h² at stages 1 to K − 1. */
} dmpc_flight_packet_t;
static_assert(sizeof(dmpc_flight_packet_t) == 60, "dmpc_flight_packet_t must match the module's layout");

/* Where config.peer_count is DMPC_FLIGHT_LOGIC. Compile with -fno-strict-aliasing if you use config.peers too. */
#define DMPC_FLIGHT_IO(io) ((dmpc_flight_io_t *)((uint8_t *)(io) + DMPC_FLIGHT_IO_OFFSET))

/* The module's exports. Those that do not say otherwise return a dmpc_status_t. */

/* Returns ABI_VERSION. */
int32_t dmpc_abi_version(void);
/* Returns a Build. */
int32_t dmpc_arithmetic(void);
/* Returns how much linear memory, from address 0, is ever touched. */
int32_t dmpc_memory_bytes(void);
/* Returns the address of the Io record. */
int32_t dmpc_io(void);
/* Adopts io.config and resets to Standby, or changes nothing. */
int32_t dmpc_configure(void);
/* Starts the flight at the next tick. Harmless to repeat. */
int32_t dmpc_start(void);
/* Takes the packet in io.inbox, which arrived at stampUs. A peer's packet also starts the flight. */
int32_t dmpc_receive(int32_t bytes, int32_t stamp_us);
/* Takes the time and the measured position, steps if a step is due, and fills io.output. */
int32_t dmpc_tick(int32_t now_us, int32_t x_um, int32_t y_um, int32_t z_um);
/* Adopts io.piece and completes the setpoint that asked for it. */
int32_t dmpc_load_piece(void);
/* Solves io.problem (fixed build: io.fixedProblem). Standby only. */
int32_t dmpc_solve(void);

#endif
