#include "trim/sync_state.h"

#include "model/calls/ray_tracing.h"
#include "trim/helper_commands.h"

/* A query that was written has QUERY_WRITTEN plus the position before that. */
enum {
    QUERY_RESET = 1,
    QUERY_WRITTEN = 2,
    MOST_HELPER_QUERIES = 1 << 20,
};

typedef struct sync_object {
    bool is_set;     /* a fence or an event */
    bool is_awaited; /* an event */
    uint64_t queue;  /* that last set the event, or touched the queries; 0 for the host */
    VkPipelineStageFlags stages;
    uint64_t origin;       /* of an event that vkCmdSetEvent2 set; else UINT64_MAX */
    vkt_intervals members; /* a pool's queries, or a swapchain's acquired images */
} sync_object;

static sync_object *state_of(vkt_sync_state *state, uint64_t id)
{
    sync_object *object = vkt_map_get(&state->by_id, id);
    if (!object) {
        object = VKT_NEW(sync_object);
        object->origin = UINT64_MAX;
        vkt_map_put(&state->by_id, id, object);
    }
    return object;
}

static void release(sync_object *object)
{
    VKT_ARRAY_FREE(object->members);
    free(object);
}

void vkt_sync_state_forget(vkt_sync_state *state, uint64_t id)
{
    sync_object *object = vkt_map_remove(&state->by_id, id);
    if (object) {
        state->awaited_events -= object->is_awaited;
        release(object);
    }
}

void vkt_sync_state_free(vkt_sync_state *state)
{
    VKT_MAP_EACH (entry, &state->by_id)
        release(entry->value);
    vkt_map_free(&state->by_id);
}

static void set_fence(vkt_sync_state *state, uint64_t id, bool is_set)
{
    if (id)
        state_of(state, id)->is_set = is_set;
}

static void set_event(vkt_sync_state *state, uint64_t id, sync_object value)
{
    if (!id)
        return;
    sync_object *event = state_of(state, id);
    /* Work that waits on the device goes on only once the host has set the event. */
    bool was_awaited = event->is_awaited;
    event->is_awaited = was_awaited && (value.queue || !value.is_set);
    state->awaited_events -= was_awaited && !event->is_awaited;
    event->is_set = value.is_set;
    event->queue = value.queue;
    event->stages = value.stages;
    event->origin = value.origin;
}

static void set_members(vkt_sync_state *state, uint64_t id, uint64_t first, uint64_t count,
                        uint64_t value)
{
    if (id)
        vkt_intervals_set(&state_of(state, id)->members, first, first + count, value);
}

static void release_images(vkt_sync_state *state, const vkt_args_vkReleaseSwapchainImagesEXT *args)
{
    const VkReleaseSwapchainImagesInfoEXT *info = args->pReleaseInfo;
    for (uint32_t i = 0; i < info->imageIndexCount; i++)
        set_members(state, VKT_ID(info->swapchain), info->pImageIndices[i], 1, 0);
}

void vkt_sync_state_feed(vkt_sync_state *state, const vkt_record *record)
{
    vkt_acquisition acquisition;
    if (!record->args || vkt_record_result(record) < VK_SUCCESS)
        return;
    if (vkt_acquisition_of(record->command, record->args, &acquisition)) {
        set_members(state, acquisition.swapchain, acquisition.index, 1, 1);
        set_fence(state, acquisition.fence, true);
    } else if (record->command == VKT_CMD_vkReleaseSwapchainImagesEXT) {
        release_images(state, record->args);
    } else if (record->command == VKT_CMD_vkResetFences) {
        const vkt_args_vkResetFences *args = record->args;
        for (uint32_t i = 0; i < args->fenceCount; i++)
            set_fence(state, VKT_ID(args->pFences[i]), false);
    } else if (record->command == VKT_CMD_vkSetEvent) {
        set_event(state, VKT_ID(VKT_ARGS(record, vkSetEvent)->event),
                  (sync_object){.is_set = true, .origin = UINT64_MAX});
    } else if (record->command == VKT_CMD_vkResetEvent) {
        set_event(state, VKT_ID(VKT_ARGS(record, vkResetEvent)->event),
                  (sync_object){.origin = UINT64_MAX});
    } else if (record->command == VKT_CMD_vkResetQueryPool) {
        const vkt_args_vkResetQueryPool *args = record->args;
        set_members(state, VKT_ID(args->queryPool), args->firstQuery, args->queryCount,
                    QUERY_RESET);
    }
}

