#include "capture/memory/watched_memory.h"

#include "base/memory.h"
#include "capture/memory/compare.h"
#include "capture/memory/seals.h"

#include <string.h>
#include <sys/mman.h>

enum {
    MAX_GAP = 32,
    /* Long runs are reported in parts, while they are still in the cache. */
    RUN_PART = 256 << 10,
    POPULATED_PAGES = 16,
    PAGE_BLOCKS = VKT_PAGE / VKT_COMPARE_BLOCK,
};

typedef struct scan {
    vkt_watched_memory *watched;
    vkt_grain grain;
    const vkt_run_sink *sink;
    size_t run_begin, run_end; /* in the baseline, and not yet reported */
    bool has_run, only_looks;
    size_t end;
    size_t populated; /* the page up to which the baseline has been made present */
} scan;

static const uint8_t zeroes[VKT_PAGE];

static size_t end_of_page(const vkt_watched_memory *watched, size_t offset, size_t end)
{
    return VKT_MIN(vkt_watched_offset_of(watched, vkt_watched_page_of(watched, offset) + 1), end);
}

static vkt_watched_page *page_at(const vkt_watched_memory *watched, size_t offset)
{
    return &watched->pages[vkt_watched_page_of(watched, offset)];
}

/* Up to the end of the page. Reading a baseline that was never written would cost a fault. */
static const uint8_t *baseline_at(const vkt_watched_memory *watched, size_t offset)
{
    return page_at(watched, offset)->is_filled ? watched->baseline + offset : zeroes;
}

/* The bytes from `at` to `end`, within one page, and how they differ from the baseline. */
typedef struct page_view {
    const uint8_t *bytes;
    uint64_t masks[PAGE_BLOCKS];
    uint8_t fetched[VKT_PAGE];
} page_view;

static bool view_page(const vkt_watched_memory *watched, size_t at, size_t end, page_view *view)
{
    view->bytes = vkt_watched_memory_at(watched, at);
    if (watched->params.is_uncached && !watched->params.has_shadow) {
        vkt_fetch_uncached(view->fetched, view->bytes, end - at);
        view->bytes = view->fetched;
    }
    return vkt_compare(view->bytes, baseline_at(watched, at), end - at, view->masks);
}

static void report(scan *s, size_t size)
{
    if (size && s->sink)
        s->sink->run(s->sink->context, s->run_begin, s->watched->baseline + s->run_begin, size);
    s->run_begin += size;
}

static size_t gap_of(vkt_grain grain)
{
    return grain == VKT_GRAIN_HULL ? SIZE_MAX : grain == VKT_GRAIN_RUNS ? MAX_GAP : 0;
}

/* A run that enters a new page of the baseline is likely to go on, and one system call is cheaper
 * than a fault for each page. */
static void populate_ahead(scan *s, size_t begin)
{
    vkt_watched_memory *watched = s->watched;
    size_t page = vkt_watched_page_of(watched, begin);
    if (page < s->populated || !page || watched->pages[page].is_filled || !s->has_run ||
        begin - s->run_end > MAX_GAP)
        return;
    s->populated = VKT_MIN(page + POPULATED_PAGES, vkt_watched_page_after(watched, s->end));
    madvise(watched->baseline + vkt_watched_offset_of(watched, page),
            (s->populated - page) * VKT_PAGE, MADV_POPULATE_WRITE);
}

static void add_run(scan *s, size_t begin, size_t end, const uint8_t *bytes)
{
    vkt_watched_memory *watched = s->watched;
    if (!s->only_looks) {
        populate_ahead(s, begin);
        vkt_copy_racing(watched->baseline + begin, bytes, end - begin);
        page_at(watched, begin)->is_filled = true;
        if (watched->params.has_shadow)
            vkt_copy_racing(watched->params.mapping + begin, watched->baseline + begin,
                            end - begin);
    }
    if (!s->has_run || begin - s->run_end > gap_of(s->grain)) {
        report(s, s->run_end - s->run_begin);
        s->run_begin = begin;
    }
    s->has_run = true;
    s->run_end = end;
    while (s->run_end - s->run_begin >= RUN_PART)
        report(s, RUN_PART);
}

