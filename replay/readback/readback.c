#include "replay/readback/readback.h"

#include "model/subresource.h"
#include "replay/readback/fetch.h"
#include "replay/readback/texels.h"

struct vkt_readback {
    vkt_replay *replay;
    const vkt_live_device *device;
    vkt_pixels shape;          /* without values */
    vkt_scratch_buffer blocks; /* the copy of a single-sampled image */
    vkt_scratch_image sampled; /* the copy of a multisampled one, or of compressed blocks */
};

static bool prepare(vkt_readback *self, const vkt_readback_source *source, uint32_t family)
{
    vkt_error *error = vkt_replay_error(self->replay);
    const VkImageCreateInfo *info = &source->image->info;
    if (!(info->usage & VK_IMAGE_USAGE_TRANSFER_SRC_BIT))
        return vkt_fail(error, VKT_CANNOT_REPLAY, "this device cannot copy from such a %s image",
                        VKT_ENUM_NAME(VkFormat, info->format));
    VkImageAspectFlags aspect = source->subresource.aspectMask;
    vkt_image_shape image = vkt_image_shape_of(info);
    VkExtent3D extent = vkt_image_extent(&image, aspect, source->subresource.mipLevel);
    self->shape = (vkt_pixels){info->format,  aspect,       extent.width,
                               extent.height, extent.depth, info->samples};
    if (!vkt_texels_describe(&self->shape, error))
        return false;
    if (info->samples != VK_SAMPLE_COUNT_1_BIT)
        return vkt_scratch_image_create(&self->sampled, self->device, &self->shape, family, error);
    vkt_footprint footprint = vkt_footprint_of(info->format, aspect, extent, 1, 0, 0);
    return vkt_scratch_buffer_create(
        &self->blocks, self->device, vkt_footprint_span(&footprint),
        VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT, error);
}

static vkt_readback *create(vkt_replay *replay, const vkt_readback_source *source, uint32_t family)
{
    vkt_readback *self = VKT_NEW(vkt_readback);
    self->replay = replay;
    self->device = source->image->device;
    if (prepare(self, source, family))
        return self;
    vkt_readback_free(self);
    return NULL;
}

static VkImageAspectFlags all_aspects(VkFormat format)
{
    VkImageAspectFlags aspects = vkt_texel_aspects(format);
    return aspects & VK_IMAGE_ASPECT_PLANE_0_BIT ? VK_IMAGE_ASPECT_COLOR_BIT : aspects;
}

/* The aspects that a barrier has to move together with the wanted one. */
static VkImageAspectFlags moving_aspects(const vkt_readback_source *source)
{
    const vkt_live_image *image = source->image;
    VkImageAspectFlags wanted = source->subresource.aspectMask;
    bool moves_alone = wanted & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)
                           ? image->device->separate_depth_stencil_layouts
                           : image->info.flags & VK_IMAGE_CREATE_DISJOINT_BIT;
    return moves_alone ? wanted : all_aspects(image->info.format);
}

static void open_sampled_image(const vkt_readback *self, const vkt_live_commands *commands)
{
    VkImageSubresourceRange whole = {all_aspects(self->shape.format), 0, 1, 0, self->shape.depth};
    vkt_scratch_transition(commands, self->sampled.handle, whole, VK_IMAGE_LAYOUT_UNDEFINED,
                           VK_IMAGE_LAYOUT_GENERAL);
}

static void record_transfer(const vkt_readback *self, const vkt_live_commands *commands,
                            const vkt_readback_source *source, VkImageLayout layout)
{
    const vkt_dispatch *vk = &self->device->vk;
    const VkImageSubresource *wanted = &source->subresource;
    VkImageSubresourceLayers from = {wanted->aspectMask, wanted->mipLevel, wanted->arrayLayer, 1};
    VkExtent3D extent = {self->shape.width, self->shape.height, self->shape.depth};
    if (self->blocks.handle) {
        VkBufferImageCopy region = {.imageSubresource = from, .imageExtent = extent};
        vk->vkCmdCopyImageToBuffer(commands->handle, source->image->handle, layout,
                                   self->blocks.handle, 1, &region);
        return;
    }
    open_sampled_image(self, commands);
    VkImageCopy region = {
        .srcSubresource = from, .dstSubresource = {wanted->aspectMask, 0, 0, 1}, .extent = extent};
    vk->vkCmdCopyImage(commands->handle, source->image->handle, layout, self->sampled.handle,
                       VK_IMAGE_LAYOUT_GENERAL, 1, &region);
}

