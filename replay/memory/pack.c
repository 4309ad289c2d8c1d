/* Gives each group a memory type, and packs the groups into as few blocks as waste little. */
#include "base/interval.h"
#include "replay/memory/groups.h"

#include <string.h>

#define LARGEST_BLOCK (UINT64_C(256) << 20)
#define NONE UINT32_MAX

static VkMemoryPropertyFlags properties_of(const vkt_memory_target *target, uint32_t type)
{
    return target->memory.memoryTypes[type].propertyFlags;
}

static uint32_t types_with(const vkt_memory_target *target, VkMemoryPropertyFlags property)
{
    uint32_t types = 0;
    for (uint32_t type = 0; type < target->memory.memoryTypeCount; type++)
        if ((properties_of(target, type) & property) == property)
            types |= 1u << type;
    return types;
}

uint32_t vkt_placement_types(const vkt_placement *placement, const vkt_memory_target *target)
{
    /* The two kinds that are left out need a feature that replay does not enable. */
    uint32_t types = placement->needs.memoryTypeBits & types_with(target, 0) &
                     ~types_with(target, VK_MEMORY_PROPERTY_PROTECTED_BIT) &
                     ~types_with(target, VK_MEMORY_PROPERTY_DEVICE_COHERENT_BIT_AMD);
    uint32_t mappable = types & types_with(target, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT);
    return (placement->flags & VKT_PLACEMENT_MAPPED) && mappable ? mappable : types;
}

static int type_score(const vkt_group *group, VkMemoryPropertyFlags has)
{
    bool local = has & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
    bool visible = has & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
    bool coherent = has & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    bool cached = has & VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
    if (has & VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT)
        return group->all_flags & VKT_PLACEMENT_TRANSIENT ? 100 : -100;
    if (!(group->any_flags & VKT_PLACEMENT_MAPPED))
        return 4 * local + 2 * !visible + coherent;
    /* Replay reads what the device writes, and reading uncached memory is very slow. */
    bool is_read = group->any_flags & VKT_PLACEMENT_WRITABLE;
    bool was_local = group->properties & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
    bool was_cached = group->properties & VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
    bool was_coherent = group->properties & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    return 16 * visible + 8 * (coherent || !was_coherent) + 4 * (is_read && was_cached && cached) +
           2 * (local == was_local) + (cached == was_cached);
}

/* The best type whose heap has room, leaving a fifth of its budget for the driver and for waste. */
static uint32_t choose_type(const vkt_group *group, const vkt_memory_target *target,
                            const uint64_t *heap_use)
{
    uint32_t best = NONE;
    int best_score = 0;
    for (uint32_t type = 0; type < target->memory.memoryTypeCount; type++) {
        if (!(group->types >> type & 1))
            continue;
        uint32_t heap = target->memory.memoryTypes[type].heapIndex;
        uint64_t size = target->memory.memoryHeaps[heap].size, use = heap_use[heap] + group->size;
        uint64_t budget = target->budgets[heap] ? VKT_MIN(target->budgets[heap], size) : size;
        int score = type_score(group, properties_of(target, type)) +
                    1000 * ((use <= budget - budget / 5) + (use <= budget) + (use <= size));
        if (best == NONE || score > best_score) {
            best = type;
            best_score = score;
        }
    }
    return best;
}

static bool is_linear(const vkt_group *group)
{
    return group->all_flags & VKT_PLACEMENT_LINEAR;
}

static bool is_zeroed(const vkt_group *group)
{
    return group->any_flags & VKT_PLACEMENT_ZEROED;
}

/* Linear groups get blocks of their own, so only a mixed group has to mind the granularity. Whole
 * atoms keep a flush from reaching a neighbour. */
static void pad(vkt_group *group, const vkt_memory_target *target)
{
    VkMemoryPropertyFlags has = properties_of(target, group->type);
    uint64_t unit = 1;
    if ((has & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) &&
        !(has & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT))
        unit = target->atom_size;
    if (!is_linear(group) && (group->any_flags & VKT_PLACEMENT_LINEAR))
        unit = VKT_MAX(unit, target->granularity);
    if (group->any_flags & VKT_PLACEMENT_DEDICATED)
        return;
    group->alignment = VKT_MAX(group->alignment, unit);
    group->size = vkt_align_up(group->size, unit);
}

/* Returns the peak of the groups' sizes. */
static uint64_t choose_types(vkt_groups *groups, const vkt_timeline *timeline,
                             const vkt_memory_target *target)
{
    uint64_t heap_use[VK_MAX_MEMORY_HEAPS] = {0}, use = 0, peak = 0;
    VKT_EACH (moment, *timeline) {
        vkt_group *group = &groups->items[moment->index];
        if (!moment->is_end) {
            group->type = choose_type(group, target, heap_use);
            pad(group, target);
        }
        uint64_t change = moment->is_end ? 0 - group->size : group->size;
        heap_use[target->memory.memoryTypes[group->type].heapIndex] += change;
        use += change;
        peak = VKT_MAX(peak, use);
    }
    return peak;
}

