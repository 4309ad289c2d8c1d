#include "model/calls/buffer_usage.h"

#include <stddef.h>

static uint64_t *chained_usage(const void *chain)
{
#ifdef VK_KHR_maintenance5
    VkBufferUsageFlags2CreateInfoKHR *wide =
        vkt_chain_find(chain, VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR);
    if (wide)
        return &wide->usage;
#endif
    (void)chain;
    return NULL;
}

uint64_t vkt_buffer_usage_of(const VkBufferCreateInfo *info)
{
    const uint64_t *chained = chained_usage(info->pNext);
    return chained ? *chained : info->usage;
}

uint64_t vkt_buffer_view_usage_of(const VkBufferViewCreateInfo *info,
                                  const VkBufferCreateInfo *buffer)
{
    const uint64_t *chained = chained_usage(info->pNext);
    return chained ? *chained : vkt_buffer_usage_of(buffer);
}

void vkt_buffer_usage_add(VkBufferCreateInfo *info, VkBufferUsageFlags usage)
{
    uint64_t *chained = chained_usage(info->pNext);
    info->usage |= usage;
    if (chained)
        *chained |= usage;
}
