/*   DISARMED --arm--> GROUNDED, BAD_ESTIMATE, OFF_START <--> READY --start, or a peer's packet--> FLYING
 *   FLYING <--> HOLDING      FLYING --> ARRIVED      any --> ABORTED, FAULT      any --disarm--> DISARMED
 *
 * Peers take the last gamma that they heard as the least that this vehicle has reached. So gamma advances
 * only while the vehicle follows its setpoint, and within one flight it never goes back. */
#include "dmpc_pilot.h"

#include <math.h>
#include <string.h>

/* How long a vehicle stays in place before it moves off, or is handed over. */
#define SETTLE_US 500000u
/* The module takes micrometres in 32 bits. */
#define MAX_COORDINATE_M 1000.0f

/* What survives a reset */

static uint32_t seal_of(const dmpc_progress_t *progress) {
  const uint32_t words[] = {(uint32_t)progress->gamma_us, (uint32_t)(progress->gamma_us >> 32),
                            progress->mission_tag, progress->claim, progress->claim_seen};
  uint32_t seal = 2166136261u; /* FNV-1a, a word at a time. */
  for (unsigned i = 0; i < sizeof words / sizeof words[0]; i++) seal = (seal ^ words[i]) * 16777619u;
  return seal;
}

static void keep_progress(dmpc_pilot_t *pilot, const dmpc_output_t *output) {
  pilot->progress.gamma_us = output->gamma_us;
  pilot->progress.claim = output->claim;
  pilot->progress.claim_seen = output->claim_seen;
  *pilot->kept = (dmpc_kept_t){pilot->progress, seal_of(&pilot->progress)};
}

static dmpc_progress_t progress_of(const dmpc_pilot_t *pilot, uint8_t flight) {
  const dmpc_config_t *config = pilot->vehicle->config;
  /* Each flight has a tag of its own, or a peer that still reports the end of the last would be believed. */
  const uint16_t tag = (uint16_t)(config->mission_tag + flight);
  const dmpc_kept_t *kept = pilot->kept;
  if (kept->seal == seal_of(&kept->progress) && kept->progress.mission_tag == tag) return kept->progress;
  return (dmpc_progress_t){config->start_us, tag, (uint8_t)config->claim, (uint8_t)config->claim_seen};
}

/* What the vehicle senses */

static bool is_estimate_good(const dmpc_orders_t *orders, const dmpc_senses_t *senses) {
  for (int axis = 0; axis < 3; axis++) {
    /* NaN fails every comparison, and a filter that never ran has no variance. */
    const float variance_m2 = senses->variance_m2[axis];
    if (!(variance_m2 > 0 && variance_m2 <= orders->max_variance_m2)) return false;
    if (!(fabsf(senses->position_m[axis]) <= MAX_COORDINATE_M)) return false;
  }
  return true;
}

static float distance_m(const float a[3], const float b[3]) {
  const float x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
  return sqrtf(x * x + y * y + z * z);
}

static bool has_settled(const dmpc_pilot_t *pilot, uint32_t now_us) {
  return now_us - pilot->unsettled_at_us >= SETTLE_US;
}

/* READY, or the reason why the vehicle cannot move off from its setpoint. */
static dmpc_pilot_status_t readiness(dmpc_pilot_t *pilot, const dmpc_orders_t *orders,
                                     const dmpc_senses_t *senses) {
  dmpc_pilot_status_t status = DMPC_PILOT_OFF_START;
  if (!senses->airborne) status = DMPC_PILOT_GROUNDED;
  else if (!is_estimate_good(orders, senses)) status = DMPC_PILOT_BAD_ESTIMATE;
  else if (pilot->error_m <= orders->start_radius_m) {
    const bool is_ready = pilot->status == DMPC_PILOT_READY || has_settled(pilot, senses->now_us);
    return is_ready ? DMPC_PILOT_READY : DMPC_PILOT_OFF_START;
  }
  pilot->unsettled_at_us = senses->now_us;
  return status;
}

/* Changes of status */

static bool is_on_mission(const dmpc_pilot_t *pilot) {
  return pilot->status == DMPC_PILOT_FLYING || pilot->status == DMPC_PILOT_HOLDING;
}

