#include "replay/readback/readback.h"

#include "model/calls/subresource.h"
#include "model/calls/zero_initialized.h"
#include "replay/readback/fetch.h"
#include "replay/readback/texels.h"

#include <math.h>

struct vkt_readback {
    vkt_replay *replay;
    const vkt_live_device *device;
    vkt_pixels shape;          /* without values */
    vkt_scratch_buffer blocks; /* the copy of a single-sampled image */
    vkt_scratch_image sampled; /* the copy of a multisampled one */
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

/* The aspects that a barrier has to move together with the wanted one. */
static VkImageAspectFlags moving_aspects(const vkt_readback_source *source)
{
    const vkt_live_image *image = source->image;
    VkImageAspectFlags wanted = source->subresource.aspectMask;
    bool moves_alone = wanted & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)
                           ? image->device->separate_depth_stencil_layouts
                           : image->info.flags & VK_IMAGE_CREATE_DISJOINT_BIT;
    if (moves_alone)
        return wanted;
    VkImageAspectFlags all = vkt_texel_aspects(image->info.format);
    return all & VK_IMAGE_ASPECT_PLANE_0_BIT ? VK_IMAGE_ASPECT_COLOR_BIT : all;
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
    vkt_scratch_image_open(&self->sampled, commands);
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
    /* Under maintenance9, one layer of a 3D image may mean only its first slice. */
    if (source->image->info.imageType == VK_IMAGE_TYPE_3D)
        range.layerCount = VK_REMAINING_ARRAY_LAYERS;
    VkImageLayout after =
        vkt_layout_is_initialized(source->layout) ? VK_IMAGE_LAYOUT_GENERAL : source->layout;
    VkImageLayout during =
        after == VK_IMAGE_LAYOUT_GENERAL ? after : VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    vkt_record_full_barrier(commands);
    if (during != source->layout)
        vkt_scratch_transition(commands, source->image->handle, range, source->layout, during);
    record_transfer(job->readback, commands, source, during);
    if (during != after)
        vkt_scratch_transition(commands, source->image->handle, range, during, after);
    vkt_record_full_barrier(commands);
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

/* The device made the colours linear. Every sRGB format has 8 bits a channel. */
static void encode_srgb(vkt_pixels *pixels)
{
    size_t count = vkt_pixels_value_count(pixels);
    for (size_t i = 0; i < count; i++) {
        if (i % pixels->channels == 3)
            continue;
        float linear = pixels->values[i].real;
        float encoded =
            linear <= 0.0031308F ? linear * 12.92F : 1.055F * powf(linear, 1 / 2.4F) - 0.055F;
        pixels->values[i].real = roundf(encoded * 255) / 255;
    }
}

static bool decode(const vkt_readback *self, vkt_pixels *pixels)
{
    if (pixels->samples == 1 && !vkt_texel_format_of(pixels->format)->compression) {
        vkt_texels_decode(pixels, self->blocks.bytes);
        return true;
    }
    bool done = pixels->samples == 1
                    ? vkt_fetch_compressed(self->replay, self->device, &self->blocks, pixels)
                    : vkt_fetch_samples(self->replay, self->device, &self->sampled, pixels);
    if (done && pixels->srgb)
        encode_srgb(pixels);
    return done;
}

bool vkt_readback_pixels(vkt_readback *readback, vkt_pixels *pixels)
{
    *pixels = readback->shape;
    bool done =
        vkt_pixels_allocate(pixels, vkt_replay_error(readback->replay)) && decode(readback, pixels);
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
