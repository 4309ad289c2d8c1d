#include "base/interval.h"

#include <string.h>

/* The index of the first run that ends after `position`. */
static size_t first_after(const vkt_intervals *map, uint64_t position)
{
    size_t low = 0, high = map->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (map->items[middle].end <= position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void append_merged(vkt_interval *runs, size_t *count, vkt_interval run)
{
    if (run.begin >= run.end || !run.value)
        return;
    if (*count && runs[*count - 1].end == run.begin && runs[*count - 1].value == run.value)
        runs[*count - 1].end = run.end;
    else
        runs[(*count)++] = run;
}

bool vkt_intervals_try_set(vkt_intervals *map, uint64_t begin, uint64_t end, uint64_t value)
{
    if (begin >= end)
        return true;
    /* The runs [first, last) overlap the range or touch it. Up to three replace them. */
    size_t first = begin ? first_after(map, begin - 1) : 0, last = first;
    while (last < map->count && map->items[last].begin <= end)
        last++;
    vkt_interval runs[3];
    size_t count = 0;
    if (first < last)
        append_merged(runs, &count,
                      (vkt_interval){map->items[first].begin, begin, map->items[first].value});
    append_merged(runs, &count, (vkt_interval){begin, end, value});
    if (first < last)
        append_merged(runs, &count,
                      (vkt_interval){end, map->items[last - 1].end, map->items[last - 1].value});

    size_t total = map->count - (last - first) + count;
    if (!VKT_TRY_RESERVE(*map, total))
        return false;
    if (total != map->count)
        memmove(map->items + first + count, map->items + last, (map->count - last) * sizeof *runs);
    for (size_t i = 0; i < count; i++)
        map->items[first + i] = runs[i];
    map->count = total;
    return true;
}

void vkt_intervals_set(vkt_intervals *map, uint64_t begin, uint64_t end, uint64_t value)
{
    if (!vkt_intervals_try_set(map, begin, end, value))
        vkt_out_of_memory();
}

vkt_interval vkt_intervals_run(const vkt_intervals *map, uint64_t begin, uint64_t end)
{
    size_t at = begin < end ? first_after(map, begin) : map->count;
    if (at == map->count)
        return (vkt_interval){begin, end, 0};
    const vkt_interval *run = &map->items[at];
    if (run->begin > begin)
        return (vkt_interval){begin, VKT_MIN(run->begin, end), 0};
    return (vkt_interval){begin, VKT_MIN(run->end, end), run->value};
}

bool vkt_intervals_any(const vkt_intervals *map, uint64_t begin, uint64_t end)
{
    size_t at = first_after(map, begin);
    return begin < end && at < map->count && map->items[at].begin < end;
}
