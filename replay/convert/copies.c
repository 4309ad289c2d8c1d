#include "replay/convert/copies.h"

#include "replay/state.h"

#include <string.h>

static bool does_not_fit(vkt_replay *replay)
{
    return vkt_replay_fail(replay, VKT_BAD_INPUT, "a region of a copy does not fit its resources");
}

/* An extent may reach past the edge by less than a block. */
static bool fit(int32_t offset, uint32_t *size, uint32_t block, uint32_t limit)
{
    if (offset < 0 || (uint32_t)offset >= limit || offset % block || !*size ||
        (uint64_t)offset + *size >= (uint64_t)limit + block)
        return false;
    *size = VKT_MIN(*size, limit - (uint32_t)offset);
    return true;
}

/* `blocks` has the rows, the slices and the bytes that the box must have; or is NULL. */
static bool find_box(vkt_replay *replay, const vkt_copy_side *side, VkExtent3D extent,
                     const vkt_footprint *blocks, vkt_image_box *box)
{
    const vkt_live_image *image = vkt_replay_image(replay, side->resource);
    if (!image || !image->is_bound)
        return does_not_fit(replay);
    vkt_image_shape shape = vkt_captured_shape(image);
    VkImageSubresourceLayers layers = side->layers;
    vkt_texel_block block = vkt_texel_block_of(shape.format, layers.aspectMask);
    if (!vkt_aspect_name(layers.aspectMask) || !(layers.aspectMask & shape.aspects) ||
        !block.bytes || layers.mipLevel >= shape.mips || layers.baseArrayLayer >= shape.layers)
        return does_not_fit(replay);
    bool is_3d = shape.type == VK_IMAGE_TYPE_3D;
    if (blocks) {
        extent =
            (VkExtent3D){(uint32_t)(blocks->row_bytes / block.bytes) * block.extent.width,
                         (uint32_t)blocks->rows * block.extent.height, (uint32_t)blocks->slices};
        layers.layerCount = is_3d ? 1 : extent.depth;
    }
    extent.depth = is_3d ? extent.depth : 1;
    layers.layerCount = VKT_MIN(layers.layerCount, shape.layers - layers.baseArrayLayer);
    VkExtent3D whole = vkt_image_extent(&shape, layers.aspectMask, layers.mipLevel);
    if (!layers.layerCount ||
        !fit(side->offset.x, &extent.width, block.extent.width, whole.width) ||
        !fit(side->offset.y, &extent.height, block.extent.height, whole.height) ||
        !fit(side->offset.z, &extent.depth, 1, whole.depth))
        return does_not_fit(replay);
    *box = (vkt_image_box){image, vkt_replay_layout(side->layout), layers, side->offset, extent};
    vkt_footprint own = vkt_box_footprint(box, false);
    return !blocks || !memcmp(&own, blocks, sizeof own) || does_not_fit(replay);
}

bool vkt_copy_boxes(vkt_replay *replay, const vkt_image_copy *copy, vkt_image_box *from,
                    vkt_image_box *to)
{
    *from = *to = (vkt_image_box){0};
    if (!copy->from.is_image)
        return find_box(replay, &copy->to, copy->extent, NULL, to);
    if (!find_box(replay, &copy->from, copy->extent, NULL, from))
        return false;
    vkt_footprint blocks = vkt_box_footprint(from, false);
    return !copy->to.is_image || find_box(replay, &copy->to, copy->extent, &blocks, to);
}

vkt_footprint vkt_copy_footprint(const vkt_copy_side *side, const vkt_image_box *box)
{
    return vkt_footprint_of(vkt_captured_shape(box->image).format, box->layers.aspectMask,
                            box->extent, box->layers.layerCount, side->row_length,
                            side->image_height);
}

/* Between the start of the staging buffer, where it is tightly packed, and a box or a buffer. */
typedef struct transfer {
    VkBuffer staging;
    bool is_read;
    const vkt_image_box *box;
    VkBuffer buffer;
    VKT_ARRAY(VkBufferCopy) rows;
} transfer;

