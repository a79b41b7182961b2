/** The share of packets delivered on each link, as a matrix: rows send, columns receive. */
import { type ReportData, type Series, unpack } from "./data.ts";
import { element, freshContext, themeColour, whenReshaped } from "./dom.ts";

const LABEL_PX = 24;
/** A cell this large has room for its figure. */
const ROOMY_CELL_PX = { width: 22, height: 13 };

export class LinkMatrix {
  private readonly canvas = element<HTMLCanvasElement>("#links canvas");
  private readonly ids: number[];
  private readonly shares: Series[];

  constructor({ vehicles }: ReportData) {
    this.ids = vehicles.map(({ id }) => id);
    this.shares = vehicles.map(({ delivered }) => unpack(delivered, vehicles.length));
    whenReshaped(this.canvas, () => this.draw());
    const readout = element("#links output");
    const overall = readout.textContent;
    for (const type of ["pointerdown", "pointermove", "pointerleave"] as const) {
      this.canvas.addEventListener(type, ({ offsetX, offsetY }) => {
        readout.textContent = this.describe(offsetX, offsetY) ?? overall;
      });
    }
  }

  private cellPx(): [width: number, height: number] {
    const { clientWidth, clientHeight } = this.canvas;
    return [(clientWidth - LABEL_PX) / this.ids.length, (clientHeight - LABEL_PX) / this.ids.length];
  }

  private describe(x: number, y: number): string | undefined {
    const [width, height] = this.cellPx();
    const [from, to] = [Math.floor((y - LABEL_PX) / height), Math.floor((x - LABEL_PX) / width)];
    const share = this.shares[from]?.[to] ?? null;
    return share === null ? undefined : `${this.ids[from]} → ${this.ids[to]}: ${(100 * share).toFixed(1)} %`;
  }

  private draw(): void {
    const context = freshContext(this.canvas, this.canvas.clientWidth, this.canvas.clientHeight);
    context.textAlign = "center";
    this.drawLabels(context);
    const [width, height] = this.cellPx();
    const isRoomy = width >= ROOMY_CELL_PX.width && height >= ROOMY_CELL_PX.height;
    const gap = isRoomy ? 2 : 0;
    const [good, poor, ink] = ["accent", "error", "ink"].map(themeColour);
    for (const [from, row] of this.shares.entries()) {
      for (const [to, share] of row.entries()) {
        if (share === null) continue;
        const [x, y] = [LABEL_PX + to * width, LABEL_PX + from * height];
        // Blue above one half and red below, each deepening towards its end.
        context.globalAlpha = 0.12 + Math.abs(share - 0.5);
        context.fillStyle = share >= 0.5 ? good : poor;
        context.fillRect(x, y, width - gap, height - gap);
        context.globalAlpha = 1;
        context.fillStyle = ink;
        if (isRoomy) context.fillText((100 * share).toFixed(0), x + width / 2 - 1, y + height / 2);
      }
    }
  }

  private drawLabels(context: CanvasRenderingContext2D): void {
    const [width, height] = this.cellPx();
    const every = Math.ceil(Math.max(ROOMY_CELL_PX.width / width, ROOMY_CELL_PX.height / height));
    context.fillStyle = themeColour("muted");
    for (const [place, id] of this.ids.entries()) {
      if (place % every !== 0) continue;
      context.fillText(String(id), LABEL_PX + (place + 0.5) * width, LABEL_PX / 2);
      context.fillText(String(id), LABEL_PX / 2, LABEL_PX + (place + 0.5) * height);
    }
  }
}
