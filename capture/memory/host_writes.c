#include "capture/memory/host_writes.h"

#include "capture/memory/device_writes.h"

enum {
    /* What is looked at before a wait is compared again at the next submit, so it is bounded. */
    MOST_LOOKED_AT = 256 << 10,
    MOST_CHANGE_NOTES = 256,
};

typedef struct scanner {
    vkt_layer_allocation *allocation;
    vkt_caller *caller;
    size_t notes;
} scanner;

static void record_run(void *context, size_t offset, const uint8_t *bytes, size_t size)
{
    const scanner *s = context;
    if (vkt_session_is_recording())
        vkt_recorder_host_write(s->caller->out, s->allocation->id, offset, bytes, size, NULL);
}

static void note_change(const scanner *s, size_t offset, size_t size, bool is_unflushed)
{
    VKT_NOTE(s->caller, vktHostChange, s->allocation->handle, offset, size, is_unflushed);
}

static void keep_unflushed(void *context, size_t offset, const uint8_t *bytes, size_t size)
{
    (void)bytes;
    const scanner *s = context;
    vkt_run_set(&s->allocation->unflushed, (vkt_interval){offset, offset + size}, 1);
    note_change(s, offset, size, true);
}

static vkt_grain grain_of(const vkt_layer_allocation *allocation, uint64_t state, bool is_written)
{
    if (is_written || state & VKT_BYTES_UNREAD)
        return vkt_allocation_shared_grain(allocation);
    if (state & VKT_BYTES_OPAQUE)
        return VKT_GRAIN_HULL;
    return state & VKT_BYTES_DEVICE ? VKT_GRAIN_WORDS : VKT_GRAIN_RUNS;
}

/* Records all that a new resource finds in its memory, but for what is not flushed. */
static void restate(scanner *s, vkt_interval run)
{
    vkt_layer_allocation *allocation = s->allocation;
    vkt_watched_memory *watched = &allocation->watched;
    if (run.value & VKT_BYTES_UNREAD)
        vkt_allocation_pull(allocation, run.begin, run.end,
                            vkt_allocation_shared_grain(allocation));
    if (allocation->is_coherent) {
        vkt_watched_memory_take(watched, (size_t)run.begin, (size_t)run.end,
                                &(vkt_run_sink){record_run, s});
        return;
    }
    vkt_watched_memory_scan(watched, (size_t)run.begin, (size_t)run.end, VKT_GRAIN_RUNS,
                            &(vkt_run_sink){keep_unflushed, s});
    VKT_EACH_RUN (part, &allocation->unflushed, run.begin, run.end)
        if (!part.value)
            record_run(s, (size_t)part.begin, watched->baseline + part.begin,
                       (size_t)(part.end - part.begin));
}

/* `is_written` where work that is running may write the bytes. */
static void scan_run(scanner *s, vkt_interval run, vkt_scan_reason reason, bool is_written)
{
    vkt_layer_allocation *allocation = s->allocation;
    size_t begin = (size_t)run.begin, end = (size_t)run.end;
    uint64_t state = run.value;
    /* The device's writes can show up in non-coherent memory at any time. */
    bool may_change = is_written || state & VKT_BYTES_UNREAD ||
                      (!allocation->is_coherent && state & VKT_BYTES_DEVICE);
    if (may_change && !vkt_allocation_has_shadow(allocation) && !(state & VKT_BYTES_LOOSE))
        return;
    if (state & VKT_BYTES_LOOSE) {
        bool is_needed = reason == VKT_SCAN_READ && !(state & VKT_BYTES_UNDEFINED);
        if (!is_needed && !vkt_watched_memory_differs(&allocation->watched, begin, end))
            return;
        restate(s, run);
        state &= ~(uint64_t)(VKT_BYTES_LOOSE | VKT_BYTES_UNREAD);
    } else if (allocation->is_distrusted && reason == VKT_SCAN_READ) {
        restate(s, run);
    } else if (state & VKT_BYTES_SUSPECT) {
        vkt_watched_memory_scan(
            &allocation->watched, begin, end, grain_of(allocation, state, is_written),
            &(vkt_run_sink){allocation->is_coherent ? record_run : keep_unflushed, s});
    }
    if (run.end <= allocation->mapped.begin || run.begin >= allocation->mapped.end)
        state &= ~(uint64_t)VKT_BYTES_SUSPECT;
    vkt_run_set(&allocation->state, run, state);
}

