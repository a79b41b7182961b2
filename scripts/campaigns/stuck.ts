/** Holds a vehicle fast in seeded missions, and fails if anyone is hit or crashes, or the swarm ends out of step. */
import { runCampaign } from "./campaign.ts";
import { drawStuckFlight, flyStuck } from "./stuck-flights.ts";

await runCampaign(drawStuckFlight, async (mission) => {
  const { judgesStep, leastVehicleClearance, broken } = await flyStuck(mission);
  return {
    counts: { crazyflies: mission.vehicle.mellinger !== undefined, stepJudged: judgesStep },
    leasts: { leastVehicleClearance },
    broken,
  };
});
