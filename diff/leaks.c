/* Resources and allocations that pile up frame after frame. */
#include "diff/comparison.h"

#include <stdio.h>

typedef struct life {
    uint64_t born, died;
} life;
typedef VKT_ARRAY(life) life_list;

enum {
    PARTS = 4
};

static uint64_t alive_after(const life_list *lives, uint64_t frame)
{
    uint64_t alive = 0;
    VKT_EACH (each, *lives)
        alive += each->born <= frame && each->died > frame;
    return alive;
}

/* Sampled at the ends of frames, as the leak is. */
static uint64_t peak_alive(const life_list *lives, uint64_t frames)
{
    int64_t *changes = vkt_alloc(frames + 1, sizeof *changes), alive = 0, peak = 0;
    VKT_EACH (each, *lives) {
        changes[VKT_MIN(each->born, frames)]++;
        changes[VKT_MIN(each->died, frames)]--;
    }
    for (uint64_t frame = 0; frame < frames; frame++) {
        alive += changes[frame];
        peak = VKT_MAX(peak, alive);
    }
    free(changes);
    return peak;
}

/* A leak goes on to the end: each part of the later frames adds about its share. Loading comes in
 * bursts, and pools level off. */
static double leak_rate(const life_list *lives, const vkt_diff_side *side)
{
    uint64_t frames = side->frames.count;
    if (frames < 3 || lives->count < 3)
        return 0;
    /* A program that never presents may have freed it all before its last submit. */
    uint64_t last = frames - 1 - (frames > PARTS + 1 && !side->info->presents);
    uint64_t first = VKT_MIN(VKT_MAX(side->steady, last / 3), last - VKT_MIN(last, PARTS));
    uint64_t parts = VKT_MIN(last - first, PARTS), alive[PARTS + 1];
    for (uint64_t part = 0; part <= parts; part++)
        alive[part] = alive_after(lives, first + (last - first) * part / parts);
    if (alive[parts] <= alive[0])
        return 0;
    uint64_t grown = alive[parts] - alive[0];
    for (uint64_t part = 0; part < parts; part++)
        if (alive[part + 1] <= alive[part] || (alive[part + 1] - alive[part]) * parts * 3 < grown)
            return 0;
    return (double)grown / (double)(last - first);
}

/* Which side leaks clearly more than the other, or -1. Frees the lists. */
static int worse_side(const vkt_comparison *comparison, life_list lives[VKT_SIDES],
                      double rates[VKT_SIDES])
{
    int worse = -1;
    for (int side = 0; side < VKT_SIDES; side++)
        rates[side] = leak_rate(&lives[side], &comparison->sides[side]);
    for (int side = 0; side < VKT_SIDES; side++) {
        if (rates[side] <= rates[!side] * 1.5)
            continue;
        uint64_t frames = comparison->sides[side].frames.count;
        uint64_t other_frames = comparison->sides[!side].frames.count;
        /* A pool that is still filling stays under the other run's peak; and a run that is too
         * short to show its leak keeps up with this one for as long as it lasts. */
        uint64_t reach = other_frames > 2 * PARTS ? frames : VKT_MIN(frames, other_frames);
        if (rates[!side] > 0 ||
            peak_alive(&lives[side], reach) > peak_alive(&lives[!side], other_frames))
            worse = side;
    }
    for (int side = 0; side < VKT_SIDES; side++)
        VKT_ARRAY_FREE(lives[side]);
    return worse;
}

static const char *rate_text(vkt_diff *diff, double rate)
{
    if (rate == 0)
        return "no leak";
    return rate > 0.95 ? vkt_diff_text(diff, "%.3g more each frame", rate)
                       : vkt_diff_text(diff, "1 more every %.3g frames", 1 / rate);
}

