import { loadMission } from "../mission/load.ts";
import { type FlyOptions, flightCommand, fly } from "./fly.ts";

export const command = flightCommand(
  "sim",
  "fly a mission in the simulator",
  "dmpc sim examples/circles.yaml --out out/circles --seed 7",
).action((file: string, options: FlyOptions) => fly(loadMission(file), options));
