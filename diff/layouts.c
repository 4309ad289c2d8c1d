/* Images whose subresources go through other layouts, or through more of them. */
#include "diff/comparison.h"

enum {
    MOST_PER_CLASS = 4,
    MOST_STEPS_SHOWN = 12,
    /* Habits are compared with each other; beyond this many, a class has none worth the name. */
    MOST_HABITS = 512,
};

typedef struct pair {
    vkt_comparison *comparison;
    vkt_diff_class *classes[VKT_SIDES];
    VKT_ARRAY(const vkt_diff_habit *) habits[VKT_SIDES]; /* the most frequent first */
    uint64_t layouts[VKT_SIDES];                         /* all that it ever enters */
    bool same_shape, is_set_up_once;
} pair;

static int compare_habits(const void *a, const void *b)
{
    const vkt_diff_habit *first = *(const vkt_diff_habit *const *)a;
    const vkt_diff_habit *second = *(const vkt_diff_habit *const *)b;
    if (first->frames != second->frames)
        return first->frames > second->frames ? -1 : 1;
    uint64_t first_at = first->covered.items[0].begin, second_at = second->covered.items[0].begin;
    if (first_at != second_at)
        return first_at < second_at ? -1 : 1;
    return (first->sequence > second->sequence) - (first->sequence < second->sequence);
}

static void list_habits(pair *self, int side)
{
    VKT_MAP_EACH (entry, &self->classes[side]->habits) {
        const vkt_diff_habit *habit = entry->value;
        VKT_PUSH(self->habits[side], habit);
        self->layouts[side] |= habit->layouts;
    }
    if (self->habits[side].count)
        qsort(self->habits[side].items, self->habits[side].count, sizeof(void *), compare_habits);
    self->habits[side].count = VKT_MIN(self->habits[side].count, MOST_HABITS);
}

static uint64_t most_active_frames(const vkt_diff_class *class)
{
    uint64_t most = 0;
    VKT_EACH (each, class->members)
        most = VKT_MAX(most, (*each)->active_frames);
    return most;
}

/* A hash of the set of whole lives in the class. An upload that a loader thread spreads over two
 * frames has the same life as one that falls within a frame. */
static uint64_t lives_of(const vkt_diff_class *class, bool with_subresources)
{
    uint64_t sum = 0;
    vkt_map seen = {0};
    VKT_EACH (each, class->members) {
        VKT_EACH (run, (*each)->life) {
            uint64_t part = with_subresources
                                ? vkt_diff_mix(vkt_diff_mix(run->value, run->begin), run->end)
                                : run->value;
            sum += vkt_map_get(&seen, part) ? 0 : part;
            vkt_map_put(&seen, part, run);
        }
    }
    vkt_map_free(&seen);
    return sum;
}

/* Whether the other run would have shown the habit, had it had it. */
static bool is_telling(const pair *self, int side, const vkt_diff_habit *habit)
{
    const vkt_diff_side *own = &self->comparison->sides[side];
    const vkt_diff_side *other = &self->comparison->sides[!side];
    if (vkt_diff_is_past_other(self->comparison, side, habit->first_frame))
        return false;
    double share = (double)habit->frames / (double)own->frames.count;
    double expected = share * (double)other->frames.count;
    /* What each member does once, as in its first frame, is not a habit of the steady state. */
    bool repeats = habit->frames > 1 && habit->example->active_frames > 1 &&
                   habit->example_frame >= own->frames.count / 2;
    bool is_remade = self->is_set_up_once && habit->frames > VKT_DIFF_BRIEF_FRAMES && share >= 0.5;
    if ((repeats || is_remade) &&
        ((share >= 0.2 && expected >= 1) || (habit->frames >= 6 && expected >= 6)))
        return true;
    if (own->info->trimmed || other->info->trimmed)
        return false;
    return self->is_set_up_once || habit->layouts & ~self->layouts[!side];
}

static bool is_steady(const pair *self, int side, const vkt_diff_habit *habit)
{
    return habit->example_frame >= self->comparison->sides[side].steady;
}

static bool covers(const vkt_diff_habit *habit, uint64_t subresource)
{
    return habit && vkt_intervals_get(&habit->covered, subresource);
}

