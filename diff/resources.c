/* Resources that were added, removed or changed. */
#include "diff/comparison.h"

#include <inttypes.h>
#include <string.h>

enum {
    FLEETING_FRAMES = 8,
    /* Pairing leftovers takes the square of their number. Two runs that have this many have little
     * to do with each other. */
    MOST_LEFTOVERS = 2000,
};

static const vkt_diff_resource *first_of(const vkt_diff_class *class)
{
    return class->members.items[0];
}

/* Dynamic buffers grow with what a frame happens to need, and text is drawn into images of any
 * size. They show as a group of several sizes whose members come and go as the program runs. */
static bool varies_on_side(const vkt_comparison *comparison, const vkt_diff_group *group, int side)
{
    const vkt_diff_side *run = &comparison->sides[side];
    bool is_born = false, dies = false;
    VKT_EACH (class, group->classes[side]) {
        VKT_EACH (each, (*class)->members) {
            is_born |= (*each)->born > run->steady && (*each)->born < run->frames.count;
            dies |= (*each)->died > run->steady && (*each)->died < run->frames.count;
        }
    }
    return is_born && dies && group->classes[side].count > 1;
}

static bool is_fleeting(const vkt_comparison *comparison, const vkt_diff_class *class)
{
    const vkt_diff_side *run = &comparison->sides[class->side];
    const vkt_diff_group *group = class->group;
    if (!group->varies && !group->leaks)
        return false;
    VKT_EACH (each, class->members) {
        bool is_permanent = (*each)->born <= run->steady && (*each)->died >= run->frames.count;
        uint64_t frames = VKT_MIN((*each)->died, run->frames.count) - (*each)->born;
        if (is_permanent ||
            (class->description->is_image && !group->leaks && frames > FLEETING_FRAMES))
            return false;
    }
    return true;
}

/* A trimmed trace leaves out what its frames do not use. */
static bool may_be_trimmed_away(const vkt_comparison *comparison, const vkt_diff_class *class)
{
    if (!comparison->sides[!class->side].info->trimmed)
        return false;
    const vkt_diff_side *run = &comparison->sides[class->side];
    VKT_EACH (each, class->members)
        if ((*each)->last_use != VKT_DIFF_NEVER && (*each)->last_use + 1 >= run->frames.count)
            return false;
    return true;
}

static bool is_leftover(const vkt_comparison *comparison, const vkt_diff_class *class)
{
    const vkt_diff_group *group = class->group;
    return !class->partner && !(class->is_fleeting && group->classes[!class->side].count) &&
           !group->leak_changed && !may_be_trimmed_away(comparison, class);
}

static bool same_size(const vkt_diff_description *a, const vkt_diff_description *b)
{
    return a->width == b->width && a->height == b->height && a->depth == b->depth &&
           a->mips == b->mips && a->layers == b->layers && a->size == b->size;
}

static bool same_purpose(const vkt_diff_description *a, const vkt_diff_description *b)
{
    return a->usage == b->usage && a->flags == b->flags && a->tiling == b->tiling &&
           a->samples == b->samples && a->image_type == b->image_type;
}

int vkt_diff_count_same_parts(const vkt_diff_description *a, const vkt_diff_description *b)
{
    if (a->is_image != b->is_image)
        return 0;
    return same_size(a, b) + (a->format == b->format) + same_purpose(a, b);
}

static bool same_first_use(const vkt_comparison *comparison, const vkt_diff_class *baseline,
                           const vkt_diff_class *candidate)
{
    const vkt_diff_side *sides = comparison->sides;
    return strcmp(vkt_db_label_path(sides[VKT_BASELINE].db, first_of(baseline)->first_use_label),
                  vkt_db_label_path(sides[VKT_CANDIDATE].db,
                                    first_of(candidate)->first_use_label)) == 0;
}