/* Takes the lowest run of bits off a mask; one that a few clear bits part counts as one. */
static void take_bits(uint64_t *mask, bool bridges_gaps, size_t *low, size_t *high)
{
    *low = (size_t)__builtin_ctzll(*mask);
    uint64_t clear = ~(*mask | (*mask - 1));
    if (bridges_gaps || !clear)
        *high = 64 - (size_t)__builtin_clzll(*mask);
    else
        *high = (size_t)__builtin_ctzll(clear);
    *mask = *high < 64 ? *mask >> *high << *high : 0;
}

/* For a block that starts with a word: all bits of the words that have any. */
static uint64_t whole_words(uint64_t mask)
{
    mask |= mask >> 1;
    return ((mask | mask >> 2) & UINT64_C(0x1111111111111111)) * 0xF;
}

/* Whether each block has a change so near both its ends that no gap can part a run. */
static bool is_dense(const uint64_t *masks, size_t count)
{
    const uint64_t low = (UINT64_C(1) << MAX_GAP / 2) - 1, high = low << (64 - MAX_GAP / 2);
    for (size_t i = 0; i < count; i++)
        if (!(masks[i] & low) || !(masks[i] & high))
            return false;
    return true;
}

static void add_changes(scan *s, size_t at, size_t end, const page_view *view)
{
    /* Around the device's results a replay may hold other bytes, so a word that the host wrote is
     * recorded whole, even where some of its bytes are the same here. */
    const size_t rounding = s->grain == VKT_GRAIN_WORDS ? sizeof(uint32_t) - 1 : 0;
    const size_t gap = gap_of(s->grain);
    const size_t blocks = (end - at + VKT_COMPARE_BLOCK - 1) / VKT_COMPARE_BLOCK;
    if (gap && is_dense(view->masks, blocks)) {
        size_t low = (size_t)__builtin_ctzll(view->masks[0]);
        size_t high = blocks * VKT_COMPARE_BLOCK - (size_t)__builtin_clzll(view->masks[blocks - 1]);
        add_run(s, at + low, at + high, view->bytes + low);
        return;
    }
    size_t begin = at, finish = at;
    for (size_t block = at, i = 0; block < end; block += VKT_COMPARE_BLOCK, i++) {
        uint64_t mask = rounding && !(at & rounding) ? whole_words(view->masks[i]) : view->masks[i];
        while (mask) {
            size_t low, high;
            take_bits(&mask, gap, &low, &high);
            low = VKT_MAX((block + low) & ~rounding, finish);
            if (finish == begin || low - finish > gap) {
                if (finish > begin)
                    add_run(s, begin, finish, view->bytes + (begin - at));
                begin = low;
            }
            finish = VKT_MIN((block + high + rounding) & ~rounding, end);
        }
    }
    add_run(s, begin, finish, view->bytes + (begin - at));
}

void vkt_watched_memory_scan(vkt_watched_memory *watched, size_t begin, size_t end, vkt_grain grain,
                             const vkt_run_sink *sink)
{
    /* Only a page that is compared whole may be sealed or passed over. */
    size_t first = vkt_watched_page_after(watched, begin), last = vkt_watched_page_of(watched, end);
    if (!vkt_seals_update(watched, first, last))
        last = first;
    scan s = {watched, grain, sink, .end = end};
    page_view view;
    const size_t beyond = vkt_watched_page_after(watched, end);
    for (size_t index = vkt_watched_page_of(watched, begin); index < beyond; index++) {
        vkt_watched_page *page = &watched->pages[index];
        if (page->is_sealed && !page->is_just_sealed && index >= first && index < last)
            continue;
        size_t at = index < first ? begin : vkt_watched_offset_of(watched, index);
        size_t until = end_of_page(watched, at, end);
        page->is_just_sealed = false;
        page->quiet_scans += page->quiet_scans < UINT8_MAX;
        if (view_page(watched, at, until, &view)) {
            page->quiet_scans = 0;
            add_changes(&s, at, until, &view);
        }
    }
    report(&s, s.run_end - s.run_begin);
}

