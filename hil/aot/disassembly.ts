/** Reads a valid `.wasm` into functions and instructions. wabt decodes; this picks its listing apart. */
import loadWabt from "wabt";

export interface Instruction {
  readonly name: string;
  /** As the text format writes them: `3`, `offset=8`, `0x1p+0`. */
  readonly operands: readonly string[];
}

export interface WasmFunction {
  readonly parameters: readonly string[];
  readonly results: readonly string[];
  readonly locals: readonly string[];
  readonly body: readonly Instruction[];
}

export interface WasmGlobal {
  readonly type: string;
  readonly mutable: boolean;
  readonly initial: Instruction;
}

export interface Disassembly {
  readonly functions: readonly WasmFunction[];
  readonly globals: readonly WasmGlobal[];
  /** Each exported function's index, by its name. */
  readonly exports: ReadonlyMap<string, number>;
  /** The limits of each memory, such as `1 1`. */
  readonly memories: readonly string[];
  readonly hasStart: boolean;
}

// Decoding these too lets the checks name the very instruction that a board lacks.
const LATER_FEATURES = { exceptions: true, threads: true, tail_call: true, extended_const: true };

export async function disassemble(wasm: Uint8Array): Promise<Disassembly> {
  // A copy, because wabt misreads a view into a larger buffer, such as a small file's.
  const module = (await loadWabt()).readWasm(Uint8Array.from(wasm), {
    readDebugNames: false,
    ...LATER_FEATURES,
  });
  const listing = module.toText({ foldExprs: false, inlineExport: false });
  module.destroy();
  // A field of the module starts a line, two spaces in.
  const fields = listing.replace(/\)\s*$/, "").split(/\n {2}\(/);
  const fieldsOf = (kind: string): string[] =>
    fields
      .filter((field) => field.startsWith(`${kind} `))
      .map((field) => field.slice(kind.length, -1).replace(/\(;.*?;\)|;;.*/g, ""));
  const exported = listing.matchAll(/^ {2}\(export "(\w+)" \(func (\d+)\)/gm);
  return {
    functions: fieldsOf("func").map(readFunction),
    globals: fieldsOf("global").map(readGlobal),
    exports: new Map([...exported].map(([, name, index]) => [name, Number(index)])),
    memories: fieldsOf("memory").map((limits) => limits.trim()),
    hasStart: fieldsOf("start").length > 0,
  };
}

function readFunction(text: string): WasmFunction {
  const [signature, ...lines] = text.split("\n").map((line) => line.trim());
  const typesOf = (kind: string, line = ""): string[] =>
    new RegExp(`\\(${kind} ([^)]*)\\)`).exec(line)?.[1].split(" ") ?? [];
  return {
    parameters: typesOf("param", signature),
    results: typesOf("result", signature),
    locals: typesOf("local", lines[0]),
    body: lines.filter((line) => line !== "" && !line.startsWith("(")).map(readInstruction),
  };
}

function readGlobal(text: string): WasmGlobal {
  const [, mutable, type, initial] = /^\s*(\(mut )?(\w+)\)? (.*)/.exec(text) ?? [];
  return { type, mutable: mutable !== undefined, initial: readInstruction(initial) };
}

function readInstruction(line: string): Instruction {
  const [name, ...operands] = line.match(/[^\s()]+/g) ?? [""];
  return { name, operands };
}