/* Brings the setpoint to rest where it is. */
static void halt(dmpc_pilot_t *pilot, dmpc_pilot_status_t status, uint32_t now_us) {
  dmpc_setpoint_t *setpoint = &pilot->setpoint;
  memset(setpoint->velocity_mps, 0, sizeof setpoint->velocity_mps);
  memset(setpoint->acceleration_mps2, 0, sizeof setpoint->acceleration_mps2);
  setpoint->yaw_rate_rad_per_s = 0;
  pilot->status = status;
  pilot->unsettled_at_us = now_us;
}

static void adopt_setpoint(dmpc_pilot_t *pilot, const dmpc_output_t *output) {
  dmpc_setpoint_t *setpoint = &pilot->setpoint;
  for (int axis = 0; axis < 3; axis++) {
    setpoint->position_m[axis] = (float)output->position_um[axis] * 1e-6f;
    setpoint->velocity_mps[axis] = (float)output->velocity_um_per_s[axis] * 1e-6f;
    setpoint->acceleration_mps2[axis] = (float)output->acceleration_um_per_s2[axis] * 1e-6f;
  }
  setpoint->yaw_rad = (float)output->yaw_urad * 1e-6f;
  setpoint->yaw_rate_rad_per_s = (float)output->yaw_rate_urad_per_s * 1e-6f;
}

/* Puts the module in standby at the vehicle's progress. */
static void stand_by(dmpc_pilot_t *pilot, dmpc_pilot_status_t status, uint32_t now_us) {
  const bool booted = dmpc_computer_boot(pilot->vehicle, &pilot->progress, now_us);
  if (booted) adopt_setpoint(pilot, dmpc_computer_output(pilot->vehicle));
  halt(pilot, booted ? status : DMPC_PILOT_FAULT, now_us);
}

static void follow_arming(dmpc_pilot_t *pilot, uint8_t flight, uint32_t now_us) {
  if (flight == pilot->flight) return;
  if (is_on_mission(pilot)) halt(pilot, DMPC_PILOT_ABORTED, now_us);
  /* The setpoint must not jump to the next start while the vehicle follows it. */
  if (pilot->steering) return;
  pilot->flight = flight;
  pilot->packet_bytes = 0;
  pilot->status = DMPC_PILOT_DISARMED;
  if (flight == 0) return;
  pilot->progress = progress_of(pilot, flight);
  stand_by(pilot, DMPC_PILOT_GROUNDED, now_us);
}

/* Ticks the module, and acts on what it gives unless it is still in standby. */
static void advance(dmpc_pilot_t *pilot, bool start, uint32_t now_us, const float *position_m) {
  const dmpc_vehicle_t *vehicle = pilot->vehicle;
  if ((start && !dmpc_computer_start(vehicle)) || !dmpc_computer_tick(vehicle, now_us, position_m)) {
    halt(pilot, DMPC_PILOT_FAULT, now_us);
    return;
  }
  const dmpc_output_t *output = dmpc_computer_output(vehicle);
  if (output->state == DMPC_FLIGHT_STATE_STANDBY) return;
  keep_progress(pilot, output);
  if (output->packet_bytes > 0) {
    memcpy(pilot->packet, output->packet, sizeof pilot->packet);
    pilot->packet_bytes = output->packet_bytes;
    pilot->send_at_us = (uint32_t)output->send_at_us;
  }
  if (pilot->status == DMPC_PILOT_ARRIVED) return;
  adopt_setpoint(pilot, output);
  pilot->status = DMPC_PILOT_FLYING;
  if (output->state == DMPC_FLIGHT_STATE_ARRIVED) halt(pilot, DMPC_PILOT_ARRIVED, now_us);
  pilot->steering = true;
}

static void await_start(dmpc_pilot_t *pilot, const dmpc_orders_t *orders, const dmpc_senses_t *senses) {
  const dmpc_pilot_status_t status = readiness(pilot, orders, senses);
  if (pilot->status == DMPC_PILOT_READY && status != DMPC_PILOT_READY) {
    /* A packet may have started the module since the last tick. */
    stand_by(pilot, status, senses->now_us);
    return;
  }
  pilot->status = status;
  if (status == DMPC_PILOT_READY) advance(pilot, orders->start, senses->now_us, senses->position_m);
}

static void fly(dmpc_pilot_t *pilot, const dmpc_orders_t *orders, const dmpc_senses_t *senses) {
  if (is_estimate_good(orders, senses) && pilot->error_m <= orders->max_error_m) {
    advance(pilot, false, senses->now_us, senses->position_m);
  } else {
    /* The module stops with the vehicle, so that it moves off again from rest. */
    stand_by(pilot, DMPC_PILOT_HOLDING, senses->now_us);
  }
}

