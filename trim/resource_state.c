#include "trim/resource_state.h"

#include "model/state/trim_state.h"
#include "trim/places.h"

enum {
    INVALID = VKT_STATE_UNDEFINED | VKT_STATE_OVERWRITTEN,
    ALL_FLAGS = INVALID | VKT_STATE_STALE_LAYOUT,
};

static void release_tracked(vkt_tracked *tracked)
{
    vkt_intervals *maps[] = {&tracked->layouts, &tracked->flags,    &tracked->writers,
                             &tracked->owners,  &tracked->replaced, &tracked->wanted};
    for (size_t i = 0; i < VKT_COUNT(maps); i++)
        VKT_ARRAY_FREE(*maps[i]);
    VKT_ARRAY_FREE(tracked->releases);
    VKT_ARRAY_FREE(tracked->aliases);
    free(tracked);
}

void vkt_resource_states_free(vkt_resource_states *states)
{
    VKT_MAP_EACH (entry, &states->by_id)
        release_tracked(entry->value);
    vkt_map_free(&states->by_id);
    VKT_MAP_EACH (entry, &states->successors)
        release_tracked(entry->value);
    vkt_map_free(&states->successors);
}

static vkt_tracked *tracked_of(const vkt_resource_states *states, const vkt_resource *resource)
{
    return vkt_map_get(&states->by_id, resource->object.id);
}

static bool has_address(const VkBufferCreateInfo *info)
{
#ifdef VK_KHR_maintenance5
    const VkBufferUsageFlags2CreateInfoKHR *wide =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR);
    if (wide)
        return wide->usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
#endif
    return info->usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
}

void vkt_resource_states_add(vkt_resource_states *states, const vkt_resource *resource)
{
    vkt_tracked *tracked = VKT_NEW(vkt_tracked);
    vkt_map_put(&states->by_id, resource->object.id, tracked);
    tracked->id = resource->object.id;
    tracked->is_image = resource->is_image;
    if (!resource->is_image) {
        tracked->size = resource->size;
        tracked->has_address = has_address(resource->buffer_info);
        return;
    }
    const VkImageCreateInfo *info = resource->image_info;
    tracked->shape = resource->shape;
    tracked->size = vkt_subresource_count(&resource->shape);
    vkt_intervals_set(&tracked->layouts, 0, tracked->size, (uint32_t)info->initialLayout);
    if (info->initialLayout != VK_IMAGE_LAYOUT_PREINITIALIZED &&
        !vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO))
        vkt_intervals_set(&tracked->flags, 0, tracked->size, VKT_STATE_UNDEFINED);
}

void vkt_resource_states_remove(vkt_resource_states *states, uint64_t id)
{
    vkt_tracked *tracked = vkt_map_remove(&states->by_id, id);
    if (!tracked)
        return;
    VKT_EACH (alias, tracked->aliases) {
        vkt_tracked *other = vkt_map_get(&states->by_id, *alias);
        for (size_t i = 0; i < other->aliases.count; i++)
            if (other->aliases.items[i] == id)
                other->aliases.items[i] = other->aliases.items[--other->aliases.count];
    }
    release_tracked(tracked);
}

typedef struct visit {
    vkt_resource_states *states;
    const vkt_resource *resource; /* that is bound, or that writes */
    const vkt_args_vktHostWrite *host_write;
} visit;

static void copy_map(vkt_intervals *to, const vkt_intervals *from)
{
    to->count = 0;
    VKT_EACH (run, *from)
        VKT_PUSH(*to, *run);
}

static void link_alias(void *context, const vkt_resource *other, const vkt_trim_place *place)
{
    (void)place;
    const visit *bind = context;
    vkt_tracked *ours = tracked_of(bind->states, bind->resource);
    vkt_tracked *theirs = tracked_of(bind->states, other);
    if (ours == theirs)
        return;
    VKT_EACH (alias, ours->aliases)
        if (*alias == theirs->id)
            return;
    VKT_PUSH(ours->aliases, theirs->id);
    VKT_PUSH(theirs->aliases, ours->id);
    if (vkt_images_are_twins(bind->resource, other)) {
        copy_map(&ours->layouts, &theirs->layouts);
        copy_map(&ours->flags, &theirs->flags);
    } else if (vkt_aliases_are_consistent(bind->resource, other)) {
        ours->flags.count = 0;
    }
}

