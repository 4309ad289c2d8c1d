/* More transitions, ownership transfers or barriers in each frame. */
#include "diff/comparison.h"

#include <inttypes.h>

static bool is_in_every_frame(const vkt_diff_tally *tally, const vkt_diff_side *run)
{
    uint64_t span = tally->last_frame - tally->first_frame + 1;
    return tally->frames >= 4 && tally->frames * 10 >= span * 9 && span * 2 >= run->frames.count;
}

static bool is_in_few_frames(const vkt_diff_tally *tally, const vkt_diff_side *run)
{
    uint64_t since = run->frames.count - tally->first_frame;
    return since >= 4 && tally->frames * 5 <= since * 3 &&
           (tally->frames == 1 ||
            tally->frames * 5 <= (tally->last_frame - tally->first_frame + 2) * 3);
}

static const vkt_histogram_bin *most_frequent(const vkt_histogram *histogram)
{
    const vkt_histogram_bin *most = histogram->items;
    VKT_EACH (bin, *histogram)
        if (bin->weight.frames[VKT_WINDOW_WHOLE] > most->weight.frames[VKT_WINDOW_WHOLE])
            most = bin;
    return most;
}

/* Whether side `more` has more in the frames that have any, or has them in far more frames. Fills
 * the places and the range of `difference`. */
static bool tally_rose(vkt_comparison *comparison, const vkt_diff_tally *const tallies[VKT_SIDES],
                       int more, uint64_t allowed, vkt_difference *difference)
{
    const vkt_diff_side *sides = comparison->sides;
    if (!tallies[0]->frames || !tallies[1]->frames)
        return false;
    vkt_histogram_rise rise;
    bool is_higher =
        vkt_histogram_rose(&tallies[!more]->counts, &tallies[more]->counts, allowed, &rise);
    if (!is_higher) {
        rise = (vkt_histogram_rise){most_frequent(&tallies[!more]->counts),
                                    most_frequent(&tallies[more]->counts)};
        if (!is_in_every_frame(tallies[more], &sides[more]) ||
            !is_in_few_frames(tallies[!more], &sides[!more]) || rise.to->value <= allowed)
            return false;
    }
    for (int side = 0; side < VKT_SIDES; side++) {
        const vkt_histogram_bin *bin = side == more ? rise.to : rise.from;
        vkt_event event;
        vkt_diff_place *place = &difference->sides[side];
        *place = vkt_diff_place_at(comparison, side, bin->example, &event);
        place->value = is_higher
                           ? vkt_diff_text(comparison->diff, "%" PRIu64 " in a frame", bin->value)
                           : vkt_diff_text(comparison->diff, "in %" PRIu64 " of %zu frames",
                                           tallies[side]->frames, sides[side].frames.count);
        difference->range = event.range;
    }
    return true;
}

static void report_class(vkt_comparison *comparison, vkt_diff_class *baseline,
                         vkt_difference *difference, const char *what)
{
    const vkt_diff_resource *resource = vkt_map_get(&comparison->sides[VKT_CANDIDATE].by_id,
                                                    difference->sides[VKT_CANDIDATE].resource_id);
    difference->resource =
        vkt_diff_name(comparison, resource ? resource : baseline->partner->members.items[0]);
    difference->message = vkt_diff_text(comparison->diff, "%s: %s, where it had %s", what,
                                        difference->sides[VKT_CANDIDATE].value,
                                        difference->sides[VKT_BASELINE].value);
    vkt_diff_record(comparison, difference);
    baseline->barriers_changed = baseline->partner->barriers_changed = true;
}

void vkt_diff_compare_transition_counts(vkt_comparison *comparison, vkt_diff_class *baseline)
{
    const vkt_diff_tally *tallies[] = {&baseline->transitions, &baseline->partner->transitions};
    vkt_difference difference = {VKT_DIFF_TRANSITIONS};
    uint64_t allowed = comparison->config->transitions;
    if (tally_rose(comparison, tallies, VKT_CANDIDATE, allowed, &difference) ||
        tally_rose(comparison, tallies, VKT_BASELINE, allowed, &difference))
        report_class(comparison, baseline, &difference, "layout transitions of its subresources");
}

