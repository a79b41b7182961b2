/** What each plot shows. */
import {
  type ReportData,
  type Series,
  type SwarmChannel,
  unpack,
  type VehicleChannel,
  WAIT_REASONS,
} from "./data.ts";
import { themeColour, vehicleColour } from "./dom.ts";

export interface Line {
  readonly values: Series;
  readonly colour: string;
  /** A `context` line is a vehicle other than the one picked. Two `edge` lines, upper first, enclose a band. */
  readonly role: "main" | "context" | "edge" | "limit" | "prediction";
}

export interface Chart {
  /** The id of its card. */
  readonly id: string;
  readonly unit: string;
  readonly scale?: "log" | "count";
  /** A value that the axis always takes in. */
  readonly anchor?: number;
  lines(picked: number | undefined): Line[];
}

/** Past this many, lines hide each other and are slow to draw, so the swarm becomes a band. */
const MOST_LINES = 16;

export function chartsOf(data: ReportData): Chart[] {
  const swarm = (channel: SwarmChannel): Series => unpack(data.swarm[channel], data.plotTimesS.length);
  const limits = (...levels: number[]): Line[] =>
    levels.map((level) => ({
      values: data.plotTimesS.map(() => level),
      colour: themeColour("limit"),
      role: "limit",
    }));
  /** The picked vehicle's limit, or the widest in the swarm. */
  const limit = (name: "minRate" | "maxRate" | "maxAccel", picked: number | undefined): number => {
    const all = data.vehicles.map((vehicle) => vehicle.limits[name]);
    return picked === undefined ? (name === "minRate" ? Math.min : Math.max)(...all) : all[picked];
  };
  const main = (values: Series, colour = "ink"): Line => ({
    values,
    colour: themeColour(colour),
    role: "main",
  });
  const [rate, accel] = [vehicleLines(data, "rate"), vehicleLines(data, "accel")];
  const spread = swarm("logSpread").map((exponent) => (exponent === null ? null : 10 ** exponent));
  return [
    { id: "delta", unit: "s", lines: vehicleLines(data, "delta") },
    {
      id: "spread",
      unit: "s",
      scale: "log",
      lines: () => [...limits(data.inStepS), main(spread), ...predictedLines(data, spread)],
    },
    {
      id: "rate",
      unit: "",
      lines: (picked) => [...limits(limit("minRate", picked), limit("maxRate", picked)), ...rate(picked)],
    },
    {
      id: "accel",
      unit: "/s",
      lines: (picked) => [...limits(-limit("maxAccel", picked), limit("maxAccel", picked)), ...accel(picked)],
    },
    {
      id: "distance",
      unit: "m",
      anchor: 0,
      lines: () => [...limits(...new Set(data.separationM)), main(swarm("minDistance"))],
    },
    { id: "trackingError", unit: "m", anchor: 0, lines: vehicleLines(data, "trackingError") },
    { id: "alpha", unit: "ms", anchor: 0, lines: vehicleLines(data, "alpha", 1000) },
    {
      id: "waits",
      unit: "held",
      scale: "count",
      anchor: 0,
      lines: () =>
        WAIT_REASONS.filter((reason) => data.swarm[reason].most > 0).map((reason) =>
          main(swarm(reason), reason),
        ),
    },
  ];
}

function vehicleLines(data: ReportData, channel: VehicleChannel, perUnit = 1): Chart["lines"] {
  const all = data.vehicles.map(({ plots }) => {
    const { least, most, levels } = plots[channel];
    return unpack({ least: least * perUnit, most: most * perUnit, levels }, data.plotTimesS.length);
  });
  const line = (place: number, role: Line["role"]): Line => ({
    values: all[place],
    colour: role === "main" ? vehicleColour(place) : themeColour("faint"),
    role,
  });
  const edges = all.length > MOST_LINES ? [edgeOf(all, Math.max), edgeOf(all, Math.min)] : undefined;
  return (picked) => {
    const colour = themeColour(picked === undefined ? "accent" : "faint");
    const swarm =
      edges?.map((values): Line => ({ values, colour, role: "edge" })) ??
      all.map((_, place) => line(place, picked === undefined ? "main" : "context"));
    return picked === undefined ? swarm : [...swarm, line(picked, "main")];
  };
}

function edgeOf(all: readonly Series[], outer: (a: number, b: number) => number): Series {
  return all.reduce((edge, series) =>
    edge.map((value, index) => {
      const other = series[index];
      return value === null || other === null ? (value ?? other) : outer(value, other);
    }),
  );
}

/** A straight line on the log scale, drawn as far as the measured spread reaches. */
function predictedLines({ predicted, plotTimesS }: ReportData, spread: Series): Line[] {
  if (!predicted) return [];
  const measured = spread.filter((value) => value !== null);
  const [least, most] = [Math.min(...measured), Math.max(...measured)];
  const values = plotTimesS.map((timeS) => {
    const value = predicted.spreadS * Math.exp(-predicted.rate * (timeS - predicted.timeS));
    return value >= least / 2 && value <= most * 1.01 ? value : null;
  });
  return [{ values, colour: themeColour("accent"), role: "prediction" }];
}
