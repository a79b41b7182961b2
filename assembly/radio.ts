// Packets in and out. abi.ts has their layout.
import { MAX_HORIZON, MAX_RATE, PACKET_BYTES, PACKET_VERSION, Packet, PacketFlag, Status } from "./abi";
import { clamp } from "./integer";
import { writeLaterChanges } from "./law";
import { FIXED_BUILD, io } from "./memory";
import { Neighbour, News, neighbourAt, RELEASE_SHIFT, slotFor } from "./neighbours";
import { config, STRIDE_SHIFT, units } from "./settings";
import { standing } from "./standing";
import { timeline, usIntoStep } from "./timeline";
import { copyWords } from "./values";

const HEADER_BYTES = PACKET_BYTES - (MAX_HORIZON - 1);
const AGE_SHIFT = 5;
const MAX_CHANGE_SHIFT = 24;

@unmanaged
class Sender {
  sequence: i32;
  random: u32;
}

const sender = changetype<Sender>(memory.data(offsetof<Sender>(), 4));

export function resetRadio(): void {
  sender.sequence = 0;
  // Vehicles that are given one seed must still draw different send times.
  sender.random = config.seed ^ (config.id * 0x9e3779b1);
}

/** Files the packet in the inbox under its sender, or says why not. */
export function takePacket(bytes: i32, stampUs: i32): Status {
  const packet = changetype<Packet>(io.inbox);
  if (<u32>(bytes - HEADER_BYTES) >= <u32>MAX_HORIZON) return Status.BadPacket;
  if (packet.version !== PACKET_VERSION || packet.missionTag !== config.missionTag)
    return Status.ForeignPacket;
  if (packet.sender === config.id) return Status.ForeignPacket;
  if (!isPlausible(packet)) return Status.BadPacket;

  const slot = slotFor(packet.sender);
  if (slot < 0) return Status.TableFull;
  const peer = neighbourAt(slot);
  // Once a peer has gone silent any count is accepted, because a reboot restarts it.
  if (peer.news === News.Fresh && <i16>(packet.sequence - peer.sequence) <= 0) return Status.StalePacket;

  const inTransitUs = config.latencyUs + bytes * config.latencyPerByteUs;
  peer.planStartUs = stampUs - inTransitUs - (packet.age << AGE_SHIFT);
  file(peer, packet, bytes - HEADER_BYTES);
  return Status.Ok;
}

function isPlausible(packet: Packet): bool {
  const fastest = <u32>(units.nominalStride * MAX_RATE);
  return (
    <u32>packet.stride <= fastest &&
    <u32>(packet.stride + packet.firstChange) <= fastest &&
    packet.changeShift <= MAX_CHANGE_SHIFT
  );
}

function file(peer: Neighbour, packet: Packet, laterStages: i32): void {
  const gammaUs = ((<i64>packet.gammaHigh) << 32) | <i64>(<u32>packet.gammaLowUs);
  peer.gammaUs = gammaUs;
  peer.released =
    <i32>(gammaUs >> RELEASE_SHIFT) >= peer.release || (packet.flags & PacketFlag.Arrived) !== 0;
  peer.stride = packet.stride;
  peer.firstChange = packet.firstChange;
  peer.alphaUs = <i16>packet.alphaUs;
  peer.sequence = <u16>packet.sequence;
  peer.flags = <u8>packet.flags;
  peer.place = <u8>packet.place;
  peer.claim = <u8>packet.claim;
  peer.claimSeen = <u8>packet.claimSeen;
  peer.news = <u8>News.Fresh;
  if (FIXED_BUILD) return;
  peer.changeShift = <u8>packet.changeShift;
  peer.laterStages = <u8>laterStages;
  copyWords(changetype<usize>(peer.laterChanges), changetype<usize>(packet.laterChanges), laterStages);
}

/** Writes the step that has just begun to the output. Without `wholePlan`, peers take it to coast on after. */
export function writePacket(wholePlan: bool): void {
  const output = io.output;
  const packet = changetype<Packet>(output.packet);
  const age = drawSendAge();
  packet.version = PACKET_VERSION;
  packet.sender = config.id;
  packet.missionTag = config.missionTag;
  packet.gammaLowUs = <i32>timeline.gammaUs;
  packet.gammaHigh = <i32>(timeline.gammaUs >> 32);
  packet.stride = timeline.stride;
  packet.firstChange = timeline.change;
  packet.alphaUs = clamp(timeline.alpha >> STRIDE_SHIFT, i16.MIN_VALUE, i16.MAX_VALUE);
  packet.age = age;
  packet.sequence = ++sender.sequence;
  packet.flags = standing.flags;
  packet.place = config.place;
  packet.claim = output.claim = standing.claim;
  packet.claimSeen = output.claimSeen = standing.claimSeen;
  packet.changeShift = 0;
  output.packetBytes = HEADER_BYTES + (wholePlan ? writeLaterChanges(packet) : 0);
  output.sendAtUs = timeline.stepStartUs + (age << AGE_SHIFT);
}

/** Senders with equal periods that collided once would collide for ever, so each packet leaves at random. */
function drawSendAge(): i32 {
  // A linear congruential generator, of which only the high bits are any good.
  sender.random = sender.random * 1_664_525 + 1_013_904_223;
  const earliest = (usIntoStep() + (1 << AGE_SHIFT) - 1) >> AGE_SHIFT;
  return earliest + <i32>(((sender.random >> 16) * <u32>(config.sendWindowUs >> AGE_SHIFT)) >> 16);
}
