/* Answers the host's requests. */
#include <string.h>

#include "runtime.h"

typedef struct {
  uint32_t kind;
  uint32_t entry;
  uint32_t arguments[MAX_ARGUMENTS];
  uint32_t offset;
  uint32_t count;
  const uint8_t *bytes;
  uint32_t reply_bytes;
} Operation;

static Frame reply;
/* Cleared by a reset, so that a host in mid-flight learns that the module's state is gone. */
static bool greeted;

static bool take_operation(Reader *batch, const Module *module, Operation *operation) {
  *operation = (Operation){.kind = take_number(batch, 1)};
  switch (operation->kind) {
  case OPERATION_CALL:
    operation->entry = take_number(batch, 1);
    operation->count = take_number(batch, 1);
    if (operation->entry >= ENTRY_COUNT || operation->count > MAX_ARGUMENTS) return false;
    for (uint32_t index = 0; index < operation->count; index++) {
      operation->arguments[index] = take_number(batch, 4);
    }
    operation->reply_bytes = 8;
    return !batch->overrun;
  case OPERATION_WRITE:
  case OPERATION_READ:
    operation->offset = take_number(batch, 2);
    operation->count = take_number(batch, 1);
    if (operation->kind == OPERATION_WRITE) operation->bytes = take_bytes(batch, operation->count);
    else operation->reply_bytes = operation->count;
    return !batch->overrun && operation->offset + operation->count <= module->header->io_bytes;
  default:
    return operation->kind == OPERATION_RESET;
  }
}

static bool is_valid_batch(Reader batch, const Module *module) {
  uint32_t reply_bytes = 0;
  for (Operation operation; batch.left > 0; reply_bytes += operation.reply_bytes) {
    if (!take_operation(&batch, module, &operation)) return false;
  }
  return reply_bytes <= MAX_PAYLOAD_BYTES;
}

static Status call(const Module *module, const Operation *operation) {
  Outcome outcome = cpu_call(module->header->entries[operation->entry], operation->arguments);
  if (outcome.stop == STOP_NONE) {
    append(&reply, (uint32_t[]){outcome.result, outcome.ticks}, 8);
    return STATUS_OK;
  }
  module_reset(module); /* It was stopped half-way through changing its state. */
  reply.length = HEAD_BYTES;
  append(&reply, (uint8_t[]){outcome.stop, (uint8_t)operation->entry}, 2);
  return STATUS_STOPPED;
}

/* A malformed batch is refused whole, before any of it has run. */
static Status run(Reader batch) {
  uint32_t target = take_number(&batch, 1);
  if (batch.overrun) return STATUS_BAD_REQUEST;
  const Module *module = slots_module(target);
  if (!module) return STATUS_NO_MODULE;
  if (!is_valid_batch(batch, module)) return STATUS_BAD_REQUEST;
  Status status = STATUS_OK;
  for (Operation operation; batch.left > 0 && status == STATUS_OK;) {
    take_operation(&batch, module, &operation);
    uint8_t *at = module->io + operation.offset;
    if (operation.kind == OPERATION_WRITE) memcpy(at, operation.bytes, operation.count);
    if (operation.kind == OPERATION_READ) append(&reply, at, operation.count);
    if (operation.kind == OPERATION_RESET) module_reset(module);
    if (operation.kind == OPERATION_CALL) status = call(module, &operation);
  }
  return status;
}

static Status greet(void) {
  Greeting greeting = {0};
  memcpy(greeting.board, board.name, sizeof board.name);
  slots_describe(&greeting);
  cpu_describe(&greeting);
  append(&reply, &greeting, sizeof greeting);
  greeted = true;
  return STATUS_OK;
}

static Status begin(Reader payload) {
  if (payload.left != 8) return STATUS_BAD_REQUEST;
  uint32_t bytes = take_number(&payload, 4);
  return slots_begin(bytes, take_number(&payload, 4));
}

static Status store_chunk(Reader payload) {
  uint32_t offset = take_number(&payload, 4);
  return payload.overrun ? STATUS_BAD_REQUEST : slots_write(offset, payload.next, payload.left);
}

static Status carry_out(uint8_t version, uint8_t kind, Reader payload) {
  if (version != PROTOCOL_VERSION) return STATUS_BAD_VERSION;
  if (kind == REQUEST_HELLO) return greet();
  if (!greeted) return STATUS_NOT_GREETED;
  switch (kind) {
  case REQUEST_BEGIN: return begin(payload);
  case REQUEST_CHUNK: return store_chunk(payload);
  case REQUEST_VERIFY: return slots_verify();
  case REQUEST_COMMIT: return slots_commit();
  case REQUEST_RUN: return run(payload);
  default: return STATUS_BAD_REQUEST;
  }
}

static void compose_reply(const Frame *request) {
  const uint8_t *head = request->bytes;
  Reader payload = {.next = head + HEAD_BYTES, .left = request->length - HEAD_BYTES - CRC_BYTES};
  reply.length = 0;
  append(&reply, (uint8_t[]){PROTOCOL_VERSION, STATUS_OK, head[2], head[3]}, HEAD_BYTES);
  reply.bytes[1] = carry_out(head[0], head[1], payload);
  append(&reply, &(uint32_t){crc32(reply.bytes, reply.length)}, CRC_BYTES);
}

/* A request that comes twice is carried out once and answered twice: its reply may have been lost. */
void serve_byte(uint8_t byte) {
  static uint8_t last[HEAD_BYTES + CRC_BYTES];
  const Frame *request = receive_byte(byte);
  if (!request) return;
  uint8_t identity[sizeof last];
  memcpy(identity, request->bytes, HEAD_BYTES);
  memcpy(identity + HEAD_BYTES, request->bytes + request->length - CRC_BYTES, CRC_BYTES);
  if (reply.length == 0 || memcmp(identity, last, sizeof last) != 0) compose_reply(request);
  memcpy(last, identity, sizeof last);
  send_frame(&reply);
}
