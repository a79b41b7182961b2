// All state lives at fixed addresses and starts as zeros, so an instance is its memory and nothing else.
//
//   ┌────┬───────────────────────────────────────────────────────┬──────────┐
//   │ io │ settings · timeline · path · neighbours · gates …     │ (unused) │
//   └────┴───────────────────────────────────────────────────────┴──────────┘
//     │    each file reserves its own record with memory.data()  └ dmpc_memory_bytes()
//     └ shared with the caller; see abi.ts
import { FLIGHT_IO_BYTES, FLIGHT_IO_OFFSET, FlightIo, IO_BYTES, Io, OUTPUT_BYTES, PIECE_BYTES } from "./abi";

/** Set by asconfig.json. The compiler drops the branch that a build does not take. */
export const FIXED_BUILD = isDefined(DMPC_FIXED);

const ioAddress = memory.data(IO_BYTES, 8);
export const io = changetype<Io>(ioAddress);
/** Only under revision 2. */
export const flightIo = changetype<FlightIo>(ioAddress + FLIGHT_IO_OFFSET);
export const PROBLEM_ADDRESS = ioAddress + OUTPUT_BYTES + 64 + PIECE_BYTES;
/** Revision 2 leaves the last 284 bytes of io.config.peers to the module, and the fixed build needs them all. */
export const FLOORS_ADDRESS = ioAddress + FLIGHT_IO_OFFSET + FLIGHT_IO_BYTES;
export const STEADY_ADDRESS = FLOORS_ADDRESS + 256;
export const WINDUP_ADDRESS = STEADY_ADDRESS + 12;
