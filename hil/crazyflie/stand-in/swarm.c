/* The least firmware under which the glue flies: the vehicle is always on its setpoint, and its own packets
 * come back as those of its peers. PEERS, PERIODS, MODULE and the MODULE_ functions come from glue-share.ts. */
#include <string.h>

#include "firmware.h"
#include "meter.h"

#include "dmpc_app.h"
#include "dmpc_variables.h"

#define PERIOD_MS 50
/* Peers are heard, and the rate has settled. */
#define WARM_UP_PERIODS 20

static TickType_t now_ms;
static state_t state;
static float variance_m2 = 6e-6f;
static P2PPacket sent;
static void (*task)(void *);
static void *task_argument;
static uint32_t counts[PERIODS];

COUNTED(counted_receive, dmpc_app_receive)
void counted_receive(P2PPacket *packet);
__attribute__((used)) static void run_task(void) {
  task(task_argument);
}
COUNTED(counted_task, run_task)
void counted_task(void);

static void set_parameter(const char *name, uint16_t value) {
  const variable_t *parameter = dmpc_parameter_table;
  while (strcmp(parameter->name, name) != 0) parameter++;
  memcpy(parameter->address, &value, parameter->type == PARAM_UINT8 ? 1 : 2);
  parameter->callback();
}

static void end_period(void) {
  static int32_t period = -WARM_UP_PERIODS;
  const uint32_t instructions = meter_take();
  if (period == -WARM_UP_PERIODS && dmpc_logged.status != DMPC_PHASE_FLYING) {
    if (now_ms > 5000) meter_fail();
    state.position = dmpc_logged.setpoint.position;
    state.attitude = dmpc_logged.setpoint.attitude;
    set_parameter("arm", 1);
    set_parameter("start", 1);
    set_parameter("watchdog", 60000);
    return;
  }
  if (period >= 0) {
    if (dmpc_logged.status != DMPC_PHASE_FLYING || dmpc_logged.neighbours != PEERS) meter_fail();
    counts[period] = instructions;
  }
  if (++period == PERIODS) meter_report(counts, PERIODS);
}

static void pass_millisecond(void) {
  const uint32_t phase_ms = ++now_ms % PERIOD_MS;
  if (phase_ms == 0) end_period();
  const uint32_t peer = phase_ms / 3;
  if (sent.size == 0 || phase_ms % 3 != 1 || peer >= PEERS) return;
  static P2PPacket echo;
  if (peer == 0) echo = sent;
  echo.data[offsetof(dmpc_flight_packet_t, sender)] = (uint8_t)(peer + 2);
  counted_receive(&echo);
}

/* Defines the firmware's function `name`, behind a border. */
#define FIRMWARE(type, name, parameters) \
  UNCOUNTED(name, inner_##name) __attribute__((used)) static type inner_##name parameters
#define UNUSED __attribute__((unused))

FIRMWARE(TickType_t, xTaskGetTickCount, (void)) {
  return now_ms;
}
FIRMWARE(void, vTaskDelayUntil, (TickType_t * woken, TickType_t ticks)) {
  for (*woken += ticks; now_ms < *woken;) pass_millisecond();
}
FIRMWARE(bool, supervisorCanFly, (void)) {
  return true;
}
FIRMWARE(bool, supervisorIsFlying, (void)) {
  return true;
}
FIRMWARE(enum trajectory_state, crtpCommanderHighLevelGetPlannerState, (void)) {
  return TRAJECTORY_STATE_IDLE;
}
FIRMWARE(void, crtpCommanderHighLevelTellState, (UNUSED const state_t *told)) {}
FIRMWARE(void, commanderSetSetpoint, (setpoint_t * setpoint, UNUSED int priority)) {
  state.position = setpoint->position;
}
FIRMWARE(bool, radiolinkSendP2PPacketBroadcast, (P2PPacket * packet)) {
  sent = *packet;
  return true;
}

/* A flight that goes well calls none of these. */
void vTaskDelay(UNUSED TickType_t ticks) {
  meter_fail();
}
void commanderRelaxPriority(void) {
  meter_fail();
}
int crtpCommanderHighLevelLand(UNUSED float height_m, UNUSED float duration_s) {
  meter_fail();
}

/* Start-up is not reported. */
uint64_t configblockGetRadioAddress(void) {
  return 1;
}
void p2pRegisterCB(UNUSED void (*callback)(P2PPacket *)) {}
logVarId_t logGetVarId(const char *group, const char *name) {
  if (strcmp(group, "ctrlMel") == 0) return UINT16_MAX;
  return strcmp(group, "kalman") == 0 ? 0 : strcmp(name, "x") == 0 ? 1 : 2;
}
void *logGetAddress(logVarId_t id) {
  return (float *[]){&variance_m2, &state.position.x, &state.attitude.yaw}[id];
}
void xTaskCreateStatic(void (*function)(void *), UNUSED const char *name, UNUSED uint32_t stack_words,
                       void *argument, UNUSED unsigned priority, UNUSED StackType_t *stack,
                       UNUSED StaticTask_t *task_state) {
  task = function;
  task_argument = argument;
}

/* The mission is compiled to use this in place of MODULE. */
dmpc_module_t metered_module;
extern const dmpc_module_t MODULE;
UNCOUNTED(metered_receive, MODULE_RECEIVE)
UNCOUNTED(metered_tick, MODULE_TICK)
UNCOUNTED(metered_load_piece, MODULE_LOAD_PIECE)
int32_t metered_receive(int32_t, int32_t);
int32_t metered_tick(int32_t, int32_t, int32_t, int32_t);
int32_t metered_load_piece(void);

int main(void) {
  metered_module = MODULE;
  metered_module.receive = metered_receive;
  metered_module.tick = metered_tick;
  metered_module.load_piece = metered_load_piece;
  appMain();
  counted_task();
  return 0;
}
