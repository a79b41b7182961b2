/** Draws a chart with uPlot and ties it to the stage: a click seeks, a drag zooms, a double click zooms out. */
import uPlot from "uplot";
import type { Chart, Line } from "./charts.ts";
import { indexAt } from "./data.ts";
import { element, FONT, short, themeColour, whenReshaped } from "./dom.ts";
import type { Stage } from "./stage.ts";

const STROKES: Record<Line["role"], uPlot.Series> = {
  main: { width: 1.5 },
  context: { width: 1 },
  edge: { width: 1 },
  limit: { width: 1, dash: [5, 4] },
  prediction: { width: 2.5, dash: [1, 5], cap: "round" },
};
const AXIS_MARGIN = 0.08;
const LEAST_DRAG_PX = 4;
/** The value axes line up, unless one has labels too long for this. */
const VALUE_AXIS_PX = 54;
const CHARACTER_PX = 7;

export class Plot {
  private readonly holder: HTMLElement;
  private readonly readout: HTMLElement;
  private readonly playhead = Object.assign(document.createElement("div"), { className: "playhead" });
  private lines: Line[] = [];
  private plot?: uPlot;

  constructor(
    private readonly chart: Chart,
    private readonly timesS: readonly number[],
    private readonly stage: Stage,
  ) {
    this.holder = element(`#${chart.id} .plot`);
    this.readout = element(`#${chart.id} output`);
    whenReshaped(this.holder, () => this.draw());
    stage.on(["vehicle"], () => this.draw());
    stage.on(["span"], () => this.plot?.setScale("x", { min: stage.spanS[0], max: stage.spanS[1] }));
    stage.on(["time", "span"], () => this.showTime());
  }

  private draw(): void {
    const { stage } = this;
    this.plot?.destroy();
    this.lines = this.chart.lines(stage.picked);
    const columns: uPlot.AlignedData = [[...this.timesS], ...this.lines.map(({ values }) => values)];
    const plot = new uPlot(this.options(), columns, this.holder);
    plot.over.append(this.playhead);
    plot.over.addEventListener("click", ({ offsetX }) => stage.seek(plot.posToVal(offsetX, "x")));
    plot.over.addEventListener("dblclick", () => stage.show(0, stage.endS));
    this.plot = plot;
    this.showTime();
  }

  private options(): uPlot.Options {
    const { chart, lines, stage } = this;
    const upperEdge = 1 + lines.findIndex(({ role }) => role === "edge");
    const paths = chart.scale === "count" ? uPlot.paths.stepped?.({ align: 1 }) : undefined;
    return {
      width: this.holder.clientWidth,
      height: this.holder.clientHeight,
      padding: [8, 16, 0, 0],
      pxAlign: false,
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { setScale: false, dist: LEAST_DRAG_PX } },
      scales: { x: { time: false, range: () => [...stage.spanS] }, y: valueScale(chart) },
      axes: [axis(24, (value) => `${short(value, 6)} s`), valueAxis(chart)],
      series: [
        {},
        ...lines.map(({ colour, role }) => ({
          ...STROKES[role],
          stroke: colour,
          paths,
          points: { show: false },
        })),
      ],
      bands: upperEdge > 0 ? [{ series: [upperEdge, upperEdge + 1], fill: themeColour("band") }] : [],
      hooks: { setSelect: [(plot) => this.zoomToSelection(plot)] },
    };
  }

  private zoomToSelection(plot: uPlot): void {
    const { left, width } = plot.select;
    if (width < LEAST_DRAG_PX) return;
    this.stage.show(plot.posToVal(left, "x"), plot.posToVal(left + width, "x"));
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  }

  private showTime(): void {
    const { timeS, spanS } = this.stage;
    const share = (timeS - spanS[0]) / (spanS[1] - spanS[0]);
    this.playhead.style.left = `${100 * share}%`;
    this.playhead.hidden = share < 0 || share > 1;
    this.readout.textContent = this.describe(indexAt(this.timesS, timeS));
  }

  /** The value at one instant, or the range of values if there are several. */
  private describe(index: number): string {
    const { unit, scale } = this.chart;
    const role = this.lines.some((line) => line.role === "main") ? "main" : "edge";
    const values = this.lines.flatMap((line) => (line.role === role ? (line.values[index] ?? []) : []));
    if (values.length === 0) return "";
    if (scale === "count") return `${Math.round(values.reduce((sum, value) => sum + value))} ${unit}`;
    if (scale === "log") return durationLabel(values[0]);
    const shown = (value: number): string => short(Number(value.toFixed(3)), Math.abs(value) < 10 ? 3 : 5);
    const ends = new Set([Math.min(...values), Math.max(...values)].map(shown));
    return `${[...ends].join(" to ")} ${unit}`;
  }
}

function valueScale({ scale, anchor }: Chart): uPlot.Scale {
  if (scale === "log") return { distr: 3, range: (_, least, most) => [(least ?? 0.1) / 2, (most ?? 1) * 2] };
  return {
    range: (_, dataLeast, dataMost) => {
      const least = Math.min(dataLeast ?? 0, anchor ?? Number.POSITIVE_INFINITY);
      const most = Math.max(dataMost ?? 0, anchor ?? Number.NEGATIVE_INFINITY);
      // A flat line still needs an axis, and rounding noise is not worth one.
      const margin = Math.max(AXIS_MARGIN * (most - least), 1e-3);
      return [least - margin, most + margin];
    },
  };
}

function axis(sizePx: number, label: (value: number) => string): uPlot.Axis {
  return {
    size: sizePx,
    gap: 4,
    font: FONT,
    stroke: themeColour("muted"),
    grid: { stroke: themeColour("grid"), width: 1 },
    ticks: { show: false },
    values: (_, splits) => splits.map(label),
  };
}

function valueAxis({ scale, unit }: Chart): uPlot.Axis {
  if (scale === "log") {
    return {
      ...axis(VALUE_AXIS_PX, durationLabel),
      splits: (_, __, least, most) => decades(least, most),
      filter: (_, all) => all,
    };
  }
  const wholeSteps = scale === "count" ? { incrs: [1, 2, 5, 10, 20, 50, 100] } : {};
  return {
    ...axis(VALUE_AXIS_PX, (value) => `${short(value, 6)} ${scale === "count" ? "" : unit}`.trim()),
    size: (_, labels) =>
      Math.max(VALUE_AXIS_PX, ...(labels ?? []).map(({ length }) => length * CHARACTER_PX)),
    space: 24,
    ...wholeSteps,
  };
}

function decades(least: number, most: number): number[] {
  const first = Math.ceil(Math.log10(least));
  return Array.from(
    { length: Math.floor(Math.log10(most)) - first + 1 },
    (_, index) => 10 ** (first + index),
  );
}

function durationLabel(valueS: number): string {
  if (valueS > 0.999) return `${short(valueS)} s`;
  return valueS > 0.999e-3 ? `${short(valueS * 1e3)} ms` : `${short(valueS * 1e6)} µs`;
}
