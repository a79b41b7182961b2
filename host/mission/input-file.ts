/** The one place where a user's file becomes bytes, and bytes become text. */
import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { InputError } from "../errors.ts";
import { formatBytes } from "./size-limits.ts";

const READ_FAILURES: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file; check its name",
  ENOTDIR: "there is no such file; check its name",
  EACCES: "may not be read; check its permissions",
};

export function readInputFile(file: string, mostBytes: number): Buffer {
  const refuse = (message: string): InputError => new InputError(message, { file });
  try {
    const stats = statSync(file);
    if (stats.isDirectory()) throw refuse("is a folder; name a file in it");
    // A pipe or a device may never end.
    if (!stats.isFile()) throw refuse("is not a regular file; save its content in one");
    if (stats.size > mostBytes) {
      throw refuse(`has ${formatBytes(stats.size)}, over the limit of ${formatBytes(mostBytes)}; shorten it`);
    }
    return readFileSync(file);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { code = "" } = error as NodeJS.ErrnoException;
    throw refuse(READ_FAILURES[code] ?? `cannot be read (${code}); check its name`);
  }
}

/**
 * Text from UTF-8 or UTF-16, with or without a byte-order mark, or failing those from Windows-1252.
 * Every line ends in "\n" alone.
 */
export function decodeText(bytes: Uint8Array, file: string): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (text.includes("\0")) {
    throw new InputError("is not text; save it as plain text (a spreadsheet as CSV) in UTF-8", { file });
  }
  // DOS tools end a file with Ctrl-Z, and joining files leaves byte-order marks inside.
  return (text.endsWith("\x1a") ? text.slice(0, -1) : text)
    .replace(/\r\r?\n?/g, lineEnds)
    .replaceAll("\ufeff", "");
}

/** "\r\r\n" is what Python's csv module writes for one line end on Windows; "\r\r" is two of an old Mac's. */
const lineEnds = (match: string): string => (match === "\r\r" ? "\n\n" : "\n");

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Without a mark, UTF-16 shows by the zero half of its first, ASCII, character.
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return "utf-16be";
  return isUtf8(bytes) ? "utf-8" : "windows-1252";
}

/** A user's text inside a message: quoted, on one line, short, and with no terminal escapes. */
export function quote(text: string): string {
  const shown = text.length > 40 ? `${text.slice(0, 40)}…` : text;
  return JSON.stringify(shown).replace(/\p{Cc}/gu, "?");
}
