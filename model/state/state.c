#include "model/state/state.h"

#include "model/calls/meaning.h"
#include "model/objects/prefetch.h"
#include "model/objects/set_changes.h"
#include "model/state/barriers.h"
#include "model/state/host_writes.h"
#include "model/state/lifetimes.h"
#include "model/state/placements.h"
#include "model/state/presentables.h"
#include "model/state/trimmed.h"
#include "model/state/use.h"

static void prefetch(const vkt_resource *model, int depth)
{
    const vkt_resource_state *resource = vkt_state_of(model);
    if (!depth) {
        vkt_prefetch(resource, sizeof *resource);
        return;
    }
    vkt_prefetch(resource->layouts.items, 1);
    vkt_prefetch(resource->owners.items, 1);
    vkt_prefetch(resource->user, 4 * VKT_CACHE_LINE);
}

vkt_state *vkt_state_create(const vkt_trace_summary *summary, const vkt_state_listener *listener)
{
    vkt_state *state = VKT_NEW(vkt_state);
    state->summary = summary;
    state->listener = *listener;
    state->objects =
        vkt_objects_create(&(vkt_objects_options){.every_dispatch = listener->is_exact,
                                                  .evaluates_shaders = listener->is_exact,
                                                  .context = state,
                                                  .created = vkt_state_object_created,
                                                  .destroyed = vkt_state_object_destroyed,
                                                  .bound = vkt_placements_add,
                                                  .unbound = vkt_placements_remove});
    vkt_objects_set_prefetcher(state->objects, prefetch);
    return state;
}

void vkt_state_end_records(vkt_state *state)
{
    state->record = NULL;
    state->is_restoring = false;
}

void vkt_state_destroy(vkt_state *state)
{
    vkt_state_end_records(state);
    vkt_objects_destroy(state->objects);
    vkt_map_free(&state->presentables);
    vkt_arena_free(&state->scratch);
    VKT_ARRAY_FREE(state->layout_codes);
    VKT_ARRAY_FREE(state->pieces);
    VKT_ARRAY_FREE(state->barriers);
    free(state);
}

uint64_t vkt_state_tell(vkt_state *state, const vkt_state_change *change)
{
    vkt_set_changes_touch(state->objects, change->region.resource->id);
    if (!state->listener.changed)
        return 0;
    if (!state->is_restoring || change->kind == VKT_CHANGE_CREATE ||
        change->kind == VKT_CHANGE_STATE)
        return state->listener.changed(state->listener.context, change);
    vkt_state_change outcome =
        vkt_region_change(state, &change->region, VKT_CHANGE_STATE, VKT_CAUSE_TRIM);
    outcome.layout = change->layout;
    outcome.contents = change->contents;
    outcome.other = change->other;
    if (change->kind != VKT_CHANGE_RELEASE)
        outcome.to_family = change->to_family;
    return state->listener.changed(state->listener.context, &outcome);
}

uint64_t vkt_state_tell_use(vkt_state *state, const vkt_resource_use *use, bool is_write,
                            vkt_contents contents)
{
    if (is_write && !(use->flags & VKT_ACCESS_MAYBE))
        vkt_set_changes_touch(state->objects, use->region.resource->id);
    if (!state->is_restoring)
        return state->listener.used
                   ? state->listener.used(state->listener.context, use, is_write, contents)
                   : 0;
    vkt_state_change change =
        vkt_region_change(state, &use->region, VKT_CHANGE_STATE, VKT_CAUSE_TRIM);
    change.contents = contents;
    return vkt_state_tell(state, &change);
}

static bool opens_outside_waits(const vkt_record *record)
{
    VkResult result = vkt_record_result(record);
    return result == VK_ERROR_DEVICE_LOST ||
           (result == VK_SUCCESS && vkt_command_means(record->command, VKT_MEANING_SHARES) &&
            record->command != VKT_CMD_vkGetMemoryFdKHR);
}

