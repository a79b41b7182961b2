// The reference throughout is Node's own WebAssembly engine, running the same bytes.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import fc from "fast-check";
import { checkModule } from "../../hil/aot/check.ts";
import { OPERATORS } from "../../hil/aot/operators.ts";
import { translate } from "../../hil/aot/translate.ts";
import { boardType } from "../../hil/board-types.ts";
import { buildModuleImage } from "../../hil/images.ts";
import { loadModule } from "../../hil/module-file.ts";
import { LocalLink, modulePath } from "../../host/module/link.ts";
import {
  BOARDS,
  boardFor,
  call,
  MAGIC,
  onMagic,
  saved,
  TOY_MEMORY_BYTES,
  toyModule,
  WITH_BOARDS,
} from "./support.ts";

/** A module whose tick runs `cases[x]`. Each gets the tick's first argument as $a and a scratch local $b. */
function moduleOf(cases, fields = "") {
  const functions = cases.map((code, index) => `(func $case${index} (param $a i32) (local $b i32) ${code})`);
  const choices = cases.map(
    (_, index) =>
      `(if (i32.eq (local.get 1) (i32.const ${index})) (then (call $case${index} (local.get 0))))`,
  );
  return toyModule(
    { dmpc_tick: onMagic(`${choices.join("\n")} i32.const 0`) },
    fields + functions.join("\n"),
  );
}

/** The first bytes of memory after one case has run on them, or "trap". */
async function outcome(link, index, argument, memory) {
  const after = Buffer.alloc(memory.length);
  try {
    link.reset();
    link.write(0, memory);
    link.call("dmpc_tick", argument, index, 0, MAGIC);
    link.read(0, after);
    await link.flush();
    return after.toString("hex");
  } catch (error) {
    assert.ok(error instanceof WebAssembly.RuntimeError || / trapped /.test(error.message), error);
    return "trap";
  }
}

/** Gives how many of the runs trapped. */
async function compare(context, name, cases, runsOf, fields) {
  const wasm = moduleOf(cases, fields);
  const board = await boardFor(context, name);
  await board.flash(wasm);
  const reference = new LocalLink(new WebAssembly.Module(wasm));
  let traps = 0;
  for (const [index, code] of cases.entries()) {
    for (const [argument, memory] of runsOf(index)) {
      const expected = await outcome(reference, index, argument, memory);
      const place = `${code} on ${argument}, ${memory.toString("hex")}`;
      assert.equal(await outcome(board.link(), index, argument, memory), expected, place);
      if (expected === "trap") traps++;
    }
  }
  return traps;
}

const runsOn = (board) => (name) => board === "stm32f405" || !name.includes("f32");
const EDGES = {
  i32: Int32Array.of(0, 1, -1, 33, 0x7fffffff, -0x80000000, 0x1234567),
  i64: BigInt64Array.of(0n, 1n, -1n, 67n, 2n ** 63n - 1n, -(2n ** 63n), 0x100000100000001n),
  f32: Float32Array.of(0, -0, -0.5, 2.5, -1, 1e-41, 2 ** 31, -(2 ** 31), 2 ** 63, -Infinity, Number.NaN),
};
const operandType = (name) => /\w_(i32|i64|f32)/.exec(name)?.[1] ?? name.slice(0, 3);
const isBinary = (name) => OPERATORS.get(name).expression.includes("$1");

function operatorCase(name) {
  const { result } = OPERATORS.get(name);
  const operands = [0, 8]
    .slice(0, isBinary(name) ? 2 : 1)
    .map((at) => `(${operandType(name)}.load (i32.const ${at}))`);
  const store = `(${result}.store (i32.const 16) (${name} ${operands.join(" ")}))`;
  // WebAssembly leaves a NaN's bits open.
  const stored = "(f32.load (i32.const 16))";
  const unify = `(if (f32.ne ${stored} ${stored}) (then (i32.store (i32.const 16) (i32.const -1))))`;
  return result === "f32" ? store + unify : store;
}

function operandPairs(name) {
  const edges = EDGES[operandType(name)];
  const bytes = [...edges.keys()].map((index) =>
    Buffer.concat([Buffer.from(edges.slice(index, index + 1).buffer)], 8),
  );
  return bytes.flatMap((a) => (isBinary(name) ? bytes : [a]).map((b) => [0, Buffer.concat([a, b], 24)]));
}

