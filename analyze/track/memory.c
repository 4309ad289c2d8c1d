#include "analyze/track/memory.h"

#include "analyze/hazards/hazards.h"
#include "analyze/track/alias_pairs.h"
#include "analyze/track/devices.h"
#include "analyze/track/flags.h"

#include <string.h>

static void adjust_gauge(vkt_gauge *gauge, vkt_usage change, bool grows)
{
    vkt_usage *now = &gauge->now, *peak = &gauge->peak;
    now->allocated += grows ? change.allocated : -change.allocated;
    now->bound += grows ? change.bound : -change.bound;
    now->aliased += grows ? change.aliased : -change.aliased;
    *peak = (vkt_usage){VKT_MAX(peak->allocated, now->allocated), VKT_MAX(peak->bound, now->bound),
                        VKT_MAX(peak->aliased, now->aliased)};
}

static void adjust(vkt_analysis *a, const vkt_allocation_state *allocation, vkt_usage change,
                   bool grows)
{
    vkt_allocation_figures *figures = allocation->user;
    adjust_gauge(&figures->gauge, change, grows);
    adjust_gauge(&a->memory, change, grows);
    if (figures->heap)
        adjust_gauge(figures->heap, change, grows);
    if (!figures->has_changed)
        VKT_PUSH(a->changed_allocations, allocation->model->object.id);
    if (!figures->device->has_changed)
        VKT_PUSH(a->changed_devices, figures->device);
    figures->has_changed = figures->device->has_changed = true;
}

static const VkMemoryType *type_of(const vkt_allocation_state *allocation)
{
    const vkt_allocation_figures *figures = allocation->user;
    const VkPhysicalDeviceMemoryProperties *facts = &figures->device->memory;
    uint32_t index = allocation->model->type_index;
    bool is_known = index < facts->memoryTypeCount &&
                    facts->memoryTypes[index].heapIndex < facts->memoryHeapCount;
    return is_known ? &facts->memoryTypes[index] : NULL;
}

void vkt_memory_allocated(vkt_analysis *a, vkt_memory *memory)
{
    vkt_allocation_state *allocation = memory->object.user;
    vkt_allocation_figures *figures = allocation->user = VKT_NEW(vkt_allocation_figures);
    figures->device = vkt_devices_find(a, memory->object.device);
    const VkMemoryType *type = type_of(allocation);
    figures->heap = type ? &figures->device->heaps[type->heapIndex] : NULL;
    figures->allocated_seq = vkt_emit_mark(a, VKT_EVENT_ALLOCATE, memory->object.id);
    a->allocation_count++;
    adjust(a, allocation, (vkt_usage){.allocated = memory->size}, true);
}

void vkt_memory_freed(vkt_analysis *a, vkt_memory *memory)
{
    vkt_allocation_state *allocation = memory->object.user;
    vkt_allocation_figures *figures = allocation->user;
    const vkt_object *object = &memory->object;
    const VkMemoryType *type = type_of(allocation);
    bool is_freed = vkt_is_deliberate(a);
    uint64_t seq = is_freed ? vkt_emit_mark(a, VKT_EVENT_FREE, object->id) : 0;
    VKT_INSERT(a->store, "allocations", vkt_cell_number(object->id), vkt_cell_id(object->device),
               vkt_cell_text(object->name), vkt_cell_number(memory->size),
               vkt_cell_number(memory->type_index), vkt_cell_if(type, type ? type->heapIndex : 0),
               VKT_FLAGS_CELL(a, VkMemoryPropertyFlagBits, type ? type->propertyFlags : 0),
               vkt_cell_number(figures->allocated_seq), vkt_cell_number(object->created_frame),
               vkt_cell_number(object->created_call), vkt_cell_id(seq),
               vkt_cell_if(is_freed, a->frame.number), vkt_cell_if(is_freed, a->call),
               vkt_cell_number(figures->gauge.peak.bound),
               vkt_cell_number(figures->gauge.peak.aliased), vkt_cell_number(figures->was_used));
    a->allocation_count--;
    adjust(a, allocation, figures->gauge.now, false);
    vkt_access_map_clear(&figures->accesses);
    VKT_ARRAY_FREE(figures->unflushed);
    free(figures);
}

/* Sweeps over the other bindings in a range, in order, and adds up what they cover. */
typedef struct coverage {
    uint64_t end, once_until, twice_until;
    uint64_t once, twice; /* bytes covered at least so often */
} coverage;

