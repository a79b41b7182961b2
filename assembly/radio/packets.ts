// Packets in and out. abi.ts has their layout: `FlightPacket` is `Packet` with two words before the plan.
import {
  FLIGHT_PACKET_BYTES,
  FLIGHT_PACKET_VERSION,
  FlightFlag,
  FlightPacket,
  LAND_CAUSE_SHIFT,
  MAX_HORIZON,
  MAX_RATE,
  PACKET_BYTES,
  PACKET_VERSION,
  Packet,
  Status,
} from "../core/abi";
import { clamp } from "../core/integer";
import { FIXED_BUILD, io } from "../core/memory";
import { config, STRIDE_SHIFT, units } from "../core/settings";
import { timeline, usIntoStep } from "../core/timeline";
import { isNews, nextRelay, noteAsked, ownFloor, RELEASED_FLOOR, takeEntry } from "./floors";
import { admit, isKnown, Neighbour, News, neighbourWithId } from "./neighbours";
import { mergeOrders, standing } from "./standing";

const MOST_LATER_STAGES: i32 = MAX_HORIZON - 1;
export const HEADER_BYTES: i32 = PACKET_BYTES - MOST_LATER_STAGES;
const FLIGHT_HEADER_BYTES: i32 = FLIGHT_PACKET_BYTES - MOST_LATER_STAGES;
const AGE_SHIFT = 5;
const SENDER_BITS = 0xff00;
/** One word of a packet has all that is rare: `pauses`, the cause of a landing, and the flag of a hold. */
const ORDERS_WORD = 20;
const ORDERS_BITS: u32 = 0xd000ff00;

@unmanaged
class Radio {
  /** The first word of this swarm's packets, with the sender's bits all set. None matches before it is set. */
  signature: i32;
  fastestStride: u32;
  sequence: i32;
  random: u32;
}

const radio = changetype<Radio>(memory.data(offsetof<Radio>(), 4));

/** Each flight has a tag of its own, or a peer that still reports the end of the last would be believed. */
export function resetRadio(flight: i32): void {
  const version = units.hasFlightLogic ? FLIGHT_PACKET_VERSION : PACKET_VERSION;
  radio.signature = version | SENDER_BITS | ((config.missionTag + flight) << 16);
  radio.fastestStride = units.nominalStride * MAX_RATE;
  radio.sequence = 0;
  // Vehicles that are given one seed must still draw different send times.
  radio.random = config.seed ^ (config.id * 0x9e3779b1);
}

/** Files the packet in the inbox under its sender, or says why not. */
export function takePacket(bytes: i32, stampUs: i32): Status {
  const sentUs = stampUs - config.latencyUs - bytes * config.latencyPerByteUs;
  if (units.hasFlightLogic)
    return take(changetype<FlightPacket>(io.inbox), bytes - FLIGHT_HEADER_BYTES, sentUs);
  return take(changetype<Packet>(io.inbox), bytes - HEADER_BYTES, sentUs);
}

/** Compiled once for each kind of packet, so `instanceof` costs nothing. */
function take<Kind>(packet: Kind, laterStages: i32, sentUs: i32): Status {
  const head = changetype<Packet>(packet);
  if (<u32>laterStages > <u32>MOST_LATER_STAGES) return Status.BadPacket;
  if ((load<i32>(changetype<usize>(packet)) | SENDER_BITS) !== radio.signature) return Status.ForeignPacket;
  if (!isPlausible(head)) return Status.BadPacket;
  const sender = head.sender;
  if (sender === config.id) return Status.ForeignPacket;
  const floor = packet instanceof FlightPacket ? packet.floor : 0;
  if (packet instanceof FlightPacket) {
    if (!takeSwarmNews(packet, floor)) return Status.Ok;
  }
  if (!isKnown(sender) && !admit(sender)) return Status.TableFull;

  const peer = neighbourWithId(sender);
  const newer =
    packet instanceof FlightPacket
      ? <i32>(<i8>(packet.sequence - peer.sequence))
      : <i32>(<i16>(head.sequence - peer.longSequence));
  // Once a peer has gone silent any count is accepted, because a reboot restarts it.
  if (newer <= 0 && peer.news === News.Fresh) return Status.StalePacket;
  keepHead(peer, head, sentUs);
  // Only started vehicles send, so this passes the start on to those who missed it.
  standing.isToldToStart = true;
  if (packet instanceof FlightPacket) peer.root = <u8>floor;
  if (!FIXED_BUILD)
    keepPlan(
      peer,
      changetype<usize>(packet) + (packet instanceof FlightPacket ? FLIGHT_HEADER_BYTES : HEADER_BYTES),
      laterStages,
    );
  // To know of a turn is to yield to it; see negotiation.ts.
  if (head.claimSeen > <i32>standing.claimSeen) standing.claimSeen = <u8>head.claimSeen;
  return Status.Ok;
}

