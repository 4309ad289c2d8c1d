#include "analyze/track/barriers.h"

#include "analyze/track/alias_writes.h"
#include "analyze/track/contents.h"
#include "analyze/track/hazards.h"
#include "analyze/track/layouts.h"
#include "analyze/track/ownership.h"
#include "analyze/track/sync.h"
#include "model/rules/checker.h"

vkt_region vkt_barrier_region(const vkt_step *step)
{
    vkt_tracked *resource = step->resource->object.user;
    const vkt_barrier *barrier = &step->barrier;
    if (!resource->is_image)
        return vkt_region_of_bytes(resource, barrier->offset, barrier->size);
    return vkt_region_of_range(resource, &barrier->range, barrier->first_slice,
                               barrier->slice_count);
}

static vkt_cause cause_of(const vkt_analysis *a, const vkt_step *step)
{
    switch (step->command) {
    case VKT_CMD_vkCmdBeginRenderPass:
    case VKT_CMD_vkCmdBeginRenderPass2:
        return VKT_CAUSE_RENDER_PASS_BEGIN;
    case VKT_CMD_vkCmdNextSubpass:
    case VKT_CMD_vkCmdNextSubpass2:
        return VKT_CAUSE_SUBPASS;
    case VKT_CMD_vkCmdEndRenderPass:
    case VKT_CMD_vkCmdEndRenderPass2:
        return VKT_CAUSE_RENDER_PASS_END;
    case VKT_CMD_vkCmdWaitEvents:
    case VKT_CMD_vkCmdWaitEvents2:
        return VKT_CAUSE_EVENT;
    default:
        return a->queue ? VKT_CAUSE_BARRIER : VKT_CAUSE_HOST;
    }
}

static bool is_barrier_command(vkt_cause cause)
{
    return cause == VKT_CAUSE_BARRIER || cause == VKT_CAUSE_EVENT;
}

/* With synchronization2, a barrier's equal layouts are not even looked at. */
static bool names_layouts(const vkt_analysis *a, const vkt_step *step)
{
    const vkt_tracked *resource = step->resource->object.user;
    const vkt_barrier *barrier = &step->barrier;
    bool ignores_equal = is_barrier_command(cause_of(a, step)) &&
                         (barrier->version2 || resource->device->has_synchronization2);
    return resource->is_image && !(ignores_equal && barrier->old_layout == barrier->new_layout);
}

bool vkt_barrier_transfer(const vkt_analysis *a, const vkt_step *step, vkt_release *transfer)
{
    uint32_t from = step->barrier.source_family, to = step->barrier.destination_family;
    if (!a->queue || from == to || step->kind != VKT_STEP_BARRIER)
        return false;
    /* A concurrent resource changes hands only with the outside, and then needs no family. */
    if (step->resource->is_concurrent) {
        from = vkt_family_is_external(from) ? from : a->queue->family;
        to = vkt_family_is_external(to) ? to : a->queue->family;
    }
    if (from == to || from == VK_QUEUE_FAMILY_IGNORED || to == VK_QUEUE_FAMILY_IGNORED ||
        (from != a->queue->family && to != a->queue->family))
        return false;
    *transfer = (vkt_release){.range = vkt_barrier_region(step).range, .from = from, .to = to};
    if (names_layouts(a, step)) {
        transfer->old_layout = step->barrier.old_layout;
        transfer->new_layout = step->barrier.new_layout;
    }
    return true;
}

static void check_old_layout(vkt_analysis *a, const vkt_region *region, const vkt_step *step)
{
    const vkt_barrier *barrier = &step->barrier;
    if (barrier->old_layout == VK_IMAGE_LAYOUT_UNDEFINED)
        return;
    /* After an alias's write, an image may also start again from PREINITIALIZED. */
    if (barrier->old_layout == VK_IMAGE_LAYOUT_PREINITIALIZED &&
        vkt_resource_is_linear(step->resource) && region->resource->was_overwritten) {
        vkt_contents_renew_layout(a, region);
        return;
    }
    vkt_layout_claim claim = {barrier->old_layout, cause_of(a, step)};
    if (is_barrier_command(claim.cause))
        claim.vuid = barrier->version2 ? VKT_VUID_OLD_LAYOUT_2 : VKT_VUID_OLD_LAYOUT;
    vkt_layouts_check(a, region, &claim);
}

