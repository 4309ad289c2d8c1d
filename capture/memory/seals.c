#include "capture/memory/seals.h"

#include "base/memory.h"

#include <errno.h>
#include <stdatomic.h>
#include <string.h>

enum {
    /* Below this, comparing is as quick as asking the kernel. */
    FILTER_THRESHOLD = 64 << 10,
    /* From this on, a shadow starts sealed: much of it may never be touched. */
    LARGE_SHADOW = 1 << 20,
    /* A write to a sealed page costs as much as comparing it some dozens of times. So a page is
     * sealed after 2 << heat scans without a change, and each broken seal adds to its heat. */
    MAX_HEAT = 5,
    /* A program that has this many compared for want of the kernel's help is slowed by it. */
    NOTICEABLE_PAGES = (512 << 20) / VKT_PAGE,
};

/* Memory that is watched lies in one piece. */
static uint8_t *address_of(const vkt_watched_memory *watched, size_t page)
{
    return vkt_watched_memory_at(watched, 0) + vkt_watched_offset_of(watched, page);
}

static size_t first_page(const vkt_watched_memory *watched)
{
    return vkt_watched_page_after(watched, 0);
}

static size_t last_page(const vkt_watched_memory *watched)
{
    return vkt_watched_page_of(watched, watched->params.size);
}

void vkt_seals_stop(vkt_watched_memory *watched)
{
    if (watched->is_watched)
        vkt_dirty_pages_unwatch(address_of(watched, first_page(watched)),
                                address_of(watched, last_page(watched)));
    for (size_t page = 0; watched->sealed_count && page < last_page(watched); page++)
        watched->pages[page].is_sealed = false;
    watched->sealed_count = 0;
    watched->is_watched = false;
}

static bool give_up(vkt_watched_memory *watched)
{
    watched->failure = errno ? errno : ENOTSUP;
    vkt_seals_stop(watched);
    return false;
}

static bool seal(vkt_watched_memory *watched, size_t first, size_t last, bool is_compared)
{
    if (!watched->is_watched)
        watched->is_watched = vkt_dirty_pages_watch(address_of(watched, first_page(watched)),
                                                    address_of(watched, last_page(watched)));
    if (!watched->is_watched ||
        !vkt_dirty_pages_seal(address_of(watched, first), address_of(watched, last)))
        return give_up(watched);
    watched->sealed_count += last - first;
    for (size_t page = first; page < last; page++) {
        watched->pages[page].is_sealed = true;
        watched->pages[page].is_just_sealed = !is_compared;
    }
    return true;
}

void vkt_seals_start(vkt_watched_memory *watched)
{
    if (watched->params.size >= LARGE_SHADOW && watched->params.dirty_pages != VKT_DIRTY_PAGES_OFF)
        seal(watched, 0, last_page(watched), true);
}

static void unseal(void *context, uintptr_t begin, uintptr_t end)
{
    vkt_watched_memory *watched = context;
    size_t offset = begin - (uintptr_t)vkt_watched_memory_at(watched, 0);
    vkt_watched_page *page = &watched->pages[vkt_watched_page_of(watched, offset)];
    for (; begin < end; begin += VKT_PAGE, page++) {
        if (page->is_sealed) {
            /* The first write to a page that started sealed tells nothing of its habits. */
            bool is_warmer = page->quiet_scans && page->heat < MAX_HEAT;
            *page = (vkt_watched_page){page->is_filled, .heat = page->heat + is_warmer};
            watched->sealed_count--;
        }
    }
}

static bool is_cold(const vkt_watched_memory *watched, vkt_watched_page page)
{
    return !page.is_sealed && (page.quiet_scans >= 2 << page.heat ||
                               watched->params.dirty_pages == VKT_DIRTY_PAGES_ON);
}

/* Pages are sealed before they are compared, so that no write falls between the two. */
static bool seal_cold_pages(vkt_watched_memory *watched, size_t first, size_t last)
{
    for (size_t page = first; page < last; page++) {
        size_t begin = page;
        while (page < last && is_cold(watched, watched->pages[page]))
            page++;
        if (page != begin && !seal(watched, begin, page, false))
            return false;
    }
    return true;
}

static void count_unfiltered(const vkt_watched_memory *watched, size_t pages)
{
    static _Atomic size_t total;
    static atomic_flag has_said = ATOMIC_FLAG_INIT;
    bool is_asked_for = watched->params.dirty_pages == VKT_DIRTY_PAGES_ON;
    if ((atomic_fetch_add(&total, pages) + pages >= NOTICEABLE_PAGES || is_asked_for) &&
        !atomic_flag_test_and_set(&has_said))
        vkt_layer_say("the kernel cannot find written pages here (%s), which takes Linux 6.7 and "
                      "userfaultfd; comparing all of them is slower",
                      strerror(watched->failure));
}

bool vkt_seals_update(vkt_watched_memory *watched, size_t first, size_t last)
{
    vkt_dirty_pages_mode mode = watched->params.dirty_pages;
    bool is_in_pieces = watched->placed.size && watched->placed.size < watched->params.size;
    if (first >= last || mode == VKT_DIRTY_PAGES_OFF || is_in_pieces ||
        (mode == VKT_DIRTY_PAGES_AUTO && last - first < FILTER_THRESHOLD / VKT_PAGE))
        return false;
    if (watched->sealed_count && !vkt_dirty_pages_find(address_of(watched, first),
                                                       address_of(watched, last), unseal, watched))
        give_up(watched);
    if (!watched->failure && seal_cold_pages(watched, first, last))
        return true;
    count_unfiltered(watched, last - first);
    return false;
}
