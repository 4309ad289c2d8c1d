#include "analyze/track/listener.h"

#include "analyze/hazards/hazards.h"
#include "analyze/hazards/sync.h"
#include "analyze/track/barrier_masks.h"
#include "analyze/track/devices.h"
#include "analyze/track/faults.h"
#include "analyze/track/memory.h"
#include "analyze/track/reads.h"
#include "analyze/track/resources.h"
#include "format/codec/hash.h"
#include "model/state/barriers.h"

#include <inttypes.h>

enum {
    /* layout_history has a row for each layer, from a table of numbers. */
    MOST_LAYERS = 1 << 18
};

_Static_assert(VKT_EVENT_NONE == VKT_LAYOUT_UNKNOWN, "changes become events as they are");

static void on_created(void *context, vkt_object *object)
{
    switch (object->type) {
    case VK_OBJECT_TYPE_DEVICE:
        vkt_devices_add(context, object);
        break;
    case VK_OBJECT_TYPE_QUEUE:
        vkt_devices_add_queue(context, (vkt_queue *)object);
        break;
    case VK_OBJECT_TYPE_DEVICE_MEMORY:
        vkt_memory_allocated(context, (vkt_memory *)object);
        break;
    case VK_OBJECT_TYPE_BUFFER:
    case VK_OBJECT_TYPE_IMAGE:
        vkt_resources_created(context, (vkt_resource *)object);
        break;
    case VK_OBJECT_TYPE_BUFFER_VIEW:
    case VK_OBJECT_TYPE_IMAGE_VIEW:
        vkt_resources_view_created(object);
        break;
    default:
        break;
    }
}

static void on_destroyed(void *context, vkt_object *object)
{
    vkt_analysis *a = context;
    vkt_sync_forget(a, object->id);
    switch (object->type) {
    case VK_OBJECT_TYPE_QUEUE:
        vkt_devices_store_queue(a, (vkt_queue *)object);
        break;
    case VK_OBJECT_TYPE_DEVICE_MEMORY:
        vkt_memory_freed(a, (vkt_memory *)object);
        break;
    case VK_OBJECT_TYPE_BUFFER:
    case VK_OBJECT_TYPE_IMAGE:
        vkt_resources_destroyed(a, (vkt_resource *)object);
        break;
    case VK_OBJECT_TYPE_BUFFER_VIEW:
    case VK_OBJECT_TYPE_IMAGE_VIEW:
        vkt_resources_view_destroyed(a, object);
        break;
    default:
        break;
    }
    vkt_arena_reset(&a->scratch);
}

static void on_bound(void *context, vkt_bound_range *placement)
{
    vkt_memory_bound(context, placement);
}

static void on_unbound(void *context, const vkt_bound_range *placement)
{
    vkt_memory_unbound(context, placement);
}

static bool count_transition(vkt_analysis *a, const vkt_region *region)
{
    if ((uint64_t)region->range.layer + region->range.layers > MOST_LAYERS)
        vkt_fail(a->error, VKT_BAD_INPUT,
                 "%s: call %" PRIu64
                 " changes the layout of more than %d layers, which is the limit",
                 a->summary->path, a->call, MOST_LAYERS);
    if (a->error->status)
        return false;
    a->frame.transitions += vkt_region_subresources(region);
    vkt_figures_of(region->resource)->transitions += vkt_region_subresources(region);
    return true;
}

static uint64_t on_changed(void *context, const vkt_state_change *change)
{
    static const vkt_event_kind kinds[] = {
        [VKT_CHANGE_CREATE] = VKT_EVENT_CREATE,
        [VKT_CHANGE_TRANSITION] = VKT_EVENT_TRANSITION,
        [VKT_CHANGE_DISCARD] = VKT_EVENT_DISCARD,
        [VKT_CHANGE_RELEASE] = VKT_EVENT_RELEASE,
        [VKT_CHANGE_ACQUIRE] = VKT_EVENT_ACQUIRE,
        [VKT_CHANGE_IMPLICIT_ACQUIRE] = VKT_EVENT_IMPLICIT_ACQUIRE,
        [VKT_CHANGE_ALIAS_WRITE] = VKT_EVENT_ALIAS_WRITE,
        [VKT_CHANGE_STATE] = VKT_EVENT_STATE,
    };
    vkt_analysis *a = context;
    if (change->kind == VKT_CHANGE_TRANSITION && !count_transition(a, &change->region))
        return 0;
    a->frame.transfers += change->kind == VKT_CHANGE_ACQUIRE;
    vkt_event event = vkt_region_event(a, &change->region, kinds[change->kind], change->cause);
    event.contents = change->contents;
    event.old_layout = change->old_layout;
    event.layout = change->layout;
    event.queue_family = change->queue_family;
    event.from_family = change->from_family;
    event.to_family = change->to_family;
    event.other = change->other;
    event.memory_offset = change->memory_offset;
    event.memory_size = change->memory_size;
    vkt_barrier_masks_attach(a, &event);
    vkt_reads_end_span(a, change->region.resource);
    return vkt_emit(a, &event);
}

static void count_use(vkt_analysis *a, vkt_resource_figures *figures, vkt_event_kind kind)
{
    if (!figures->reads && !figures->writes) {
        figures->first_use_frame = a->frame.number;
        figures->first_use_label = a->label;
    }
    figures->last_use_frame = a->frame.number;
    figures->reads += kind == VKT_EVENT_READ;
    figures->writes += kind != VKT_EVENT_READ;
}

