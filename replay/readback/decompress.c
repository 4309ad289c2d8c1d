/* The half of fetch.h for compressed blocks. They are blitted to floats: every device that samples
 * them must allow that, whereas SwiftShader gives zeroes to a compute shader that samples them. */
#include "replay/readback/fetch.h"

#include <string.h>

typedef struct decompression {
    const vkt_scratch_buffer *blocks;
    const vkt_pixels *shape;
    vkt_scratch_image compressed, floats;
    vkt_scratch_buffer output;
} decompression;

static void record(void *context, const vkt_live_commands *commands)
{
    const decompression *self = context;
    const vkt_dispatch *vk = &commands->device->vk;
    const vkt_pixels *shape = self->shape;
    const VkImageLayout layout = VK_IMAGE_LAYOUT_GENERAL;
    VkImageSubresourceLayers all = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, shape->depth};
    VkBufferImageCopy copy = {.imageSubresource = all,
                              .imageExtent = {shape->width, shape->height, 1}};
    VkOffset3D end = {(int32_t)shape->width, (int32_t)shape->height, 1};
    VkImageBlit blit = {all, {{0}, end}, all, {{0}, end}};
    vkt_scratch_image_open(&self->compressed, commands);
    vkt_scratch_image_open(&self->floats, commands);
    vk->vkCmdCopyBufferToImage(commands->handle, self->blocks->handle, self->compressed.handle,
                               layout, 1, &copy);
    vkt_record_full_barrier(commands);
    vk->vkCmdBlitImage(commands->handle, self->compressed.handle, layout, self->floats.handle,
                       layout, 1, &blit, VK_FILTER_NEAREST);
    vkt_record_full_barrier(commands);
    vk->vkCmdCopyImageToBuffer(commands->handle, self->floats.handle, layout, self->output.handle,
                               1, &copy);
    vkt_record_full_barrier(commands);
}

bool vkt_fetch_compressed(vkt_replay *replay, const vkt_live_device *device,
                          const vkt_scratch_buffer *blocks, vkt_pixels *pixels)
{
    vkt_error *error = vkt_replay_error(replay);
    decompression self = {blocks, pixels};
    vkt_pixels wide = *pixels;
    wide.format = VK_FORMAT_R32G32B32A32_SFLOAT;
    size_t texels = vkt_pixels_value_count(pixels) / pixels->channels;
    uint32_t family = device->queue.family;
    bool done = vkt_scratch_image_create(&self.compressed, device, pixels, family, error) &&
                vkt_scratch_image_create(&self.floats, device, &wide, family, error) &&
                vkt_scratch_buffer_create(&self.output, device, texels * 4 * sizeof(float),
                                          VK_BUFFER_USAGE_TRANSFER_DST_BIT, error) &&
                vkt_replay_run_commands(replay, device->queue, record, &self);
    for (size_t i = 0; done && i < texels; i++)
        memcpy(pixels->values + i * pixels->channels, (const float *)self.output.bytes + i * 4,
               pixels->channels * sizeof(float));
    vkt_scratch_buffer_destroy(&self.output, device);
    vkt_scratch_image_destroy(&self.floats, device);
    vkt_scratch_image_destroy(&self.compressed, device);
    return done;
}