/* How likely it is that one class became the other; 0 where it cannot have. */
static int likeness(const vkt_comparison *comparison, const vkt_diff_class *baseline,
                    const vkt_diff_class *candidate)
{
    const vkt_diff_description *a = baseline->description, *b = candidate->description;
    if (baseline->group->family != candidate->group->family || a->is_image != b->is_image)
        return 0;
    int same_parts = vkt_diff_count_same_parts(a, b);
    bool same_use = same_first_use(comparison, baseline, candidate);
    if (!*baseline->group->family && (same_parts < 2 || !same_use))
        return 0;
    bool same_name = first_of(baseline)->name == first_of(candidate)->name;
    return 1 + 32 * same_name + 8 * same_parts + 4 * same_use + 2 * same_purpose(a, b) +
           (baseline->members.count == candidate->members.count);
}

static void report_change(vkt_comparison *comparison, const vkt_diff_class *baseline,
                          vkt_diff_kind kind, const char *verb, const char *before,
                          const char *after)
{
    const vkt_diff_resource *now = first_of(baseline->partner);
    vkt_difference change = {
        .kind = kind,
        .resource = vkt_diff_name(comparison, now),
        .message = vkt_diff_text(comparison->diff, "%s from %s to %s", verb,
                                 *before ? before : "none", *after ? after : "none"),
        .sides = {vkt_diff_place_of(comparison, VKT_BASELINE, first_of(baseline), before),
                  vkt_diff_place_of(comparison, VKT_CANDIDATE, now, after)},
    };
    vkt_diff_record(comparison, &change);
}

static void report_changes(vkt_comparison *comparison, const vkt_diff_class *baseline)
{
    const vkt_diff_description *a = baseline->description, *b = baseline->partner->description;
    const struct {
        vkt_diff_kind kind;
        const char *verb, *before, *after;
    } parts[] = {
        {VKT_DIFF_RESOURCE_RESIZED, "resized", vkt_diff_describe_size(comparison, a),
         vkt_diff_describe_size(comparison, b)},
        {VKT_DIFF_RESOURCE_REFORMATTED, "format changed", a->format, b->format},
        {VKT_DIFF_RESOURCE_CHANGED, "usage changed", a->usage, b->usage},
        {VKT_DIFF_RESOURCE_CHANGED, "flags changed", a->flags, b->flags},
        {VKT_DIFF_RESOURCE_CHANGED, "tiling changed", a->tiling, b->tiling},
        {VKT_DIFF_RESOURCE_CHANGED, "type changed", a->image_type, b->image_type},
        {VKT_DIFF_RESOURCE_CHANGED, "samples changed",
         vkt_diff_text(comparison->diff, "%" PRIu64, a->samples),
         vkt_diff_text(comparison->diff, "%" PRIu64, b->samples)},
    };
    for (size_t i = 0; i < VKT_COUNT(parts); i++)
        if (strcmp(parts[i].before, parts[i].after) != 0)
            report_change(comparison, baseline, parts[i].kind, parts[i].verb,
                          vkt_diff_shorten(comparison, parts[i].before),
                          vkt_diff_shorten(comparison, parts[i].after));
}

static vkt_diff_class *most_alike(const vkt_comparison *comparison, const vkt_diff_class *class,
                                  const vkt_diff_classes *others)
{
    vkt_diff_class *best = NULL;
    int best_score = 0;
    VKT_EACH (other, *others) {
        int score = (*other)->partner             ? 0
                    : class->side == VKT_BASELINE ? likeness(comparison, class, *other)
                                                  : likeness(comparison, *other, class);
        if (score > best_score) {
            best = *other;
            best_score = score;
        }
    }
    return best;
}

/* Pairs the classes that are each other's best match, until there are no more. */
static void pair_alike(vkt_comparison *comparison, const vkt_diff_classes lists[VKT_SIDES])
{
    for (int round = 0; round < 4; round++) {
        VKT_EACH (each, lists[VKT_BASELINE]) {
            vkt_diff_class *baseline = *each;
            vkt_diff_class *candidate =
                baseline->partner ? NULL : most_alike(comparison, baseline, &lists[VKT_CANDIDATE]);
            if (candidate && most_alike(comparison, candidate, &lists[VKT_BASELINE]) == baseline) {
                baseline->partner = candidate;
                candidate->partner = baseline;
                report_changes(comparison, baseline);
            }
        }
    }
}

