/* Our own minimal declarations of what the glue uses of the Crazyflie firmware and FreeRTOS.
 * The tests make each header that the glue includes point here. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  uint8_t *items;
  size_t length, item_bytes, first, count;
} StaticQueue_t, *QueueHandle_t;
typedef uint32_t StackType_t;
typedef void (*StaticTask_t)(void *);

#define pdTRUE 1
#define M2T(milliseconds) (milliseconds)
#define T2M(ticks) (ticks)
uint32_t xTaskGetTickCount(void);
void vTaskDelay(uint32_t ticks);
long xQueueSend(QueueHandle_t queue, const void *item, uint32_t wait_ticks);
long xQueueReceive(QueueHandle_t queue, void *item, uint32_t wait_ticks);
QueueHandle_t xQueueCreateStatic(size_t length, size_t item_bytes, uint8_t *items, StaticQueue_t *queue);
void xTaskCreateStatic(void (*function)(void *), const char *name, uint32_t stack_words, void *argument,
                       unsigned priority, StackType_t *stack, StaticTask_t *state);

void appMain(void);
uint64_t configblockGetRadioAddress(void);
bool supervisorCanFly(void);
bool supervisorIsFlying(void);

typedef struct {
  uint8_t size, rssi, port, data[60];
} P2PPacket;
bool radiolinkSendP2PPacketBroadcast(P2PPacket *packet);
void p2pRegisterCB(void (*callback)(P2PPacket *));

struct vec3_s {
  float x, y, z;
};
typedef struct {
  struct vec3_s position, velocity, acceleration;
  struct {
    float yaw; /* Degrees. */
  } attitude, attitudeRate;
  struct {
    enum { modeDisable, modeAbs } x, y, z, yaw;
  } mode;
} setpoint_t;

enum { COMMANDER_PRIORITY_HIGHLEVEL = 1, COMMANDER_PRIORITY_EXTRX = 3 };
void commanderSetSetpoint(setpoint_t *setpoint, int priority);
void commanderRelaxPriority(void);
enum trajectory_state { TRAJECTORY_STATE_IDLE, TRAJECTORY_STATE_FLYING, TRAJECTORY_STATE_LANDING };
enum trajectory_state crtpCommanderHighLevelGetPlannerState(void);
int crtpCommanderHighLevelGoTo(float x, float y, float z, float yaw_rad, float duration_s, bool relative);

typedef uint16_t logVarId_t;
logVarId_t logGetVarId(const char *group, const char *name);
bool logVarIdIsValid(logVarId_t id);
float logGetFloat(logVarId_t id);

typedef struct {
  const char *name;
  uint8_t *uint8;
  uint16_t *uint16;
  float *real;
} variable_t;
/* Each type names the member that takes its address, so a variable of another type does not compile. */
#define PARAM_UINT8 uint8
#define PARAM_FLOAT real
#define LOG_UINT8 uint8
#define LOG_UINT16 uint16
#define LOG_FLOAT real
#define PARAM_GROUP_START(group) const variable_t group##_parameters[] = {
#define LOG_GROUP_START(group) const variable_t group##_logs[] = {
#define PARAM_ADD(type, label, address) {.name = #label, .type = (address)},
#define LOG_ADD PARAM_ADD
#define PARAM_GROUP_STOP(group) {0}};
#define LOG_GROUP_STOP PARAM_GROUP_STOP
