/** Small helpers for the page's elements, colours and canvases. */

export const FONT = "11px system-ui, sans-serif";

/** Told apart with the common kinds of colour blindness, on a light page and on a dark one. */
const PALETTE = ["#2f7ed8", "#e8890c", "#14a37f", "#d6509b", "#8a63d2", "#b5a000", "#22b3d6", "#a8663a"];
const GOLDEN_ANGLE_DEG = 137.5;

export function vehicleColour(place: number): string {
  return PALETTE[place] ?? `hsl(${(place * GOLDEN_ANGLE_DEG) % 360} 55% 52%)`;
}

/** A colour that the style sheet defines as `--name`. */
export function themeColour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

export function element<Kind extends HTMLElement>(selector: string): Kind {
  const found = document.querySelector<Kind>(selector);
  if (!found) throw new Error(`the page has no ${selector}`);
  return found;
}

/** Calls `redraw` once the element has been laid out, and again when its size or the theme changes. */
export function whenReshaped(target: HTMLElement, redraw: () => void): void {
  new ResizeObserver(redraw).observe(target);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
}

/** Clears a canvas and sizes it for the screen's density. The context then counts in CSS pixels. */
export function freshContext(
  canvas: HTMLCanvasElement,
  width: number,
  height: number,
): CanvasRenderingContext2D {
  canvas.width = Math.max(width * devicePixelRatio, 1);
  canvas.height = Math.max(height * devicePixelRatio, 1);
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = FONT;
  context.textBaseline = "middle";
  return context;
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}

/** At most `digits` significant digits, with a true minus sign. */
export function short(value: number, digits = 3): string {
  return String(Number(value.toPrecision(digits))).replace("-", "−");
}
