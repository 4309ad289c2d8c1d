/* The input is a trace file. One that does not start as a trace does is instead a block of the
 * spool that a killed writer left. */
#include "format/codec/hash.h"
#include "format/container/packer.h"
#include "format/container/reader.h"
#include "format/container/spool.h"
#include "tests/fuzz/support.h"

#include <unistd.h>

#define TRACE "input.vkt"

static void write_killed_trace(const uint8_t *bytes, size_t size)
{
    static alignas(64) uint8_t spool[VKT_SPOOL_HEADER_SIZE + 2 * VKT_SPOOL_BLOCK_SIZE];
    static vkt_packer packer;
    static vkt_file_header header = {.first_frame = 1};
    if (!packer.size)
        vkt_packer_start(&packer, &header);
    write_scratch_file(TRACE, &header, sizeof header);

    vkt_spool_header *start = (vkt_spool_header *)spool;
    memcpy(start->magic, VKT_SPOOL_MAGIC, sizeof start->magic);
    memcpy(start->uuid, header.uuid, sizeof header.uuid);
    start->checkpoints[0] = sizeof header;
    start->threads[0].in_progress = (uint32_t)size;
    size_t half = VKT_MIN(size / 2, VKT_SPOOL_BLOCK_SIZE);
    for (int i = 0; i < 2; i++) {
        uint8_t *block = spool + VKT_SPOOL_HEADER_SIZE + i * VKT_SPOOL_BLOCK_SIZE;
        memset(block, 0, VKT_SPOOL_BLOCK_SIZE);
        if (half)
            memcpy(block, bytes + i * half, half);
    }
    write_scratch_file(TRACE VKT_SPOOL_SUFFIX, spool, sizeof spool);
}

static void read_through(const vkt_trace *trace, vkt_reader_params params)
{
    vkt_error error = {0};
    vkt_reader *reader = vkt_reader_open(trace, &params, &error);
    for (const vkt_record *record; (record = vkt_reader_next(reader));) {
        if (record->frame > vkt_trace_summarize(trace)->frames.last + 1)
            abort();
        if (record->data)
            vkt_xxh32(record->data, record->data_size);
    }
    if (!vkt_reader_close(reader))
        expect_bad_input(&error);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    checksums_are_zero = true;
    if (size && bytes[0] != (VKT_HEADER_FRAME & 0xFF))
        write_killed_trace(bytes, size);
    else
        write_scratch_file(TRACE, bytes, size);
    vkt_error error = {0};
    vkt_trace *trace = vkt_trace_open(TRACE, &error);
    if (trace) {
        read_through(trace, (vkt_reader_params){.undecoded = true});
        read_through(trace, (vkt_reader_params){.skip_recorded = true, .first_frame = 2});
    }
    if (!trace || !vkt_trace_verify(trace, NULL, &error) || !vkt_trace_repair(TRACE, &error))
        expect_bad_input(&error);
    vkt_trace_close(trace);
    unlink(TRACE VKT_SPOOL_SUFFIX);
    return 0;
}
