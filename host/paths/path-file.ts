/** Reads a path file of any form, which its content decides. */
import { decodeText, readInputFile } from "../mission/input-file.ts";
import { SIZE_LIMITS } from "../mission/size-limits.ts";
import { type CsvOptions, csvTracks } from "./csv.ts";
import type { Track } from "./leg.ts";

export function readPathFile(file: string, options: CsvOptions = {}): Track[] {
  return csvTracks(decodeText(readInputFile(file, SIZE_LIMITS.pathFileBytes), file), file, options);
}
