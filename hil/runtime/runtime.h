/* How the parts of the resident runtime call each other. All but cortex_m.c, main.c and the board's file are
 * portable C, which the tests also run on the host. */
#pragma once
#include <stdbool.h>
#include <stddef.h>

#include "protocol.h"

/* Bytes being read from the front. Reading past the end gives zeros and sets `overrun`. */
typedef struct {
  const uint8_t *next;
  uint32_t left;
  bool overrun;
} Reader;

typedef struct {
  uint8_t bytes[MAX_FRAME_BYTES];
  uint32_t length;
} Frame;

/* frames.c */
uint32_t crc32(const uint8_t *bytes, uint32_t count);
const uint8_t *take_bytes(Reader *reader, uint32_t count);
uint32_t take_number(Reader *reader, uint32_t count);
void append(Frame *frame, const void *bytes, uint32_t count);
/* Gives the frame that this byte completes, if its checksum holds. */
const Frame *receive_byte(uint8_t byte);
void send_frame(const Frame *frame);

/* slots.c */
typedef struct {
  const ImageHeader *header;
  uint8_t *io;
} Module;

void slots_init(void);
void slots_describe(Greeting *greeting);
Status slots_begin(uint32_t bytes, uint32_t crc);
Status slots_write(uint32_t offset, const uint8_t *bytes, uint32_t count);
Status slots_verify(void);
Status slots_commit(void);
/* NULL when that target holds nothing that may run. */
const Module *slots_module(uint32_t target);
void module_reset(const Module *module);

/* requests.c */
void serve_byte(uint8_t byte);

/* main.c */
void line_send(const uint8_t *bytes, uint32_t count);
__attribute__((noreturn)) void serve_for_ever(void);

/* cortex_m.c */
typedef struct {
  uint32_t result;
  uint32_t ticks;
  uint8_t stop;
} Outcome;

#define VECTOR_COUNT 64
typedef struct {
  void *stack;
  void (*reset)(void);
  void (*others[VECTOR_COUNT - 2])(void);
} Vectors;

extern const Vectors vectors;
extern uint8_t stack_top[];
void on_reset(void);
/* Calls a module's function on the module's own stack, and survives whatever it does. */
Outcome cpu_call(uint32_t entry, const uint32_t arguments[MAX_ARGUMENTS]);
void cpu_describe(Greeting *greeting);
void cpu_forget_stack_use(void);
void cpu_sleep_until(uint32_t irq);

/* The board's file. Each slot's code and RAM follow the one before. */
#define REGISTER(address) (*(volatile uint32_t *)(address))

typedef struct {
  char name[16];
  uint8_t *slot_code;
  uint32_t slot_code_bytes;
  uint8_t *slot_ram;
  uint32_t slot_ram_bytes;
} Board;

extern const Board board;
void board_init(void);
uint8_t board_receive(void);
void board_send(uint8_t byte);
/* Counts cycles; under the emulator, BOARD_TICKS_PER_INSTRUCTION for each instruction. */
uint32_t board_ticks(void);
/* Raises an interrupt once a call has run far longer than any tick may. */
void board_start_watchdog(void);
void board_stop_watchdog(void);
/* Leaves at least these bytes of a slot, from its start, reading 0xFF. */
void board_erase(uint8_t *slot, uint32_t count);
void board_program(uint32_t *word, uint32_t value);
