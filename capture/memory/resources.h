/* Buffers and images, and where they lie in memory that the host can map. */
#pragma once

#include "capture/call.h"
#include "capture/memory/allocation.h"
#include "model/calls/subresource.h"
#include "model/objects/address_map.h"

typedef struct vkt_layer_binding {
    vkt_layer_allocation *allocation;
    uint64_t memory_offset;
    uint64_t begin, end; /* bytes of a buffer; of an image, from 0, for each plane */
    uint32_t plane;
} vkt_layer_binding;

typedef struct vkt_layer_resource {
    vkt_layer_object base;
    vkt_tiling_kind tiling;
    /* Whether the host could write it: work that uses it must then be followed. `home` is its
     * allocation, where it has just one for life. */
    bool is_followed;
    bool can_be_hashed; /* by work/results.h, for which it is followed too */
    const vkt_layer_allocation *home;
    uint64_t sizes[3]; /* of the buffer, or of the memory of the image or each disjoint plane */

    vkt_image_shape shape;
    VKT_ARRAY(VktSubresourceLayout) layouts; /* of a linear image */

    /* Under the device's lock. */
    VKT_ARRAY(vkt_layer_binding) bindings;
    VkImageLayout layout;      /* for work/results.h: of its first mip and layer, */
    uint64_t queue;            /* and the id of the queue that changed that last */
    vkt_address_entry address; /* in the device's map, once its `buffer` is set */
} vkt_layer_resource;

/* Under the device's lock: applies the buffer bindings of vkQueueBindSparse. */
void vkt_resources_bind_sparse(vkt_scope *scope, const VkBindSparseInfo *info);

/* Under the allocation's lock: records the host's writes to linear images in a range, whose layout
 * at that moment matters, and to bytes that optimal images share. */
void vkt_resources_look_at_images(vkt_layer_allocation *allocation, vkt_caller *caller,
                                  uint64_t begin, uint64_t end);

/* Each fills in a new resource, and records what the driver says about it. */
void vkt_buffer_describe(vkt_call *call, vkt_layer_resource *buffer,
                         const VkBufferCreateInfo *info);
void vkt_image_describe(vkt_call *call, vkt_layer_resource *image, const VkImageCreateInfo *info);

/* Asks the driver for the `layouts` of a linear image. */
void vkt_image_read_layouts(vkt_call *call, vkt_layer_resource *image);

/* 0 for any aspect but a later plane. */
static inline uint32_t vkt_plane_of(VkImageAspectFlags aspect)
{
    return aspect == VK_IMAGE_ASPECT_PLANE_2_BIT ? 2 : aspect == VK_IMAGE_ASPECT_PLANE_1_BIT;
}
