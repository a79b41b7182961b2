/* Feeds the runtime's portable parts seeded requests, sound and damaged, on a make-believe board, and checks
 * what must hold whatever arrives. Usage: fuzz-runtime SEED CASES. It prints how often each status came. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "runtime.h"

enum { CODE_BYTES = 256, RAM_BYTES = 600, END = 0xC0, ESCAPE = 0xDB };

static _Alignas(4) uint8_t code[2 * CODE_BYTES], ram[2 * RAM_BYTES];
const Board board = {"fuzz", code, CODE_BYTES, ram, RAM_BYTES};

static uint64_t state;
static uint8_t answer[2 * MAX_FRAME_BYTES + 2];
static uint32_t answer_bytes, answers, effects;

static uint32_t below(uint64_t limit) {
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (uint32_t)((state >> 32) % limit);
}

/* Mostly under `usual`; now and then anything, or close to wrapping. */
static uint32_t mostly_below(uint32_t usual) {
  return below(30) ? below(usual) : below(2) ? below(1ull << 32) : -4 * below(70);
}

static void expect_outside_active(const uint8_t *at, uint32_t count) {
  const Module *active = slots_module(TARGET_ACTIVE);
  ptrdiff_t slot = (at - code) / CODE_BYTES;
  assert(at >= code && slot < 2 && at + count <= code + (slot + 1) * CODE_BYTES);
  assert(!active || ((const uint8_t *)active->header - code) / CODE_BYTES != slot);
  effects++;
}

void board_erase(uint8_t *slot, uint32_t count) {
  expect_outside_active(slot, count);
  memset(slot, 0xFF, count);
}

/* Like flash, it only clears bits; like worn flash, it sometimes fails. */
void board_program(uint32_t *word, uint32_t value) {
  expect_outside_active((uint8_t *)word, 4);
  if (below((uint8_t *)word < code + 16 ? 20 : 500)) *word &= value; /* Most often in a seal. */
}

Outcome cpu_call(uint32_t entry, const uint32_t arguments[MAX_ARGUMENTS]) {
  effects++;
  return (Outcome){entry ^ arguments[MAX_ARGUMENTS - 1], below(1000), below(40) ? STOP_NONE : STOP_HANG};
}

void cpu_describe(Greeting *greeting) { greeting->stack_bytes = 1; }
void cpu_forget_stack_use(void) {}

void line_send(const uint8_t *bytes, uint32_t count) {
  memcpy(answer, bytes, answer_bytes = count);
  answers++;
}

typedef struct {
  uint8_t bytes[2 * MAX_FRAME_BYTES];
  uint32_t length;
} Message;

static void put(Message *message, uint32_t value, uint32_t count) {
  for (; count > 0; count--, value >>= 8) message->bytes[message->length++] = (uint8_t)value;
}

static void put_noise(Message *message, uint32_t count) {
  while (count-- > 0) put(message, below(4) ? below(256) : below(2) ? END : ESCAPE, 1);
}

static void put_batch(Message *message) {
  put(message, mostly_below(2), 1);
  for (uint32_t left = below(below(8) ? 6 : 80); left > 0 && message->length < MAX_FRAME_BYTES; left--) {
    uint32_t kind = mostly_below(4), count = mostly_below(kind == OPERATION_CALL ? 5 : 256) & 0xFF;
    put(message, kind, 1);
    if (kind == OPERATION_RESET) continue;
    if (kind == OPERATION_CALL) put(message, mostly_below(ENTRY_COUNT), 1);
    else put(message, mostly_below(RAM_BYTES / 2), 2);
    put(message, count, 1);
    if (kind != OPERATION_READ) put_noise(message, kind == OPERATION_CALL ? 4 * count & 0xFF : count);
  }
}

