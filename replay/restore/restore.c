/* Notes are gathered into batches, since a submit for each mip would be slow. */
#include "replay/restore/restore.h"

#include "base/map.h"
#include "model/calls/subresource.h"
#include "model/calls/zero_initialized.h"
#include "replay/convert/copies.h"
#include "replay/restore/samples.h"

#include <inttypes.h>
#include <string.h>

enum {
    BATCH_SIZE = 8 << 20,
    /* A multiple of 4 and of every texel block's size. */
    STAGING_ALIGNMENT = 192,
};

/* What the state notes said about one resource, by byte or by subresource index. */
typedef struct noted {
    vkt_intervals layouts, owners; /* the live layout; the captured family plus 1 */
} noted;

typedef enum operation_kind {
    TRANSITION,
    COPY_TO_BUFFER,
    COPY_TO_IMAGE,
} operation_kind;

typedef struct operation {
    operation_kind kind;
    union {
        VkImageMemoryBarrier transition;
        struct {
            VkBuffer buffer;
            VkBufferCopy bytes;
        };
        struct {
            VkImage image;
            VkBufferImageCopy texels;
        };
    };
} operation;

struct vkt_restore {
    vkt_replay *replay;
    vkt_map noted; /* by id */
    vkt_live_queue queue;
    VKT_ARRAY(operation) batch;
    vkt_staging staging;
    size_t staged;
};

static void record_batch(void *context, const vkt_live_commands *commands)
{
    const vkt_restore *self = context;
    const vkt_dispatch *vk = &commands->device->vk;
    const VkPipelineStageFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    /* Aliases are written one after another, so each copy needs what orders them. */
    const VkMemoryBarrier order = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL,
                                   VK_ACCESS_MEMORY_WRITE_BIT, VK_ACCESS_MEMORY_WRITE_BIT};
    VKT_EACH (step, self->batch) {
        if (step->kind == TRANSITION) {
            vk->vkCmdPipelineBarrier(commands->handle, all, all, 0, 1, &order, 0, NULL, 1,
                                     &step->transition);
        } else if (step->kind == COPY_TO_BUFFER) {
            vk->vkCmdPipelineBarrier(commands->handle, all, all, 0, 1, &order, 0, NULL, 0, NULL);
            vk->vkCmdCopyBuffer(commands->handle, self->staging.buffer.handle, step->buffer, 1,
                                &step->bytes);
        } else {
            vk->vkCmdCopyBufferToImage(commands->handle, self->staging.buffer.handle, step->image,
                                       VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &step->texels);
        }
    }
}

static bool flush(vkt_restore *self)
{
    bool ok = !self->batch.count ||
              vkt_replay_run_commands(self->replay, self->queue, record_batch, self);
    self->batch.count = self->staged = 0;
    return ok;
}

/* Makes the batch one for the owner's queue, with room for `size` bytes at `self->staged`. */
static bool prepare(vkt_restore *self, const vkt_live_device *device, uint32_t owner, size_t size)
{
    vkt_live_queue queue = vkt_replay_family_queue(device, owner);
    self->staged = (self->staged + STAGING_ALIGNMENT - 1) / STAGING_ALIGNMENT * STAGING_ALIGNMENT;
    bool has_room =
        self->staging.device == device && self->staged + size <= self->staging.buffer.size;
    if ((queue.handle != self->queue.handle || (size && !has_room)) && !flush(self))
        return false;
    self->queue = queue;
    return !size || has_room ||
           vkt_staging_reserve(&self->staging, self->replay, device, VKT_MAX(size, BATCH_SIZE));
}

static bool is_damaged(const vkt_restore *self, uint64_t id)
{
    return vkt_fail(vkt_replay_error(self->replay), VKT_BAD_INPUT,
                    "the trace is damaged: the saved state of resource %" PRIu64 " does not fit it",
                    id);
}

static noted *noted_of(vkt_restore *self, uint64_t id)
{
    noted *state = vkt_map_get(&self->noted, id);
    if (!state) {
        state = VKT_NEW(noted);
        vkt_map_put(&self->noted, id, state);
    }
    return state;
}

