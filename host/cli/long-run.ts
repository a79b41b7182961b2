/** What the commands that run for a long time share: a line of progress, and a clean stop on Ctrl-C. */
import { constants } from "node:os";

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;
/** Short runs print no progress at all, and a log gets a line only now and then. */
const QUIET_MS = { terminal: 300, log: 5000 };

export interface LongRun {
  readonly signal: AbortSignal;
  showProgress(text: string): void;
}

/** Runs `work`, which should end early and save what it has once the signal is aborted. */
export async function longRun<Result>(work: (run: LongRun) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  const stop = (signal: NodeJS.Signals): void => {
    process.exitCode = 128 + constants.signals[signal];
    controller.abort();
  };
  const { isTTY } = process.stderr;
  const quietMs = isTTY ? QUIET_MS.terminal : QUIET_MS.log;
  let shownAtMs = performance.now();
  const showProgress = (text: string): void => {
    if (performance.now() < shownAtMs + quietMs) return;
    shownAtMs = performance.now();
    process.stderr.write(isTTY ? `\r${text}\x1b[K` : `${text}\n`);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    return await work({ signal: controller.signal, showProgress });
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    if (isTTY) process.stderr.write("\r\x1b[K");
  }
}
