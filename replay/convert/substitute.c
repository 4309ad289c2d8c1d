#include "replay/convert/substitute.h"

#include "replay/decode/decode.h"
#include "replay/readback/pixels.h"

#include <string.h>

void vkt_substitute_free(vkt_substitute *substitute, const vkt_live_device *device)
{
    VKT_MAP_EACH (entry, &substitute->blocks)
        free(entry->value);
    vkt_map_free(&substitute->blocks);
    for (size_t mip = 0; mip < VKT_MAX_MIPS; mip++)
        if (substitute->block_images[mip].memory)
            device->vk.vkFreeMemory(device->handle, substitute->block_images[mip].memory, NULL);
}

static vkt_footprint footprint_of_mip(const vkt_image_shape *shape, uint32_t mip)
{
    VkExtent3D extent = vkt_image_extent(shape, VK_IMAGE_ASPECT_COLOR_BIT, mip);
    return vkt_footprint_of(shape->format, VK_IMAGE_ASPECT_COLOR_BIT, extent, 1, 0, 0);
}

uint8_t *vkt_substitute_blocks(const vkt_live_image *image, VkImageSubresource subresource)
{
    if (!vkt_is_decoded(image))
        return NULL;
    vkt_substitute *substitute = image->substitute;
    uint64_t key = vkt_subresource_index(&substitute->shape, subresource) + 1;
    uint8_t *blocks = vkt_map_get(&substitute->blocks, key);
    if (!blocks) {
        vkt_footprint rows = footprint_of_mip(&substitute->shape, subresource.mipLevel);
        blocks = vkt_alloc(rows.slices, rows.slice_pitch);
        vkt_map_put(&substitute->blocks, key, blocks);
    }
    return blocks;
}

vkt_image_shape vkt_captured_shape(const vkt_live_image *image)
{
    return image->substitute ? image->substitute->shape : vkt_image_shape_of(&image->info);
}

vkt_footprint vkt_box_footprint(const vkt_image_box *box, bool is_live)
{
    VkFormat format = is_live ? box->image->info.format : vkt_captured_shape(box->image).format;
    return vkt_footprint_of(format, box->layers.aspectMask, box->extent, box->layers.layerCount, 0,
                            0);
}

static void move_blocks(const vkt_image_box *box, uint8_t *packed, bool is_load)
{
    const vkt_image_shape *shape = &box->image->substitute->shape;
    vkt_texel_block block = vkt_texel_block_of(shape->format, VK_IMAGE_ASPECT_COLOR_BIT);
    vkt_footprint part = vkt_box_footprint(box, false);
    vkt_footprint whole = footprint_of_mip(shape, box->layers.mipLevel);
    for (uint32_t slice = 0; slice < part.slices; slice++) {
        VkImageSubresource at = {VK_IMAGE_ASPECT_COLOR_BIT, box->layers.mipLevel,
                                 box->layers.baseArrayLayer + slice / box->extent.depth};
        uint8_t *kept = vkt_substitute_blocks(box->image, at) +
                        (box->offset.z + slice % box->extent.depth) * whole.slice_pitch +
                        box->offset.y / block.extent.height * whole.row_pitch +
                        (size_t)box->offset.x / block.extent.width * block.bytes;
        for (uint64_t row = 0; row < part.rows; row++) {
            memcpy(is_load ? packed : kept, is_load ? kept : packed, part.row_bytes);
            kept += whole.row_pitch;
            packed += part.row_bytes;
        }
    }
}

void vkt_box_keep_blocks(const vkt_image_box *box, const void *packed)
{
    move_blocks(box, (uint8_t *)packed, false);
}

void vkt_box_load_blocks(const vkt_image_box *box, void *packed)
{
    move_blocks(box, packed, true);
}

/* The greatest number of an integer depth, or 0 for a floating-point one. */
static uint32_t depth_scale(VkFormat format)
{
    const vkt_texel_component *depth = &vkt_texel_format_of(format)->components[0];
    return depth->numeric == VKT_NUMERIC_SFLOAT ? 0 : (1u << depth->bits) - 1;
}

void vkt_convert_depths(void *to, VkFormat to_format, const void *from, VkFormat from_format,
                        size_t count)
{
    size_t from_size = vkt_texel_block_of(from_format, VK_IMAGE_ASPECT_DEPTH_BIT).bytes;
    size_t to_size = vkt_texel_block_of(to_format, VK_IMAGE_ASPECT_DEPTH_BIT).bytes;
    uint32_t from_scale = depth_scale(from_format), to_scale = depth_scale(to_format);
    for (size_t i = 0; i < count; i++) {
        vkt_pixel_value value = {0};
        memcpy(&value, (const uint8_t *)from + i * from_size, from_size);
        double depth = from_scale ? (double)(value.whole & from_scale) / from_scale : value.real;
        if (to_scale)
            value.whole = depth > 0 ? (uint32_t)(VKT_MIN(depth, 1) * to_scale + 0.5) : 0;
        else
            value.real = (float)depth;
        memcpy((uint8_t *)to + i * to_size, &value, to_size);
    }
}

bool vkt_box_to_live(vkt_replay *replay, const vkt_image_box *box, const void *captured, void *live)
{
    VkFormat format = vkt_captured_shape(box->image).format;
    vkt_footprint from = vkt_box_footprint(box, false), to = vkt_box_footprint(box, true);
    if (vkt_is_decoded(box->image)) {
        vkt_box_keep_blocks(box, captured);
        for (uint64_t slice = 0; slice < from.slices; slice++)
            if (!vkt_decode_rectangle(format, (const uint8_t *)captured + slice * from.slice_pitch,
                                      (VkExtent2D){box->extent.width, box->extent.height},
                                      (uint8_t *)live + slice * to.slice_pitch,
                                      vkt_replay_error(replay)))
                return false;
    } else if (box->image->substitute && box->layers.aspectMask == VK_IMAGE_ASPECT_DEPTH_BIT) {
        vkt_convert_depths(live, box->image->info.format, captured, format,
                           box->extent.width * from.rows * from.slices);
    } else {
        memcpy(live, captured, vkt_footprint_span(&from));
    }
    return true;
}