/** Its rate stays from 0 to MAX_RATE through its first step. Read as unsigned, a negative one is too fast. */
function isPlausible(packet: Packet): bool {
  const fastest = radio.fastestStride;
  return <u32>packet.stride <= fastest && <u32>(packet.stride + packet.firstChange) <= fastest;
}

/**
 * Floors and orders only rise, so they are taken from any packet, however late, and with a full table.
 * Returns whether the sender, by its own word, is still in the flight.
 */
function takeSwarmNews(packet: FlightPacket, floor: u32): bool {
  const sender = packet.sender;
  const root = <i32>(floor & 0xff);
  if (load<u32>(changetype<usize>(packet), ORDERS_WORD) & ORDERS_BITS) {
    mergeOrders(packet.pauses, packet.flags >> LAND_CAUSE_SHIFT, root);
    if (packet.flags & FlightFlag.Holding) standing.knowsOfHold = true;
  }
  if (root !== sender) noteAsked(root);
  // Where all hear all, a relay is never news.
  if (isNews(packet.relay)) takeEntry(packet.relay & 0xff, packet.relay);
  takeEntry(sender, floor - root + sender);
  if (floor < RELEASED_FLOOR << 8) return true;
  if (isKnown(sender)) neighbourWithId(sender).news = <u8>News.Silent;
  return false;
}

/** This and the next copy words, with no loop: they run for every packet. */
function keepHead(peer: Neighbour, packet: Packet, sentUs: i32): void {
  const to = changetype<usize>(peer);
  const from = changetype<usize>(packet);
  peer.planStartUs = sentUs - (packet.age << AGE_SHIFT);
  store<i64>(to, load<i64>(from, 4), 4);
  peer.firstChange = packet.firstChange;
  peer.alphaUs = <i16>packet.alphaUs;
  store<i64>(to, load<i64>(from, 20), 20);
  peer.news = <u8>News.Fresh;
}

function keepPlan(peer: Neighbour, from: usize, laterStages: i32): void {
  peer.laterStages = laterStages;
  if (laterStages === 0) return;
  store<i64>(changetype<usize>(peer), load<i64>(from), offsetof<Neighbour>());
  store<i64>(changetype<usize>(peer), load<i64>(from, 8), offsetof<Neighbour>() + 8);
  store<i64>(changetype<usize>(peer), load<i64>(from, 16), offsetof<Neighbour>() + 16);
}

/** Writes the step that has just begun to the output. Peers take it to coast on after, unless the law adds to it. */
export function writePacket(): void {
  const output = io.output;
  const packet = changetype<Packet>(output.packet);
  const age = drawSendAge();
  store<i32>(changetype<usize>(packet), radio.signature - SENDER_BITS + (config.id << 8));
  packet.gammaLowUs = <u32>timeline.gammaUs;
  packet.gammaHigh = <i32>(timeline.gammaUs >> 32);
  packet.stride = timeline.stride;
  packet.firstChange = max(timeline.change, -timeline.stride);
  packet.alphaUs = clamp(timeline.alpha >> STRIDE_SHIFT, i16.MIN_VALUE, i16.MAX_VALUE);
  packet.age = age;
  packet.sequence = ++radio.sequence;
  packet.flags = <i32>standing.flags | ((<i32>standing.landCause) << LAND_CAUSE_SHIFT);
  packet.place = config.place;
  packet.claim = output.claim = standing.claim;
  packet.claimSeen = output.claimSeen = standing.claimSeen;
  packet.changeShift = 0;
  output.packetBytes = HEADER_BYTES;
  output.sendAtUs = timeline.stepStartUs + (age << AGE_SHIFT);
  if (units.hasFlightLogic) writeSwarmNews(changetype<FlightPacket>(packet));
}

function writeSwarmNews(packet: FlightPacket): void {
  packet.pauses = standing.pauses;
  packet.floor = (ownFloor() << 8) | standing.root;
  packet.relay = nextRelay();
  io.output.packetBytes = FLIGHT_HEADER_BYTES;
}

/** Senders with equal periods that collided once would collide for ever, so each packet leaves at random. */
function drawSendAge(): i32 {
  // A linear congruential generator, of which only the high bits are any good.
  radio.random = radio.random * 1_664_525 + 1_013_904_223;
  const earliest = (usIntoStep() + (1 << AGE_SHIFT) - 1) >> AGE_SHIFT;
  return earliest + <i32>(((radio.random >> 16) * <u32>(config.sendWindowUs >> AGE_SHIFT)) >> 16);
}
