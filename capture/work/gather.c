/* Turns what command buffers reach into ranges of allocations, as things are bound at the submit.
 */
#include "capture/work/descriptors.h"
#include "capture/work/pooled.h"
#include "capture/work/segments.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    MAX_NESTING = 32,
    /* Reading this much back for one segment is slow enough for the user to be told why. */
    MANY_BYTES = 16 << 20,
    MANY_UNCACHED_BYTES = 1 << 20,
};

typedef struct gatherer {
    vkt_layer_device *device;
    uint64_t number;
    bool may_be_held, has_checksums;
    vkt_segment *first, *segment;
    vkt_range_visitor visitor; /* adds to `segment` */
    /* What the segment has, for its end. */
    bool has_commands, uses_described, writes_described;
    vkt_reach anywhere; /* one that writes, if any does */
    uint64_t uncertain_bytes, uncertain_uncached_bytes;
} gatherer;

static void add_range(void *context, const vkt_memory_range *range)
{
    gatherer *g = context;
    vkt_segment *segment = g->segment;
    vkt_layer_allocation *allocation = range->allocation;
    bool is_exposed = allocation->is_exposed;
    if (range->access & VKT_REACH_WRITES)
        vkt_memory_ranges_add(
            is_exposed || g->has_checksums ? &segment->writes : &segment->unwatched, range);
    if (is_exposed && range->access & VKT_REACH_WRITES && g->has_checksums)
        g->device->has_read_back = true;
    if (is_exposed && range->access & VKT_REACH_MAY_WRITE)
        *(allocation->is_cached ? &g->uncertain_bytes : &g->uncertain_uncached_bytes) +=
            range->end - range->begin;
    /* What the host wrote before must not come back over the device's bytes. */
    uint8_t access = range->access & VKT_REACH_READ ? VKT_REACH_READ : VKT_REACH_LOOK;
    if (is_exposed || g->may_be_held)
        vkt_memory_ranges_add(&segment->reads,
                              &(vkt_memory_range){allocation, range->begin, range->end, access});
}

static void add_anywhere(gatherer *g, const vkt_reach *reach)
{
    if (!(g->anywhere.access & VKT_REACH_WRITES))
        g->anywhere = *reach;
}

/* Optimal images are not followed, so any work may write the bytes that one shares. */
static void add_mixed(gatherer *g)
{
    for (vkt_layer_allocation *mixed = g->device->mixed; mixed; mixed = mixed->next_mixed) {
        if (!mixed->is_exposed)
            continue;
        pthread_mutex_lock(&mixed->lock);
        VKT_EACH_RUN (run, &mixed->state, 0, mixed->size)
            if (vkt_bytes_are_mixed(run.value))
                add_range(g, &(vkt_memory_range){mixed, run.begin, run.end,
                                                 VKT_REACH_LOOK | VKT_REACH_MAY_WRITE});
        pthread_mutex_unlock(&mixed->lock);
    }
}

typedef enum slow_cause {
    SLOW_BINDINGS,
    SLOW_POINTER,
    SLOW_UNREADABLE,
    SLOW_COMMAND,
    SLOW_MIXED,
} slow_cause;

/* Speaks of the ranges that were added since the last call. */
static void explain_if_slow(gatherer *g, slow_cause cause)
{
    static const char *const reasons[] = {
        "shaders may store to large ranges of mapped buffers or images",
        "stores through a pointer that it loads from memory, which may lead to any buffer",
        "has code that cannot be followed, so it may store to any buffer that has an address",
        "a command or a shader may store through an address whose buffer is not known",
        "optimal images share mapped memory with buffers or linear images",
    };
    static _Atomic uint32_t explained;
    bool is_slow = g->uncertain_bytes >= MANY_BYTES ||
                   g->uncertain_uncached_bytes >= (cause ? MANY_UNCACHED_BYTES : MANY_BYTES);
    uint64_t bytes = g->uncertain_bytes + g->uncertain_uncached_bytes;
    g->uncertain_bytes = g->uncertain_uncached_bytes = 0;
    if (!is_slow || atomic_fetch_or(&explained, 1u << cause) & 1u << cause)
        return;
    char who[64] = "";
    if (cause == SLOW_POINTER || cause == SLOW_UNREADABLE)
        snprintf(who, sizeof who, "pipeline or shader %" PRIu64 " ", g->anywhere.begin);
    vkt_layer_say("%s%s; reading up to %" PRIu64 " MiB back after such work is slow", who,
                  reasons[cause], bytes >> 20);
}

