/* The board's half of the protocol; hil/link/protocol.ts is the host's, and docs/boards.md describes both.
 *
 *   request: version u8 | kind u8   | sequence u16 | payload | CRC-32
 *   reply:   version u8 | status u8 | sequence u16 | payload | CRC-32
 *
 * Numbers are little-endian. This envelope is the same in every version. */
#pragma once
#include <stdint.h>

#define PROTOCOL_VERSION 1
#define MAX_PAYLOAD_BYTES 512
#define HEAD_BYTES 4
#define CRC_BYTES 4
#define MAX_FRAME_BYTES (HEAD_BYTES + MAX_PAYLOAD_BYTES + CRC_BYTES)

enum { REQUEST_HELLO, REQUEST_BEGIN, REQUEST_CHUNK, REQUEST_VERIFY, REQUEST_COMMIT, REQUEST_RUN };
enum { TARGET_ACTIVE, TARGET_STAGED };
enum { OPERATION_WRITE, OPERATION_CALL, OPERATION_READ, OPERATION_RESET };

typedef enum {
  STATUS_OK,
  STATUS_BAD_VERSION,
  STATUS_BAD_REQUEST,
  STATUS_NOT_GREETED,
  STATUS_NO_MODULE,
  STATUS_BAD_IMAGE,
  STATUS_STOPPED,
} Status;

/* Why a call was stopped. Causes 1 to 4 are the traps of hil/aot/prelude.h. */
enum { STOP_NONE = 0, STOP_HANG = 5, STOP_FAULT = 6 };

#define ENTRY_COUNT 10
#define MAX_ARGUMENTS 4

/* The first bytes of an uploaded image. */
typedef struct {
  uint8_t sha256[32]; /* Of the WebAssembly module. */
  uint32_t abi_version;
  uint32_t arithmetic;
  uint32_t io_offset; /* From the start of the slot's RAM. */
  uint32_t io_bytes;
  uint32_t instantiate;
  uint32_t entries[ENTRY_COUNT]; /* In the ABI's order. */
} ImageHeader;

/* The reply to REQUEST_HELLO. */
typedef struct {
  char board[16];
  /* Where the next image must be linked. */
  uint32_t code_address;
  uint32_t code_bytes;
  uint32_t ram_address;
  uint32_t ram_bytes;
  uint32_t stack_bytes;
  uint32_t stack_used_bytes; /* The most since the last upload. */
  uint32_t empty_call_ticks; /* For a function that only returns. */
  uint32_t has_module;
  /* Of the active module, if there is one. */
  uint32_t abi_version;
  uint32_t arithmetic;
  uint8_t sha256[32];
} Greeting;
