/* The task that moves data between the Crazyflie firmware and the flight module, which decides everything.
 * The only decisions here are those that must outlive a fault of the module. */
#include <math.h>
#include <stddef.h>
#include <string.h>

#include "FreeRTOS.h"
#include "task.h"

#include "crtp.h"
#if CRTP_PROTOCOL_VERSION < 10
#error "This needs crazyflie-firmware 2025.09 or later, the first to tell an app that the planner is landing."
#endif

#include "app.h"
#include "commander.h"
#include "config.h"
#include "configblock.h"
#include "crtp_commander_high_level.h"
#include "log.h"
#include "planner.h"
#include "supervisor.h"

#include "dmpc_app.h"
#include "dmpc_radio.h"
#include "dmpc_variables.h"

/* The app task has 1,200 bytes of stack and the idle task's priority, so the mission gets a task of its own.
 * It outranks the high-level commander, so that no command can begin in the middle of a tick. */
#define TASK_STACK_WORDS 512
#define TASK_PRIORITY (CMD_HIGH_LEVEL_TASK_PRI + 1)
#define TICK_MS 10
#define MOST_MS_BETWEEN_CHORES 50
#define FAR_AHEAD (1u << 30)
#define RARELY(condition) __builtin_expect((condition), 0)
#define URAD_PER_DEGREE 17453.293f
/* Within this, micrometres fit 32 bits. */
#define MAX_DISTANCE_M 2000.0f
#define DESCENT_MPS 0.4f

typedef uint32_t __attribute__((may_alias)) float_bits_t;

/* Not the firmware's STATIC_MEM macros: they take core-coupled RAM, of which almost none is left. */
static StackType_t task_stack[TASK_STACK_WORDS];
static StaticTask_t task_state;

static const state_t *estimate;
static const float_bits_t *variances[3];
/* The Mellinger controller's integrals of the error in x and y, and the copies that the module had us keep. */
static struct {
  float *live, kept;
} integrals[2];
/* A dmpc_control_t: what the last setpoint was, while the commander is ours. */
static uint8_t held;
/* The compiler's own setjmp needs no C library, and saves the floating-point registers. */
static void *trap_return[5];

/* Senses */

/* From the RTOS tick, because usecTimestamp runs slow and can be reset. It wraps, as the module expects. */
static uint32_t clock_us(TickType_t now) {
  return T2M(now) * 1000u;
}

static uint32_t plan_senses(void) {
  static_assert((int)TRAJECTORY_STATE_IDLE == 0 && (int)TRAJECTORY_STATE_DISABLED == 4 &&
                    4 * TRAJECTORY_STATE_FLYING == DMPC_SENSE_OTHER_PLAN &&
                    4 * TRAJECTORY_STATE_LANDING == (DMPC_SENSE_OTHER_PLAN | DMPC_SENSE_OTHER_LANDING),
                "the low two bits of the planner's state are our two senses of it");
  return (crtpCommanderHighLevelGetPlannerState() & 3u) * 4;
}

/* Positive floats order as their bits do, and NaN and negative ones come above them all. */
static float largest_variance_m2(void) {
  const uint32_t x = *variances[0], y = *variances[1], z = *variances[2];
  if (x == 0 || y == 0 || z == 0) return NAN;
  const uint32_t level = x > y ? x : y;
  const union {
    uint32_t bits;
    float value;
  } largest = {level > z ? level : z};
  return largest.value;
}

/* Gives what it told the module of the planner. */
static uint32_t write_flags(dmpc_senses_t *senses) {
  const uint32_t plan = plan_senses();
  senses->flags =
      (uint8_t)(plan | supervisorCanFly() * DMPC_SENSE_CAN_FLY | supervisorIsFlying() * DMPC_SENSE_IS_FLYING);
  return plan;
}

static int32_t yaw_urad(void) {
  const float yaw_deg = estimate->attitude.yaw;
  return fabsf(yaw_deg) <= 360 ? (int32_t)(yaw_deg * URAD_PER_DEGREE) : 0;
}

static void tick_module(const dmpc_computer_t *computer, uint32_t now_us) {
  const float x = estimate->position.x, y = estimate->position.y, z = estimate->position.z;
  int32_t x_um = DMPC_NO_POSITION, y_um = 0, z_um = 0;
  /* NaN fails this too. */
  if (fmaf(x, x, fmaf(y, y, z * z)) <= MAX_DISTANCE_M * MAX_DISTANCE_M) {
    x_um = (int32_t)(x * 1e6f);
    y_um = (int32_t)(y * 1e6f);
    z_um = (int32_t)(z * 1e6f);
  }
  dmpc_computer_tick(computer, now_us, x_um, y_um, z_um);
}

/* Results */

static void set_vector(struct vec3_s *vector, const int32_t micro[3]) {
  vector->x = (float)micro[0] * 1e-6f;
  vector->y = (float)micro[1] * 1e-6f;
  vector->z = (float)micro[2] * 1e-6f;
}

