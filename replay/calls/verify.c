/* Compares the checksums of a trace with what the replay computed. */
#include "format/codec/hash.h"
#include "format/container/reader.h"
#include "replay/calls/calls.h"
#include "replay/memory/staging.h"
#include "replay/memory/store.h"
#include "replay/readback/readback.h"
#include "replay/supervisor.h"

#include <inttypes.h>

/* The last copy of timestamps that was recorded before a mismatch. */
typedef struct timestamp_search {
    vkt_map pools;
    uint64_t buffer, frame;
} timestamp_search;

static void follow_timestamps(timestamp_search *search, const vkt_record *record)
{
    const vkt_args_vkCreateQueryPool *creation = record->args;
    const vkt_args_vkCmdCopyQueryPoolResults *copy = record->args;
    if (record->command == VKT_CMD_vkCreateQueryPool && *creation->pQueryPool &&
        creation->pCreateInfo->queryType == VK_QUERY_TYPE_TIMESTAMP)
        vkt_map_put(&search->pools, VKT_ID(*creation->pQueryPool), search);
    if (record->command == VKT_CMD_vkCmdCopyQueryPoolResults &&
        vkt_map_get(&search->pools, VKT_ID(copy->queryPool))) {
        search->buffer = VKT_ID(copy->dstBuffer);
        search->frame = record->frame;
    }
}

/* Timestamps that the host read come back as recorded writes. Those that the device copied do not,
 * and any later picture or result may show them. */
static vkt_name timestamp_hint(const vkt_replay *replay)
{
    vkt_name hint = {""};
    if (!replay->record || !vkt_trace_use(replay->trace, VKT_CMD_vkCmdCopyQueryPoolResults).count)
        return hint;
    timestamp_search search = {0};
    vkt_error ignored = {0};
    vkt_reader *reader =
        vkt_reader_open(replay->trace, &(vkt_reader_params){.skip_data = true}, &ignored);
    for (const vkt_record *record; (record = vkt_reader_next(reader)) &&
                                   (record->is_state || record->call <= replay->record->call);
         vkt_whereabouts_get()->steps++)
        if (record->args)
            follow_timestamps(&search, record);
    vkt_reader_close(reader);
    vkt_map_free(&search.pools);
    if (search.buffer)
        snprintf(hint.text, sizeof hint.text,
                 "; it may show timestamps, which never repeat: frame %" PRIu64
                 " copies some to buffer %" PRIu64,
                 search.frame, search.buffer);
    return hint;
}

static bool judge(vkt_replay *replay, const vkt_resource_object *resource, const char *kind,
                  const char *part, bool is_equal)
{
    replay->summary.checksums++;
    const char *name = resource->name;
    return is_equal ||
           vkt_replay_fail(replay, VKT_DIFFERS, "%s %" PRIu64 "%s%s%s differs from the capture%s%s",
                           kind, resource->object.id, name ? " \"" : "", name ? name : "",
                           name ? "\"" : "", part, timestamp_hint(replay).text);
}

static bool verify_texels(vkt_replay *replay, vkt_live_queue queue,
                          const vkt_readback_source *source, const vkt_resource_object *image,
                          const char *kind, uint64_t expected)
{
    vkt_readback *readback = vkt_readback_now(replay, queue, source);
    if (!readback)
        return false;
    size_t size = 0;
    const void *bytes = vkt_readback_bytes(readback, &size);
    bool is_equal = bytes && vkt_xxh3(bytes, size, 0) == expected;
    vkt_readback_free(readback);
    return judge(replay, image, kind, "", is_equal);
}

bool vkt_verify_presented(vkt_replay *replay, const vkt_presented *presented, uint64_t expected)
{
    vkt_readback_source source = {presented->image, {VK_IMAGE_ASPECT_COLOR_BIT}, presented->layout};
    return verify_texels(replay, presented->queue, &source,
                         vkt_live_find(replay, VK_OBJECT_TYPE_IMAGE, presented->image_id),
                         "presented image", expected);
}

static bool expect_presented(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vktPresentChecksum *args = record->args;
    vkt_resource_object *image =
        vkt_swapchain_image(replay, VKT_ID(args->swapchain), args->imageIndex);
    if (image) {
        image->has_checksum = true;
        image->checksum = args->hash;
    }
    return image;
}

