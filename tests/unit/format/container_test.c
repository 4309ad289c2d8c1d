#include "format/container/reader.h"
#include "format/container/writer.h"
#include "tests/unit/format/random_args.h"
#include "tests/unit/format/scratch.h"
#include "tests/unit/unit.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

/* The naive model of a trace: its records in an array. */
typedef struct expected {
    vkt_command command;
    const void *args;
    uint64_t call, frame;
    uint32_t thread;
} expected;

typedef struct model {
    filler fill;
    VKT_ARRAY(expected) records;
} model;

static const void *random_write(filler *fill)
{
    /* Few seeds, so that data repeats. */
    uint64_t seed = random_below(&fill->random, 40), size = 1 + seed * seed * seed / 4;
    uint8_t *data = vkt_arena_alloc(&fill->arena, size, 1);
    for (uint64_t i = 0; i < size; i++)
        data[i] = (uint8_t)random_next(&seed);
    return vkt_arena_memdup(&fill->arena, &(vkt_args_vktHostWrite){.dataSize = size, .pData = data},
                            sizeof(vkt_args_vktHostWrite));
}

static model write_model(const char *path, uint64_t seed, size_t count, bool has_data)
{
    const vkt_command commands[] = {VKT_CMD_vkCmdDraw,          VKT_CMD_vkCmdPipelineBarrier,
                                    VKT_CMD_vkCmdSetScissor,    VKT_CMD_vkCmdSetLineWidth,
                                    VKT_CMD_vkCmdEndRenderPass, VKT_CMD_vkQueuePresentKHR,
                                    VKT_CMD_vkQueueSubmit,      VKT_CMD_vktMark,
                                    VKT_CMD_vktHostWrite};
    model made = {.fill.random = seed};
    vkt_error error = {0};
    vkt_writer *writer = vkt_writer_open(path, NULL, &error);
    expected next = {.frame = 1, .thread = 1};
    while (made.records.count < count) {
        next.command = commands[random_below(&made.fill.random, VKT_COUNT(commands) - !has_data)];
        next.args = next.command == VKT_CMD_vktHostWrite
                        ? random_write(&made.fill)
                        : random_struct(&made.fill, vkt_args_types[next.command]);
        next.call += !(vkt_commands[next.command].flags & VKT_IS_NOTE);
        if (!random_below(&made.fill.random, 10))
            vkt_writer_set_thread(writer, next.thread = 1 + next.thread % 3);
        assert_true(vkt_writer_add(writer, next.command, next.args));
        VKT_PUSH(made.records, next);
        next.frame += next.command == VKT_CMD_vkQueuePresentKHR;
    }
    assert_true(vkt_writer_commit(writer));
    return made;
}

static void free_model(model *made)
{
    vkt_arena_free(&made->fill.arena);
    VKT_ARRAY_FREE(made->records);
}

/* Compares what `params` selects with the model. Returns how far into the model the trace went. */
static size_t compare(const vkt_trace *trace, const model *made, vkt_reader_params params,
                      vkt_error *error)
{
    vkt_reader *reader = vkt_reader_open(trace, &params, error);
    size_t at = 0;
    for (const vkt_record *record; (record = vkt_reader_next(reader));) {
        const expected *wanted;
        do {
            assert_true(at < made->records.count);
            wanted = &made->records.items[at++];
        } while (wanted->frame < params.first_frame || wanted->call < params.first_call ||
                 (params.skip_recorded && vkt_commands[wanted->command].flags & VKT_IS_RECORDED));
        assert_int_equal(record->command, wanted->command);
        assert_int_equal(record->call, wanted->call);
        assert_int_equal(record->frame, wanted->frame);
        assert_int_equal(record->thread, wanted->thread);
        assert_null(first_difference(vkt_args_types[record->command], wanted->args, record->args));
    }
    vkt_reader_close(reader);
    return at;
}

