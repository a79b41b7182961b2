/* When a vehicle flies its mission, holds still or hands over. It makes no call to the firmware. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "dmpc_computer.h"

/* The numbers are logged, and scripts rely on them. */
typedef enum {
  DMPC_PILOT_DISARMED = 0,
  DMPC_PILOT_UNKNOWN_ID = 1,
  DMPC_PILOT_GROUNDED = 2,
  DMPC_PILOT_BAD_ESTIMATE = 3,
  DMPC_PILOT_OFF_START = 4,
  DMPC_PILOT_READY = 5,
  DMPC_PILOT_FLYING = 6,
  DMPC_PILOT_HOLDING = 7,
  DMPC_PILOT_ARRIVED = 8,
  DMPC_PILOT_ABORTED = 9,
  DMPC_PILOT_FAULT = 10,
} dmpc_pilot_status_t;

typedef struct {
  uint8_t flight; /* 0 disarms. A new number flies from the start; the last one goes on where it stopped. */
  bool start;
  bool abort;
  float start_radius_m; /* How near its setpoint it must hover to start, or to go on after a hold. */
  float max_error_m;    /* Further than this from its setpoint, it holds. */
  float max_variance_m2;
} dmpc_orders_t;

typedef struct {
  uint32_t now_us; /* Wraps. */
  float position_m[3];
  float variance_m2[3];
  bool airborne;
  bool other_plan; /* Something else, such as a land command, has a plan for the vehicle. */
} dmpc_senses_t;

typedef struct {
  float position_m[3];
  float velocity_mps[3];
  float acceleration_mps2[3];
  float yaw_rad;
  float yaw_rate_rad_per_s;
} dmpc_setpoint_t;

typedef enum {
  DMPC_ACTION_NONE,
  DMPC_ACTION_STEER,     /* Fly to the pilot's setpoint. */
  DMPC_ACTION_HAND_OVER, /* Have something else hover at that setpoint, then let go. */
  DMPC_ACTION_LET_GO,    /* Let go at once: the vehicle is down, or has other orders. */
} dmpc_action_t;

/* Lives in memory that a reset leaves alone. The seal tells it from what is there at power-on. */
typedef struct {
  dmpc_progress_t progress;
  uint32_t seal;
} dmpc_kept_t;

typedef struct {
  const dmpc_vehicle_t *vehicle;
  dmpc_kept_t *kept;
  dmpc_progress_t progress;
  dmpc_pilot_status_t status;
  uint8_t flight;
  bool steering;
  uint32_t unsettled_at_us; /* When it was last seen moving or out of place. */
  dmpc_setpoint_t setpoint;
  float error_m; /* From the estimate to the setpoint. */
  uint32_t send_at_us;
  uint8_t packet_bytes;
  uint8_t packet[DMPC_MAX_PACKET_BYTES];
} dmpc_pilot_t;

void dmpc_pilot_init(dmpc_pilot_t *pilot, const dmpc_mission_t *mission, uint8_t id, dmpc_kept_t *kept);
/* Call at 100 Hz. */
dmpc_action_t dmpc_pilot_tick(dmpc_pilot_t *pilot, const dmpc_orders_t *orders, const dmpc_senses_t *senses);
void dmpc_pilot_receive(dmpc_pilot_t *pilot, const uint8_t *packet, uint8_t bytes, uint32_t stamp_us);
/* Call every millisecond. Copies out the packet that is due, and returns its length, or 0. */
uint8_t dmpc_pilot_take_packet(dmpc_pilot_t *pilot, uint32_t now_us, uint8_t into[DMPC_MAX_PACKET_BYTES]);
