#include "capture/memory/device_writes.h"

/* `amount` wraps around, to subtract. */
static void add_writers(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                        uint64_t amount)
{
    VKT_EACH_RUN (run, &allocation->writers, begin, end)
        vkt_run_set(&allocation->writers, run, run.value + amount);
}

static void mark(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end, uint64_t flags)
{
    VKT_EACH_RUN (run, &allocation->state, begin, end)
        if (vkt_bytes_are_linear(run.value))
            vkt_run_set(&allocation->state, run, (run.value & ~(uint64_t)VKT_BYTES_LOOSE) | flags);
}

void vkt_allocation_mark_written(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    mark(allocation, begin, end, VKT_BYTES_DEVICE | VKT_BYTES_KNOWN | VKT_BYTES_UNREAD);
}

void vkt_allocation_start_write(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    add_writers(allocation, begin, end, VKT_WRITER_RUNNING + VKT_WRITER_UNSEEN);
    mark(allocation, begin, end, VKT_BYTES_DEVICE | VKT_BYTES_KNOWN);
}

void vkt_allocation_finish_write(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    add_writers(allocation, begin, end, -VKT_WRITER_RUNNING);
    vkt_allocation_mark_written(allocation, begin, end);
}

void vkt_allocation_see_write(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    add_writers(allocation, begin, end, -VKT_WRITER_UNSEEN);
}

/* The program may write over the device's bytes without invalidating them, and a write of what was
 * there before must be found. Atoms with writes that are not flushed are left: those would go. */
static void invalidate(const vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    const vkt_layer_device *device = allocation->device;
    const uint64_t atom = device->atom_size;
    VkMappedMemoryRange all = vkt_allocation_atoms(allocation, begin, end);
    /* Without a shadow, the layer does not know of such writes beside the range. */
    if (vkt_allocation_has_shadow(allocation)) {
        begin = all.offset;
        end = all.offset + all.size;
    }
    VKT_EACH_RUN (run, &allocation->unflushed, begin, end) {
        uint64_t from = (run.begin + atom - 1) / atom * atom;
        uint64_t to = run.end == allocation->size ? run.end : run.end - run.end % atom;
        VkMappedMemoryRange range = {all.sType, NULL, all.memory, from, to - from};
        if (!run.value && from < to)
            device->scope.vk.vkInvalidateMappedMemoryRanges(device->handle, 1, &range);
    }
}

void vkt_allocation_pull(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                         vkt_grain grain)
{
    if (!allocation->is_coherent && !allocation->is_shared &&
        (vkt_allocation_has_shadow(allocation) || grain == VKT_GRAIN_RUNS))
        invalidate(allocation, begin, end);
    vkt_watched_memory_pull(&allocation->watched, (size_t)begin, (size_t)end, grain);
}

void vkt_allocation_pull_unread(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                                bool is_overwritten)
{
    vkt_grain grain = is_overwritten ? VKT_GRAIN_RUNS : vkt_allocation_shared_grain(allocation);
    begin = VKT_MAX(begin, allocation->mapped.begin);
    end = VKT_MIN(end, allocation->mapped.end);
    VKT_EACH_RUN (run, &allocation->state, begin, end) {
        if (!(run.value & VKT_BYTES_UNREAD))
            continue;
        vkt_allocation_pull(allocation, run.begin, run.end, grain);
        vkt_run_set(&allocation->state, run, run.value & ~(uint64_t)VKT_BYTES_UNREAD);
    }
}

static void pull_written(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    begin = VKT_MAX(begin, allocation->mapped.begin);
    end = VKT_MIN(end, allocation->mapped.end);
    VKT_EACH_RUN (run, &allocation->state, begin, end)
        if (run.value & VKT_BYTES_DEVICE)
            vkt_watched_memory_pull(&allocation->watched, (size_t)run.begin, (size_t)run.end,
                                    vkt_allocation_shared_grain(allocation));
}

void vkt_allocation_pull_early(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    if (vkt_allocation_has_shadow(allocation) && allocation->is_coherent)
        pull_written(allocation, begin, end);
}

void vkt_allocation_invalidated(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    pull_written(allocation, begin, end);
}