static void record_transfer(void *context, const vkt_live_commands *commands)
{
    const transfer *job = context;
    const vkt_dispatch *vk = &commands->device->vk;
    const vkt_image_box *box = job->box;
    if (!box) {
        vk->vkCmdCopyBuffer(commands->handle, job->is_read ? job->buffer : job->staging,
                            job->is_read ? job->staging : job->buffer, (uint32_t)job->rows.count,
                            job->rows.items);
        return;
    }
    VkBufferImageCopy region = {0, 0, 0, box->layers, box->offset, box->extent};
    if (job->is_read)
        vk->vkCmdCopyImageToBuffer(commands->handle, box->image->handle, box->layout, job->staging,
                                   1, &region);
    else
        vk->vkCmdCopyBufferToImage(commands->handle, job->staging, box->image->handle, box->layout,
                                   1, &region);
}

static bool run_transfer(const vkt_copier *copier, transfer job)
{
    job.staging = copier->staging->buffer.handle;
    return vkt_replay_run_commands(copier->replay, copier->queue, record_transfer, &job);
}

/* The bytes of the staging buffer, or NULL. */
static void *stage(const vkt_copier *copier, vkt_footprint packed)
{
    enum {
        LEAST_SIZE = 4 << 20
    };
    return vkt_staging_reserve(copier->staging, copier->replay, copier->queue.device,
                               VKT_MAX(vkt_footprint_span(&packed), LEAST_SIZE))
               ? copier->staging->buffer.bytes
               : NULL;
}

/* The gaps between the rows are not the copy's to touch. */
static bool move_rows(const vkt_copier *copier, const vkt_copy_side *side, const vkt_image_box *box,
                      void *packed, bool is_read)
{
    const vkt_live_buffer *buffer = vkt_replay_buffer(copier->replay, side->resource);
    vkt_footprint rows = vkt_copy_footprint(side, box);
    if (!buffer || !buffer->is_bound ||
        vkt_end_of(side->buffer_offset, vkt_footprint_span(&rows)) > buffer->size)
        return does_not_fit(copier->replay);
    void *staged = stage(copier, vkt_box_footprint(box, false));
    if (!staged)
        return false;
    size_t size = rows.slices * rows.rows * rows.row_bytes;
    if (!vkt_footprint_has_gaps(&rows))
        rows = (vkt_footprint){size, size, 1, size, 1};
    transfer job = {.is_read = is_read, .buffer = buffer->handle};
    for (uint64_t i = 0; i < rows.slices * rows.rows; i++) {
        uint64_t in_staging = i * rows.row_bytes;
        uint64_t in_buffer =
            side->buffer_offset + i / rows.rows * rows.slice_pitch + i % rows.rows * rows.row_pitch;
        VKT_PUSH(job.rows, (VkBufferCopy){is_read ? in_buffer : in_staging,
                                          is_read ? in_staging : in_buffer, rows.row_bytes});
    }
    if (!is_read)
        memcpy(staged, packed, size);
    bool ok = run_transfer(copier, job);
    if (is_read)
        memcpy(packed, staged, size);
    VKT_ARRAY_FREE(job.rows);
    return ok;
}

static bool read_box(const vkt_copier *copier, const vkt_image_box *box, void *packed)
{
    if (vkt_is_decoded(box->image)) {
        vkt_box_load_blocks(box, packed);
        return true;
    }
    vkt_footprint live = vkt_box_footprint(box, true);
    const void *staged = stage(copier, live);
    if (!staged || !run_transfer(copier, (transfer){.is_read = true, .box = box}))
        return false;
    if (box->image->substitute && box->layers.aspectMask == VK_IMAGE_ASPECT_DEPTH_BIT)
        vkt_convert_depths(packed, box->image->substitute->shape.format, staged,
                           box->image->info.format, box->extent.width * live.rows * live.slices);
    else
        memcpy(packed, staged, vkt_footprint_span(&live));
    return true;
}

static bool write_box(const vkt_copier *copier, const vkt_image_box *box, const void *packed)
{
    void *staged = stage(copier, vkt_box_footprint(box, true));
    return staged && vkt_box_to_live(copier->replay, box, packed, staged) &&
           run_transfer(copier, (transfer){.box = box});
}

