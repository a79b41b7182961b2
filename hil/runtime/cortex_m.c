/* What every Cortex-M shares: start-up, and calling a module so that a trap or a hang comes back. */
#include <setjmp.h>
#include <string.h>

#include "runtime.h"

#define NVIC_ENABLE(irq) REGISTER(0xE000E100 + (irq) / 32 * 4)
#define NVIC_DISABLE(irq) REGISTER(0xE000E180 + (irq) / 32 * 4)
#define NVIC_UNPEND(irq) REGISTER(0xE000E280 + (irq) / 32 * 4)
#define SCB_AIRCR REGISTER(0xE000ED0C)
#define SYSTEM_RESET 0x05FA0004u

#define SYSTICK_EXCEPTION 15 /* Those below it are faults. */
#define PSR_THUMB (1u << 24)
#define PSR_STACK_PADDED (1u << 9)
#define UDF_OPCODE 0xDE
#define UNUSED_STACK 0xA5
/* An exception's frame with the FPU's registers, and its handler, land on the module's stack. */
#define EXCEPTION_ROOM_BYTES 256

typedef struct {
  uint32_t r0, r1, r2, r3, r12, lr, pc, psr;
} ExceptionFrame;

/* From runtime.ld. */
extern uint8_t module_stack[], module_stack_top[];
extern uint8_t data_image[], data_start[], data_end[], bss_end[];

static jmp_buf before_call;
static volatile bool calling;

void on_reset(void) {
  memcpy(data_start, data_image, (size_t)(data_end - data_start));
  memset(data_end, 0, (size_t)(bss_end - data_end));
  board_init();
  __asm__ volatile("dsb; isb; cpsie i" ::: "memory");
  cpu_forget_stack_use();
  slots_init();
  serve_for_ever();
}

static void abandon_call(int stop) { longjmp(before_call, stop); }

/* A module traps with `udf #cause`. */
static uint32_t fault_cause(uint32_t pc) {
  bool in_slots = pc - (uint32_t)board.slot_code < 2 * board.slot_code_bytes;
  const uint8_t *instruction = (const uint8_t *)pc;
  bool is_trap = in_slots && instruction[1] == UDF_OPCODE && instruction[0] - 1u < STOP_HANG - 1u;
  return is_trap ? instruction[0] : STOP_FAULT;
}

/* Makes the exception return into `abandon_call` and not into the module. */
__attribute__((used)) static void handle_exception(ExceptionFrame *frame, uint32_t exception) {
  bool is_fault = exception < SYSTICK_EXCEPTION;
  board_stop_watchdog();
  if (calling) {
    frame->r0 = is_fault ? fault_cause(frame->pc) : STOP_HANG;
    frame->pc = (uint32_t)abandon_call & ~1u;
    frame->psr = (frame->psr & PSR_STACK_PADDED) | PSR_THUMB;
  } else if (is_fault) {
    SCB_AIRCR = SYSTEM_RESET;
  }
}

__attribute__((naked)) static void on_exception(void) {
  __asm__("mov r0, sp; mrs r1, ipsr; ldr r2, =handle_exception; bx r2; .ltorg");
}

__attribute__((section(".vectors"), used)) const Vectors vectors = {
    .stack = stack_top, .reset = on_reset, .others = {[0 ... VECTOR_COUNT - 3] = on_exception}};

#define UNUSED __attribute__((unused))
__attribute__((naked, noipa)) static uint32_t call_on_module_stack(UNUSED const uint32_t *arguments,
                                                                   UNUSED uint32_t entry) {
  __asm__("push {r4, r5, r6, lr}\n"
          "mov r4, sp\n"
          "mov r5, r1\n"
          "ldr r6, =module_stack_top\n"
          "mov sp, r6\n"
          "ldm r0, {r0-r3}\n"
          "blx r5\n"
          "mov sp, r4\n"
          "pop {r4, r5, r6, pc}\n"
          ".ltorg");
}

/* One copy of this serves every call, so that what it adds to the count is always the same. */
__attribute__((noipa)) Outcome cpu_call(uint32_t entry, const uint32_t arguments[MAX_ARGUMENTS]) {
  int stop = setjmp(before_call);
  if (stop != STOP_NONE) {
    calling = false;
    return (Outcome){.stop = (uint8_t)stop};
  }
  calling = true;
  board_start_watchdog();
  uint32_t started = board_ticks();
  uint32_t result = call_on_module_stack(arguments, entry);
  uint32_t ticks = board_ticks() - started;
  board_stop_watchdog();
  calling = false;
  return (Outcome){.result = result, .ticks = ticks};
}

__attribute__((naked)) static void only_return(void) { __asm__("bx lr"); }

void cpu_describe(Greeting *greeting) {
  const uint8_t *deepest = module_stack;
  while (deepest != module_stack_top && *deepest == UNUSED_STACK) deepest++;
  greeting->stack_bytes = (uint32_t)(module_stack_top - module_stack) - EXCEPTION_ROOM_BYTES;
  greeting->stack_used_bytes = (uint32_t)(module_stack_top - deepest + 3) & ~3u;
  greeting->empty_call_ticks = cpu_call((uint32_t)only_return, (const uint32_t[MAX_ARGUMENTS]){0}).ticks;
}

void cpu_forget_stack_use(void) {
  memset(module_stack, UNUSED_STACK, (size_t)(module_stack_top - module_stack));
}

/* With interrupts masked, the request wakes the core without being taken. */
void cpu_sleep_until(uint32_t irq) {
  uint32_t bit = 1u << irq % 32;
  __asm__ volatile("cpsid i" ::: "memory");
  NVIC_UNPEND(irq) = bit;
  NVIC_ENABLE(irq) = bit;
  __asm__ volatile("dsb; wfi" ::: "memory");
  NVIC_DISABLE(irq) = bit;
  __asm__ volatile("dsb; isb; cpsie i" ::: "memory");
}
