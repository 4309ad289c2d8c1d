#include "analyze/track/barrier_masks.h"

#include "analyze/track/flags.h"
#include "format/codec/hash.h"

/* A version 1 command's bare execution dependency says nothing that its other barriers do not. */
static bool is_listed(const vkt_step *step, size_t count)
{
    const vkt_barrier *barrier = &step->barrier;
    return count == 1 || (!step->resource && (barrier->version2 || barrier->source_access ||
                                              barrier->destination_access));
}

/* Of one barrier, or of the memory barriers among several. */
static uint32_t store_masks(vkt_analysis *a, const vkt_step *steps, size_t count)
{
    uint64_t hash = 0, id, position = 0;
    for (const vkt_step *step = steps; step < steps + count; step++) {
        const vkt_barrier *barrier = &step->barrier;
        const uint64_t words[] = {barrier->source_stages, barrier->source_access,
                                  barrier->destination_stages, barrier->destination_access};
        if (is_listed(step, count))
            hash = vkt_xxh3(words, sizeof words, hash);
    }
    if (!hash)
        return 0;
    if (!vkt_store_number(a->store, "barrier_masks", hash, &id))
        return (uint32_t)id;
    for (const vkt_step *step = steps; step < steps + count; step++) {
        const vkt_barrier *barrier = &step->barrier;
        if (!is_listed(step, count))
            continue;
        VKT_INSERT(a->store, "barrier_masks", vkt_cell_number(id), vkt_cell_number(position),
                   VKT_FLAGS_CELL(a, VkPipelineStageFlagBits2, barrier->source_stages),
                   VKT_FLAGS_CELL(a, VkAccessFlagBits2, barrier->source_access),
                   VKT_FLAGS_CELL(a, VkPipelineStageFlagBits2, barrier->destination_stages),
                   VKT_FLAGS_CELL(a, VkAccessFlagBits2, barrier->destination_access));
        position++;
    }
    return (uint32_t)id;
}

static void move_to(vkt_analysis *a, const vkt_step *step)
{
    while (step < a->barriers_end && !step->resource)
        step++;
    a->barrier = step < a->barriers_end ? step : NULL;
    a->has_stored_masks = false;
}

uint32_t vkt_barrier_masks_begin(vkt_analysis *a, const vkt_step *steps, size_t count)
{
    a->barriers_end = steps + count;
    move_to(a, steps);
    return count == 1 && steps->resource ? 0 : store_masks(a, steps, count);
}

void vkt_barrier_masks_attach(vkt_analysis *a, vkt_event *event)
{
    const uint32_t kinds = 1 << VKT_EVENT_TRANSITION | 1 << VKT_EVENT_RELEASE |
                           1 << VKT_EVENT_ACQUIRE | 1 << VKT_EVENT_BARRIER;
    if (!a->barrier || a->has_stored_masks || !(kinds >> event->kind & 1))
        return;
    event->masks = store_masks(a, a->barrier, 1);
    a->has_stored_masks = true;
}

void vkt_barrier_masks_advance(vkt_analysis *a)
{
    if (a->barrier)
        move_to(a, a->barrier + 1);
}
