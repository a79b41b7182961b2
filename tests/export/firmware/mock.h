/* How the two halves of the mock firmware call each other. */
#pragma once

#include "firmware.h"

typedef struct {
  enum { NO_COMMAND, TAKE_OFF, GO_TO, LAND } kind;
  float x, y, z, duration_s;
} command_t;

/* mock.c */
extern TickType_t ticks;
extern state_t state;
/* Every function of the firmware begins with this: other tasks may run here. */
void may_switch(void);

/* flight.c */
extern setpoint_t commanded;
extern int active_priority, setpoint_count, plan_count;
extern bool can_fly, is_flying, is_crashed, is_streaming, is_supervised;
extern float integrals_m_s[2];
bool motors_run(void);
enum trajectory_state planner_state(void);
void begin_in_hover(void);
/* The high-level commander's task has taken the planner's lock, and has not yet changed its state. */
void begin_command(command_t command);
void finish_command(void);
void run_other_tasks_for_a_millisecond(void);