static void report(vkt_comparison *comparison, vkt_difference *leak, int worse,
                   const double rates[VKT_SIDES])
{
    vkt_diff *diff = comparison->diff;
    for (int side = 0; side < VKT_SIDES; side++)
        leak->sides[side].value = rate_text(diff, rates[side]);
    leak->kind = VKT_DIFF_LEAK;
    leak->improvement = worse == VKT_BASELINE;
    leak->message = leak->improvement
                        ? (rates[VKT_CANDIDATE] > 0 ? "leaks more slowly" : "no longer leaks")
                        : vkt_diff_text(diff, "piles up: %s", leak->sides[VKT_CANDIDATE].value);
    vkt_diff_record(comparison, leak);
}

static const vkt_diff_resource *list_lives(const vkt_diff_group *group, int side, life_list *lives)
{
    const vkt_diff_resource *youngest = NULL;
    VKT_EACH (class, group->classes[side]) {
        VKT_EACH (each, (*class)->members) {
            VKT_PUSH(*lives, (life){(*each)->born, (*each)->died});
            if (!youngest || (*each)->died > youngest->died ||
                ((*each)->died == youngest->died && (*each)->born > youngest->born))
                youngest = *each;
        }
    }
    return youngest;
}

static bool compare_group(vkt_comparison *comparison, vkt_diff_group *group)
{
    life_list lives[VKT_SIDES] = {0};
    const vkt_diff_resource *examples[VKT_SIDES];
    double rates[VKT_SIDES];
    for (int side = 0; side < VKT_SIDES; side++)
        examples[side] = list_lives(group, side, &lives[side]);
    int worse = worse_side(comparison, lives, rates);
    group->leaks = rates[VKT_BASELINE] > 0 || rates[VKT_CANDIDATE] > 0;
    comparison->leaks |= group->leaks;
    group->leak_changed = worse >= 0;
    if (worse < 0)
        return false;
    vkt_difference leak = {.resource = vkt_diff_name(comparison, examples[worse])};
    for (int side = 0; side < VKT_SIDES; side++)
        if (examples[side])
            leak.sides[side] = vkt_diff_place_of(comparison, side, examples[side], NULL);
    report(comparison, &leak, worse, rates);
    return true;
}

static void compare_allocations(vkt_comparison *comparison, bool is_explained)
{
    life_list lives[VKT_SIDES] = {0};
    vkt_difference leak = {0};
    const char *names[VKT_SIDES] = {"device memory", "device memory"};
    for (int side = 0; side < VKT_SIDES; side++) {
        const vkt_diff_side *run = &comparison->sides[side];
        sqlite3_stmt *row = vkt_db_prepare(
            run->db,
            "SELECT coalesce(allocated_frame, 0), freed_frame, allocated_seq, allocated_frame,"
            " allocated_call, name FROM allocations ORDER BY allocated_seq",
            comparison->error);
        char name[256] = "";
        while (vkt_db_step(run->db, row, comparison->error)) {
            life next = {vkt_diff_frame_column(run, row, 0), vkt_diff_frame_column(run, row, 1)};
            VKT_PUSH(lives[side], (life){next.born, VKT_MAX(next.born, next.died)});
            if (next.born >= run->frames.count || next.died < run->frames.count)
                continue;
            leak.sides[side] =
                (vkt_diff_place){0, sqlite3_column_int64(row, 2), sqlite3_column_int64(row, 3),
                                 sqlite3_column_int64(row, 4)};
            snprintf(name, sizeof name, "%s", vkt_db_text(row, 5));
        }
        sqlite3_finalize(row);
        if (*name)
            names[side] = vkt_diff_text(comparison->diff, "%s", name);
    }
    double rates[VKT_SIDES];
    int worse = worse_side(comparison, lives, rates);
    comparison->leaks |= rates[VKT_BASELINE] > 0 || rates[VKT_CANDIDATE] > 0;
    if (worse >= 0 && !is_explained) {
        leak.resource = names[worse];
        report(comparison, &leak, worse, rates);
    }
}

void vkt_diff_compare_leaks(vkt_comparison *comparison)
{
    bool is_explained = false;
    VKT_EACH (group, comparison->groups)
        is_explained |= compare_group(comparison, *group);
    compare_allocations(comparison, is_explained);
}
