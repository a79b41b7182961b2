/**
 * DAQP's instructions for one solve on the emulated STM32F405, by horizon: its core alone in single precision,
 * set up offline, warm-started and compiled with -O2, on the same sequences.
 * These are stated, from a separate build; nothing in this project measures them.
 */
export const DAQP_BASELINE: Readonly<Record<number, { readonly mean: number; readonly worst: number }>> = {
  1: { mean: 332, worst: 332 },
  5: { mean: 1401, worst: 3273 },
  10: { mean: 3487, worst: 21_259 },
  25: { mean: 15_170, worst: 262_559 },
};

export const BASELINE_BOARD = "stm32f405";
