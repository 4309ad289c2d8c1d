#include "model/state/barriers.h"

#include "model/calls/zero_initialized.h"
#include "model/state/alias_writes.h"
#include "model/state/contents.h"
#include "model/state/layouts.h"
#include "model/state/ownership.h"

vkt_region vkt_barrier_region(const vkt_step *step)
{
    vkt_resource_state *resource = step->resource->object.user;
    const vkt_barrier *barrier = &step->barrier;
    if (!resource->is_image)
        return vkt_region_of_bytes(resource, barrier->offset, barrier->size);
    return vkt_region_of_range(resource, &barrier->range, barrier->first_slice,
                               barrier->slice_count);
}

vkt_cause vkt_barrier_cause(const vkt_state *state, const vkt_step *step)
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
        return state->queue ? VKT_CAUSE_BARRIER : VKT_CAUSE_HOST;
    }
}

/* With synchronization2, a barrier's equal layouts are not even looked at. */
static bool names_layouts(const vkt_state *state, const vkt_step *step)
{
    const vkt_resource_state *resource = step->resource->object.user;
    const vkt_barrier *barrier = &step->barrier;
    bool ignores_equal = vkt_cause_is_barrier_command(vkt_barrier_cause(state, step)) &&
                         (barrier->version2 || resource->device->has_synchronization2);
    return resource->is_image && !(ignores_equal && barrier->old_layout == barrier->new_layout);
}

bool vkt_barrier_transfer(const vkt_state *state, const vkt_step *step,
                          vkt_ownership_transfer *transfer)
{
    uint32_t from = step->barrier.source_family, to = step->barrier.destination_family;
    if (!state->queue || from == to || step->kind != VKT_STEP_BARRIER)
        return false;
    /* A concurrent resource changes hands only with the outside, and then needs no family. */
    if (step->resource->is_concurrent) {
        from = vkt_family_is_external(from) ? from : state->queue->family;
        to = vkt_family_is_external(to) ? to : state->queue->family;
    }
    if (from == to || from == VK_QUEUE_FAMILY_IGNORED || to == VK_QUEUE_FAMILY_IGNORED ||
        (from != state->queue->family && to != state->queue->family))
        return false;
    *transfer = (vkt_ownership_transfer){.range = vkt_barrier_region(step).range,
                                         .from = from,
                                         .to = to,
                                         .barrier = step->barrier,
                                         .queue = state->queue->object.id};
    if (names_layouts(state, step)) {
        transfer->old_layout = step->barrier.old_layout;
        transfer->new_layout = step->barrier.new_layout;
    }
    return true;
}

static void check_old_layout(vkt_state *state, const vkt_region *region, const vkt_step *step)
{
    const vkt_barrier *barrier = &step->barrier;
    if (barrier->old_layout == VK_IMAGE_LAYOUT_UNDEFINED)
        return;
    /* After an alias's write, an image may also start again from PREINITIALIZED. */
    if (barrier->old_layout == VK_IMAGE_LAYOUT_PREINITIALIZED &&
        vkt_resource_is_linear(step->resource) && region->resource->was_overwritten) {
        vkt_contents_renew_layout(state, region);
        return;
    }
    /* Or from ZERO_INITIALIZED, by which the program says that the alias wrote zeroes. */
    if (barrier->old_layout == VKT_LAYOUT_ZERO_INITIALIZED && region->resource->was_overwritten) {
        vkt_contents_set(region, VKT_CONTENTS_DEFINED, 0);
        return;
    }
    vkt_layout_claim claim = {barrier->old_layout, vkt_barrier_cause(state, step), barrier};
    vkt_layouts_check(state, region, &claim);
}

static void transition(vkt_state *state, const vkt_region *region, const vkt_step *step)
{
    const vkt_barrier *barrier = &step->barrier;
    if (barrier->old_layout == barrier->new_layout)
        return;
    vkt_cause cause = vkt_barrier_cause(state, step);
    bool discards = barrier->old_layout == VK_IMAGE_LAYOUT_UNDEFINED;
    VKT_STATE_TELL(state, transitioning, region, barrier);
    vkt_layouts_transition(state, region, barrier->old_layout, barrier->new_layout, cause);
    if (discards)
        vkt_contents_discard(state, region, cause);
    bool initializes = discards && !vkt_resource_is_linear(step->resource);
    vkt_alias_write(state, region, initializes ? VKT_CLOBBER_TRANSITION : VKT_CLOBBER_MAYBE,
                    VKT_CAUSE_BARRIER);
}

static bool keeps_contents(const vkt_state *state, const vkt_step *step)
{
    return !names_layouts(state, step) || step->barrier.old_layout != VK_IMAGE_LAYOUT_UNDEFINED;
}

/* The pair's one layout transition is counted here. */
static void release(vkt_state *state, const vkt_region *region, const vkt_step *step,
                    const vkt_ownership_transfer *transfer)
{
    vkt_ownership_take(state, region, keeps_contents(state, step));
    if (keeps_contents(state, step))
        vkt_contents_check_release(state, region);
    if (names_layouts(state, step)) {
        check_old_layout(state, region, step);
        transition(state, region, step);
    }
    vkt_ownership_release(state, region->resource, transfer);
    if (vkt_family_is_external(transfer->to) && region->resource->is_image)
        vkt_layouts_mark_used(state, region);
}

static void acquire(vkt_state *state, const vkt_region *region, const vkt_step *step,
                    const vkt_ownership_transfer *transfer)
{
    if (vkt_ownership_acquire(state, region->resource, transfer) || !region->resource->is_image)
        return;
    /* Outside, the image may have gone to any layout. */
    if (vkt_family_is_external(transfer->from))
        vkt_layouts_forget(state, region);
    if (names_layouts(state, step))
        transition(state, region, step);
}

/* Programs that name families for a concurrent image still record the barrier on both queues. */
static bool repeats_on_second_queue(vkt_state *state, const vkt_region *region,
                                    const vkt_step *step)
{
    const vkt_barrier *barrier = &step->barrier;
    uint64_t stamp;
    return step->resource->is_concurrent && state->queue &&
           barrier->source_family != barrier->destination_family &&
           barrier->destination_family == state->queue->family &&
           vkt_layouts_first(state, region, &stamp) == (uint32_t)barrier->new_layout;
}

static void apply(vkt_state *state, const vkt_step *step)
{
    vkt_region region = vkt_barrier_region(step);
    uint64_t transitions = state->transition_count;
    vkt_ownership_transfer transfer;
    bool transfers = vkt_barrier_transfer(state, step, &transfer);
    if (transfers && transfer.from == state->queue->family) {
        release(state, &region, step, &transfer);
    } else if (transfers) {
        acquire(state, &region, step, &transfer);
    } else if (names_layouts(state, step) && !repeats_on_second_queue(state, &region, step)) {
        if (step->barrier.old_layout != step->barrier.new_layout)
            vkt_ownership_take(state, &region, keeps_contents(state, step));
        check_old_layout(state, &region, step);
        transition(state, &region, step);
    }
    vkt_alias_share(state, &region);
    VKT_STATE_TELL(state, barrier_done, step, transfers || transitions != state->transition_count);
}

void vkt_barriers_flush(vkt_state *state)
{
    if (!state->barriers.count)
        return;
    VKT_STATE_TELL(state, barriers, state->barriers.items, state->barriers.count);
    VKT_EACH (step, state->barriers) {
        if (step->resource)
            apply(state, step);
        vkt_arena_reset(&state->scratch);
    }
    state->barriers.count = 0;
}