static bool verify_buffer(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vktBufferChecksum *args = record->args;
    const vkt_resource_object *buffer =
        vkt_live_find(replay, VK_OBJECT_TYPE_BUFFER, VKT_ID(args->buffer));
    if (!buffer || !buffer->buffer.is_bound)
        return true;
    if (vkt_end_of(args->offset, args->size) > buffer->buffer.size)
        return vkt_replay_fail(replay, VKT_BAD_INPUT, "a checksum lies outside its buffer");
    const vkt_planned *planned = vkt_survey_resource(replay->survey, buffer->object.id);
    uint8_t *bytes = vkt_alloc(args->size, 1);
    bool ok = planned && planned->placements[0]
                  ? vkt_placement_read(replay, planned->placements[0] - 1, args->offset, bytes,
                                       args->size)
                  : vkt_staging_read(replay, &buffer->buffer, args->offset, bytes, args->size);
    bool is_equal = vkt_xxh3(bytes, args->size, 0) == args->hash;
    free(bytes);
    char part[80];
    snprintf(part, sizeof part, ", in the %" PRIu64 " bytes at offset %" PRIu64, args->size,
             args->offset);
    return ok && judge(replay, buffer, "buffer", part, is_equal);
}

static bool verify_rows(vkt_replay *replay, const vkt_resource_object *image, const vkt_rows *rows,
                        uint64_t expected)
{
    uint8_t *bytes = vkt_alloc(rows->slices * rows->rows, rows->row_bytes), *at = bytes;
    bool ok = true;
    for (uint64_t slice = 0; slice < rows->slices; slice++)
        for (uint64_t row = 0; ok && row < rows->rows; row++, at += rows->row_bytes) {
            uint64_t offset = rows->captured.offset + slice * rows->captured.depthPitch +
                              row * rows->captured.rowPitch;
            ok = vkt_placement_read(replay, rows->placement, offset, at, rows->row_bytes);
        }
    bool is_equal = vkt_xxh3(bytes, (size_t)(at - bytes), 0) == expected;
    free(bytes);
    char part[80];
    snprintf(part, sizeof part, ", in mip %u of layer %u", rows->subresource.mipLevel,
             rows->subresource.arrayLayer);
    return ok && judge(replay, image, "image", part, is_equal);
}

static bool verify_image(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vktImageChecksum *args = record->args;
    const vkt_resource_object *image =
        vkt_live_find(replay, VK_OBJECT_TYPE_IMAGE, VKT_ID(args->image));
    const vkt_planned *planned = vkt_survey_resource(replay->survey, VKT_ID(args->image));
    for (uint32_t i = 0; image && planned && i < planned->row_count; i++) {
        const vkt_rows *rows = &planned->rows[i];
        if (rows->subresource.aspectMask == args->subresource.aspectMask &&
            rows->subresource.mipLevel == args->subresource.mipLevel &&
            rows->subresource.arrayLayer == args->subresource.arrayLayer &&
            replay->store->is_bound[rows->placement])
            return verify_rows(replay, image, rows, args->hash);
    }
    return true;
}

/* What a frame wrote last stands in only where the program itself looks at nothing. */
static bool has_programs_results(const vkt_trace *trace)
{
    return vkt_trace_use(trace, VKT_CMD_vktPresentChecksum).count ||
           vkt_trace_use(trace, VKT_CMD_vktBufferChecksum).count ||
           vkt_trace_use(trace, VKT_CMD_vktImageChecksum).count;
}

static bool verify_result(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vktResultChecksum *args = record->args;
    if (!args->isNamed && has_programs_results(replay->trace))
        return true;
    if (args->buffer) {
        vkt_record range = {.args = &(vkt_args_vktBufferChecksum){args->buffer, args->offset,
                                                                  args->size, args->hash}};
        return vkt_replay_wait_idle(replay) && verify_buffer(replay, &range);
    }
    const vkt_live_queue *queue = vkt_replay_queue(replay, VKT_ID(args->queue));
    const vkt_resource_object *image =
        vkt_live_find(replay, VK_OBJECT_TYPE_IMAGE, VKT_ID(args->image));
    if (!queue || !image || !image->image.is_bound)
        return true;
    vkt_readback_source source = {
        &image->image, {VK_IMAGE_ASPECT_COLOR_BIT}, vkt_replay_layout(args->layout)};
    return verify_texels(replay, *queue, &source, image, "image", args->hash);
}

const vkt_handler vkt_verify_handlers[] = {
    VKT_WITH_IDS(vktResultChecksum, verify_result),
    VKT_WITH_IDS(vktPresentChecksum, expect_presented),
    VKT_WITH_IDS(vktBufferChecksum, verify_buffer),
    VKT_WITH_IDS(vktImageChecksum, verify_image),
    {0},
};
