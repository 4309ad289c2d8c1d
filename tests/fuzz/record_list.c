#include "tests/fuzz/record_list.h"

#include "format/container/writer.h"

static const uint8_t zeroes[1 << 16];

record_list record_list_parse(const uint8_t *bytes, size_t size)
{
    record_list records = {0};
    for (vkt_span span = vkt_span_of(bytes, size); vkt_span_left(&span);) {
        uint32_t spelling = (uint32_t)(vkt_span_varint(&span) % VKT_COMMAND_LIMIT);
        vkt_record record = {vkt_commands[spelling].command, spelling, vkt_commands[spelling].flags,
                             .thread = 1, .payload_size = (size_t)vkt_span_varint(&span)};
        record.payload = vkt_span_take(&span, record.payload_size);
        if (span.failed)
            break;
        if (record.flags & VKT_HAS_DATA) {
            vkt_span head = vkt_span_of(record.payload, record.payload_size);
            uint64_t stated = vkt_span_varint(&head);
            record.data_size = (size_t)VKT_MIN(stated, sizeof zeroes);
            record.data = zeroes;
        }
        VKT_PUSH(records, record);
    }
    return records;
}

void record_list_add(vkt_bytes *list, const vkt_record *record)
{
    vkt_bytes_add_varint(list, record->spelling);
    vkt_bytes_add_varint(list, record->payload_size);
    vkt_bytes_add(list, record->payload, record->payload_size);
}

void record_list_write_trace(const record_list *records, const char *path, uint64_t first_frame)
{
    vkt_error error = {0};
    vkt_arena arena = {0};
    vkt_writer *writer = vkt_writer_open(path, &(vkt_writer_params){first_frame}, &error);
    uint64_t call = 0;
    VKT_EACH (record, *records) {
        if (first_frame && (size_t)(record - records->items) == records->count / 2)
            vkt_writer_end_state(writer, call + 1);
        if (!record->command || !vkt_record_decode(record, &arena, NULL, NULL, &(vkt_error){0}))
            continue;
        record->call = call += !(record->flags & VKT_IS_NOTE);
        vkt_writer_copy(writer, record, NULL);
        vkt_arena_reset(&arena);
    }
    vkt_arena_free(&arena);
    if (!vkt_writer_commit(writer))
        abort();
}
