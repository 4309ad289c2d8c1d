#include "analyze/hazards/hazards.h"

#include "analyze/hazards/advice.h"
#include "analyze/hazards/conflicts.h"
#include "analyze/hazards/dependencies.h"
#include "analyze/hazards/host.h"
#include "analyze/hazards/ordering.h"
#include "analyze/hazards/sync.h"
#include "analyze/track/unchecked.h"

void vkt_hazards_create(vkt_analysis *a)
{
    a->hazards = VKT_NEW(vkt_hazards);
}

void vkt_hazards_finish(vkt_analysis *a)
{
    vkt_hazards *h = a->hazards;
    for (uint32_t slot = 0; slot < VKT_QUEUE_SLOTS; slot++) {
        vkt_queue_order *order = &h->queues[slot];
        vkt_dependencies_retire(a, order, UINT64_MAX);
        vkt_ordering_retire(order, slot, NULL);
        VKT_ARRAY_FREE(order->log);
        VKT_ARRAY_FREE(order->execution);
        VKT_ARRAY_FREE(order->visibility);
        vkt_stage_clock_free(&order->signalled);
    }
    vkt_advice_finish(a);
    vkt_sync_release(a);
    VKT_EACH (scope, h->first_scopes)
        vkt_stage_clock_free(&scope->clock);
    VKT_ARRAY_FREE(h->first_scopes);
    VKT_ARRAY_FREE(h->scope_of_step);
    VKT_ARRAY_FREE(h->found);
    vkt_stage_clock_free(&h->awaited);
    vkt_stage_clock_free(&h->events);
    vkt_stage_clock_free(&h->globals);
    vkt_stage_clock_free(&h->scratch);
    free(h);
    a->hazards = NULL;
}

void vkt_hazards_next_command(vkt_analysis *a)
{
    vkt_hazards *h = a->hazards;
    h->command++;
    h->program = h->inputs = 0;
    h->previous_command = h->current_command;
    h->current_command = a->command;
}

void vkt_hazards_step(vkt_analysis *a, const vkt_step *step)
{
    vkt_hazards *h = a->hazards;
    switch (step->kind) {
    case VKT_STEP_PASS_BEGIN:
        /* One that resumes is the instance that was suspended. */
        h->pass_count += !step->pass.is_continued || !h->pass_count;
        h->pass = h->pass_count;
        h->subpass = 0;
        break;
    case VKT_STEP_NEXT_SUBPASS:
        h->subpass++;
        break;
    case VKT_STEP_PASS_END:
        h->pass = h->subpass = 0;
        break;
    case VKT_STEP_DISPATCH:
        h->program = step->dispatch.program;
        h->inputs = step->dispatch.inputs;
        break;
    case VKT_STEP_EVENT_SET:
        vkt_sync_set_event(a, step->event.id, step->event.stages);
        break;
    case VKT_STEP_EVENT_WAIT:
        vkt_sync_wait_event(a, step->event.id, &h->events);
        break;
    case VKT_STEP_QUERY_WRITE:
        vkt_sync_publish(a, step->queries.pool);
        break;
    case VKT_STEP_UNRESOLVED_ACCESS:
        vkt_unchecked_count(a, VKT_UNCHECKED_ADDRESS);
        vkt_advice_keep_all(a);
        break;
    default:
        break;
    }
}

/* Shaders choose their texels; and their bytes, unless the model could follow each index. */
static bool is_loose(const vkt_resource_use *use)
{
    if (use->source && use->source->rows.row_bytes)
        return true;
    /* An acceleration structure is one thing, whichever of its nodes a ray meets. */
    return use->cause != VKT_CAUSE_STRUCTURE && use->flags & VKT_ACCESS_BOUND &&
           !(use->flags & VKT_ACCESS_EXACT);
}

/* The common case by far: a texture or a mesh that nothing writes is read as it last was. */
static bool repeat_read(vkt_analysis *a, const vkt_resource_use *use, uint64_t seq)
{
    const vkt_access_map *map = &vkt_figures_of(use->region.resource)->accesses;
    vkt_tracked_access *read = map->last_read;
    if (!read || map->writes.root || use->region.resource->alias_count ||
        read->access != use->access || read->moment.slot != a->queue->slot ||
        read->stages != vkt_stages_of(use->stages) || read->is_loose != is_loose(use) ||
        read->is_unproven != !!(use->flags & VKT_ACCESS_MAYBE) || read->box_extent.width ||
        read->cause != use->cause || !vkt_ranges_equal(&read->range, &use->region.range))
        return false;
    const vkt_hazards *h = a->hazards;
    read->moment = vkt_sync_now(a, seq);
    read->tick = h->tick;
    read->site = vkt_site_now(a);
    read->command = h->command;
    read->pass = h->pass;
    read->subpass = h->subpass;
    read->program = h->program;
    read->inputs = h->inputs;
    read->binding = use->source->binding;
    return true;
}