static bool is_first_transfer(vkt_comparison *comparison, const vkt_diff_class *baseline,
                              vkt_difference *difference)
{
    const vkt_diff_tally *now = &baseline->partner->transfers;
    bool may_be_trimmed_away = comparison->sides[VKT_BASELINE].info->trimmed &&
                               now->last_frame < comparison->sides[VKT_CANDIDATE].frames.count / 2;
    if (baseline->transfers.frames || !now->frames || may_be_trimmed_away ||
        vkt_diff_leave_out(comparison, VKT_CANDIDATE, now->first_frame))
        return false;
    vkt_event event;
    vkt_diff_place *place = &difference->sides[VKT_CANDIDATE];
    *place =
        vkt_diff_place_at(comparison, VKT_CANDIDATE, most_frequent(&now->counts)->example, &event);
    place->value = vkt_diff_text(comparison->diff, "from queue family %d to %d",
                                 (int)event.from_family, (int)event.to_family);
    difference->range = event.range;
    difference->sides[VKT_BASELINE] =
        vkt_diff_place_of(comparison, VKT_BASELINE, baseline->members.items[0], "none");
    return true;
}

void vkt_diff_compare_transfers(vkt_comparison *comparison)
{
    VKT_EACH (class, comparison->sides[VKT_BASELINE].classes) {
        vkt_diff_class *baseline = *class;
        if (!vkt_diff_is_comparable(baseline))
            continue;
        const vkt_diff_tally *tallies[] = {&baseline->transfers, &baseline->partner->transfers};
        vkt_difference difference = {VKT_DIFF_OWNERSHIP_TRANSFER};
        /* Uploads are batched as timing has it. */
        bool repeats = tallies[VKT_CANDIDATE]->frames > baseline->partner->members.count;
        if (is_first_transfer(comparison, baseline, &difference) ||
            (repeats && tally_rose(comparison, tallies, VKT_CANDIDATE, 0, &difference)))
            report_class(comparison, baseline, &difference, "ownership transfers");
    }
}

/* Leaves out the barriers that another difference explains, and those that are ignored. */
static bool counts(vkt_comparison *comparison, const vkt_diff_barrier *barrier)
{
    const vkt_diff_class *class = barrier->class;
    const vkt_diff_config *config = comparison->config;
    if (class &&
        (class->barriers_changed || (!vkt_diff_is_comparable(class) && !class->is_fleeting)))
        return false;
    return !vkt_diff_config_ignores(config, VKT_DIFF_BARRIERS, VKT_DIFF_BY_LABEL, barrier->label) &&
           !vkt_diff_config_ignores(config, VKT_DIFF_BARRIERS, VKT_DIFF_BY_RESOURCE,
                                    class ? class->members.items[0]->name : NULL);
}

static vkt_histogram count_barriers(vkt_comparison *comparison, const vkt_diff_side *run)
{
    vkt_histogram histogram = {0};
    for (size_t i = 0; i < run->barrier_frames.count; i++) {
        const vkt_diff_barrier_frame *frame = run->barrier_frames.items[i];
        uint64_t count = 0;
        for (size_t at = 0; at < frame->count; at++)
            count += counts(comparison, &frame->items[at]);
        vkt_histogram_add(&histogram, count, frame->weight, i);
    }
    return histogram;
}

static uint64_t barrier_key(const vkt_diff_barrier *barrier)
{
    return vkt_diff_mix((uintptr_t)barrier->label,
                        barrier->class ? (uintptr_t)vkt_diff_identity(barrier->class) : 0);
}

