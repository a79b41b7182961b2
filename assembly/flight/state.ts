// What the parts of the flight logic share.
import { Phase } from "../core/abi";

@unmanaged
class Vehicle {
  /** Under revision 1 it is always Flying. */
  phase: Phase;
  /** How far along the path its setpoint is behind γ; see tether.ts. Always 0 while it is Flying. */
  setbackUs: i32;
  /** The number that it is armed for, or 0. */
  flight: u8;
  /** Its steps are running, and it sends packets. */
  isStarted: bool;
  /** The module, and no other commander, has the motors. */
  hasControl: bool;
  /** It has them, and keeps them stopped. */
  isResting: bool;
  lacksPiece: bool;
}

export const vehicle = changetype<Vehicle>(memory.data(offsetof<Vehicle>(), 4));
