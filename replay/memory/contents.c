/* What the placements of a captured allocation hold: host writes, and what is there when one is
 * bound.
 */
#include "replay/memory/mirrors.h"
#include "replay/memory/shared.h"
#include "replay/memory/store.h"

#include <inttypes.h>
#include <string.h>
#include <sys/mman.h>

#define CHUNK_SIZE (UINT64_C(1) << 20)

/* Untouched pages of the shadow cost nothing, and read as zeroes. */
static bool need_shadow(vkt_replay *replay, vkt_captured_allocation *allocation)
{
    if (allocation->shadow)
        return true;
    void *shadow = mmap(NULL, allocation->size, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (shadow == MAP_FAILED)
        return vkt_replay_fail(replay, VKT_CANNOT_REPLAY,
                               "there is no room for a copy of %" PRIu64 " bytes of memory",
                               allocation->size);
    allocation->shadow = shadow;
    return true;
}

/* `offset` is in the allocation. */
static bool deliver(vkt_replay *replay, uint32_t index, uint64_t offset, const void *data,
                    uint64_t size)
{
    const vkt_placement *placement = vkt_placement_at(replay, index);
    return vkt_mirror_write(replay, placement->resource, offset - placement->offset, data, size) &&
           vkt_placement_write(replay, index, offset - placement->offset, data, size);
}

static bool write_to_placements(vkt_replay *replay, const vkt_captured_allocation *allocation,
                                uint64_t offset, const void *data, uint64_t size)
{
    VKT_EACH_OVERLAP (range, &allocation->placements, offset, offset + size) {
        uint64_t begin = VKT_MAX(offset, range->begin), end = VKT_MIN(offset + size, range->end);
        if ((vkt_placement_at(replay, range->value)->flags & VKT_PLACEMENT_LINEAR) &&
            !deliver(replay, range->value, begin, (const uint8_t *)data + (begin - offset),
                     end - begin))
            return false;
    }
    return true;
}

bool vkt_host_write(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vktHostWrite *args = record->args;
    vkt_captured_allocation *allocation = VKT_NEED(replay, DEVICE_MEMORY, args->memory);
    if (!allocation || !args->dataSize)
        return allocation;
    if (args->offset > allocation->size || args->dataSize > allocation->size - args->offset)
        return vkt_replay_fail(replay, VKT_BAD_INPUT,
                               "a host write lies outside allocation %" PRIu64,
                               allocation->object.id);
    const vkt_shared_part *part = vkt_shared_part_of(replay, allocation->object.id);
    uint64_t offset = args->offset + (part ? part->offset : 0);
    if (part &&
        !(allocation = vkt_live_need(replay, VK_OBJECT_TYPE_DEVICE_MEMORY, part->whole->id)))
        return false;
    if (allocation->successors) {
        if (!need_shadow(replay, allocation))
            return false;
        memcpy(allocation->shadow + offset, args->pData, args->dataSize);
    }
    return write_to_placements(replay, allocation, offset, args->pData, args->dataSize);
}

/* Where a placement ends, as far as its allocation reaches. */
static uint64_t end_of(const vkt_captured_allocation *allocation, const vkt_placement *placement)
{
    return VKT_MIN(placement->offset + placement->size, allocation->size);
}

bool vkt_placement_save(vkt_replay *replay, vkt_captured_allocation *allocation, uint32_t index)
{
    const vkt_placement *placement = vkt_placement_at(replay, index);
    if (!allocation || !allocation->successors)
        return true;
    return need_shadow(replay, allocation) &&
           vkt_placement_read(replay, index, 0, allocation->shadow + placement->offset,
                              end_of(allocation, placement) - placement->offset);
}

/* Copies from a neighbour what the two do not share here. */
static bool fill_from_neighbour(vkt_replay *replay, uint32_t index, uint32_t neighbour,
                                vkt_interval run)
{
    const vkt_placement *to = vkt_placement_at(replay, index),
                        *from = vkt_placement_at(replay, neighbour);
    bool is_shared = to->cluster == from->cluster;
    if (is_shared && !vkt_mirror_of(replay->mirrors, to->resource))
        return true;
    uint8_t *chunk = vkt_alloc(CHUNK_SIZE, 1);
    bool ok = !(from->flags & VKT_PLACEMENT_WRITABLE) || vkt_replay_wait_idle(replay);
    for (uint64_t at = run.begin; ok && at < run.end; at += CHUNK_SIZE) {
        uint64_t size = VKT_MIN(run.end - at, CHUNK_SIZE);
        ok = vkt_placement_read(replay, neighbour, at - from->offset, chunk, size) &&
             (is_shared ? vkt_mirror_write(replay, to->resource, at - to->offset, chunk, size)
                        : deliver(replay, index, at, chunk, size));
    }
    free(chunk);
    return ok;
}

static bool fill_from_the_past(vkt_replay *replay, vkt_captured_allocation *allocation,
                               uint32_t index, vkt_interval run)
{
    uint32_t flags = vkt_placement_at(replay, index)->flags;
    if (!(flags & VKT_PLACEMENT_FILLED))
        return true;
    if (!(flags & VKT_PLACEMENT_INHERITS) || !allocation->shadow)
        return deliver(replay, index, run.begin, NULL, run.end - run.begin);
    return deliver(replay, index, run.begin, allocation->shadow + run.begin, run.end - run.begin);
}

/* For each byte of a placement, the linear neighbour that holds it, + 1; one of its cluster, if
 * any.
 */
static vkt_intervals find_neighbours(const vkt_replay *replay,
                                     const vkt_captured_allocation *allocation, uint32_t index)
{
    const vkt_placement *placement = vkt_placement_at(replay, index);
    vkt_intervals holders = {0};
    for (int of_cluster = 0; of_cluster < 2; of_cluster++)
        VKT_EACH_OVERLAP (range, &allocation->placements, placement->offset,
                          end_of(allocation, placement)) {
            const vkt_placement *other = vkt_placement_at(replay, range->value);
            if (other != placement && (other->flags & VKT_PLACEMENT_LINEAR) &&
                (other->cluster == placement->cluster) == of_cluster)
                vkt_intervals_set(&holders, range->begin, range->end, range->value + UINT64_C(1));
        }
    return holders;
}

static bool is_alone(const vkt_captured_allocation *allocation, const vkt_placement *placement,
                     uint32_t index)
{
    VKT_EACH_OVERLAP (range, &allocation->placements, placement->offset,
                      placement->offset + placement->size)
        if (range->value != index)
            return false;
    return true;
}

bool vkt_placement_fill(vkt_replay *replay, vkt_captured_allocation *allocation, uint32_t index)
{
    const vkt_placement *placement = vkt_placement_at(replay, index);
    /* Fresh memory is undefined, but on a software driver it mostly holds zeroes, and recycled
     * memory should not make a program that reads it differ from run to run. */
    if (!(placement->flags & (VKT_PLACEMENT_FILLED | VKT_PLACEMENT_CONTINUES)) &&
        (!allocation || is_alone(allocation, placement, index)))
        return vkt_placement_clear(replay, index);
    if (!allocation || !(placement->flags & VKT_PLACEMENT_LINEAR))
        return true;

    vkt_intervals holders = find_neighbours(replay, allocation, index);
    bool ok = true;
    VKT_EACH_RUN (run, &holders, placement->offset, end_of(allocation, placement))
        ok = ok && (run.value ? fill_from_neighbour(replay, index, (uint32_t)run.value - 1, run)
                              : fill_from_the_past(replay, allocation, index, run));
    VKT_ARRAY_FREE(holders);
    if ((placement->flags & VKT_PLACEMENT_INHERITS) && allocation->successors &&
        !--allocation->successors && allocation->shadow) {
        munmap(allocation->shadow, allocation->size);
        allocation->shadow = NULL;
    }
    return ok;
}
