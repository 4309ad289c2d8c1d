#include "capture/work/in_flight.h"

#include "capture/work/poller.h"

enum {
    /* A program that never waits has long been done with work this old. */
    MAX_SEGMENTS = 4096,
    /* The results that are pulled at a wait which says nothing of the work that writes them. */
    MOST_EARLY_BYTES = 4 << 20,
};

typedef struct vkt_segment_fifo {
    struct vkt_segment_fifo *next;
    VkQueue queue;
    bool is_sparse;
    vkt_segment *first, *last, *first_held;
    size_t count;
} vkt_segment_fifo;

typedef struct vkt_in_flight {
    vkt_segment_fifo *first;
    uint64_t last_serial;
    vkt_poller poller;
} vkt_in_flight;

typedef enum knowledge {
    FINISHED, /* only the layer knows, so a replay will not have waited */
    SEEN,
} knowledge;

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
    vkt_poller_stop(&in_flight->poller, device);
    for (vkt_segment_fifo *fifo = in_flight->first, *next; fifo; fifo = next) {
        next = fifo->next;
        while (fifo->first)
            vkt_segment_free(pop(fifo));
        free(fifo);
    }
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

static void wake_poller(vkt_call *call, const vkt_segment *segment)
{
    if (vkt_segment_awaited_bytes(segment) &&
        !vkt_poller_wake(&call->device->in_flight->poller, call->device))
        vkt_session_check_memory(false);
}

/* Lets go of all that can run. `fresh` lists segments that are scanned even if they stay held, in
 * case what lets them go is out of the layer's sight. */
static void advance(vkt_call *call, const vkt_segment *fresh, vkt_memory_jobs *jobs)
{
    uint64_t first_fresh = fresh ? fresh->serial : UINT64_MAX;
    for (; fresh; fresh = fresh->next) {
        vkt_segment_list_reads(fresh, jobs);
        wake_poller(call, fresh);
    }
    for (bool has_moved = true; has_moved;) {
        has_moved = false;
        for (vkt_segment_fifo *fifo = call->device->in_flight->first; fifo; fifo = fifo->next) {
            for (vkt_segment *segment; (segment = fifo->first_held) && can_run(call, segment);) {
                if (segment->serial < first_fresh)
                    vkt_segment_list_reads(segment, jobs);
                promise_signals(call, segment);
                vkt_segment_start(segment, jobs);
                fifo->first_held = segment->next;
                has_moved = true;
            }
        }
    }
}

static void forget_oldest(vkt_call *call, vkt_segment_fifo *fifo, vkt_memory_jobs *jobs)
{
    vkt_segment *segment = pop(fifo);
    jobs->forgets_writes |= vkt_segment_awaited_bytes(segment) != 0;
    if (segment->state != VKT_SEGMENT_FINISHED)
        vkt_segment_finish(segment, jobs);
    vkt_segment_see(segment, jobs);
    VKT_EACH (signal, segment->signals) {
        vkt_layer_sync *sync = sync_of(call, signal);
        if (sync && signal->type == VK_OBJECT_TYPE_SEMAPHORE)
            sync->reached = VKT_MAX(sync->reached, signal->value);
    }
    vkt_segment_free(segment);
}

void vkt_in_flight_submit(vkt_call *call, const vkt_submission *submission, vkt_memory_jobs *jobs)
{
    vkt_in_flight *in_flight = call->device->in_flight;
    vkt_segment_fifo *fifo = fifo_of(in_flight, VKT_HANDLE(VkQueue, submission->queue),
                                     submission->command == VKT_CMD_vkQueueBindSparse);
    if (!fifo)
        return;
    vkt_segment *segments = vkt_segments_of_submission(
        call->device, submission, ++in_flight->last_serial, fifo->first_held != NULL);
    if (!segments)
        return;
    while (fifo->count > MAX_SEGMENTS && fifo->first != fifo->first_held)
        forget_oldest(call, fifo, jobs);
    *(fifo->first ? &fifo->last->next : &fifo->first) = segments;
    if (!fifo->first_held)
        fifo->first_held = segments;
    for (vkt_segment *segment = segments; segment; segment = segment->next) {
        segment->serial = ++in_flight->last_serial;
        fifo->last = segment;
        fifo->count++;
    }
    advance(call, segments, jobs);
}

