/* One Crazyflie's firmware, as far as the glue can tell, driven by lines on standard input.
 * After each "frame" line it runs for 10 ms and prints one line of JSON.
 * Arguments: the id, the clock in ms, and optionally in hex what a reset left in `dmpc_kept`. */
#include "mock.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dmpc_computer.h"

#define FRAME_MS 10

TickType_t ticks;
state_t state;
static float variances_m2[3];
static uint8_t own_id;
static TickType_t frame_began;
static void (*task)(void *);
static void *task_argument;
static unsigned task_priority;
static void (*radio_callback)(P2PPacket *);
static P2PPacket sent;
static TickType_t sent_at;
static bool motors_stopped;

/* The module. The mission is compiled to use the first two in place of the real ones. */

dmpc_module_t watched_float_module, watched_fixed_module;
extern const dmpc_module_t dmpc_float_module __attribute__((weak)), dmpc_fixed_module __attribute__((weak));
static const dmpc_module_t *module;
static char trapping_in[16];
static dmpc_orders_t last_orders;

static dmpc_io_t *module_io(void) {
  return (dmpc_io_t *)(module->memory + module->io());
}

static int32_t watched_tick(int32_t now_us, int32_t x_um, int32_t y_um, int32_t z_um) {
  may_switch();
  if (strcmp(trapping_in, "tick") == 0) dmpc_trap(1);
  last_orders = dmpc_flight_io(module_io())->orders;
  return module->tick(now_us, x_um, y_um, z_um);
}

static int32_t watched_receive(int32_t bytes, int32_t stamp_us) {
  if (strcmp(trapping_in, "receive") == 0) dmpc_trap(1);
  return module->receive(bytes, stamp_us);
}

static void watch_module(void) {
  for (uint32_t i = 0; i < dmpc_mission.vehicle_count; i++) {
    if (dmpc_mission.vehicles[i].id != own_id) continue;
    const bool is_float = dmpc_mission.vehicles[i].module == &watched_float_module;
    module = is_float ? &dmpc_float_module : &dmpc_fixed_module;
    watched_float_module = *module;
    watched_float_module.tick = watched_tick;
    watched_float_module.receive = watched_receive;
    watched_fixed_module = watched_float_module;
  }
}

/* The high-level commander's task */

static command_t arriving;
static int calls_until_arrival;

/* It gets a time slice only if the glue's task does not outrank it, and else runs when that sleeps. */
void may_switch(void) {
  if (arriving.kind == NO_COMMAND || calls_until_arrival-- > 0) return;
  if (task_priority > CMD_HIGH_LEVEL_TASK_PRI) return;
  begin_command(arriving);
  finish_command();
  arriving.kind = NO_COMMAND;
}

/* The radio and the log */

uint64_t configblockGetRadioAddress(void) {
  return 0xE7E7E7E700u | own_id;
}

void p2pRegisterCB(void (*callback)(P2PPacket *)) {
  radio_callback = callback;
}

bool radiolinkSendP2PPacketBroadcast(P2PPacket *packet) {
  assert(sent.size == 0 && packet->size <= sizeof packet->data);
  sent = *packet;
  sent_at = ticks;
  return true;
}

static const struct {
  const char *name;
  float *address;
} firmware_logs[] = {
    {"stateEstimate.x", &state.position.x}, {"stateEstimate.yaw", &state.attitude.yaw},
    {"kalman.varX", &variances_m2[0]},      {"kalman.varY", &variances_m2[1]},
    {"kalman.varZ", &variances_m2[2]},      {"ctrlMel.i_err_x", &integrals_m_s[0]},
    {"ctrlMel.i_err_y", &integrals_m_s[1]},
};

logVarId_t logGetVarId(const char *group, const char *name) {
  char wanted[32];
  snprintf(wanted, sizeof wanted, "%s.%s", group, name);
  for (logVarId_t id = 0; id < sizeof firmware_logs / sizeof *firmware_logs; id++) {
    if (strcmp(firmware_logs[id].name, wanted) == 0) return id;
  }
  return UINT16_MAX;
}