static void records_come_back_from_any_starting_point(void **state)
{
    (void)state;
    vkt_error error = {0};
    model made = write_model("a.vkt", 1, 12000, true);
    vkt_trace *trace = vkt_trace_open("a.vkt", &error);
    const vkt_trace_summary *summary = vkt_trace_summarize(trace);
    const expected *last = &made.records.items[made.records.count - 1];
    assert_true(summary->complete);
    assert_int_equal(summary->calls, last->call);
    assert_int_equal(summary->threads, 3);
    assert_int_equal(summary->frames.last, vkt_trace_use(trace, VKT_CMD_vkQueuePresentKHR).count);
    assert_int_equal(summary->note_count, vkt_trace_use(trace, VKT_CMD_vktMark).count);

    assert_int_equal(compare(trace, &made, (vkt_reader_params){0}, &error), made.records.count);
    assert_true(compare(trace, &made, (vkt_reader_params){.skip_recorded = true}, &error) > 11900);
    for (int i = 0; i < 8; i++) {
        vkt_reader_params params = {0};
        if (i % 2)
            params.first_frame = 1 + random_below(&made.fill.random, summary->frames.last);
        else
            params.first_call = 1 + random_below(&made.fill.random, summary->calls);
        assert_int_equal(compare(trace, &made, params, &error), made.records.count);
    }
    assert_int_equal(error.status, VKT_OK);
    vkt_trace_close(trace);
    free_model(&made);
}

static void lz4_reads_every_section(void **state)
{
    (void)state;
    /* Sections of one block and of two, larger than lz4's own buffer, and not stored raw. */
    static uint32_t data[5 << 18];
    uint64_t seed = 2, total = 0;
    vkt_error error = {0};
    vkt_writer *writer = vkt_writer_open("lz4.vkt", NULL, &error);
    for (size_t size = 100000; size < sizeof data; total += size, size += size * 3 / 4) {
        for (size_t i = 0; i < VKT_COUNT(data); i += 4)
            data[i] = (uint32_t)random_next(&seed);
        VKT_WRITE(writer, vktHostWrite, .dataSize = size, .pData = data);
    }
    assert_true(vkt_writer_commit(writer));
    assert_int_equal(system("lz4 -dc lz4.vkt > sections"), 0);
    vkt_bytes sections = read_file("sections");
    assert_in_range(sections.count, total, total + 1000);
    free(sections.items);
}

static void a_trace_cut_at_any_byte_gives_a_prefix(void **state)
{
    (void)state;
    model made = write_model("whole.vkt", 3, 150, false);
    vkt_bytes whole = read_file("whole.vkt");
    size_t reached = 0;
    for (size_t size = 0; size < whole.count; size++) {
        vkt_error error = {0};
        write_file("cut.vkt", whole.items, size);
        vkt_trace *trace = vkt_trace_open("cut.vkt", &error);
        assert_int_equal(!trace, size < 56);
        if (!trace)
            continue;
        assert_false(vkt_trace_summarize(trace)->complete);
        /* Decoding is slow under the sanitizers, and most cuts leave the same chunks. */
        if (size % 97 == 0 || size == whole.count - 1) {
            size_t count = compare(trace, &made, (vkt_reader_params){0}, &error);
            assert_true(count >= reached);
            reached = count;
        }
        assert_int_equal(error.status, VKT_OK);
        vkt_trace_close(trace);
    }
    assert_int_equal(reached, made.records.count);
    free(whole.items);
    free_model(&made);
}

static void a_trace_that_is_replaced_while_it_is_read_is_not_called_damaged(void **state)
{
    (void)state;
    model made = write_model("first.vkt", 3, 150, false),
          other = write_model("other.vkt", 4, 300, false);
    vkt_bytes replacement = read_file("other.vkt");
    vkt_error error = {0};
    vkt_trace *trace = vkt_trace_open("first.vkt", &error);
    FILE *same_file = fopen("first.vkt", "wb");
    assert_int_equal(fwrite(replacement.items, replacement.count, 1, same_file), 1);
    fclose(same_file);
    assert_int_equal(compare(trace, &made, (vkt_reader_params){0}, &error), 0);
    assert_string_equal(error.message, "first.vkt was replaced while it was being read");
    vkt_trace_close(trace);
    free(replacement.items);
    free_model(&made);
    free_model(&other);
}