static void hold(dmpc_pilot_t *pilot, const dmpc_orders_t *orders, const dmpc_senses_t *senses) {
  if (readiness(pilot, orders, senses) == DMPC_PILOT_READY)
    advance(pilot, true, senses->now_us, senses->position_m);
}

static void run_status(dmpc_pilot_t *pilot, const dmpc_orders_t *orders, const dmpc_senses_t *senses) {
  switch (pilot->status) {
  case DMPC_PILOT_GROUNDED:
  case DMPC_PILOT_BAD_ESTIMATE:
  case DMPC_PILOT_OFF_START:
  case DMPC_PILOT_READY: await_start(pilot, orders, senses); break;
  case DMPC_PILOT_FLYING: fly(pilot, orders, senses); break;
  case DMPC_PILOT_HOLDING: hold(pilot, orders, senses); break;
  /* Peers that it holds back wait to hear of its arrival, so it goes on saying so, even on the ground. */
  case DMPC_PILOT_ARRIVED: advance(pilot, false, senses->now_us, NULL); break;
  case DMPC_PILOT_DISARMED:
  case DMPC_PILOT_UNKNOWN_ID:
  case DMPC_PILOT_ABORTED:
  case DMPC_PILOT_FAULT: break;
  }
}

/* The interface */

void dmpc_pilot_init(dmpc_pilot_t *pilot, const dmpc_mission_t *mission, uint8_t id, dmpc_kept_t *kept) {
  memset(pilot, 0, sizeof *pilot);
  pilot->kept = kept;
  for (uint32_t i = 0; i < mission->vehicle_count; i++) {
    if (mission->vehicles[i].config->id == id) pilot->vehicle = &mission->vehicles[i];
  }
  pilot->status = pilot->vehicle ? DMPC_PILOT_DISARMED : DMPC_PILOT_UNKNOWN_ID;
}

dmpc_action_t dmpc_pilot_tick(dmpc_pilot_t *pilot, const dmpc_orders_t *orders, const dmpc_senses_t *senses) {
  if (!pilot->vehicle) return DMPC_ACTION_NONE;
  if (pilot->steering && (senses->other_plan || !senses->airborne)) {
    if (is_on_mission(pilot)) halt(pilot, DMPC_PILOT_ABORTED, senses->now_us);
    pilot->steering = false;
    return DMPC_ACTION_LET_GO;
  }

  follow_arming(pilot, orders->flight, senses->now_us);
  /* Repeating an abort must not put off the hand-over. */
  const bool is_over = pilot->status == DMPC_PILOT_ABORTED || pilot->status == DMPC_PILOT_FAULT;
  if (orders->abort && pilot->flight != 0 && !is_over) halt(pilot, DMPC_PILOT_ABORTED, senses->now_us);
  pilot->error_m = distance_m(senses->position_m, pilot->setpoint.position_m);
  run_status(pilot, orders, senses);

  if (!pilot->steering) return DMPC_ACTION_NONE;
  if (is_on_mission(pilot) || !has_settled(pilot, senses->now_us)) return DMPC_ACTION_STEER;
  pilot->steering = false;
  return DMPC_ACTION_HAND_OVER;
}

void dmpc_pilot_receive(dmpc_pilot_t *pilot, const uint8_t *packet, uint8_t bytes, uint32_t stamp_us) {
  /* A packet starts a module that is in standby, so a vehicle that must not move hears nothing. */
  const dmpc_pilot_status_t status = pilot->status;
  if (status != DMPC_PILOT_READY && status != DMPC_PILOT_FLYING && status != DMPC_PILOT_ARRIVED) return;
  if (!dmpc_computer_receive(pilot->vehicle, packet, bytes, stamp_us))
    halt(pilot, DMPC_PILOT_FAULT, stamp_us);
}

uint8_t dmpc_pilot_take_packet(dmpc_pilot_t *pilot, uint32_t now_us, uint8_t into[DMPC_MAX_PACKET_BYTES]) {
  const uint8_t bytes = pilot->packet_bytes;
  if (bytes == 0 || (int32_t)(now_us - pilot->send_at_us) < 0) return 0;
  memcpy(into, pilot->packet, bytes);
  pilot->packet_bytes = 0;
  return bytes;
}