const PATTERN = Buffer.from(Array.from({ length: 48 }, (_, index) => 37 * index + 131));
const LOADS = ["i32.load", "i64.load", "f32.load", "i64.load32_s", "i64.load32_u"].concat(
  ["i32", "i64"].flatMap((type) => ["8_s", "8_u", "16_s", "16_u"].map((width) => `${type}.load${width}`)),
);
const STORES = [
  "i32.store",
  "i64.store",
  "f32.store",
  "i32.store8",
  "i32.store16",
  "i64.store8",
  "i64.store32",
];

/** Branches around accesses off two locals, so that a bounds check that is shared wrongly shows. */
const { statement: PROGRAM } = fc.letrec((tie) => {
  const local = fc.constantFrom("$a", "$b");
  const offset = fc.constantFrom(0, 1, 4, 8, 12, 4, 8, 0, 70_000);
  const condition = fc.nat(3).map((bit) => `(i32.and (local.get $a) (i32.const ${1 << bit}))`);
  const list = fc.array(tie("statement"), { minLength: 1, maxLength: 3 }).map((parts) => parts.join(" "));
  const of = (format, ...parts) => fc.tuple(...parts).map((drawn) => format(...drawn));
  const access = of(
    (to, at, from, value) =>
      `(i32.store8 offset=${at} (local.get ${to}) (i32.add (i32.load (local.get ${from})) (i32.const ${value})))`,
    ...[local, offset, local, fc.nat(99)],
  );
  return {
    statement: fc.oneof(
      { maxDepth: 3, depthSize: "xlarge" },
      { arbitrary: access, weight: 2 },
      of((name, value) => `(local.set ${name} (i32.const ${value}))`, local, fc.constantFrom(2, 5, 9, -2)),
      of((when, depth) => `(br_if ${depth} ${when})`, condition, fc.nat(1)),
      of((when) => `(if ${when} (then return (block nop)))`, condition),
      of((when, body, other) => `(if ${when} (then ${body}) (else ${other}))`, condition, list, list),
      of(
        (when, body, rest) => `(block (block (br_table 0 1 0 2 ${when})) ${body}) ${rest}`,
        condition,
        list,
        list,
      ),
      of((body) => `(block ${body})`, list),
    ),
  };
});

const HAND_WRITTEN = [
  "(i32.store (i32.const 0) (block (result i32) (i32.const 5) (br_if 0 (i32.const 7) (local.get $a)) i32.add))",
  "(i64.store (i32.const 0) (if (result i64) (local.get $a) (then (br 0 (i64.const -9))) (else (i64.const 4))))",
  "(i32.store (i32.const 0) (select (memory.size) (global.get $fixed) (local.get $a)))",
  "(global.set $sum (i64.add (global.get $sum) (i64.const 3))) (i64.store (i32.const 0) (global.get $sum))",
  "(i64.store (i32.const 0) (i64.load (i32.const 1600))) (i32.store (i32.const 8) (i32.load (i32.const 1700)))",
  "(if (local.get $a) (then unreachable i32.add drop))",
  `(i32.store (local.get $b) (local.get $a))
   (loop (i32.store8 offset=1 (local.get $b) (local.get $a))
     (local.set $b (i32.mul (i32.add (local.get $b) (i32.const 1)) (i32.const -9)))
     (br_if 0 (i32.and (local.get $a) (i32.lt_s (local.get $b) (i32.const 0)))))`,
];
const HAND_WRITTEN_FIELDS = `(global $fixed i32 (i32.const -77)) (global $sum (mut i64) (i64.const -0x123456789))
  (data (i32.const 1600) "\\01\\007??/\\ff") (data (i32.const 1700) "far")`;

