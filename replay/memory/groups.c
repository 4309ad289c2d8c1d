#include "replay/memory/groups.h"

#include "base/map.h"
#include "replay/memory/ranges.h"

/* Laying out a group takes time in the square of its clusters. Past this many they are kept apart,
 * which costs memory and changes no result. */
#define MAX_GROUP_CLUSTERS 2048

/* That of the widest access of a shader, a vector of four 64-bit numbers. */
#define KEPT_ADDRESS_ALIGNMENT 32

/* A node of two disjoint-set forests over the placements. A root holds the facts of its set. */
typedef struct node {
    uint32_t cluster, group;
    /* Of a cluster: the live address of captured offset 0 is `phase` modulo `alignment`. */
    uint64_t alignment, phase;
    uint64_t low, high, live_high; /* captured offsets; the last with the live sizes */
    uint64_t begin, end;
    uint64_t position; /* of `low` in the group */
    uint32_t cluster_types, group_types;
    bool is_linear, is_dedicated, is_touched;
} node;

typedef struct grouping {
    vkt_memory_plan *plan;
    const vkt_memory_target *target;
    node *nodes;
    VKT_ARRAY(vkt_split) overlaps; /* of placements that do not share contents */
} grouping;

void vkt_timeline_add(vkt_timeline *timeline, size_t index, uint64_t begin, uint64_t end)
{
    VKT_PUSH(*timeline, (vkt_lifetime_edge){begin, (uint32_t)index, false});
    VKT_PUSH(*timeline, (vkt_lifetime_edge){end, (uint32_t)index, true});
}

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

static int compare_moments(const void *left, const void *right)
{
    const vkt_lifetime_edge *a = left, *b = right;
    if (a->time != b->time)
        return COMPARE(a->time, b->time);
    return a->is_end != b->is_end ? COMPARE(a->is_end, b->is_end) : COMPARE(a->index, b->index);
}

void vkt_timeline_sort(vkt_timeline *timeline)
{
    if (timeline->count)
        qsort(timeline->items, timeline->count, sizeof(vkt_lifetime_edge), compare_moments);
}

static uint32_t cluster_of(node *nodes, uint32_t at)
{
    while (nodes[at].cluster != at)
        at = nodes[at].cluster = nodes[nodes[at].cluster].cluster;
    return at;
}

static uint32_t group_of(node *nodes, uint32_t at)
{
    while (nodes[at].group != at)
        at = nodes[at].group = nodes[nodes[at].group].group;
    return at;
}

static node node_of(const vkt_placement *placement, uint32_t index, const vkt_memory_target *target)
{
    uint64_t alignment = placement->needs.alignment;
    uint64_t phase = (0 - placement->offset) & (alignment - 1);
    /* A shader may count on the alignment that an address had, though the buffer needs less. */
    if ((placement->flags & VKT_PLACEMENT_ADDRESSED) && !phase &&
        !(placement->flags & VKT_PLACEMENT_DEDICATED))
        alignment = VKT_MAX(alignment, KEPT_ADDRESS_ALIGNMENT);
    return (node){
        .cluster = index,
        .group = index,
        .alignment = alignment,
        .phase = phase,
        .low = placement->offset,
        .high = placement->offset + placement->size,
        .live_high = placement->offset + placement->needs.size,
        .begin = placement->begin,
        .end = placement->end,
        .cluster_types = vkt_placement_types(placement, target),
        .is_linear = placement->flags & VKT_PLACEMENT_LINEAR,
        .is_dedicated = placement->flags & VKT_PLACEMENT_DEDICATED,
        .is_touched = (placement->flags & (VKT_PLACEMENT_MAPPED | VKT_PLACEMENT_FILLED)) ||
                      !(placement->flags & VKT_PLACEMENT_RIGID),
    };
}

