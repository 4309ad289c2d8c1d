/* The driver's mapping of an allocation, the shadow that the program gets in its place, and their
 * baseline: the bytes as they were when the two last agreed.
 *
 *     shadow  baseline  mapping
 *       5        1         1      the host wrote 5; a scan reports it and sends it on
 *       1        1         7      the device wrote 7; a pull brings it to the program
 *
 * So neither side's bytes are taken for the other's, however they interleave, and only a pull reads
 * the mapping. Shadow and baseline start as zeroes, and take memory only where they are not.
 *
 * Without a shadow the program writes the mapping itself, and the caller must keep scans away from
 * what the device is writing. One thread at a time; offsets are within `size`. */
#pragma once

#include "capture/memory/dirty_pages.h"
#include "capture/settings.h"

typedef struct vkt_watched_memory_params {
    uint8_t *mapping;
    size_t size;
    bool is_uncached, has_shadow;
    vkt_dirty_pages_mode dirty_pages;
} vkt_watched_memory_params;

typedef struct vkt_watched_page {
    bool is_filled : 1;      /* its baseline has been written */
    bool is_sealed : 1;      /* equal to its baseline unless the kernel says otherwise */
    bool is_just_sealed : 1; /* sealed, but not compared since */
    uint8_t heat : 5;
    uint8_t quiet_scans;
} vkt_watched_page;

typedef struct vkt_watched_memory {
    vkt_watched_memory_params params;
    uint8_t *live;     /* the shadow, or the mapping */
    uint8_t *baseline; /* NULL until vkt_watched_memory_init succeeds */
    size_t skew;       /* of both from the start of their page */
    struct {
        uint8_t *address;
        size_t begin, size; /* whole pages */
    } placed;
    vkt_watched_page *pages;
    size_t sealed_count;
    bool is_watched;
    int failure; /* the errno value for why the kernel does not watch it */
} vkt_watched_memory;

/* False where memory runs out. Release before the mapping ends; a zeroed one may be too. */
bool vkt_watched_memory_init(vkt_watched_memory *watched, const vkt_watched_memory_params *params);
void vkt_watched_memory_release(vkt_watched_memory *watched);

/* Where the program has a byte. */
static inline uint8_t *vkt_watched_memory_at(const vkt_watched_memory *watched, size_t offset)
{
    size_t in_placed = offset - watched->placed.begin;
    return in_placed < watched->placed.size ? watched->placed.address + in_placed
                                            : watched->live + offset;
}

/* Moves pages of the shadow to `address`, in place of what is there, and back. One range at a time.
 * With `reserves`, its addresses stay taken. On failure nothing has moved. */
bool vkt_watched_memory_place(vkt_watched_memory *watched, size_t begin, size_t end, void *address);
bool vkt_watched_memory_unplace(vkt_watched_memory *watched, bool reserves);

/* How much goes with the bytes that have changed. */
typedef enum vkt_grain {
    VKT_GRAIN_RUNS,  /* short gaps between them too, which costs less than a new run */
    VKT_GRAIN_WORDS, /* the 32-bit words that hold them, and nothing else */
    VKT_GRAIN_BYTES, /* nothing */
    VKT_GRAIN_HULL,  /* everything from the first to the last */
} vkt_grain;

/* `bytes` is in the baseline. Runs come in order. */
typedef struct vkt_run_sink {
    void (*run)(void *context, size_t offset, const uint8_t *bytes, size_t size);
    void *context;
} vkt_run_sink;

/* Reports what the host has changed, unless `sink` is NULL, and brings baseline and mapping up to
 * date. The program may be writing meanwhile: both get exactly what is reported. */
void vkt_watched_memory_scan(vkt_watched_memory *watched, size_t begin, size_t end, vkt_grain grain,
                             const vkt_run_sink *sink);

/* The same, but reports all of the range. */
void vkt_watched_memory_take(vkt_watched_memory *watched, size_t begin, size_t end,
                             const vkt_run_sink *sink);

/* These change nothing: the first reports the runs that a scan would, with their old bytes. */
void vkt_watched_memory_look(vkt_watched_memory *watched, size_t begin, size_t end,
                             const vkt_run_sink *sink);
bool vkt_watched_memory_differs(const vkt_watched_memory *watched, size_t begin, size_t end);

/* Brings what the device has changed to baseline and shadow. The device may be writing meanwhile,
 * and the host too, beside it by the grain. Where both have changed, the host's stays. */
void vkt_watched_memory_pull(vkt_watched_memory *watched, size_t begin, size_t end,
                             vkt_grain grain);

/* Gives the mapping the baseline's bytes, where its own are undefined. */
void vkt_watched_memory_reset(vkt_watched_memory *watched, size_t begin, size_t end);

static inline size_t vkt_watched_page_of(const vkt_watched_memory *watched, size_t offset)
{
    return (offset + watched->skew) / VKT_PAGE;
}

static inline size_t vkt_watched_page_after(const vkt_watched_memory *watched, size_t offset)
{
    return vkt_watched_page_of(watched, offset + VKT_PAGE - 1);
}

/* For any page but the first, or a first that the mapping fills. */
static inline size_t vkt_watched_offset_of(const vkt_watched_memory *watched, size_t page)
{
    return page * VKT_PAGE - watched->skew;
}
