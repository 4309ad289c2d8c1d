/* Turns what command buffers reach into ranges of allocations, as things are bound at the submit.
 */
#include "capture/work/descriptors.h"
#include "capture/work/segments.h"

enum {
    MAX_NESTING = 32
};

typedef struct gatherer {
    vkt_layer_device *device;
    uint64_t number;
    bool may_be_held, has_checksums;
    vkt_segment *first, *segment;
    bool has_commands;
    uint8_t addresses; /* what the shaders of this segment do through device addresses */
} gatherer;

static void push_range(vkt_memory_ranges *ranges, vkt_memory_range range)
{
    vkt_memory_range *place = VKT_TRY_APPEND(*ranges);
    if (place) {
        *place = range;
        vkt_allocation_retain(range.allocation);
    }
}

static void add_range(const gatherer *g, vkt_memory_range range)
{
    vkt_segment *segment = g->segment;
    bool is_exposed = range.allocation->is_exposed;
    range.end = VKT_MIN(range.end, range.allocation->size);
    if (range.begin >= range.end)
        return;
    if (range.access & VKT_REACH_WRITES)
        push_range(is_exposed || g->has_checksums ? &segment->writes : &segment->unwatched, range);
    uint8_t access = range.access & VKT_REACH_READ ? VKT_REACH_READ : range.access & VKT_REACH_LOOK;
    if (access && (is_exposed || g->may_be_held))
        push_range(&segment->reads,
                   (vkt_memory_range){range.allocation, range.begin, range.end, access});
}

static void add_resource(const gatherer *g, const vkt_layer_resource *resource, uint64_t begin,
                         uint64_t end, uint8_t access)
{
    VKT_EACH (binding, resource->bindings) {
        uint64_t from = VKT_MAX(begin, binding->begin), to = VKT_MIN(end, binding->end);
        if (from < to)
            add_range(g, (vkt_memory_range){binding->allocation,
                                            binding->memory_offset + (from - binding->begin),
                                            binding->memory_offset + (to - binding->begin), access,
                                            resource->base.type, vkt_ref_of(&resource->base)});
    }
}

static void add_reach(void *context, const vkt_reach *reach)
{
    const gatherer *g = context;
    VkObjectType type =
        reach->kind == VKT_REACH_IMAGE ? VK_OBJECT_TYPE_IMAGE : VK_OBJECT_TYPE_BUFFER;
    const vkt_layer_resource *resource = vkt_ref_resolve(&g->device->scope, type, reach->ref);
    if (resource)
        add_resource(g, resource, reach->begin, reach->end, reach->access);
}

/* An address can lead to any buffer that has one. Where other threads may be filling uncached
 * memory, taking it as the device's would lose their writes; and the host does not read such
 * memory, so shaders seldom write it. */
static void add_addressed(gatherer *g)
{
    for (const vkt_layer_resource *buffer = g->device->addressed; buffer;
         buffer = buffer->next_addressed) {
        bool is_upload = buffer->home && !buffer->home->is_cached && vkt_session_has_threads();
        add_resource(g, buffer, 0, UINT64_MAX, is_upload ? VKT_REACH_READ : g->addresses);
    }
}

/* Optimal images are not followed, so any work may write the bytes that one shares. */
static void add_mixed(gatherer *g)
{
    for (vkt_layer_allocation *mixed = g->device->mixed; mixed; mixed = mixed->next_mixed) {
        if (!mixed->is_exposed)
            continue;
        VKT_EACH_RUN (run, &mixed->state, 0, mixed->size)
            if (vkt_bytes_are_mixed(run.value))
                add_range(g, (vkt_memory_range){mixed, run.begin, run.end,
                                                VKT_REACH_LOOK | VKT_REACH_MAY_WRITE});
    }
}

static void end_segment(gatherer *g)
{
    if (g->addresses)
        add_addressed(g);
    if (g->has_commands)
        add_mixed(g);
    g->addresses = 0;
    g->has_commands = false;
}

/* Where memory runs out, the segment before goes on. */
static bool begin_segment(gatherer *g)
{
    vkt_segment *segment = calloc(1, sizeof *segment);
    if (!vkt_session_check_memory(segment))
        return g->segment != NULL;
    if (g->segment)
        end_segment(g);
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
        VKT_EACH (range, before->reads)
            push_range(&g->segment->reads, *range);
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

static void add_commands(gatherer *g, const vkt_layer_commands *commands, int depth)
{
    vkt_scope *scope = &g->device->scope;
    if (!commands || depth > MAX_NESTING)
        return;
    g->may_be_held |= commands->has_events;
    VKT_EACH (item, commands->reaches) {
        vkt_reach reach = *item;
        g->has_commands = true;
        g->addresses |= commands->addresses;
        if (reach.kind == VKT_REACH_SET) {
            vkt_layer_set *set = vkt_ref_resolve(scope, VK_OBJECT_TYPE_DESCRIPTOR_SET, reach.ref);
            const vkt_offset_bounds *bounds = commands->bounds.items;
            if (set)
                vkt_set_visit(set, reach.begin, bounds ? bounds + reach.extra : NULL, add_reach, g);
        } else if (reach.kind == VKT_REACH_SECONDARY) {
            add_commands(g, vkt_ref_resolve(scope, VK_OBJECT_TYPE_COMMAND_BUFFER, reach.ref),
                         depth + 1);
        } else if (reach.kind >= VKT_REACH_WAIT_EVENT) {
            add_event(g, &reach);
        } else {
            if (reach.access & VKT_REACH_PUSHED &&
                !(commands->written_bindings & vkt_binding_bit(reach.extra)))
                reach.access = VKT_REACH_READ;
            add_reach(g, &reach);
        }
    }
    g->has_commands = true;
    g->addresses |= commands->addresses;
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
