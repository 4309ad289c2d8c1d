/* Which buffer a device address lies in. Buffers may overlap: Direct3D translators lay one over
 * each whole allocation.
 *
 * The entries are the caller's, so nothing here allocates or fails, and the layer may use it. Each
 * operation takes logarithmic time, plus the number of buffers that hold the address. {0} is empty.
 * Any number of threads may look up while none changes the map. */
#pragma once

#include "base/range_tree.h"

#include <stdbool.h>

typedef struct vkt_address_entry {
    vkt_range_node addresses; /* `begin` and `end` may be read */
    void *buffer;             /* yours */
} vkt_address_entry;

typedef struct vkt_address_map {
    vkt_range_tree tree;
    uint64_t lowest; /* no entry begins below it */
} vkt_address_map;

void vkt_address_map_insert(vkt_address_map *map, vkt_address_entry *entry, uint64_t address,
                            uint64_t size, void *buffer);

/* `entry` must be in the map. */
void vkt_address_map_remove(vkt_address_map *map, vkt_address_entry *entry);

/* Of the buffers that hold `address`, the one that holds most of the `size` bytes from there; of
 * those the smallest, then the oldest. NULL where there is none. `size` may be VK_WHOLE_SIZE. */
const vkt_address_entry *vkt_address_map_find(const vkt_address_map *map, uint64_t address,
                                              uint64_t size);

/* False for most numbers that are no addresses, at next to no cost. A buffer's end counts as in. */
static inline bool vkt_address_map_may_hold(const vkt_address_map *map, uint64_t address)
{
    return map->tree.root && address >= map->lowest && address <= map->tree.root->highest_end;
}