/* The first barrier of `more` that has no like in `fewer`. */
static const vkt_diff_barrier *first_extra(vkt_comparison *comparison,
                                           const vkt_diff_barrier_frame *more,
                                           const vkt_diff_barrier_frame *fewer)
{
    vkt_map unused = {0};
    uint64_t *numbers = vkt_alloc(fewer->count + 1, sizeof *numbers);
    for (size_t i = 0; i < fewer->count; i++) {
        uint64_t *number = vkt_map_get(&unused, barrier_key(&fewer->items[i]));
        number = number ? number : &numbers[i];
        ++*number;
        vkt_map_put(&unused, barrier_key(&fewer->items[i]), number);
    }
    const vkt_diff_barrier *extra = NULL;
    for (size_t i = 0; i < more->count && !extra; i++) {
        uint64_t *number = vkt_map_get(&unused, barrier_key(&more->items[i]));
        if (number && *number)
            --*number;
        else if (counts(comparison, &more->items[i]))
            extra = &more->items[i];
    }
    free(numbers);
    vkt_map_free(&unused);
    return extra ? extra : more->items;
}

/* The barrier of `frame` that is most like `barrier`, or NULL where it has none. */
static const vkt_diff_barrier *nearest(const vkt_diff_barrier_frame *frame,
                                       const vkt_diff_barrier *barrier)
{
    const vkt_diff_barrier *best = frame->count ? frame->items : NULL;
    for (size_t i = 0; i < frame->count; i++) {
        if (barrier_key(&frame->items[i]) == barrier_key(barrier))
            return &frame->items[i];
        if (frame->items[i].label == barrier->label)
            best = &frame->items[i];
    }
    return best;
}

static void report_barriers(vkt_comparison *comparison, int more, const vkt_histogram_rise *rise)
{
    const vkt_diff_side *sides = comparison->sides;
    const vkt_diff_barrier_frame *fewer = sides[!more].barrier_frames.items[rise->from->example];
    const vkt_diff_barrier *extra =
        first_extra(comparison, sides[more].barrier_frames.items[rise->to->example], fewer);
    const vkt_diff_barrier *near = nearest(fewer, extra);
    vkt_difference difference = {VKT_DIFF_BARRIERS, .improvement = more == VKT_BASELINE};
    vkt_event event;
    difference.sides[more] = vkt_diff_place_at(comparison, more, extra->seq, &event);
    difference.sides[!more] = vkt_diff_place_at(comparison, !more, near ? near->seq : 0, NULL);
    difference.sides[more].value =
        vkt_diff_text(comparison->diff, "%" PRIu64 " in a frame", rise->to->value);
    difference.sides[!more].value =
        vkt_diff_text(comparison->diff, "%" PRIu64 " in a frame", rise->from->value);
    const vkt_diff_resource *resource = vkt_map_get(&sides[more].by_id, event.resource);
    if (resource) {
        difference.resource = vkt_diff_name(comparison, resource);
        difference.range = event.range;
    }
    uint64_t change = rise->to->value - rise->from->value;
    difference.message = vkt_diff_text(comparison->diff, "%" PRIu64 " %s barrier%s in each frame",
                                       change, more ? "more" : "fewer", change == 1 ? "" : "s");
    vkt_diff_record(comparison, &difference);
}

void vkt_diff_compare_barriers(vkt_comparison *comparison)
{
    vkt_histogram histograms[VKT_SIDES];
    for (int side = 0; side < VKT_SIDES; side++)
        histograms[side] = count_barriers(comparison, &comparison->sides[side]);
    for (int more = VKT_CANDIDATE; more >= VKT_BASELINE; more--) {
        vkt_histogram_rise rise;
        if (vkt_histogram_rose(&histograms[!more], &histograms[more], comparison->config->barriers,
                               &rise)) {
            report_barriers(comparison, more, &rise);
            break;
        }
    }
    for (int side = 0; side < VKT_SIDES; side++)
        VKT_ARRAY_FREE(histograms[side]);
}
