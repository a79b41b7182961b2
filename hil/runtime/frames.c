/* Frames on a line of bytes: delimited and escaped as in SLIP (RFC 1055), and closed by a CRC-32. */
#include <string.h>

#include "runtime.h"

enum { END = 0xC0, ESCAPE = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESCAPE = 0xDD };

uint32_t crc32(const uint8_t *bytes, uint32_t count) {
  uint32_t crc = ~0u;
  for (uint32_t index = 0; index < count; index++) {
    crc ^= bytes[index];
    for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (0xEDB88320u & -(crc & 1));
  }
  return ~crc;
}

const uint8_t *take_bytes(Reader *reader, uint32_t count) {
  if (count > reader->left) {
    *reader = (Reader){.overrun = true};
    return NULL;
  }
  const uint8_t *taken = reader->next;
  if (count > 0) reader->next += count;
  reader->left -= count;
  return taken;
}

uint32_t take_number(Reader *reader, uint32_t count) {
  const uint8_t *bytes = take_bytes(reader, count);
  uint32_t value = 0;
  if (bytes) memcpy(&value, bytes, count);
  return value;
}

void append(Frame *frame, const void *bytes, uint32_t count) {
  memcpy(frame->bytes + frame->length, bytes, count);
  frame->length += count;
}

static bool is_intact(const Frame *frame) {
  if (frame->length < HEAD_BYTES + CRC_BYTES) return false;
  uint32_t crc = crc32(frame->bytes, frame->length - CRC_BYTES);
  return memcmp(&crc, frame->bytes + frame->length - CRC_BYTES, CRC_BYTES) == 0;
}

const Frame *receive_byte(uint8_t byte) {
  static Frame frame;
  static uint32_t count; /* One past the frame's size once it has overflowed. */
  static uint8_t previous;

  bool escaped = previous == ESCAPE;
  previous = byte;
  if (byte == END) {
    frame.length = count <= MAX_FRAME_BYTES ? count : 0;
    count = 0;
    return is_intact(&frame) ? &frame : NULL;
  }
  if (byte == ESCAPE || count > MAX_FRAME_BYTES) return NULL;
  if (escaped) byte = byte == ESCAPED_END ? END : ESCAPE;
  if (count < MAX_FRAME_BYTES) frame.bytes[count] = byte;
  count++;
  return NULL;
}

void send_frame(const Frame *frame) {
  static uint8_t line[2 * MAX_FRAME_BYTES + 2];
  uint32_t count = 0;
  line[count++] = END; /* Ends whatever noise came before. */
  for (uint32_t index = 0; index < frame->length; index++) {
    uint8_t byte = frame->bytes[index];
    if (byte == END || byte == ESCAPE) line[count++] = ESCAPE;
    line[count++] = byte == END ? ESCAPED_END : byte == ESCAPE ? ESCAPED_ESCAPE : byte;
  }
  line[count++] = END;
  line_send(line, count);
}
