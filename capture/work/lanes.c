#include "capture/work/lanes.h"

#include "capture/memory/checksums.h"

enum {
    /* A program that never waits has long been done with work this old. */
    MAX_STEPS = 4096,
};

typedef struct vkt_lanes {
    vkt_lane *first;
    uint64_t last_serial;
    vkt_memory_ranges to_scan;
    vkt_memory_ranges to_check;
} vkt_lanes;

bool vkt_lanes_create(vkt_live_device *device)
{
    device->lanes = calloc(1, sizeof *device->lanes);
    return device->lanes != NULL;
}

static vkt_step *pop(vkt_lane *lane)
{
    vkt_step *step = lane->first;
    lane->first = step->next;
    lane->count--;
    return step;
}

void vkt_lanes_destroy(vkt_live_device *device)
{
    vkt_lanes *lanes = device->lanes;
    if (!lanes)
        return;
    for (vkt_lane *lane = lanes->first, *next; lane; lane = next) {
        next = lane->next;
        while (lane->first)
            vkt_step_free(pop(lane));
        if (lane->fence && lane->cannot_wait)
            device->scope.vk.vkQueueWaitIdle(lane->queue);
        if (lane->fence)
            device->scope.vk.vkDestroyFence(device->handle, lane->fence, NULL);
        free(lane);
    }
    VKT_ARRAY_FREE(lanes->to_scan);
    VKT_ARRAY_FREE(lanes->to_check);
    free(lanes);
}

static vkt_lane *lane_of(vkt_lanes *lanes, VkQueue queue, bool is_sparse)
{
    vkt_lane *lane = lanes->first;
    while (lane && (lane->queue != queue || lane->is_sparse != is_sparse))
        lane = lane->next;
    if (lane)
        return lane;
    lane = malloc(sizeof *lane);
    if (vkt_session_check_memory(lane)) {
        *lane = (vkt_lane){lanes->first, queue, is_sparse};
        lanes->first = lane;
    }
    return lane;
}

static vkt_live_sync *sync_of(vkt_call *call, const vkt_sync_point *point)
{
    return vkt_ref_resolve(call->scope, point->type, point->ref);
}

static bool is_satisfied(vkt_call *call, const vkt_sync_point *wait)
{
    vkt_live_sync *sync = sync_of(call, wait);
    if (!sync)
        return true;
    if (wait->type == VK_OBJECT_TYPE_EVENT)
        return sync->promised == VKT_EVENT_SET;
    /* Another process or device may share the semaphore. */
    uint64_t value;
    if (sync->is_timeline && sync->promised < wait->value &&
        call->scope->vk.vkGetSemaphoreCounterValue(
            call->device->handle, VKT_HANDLE(VkSemaphore, sync->base.handle), &value) == VK_SUCCESS)
        sync->promised = VKT_MAX(sync->promised, value);
    return sync->promised >= wait->value;
}

static bool can_run(vkt_call *call, const vkt_step *step)
{
    VKT_EACH (wait, step->waits)
        if (!is_satisfied(call, wait))
            return false;
    return true;
}

static void promise_signals(vkt_call *call, vkt_step *step)
{
    VKT_EACH (signal, step->signals) {
        vkt_live_sync *sync = sync_of(call, signal);
        if (sync && signal->type == VK_OBJECT_TYPE_SEMAPHORE) {
            sync->promised = VKT_MAX(sync->promised, signal->value);
        } else if (sync) {
            signal->is_telling = sync->promised == VKT_EVENT_UNSET;
            if (signal->value == VKT_EVENT_SET || !signal->is_telling)
                sync->promised = signal->value;
        }
    }
}

static void start(vkt_lane *lane, vkt_step *step)
{
    vkt_step_start(step);
    VKT_EACH (range, step->writes)
        if (range->access & VKT_REACH_MAY_WRITE && range->allocation->is_exposed)
            lane->sharing_serial = step->serial;
}

/* Lets go of all that can run. Reads are scanned before any of it counts as writing, since what a
 * step writes may be what the host has given to it or to an earlier one. `fresh` lists steps that
 * are scanned even if they stay held, in case what lets them go is out of the layer's sight. */