bool vkt_in_flight_is_held(vkt_layer_device *device, VkQueue queue)
{
    bool is_held = false;
    pthread_mutex_lock(&device->lock);
    for (const vkt_segment_fifo *fifo = device->in_flight->first; fifo; fifo = fifo->next)
        is_held |= fifo->queue == queue && fifo->first_held;
    pthread_mutex_unlock(&device->lock);
    return is_held;
}

void vkt_in_flight_watch(vkt_call *call, const vkt_layer_allocation *allocation)
{
    vkt_memory_jobs jobs = {0};
    pthread_mutex_lock(&call->device->lock);
    for (vkt_segment_fifo *fifo = call->device->in_flight->first; fifo; fifo = fifo->next) {
        for (vkt_segment *segment = fifo->first; segment; segment = segment->next) {
            vkt_segment_watch(segment, allocation, &jobs);
            wake_poller(call, segment);
        }
    }
    pthread_mutex_unlock(&call->device->lock);
    vkt_memory_jobs_run(&jobs, call->caller);
}

void vkt_in_flight_signal(vkt_call *call, vkt_layer_sync *sync, uint64_t value,
                          vkt_memory_jobs *jobs)
{
    bool is_event = sync->base.type == VK_OBJECT_TYPE_EVENT;
    sync->promised = is_event ? value : VKT_MAX(sync->promised, value);
    sync->reached = VKT_MAX(sync->reached, value);
    advance(call, NULL, jobs);
}

bool vkt_in_flight_list_early(vkt_layer_device *device, uint64_t serial, uint64_t most_bytes,
                              vkt_memory_jobs *jobs)
{
    bool has_any = false;
    for (const vkt_segment_fifo *fifo = device->in_flight->first; fifo; fifo = fifo->next) {
        for (const vkt_segment *segment = fifo->first; segment; segment = segment->next) {
            uint64_t bytes = vkt_segment_awaited_bytes(segment);
            has_any |= bytes != 0;
            if (bytes && bytes <= most_bytes && segment->serial <= serial &&
                segment->state == VKT_SEGMENT_RUNNING)
                vkt_memory_ranges_add_all(&jobs->early_writes, &segment->writes);
        }
    }
    return has_any;
}

uint64_t vkt_in_flight_last_serial(const vkt_layer_device *device)
{
    return device->in_flight->last_serial;
}

typedef struct completion {
    vkt_call *call;
    knowledge knowledge;
    vkt_memory_jobs *jobs;
} completion;

static void complete_semaphore(const completion *c, vkt_ref semaphore, uint64_t value);

static void complete_waits(const completion *c, const vkt_segment *segment)
{
    VKT_EACH (wait, segment->waits)
        if (wait->type == VK_OBJECT_TYPE_SEMAPHORE)
            complete_semaphore(c, wait->ref, wait->value);
}

static void finish(const completion *c, vkt_segment_fifo *fifo, vkt_segment *segment)
{
    vkt_segment_list_changes(segment, c->jobs);
    if (segment->state == VKT_SEGMENT_HELD) {
        promise_signals(c->call, segment);
        fifo->first_held = segment->next;
        vkt_segment_start(segment, c->jobs);
    }
    vkt_segment_finish(segment, c->jobs);
}

static void see(const completion *c, const vkt_segment *segment)
{
    VKT_EACH (signal, segment->signals) {
        vkt_layer_sync *sync = sync_of(c->call, signal);
        if (sync && signal->type == VK_OBJECT_TYPE_SEMAPHORE)
            sync->reached = VKT_MAX(sync->reached, signal->value);
        else if (sync && signal->value == VKT_EVENT_UNSETTING && sync->promised == signal->value)
            sync->promised = VKT_EVENT_UNSET;
    }
    complete_waits(c, segment);
    vkt_segment_see(segment, c->jobs);
}

static void complete_up_to(const completion *c, vkt_segment_fifo *fifo, uint64_t serial)
{
    if (c->knowledge == FINISHED) {
        for (vkt_segment *segment = fifo->first; segment && segment->serial <= serial;
             segment = segment->next) {
            if (segment->state != VKT_SEGMENT_FINISHED) {
                finish(c, fifo, segment);
                complete_waits(c, segment);
            }
        }
        return;
    }
    while (fifo->first && fifo->first->serial <= serial) {
        vkt_segment *segment = pop(fifo);
        if (segment->state != VKT_SEGMENT_FINISHED)
            finish(c, fifo, segment);
        see(c, segment);
        vkt_segment_free(segment);
    }
}

