/**
 * The command line of a campaign. Seeds are independent, so `--first` splits one between cores or takes it up
 * again. Ctrl-C ends it with the table so far.
 */
import { setImmediate } from "node:timers/promises";
import { parseArgs } from "node:util";
import { parseMission } from "../../host/mission/load.ts";
import type { Mission } from "../../host/mission/mission.ts";
import { refusalFor } from "../inputs/missions.ts";

export interface Drawn {
  readonly layout: string;
  readonly spec: unknown;
}

export interface Tally {
  /** The table counts the flights for which each of these holds. */
  readonly counts: Readonly<Record<string, boolean>>;
  /** And it gives the least of each of these. */
  readonly leasts: Readonly<Record<string, number>>;
  readonly broken: readonly string[];
}

/** Exits with 1 if any flight has broken anything. */
export async function runCampaign<Flight extends Drawn>(
  draw: (seed: number) => Flight,
  fly: (mission: Mission, drawn: Flight) => Promise<Tally>,
): Promise<void> {
  const { values } = parseArgs({
    options: {
      flights: { type: "string", default: "10000" },
      first: { type: "string", default: "1" },
      print: { type: "string" },
    },
  });
  if (values.print) return console.log(JSON.stringify(draw(Number(values.print)).spec));

  const rows: Record<string, Record<string, number>> = {};
  let seed = Number(values.first);
  let isStopped = false;
  process.once("SIGINT", () => {
    isStopped = true;
  });
  for (let flown = 0; flown < Number(values.flights) && !isStopped; seed++) {
    await setImmediate();
    const drawn = draw(seed);
    const mission = parseMission(drawn.spec);
    rows[drawn.layout] ??= { refused: 0 };
    const row = rows[drawn.layout];
    if (refusalFor(mission)) {
      row.refused++;
      continue;
    }
    const tally = await fly(mission, drawn);
    addTo(row, tally);
    if (tally.broken.length > 0) {
      console.error(
        `Seed ${seed} (${drawn.layout}): ${tally.broken.join(", ")}. For its mission: --print ${seed}`,
      );
      process.exitCode = 1;
    }
    if (++flown % 500 === 0) console.error(`${flown} flown, up to seed ${seed}`);
  }
  const { user, system } = process.cpuUsage();
  const processorS = Math.round((user + system) / 1e6);
  console.log(`Seeds ${values.first} to ${seed - 1}, in ${processorS} s of processor time.`);
  console.table(rows);
}

function addTo(row: Record<string, number>, { counts, leasts, broken }: Tally): void {
  for (const [name, holds] of Object.entries({ flown: true, ...counts, broken: broken.length > 0 }))
    row[name] = (row[name] ?? 0) + Number(holds);
  for (const [name, value] of Object.entries(leasts))
    row[name] = Math.min(row[name] ?? Number.POSITIVE_INFINITY, Math.floor(value * 1000) / 1000);
}
