/** Records a flight as it runs, and turns it into `report.html`. */
import type { Mission } from "../mission/mission.ts";
import type { SampleObserver, Summary } from "../sim/recording.ts";

export class ReportRecorder {
  private lastTimeS = 0;

  constructor(private readonly mission: Mission) {}

  readonly observe: SampleObserver = (sample) => {
    this.lastTimeS = sample.timeS;
  };

  html(summary: Summary): string {
    const verdict = summary.completed ? "Completed" : "Not completed";
    return `<!doctype html><h1>${verdict}</h1><p>${this.mission.agents.length} vehicles, ${this.lastTimeS} s</p>`;
  }
}
