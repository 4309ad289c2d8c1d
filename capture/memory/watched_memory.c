#include "capture/memory/watched_memory.h"

#include "base/memory.h"
#include "capture/memory/compare.h"
#include "capture/memory/dirty_pages.h"

#include <errno.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>

enum {
    MAX_GAP = 32,
    /* Long runs are reported in parts, while they are still in the cache. */
    RUN_PART = 256 << 10,
    /* Below this, comparing is as quick as asking the kernel. */
    FILTER_THRESHOLD = 64 << 10,
    /* A write to a sealed page costs as much as comparing it some dozens of times. So a page is
     * sealed after 2 << heat scans without a change, and each broken seal adds to its heat. */
    MAX_HEAT = 5,
    POPULATED_PAGES = 16,
};

enum page_flags {
    PAGE_FILLED = 1,      /* its baseline has been written */
    PAGE_SEALED = 2,      /* equal to its baseline unless the kernel says otherwise */
    PAGE_JUST_SEALED = 4, /* sealed, but not compared since */
};

typedef struct vkt_watched_memory_page {
    uint8_t flags, quiet_scans, heat;
} page_state;

typedef struct scan {
    vkt_watched_memory *watched;
    vkt_grain grain;
    const vkt_run_sink *sink;
    size_t run_begin, run_end; /* in the baseline, and not yet reported */
    bool has_run;
    size_t end;
    size_t populated; /* the page up to which the baseline has been made present */
} scan;

static const uint8_t zeroes[VKT_PAGE];

static size_t page_of(const vkt_watched_memory *watched, size_t offset)
{
    return (offset + watched->skew) / VKT_PAGE;
}

static size_t page_after(const vkt_watched_memory *watched, size_t offset)
{
    return page_of(watched, offset + VKT_PAGE - 1);
}

/* For any page but the first, or a first that the mapping fills. */
static size_t offset_of(const vkt_watched_memory *watched, size_t page)
{
    return page * VKT_PAGE - watched->skew;
}

static uint8_t *address_of(const vkt_watched_memory *watched, size_t page)
{
    return watched->params.live + offset_of(watched, page);
}

static size_t end_of_page(const vkt_watched_memory *watched, size_t offset, size_t end)
{
    return VKT_MIN(offset_of(watched, page_of(watched, offset) + 1), end);
}

bool vkt_watched_memory_init(vkt_watched_memory *watched, const vkt_watched_memory_params *params)
{
    *watched = (vkt_watched_memory){.params = *params, .skew = (uintptr_t)params->live % VKT_PAGE};
    watched->pages = calloc(page_after(watched, params->size), sizeof *watched->pages);
    uint8_t *memory = mmap(NULL, watched->skew + params->size, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory != MAP_FAILED) {
        madvise(memory, watched->skew + params->size, MADV_NOHUGEPAGE);
        watched->baseline = memory + watched->skew;
    }
    if (watched->pages && watched->baseline)
        return true;
    vkt_watched_memory_release(watched);
    return false;
}

static void stop_watching(vkt_watched_memory *watched)
{
    if (watched->is_watched)
        vkt_dirty_pages_unwatch(address_of(watched, page_after(watched, 0)),
                                address_of(watched, page_of(watched, watched->params.size)));
    watched->is_watched = false;
    watched->params.dirty_pages = VKT_DIRTY_PAGES_OFF;
}

void vkt_watched_memory_release(vkt_watched_memory *watched)
{
    stop_watching(watched);
    if (watched->baseline)
        munmap(watched->baseline - watched->skew, watched->skew + watched->params.size);
    free(watched->pages);
    *watched = (vkt_watched_memory){0};
}

static bool start_watching(vkt_watched_memory *watched)
{
    static atomic_flag has_complained = ATOMIC_FLAG_INIT;
    watched->is_watched =
        vkt_dirty_pages_watch(address_of(watched, page_after(watched, 0)),
                              address_of(watched, page_of(watched, watched->params.size)));
    if (!watched->is_watched && watched->params.dirty_pages == VKT_DIRTY_PAGES_ON &&
        !atomic_flag_test_and_set(&has_complained))
        vkt_layer_say("the kernel cannot find written pages here (%s); comparing all of them",
                      strerror(errno));
    return watched->is_watched;
}

static void unseal(void *context, uintptr_t begin, uintptr_t end)
{
    vkt_watched_memory *watched = context;
    page_state *page = &watched->pages[page_of(watched, begin - (uintptr_t)watched->params.live)];
    for (; begin < end; begin += VKT_PAGE, page++) {
        if (page->flags & PAGE_SEALED) {
            *page = (page_state){page->flags & PAGE_FILLED, 0, VKT_MIN(page->heat + 1, MAX_HEAT)};
            watched->sealed_count--;
        }
    }
}

