/* A hash map from nonzero 64-bit keys to pointers. {0} is empty. One thread at a time. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct vkt_map_entry {
    uint64_t key;
    void *value;
} vkt_map_entry;

typedef struct vkt_map {
    vkt_map_entry *entries;
    size_t count, capacity;
} vkt_map;

static inline size_t vkt_map_home(const vkt_map *map, uint64_t key)
{
    key *= 0x9E3779B97F4A7C15u;
    return (size_t)(key ^ key >> 32) & (map->capacity - 1);
}

/* NULL where the key is absent or 0. */
static inline void *vkt_map_get(const vkt_map *map, uint64_t key)
{
    if (!map->count)
        return NULL;
    size_t at = vkt_map_home(map, key);
    while (map->entries[at].key && map->entries[at].key != key)
        at = (at + 1) & (map->capacity - 1);
    return map->entries[at].value;
}

/* Adds or replaces; key 0 is ignored. vkt_map_put ends the process when memory runs out. */
bool vkt_map_try_put(vkt_map *map, uint64_t key, void *value);
void vkt_map_put(vkt_map *map, uint64_t key, void *value);

/* Returns the value that was removed, or NULL. */
void *vkt_map_remove(vkt_map *map, uint64_t key);

/* Neither touches the values. */
void vkt_map_clear(vkt_map *map);
void vkt_map_free(vkt_map *map);

static inline vkt_map_entry *vkt_map_next(const vkt_map *map, const vkt_map_entry *after)
{
    for (size_t at = after ? (size_t)(after - map->entries) + 1 : 0; at < map->capacity; at++)
        if (map->entries[at].key)
            return &map->entries[at];
    return NULL;
}

/* Visits entries in no useful order. The body must not add or remove any. */
#define VKT_MAP_EACH(entry, map)                                                                   \
    for (vkt_map_entry *entry = vkt_map_next(map, NULL); entry; entry = vkt_map_next(map, entry))
