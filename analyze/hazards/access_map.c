#include "analyze/hazards/access_map.h"

#include <string.h>

enum {
    FIRST_SWEEP = 8,
    /* Of the reads that start at one position, only so many are searched for an equal one. */
    MOST_COMPARED = 16,
};

static vkt_range_tree *tree_of(vkt_access_map *map, const vkt_tracked_access *access)
{
    return access->is_write ? &map->writes : &map->reads;
}

static vkt_tracked_access *insert(vkt_access_map *map, const vkt_tracked_access *access,
                                  uint64_t begin, uint64_t end)
{
    vkt_tracked_access *copy = vkt_memdup(access, sizeof *access);
    copy->positions.begin = begin;
    copy->positions.end = end;
    vkt_range_tree_insert(tree_of(map, copy), &copy->positions);
    map->count++;
    return copy;
}

static void take_out(vkt_access_map *map, vkt_tracked_access *access)
{
    vkt_range_tree_remove(tree_of(map, access), &access->positions);
    if (map->last_read == access)
        map->last_read = NULL;
    if (map->last_loose_read == access)
        map->last_loose_read = NULL;
}

void vkt_access_map_remove(vkt_access_map *map, vkt_tracked_access *access)
{
    take_out(map, access);
    map->count--;
    free(access);
}

static void collect(void *context, vkt_range_node *node)
{
    vkt_tracked_accesses *found = context;
    VKT_PUSH(*found, (vkt_tracked_access *)node);
}

void vkt_access_map_find(vkt_access_map *map, bool writes, uint64_t begin, uint64_t end,
                         const vkt_batch_clock *host, vkt_tracked_accesses *found)
{
    found->count = 0;
    vkt_range_tree_visit(writes ? &map->writes : &map->reads, begin, end, collect, found);
    size_t kept = 0;
    for (size_t i = 0; i < found->count; i++) {
        if (vkt_is_complete(host, &found->items[i]->moment))
            vkt_access_map_remove(map, found->items[i]);
        else
            found->items[kept++] = found->items[i];
    }
    found->count = kept;
}

static void sweep(vkt_access_map *map, const vkt_batch_clock *host)
{
    vkt_tracked_accesses found = {0};
    vkt_access_map_find(map, true, 0, UINT64_MAX, host, &found);
    vkt_access_map_find(map, false, 0, UINT64_MAX, host, &found);
    VKT_ARRAY_FREE(found);
    map->count_after_sweep = map->count;
}

static bool are_alike(const vkt_tracked_access *a, const vkt_tracked_access *b)
{
    return a->positions.end == b->positions.end && a->resource == b->resource &&
           a->moment.slot == b->moment.slot && a->stages == b->stages && a->access == b->access &&
           a->is_unproven == b->is_unproven && a->is_loose == b->is_loose &&
           !memcmp(&a->box_offset, &b->box_offset, sizeof a->box_offset) &&
           !memcmp(&a->box_extent, &b->box_extent, sizeof a->box_extent);
}

static vkt_tracked_access *find_equal(vkt_range_node *node, const vkt_tracked_access *read,
                                      int *budget)
{
    uint64_t begin = read->positions.begin;
    while (node && node->begin != begin)
        node = node->begin < begin ? node->right : node->left;
    if (!node || --*budget < 0)
        return NULL;
    if (are_alike((vkt_tracked_access *)node, read))
        return (vkt_tracked_access *)node;
    vkt_tracked_access *later = find_equal(node->right, read, budget);
    return later ? later : find_equal(node->left, read, budget);
}

/* Vertex buffers that are bound at many offsets all reach to the end. With no barrier between them
 * the longest stands for all, so that a write need not meet thousands. */
static vkt_tracked_access *join_loose_read(vkt_access_map *map, const vkt_tracked_access *read)
{
    vkt_tracked_access *last = map->last_loose_read;
    if (!last || last->tick != read->tick || last->moment.batch != read->moment.batch ||
        !are_alike(last, read))
        return NULL;
    if (last->positions.begin <= read->positions.begin)
        return last;
    vkt_access_map_remove(map, last);
    return NULL;
}

vkt_tracked_access *vkt_access_map_add(vkt_access_map *map, const vkt_tracked_access *access,
                                       const vkt_batch_clock *host)
{
    bool is_loose_read = !access->is_write && access->is_loose && access->range.size;
    vkt_tracked_access *added = is_loose_read ? join_loose_read(map, access) : NULL;
    if (added)
        return added;
    int budget = MOST_COMPARED;
    if (!access->is_write && (added = find_equal(map->reads.root, access, &budget))) {
        vkt_range_node node = added->positions;
        *added = *access;
        added->positions = node;
    } else {
        if (map->count >= 2 * map->count_after_sweep + FIRST_SWEEP)
            sweep(map, host);
        added = insert(map, access, access->positions.begin, access->positions.end);
    }
    if (is_loose_read)
        map->last_loose_read = added;
    return added;
}

void vkt_access_map_split(vkt_access_map *map, vkt_tracked_access *access, uint64_t begin,
                          uint64_t end)
{
    vkt_range_node *node = &access->positions;
    if (begin <= node->begin && node->end <= end)
        return;
    take_out(map, access);
    if (node->begin < begin)
        insert(map, access, node->begin, begin);
    if (end < node->end)
        insert(map, access, end, node->end);
    node->begin = VKT_MAX(node->begin, begin);
    node->end = VKT_MIN(node->end, end);
    vkt_range_tree_insert(tree_of(map, access), node);
}

static void free_under(vkt_range_node *node)
{
    while (node) {
        vkt_range_node *right = node->right;
        free_under(node->left);
        free(node);
        node = right;
    }
}

void vkt_access_map_clear(vkt_access_map *map)
{
    free_under(map->writes.root);
    free_under(map->reads.root);
    *map = (vkt_access_map){0};
}
