/* How each command is replayed. A command without a handler is passed to the driver as it is, with
 * live handles. Each file here has a table, ending in {0}, for the commands that need more. */
#pragma once

#include "replay/state.h"

extern const vkt_handler vkt_barrier_handlers[], vkt_descriptor_handlers[], vkt_device_handlers[],
    vkt_pipeline_handlers[], vkt_resource_handlers[], vkt_submit_handlers[],
    vkt_swapchain_handlers[], vkt_sync_handlers[], vkt_verify_handlers[],
    vkt_live_memory_handlers[], vkt_descriptor_buffer_handlers[], vkt_descriptor_heap_handlers[],
    vkt_stream_handlers[], vkt_address_handlers[], vkt_structure_handlers[], vkt_build_handlers[],
    vkt_ray_pipeline_handlers[], vkt_ray_recording_handlers[];

/* clang-format off */
#define VKT_WITH_IDS(name, function) {VKT_CMD_##name, function, true}
#define VKT_WITH_HANDLES(name, function) {VKT_CMD_##name, function, false}
/* clang-format on */

/* Fills replay->handlers. A command that replay has no use for gets no `run`. */
bool vkt_handlers_install(vkt_replay *replay);

/* Adds a table, or NULL, to `handlers`. Fails where a command has one there already. */
bool vkt_handlers_merge(vkt_handler handlers[VKT_COMMAND_LIMIT], const vkt_handler *table,
                        vkt_error *error);

/* Makes the handles of a record with ids live, and sets replay->subject. */
bool vkt_call_translate(vkt_replay *replay, vkt_record *record);

/* Each takes a record with live handles, and fails where the driver does. vkt_call_create also adds
 * the objects that the call creates. vkt_call_create_sized gives them `size` bytes, and returns the
 * last. */
bool vkt_call_driver(vkt_replay *replay, vkt_record *record);
bool vkt_call_create(vkt_replay *replay, vkt_record *record);
void *vkt_call_create_sized(vkt_replay *replay, vkt_record *record, size_t size);

static inline vkt_device *vkt_device_of(const vkt_live_device *live)
{
    return (vkt_device *)((const char *)live - offsetof(vkt_device, live));
}

/* devices.c */

/* The queues for a vkCreateDevice with ids. `sparse_families` has a bit for each captured family
 * that must bind sparse memory. */
vkt_queue_map vkt_device_map_queues(const vkt_replay *replay, const vkt_record *record,
                                    uint32_t sparse_families);

/* Creates the device for that record in a zeroed `device`, whose `queues` are set. */
bool vkt_device_open(vkt_replay *replay, const vkt_record *record, vkt_device *device);
void vkt_device_close(vkt_device *device);

/* Waits for a device, even where the trace ends while it is waiting for an event. */
bool vkt_device_finish(vkt_replay *replay, vkt_device *device);

/* Finishes a device, tells the observers, and destroys it with all its objects. */
bool vkt_device_destroy(vkt_replay *replay, vkt_device *device);

/* barriers.c */

/* Applies vkt_replay_layout to every layout among the arguments. */
void vkt_adapt_layouts(vkt_record *record);

/* pipelines.c */

void vkt_adapt_pipeline(VkPipelineCreateFlags *flags, const void *const *chain);

/* resources.c */

/* Makes a decoded create info fit for the live device. */
void vkt_adapt_buffer(const vkt_device *device, VkBufferCreateInfo *info);

/* A copy of a captured info in the record's arena, as replay creates it. */
VkImageCreateInfo *vkt_adapted_image(vkt_replay *replay, const vkt_device *device,
                                     const VkImageCreateInfo *captured, bool is_presentable);

/* Create a resource from an adapted info, as the object `id`. */
vkt_resource_object *vkt_create_buffer(vkt_replay *replay, vkt_live *parent, uint64_t id,
                                       const VkBufferCreateInfo *info);
vkt_resource_object *vkt_create_image(vkt_replay *replay, vkt_live *parent, uint64_t id,
                                      const VkImageCreateInfo *info);

/* submit.c */

/* Holds batches back until what they wait for has been submitted. Feed it every record but vkCmd*,
 * with ids, after replaying it. */
struct vkt_held *vkt_held_create(vkt_replay *replay);
void vkt_held_destroy(struct vkt_held *held);
bool vkt_held_feed(struct vkt_held *held, const vkt_record *record);

/* Submits no work: it waits for `wait_ids`, then signals `signal` and `fence`, if not NULL. */
bool vkt_submit_stand_in(vkt_replay *replay, vkt_live_queue queue, const VkSemaphore *wait_ids,
                         uint32_t wait_count, vkt_sync_object *signal, vkt_sync_object *fence);

/* sync.c */

/* Destroys the semaphores that the trace destroyed at least `age` seconds ago. */
void vkt_destroy_retired(vkt_device *device, double age);

/* swapchain.c */

/* `info` holds ids. */
bool vkt_present(vkt_replay *replay, uint64_t queue, const VkPresentInfoKHR *info, uint64_t call,
                 uint64_t frame);

/* The image at an index of a swapchain; a failure where there is none. */
vkt_resource_object *vkt_swapchain_image(vkt_replay *replay, uint64_t swapchain, uint32_t index);

/* verify.c */

bool vkt_verify_presented(vkt_replay *replay, const vkt_presented *presented, uint64_t expected);