static uint32_t owner_at(const noted *state, uint64_t position)
{
    return (uint32_t)vkt_intervals_get(&state->owners, position) - 1;
}

/* A barrier names the planes of an image only where it is disjoint, and depth and stencil apart
 * only where the device allows. */
static VkImageAspectFlags barrier_aspects(const vkt_live_image *image, VkImageAspectFlags aspects)
{
    VkImageAspectFlags all = vkt_texel_aspects(image->info.format);
    if (all & VK_IMAGE_ASPECT_PLANE_0_BIT)
        return image->info.flags & VK_IMAGE_CREATE_DISJOINT_BIT ? aspects
                                                                : VK_IMAGE_ASPECT_COLOR_BIT;
    return image->device->separate_depth_stencil_layouts ? aspects : all;
}

static void add_transition(vkt_restore *self, const vkt_live_image *image,
                           VkImageSubresourceRange range, VkImageLayout from, VkImageLayout to)
{
    range.aspectMask = barrier_aspects(image, range.aspectMask);
    /* Under maintenance9, one layer of a 3D image may mean only its first slice. */
    if (image->info.imageType == VK_IMAGE_TYPE_3D)
        range.layerCount = VK_REMAINING_ARRAY_LAYERS;
    VKT_PUSH(self->batch,
             (operation){TRANSITION, .transition = {
                                         .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                         .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                         .dstAccessMask =
                                             VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                         .oldLayout = from,
                                         .newLayout = to,
                                         .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                         .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                         .image = image->handle,
                                         .subresourceRange = range,
                                     }});
}

static bool can_be_entered(VkImageLayout layout)
{
    return layout != VK_IMAGE_LAYOUT_UNDEFINED && !vkt_layout_is_initialized(layout);
}

static bool restore_state(vkt_restore *self, const vkt_args_vktResourceState *note)
{
    uint64_t owner = (uint32_t)(note->ownerFamily + 1);
    if (vkt_replay_buffer(self->replay, VKT_ID(note->buffer)))
        vkt_intervals_set(&noted_of(self, VKT_ID(note->buffer))->owners, note->offset,
                          vkt_end_of(note->offset, note->size), owner);
    const vkt_live_image *image = vkt_replay_image(self->replay, VKT_ID(note->image));
    if (!image || !image->is_bound || !can_be_entered(note->layout))
        return true;
    vkt_image_shape shape = vkt_image_shape_of(&image->info);
    VkImageSubresourceRange range = note->range;
    if (!vkt_range_resolve(&shape, &range))
        return is_damaged(self, VKT_ID(note->image));
    VkImageLayout layout = vkt_replay_layout(note->layout);
    noted *state = noted_of(self, VKT_ID(note->image));
    for (vkt_interval span = {0}; vkt_range_next_span(&shape, &range, &span);) {
        vkt_intervals_set(&state->layouts, span.begin, span.end, (uint32_t)layout);
        vkt_intervals_set(&state->owners, span.begin, span.end, owner);
    }
    if (!prepare(self, image->device, note->ownerFamily, 0))
        return false;
    add_transition(self, image, range, VK_IMAGE_LAYOUT_UNDEFINED, layout);
    return true;
}

static bool restore_bytes(vkt_restore *self, const vkt_args_vktBufferContents *note)
{
    const vkt_live_buffer *buffer = vkt_replay_buffer(self->replay, VKT_ID(note->buffer));
    if (!buffer || !buffer->is_bound || !note->dataSize ||
        vkt_end_of(note->offset, note->dataSize) > buffer->size)
        return is_damaged(self, VKT_ID(note->buffer));
    if (!prepare(self, buffer->device, owner_at(noted_of(self, VKT_ID(note->buffer)), note->offset),
                 note->dataSize))
        return false;
    memcpy((uint8_t *)self->staging.buffer.bytes + self->staged, note->pData, note->dataSize);
    VKT_PUSH(self->batch, (operation){COPY_TO_BUFFER, .buffer = buffer->handle,
                                      .bytes = {self->staged, note->offset, note->dataSize}});
    self->staged += note->dataSize;
    return true;
}

static bool spans(int32_t offset, uint32_t size, uint32_t limit)
{
    return offset >= 0 && size && (uint64_t)offset + size <= limit;
}