static uint64_t advance(uint64_t *until, uint64_t begin, uint64_t end)
{
    begin = VKT_MAX(begin, *until);
    if (end <= begin)
        return 0;
    *until = end;
    return end - begin;
}

static void cover(void *context, vkt_range_node *node)
{
    coverage *c = context;
    uint64_t end = VKT_MIN(node->end, c->end);
    c->twice += advance(&c->twice_until, node->begin, VKT_MIN(end, c->once_until));
    c->once += advance(&c->once_until, node->begin, end);
}

/* What a placement that is not in the tree would add. */
static vkt_usage usage_of(const vkt_bound_range *placement)
{
    const vkt_range_node *bytes = &placement->bytes;
    coverage c = {bytes->end, bytes->begin, bytes->begin};
    vkt_range_tree_visit(&placement->allocation->placements, bytes->begin, bytes->end, cover, &c);
    return (vkt_usage){.bound = bytes->end - bytes->begin - c.once, .aliased = c.once - c.twice};
}

void vkt_memory_bound(vkt_analysis *a, vkt_bound_range *placement)
{
    const vkt_binding *binding = &placement->binding;
    vkt_event event = vkt_event_at(a, placement->resource, VKT_EVENT_BIND, VKT_CAUSE_NONE);
    event.other = binding->memory;
    placement->stamp = vkt_emit(a, &event);
    placement->bound_call = a->call;
    adjust(a, placement->allocation, usage_of(placement), true);
    vkt_alias_pairs_add(a, placement);
}

static void store_binding(vkt_analysis *a, const vkt_bound_range *placement)
{
    const vkt_binding *binding = &placement->binding;
    bool has_ended = vkt_is_deliberate(a);
    VKT_INSERT(a->store, "binding_details", vkt_cell_number(placement->resource->id),
               vkt_cell_number(binding->memory), vkt_cell_number(binding->offset),
               vkt_cell_number(binding->size), vkt_cell_number(binding->resource_offset),
               vkt_cell_id(binding->plane), vkt_cell_number(placement->resource->model->is_sparse),
               vkt_cell_number(placement->stamp), vkt_cell_number(placement->bound_call),
               vkt_cell_if(has_ended, vkt_history_next_seq(a->history)),
               vkt_cell_if(has_ended, a->call));
}

void vkt_memory_unbound(vkt_analysis *a, const vkt_bound_range *placement)
{
    const vkt_resource_figures *resource = vkt_figures_of(placement->resource);
    vkt_allocation_figures *figures = placement->allocation->user;
    figures->was_used |= resource->reads || resource->writes;
    store_binding(a, placement);
    vkt_alias_pairs_remove(a, placement);
    vkt_hazards_unbound(a, placement);
    adjust(a, placement->allocation, usage_of(placement), false);
}

static bool needs_row(vkt_gauge *gauge)
{
    bool differs = memcmp(&gauge->now, &gauge->stored, sizeof gauge->now) != 0;
    gauge->stored = gauge->now;
    return differs;
}

static void store_heap_usage(vkt_analysis *a, vkt_tracked_device *device)
{
    device->has_changed = false;
    for (uint32_t heap = 0; heap < device->memory.memoryHeapCount; heap++) {
        const vkt_usage *now = &device->heaps[heap].now;
        if (needs_row(&device->heaps[heap]))
            VKT_INSERT(a->store, "heap_usage", vkt_cell_number(device->id), vkt_cell_number(heap),
                       vkt_cell_number(a->frame.number), vkt_cell_number(now->allocated),
                       vkt_cell_number(now->bound), vkt_cell_number(now->aliased));
    }
}

void vkt_memory_end_frame(vkt_analysis *a)
{
    VKT_EACH (id, a->changed_allocations) {
        const vkt_allocation_state *allocation = vkt_state_allocation(a->state, *id);
        if (!allocation)
            continue;
        vkt_allocation_figures *figures = allocation->user;
        figures->has_changed = false;
        if (needs_row(&figures->gauge))
            VKT_INSERT(a->store, "allocation_usage", vkt_cell_number(*id),
                       vkt_cell_number(a->frame.number), vkt_cell_number(figures->gauge.now.bound),
                       vkt_cell_number(figures->gauge.now.aliased));
    }
    VKT_EACH (device, a->changed_devices)
        store_heap_usage(a, *device);
    a->changed_allocations.count = a->changed_devices.count = 0;
}
