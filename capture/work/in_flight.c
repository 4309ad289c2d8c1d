#include "capture/work/in_flight.h"

#include "capture/memory/checksums.h"

enum {
    /* A program that never waits has long been done with work this old. */
    MAX_STEPS = 4096,
};

typedef struct vkt_in_flight {
    vkt_segment_fifo *first;
    uint64_t last_serial;
    vkt_memory_ranges to_scan;
    vkt_memory_ranges to_check;
} vkt_in_flight;

bool vkt_in_flight_create(vkt_layer_device *device)
{
    device->in_flight = calloc(1, sizeof *device->in_flight);
    return device->in_flight != NULL;
}

static vkt_segment *pop(vkt_segment_fifo *fifo)
{
    vkt_segment *segment = fifo->first;
    fifo->first = segment->next;
    fifo->count--;
    return segment;
}

void vkt_in_flight_destroy(vkt_layer_device *device)
{
    vkt_in_flight *in_flight = device->in_flight;
    if (!in_flight)
        return;
    for (vkt_segment_fifo *fifo = in_flight->first, *next; fifo; fifo = next) {
        next = fifo->next;
        while (fifo->first)
            vkt_segment_free(pop(fifo));
        if (fifo->fence && fifo->cannot_wait)
            device->scope.vk.vkQueueWaitIdle(fifo->queue);
        if (fifo->fence)
            device->scope.vk.vkDestroyFence(device->handle, fifo->fence, NULL);
        free(fifo);
    }
    VKT_ARRAY_FREE(in_flight->to_scan);
    VKT_ARRAY_FREE(in_flight->to_check);
    free(in_flight);
}

static vkt_segment_fifo *fifo_of(vkt_in_flight *in_flight, VkQueue queue, bool is_sparse)
{
    vkt_segment_fifo *fifo = in_flight->first;
    while (fifo && (fifo->queue != queue || fifo->is_sparse != is_sparse))
        fifo = fifo->next;
    if (fifo)
        return fifo;
    fifo = malloc(sizeof *fifo);
    if (vkt_session_check_memory(fifo)) {
        *fifo = (vkt_segment_fifo){in_flight->first, queue, is_sparse};
        in_flight->first = fifo;
    }
    return fifo;
}

static vkt_layer_sync *sync_of(vkt_call *call, const vkt_sync_point *point)
{
    return vkt_ref_resolve(call->scope, point->type, point->ref);
}