static uint64_t packed_size(VkFormat format, VkImageAspectFlags aspect, VkExtent3D extent)
{
    vkt_footprint rows = vkt_footprint_of(format, aspect, extent, 1, 0, 0);
    return vkt_footprint_span(&rows);
}

static bool fits(const vkt_args_vktImageContents *note, const vkt_image_shape *shape)
{
    VkImageSubresource at = note->subresource;
    if (!vkt_aspect_name(at.aspectMask) || !(at.aspectMask & shape->aspects) ||
        at.mipLevel >= shape->mips || at.arrayLayer >= shape->layers ||
        note->sample >= shape->samples)
        return false;
    VkExtent3D whole = vkt_image_extent(shape, at.aspectMask, at.mipLevel);
    if (!spans(note->offset.x, note->extent.width, whole.width) ||
        !spans(note->offset.y, note->extent.height, whole.height) ||
        !spans(note->offset.z, note->extent.depth, whole.depth))
        return false;
    VkExtent3D block = vkt_texel_block_of(shape->format, at.aspectMask).extent;
    if (note->offset.x % block.width || note->offset.y % block.height)
        return false;
    if (shape->samples > 1)
        return note->dataSize ==
               (uint64_t)note->extent.width * note->extent.height * VKT_SAMPLE_TEXEL_SIZE;
    if (vkt_is_compressed(shape->format) && note->format != shape->format)
        return false;
    bool is_convertible = at.aspectMask == VK_IMAGE_ASPECT_DEPTH_BIT ||
                          vkt_texel_block_of(note->format, at.aspectMask).bytes ==
                              vkt_texel_block_of(shape->format, at.aspectMask).bytes;
    return is_convertible && note->dataSize &&
           note->dataSize == packed_size(note->format, at.aspectMask, note->extent) &&
           packed_size(shape->format, at.aspectMask, note->extent) <= 2 * note->dataSize;
}

static bool restore_texels(vkt_restore *self, const vkt_live_image *image,
                           const vkt_args_vktImageContents *note, VkImageLayout layout,
                           uint32_t owner)
{
    VkImageSubresource at = note->subresource;
    VkImageSubresourceRange range = {at.aspectMask, at.mipLevel, 1, at.arrayLayer, 1};
    vkt_image_box box = {
        image, layout, {at.aspectMask, at.mipLevel, at.arrayLayer, 1}, note->offset, note->extent};
    size_t size = packed_size(image->info.format, at.aspectMask, note->extent);
    /* Only a graphics queue can copy to depth and stencil. */
    if (at.aspectMask & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT))
        owner = VK_QUEUE_FAMILY_IGNORED;
    if (!prepare(self, image->device, owner, size))
        return false;
    uint8_t *bytes = (uint8_t *)self->staging.buffer.bytes + self->staged;
    if (at.aspectMask == VK_IMAGE_ASPECT_DEPTH_BIT && note->format != image->info.format)
        vkt_convert_depths(bytes, image->info.format, note->pData, note->format,
                           (size_t)note->extent.width * note->extent.height * note->extent.depth);
    else if (!vkt_is_decoded(image))
        memcpy(bytes, note->pData, VKT_MIN(size, note->dataSize));
    else if (!vkt_box_to_live(self->replay, &box, note->pData, bytes))
        return false;
    VkBufferImageCopy region = {self->staged, 0, 0, box.layers, box.offset, box.extent};
    add_transition(self, image, range, layout, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
    VKT_PUSH(self->batch, (operation){COPY_TO_IMAGE, .image = image->handle, .texels = region});
    add_transition(self, image, range, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, layout);
    self->staged += size;
    return !vkt_is_decoded(image) || !image->substitute->block_images[at.mipLevel].id ||
           (flush(self) && vkt_copier_update_block_image(
                               &(vkt_copier){self->replay, self->queue, &self->staging}, &box));
}

/* A render pass takes depth and stencil together, so each aspect of the layer goes to GENERAL and
 * back. One that had no layout stays there. */
