#include "analyze/track/alias_pairs.h"

#include "analyze/track/devices.h"
#include "analyze/track/findings.h"
#include "model/state/placements.h"

#include <inttypes.h>

enum {
    MOST_PAIRS = 1 << 23
};

typedef struct pairing {
    vkt_analysis *a;
    const vkt_bound_range *placement;
    uint64_t granularity;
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
               vkt_cell_number(later->stamp), vkt_cell_number(a->frame.number),
               vkt_cell_number(a->call));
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

    /* What a sparse bind leaves of an older binding has its pairs already. */
    if (later->binding.call != p->a->call && later->resource->model->is_sparse)
        return;

    uint64_t granularity = is_mixed ? p->granularity : 1;
    vkt_interval one = padded(&later->bytes, granularity), two = padded(node, granularity);
    vkt_interval shared = {VKT_MAX(one.begin, two.begin), VKT_MIN(one.end, two.end)};
    bool is_consistent =
        (is_linear && !is_mixed) || (shares_bytes && vkt_images_alias_consistently(later, earlier));
    store_pair(p->a, later, earlier, shared, is_consistent, !shares_bytes);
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
    vkt_range_tree_visit(&placement->allocation->placements, reach.begin,
                         VKT_MAX(reach.end, placement->bytes.end), add_pair, &p);
}
