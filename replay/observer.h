/* Watches a replay, and reaches the live objects behind a trace's ids: for screenshots, image
 * dumps, and saving and restoring state. Everything here runs on the replay's thread. */
#pragma once

#include "format/codec/dispatch.h"
#include "replay/replay.h"

typedef struct vkt_live_device vkt_live_device;

typedef struct vkt_live_queue {
    const vkt_live_device *device;
    VkQueue handle;
    uint32_t family; /* the live one */
} vkt_live_queue;

struct vkt_live_device {
    uint64_t id;
    VkPhysicalDevice physical;
    VkDevice handle;
    /* Instance and device commands. The loader is opened at run time, so there is no other way to
     * call Vulkan. A command that is not enabled is NULL. */
    vkt_dispatch vk;
    const vkt_facts *facts;
    vkt_live_queue queue; /* can draw and compute, or as much of that as any family can */
    bool separate_depth_stencil_layouts;
};

typedef struct vkt_live_image {
    const vkt_live_device *device;
    VkImage handle;
    VkImageCreateInfo info; /* as created here, without pNext and pQueueFamilyIndices */
    bool is_bound;
    struct vkt_substitute *substitute; /* where the captured format is another; else NULL */
} vkt_live_image;

typedef struct vkt_live_buffer {
    const vkt_live_device *device;
    VkBuffer handle;
    VkDeviceSize size;
    bool is_concurrent, is_bound;
} vkt_live_buffer;

typedef struct vkt_live_commands {
    const vkt_live_device *device;
    VkCommandBuffer handle;
    uint32_t family; /* the live one */
} vkt_live_commands;

/* One image of a vkQueuePresentKHR. Its waits have been submitted to `queue`, so commands that
 * follow there, behind a full barrier, see the finished picture. Leave it in `layout`. */
typedef struct vkt_presented {
    uint64_t frame, call;
    uint32_t index; /* among the call's swapchains */
    uint64_t image_id;
    const vkt_live_image *image;
    VkImageLayout layout;
    vkt_live_queue queue;
} vkt_presented;

/* Any callback may be NULL. One that returns false has filled vkt_replay_error, and ends the run.
 * Records are decoded, hold ids, and are valid during the call. */
typedef struct vkt_observer {
    void *context;
    bool wants_recorded; /* also sees vkCmd*, which makes replay slower */
    /* Around every call and note, also those that replay skips or holds back. */
    bool (*before)(void *context, vkt_replay *replay, const vkt_record *record);
    bool (*after)(void *context, vkt_replay *replay, const vkt_record *record);
    bool (*presented)(void *context, vkt_replay *replay, const vkt_presented *presented);
    /* After the last record or vkt_replay_stop, with devices idle and objects alive. Not called
     * after a failure. */
    bool (*ended)(void *context, vkt_replay *replay);
    /* Before an idle device is destroyed, also after a failure: destroy what you made on it. */
    void (*device_closing)(void *context, vkt_replay *replay, const vkt_live_device *device);
} vkt_observer;

/* Copies `observer`. Observers are called in the order in which they were added. */
void vkt_replay_observe(vkt_replay *replay, const vkt_observer *observer);

vkt_error *vkt_replay_error(vkt_replay *replay);

/* Ends the run with success. From `before`, the record is not replayed. */
void vkt_replay_stop(vkt_replay *replay);

/* Each gives NULL where the id names no such live object, and is valid while that lives. */
const vkt_live_device *vkt_replay_device(const vkt_replay *replay, uint64_t id);
const vkt_live_queue *vkt_replay_queue(const vkt_replay *replay, uint64_t id);
const vkt_live_commands *vkt_replay_commands(const vkt_replay *replay, uint64_t id);
const vkt_live_image *vkt_replay_image(const vkt_replay *replay, uint64_t id);
const vkt_live_buffer *vkt_replay_buffer(const vkt_replay *replay, uint64_t id);

/* The live handle of any object, or 0. Memory, surfaces and swapchains have none. */
uint64_t vkt_replay_handle(const vkt_replay *replay, VkObjectType type, uint64_t id);

/* A queue of the live family that stands for a captured one; `device->queue` for any other value.
 * Where two captured families share a live one, a release makes the layout transition, and its
 * acquire makes none. */
vkt_live_queue vkt_replay_family_queue(const vkt_live_device *device, uint32_t captured_family);

/* Swapchain images are ordinary images here, so the layouts for presenting become GENERAL. */
static inline VkImageLayout vkt_replay_layout(VkImageLayout captured)
{
    bool presents = captured == VK_IMAGE_LAYOUT_PRESENT_SRC_KHR ||
                    captured == VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR;
    return presents ? VK_IMAGE_LAYOUT_GENERAL : captured;
}

/* Waits for all that was given to the driver. A batch that waits for a value which nothing has
 * signalled yet is held back by replay, so this cannot deadlock on a semaphore. */
bool vkt_replay_wait_idle(vkt_replay *replay);

/* The call that submitted the oldest batch that is held back, or 0. */
uint64_t vkt_replay_oldest_held(const vkt_replay *replay);

/* Orders everything before it against everything after it, the host's reads included. */
void vkt_record_full_barrier(const vkt_live_commands *commands);

/* Runs commands of your own: `record` fills a command buffer, between two full barriers, which is
 * then submitted to `queue` and waited for. */
bool vkt_replay_run_commands(vkt_replay *replay, vkt_live_queue queue,
                             void (*record)(void *context, const vkt_live_commands *commands),
                             void *context);
