#include "trim/needs.h"

#include "model/state/trim_state.h"
#include "trim/places.h"

static vkt_tracked *tracked_of(const vkt_resource_states *states, const vkt_resource *resource)
{
    if (!resource)
        return NULL;
    vkt_tracked *tracked = vkt_map_get(&states->successors, resource->object.id);
    if (!tracked)
        tracked = vkt_map_get(&states->by_id, resource->object.id);
    /* They differ only where a damaged trace gives one id to two objects. */
    return tracked && tracked->is_image == resource->is_image ? tracked : NULL;
}

static void want_span(vkt_resource_states *states, vkt_tracked *tracked, vkt_interval span);

/* What a successor reads before it writes comes from the buffers that had its bytes at the cut. */
static void want_inherited(vkt_resource_states *states, const vkt_tracked *successor,
                           vkt_interval bytes)
{
    uint64_t begin = vkt_end_of(successor->offset, bytes.begin),
             end = vkt_end_of(successor->offset, bytes.end);
    VKT_EACH (id, successor->aliases) {
        vkt_tracked *holder = vkt_map_get(&states->by_id, *id);
        if (end > holder->offset)
            want_span(states, holder,
                      (vkt_interval){VKT_MAX(begin, holder->offset) - holder->offset,
                                     end - holder->offset});
    }
}

static void want_span(vkt_resource_states *states, vkt_tracked *tracked, vkt_interval span)
{
    bool is_successor = vkt_map_get(&states->successors, tracked->id) == tracked;
    VKT_EACH_RUN (run, &tracked->replaced, span.begin, VKT_MIN(span.end, tracked->size)) {
        if (run.value)
            continue;
        vkt_journal_need(states->journal, tracked->id);
        if (is_successor)
            want_inherited(states, tracked, run);
        else
            vkt_intervals_set(&tracked->wanted, run.begin, run.end, 1);
    }
}

/* A sure read of invalid contents is a fault that the trimmed trace should show too, so even those
 * are kept. Else they are left out. */
static void want(vkt_resource_states *states, const vkt_resource *resource,
                 const vkt_trim_place *place, bool is_sure_read)
{
    vkt_tracked *tracked = tracked_of(states, resource);
    if (!tracked)
        return;
    vkt_journal_need(states->journal, tracked->id);
    VKT_EACH_SPAN (span, place)
        VKT_EACH_RUN (run, &tracked->flags, span.begin, span.end)
            if (is_sure_read || !(run.value & (VKT_STATE_UNDEFINED | VKT_STATE_OVERWRITTEN)))
                want_span(states, tracked, run);
}

static void replace(vkt_resource_states *states, const vkt_resource *resource,
                    const vkt_trim_place *place)
{
    vkt_tracked *tracked = tracked_of(states, resource);
    if (tracked)
        vkt_place_set(place, &tracked->replaced, 1);
}

void vkt_needs_step(vkt_resource_states *states, const vkt_step *step)
{
    if (!step->resource)
        return;
    if (step->kind != VKT_STEP_ACCESS) {
        const vkt_barrier *barrier = &step->barrier;
        vkt_trim_place place = vkt_place_of_barrier(&step->resource->shape, barrier);
        if (barrier->kind == VKT_BARRIER_IMAGE &&
            barrier->old_layout == VK_IMAGE_LAYOUT_UNDEFINED &&
            barrier->new_layout != VK_IMAGE_LAYOUT_UNDEFINED)
            replace(states, step->resource, &place);
        return;
    }
    uint32_t flags = step->access.flags;
    vkt_trim_place place = vkt_place_of_access(step);
    if (flags & VKT_ACCESS_READ)
        want(states, step->resource, &place, !(flags & VKT_ACCESS_MAYBE));
    else if (flags & VKT_ACCESS_WHOLE)
        replace(states, step->resource, &place);
    else if (step->resource->is_image)
        want(states, step->resource, &place, false);
}

static void want_image(vkt_resource_states *states, uint64_t id, VkImageSubresourceRange range)
{
    const vkt_resource *image = vkt_objects_find(states->objects, VK_OBJECT_TYPE_IMAGE, id);
    if (image && vkt_range_resolve(&image->shape, &range))
        want(states, image, &(vkt_trim_place){&image->shape, range}, true);
}