/* A block that holds some group now. */
typedef struct open_block {
    uint32_t index;
    bool is_linear;
    vkt_intervals taken; /* in a zeroed block, also what was taken before */
    uint32_t group_count;
} open_block;

typedef struct packing {
    vkt_memory_plan *plan;
    uint64_t cap; /* a block grows to this size at most; 0 gives each group its own */
    VKT_ARRAY(open_block) open;
} packing;

/* The lowest place for `group` that ends by `limit`, or UINT64_MAX. */
static uint64_t find_room(const open_block *open, const vkt_group *group, uint64_t limit)
{
    uint64_t position = 0;
    VKT_EACH (taken, open->taken) {
        if (position + group->size <= taken->begin)
            break;
        position = vkt_align_up(taken->end, group->alignment);
    }
    return position + group->size <= limit ? position : UINT64_MAX;
}

/* The open block that grows least by taking the group. */
static open_block *find_block(packing *p, vkt_group *group)
{
    open_block *best = NULL;
    uint64_t least_growth = UINT64_MAX;
    VKT_EACH (open, p->open) {
        const vkt_block *block = &p->plan->blocks.items[open->index];
        if (block->type != group->type || block->device != group->device ||
            open->is_linear != is_linear(group) || block->is_zeroed != is_zeroed(group))
            continue;
        uint64_t position = find_room(open, group, VKT_MAX(p->cap, block->size));
        if (position == UINT64_MAX)
            continue;
        uint64_t growth = VKT_MAX(position + group->size, block->size) - block->size;
        if (growth < least_growth) {
            best = open;
            least_growth = growth;
            group->position = position;
        }
        if (!growth)
            break;
    }
    return best;
}

static void place_group(packing *p, vkt_group *group)
{
    bool is_dedicated = group->any_flags & VKT_PLACEMENT_DEDICATED;
    bool is_exported = group->any_flags & VKT_PLACEMENT_EXPORTED;
    bool is_alone = is_dedicated || is_exported || group->size >= p->cap;
    open_block *open = is_alone ? NULL : find_block(p, group);
    if (open) {
        group->block = open->index;
    } else {
        group->block = (uint32_t)p->plan->blocks.count;
        group->position = 0;
        VKT_PUSH(p->plan->blocks, (vkt_block){.device = group->device,
                                              .begin = group->begin,
                                              .type = group->type,
                                              .is_dedicated = is_dedicated,
                                              .is_zeroed = is_zeroed(group),
                                              .other_types = is_exported ? 0 : ~0u});
    }
    if (!open && !is_alone) {
        VKT_PUSH(p->open, (open_block){group->block, is_linear(group)});
        open = &p->open.items[p->open.count - 1];
    }
    if (open) {
        vkt_intervals_set(&open->taken, group->position, group->position + group->size, 1);
        open->group_count++;
    }
    vkt_block *block = &p->plan->blocks.items[group->block];
    block->size = VKT_MAX(block->size, group->position + group->size);
    block->other_types &= group->types;
    block->end = VKT_MAX(block->end, group->end);
    block->is_addressed |= (group->any_flags & VKT_PLACEMENT_ADDRESSED) != 0;
}

static void remove_group(packing *p, const vkt_group *group)
{
    VKT_EACH (open, p->open) {
        if (open->index != group->block)
            continue;
        if (!is_zeroed(group))
            vkt_intervals_set(&open->taken, group->position, group->position + group->size, 0);
        if (!--open->group_count) {
            VKT_ARRAY_FREE(open->taken);
            *open = p->open.items[--p->open.count];
        }
        return;
    }
}

static void measure_blocks(vkt_memory_plan *plan, const vkt_memory_target *target)
{
    vkt_timeline timeline = {0};
    for (size_t i = 0; i < plan->blocks.count; i++)
        vkt_timeline_add(&timeline, i, plan->blocks.items[i].begin, plan->blocks.items[i].end);
    vkt_timeline_sort(&timeline);
    uint64_t heap_use[VK_MAX_MEMORY_HEAPS] = {0}, bytes = 0, count = 0;
    plan->allocated_bytes = plan->allocations = 0;
    memset(plan->heap_bytes, 0, sizeof plan->heap_bytes);
    VKT_EACH (moment, timeline) {
        const vkt_block *block = &plan->blocks.items[moment->index];
        uint32_t heap = target->memory.memoryTypes[block->type].heapIndex;
        uint64_t change = moment->is_end ? 0 - block->size : block->size;
        heap_use[heap] += change;
        bytes += change;
        count = moment->is_end ? count - 1 : count + 1;
        plan->heap_bytes[heap] = VKT_MAX(plan->heap_bytes[heap], heap_use[heap]);
        plan->allocated_bytes = VKT_MAX(plan->allocated_bytes, bytes);
        plan->allocations = VKT_MAX(plan->allocations, count);
    }
    VKT_ARRAY_FREE(timeline);
}

