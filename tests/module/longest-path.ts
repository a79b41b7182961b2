// The most instructions that a function of Thumb code can execute, given a limit on each of its loops.
import { execFileSync } from "node:child_process";

const CONDITION = "(eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)";
const BRANCH = new RegExp(`^(b|bl|cbz|cbnz)${CONDITION}?$`);
const RETURN = new RegExp(`^(bx|pop|ldmia|ldr)${CONDITION}? (lr$|.*pc}|pc, \\[sp\\])`);

/** Where control can go from an instruction: `next` addresses, and a `callee`. */
function flowOf(mnemonic, operands, following) {
  const returns = RETURN.exec(`${mnemonic} ${operands}`);
  if (returns) return { next: returns[2] ? [following] : [] };
  if (mnemonic === "udf") return { next: [] };
  if (/^(bx|blx|tb[bh])/.test(mnemonic) || operands.startsWith("pc")) return { next: [], isUnknown: true };
  const [, kind, condition] = BRANCH.exec(mnemonic) ?? [];
  if (!kind) return { next: [following] };
  const target = Number(`0x${/(\w+) </.exec(operands)[1]}`);
  // On a Cortex-M0, `bl` into the middle of a function is a long jump.
  if (kind === "bl" && !operands.includes("+0x")) return { next: [following], callee: target };
  return { next: condition || kind.startsWith("cb") ? [target, following] : [target] };
}

/** Gives `instructions` by address, each with its `symbol` and its `line` of module.c, and `symbols`' addresses. */
export function readMachineCode(elfFile) {
  const listing = execFileSync("arm-none-eabi-objdump", ["-dl", elfFile], {
    encoding: "utf8",
    maxBuffer: 1 << 26,
  });
  const [instructions, symbols] = [new Map(), new Map()];
  let [symbol, line] = [];
  for (const row of listing.split("\n")) {
    const head = /^(\w+) <(.+)>:$/.exec(row);
    if (head) [symbol, line] = [head[2]];
    if (head) symbols.set(symbol, Number(`0x${head[1]}`));
    if (/^\S.*:\d+/.test(row)) line = Number(/module\.c:(\d+)/.exec(row)?.[1]);
    const [, at, code, mnemonic, operands] = /^ *(\w+):\t([\w ]+)\t(\w+)\S*\t?([^@]*)/.exec(row) ?? [];
    if (!at) continue;
    const address = Number(`0x${at}`);
    const following = address + code.replaceAll(" ", "").length / 2;
    instructions.set(address, { row, symbol, line, ...flowOf(mnemonic, operands.trim(), following) });
  }
  return { instructions, symbols };
}

/** Tarjan's strongly connected components, each after all those that it leads to. */
function componentsFrom(roots, successorsOf) {
  const [order, stack, components] = [new Map(), [], []];
  const visit = (node) => {
    const own = stack.length;
    let lowest = own;
    order.set(node, own);
    stack.push(node);
    for (const next of successorsOf(node)) lowest = Math.min(lowest, order.get(next) ?? visit(next));
    if (lowest < own) return lowest;
    components.push(stack.splice(own));
    for (const member of components.at(-1)) order.set(member, Infinity);
    return Infinity;
  };
  for (const root of roots) if (!order.has(root)) visit(root);
  return components;
}

/** `loopAt` gives the innermost loop of the source that an instruction came from, if any, with its `trips`. */
export function longestPath({ instructions, symbols }, name, loopAt) {
  const successorsOf = ({ next, isUnknown, row }) => {
    if (isUnknown || !next.every((at) => instructions.has(at))) throw new Error(`cannot follow ${row}`);
    return next.map((at) => instructions.get(at));
  };
  const functionCost = (address) => longest([instructions.get(address)], successorsOf);
  const costOf = ({ callee }) => 1 + (callee ? functionCost(callee) : 0);
  const loopsOf = (nodes) =>
    new Set(nodes.filter(({ next }) => next.length > 1).flatMap((node) => loopAt(node) ?? []));

  /** A cycle stands for the loops whose branches close or leave it. One lap more than their trips finds the exit. */
  function cycleCost(members, successors) {
    const [head] = members;
    const onward = (node) => successors(node).filter((next) => next !== head && members.includes(next));
    const inner = componentsFrom([head], onward)
      .filter(({ length }) => length > 1)
      .flat();
    const innerLoops = loopsOf(inner);
    const own = [...loopsOf(members.filter((node) => onward(node).length < 2))].filter(
      (loop) => !innerLoops.has(loop),
    );
    if (own.length > 0) return own.reduce((cost, { trips }) => cost * (trips + 1), longest([head], onward));

    // The compiler has spread one loop over several cycles. No instruction runs twice in one of its trips.
    if (innerLoops.size !== 1) throw new Error(`cannot tell which loop is at ${head.row}`);
    const [{ trips }] = innerLoops;
    return (trips + 1) * members.reduce((sum, node) => sum + costOf(node), 0);
  }

  function longest(roots, successors) {
    const costs = new Map();
    for (const members of componentsFrom(roots, successors)) {
      const isCycle = members.length > 1 || successors(members[0]).includes(members[0]);
      const own = isCycle ? cycleCost(members, successors) : costOf(members[0]);
      const after = Math.max(0, ...members.flatMap(successors).map((next) => costs.get(next) ?? 0));
      for (const member of members) costs.set(member, own + after);
    }
    return costs.get(roots[0]);
  }

  return functionCost(symbols.get(name));
}