static void pair_leftovers(vkt_comparison *comparison, const vkt_diff_classes leftovers[VKT_SIDES])
{
    vkt_map families = {0};
    for (int side = 0; side < VKT_SIDES; side++) {
        VKT_EACH (class, leftovers[side]) {
            uint64_t family = (uintptr_t)(*class)->group->family;
            vkt_diff_classes *lists = vkt_map_get(&families, family);
            lists = lists ? lists : vkt_alloc(VKT_SIDES, sizeof *lists);
            VKT_PUSH(lists[side], *class);
            vkt_map_put(&families, family, lists);
        }
    }
    VKT_MAP_EACH (entry, &families) {
        vkt_diff_classes *lists = entry->value;
        if (lists[VKT_BASELINE].count + lists[VKT_CANDIDATE].count <= MOST_LEFTOVERS)
            pair_alike(comparison, lists);
        for (int side = 0; side < VKT_SIDES; side++)
            VKT_ARRAY_FREE(lists[side]);
        free(lists);
    }
    vkt_map_free(&families);
}

static void report_presence(vkt_comparison *comparison, const vkt_diff_resource *resource,
                            const char *message, const char *values[VKT_SIDES])
{
    const vkt_diff_class *class = resource->class;
    int side = class->side;
    vkt_difference presence = {
        .kind = side == VKT_CANDIDATE ? VKT_DIFF_RESOURCE_ADDED : VKT_DIFF_RESOURCE_REMOVED,
        .resource = vkt_diff_name(comparison, resource),
        .message = vkt_diff_text(comparison->diff, "%s: %s",
                                 side == VKT_CANDIDATE ? "added" : "removed", message),
    };
    presence.sides[side] = vkt_diff_place_of(comparison, side, resource, values[side]);
    if (class->partner)
        presence.sides[!side] =
            vkt_diff_place_of(comparison, !side, first_of(class->partner), NULL);
    presence.sides[!side].value = values[!side];
    vkt_diff_record(comparison, &presence);
}

static void report_unpaired(vkt_comparison *comparison, const vkt_diff_class *class)
{
    if (vkt_diff_leave_out(comparison, class->side, first_of(class)->born))
        return;
    const char *values[VKT_SIDES] = {"absent", "absent"};
    values[class->side] = vkt_diff_describe(comparison, class->description);
    const char *what = class->description->is_image ? "image" : "buffer";
    report_presence(comparison, first_of(class),
                    class->members.count > 1
                        ? vkt_diff_text(comparison->diff, "%zu %ss like it, %s",
                                        class->members.count, what, values[class->side])
                        : vkt_diff_text(comparison->diff, "%s, %s", what, values[class->side]),
                    values);
}

/* Those that are made before the steady state, or with the first of them. Later ones depend on
 * how long the program runs, and on how far its pools have to grow. */
static uint64_t count_early(const vkt_comparison *comparison, const vkt_diff_class *class)
{
    uint64_t last = VKT_MAX(first_of(class)->born, comparison->sides[class->side].steady),
             count = 0;
    VKT_EACH (each, class->members)
        count += (*each)->born <= last;
    return count;
}

