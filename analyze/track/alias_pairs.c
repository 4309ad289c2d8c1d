#include "analyze/track/alias_pairs.h"

#include "analyze/track/devices.h"
#include "analyze/track/findings.h"
#include "format/codec/hash.h"
#include "model/state/placements.h"

#include <inttypes.h>

enum {
    MOST_PAIRS = 1 << 23 /* that share bytes at one time */
};

/* A row of alias_lists. */
typedef struct vkt_alias_entry {
    uint64_t distance, offset, size;
    uint32_t is_consistent, is_by_granularity;
} vkt_alias_entry;

typedef struct pairing {
    vkt_analysis *a;
    const vkt_bound_range *placement;
    uint64_t granularity, count;
} pairing;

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
                               const vkt_bound_range *earlier, vkt_interval shared,
                               uint64_t granularity)
{
    vkt_problem problem = {.kind = VKT_GRANULARITY_OVERLAP,
                           .region = {later->resource},
                           .other = earlier->resource->id,
                           .cause_seq = earlier->stamp};
    VKT_REPORT(a, &problem,
               "{command} puts it at bytes %" PRIu64 "-%" PRIu64
               ", and {cause} put {other} at %" PRIu64 "-%" PRIu64
               "; one is linear and the other is not, so with a bufferImageGranularity "
               "of %" PRIu64 " they alias in bytes %" PRIu64 "-%" PRIu64,
               later->bytes.begin, later->bytes.end - 1, earlier->bytes.begin,
               earlier->bytes.end - 1, granularity, shared.begin, shared.end - 1);
}

static void store_pairs(vkt_analysis *a, const vkt_bound_range *later)
{
    uint64_t list, hash = vkt_xxh3(a->aliases.items, a->aliases.count * sizeof(vkt_alias_entry), 0);
    if (vkt_store_number(a->store, "alias_lists", hash, &list))
        VKT_EACH (entry, a->aliases)
            VKT_INSERT(a->store, "alias_lists", vkt_cell_number(list),
                       vkt_cell_number((uint64_t)(entry - a->aliases.items)),
                       vkt_cell_number(entry->distance), vkt_cell_number(entry->offset),
                       vkt_cell_number(entry->size), vkt_cell_number(entry->is_consistent),
                       vkt_cell_number(entry->is_by_granularity));
    VKT_INSERT(a->store, "alias_bindings", vkt_cell_number(later->stamp),
               vkt_cell_number(a->frame.number), vkt_cell_number(a->call),
               vkt_cell_number(later->binding.memory), vkt_cell_number(later->resource->id),
               vkt_cell_number(list));
}

static void add_pair(void *context, vkt_range_node *node)
{
    pairing *p = context;
    const vkt_bound_range *later = p->placement, *earlier = (vkt_bound_range *)node;
    bool is_linear = vkt_resource_is_linear(later->resource->model);
    bool is_mixed = is_linear != vkt_resource_is_linear(earlier->resource->model);
    bool shares_bytes = overlap(&later->bytes, &earlier->bytes);
    if (later->resource == earlier->resource || (!shares_bytes && !is_mixed))
        return;

    p->a->pair_count += shares_bytes;

    /* What a sparse bind leaves of an older binding has its pairs already. */
    if (later->binding.call != p->a->call && later->resource->model->is_sparse)
        return;

    uint64_t granularity = is_mixed ? p->granularity : 1;
    vkt_interval one = padded(&later->bytes, granularity), two = padded(node, granularity);
    vkt_interval shared = {VKT_MAX(one.begin, two.begin), VKT_MIN(one.end, two.end)};
    bool is_consistent =
        (is_linear && !is_mixed) || (shares_bytes && vkt_images_alias_consistently(later, earlier));
    VKT_PUSH(p->a->aliases,
             (vkt_alias_entry){later->resource->id - earlier->resource->id, shared.begin,
                               shared.end - shared.begin, is_consistent, !shares_bytes});
    vkt_figures_of(later->resource)->is_aliased = vkt_figures_of(earlier->resource)->is_aliased =
        true;
    if (!shares_bytes)
        report_granularity(p->a, later, earlier, shared, granularity);
}

void vkt_alias_pairs_add(vkt_analysis *a, const vkt_bound_range *placement)
{
    if (placement->bytes.begin == placement->bytes.end)
        return;
    pairing p = {a, placement,
                 vkt_devices_find(a, placement->resource->model->object.device)->granularity};
    vkt_interval reach = padded(&placement->bytes, p.granularity);
    a->aliases.count = 0;
    vkt_range_tree_visit(&placement->allocation->placements, reach.begin,
                         VKT_MAX(reach.end, placement->bytes.end), add_pair, &p);
    if (a->aliases.count)
        store_pairs(a, placement);
    if (a->pair_count > MOST_PAIRS)
        vkt_fail(a->error, VKT_BAD_INPUT,
                 "%s: call %" PRIu64
                 " makes more than %d alias pairs at one time, which is the limit",
                 a->summary->path, a->call, MOST_PAIRS);
}

static void count_pair(void *context, vkt_range_node *node)
{
    pairing *p = context;
    p->count += p->placement->resource != ((vkt_bound_range *)node)->resource;
}

void vkt_alias_pairs_remove(vkt_analysis *a, const vkt_bound_range *placement)
{
    pairing p = {.placement = placement};
    if (placement->resource->placements.count)
        vkt_range_tree_visit(&placement->allocation->placements, placement->bytes.begin,
                             placement->bytes.end, count_pair, &p);
    else
        p.count = placement->resource->alias_count;
    a->pair_count -= VKT_MIN(p.count, a->pair_count);
}
