#include "capture/memory/allocation.h"

#include "capture/memory/device_writes.h"

vkt_layer_allocation *vkt_allocation_of(vkt_scope *scope, VkDeviceMemory memory)
{
    const vkt_layer_memory *object = VKT_LIVE(scope, DEVICE_MEMORY, memory);
    return object ? object->allocation : NULL;
}

void vkt_allocation_release(vkt_layer_allocation *allocation)
{
    if (--allocation->references)
        return;
    VKT_ARRAY_FREE(allocation->state);
    VKT_ARRAY_FREE(allocation->writers);
    VKT_ARRAY_FREE(allocation->unflushed);
    VKT_ARRAY_FREE(allocation->unchecked);
    VKT_ARRAY_FREE(allocation->images);
    pthread_mutex_destroy(&allocation->lock);
    free(allocation);
}

void vkt_allocation_end(vkt_layer_allocation *allocation)
{
    pthread_mutex_lock(&allocation->lock);
    vkt_watched_memory_release(&allocation->watched);
    allocation->is_exposed = false;
    allocation->is_freed = true;
    allocation->mapped = (vkt_interval){0};
    pthread_mutex_unlock(&allocation->lock);

    pthread_mutex_lock(&allocation->device->lock);
    vkt_layer_allocation **link = &allocation->device->mixed;
    while (allocation->is_mixed && *link != allocation)
        link = &(*link)->next_mixed;
    if (allocation->is_mixed)
        *link = allocation->next_mixed;
    allocation->is_mixed = false;
    pthread_mutex_unlock(&allocation->device->lock);
}

void vkt_allocation_distrust(vkt_layer_allocation *allocation)
{
    pthread_mutex_lock(&allocation->lock);
    allocation->is_distrusted = true;
    pthread_mutex_unlock(&allocation->lock);
}

VkMappedMemoryRange vkt_allocation_atoms(const vkt_layer_allocation *allocation, uint64_t begin,
                                         uint64_t end)
{
    uint64_t atom = allocation->device->atom_size;
    begin -= begin % atom;
    end = VKT_MIN((end + atom - 1) / atom * atom, allocation->size);
    return (VkMappedMemoryRange){VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL, allocation->handle,
                                 begin, end - begin};
}

void vkt_allocation_flush_mapping(const vkt_layer_allocation *allocation, uint64_t begin,
                                  uint64_t end)
{
    const vkt_layer_device *device = allocation->device;
    VkMappedMemoryRange range = vkt_allocation_atoms(allocation, begin, end);
    if (!allocation->is_coherent && begin < end)
        device->scope.vk.vkFlushMappedMemoryRanges(device->handle, 1, &range);
}

/* A write of what the shadow holds already cannot be seen, so the mapping must hold that too. Bytes
 * that no buffer or linear image has may be an optimal image's, and are left alone. */
static void reset_unknown(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    if (!vkt_allocation_has_shadow(allocation))
        return;
    VKT_EACH_RUN (run, &allocation->state, begin, end) {
        if (run.value & VKT_BYTES_KNOWN || !vkt_bytes_are_linear(run.value))
            continue;
        vkt_watched_memory_reset(&allocation->watched, (size_t)run.begin, (size_t)run.end);
        vkt_allocation_flush_mapping(allocation, run.begin, run.end);
        vkt_run_set(&allocation->state, run, run.value | VKT_BYTES_KNOWN);
    }
}

static bool start_watched(vkt_layer_allocation *allocation)
{
    const vkt_settings *settings = vkt_settings_get();
    vkt_watched_memory_params params = {
        allocation->address, (size_t)allocation->size, !allocation->is_cached,
        !allocation->is_shared && !settings->no_shadows,
        allocation->is_shared ? VKT_DIRTY_PAGES_OFF : settings->dirty_pages};
    if (!vkt_watched_memory_init(&allocation->watched, &params))
        return false;
    /* Work that could write these was not followed while the host had no access. */
    VKT_EACH_RUN (run, &allocation->state, 0, allocation->size)
        if (run.value & VKT_BYTES_OPAQUE)
            vkt_allocation_mark_written(allocation, run.begin, run.end);
    reset_unknown(allocation, 0, allocation->size);
    return true;
}

