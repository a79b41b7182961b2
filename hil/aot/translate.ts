/** Turns a checked module into one self-contained C file. `dmpc flash` and `dmpc export` both use it. */
import { readFileSync } from "node:fs";
import { FUNCTIONS } from "../../host/abi/abi.ts";
import { packageFile } from "../../host/base/package-files.ts";
import type { CheckedModule } from "./check.ts";
import type { Disassembly } from "./disassembly.ts";
import { FunctionWriter } from "./function-writer.ts";
import { C_TYPES, literalOf } from "./operators.ts";

/** Storing this many zeros costs about as much as starting another copy. */
const LONGEST_ZERO_RUN = 24;

/**
 * The file defines the ABI's functions under their own names, `uint8_t dmpc_memory[]` (linear memory) and
 * `void dmpc_instantiate(void)` (power-on). It calls `dmpc_trap`, unless the macro `DMPC_TRAP` is defined.
 */
export function translate(module: CheckedModule): string {
  return [
    "/* Translated by dmpc-onboard; do not edit. The SHA-256 of the WebAssembly module is",
    ` * ${module.sha256}. */`,
    `#define MEMORY_BYTES ${module.memory.length}u\n`,
    readFileSync(packageFile("hil/aot/prelude.h"), "utf8"),
    ...module.code.globals.map(({ type, mutable, initial }, index) =>
      mutable
        ? `static ${C_TYPES[type]} global${index} UNUSED;`
        : `#define global${index} ${literalOf(initial)}`,
    ),
    ...module.reachable.map((index) => new FunctionWriter(module.code, index).write()),
    instantiation(module),
    ...entryPoints(module.code),
  ].join("\n");
}

function publicFunction(signature: string, statements: readonly string[]): string {
  return `${signature};\n${signature} {\n  ${statements.join("\n  ")}\n}\n`;
}

function instantiation({ code, memory }: CheckedModule): string {
  const copies = dataSpans(memory).map(([start, end]) => {
    const text = [...memory.subarray(start, end)].map((byte) => `\\${byte.toString(8)}`).join("");
    return `__builtin_memcpy(dmpc_memory + ${start}, "${text}", ${end - start});`;
  });
  return publicFunction("void dmpc_instantiate(void)", [
    "__builtin_memset(dmpc_memory, 0, MEMORY_BYTES);",
    ...copies,
    ...code.globals.flatMap(({ mutable, initial }, index) =>
      mutable ? [`global${index} = ${literalOf(initial)};`] : [],
    ),
  ]);
}

/** The stretches of memory that hold anything but zeros. */
function dataSpans(memory: Uint8Array): [start: number, end: number][] {
  const spans: [number, number][] = [];
  memory.forEach((byte, address) => {
    if (byte === 0) return;
    const last = spans.at(-1);
    if (last && address - last[1] <= LONGEST_ZERO_RUN) last[1] = address + 1;
    else spans.push([address, address + 1]);
  });
  return spans;
}

function entryPoints({ exports }: Disassembly): string[] {
  return Object.entries(FUNCTIONS).map(([name, { parameters }]) => {
    const declared = parameters.map((parameter) => `int32_t ${parameter}`).join(", ") || "void";
    const passed = parameters.map((parameter) => `(uint32_t)${parameter}`).join(", ");
    // It runs once, so the compiler is asked to spare flash there and not time.
    const attribute = name === "dmpc_configure" ? "__attribute__((cold)) " : "";
    return publicFunction(`${attribute}int32_t ${name}(${declared})`, [
      `return (int32_t)function${exports.get(name)}(${passed});`,
    ]);
  });
}
