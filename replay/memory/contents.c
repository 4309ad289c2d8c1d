/* What the tenants of a captured allocation hold: host writes, and what is there when one is bound.
 */
#include "replay/memory/addresses.h"
#include "replay/memory/mirrors.h"
#include "replay/memory/store.h"

#include <inttypes.h>
#include <string.h>
#include <sys/mman.h>

#define CHUNK_SIZE (UINT64_C(1) << 20)

/* Untouched pages of the shadow cost nothing, and read as zeroes. */
static bool need_shadow(vkt_replay *replay, vkt_allocation *allocation)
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
    const vkt_tenant *tenant = vkt_tenant_at(replay, index);
    return vkt_mirror_write(replay, tenant->resource, offset - tenant->offset, data, size) &&
           vkt_tenant_write(replay, index, offset - tenant->offset, data, size);
}

bool vkt_allocation_write(vkt_replay *replay, const vkt_allocation *allocation, uint64_t offset,
                          const void *data, uint64_t size)
{
    VKT_EACH_OVERLAP (range, &allocation->tenants, offset, offset + size) {
        uint64_t begin = VKT_MAX(offset, range->begin), end = VKT_MIN(offset + size, range->end);
        if ((vkt_tenant_at(replay, range->value)->flags & VKT_TENANT_LINEAR) &&
            !deliver(replay, range->value, begin, (const uint8_t *)data + (begin - offset),
                     end - begin))
            return false;
    }
    return true;
}

bool vkt_host_write(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vktHostWrite *args = record->args;
    vkt_allocation *allocation = VKT_NEED(replay, DEVICE_MEMORY, args->memory);
    if (!allocation || !args->dataSize)
        return allocation;
    if (args->offset > allocation->size || args->dataSize > allocation->size - args->offset)
        return vkt_replay_fail(replay, VKT_BAD_INPUT,
                               "a host write lies outside allocation %" PRIu64,
                               allocation->object.id);
    if (allocation->heirs || replay->addresses) {
        if (!need_shadow(replay, allocation))
            return false;
        memcpy(allocation->shadow + args->offset, args->pData, args->dataSize);
    }
    return vkt_allocation_write(replay, allocation, args->offset, args->pData, args->dataSize) &&
           vkt_addresses_relocate_shadow(replay, allocation, args->offset,
                                         args->offset + args->dataSize);
}

/* Where a tenant ends, as far as its allocation reaches. */
static uint64_t end_of(const vkt_allocation *allocation, const vkt_tenant *tenant)
{
    return VKT_MIN(tenant->offset + tenant->size, allocation->size);
}

bool vkt_tenant_save(vkt_replay *replay, vkt_allocation *allocation, uint32_t index)
{
    const vkt_tenant *tenant = vkt_tenant_at(replay, index);
    if (!allocation || !allocation->heirs)
        return true;
    if (!need_shadow(replay, allocation))
        return false;
    /* The shadow keeps the captured form of an address. */
    VKT_EACH_RUN (run, &allocation->addresses, tenant->offset, end_of(allocation, tenant))
        if (!run.value && !vkt_tenant_read(replay, index, run.begin - tenant->offset,
                                           allocation->shadow + run.begin, run.end - run.begin))
            return false;
    return true;
}

/* Copies from a neighbour what the two do not share here. */
static bool fill_from_neighbour(vkt_replay *replay, uint32_t index, uint32_t neighbour,
                                vkt_interval run)
{
    const vkt_tenant *to = vkt_tenant_at(replay, index), *from = vkt_tenant_at(replay, neighbour);
    bool is_shared = to->cluster == from->cluster;
    if (is_shared && !vkt_mirror_of(replay->mirrors, to->resource))
        return true;
    uint8_t *chunk = vkt_alloc(CHUNK_SIZE, 1);
    bool ok = !(from->flags & VKT_TENANT_WRITABLE) || vkt_replay_wait_idle(replay);
    for (uint64_t at = run.begin; ok && at < run.end; at += CHUNK_SIZE) {
        uint64_t size = VKT_MIN(run.end - at, CHUNK_SIZE);
        ok = vkt_tenant_read(replay, neighbour, at - from->offset, chunk, size) &&
             (is_shared ? vkt_mirror_write(replay, to->resource, at - to->offset, chunk, size)
                        : deliver(replay, index, at, chunk, size));
    }
    free(chunk);
    return ok;
}

static bool fill_from_the_past(vkt_replay *replay, vkt_allocation *allocation, uint32_t index,
                               vkt_interval run)
{
    uint32_t flags = vkt_tenant_at(replay, index)->flags;
    if (!(flags & VKT_TENANT_FILLED))
        return true;
    if (!(flags & VKT_TENANT_INHERITS) || !allocation->shadow)
        return deliver(replay, index, run.begin, NULL, run.end - run.begin);
    return deliver(replay, index, run.begin, allocation->shadow + run.begin, run.end - run.begin) &&
           vkt_addresses_relocate_shadow(replay, allocation, run.begin, run.end);
}

/* For each byte of a tenant, the linear neighbour that holds it, + 1; one of its cluster, if any.
 */
static vkt_intervals find_neighbours(const vkt_replay *replay, const vkt_allocation *allocation,
                                     uint32_t index)
{
    const vkt_tenant *tenant = vkt_tenant_at(replay, index);
    vkt_intervals holders = {0};
    for (int of_cluster = 0; of_cluster < 2; of_cluster++)
        VKT_EACH_OVERLAP (range, &allocation->tenants, tenant->offset, end_of(allocation, tenant)) {
            const vkt_tenant *other = vkt_tenant_at(replay, range->value);
            if (other != tenant && (other->flags & VKT_TENANT_LINEAR) &&
                (other->cluster == tenant->cluster) == of_cluster)
                vkt_intervals_set(&holders, range->begin, range->end, range->value + UINT64_C(1));
        }
    return holders;
}

static bool is_alone(const vkt_allocation *allocation, const vkt_tenant *tenant, uint32_t index)
{
    VKT_EACH_OVERLAP (range, &allocation->tenants, tenant->offset, tenant->offset + tenant->size)
        if (range->value != index)
            return false;
    return true;
}

bool vkt_tenant_fill(vkt_replay *replay, vkt_allocation *allocation, uint32_t index)
{
    const vkt_tenant *tenant = vkt_tenant_at(replay, index);
    /* Fresh memory is undefined, but on a software driver it mostly holds zeroes, and recycled
     * memory should not make a program that reads it differ from run to run. */
    if (!(tenant->flags & (VKT_TENANT_FILLED | VKT_TENANT_CONTINUES)) &&
        (!allocation || is_alone(allocation, tenant, index)))
        return vkt_tenant_clear(replay, index);
    if (!allocation || !(tenant->flags & VKT_TENANT_LINEAR))
        return true;

    vkt_intervals holders = find_neighbours(replay, allocation, index);
    bool ok = true;
    VKT_EACH_RUN (run, &holders, tenant->offset, end_of(allocation, tenant))
        ok = ok && (run.value ? fill_from_neighbour(replay, index, (uint32_t)run.value - 1, run)
                              : fill_from_the_past(replay, allocation, index, run));
    VKT_ARRAY_FREE(holders);
    if ((tenant->flags & VKT_TENANT_INHERITS) && allocation->heirs && !--allocation->heirs &&
        allocation->shadow && !replay->addresses) {
        munmap(allocation->shadow, allocation->size);
        allocation->shadow = NULL;
    }
    return ok;
}
