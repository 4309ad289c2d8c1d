#include "replay/calls/polls.h"

#include <time.h>

/* Above the ids of a trace, and below replay's others. */
#define MARKER_IDS (UINT64_C(1) << 59)

/* A fence of replay's own for each queue, which is signalled unless it marks the end of work. */
static VkFence marker_of(vkt_replay *replay, vkt_device *device, size_t queue)
{
    uint64_t id = MARKER_IDS | device->object.id << 12 | queue;
    vkt_live *marker = vkt_live_find(replay, VK_OBJECT_TYPE_FENCE, id);
    if (marker)
        return VKT_HANDLE(VkFence, marker->handle);
    VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, NULL,
                              VK_FENCE_CREATE_SIGNALED_BIT};
    VkFence fence;
    marker =
        vkt_live_add(replay, VK_OBJECT_TYPE_FENCE, id, &device->object, sizeof(vkt_sync_object));
    if (!marker ||
        !VKT_TRY(replay, device, vkCreateFence, device->live.handle, &info, NULL, &fence))
        return VK_NULL_HANDLE;
    marker->handle = VKT_ID(fence);
    return fence;
}

/* A marker may still be pending from an earlier poll, and is then put at the end only later. */
static bool has_drained(vkt_replay *replay, vkt_device *device, size_t queue, bool *is_marked)
{
    VkFence marker = marker_of(replay, device, queue);
    VkResult status =
        marker ? device->live.vk.vkGetFenceStatus(device->live.handle, marker) : VK_NOT_READY;
    if (!vkt_replay_check(replay, status, "vkGetFenceStatus") || status != VK_SUCCESS)
        return false;
    if (*is_marked)
        return true;
    *is_marked = VKT_TRY(replay, device, vkResetFences, device->live.handle, 1, &marker) &&
                 VKT_TRY(replay, device, vkQueueSubmit, device->all_queues.items[queue].handle, 0,
                         NULL, marker);
    return false;
}

bool vkt_poll(vkt_replay *replay, vkt_device *device, bool (*has_happened)(void *context),
              void *context)
{
    enum {
        PAUSE_NS = 50000,
        /* Most waits are over by then, and cost no submit. */
        TRIES_BEFORE_MARKING = 100,
    };
    bool is_marked = false;
    size_t drained = 0;
    for (uint64_t tries = 0; !has_happened(context) && !replay->error->status; tries++) {
        if (tries >= TRIES_BEFORE_MARKING && has_drained(replay, device, drained, &is_marked)) {
            is_marked = false;
            if (++drained == device->all_queues.count)
                break;
        }
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_NS}, NULL);
    }
    return !replay->error->status;
}
