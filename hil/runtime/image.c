/* A module as it is uploaded: its translation, behind the header by which the runtime finds its parts.
 * module.c and the MODULE_ macros come from hil/images.ts. */
#include "protocol.h"

/* Two bytes and no call, so that a function with a bounds check can still be a leaf. */
#define DMPC_TRAP(cause)                     \
  do {                                       \
    __asm__ volatile("udf %0" ::"i"(cause)); \
    __builtin_unreachable();                 \
  } while (0)

#include "module.c"

#define ADDRESS(symbol) (uint32_t)symbol

__attribute__((section(".header"), used)) static const ImageHeader header = {
    .sha256 = {MODULE_SHA256},
    .abi_version = MODULE_ABI_VERSION,
    .arithmetic = MODULE_ARITHMETIC,
    .io_offset = ADDRESS(dmpc_memory) + (MODULE_IO_ADDRESS - MODULE_RAM),
    .io_bytes = MODULE_IO_BYTES,
    .instantiate = ADDRESS(dmpc_instantiate),
    .entries = {MODULE_ENTRIES},
};
