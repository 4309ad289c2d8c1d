/* Ranges of an image's aspects, mips and layers. Nothing here allocates. */
#pragma once

#include "base/interval.h"
#include "model/calls/texel.h"

/* What decides an image's subresources. */
typedef struct vkt_image_shape {
    VkFormat format;
    VkImageType type;
    VkImageCreateFlags flags;
    VkImageAspectFlags aspects; /* vkt_texel_aspects(format) */
    VkExtent3D extent;
    uint32_t mips, layers, samples;
} vkt_image_shape;

enum {
    VKT_MAX_MIPS = 32
};

/* Counts are brought into range: at least 1, and at most VKT_MAX_MIPS mips. */
vkt_image_shape vkt_image_shape_of(const VkImageCreateInfo *info);

/* The size in texels of one mip of one aspect; planes may be subsampled. */
VkExtent3D vkt_image_extent(const vkt_image_shape *shape, VkImageAspectFlags aspect, uint32_t mip);

/* Whether a box of texels covers the whole of one mip of one aspect. */
bool vkt_box_is_whole(const vkt_image_shape *shape, VkImageAspectFlags aspect, uint32_t mip,
                      VkOffset3D offset, VkExtent3D extent);

VkImageSubresourceRange vkt_range_whole(const vkt_image_shape *shape);
VkImageSubresourceRange vkt_range_of_layers(const VkImageSubresourceLayers *layers);

/* Replaces VK_REMAINING_*, turns COLOR into the planes of a multi-planar image, and cuts off what
 * the image lacks. Layers of a 3D image name its slices, so they become its one layer. Returns
 * false where nothing is left. The functions below take resolved ranges. */
bool vkt_range_resolve(const vkt_image_shape *shape, VkImageSubresourceRange *range);

/* Returns false where they share nothing. `common` may be NULL. */
bool vkt_range_intersect(const VkImageSubresourceRange *a, const VkImageSubresourceRange *b,
                         VkImageSubresourceRange *common);

/* Subresources are numbered by aspect, then mip, then layer, as positions of a vkt_intervals. */
uint64_t vkt_subresource_count(const vkt_image_shape *shape);
uint64_t vkt_subresource_index(const vkt_image_shape *shape, VkImageSubresource subresource);
VkImageSubresource vkt_subresource_at(const vkt_image_shape *shape, uint64_t index);

/* Steps `span`, which starts as {0}, through the runs of indices that make up a range:
 *
 *     for (vkt_interval span = {0}; vkt_range_next_span(shape, &range, &span);)
 *         vkt_intervals_set(&layouts, span.begin, span.end, layout);
 */
bool vkt_range_next_span(const vkt_image_shape *shape, const VkImageSubresourceRange *range,
                         vkt_interval *span);

/* The reverse: takes the largest range of one aspect off the front of `span`, until it is empty. */
bool vkt_span_take_range(const vkt_image_shape *shape, vkt_interval *span,
                         VkImageSubresourceRange *range);

/* "color", "depth", "stencil", "plane0", "plane1" or "plane2", for one aspect; else NULL. */
const char *vkt_aspect_name(VkImageAspectFlags aspect);

/* The one name for all layouts that mean the same for this aspect. For depth, the layouts
 * DEPTH_STENCIL_ATTACHMENT, DEPTH_ATTACHMENT_STENCIL_READ_ONLY and ATTACHMENT all give
 * DEPTH_ATTACHMENT_OPTIMAL. Use it to compare ("Image Layout Matching Rules"), not to show. */
VkImageLayout vkt_layout_canonical(VkImageLayout layout, VkImageAspectFlags aspect);

/* Whether an attachment in this layout cannot be written through this aspect. */
bool vkt_layout_is_read_only(VkImageLayout layout, VkImageAspectFlags aspect);
