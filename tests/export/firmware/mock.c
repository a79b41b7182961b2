/* One Crazyflie's firmware, as far as the glue can tell, driven by lines on standard input.
 * After each "frame" line it runs for 10 ms and prints one line of JSON.
 * Arguments: the id, and optionally in hex what a reset left in the memory that is not cleared. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "dmpc_app.c"

#define FRAME_TICKS 10
#define RADIO_TASK_PRIORITY 3
/* The glue's microsecond clock wraps three seconds after power-on. */
#define FIRST_TICK (UINT32_MAX / 1000 - 3000)

static uint32_t ticks = FIRST_TICK;
static uint8_t own_id;
static int flying;
static float estimate[6];
static void (*task)(void *);
static void (*radio_callback)(P2PPacket *);
static P2PPacket sent;
static uint32_t sent_at_tick;
static setpoint_t commanded, planned;
static int active_priority = COMMANDER_PRIORITY_HIGHLEVEL;
static bool planner_stopped = true, motors_cut, trapping;
static int setpoint_count;

/* The mission is compiled to use this in place of the float module. */
dmpc_module_t trappable_module;
extern const dmpc_module_t dmpc_float_module;
void dmpc_trap(int cause);

static int32_t trappable_tick(int32_t now_us, int32_t x_um, int32_t y_um, int32_t z_um) {
  if (trapping) dmpc_trap(1);
  return dmpc_float_module.tick(now_us, x_um, y_um, z_um);
}

/* The commander */

/* The stabiliser may run between any two calls. Given the commander, a stopped planner cuts the motors. */
static void run_stabiliser(void) {
  if (!flying || active_priority > COMMANDER_PRIORITY_HIGHLEVEL) return;
  if (planner_stopped) motors_cut = true;
  else commanded = planned;
}

void commanderSetSetpoint(setpoint_t *setpoint, int priority) {
  assert(setpoint->mode.x == modeAbs && setpoint->mode.y == modeAbs);
  assert(setpoint->mode.z == modeAbs && setpoint->mode.yaw == modeAbs);
  if (priority < active_priority) return;
  commanded = *setpoint;
  active_priority = priority;
  planner_stopped = true;
  setpoint_count++;
}

void commanderRelaxPriority(void) {
  active_priority = COMMANDER_PRIORITY_HIGHLEVEL;
  run_stabiliser();
}

int crtpCommanderHighLevelGoTo(float x, float y, float z, float yaw_rad, float duration_s, bool relative) {
  assert(duration_s > 0 && !relative);
  planned = (setpoint_t){.position = {x, y, z}, .attitude = {yaw_rad * 180 / (float)M_PI}};
  planner_stopped = false;
  return 0;
}

enum trajectory_state crtpCommanderHighLevelGetPlannerState(void) {
  if (planner_stopped) return TRAJECTORY_STATE_IDLE;
  return planned.position.z > 0 ? TRAJECTORY_STATE_FLYING : TRAJECTORY_STATE_LANDING;
}
bool supervisorCanFly(void) {
  return true;
}
bool supervisorIsFlying(void) {
  return flying;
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
  sent_at_tick = ticks;
  return true;
}

logVarId_t logGetVarId(const char *group, const char *name) {
  const char *names[] = {"stateEstimate.x", "stateEstimate.y", "stateEstimate.z",
                         "kalman.varX",     "kalman.varY",     "kalman.varZ"};
  char wanted[32];
  snprintf(wanted, sizeof wanted, "%s.%s", group, name);
  logVarId_t id = 0;
  while (logVarIdIsValid(id) && strcmp(names[id], wanted) != 0) id++;
  return id;
}

bool logVarIdIsValid(logVarId_t id) {
  return id < 6;
}
float logGetFloat(logVarId_t id) {
  return estimate[id];
}

/* Lines in and out */

static uint8_t from_hex(const char *hex, void *into) {
  uint8_t bytes = 0;
  while (sscanf(hex + 2 * bytes, "%2hhx", (uint8_t *)into + bytes) == 1) bytes++;
  return bytes;
}

static void print_hex(const char *key, const void *from, size_t bytes) {
  printf("\"%s\":\"", key);
  for (size_t i = 0; i < bytes; i++) printf("%02x", ((const uint8_t *)from)[i]);
  printf("\",");
}

static void print_vector(const char *key, struct vec3_s vector) {
  printf("\"%s\":[%.9g,%.9g,%.9g],", key, (double)vector.x, (double)vector.y, (double)vector.z);
}