static bool join_clusters(node *nodes, uint32_t one, uint32_t other)
{
    one = cluster_of(nodes, one);
    other = cluster_of(nodes, other);
    if (one == other)
        return true;
    node *a = &nodes[one], *b = &nodes[other];
    if (a->is_dedicated || b->is_dedicated || !(a->cluster_types & b->cluster_types) ||
        ((a->phase ^ b->phase) & (VKT_MIN(a->alignment, b->alignment) - 1)))
        return false;
    if (b->alignment > a->alignment) {
        a->alignment = b->alignment;
        a->phase = b->phase;
    }
    a->low = VKT_MIN(a->low, b->low);
    a->high = VKT_MAX(a->high, b->high);
    a->live_high = VKT_MAX(a->live_high, b->live_high);
    a->begin = VKT_MIN(a->begin, b->begin);
    a->end = VKT_MAX(a->end, b->end);
    a->cluster_types &= b->cluster_types;
    a->is_touched |= b->is_touched;
    b->cluster = one;
    return true;
}

static void relate(grouping *g, uint32_t earlier, uint32_t later)
{
    const vkt_placement *a = &g->plan->placements.items[earlier],
                        *b = &g->plan->placements.items[later];
    bool identical = a->signature && a->signature == b->signature && a->offset == b->offset;
    bool joinable = identical || (a->flags & b->flags & VKT_PLACEMENT_RIGID);
    if (joinable && join_clusters(g->nodes, earlier, later))
        return;
    if (joinable || (a->flags & b->flags & VKT_PLACEMENT_LINEAR))
        VKT_PUSH(g->plan->splits, (vkt_split){earlier, later, true});
    else
        VKT_PUSH(g->overlaps, (vkt_split){earlier, later, false});
}

/* An ALIAS_BIT image takes over the contents of an identical one at the same place, even of one
 * that is destroyed by then ("Memory Aliasing"). */
static void continue_identical(grouping *g, vkt_map *last_identical, uint32_t index)
{
    vkt_placement *placements = g->plan->placements.items, *placement = &placements[index];
    if (!placement->signature || (placement->flags & VKT_PLACEMENT_LINEAR))
        return;
    uint64_t key =
        ((placement->signature + placement->memory) * 0x9E3779B97F4A7C15u + placement->offset);
    key += !key;
    const vkt_placement *last = vkt_map_get(last_identical, key);
    if (last && last->memory == placement->memory && last->offset == placement->offset &&
        last->signature == placement->signature &&
        join_clusters(g->nodes, (uint32_t)(last - placements), index))
        placement->flags |= VKT_PLACEMENT_CONTINUES;
    vkt_map_put(last_identical, key, placement);
}

static void make_clusters(grouping *g)
{
    vkt_timeline timeline = {0};
    VKT_EACH (placement, g->plan->placements)
        if (placement->memory)
            vkt_timeline_add(&timeline, (size_t)(placement - g->plan->placements.items),
                             placement->begin, placement->end);
    vkt_timeline_sort(&timeline);

    vkt_map bound_by_memory = {0}, last_identical = {0};
    VKT_EACH (moment, timeline) {
        const vkt_placement *placement = &g->plan->placements.items[moment->index];
        vkt_ranges *bound = vkt_map_get(&bound_by_memory, placement->memory);
        if (!bound)
            vkt_map_put(&bound_by_memory, placement->memory, bound = VKT_NEW(vkt_ranges));
        if (moment->is_end) {
            vkt_ranges_remove(bound, placement->offset, moment->index);
            continue;
        }
        continue_identical(g, &last_identical, moment->index);
        VKT_EACH_OVERLAP (other, bound, placement->offset, placement->offset + placement->size)
            relate(g, other->value, moment->index);
        vkt_ranges_add(bound, placement->offset, placement->offset + placement->size,
                       moment->index);
    }
    VKT_MAP_EACH (entry, &bound_by_memory) {
        free(((vkt_ranges *)entry->value)->items);
        free(entry->value);
    }
    vkt_map_free(&bound_by_memory);
    vkt_map_free(&last_identical);
    VKT_ARRAY_FREE(timeline);
}