/* A use that repeats one with no other kind of event in between, as draws and copies do, is not
 * recorded again. */
static uint64_t on_used(void *context, const vkt_resource_use *use, bool is_write,
                        vkt_contents contents)
{
    vkt_analysis *a = context;
    vkt_event_kind kind = !is_write                            ? VKT_EVENT_READ
                          : contents == VKT_CONTENTS_DISCARDED ? VKT_EVENT_DISCARD
                                                               : VKT_EVENT_WRITE;
    vkt_resource_figures *figures = vkt_figures_of(use->region.resource);
    vkt_resource_state *resource = use->region.resource;
    vkt_event event = vkt_region_event(a, &use->region, kind, use->cause);
    event.contents = contents;
    event.proven = !(use->flags & VKT_ACCESS_MAYBE);
    if (resource->is_image)
        event.layout = use->layout;
    else if (!resource->alias_count && (!resource->contents.count || resource->is_new_buffer))
        event.range = (vkt_resource_range){0};

    const vkt_resource_range *range = &event.range;
    const uint64_t words[] = {
        range->offset | (uint64_t)range->layer << 32,
        range->size ^ range->layers,
        range->aspects | (uint64_t)range->mip << 32 | (uint64_t)range->mips << 48,
        event.layout | (uint64_t)kind << 32 | (uint64_t)use->cause << 40 |
            (uint64_t)event.proven << 48,
    };
    uint64_t key = vkt_xxh3(words, sizeof words, 0);
    size_t slot = key % VKT_FOLDED_USES;
    if (figures->folded[slot].key != key || figures->folded[slot].epoch != a->epoch) {
        figures->folded[slot].key = key;
        figures->folded[slot].epoch = a->epoch;
        if (is_write)
            vkt_reads_end_span(a, resource);
        figures->folded[slot].seq =
            is_write ? vkt_history_add(a->history, &event) : vkt_reads_add(a, resource, &event);
        count_use(a, figures, kind);
    }
    return figures->folded[slot].seq;
}

static uint64_t latest_seq(void *context)
{
    const vkt_analysis *a = context;
    return vkt_history_next_seq(a->history) - 1;
}

static void on_fault(void *context, const vkt_state_fault *fault)
{
    vkt_faults_report(context, fault);
}

static void on_accessed(void *context, const vkt_resource_use *use, uint64_t seq)
{
    vkt_analysis *a = context;
    vkt_hazards_use(a, use, seq);
    if (!a->queue || use->flags & VKT_ACCESS_MAYBE)
        return;
    vkt_moment now = vkt_figures_of(use->region.resource)->last_use = vkt_sync_now(a, seq);
    const vkt_object *view =
        use->view ? vkt_objects_find(a->objects,
                                     use->region.resource->is_image ? VK_OBJECT_TYPE_IMAGE_VIEW
                                                                    : VK_OBJECT_TYPE_BUFFER_VIEW,
                                     use->view)
                  : NULL;
    if (view)
        *(vkt_moment *)view->user = now;
}

static void on_host_wrote(void *context, const vkt_extent *extent)
{
    vkt_hazards_host_write(context, extent);
}

static void on_barriers(void *context, const vkt_step *steps, size_t count)
{
    vkt_analysis *a = context;
    vkt_cause cause = vkt_barrier_cause(a->state, steps);
    if (vkt_cause_is_barrier_command(cause)) {
        vkt_event event = vkt_event_at(a, NULL, VKT_EVENT_BARRIER, cause);
        event.masks = vkt_barrier_masks_begin(a, steps, count);
        vkt_emit(a, &event);
        a->frame.barriers++;
    }
    vkt_hazards_barriers(a, steps, count);
    a->barrier_seq = vkt_history_next_seq(a->history);
}

static void on_transitioning(void *context, const vkt_region *region, const vkt_barrier *barrier)
{
    vkt_hazards_transition(context, region, barrier);
}

static void on_barrier_done(void *context, const vkt_step *step, bool has_effect)
{
    vkt_analysis *a = context;
    vkt_cause cause = vkt_barrier_cause(a->state, step);
    if (!has_effect && vkt_cause_is_barrier_command(cause)) {
        vkt_region region = vkt_barrier_region(step);
        vkt_event event = vkt_region_event(a, &region, VKT_EVENT_BARRIER, cause);
        event.range.offset = event.range.size = 0;
        vkt_barrier_masks_attach(a, &event);
        vkt_emit(a, &event);
    }
    vkt_barrier_masks_advance(a);
    if (a->queue)
        vkt_figures_of(vkt_state_of(step->resource))->last_use = vkt_sync_now(a, a->barrier_seq);
    a->barrier_seq = vkt_history_next_seq(a->history);
}

vkt_state_listener vkt_analysis_listener(vkt_analysis *a)
{
    return (vkt_state_listener){
        .context = a,
        .is_exact = true,
        .created = on_created,
        .destroyed = on_destroyed,
        .bound = on_bound,
        .unbound = on_unbound,
        .changed = on_changed,
        .used = on_used,
        .latest_stamp = latest_seq,
        .fault = on_fault,
        .accessed = on_accessed,
        .host_wrote = on_host_wrote,
        .barriers = on_barriers,
        .transitioning = on_transitioning,
        .barrier_done = on_barrier_done,
    };
}
