/* Where one of several like resources has changed, its class has a member too many, and so has a
 * similar class of the other side. Such members get classes of their own, to be paired later. */
#include "diff/comparison.h"

enum {
    /* The work grows with the square of each. */
    MOST_MEMBERS = 256,
    MOST_DONORS = 256,
};

typedef struct first_use {
    const char *name, *label; /* interned */
    uint64_t seq;
    bool is_matched;
} first_use;

static size_t surplus_of(const vkt_diff_class *class)
{
    size_t matched = class->partner ? class->partner->members.count : 0;
    return class->members.count - VKT_MIN(class->members.count, matched);
}

static bool can_donate(const vkt_comparison *comparison, const vkt_diff_class *class)
{
    VKT_EACH (each, class->members)
        if ((*each)->is_swapchain || (*each)->died < comparison->sides[class->side].frames.count)
            return false;
    return surplus_of(class) && class->members.count <= MOST_MEMBERS;
}

static first_use *list_first_uses(vkt_comparison *comparison, const vkt_diff_class *class)
{
    const vkt_diff_side *run = &comparison->sides[class->side];
    first_use *uses = vkt_alloc(class->members.count, sizeof *uses);
    for (size_t i = 0; i < class->members.count; i++) {
        const vkt_diff_resource *member = class->members.items[i];
        vkt_event_list events = {0};
        vkt_event_query query = {member->created_seq, 0, member->id,
                                 1U << VKT_EVENT_READ | 1U << VKT_EVENT_WRITE, .limit = 1};
        if (member->last_use != VKT_DIFF_NEVER)
            vkt_db_events(run->db, &query, &events, comparison->error);
        uses[i] = (first_use){
            member->name,
            vkt_diff_intern_text(comparison, vkt_db_label_path(run->db, member->first_use_label)),
            events.count ? events.items[0].seq : 0};
        VKT_ARRAY_FREE(events);
    }
    return uses;
}

/* Order of execution, unlike order of creation, is the same in both runs. */
static double distance(const first_use *a, const first_use *b)
{
    double apart = (double)(VKT_MAX(a->seq, b->seq) - VKT_MIN(a->seq, b->seq));
    return (a->name != b->name) * 2 + (a->label != b->label) + apart / (apart + 1000);
}

/* Moves the members that are used least like the partner's into a new class. */
static void split(vkt_comparison *comparison, vkt_diff_class *class)
{
    first_use *own = list_first_uses(comparison, class);
    first_use *others = list_first_uses(comparison, class->partner);
    size_t count = class->members.count;
    for (size_t other = 0; other < class->partner->members.count; other++) {
        size_t nearest = count;
        for (size_t i = 0; i < count; i++)
            if (!own[i].is_matched &&
                (nearest == count ||
                 distance(&own[i], &others[other]) < distance(&own[nearest], &others[other])))
                nearest = i;
        own[nearest].is_matched = true;
    }
    vkt_diff_class *rest = vkt_arena_alloc(&comparison->arena, 1, sizeof *rest);
    *rest = (vkt_diff_class){class->group, class->side, class->description, .shape = class->shape};
    class->members.count = 0;
    for (size_t i = 0; i < count; i++) {
        vkt_diff_resource *member = class->members.items[i];
        member->class = own[i].is_matched ? class : rest;
        VKT_PUSH(member->class->members, member);
    }
    VKT_PUSH(class->group->classes[class->side], rest);
    VKT_PUSH(comparison->sides[class->side].classes, rest);
    free(own);
    free(others);
}

static bool could_have_become(const vkt_diff_class *baseline, const vkt_diff_class *candidate)
{
    return baseline->group->family == candidate->group->family &&
           surplus_of(baseline) == surplus_of(candidate) &&
           vkt_diff_count_same_parts(baseline->description, candidate->description) >= 2;
}

void vkt_diff_split_classes(vkt_comparison *comparison)
{
    vkt_diff_classes donors[VKT_SIDES] = {0};
    for (int side = 0; side < VKT_SIDES; side++)
        VKT_EACH (class, comparison->sides[side].classes)
            if (donors[side].count < MOST_DONORS && can_donate(comparison, *class))
                VKT_PUSH(donors[side], *class);
    VKT_EACH (baseline, donors[VKT_BASELINE]) {
        VKT_EACH (candidate, donors[VKT_CANDIDATE]) {
            if (!surplus_of(*baseline) || !could_have_become(*baseline, *candidate))
                continue;
            if ((*baseline)->partner)
                split(comparison, *baseline);
            if ((*candidate)->partner)
                split(comparison, *candidate);
        }
    }
    for (int side = 0; side < VKT_SIDES; side++)
        VKT_ARRAY_FREE(donors[side]);
}
