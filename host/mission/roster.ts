/** Reads the vehicles and initial positions of a `crazyflies.yaml`, from either version of Crazyswarm. */
import { z } from "zod";
import type { Vector3 } from "../paths/path.ts";
import { type KeyPath, keyError, type SourceDocument } from "./document.ts";
import { checkDocument, flag, isMapValue, list, named, point, text } from "./fields.ts";
import { agentId } from "./schema.ts";

/** In the file's order, without the vehicles that it disables. */
export type Roster = ReadonlyMap<number, Vector3>;

interface Member {
  readonly id: number;
  readonly positionM: Vector3;
  readonly keys: KeyPath;
}

const firstVersion = z.object({
  crazyflies: list(
    z.object({ id: agentId, initialPosition: point }, "an id and an initialPosition"),
    "vehicles",
  ),
});

const robot = z.object(
  { enabled: flag.default(true), uri: text.nullish(), initial_position: point.optional() },
  "a uri and an initial_position",
);
const secondVersion = z.object({ robots: named(robot, "vehicles") });

export function isRoster(value: Record<string, unknown>): boolean {
  return !("agents" in value) && ("crazyflies" in value || "robots" in value);
}

export function rosterOf(document: SourceDocument): Roster {
  const { value } = document;
  if (!isMapValue(value) || !isRoster(value)) {
    throw keyError(document, [], 'is not a Crazyswarm roster, which has "crazyflies:" or "robots:"');
  }
  const members = "robots" in value ? secondVersionMembers(document) : firstVersionMembers(document);
  const roster = new Map<number, Vector3>();
  for (const { id, positionM, keys } of members) {
    if (roster.has(id))
      throw keyError(document, keys, `has id ${id}, as another does; give each its own address`);
    roster.set(id, positionM);
  }
  if (roster.size === 0) throw keyError(document, [], "has no enabled vehicle; enable one");
  return roster;
}

function firstVersionMembers(document: SourceDocument): Member[] {
  const { crazyflies } = checkDocument(firstVersion, document);
  return crazyflies.map(({ id, initialPosition }, index) => ({
    id,
    positionM: initialPosition,
    keys: ["crazyflies", index],
  }));
}

function secondVersionMembers(document: SourceDocument): Member[] {
  const robots = Object.entries(checkDocument(secondVersion, document).robots);
  return robots
    .filter(([, { enabled }]) => enabled)
    .map(([name, { uri, initial_position: positionM }]) => {
      const keys = ["robots", name];
      const id = idOf(name, uri ?? "");
      if (id === undefined) throw keyError(document, keys, "needs a uri such as radio://0/80/2M/E7E7E7E701");
      if (!positionM) throw keyError(document, keys, "needs an initial_position: [x, y, z]");
      return { id, positionM, keys };
    });
}

/** The last byte of its radio address, as in flight; for a vehicle on a cable, the number in its name. */
function idOf(name: string, uri: string): number | undefined {
  const lastByte = /^radio:\/\/.*\/[0-9a-f]{8}([0-9a-f]{2})\/?(\?|$)/i.exec(uri.trim())?.[1];
  return lastByte ? Number.parseInt(lastByte, 16) : agentId.safeParse(/\d{1,4}$/.exec(name)?.[0]).data;
}
