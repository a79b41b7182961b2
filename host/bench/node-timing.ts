/** Times a workload in this process. */
import type { Arithmetic } from "../mission/controller.ts";
import { LocalLink } from "../module/link.ts";
import { replay } from "./replay.ts";
import { send, type Workload } from "./workload.ts";

/** Long enough for V8 to optimise the module, and for some laps to run undisturbed. */
const TIMING_MS = 100;

export interface NodeTiming {
  /** A trial's mean in the quickest lap, with the copying of its input and the calls from JavaScript. */
  readonly meanNs: number;
  readonly error: number;
}

export async function timeInNode(workload: Workload, arithmetic: Arithmetic): Promise<NodeTiming> {
  const link = new LocalLink(arithmetic);
  const error = await replay(workload, link);
  const calls = workload.trials
    .flatMap((trial) => trial.calls)
    .map(({ input, name, args: [a = 0, b = 0, c = 0, d = 0] }) => ({
      input,
      run: link.exports[name],
      a,
      b,
      c,
      d,
    }));

  let quickestMs = Number.POSITIVE_INFINITY;
  for (const endMs = performance.now() + TIMING_MS; performance.now() < endMs; ) {
    // Configuring makes the lap's first step cold again.
    send(link, workload.setUp);
    const startMs = performance.now();
    for (const { input, run, a, b, c, d } of calls) {
      if (input) link.io.set(input.bytes, input.offset);
      run(a, b, c, d);
    }
    quickestMs = Math.min(quickestMs, performance.now() - startMs);
  }
  return { meanNs: Math.round((1e6 * quickestMs) / workload.trials.length), error };
}
