/* The host seeing that work is complete, by a wait or a poll, in one form. Nothing here allocates;
 * handles may be live ones or ids. */
#pragma once

#include "format/codec/record.h"

/* A view of the call's arguments, valid as long as they are. */
typedef struct vkt_host_wait {
    /* FENCE, SEMAPHORE (a timeline), EVENT or QUERY_POOL; QUEUE or DEVICE for a wait until it is
     * idle; SWAPCHAIN_KHR for a wait for one of its presents. */
    VkObjectType type;
    uint32_t count; /* of objects; 0 where the call failed, timed out or saw nothing */
    /* Otherwise the result does not tell which are: the wait was for any one of several, or query
     * results may be partial. */
    bool are_all_complete;
    uint64_t only; /* these are for vkt_host_wait_object */
    const void *handles;
    const uint64_t *values;
} vkt_host_wait;

typedef struct vkt_awaited {
    uint64_t handle;
    uint64_t value; /* that a semaphore has reached, or the id of a present; otherwise 0 */
} vkt_awaited;

/* For a call that has returned. Returns false unless the command has VKT_MEANING_WAITS. */
bool vkt_host_wait_of(vkt_command command, const void *args, vkt_host_wait *wait);

/* `index` must be below the count. */
vkt_awaited vkt_host_wait_object(const vkt_host_wait *wait, uint32_t index);
