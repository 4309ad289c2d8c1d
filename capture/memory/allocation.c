#include "capture/memory/allocation.h"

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
    VKT_ARRAY_FREE(allocation->unchecked);
    VKT_ARRAY_FREE(allocation->images);
    free(allocation);
}

void vkt_allocation_end(vkt_layer_allocation *allocation)
{
    vkt_watched_memory_release(&allocation->watched);
    allocation->is_exposed = false;
    allocation->handle = VK_NULL_HANDLE;
    allocation->mapped = (vkt_interval){0};
    if (!allocation->is_mixed)
        return;
    vkt_layer_allocation **link = &allocation->device->mixed;
    while (*link != allocation)
        link = &(*link)->next_mixed;
    *link = allocation->next_mixed;
    allocation->is_mixed = false;
}

static void set_run(vkt_intervals *map, vkt_interval run, uint64_t value)
{
    if (value != run.value)
        vkt_session_check_memory(vkt_intervals_try_set(map, run.begin, run.end, value));
}

static void change_flags(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                         uint64_t set, uint64_t clear)
{
    VKT_EACH_RUN (run, &allocation->state, begin, end)
        set_run(&allocation->state, run, (run.value & ~clear) | set);
}

/* `amount` wraps around, to subtract. */
static void add_writers(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                        uint64_t amount)
{
    VKT_EACH_RUN (run, &allocation->writers, begin, end)
        set_run(&allocation->writers, run, run.value + amount);
}

static bool has_linear(uint64_t state)
{
    return state % VKT_BOUND_OPTIMAL >= VKT_BOUND_LINEAR;
}

/* Takes into the baseline what is waiting for that, as far as the program can write it now. */
static void refresh_mapped(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    begin = VKT_MAX(begin, allocation->mapped.begin);
    end = VKT_MIN(end, allocation->mapped.end);
    VKT_EACH_RUN (run, &allocation->state, begin, end) {
        if (!(run.value & VKT_BYTES_UNREAD))
            continue;
        if (vkt_session_is_recording())
            vkt_watched_memory_take(&allocation->watched, (size_t)run.begin, (size_t)run.end, NULL);
        set_run(&allocation->state, run, run.value & ~(uint64_t)VKT_BYTES_UNREAD);
    }
}

static bool start_watched(vkt_layer_allocation *allocation)
{
    vkt_watched_memory_params params = {allocation->address, (size_t)allocation->size,
                                        !allocation->is_cached, vkt_settings_get()->dirty_pages};
    if (allocation->is_shared)
        params.dirty_pages = VKT_DIRTY_PAGES_OFF;
    if (!vkt_session_check_memory(vkt_watched_memory_init(&allocation->watched, &params)))
        return false;
    /* Work that could write these was not followed while the host had no access. */
    VKT_EACH_RUN (run, &allocation->state, 0, allocation->size)
        if (run.value & VKT_BYTES_OPAQUE)
            set_run(&allocation->state, run, run.value | VKT_BYTES_DEVICE | VKT_BYTES_UNREAD);
    return true;
}

void vkt_allocation_expose(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    end = VKT_MIN(end, allocation->size);
    if (!allocation->is_exposed) {
        if (!start_watched(allocation))
            return;
        allocation->ever_mapped = (vkt_interval){begin, end};
        allocation->is_exposed = true;
    }
    allocation->mapped = (vkt_interval){begin, end};
    allocation->ever_mapped.begin = VKT_MIN(allocation->ever_mapped.begin, begin);
    allocation->ever_mapped.end = VKT_MAX(allocation->ever_mapped.end, end);
    change_flags(allocation, begin, end, VKT_BYTES_SUSPECT, 0);
    refresh_mapped(allocation, begin, end);
}

static void list_as_mixed(vkt_layer_allocation *allocation)
{
    if (allocation->is_mixed || !allocation->handle)
        return;
    allocation->is_mixed = true;
    allocation->next_mixed = allocation->device->mixed;
    allocation->device->mixed = allocation;
}

void vkt_allocation_bind(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                         vkt_tiling_kind kind)
{
    end = VKT_MIN(end, allocation->size);
    VKT_EACH_RUN (run, &allocation->state, begin, end) {
        uint64_t state = run.value + (kind == VKT_OPTIMAL ? VKT_BOUND_OPTIMAL : VKT_BOUND_LINEAR);
        bool is_first_linear = kind != VKT_OPTIMAL && !has_linear(run.value);
        if (vkt_bytes_are_mixed(state)) {
            list_as_mixed(allocation);
            state = (state | VKT_BYTES_OPAQUE) & ~(uint64_t)VKT_BYTES_LOOSE;
            if (is_first_linear)
                state |= VKT_BYTES_DEVICE | VKT_BYTES_UNREAD;
        } else if (is_first_linear && kind == VKT_LINEAR_UNDEFINED) {
            /* What the memory happens to hold must not pass for a write in the wrong layout. */
            state |= VKT_BYTES_LOOSE | VKT_BYTES_UNDEFINED | VKT_BYTES_UNREAD;
        } else if (kind != VKT_OPTIMAL) {
            state &= ~(uint64_t)VKT_BYTES_UNDEFINED;
        }
        set_run(&allocation->state, run, state);
    }
    refresh_mapped(allocation, begin, end);
}

