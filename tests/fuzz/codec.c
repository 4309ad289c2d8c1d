/* The input is a spelling and a payload. What decodes is then printed and encoded again. */
#include "format/codec/json.h"
#include "tests/fuzz/support.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static FILE *nowhere;
    if (!nowhere)
        nowhere = fopen("/dev/null", "w");
    vkt_span span = vkt_span_of(bytes, size);
    uint32_t spelling = (uint32_t)(vkt_span_varint(&span) % VKT_COMMAND_LIMIT);
    vkt_record record = {vkt_commands[spelling].command, spelling, vkt_commands[spelling].flags,
                         .payload = span.at, .payload_size = vkt_span_left(&span)};
    vkt_arena arena = {0};
    vkt_error error = {0};
    if (span.failed)
        return 0;
    if (vkt_record_decode(&record, &arena, NULL, NULL, &error)) {
        vkt_json_write_record(nowhere, &record);
        vkt_args_copy(record.command, record.args, &arena);
    } else {
        expect_bad_input(&error);
    }
    vkt_arena_free(&arena);
    return 0;
}