/* When replay fills a linear placement, it cannot tell whether an image that lies over the same
 * bytes holds anything of value, so the two are kept apart. The same goes for one whose rows moved.
 */
static bool may_share(const node *cluster)
{
    return !cluster->is_dedicated && !(cluster->is_linear && cluster->is_touched);
}

static void make_groups(grouping *g)
{
    node *nodes = g->nodes;
    for (size_t i = 0; i < g->plan->placements.count; i++)
        nodes[i].group_types = nodes[i].cluster_types;
    VKT_EACH (overlap, g->overlaps) {
        uint32_t a = cluster_of(nodes, overlap->earlier), b = cluster_of(nodes, overlap->later);
        if (!may_share(&nodes[a]) || !may_share(&nodes[b]))
            continue;
        a = group_of(nodes, a);
        b = group_of(nodes, b);
        if (nodes[a].group_types & nodes[b].group_types) {
            nodes[a].group_types &= nodes[b].group_types;
            nodes[b].group = a;
        }
    }
}

static uint64_t live_size(const node *cluster)
{
    return cluster->live_high - cluster->low;
}

/* The first position from `least` on at which every placement of the cluster is aligned. */
static uint64_t aligned_from(const node *cluster, uint64_t least)
{
    return least + ((cluster->phase + cluster->low - least) & (cluster->alignment - 1));
}

static bool coexist(const node *a, const node *b)
{
    return a->begin < b->end && b->begin < a->end;
}

static bool overlapped(const node *a, const node *b)
{
    return coexist(a, b) && a->low < b->high && b->low < a->high;
}

/* Whether the pages of `image` cover bytes of `linear` that they did not cover in the capture. */
static bool covers_more(const vkt_memory_target *target, const node *image, const node *linear)
{
    uint64_t page = target->granularity, captured_page = target->captured_granularity;
    uint64_t from = VKT_MAX(vkt_align_down(image->position, page), linear->position);
    uint64_t to = VKT_MIN(vkt_align_up(image->position + live_size(image), page),
                          linear->position + live_size(linear));
    if (from >= to)
        return false;
    if (!overlapped(image, linear))
        return true;
    from += linear->low - linear->position;
    to = VKT_MIN(to + linear->low - linear->position, linear->high);
    return from < vkt_align_down(image->low, captured_page) ||
           to > vkt_align_up(image->high, captured_page);
}

static bool conflict(const vkt_memory_target *target, const node *a, const node *b)
{
    if (!coexist(a, b))
        return false;
    if (a->is_linear != b->is_linear)
        return a->is_linear ? covers_more(target, b, a) : covers_more(target, a, b);
    bool overlap =
        a->position < b->position + live_size(b) && b->position < a->position + live_size(a);
    return overlap && (a->is_linear || !overlapped(a, b));
}

/* Where `cluster` lies as it did within an earlier one that it overlapped, in proportion. */
static uint64_t wished_position(node *const *placed, size_t count, const node *cluster)
{
    while (count && !overlapped(placed[count - 1], cluster))
        count--;
    if (!count)
        return aligned_from(cluster, 0);
    const node *anchor = placed[count - 1];
    uint64_t distance = cluster->low - anchor->low;
    if (!anchor->is_linear)
        distance = (uint64_t)((long double)distance * live_size(anchor) /
                              (long double)(anchor->high - anchor->low));
    uint64_t wish = anchor->position + distance;
    return aligned_from(cluster, wish - VKT_MIN(wish, cluster->alignment - 1));
}