void vkt_state_feed(vkt_state *state, const vkt_record *record)
{
    state->record = record;
    state->is_restoring = record->is_state;
    if (record->args && !(record->flags & VKT_IS_RECORDED)) {
        vkt_arena_reset(&state->scratch);
        state->has_outside_waits |= opens_outside_waits(record);
    }
    vkt_objects_feed(state->objects, record);
    if (record->args && vkt_command_means(record->command, VKT_MEANING_BINDS_MEMORY))
        vkt_presentables_feed(state, record);
}

/* Trim makes records up, which have no call number, and also keeps some of the program's own. */
static bool is_made_up(const vkt_state *state)
{
    return state->is_restoring && !state->record->call;
}

void vkt_state_step(vkt_state *state, const vkt_step *step)
{
    bool is_barrier = step->kind == VKT_STEP_BARRIER || step->kind == VKT_STEP_PASS_TRANSITION;
    if (state->barriers.count && (!is_barrier || step->call != state->barriers.items[0].call))
        vkt_barriers_flush(state);
    if (step->kind == VKT_STEP_UNRESOLVED_ACCESS ||
        (step->kind == VKT_STEP_ACCESS && step->access.flags & VKT_ACCESS_OPEN_ENDED))
        state->has_unresolved_writes |= (step->access.flags & VKT_ACCESS_WRITE) != 0;
    if (is_made_up(state))
        vkt_trimmed_apply_step(state, step);
    else if (is_barrier)
        VKT_PUSH(state->barriers, *step);
    else if (step->kind == VKT_STEP_ACCESS)
        vkt_use_apply_access(state, vkt_state_of(step->resource), &step->access);
    else if (step->kind == VKT_STEP_PASS_BEGIN)
        state->pass = ++state->pass_count;
    else if (step->kind == VKT_STEP_PASS_END)
        state->pass = 0;
    vkt_arena_reset(&state->scratch);
}

void vkt_state_end_steps(vkt_state *state)
{
    vkt_barriers_flush(state);
    state->pass = 0;
}

vkt_allocation_state *vkt_state_allocation(const vkt_state *state, uint64_t memory)
{
    const vkt_object *object =
        vkt_objects_find(state->objects, VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
    return object ? object->user : NULL;
}

static void note_mapped(const vkt_state *state, VkDeviceMemory memory)
{
    vkt_allocation_state *allocation = vkt_state_allocation(state, VKT_ID(memory));
    if (allocation)
        allocation->was_mapped = true;
}

static void step_on_host(void *context, const vkt_step *step)
{
    vkt_state_step(context, step);
}

void vkt_state_run_on_host(vkt_state *state)
{
    const vkt_record *record = state->record;
    if (!record->args || record->flags & VKT_IS_RECORDED || vkt_record_result(record) < VK_SUCCESS)
        return;
    switch (record->command) {
    case VKT_CMD_vktHostWrite:
        note_mapped(state, VKT_ARGS(record, vktHostWrite)->memory);
        if (!is_made_up(state))
            vkt_host_writes_apply(state, record->args);
        break;
    case VKT_CMD_vktResourceState:
        vkt_trimmed_apply_note(state, record->args);
        break;
    case VKT_CMD_vkMapMemory:
        note_mapped(state, VKT_ARGS(record, vkMapMemory)->memory);
        break;
#ifdef VK_KHR_map_memory2
    case VKT_CMD_vkMapMemory2KHR:
        note_mapped(state, VKT_ARGS(record, vkMapMemory2KHR)->pMemoryMapInfo->memory);
        break;
#endif
    default:
        vkt_execute_on_host(state->objects, record, step_on_host, state);
        vkt_state_end_steps(state);
    }
}

void vkt_state_present(vkt_state *state, const VkPresentInfoKHR *info)
{
    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        vkt_resource_state *image =
            vkt_state_swapchain_image(state, info->pSwapchains[i], info->pImageIndices[i]);
        if (image)
            vkt_use_apply(state, &(vkt_resource_use){.region = vkt_region_whole(image),
                                                     .cause = VKT_CAUSE_PRESENT,
                                                     .flags = VKT_ACCESS_READ,
                                                     .layout = VK_IMAGE_LAYOUT_PRESENT_SRC_KHR});
    }
}