static void print_frame(void) {
  printf("{");
  for (const variable_t *log = dmpc_logs; log->name; log++) {
    const float value = log->real ? *log->real : log->uint8 ? *log->uint8 : *log->uint16;
    printf(isfinite(value) ? "\"%s\":%.9g," : "\"%s\":null,", log->name, (double)value);
  }
  print_vector("position", commanded.position);
  print_vector("velocity", commanded.velocity);
  print_vector("acceleration", commanded.acceleration);
  printf("\"yawDeg\":%.9g,\"yawRateDeg\":%.9g,", (double)commanded.attitude.yaw,
         (double)commanded.attitudeRate.yaw);
  print_hex("kept", &kept, sizeof kept);
  print_hex("packet", sent.data, sent.size);
  printf("\"port\":%d,\"sentAfterMs\":%d,", sent.port, (int)(sent_at_tick + FRAME_TICKS - ticks));
  printf("\"setpoints\":%d,\"priority\":%d,\"motorsCut\":%d}\n", setpoint_count, active_priority, motors_cut);
  fflush(stdout);
  sent.size = 0;
  setpoint_count = 0;
}

static void set_parameter(const char *name, float value) {
  const variable_t *parameter = dmpc_parameters;
  while (strcmp(parameter->name, name) != 0) parameter++;
  if (parameter->real) *parameter->real = value;
  else *parameter->uint8 = (uint8_t)value;
}

static void deliver(const char *hex, uint8_t port, uint32_t age_ticks) {
  P2PPacket packet = {.port = port};
  packet.size = from_hex(hex, packet.data);
  ticks -= age_ticks;
  radio_callback(&packet);
  ticks += age_ticks;
}

static void read_frame(void) {
  char line[256], text[128];
  float x, y, z, yaw, *e = estimate;
  unsigned port, age;
  while (fgets(line, sizeof line, stdin)) {
    if (sscanf(line, "frame %d %f %f %f %f", &flying, &e[0], &e[1], &e[2], &e[3]) == 5) {
      e[4] = e[5] = e[3];
      return;
    }
    if (sscanf(line, "set %s %f", text, &x) == 2) set_parameter(text, x);
    else if (sscanf(line, "packet %u %u %s", &port, &age, text) == 3) deliver(text, port, age);
    else if (sscanf(line, "goto %f %f %f %f", &x, &y, &z, &yaw) == 4)
      crtpCommanderHighLevelGoTo(x, y, z, yaw, 1, 0);
    else if (strcmp(line, "trap\n") == 0) trapping = true;
    else abort();
  }
  exit(0);
}

/* FreeRTOS */

uint32_t xTaskGetTickCount(void) {
  return ticks;
}

void vTaskDelay(uint32_t delay) {
  while (delay-- > 0) {
    run_stabiliser();
    if ((++ticks - FIRST_TICK) % FRAME_TICKS != 0) continue;
    if (ticks - FIRST_TICK > FRAME_TICKS) print_frame();
    read_frame();
  }
}

void xTaskCreateStatic(void (*function)(void *), const char *name, uint32_t stack_words, void *argument,
                       unsigned priority, StackType_t *stack, StaticTask_t *state) {
  assert(name && stack && stack_words > 0 && !argument && priority < RADIO_TASK_PRIORITY);
  task = *state = function;
}

QueueHandle_t xQueueCreateStatic(size_t length, size_t item_bytes, uint8_t *items, StaticQueue_t *queue) {
  *queue = (StaticQueue_t){.items = items, .length = length, .item_bytes = item_bytes};
  return queue;
}

long xQueueSend(QueueHandle_t queue, const void *item, uint32_t wait_ticks) {
  assert(wait_ticks == 0);
  if (queue->count == queue->length) return !pdTRUE;
  memcpy(queue->items + (queue->first + queue->count++) % queue->length * queue->item_bytes, item,
         queue->item_bytes);
  return pdTRUE;
}

long xQueueReceive(QueueHandle_t queue, void *item, uint32_t wait_ticks) {
  assert(wait_ticks == 0);
  if (queue->count == 0) return !pdTRUE;
  memcpy(item, queue->items + queue->first++ % queue->length * queue->item_bytes, queue->item_bytes);
  queue->count--;
  return pdTRUE;
}

int main(int count, char **arguments) {
  own_id = (uint8_t)atoi(arguments[1]);
  if (count > 2) from_hex(arguments[2], &kept);
  trappable_module = dmpc_float_module;
  trappable_module.tick = trappable_tick;
  appMain();
  task(NULL);
}