/* Uploads mostly go on in order, or hardly any would ever be committed. */
static void put_request(Message *message, uint16_t sequence) {
  static Message image;
  static uint32_t step;
  uint32_t kind = below(2) ? REQUEST_BEGIN + step++ % 4 : below(6) ? REQUEST_RUN : mostly_below(7);
  put(message, below(100) ? PROTOCOL_VERSION : below(256), 1);
  put(message, kind, 1);
  put(message, sequence, 2);
  if (kind == REQUEST_BEGIN) {
    image.length = 0;
    put_noise(&image, offsetof(ImageHeader, io_offset));
    put(&image, mostly_below(100), 4);
    put(&image, mostly_below(RAM_BYTES), 4);
    put_noise(&image, 4 * below(55));
    put(message, below(30) ? image.length : mostly_below(CODE_BYTES), 4);
    put(message, crc32(image.bytes, image.length), 4);
  } else if (kind == REQUEST_CHUNK) {
    put(message, below(8) ? 0 : mostly_below(CODE_BYTES), 4);
    for (uint32_t index = 0; index < image.length; index++) put(message, image.bytes[index], 1);
  } else if (kind == REQUEST_RUN) {
    put_batch(message);
  }
  if (!below(20)) message->length = below(message->length + 1);
  if (!below(20)) put_noise(message, below(9));
}

/* Gives how many answers came. */
static uint32_t deliver(const Message *message) {
  uint32_t before = answers;
  for (uint32_t index = 0; index < message->length; index++) {
    uint8_t byte = message->bytes[index];
    if (byte == END || byte == ESCAPE) serve_byte(ESCAPE);
    serve_byte(byte == END ? 0xDC : byte == ESCAPE ? 0xDD : byte);
  }
  serve_byte(END);
  return answers - before;
}

/* Gives the answer's status. */
static uint8_t check_answer(const Message *request) {
  const Frame *frame = NULL;
  for (uint32_t index = 0; index < answer_bytes; index++) frame = receive_byte(answer[index]);
  assert(frame && frame->bytes[0] == PROTOCOL_VERSION && frame->bytes[1] <= STATUS_STOPPED);
  assert(memcmp(frame->bytes + 2, request->bytes + 2, 2) == 0);
  return frame->bytes[1];
}

static void check_repeat(const Message *request) {
  uint8_t first[sizeof answer];
  uint32_t effects_before = effects;
  memcpy(first, answer, sizeof answer);
  assert(deliver(request) == 1 && effects == effects_before && memcmp(first, answer, sizeof answer) == 0);
}

static void run_case(uint16_t sequence, uint32_t tally[]) {
  const Module *active = slots_module(TARGET_ACTIVE);
  Message request = {.length = 0};
  put_request(&request, sequence);
  put(&request, crc32(request.bytes, request.length), CRC_BYTES);
  bool is_sound = request.length >= HEAD_BYTES + CRC_BYTES && request.length <= MAX_FRAME_BYTES;
  if (!below(10)) {
    request.bytes[below(request.length)] ^= (uint8_t)(1 + below(255));
    is_sound = false;
  }
  if (!below(10)) {
    for (uint32_t left = below(below(9) ? 20 : 1500); left > 0; left--) serve_byte((uint8_t)below(256));
    serve_byte(END);
  }

  assert(deliver(&request) == is_sound);
  if (!is_sound) return;
  uint8_t status = check_answer(&request);
  tally[status]++;
  if (!below(4)) check_repeat(&request);
  bool is_committed = request.bytes[1] == REQUEST_COMMIT && status == STATUS_OK;
  tally[STATUS_STOPPED + 1] += is_committed;
  assert((slots_module(TARGET_ACTIVE) != active) == is_committed);
  if (below(is_committed ? 3 : 100)) return;
  active = slots_module(TARGET_ACTIVE);
  slots_init(); /* As a reset does. */
  assert(slots_module(TARGET_ACTIVE) == active);
}

int main(int count, char **arguments) {
  assert(count == 3);
  state = strtoull(arguments[1], NULL, 10);
  uint32_t tally[STATUS_STOPPED + 2] = {0}; /* The last counts commits. */
  slots_init();
  for (long left = atol(arguments[2]); left > 0; left--) run_case((uint16_t)left, tally);
  for (size_t index = 0; index < sizeof tally / sizeof *tally; index++) printf("%u\n", tally[index]);
}
