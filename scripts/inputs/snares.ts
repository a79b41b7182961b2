/** Layouts in which a vehicle that is held fast, or has just been freed, has little room. */
import type { Random } from "../../host/sim/common/random.ts";
import type { Layout } from "./layouts.ts";
import { pick, range } from "./missions.ts";

/** Close behind each other along one line, which they fly there and back and there again. */
function lanes(random: Random): Layout {
  const [spacingM, legS] = [random.within([0.55, 0.9]), random.within([3.5, 8])];
  const agents = range(pick(random, [2, 3, 4])).map((index) => ({
    path: {
      waypoints: [0, 2, 0.5, 2.5].map((x, leg) => [leg * legS, x - index * spacingM, 0, 1]),
      fit: "stop",
    },
  }));
  return { agents, lengthS: 3 * legS };
}

/** One circles another that hovers, and would meet it if it cut across. */
function orbits(random: Random): Layout {
  const radius = random.within([0.41, 0.6]);
  const [period, duration] = [(2 * Math.PI * radius) / random.within([0.3, 0.9]), 14];
  const hover = [0, duration].map((timeS) => [timeS, 0, 0, 1]);
  const circle = { center: [0, 0, 1], radius, period, duration };
  return { agents: [{ path: { circle } }, { path: { waypoints: hover } }], lengthS: duration };
}

/** Each flies up to just short of another's place, and waits there until the flight ends. */
function berths(random: Random): Layout {
  const [gapM, flightS] = [random.within([0.41, 0.5]), random.within([3, 8])];
  const agents = range(2).map((index) => ({
    path: {
      waypoints: [0, flightS, flightS + 4].map((timeS) => [
        timeS,
        index * gapM - (index || timeS ? 0 : 1.5),
        0,
        1,
      ]),
      fit: "stop",
    },
  }));
  return { agents, lengthS: flightS + 4 };
}

/** Side by side from the floor and down again, steeply or on a slope, and some take off once more. */
function hops(random: Random): Layout {
  const heightM = random.within([0.6, 2]);
  const legS = Math.max(heightM / random.within([0.2, 0.6]), 2);
  const asideM = pick(random, [0, random.within([0, 0.3]), random.within([0, heightM])]);
  const places = [
    [0, 0],
    [asideM, heightM],
    [2 * asideM, 0],
    ...(random.happens(0.4) ? [[2 * asideM, heightM]] : []),
  ];
  const agents = range(2).map((index) => ({
    path: { waypoints: places.map(([x, z], leg) => [leg * legS, x, 0.45 * index, z]), fit: "stop" },
  }));
  return { agents, lengthS: (places.length - 1) * legS, isFromFloor: true };
}

export const SNARES = { lanes, orbits, berths, hops };
