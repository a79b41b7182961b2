import { type ConsensusRow, consensusTable } from "../paper/consensus.ts";
import { type CorridorRow, corridorTable } from "../paper/corridor.ts";
import { type CommonOptions, defineCommand, formatTable, printResult } from "./command.ts";

/** The paper's times are whole steps, so one step off is the finest miss there is. */
const TOLERANCE_S = 0.05 + 1e-9;

interface Experiments {
  readonly table: readonly ConsensusRow[];
  readonly corridor: readonly CorridorRow[];
}

export const command = defineCommand(
  "paper",
  "rerun the paper's experiments with the module, beside the paper's figures",
  "dmpc paper",
).action(async (options: CommonOptions) => {
  const experiments = { table: consensusTable(), corridor: await corridorTable() };
  printResult(options, experiments, describe);
  if (!experiments.table.every(matchesPaper)) process.exitCode = 1;
});

function matchesPaper({ consensusTime, paperTime }: ConsensusRow): boolean {
  return consensusTime !== null && Math.abs(consensusTime - paperTime) <= TOLERANCE_S;
}

const figure = (value: number | null): string => value?.toFixed(2) ?? "none";

function describe({ table, corridor }: Experiments): string {
  return [
    "Consensus time in seconds, from the module and (in brackets) from the paper",
    consensusText(table),
    `${table.filter(matchesPaper).length} of ${table.length} are within 0.05 s of the paper's.`,
    "",
    "The corridor, from the paper's starts",
    corridorText(corridor),
    "In the corridor itself a gap under 0.6 s is a collision. The count also has those where the lanes meet and part.",
  ].join("\n");
}

function consensusText(table: readonly ConsensusRow[]): string {
  const sizes = [...new Set(table.map(({ agents }) => agents))];
  const rowsOf = (size: number): ConsensusRow[] => table.filter(({ agents }) => agents === size);
  return formatTable([
    ["", ...rowsOf(sizes[0]).map(({ horizon }) => `K=${horizon}`)],
    ...sizes.map((size) => [
      `N=${size}`,
      ...rowsOf(size).map(
        ({ consensusTime, paperTime }) => `${figure(consensusTime)} (${figure(paperTime)})`,
      ),
    ]),
  ]);
}

function corridorText(corridor: readonly CorridorRow[]): string {
  return formatTable([
    ["", "entry order", "least gap, s", "collisions", "arrival spread, s", "the paper"],
    ...corridor.map((row) => [
      `${row.policy}${row.disturbed ? ", 1 held back" : ""}`,
      row.entryOrder.join(", "),
      figure(row.leastGap),
      String(row.collisions),
      figure(row.arrivalSpread),
      row.paperResult ?? "",
    ]),
  ]);
}
