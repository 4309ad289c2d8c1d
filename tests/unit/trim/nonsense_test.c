/* Traces of well-formed but senseless calls, which name each other's objects. Working out their
 * state takes the whole of model/ and of trim that needs no device, and must give a sound trace. */
#include "format/container/reader.h"
#include "tests/unit/format/random_args.h"
#include "tests/unit/format/scratch.h"
#include "tests/unit/unit.h"
#include "trim/survey.h"

#include <string.h>

enum {
    TRACES = 12,
    CALLS = 6000,
    IDS_OF_A_TYPE = 3,
};

/* Another value would make a union's member be read as a different one. */
static bool may_select(const vkt_visit *visit)
{
    for (uint32_t i = 0; visit->type->kind == VKT_KIND_ENUM && i < visit->parent_type->count; i++)
        if (visit->parent_type->members[i].is_selected)
            return true;
    return false;
}

/* Mostly values that mean something: live ids, and small offsets, counts, layouts and flags. */
static bool make_plausible(void *context, const vkt_visit *visit)
{
    uint64_t *random = context;
    const vkt_type *type = visit->type;
    bool is_count = visit->member && visit->member->flags & VKT_MEMBER_COUNT;
    if (type->kind == VKT_KIND_HANDLE) {
        uint64_t family = random_below(random, 64) ? type->object_type : VK_OBJECT_TYPE_IMAGE;
        vkt_value_store(type, visit->value,
                        1 + family * IDS_OF_A_TYPE + random_below(random, IDS_OF_A_TYPE));
    } else if (type == &vkt_type_VkFormat) {
        vkt_value_store(type, visit->value,
                        vkt_texel_formats[random_below(random, vkt_texel_format_count)].format);
    } else if (type->kind <= VKT_KIND_FLAGS && !is_count && !may_select(visit) &&
               random_below(random, 16)) {
        vkt_value_store(type, visit->value, random_below(random, 1 + random_below(random, 12)));
    }
    return true;
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static vkt_command choose_command(uint64_t *random)
{
    static const vkt_command frequent[] = {
        VKT_CMD_vkQueueSubmit,           VKT_CMD_vkQueueBindSparse,
        VKT_CMD_vkCmdPipelineBarrier,    VKT_CMD_vkCmdDraw,
        VKT_CMD_vkUpdateDescriptorSets,  VKT_CMD_vktHostWrite,
        VKT_CMD_vktImageFacts,           VKT_CMD_vktBufferFacts,
        VKT_CMD_vkBindImageMemory,       VKT_CMD_vkBindBufferMemory,
        VKT_CMD_vkBeginCommandBuffer,    VKT_CMD_vkCmdBeginRenderPass,
        VKT_CMD_vkCmdNextSubpass,        VKT_CMD_vkCmdEndRenderPass,
        VKT_CMD_vkCmdBindDescriptorSets, VKT_CMD_vkCmdCopyBufferToImage,
        VKT_CMD_vktResourceState,        VKT_CMD_vkCmdBindPipeline,
    };
    if (!random_below(random, 3))
        return frequent[random_below(random, VKT_COUNT(frequent))];
    for (;;) {
        vkt_command command = (vkt_command)random_below(random, VKT_COMMAND_LIMIT);
        const vkt_command_info *info = &vkt_commands[command];
        if (!vkt_args_types[command] || info->command != command || info->flags & VKT_IS_PRESENT ||
            command == VKT_CMD_vktFrameBoundary)
            continue;
        bool creates = starts_with(info->name, "vkCreate") || starts_with(info->name, "vkAllocate");
        if (creates || !random_below(random, starts_with(info->name, "vkDestroy") ? 16 : 4))
            return command;
    }
}

static void write_nonsense(const char *path, uint64_t seed)
{
    vkt_error error = {0};
    filler fill = {seed};
    vkt_writer *writer = vkt_writer_open(path, NULL, &error);
    for (int i = 0; i < CALLS; i++) {
        vkt_command command = choose_command(&fill.random);
        void *args = random_struct(&fill, vkt_args_types[command]);
        vkt_walk(vkt_args_types[command], args, make_plausible, &fill.random);
        if (!starts_with(vkt_commands[command].name, "vkCmdDrawMulti"))
            assert_true(vkt_writer_add(writer, command, args));
        vkt_arena_reset(&fill.arena);
    }
    assert_true(vkt_writer_commit(writer));
    vkt_arena_free(&fill.arena);
}

static size_t count_records(const char *path)
{
    vkt_error error = {0};
    vkt_trace *trace = vkt_trace_open(path, &error);
    assert_non_null(trace);
    vkt_reader *reader = vkt_reader_open(trace, &(vkt_reader_params){0}, &error);
    size_t count = 0;
    while (vkt_reader_next(reader))
        count++;
    assert_true(vkt_reader_close(reader));
    vkt_trace_close(trace);
    return count;
}

static void write_state(const vkt_trace *trace, uint64_t frame, const char *path)
{
    vkt_error error = {0};
    vkt_trim_survey survey;
    assert_true(vkt_trim_survey_trace(&survey, trace, (vkt_frame_range){frame, frame + 20},
                                      (vkt_progress){0}, &error));
    vkt_writer *writer = vkt_writer_open(path, &(vkt_writer_params){.first_frame = frame}, &error);
    assert_true(vkt_journal_write(survey.journal, writer, VKT_PHASE_OBJECTS, VKT_PHASE_QUEUES));
    assert_true(vkt_writer_commit(writer));
    vkt_trim_survey_free(&survey);
}

static void any_past_gives_a_readable_state(void **state)
{
    (void)state;
    vkt_error error = {0};
    const char *full = "full.vkt", *trimmed = "state.vkt";
    size_t kept = 0;
    for (uint64_t seed = 1; seed <= TRACES; seed++) {
        write_nonsense(full, seed);
        vkt_trace *trace = vkt_trace_open(full, &error);
        assert_non_null(trace);
        write_state(trace, vkt_trace_summarize(trace)->frames.last * 3 / 4, trimmed);
        kept += count_records(trimmed);
        vkt_trace_close(trace);
    }
    assert_in_range(kept, 10 * TRACES, CALLS * TRACES / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(any_past_gives_a_readable_state)};
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