static void complete_fence(const completion *c, uint64_t id)
{
    for (vkt_segment_fifo *fifo = c->call->device->in_flight->first; fifo; fifo = fifo->next) {
        uint64_t serial = 0;
        for (const vkt_segment *segment = fifo->first; segment; segment = segment->next)
            serial = segment->fence == id ? segment->serial : serial;
        complete_up_to(c, fifo, serial);
    }
}

/* A timeline only grows. So every signal up to `value` has run; and where none of them made it
 * `value`, so has the least that is above. */
static void complete_semaphore(const completion *c, vkt_ref semaphore, uint64_t value)
{
    const vkt_layer_sync *sync =
        vkt_ref_resolve(c->call->scope, VK_OBJECT_TYPE_SEMAPHORE, semaphore);
    bool is_explained = !sync || !sync->is_timeline || sync->reached >= value;
    struct {
        vkt_segment_fifo *fifo;
        uint64_t serial, value;
    } above = {.value = UINT64_MAX};
    for (vkt_segment_fifo *fifo = c->call->device->in_flight->first; fifo; fifo = fifo->next) {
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
        complete_up_to(c, fifo, serial);
    }
    if (!is_explained && above.fifo)
        complete_up_to(c, above.fifo, above.serial);
}

static void complete_event(const completion *c, uint64_t id)
{
    for (vkt_segment_fifo *fifo = c->call->device->in_flight->first; fifo; fifo = fifo->next) {
        uint64_t serial = 0;
        for (const vkt_segment *segment = fifo->first; segment && !serial; segment = segment->next)
            VKT_EACH (signal, segment->signals)
                if (signal->ref.id == id && signal->value == VKT_EVENT_SET &&
                    signal->is_only_setter)
                    serial = segment->serial;
        complete_up_to(c, fifo, serial);
    }
}

/* After a wait for any one of several objects, the driver is asked which are complete. */
static void complete_object(const completion *c, VkObjectType type, vkt_awaited awaited)
{
    const vkt_dispatch *vk = &c->call->scope->vk;
    VkDevice device = c->call->device->handle;
    vkt_found found = vkt_table_find(&c->call->scope->objects, type, awaited.handle);
    bool is_seen = c->knowledge == SEEN;
    if (type == VK_OBJECT_TYPE_FENCE && found.id) {
        if (is_seen || !vk->vkGetFenceStatus(device, VKT_HANDLE(VkFence, awaited.handle)))
            complete_fence(c, found.id);
    } else if (type == VK_OBJECT_TYPE_SEMAPHORE && found.id) {
        if (is_seen || !vk->vkGetSemaphoreCounterValue(
                           device, VKT_HANDLE(VkSemaphore, awaited.handle), &awaited.value))
            complete_semaphore(c, (vkt_ref){awaited.handle, found.id}, awaited.value);
    } else if (type == VK_OBJECT_TYPE_EVENT && found.id) {
        complete_event(c, found.id);
    } else if (type == VK_OBJECT_TYPE_QUEUE || type == VK_OBJECT_TYPE_DEVICE) {
        for (vkt_segment_fifo *fifo = c->call->device->in_flight->first; fifo; fifo = fifo->next)
            if (type == VK_OBJECT_TYPE_DEVICE || VKT_ID(fifo->queue) == awaited.handle)
                complete_up_to(c, fifo, UINT64_MAX);
    }
}

void vkt_in_flight_complete(vkt_call *call, const vkt_host_wait *wait, vkt_memory_jobs *jobs)
{
    /* Work is not kept by query or by present, but a program may take either for its end. */
    if (wait->type == VK_OBJECT_TYPE_QUERY_POOL || wait->type == VK_OBJECT_TYPE_SWAPCHAIN_KHR) {
        vkt_in_flight_list_early(call->device, UINT64_MAX, MOST_EARLY_BYTES, jobs);
        return;
    }
    completion c = {call, wait->are_all_complete ? SEEN : FINISHED, jobs};
    for (uint32_t i = 0; i < wait->count; i++)
        complete_object(&c, wait->type, vkt_host_wait_object(wait, i));
}