static void any_changed_byte_is_found(void **state)
{
    (void)state;
    model made = write_model("whole.vkt", 4, 100, false);
    vkt_bytes whole = read_file("whole.vkt");
    for (size_t at = 0; at < whole.count; at++) {
        vkt_error error = {0};
        uint8_t change = (uint8_t)(1 + random_below(&made.fill.random, 255));
        whole.items[at] ^= change;
        write_file("changed.vkt", whole.items, whole.count);
        whole.items[at] ^= change;
        vkt_trace *trace = vkt_trace_open("changed.vkt", &error);
        if (trace && vkt_trace_verify(trace, NULL, &error))
            fail_msg("a change at %zu of %zu went unnoticed", at, whole.count);
        assert_int_equal(error.status, VKT_BAD_INPUT);
        assert_true(at < 20 || strstr(error.message, "at offset"));
        vkt_trace_close(trace);
    }
    free(whole.items);
    free_model(&made);
}

static off_t size_of(const char *path)
{
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    return status.st_size;
}

static void repeats_are_stored_once(void **state)
{
    (void)state;
    static uint8_t noise[3][400000];
    uint64_t seed = 5;
    for (size_t i = 0; i < sizeof noise; i++)
        ((uint8_t *)noise)[i] = (uint8_t)random_next(&seed);
    vkt_error error = {0};
    vkt_writer *writer = vkt_writer_open("repeats.vkt", NULL, &error);
    for (uint32_t i = 0; i < 100000; i++) {
        VKT_WRITE(writer, vkCmdDraw, .vertexCount = 3, .firstVertex = 3 * i, .firstInstance = i);
        if (i % 5000 == 0)
            VKT_WRITE(writer, vktHostWrite, .dataSize = sizeof *noise, .pData = noise[i % 3]);
    }
    assert_true(vkt_writer_commit(writer));
    assert_in_range(size_of("repeats.vkt"), sizeof noise, sizeof noise + 30000);
}

static void data_that_differs_in_any_one_byte_is_no_repeat(void **state)
{
    (void)state;
    uint8_t data[1500] = {0};
    vkt_error error = {0};
    vkt_writer *writer = vkt_writer_open("alike.vkt", NULL, &error);
    for (size_t i = 0; i < sizeof data; i++) {
        data[i] = 1;
        VKT_WRITE(writer, vktHostWrite, .dataSize = sizeof data, .pData = data);
    }
    assert_true(vkt_writer_commit(writer));

    memset(data, 0, sizeof data);
    vkt_trace *trace = vkt_trace_open("alike.vkt", &error);
    vkt_reader *reader = vkt_reader_open(trace, NULL, &error);
    for (size_t i = 0; i < sizeof data; i++) {
        data[i] = 1;
        const vkt_args_vktHostWrite *write = vkt_reader_next(reader)->args;
        assert_memory_equal(write->pData, data, sizeof data);
    }
    assert_true(vkt_reader_close(reader));
    vkt_trace_close(trace);
}

