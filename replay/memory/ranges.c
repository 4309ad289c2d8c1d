#include "replay/memory/ranges.h"

#include <string.h>

static size_t first_from(const vkt_ranges *ranges, uint64_t begin)
{
    size_t low = 0, high = ranges->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (ranges->items[middle].begin < begin)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static size_t first_reaching_past(const vkt_ranges *ranges, uint64_t position)
{
    size_t low = 0, high = ranges->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (ranges->items[middle].reach <= position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void update_reach(vkt_ranges *ranges, size_t from)
{
    for (size_t at = from; at < ranges->count; at++) {
        uint64_t reach = VKT_MAX(ranges->items[at].end, at ? ranges->items[at - 1].reach : 0);
        if (at > from && reach == ranges->items[at].reach)
            break;
        ranges->items[at].reach = reach;
    }
}

void vkt_ranges_add(vkt_ranges *ranges, uint64_t begin, uint64_t end, uint32_t value)
{
    size_t at = first_from(ranges, begin);
    VKT_RESERVE(*ranges, ranges->count + 1);
    memmove(ranges->items + at + 1, ranges->items + at, (ranges->count - at) * sizeof(vkt_range));
    ranges->items[at] = (vkt_range){.begin = begin, .end = end, .value = value};
    ranges->count++;
    update_reach(ranges, at);
}

void vkt_ranges_remove(vkt_ranges *ranges, uint64_t begin, uint32_t value)
{
    for (size_t at = first_from(ranges, begin);
         at < ranges->count && ranges->items[at].begin == begin; at++) {
        if (ranges->items[at].value != value)
            continue;
        ranges->count--;
        memmove(ranges->items + at, ranges->items + at + 1,
                (ranges->count - at) * sizeof(vkt_range));
        update_reach(ranges, at);
        return;
    }
}

const vkt_range *vkt_ranges_next(const vkt_ranges *ranges, const vkt_range *after, uint64_t begin,
                                 uint64_t end)
{
    size_t at = after ? (size_t)(after - ranges->items) + 1 : first_reaching_past(ranges, begin);
    for (; at < ranges->count && ranges->items[at].begin < end; at++)
        if (ranges->items[at].end > begin)
            return &ranges->items[at];
    return NULL;
}
