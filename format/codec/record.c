#include "format/codec/record.h"

#include "format/codec/encoder.h"
#include "format/codec/get.h"

#include <inttypes.h>
#include <stdio.h>

vkt_name vkt_record_name(const vkt_record *record)
{
    vkt_name name;
    if (record->spelling < VKT_COMMAND_LIMIT && vkt_commands[record->spelling].name)
        snprintf(name.text, sizeof name.text, "%s", vkt_commands[record->spelling].name);
    else
        snprintf(name.text, sizeof name.text, "unknown command %" PRIu32, record->spelling);
    return name;
}

VkResult vkt_record_result(const vkt_record *record)
{
    VkResult result = VK_SUCCESS;
    if (record->flags & VKT_HAS_RESULT && record->payload_size >= sizeof result)
        memcpy(&result, record->payload, sizeof result);
    return result;
}

static VKT_COLD bool fail_decoding(const vkt_record *record, const char *problem, vkt_error *error)
{
    return vkt_fail(error, VKT_BAD_INPUT,
                    "the trace is damaged in the chunk at offset %" PRIu64 ": %s at call %" PRIu64
                    " cannot be decoded: %s",
                    record->offset, vkt_record_name(record).text, record->call, problem);
}

bool vkt_record_decode(vkt_record *record, vkt_arena *arena, vkt_handle_mapper map, void *context,
                       vkt_error *error)
{
    if (record->command == VKT_CMD_UNKNOWN)
        return true;
    vkt_decoder decoder = {.end = record->payload + record->payload_size,
                           .arena = arena,
                           .map = map,
                           .context = context,
                           .data = record->data};
    if (record->flags & VKT_HAS_DATA) {
        vkt_span head = vkt_span_of(record->payload, record->payload_size);
        if (vkt_span_varint(&head) != record->data_size)
            return fail_decoding(record, "its data does not have the size that is stated", error);
    }
    record->args = vkt_command_decoders[record->command](&decoder, record->payload);
    record->lost = decoder.lost;
    record->lost_count = decoder.lost_count;
    return record->args || fail_decoding(record, decoder.problem, error);
}

static const uint8_t *keep_bytes(const uint8_t *bytes, size_t size, vkt_arena *arena)
{
    uint8_t *copy = vkt_arena_try_alloc(arena, size);
    return copy && size ? memcpy(copy, bytes, size) : copy;
}

vkt_record *vkt_record_keep(const vkt_record *record, vkt_arena *arena)
{
    vkt_record *kept = vkt_arena_try_alloc(arena, sizeof *kept);
    if (!kept)
        return NULL;
    *kept = *record;
    kept->args = NULL;
    kept->lost = NULL;
    kept->lost_count = 0;
    kept->payload = keep_bytes(record->payload, record->payload_size, arena);
    if (record->data)
        kept->data = keep_bytes(record->data, record->data_size, arena);
    return kept->payload && (kept->data || !record->data) ? kept : NULL;
}

/* Copies go through the codec, which already knows every pointer and every ignored member. */
enum {
    COPY_ROOM = 1024
};

void *vkt_chain_copy(const void *chain, vkt_arena *arena)
{
    uint8_t room[COPY_ROOM];
    vkt_encoder encoder = {0};
    vkt_encoder_reset_in(&encoder, room, room + sizeof room);
    vkt_encode_chain(&encoder, chain);
    void *copy = NULL;
    if (!encoder.failed) {
        vkt_decoder decoder = {.end = encoder.at, .arena = arena};
        const uint8_t *end = vkt_get_links(&decoder, encoder.start, &copy);
        copy = vkt_decode_end(&decoder, end, copy);
    }
    vkt_encoder_free(&encoder);
    return copy;
}

void *vkt_args_copy(vkt_command command, const void *args, vkt_arena *arena)
{
    if (!args)
        return NULL;
    uint8_t room[COPY_ROOM];
    vkt_encoder encoder = {0};
    vkt_encoder_reset_in(&encoder, room, room + sizeof room);
    vkt_encode(&encoder, command, args);
    void *copy = NULL;
    if (!encoder.failed) {
        vkt_decoder decoder = {.end = encoder.at, .arena = arena};
        bool has_data = vkt_commands[command].flags & VKT_HAS_DATA;
        if (has_data) {
            size_t size = (size_t)vkt_span_varint(&(vkt_span){encoder.start, encoder.at});
            decoder.end -= size;
            decoder.data = keep_bytes(decoder.end, size, arena);
        }
        if (decoder.data || !has_data)
            copy = vkt_command_decoders[command](&decoder, encoder.start);
    }
    vkt_encoder_free(&encoder);
    return copy;
}
