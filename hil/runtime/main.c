/* The line to the host: the board's UART, or with EMULATED the emulator's standard input and output, which
 * semihosting reaches far faster than an emulated UART does. */
#include "runtime.h"

#ifdef EMULATED

enum { SYS_OPEN = 0x01, SYS_WRITE = 0x05, SYS_READ = 0x06, SYS_EXIT = 0x18 };
enum { MODE_READ = 0, MODE_WRITE = 4, APPLICATION_EXIT = 0x20026 };

static uint32_t output;

static uint32_t semihost(uint32_t service, const void *parameters) {
  register uint32_t r0 __asm__("r0") = service;
  register const void *r1 __asm__("r1") = parameters;
  __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
  return r0;
}

static uint32_t open_console(uint32_t mode) {
  return semihost(SYS_OPEN, (uint32_t[]){(uint32_t)":tt", mode, 3});
}

void line_send(const uint8_t *bytes, uint32_t count) {
  semihost(SYS_WRITE, (uint32_t[]){output, (uint32_t)bytes, count});
}

void serve_for_ever(void) {
  static uint8_t bytes[256];
  uint32_t input = open_console(MODE_READ);
  output = open_console(MODE_WRITE);
  for (;;) {
    uint32_t unfilled = semihost(SYS_READ, (uint32_t[]){input, (uint32_t)bytes, sizeof bytes});
    /* The input ends when the host does, however it was killed; the emulator then ends too. */
    if (unfilled >= sizeof bytes) semihost(SYS_EXIT, (const void *)APPLICATION_EXIT);
    for (uint32_t index = 0; index + unfilled < sizeof bytes; index++) serve_byte(bytes[index]);
  }
}

#else

void line_send(const uint8_t *bytes, uint32_t count) {
  for (uint32_t index = 0; index < count; index++) board_send(bytes[index]);
}

void serve_for_ever(void) {
  for (;;) serve_byte(board_receive());
}

#endif
