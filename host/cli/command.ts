/** What every command shares: the `--json` flag, an example in its help, and how it prints. */
import { Command, InvalidArgumentError } from "commander";

export interface CommonOptions {
  readonly json?: boolean;
}

export function defineCommand(name: string, description: string, example: string): Command {
  return new Command(name)
    .description(description)
    .option("--json", "print only JSON on standard output")
    .addHelpText("after", `\nExample:\n  ${example}`);
}

/** Prints a command's result: as JSON under `--json`, else as the text that `describe` makes of it. */
export function printResult<Result>(
  options: CommonOptions,
  result: Result,
  describe: (result: Result) => string,
): void {
  console.log(options.json ? JSON.stringify(result, null, 2) : describe(result));
}

/** A parser for an option that takes a whole number. */
export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text) ? Number(text) : Number.NaN;
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

/** A parser for an option that names a folder. An unset shell variable must not stand for the current one. */
export function folderName(text: string): string {
  if (text === "") throw new InvalidArgumentError("Name a folder.");
  return text;
}

/** Aligns rows in columns: the first to the left, the others to the right. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  const align = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(align).join("  ").trimEnd()).join("\n");
}