static void transition(vkt_analysis *a, const vkt_region *region, const vkt_step *step)
{
    const vkt_barrier *barrier = &step->barrier;
    if (barrier->old_layout == barrier->new_layout)
        return;
    vkt_cause cause = cause_of(a, step);
    bool discards = barrier->old_layout == VK_IMAGE_LAYOUT_UNDEFINED;
    vkt_hazards_transition(a, region, barrier);
    vkt_layouts_transition(a, region, barrier->old_layout, barrier->new_layout, cause);
    if (discards)
        vkt_contents_discard(a, region, cause);
    bool initializes = discards && !vkt_resource_is_linear(step->resource);
    vkt_alias_write(a, region, initializes ? VKT_CLOBBER_TRANSITION : VKT_CLOBBER_MAYBE,
                    VKT_CAUSE_BARRIER);
}

static bool keeps_contents(const vkt_analysis *a, const vkt_step *step)
{
    return !names_layouts(a, step) || step->barrier.old_layout != VK_IMAGE_LAYOUT_UNDEFINED;
}

/* The pair's one layout transition is counted here. */
static void release(vkt_analysis *a, const vkt_region *region, const vkt_step *step,
                    const vkt_release *transfer)
{
    vkt_ownership_take(a, region, keeps_contents(a, step));
    if (keeps_contents(a, step))
        vkt_contents_check_release(a, region);
    if (names_layouts(a, step)) {
        check_old_layout(a, region, step);
        transition(a, region, step);
    }
    vkt_ownership_release(a, region->resource, transfer);
    if (vkt_family_is_external(transfer->to) && region->resource->is_image)
        vkt_layouts_mark_used(a, region);
}

static void acquire(vkt_analysis *a, const vkt_region *region, const vkt_step *step,
                    const vkt_release *transfer)
{
    if (vkt_ownership_acquire(a, region->resource, transfer) || !region->resource->is_image)
        return;
    /* Outside, the image may have gone to any layout. */
    if (vkt_family_is_external(transfer->from))
        vkt_layouts_assume(a, region, VKT_EVENT_NONE, 0);
    if (names_layouts(a, step))
        transition(a, region, step);
}

/* Programs that name families for a concurrent image still record the barrier on both queues. */
static bool repeats_on_second_queue(vkt_analysis *a, const vkt_region *region, const vkt_step *step)
{
    const vkt_barrier *barrier = &step->barrier;
    uint64_t seq;
    return step->resource->is_concurrent && a->queue &&
           barrier->source_family != barrier->destination_family &&
           barrier->destination_family == a->queue->family &&
           vkt_layouts_first(a, region, &seq) == (uint32_t)barrier->new_layout;
}

static void apply(vkt_analysis *a, const vkt_step *step)
{
    vkt_region region = vkt_barrier_region(step);
    uint64_t seq = vkt_history_next_seq(a->history), transitions = a->frame.transitions;
    vkt_release transfer;
    bool transfers = vkt_barrier_transfer(a, step, &transfer);
    if (transfers && transfer.from == a->queue->family) {
        release(a, &region, step, &transfer);
    } else if (transfers) {
        acquire(a, &region, step, &transfer);
    } else if (names_layouts(a, step) && !repeats_on_second_queue(a, &region, step)) {
        if (step->barrier.old_layout != step->barrier.new_layout)
            vkt_ownership_take(a, &region, keeps_contents(a, step));
        check_old_layout(a, &region, step);
        transition(a, &region, step);
    }
    vkt_alias_share(a, &region);

    vkt_cause cause = cause_of(a, step);
    if (!transfers && transitions == a->frame.transitions && is_barrier_command(cause)) {
        vkt_event event = vkt_region_event(a, &region, VKT_EVENT_BARRIER, cause);
        event.range.offset = event.range.size = 0;
        vkt_emit(a, &event);
    }
    if (a->queue)
        region.resource->last_use = vkt_sync_now(a, seq);
}

void vkt_barriers_add(vkt_analysis *a, const vkt_step *step)
{
    VKT_PUSH(a->barriers, *step);
}

void vkt_barriers_flush(vkt_analysis *a)
{
    if (!a->barriers.count)
        return;
    vkt_cause cause = cause_of(a, a->barriers.items);
    if (is_barrier_command(cause)) {
        vkt_event event = vkt_event_at(a, NULL, VKT_EVENT_BARRIER, cause);
        vkt_emit(a, &event);
        a->frame.barriers++;
    }
    VKT_EACH (step, a->barriers) {
        if (step->barrier.event && a->queue &&
            step->barrier.source_stages & VK_PIPELINE_STAGE_2_HOST_BIT)
            a->awaits_host = vkt_sync_now(a, 0);
        if (!a->pending.count)
            continue;
        vkt_region region = step->resource ? vkt_barrier_region(step) : (vkt_region){0};
        vkt_hazards_barrier(a, step->resource ? &region : NULL, &step->barrier);
    }
    VKT_EACH (step, a->barriers) {
        if (step->resource)
            apply(a, step);
        vkt_arena_reset(&a->scratch);
    }
    a->barriers.count = 0;
}