/* The same blocks in the block image; its `image` is NULL where there is none. */
static vkt_image_box in_block_image(const vkt_replay *replay, const vkt_image_box *box)
{
    const vkt_substitute *substitute = box->image->substitute;
    if (!substitute)
        return (vkt_image_box){0};
    vkt_texel_block block = vkt_texel_block_of(substitute->shape.format, box->layers.aspectMask);
    vkt_footprint rows = vkt_box_footprint(box, false);
    return (vkt_image_box){
        vkt_replay_image(replay, substitute->block_images[box->layers.mipLevel].id),
        VK_IMAGE_LAYOUT_GENERAL,
        {box->layers.aspectMask, 0, box->layers.baseArrayLayer, box->layers.layerCount},
        {box->offset.x / (int32_t)block.extent.width, box->offset.y / (int32_t)block.extent.height,
         box->offset.z},
        {(uint32_t)(rows.row_bytes / block.bytes), (uint32_t)rows.rows, box->extent.depth},
    };
}

bool vkt_copier_update_block_image(const vkt_copier *copier, const vkt_image_box *box)
{
    vkt_image_box blocks = in_block_image(copier->replay, box);
    if (!blocks.image)
        return true;
    void *staged = stage(copier, vkt_box_footprint(box, false));
    if (staged)
        vkt_box_load_blocks(box, staged);
    return staged && run_transfer(copier, (transfer){.box = &blocks});
}

bool vkt_copier_copy(const vkt_copier *copier, const vkt_image_copy *copy)
{
    vkt_image_box from, to;
    if (!vkt_copy_boxes(copier->replay, copy, &from, &to))
        return false;
    vkt_footprint rows = vkt_box_footprint(from.image ? &from : &to, false);
    void *packed = vkt_alloc(rows.slices, rows.slice_pitch);
    bool ok = from.image ? read_box(copier, &from, packed)
                         : move_rows(copier, &copy->from, &to, packed, true);
    if (ok && to.image)
        ok = write_box(copier, &to, packed) && vkt_copier_update_block_image(copier, &to);
    else if (ok)
        ok = move_rows(copier, &copy->to, &from, packed, false);
    free(packed);
    return ok;
}

vkt_image_box vkt_box_of_mip(const vkt_live_image *image, uint32_t mip)
{
    vkt_image_shape shape = vkt_captured_shape(image);
    return (vkt_image_box){image,
                           VK_IMAGE_LAYOUT_GENERAL,
                           {VK_IMAGE_ASPECT_COLOR_BIT, mip, 0, shape.layers},
                           .extent = vkt_image_extent(&shape, VK_IMAGE_ASPECT_COLOR_BIT, mip)};
}

static bool decode_changed_layers(const vkt_copier *copier, vkt_image_box box,
                                  const uint8_t *stored)
{
    uint32_t count = box.layers.layerCount;
    box.layers.layerCount = 1;
    vkt_footprint rows = vkt_box_footprint(&box, false);
    size_t size = vkt_footprint_span(&rows);
    for (uint32_t layer = 0; layer < count; layer++, stored += size) {
        VkImageSubresource at = {VK_IMAGE_ASPECT_COLOR_BIT, box.layers.mipLevel, layer};
        box.layers.baseArrayLayer = layer;
        if (memcmp(vkt_substitute_blocks(box.image, at), stored, size) != 0 &&
            !write_box(copier, &box, stored))
            return false;
    }
    return true;
}

bool vkt_copier_take_stored_blocks(const vkt_copier *copier, const vkt_live_image *image)
{
    bool ok = true;
    for (uint32_t mip = 0; ok && mip < image->substitute->shape.mips; mip++) {
        vkt_image_box box = vkt_box_of_mip(image, mip);
        vkt_image_box blocks = in_block_image(copier->replay, &box);
        if (!blocks.image)
            continue;
        vkt_footprint rows = vkt_box_footprint(&box, false);
        uint8_t *stored = vkt_alloc(rows.slices, rows.slice_pitch);
        ok = read_box(copier, &blocks, stored) && decode_changed_layers(copier, box, stored);
        free(stored);
    }
    return ok;
}