static bool is_cold(const vkt_watched_memory *watched, page_state page)
{
    return !(page.flags & PAGE_SEALED) && (page.quiet_scans >= 2 << page.heat ||
                                           watched->params.dirty_pages == VKT_DIRTY_PAGES_ON);
}

/* Pages are sealed before they are compared, so that no write falls between the two. */
static bool seal_cold_pages(vkt_watched_memory *watched, size_t first, size_t last)
{
    for (size_t page = first; page < last; page++) {
        size_t begin = page;
        while (page < last && is_cold(watched, watched->pages[page]))
            page++;
        if (page == begin)
            continue;
        if ((!watched->is_watched && !start_watching(watched)) ||
            !vkt_dirty_pages_seal(address_of(watched, begin), address_of(watched, page)))
            return false;
        watched->sealed_count += page - begin;
        while (begin < page)
            watched->pages[begin++].flags |= PAGE_SEALED | PAGE_JUST_SEALED;
    }
    return true;
}

/* Whether the seals of the pages from `first` to before `last` can now be trusted. */
static bool update_seals(vkt_watched_memory *watched, size_t first, size_t last)
{
    vkt_dirty_pages_mode mode = watched->params.dirty_pages;
    if (first >= last || mode == VKT_DIRTY_PAGES_OFF ||
        (mode == VKT_DIRTY_PAGES_AUTO && last - first < FILTER_THRESHOLD / VKT_PAGE))
        return false;
    if ((!watched->sealed_count ||
         vkt_dirty_pages_find(address_of(watched, first), address_of(watched, last), unseal,
                              watched)) &&
        seal_cold_pages(watched, first, last))
        return true;
    stop_watching(watched);
    return false;
}

/* The bytes from `at` to `end`, within one page, and how they differ from the baseline. */
typedef struct page_view {
    const uint8_t *bytes;
    uint64_t masks[VKT_PAGE / VKT_COMPARE_BLOCK];
    uint8_t fetched[VKT_PAGE];
} page_view;

static bool view_page(const vkt_watched_memory *watched, size_t at, size_t end, page_view *view)
{
    view->bytes = watched->params.live + at;
    if (watched->params.is_uncached) {
        vkt_fetch_uncached(view->fetched, view->bytes, end - at);
        view->bytes = view->fetched;
    }
    bool is_filled = watched->pages[page_of(watched, at)].flags & PAGE_FILLED;
    return vkt_compare(view->bytes, is_filled ? watched->baseline + at : zeroes, end - at,
                       view->masks);
}

static void report(scan *s, size_t size)
{
    if (size)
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
    size_t page = page_of(watched, begin);
    if (page < s->populated || !page || watched->pages[page].flags & PAGE_FILLED || !s->has_run ||
        begin - s->run_end > MAX_GAP)
        return;
    s->populated = VKT_MIN(page + POPULATED_PAGES, page_after(watched, s->end));
    madvise(watched->baseline + offset_of(watched, page), (s->populated - page) * VKT_PAGE,
            MADV_POPULATE_WRITE);
}

static void add_run(scan *s, size_t begin, size_t end, const uint8_t *bytes)
{
    populate_ahead(s, begin);
    memcpy(s->watched->baseline + begin, bytes, end - begin);
    s->watched->pages[page_of(s->watched, begin)].flags |= PAGE_FILLED;
    if (!s->sink)
        return;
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
        for (uint64_t mask = view->masks[i]; mask;) {
            size_t low, high;
            take_bits(&mask, !rounding, &low, &high);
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
    size_t first = page_after(watched, begin), last = page_of(watched, end);
    if (!update_seals(watched, first, last))
        last = first;
    scan s = {watched, grain, sink, .end = end};
    page_view view;
    for (size_t index = page_of(watched, begin); index < page_after(watched, end); index++) {
        page_state *page = &watched->pages[index];
        if ((page->flags & (PAGE_SEALED | PAGE_JUST_SEALED)) == PAGE_SEALED && index >= first &&
            index < last)
            continue;
        size_t at = index < first ? begin : offset_of(watched, index);
        size_t until = end_of_page(watched, at, end);
        page->flags &= (uint8_t)~PAGE_JUST_SEALED;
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
    scan s = {watched, VKT_GRAIN_HULL, sink, begin, begin, true, end};
    page_view view;
    for (size_t at = begin, until; at < end; at = until) {
        until = end_of_page(watched, at, end);
        if (view_page(watched, at, until, &view))
            add_run(&s, at, until, view.bytes);
    }
    if (sink)
        report(&s, end - s.run_begin);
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