void vkt_allocation_scan(vkt_layer_allocation *allocation, vkt_caller *caller, uint64_t begin,
                         uint64_t end, vkt_scan_reason reason)
{
    if (!allocation->is_exposed)
        return;
    scanner s = {allocation, caller};
    begin = VKT_MAX(begin, allocation->ever_mapped.begin);
    end = VKT_MIN(end, allocation->ever_mapped.end);
    VKT_EACH_RUN (writers, &allocation->writers, begin, end)
        VKT_EACH_RUN (run, &allocation->state, writers.begin, writers.end)
            if (vkt_bytes_are_linear(run.value))
                scan_run(&s, run, reason, writers.value % VKT_WRITER_UNSEEN);
}

static void flush_run(scanner *s, vkt_interval run, bool is_written)
{
    vkt_layer_allocation *allocation = s->allocation;
    bool is_optimal = run.value >= VKT_BOUND_OPTIMAL && !vkt_bytes_are_linear(run.value);
    if (is_optimal || (is_written && !vkt_allocation_has_shadow(allocation)))
        return;
    vkt_watched_memory *watched = &allocation->watched;
    size_t begin = (size_t)run.begin, end = (size_t)run.end;
    const vkt_run_sink sink = {record_run, s};
    if (!(run.value & VKT_BYTES_LOOSE)) {
        vkt_watched_memory_scan(watched, begin, end, grain_of(allocation, run.value, is_written),
                                &sink);
    } else if (!vkt_bytes_are_linear(run.value)) {
        vkt_watched_memory_scan(watched, begin, end, VKT_GRAIN_RUNS, NULL);
    } else if (vkt_watched_memory_differs(watched, begin, end)) {
        vkt_watched_memory_take(watched, begin, end, &sink);
        vkt_run_set(&allocation->state, run, run.value & ~(uint64_t)VKT_BYTES_LOOSE);
    }
}

void vkt_allocation_flush(vkt_layer_allocation *allocation, vkt_caller *caller, uint64_t begin,
                          uint64_t end)
{
    if (!allocation->is_exposed)
        return;
    scanner s = {allocation, caller};
    VKT_EACH_RUN (run, &allocation->unflushed, begin, end) {
        if (run.value)
            record_run(&s, (size_t)run.begin, allocation->watched.baseline + run.begin,
                       (size_t)(run.end - run.begin));
        vkt_run_set(&allocation->unflushed, run, 0);
    }
    VKT_EACH_RUN (writers, &allocation->writers, begin, end)
        VKT_EACH_RUN (run, &allocation->state, writers.begin, writers.end)
            flush_run(&s, run, writers.value % VKT_WRITER_UNSEEN);
    /* Now, since another thread's pull may invalidate before the program's own flush runs. */
    if (vkt_allocation_has_shadow(allocation))
        vkt_allocation_flush_mapping(allocation, begin, end);
}

static void note_run(void *context, size_t offset, const uint8_t *bytes, size_t size)
{
    (void)bytes;
    scanner *s = context;
    if (s->notes++ < MOST_CHANGE_NOTES)
        note_change(s, offset, size, false);
}

bool vkt_allocation_note_changes(vkt_layer_allocation *allocation, vkt_caller *caller,
                                 uint64_t begin, uint64_t end)
{
    /* Without a shadow, the device's bytes would pass for changes. Those that it wrote through
     * another allocation of the same memory cannot even be told apart. */
    if (!allocation->is_exposed || allocation->is_distrusted || !vkt_session_is_recording())
        return false;
    uint64_t skipped = vkt_allocation_has_shadow(allocation) ? 0 : VKT_BYTES_DEVICE;
    scanner s = {allocation, caller};
    VKT_EACH_RUN (run, &allocation->state, begin, VKT_MIN(end, begin + MOST_LOOKED_AT))
        if (vkt_bytes_are_linear(run.value) && run.value & VKT_BYTES_SUSPECT &&
            !(run.value & (VKT_BYTES_LOOSE | skipped)))
            vkt_watched_memory_look(&allocation->watched, (size_t)run.begin, (size_t)run.end,
                                    &(vkt_run_sink){note_run, &s});
    return s.notes;
}