for (const board of BOARDS) {
  test(`${board}: every operator gives the same bits and the same traps`, WITH_BOARDS, async (context) => {
    const names = [...OPERATORS.keys()].filter(runsOn(board));
    const traps = await compare(context, board, names.map(operatorCase), (index) =>
      operandPairs(names[index]),
    );
    assert.ok(traps > 50);
  });

  test(
    `${board}: every load and store works at any alignment, and never wraps`,
    WITH_BOARDS,
    async (context) => {
      const cases = [0, 3].flatMap((offset) => [
        ...LOADS.map(
          (name) => `(${name.slice(0, 3)}.store (i32.const 32) (${name} offset=${offset} (local.get $a)))`,
        ),
        ...STORES.map(
          (name) => `(${name} offset=${offset} (local.get $a) (${name.slice(0, 3)}.load (i32.const 33)))`,
        ),
      ]);
      const suited = cases.filter(runsOn(board));
      const runs = [0, 1, 2, 3, -1, -3].map((address) => [address, PATTERN]);
      assert.equal(await compare(context, board, suited, () => runs), 2 * suited.length);
    },
  );

  test(`${board}: branches, globals and data behave alike`, WITH_BOARDS, async (context) => {
    const drawn = fc.sample(fc.array(PROGRAM, { minLength: 2, maxLength: 4 }), { seed: 3, numRuns: 60 });
    const cases = [...HAND_WRITTEN, ...drawn.map((parts) => `(block ${parts.join(" ")})`)];
    const runs = [0, 1, 2, 3, 4, 8, 13, 15].map((argument) => [argument, PATTERN]);
    const traps = await compare(context, board, cases, () => runs, HAND_WRITTEN_FIELDS);
    assert.ok(traps > 40 && traps < 400, `${traps} traps`);
  });

  test(`${board}: memory ends exactly at dmpc_memory_bytes`, WITH_BOARDS, async (context) => {
    const opened = await boardFor(context, board);
    await opened.flash(toyModule({ dmpc_tick: onMagic("(i32.load offset=6 (local.get 0))") }));
    const loadAt = (address) => call(opened.link(), "dmpc_tick", address - 6, 0, 0, MAGIC);
    assert.equal(await loadAt(TOY_MEMORY_BYTES - 4), 0);
    await assert.rejects(loadAt(TOY_MEMORY_BYTES - 3), /dmpc_tick trapped \(memory access/);
  });

  test(`${board}: a call's count is the length of its disassembly`, WITH_BOARDS, async (context) => {
    const mix = "(local.set 0 (i32.xor (i32.mul (local.get 0) (local.get 0)) (local.get 1)))";
    const module = await checkModule(toyModule({ dmpc_receive: `${mix.repeat(150)} local.get 0` }));
    const { bytes } = await buildModuleImage(module, boardType(board), {
      codeAddress: 0,
      ramAddress: 0x20000000,
    });
    // dmpc_receive is the header's seventh entry, and has no branch before its return.
    const start = `--start-address=${Buffer.from(bytes).readUInt32LE(52 + 4 * 6) - 1}`;
    const flags = ["-D", "-bbinary", "-marm", "-Mforce-thumb", start, saved("image.bin", bytes)];
    const listing = execFileSync("arm-none-eabi-objdump", flags, { encoding: "utf8" }).match(/^ +\w+:\t.*/gm);
    const expected = listing.findIndex((line) => /bx\tlr|pop.*pc/.test(line)) + 1;
    const opened = await boardFor(context, board);
    await opened.flash(module);
    const link = opened.link();
    for (let repeat = 0; repeat < 200; repeat++) link.call("dmpc_receive", repeat, 5);
    await link.flush();
    assert.ok(expected > 300);
    assert.deepEqual(new Set(link.calls.map(({ count }) => count)), new Set([expected]));
  });
}

test("float constants keep their bits", WITH_BOARDS, async (context) => {
  const constants = ["0.1", "-0", "0x1p-149", "3.4e38", "inf", "-inf", "nan", "-nan", "nan:0x654321"];
  const cases = constants.map((text) => `(f32.store (i32.const 0) (f32.const ${text}))`);
  assert.equal(await compare(context, "stm32f405", cases, () => [[0, PATTERN]]), 0);
});

test("under a firmware's own flags the C has no warning and no fused multiply-add", WITH_BOARDS, async () => {
  const source = saved("module.c", Buffer.from(translate(await loadModule(modulePath("float")))));
  const warnings = ["-Wall", "-Wextra", "-Wdouble-promotion", "-Wshadow", "-Wmissing-prototypes", "-Werror"];
  const flags = [
    ...boardType("stm32f405").cpuFlags,
    ...warnings,
    "-Os",
    "-ffp-contract=fast",
    "-S",
    "-o-",
    source,
  ];
  const assembly = execFileSync("arm-none-eabi-gcc", flags, { encoding: "utf8" });
  assert.match(assembly, /vmul\.f32/);
  assert.doesNotMatch(assembly, /vfn?m[as]|sqrtf/);
});
