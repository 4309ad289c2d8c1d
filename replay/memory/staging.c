#include "replay/memory/staging.h"

#include "replay/calls/calls.h"
#include "replay/survey.h"

#include <string.h>

#define SMALLEST (UINT64_C(4) << 10)
#define LARGEST (UINT64_C(8) << 20)

typedef struct vkt_transfer_buffer {
    VkBuffer buffer;
    VkDeviceMemory memory;
    uint8_t *mapped;
    uint64_t size;
} vkt_transfer_buffer;

typedef struct transfer {
    VkBuffer from, to; /* with no `from`, zeroes */
    VkBufferCopy region;
} transfer;

/* Every buffer has a type that is mappable and coherent. A cached one is much quicker to read. */
static uint32_t choose_type(const VkPhysicalDeviceMemoryProperties *memory, uint32_t types)
{
    VkFlags needed = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    uint32_t best = UINT32_MAX;
    for (uint32_t type = 0; type < memory->memoryTypeCount; type++) {
        VkFlags has = memory->memoryTypes[type].propertyFlags;
        if (!(types >> type & 1) || (has & needed) != needed)
            continue;
        if (has & VK_MEMORY_PROPERTY_HOST_CACHED_BIT)
            return type;
        best = VKT_MIN(best, type);
    }
    return best;
}

static const vkt_transfer_buffer *staging_of(vkt_replay *replay, vkt_device *device)
{
    if (device->staging)
        return device->staging->mapped ? device->staging : NULL;
    vkt_transfer_buffer *staging = device->staging = VKT_NEW(vkt_transfer_buffer);
    uint64_t share = vkt_align_up(replay->survey->plan.needed_bytes / 32, SMALLEST);
    staging->size = VKT_MIN(VKT_MAX(share, SMALLEST), LARGEST);
    VkDevice handle = device->live.handle;
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = staging->size,
        .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT,
    };
    if (!VKT_TRY(replay, device, vkCreateBuffer, handle, &info, NULL, &staging->buffer))
        return NULL;
    VkMemoryRequirements needs;
    device->live.vk.vkGetBufferMemoryRequirements(handle, staging->buffer, &needs);
    VkMemoryAllocateInfo allocation = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .allocationSize = needs.size,
        .memoryTypeIndex = choose_type(&replay->target->memory, needs.memoryTypeBits),
    };
    bool ok =
        VKT_TRY(replay, device, vkAllocateMemory, handle, &allocation, NULL, &staging->memory) &&
        VKT_TRY(replay, device, vkBindBufferMemory, handle, staging->buffer, staging->memory, 0) &&
        VKT_TRY(replay, device, vkMapMemory, handle, staging->memory, 0, VK_WHOLE_SIZE, 0,
                (void **)&staging->mapped);
    return ok ? staging : NULL;
}

void vkt_staging_destroy(vkt_device *device)
{
    if (!device->staging)
        return;
    device->live.vk.vkDestroyBuffer(device->live.handle, device->staging->buffer, NULL);
    device->live.vk.vkFreeMemory(device->live.handle, device->staging->memory, NULL);
    free(device->staging);
}

static void record_transfer(void *context, const vkt_live_commands *commands)
{
    const transfer *t = context;
    const vkt_dispatch *vk = &commands->device->vk;
    if (t->from)
        vk->vkCmdCopyBuffer(commands->handle, t->from, t->to, 1, &t->region);
    else
        vk->vkCmdFillBuffer(commands->handle, t->to, t->region.dstOffset, t->region.size, 0);
}

static bool run_transfer(vkt_replay *replay, const vkt_live_buffer *buffer, transfer t)
{
    return vkt_replay_run_commands(replay, buffer->device->queue, record_transfer, &t);
}

bool vkt_staging_write(vkt_replay *replay, const vkt_live_buffer *buffer, uint64_t offset,
                       const void *data, uint64_t size)
{
    uint64_t done = data || offset % 4 ? 0 : vkt_align_down(size, 4);
    if (done && !run_transfer(replay, buffer, (transfer){NULL, buffer->handle, {0, offset, done}}))
        return false;
    while (done < size) {
        const vkt_transfer_buffer *staging = staging_of(replay, vkt_device_of(buffer->device));
        if (!staging)
            return false;
        uint64_t part = VKT_MIN(size - done, staging->size);
        if (data)
            memcpy(staging->mapped, (const uint8_t *)data + done, part);
        else
            memset(staging->mapped, 0, part);
        if (!run_transfer(replay, buffer,
                          (transfer){staging->buffer, buffer->handle, {0, offset + done, part}}))
            return false;
        done += part;
    }
    return true;
}

bool vkt_staging_read(vkt_replay *replay, const vkt_live_buffer *buffer, uint64_t offset,
                      void *data, uint64_t size)
{
    const vkt_transfer_buffer *staging = staging_of(replay, vkt_device_of(buffer->device));
    for (uint64_t done = 0; staging && done < size; done += staging->size) {
        uint64_t part = VKT_MIN(size - done, staging->size);
        if (!run_transfer(replay, buffer,
                          (transfer){buffer->handle, staging->buffer, {offset + done, 0, part}}))
            return false;
        memcpy((uint8_t *)data + done, staging->mapped, part);
    }
    return staging;
}
