#include "model/state/trimmed.h"

#include "model/state/alias_writes.h"
#include "model/state/barriers.h"
#include "model/state/contents.h"
#include "model/state/host_writes.h"
#include "model/state/layouts.h"
#include "model/state/ownership.h"
#include "model/state/trim_state.h"

enum {
    RELEASE_FLAGS = VKT_STATE_RELEASED | VKT_STATE_RELEASE_TRANSITIONS
};

static bool find_region(const vkt_state *state, const vkt_args_vktResourceState *note,
                        vkt_region *region)
{
    uint64_t id = note->image ? VKT_ID(note->image) : VKT_ID(note->buffer);
    const vkt_resource *model = vkt_objects_resource(state->objects, id);
    if (!model)
        return false;
    if (model->is_image) {
        VkImageSubresourceRange range = note->range;
        if (!vkt_range_resolve(&model->shape, &range))
            return false;
        *region = vkt_region_of_range(model->object.user, &range, note->range.baseArrayLayer,
                                      note->range.layerCount > 1 || note->flags & VKT_STATE_SLICES
                                          ? note->range.layerCount
                                          : 0);
        return true;
    }
    if (note->offset >= model->size || !note->size)
        return false;
    *region = vkt_region_of_bytes(model->object.user, note->offset,
                                  VKT_MIN(note->size, model->size - note->offset));
    return true;
}

static vkt_contents_state contents_in(uint32_t flags, bool is_image)
{
    vkt_contents_state contents = {VKT_CONTENTS_DEFINED, .is_unproven = flags & VKT_STATE_UNPROVEN};
    if (flags & VKT_STATE_OVERWRITTEN)
        contents.kind = VKT_CONTENTS_ALIASED;
    else if (flags & VKT_STATE_LOST)
        contents.kind = VKT_CONTENTS_LOST;
    else if (flags & VKT_STATE_UNDEFINED && is_image)
        contents.kind =
            flags & VKT_STATE_UNWRITTEN ? VKT_CONTENTS_UNWRITTEN : VKT_CONTENTS_DISCARDED;
    if (contents.kind == VKT_CONTENTS_ALIASED && is_image)
        contents.staleness = flags & VKT_STATE_STALE_LAYOUT         ? VKT_STALE_YES
                             : flags & VKT_STATE_MAYBE_STALE_LAYOUT ? VKT_STALE_MAYBE
                                                                    : VKT_STALE_NO;
    return contents;
}

static uint32_t flags_of_contents(vkt_contents_state contents)
{
    static const uint32_t kinds[VKT_CONTENTS_END] = {
        [VKT_CONTENTS_UNWRITTEN] = VKT_STATE_UNDEFINED | VKT_STATE_UNWRITTEN,
        [VKT_CONTENTS_DISCARDED] = VKT_STATE_UNDEFINED,
        [VKT_CONTENTS_ALIASED] = VKT_STATE_OVERWRITTEN,
        [VKT_CONTENTS_LOST] = VKT_STATE_LOST,
    };
    static const uint32_t stalenesses[] = {
        [VKT_STALE_MAYBE] = VKT_STATE_MAYBE_STALE_LAYOUT, [VKT_STALE_YES] = VKT_STATE_STALE_LAYOUT};
    uint32_t flags = kinds[contents.kind] | stalenesses[contents.staleness] |
                     (contents.is_unproven ? VKT_STATE_UNPROVEN : 0);
    return contents.kind == VKT_CONTENTS_LOST
               ? flags | (uint32_t)contents.stamp << VKT_STATE_FAMILY_SHIFT
               : flags;
}

static void apply_to_resource(vkt_resource_state *resource, uint32_t flags)
{
    VKT_EACH (placement, resource->placements) {
        (*placement)->allocation->was_mapped |= (flags & VKT_STATE_WAS_MAPPED) != 0;
        (*placement)->is_recycled |= (flags & VKT_STATE_MAY_BE_RESTATED) != 0;
    }
    resource->host_wrote_since_use = vkt_was_mapped(resource) && !(flags & VKT_STATE_NO_HOST_WRITE);
    resource->was_host_accessible |= (flags & VKT_STATE_WAS_HOST_ACCESSIBLE) != 0;
    resource->was_overwritten |= (flags & (VKT_STATE_WAS_OVERWRITTEN | VKT_STATE_OVERWRITTEN)) != 0;
    resource->has_coarse_owners |= (flags & VKT_STATE_COARSE_OWNERS) != 0;
}

/* Each flag is left out where it can make no difference. */
static uint32_t flags_of_resource(const vkt_resource_state *resource)
{
    uint32_t flags = resource->has_coarse_owners ? VKT_STATE_COARSE_OWNERS : 0;
    if (vkt_was_mapped(resource)) {
        const vkt_bound_range *placement = resource->placements.items[0];
        flags |= placement->allocation->model->is_mapped ? 0 : VKT_STATE_WAS_MAPPED;
        flags |= resource->host_wrote_since_use ? 0 : VKT_STATE_NO_HOST_WRITE;
        flags |= vkt_host_writes_may_be_restated(placement) ? VKT_STATE_MAY_BE_RESTATED : 0;
    }
    if (resource->is_image && vkt_resource_is_linear(resource->model)) {
        flags |= resource->was_host_accessible ? VKT_STATE_WAS_HOST_ACCESSIBLE : 0;
        flags |= resource->was_overwritten ? VKT_STATE_WAS_OVERWRITTEN : 0;
    }
    return flags;
}