void vkt_resource_states_bind(vkt_resource_states *states, const vkt_resource *resource,
                              const vkt_binding *binding)
{
    if (!resource->is_image && !resource->is_sparse) {
        tracked_of(states, resource)->memory = binding->memory;
        tracked_of(states, resource)->offset = binding->offset;
    }
    vkt_places_of_all_in_memory(states->objects, binding->memory, vkt_binding_bytes(binding),
                                link_alias, &(visit){states, resource});
}

static void change_flags(vkt_tracked *tracked, const vkt_trim_place *place, uint32_t cleared,
                         uint32_t set)
{
    if (!set && !tracked->flags.count)
        return;
    VKT_EACH_SPAN (span, place)
        VKT_EACH_RUN (run, &tracked->flags, span.begin, span.end)
            vkt_intervals_set(&tracked->flags, run.begin, run.end, (run.value & ~cleared) | set);
    if (cleared & VKT_STATE_OVERWRITTEN)
        vkt_place_set(place, &tracked->writers, 0);
}

static void overwrite(void *context, const vkt_resource *victim, const vkt_trim_place *place)
{
    const visit *write = context;
    vkt_tracked *tracked = tracked_of(write->states, victim);
    if (vkt_images_are_twins(write->resource, victim))
        return;
    if (vkt_aliases_are_consistent(write->resource, victim)) {
        change_flags(tracked, place, INVALID, 0);
        return;
    }
    change_flags(tracked, place, 0,
                 VKT_STATE_OVERWRITTEN | (victim->is_image ? VKT_STATE_STALE_LAYOUT : 0));
    vkt_place_set(place, &tracked->writers, write->resource->object.id);
}

/* The bytes of one binding's allocation that a write to `place` is sure to reach. */
static vkt_interval written_bytes(const vkt_resource *writer, const vkt_binding *binding,
                                  const vkt_trim_place *place)
{
    vkt_interval bound = vkt_binding_bytes(binding), own = {place->offset, 0};
    if (!writer->is_image) {
        own.end = vkt_end_of(place->offset, place->size);
    } else if (!vkt_resource_is_linear(writer)) {
        bool is_reached =
            !writer->is_sparse && (!binding->plane || binding->plane & place->range.aspectMask);
        return is_reached ? bound : (vkt_interval){0};
    } else {
        VkImageSubresource first = {place->range.aspectMask, place->range.baseMipLevel,
                                    place->range.baseArrayLayer};
        if (!vkt_resource_subresource_bytes(writer, first, &own))
            return (vkt_interval){0};
    }
    uint64_t start = binding->resource_offset;
    if (own.end <= start)
        return (vkt_interval){0};
    return (vkt_interval){vkt_end_of(bound.begin, own.begin > start ? own.begin - start : 0),
                          VKT_MIN(bound.end, vkt_end_of(bound.begin, own.end - start))};
}

static void overwrite_aliases(vkt_resource_states *states, const vkt_resource *writer,
                              const vkt_trim_place *place)
{
    VKT_EACH (alias, tracked_of(states, writer)->aliases) {
        const vkt_resource *victim = vkt_objects_resource(states->objects, *alias);
        VKT_EACH (binding, writer->bindings)
            vkt_places_in_memory(victim, binding->memory, written_bytes(writer, binding, place),
                                 overwrite, &(visit){states, writer});
    }
}

static void change_layout(vkt_tracked *tracked, const vkt_barrier *barrier)
{
    if (!tracked->is_image || barrier->old_layout == barrier->new_layout)
        return;
    vkt_trim_place place = vkt_place_of_barrier(&tracked->shape, barrier);
    vkt_place_set(&place, &tracked->layouts, (uint32_t)barrier->new_layout);
    if (barrier->old_layout == VK_IMAGE_LAYOUT_UNDEFINED)
        change_flags(tracked, &place, ALL_FLAGS, VKT_STATE_UNDEFINED);
}

static void set_owner(vkt_tracked *tracked, const vkt_trim_place *place, uint32_t family)
{
    vkt_place_set(place, &tracked->owners, (uint32_t)(family + 1));
}