/* The most frequent habit of `side` at the subresource, among those that the other side lacks
 * there, or else where `any`, among all. */
static const vkt_diff_habit *counterpart(const pair *self, int side, uint64_t subresource, bool any)
{
    const vkt_diff_habit *shared = NULL;
    VKT_EACH (each, self->habits[side]) {
        if (self->same_shape && !covers(*each, subresource))
            continue;
        const vkt_diff_habit *other = vkt_map_get(&self->classes[!side]->habits, (*each)->sequence);
        bool is_own = self->same_shape ? !covers(other, subresource) : !other;
        if (is_own && is_telling(self, side, *each))
            return *each;
        shared = shared ? shared : *each;
    }
    return any ? shared : NULL;
}

/* The subresources that have the habit on this side only. A habit that both sides have counts
 * only where it took the place of another: a short run has not been to every layer of an atlas. */
static vkt_intervals novel_part(const pair *self, int side, const vkt_diff_habit *habit)
{
    const vkt_diff_habit *other = vkt_map_get(&self->classes[!side]->habits, habit->sequence);
    vkt_intervals novel = {0};
    if (other && !self->same_shape)
        return novel;
    VKT_EACH (own, habit->covered) {
        VKT_EACH_RUN (run, other ? &other->covered : &(vkt_intervals){0}, own->begin, own->end)
            if (!run.value && (!other || counterpart(self, !side, run.begin, false)))
                vkt_intervals_set(&novel, run.begin, run.end, 1);
    }
    return novel;
}

static const char *sequence_text(vkt_diff *diff, const vkt_diff_place *place)
{
    const char *text = place->step_count ? place->steps[0].layout : "no transitions";
    for (size_t i = 1; i < VKT_MIN(place->step_count, MOST_STEPS_SHOWN); i++)
        text = vkt_diff_text(diff, "%s -> %s", text, place->steps[i].layout);
    if (place->step_count > MOST_STEPS_SHOWN)
        text = vkt_diff_text(diff, "%s and %zu more", text, place->step_count - MOST_STEPS_SHOWN);
    return text;
}

/* Sets the range to the first of `part`, and names them all. */
static void name_subresources(vkt_diff *diff, const vkt_image_shape *shape,
                              const vkt_intervals *part, vkt_difference *difference)
{
    size_t count = 0;
    VKT_EACH (each, *part) {
        VkImageSubresourceRange range;
        for (vkt_interval span = *each; count <= 3 && vkt_span_take_range(shape, &span, &range);) {
            vkt_resource_range named = {0,
                                        0,
                                        range.aspectMask,
                                        range.baseMipLevel,
                                        range.levelCount,
                                        range.baseArrayLayer,
                                        range.layerCount};
            if (!count)
                difference->range = named;
            difference->subresources = vkt_diff_text(
                diff, "%s%s%s", count ? difference->subresources : "", count ? "; " : "",
                count < 3 ? vkt_event_range_text(&named).text : "...");
            count++;
        }
    }
}

/* Points each side at its first transition that the other does not make. */
static void point_at_divergence(vkt_difference *difference, const vkt_event_list events[VKT_SIDES])
{
    size_t same = 0;
    while (same < VKT_MIN(events[0].count, events[1].count) &&
           events[0].items[same].layout == events[1].items[same].layout)
        same++;
    for (int side = 0; side < VKT_SIDES; side++) {
        vkt_diff_place *place = &difference->sides[side];
        if (!events[side].count)
            continue;
        size_t at = VKT_MIN(same, events[side].count - 1);
        place->seq = events[side].items[at].seq;
        place->frame = events[side].items[at].frame;
        place->call = events[side].items[at].call;
        place->label = place->steps[at + 1].label;
    }
}