void vkt_sync_state_batch(vkt_sync_state *state, const vkt_scheduled_batch *batch)
{
    set_fence(state, batch->fence, true);
    if (batch->batch.command != VKT_CMD_vkQueuePresentKHR)
        return;
    const VkPresentInfoKHR *info = batch->batch.info;
    for (uint32_t i = 0; i < info->swapchainCount; i++)
        set_members(state, VKT_ID(info->pSwapchains[i]), info->pImageIndices[i], 1, 0);
    for (uint32_t i = 0; i < info->swapchainCount; i++)
        set_fence(state, vkt_present_fence(info, i), true);
}

void vkt_sync_state_step(vkt_sync_state *state, const vkt_queue *queue, const vkt_step *step)
{
    uint64_t queue_id = queue ? queue->object.id : 0;
    if (step->kind == VKT_STEP_EVENT_SET || step->kind == VKT_STEP_EVENT_RESET) {
        bool is_version2 = step->command == VKT_CMD_vkCmdSetEvent2;
        set_event(state, step->event.id,
                  (sync_object){
                      .is_set = step->kind == VKT_STEP_EVENT_SET,
                      .queue = queue_id,
                      .stages = is_version2 ? VK_PIPELINE_STAGE_ALL_COMMANDS_BIT
                                            : (VkPipelineStageFlags)step->event.stages,
                      .origin = is_version2 ? state->position : UINT64_MAX,
                  });
    } else if (step->kind == VKT_STEP_BARRIER && step->barrier.event) {
        sync_object *event = state_of(state, step->barrier.event);
        if (!event->is_set && !event->is_awaited) {
            event->is_awaited = true;
            state->awaited_events++;
        }
    } else if ((step->kind == VKT_STEP_QUERY_RESET || step->kind == VKT_STEP_QUERY_WRITE) &&
               step->queries.pool) {
        set_members(state, step->queries.pool, step->queries.first, step->queries.count,
                    step->kind == VKT_STEP_QUERY_RESET ? QUERY_RESET
                                                       : QUERY_WRITTEN + state->position);
        state_of(state, step->queries.pool)->queue = queue_id;
    }
}

uint64_t vkt_sync_state_origin(const vkt_sync_state *state, const vkt_step *step)
{
    if (step->kind == VKT_STEP_BARRIER) {
        const sync_object *event = vkt_map_get(&state->by_id, step->barrier.event);
        return event ? event->origin : UINT64_MAX;
    }
    const sync_object *pool =
        step->kind == VKT_STEP_QUERY_READ ? vkt_map_get(&state->by_id, step->queries.pool) : NULL;
    uint64_t origin = UINT64_MAX;
    if (pool)
        VKT_EACH_RUN (run, &pool->members, step->queries.first,
                      (uint64_t)step->queries.first + step->queries.count)
            if (run.value >= QUERY_WRITTEN)
                origin = VKT_MIN(origin, run.value - QUERY_WRITTEN);
    return origin;
}

#define ADD(name, ...) VKT_JOURNAL_ADD(journal, object->id, VKT_PHASE_QUEUES, name, __VA_ARGS__)

static void save_fence(vkt_journal *journal, const vkt_object *object, const sync_object *fence)
{
    vkt_args_vkCreateFence *args = vkt_journal_creation(journal, object->id, VKT_CMD_vkCreateFence);
    if (args)
        ((VkFenceCreateInfo *)args->pCreateInfo)->flags =
            fence->is_set ? VK_FENCE_CREATE_SIGNALED_BIT : 0;
}

static void save_semaphore(vkt_journal *journal, const vkt_object *object, uint64_t value,
                           const vkt_queue *queue)
{
    vkt_args_vkCreateSemaphore *args =
        vkt_journal_creation(journal, object->id, VKT_CMD_vkCreateSemaphore);
    if (args && ((const vkt_semaphore *)object)->is_timeline) {
        VkSemaphoreTypeCreateInfo *type =
            vkt_chain_find(args->pCreateInfo, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
        if (type)
            type->initialValue = value;
    } else if (value && queue) {
        VkSemaphore semaphore = VKT_HANDLE(VkSemaphore, object->id);
        VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .signalSemaphoreCount = 1,
                               .pSignalSemaphores = &semaphore};
        ADD(vkQueueSubmit, VKT_HANDLE(VkQueue, queue->object.id), 1, &submit);
    }
}

