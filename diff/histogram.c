#include "diff/histogram.h"

#include <string.h>

/* A value is usual in at least this share of the frames, and rare below this part of its share in
 * the other run. The gap between the two keeps a borderline value from flipping the verdict. */
static const double usual_share = 0.2, rare_part = 0.1;

void vkt_histogram_add(vkt_histogram *histogram, uint64_t value, vkt_frame_weight weight,
                       uint64_t example)
{
    size_t low = 0, high = histogram->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (histogram->items[middle].value < value)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == histogram->count || histogram->items[low].value != value) {
        VKT_RESERVE(*histogram, histogram->count + 1);
        vkt_histogram_bin *slot = &histogram->items[low];
        memmove(slot + 1, slot, (histogram->count++ - low) * sizeof *slot);
        *slot = (vkt_histogram_bin){value};
    }
    for (int window = 0; window < VKT_WINDOW_COUNT; window++)
        histogram->items[low].weight.frames[window] += weight.frames[window];
    histogram->items[low].example = example;
}

typedef struct sample {
    const vkt_histogram *bins;
    int window;
    uint64_t frames;
} sample;

static sample sample_of(const vkt_histogram *bins, int window)
{
    sample made = {bins, window};
    VKT_EACH (bin, *bins)
        made.frames += bin->weight.frames[window];
    return made;
}

static double share_of(const sample *run, uint64_t value)
{
    VKT_EACH (bin, *run->bins)
        if (bin->value == value)
            return (double)bin->weight.frames[run->window] / (double)run->frames;
    return 0;
}

static const vkt_histogram_bin *at_rank(const sample *run, uint64_t rank)
{
    const vkt_histogram_bin *bin = run->bins->items;
    for (; rank >= bin->weight.frames[run->window]; bin++)
        rank -= bin->weight.frames[run->window];
    return bin;
}

/* Finds the values that are usual in `run` and rare in `other`; gives the greatest or the least. */
static const vkt_histogram_bin *own_value(const sample *run, const sample *other, bool greatest)
{
    const vkt_histogram_bin *found = NULL;
    VKT_EACH (bin, *run->bins) {
        uint64_t frames = bin->weight.frames[run->window];
        double share = (double)frames / (double)run->frames;
        if (share >= usual_share && (frames > 1 || run->frames == other->frames) &&
            share_of(other, bin->value) < share * rare_part && (greatest || !found))
            found = bin;
    }
    return found;
}

static bool exceeds(const vkt_histogram_rise *rise, uint64_t allowed)
{
    return rise->from && rise->to && rise->to->value > rise->from->value &&
           rise->to->value - rise->from->value > allowed;
}

static bool rose_in_window(const vkt_histogram *before_bins, const vkt_histogram *after_bins,
                           int window, uint64_t allowed, vkt_histogram_rise *rise)
{
    sample before = sample_of(before_bins, window), after = sample_of(after_bins, window);
    if (!before.frames || !after.frames)
        return false;
    /* A program that repeats itself: its usual counts have moved up. */
    vkt_histogram_rise least = {own_value(&before, &after, false),
                                own_value(&after, &before, false)};
    *rise =
        (vkt_histogram_rise){own_value(&before, &after, true), own_value(&after, &before, true)};
    if (exceeds(rise, allowed) && exceeds(&least, 0))
        return true;
    /* A program whose counts vary: three quarters of the frames lie above three quarters. */
    vkt_histogram_rise gap = {at_rank(&before, before.frames - 1 - (before.frames - 1) / 4),
                              at_rank(&after, (after.frames - 1) / 4)};
    *rise = (vkt_histogram_rise){at_rank(&before, (before.frames - 1) / 2),
                                 at_rank(&after, (after.frames - 1) / 2)};
    return exceeds(&gap, allowed);
}

bool vkt_histogram_rose(const vkt_histogram *before, const vkt_histogram *after, uint64_t allowed,
                        vkt_histogram_rise *rise)
{
    return rose_in_window(before, after, VKT_WINDOW_SHARED, allowed, rise) &&
           rose_in_window(before, after, VKT_WINDOW_WHOLE, allowed, rise);
}