static void advance(vkt_call *call, const vkt_step *fresh)
{
    vkt_lanes *lanes = call->device->lanes;
    uint64_t first_fresh = fresh ? fresh->serial : UINT64_MAX;
    for (; fresh; fresh = fresh->next)
        vkt_step_list_reads(fresh, &lanes->to_scan);
    for (vkt_lane *lane = lanes->first; lane; lane = lane->next)
        lane->first_let_go = lane->first_held;
    for (bool has_moved = true; has_moved;) {
        has_moved = false;
        for (vkt_lane *lane = lanes->first; lane; lane = lane->next) {
            for (vkt_step *step; (step = lane->first_held) && can_run(call, step);) {
                if (step->serial < first_fresh)
                    vkt_step_list_reads(step, &lanes->to_scan);
                promise_signals(call, step);
                lane->first_held = step->next;
                has_moved = true;
            }
        }
    }
    vkt_memory_ranges_scan(&lanes->to_scan, call->caller);
    for (vkt_lane *lane = lanes->first; lane; lane = lane->next)
        for (vkt_step *step = lane->first_let_go; step != lane->first_held; step = step->next)
            start(lane, step);
}

vkt_lane *vkt_lanes_submit(vkt_call *call, const vkt_submission *submission)
{
    vkt_lanes *lanes = call->device->lanes;
    vkt_lane *lane = lane_of(lanes, VKT_HANDLE(VkQueue, submission->queue),
                             submission->command == VKT_CMD_vkQueueBindSparse);
    if (!lane)
        return NULL;
    vkt_step *steps = vkt_steps_of_submission(call->device, submission, ++lanes->last_serial,
                                              lane->first_held != NULL);
    if (!steps)
        return NULL;
    while (lane->count > MAX_STEPS && lane->first != lane->first_held) {
        vkt_lanes_complete(call, lane, lane->first->serial, VKT_FINISHED);
        vkt_step_see(lane->first, call->scope, false);
        vkt_step_free(pop(lane));
    }
    *(lane->first ? &lane->last->next : &lane->first) = steps;
    if (!lane->first_held)
        lane->first_held = steps;
    for (vkt_step *step = steps; step; step = step->next) {
        step->serial = ++lanes->last_serial;
        lane->last = step;
        lane->count++;
    }
    advance(call, steps);
    return lane;
}

void vkt_lanes_watch(const vkt_live_allocation *allocation)
{
    for (vkt_lane *lane = allocation->device->lanes->first; lane; lane = lane->next)
        for (vkt_step *step = lane->first; step; step = step->next)
            vkt_step_watch(step, allocation);
}

void vkt_lanes_signal(vkt_call *call, vkt_live_sync *sync, uint64_t value)
{
    bool is_event = sync->base.type == VK_OBJECT_TYPE_EVENT;
    sync->promised = is_event ? value : VKT_MAX(sync->promised, value);
    sync->reached = VKT_MAX(sync->reached, value);
    advance(call, NULL);
}

static void complete_waits(vkt_call *call, const vkt_step *step, vkt_knowledge knowledge)
{
    VKT_EACH (wait, step->waits)
        if (wait->type == VK_OBJECT_TYPE_SEMAPHORE)
            vkt_lanes_complete_semaphore(call, wait->ref, wait->value, knowledge);
}

static void finish(vkt_call *call, vkt_lane *lane, vkt_step *step)
{
    if (step->state == VKT_STEP_HELD) {
        promise_signals(call, step);
        lane->first_held = step->next;
        start(lane, step);
    }
    vkt_step_finish(step);
    if (lane->sharing_serial == step->serial)
        lane->sharing_serial = 0;
}

static void see(vkt_call *call, vkt_step *step)
{
    VKT_EACH (signal, step->signals) {
        vkt_live_sync *sync = sync_of(call, signal);
        if (sync && signal->type == VK_OBJECT_TYPE_SEMAPHORE)
            sync->reached = VKT_MAX(sync->reached, signal->value);
        else if (sync && signal->value == VKT_EVENT_UNSETTING && sync->promised == signal->value)
            sync->promised = VKT_EVENT_UNSET;
    }
    complete_waits(call, step, VKT_SEEN);
    bool has_checksums = vkt_settings_get()->checksums;
    vkt_step_see(step, call->scope, has_checksums);
    VKT_EACH (range, step->writes) {
        vkt_memory_range *place = has_checksums && range->allocation->is_coherent
                                      ? VKT_TRY_APPEND(call->device->lanes->to_check)
                                      : NULL;
        if (place)
            *place = (vkt_memory_range){vkt_allocation_retain(range->allocation)};
    }
}