static void move_layer(vkt_restore *self, const vkt_live_image *image, const noted *state,
                       uint32_t layer, bool is_entering)
{
    vkt_image_shape shape = vkt_image_shape_of(&image->info);
    for (VkImageAspectFlags left = shape.aspects; left;) {
        VkImageSubresource at = {left & -left, 0, layer};
        VkImageSubresourceRange range = {at.aspectMask, 0, 1, layer, 1};
        VkImageLayout own =
            (VkImageLayout)vkt_intervals_get(&state->layouts, vkt_subresource_index(&shape, at));
        if (is_entering)
            add_transition(self, image, range, own, VK_IMAGE_LAYOUT_GENERAL);
        else if (can_be_entered(own))
            add_transition(self, image, range, VK_IMAGE_LAYOUT_GENERAL, own);
        left &= ~(barrier_aspects(image, at.aspectMask) | at.aspectMask);
    }
}

static bool restore_sample(vkt_restore *self, const vkt_live_image *image, const noted *state,
                           const vkt_args_vktImageContents *note)
{
    if (!flush(self) || !prepare(self, image->device, VK_QUEUE_FAMILY_IGNORED, note->dataSize))
        return false;
    memcpy(self->staging.buffer.bytes, note->pData, note->dataSize);
    move_layer(self, image, state, note->subresource.arrayLayer, true);
    if (!flush(self) || !vkt_samples_restore(self->replay, image, note, &self->staging))
        return false;
    move_layer(self, image, state, note->subresource.arrayLayer, false);
    return true;
}

static bool restore_image(vkt_restore *self, const vkt_args_vktImageContents *note)
{
    uint64_t id = VKT_ID(note->image);
    const vkt_live_image *image = vkt_replay_image(self->replay, id);
    if (!image || !image->is_bound)
        return is_damaged(self, id);
    vkt_image_shape shape = vkt_captured_shape(image);
    if (!fits(note, &shape))
        return is_damaged(self, id);
    const noted *state = noted_of(self, id);
    uint64_t index = vkt_subresource_index(&shape, note->subresource);
    VkImageLayout layout = (VkImageLayout)vkt_intervals_get(&state->layouts, index);
    if (!can_be_entered(layout))
        return is_damaged(self, id);
    return shape.samples > 1 ? restore_sample(self, image, state, note)
                             : restore_texels(self, image, note, layout, owner_at(state, index));
}

static void forget_notes(vkt_restore *self)
{
    VKT_MAP_EACH (entry, &self->noted) {
        noted *state = entry->value;
        VKT_ARRAY_FREE(state->layouts);
        VKT_ARRAY_FREE(state->owners);
        free(state);
    }
    vkt_map_free(&self->noted);
}

static bool on_record(void *context, vkt_replay *replay, const vkt_record *record)
{
    (void)replay;
    vkt_restore *self = context;
    switch (record->is_state ? record->command : VKT_CMD_UNKNOWN) {
    case VKT_CMD_vktResourceState:
        return restore_state(self, record->args);
    case VKT_CMD_vktBufferContents:
        return restore_bytes(self, record->args);
    case VKT_CMD_vktImageContents:
        return restore_image(self, record->args);
    case VKT_CMD_vktHostWrite: /* also stands for contents */
        return true;
    default:
        break;
    }
    if (!self->noted.count)
        return true;
    bool ok = flush(self);
    vkt_staging_free(&self->staging);
    forget_notes(self);
    return ok;
}

static void on_device_closing(void *context, vkt_replay *replay, const vkt_live_device *device)
{
    (void)replay, (void)device;
    vkt_restore *self = context;
    self->batch.count = self->staged = 0;
    vkt_staging_free(&self->staging);
    forget_notes(self);
}

vkt_restore *vkt_restore_create(vkt_replay *replay)
{
    vkt_restore *self = VKT_NEW(vkt_restore);
    self->replay = replay;
    vkt_replay_observe(
        replay,
        &(vkt_observer){.context = self, .before = on_record, .device_closing = on_device_closing});
    return self;
}

void vkt_restore_destroy(vkt_restore *restore)
{
    if (!restore)
        return;
    forget_notes(restore);
    VKT_ARRAY_FREE(restore->batch);
    free(restore);
}
