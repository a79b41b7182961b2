/** An `error` cannot fly as intended, a `warning` may not, and a `note` is good to know. */
export const LEVELS = ["error", "warning", "note"] as const;

export type Topic = "graph" | "convergence" | "starts" | "limits" | "jumps" | "safety" | "radio" | "memory";

export interface Finding {
  readonly level: (typeof LEVELS)[number];
  readonly topic: Topic;
  /** What is wrong, then what to change. */
  readonly message: string;
}

/** The findings of one preflight, as its parts come upon them. */
export class Findings {
  private readonly found: Finding[] = [];

  /** @param sentences What is wrong, then what to change, with no full stops. */
  add(level: Finding["level"], topic: Topic, ...sentences: string[]): void {
    this.found.push({ level, topic, message: `${sentences.join(". ")}.` });
  }

  worstFirst(): Finding[] {
    return this.found.toSorted((a, b) => LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level));
  }
}