void vkt_tracked_complete(vkt_tracked *tracked, const vkt_barrier *transfer)
{
    vkt_trim_place place = vkt_place_of_barrier(&tracked->shape, transfer);
    change_layout(tracked, transfer);
    set_owner(tracked, &place, transfer->destination_family);
}

/* Whatever touches a released range ends the wait for its acquire. */
static void settle_releases(vkt_tracked *tracked, const vkt_trim_place *place)
{
    size_t count = 0;
    VKT_EACH (release, tracked->releases) {
        vkt_trim_place released = vkt_place_of_barrier(&tracked->shape, &release->barrier);
        if (vkt_places_overlap(&released, place))
            vkt_tracked_complete(tracked, &release->barrier);
        else
            tracked->releases.items[count++] = *release;
    }
    tracked->releases.count = count;
}

static void apply_barrier(vkt_tracked *tracked, const vkt_resource *resource,
                          const vkt_queue *queue, const vkt_barrier *barrier)
{
    vkt_trim_place place = vkt_place_of_barrier(&tracked->shape, barrier);
    uint32_t from = barrier->source_family, to = barrier->destination_family;
    settle_releases(tracked, &place);
    if (resource->is_concurrent || !queue) {
        change_layout(tracked, barrier);
    } else if (from == to || from == VK_QUEUE_FAMILY_IGNORED || to == VK_QUEUE_FAMILY_IGNORED) {
        change_layout(tracked, barrier);
        if (tracked->is_image && barrier->old_layout != barrier->new_layout)
            set_owner(tracked, &place, queue->family);
    } else if (from == queue->family && to < VK_QUEUE_FAMILY_FOREIGN_EXT) {
        VKT_PUSH(tracked->releases, (vkt_release){*barrier, queue->object.id});
    } else {
        vkt_tracked_complete(tracked, barrier);
        if (from >= VK_QUEUE_FAMILY_FOREIGN_EXT)
            change_flags(tracked, &place, ALL_FLAGS, 0);
    }
}

static void apply_access(vkt_tracked *tracked, const vkt_resource *resource, const vkt_queue *queue,
                         const vkt_access *access, const vkt_trim_place *place)
{
    uint32_t flags = access->flags;
    bool is_sure =
        !(flags & VKT_ACCESS_MAYBE) && (tracked->is_image || !(flags & VKT_ACCESS_BOUND));
    if (is_sure)
        settle_releases(tracked, place);
    if (flags & VKT_ACCESS_DISCARD) {
        if (flags & VKT_ACCESS_WHOLE)
            change_flags(tracked, place, VKT_STATE_OVERWRITTEN, VKT_STATE_UNDEFINED);
    } else if (flags & VKT_ACCESS_WRITE && !(flags & VKT_ACCESS_KEEPS)) {
        change_flags(tracked, place, INVALID, 0);
    }
    if (resource->is_concurrent || !queue)
        return;
    VKT_EACH_SPAN (span, place) {
        VKT_EACH_RUN (run, &tracked->owners, span.begin, span.end) {
            uint64_t own = (uint32_t)(queue->family + 1);
            if (run.value != own && (flags & VKT_ACCESS_WRITE || !run.value))
                vkt_intervals_set(&tracked->owners, run.begin, run.end, is_sure ? own : 0);
        }
    }
}

static void apply_step(vkt_resource_states *states, const vkt_resource *resource,
                       const vkt_queue *queue, const vkt_step *step)
{
    vkt_tracked *tracked = tracked_of(states, resource);
    if (step->kind != VKT_STEP_ACCESS) {
        apply_barrier(tracked, resource, queue, &step->barrier);
        return;
    }
    vkt_trim_place place = vkt_place_of_access(step);
    apply_access(tracked, resource, queue, &step->access, &place);
}

static bool is_preinitialized(const vkt_tracked *tracked)
{
    VKT_EACH (run, tracked->layouts)
        if (run->value == VK_IMAGE_LAYOUT_PREINITIALIZED)
            return true;
    return false;
}

