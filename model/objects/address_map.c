#include "model/objects/address_map.h"

#include "base/interval.h"

void vkt_address_map_insert(vkt_address_map *map, vkt_address_entry *entry, uint64_t address,
                            uint64_t size, void *buffer)
{
    *entry = (vkt_address_entry){{address, vkt_end_of(address, size)}, buffer};
    map->lowest = map->tree.root ? VKT_MIN(map->lowest, address) : address;
    vkt_range_tree_insert(&map->tree, &entry->addresses);
}

void vkt_address_map_remove(vkt_address_map *map, vkt_address_entry *entry)
{
    vkt_range_tree_remove(&map->tree, &entry->addresses);
}

typedef struct search {
    uint64_t end;
    const vkt_range_node *best;
} search;

static bool is_better(const vkt_range_node *node, const vkt_range_node *best, uint64_t end)
{
    if (VKT_MIN(node->end, end) != VKT_MIN(best->end, end))
        return node->end > best->end;
    if (node->end - node->begin != best->end - best->begin)
        return node->end - node->begin < best->end - best->begin;
    return node->serial < best->serial;
}

static void consider(void *context, vkt_range_node *node)
{
    search *so_far = context;
    if (!so_far->best || is_better(node, so_far->best, so_far->end))
        so_far->best = node;
}

const vkt_address_entry *vkt_address_map_find(const vkt_address_map *map, uint64_t address,
                                              uint64_t size)
{
    search found = {vkt_end_of(address, size)};
    vkt_range_tree_visit(&map->tree, address, vkt_end_of(address, 1), consider, &found);
    return (const vkt_address_entry *)found.best;
}