typedef struct copy {
    const vkt_readback *readback;
    const vkt_readback_source *source;
} copy;

static void record_copy(void *context, const vkt_live_commands *commands)
{
    const copy *job = context;
    const vkt_readback_source *source = job->source;
    VkImageSubresourceRange range = {moving_aspects(source), source->subresource.mipLevel, 1,
                                     source->subresource.arrayLayer, 1};
    VkImageLayout after =
        source->layout == VK_IMAGE_LAYOUT_PREINITIALIZED ? VK_IMAGE_LAYOUT_GENERAL : source->layout;
    VkImageLayout during =
        after == VK_IMAGE_LAYOUT_GENERAL ? after : VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    vkt_scratch_barrier(commands);
    if (during != source->layout)
        vkt_scratch_transition(commands, source->image->handle, range, source->layout, during);
    record_transfer(job->readback, commands, source, during);
    if (during != after)
        vkt_scratch_transition(commands, source->image->handle, range, during, after);
    vkt_scratch_barrier(commands);
}

vkt_readback *vkt_readback_record(vkt_replay *replay, const vkt_live_commands *commands,
                                  const vkt_readback_source *source)
{
    vkt_readback *self = create(replay, source, commands->family);
    if (self)
        record_copy(&(copy){self, source}, commands);
    return self;
}

vkt_readback *vkt_readback_now(vkt_replay *replay, vkt_live_queue queue,
                               const vkt_readback_source *source)
{
    vkt_readback *self = create(replay, source, queue.family);
    if (self && vkt_replay_run_commands(replay, queue, record_copy, &(copy){self, source}))
        return self;
    vkt_readback_free(self);
    return NULL;
}

const void *vkt_readback_bytes(vkt_readback *readback, size_t *size)
{
    *size = readback->blocks.size;
    return readback->blocks.bytes;
}

static void record_upload(void *context, const vkt_live_commands *commands)
{
    const vkt_readback *self = context;
    const vkt_pixels *shape = &self->shape;
    VkBufferImageCopy region = {.imageSubresource = {shape->aspect, 0, 0, shape->depth},
                                .imageExtent = {shape->width, shape->height, 1}};
    open_sampled_image(self, commands);
    self->device->vk.vkCmdCopyBufferToImage(commands->handle, self->blocks.handle,
                                            self->sampled.handle, VK_IMAGE_LAYOUT_GENERAL, 1,
                                            &region);
}

/* Puts compressed blocks in an image that can be sampled, which the source need not have been. */
static bool upload_blocks(vkt_readback *self)
{
    vkt_live_queue queue = self->device->queue;
    vkt_scratch_image_destroy(&self->sampled, self->device);
    return vkt_scratch_image_create(&self->sampled, self->device, &self->shape, queue.family,
                                    vkt_replay_error(self->replay)) &&
           vkt_replay_run_commands(self->replay, queue, record_upload, self);
}

bool vkt_readback_pixels(vkt_readback *readback, vkt_pixels *pixels)
{
    *pixels = readback->shape;
    bool is_compressed = vkt_texel_format_of(pixels->format)->compression != VKT_COMPRESSION_NONE;
    bool done = vkt_pixels_allocate(pixels, vkt_replay_error(readback->replay)) &&
                (!is_compressed || upload_blocks(readback));
    if (done && readback->sampled.handle)
        done = vkt_fetch_pixels(readback->replay, readback->device, &readback->sampled, pixels);
    else if (done)
        vkt_texels_decode(pixels, readback->blocks.bytes);
    if (!done)
        vkt_pixels_free(pixels);
    return done;
}

void vkt_readback_free(vkt_readback *readback)
{
    if (!readback)
        return;
    vkt_scratch_buffer_destroy(&readback->blocks, readback->device);
    vkt_scratch_image_destroy(&readback->sampled, readback->device);
    free(readback);
}
