/** A thread of a campaign: it is sent seeds, and answers each with its run. */
import { parentPort, workerData } from "node:worker_threads";
import { fromPortable } from "./portable.ts";
import { flySeed } from "./run.ts";

const mission = fromPortable(workerData);
parentPort?.on("message", async (seed: number) => parentPort?.postMessage(await flySeed(mission, seed)));
