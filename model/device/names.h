/* Numbers by name: extensions, features and properties. Names mean the same to every version of
 * the Vulkan headers. Only vkt_names_put aborts. Reading is safe from many threads. */
#pragma once

#include "base/memory.h"

#include <stdint.h>

typedef struct vkt_named_value {
    char *name;
    uint64_t value;
} vkt_named_value;

/* Sorted by name; {0} is empty. */
typedef VKT_ARRAY(vkt_named_value) vkt_names;

/* Copies `name`, or replaces its value. False when memory runs out. */
bool vkt_names_try_put(vkt_names *names, const char *name, uint64_t value);

static inline void vkt_names_put(vkt_names *names, const char *name, uint64_t value)
{
    if (!vkt_names_try_put(names, name, value))
        vkt_out_of_memory();
}

/* NULL where the name is absent. */
const vkt_named_value *vkt_names_find(const vkt_names *names, const char *name);

static inline bool vkt_names_has(const vkt_names *names, const char *name)
{
    return vkt_names_find(names, name) != NULL;
}

static inline uint64_t vkt_names_get(const vkt_names *names, const char *name, uint64_t absent)
{
    const vkt_named_value *entry = vkt_names_find(names, name);
    return entry ? entry->value : absent;
}

void vkt_names_remove(vkt_names *names, const char *name);
void vkt_names_free(vkt_names *names);
