#include "analyze/track/use.h"

#include "analyze/track/alias_writes.h"
#include "analyze/track/contents.h"
#include "analyze/track/hazards.h"
#include "analyze/track/layouts.h"
#include "analyze/track/ownership.h"
#include "analyze/track/sync.h"
#include "format/codec/hash.h"

static const vkt_cause causes[VKT_USE_COUNT] = {
    [VKT_USE_TRANSFER_SOURCE] = VKT_CAUSE_TRANSFER,
    [VKT_USE_TRANSFER_DESTINATION] = VKT_CAUSE_TRANSFER,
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
};

static void count_use(vkt_analysis *a, vkt_tracked *resource, vkt_event_kind kind)
{
    if (!resource->reads && !resource->writes) {
        resource->first_use_frame = a->frame.number;
        resource->first_use_label = a->label;
    }
    resource->last_use_frame = a->frame.number;
    resource->reads += kind == VKT_EVENT_READ;
    resource->writes += kind != VKT_EVENT_READ;
}

uint64_t vkt_use_record(vkt_analysis *a, const vkt_resource_use *use, vkt_event_kind kind,
                        vkt_contents contents)
{
    vkt_tracked *resource = use->region.resource;
    vkt_event event = vkt_region_event(a, &use->region, kind, use->cause);
    event.contents = contents;
    event.proven = !(use->flags & VKT_ACCESS_MAYBE);
    if (resource->is_image)
        event.layout = use->layout;
    else if (!resource->alias_count && !resource->contents.count)
        event.range = (vkt_event_range){0};

    const vkt_event_range *range = &event.range;
    const uint64_t words[] = {
        range->offset | (uint64_t)range->layer << 32,
        range->size ^ range->layers,
        range->aspects | (uint64_t)range->mip << 32 | (uint64_t)range->mips << 48,
        event.layout | (uint64_t)kind << 32 | (uint64_t)use->cause << 40 |
            (uint64_t)event.proven << 48,
    };
    uint64_t key = vkt_xxh3(words, sizeof words, 0);
    size_t slot = key % VKT_FOLDED_USES;
    if (resource->folded[slot].key != key || resource->folded[slot].epoch != a->epoch) {
        resource->folded[slot].key = key;
        resource->folded[slot].epoch = a->epoch;
        resource->folded[slot].seq = vkt_history_add(a->history, &event);
        count_use(a, resource, kind);
    }
    return resource->folded[slot].seq;
}

static uint64_t apply_write(vkt_analysis *a, const vkt_resource_use *use)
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
    vkt_event_kind kind = contents == VKT_CONTENTS_DISCARDED ? VKT_EVENT_DISCARD : VKT_EVENT_WRITE;
    uint64_t seq = vkt_use_record(a, use, kind, contents);
    if (contents)
        vkt_contents_set(region, contents, seq);
    vkt_alias_write(a, region, is_unproven ? VKT_CLOBBER_MAYBE : VKT_CLOBBER_WRITE, use->cause);
    return seq;
}

void vkt_use_apply(vkt_analysis *a, const vkt_resource_use *use)
{
    const vkt_region *region = &use->region;
    vkt_tracked *resource = region->resource;
    bool is_unproven = use->flags & VKT_ACCESS_MAYBE;

    if (resource->is_image) {
        vkt_layout_claim claim = {use->layout, vkt_cause_family(use->cause), NULL,
                                  is_unproven && use->cause == VKT_CAUSE_DESCRIPTOR};
        vkt_layouts_check(a, region, &claim);
        vkt_layouts_mark_used(a, region);
        vkt_contents_check_stale(a, use);
    }
    vkt_ownership_use(a, use);

    uint64_t seq = 0;
    if (use->flags & VKT_ACCESS_READ) {
        seq = vkt_use_record(a, use, VKT_EVENT_READ, VKT_CONTENTS_UNCHANGED);
        /* Whether blending and tests find defined contents is the load operation's business. */
        if (use->cause != VKT_CAUSE_ATTACHMENT)
            vkt_contents_check_read(a, use);
    }
    if (use->flags & VKT_ACCESS_WRITE)
        seq = apply_write(a, use);
    vkt_hazards_use(a, use, seq);
    vkt_alias_share(a, region);
    if (a->queue && !is_unproven) {
        resource->last_use = vkt_sync_now(a, seq);
        resource->held_seqs[a->queue->family % VKT_FAMILY_SLOTS] = seq;
    }
}

static vkt_region region_of(vkt_analysis *a, vkt_tracked *resource, const vkt_access *access)
{
    if (!resource->is_image)
        return vkt_region_of_bytes(resource, access->offset, access->size);
    const vkt_image_view *view =
        resource->is_sliced ? vkt_objects_find(a->objects, VK_OBJECT_TYPE_IMAGE_VIEW, access->view)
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

void vkt_use_apply_access(vkt_analysis *a, vkt_tracked *resource, const vkt_access *access)
{
    vkt_resource_use use = {
        .region = region_of(a, resource, access),
        .cause = a->queue ? causes[access->use] : VKT_CAUSE_HOST,
        .flags = access->flags,
        .reach = reach_of(access),
        .layout = access->layout,
        .stages = access->stages,
        .access = access->access,
    };
    vkt_use_apply(a, &use);
    if (a->queue && access->view && !(access->flags & VKT_ACCESS_MAYBE)) {
        vkt_object *view = vkt_objects_find(a->objects, VK_OBJECT_TYPE_UNKNOWN, access->view);
        if (view && view->user)
            *(vkt_moment *)view->user = resource->last_use;
    }
}