/* Prefers one whose name or first use the other side lacks. */
static const vkt_diff_resource *extra_member(const vkt_comparison *comparison,
                                             const vkt_diff_class *class)
{
    const vkt_diff_resource *extra = NULL;
    vkt_map known = {0};
    for (int turn = 0; turn < 2; turn++) {
        const vkt_diff_class *members = turn ? class : class->partner;
        VKT_EACH (each, members->members) {
            const char *label =
                vkt_db_label_path(comparison->sides[members->side].db, (*each)->first_use_label);
            uint64_t key = (uintptr_t)(*each)->name;
            for (; !(*each)->name && *label; label++)
                key = vkt_diff_mix(key, (unsigned char)*label);
            if (!turn)
                vkt_map_put(&known, key | 1, *each);
            else if (!extra && !vkt_map_get(&known, key | 1))
                extra = *each;
        }
    }
    vkt_map_free(&known);
    return extra ? extra : class->members.items[class->members.count - 1];
}

static void compare_counts(vkt_comparison *comparison, vkt_diff_class *baseline)
{
    vkt_diff_class *classes[VKT_SIDES] = {baseline, baseline->partner};
    const vkt_diff_side *sides = comparison->sides;
    if (first_of(baseline)->is_swapchain || baseline->group->leaks || classes[0]->is_fleeting ||
        classes[1]->is_fleeting || sides[0].info->trimmed || sides[1].info->trimmed)
        return;
    uint64_t early[VKT_SIDES] = {count_early(comparison, classes[0]),
                                 count_early(comparison, classes[1])};
    int more = early[VKT_CANDIDATE] > early[VKT_BASELINE];
    /* Loader threads spread the same resources over other frames. */
    if (early[0] == early[1] || classes[more]->members.count <= classes[!more]->members.count)
        return;
    /* Programs keep a resource for each swapchain image, and drivers choose how many those are. */
    uint64_t extra = early[more] - early[!more];
    if (sides[more].swapchain_images > sides[!more].swapchain_images &&
        sides[!more].swapchain_images &&
        extra % (sides[more].swapchain_images - sides[!more].swapchain_images) == 0 &&
        early[!more] >= sides[!more].swapchain_images)
        return;
    const char *values[VKT_SIDES];
    for (int side = 0; side < VKT_SIDES; side++) {
        values[side] = vkt_diff_text(comparison->diff, "%" PRIu64 " of them", early[side]);
        classes[side]->count_changed = true;
    }
    report_presence(comparison, extra_member(comparison, classes[more]),
                    vkt_diff_text(comparison->diff, "%" PRIu64 " of %s, where there were %" PRIu64,
                                  early[VKT_CANDIDATE],
                                  vkt_diff_describe(comparison, classes[more]->description),
                                  early[VKT_BASELINE]),
                    values);
}

static void list_matches(vkt_comparison *comparison, const vkt_diff_class *baseline)
{
    const vkt_diff_class *candidate = baseline->partner;
    for (size_t i = 0; i < VKT_MIN(baseline->members.count, candidate->members.count); i++)
        VKT_PUSH(comparison->diff->matches, (vkt_diff_match){{baseline->members.items[i]->id,
                                                              candidate->members.items[i]->id}});
}

void vkt_diff_compare_resources(vkt_comparison *comparison)
{
    VKT_EACH (group, comparison->groups)
        (*group)->varies = varies_on_side(comparison, *group, VKT_BASELINE) ||
                           varies_on_side(comparison, *group, VKT_CANDIDATE);
    vkt_diff_classes leftovers[VKT_SIDES] = {0};
    for (int side = 0; side < VKT_SIDES; side++) {
        VKT_EACH (class, comparison->sides[side].classes) {
            (*class)->is_fleeting = is_fleeting(comparison, *class);
            if (is_leftover(comparison, *class))
                VKT_PUSH(leftovers[side], *class);
        }
    }
    pair_leftovers(comparison, leftovers);
    for (int side = 0; side < VKT_SIDES; side++) {
        VKT_EACH (class, leftovers[side])
            if (!(*class)->partner)
                report_unpaired(comparison, *class);
        VKT_ARRAY_FREE(leftovers[side]);
    }
    VKT_EACH (class, comparison->sides[VKT_BASELINE].classes) {
        if ((*class)->partner) {
            compare_counts(comparison, *class);
            list_matches(comparison, *class);
        }
    }
}
