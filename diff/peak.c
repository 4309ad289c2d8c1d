/* Growth in the peak of memory. */
#include "base/text.h"
#include "diff/comparison.h"

typedef enum measure {
    BOUND,
    ALLOCATED,
} measure;

typedef struct peak {
    uint64_t bytes, frame;
} peak;

static peak peak_of_frames(const vkt_diff_side *run, measure what, uint64_t frames)
{
    peak highest = {0};
    for (uint64_t frame = 0; frame < VKT_MIN(frames, run->frames.count); frame++) {
        const vkt_diff_frame *each = &run->frames.items[frame];
        uint64_t bytes = what == BOUND ? each->bound_bytes : each->allocated_bytes;
        if (bytes > highest.bytes)
            highest = (peak){bytes, frame};
    }
    return highest;
}

/* Frames are sampled at their ends. The heaps also know the peaks within a frame. */
static peak peak_of_run(vkt_comparison *comparison, const vkt_diff_side *run, measure what)
{
    peak highest = peak_of_frames(run, what, VKT_DIFF_NEVER);
    sqlite3_stmt *row = vkt_db_prepare(
        run->db, "SELECT max(peak_bound), max(peak_allocated) FROM heaps", comparison->error);
    while (vkt_db_step(run->db, row, comparison->error)) {
        int64_t bytes = sqlite3_column_int64(row, what);
        if (bytes > 0)
            highest.bytes = VKT_MAX(highest.bytes, (uint64_t)bytes);
    }
    sqlite3_finalize(row);
    return highest;
}

static bool exceeds(const vkt_diff_config *config, measure what, uint64_t more, uint64_t less)
{
    uint64_t floor = what == BOUND ? config->memory_floor : config->allocation_floor;
    return more > less && more - less > floor &&
           (double)(more - less) > (double)less * config->memory_growth;
}

/* The greatest allocation that is alive in the frame: the likeliest place to look. */
static vkt_diff_place largest_allocation(vkt_comparison *comparison, int side, uint64_t frame)
{
    const vkt_diff_side *run = &comparison->sides[side];
    vkt_diff_place place = {0};
    sqlite3_stmt *row =
        vkt_db_prepare(run->db,
                       "SELECT allocated_seq, allocated_frame, allocated_call FROM allocations"
                       " WHERE allocated_frame <= ?1 AND coalesce(freed_frame, ?1) >= ?1"
                       " ORDER BY size DESC, allocated_seq LIMIT 1",
                       comparison->error);
    sqlite3_bind_int64(row, 1, (int64_t)(run->info->first_frame + frame));
    while (vkt_db_step(run->db, row, comparison->error))
        place = (vkt_diff_place){0, sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1),
                                 sqlite3_column_int64(row, 2)};
    sqlite3_finalize(row);
    return place;
}

static bool compare_measure(vkt_comparison *comparison, measure what)
{
    const vkt_diff_side *sides = comparison->sides;
    peak peaks[VKT_SIDES];
    uint64_t shared = VKT_MIN(sides[0].frames.count, sides[1].frames.count);
    for (int side = 0; side < VKT_SIDES; side++) {
        /* With a leak, or past the end of the other run, the longer run would always be higher. */
        bool is_cut = comparison->leaks || sides[side].unmatched_tail;
        peaks[side] = is_cut ? peak_of_frames(&sides[side], what, shared)
                             : peak_of_run(comparison, &sides[side], what);
    }
    if (!exceeds(comparison->config, what, peaks[VKT_CANDIDATE].bytes, peaks[VKT_BASELINE].bytes))
        return false;
    vkt_difference growth = {VKT_DIFF_PEAK_MEMORY};
    for (int side = 0; side < VKT_SIDES; side++) {
        growth.sides[side] = largest_allocation(comparison, side, peaks[side].frame);
        growth.sides[side].value =
            vkt_diff_text(comparison->diff, "%s", vkt_text_size(peaks[side].bytes).text);
    }
    growth.message =
        vkt_diff_text(comparison->diff, "the peak of %s memory grew from %s to %s",
                      what == BOUND ? "bound" : "allocated", growth.sides[VKT_BASELINE].value,
                      growth.sides[VKT_CANDIDATE].value);
    vkt_diff_record(comparison, &growth);
    return true;
}

void vkt_diff_compare_memory(vkt_comparison *comparison)
{
    const vkt_diff_side *sides = comparison->sides;
    for (int side = 0; side < VKT_SIDES; side++)
        comparison->diff->sides[side].peak_bytes =
            peak_of_run(comparison, &sides[side], ALLOCATED).bytes;
    VKT_EACH (group, comparison->groups)
        if ((*group)->leak_changed)
            return;
    const char *obstacle = NULL;
    if (!comparison->same_driver)
        obstacle = "the drivers size memory differently";
    else if (sides[0].swapchain_images != sides[1].swapchain_images)
        obstacle = "the swapchains have different numbers of images";
    else if (sides[0].info->trimmed != sides[1].info->trimmed)
        obstacle = "only one trace is trimmed";
    if (obstacle)
        VKT_PUSH(comparison->diff->remarks,
                 vkt_diff_text(comparison->diff, "peak memory is not compared: %s", obstacle));
    else if (!compare_measure(comparison, ALLOCATED))
        compare_measure(comparison, BOUND);
}
