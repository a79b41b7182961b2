/** The boards of one flight, each ready with its agent's module. */
import { readFileSync } from "node:fs";
import { InputError } from "../host/errors.ts";
import type { Agent } from "../host/mission/mission.ts";
import { ABI_VERSION } from "../host/module/abi.ts";
import { type ModuleLink, modulePath } from "../host/module/link.ts";
import { sha256Of } from "./aot/check.ts";
import { type Board, openBoard } from "./board.ts";
import type { Seat } from "./seating.ts";

export interface Member {
  readonly seat: Seat;
  readonly board: Board;
}

export class Fleet {
  readonly members: Member[] = [];

  /** The caller must `close` it. */
  static async open(seats: readonly Seat[]): Promise<Fleet> {
    const fleet = new Fleet();
    try {
      for (const seat of seats) {
        const board = await openBoard({
          board: seat.type.name,
          port: seat.port,
          owner: `agent ${seat.agent.id}`,
        });
        fleet.members.push({ seat, board });
      }
      const lacking = fleet.members.filter(needsUpload);
      await Promise.all(lacking.map(({ seat, board }) => board.flash(seat.module)));
      return fleet;
    } catch (error) {
      await fleet.close();
      throw error;
    }
  }

  /** For `simulate`. */
  readonly linkFor = (agent: Agent): ModuleLink | undefined =>
    this.members.find(({ seat }) => seat.agent.id === agent.id)?.board.link();

  async close(): Promise<void> {
    await Promise.all(this.members.map(({ board }) => board.close()));
  }
}

/** A module that the user flashed is the one that they mean to fly, and is never replaced unasked. */
function needsUpload({ seat, board }: Member): boolean {
  const held = board.module;
  if (!held) return true;
  if (held.sha256 === seat.module.sha256) return false;
  if (seat.isChosen || held.sha256 === sha256Of(readFileSync(modulePath(held.arithmetic)))) return true;
  if (held.abiVersion === ABI_VERSION && held.arithmetic === seat.module.arithmetic) return false;
  throw new InputError(
    `${board.name} holds a ${held.arithmetic} module of ABI ${held.abiVersion} that is not a bundled one, ` +
      `and the agent needs a ${seat.module.arithmetic} one of ABI ${ABI_VERSION}; ` +
      `replace it with --module ${seat.module.file}`,
  );
}