void vkt_watched_memory_take(vkt_watched_memory *watched, size_t begin, size_t end,
                             const vkt_run_sink *sink)
{
    scan s = {watched, VKT_GRAIN_HULL, sink, begin, begin, true, .end = end};
    page_view view;
    for (size_t at = begin, until; at < end; at = until) {
        until = end_of_page(watched, at, end);
        if (view_page(watched, at, until, &view))
            add_run(&s, at, until, view.bytes);
    }
    report(&s, end - s.run_begin);
}

void vkt_watched_memory_look(vkt_watched_memory *watched, size_t begin, size_t end,
                             const vkt_run_sink *sink)
{
    scan s = {watched, VKT_GRAIN_RUNS, sink, .only_looks = true};
    page_view view;
    for (size_t at = begin, until; at < end; at = until) {
        until = end_of_page(watched, at, end);
        if (view_page(watched, at, until, &view))
            add_changes(&s, at, until, &view);
    }
    report(&s, s.run_end - s.run_begin);
}

bool vkt_watched_memory_differs(const vkt_watched_memory *watched, size_t begin, size_t end)
{
    page_view view;
    for (size_t at = begin, until; at < end; at = until) {
        until = end_of_page(watched, at, end);
        if (view_page(watched, at, until, &view))
            return true;
    }
    return false;
}

/* Gives the shadow the `changes` of the device, and no other byte: the host may be writing that. */
static void deliver(vkt_watched_memory *watched, size_t at, size_t size, const page_view *changes,
                    vkt_grain grain)
{
    uint8_t *shadow = vkt_watched_memory_at(watched, at);
    uint64_t hosts[PAGE_BLOCKS];
    if (!vkt_compare(shadow, baseline_at(watched, at), size, hosts) && gap_of(grain)) {
        vkt_copy_racing(shadow, changes->bytes, size);
        return;
    }
    bool has_words = grain != VKT_GRAIN_BYTES && at % sizeof(uint32_t) == 0;
    for (size_t block = 0, i = 0; block < size; block += VKT_COMPARE_BLOCK, i++) {
        uint64_t mask = has_words ? whole_words(changes->masks[i]) & ~whole_words(hosts[i])
                                  : changes->masks[i] & ~hosts[i];
        while (mask) {
            size_t low, high;
            take_bits(&mask, false, &low, &high);
            vkt_copy_racing(shadow + block + low, changes->bytes + block + low,
                            VKT_MIN(high, size - block) - low);
        }
    }
}

void vkt_watched_memory_pull(vkt_watched_memory *watched, size_t begin, size_t end, vkt_grain grain)
{
    if (!watched->params.has_shadow) {
        vkt_watched_memory_take(watched, begin, end, NULL);
        return;
    }
    page_view view;
    view.bytes = view.fetched;
    for (size_t at = begin, until; at < end; at = until) {
        until = end_of_page(watched, at, end);
        const uint8_t *mapping = watched->params.mapping + at;
        if (watched->params.is_uncached)
            vkt_fetch_uncached(view.fetched, mapping, until - at);
        else
            vkt_copy_racing(view.fetched, mapping, until - at);
        if (!vkt_compare(view.bytes, baseline_at(watched, at), until - at, view.masks))
            continue;
        deliver(watched, at, until - at, &view, grain);
        memcpy(watched->baseline + at, view.bytes, until - at);
        page_at(watched, at)->is_filled = true;
    }
}

void vkt_watched_memory_reset(vkt_watched_memory *watched, size_t begin, size_t end)
{
    /* The kernel refuses this for a device's pages. Others are quick to read, and take no memory
     * while they are only read. */
    uint8_t *first = watched->params.mapping + begin;
    size_t skew = (uintptr_t)first % VKT_PAGE;
    bool compares = !madvise(first - skew, skew + end - begin, MADV_POPULATE_READ) ||
                    !watched->params.is_uncached;
    uint64_t masks[PAGE_BLOCKS];
    for (size_t at = begin, until; at < end; at = until) {
        until = end_of_page(watched, at, end);
        uint8_t *mapping = watched->params.mapping + at;
        if (!compares || vkt_compare(mapping, baseline_at(watched, at), until - at, masks))
            memcpy(mapping, baseline_at(watched, at), until - at);
    }
}
