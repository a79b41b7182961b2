/* The nRF51822 with 16 KB of RAM and a 16 MHz crystal, wired as on a micro:bit v1, whose USB port leads to
 * P0.24 (TX) and P0.25 (RX). Its slots are in flash. */
#include "runtime.h"

#define BOARD_CPU "-mcpu=cortex-m0 -mthumb -mfloat-abi=soft"
#define BOARD_QEMU "-M microbit -icount shift=7"
#define BOARD_TICKS_PER_INSTRUCTION 2.048
#define BOARD_BAUD 115200
#define BOARD_BOOT_VECTORS 0x0
#define BOARD_RUNTIME_CODE 0x0
#define BOARD_RUNTIME_CODE_BYTES 0x4000
#define BOARD_RUNTIME_RAM 0x20000000
#define BOARD_RUNTIME_RAM_BYTES 0x1800
#define BOARD_MODULE_STACK_BYTES 0x800

const Board board = {
    .name = "nrf51",
    .slot_code = (uint8_t *)0x4000,
    .slot_code_bytes = 56 * 1024,
    .slot_ram = (uint8_t *)0x20001800,
    .slot_ram_bytes = 5 * 1024,
};

#define TX_PIN 24
#define RX_PIN 25
#define PAGE_BYTES 1024
#define UART_IRQ 2
#define TIMER1_IRQ 9

#define CLOCK_HFCLKSTART REGISTER(0x40000000)
#define CLOCK_HFCLKSTARTED REGISTER(0x40000100)
#define UART_STARTRX REGISTER(0x40002000)
#define UART_STARTTX REGISTER(0x40002008)
#define UART_RXDRDY REGISTER(0x40002108)
#define UART_TXDRDY REGISTER(0x4000211C)
#define UART_INTENSET REGISTER(0x40002304)
#define UART_ENABLE REGISTER(0x40002500)
#define UART_PSELTXD REGISTER(0x4000250C)
#define UART_PSELRXD REGISTER(0x40002514)
#define UART_RXD REGISTER(0x40002518)
#define UART_TXD REGISTER(0x4000251C)
#define UART_BAUDRATE REGISTER(0x40002524)
#define TIMER_START(timer) REGISTER(0x40008000 + 0x1000 * (timer))
#define TIMER_STOP(timer) REGISTER(0x40008004 + 0x1000 * (timer))
#define TIMER_CLEAR(timer) REGISTER(0x4000800C + 0x1000 * (timer))
#define TIMER_CAPTURE(timer) REGISTER(0x40008040 + 0x1000 * (timer))
#define TIMER_COMPARED(timer) REGISTER(0x40008140 + 0x1000 * (timer))
#define TIMER_INTENSET(timer) REGISTER(0x40008304 + 0x1000 * (timer))
#define TIMER_BITMODE(timer) REGISTER(0x40008508 + 0x1000 * (timer))
#define TIMER_PRESCALER(timer) REGISTER(0x40008510 + 0x1000 * (timer))
#define TIMER_CC(timer) REGISTER(0x40008540 + 0x1000 * (timer))
#define NVMC_READY REGISTER(0x4001E400)
#define NVMC_CONFIG REGISTER(0x4001E504)
#define NVMC_ERASEPAGE REGISTER(0x4001E508)
#define GPIO_OUTSET REGISTER(0x50000508)
#define GPIO_PIN_CNF(pin) REGISTER(0x50000700 + 4 * (pin))
#define NVIC_ENABLE REGISTER(0xE000E100)

enum { COUNTER = 0, WATCHDOG = 1 }; /* The chip has no SysTick. */
enum { BITS_32 = 3, COMPARE_INTERRUPT = 1 << 16 };
enum { UART_ON = 4, BAUD_115200 = 0x01D7E000, RXDRDY_INTERRUPT = 1 << 2 };
enum { PIN_OUTPUT = 3, PIN_INPUT_PULLED_UP = 3 << 2 };
enum { FLASH_READ, FLASH_WRITE, FLASH_ERASE };

static void start_uart(void) {
  GPIO_OUTSET = 1u << TX_PIN;
  GPIO_PIN_CNF(TX_PIN) = PIN_OUTPUT;
  GPIO_PIN_CNF(RX_PIN) = PIN_INPUT_PULLED_UP;
  UART_PSELTXD = TX_PIN;
  UART_PSELRXD = RX_PIN;
  UART_BAUDRATE = BAUD_115200;
  UART_ENABLE = UART_ON;
  UART_INTENSET = RXDRDY_INTERRUPT;
  UART_STARTTX = 1;
  UART_STARTRX = 1;
}

static void start_timers(void) {
  TIMER_BITMODE(COUNTER) = BITS_32;
  TIMER_PRESCALER(COUNTER) = 0;
  TIMER_START(COUNTER) = 1;
  TIMER_PRESCALER(WATCHDOG) = 9; /* 31,250 Hz, */
  TIMER_CC(WATCHDOG) = 7812;     /* so a quarter of a second. */
  TIMER_INTENSET(WATCHDOG) = COMPARE_INTERRUPT;
  NVIC_ENABLE = 1u << TIMER1_IRQ;
}

void board_init(void) {
  CLOCK_HFCLKSTART = 1; /* The internal oscillator is too loose for a UART. */
  for (int tries = 0; tries < 50000 && !CLOCK_HFCLKSTARTED; tries++) {}
  start_uart();
  start_timers();
}

uint8_t board_receive(void) {
  while (!UART_RXDRDY) cpu_sleep_until(UART_IRQ);
  UART_RXDRDY = 0; /* First, because the read raises it again when another byte is waiting. */
  return (uint8_t)UART_RXD;
}

void board_send(uint8_t byte) {
  UART_TXDRDY = 0;
  UART_TXD = byte;
  while (!UART_TXDRDY) {}
}

uint32_t board_ticks(void) {
  TIMER_CAPTURE(COUNTER) = 1;
  return TIMER_CC(COUNTER);
}

void board_start_watchdog(void) {
  TIMER_CLEAR(WATCHDOG) = 1;
  TIMER_START(WATCHDOG) = 1;
}

void board_stop_watchdog(void) {
  TIMER_STOP(WATCHDOG) = 1;
  TIMER_COMPARED(WATCHDOG) = 0;
  (void)TIMER_COMPARED(WATCHDOG); /* Waits for the write, so that the interrupt does not come again. */
}

static void set_flash_mode(uint32_t mode) {
  while (!NVMC_READY) {}
  NVMC_CONFIG = mode;
  while (!NVMC_READY) {}
}

void board_erase(uint8_t *slot, uint32_t count) {
  for (uint32_t offset = 0; offset < count; offset += PAGE_BYTES) {
    set_flash_mode(FLASH_ERASE);
    NVMC_ERASEPAGE = (uint32_t)slot + offset;
  }
  set_flash_mode(FLASH_READ);
}

void board_program(uint32_t *word, uint32_t value) {
  set_flash_mode(FLASH_WRITE);
  *(volatile uint32_t *)word = value;
  set_flash_mode(FLASH_READ);
}
