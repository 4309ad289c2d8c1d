/* Which of the target's queues stand for those that a captured device was created with. Nothing
 * here calls Vulkan or allocates. */
#pragma once

#include "model/device/facts.h"

enum {
    VKT_MAX_FAMILIES = 32,
    VKT_MAX_FAMILY_QUEUES = 64,
};

typedef struct vkt_family_request {
    VkQueueFamilyProperties captured; /* with the number of queues that were created; 0 for none */
    VkQueueFlags needs;               /* what its work cannot do without */
} vkt_family_request;

typedef struct vkt_queue_map {
    /* By captured family. It is VK_QUEUE_FAMILY_IGNORED where that was not asked for, or where no
     * family of the target has what it needs. */
    uint32_t family[VKT_MAX_FAMILIES];
    uint32_t first_queue[VKT_MAX_FAMILIES];
    /* By live family: how many queues to create, and how many the program would have liked. */
    uint32_t queue_count[VKT_MAX_FAMILIES], wanted_count[VKT_MAX_FAMILIES];
    uint32_t own_family; /* for replay's own work; it always gets a queue */
} vkt_queue_map;

vkt_queue_map vkt_queue_map_make(const vkt_family_request requests[VKT_MAX_FAMILIES],
                                 const VkQueueFamilyProperties *families, size_t family_count);

/* VK_QUEUE_FAMILY_IGNORED for anything but a mapped family. */
static inline uint32_t vkt_queue_map_family(const vkt_queue_map *map, uint32_t captured)
{
    return captured < VKT_MAX_FAMILIES ? map->family[captured] : VK_QUEUE_FAMILY_IGNORED;
}

/* The index, in its live family, for a queue of a mapped family. Queues are shared only where the
 * live family has too few. */
uint32_t vkt_queue_map_index(const vkt_queue_map *map, uint32_t captured, uint32_t index);
