/* Every call to the Crazyflie firmware. The decisions are in dmpc_pilot.c. */
#include <math.h>
#include <string.h>

#include "FreeRTOS.h"
#include "queue.h"
#include "task.h"

#include "app.h"
#include "commander.h"
#include "configblock.h"
#include "crtp_commander_high_level.h"
#include "log.h"
#include "param.h"
#include "planner.h"
#include "radiolink.h"
#include "supervisor.h"

#include "dmpc_app.h"
#include "dmpc_pilot.h"

/* The app task has 1,200 bytes of stack and the idle task's priority, so the mission gets a task of its own:
 * level with the estimator, and below the radio and the stabiliser. */
#define TASK_STACK_WORDS 512
#define TASK_PRIORITY 2
#define TICK_PERIOD_MS 10
/* It is emptied every millisecond, in which the link between the chips carries three packets at most. */
#define ARRIVALS_LENGTH 16
#define HAND_OVER_S 1.0f
#define DEGREES_PER_RAD 57.29578f

typedef struct {
  uint32_t stamp_us;
  uint8_t bytes;
  uint8_t packet[DMPC_MAX_PACKET_BYTES];
} arrival_t;

/* Not the firmware's STATIC_MEM macros: they take core-coupled RAM, of which almost none is left. */
static StackType_t task_stack[TASK_STACK_WORDS];
static StaticTask_t task_state;
static uint8_t arrivals_storage[ARRIVALS_LENGTH * sizeof(arrival_t)];
static StaticQueue_t arrivals_state;
static QueueHandle_t arrivals;

static dmpc_pilot_t pilot;
/* The firmware does not clear this section when it starts. */
static dmpc_kept_t kept __attribute__((section(".nzds")));
static logVarId_t position_ids[3];
static logVarId_t variance_ids[3];

static struct {
  uint8_t arm, start, abort;
  float start_radius_m, max_error_m, max_variance_m2;
} parameters = {.start_radius_m = 0.15f, .max_error_m = 0.5f, .max_variance_m2 = 0.01f};

static struct {
  float gamma_s, rate, error_m;
  uint16_t ignored, dropped;
  uint8_t status, neighbours, wait, waiting_for;
} logged;

/* From the RTOS tick, because usecTimestamp runs slow and can be reset. It wraps, as the module expects. */
static uint32_t clock_us(void) {
  return T2M(xTaskGetTickCount()) * 1000u;
}

/* This runs in the radio's task, and the vehicle falls if that is held up: copy, and never wait. */
void dmpc_app_receive(P2PPacket *packet) {
  static arrival_t arrival;
  if (!arrivals || packet->port != DMPC_P2P_PORT || packet->size > sizeof arrival.packet) return;
  arrival.stamp_us = clock_us();
  arrival.bytes = packet->size;
  memcpy(arrival.packet, packet->data, packet->size);
  if (xQueueSend(arrivals, &arrival, 0) != pdTRUE) logged.dropped++;
}

static void receive_packets(void) {
  static arrival_t arrival;
  for (int i = 0; i < ARRIVALS_LENGTH && xQueueReceive(arrivals, &arrival, 0) == pdTRUE; i++) {
    dmpc_pilot_receive(&pilot, arrival.packet, arrival.bytes, arrival.stamp_us);
  }
}

static void send_packet(void) {
  static P2PPacket packet;
  packet.port = DMPC_P2P_PORT;
  packet.size = dmpc_pilot_take_packet(&pilot, clock_us(), packet.data);
  if (packet.size > 0) radiolinkSendP2PPacketBroadcast(&packet);
}

/* A command acts once. Left set, it would start a vehicle that became ready minutes later. */
static bool take_command(uint8_t *parameter) {
  return __atomic_exchange_n(parameter, 0, __ATOMIC_RELAXED) != 0;
}

static dmpc_orders_t read_orders(void) {
  return (dmpc_orders_t){
      .flight = parameters.arm,
      .start = take_command(&parameters.start),
      .abort = take_command(&parameters.abort),
      .start_radius_m = parameters.start_radius_m,
      .max_error_m = parameters.max_error_m,
      .max_variance_m2 = parameters.max_variance_m2,
  };
}

static float read_log(logVarId_t id) {
  return logVarIdIsValid(id) ? logGetFloat(id) : NAN;
}

static dmpc_senses_t read_senses(void) {
  const enum trajectory_state plan = crtpCommanderHighLevelGetPlannerState();
  dmpc_senses_t senses = {
      .now_us = clock_us(),
      .airborne = supervisorCanFly() && supervisorIsFlying(),
      /* Each of our setpoints stops the planner, so a plan can only be a new command. */
      .other_plan = plan == TRAJECTORY_STATE_FLYING || plan == TRAJECTORY_STATE_LANDING,
  };
  for (int axis = 0; axis < 3; axis++) {
    senses.position_m[axis] = read_log(position_ids[axis]);
    senses.variance_m2[axis] = read_log(variance_ids[axis]);
  }
  return senses;
}

static struct vec3_s vector_of(const float values[3]) {
  return (struct vec3_s){.x = values[0], .y = values[1], .z = values[2]};
}

