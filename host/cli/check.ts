import { preflight } from "../analysis/preflight.ts";
import { loadMission } from "../mission/load.ts";
import { describePreflight } from "./check-text.ts";
import { type CommonOptions, defineCommand, printResult } from "./command.ts";

export const command = defineCommand(
  "check",
  "say before a flight whether the swarm will fall into step, keep apart and fit its vehicles",
  "dmpc check examples/circles.yaml",
)
  .argument("<mission>", "a mission file, YAML or JSON")
  .action((file: string, options: CommonOptions) => {
    const result = preflight(loadMission(file));
    printResult(options, result, describePreflight);
    if (!result.passed) process.exitCode = 1;
  });