static bool is_shared_presentable(const vkt_analysis *a, const vkt_resource_state *image)
{
    const vkt_swapchain *swapchain =
        vkt_objects_find(a->objects, VK_OBJECT_TYPE_SWAPCHAIN_KHR, image->model->swapchain);
    return swapchain &&
           (swapchain->info->presentMode == VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR ||
            swapchain->info->presentMode == VK_PRESENT_MODE_SHARED_CONTINUOUS_REFRESH_KHR);
}

static void describe_attachment(vkt_tracked_access *access, const vkt_resource_use *use)
{
    /* Write masks and tests decide what a draw does, and its access mask tells. */
    if (use->cause == VKT_CAUSE_ATTACHMENT) {
        access->is_write = vkt_access_writes(use->access);
        access->is_unproven = false;
    }
    /* By the spec it writes, but with what is there, and drivers leave it out. */
    if (use->cause == VKT_CAUSE_STORE_OP)
        access->is_unproven = vkt_layout_is_read_only(use->layout, use->region.range.aspects);
}

void vkt_hazards_use(vkt_analysis *a, const vkt_resource_use *use, uint64_t seq)
{
    const vkt_access *source = use->source;
    bool is_present = use->cause == VKT_CAUSE_PRESENT;
    if (is_present ? is_shared_presentable(a, use->region.resource) : !use->access)
        return;
    if (use->flags & VKT_ACCESS_MAYBE && use->cause == VKT_CAUSE_DESCRIPTOR)
        vkt_unchecked_count(a, VKT_UNCHECKED_DESCRIPTOR_INDEX);
    if (a->queue && use->flags & VKT_ACCESS_READ && vkt_was_mapped(use->region.resource))
        vkt_host_changes_check_read(a, use, is_loose(use));
    if (a->queue && source && !source->box_extent.width && repeat_read(a, use, seq))
        return;

    vkt_new_access later = vkt_new_access_at(a, &use->region, seq);
    vkt_tracked_access *access = &later.access;
    access->stages = vkt_stages_of(use->stages);
    access->access = use->access;
    access->cause = use->cause;
    access->is_write = use->flags & VKT_ACCESS_WRITE;
    access->is_atomic = use->flags & VKT_ACCESS_ATOMIC;
    access->is_unproven = use->flags & VKT_ACCESS_MAYBE;
    access->is_loose = is_loose(use);
    access->is_feedback = use->layout == VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT;
    describe_attachment(access, use);
    if (source) {
        access->binding = source->binding;
        access->box_offset = source->box_offset;
        access->box_extent = source->box_extent;
    }
    if (is_present)
        later.clock = &a->hazards->awaited;
    vkt_conflicts_meet(a, &later);
}

void vkt_hazards_host_write(vkt_analysis *a, const vkt_extent *extent)
{
    const vkt_resource_state *resource = extent->region.resource;
    if (!vkt_figures_of(resource)->accesses.count && !resource->alias_count)
        return;
    vkt_new_access later = vkt_new_access_at(a, &extent->region, 0);
    later.access.cause = VKT_CAUSE_HOST;
    later.access.is_write = true;
    /* Which texels a part of a subresource's bytes holds is not followed. */
    later.access.is_unproven = extent->is_guess || (resource->is_image && !extent->is_whole);
    vkt_conflicts_meet_host_write(a, &later, extent);
}

void vkt_hazards_acquire(vkt_analysis *a, vkt_resource_state *image, uint64_t semaphore,
                         uint64_t fence, uint64_t seq)
{
    vkt_region whole = vkt_region_whole(image);
    vkt_tracked_access read = vkt_new_access_at(a, &whole, seq).access;
    read.moment = vkt_sync_acquire(a, image->id, semaphore, fence);
    read.moment.seq = seq;
    read.cause = VKT_CAUSE_ACQUIRE;
    read.positions.end = image->positions;
    vkt_access_map *map = &vkt_figures_of(image)->accesses;
    vkt_access_map_clear(map);
    if (!a->record->is_state)
        vkt_access_map_add(map, &read, &a->host_clock);
}

void vkt_hazards_unbound(vkt_analysis *a, const vkt_bound_range *placement)
{
    vkt_access_map *map = vkt_accesses_in_memory(placement);
    vkt_tracked_accesses *found = &a->hazards->found;
    for (int writes = 0; writes < 2 && map->count; writes++) {
        vkt_access_map_find(map, writes, placement->bytes.begin, placement->bytes.end,
                            &a->host_clock, found);
        VKT_EACH (access, *found)
            if ((*access)->resource == placement->resource->id)
                vkt_access_map_remove(map, *access);
    }
}
