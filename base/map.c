#include "base/map.h"

#include "base/memory.h"

#include <string.h>

static vkt_map_entry *slot_for(const vkt_map *map, uint64_t key)
{
    size_t at = vkt_map_home(map, key);
    while (map->entries[at].key && map->entries[at].key != key)
        at = (at + 1) & (map->capacity - 1);
    return &map->entries[at];
}

static bool grow(vkt_map *map)
{
    vkt_map grown = {.count = map->count, .capacity = map->capacity ? map->capacity * 2 : 8};
    grown.entries = calloc(grown.capacity, sizeof *grown.entries);
    if (!grown.entries)
        return false;
    VKT_MAP_EACH (entry, map)
        *slot_for(&grown, entry->key) = *entry;
    free(map->entries);
    *map = grown;
    return true;
}

bool vkt_map_try_put(vkt_map *map, uint64_t key, void *value)
{
    if (!key)
        return true;
    if (map->count * 2 >= map->capacity && !grow(map))
        return false;
    vkt_map_entry *slot = slot_for(map, key);
    map->count += !slot->key;
    *slot = (vkt_map_entry){key, value};
    return true;
}

void vkt_map_put(vkt_map *map, uint64_t key, void *value)
{
    if (!vkt_map_try_put(map, key, value))
        vkt_out_of_memory();
}

void *vkt_map_remove(vkt_map *map, uint64_t key)
{
    vkt_map_entry *slot = map->count ? slot_for(map, key) : NULL;
    if (!slot || !slot->key)
        return NULL;
    void *value = slot->value;
    /* Later entries move back into the hole, so that no probe ends early. */
    size_t mask = map->capacity - 1, hole = (size_t)(slot - map->entries);
    for (size_t at = (hole + 1) & mask; map->entries[at].key; at = (at + 1) & mask) {
        if (((at - vkt_map_home(map, map->entries[at].key)) & mask) >= ((at - hole) & mask)) {
            map->entries[hole] = map->entries[at];
            hole = at;
        }
    }
    map->entries[hole] = (vkt_map_entry){0};
    map->count--;
    return value;
}

void vkt_map_clear(vkt_map *map)
{
    if (map->count)
        memset(map->entries, 0, map->capacity * sizeof *map->entries);
    map->count = 0;
}

void vkt_map_free(vkt_map *map)
{
    free(map->entries);
    *map = (vkt_map){0};
}