void vkt_lanes_complete(vkt_call *call, vkt_lane *lane, uint64_t serial, vkt_knowledge knowledge)
{
    if (knowledge == VKT_FINISHED) {
        for (vkt_step *step = lane->first; step && step->serial <= serial; step = step->next) {
            if (step->state != VKT_STEP_FINISHED) {
                finish(call, lane, step);
                complete_waits(call, step, VKT_FINISHED);
            }
        }
        return;
    }
    while (lane->first && lane->first->serial <= serial) {
        vkt_step *step = pop(lane);
        if (step->state != VKT_STEP_FINISHED)
            finish(call, lane, step);
        see(call, step);
        vkt_step_free(step);
    }
}

void vkt_lanes_complete_fence(vkt_call *call, VkFence fence, vkt_knowledge knowledge)
{
    uint64_t id = vkt_table_find(&call->scope->objects, VK_OBJECT_TYPE_FENCE, VKT_ID(fence)).id;
    for (vkt_lane *lane = call->device->lanes->first; id && lane; lane = lane->next) {
        uint64_t serial = 0;
        for (const vkt_step *step = lane->first; step; step = step->next)
            serial = step->fence == id ? step->serial : serial;
        vkt_lanes_complete(call, lane, serial, knowledge);
    }
}

/* A timeline only grows. So every signal up to `value` has run; and where none of them made it
 * `value`, so has the least that is above. */
void vkt_lanes_complete_semaphore(vkt_call *call, vkt_ref semaphore, uint64_t value,
                                  vkt_knowledge knowledge)
{
    const vkt_live_sync *sync = vkt_ref_resolve(call->scope, VK_OBJECT_TYPE_SEMAPHORE, semaphore);
    bool is_explained = !sync || !sync->is_timeline || sync->reached >= value;
    struct {
        vkt_lane *lane;
        uint64_t serial, value;
    } above = {.value = UINT64_MAX};
    for (vkt_lane *lane = call->device->lanes->first; lane; lane = lane->next) {
        uint64_t serial = 0;
        for (const vkt_step *step = lane->first; step; step = step->next) {
            VKT_EACH (signal, step->signals) {
                if (signal->ref.id != semaphore.id)
                    continue;
                is_explained |= signal->value == value;
                if (signal->value <= value)
                    serial = step->serial;
                else if (signal->value <= above.value && step->state != VKT_STEP_HELD)
                    above = (__typeof__(above)){lane, step->serial, signal->value};
            }
        }
        vkt_lanes_complete(call, lane, serial, knowledge);
    }
    if (!is_explained && above.lane)
        vkt_lanes_complete(call, above.lane, above.serial, knowledge);
}

void vkt_lanes_complete_event(vkt_call *call, VkEvent event)
{
    uint64_t id = vkt_table_find(&call->scope->objects, VK_OBJECT_TYPE_EVENT, VKT_ID(event)).id;
    for (vkt_lane *lane = call->device->lanes->first; lane; lane = lane->next) {
        uint64_t serial = 0;
        for (const vkt_step *step = lane->first; step && !serial; step = step->next)
            VKT_EACH (signal, step->signals)
                if (signal->ref.id == id && signal->value == VKT_EVENT_SET && signal->is_telling)
                    serial = step->serial;
        vkt_lanes_complete(call, lane, serial, VKT_SEEN);
    }
}

void vkt_lanes_complete_queue(vkt_call *call, VkQueue queue)
{
    for (vkt_lane *lane = call->device->lanes->first; lane; lane = lane->next)
        if (!queue || lane->queue == queue)
            vkt_lanes_complete(call, lane, UINT64_MAX, VKT_SEEN);
}

void vkt_lanes_note_checksums(vkt_call *call)
{
    vkt_memory_ranges *ranges = &call->device->lanes->to_check;
    vkt_memory_ranges_join(ranges);
    VKT_EACH (range, *ranges) {
        vkt_checksums_note(range->allocation, call->caller, 0, range->allocation->size);
        vkt_allocation_release(range->allocation);
    }
    ranges->count = 0;
}
