export type Arithmetic = "float" | "fixed";

export interface Weights {
  readonly sync: number;
  readonly pace: number;
  readonly effort: number;
  readonly terminalSync: number;
  readonly terminalPace: number;
}

export interface Limits {
  readonly minRate: number;
  readonly maxRate: number;
  /** The most |γ̈|, in 1/s. */
  readonly maxAccel: number;
}

/** What a preset fixes: the cost, and how a neighbour's plan is read. */
export interface Tuning {
  readonly weights: Weights;
  /** Whether the sync term is divided by the number of neighbours. */
  readonly normalize: boolean;
  /** 0 reads a neighbour's plan at the matching instant; 1 reads it index for index, as the paper prints. */
  readonly planLagSteps: 0 | 1;
}

export interface Controller extends Tuning {
  readonly arithmetic: Arithmetic;
  readonly horizon: number;
  readonly limits: Limits;
  /** β in s/m and ε in m/s. */
  readonly correction: { readonly beta: number; readonly epsilon: number };
  /** A neighbour that is silent for this long leaves the cost. */
  readonly timeoutS: number;
}

export const PRESET_NAMES = ["fast", "paper", "printed"] as const;
export type PresetName = (typeof PRESET_NAMES)[number];

export const DEFAULT_STEP_S = 0.05;

function uniform(sync: number, pace: number, effort: number): Weights {
  return { sync, pace, effort, terminalSync: sync, terminalPace: pace };
}

/**
 * Tuned at h = 0.05 s and K = 1. Shorter steps keep the same response in seconds, and longer ones the same
 * in steps. More stages share the weight, or two vehicles would swap plans each step and never agree.
 */
function fastWeights(stepS: number, horizon: number): Weights {
  const shortening = DEFAULT_STEP_S / stepS;
  const scale = shortening >= 1 ? shortening : shortening ** 2;
  const rounded = (weight: number): number => Number(weight.toPrecision(3));
  return uniform(rounded((16000 * scale ** 2) / horizon), rounded((160 * scale) / Math.sqrt(horizon)), 1);
}

/** `docs/method.md` says where each preset's weights come from. */
export function presetTuning(preset: PresetName, stepS: number, horizon = 1): Tuning {
  switch (preset) {
    case "printed":
      return { weights: uniform(1, 1, 1), normalize: true, planLagSteps: 1 };
    case "paper":
      return {
        weights: { ...uniform(stepS, stepS, stepS), terminalSync: 1, terminalPace: 1 },
        normalize: false,
        planLagSteps: 0,
      };
    case "fast":
      return { weights: fastWeights(stepS, horizon), normalize: true, planLagSteps: 0 };
  }
}

/** A preset with every other setting at its default. */
export function presetController(preset: PresetName, stepS = DEFAULT_STEP_S, horizon = 1): Controller {
  return {
    ...presetTuning(preset, stepS, horizon),
    arithmetic: "float",
    horizon,
    limits: { minRate: 0, maxRate: 2, maxAccel: 6 },
    correction: { beta: 0.05, epsilon: 1 },
    timeoutS: Math.max(1, 10 * stepS),
  };
}