static void read_setpoint(const dmpc_output_t *output) {
  setpoint_t *setpoint = &dmpc_logged.setpoint;
  set_vector(&setpoint->position, output->position_um);
  set_vector(&setpoint->velocity, output->velocity_um_per_s);
  set_vector(&setpoint->acceleration, output->acceleration_um_per_s2);
  setpoint->attitude.yaw = (float)output->yaw_urad * (1 / URAD_PER_DEGREE);
  setpoint->attitudeRate.yaw = (float)output->yaw_rate_urad_per_s * (1 / URAD_PER_DEGREE);
}

static void read_progress(const dmpc_output_t *output, const dmpc_report_t *report) {
  dmpc_logged.status = report->phase;
  /* Converting 64 bits is a long library call, which only a flight of over 71 minutes needs. */
  const int64_t gamma_us = output->gamma_us;
  const bool is_short = (uint64_t)gamma_us <= UINT32_MAX;
  dmpc_logged.gamma_s = (is_short ? (float)(uint32_t)gamma_us : (float)gamma_us) * 1e-6f;
  dmpc_logged.rate = (float)output->rate_ppm * 1e-6f;
}

static void read_details(const dmpc_output_t *output, const dmpc_report_t *report) {
  const float x = (float)report->error_um[0], y = (float)report->error_um[1], z = (float)report->error_um[2];
  dmpc_logged.error_m = sqrtf(fmaf(x, x, fmaf(y, y, z * z))) * 1e-6f;
  dmpc_logged.ignored = output->ignored_packets;
  dmpc_logged.neighbours = output->neighbours;
  dmpc_logged.wait = output->wait;
  dmpc_logged.waiting_for = output->waiting_for;
  dmpc_logged.root = report->root;
}

/* The commander */

static void let_go(void) {
  if (held != DMPC_CONTROL_NONE) commanderRelaxPriority();
  held = DMPC_CONTROL_NONE;
}

/* Every setpoint of ours erases the planner's plan, so none is sent over a plan that is not `known_plan`. */
static inline void command(uint8_t control, uint32_t known_plan) {
  static setpoint_t motors_off;
  setpoint_t *setpoint = &dmpc_logged.setpoint;
  if (RARELY(control != DMPC_CONTROL_STEER)) {
    if (control == DMPC_CONTROL_NONE) {
      let_go();
      return;
    }
    setpoint = &motors_off;
  }
  /* This takes the planner's lock, as reading its state does not, so a command that we interrupted ends. */
  crtpCommanderHighLevelTellState(estimate);
  const uint32_t plan = plan_senses();
  if (RARELY(plan != 0) && plan != known_plan) return;
  /* Above the ground station's setpoints, of which a connected client sends a stream with no thrust. */
  commanderSetSetpoint(setpoint, COMMANDER_PRIORITY_EXTRX);
  held = control;
}

static void land_by_planner(void) {
  const float height_m = estimate->position.z;
  crtpCommanderHighLevelLand(0, 1 + (height_m > 0 ? height_m : 0) / DESCENT_MPS);
}

/* The module lands a vehicle that is armed and that it steers. Any other in the air is landed here. */
static void mind_watchdog(TickType_t now) {
  if (!dmpc_watchdog_bites(now)) return;
  const bool hovers_disarmed = held == DMPC_CONTROL_STEER && dmpc_logged.status == DMPC_PHASE_DISARMED;
  if (hovers_disarmed || plan_senses() == DMPC_SENSE_OTHER_PLAN) land_by_planner();
}

/* Anti-windup, on the module's advice. The stabiliser outranks us, so we never interrupt its own update. */
static inline void mind_integrals(uint8_t advice, TickType_t elapsed) {
  if (advice == DMPC_INTEGRAL_KEEP) {
    for (int axis = 0; axis < 2; axis++) integrals[axis].kept = *integrals[axis].live;
  } else if (RARELY(advice == DMPC_INTEGRAL_TAKE_BACK)) {
    const float fade = 1 + (float)T2M(elapsed) / DMPC_INTEGRAL_FADE_MS;
    for (int axis = 0; axis < 2; axis++) *integrals[axis].live = integrals[axis].kept /= fade;
  }
}

/* The task */

/* What changes slowly, or only at a step. In plain flight it is moved once a step, and else at each tick. */
static inline void do_chores(const dmpc_computer_t *computer, TickType_t now) {
  dmpc_flight_io_t *flight = dmpc_flight_io(computer->io);
  dmpc_computer_keep(computer);
  read_details(&computer->io->output, &flight->report);
  flight->senses.variance_m2 = largest_variance_m2();
  if (RARELY(flight->report.phase != DMPC_PHASE_FLYING)) flight->senses.yaw_urad = yaw_urad();
  mind_watchdog(now);
}

/* Gives the tick at which the packet is due. */
static TickType_t stage_packet(const dmpc_output_t *output, TickType_t now) {
  dmpc_radio_stage(output);
  const int32_t delay_us = (int32_t)((uint32_t)output->send_at_us - clock_us(now));
  return now + M2T(delay_us > 0 ? ((uint32_t)delay_us + 999) / 1000 : 0);
}