static void apply_to_allocation(const vkt_state *state, const vkt_args_vktResourceState *note)
{
    vkt_allocation_state *allocation = vkt_state_allocation(state, note->overwrittenBy);
    if (!allocation || !(note->flags & VKT_STATE_WAS_MAPPED))
        return;
    allocation->was_mapped = true;
    vkt_intervals_set(&allocation->vacated, note->offset, vkt_end_of(note->offset, note->size), 1);
}

void vkt_trimmed_apply_note(vkt_state *state, const vkt_args_vktResourceState *note)
{
    state->has_outside_waits |= (note->flags & VKT_STATE_OUTSIDE_WAITS) != 0;
    if (!note->buffer && !note->image)
        apply_to_allocation(state, note);
    vkt_region region;
    if (!find_region(state, note, &region))
        return;
    vkt_resource_state *resource = region.resource;
    uint32_t flags = note->flags;
    vkt_contents_state contents = contents_in(flags, resource->is_image);
    vkt_state_change change = vkt_region_change(state, &region, VKT_CHANGE_STATE, VKT_CAUSE_TRIM);
    if (resource->is_image && !(flags & VKT_STATE_UNKNOWN_LAYOUT))
        change.layout = note->layout;
    change.to_family = change.queue_family = note->ownerFamily;
    change.other = note->overwrittenBy;
    change.contents = contents.is_unproven ? VKT_CONTENTS_UNKNOWN : contents.kind;
    uint64_t stamp = contents.stamp = vkt_state_tell(state, &change);
    /* Lost contents are explained by the family that had them, which is no longer the owner. */
    if (contents.kind == VKT_CONTENTS_LOST) {
        change.queue_family = flags >> VKT_STATE_FAMILY_SHIFT;
        contents.stamp = vkt_state_tell(state, &change);
    }

    if (resource->is_image)
        vkt_layouts_set(state, &region,
                        (vkt_layout_state){note->layout, stamp, flags & VKT_STATE_UNUSED_LAYOUT,
                                           flags & VKT_STATE_UNKNOWN_LAYOUT});
    if (note->ownerFamily != VK_QUEUE_FAMILY_IGNORED)
        vkt_ownership_assume_owner(&region, note->ownerFamily, stamp);
    vkt_contents_assume(&region, contents);
    if (flags & VKT_STATE_RELEASED)
        vkt_region_set(&region, &resource->noted_releases, flags & RELEASE_FLAGS);
    apply_to_resource(resource, flags);
    vkt_alias_share(state, &region);
}

static void assume_release(vkt_state *state, const vkt_region *part, vkt_ownership_transfer release,
                           bool transitions)
{
    vkt_state_change change = vkt_region_change(state, part, VKT_CHANGE_STATE, VKT_CAUSE_TRIM);
    transitions &= release.old_layout != release.new_layout;
    if (transitions)
        change.layout = release.new_layout;
    release.stamp = vkt_state_tell(state, &change);
    vkt_ownership_assume_release(state, part, &release);
    if (!transitions)
        return;
    vkt_pieces pieces = vkt_region_pieces(state, part, &part->resource->layouts, UINT64_MAX);
    VKT_EACH (piece, pieces) {
        bool is_unused = vkt_layouts_decode(state, piece->value).is_unused;
        vkt_layouts_set(state, &piece->region,
                        (vkt_layout_state){release.new_layout, release.stamp, is_unused});
    }
    vkt_alias_share(state, part);
}

void vkt_trimmed_apply_step(vkt_state *state, const vkt_step *step)
{
    vkt_ownership_transfer release;
    if (step->kind != VKT_STEP_BARRIER || !step->resource ||
        !vkt_barrier_transfer(state, step, &release) || release.from != state->queue->family)
        return;
    vkt_region region = vkt_barrier_region(step);
    const vkt_intervals *noted = &region.resource->noted_releases;
    release.is_vague = !noted->count;
    vkt_pieces pieces = vkt_region_pieces(state, &region, noted, UINT64_MAX);
    VKT_EACH (piece, pieces)
        if (piece->value || release.is_vague)
            assume_release(state, &piece->region, release, piece->value != VKT_STATE_RELEASED);
}

/* The writer for contents that an alias overwrote; else the family, for those that get lost. */
uint64_t vkt_trimmed_stamp_of_change(void *context, const vkt_state_change *change)
{
    (void)context;
    return change->other ? change->other : (uint8_t)change->queue_family;
}

uint64_t vkt_trimmed_stamp_of_use(const vkt_state *state)
{
    return state->queue ? (uint8_t)state->queue->family : 0;
}

bool vkt_trimmed_repeats(const vkt_ownership_transfer *release)
{
    return !vkt_family_is_external(release->to);
}