void vkt_resource_states_step(vkt_resource_states *states, const vkt_queue *queue,
                              const vkt_step *step)
{
    const vkt_resource *resource = step->resource;
    if (!resource)
        return;
    vkt_tracked *tracked = tracked_of(states, resource);
    apply_step(states, resource, queue, step);
    VKT_EACH (alias, tracked->aliases) {
        const vkt_resource *other = vkt_objects_resource(states->objects, *alias);
        /* One release and one acquire serve both, so only the outcome is shared. */
        if (vkt_images_are_twins(resource, other)) {
            vkt_tracked *twin = tracked_of(states, other);
            copy_map(&twin->layouts, &tracked->layouts);
            copy_map(&twin->flags, &tracked->flags);
            copy_map(&twin->owners, &tracked->owners);
        }
    }
    if (step->kind != VKT_STEP_ACCESS) {
        if (resource->linear_layouts.count && !is_preinitialized(tracked))
            vkt_journal_drop(states->journal, tracked->id, VKT_PHASE_HOST_WRITES);
        return;
    }
    uint32_t unsure = VKT_ACCESS_MAYBE | VKT_ACCESS_DISCARD | VKT_ACCESS_KEEPS |
                      (resource->is_image ? 0 : VKT_ACCESS_BOUND);
    if (step->access.flags & VKT_ACCESS_WRITE && !(step->access.flags & unsure) &&
        !step->access.rows.row_bytes) {
        vkt_trim_place place = vkt_place_of_access(step);
        overwrite_aliases(states, resource, &place);
    }
}

static void apply_host_write(void *context, const vkt_resource *resource,
                             const vkt_trim_place *place)
{
    const visit *write = context;
    if (!vkt_resource_is_linear(resource))
        return;
    vkt_tracked *tracked = tracked_of(write->states, resource);
    change_flags(tracked, place, INVALID, 0);
    set_owner(tracked, place, VK_QUEUE_FAMILY_IGNORED);
    overwrite_aliases(write->states, resource, place);
    if (!resource->is_image)
        return;
    /* No transition leads back to PREINITIALIZED, so only the host can restore such contents. */
    VkImageSubresource at = {place->range.aspectMask, place->range.baseMipLevel,
                             place->range.baseArrayLayer};
    vkt_interval bytes;
    if (vkt_intervals_get(&tracked->layouts, vkt_subresource_index(&tracked->shape, at)) !=
            VK_IMAGE_LAYOUT_PREINITIALIZED ||
        !vkt_resource_subresource_bytes(resource, at, &bytes))
        return;
    VKT_EACH (binding, resource->bindings) {
        vkt_args_vktHostWrite part = *write->host_write;
        bytes = written_bytes(resource, binding, place);
        uint64_t begin = VKT_MAX(bytes.begin, part.offset);
        uint64_t end = VKT_MIN(bytes.end, vkt_end_of(part.offset, part.dataSize));
        if (binding->memory != VKT_ID(part.memory) || begin >= end)
            continue;
        part.pData = (const uint8_t *)part.pData + (begin - part.offset);
        part.offset = begin;
        part.dataSize = end - begin;
        vkt_journal_add(write->states->journal, tracked->id, VKT_PHASE_HOST_WRITES,
                        VKT_CMD_vktHostWrite, &part);
    }
}

static void apply_state_note(vkt_resource_states *states, const vkt_args_vktResourceState *note)
{
    vkt_tracked *tracked =
        vkt_map_get(&states->by_id, note->image ? VKT_ID(note->image) : VKT_ID(note->buffer));
    if (!tracked)
        return;
    vkt_trim_place place = {tracked->is_image ? &tracked->shape : NULL, note->range, note->offset,
                            note->size};
    if (tracked->is_image && !vkt_range_resolve(&tracked->shape, &place.range))
        return;
    vkt_place_set(&place, &tracked->layouts, (uint32_t)note->layout);
    vkt_place_set(&place, &tracked->flags, note->flags);
    vkt_place_set(&place, &tracked->writers, note->overwrittenBy);
    set_owner(tracked, &place, note->ownerFamily);
}

void vkt_resource_states_feed(vkt_resource_states *states, const vkt_record *record)
{
    const vkt_args_vktHostWrite *write = record->args;
    if (record->command == VKT_CMD_vktHostWrite)
        vkt_places_of_all_in_memory(
            states->objects, VKT_ID(write->memory),
            (vkt_interval){write->offset, vkt_end_of(write->offset, write->dataSize)},
            apply_host_write, &(visit){states, .host_write = write});
    else if (record->command == VKT_CMD_vktResourceState)
        apply_state_note(states, record->args);
}