bool vkt_allocation_expose(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    end = VKT_MIN(end, allocation->size);
    if (!allocation->is_exposed) {
        if (!start_watched(allocation))
            return false;
        allocation->ever_mapped = (vkt_interval){begin, end};
        allocation->is_exposed = true;
    }
    allocation->mapped = (vkt_interval){begin, end};
    allocation->ever_mapped.begin = VKT_MIN(allocation->ever_mapped.begin, begin);
    allocation->ever_mapped.end = VKT_MAX(allocation->ever_mapped.end, end);
    VKT_EACH_RUN (run, &allocation->state, begin, end)
        vkt_run_set(&allocation->state, run, run.value | VKT_BYTES_SUSPECT);
    vkt_allocation_pull_unread(allocation, begin, end, false);
    return true;
}

void vkt_allocation_list_as_mixed(vkt_layer_allocation *allocation)
{
    if (allocation->is_mixed || allocation->is_freed)
        return;
    allocation->is_mixed = true;
    allocation->next_mixed = allocation->device->mixed;
    allocation->device->mixed = allocation;
}

static uint64_t bound_state(uint64_t before, vkt_tiling_kind kind)
{
    const uint64_t written = VKT_BYTES_DEVICE | VKT_BYTES_UNREAD | VKT_BYTES_KNOWN;
    uint64_t state = before + (kind == VKT_OPTIMAL ? VKT_BOUND_OPTIMAL : VKT_BOUND_LINEAR);
    bool is_first_linear = kind != VKT_OPTIMAL && !vkt_bytes_are_linear(before);
    if (vkt_bytes_are_mixed(state))
        return (state & ~(uint64_t)VKT_BYTES_LOOSE) | VKT_BYTES_OPAQUE | VKT_BYTES_KNOWN |
               (is_first_linear ? written : 0);
    if (kind == VKT_OPTIMAL)
        return state & ~(uint64_t)(VKT_BYTES_KNOWN | VKT_BYTES_UNREAD);
    if (is_first_linear && kind == VKT_LINEAR_UNDEFINED)
        return state | VKT_BYTES_LOOSE | VKT_BYTES_UNDEFINED;
    return (state & ~(uint64_t)VKT_BYTES_UNDEFINED) | (kind == VKT_LINEAR_STORAGE ? written : 0);
}

bool vkt_allocation_bind(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                         vkt_tiling_kind kind)
{
    bool is_mixed = false;
    end = VKT_MIN(end, allocation->size);
    VKT_EACH_RUN (run, &allocation->state, begin, end) {
        uint64_t state = bound_state(run.value, kind);
        is_mixed |= vkt_bytes_are_mixed(state);
        vkt_run_set(&allocation->state, run, state);
    }
    if (!allocation->is_exposed)
        return is_mixed;
    reset_unknown(allocation, begin, end);
    vkt_allocation_pull_unread(allocation, begin, end, false);
    /* What the memory happens to hold must not pass for a write in the wrong layout. */
    if (kind == VKT_LINEAR_UNDEFINED)
        VKT_EACH_RUN (run, &allocation->state, begin, end)
            if (run.value & VKT_BYTES_UNDEFINED)
                vkt_watched_memory_take(&allocation->watched, (size_t)run.begin, (size_t)run.end,
                                        NULL);
    return is_mixed;
}

void vkt_allocation_unbind(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                           vkt_tiling_kind kind)
{
    const uint64_t history = VKT_BYTES_DEVICE | VKT_BYTES_OPAQUE | VKT_BYTES_UNDEFINED;
    VKT_EACH_RUN (run, &allocation->state, begin, VKT_MIN(end, allocation->size)) {
        uint64_t state = run.value - (kind == VKT_OPTIMAL ? VKT_BOUND_OPTIMAL : VKT_BOUND_LINEAR);
        if (kind != VKT_SPARSE && !vkt_bytes_are_linear(state)) {
            state = (state & ~history) | VKT_BYTES_LOOSE;
            /* Writes that were not followed may have left anything. */
            if (kind == VKT_OPTIMAL || state >= VKT_BOUND_OPTIMAL)
                state &= ~(uint64_t)(VKT_BYTES_KNOWN | VKT_BYTES_UNREAD);
            else if (kind == VKT_LINEAR_STORAGE)
                state |= VKT_BYTES_UNREAD;
        }
        vkt_run_set(&allocation->state, run, state);
    }
}
