#include "model/state/use.h"

#include "model/state/alias_writes.h"
#include "model/state/contents.h"
#include "model/state/layouts.h"
#include "model/state/ownership.h"

static const vkt_cause causes[VKT_USE_COUNT] = {
    [VKT_USE_TRANSFER_SOURCE] = VKT_CAUSE_TRANSFER,
    [VKT_USE_TRANSFER_DESTINATION] = VKT_CAUSE_TRANSFER,
    [VKT_USE_DESCRIPTOR] = VKT_CAUSE_OTHER_USE,
    [VKT_USE_VERTEX] = VKT_CAUSE_VERTEX,
    [VKT_USE_INDEX] = VKT_CAUSE_INDEX,
    [VKT_USE_INDIRECT] = VKT_CAUSE_INDIRECT,
    [VKT_USE_CONDITION] = VKT_CAUSE_OTHER_USE,
    [VKT_USE_TRANSFORM_FEEDBACK] = VKT_CAUSE_OTHER_USE,
    [VKT_USE_UNIFORM] = VKT_CAUSE_DESCRIPTOR,
    [VKT_USE_SAMPLED] = VKT_CAUSE_DESCRIPTOR,
    [VKT_USE_STORAGE] = VKT_CAUSE_DESCRIPTOR,
    [VKT_USE_INPUT_ATTACHMENT] = VKT_CAUSE_DESCRIPTOR,
    [VKT_USE_LOAD_OP] = VKT_CAUSE_LOAD_OP,
    [VKT_USE_ATTACHMENT] = VKT_CAUSE_ATTACHMENT,
    [VKT_USE_RESOLVE] = VKT_CAUSE_RESOLVE,
    [VKT_USE_STORE_OP] = VKT_CAUSE_STORE_OP,
    [VKT_USE_STRUCTURE] = VKT_CAUSE_STRUCTURE,
    [VKT_USE_BUILD_INPUT] = VKT_CAUSE_BUILD,
    [VKT_USE_BUILD_SCRATCH] = VKT_CAUSE_BUILD,
    [VKT_USE_SERIALIZED] = VKT_CAUSE_TRANSFER,
    [VKT_USE_BINDING_TABLE] = VKT_CAUSE_BINDING_TABLE,
};

static uint64_t apply_write(vkt_state *state, const vkt_resource_use *use)
{
    const vkt_region *region = &use->region;
    bool is_unproven = use->flags & VKT_ACCESS_MAYBE;
    /* A discard that spares some texels leaves something that a later read may rightly want. */
    bool keeps = use->flags & VKT_ACCESS_KEEPS ||
                 (use->flags & VKT_ACCESS_DISCARD && !(use->flags & VKT_ACCESS_WHOLE));
    vkt_contents contents = keeps                             ? VKT_CONTENTS_UNCHANGED
                            : use->flags & VKT_ACCESS_DISCARD ? VKT_CONTENTS_DISCARDED
                            : is_unproven                     ? VKT_CONTENTS_UNKNOWN
                                                              : VKT_CONTENTS_DEFINED;
    uint64_t stamp = vkt_state_tell_use(state, use, true, contents);
    if (contents)
        vkt_contents_set(region, contents, stamp);
    vkt_alias_write(state, region, is_unproven ? VKT_CLOBBER_MAYBE : VKT_CLOBBER_WRITE, use->cause);
    return stamp;
}

void vkt_use_apply(vkt_state *state, const vkt_resource_use *use)
{
    const vkt_region *region = &use->region;
    vkt_resource_state *resource = region->resource;
    bool is_unproven = use->flags & VKT_ACCESS_MAYBE;

    if (resource->is_image) {
        vkt_layout_claim claim = {use->layout, vkt_cause_family(use->cause), NULL,
                                  is_unproven && use->cause == VKT_CAUSE_DESCRIPTOR};
        if (!(use->flags & VKT_ACCESS_ANY_LAYOUT))
            vkt_layouts_check(state, region, &claim);
        vkt_layouts_mark_used(state, region);
        vkt_contents_check_stale(state, use);
    }
    vkt_ownership_use(state, use);

    uint64_t stamp = 0;
    if (use->flags & VKT_ACCESS_READ) {
        stamp = vkt_state_tell_use(state, use, false, VKT_CONTENTS_UNCHANGED);
        resource->was_read = true;
        /* Whether blending and tests find defined contents is the load operation's business. */
        if (use->cause != VKT_CAUSE_ATTACHMENT)
            vkt_contents_check_read(state, use);
    }
    if (use->flags & VKT_ACCESS_WRITE)
        stamp = apply_write(state, use);
    VKT_STATE_TELL(state, accessed, use, stamp);
    vkt_alias_share(state, region);
    if (state->queue && !is_unproven)
        resource->held_stamps[state->queue->family % VKT_FAMILY_SLOTS] = stamp;
}

vkt_region vkt_access_region(const vkt_state *state, vkt_resource_state *resource,
                             const vkt_access *access)
{
    if (!resource->is_image)
        return vkt_region_of_bytes(resource, access->offset, access->size);
    const vkt_image_view *view =
        resource->is_sliced
            ? vkt_objects_find(state->objects, VK_OBJECT_TYPE_IMAGE_VIEW, access->view)
            : NULL;
    if (view)
        return vkt_region_of_range(resource, &access->range, view->first_slice, view->slice_count);
    return vkt_region_of_range(resource, &access->range, (uint32_t)access->box_offset.z,
                               access->box_extent.depth);
}

static vkt_coverage reach_of(const vkt_access *access)
{
    if (causes[access->use] == VKT_CAUSE_DESCRIPTOR)
        return access->is_image ? VKT_COVERS_SOME : VKT_COVERS_START;
    if (access->is_image)
        return VKT_COVERS_ALL;
    if (access->flags & VKT_ACCESS_BOUND)
        return VKT_COVERS_SOME;
    return access->rows.row_bytes ? VKT_COVERS_START : VKT_COVERS_ALL;
}

void vkt_use_apply_access(vkt_state *state, vkt_resource_state *resource, const vkt_access *access)
{
    vkt_resource_use use = {
        .region = vkt_access_region(state, resource, access),
        .cause = state->queue ? causes[access->use] : VKT_CAUSE_HOST,
        .flags = access->flags,
        .reach = reach_of(access),
        .layout = access->layout,
        .stages = access->stages,
        .access = access->access,
        .view = access->view,
        .source = access,
    };
    vkt_use_apply(state, &use);
}
