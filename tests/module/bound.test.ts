// The bound of docs/performance.md: derived from the machine code, and tried by a search for costly steps.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { checkModule } from "../../hil/aot/check.ts";
import { translate } from "../../hil/aot/translate.ts";
import { buildModuleImage } from "../../hil/images.ts";
import {
  Io,
  MAX_FLIGHT_PASSES,
  MAX_HORIZON,
  MAX_NEIGHBOURS,
  Output,
  Packet,
  PieceRecord,
} from "../../host/abi/abi.ts";
import { GATE_BATCH, MAX_OPEN_GATES } from "../../host/abi/flight.ts";
import { encodeRecord } from "../../host/abi/record.ts";
import { packageFile } from "../../host/base/package-files.ts";
import { configureCall, send } from "../../host/bench/workload.ts";
import { LocalLink, modulePath } from "../../host/module/link.ts";
import { toMicro } from "../../host/paths/pieces.ts";
import { Random } from "../../host/sim/common/random.ts";
import { boardFor, WITH_BOARDS } from "../boards/support.ts";
import { flightCases } from "./flight-cases.ts";
import { fuzzCases } from "./fuzz-cases.ts";
import { longestPath, readMachineCode } from "./longest-path.ts";
import { drawing, randomSettings } from "./random-steps.ts";
import { sourceLoops } from "./source-loops.ts";

const STEPS_A_FLIGHT = 6;
const FLIGHTS = Math.ceil(Number(process.env.FUZZ_CASES ?? 2400) / STEPS_A_FLIGHT);
const FLIGHTS_ON_BOARD = 8;
const SEED = Number(process.env.FUZZ_SEED ?? 1);
/** As in assembly/control/float/solver.ts. */
const CLIPPING_PASSES = 8;
/** Addresses reach the code only as words in its literal pools. */
const ANY_SLOT = { codeAddress: 0x2000_0000, ramAddress: 0x2001_0000 };

