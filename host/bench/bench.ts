/** The whole benchmark: counts on the boards, and times in Node. */
import { cpus } from "node:os";
import { openBoard } from "../../hil/board.ts";
import { boardNames, boardType, DEFAULT_BOARD } from "../../hil/board-types.ts";
import { type BoardCounts, countOnBoard } from "./board-counts.ts";
import { timeInNode } from "./node-timing.ts";
import { presetScenario, type Scenario, swarmOfSize } from "./scenarios.ts";
import { solveWorkload } from "./solve-workload.ts";
import { swarmWorkload } from "./swarm-workload.ts";
import { NEIGHBOUR_COUNTS, type Variant, variantsOf } from "./workload.ts";

export const DEFAULT_SCENARIOS = [presetScenario("fast"), presetScenario("paper")];

export interface NodeRow extends Variant {
  readonly solveNs: number;
  readonly steps: readonly { readonly neighbours: number; readonly stepNs: number }[];
}

export interface NodeTimes {
  readonly version: string;
  readonly processor: string;
  readonly rows: readonly NodeRow[];
}

export interface BoardChoice {
  /** By default every kind is emulated, and a port leads to the default kind. */
  readonly board?: string;
  readonly port?: string;
}

export async function benchBoards(
  scenarios: readonly Scenario[],
  choice: BoardChoice = {},
): Promise<BoardCounts> {
  const results: BoardCounts[] = [];
  for (const name of chosenBoards(choice)) {
    const board = await openBoard({ board: name, port: choice.port });
    try {
      results.push(await countOnBoard(board, scenarios));
    } finally {
      await board.close();
    }
  }
  return {
    boards: results.flatMap(({ boards }) => boards),
    growth: results.flatMap(({ growth }) => growth),
    sizes: results.flatMap(({ sizes }) => sizes),
  };
}

function chosenBoards({ board, port }: BoardChoice): string[] {
  if (board !== undefined || port !== undefined) return [boardType(board ?? DEFAULT_BOARD).name];
  return [...new Set([DEFAULT_BOARD, ...boardNames()])];
}

export async function benchNode(scenario: Scenario): Promise<NodeTimes> {
  const rows: NodeRow[] = [];
  for (const variant of [...variantsOf("float"), ...variantsOf("fixed")]) {
    const solve = await timeInNode(solveWorkload(variant), variant.arithmetic);
    const steps = [];
    for (const neighbours of NEIGHBOUR_COUNTS) {
      const workload = swarmWorkload(swarmOfSize(scenario, variant, neighbours));
      steps.push({ neighbours, stepNs: (await timeInNode(workload, variant.arithmetic)).meanNs });
    }
    rows.push({ ...variant, solveNs: solve.meanNs, steps });
  }
  return { version: process.version, processor: cpus()[0]?.model.trim() ?? "an unknown processor", rows };
}