/* A later wait must name the stages that set the event, so the same side sets it again. */
static void save_event(vkt_journal *journal, const vkt_object *object, const sync_object *event,
                       const vkt_queue *queue)
{
    VkEvent handle = VKT_HANDLE(VkEvent, object->id);
    if (!queue) {
        ADD(vkSetEvent, VKT_HANDLE(VkDevice, object->device), handle);
        return;
    }
    vkt_helper_commands commands = vkt_helper_commands_begin(journal, object->id, queue);
    VKT_HELPER_RECORD(&commands, vkCmdSetEvent, handle, event->stages);
    vkt_helper_commands_run(&commands);
}

static void write_query(const vkt_helper_commands *commands, VkQueryPool pool, VkQueryType type,
                        uint32_t query)
{
    if (type == VK_QUERY_TYPE_TIMESTAMP) {
        VKT_HELPER_RECORD(commands, vkCmdWriteTimestamp, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool,
                          query);
    } else if (!vkt_query_is_about_structures(type)) {
        VKT_HELPER_RECORD(commands, vkCmdBeginQuery, pool, query);
        VKT_HELPER_RECORD(commands, vkCmdEndQuery, pool, query);
    }
}

/* Written queries become available again, though with the values of no work. */
static void save_queries(vkt_journal *journal, const vkt_object *object, const sync_object *pool,
                         const vkt_queue *queue)
{
    const vkt_args_vkCreateQueryPool *args =
        vkt_journal_creation(journal, object->id, VKT_CMD_vkCreateQueryPool);
    if (!args)
        return;
    VkQueryPool handle = VKT_HANDLE(VkQueryPool, object->id);
    uint32_t count = args->pCreateInfo->queryCount;
    if (!queue) {
        ADD(vkResetQueryPool, VKT_HANDLE(VkDevice, object->device), handle, 0, count);
        return;
    }
    vkt_helper_commands commands = vkt_helper_commands_begin(journal, object->id, queue);
    VKT_HELPER_RECORD(&commands, vkCmdResetQueryPool, handle, 0, count);
    VKT_EACH_RUN (run, &pool->members, 0, VKT_MIN(count, MOST_HELPER_QUERIES))
        for (uint64_t query = run.begin; run.value >= QUERY_WRITTEN && query < run.end; query++)
            write_query(&commands, handle, args->pCreateInfo->queryType, (uint32_t)query);
    vkt_helper_commands_run(&commands);
}

static void acquire_image(vkt_journal *journal, const vkt_object *object, uint32_t index)
{
    VkDevice device = VKT_HANDLE(VkDevice, object->device);
    uint64_t fence_id = vkt_journal_new_id(journal);
    VkFence fence = VKT_HANDLE(VkFence, fence_id);
    ADD(vkCreateFence, device, &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO},
        .pFence = &fence);
    ADD(vkAcquireNextImageKHR, device, VKT_HANDLE(VkSwapchainKHR, object->id), UINT64_MAX,
        .fence = fence, .pImageIndex = &index);
    ADD(vkWaitForFences, device, 1, &fence, VK_TRUE, UINT64_MAX);
    ADD(vkDestroyFence, device, fence);
}

void vkt_sync_state_save(const vkt_sync_state *state, vkt_journal *journal,
                         const vkt_objects *objects, const vkt_schedule *schedule,
                         const vkt_object *object, const vkt_queue *queue)
{
    if (object->type == VK_OBJECT_TYPE_SEMAPHORE)
        save_semaphore(journal, object, vkt_schedule_semaphore_value(schedule, object->id), queue);
    const sync_object *known = vkt_map_get(&state->by_id, object->id);
    if (!known)
        return;
    const vkt_queue *last_queue = vkt_objects_find(objects, VK_OBJECT_TYPE_QUEUE, known->queue);
    if (object->type == VK_OBJECT_TYPE_FENCE)
        save_fence(journal, object, known);
    else if (object->type == VK_OBJECT_TYPE_EVENT && known->is_set)
        save_event(journal, object, known, last_queue);
    else if (object->type == VK_OBJECT_TYPE_QUERY_POOL)
        save_queries(journal, object, known, last_queue);
    else if (object->type == VK_OBJECT_TYPE_SWAPCHAIN_KHR)
        VKT_EACH (run, known->members)
            for (uint64_t index = run->begin; index < run->end; index++)
                acquire_image(journal, object, (uint32_t)index);
}
