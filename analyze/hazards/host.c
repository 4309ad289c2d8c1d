#include "analyze/hazards/host.h"

#include "analyze/hazards/hazards.h"
#include "analyze/hazards/overlap.h"
#include "analyze/track/findings.h"
#include "analyze/track/unchecked.h"

#include <inttypes.h>

static vkt_allocation_figures *figures_of(const vkt_analysis *a, VkDeviceMemory memory)
{
    const vkt_allocation_state *allocation = vkt_state_allocation(a->state, VKT_ID(memory));
    return allocation ? allocation->user : NULL;
}

static void see_change(vkt_analysis *a, const vkt_args_vktHostChange *change)
{
    const vkt_allocation_state *allocation = vkt_state_allocation(a->state, VKT_ID(change->memory));
    if (!allocation)
        return;
    uint64_t end = vkt_end_of(change->offset, change->size);
    vkt_extents extents = vkt_extents_in_memory(a->state, allocation, change->offset, end);
    VKT_EACH (extent, extents)
        if (extent->is_host_accessible)
            vkt_hazards_host_write(a, extent);
    if (change->isUnflushed)
        vkt_intervals_set(&figures_of(a, change->memory)->unflushed, change->offset, end, a->call);
}

/* What is left of a run beside it may be no more than bytes that the run bridged. */
static void forget_unflushed(vkt_analysis *a, VkDeviceMemory memory, uint64_t offset, uint64_t size)
{
    vkt_allocation_figures *figures = figures_of(a, memory);
    if (!figures || !figures->unflushed.count)
        return;
    vkt_intervals *map = &figures->unflushed;
    uint64_t end = vkt_end_of(offset, size);
    bool goes_on = vkt_intervals_get(map, end - 1) && vkt_intervals_get(map, end);
    bool began_before =
        offset && vkt_intervals_get(map, offset - 1) && vkt_intervals_get(map, offset);
    vkt_intervals_set(map, began_before ? offset - VKT_MIN(offset, VKT_LONGEST_BRIDGE) : offset,
                      goes_on ? vkt_end_of(end, VKT_LONGEST_BRIDGE) : end, 0);
}

static bool is_coherent(const vkt_analysis *a, VkDeviceMemory memory)
{
    const vkt_allocation_state *allocation = vkt_state_allocation(a->state, VKT_ID(memory));
    if (!allocation)
        return true;
    const VkPhysicalDeviceMemoryProperties *facts = &figures_of(a, memory)->device->memory;
    uint32_t type = allocation->model->type_index;
    return type >= facts->memoryTypeCount ||
           facts->memoryTypes[type].propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
}

void vkt_host_changes_observe(vkt_analysis *a, const vkt_record *record)
{
    const vkt_args_vktHostWrite *write = record->args;
    const vkt_args_vkInvalidateMappedMemoryRanges *invalidated = record->args;
    switch (record->command) {
    case VKT_CMD_vktHostChange:
        see_change(a, record->args);
        break;
    case VKT_CMD_vktHostWrite:
        forget_unflushed(a, write->memory, write->offset, write->dataSize);
        if (a->summary->version == 1 && !is_coherent(a, write->memory))
            vkt_unchecked_count(a, VKT_UNCHECKED_FLUSHES);
        break;
    case VKT_CMD_vkInvalidateMappedMemoryRanges:
        for (uint32_t i = 0; i < invalidated->memoryRangeCount; i++) {
            const VkMappedMemoryRange *range = &invalidated->pMemoryRanges[i];
            forget_unflushed(a, range->memory, range->offset, range->size);
        }
        break;
    default:
        break;
    }
}

/* Whether a part of a run holds a byte that really changed. */
static bool holds_change(const vkt_intervals *map, vkt_interval part)
{
    return part.end - part.begin >= VKT_LONGEST_BRIDGE || !part.begin ||
           vkt_intervals_get(map, part.begin - 1) != part.value ||
           vkt_intervals_get(map, part.end) != part.value;
}

void vkt_host_changes_check_read(vkt_analysis *a, const vkt_resource_use *use, bool is_loose)
{
    const vkt_resource_state *resource = use->region.resource;
    const vkt_allocation_figures *figures = resource->placements.items[0]->allocation->user;
    const vkt_intervals *map = &figures->unflushed;
    if (!map->count || resource->model->is_sparse)
        return;
    vkt_extents extents = vkt_extents_of_region(a->state, &use->region);
    VKT_EACH (extent, extents) {
        if (!vkt_resource_is_linear(resource->model) ||
            extent->placement->allocation->user != figures)
            continue;
        VKT_EACH_RUN (run, map, extent->begin, extent->end) {
            if (!run.value)
                continue;
            bool is_all = run.begin == extent->begin && run.end == extent->end;
            vkt_problem problem = {.kind = VKT_HOST_WRITE_UNFLUSHED,
                                   .is_unproven = use->flags & VKT_ACCESS_MAYBE ||
                                                  (is_loose && !is_all) || !holds_change(map, run),
                                   .region = use->region,
                                   .use = vkt_cause_family(use->cause),
                                   .cause_call = run.value};
            VKT_REPORT(a, &problem,
                       "{command} reads it, but the host wrote bytes %" PRIu64 "-%" PRIu64
                       " of its non-coherent memory before {cause} and did not flush them. Fix: "
                       "call vkFlushMappedMemoryRanges before the submit",
                       run.begin, run.end - 1);
        }
    }
}