static bool is_satisfied(vkt_call *call, const vkt_sync_point *wait)
{
    vkt_layer_sync *sync = sync_of(call, wait);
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

static bool can_run(vkt_call *call, const vkt_segment *segment)
{
    VKT_EACH (wait, segment->waits)
        if (!is_satisfied(call, wait))
            return false;
    return true;
}

static void promise_signals(vkt_call *call, vkt_segment *segment)
{
    VKT_EACH (signal, segment->signals) {
        vkt_layer_sync *sync = sync_of(call, signal);
        if (sync && signal->type == VK_OBJECT_TYPE_SEMAPHORE) {
            sync->promised = VKT_MAX(sync->promised, signal->value);
        } else if (sync) {
            signal->is_only_setter = sync->promised == VKT_EVENT_UNSET;
            if (signal->value == VKT_EVENT_SET || !signal->is_only_setter)
                sync->promised = signal->value;
        }
    }
}

static void start(vkt_segment_fifo *fifo, vkt_segment *segment)
{
    vkt_segment_start(segment);
    VKT_EACH (range, segment->writes)
        if (range->access & VKT_REACH_MAY_WRITE && range->allocation->is_exposed)
            fifo->sharing_serial = segment->serial;
}

/* Lets go of all that can run. Reads are scanned before any of it counts as writing, since what a
 * segment writes may be what the host has given to it or to an earlier one. `fresh` lists segments
 * that are scanned even if they stay held, in case what lets them go is out of the layer's sight.
 */
static void advance(vkt_call *call, const vkt_segment *fresh)
{
    vkt_in_flight *in_flight = call->device->in_flight;
    uint64_t first_fresh = fresh ? fresh->serial : UINT64_MAX;
    for (; fresh; fresh = fresh->next)
        vkt_segment_list_reads(fresh, &in_flight->to_scan);
    for (vkt_segment_fifo *fifo = in_flight->first; fifo; fifo = fifo->next)
        fifo->first_let_go = fifo->first_held;
    for (bool has_moved = true; has_moved;) {
        has_moved = false;
        for (vkt_segment_fifo *fifo = in_flight->first; fifo; fifo = fifo->next) {
            for (vkt_segment *segment; (segment = fifo->first_held) && can_run(call, segment);) {
                if (segment->serial < first_fresh)
                    vkt_segment_list_reads(segment, &in_flight->to_scan);
                promise_signals(call, segment);
                fifo->first_held = segment->next;
                has_moved = true;
            }
        }
    }
    vkt_memory_ranges_scan(&in_flight->to_scan, call->caller);
    for (vkt_segment_fifo *fifo = in_flight->first; fifo; fifo = fifo->next)
        for (vkt_segment *segment = fifo->first_let_go; segment != fifo->first_held;
             segment = segment->next)
            start(fifo, segment);
}

vkt_segment_fifo *vkt_in_flight_submit(vkt_call *call, const vkt_submission *submission)
{
    vkt_in_flight *in_flight = call->device->in_flight;
    vkt_segment_fifo *fifo = fifo_of(in_flight, VKT_HANDLE(VkQueue, submission->queue),
                                     submission->command == VKT_CMD_vkQueueBindSparse);
    if (!fifo)
        return NULL;
    vkt_segment *segments = vkt_segments_of_submission(
        call->device, submission, ++in_flight->last_serial, fifo->first_held != NULL);
    if (!segments)
        return NULL;
    while (fifo->count > MAX_STEPS && fifo->first != fifo->first_held) {
        vkt_in_flight_complete(call, fifo, fifo->first->serial, VKT_FINISHED);
        vkt_segment_see(fifo->first, call->scope, false);
        vkt_segment_free(pop(fifo));
    }
    *(fifo->first ? &fifo->last->next : &fifo->first) = segments;
    if (!fifo->first_held)
        fifo->first_held = segments;
    for (vkt_segment *segment = segments; segment; segment = segment->next) {
        segment->serial = ++in_flight->last_serial;
        fifo->last = segment;
        fifo->count++;
    }
    advance(call, segments);
    return fifo;
}

void vkt_in_flight_watch(const vkt_layer_allocation *allocation)
{
    for (vkt_segment_fifo *fifo = allocation->device->in_flight->first; fifo; fifo = fifo->next)
        for (vkt_segment *segment = fifo->first; segment; segment = segment->next)
            vkt_segment_watch(segment, allocation);
}

void vkt_in_flight_signal(vkt_call *call, vkt_layer_sync *sync, uint64_t value)
{
    bool is_event = sync->base.type == VK_OBJECT_TYPE_EVENT;
    sync->promised = is_event ? value : VKT_MAX(sync->promised, value);
    sync->reached = VKT_MAX(sync->reached, value);
    advance(call, NULL);
}

static void complete_waits(vkt_call *call, const vkt_segment *segment, vkt_knowledge knowledge)
{
    VKT_EACH (wait, segment->waits)
        if (wait->type == VK_OBJECT_TYPE_SEMAPHORE)
            vkt_in_flight_complete_semaphore(call, wait->ref, wait->value, knowledge);
}

static void finish(vkt_call *call, vkt_segment_fifo *fifo, vkt_segment *segment)
{
    if (segment->state == VKT_SEGMENT_HELD) {
        promise_signals(call, segment);
        fifo->first_held = segment->next;
        start(fifo, segment);
    }
    vkt_segment_finish(segment);
    if (fifo->sharing_serial == segment->serial)
        fifo->sharing_serial = 0;
}

static void see(vkt_call *call, vkt_segment *segment)
{
    VKT_EACH (signal, segment->signals) {
        vkt_layer_sync *sync = sync_of(call, signal);
        if (sync && signal->type == VK_OBJECT_TYPE_SEMAPHORE)
            sync->reached = VKT_MAX(sync->reached, signal->value);
        else if (sync && signal->value == VKT_EVENT_UNSETTING && sync->promised == signal->value)
            sync->promised = VKT_EVENT_UNSET;
    }
    complete_waits(call, segment, VKT_SEEN);
    bool has_checksums = vkt_settings_get()->checksums;
    vkt_segment_see(segment, call->scope, has_checksums);
    VKT_EACH (range, segment->writes) {
        vkt_memory_range *place = has_checksums && range->allocation->is_coherent
                                      ? VKT_TRY_APPEND(call->device->in_flight->to_check)
                                      : NULL;
        if (place)
            *place = (vkt_memory_range){vkt_allocation_retain(range->allocation)};
    }
}

void vkt_in_flight_complete(vkt_call *call, vkt_segment_fifo *fifo, uint64_t serial,
                            vkt_knowledge knowledge)
{
    if (knowledge == VKT_FINISHED) {
        for (vkt_segment *segment = fifo->first; segment && segment->serial <= serial;
             segment = segment->next) {
            if (segment->state != VKT_SEGMENT_FINISHED) {
                finish(call, fifo, segment);
                complete_waits(call, segment, VKT_FINISHED);
            }
        }
        return;
    }
    while (fifo->first && fifo->first->serial <= serial) {
        vkt_segment *segment = pop(fifo);
        if (segment->state != VKT_SEGMENT_FINISHED)
            finish(call, fifo, segment);
        see(call, segment);
        vkt_segment_free(segment);
    }
}

void vkt_in_flight_complete_fence(vkt_call *call, VkFence fence, vkt_knowledge knowledge)
{
    uint64_t id = vkt_table_find(&call->scope->objects, VK_OBJECT_TYPE_FENCE, VKT_ID(fence)).id;
    for (vkt_segment_fifo *fifo = call->device->in_flight->first; id && fifo; fifo = fifo->next) {
        uint64_t serial = 0;
        for (const vkt_segment *segment = fifo->first; segment; segment = segment->next)
            serial = segment->fence == id ? segment->serial : serial;
        vkt_in_flight_complete(call, fifo, serial, knowledge);
    }
}

/* A timeline only grows. So every signal up to `value` has run; and where none of them made it
 * `value`, so has the least that is above. */
void vkt_in_flight_complete_semaphore(vkt_call *call, vkt_ref semaphore, uint64_t value,
                                      vkt_knowledge knowledge)
{
    const vkt_layer_sync *sync = vkt_ref_resolve(call->scope, VK_OBJECT_TYPE_SEMAPHORE, semaphore);
    bool is_explained = !sync || !sync->is_timeline || sync->reached >= value;
    struct {
        vkt_segment_fifo *fifo;
        uint64_t serial, value;
    } above = {.value = UINT64_MAX};
    for (vkt_segment_fifo *fifo = call->device->in_flight->first; fifo; fifo = fifo->next) {
        uint64_t serial = 0;
        for (const vkt_segment *segment = fifo->first; segment; segment = segment->next) {
            VKT_EACH (signal, segment->signals) {
                if (signal->ref.id != semaphore.id)
                    continue;
                is_explained |= signal->value == value;
                if (signal->value <= value)
                    serial = segment->serial;
                else if (signal->value <= above.value && segment->state != VKT_SEGMENT_HELD)
                    above = (__typeof__(above)){fifo, segment->serial, signal->value};
            }
        }
        vkt_in_flight_complete(call, fifo, serial, knowledge);
    }
    if (!is_explained && above.fifo)
        vkt_in_flight_complete(call, above.fifo, above.serial, knowledge);
}

void vkt_in_flight_complete_event(vkt_call *call, VkEvent event)
{
    uint64_t id = vkt_table_find(&call->scope->objects, VK_OBJECT_TYPE_EVENT, VKT_ID(event)).id;
    for (vkt_segment_fifo *fifo = call->device->in_flight->first; fifo; fifo = fifo->next) {
        uint64_t serial = 0;
        for (const vkt_segment *segment = fifo->first; segment && !serial; segment = segment->next)
            VKT_EACH (signal, segment->signals)
                if (signal->ref.id == id && signal->value == VKT_EVENT_SET &&
                    signal->is_only_setter)
                    serial = segment->serial;
        vkt_in_flight_complete(call, fifo, serial, VKT_SEEN);
    }
}

void vkt_in_flight_complete_queue(vkt_call *call, VkQueue queue)
{
    for (vkt_segment_fifo *fifo = call->device->in_flight->first; fifo; fifo = fifo->next)
        if (!queue || fifo->queue == queue)
            vkt_in_flight_complete(call, fifo, UINT64_MAX, VKT_SEEN);
}

void vkt_in_flight_note_checksums(vkt_call *call)
{
    vkt_memory_ranges *ranges = &call->device->in_flight->to_check;
    vkt_memory_ranges_join(ranges);
    VKT_EACH (range, *ranges) {
        vkt_checksums_note(range->allocation, call->caller, 0, range->allocation->size);
        vkt_allocation_release(range->allocation);
    }
    ranges->count = 0;
}
