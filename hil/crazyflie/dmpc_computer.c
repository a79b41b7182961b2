#include "dmpc_computer.h"

#include <string.h>

/* The compiler's own setjmp needs no C library, and saves the floating-point registers. */
static void *trap_return[5];
#define TRAPPED() __builtin_setjmp(trap_return)

void dmpc_trap(int cause) {
  (void)cause;
  __builtin_longjmp(trap_return, 1);
}

static dmpc_io_t *io_of(const dmpc_vehicle_t *vehicle) {
  return (dmpc_io_t *)(vehicle->module->memory + vehicle->module->io());
}

static const dmpc_piece_t *piece_at(const dmpc_vehicle_t *vehicle, int64_t gamma_us) {
  uint32_t low = 0;
  uint32_t high = vehicle->piece_count - 1;
  while (low < high) {
    const uint32_t middle = (low + high + 1) / 2;
    if (vehicle->pieces[middle].start_us <= gamma_us) low = middle;
    else high = middle - 1;
  }
  return &vehicle->pieces[low];
}

bool dmpc_computer_boot(const dmpc_vehicle_t *vehicle, const dmpc_progress_t *progress, uint32_t now_us) {
  if (TRAPPED()) return false;
  vehicle->module->instantiate();
  dmpc_config_t *config = &io_of(vehicle)->config;
  *config = *vehicle->config;
  config->start_us = progress->gamma_us;
  config->mission_tag = progress->mission_tag;
  config->claim = progress->claim;
  config->claim_seen = progress->claim_seen;
  return vehicle->module->configure() == DMPC_STATUS_OK && dmpc_computer_tick(vehicle, now_us, NULL);
}

bool dmpc_computer_start(const dmpc_vehicle_t *vehicle) {
  if (TRAPPED()) return false;
  return vehicle->module->start() == DMPC_STATUS_OK;
}

bool dmpc_computer_receive(const dmpc_vehicle_t *vehicle, const uint8_t *packet, uint8_t bytes,
                           uint32_t stamp_us) {
  if (TRAPPED()) return false;
  if (bytes > DMPC_MAX_PACKET_BYTES) return true;
  memcpy(io_of(vehicle)->inbox, packet, bytes);
  /* A packet that it turns down is the sender's fault; the module counts those. */
  vehicle->module->receive(bytes, (int32_t)stamp_us);
  return true;
}

bool dmpc_computer_tick(const dmpc_vehicle_t *vehicle, uint32_t now_us, const float *position_m) {
  if (TRAPPED()) return false;
  int32_t position_um[3] = {DMPC_NO_POSITION, 0, 0};
  for (int axis = 0; position_m && axis < 3; axis++) position_um[axis] = (int32_t)(position_m[axis] * 1e6f);

  const int32_t status =
      vehicle->module->tick((int32_t)now_us, position_um[0], position_um[1], position_um[2]);
  if (status != DMPC_STATUS_NEED_PIECE) return status == DMPC_STATUS_OK;
  dmpc_io_t *io = io_of(vehicle);
  io->piece = *piece_at(vehicle, io->output.gamma_us);
  return vehicle->module->load_piece() == DMPC_STATUS_OK;
}

const dmpc_output_t *dmpc_computer_output(const dmpc_vehicle_t *vehicle) {
  return &io_of(vehicle)->output;
}
