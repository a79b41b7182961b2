/** The styles and scripts that the page carries inside itself. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { ToolError } from "../errors.ts";
import { packageFile } from "../package-files.ts";
import { Markup } from "./markup.ts";

/** The files of `browser/`, each after those that it imports. They share one scope in the page. */
const BROWSER_MODULES = [
  "data",
  "dom",
  "stage",
  "charts",
  "plots",
  "scene",
  "view",
  "links",
  "controls",
  "main",
];

function read(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    throw new ToolError(`${path} is missing; run "npm run build", or install the package again`);
  }
}

function readUplot(file: string): string {
  return read(createRequire(import.meta.url).resolve(`uplot/${file}`));
}

export function pageStyle(): Markup {
  return new Markup(readUplot("dist/uPlot.min.css") + read(packageFile("host/report/report.css")));
}

export function plotLibrary(): Markup {
  return new Markup(`/* uPlot\n\n${readUplot("LICENSE")}*/\n${readUplot("dist/uPlot.iife.min.js")}`);
}

/** The compiled modules joined into one, which needs no bundler since only their imports have to go. */
export function pageScript(): Markup {
  const modules = BROWSER_MODULES.map((name) => read(packageFile("dist/host/report/browser", `${name}.js`)));
  return new Markup(modules.join("").replace(/^import [^;]*;\r?\n/gm, ""));
}
