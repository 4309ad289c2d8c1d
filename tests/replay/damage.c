/* Copies a trace with right checksums and wrong contents: `replay_damage IN OUT DEFECT`, where
 * DEFECT is one of the names below, or a number that seeds a few random changes. */
#include "format/container/reader.h"
#include "format/container/writer.h"

#include <stdio.h>
#include <string.h>

typedef struct damage {
    const char *defect;
    uint64_t random, rarity;
} damage;

static uint64_t next_random(damage *d)
{
    d->random = d->random * 6364136223846793005u + 1442695040888963407u;
    return d->random >> 33;
}

static bool change_at_random(void *context, const vkt_visit *visit)
{
    static const uint64_t extremes[] = {
        0, 3, 1 << 20, UINT32_MAX, UINT64_C(1) << 43, UINT64_MAX - 7};
    damage *d = context;
    bool is_number = visit->type->kind == VKT_KIND_UNSIGNED || visit->type->kind == VKT_KIND_HANDLE;
    if (!is_number || (visit->member->flags & VKT_MEMBER_COUNT) || next_random(d) % d->rarity)
        return true;
    uint64_t value = vkt_value_load(visit->type, visit->value) + next_random(d) % 5 - 2;
    vkt_value_store(visit->type, visit->value,
                    next_random(d) % 2 ? value : extremes[next_random(d) % VKT_COUNT(extremes)]);
    return true;
}

static bool is(const damage *d, const vkt_record *record, const char *defect, vkt_command command)
{
    return record->command == command && strcmp(d->defect, defect) == 0;
}

/* Returns whether to keep the record. */
static bool harm(damage *d, vkt_record *record)
{
    if (is(d, record, "write-past-the-end", VKT_CMD_vktHostWrite))
        VKT_ARGS(record, vktHostWrite)->offset += 1 << 30;
    if (is(d, record, "write-that-wraps", VKT_CMD_vktHostWrite))
        VKT_ARGS(record, vktHostWrite)->offset = UINT64_MAX - 1;
    if (is(d, record, "write-to-nothing", VKT_CMD_vktHostWrite))
        VKT_ARGS(record, vktHostWrite)->memory = VKT_HANDLE(VkDeviceMemory, 1 << 30);
    if (is(d, record, "bind-past-the-end", VKT_CMD_vkBindBufferMemory))
        VKT_ARGS(record, vkBindBufferMemory)->memoryOffset = 1 << 30;
    if (is(d, record, "wrong-type", VKT_CMD_vkCmdBindPipeline))
        VKT_ARGS(record, vkCmdBindPipeline)->pipeline =
            VKT_HANDLE(VkPipeline, VKT_ID(VKT_ARGS(record, vkCmdBindPipeline)->commandBuffer));
    if (is(d, record, "null-command-buffer", VKT_CMD_vkCmdPipelineBarrier))
        VKT_ARGS(record, vkCmdPipelineBarrier)->commandBuffer = VK_NULL_HANDLE;
    if (is(d, record, "id-in-use", VKT_CMD_vkCreateCommandPool))
        *VKT_ARGS(record, vkCreateCommandPool)->pCommandPool =
            VKT_HANDLE(VkCommandPool, VKT_ID(VKT_ARGS(record, vkCreateCommandPool)->device));
    if (is(d, record, "checksum-past-the-end", VKT_CMD_vktBufferChecksum))
        VKT_ARGS(record, vktBufferChecksum)->size = UINT64_C(1) << 50;
    if (d->random && !(record->flags & VKT_IS_INDEXED))
        vkt_walk(vkt_args_types[record->command], record->args, change_at_random, d);
    return !is(d, record, "never-created", VKT_CMD_vkCreateBuffer);
}

int main(int argc, char **argv)
{
    if (argc != 4)
        return 2;
    vkt_error error = {0};
    damage d = {argv[3], strtoull(argv[3], NULL, 10)};
    d.rarity = 100 << d.random % 6;
    vkt_trace *trace = vkt_trace_open(argv[1], &error);
    if (trace) {
        vkt_reader *reader = vkt_reader_open(trace, &(vkt_reader_params){0}, &error);
        vkt_writer *writer = vkt_writer_open(argv[2], NULL, &error);
        for (vkt_record *record; writer && (record = vkt_reader_next(reader));)
            if (harm(&d, record))
                vkt_writer_add(writer, record->command, record->args);
        vkt_writer_commit(writer);
        vkt_reader_close(reader);
    }
    vkt_trace_close(trace);
    if (error.status)
        fprintf(stderr, "%s\n", error.message);
    return (int)error.status;
}
