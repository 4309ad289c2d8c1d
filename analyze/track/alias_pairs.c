#include "analyze/track/alias_pairs.h"

#include "analyze/track/alias_writes.h"
#include "analyze/track/findings.h"

#include <inttypes.h>
#include <string.h>

enum {
    MOST_PAIRS = 1 << 23
};

typedef struct pairing {
    vkt_analysis *a;
    vkt_bound_range *placement;
    vkt_bound_range *twin; /* any one */
} pairing;

/* The format of what a placement holds: a disjoint plane counts as an image of its own. */
static VkFormat format_of(const vkt_bound_range *placement)
{
    VkFormat format = placement->resource->shape.format;
    const vkt_texel_format *facts = vkt_texel_format_of(format);
    for (uint32_t plane = 0; facts && plane < facts->plane_count; plane++)
        if (placement->binding.plane == (VkImageAspectFlags)VK_IMAGE_ASPECT_PLANE_0_BIT << plane)
            return facts->planes[plane].format;
    return format;
}

static VkExtent3D extent_of(const vkt_bound_range *placement)
{
    const vkt_image_shape *shape = &placement->resource->shape;
    VkImageAspectFlags plane = placement->binding.plane;
    return plane ? vkt_image_extent(shape, plane, 0) : shape->extent;
}

bool vkt_placements_are_twins(const vkt_bound_range *one, const vkt_bound_range *other)
{
    const VkImageCreateInfo *a = one->resource->model->image_info;
    const VkImageCreateInfo *b = other->resource->model->image_info;
    if (!a || !b || !(a->flags & b->flags & VK_IMAGE_CREATE_ALIAS_BIT) ||
        one->bytes.begin != other->bytes.begin)
        return false;
    VkExtent3D a_extent = extent_of(one), b_extent = extent_of(other);
    bool has_plane = one->binding.plane || other->binding.plane;
    return format_of(one) == format_of(other) && !memcmp(&a_extent, &b_extent, sizeof a_extent) &&
           (has_plane || a->flags == b->flags) && a->imageType == b->imageType &&
           a->mipLevels == b->mipLevels && a->arrayLayers == b->arrayLayers &&
           a->samples == b->samples && a->tiling == b->tiling && a->usage == b->usage &&
           a->sharingMode == b->sharingMode &&
           one->resource->is_sliced == other->resource->is_sliced;
}

static vkt_interval padded(const vkt_range_node *bytes, uint64_t granularity)
{
    uint64_t end = vkt_end_of(bytes->end, granularity - 1);
    return (vkt_interval){bytes->begin - bytes->begin % granularity, end - end % granularity};
}

static bool overlap(const vkt_range_node *a, const vkt_range_node *b)
{
    return a->begin < b->end && b->begin < a->end;
}

static void report_granularity(vkt_analysis *a, const vkt_bound_range *later,
                               const vkt_bound_range *earlier, vkt_interval shared)
{
    vkt_problem problem = {.kind = VKT_GRANULARITY_OVERLAP,
                           .region = {later->resource},
                           .other = earlier->resource->id,
                           .cause_seq = earlier->bound_seq};
    VKT_REPORT(
        a, &problem,
        "{command} puts it at bytes %" PRIu64 "-%" PRIu64 ", and {cause} put {other} at %" PRIu64
        "-%" PRIu64 "; one is linear and the other is not, so with a bufferImageGranularity "
        "of %" PRIu64 " they alias in bytes %" PRIu64 "-%" PRIu64,
        later->bytes.begin, later->bytes.end - 1, earlier->bytes.begin, earlier->bytes.end - 1,
        later->resource->device->granularity, shared.begin, shared.end - 1);
}

static void store_pair(vkt_analysis *a, const vkt_bound_range *later,
                       const vkt_bound_range *earlier, vkt_interval shared, bool is_consistent,
                       bool is_by_granularity)
{
    if (++a->pair_count > MOST_PAIRS)
        vkt_fail(a->error, VKT_BAD_INPUT,
                 "%s: call %" PRIu64 " makes more than %d alias pairs, which is the limit",
                 a->summary->path, a->call, MOST_PAIRS);
    VKT_INSERT(a->store, "alias_details", vkt_cell_number(later->binding.memory),
               vkt_cell_number(earlier->resource->id), vkt_cell_number(later->resource->id),
               vkt_cell_number(shared.begin), vkt_cell_number(shared.end - shared.begin),
               vkt_cell_number(is_consistent), vkt_cell_number(is_by_granularity),
               vkt_cell_number(later->bound_seq), vkt_cell_number(a->frame.number),
               vkt_cell_number(a->call));
}

static void add_pair(void *context, vkt_range_node *node)
{
    pairing *p = context;
    vkt_bound_range *later = p->placement, *earlier = (vkt_bound_range *)node;
    bool is_linear = vkt_resource_is_linear(later->resource->model);
    bool is_mixed = is_linear != vkt_resource_is_linear(earlier->resource->model);
    bool shares_bytes = overlap(&later->bytes, &earlier->bytes);
    if (later->resource == earlier->resource || (!shares_bytes && !is_mixed))
        return;

    bool are_twins = shares_bytes && vkt_placements_are_twins(later, earlier);
    later->resource->alias_count += shares_bytes;
    earlier->resource->alias_count += shares_bytes;
    later->resource->twin_count += are_twins;
    earlier->resource->twin_count += are_twins;
    if (are_twins)
        p->twin = earlier;
    /* What a sparse bind leaves of an older binding has its pairs already. */
    if (later->binding.call != p->a->call && later->resource->model->is_sparse)
        return;

    uint64_t granularity = is_mixed ? later->resource->device->granularity : 1;
    vkt_interval one = padded(&later->bytes, granularity), two = padded(node, granularity);
    vkt_interval shared = {VKT_MAX(one.begin, two.begin), VKT_MIN(one.end, two.end)};
    store_pair(p->a, later, earlier, shared, are_twins || (is_linear && !is_mixed), !shares_bytes);
    if (!shares_bytes)
        report_granularity(p->a, later, earlier, shared);
}

void vkt_alias_pairs_add(vkt_analysis *a, vkt_bound_range *placement)
{
    if (placement->bytes.begin == placement->bytes.end)
        return;
    pairing p = {a, placement};
    vkt_interval reach = padded(&placement->bytes, placement->resource->device->granularity);
    vkt_range_tree_visit(&placement->allocation->placements, reach.begin,
                         VKT_MAX(reach.end, placement->bytes.end), add_pair, &p);
    if (p.twin) {
        vkt_region held = vkt_region_whole(p.twin->resource);
        vkt_alias_copy_state(a, &held, p.twin, placement);
    }
}

static void remove_pair(void *context, vkt_range_node *node)
{
    vkt_bound_range *gone = context, *other = (vkt_bound_range *)node;
    if (gone->resource == other->resource)
        return;
    bool are_twins = vkt_placements_are_twins(gone, other);
    gone->resource->alias_count--;
    other->resource->alias_count--;
    gone->resource->twin_count -= are_twins;
    other->resource->twin_count -= are_twins;
}

void vkt_alias_pairs_remove(vkt_bound_range *placement)
{
    if (placement->resource->alias_count)
        vkt_range_tree_visit(&placement->allocation->placements, placement->bytes.begin,
                             placement->bytes.end, remove_pair, placement);
}