static void a_trimmed_trace_keeps_its_numbers(void **state)
{
    (void)state;
    vkt_error error = {0};
    vkt_writer *writer =
        vkt_writer_open("trimmed.vkt", &(vkt_writer_params){40, VKT_FRAME_END_SUBMIT}, &error);
    vkt_record kept = {.spelling = VKT_SPELLING_vkCmdPipelineBarrier2KHR, .call = 77, .thread = 2};
    vkt_writer_copy(writer, &kept, &(vkt_args_vkCmdPipelineBarrier2){NULL, &(VkDependencyInfo){0}});
    VKT_WRITE(writer, vkQueueSubmit, 0);
    vkt_writer_end_state(writer, 900);
    VKT_WRITE(writer, vkQueueSubmit, 0);
    VKT_WRITE(writer, vkQueueSubmit, 0);
    assert_true(vkt_writer_commit(writer));

    vkt_trace *trace = vkt_trace_open("trimmed.vkt", &error);
    const vkt_trace_summary *summary = vkt_trace_summarize(trace);
    assert_int_equal(summary->frames.first, 40);
    assert_int_equal(summary->frames.last, 41);
    assert_int_equal(summary->calls, 2);
    const uint64_t calls[] = {77, 0, 900, 901}, frames[] = {39, 39, 40, 41};
    vkt_reader *reader = vkt_reader_open(trace, NULL, &error);
    for (int i = 0; i < 4; i++) {
        const vkt_record *record = vkt_reader_next(reader);
        assert_string_equal(vkt_record_name(record).text,
                            i ? "vkQueueSubmit" : "vkCmdPipelineBarrier2KHR");
        assert_int_equal(record->call, calls[i]);
        assert_int_equal(record->frame, frames[i]);
        assert_int_equal(record->is_state, i < 2);
    }
    assert_null(vkt_reader_next(reader));
    assert_true(vkt_reader_close(reader));
    vkt_trace_close(trace);
}

static void expect_boundary_frames(const char *path, uint64_t least)
{
    vkt_error error = {0};
    vkt_trace *trace = vkt_trace_open(path, &error);
    const vkt_trace_summary *summary = vkt_trace_summarize(trace);
    assert_int_equal(summary->frame_end, VKT_FRAME_END_BOUNDARY);
    assert_int_equal(summary->version, 1);
    assert_true(summary->frames.last >= least);
    for (uint64_t frame = 1; frame <= summary->frames.last; frame += 97) {
        vkt_reader *reader =
            vkt_reader_open(trace, &(vkt_reader_params){.first_frame = frame}, &error);
        const vkt_record *record = vkt_reader_next(reader);
        assert_int_equal(record->call, 2 * frame - 1);
        while (!record->ends_frame)
            record = vkt_reader_next(reader);
        assert_int_equal(record->frame, frame);
        assert_int_equal(VKT_ARGS(record, vktFrameBoundary)->frameID, frame);
        assert_true(vkt_reader_close(reader));
    }
    vkt_trace_close(trace);
}

static void boundaries_are_found_in_any_chunk_with_or_without_an_index(void **state)
{
    (void)state;
    vkt_error error = {0};
    vkt_writer *writer = vkt_writer_open("boundaries.vkt", NULL, &error);
    for (uint64_t frame = 1; frame <= 3000; frame++) {
        VKT_WRITE(writer, vkQueueSubmit, 0);
        VKT_WRITE(writer, vkQueueSubmit, 0);
        VKT_WRITE(writer, vktFrameBoundary, frame);
    }
    assert_true(vkt_writer_commit(writer));
    expect_boundary_frames("boundaries.vkt", 3000);
    struct stat status;
    assert_int_equal(stat("boundaries.vkt", &status), 0);
    assert_int_equal(truncate("boundaries.vkt", status.st_size - 20), 0);
    expect_boundary_frames("boundaries.vkt", 3000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(records_come_back_from_any_starting_point),
        cmocka_unit_test(boundaries_are_found_in_any_chunk_with_or_without_an_index),
        cmocka_unit_test(lz4_reads_every_section),
        cmocka_unit_test(a_trace_cut_at_any_byte_gives_a_prefix),
        cmocka_unit_test(a_trace_that_is_replaced_while_it_is_read_is_not_called_damaged),
        cmocka_unit_test(any_changed_byte_is_found),
        cmocka_unit_test(repeats_are_stored_once),
        cmocka_unit_test(data_that_differs_in_any_one_byte_is_no_repeat),
        cmocka_unit_test(a_trimmed_trace_keeps_its_numbers),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