/** The most trips of any loop in a function that a step can reach. At K = 1 none in float/ runs. */
function tripsIn(origin, horizon) {
  const staged = (trips) => (horizon > 1 ? trips : 0);
  return [
    [/^control\/float\/active-set\.descend/, staged(MAX_FLIGHT_PASSES - CLIPPING_PASSES)],
    [/^control\/float\/solver\.solveHorizon/, staged(CLIPPING_PASSES)],
    // One name for its loops over neighbours, over stages, and over the stages that a plan has passed.
    [/^control\/float\/plan-sum\.(sumFollowedPlans|coarsestShift)/, staged(MAX_NEIGHBOURS)],
    [/^control\/float\/plan-sum\.addBends/, staged(MAX_HORIZON - 1)],
    // It walks through up to a whole plan of the peer before our first stage.
    [/^control\/float\/targets\.addPlan/, staged(MAX_HORIZON + horizon)],
    [/^control\/float\//, staged(horizon)],
    [/^path\/setpoint\.holdLargeTerms/, 32],
    [/^path\/setpoint\.(adoptPiece|holdSetpoint|shiftResults|reachesTooFar)/, 4],
    [/^path\/setpoint\./, 8],
    [/^path\/noise\./, 3],
    [/^core\/integer\.wordRoot/, 16],
    // The words of a slot's plan.
    [/^core\/values\.copyWords/, staged(8)],
    [/^flight\/supervisor\.move/, 3],
    [/^guard\/gates\.takeGates/, GATE_BATCH],
    [/^guard\//, MAX_OPEN_GATES],
    [/^(radio\/|flight\/|control\/(cost\/|references))/, MAX_NEIGHBOURS],
  ].find(([pattern]) => pattern.test(origin))?.[1];
}

/** Arming is no part of a flight. Its function is the one that clears the floors. */
function dropArming({ instructions, symbols }, loops) {
  const { first, last } = loops.find(({ origin }) => origin === "radio/floors.resetFloors");
  const { symbol } = [...instructions.values()].find(({ line }) => first <= line && line <= last);
  for (const instruction of instructions.values()) {
    if (instruction.callee === symbols.get(symbol)) instruction.callee = undefined;
  }
}

/** The most instructions that each of a step's three functions can take. */
function boundsOf(code, loops, horizon) {
  const limited = loops.map((loop) => ({ ...loop, trips: tripsIn(loop.origin, horizon) }));
  // The library's division finds at least one bit of the quotient in a trip.
  const division = { trips: 32 };
  const loopAt = ({ symbol, line }) =>
    /^__u?divsi3$/.test(symbol)
      ? division
      : limited.findLast(({ first, last }) => first <= line && line <= last);
  const names = ["dmpc_receive", "dmpc_tick", "dmpc_load_piece"];
  return Object.fromEntries(names.map((name) => [name, longestPath(code, name, loopAt)]));
}

/** Limits that bind under stiff weights are what makes the solver work hardest. */
function stiffConfig(random, horizon) {
  const { step, weights, limits } = randomSettings(random, { horizon, stiffness: 1e4 });
  const [stepUs, maxAccelPpmPerS] = [step, limits.maxAccel + 0.01].map(toMicro);
  const rates = { minRatePpm: 0, startRatePpm: 1e6, maxRatePpm: 2e6 };
  return {
    ...weights,
    ...rates,
    stepUs,
    maxAccelPpmPerS,
    sendWindowUs: 0,
    gapUs: 0,
    betaUsPerM: 0,
    endUs: 86_400e6,
  };
}

/** Each peer says something else, or all have one zigzag of a plan that lies close to ours. */
function packetsOf(draw, config, step, isUnanimous) {
  const gammaUs = config.startUs + step * config.stepUs;
  const senders = Array.from({ length: MAX_NEIGHBOURS }, (_, peer) => (config.id + 1 + peer) % 256);
  if (!isUnanimous) return senders.map((sender) => draw.plausiblePacket(config, gammaUs, step, { sender }));
  const packet = draw.plausiblePacket(config, gammaUs, step, {
    ...{
      flags: 0,
      alphaUs: 0,
      age: 0,
      stride: 256 * config.stepUs,
      firstChange: 0,
      changeShift: draw.whole(10, 19),
    },
    gammaUs: Math.max(0, gammaUs + Math.round(draw.signed(1e3, 1e6))),
    laterChanges: Array.from({ length: MAX_HORIZON - 1 }, () => draw.whole(-128, 127)),
  });
  return senders.map((sender) => packet.with(Packet.offsets.sender, sender));
}

/**
 * The calls that set a flight up, and then those of each step: 32 packets, the tick and a new piece. Every
 * other flight is under revision 2, and is handed a batch of gates at each step.
 */
function randomFlight(arithmetic, horizon, index) {
  const random = new Random(SEED, "costly", index);
  const draw = { ...fuzzCases(random), ...drawing(random) };
  const isStiff = horizon > 1 && index % 8 > 1;
  const flight = index % 2 === 1 && flightCases(draw);
  const usual = { horizon, phaseUs: 0, latencyUs: 0, latencyPerByteUs: 0, timeoutUs: 60e6 };
  const config = { ...draw.validConfig(arithmetic), ...usual, ...(isStiff && stiffConfig(random, horizon)) };
  const callWith = (name, offset, bytes, ...args) => ({ name, inputs: [{ offset, bytes }], args });
  const steps = Array.from({ length: STEPS_A_FLIGHT }, (_, step) => {
    const nowUs = step * config.stepUs;
    const stampUs = nowUs - (isStiff ? 0 : draw.pick(0, MAX_HORIZON * config.stepUs));
    const piece = { ...draw.validPiece(0), startUs: config.startUs, durationUs: 2e9 };
    const news = () => ({ floor: draw.whole(0, 2 ** 30), relay: draw.whole(0, 2 ** 30) });
    const packets = packetsOf(draw, config, step, isStiff).map((packet) =>
      flight ? flight.asFlightPacket(packet, news()) : packet,
    );
    const gates = flight ? [flight.anyBatch(config, step * GATE_BATCH, config.startUs)] : [];
    return [
      ...packets.map((bytes) => callWith("dmpc_receive", Io.offsets.inbox, bytes, bytes.length, stampUs)),
      { name: "dmpc_tick", inputs: gates, args: [nowUs, ...draw.positionUm()] },
      callWith("dmpc_load_piece", Io.offsets.piece, encodeRecord(PieceRecord, piece)),
    ];
  });
  const setUp = {
    ...configureCall(config),
    ...(flight && { inputs: flight.flightSetUp(config, { launch: 0 }) }),
  };
  return [[setUp], ...steps];
}

/** The host is quick, so it tries many flights, and the board gets those that took the most passes. */
function costlyFlights(arithmetic, horizon) {
  const link = new LocalLink(arithmetic);
  const flights = Array.from({ length: horizon > 1 ? FLIGHTS : FLIGHTS_ON_BOARD }, (_, index) => {
    const passes = randomFlight(arithmetic, horizon, index).map((calls) => {
      send(link, calls);
      return link.io[Io.offsets.output + Output.offsets.passes];
    });
    return { index, passes: Math.max(...passes) };
  });
  const worst = flights.sort((a, b) => b.passes - a.passes).slice(0, FLIGHTS_ON_BOARD);
  return worst.map(({ index }) => randomFlight(arithmetic, horizon, index));
}

async function costliestStep(link, flights, bounds) {
  let costliest = 0;
  for (const [setUp, ...steps] of flights) {
    send(link, setUp);
    await link.flush();
    for (const calls of steps) {
      send(link, calls);
      await link.flush();
      for (const { name, count } of link.calls) assert.ok(count <= bounds[name], `${name} took ${count}`);
      costliest = Math.max(
        costliest,
        link.calls.reduce((sum, { count }) => sum + count, 0),
      );
    }
  }
  return costliest;
}

function documentedBound(row) {
  const [, section] = readFileSync(packageFile("docs/performance.md"), "utf8").split(
    "## The bound for every input",
  );
  return Number(new RegExp(`^\\| ${row} \\| ([\\d,]+)`, "m").exec(section)?.[1].replaceAll(",", ""));
}

for (const [boardName, arithmetic, horizons] of [
  ["stm32f405", "float", [1, 5, 10, 25]],
  ["stm32f405", "fixed", [1]],
  ["nrf51", "fixed", [1]],
]) {
  test(`${boardName} ${arithmetic}: no step can pass the documented bound`, WITH_BOARDS, async (t) => {
    const module = await checkModule(readFileSync(modulePath(arithmetic)));
    const board = await boardFor(t, boardName);
    await board.flash(module);
    const code = readMachineCode((await buildModuleImage(module, board.type, ANY_SLOT)).elfFile);
    const loops = sourceLoops(arithmetic, translate(module));
    dropArming(code, loops);
    for (const horizon of horizons) {
      const bounds = boundsOf(code, loops, horizon);
      const bound = MAX_NEIGHBOURS * bounds.dmpc_receive + bounds.dmpc_tick + bounds.dmpc_load_piece;
      const found = await costliestStep(board.link(), costlyFlights(arithmetic, horizon), bounds);
      t.diagnostic(`K=${horizon}: at most ${bound} ${JSON.stringify(bounds)}, and the search found ${found}`);
      assert.ok(bound <= documentedBound(`${boardName} ${arithmetic} K=${horizon}`), `the bound is ${bound}`);
    }
  });
}

test("the longest path takes the longer branch, and multiplies nested loops", () => {
  // 0; an outer loop from 1 to 7, with a choice of 2 or 3-4, and an inner loop of 5-6; then 8.
  const nexts = [[1], [2, 3], [5], [4], [5], [6], [5, 7], [1, 8], []];
  const code = {
    instructions: new Map(nexts.map((next, at) => [at, { at, next }])),
    symbols: new Map([["f", 0]]),
  };
  const [outer, inner] = [{ trips: 9 }, { trips: 4 }];
  assert.equal(
    longestPath(code, "f", ({ at }) => (at === 6 ? inner : outer)),
    1 + 10 * (3 + 5 * 2 + 1) + 1,
  );
  assert.throws(() => longestPath(code, "f", () => undefined), /cannot tell which loop/);
});
