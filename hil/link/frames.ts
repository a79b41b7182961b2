/** Frames on a line of bytes: delimited and escaped as in SLIP (RFC 1055), and closed by a CRC-32. */
import { encodeWords, MAX_PAYLOAD_BYTES } from "./protocol.ts";

const END = 0xc0;
const ESCAPE = 0xdb;
const ESCAPED_END = 0xdc;
const ESCAPED_ESCAPE = 0xdd;
const HEAD_BYTES = 4;
const CRC_BYTES = 4;
const MAX_FRAME_BYTES = HEAD_BYTES + MAX_PAYLOAD_BYTES + CRC_BYTES;

export interface Frame {
  readonly version: number;
  /** A request's kind, or a reply's status. */
  readonly code: number;
  readonly sequence: number;
  readonly payload: Buffer;
}

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (0xedb88320 & -(crc & 1));
  return crc;
});

/** The same as `zlib.crc32`, which Node 20 has only from 20.15. */
export function crc32(bytes: Uint8Array): number {
  let crc = ~0;
  for (const byte of bytes) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ byte) & 0xff];
  return ~crc >>> 0;
}

export function encodeFrame({ version, code, sequence, payload }: Frame): Buffer {
  const body = Buffer.concat([Buffer.of(version, code, sequence & 0xff, sequence >> 8), payload]);
  // The first END closes whatever noise came before.
  const line = [END];
  for (const byte of Buffer.concat([body, encodeWords(crc32(body))])) {
    if (byte === END || byte === ESCAPE) line.push(ESCAPE, byte === END ? ESCAPED_END : ESCAPED_ESCAPE);
    else line.push(byte);
  }
  line.push(END);
  return Buffer.from(line);
}

export class FrameDecoder {
  private readonly bytes = Buffer.alloc(MAX_FRAME_BYTES);
  private count = 0;
  private previous = END;

  /** Gives the intact frames that these bytes complete. */
  take(line: Uint8Array): Frame[] {
    const frames: Frame[] = [];
    for (const byte of line) {
      if (byte === END) {
        if (this.isIntact()) frames.push(this.frame());
        this.count = 0;
      } else if (byte !== ESCAPE) {
        // Writes past the buffer's end vanish, and `count` then marks the frame as too long.
        this.bytes[this.count++] = this.previous !== ESCAPE ? byte : byte === ESCAPED_END ? END : ESCAPE;
      }
      this.previous = byte;
    }
    return frames;
  }

  private isIntact(): boolean {
    if (this.count < HEAD_BYTES + CRC_BYTES || this.count > MAX_FRAME_BYTES) return false;
    const crcAt = this.count - CRC_BYTES;
    return crc32(this.bytes.subarray(0, crcAt)) === this.bytes.readUInt32LE(crcAt);
  }

  private frame(): Frame {
    const payload = Buffer.from(this.bytes.subarray(HEAD_BYTES, this.count - CRC_BYTES));
    return { version: this.bytes[0], code: this.bytes[1], sequence: this.bytes.readUInt16LE(2), payload };
  }
}