void *logGetAddress(logVarId_t id) {
  return firmware_logs[id].address;
}

/* Lines out */

static void print_hex(const char *key, const void *from, size_t bytes) {
  printf("\"%s\":\"", key);
  for (size_t i = 0; i < bytes; i++) {
    const uint8_t byte = ((const uint8_t *)from)[i];
    putchar("0123456789abcdef"[byte >> 4]);
    putchar("0123456789abcdef"[byte & 15]);
  }
  printf("\",");
}

static void print_vector(const char *key, struct vec3_s vector) {
  printf("\"%s\":[%.9g,%.9g,%.9g],", key, (double)vector.x, (double)vector.y, (double)vector.z);
}

static void print_variables(const variable_t *variable) {
  for (; variable->name; variable++) {
    const void *at = variable->address;
    assert((variable->type & ~PARAM_RONLY) == variable->stored_as);
    const double value = variable->stored_as == PARAM_UINT8    ? (double)*(const uint8_t *)at
                         : variable->stored_as == PARAM_UINT16 ? (double)*(const uint16_t *)at
                         : variable->stored_as == PARAM_INT16  ? (double)*(const int16_t *)at
                         : variable->stored_as == PARAM_UINT32 ? (double)*(const uint32_t *)at
                                                               : (double)*(const float *)at;
    printf(isfinite(value) ? "\"%s\":%.10g," : "\"%s\":null,", variable->name, value);
  }
}

static bool prints_parameters, prints_records;

static void print_frame(void) {
  printf("{");
  print_variables(dmpc_log_table);
  if (prints_parameters) {
    printf("\"parameters\":{");
    print_variables(dmpc_parameter_table);
    printf("\"\":0},");
  }
  if (prints_records) {
    dmpc_io_t *io = module_io();
    print_hex("orders", &last_orders, sizeof last_orders);
    print_hex("output", &io->output, sizeof io->output);
    print_hex("flight", dmpc_flight_io(io), offsetof(dmpc_flight_io_t, batch));
  }
  print_vector("position", commanded.position);
  print_vector("velocity", commanded.velocity);
  print_vector("acceleration", commanded.acceleration);
  printf("\"yawDeg\":%.9g,\"yawRateDeg\":%.9g,", (double)commanded.attitude.yaw,
         (double)commanded.attitudeRate.yaw);
  printf("\"integrals\":[%.9g,%.9g],", (double)integrals_m_s[0], (double)integrals_m_s[1]);
  print_hex("kept", &dmpc_kept, sizeof dmpc_kept);
  print_hex("packet", sent.data, sent.size);
  printf("\"port\":%d,\"sentAfterMs\":%d,", sent.port, (int)(sent_at - frame_began));
  printf("\"planner\":%d,\"plans\":%d,\"canFly\":%d,", planner_state(), plan_count, can_fly);
  printf("\"setpoints\":%d,\"priority\":%d,", setpoint_count, active_priority);
  printf("\"motorsOn\":%d}\n", !motors_stopped);
  fflush(stdout);
  sent.size = 0;
  setpoint_count = 0;
  motors_stopped = prints_parameters = false;
}

/* Lines in */

static uint8_t from_hex(const char *hex, void *into) {
  uint8_t bytes = 0;
  while (sscanf(hex + 2 * bytes, "%2hhx", (uint8_t *)into + bytes) == 1) bytes++;
  return bytes;
}

static void set_parameter(const char *name, float value) {
  const variable_t *parameter = dmpc_parameter_table;
  while (strcmp(parameter->name, name) != 0) parameter++;
  if (parameter->type & PARAM_RONLY) return;
  if (parameter->type == PARAM_FLOAT) *(float *)parameter->address = value;
  else if (parameter->type == PARAM_UINT8) *(uint8_t *)parameter->address = (uint8_t)value;
  else *(uint16_t *)parameter->address = (uint16_t)(int32_t)value;
  if (parameter->callback) parameter->callback();
}

