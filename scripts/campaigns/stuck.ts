/** Holds a vehicle fast in seeded missions, and fails if anyone is hit or crashes, or the swarm stays out of step. */
import { runCampaign } from "./campaign.ts";
import { drawStuckFlight, flyStuck } from "./stuck-flights.ts";

await runCampaign(drawStuckFlight, async (mission) => {
  const { judgesHits, judgesStep, backInStepS, leastVehicleClearance, broken } = await flyStuck(mission);
  return {
    counts: {
      hitsJudged: judgesHits,
      hitIfNarrow: !judgesHits && leastVehicleClearance < 1,
      stepJudged: judgesStep,
      inStepIn5s: judgesStep && backInStepS <= 5,
      inStepIn10s: judgesStep && backInStepS <= 10,
      neverInStep: judgesStep && !Number.isFinite(backInStepS),
    },
    leasts: { leastClearance: judgesHits ? leastVehicleClearance : Number.POSITIVE_INFINITY },
    broken,
  };
});