static void pack(vkt_memory_plan *plan, vkt_groups *groups, const vkt_timeline *timeline,
                 const vkt_memory_target *target, uint64_t cap)
{
    packing p = {plan, cap};
    plan->blocks.count = 0;
    VKT_EACH (moment, *timeline) {
        if (moment->is_end)
            remove_group(&p, &groups->items[moment->index]);
        else
            place_group(&p, &groups->items[moment->index]);
    }
    VKT_ARRAY_FREE(p.open);
    measure_blocks(plan, target);
}

static bool fits_heaps(const vkt_memory_plan *plan, const vkt_memory_target *target)
{
    for (uint32_t heap = 0; heap < target->memory.memoryHeapCount; heap++)
        if (plan->heap_bytes[heap] > target->memory.memoryHeaps[heap].size)
            return false;
    return true;
}

/* A block is allocated at its greatest size for as long as it holds anything, so large blocks waste
 * memory where small ones use up the allocation count. This takes the largest that waste little. */
static void pack_tightly(vkt_memory_plan *plan, vkt_groups *groups, const vkt_timeline *timeline,
                         const vkt_memory_target *target, uint64_t peak)
{
    uint64_t first = VKT_MIN(LARGEST_BLOCK, target->max_allocation_size);
    uint64_t step = VKT_MIN(first, peak);
    const uint64_t caps[] = {first, step / 4, step / 8, step / 16, step / 32, step / 64, 0};
    uint64_t best_cap = target->max_allocation_size, best_bytes = UINT64_MAX;
    for (size_t i = 0; i < VKT_COUNT(caps); i++) {
        pack(plan, groups, timeline, target, caps[i]);
        if (plan->allocations > target->max_allocations)
            continue;
        if (plan->allocated_bytes <= peak + peak / 8 && fits_heaps(plan, target))
            return;
        if (plan->allocated_bytes < best_bytes) {
            best_cap = caps[i];
            best_bytes = plan->allocated_bytes;
        }
    }
    pack(plan, groups, timeline, target, best_cap);
}

static uint64_t peak_of_placements(const vkt_memory_plan *plan)
{
    vkt_timeline timeline = {0};
    for (size_t i = 0; i < plan->placements.count; i++)
        vkt_timeline_add(&timeline, i, plan->placements.items[i].begin,
                         plan->placements.items[i].end);
    vkt_timeline_sort(&timeline);
    uint64_t bytes = 0, peak = 0;
    VKT_EACH (moment, timeline) {
        uint64_t size = plan->placements.items[moment->index].needs.size;
        bytes = moment->is_end ? bytes - size : bytes + size;
        peak = VKT_MAX(peak, bytes);
    }
    VKT_ARRAY_FREE(timeline);
    return peak;
}

/* The block of the placement's own device, among those that are the same memory as its block. */
static uint32_t find_sharer(vkt_memory_plan *plan, const vkt_placement *placement,
                            size_t first_added)
{
    vkt_block first = plan->blocks.items[placement->block];
    if (first.device == placement->device)
        return placement->block;
    for (size_t i = first_added; i < plan->blocks.count; i++)
        if (plan->blocks.items[i].first_sharer == placement->block + 1 &&
            plan->blocks.items[i].device == placement->device)
            return (uint32_t)i;
    plan->blocks.items[placement->block].first_sharer = first.first_sharer = placement->block + 1;
    plan->blocks.items[placement->block].sharer_count = VKT_MAX(first.sharer_count, 1) + 1;
    first.device = placement->device;
    first.placement_count = 0;
    VKT_PUSH(plan->blocks, first);
    return (uint32_t)plan->blocks.count - 1;
}

void vkt_memory_plan_make(vkt_memory_plan *plan, const vkt_memory_target *target)
{
    vkt_groups groups = vkt_groups_make(plan, target);
    vkt_timeline timeline = {0};
    for (size_t i = 0; i < groups.count; i++)
        vkt_timeline_add(&timeline, i, groups.items[i].begin, groups.items[i].end);
    vkt_timeline_sort(&timeline);
    pack_tightly(plan, &groups, &timeline, target, choose_types(&groups, &timeline, target));

    size_t packed_count = plan->blocks.count;
    VKT_EACH (placement, plan->placements) {
        const vkt_group *group = &groups.items[placement->block];
        placement->block = group->block;
        placement->position += group->position;
        if (placement->flags & VKT_PLACEMENT_EXPORTED)
            placement->block = find_sharer(plan, placement, packed_count);
        plan->blocks.items[placement->block].placement_count += 1 + placement->takeovers;
    }
    plan->needed_bytes = peak_of_placements(plan);
    VKT_ARRAY_FREE(timeline);
    VKT_ARRAY_FREE(groups);
}

bool vkt_memory_plan_fits(vkt_memory_plan *plan, const vkt_memory_target *target)
{
    measure_blocks(plan, target);
    plan->needed_bytes = peak_of_placements(plan);
    return plan->allocations <= target->max_allocations && fits_heaps(plan, target);
}

void vkt_memory_plan_free(vkt_memory_plan *plan)
{
    VKT_ARRAY_FREE(plan->placements);
    VKT_ARRAY_FREE(plan->blocks);
    VKT_ARRAY_FREE(plan->splits);
}