static void deliver(const char *hex, uint8_t port, uint32_t age_ms) {
  P2PPacket packet = {.port = port};
  packet.size = from_hex(hex, packet.data);
  ticks -= age_ms;
  if (radio_callback) radio_callback(&packet);
  ticks += age_ms;
}

/* `when` is -2 for a command that is done before the tick, -1 for one that the tick interrupts, and
 * otherwise the number of calls that the tick makes before the command arrives. */
static void take_command(command_t command, int when) {
  if (when < 0) begin_command(command);
  else arriving = command;
  if (when == -2) finish_command();
  calls_until_arrival = when;
}

static void read_frame(void) {
  static bool is_first = true;
  char line[256], text[128];
  struct vec3_s *at = &state.position;
  float value, *variance = variances_m2;
  int a, b, hovers = 0;
  command_t c;
  frame_began = ticks;
  while (fgets(line, sizeof line, stdin)) {
    if (sscanf(line, "frame %f %f %f %f %f %f %f", &at->x, &at->y, &at->z, &state.attitude.yaw, &variance[0],
               &variance[1], &variance[2]) == 7) {
      if (is_first && hovers) begin_in_hover();
      is_first = false;
      return;
    }
    if (sscanf(line, "packet %d %d %s", &a, &b, text) == 3) deliver(text, (uint8_t)a, (uint32_t)b);
    else if (sscanf(line, "set %s %f", text, &value) == 2) set_parameter(text, value);
    else if (sscanf(line, "command %d %d %f %f %f %f", &a, &b, &c.x, &c.y, &c.z, &c.duration_s) == 6)
      c.kind = a, take_command(c, b);
    else if (sscanf(line, "supervisor %d %d", &a, &b) == 2) can_fly = a, is_flying = b, is_supervised = false;
    else if (sscanf(line, "stream %d", &a) == 1) is_streaming = a;
    else if (sscanf(line, "trap %15s", trapping_in) == 1) continue;
    else if (strcmp(line, "hover\n") == 0) hovers = 1;
    else if (strcmp(line, "crash\n") == 0) is_crashed = true;
    else if (strcmp(line, "parameters\n") == 0) prints_parameters = true;
    else if (strcmp(line, "records\n") == 0) prints_records = true;
    else abort();
  }
  exit(0);
}

/* FreeRTOS */

TickType_t xTaskGetTickCount(void) {
  return ticks;
}

void vTaskDelay(TickType_t delay) {
  if (arriving.kind != NO_COMMAND) take_command(arriving, -2);
  arriving.kind = NO_COMMAND;
  while (delay-- > 0) {
    run_other_tasks_for_a_millisecond();
    motors_stopped |= !motors_run();
    if (++ticks - frame_began < FRAME_MS) continue;
    print_frame();
    read_frame();
  }
}

void vTaskDelayUntil(TickType_t *woken, TickType_t delay) {
  assert(delay > 0);
  *woken += delay;
  vTaskDelay(*woken - ticks);
}

void xTaskCreateStatic(void (*function)(void *), const char *name, uint32_t stack_words, void *argument,
                       unsigned priority, StackType_t *stack, StaticTask_t *task_state) {
  assert(name && stack && stack_words > 0 && priority <= SYSLINK_TASK_PRI);
  task = *task_state = function;
  task_argument = argument;
  task_priority = priority;
}

int main(int count, char **arguments) {
  own_id = (uint8_t)atoi(arguments[1]);
  ticks = (TickType_t)strtoul(arguments[2], NULL, 10);
  if (count > 3) from_hex(arguments[3], &dmpc_kept);
  watch_module();
  appMain();
  read_frame();
  if (task) task(task_argument);
  for (;;) vTaskDelay(FRAME_MS);
}
