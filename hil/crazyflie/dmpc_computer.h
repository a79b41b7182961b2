/* The flight module with its path: the calls of dmpc_abi.h, made safe against a trap.
 * Each function returns false if the module trapped or refused; only dmpc_computer_boot may follow that.
 * Call them all from one task. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "dmpc_mission.h"

/* How far a vehicle has come: all that it needs to go on after a restart. */
typedef struct {
  int64_t gamma_us;
  uint16_t mission_tag;
  uint8_t claim;
  uint8_t claim_seen;
} dmpc_progress_t;

/* Powers the module on in standby, with its setpoint at rest on the path. */
bool dmpc_computer_boot(const dmpc_vehicle_t *vehicle, const dmpc_progress_t *progress, uint32_t now_us);
bool dmpc_computer_start(const dmpc_vehicle_t *vehicle);
bool dmpc_computer_receive(const dmpc_vehicle_t *vehicle, const uint8_t *packet, uint8_t bytes,
                           uint32_t stamp_us);
/* position_m may be NULL. */
bool dmpc_computer_tick(const dmpc_vehicle_t *vehicle, uint32_t now_us, const float *position_m);
const dmpc_output_t *dmpc_computer_output(const dmpc_vehicle_t *vehicle);