void vkt_needs_present(vkt_resource_states *states, const VkPresentInfoKHR *info)
{
    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        const vkt_swapchain *swapchain = vkt_objects_find(
            states->objects, VK_OBJECT_TYPE_SWAPCHAIN_KHR, VKT_ID(info->pSwapchains[i]));
        if (swapchain && info->pImageIndices[i] < swapchain->images.count)
            want_image(states, swapchain->images.items[info->pImageIndices[i]],
                       (VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0,
                                                 VK_REMAINING_ARRAY_LAYERS});
    }
}

typedef struct sharing {
    vkt_resource_states *states;
    const vkt_resource *newcomer;
} sharing;

static bool is_plain_buffer(const vkt_resource *resource)
{
    return !resource->is_image && !resource->is_sparse;
}

static void inherit(void *context, const vkt_resource *holder, const vkt_trim_place *place)
{
    const sharing *bind = context;
    bool is_successor = is_plain_buffer(bind->newcomer) && is_plain_buffer(holder);
    if (holder != bind->newcomer && !is_successor &&
        vkt_aliases_are_consistent(bind->newcomer, holder))
        want(bind->states, holder, place, false);
}

static void add_heir(vkt_resource_states *states, const vkt_resource *buffer,
                     const vkt_binding *binding)
{
    if (vkt_map_get(&states->successors, buffer->object.id))
        return;
    vkt_tracked successor = {buffer->object.id, buffer->size, .memory = binding->memory,
                             .offset = binding->offset};
    VKT_MAP_EACH (entry, &states->by_id) {
        const vkt_tracked *holder = entry->value;
        if (holder->memory == successor.memory &&
            holder->offset < vkt_end_of(successor.offset, successor.size) &&
            successor.offset < vkt_end_of(holder->offset, holder->size))
            VKT_PUSH(successor.aliases, holder->id);
    }
    vkt_map_put(&states->successors, successor.id, vkt_memdup(&successor, sizeof successor));
}

/* A resource that is bound during the frames can read what an older one holds. Between buffers that
 * is followed byte by byte, also where the older one is gone, since allocators recycle ranges. */
void vkt_needs_bind(vkt_resource_states *states, const vkt_resource *resource,
                    const vkt_binding *binding)
{
    if (is_plain_buffer(resource))
        add_heir(states, resource, binding);
    vkt_places_of_all_in_memory(states->objects, binding->memory, vkt_binding_bytes(binding),
                                inherit, &(sharing){states, resource});
}

static void host_write(void *context, const vkt_resource *resource, const vkt_trim_place *place)
{
    vkt_resource_states *states = context;
    vkt_tracked *tracked = tracked_of(states, resource);
    if (!tracked || !vkt_resource_is_linear(resource))
        return;
    if (resource->is_image) {
        want(states, resource, place, false);
        return;
    }
    vkt_journal_need(states->journal, tracked->id);
    tracked->is_host_written = true;
    /* A word that is partly written may be a device address, which is relocated only whole. */
    vkt_intervals_set(&tracked->replaced, vkt_end_of(place->offset, 7) / 8 * 8,
                      (place->offset + place->size) / 8 * 8, 1);
}

void vkt_needs_feed(vkt_resource_states *states, const vkt_record *record)
{
    if (record->command == VKT_CMD_vktHostWrite) {
        const vkt_args_vktHostWrite *write = record->args;
        vkt_places_of_all_in_memory(
            states->objects, VKT_ID(write->memory),
            (vkt_interval){write->offset, vkt_end_of(write->offset, write->dataSize)}, host_write,
            states);
    } else if (record->command == VKT_CMD_vktBufferChecksum) {
        const vkt_args_vktBufferChecksum *sum = record->args;
        want(states, vkt_objects_find(states->objects, VK_OBJECT_TYPE_BUFFER, VKT_ID(sum->buffer)),
             &(vkt_trim_place){.offset = sum->offset, .size = sum->size}, true);
    } else if (record->command == VKT_CMD_vktImageChecksum) {
        const vkt_args_vktImageChecksum *sum = record->args;
        VkImageSubresource at = sum->subresource;
        want_image(states, VKT_ID(sum->image),
                   (VkImageSubresourceRange){at.aspectMask, at.mipLevel, 1, at.arrayLayer, 1});
    }
}

void vkt_needs_add_addressed(vkt_resource_states *states)
{
    VKT_MAP_EACH (entry, &states->by_id) {
        vkt_tracked *tracked = entry->value;
        if (tracked->has_address) {
            vkt_journal_need(states->journal, tracked->id);
            vkt_intervals_set(&tracked->wanted, 0, tracked->size, 1);
        }
    }
}