__attribute__((noinline, noreturn)) static void fly(const dmpc_vehicle_t *vehicle) {
  const dmpc_computer_t computer = dmpc_computer_boot(vehicle);
  const dmpc_output_t *output = &computer.io->output;
  dmpc_flight_io_t *flight = dmpc_flight_io(computer.io);
  TickType_t chores_done_at = xTaskGetTickCount(), send_at = chores_done_at;
  do_chores(&computer, chores_done_at);
  dmpc_has_news = true;
  for (;;) {
    dmpc_radio_deliver(&computer);
    const TickType_t now = xTaskGetTickCount();
    if (RARELY(dmpc_has_news)) dmpc_take_parameters(flight);
    const uint32_t plan = write_flags(&flight->senses);
    tick_module(&computer, clock_us(now));
    read_setpoint(output);
    command(flight->report.control, plan);
    read_progress(output, &flight->report);
    if (RARELY(output->packet_bytes > 0 || flight->report.phase != DMPC_PHASE_FLYING ||
               now - chores_done_at > M2T(MOST_MS_BETWEEN_CHORES))) {
      mind_integrals(output->integral, now - chores_done_at);
      do_chores(&computer, chores_done_at = now);
      if (output->packet_bytes > 0) send_at = stage_packet(output, now);
    }

    TickType_t woken = now, sleep = M2T(TICK_MS);
    if (RARELY((int32_t)(send_at - now) < (int32_t)sleep)) {
      if ((int32_t)(send_at - now) > 0) vTaskDelayUntil(&woken, send_at - now);
      dmpc_radio_send();
      send_at = now + FAR_AHEAD;
      sleep -= woken - now;
    }
    vTaskDelayUntil(&woken, sleep);
  }
}

/* Hovers in silence at the last setpoint, until another commander has the vehicle and dmpc.arm changes. */
static void outlast_fault(void) {
  setpoint_t *setpoint = &dmpc_logged.setpoint;
  setpoint->velocity = setpoint->acceleration = (struct vec3_s){0};
  setpoint->attitudeRate.yaw = dmpc_logged.rate = 0;
  dmpc_logged.status = DMPC_PHASE_FAULT;
  const uint8_t faulty_flight = dmpc_parameters.arm;
  static dmpc_flight_io_t given;
  while (held != DMPC_CONTROL_NONE || dmpc_parameters.arm == faulty_flight) {
    mind_watchdog(xTaskGetTickCount());
    dmpc_take_parameters(&given);
    if (given.orders.land && held == DMPC_CONTROL_STEER) land_by_planner();
    if (plan_senses() || !supervisorCanFly()) let_go();
    command(held, 0);
    vTaskDelay(M2T(TICK_MS));
    dmpc_radio_discard();
  }
}

void dmpc_trap(int cause) {
  (void)cause;
  __builtin_longjmp(trap_return, 1);
}

static void dmpc_task(void *vehicle) {
  if (__builtin_setjmp(trap_return)) outlast_fault();
  fly(vehicle);
}

/* Start-up */

static void *logged_address(const char *group, const char *name) {
  static float absent;
  const logVarId_t id = logGetVarId(group, name);
  return logVarIdIsValid(id) ? logGetAddress(id) : &absent;
}

/* The stabiliser shows its state only through the log, whose variables point into it. */
static bool find_estimate(void) {
  static const char *const variance_names[] = {"varX", "varY", "varZ"};
  for (int axis = 0; axis < 3; axis++) variances[axis] = logged_address("kalman", variance_names[axis]);
  const uintptr_t x_address = (uintptr_t)logged_address("stateEstimate", "x");
  estimate = (const state_t *)(x_address - offsetof(state_t, position.x));
  return logged_address("stateEstimate", "yaw") == &estimate->attitude.yaw;
}

static const dmpc_vehicle_t *find_vehicle(uint8_t id) {
  for (uint32_t i = 0; i < dmpc_mission.vehicle_count; i++) {
    if (dmpc_mission.vehicles[i].id == id) return &dmpc_mission.vehicles[i];
  }
  return NULL;
}

void dmpc_app_init(void) {
  dmpc_parameters.id = (uint8_t)configblockGetRadioAddress();
  dmpc_parameters.mission = dmpc_mission.hash;
  dmpc_logged.setpoint = (setpoint_t){.mode = {.x = modeAbs, .y = modeAbs, .z = modeAbs, .yaw = modeAbs}};
  const dmpc_vehicle_t *vehicle = find_vehicle(dmpc_parameters.id);
  if (!vehicle || !find_estimate()) {
    dmpc_logged.status = vehicle ? DMPC_PHASE_FAULT : DMPC_PHASE_UNKNOWN_ID;
    dmpc_kept = (dmpc_sealed_t){0};
    return;
  }
  integrals[0].live = logged_address("ctrlMel", "i_err_x");
  integrals[1].live = logged_address("ctrlMel", "i_err_y");
  dmpc_radio_init();
  xTaskCreateStatic(dmpc_task, "DMPC", TASK_STACK_WORDS, (void *)vehicle, TASK_PRIORITY, task_stack,
                    &task_state);
}

/* An appMain of your own takes the place of this one, and calls dmpc_app_init. */
__attribute__((weak)) void appMain(void) {
  dmpc_app_init();
}