static void report(pair *self, int side, const vkt_diff_habit *habit, const vkt_intervals *novel)
{
    vkt_comparison *comparison = self->comparison;
    uint64_t at = novel->items[0].begin;
    const vkt_diff_habit *habits[VKT_SIDES];
    habits[side] = habit;
    habits[!side] = counterpart(self, !side, at, true);
    /* What an image does in each frame is not to be held against how it was set up. */
    if (habits[!side] && !self->is_set_up_once && is_steady(self, side, habit) &&
        !is_steady(self, !side, habits[!side]))
        habits[!side] = NULL;
    vkt_difference difference = {.resource = vkt_diff_name(comparison, habit->example)};
    name_subresources(comparison->diff, &self->classes[side]->shape, novel, &difference);

    vkt_event_list events[VKT_SIDES] = {0};
    for (int each = 0; each < VKT_SIDES; each++) {
        const vkt_diff_habit *shown = habits[each];
        const vkt_diff_class *class = self->classes[each];
        vkt_diff_place *place = &difference.sides[each];
        if (!shown) {
            *place = vkt_diff_place_of(comparison, each, class->members.items[0], NULL);
        } else {
            vkt_frame_range frames = {shown->example_frame, shown->example_frame};
            if (self->is_set_up_once)
                frames = shown->example->active;
            bool shows_it = at >= shown->example_span.begin && at < shown->example_span.end;
            vkt_diff_trace_layouts(
                comparison, shown->example, frames,
                vkt_subresource_at(&class->shape, shows_it ? at : shown->example_span.begin), place,
                &events[each]);
        }
        place->value = sequence_text(comparison->diff, place);
    }
    point_at_divergence(&difference, events);

    size_t before = events[VKT_BASELINE].count, after = events[VKT_CANDIDATE].count;
    difference.kind = before == after ? VKT_DIFF_LAYOUT_SEQUENCE : VKT_DIFF_TRANSITIONS;
    difference.message =
        before == after
            ? "goes through other layouts"
            : vkt_diff_text(comparison->diff, "%zu layout transition%s %s, where it had %zu", after,
                            after == 1 ? "" : "s", self->is_set_up_once ? "in all" : "in a frame",
                            before);
    uint64_t allowed = comparison->config->transitions;
    if (before == after || VKT_MAX(before, after) - VKT_MIN(before, after) > allowed)
        vkt_diff_record(comparison, &difference);
    for (int each = 0; each < VKT_SIDES; each++) {
        self->classes[each]->barriers_changed = true;
        VKT_ARRAY_FREE(events[each]);
    }
}

static void report_novel_habits(pair *self)
{
    size_t reported = 0;
    vkt_intervals done = {0};
    for (int side = VKT_CANDIDATE; side >= VKT_BASELINE; side--) {
        if (!self->same_shape && reported)
            break;
        VKT_EACH (habit, self->habits[side]) {
            if (reported == MOST_PER_CLASS || !is_telling(self, side, *habit))
                continue;
            vkt_intervals novel = novel_part(self, side, *habit);
            if (novel.count && !vkt_intervals_get(&done, novel.items[0].begin)) {
                report(self, side, *habit, &novel);
                reported++;
                VKT_EACH (run, novel)
                    vkt_intervals_set(&done, run->begin, run->end, 1);
            }
            VKT_ARRAY_FREE(novel);
        }
    }
    VKT_ARRAY_FREE(done);
}

static void compare_pair(vkt_comparison *comparison, vkt_diff_class *baseline)
{
    vkt_diff_class *candidate = baseline->partner;
    pair self = {comparison, {baseline, candidate}};
    self.same_shape = baseline->shape.aspects == candidate->shape.aspects &&
                      baseline->shape.mips == candidate->shape.mips &&
                      baseline->shape.layers == candidate->shape.layers;
    self.is_set_up_once = most_active_frames(baseline) <= VKT_DIFF_BRIEF_FRAMES &&
                          most_active_frames(candidate) <= VKT_DIFF_BRIEF_FRAMES;
    if (self.is_set_up_once &&
        lives_of(baseline, self.same_shape) == lives_of(candidate, self.same_shape))
        return;
    for (int side = 0; side < VKT_SIDES; side++)
        list_habits(&self, side);
    report_novel_habits(&self);
    if (!baseline->barriers_changed && self.same_shape && !self.is_set_up_once)
        vkt_diff_compare_transition_counts(comparison, baseline);
    for (int side = 0; side < VKT_SIDES; side++)
        VKT_ARRAY_FREE(self.habits[side]);
}

void vkt_diff_compare_layouts(vkt_comparison *comparison)
{
    VKT_EACH (class, comparison->sides[VKT_BASELINE].classes)
        if (vkt_diff_is_comparable(*class) && (*class)->description->is_image)
            compare_pair(comparison, *class);
}
