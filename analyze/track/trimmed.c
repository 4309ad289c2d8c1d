#include "analyze/track/trimmed.h"

#include "analyze/track/alias_writes.h"
#include "analyze/track/barriers.h"
#include "analyze/track/contents.h"
#include "analyze/track/labels.h"
#include "analyze/track/layouts.h"
#include "analyze/track/ownership.h"
#include "model/state/trim_state.h"

static bool find_region(const vkt_analysis *a, const vkt_args_vktResourceState *state,
                        vkt_region *region)
{
    uint64_t id = state->image ? VKT_ID(state->image) : VKT_ID(state->buffer);
    const vkt_resource *model = vkt_objects_resource(a->objects, id);
    if (!model)
        return false;
    if (model->is_image) {
        VkImageSubresourceRange range = state->range;
        if (!vkt_range_resolve(&model->shape, &range))
            return false;
        *region = vkt_region_of_range(model->object.user, &range, state->range.baseArrayLayer,
                                      state->range.layerCount > 1 ? state->range.layerCount : 0);
        return true;
    }
    if (state->offset >= model->size || !state->size)
        return false;
    *region = vkt_region_of_bytes(model->object.user, state->offset,
                                  VKT_MIN(state->size, model->size - state->offset));
    return true;
}

void vkt_trimmed_state(vkt_analysis *a, const vkt_args_vktResourceState *state)
{
    vkt_region region;
    if (!find_region(a, state, &region))
        return;
    bool is_image = region.resource->is_image;
    vkt_event event = vkt_region_event(a, &region, VKT_EVENT_STATE, VKT_CAUSE_TRIM);
    event.layout = is_image ? (uint32_t)state->layout : VKT_EVENT_NONE;
    event.to_family = state->ownerFamily;
    event.queue_family = state->ownerFamily;
    event.other = state->overwrittenBy;
    event.contents = state->flags & VKT_STATE_OVERWRITTEN             ? VKT_CONTENTS_ALIASED
                     : state->flags & VKT_STATE_UNDEFINED && is_image ? VKT_CONTENTS_DISCARDED
                                                                      : VKT_CONTENTS_DEFINED;
    uint64_t seq = vkt_emit(a, &event);

    if (is_image)
        vkt_layouts_assume(a, &region, event.layout, seq);
    if (state->ownerFamily != VK_QUEUE_FAMILY_IGNORED)
        vkt_ownership_assume_owner(&region, state->ownerFamily, seq);
    /* The host may have written it since its owner last used it. */
    region.resource->host_wrote_since_use = vkt_was_mapped(region.resource);
    bool is_stale = is_image && state->flags & VKT_STATE_STALE_LAYOUT;
    if (event.contents == VKT_CONTENTS_ALIASED) {
        vkt_contents_overwrite(&region, seq, is_stale ? VKT_STALE_YES : VKT_STALE_NO);
        region.resource->was_overwritten = true;
    } else {
        vkt_contents_set(&region, event.contents, seq);
    }
    vkt_alias_share(a, &region);
}

static void assume_release(vkt_analysis *a, const vkt_step *step)
{
    vkt_release release;
    if (!step->resource || !vkt_barrier_transfer(a, step, &release) ||
        release.from != a->queue->family)
        return;
    vkt_region region = vkt_barrier_region(step);
    vkt_event event = vkt_region_event(a, &region, VKT_EVENT_STATE, VKT_CAUSE_TRIM);
    if (release.old_layout != release.new_layout)
        event.layout = release.new_layout;
    release.seq = vkt_emit(a, &event);
    release.is_before_trim = true;
    if (event.layout != VKT_EVENT_NONE)
        vkt_layouts_assume(a, &region, event.layout, release.seq);
    vkt_ownership_assume_release(region.resource, &release);
}

void vkt_trimmed_step(void *context, const vkt_step *step)
{
    if (step->kind == VKT_STEP_BARRIER)
        assume_release(context, step);
    else if (step->kind == VKT_STEP_LABEL_BEGIN)
        vkt_labels_begin(context, step->label, false);
    else if (step->kind == VKT_STEP_LABEL_END)
        vkt_labels_end(context, false);
}
