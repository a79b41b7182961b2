/** Flies seeded missions of every layout through faults, and fails if the checker finds either promise broken. */
import { runCampaign } from "./campaign.ts";
import { drawFlight, flyJudged } from "./gate-flights.ts";

await runCampaign(drawFlight, async (mission, { isWild }) => {
  const outcome = await flyJudged(mission, isWild);
  return {
    counts: {
      fromRest: mission.launch === "rest",
      vehiclesJudged: outcome.judgesVehicles,
      arrivalJudged: outcome.judgesArrival,
      stalledInWind: outcome.isStalledInWind,
    },
    leasts: {
      leastSetpointClearance: outcome.leastSetpointClearance,
      leastVehicleClearance: outcome.judgesVehicles
        ? outcome.leastVehicleClearance
        : Number.POSITIVE_INFINITY,
    },
    broken: outcome.broken,
  };
});