static void end_segment(gatherer *g)
{
    if (g->uses_described)
        vkt_described_visit(g->device, g->writes_described, &g->visitor);
    explain_if_slow(g, SLOW_BINDINGS);
    if (g->anywhere.access) {
        vkt_addressed_visit(g->device, g->anywhere.access & VKT_REACH_WRITES, &g->visitor);
        explain_if_slow(g, g->anywhere.kind == VKT_REACH_ADDRESS ? SLOW_COMMAND
                           : g->anywhere.extra                   ? SLOW_UNREADABLE
                                                                 : SLOW_POINTER);
    }
    if (g->has_commands) {
        add_mixed(g);
        explain_if_slow(g, SLOW_MIXED);
    }
    vkt_memory_ranges_join(&g->segment->reads, 0);
    vkt_memory_ranges_join(&g->segment->writes, 0);
    g->anywhere = (vkt_reach){0};
    g->has_commands = g->uses_described = g->writes_described = false;
}

/* Where memory runs out, the segment before goes on. */
static bool begin_segment(gatherer *g)
{
    vkt_segment *segment = calloc(1, sizeof *segment);
    if (!vkt_session_check_memory(segment))
        return g->segment != NULL;
    if (g->segment)
        end_segment(g);
    g->visitor = (vkt_range_visitor){add_range, g};
    *(g->segment ? &g->segment->next : &g->first) = segment;
    g->segment = segment;
    return true;
}

static void wait_for_event(gatherer *g, const vkt_layer_sync *event)
{
    if (event->submitted == g->number)
        return;
    const vkt_segment *before = g->segment;
    begin_segment(g);
    VKT_TRY_PUSH(g->segment->waits,
                 (vkt_sync_point){VK_OBJECT_TYPE_EVENT, vkt_ref_of(&event->base), VKT_EVENT_SET});
    /* What was bound before the wait can be read after it. */
    if (before != g->segment && event->promised != VKT_EVENT_SET)
        vkt_memory_ranges_add_all(&g->segment->reads, &before->reads);
}

static void add_event(gatherer *g, const vkt_reach *reach)
{
    vkt_layer_sync *event = vkt_ref_resolve(&g->device->scope, VK_OBJECT_TYPE_EVENT, reach->ref);
    if (!event)
        return;
    if (reach->kind == VKT_REACH_WAIT_EVENT) {
        wait_for_event(g, event);
        return;
    }
    bool sets = reach->kind == VKT_REACH_SET_EVENT;
    event->submitted = sets ? g->number : 0;
    VKT_TRY_PUSH(g->segment->signals, (vkt_sync_point){VK_OBJECT_TYPE_EVENT, reach->ref,
                                                       sets ? VKT_EVENT_SET : VKT_EVENT_UNSETTING});
    /* The host may see the event, and use what was written, while later commands run. */
    if (sets)
        begin_segment(g);
}

static void note_commands(gatherer *g, const vkt_layer_commands *commands)
{
    g->has_commands = true;
    g->uses_described |= commands->uses_described;
    g->writes_described |= commands->uses_described && commands->written_bindings;
}

