/* The address space of watched memory: its shadow, its baseline, and a mapping that is placed. */
#include "capture/memory/seals.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    REMAP_DONT_UNMAP = 4 /* Linux 5.7, which older headers lack */
};

static uint8_t *map_zeroes(void *address, size_t size, int protection)
{
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (address ? MAP_FIXED : 0);
    uint8_t *pages = mmap(address, size, protection, flags, -1, 0);
    if (pages == MAP_FAILED)
        return NULL;
    madvise(pages, size, MADV_NOHUGEPAGE);
    return pages;
}

bool vkt_watched_memory_init(vkt_watched_memory *watched, const vkt_watched_memory_params *params)
{
    const int protection = PROT_READ | PROT_WRITE;
    *watched = (vkt_watched_memory){*params};
    watched->live =
        params->has_shadow ? map_zeroes(NULL, params->size, protection) : params->mapping;
    watched->skew = (uintptr_t)watched->live % VKT_PAGE;
    watched->pages = calloc(vkt_watched_page_after(watched, params->size), sizeof *watched->pages);
    uint8_t *baseline = map_zeroes(NULL, watched->skew + params->size, protection);
    watched->baseline = baseline ? baseline + watched->skew : NULL;
    if (!watched->live || !watched->pages || !baseline) {
        vkt_watched_memory_release(watched);
        return false;
    }
    if (params->has_shadow)
        vkt_seals_start(watched);
    return true;
}

void vkt_watched_memory_release(vkt_watched_memory *watched)
{
    if (watched->placed.size)
        munmap(watched->placed.address, watched->placed.size);
    if (!watched->params.has_shadow)
        vkt_seals_stop(watched);
    else if (watched->live)
        munmap(watched->live, watched->params.size);
    if (watched->baseline)
        munmap(watched->baseline - watched->skew, watched->skew + watched->params.size);
    free(watched->pages);
    *watched = (vkt_watched_memory){0};
}

/* `from` stays mapped, so that nothing else can land there. */
static bool move_pages(uint8_t *to, uint8_t *from, size_t size)
{
    static const uint8_t zeroes[VKT_PAGE];
    if (mremap(from, size, size, MREMAP_MAYMOVE | MREMAP_FIXED | REMAP_DONT_UNMAP, to) !=
        MAP_FAILED)
        return true;
    if (!map_zeroes(to, size, PROT_READ | PROT_WRITE))
        return false;
    for (size_t at = 0; at < size; at += VKT_PAGE)
        if (memcmp(from + at, zeroes, VKT_PAGE) != 0)
            memcpy(to + at, from + at, VKT_PAGE);
    madvise(from, size, MADV_DONTNEED);
    return true;
}

bool vkt_watched_memory_place(vkt_watched_memory *watched, size_t begin, size_t end, void *address)
{
    size_t size = (end - begin + VKT_PAGE - 1) / VKT_PAGE * VKT_PAGE;
    if (begin % VKT_PAGE || begin >= end || watched->placed.size)
        return false;
    vkt_seals_stop(watched);
    if (!move_pages(address, watched->live + begin, size))
        return false;
    watched->placed.address = address;
    watched->placed.begin = begin;
    watched->placed.size = size;
    return true;
}

bool vkt_watched_memory_unplace(vkt_watched_memory *watched, bool reserves)
{
    uint8_t *address = watched->placed.address;
    size_t size = watched->placed.size;
    if (!size)
        return true;
    vkt_seals_stop(watched);
    if (!move_pages(watched->live + watched->placed.begin, address, size))
        return false;
    watched->placed.size = 0;
    if (reserves)
        map_zeroes(address, size, PROT_NONE);
    else
        munmap(address, size);
    return true;
}
