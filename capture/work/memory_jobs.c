#include "capture/work/memory_jobs.h"

#include "capture/memory/checksums.h"
#include "capture/memory/device_writes.h"
#include "capture/memory/host_writes.h"

typedef void job(const vkt_memory_range *range, vkt_caller *caller);

static void run(const vkt_memory_ranges *ranges, job *function, vkt_caller *caller)
{
    vkt_layer_allocation *locked = NULL;
    VKT_EACH (range, *ranges) {
        if (locked && locked != range->allocation)
            pthread_mutex_unlock(&locked->lock);
        if (locked != range->allocation)
            pthread_mutex_lock(&(locked = range->allocation)->lock);
        function(range, caller);
    }
    if (locked)
        pthread_mutex_unlock(&locked->lock);
}

static void run_once(vkt_memory_ranges *ranges, job *function, vkt_caller *caller)
{
    run(ranges, function, caller);
    vkt_memory_ranges_free(ranges);
}

static void look(const vkt_memory_range *range, vkt_caller *caller)
{
    vkt_allocation_note_changes(range->allocation, caller, range->begin, range->end);
}

static void look_too_late(const vkt_memory_range *range, vkt_caller *caller)
{
    if (vkt_allocation_note_changes(range->allocation, caller, range->begin, range->end))
        vkt_session_lose(caller, "host writes for submitted work that another process or device "
                                 "then let start");
}

static void scan(const vkt_memory_range *range, vkt_caller *caller)
{
    vkt_allocation_scan(range->allocation, caller, range->begin, range->end,
                        range->access & VKT_REACH_READ ? VKT_SCAN_READ : VKT_SCAN_LOOK);
}

static void mark(const vkt_memory_range *range, vkt_caller *caller)
{
    (void)caller;
    vkt_allocation_mark_written(range->allocation, range->begin, range->end);
}

static void start(const vkt_memory_range *range, vkt_caller *caller)
{
    vkt_layer_allocation *allocation = range->allocation;
    vkt_allocation_start_write(allocation, range->begin, range->end);
    if (range->access & VKT_REACH_MAY_WRITE && allocation->mapped.end &&
        !vkt_allocation_has_shadow(allocation))
        vkt_session_lose(caller, "any host writes to memory without a shadow, while work that may "
                                 "write the same range was running");
}

static void finish(const vkt_memory_range *range, vkt_caller *caller)
{
    (void)caller;
    vkt_allocation_finish_write(range->allocation, range->begin, range->end);
}

static void pull(const vkt_memory_range *range, vkt_caller *caller)
{
    (void)caller;
    vkt_allocation_pull_unread(range->allocation, range->begin, range->end,
                               range->access & VKT_REACH_OVERWRITE);
}

static void pull_early(const vkt_memory_range *range, vkt_caller *caller)
{
    (void)caller;
    vkt_allocation_pull_early(range->allocation, range->begin, range->end);
}

static int larger_first(const void *left, const void *right)
{
    const vkt_memory_range *a = left, *b = right;
    return (a->end - a->begin < b->end - b->begin) - (a->end - a->begin > b->end - b->begin);
}

void vkt_memory_jobs_run(vkt_memory_jobs *jobs, vkt_caller *caller)
{
    if (jobs->forgets_writes)
        vkt_session_lose(caller, "when work that writes mapped memory ended, as the program "
                                 "submitted thousands of batches after it without a wait");
    vkt_memory_ranges_join(&jobs->completed_reads, 0);
    run_once(&jobs->completed_reads, look, caller);
    run_once(&jobs->overtaken_reads, look_too_late, caller);
    vkt_memory_ranges_join(&jobs->reads, 0);
    run_once(&jobs->reads, scan, caller);
    run_once(&jobs->unwatched_writes, mark, caller);
    run_once(&jobs->started_writes, start, caller);
    /* In two passes, so that bytes which several segments write are pulled once. */
    run(&jobs->finished_writes, finish, caller);
    run_once(&jobs->finished_writes, pull, caller);
    /* A flag that the program polls should arrive after the data that it stands for. */
    vkt_memory_ranges *early = &jobs->early_writes;
    vkt_memory_ranges_join(early, 0);
    if (early->count)
        qsort(early->items, early->count, sizeof *early->items, larger_first);
    run_once(early, pull_early, caller);
}

static void see(const vkt_memory_range *range, vkt_caller *caller)
{
    (void)caller;
    vkt_allocation_see_write(range->allocation, range->begin, range->end);
    vkt_checksums_expect(range->allocation, NULL, range->begin, range->end);
}

/* A resource that is being destroyed has left the table, and takes the allocation's lock next. */
static void expect(const vkt_memory_range *range, vkt_caller *caller)
{
    (void)caller;
    vkt_layer_allocation *allocation = range->allocation;
    vkt_checksums_expect(
        allocation,
        vkt_ref_resolve(&allocation->device->scope, range->resource_type, range->resource),
        range->begin, range->end);
}

static void expect_nothing_unstable(const vkt_memory_range *range, vkt_caller *caller)
{
    (void)caller;
    if (range->access & VKT_REACH_UNSTABLE)
        vkt_checksums_expect(range->allocation, NULL, range->begin, range->end);
}

static void note_checksums(const vkt_memory_range *range, vkt_caller *caller)
{
    if (range->allocation->is_coherent)
        vkt_checksums_note(range->allocation, caller, 0, range->allocation->size);
}

void vkt_memory_jobs_end(vkt_memory_jobs *jobs, vkt_caller *caller, bool notes_checksums)
{
    run(&jobs->seen_writes, see, caller);
    if (notes_checksums && vkt_settings_get()->checksums) {
        run(&jobs->seen_writes, expect, caller);
        run(&jobs->seen_writes, expect_nothing_unstable, caller);
        run(&jobs->seen_writes, note_checksums, caller);
    }
    vkt_memory_ranges_free(&jobs->seen_writes);
}