static void add_commands(gatherer *g, const vkt_layer_commands *commands, int depth)
{
    vkt_scope *scope = &g->device->scope;
    if (!commands || depth > MAX_NESTING)
        return;
    g->may_be_held |= commands->has_events;
    VKT_EACH (item, commands->reaches) {
        vkt_reach reach = *item;
        note_commands(g, commands);
        if (reach.kind == VKT_REACH_SET) {
            vkt_layer_set *set = vkt_ref_resolve(scope, VK_OBJECT_TYPE_DESCRIPTOR_SET, reach.ref);
            const vkt_offset_bounds *bounds = commands->bounds.items;
            if (set)
                vkt_set_visit(scope, set, reach.begin, bounds ? bounds + reach.extra : NULL,
                              &g->visitor);
        } else if (reach.kind == VKT_REACH_SECONDARY) {
            add_commands(g, vkt_ref_resolve(scope, VK_OBJECT_TYPE_COMMAND_BUFFER, reach.ref),
                         depth + 1);
        } else if (reach.kind == VKT_REACH_ADDRESS || reach.kind == VKT_REACH_ANYWHERE) {
            if (reach.kind == VKT_REACH_ANYWHERE ||
                !vkt_address_visit(g->device, &reach, &g->visitor))
                add_anywhere(g, &reach);
        } else if (reach.kind >= VKT_REACH_WAIT_EVENT) {
            add_event(g, &reach);
        } else if (reach.kind != VKT_REACH_LAYOUT) {
            if (reach.access & VKT_REACH_PUSHED &&
                !(commands->written_bindings & vkt_binding_bit(reach.extra)))
                reach.access = VKT_REACH_READ;
            vkt_reach_visit(scope, &reach, &g->visitor);
        }
    }
    note_commands(g, commands);
}

static void add_semaphore(gatherer *g, vkt_semaphore_use use, bool is_signal)
{
    vkt_layer_sync *semaphore = VKT_LIVE(&g->device->scope, SEMAPHORE, use.semaphore);
    if (!semaphore)
        return;
    semaphore->submitted += is_signal;
    vkt_sync_point point = {VK_OBJECT_TYPE_SEMAPHORE, vkt_ref_of(&semaphore->base),
                            semaphore->is_timeline ? use.value : semaphore->submitted};
    g->may_be_held |= !is_signal && semaphore->promised < point.value;
    if (is_signal)
        VKT_TRY_PUSH(g->segment->signals, point);
    else
        VKT_TRY_PUSH(g->segment->waits, point);
}

static void add_batch(gatherer *g, const vkt_batch *batch)
{
    vkt_scope *scope = &g->device->scope;
    for (uint32_t i = 0; i < batch->wait_count; i++)
        add_semaphore(g, vkt_batch_wait(batch, i), false);
    for (uint32_t i = 0; i < batch->command_buffer_count; i++)
        add_commands(g, VKT_LIVE(scope, COMMAND_BUFFER, vkt_batch_command_buffer(batch, i)), 0);
    if (batch->command == VKT_CMD_vkQueueBindSparse)
        vkt_resources_bind_sparse(scope, batch->info);
    for (uint32_t i = 0; i < batch->signal_count; i++)
        add_semaphore(g, vkt_batch_signal(batch, i), true);
}

vkt_segment *vkt_segments_of_submission(vkt_layer_device *device, const vkt_submission *submission,
                                        uint64_t number, bool may_be_held)
{
    gatherer g = {device, number, may_be_held, vkt_settings_get()->checksums};
    if (!begin_segment(&g))
        return NULL;
    for (uint32_t i = 0; i < submission->batch_count; i++) {
        vkt_batch batch = vkt_submission_batch(submission, i);
        if (i)
            begin_segment(&g);
        add_batch(&g, &batch);
    }
    end_segment(&g);
    g.segment->fence =
        vkt_table_find(&device->scope.objects, VK_OBJECT_TYPE_FENCE, submission->fence).id;
    return g.first;
}

vkt_segment *vkt_segment_of_host_command(vkt_layer_device *device, vkt_command command,
                                         const void *args)
{
    gatherer g = {device};
    vkt_layer_commands commands = {.scope = &device->scope};
    if (!begin_segment(&g))
        return NULL;
    vkt_commands_follow(&commands, command, args);
    add_commands(&g, &commands, 0);
    end_segment(&g);
    vkt_commands_clear(&commands);
    return g.first;
}
