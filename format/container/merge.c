#include "format/container/merge.h"

#include <sched.h>

static uint64_t next_tick(const vkt_spool_cursor *cursor)
{
    return cursor->read < cursor->limit ? vkt_spool_entry_at(cursor->block, cursor->read)->tick
                                        : UINT64_MAX;
}

/* Only vkCmd* records share a tick. Keeping each thread's together makes long runs. */
static bool wins_tie(const vkt_spool_cursor *a, const vkt_spool_cursor *b)
{
    return a->block->thread != b->block->thread ? a->block->thread < b->block->thread
                                                : a->block->serial < b->block->serial;
}

/* Whether the entry's bytes will change no more. */
static bool claim(vkt_spool_entry *entry, bool takes_staged)
{
    /* A thread settles in a few instructions, unless a signal handler calls exit() just there. */
    for (int patience = 10000; patience; patience--) {
        uint16_t state = atomic_load_explicit(&entry->state, memory_order_acquire);
        if (state != VKT_ENTRY_STAGED && state != VKT_ENTRY_SETTLING)
            return true;
        if (!takes_staged)
            return false;
        if (state == VKT_ENTRY_STAGED &&
            atomic_compare_exchange_strong(&entry->state, &state, VKT_ENTRY_TAKEN))
            return true;
        sched_yield();
    }
    return true;
}

/* Takes the next entry, and those after it with ticks below `end_tick`. */
static enum vkt_merge_end take_run(vkt_spool_cursor *cursor, uint64_t end_tick, bool takes_staged,
                                   vkt_packer *packer)
{
    uint32_t thread = cursor->block->thread;
    do {
        vkt_spool_entry *entry = vkt_spool_entry_at(cursor->block, cursor->read);
        vkt_indirect bytes = {(const uint8_t *)(entry + 1), entry->size};
        uint16_t state = atomic_load_explicit(&entry->state, memory_order_acquire);
        if (state == VKT_ENTRY_INDIRECT)
            memcpy(&bytes, entry + 1, sizeof bytes);
        else if (state != VKT_ENTRY_DONE && !claim(entry, takes_staged))
            return VKT_MERGE_STAGED;
        vkt_packer_add(packer, entry->spelling, thread, bytes.bytes, bytes.size);
        cursor->read += (uint32_t)vkt_spool_entry_span(entry->size);
        if (vkt_packer_is_full(packer))
            return VKT_MERGE_FULL;
    } while (next_tick(cursor) < end_tick);
    return VKT_MERGE_DRAINED;
}

enum vkt_merge_end vkt_spool_merge(vkt_spool_cursor **cursors, size_t count, uint64_t end_tick,
                                   bool takes_staged, vkt_packer *packer)
{
    for (;;) {
        vkt_spool_cursor *first = NULL;
        uint64_t first_tick = end_tick, second_tick = end_tick;
        for (size_t i = 0; i < count;) {
            vkt_spool_cursor *cursor = cursors[i];
            uint64_t tick = next_tick(cursor);
            if (tick >= end_tick) {
                cursors[i] = cursors[--count];
                cursors[count] = cursor;
                continue;
            }
            if (tick < first_tick) {
                second_tick = first_tick;
                first_tick = tick;
                first = cursor;
            } else if (tick > first_tick) {
                second_tick = VKT_MIN(second_tick, tick);
            } else {
                second_tick = tick + 1;
                first = wins_tie(cursor, first) ? cursor : first;
            }
            i++;
        }
        if (!first)
            return VKT_MERGE_DRAINED;
        enum vkt_merge_end end = take_run(first, second_tick, takes_staged, packer);
        if (end != VKT_MERGE_DRAINED)
            return end;
    }
}