static void place_cluster(const vkt_memory_target *target, node *const *placed, size_t count,
                          node *cluster)
{
    cluster->position = wished_position(placed, count, cluster);
    for (bool moved = true; moved;) {
        moved = false;
        for (size_t i = 0; i < count; i++) {
            if (!conflict(target, placed[i], cluster))
                continue;
            uint64_t page = placed[i]->is_linear == cluster->is_linear ? 1 : target->granularity;
            uint64_t past = vkt_align_up(placed[i]->position + live_size(placed[i]), page);
            cluster->position = aligned_from(cluster, past);
            moved = true;
        }
    }
}

static int compare_clusters(const void *left, const void *right)
{
    const node *a = *(node *const *)left, *b = *(node *const *)right;
    if (a->group != b->group)
        return COMPARE(a->group, b->group);
    if (a->low != b->low)
        return COMPARE(a->low, b->low);
    return a->high != b->high ? COMPARE(b->high, a->high) : COMPARE(a->begin, b->begin);
}

/* Lays out clusters as one group, and makes their `group` its index. */
static void add_group(const vkt_memory_target *target, vkt_groups *groups, node **clusters,
                      size_t count)
{
    vkt_group group = {.alignment = 1, .begin = UINT64_MAX, .types = ~0u, .all_flags = ~0u};
    for (size_t i = 0; i < count; i++) {
        node *cluster = clusters[i];
        place_cluster(target, clusters, i, cluster);
        cluster->group = (uint32_t)groups->count;
        group.size = VKT_MAX(group.size, cluster->position + live_size(cluster));
        group.alignment = VKT_MAX(group.alignment, cluster->alignment);
        group.begin = VKT_MIN(group.begin, cluster->begin);
        group.end = VKT_MAX(group.end, cluster->end);
        group.types &= cluster->cluster_types;
    }
    VKT_PUSH(*groups, group);
}

static vkt_groups lay_out(grouping *g)
{
    VKT_ARRAY(node *) clusters = {0};
    for (uint32_t i = 0; i < g->plan->placements.count; i++)
        if (cluster_of(g->nodes, i) == i) {
            g->nodes[i].group = group_of(g->nodes, i);
            VKT_PUSH(clusters, &g->nodes[i]);
        }
    if (clusters.count)
        qsort(clusters.items, clusters.count, sizeof(node *), compare_clusters);

    vkt_groups groups = {0};
    for (size_t first = 0, end = 0; first < clusters.count; first = end) {
        while (end < clusters.count && clusters.items[end]->group == clusters.items[first]->group)
            end++;
        size_t together = end - first <= MAX_GROUP_CLUSTERS ? end - first : 1;
        for (size_t at = first; at < end; at += together)
            add_group(g->target, &groups, clusters.items + at, together);
    }
    VKT_ARRAY_FREE(clusters);
    return groups;
}

vkt_groups vkt_groups_make(vkt_memory_plan *plan, const vkt_memory_target *target)
{
    vkt_placement *placements = plan->placements.items;
    grouping g = {plan, target, vkt_alloc(plan->placements.count, sizeof(node))};
    for (uint32_t i = 0; i < plan->placements.count; i++)
        g.nodes[i] = node_of(&placements[i], i, target);
    make_clusters(&g);
    make_groups(&g);
    vkt_groups groups = lay_out(&g);

    for (uint32_t i = 0; i < plan->placements.count; i++) {
        vkt_placement *placement = &placements[i];
        placement->cluster = cluster_of(g.nodes, i);
        const node *cluster = &g.nodes[placement->cluster];
        placement->block = cluster->group;
        placement->position = cluster->position + (placement->offset - cluster->low);
        vkt_group *group = &groups.items[cluster->group];
        group->device = placement->device;
        group->any_flags |= placement->flags;
        group->all_flags &= placement->flags;
        group->properties |= placement->properties;
    }
    VKT_EACH (overlap, g.overlaps)
        if (placements[overlap->earlier].block != placements[overlap->later].block)
            VKT_PUSH(plan->splits, *overlap);
    VKT_ARRAY_FREE(g.overlaps);
    free(g.nodes);
    return groups;
}
