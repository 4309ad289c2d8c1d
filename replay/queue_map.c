#include "replay/queue_map.h"

#define WORK (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT)

/* A family that draws or computes can transfer, whether or not it says so. */
static VkQueueFlags abilities(VkQueueFlags flags)
{
    return flags & WORK ? flags | VK_QUEUE_TRANSFER_BIT : flags;
}

/* 0 stands for whole mips only. */
static bool is_as_fine(uint32_t live, uint32_t captured)
{
    return !captured || (live && captured % live == 0);
}

static bool copies_as_finely(const VkQueueFamilyProperties *live,
                             const VkQueueFamilyProperties *captured)
{
    VkExtent3D a = live->minImageTransferGranularity, b = captured->minImageTransferGranularity;
    return is_as_fine(a.width, b.width) && is_as_fine(a.height, b.height) &&
           is_as_fine(a.depth, b.depth);
}

/* The best family can do all that the captured one could, and as little else as possible. */
static uint32_t choose_family(const vkt_family_request *request,
                              const VkQueueFamilyProperties *families, size_t count)
{
    VkQueueFlags had = abilities(request->captured.queueFlags);
    uint32_t best = VK_QUEUE_FAMILY_IGNORED;
    int best_score = 0;
    for (uint32_t i = 0; i < count; i++) {
        VkQueueFlags has = abilities(families[i].queueFlags);
        if (!families[i].queueCount || (request->needs & ~has))
            continue;
        bool times = families[i].timestampValidBits || !request->captured.timestampValidBits;
        int score = 200 - 32 * __builtin_popcount(had & WORK & ~has) +
                    16 * copies_as_finely(&families[i], &request->captured) + 8 * times -
                    __builtin_popcount(has & ~had & ~VK_QUEUE_SPARSE_BINDING_BIT);
        if (score > best_score) {
            best = i;
            best_score = score;
        }
    }
    return best;
}

vkt_queue_map vkt_queue_map_make(const vkt_family_request requests[VKT_MAX_FAMILIES],
                                 const VkQueueFamilyProperties *families, size_t family_count)
{
    family_count = VKT_MIN(family_count, VKT_MAX_FAMILIES);
    vkt_family_request own = {.captured = {WORK, .minImageTransferGranularity = {1, 1, 1}}};
    vkt_queue_map map = {.own_family = choose_family(&own, families, family_count)};
    for (uint32_t captured = 0; captured < VKT_MAX_FAMILIES; captured++) {
        const vkt_family_request *request = &requests[captured];
        uint32_t live = request->captured.queueCount
                            ? choose_family(request, families, family_count)
                            : VK_QUEUE_FAMILY_IGNORED;
        map.family[captured] = live;
        if (live == VK_QUEUE_FAMILY_IGNORED)
            continue;
        map.first_queue[captured] = map.wanted_count[live];
        map.wanted_count[live] += VKT_MIN(request->captured.queueCount, VKT_MAX_FAMILY_QUEUES);
    }
    for (uint32_t live = 0; live < family_count; live++) {
        uint32_t wanted = VKT_MAX(map.wanted_count[live], (uint32_t)(live == map.own_family));
        map.queue_count[live] =
            VKT_MIN(wanted, VKT_MIN(families[live].queueCount, VKT_MAX_FAMILY_QUEUES));
    }
    return map;
}

uint32_t vkt_queue_map_index(const vkt_queue_map *map, uint32_t captured, uint32_t index)
{
    return (map->first_queue[captured] + index) % map->queue_count[map->family[captured]];
}