void vkt_allocation_unbind(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                           vkt_tiling_kind kind)
{
    const uint64_t history =
        VKT_BYTES_DEVICE | VKT_BYTES_UNREAD | VKT_BYTES_OPAQUE | VKT_BYTES_UNDEFINED;
    VKT_EACH_RUN (run, &allocation->state, begin, VKT_MIN(end, allocation->size)) {
        uint64_t state = run.value - (kind == VKT_OPTIMAL ? VKT_BOUND_OPTIMAL : VKT_BOUND_LINEAR);
        if (kind != VKT_SPARSE && !has_linear(state))
            state = (state & ~history) | VKT_BYTES_LOOSE;
        set_run(&allocation->state, run, state);
    }
}

typedef struct host_write {
    vkt_caller *caller;
    uint64_t memory_id;
} host_write;

static void record_run(void *context, size_t offset, const uint8_t *bytes, size_t size)
{
    const host_write *write = context;
    vkt_recorder_host_write(write->caller->out, write->memory_id, offset, bytes, size, NULL);
}

static vkt_grain grain_of(uint64_t state)
{
    if (state & VKT_BYTES_OPAQUE)
        return VKT_GRAIN_HULL;
    return state & VKT_BYTES_DEVICE ? VKT_GRAIN_WORDS : VKT_GRAIN_RUNS;
}

/* The bytes of `run` are bound, and no work that is running writes them. */
static void scan_run(vkt_layer_allocation *allocation, vkt_interval run, vkt_scan_reason reason,
                     const vkt_run_sink *sink)
{
    vkt_watched_memory *watched = &allocation->watched;
    size_t begin = (size_t)run.begin, end = (size_t)run.end;
    uint64_t state = run.value;
    if (state & VKT_BYTES_UNREAD)
        return;
    /* The device's writes can show up in non-coherent memory at any time. */
    if (!allocation->is_coherent && state & VKT_BYTES_DEVICE && reason != VKT_SCAN_FLUSH)
        return;
    if (state & VKT_BYTES_LOOSE) {
        bool is_needed = reason == VKT_SCAN_READ && !(state & VKT_BYTES_UNDEFINED);
        if (!is_needed && !vkt_watched_memory_differs(watched, begin, end))
            return;
        vkt_watched_memory_take(watched, begin, end, sink);
        state &= ~(uint64_t)VKT_BYTES_LOOSE;
    } else if (state & VKT_BYTES_SUSPECT) {
        vkt_watched_memory_scan(watched, begin, end, grain_of(state), sink);
    }
    if (run.end <= allocation->mapped.begin || run.begin >= allocation->mapped.end)
        state &= ~(uint64_t)VKT_BYTES_SUSPECT;
    set_run(&allocation->state, run, state);
}

void vkt_allocation_scan(vkt_layer_allocation *allocation, vkt_caller *caller, uint64_t begin,
                         uint64_t end, vkt_scan_reason reason)
{
    if (!allocation->is_exposed || !vkt_session_is_recording())
        return;
    const vkt_run_sink sink = {record_run, &(host_write){caller, allocation->id}};
    begin = VKT_MAX(begin, allocation->ever_mapped.begin);
    end = VKT_MIN(end, allocation->ever_mapped.end);
    VKT_EACH_RUN (writers, &allocation->writers, begin, end) {
        if (writers.value % VKT_WRITER_UNSEEN)
            continue;
        VKT_EACH_RUN (run, &allocation->state, writers.begin, writers.end)
            if (has_linear(run.value))
                scan_run(allocation, run, reason, &sink);
    }
}

void vkt_allocation_start_write(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    add_writers(allocation, begin, end, VKT_WRITER_RUNNING + VKT_WRITER_UNSEEN);
}

/* Lets the baseline see the device's bytes, so that a host write of the earlier ones is found.
 * Only whole atoms that the device has overwritten: others may hold writes not yet flushed. */
static void invalidate_within(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    const vkt_layer_device *device = allocation->device;
    begin = (begin + device->atom_size - 1) / device->atom_size * device->atom_size;
    if (end != allocation->size)
        end -= end % device->atom_size;
    VkMappedMemoryRange range = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL, allocation->handle,
                                 begin, end - begin};
    if (begin < end)
        device->scope.vk.vkInvalidateMappedMemoryRanges(device->handle, 1, &range);
}

void vkt_allocation_mark_written(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    VKT_EACH_RUN (run, &allocation->state, begin, end)
        if (has_linear(run.value))
            set_run(&allocation->state, run,
                    (run.value & ~(uint64_t)VKT_BYTES_LOOSE) | VKT_BYTES_DEVICE | VKT_BYTES_UNREAD);
}

void vkt_allocation_finish_write(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end,
                                 bool is_exact)
{
    add_writers(allocation, begin, end, -VKT_WRITER_RUNNING);
    vkt_allocation_mark_written(allocation, begin, end);
    if (is_exact && !allocation->is_coherent && allocation->is_exposed && !allocation->is_shared)
        invalidate_within(allocation, begin, end);
    refresh_mapped(allocation, begin, end);
}

void vkt_allocation_see_write(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    add_writers(allocation, begin, end, -VKT_WRITER_UNSEEN);
}

void vkt_allocation_invalidated(vkt_layer_allocation *allocation, uint64_t begin, uint64_t end)
{
    end = VKT_MIN(end, allocation->size);
    VKT_EACH_RUN (run, &allocation->state, begin, end)
        if (run.value & VKT_BYTES_DEVICE)
            set_run(&allocation->state, run, run.value | VKT_BYTES_UNREAD);
    refresh_mapped(allocation, begin, end);
}