static void describe_owner(const vkt_resource_state *resource, uint64_t value,
                           vkt_args_vktResourceState *note)
{
    const vkt_ownership_transfer *release = vkt_ownership_release_of(resource, value);
    if (resource->model->is_concurrent)
        return;
    note->ownerFamily = vkt_ownership_family_of(resource, value);
    if (!release)
        return;
    if (!vkt_trimmed_repeats(release)) {
        note->ownerFamily = release->to;
        return;
    }
    note->flags |= VKT_STATE_RELEASED;
    /* Replay runs the release again, so the image must be where that starts from. */
    if (release->old_layout != release->new_layout && release->new_layout == note->layout) {
        note->flags |= VKT_STATE_RELEASE_TRANSITIONS;
        note->layout = release->old_layout;
    }
}

/* The note for one position, without its range. Cuts `end` to where any of the maps changes. */
static vkt_args_vktResourceState
describe_at(const vkt_state *state, const vkt_resource_state *resource, uint64_t at, uint64_t *end)
{
    vkt_interval layouts = vkt_intervals_run(&resource->layouts, at, resource->positions);
    vkt_interval contents = vkt_intervals_run(&resource->contents, at, layouts.end);
    vkt_interval owners = vkt_intervals_run(&resource->owners, at, contents.end);
    *end = owners.end;
    vkt_contents_state held = vkt_contents_decode(contents.value);
    vkt_args_vktResourceState note = {
        .ownerFamily = VK_QUEUE_FAMILY_IGNORED,
        .flags = flags_of_contents(held),
        .overwrittenBy = held.kind == VKT_CONTENTS_ALIASED ? held.stamp : 0,
    };
    if (resource->is_image) {
        vkt_layout_state layout = vkt_layouts_decode(state, layouts.value);
        note.layout = (VkImageLayout)layout.layout;
        note.flags |= (layout.is_unused ? VKT_STATE_UNUSED_LAYOUT : 0) |
                      (layout.is_unknown ? VKT_STATE_UNKNOWN_LAYOUT : 0) |
                      (resource->is_sliced ? VKT_STATE_SLICES : 0);
    }
    describe_owner(resource, owners.value, &note);
    return note;
}

/* The same, for as long as the note stays the same. */
static vkt_args_vktResourceState describe_run(const vkt_state *state,
                                              const vkt_resource_state *resource, vkt_interval *run)
{
    vkt_args_vktResourceState note = describe_at(state, resource, run->begin, &run->end);
    for (uint64_t end; run->end < resource->positions; run->end = end) {
        vkt_args_vktResourceState next = describe_at(state, resource, run->end, &end);
        if (next.layout != note.layout || next.ownerFamily != note.ownerFamily ||
            next.flags != note.flags || next.overwrittenBy != note.overwrittenBy)
            break;
    }
    return note;
}

void vkt_trimmed_describe(vkt_state *state, vkt_resource_state *resource,
                          void (*visit)(void *context, const vkt_args_vktResourceState *note),
                          void *context)
{
    uint32_t shared_flags = flags_of_resource(resource);
    vkt_ownership_sweep_releases(resource);
    for (vkt_interval run = {0}; run.end < resource->positions;) {
        run.begin = run.end;
        vkt_args_vktResourceState note = describe_run(state, resource, &run);
        bool is_as_created = !note.flags && note.ownerFamily == VK_QUEUE_FAMILY_IGNORED &&
                             !resource->host_wrote_since_use;
        note.flags |= shared_flags;
        if (resource->is_image) {
            note.image = VKT_HANDLE(VkImage, resource->id);
            /* Smaller mips have fewer slices than the maps have room for. */
            for (vkt_interval rest = run;
                 vkt_span_take_range(&resource->shape, &rest, &note.range);)
                if (!resource->is_sliced ||
                    note.range.baseArrayLayer <
                        VKT_MAX(resource->shape.layers >> note.range.baseMipLevel, 1))
                    visit(context, &note);
        } else if (!is_as_created) {
            note.buffer = VKT_HANDLE(VkBuffer, resource->id);
            note.offset = run.begin;
            note.size = run.end - run.begin;
            visit(context, &note);
        }
    }
}

void vkt_trimmed_describe_object(const vkt_state *state, const vkt_object *object,
                                 void (*visit)(void *context,
                                               const vkt_args_vktResourceState *note),
                                 void *context)
{
    vkt_args_vktResourceState note = {.ownerFamily = VK_QUEUE_FAMILY_IGNORED,
                                      .flags = VKT_STATE_OUTSIDE_WAITS};
    if (object->type == VK_OBJECT_TYPE_DEVICE && state->has_outside_waits)
        visit(context, &note);
    const vkt_allocation_state *allocation = vkt_state_allocation(state, object->id);
    if (!allocation || !allocation->was_mapped)
        return;
    note.flags = VKT_STATE_WAS_MAPPED;
    note.overwrittenBy = object->id;
    if (!allocation->vacated.count && !allocation->model->is_mapped)
        visit(context, &note);
    VKT_EACH (run, allocation->vacated) {
        note.offset = run->begin;
        note.size = run->end - run->begin;
        visit(context, &note);
    }
}
