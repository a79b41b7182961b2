/* The commander, the high-level planner, the controller and the supervisor, as crazyflie-firmware's behave. */
#include <assert.h>
#include <math.h>

#include "mock.h"

setpoint_t commanded;
int active_priority, setpoint_count, plan_count;
bool can_fly = true, is_flying, is_crashed, is_streaming, is_supervised = true;

/* The planner */

static struct {
  enum trajectory_state state;
  float from[4], to[4], duration_s;
  TickType_t began;
  float last[4]; /* Where the next plan begins: x, y, z and yaw. */
} planner;
static command_t under_lock;

enum trajectory_state planner_state(void) {
  return planner.state;
}

void begin_command(command_t command) {
  finish_command();
  under_lock = command;
}

void finish_command(void) {
  const command_t command = under_lock;
  under_lock.kind = NO_COMMAND;
  if (command.kind == NO_COMMAND || !can_fly) return;
  if (command.kind == TAKE_OFF && planner.state != TRAJECTORY_STATE_IDLE) return;
  if (command.kind == LAND && planner.state == TRAJECTORY_STATE_LANDING) return;
  const float goal[] = {command.x, command.y, command.z, 0};
  for (int axis = 0; axis < 4; axis++) {
    planner.from[axis] = planner.last[axis];
    planner.to[axis] = command.kind == GO_TO || axis == 2 ? goal[axis] : planner.last[axis];
  }
  planner.duration_s = command.duration_s;
  planner.began = ticks;
  /* It stays FLYING in the hover after a take-off or a goTo. */
  planner.state = command.kind == LAND ? TRAJECTORY_STATE_LANDING : TRAJECTORY_STATE_FLYING;
  plan_count++;
}

static void plan_from(const state_t *estimate) {
  planner.last[0] = estimate->position.x;
  planner.last[1] = estimate->position.y;
  planner.last[2] = estimate->position.z;
  planner.last[3] = estimate->attitude.yaw;
}

/* A stopped planner wants the motors off, and a landing stops it when it ends. */
static setpoint_t planned_setpoint(void) {
  const float share = fminf(1, (float)(ticks - planner.began) / 1000 / planner.duration_s);
  if (planner.state == TRAJECTORY_STATE_LANDING && share == 1) planner.state = TRAJECTORY_STATE_IDLE;
  if (planner.state == TRAJECTORY_STATE_IDLE) {
    plan_from(&state);
    return (setpoint_t){0};
  }
  float *at = planner.last, speed[4];
  for (int axis = 0; axis < 4; axis++) {
    const float span = planner.to[axis] - planner.from[axis];
    at[axis] = planner.from[axis] + span * share * share * (3 - 2 * share);
    speed[axis] = span * 6 * share * (1 - share) / planner.duration_s;
  }
  return (setpoint_t){.position = {0, at[0], at[1], at[2]},
                      .velocity = {0, speed[0], speed[1], speed[2]},
                      .attitude = {at[3]},
                      .mode = {modeAbs, modeAbs, modeAbs, modeAbs}};
}

/* Reading the state does not wait for the lock. The other calls do. */
enum trajectory_state crtpCommanderHighLevelGetPlannerState(void) {
  may_switch();
  return planner.state;
}

void crtpCommanderHighLevelTellState(const state_t *told) {
  may_switch();
  finish_command();
  assert(told == &state);
  plan_from(told);
}

int crtpCommanderHighLevelLand(float height_m, float duration_s) {
  assert(duration_s > 0);
  begin_command((command_t){.kind = LAND, .z = height_m, .duration_s = duration_s});
  finish_command();
  return 0;
}

/* The commander */

static TickType_t commanded_at;

static void offer(setpoint_t setpoint, int priority) {
  if (priority < active_priority) return;
  commanded = setpoint;
  commanded_at = ticks;
  active_priority = priority;
  if (priority == COMMANDER_PRIORITY_HIGHLEVEL) return;
  finish_command();
  planner.state = TRAJECTORY_STATE_IDLE;
}

void commanderSetSetpoint(setpoint_t *setpoint, int priority) {
  may_switch();
  const int mode = setpoint->mode.z;
  assert((int)setpoint->mode.x == mode && (int)setpoint->mode.y == mode && (int)setpoint->mode.yaw == mode);
  offer(*setpoint, priority);
  setpoint_count++;
}

void commanderRelaxPriority(void) {
  crtpCommanderHighLevelTellState(&state);
  active_priority = COMMANDER_PRIORITY_HIGHLEVEL;
}

bool motors_run(void) {
  return can_fly && commanded.mode.z == modeAbs;
}

/* Of the Mellinger controller, only its integral of the error in x and y. */

float integrals_m_s[2];

static void integrate(void) {
  const float errors_m[] = {commanded.position.x - state.position.x, commanded.position.y - state.position.y};
  for (int axis = 0; axis < 2; axis++)
    integrals_m_s[axis] = motors_run() ? fminf(fmaxf(integrals_m_s[axis] + errors_m[axis] / 1000, -2), 2) : 0;
}

/* The supervisor */

#define SUPERVISOR_PERIOD_MS 40
#define FLYING_HYSTERESIS_MS 2000
#define LANDED_TIMEOUT_MS 3000
#define PREFLIGHT_TIMEOUT_MS 30000
/* The states through which a Crazyflie 2.1 passes, one a period, as it arms itself again. */
#define REARMING_MS (4 * SUPERVISOR_PERIOD_MS)

static int32_t idle_ms = FLYING_HYSTERESIS_MS, disarms_in_ms = PREFLIGHT_TIMEOUT_MS;

static void supervise(void) {
  idle_ms = motors_run() ? 0 : idle_ms + SUPERVISOR_PERIOD_MS;
  is_flying = !is_crashed && idle_ms < FLYING_HYSTERESIS_MS;
  disarms_in_ms = is_flying ? LANDED_TIMEOUT_MS : disarms_in_ms - SUPERVISOR_PERIOD_MS;
  if (disarms_in_ms <= -REARMING_MS) disarms_in_ms = PREFLIGHT_TIMEOUT_MS;
  can_fly = !is_crashed && disarms_in_ms > 0;
}

bool supervisorCanFly(void) {
  may_switch();
  return can_fly;
}

bool supervisorIsFlying(void) {
  may_switch();
  return is_flying;
}

void begin_in_hover(void) {
  plan_from(&state);
  begin_command((command_t){.kind = TAKE_OFF, .z = state.position.z, .duration_s = 1});
  finish_command();
  offer(planned_setpoint(), COMMANDER_PRIORITY_HIGHLEVEL);
  supervise();
}

/* The planner and a client's stream run at 100 Hz, each out of phase with the glue. */
void run_other_tasks_for_a_millisecond(void) {
  static uint32_t ms;
  finish_command();
  if (++ms % 10 == 3 && can_fly) offer(planned_setpoint(), COMMANDER_PRIORITY_HIGHLEVEL);
  if (ms % 10 == 6 && is_streaming) offer((setpoint_t){0}, COMMANDER_PRIORITY_CRTP);
  if (ms % SUPERVISOR_PERIOD_MS == 8 && is_supervised) supervise();
  integrate();
  /* The firmware would level the vehicle, and then cut its motors. */
  assert(!motors_run() || ticks - commanded_at <= 500);
}
