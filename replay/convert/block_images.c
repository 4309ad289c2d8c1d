#include "replay/convert/block_images.h"

#include "replay/calls/calls.h"

#include <string.h>

static void record_opening(void *context, const vkt_live_commands *commands)
{
    vkt_scratch_image_open(context, commands);
}

/* Only blocks that change are decoded, so those that nothing wrote must be unlikely ones. */
static void fill_unwritten(const vkt_image_box *mip)
{
    const vkt_substitute *substitute = mip->image->substitute;
    vkt_footprint rows = vkt_box_footprint(mip, false);
    for (uint32_t layer = 0; layer < mip->layers.layerCount; layer++) {
        VkImageSubresource at = {VK_IMAGE_ASPECT_COLOR_BIT, mip->layers.mipLevel, layer};
        if (!vkt_map_get(&substitute->blocks, vkt_subresource_index(&substitute->shape, at) + 1))
            memset(vkt_substitute_blocks(mip->image, at), 0xCD,
                   mip->extent.depth * rows.slice_pitch);
    }
}

bool vkt_block_image_create(vkt_replay *replay, vkt_staging *staging, uint64_t image, uint32_t mip,
                            VkImageUsageFlags usage, uint64_t id)
{
    vkt_resource_object *decoded = vkt_live_need(replay, VK_OBJECT_TYPE_IMAGE, image);
    if (!decoded)
        return false;
    const vkt_device *device = decoded->object.device;
    vkt_substitute *substitute = decoded->image.substitute;
    vkt_image_box box = vkt_box_of_mip(&decoded->image, mip);
    vkt_footprint rows = vkt_box_footprint(&box, false);
    uint32_t block_bytes = vkt_texel_format_of(substitute->shape.format)->block_bytes;
    uint32_t families[VKT_MAX_FAMILIES], family_count = 0;
    for (uint32_t family = 0; family < VKT_MAX_FAMILIES; family++)
        if (device->queues.queue_count[family])
            families[family_count++] = family;
    VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT |
                 (substitute->shape.flags &
                  (VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT | VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT)),
        .imageType = substitute->shape.type,
        .format = block_bytes == 8 ? VK_FORMAT_R32G32_UINT : VK_FORMAT_R32G32B32A32_UINT,
        .extent = {(uint32_t)(rows.row_bytes / block_bytes), (uint32_t)rows.rows, box.extent.depth},
        .mipLevels = 1,
        .arrayLayers = substitute->shape.layers,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = usage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
        .sharingMode = family_count > 1 ? VK_SHARING_MODE_CONCURRENT : VK_SHARING_MODE_EXCLUSIVE,
        .queueFamilyIndexCount = family_count,
        .pQueueFamilyIndices = families,
    };
    if (info.extent.width != info.extent.height)
        info.flags &= ~VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
    vkt_resource_object *made = vkt_create_image(replay, &decoded->object, id, &info);
    if (!made)
        return false;
    vkt_scratch_image scratch = {made->image.handle,
                                 .whole = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, info.arrayLayers}};
    made->captured_usage = info.usage;
    made->image.is_bound = vkt_scratch_image_bind(&scratch, &device->live, replay->error);
    substitute->block_images[mip] = (vkt_block_image){id, scratch.memory};
    fill_unwritten(&box);
    return made->image.is_bound &&
           vkt_replay_run_commands(replay, device->live.queue, record_opening, &scratch) &&
           vkt_copier_update_block_image(&(vkt_copier){replay, device->live.queue, staging}, &box);
}