static void steer(const dmpc_setpoint_t *target) {
  static setpoint_t setpoint = {.mode = {.x = modeAbs, .y = modeAbs, .z = modeAbs, .yaw = modeAbs}};
  setpoint.position = vector_of(target->position_m);
  setpoint.velocity = vector_of(target->velocity_mps);
  setpoint.acceleration = vector_of(target->acceleration_mps2);
  setpoint.attitude.yaw = target->yaw_rad * DEGREES_PER_RAD;
  setpoint.attitudeRate.yaw = target->yaw_rate_rad_per_s * DEGREES_PER_RAD;
  /* Above the ground station's setpoints, of which a connected client sends a stream with no thrust. */
  commanderSetSetpoint(&setpoint, COMMANDER_PRIORITY_EXTRX);
}

/* The planner needs its plan first: given the commander while it is stopped, it cuts the motors. */
static void hand_over(const dmpc_setpoint_t *target) {
  const float *at_m = target->position_m;
  crtpCommanderHighLevelGoTo(at_m[0], at_m[1], at_m[2], target->yaw_rad, HAND_OVER_S, false);
  commanderRelaxPriority();
}

static void update_log(void) {
  logged.status = (uint8_t)pilot.status;
  if (!pilot.vehicle) return;
  const dmpc_output_t *output = dmpc_computer_output(pilot.vehicle);
  logged.gamma_s = (float)pilot.progress.gamma_us * 1e-6f;
  logged.rate = pilot.status == DMPC_PILOT_FLYING ? (float)output->rate_ppm * 1e-6f : 0;
  logged.error_m = pilot.error_m;
  logged.ignored = output->ignored_packets;
  logged.neighbours = output->neighbours;
  logged.wait = output->wait;
  logged.waiting_for = output->waiting_for;
}

static void tick(void) {
  const dmpc_orders_t orders = read_orders();
  const dmpc_senses_t senses = read_senses();
  switch (dmpc_pilot_tick(&pilot, &orders, &senses)) {
  case DMPC_ACTION_STEER: steer(&pilot.setpoint); break;
  case DMPC_ACTION_HAND_OVER: hand_over(&pilot.setpoint); break;
  case DMPC_ACTION_LET_GO: commanderRelaxPriority(); break;
  case DMPC_ACTION_NONE: break;
  }
  update_log();
}

static void dmpc_task(void *unused) {
  (void)unused;
  uint32_t ticked_at_us = clock_us();
  for (;;) {
    vTaskDelay(M2T(1));
    receive_packets();
    if (clock_us() - ticked_at_us >= TICK_PERIOD_MS * 1000u) {
      ticked_at_us = clock_us();
      tick();
    }
    send_packet();
  }
}

void dmpc_app_init(void) {
  static const char *const position_names[] = {"x", "y", "z"};
  static const char *const variance_names[] = {"varX", "varY", "varZ"};
  for (int axis = 0; axis < 3; axis++) {
    position_ids[axis] = logGetVarId("stateEstimate", position_names[axis]);
    variance_ids[axis] = logGetVarId("kalman", variance_names[axis]);
  }
  dmpc_pilot_init(&pilot, &dmpc_mission, (uint8_t)configblockGetRadioAddress(), &kept);
  arrivals = xQueueCreateStatic(ARRIVALS_LENGTH, sizeof(arrival_t), arrivals_storage, &arrivals_state);
  p2pRegisterCB(dmpc_app_receive);
  xTaskCreateStatic(dmpc_task, "DMPC", TASK_STACK_WORDS, NULL, TASK_PRIORITY, task_stack, &task_state);
}

/* An appMain of your own takes the place of this one, and calls dmpc_app_init. */
__attribute__((weak)) void appMain(void) {
  dmpc_app_init();
}

PARAM_GROUP_START(dmpc)
PARAM_ADD(PARAM_UINT8, arm, &parameters.arm)
PARAM_ADD(PARAM_UINT8, start, &parameters.start)
PARAM_ADD(PARAM_UINT8, abort, &parameters.abort)
PARAM_ADD(PARAM_FLOAT, startRadius, &parameters.start_radius_m)
PARAM_ADD(PARAM_FLOAT, maxError, &parameters.max_error_m)
PARAM_ADD(PARAM_FLOAT, maxVariance, &parameters.max_variance_m2)
PARAM_GROUP_STOP(dmpc)

LOG_GROUP_START(dmpc)
LOG_ADD(LOG_UINT8, status, &logged.status)
LOG_ADD(LOG_FLOAT, gamma, &logged.gamma_s)
LOG_ADD(LOG_FLOAT, rate, &logged.rate)
LOG_ADD(LOG_FLOAT, error, &logged.error_m)
LOG_ADD(LOG_UINT8, neighbours, &logged.neighbours)
LOG_ADD(LOG_UINT8, wait, &logged.wait)
LOG_ADD(LOG_UINT8, waitingFor, &logged.waiting_for)
LOG_ADD(LOG_UINT16, ignored, &logged.ignored)
LOG_ADD(LOG_UINT16, dropped, &logged.dropped)
LOG_GROUP_STOP(dmpc)
