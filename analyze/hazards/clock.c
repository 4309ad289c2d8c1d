#include "analyze/hazards/clock.h"

void vkt_batch_clock_join(vkt_batch_clock *into, const vkt_batch_clock *from)
{
    for (size_t slot = 0; slot < VKT_COUNT(into->batches); slot++)
        into->batches[slot] = VKT_MAX(into->batches[slot], from->batches[slot]);
}

void vkt_stage_clock_join(vkt_stage_clock *into, const vkt_stage_clock *from)
{
    size_t shared = VKT_MIN(into->queues.count, from->queues.count);
    for (size_t slot = 0; slot < shared; slot++) {
        vkt_stage_ticks *a = &into->queues.items[slot];
        const vkt_stage_ticks *b = &from->queues.items[slot];
        for (size_t stage = 0; stage < VKT_STAGE_COUNT; stage++) {
            a->done[stage] = VKT_MAX(a->done[stage], b->done[stage]);
            a->available[stage] = VKT_MAX(a->available[stage], b->available[stage]);
        }
    }
    for (size_t slot = shared; slot < from->queues.count; slot++)
        VKT_PUSH(into->queues, from->queues.items[slot]);
    into->acquired = VKT_MAX(into->acquired, from->acquired);
}

void vkt_stage_clock_free(vkt_stage_clock *clock)
{
    VKT_ARRAY_FREE(clock->queues);
}

void vkt_stage_clock_advance(vkt_stage_clock *clock, uint32_t slot, vkt_stages stages,
                             uint64_t tick)
{
    while (clock->queues.count <= slot)
        VKT_PUSH(clock->queues, (vkt_stage_ticks){0});
    for (; stages; stages &= stages - 1)
        clock->queues.items[slot].done[__builtin_ctz(stages)] = tick;
}

void vkt_stage_clock_make_available(vkt_stage_clock *clock, uint32_t slot, vkt_stages stages)
{
    if (slot >= clock->queues.count)
        return;
    vkt_stage_ticks *ticks = &clock->queues.items[slot];
    for (; stages; stages &= stages - 1)
        ticks->available[__builtin_ctz(stages)] = ticks->done[__builtin_ctz(stages)];
}

static bool has_passed(const uint64_t *ticks, vkt_stages stages, uint64_t tick)
{
    for (; stages; stages &= stages - 1)
        if (tick < ticks[__builtin_ctz(stages)])
            return true;
    return false;
}

bool vkt_stage_clock_is_done(const vkt_stage_clock *clock, uint32_t slot, vkt_stages stages,
                             uint64_t tick)
{
    if (slot == VKT_PRESENTATION_SLOT)
        return tick < clock->acquired;
    return slot < clock->queues.count && has_passed(clock->queues.items[slot].done, stages, tick);
}

bool vkt_stage_clock_is_available(const vkt_stage_clock *clock, uint32_t slot, vkt_stages stages,
                                  uint64_t tick)
{
    return slot < clock->queues.count &&
           has_passed(clock->queues.items[slot].available, stages, tick);
}
