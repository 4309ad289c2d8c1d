/* What is bound of descriptor buffers and heaps, and which parts of it shaders use. */
#include "model/objects/descriptor_memory/uses.h"

#include "model/calls/spirv/module.h"

#include <string.h>

enum {
    MOST_BUFFERS = 64 /* beyond every driver's limit */
};

typedef struct placed_set {
    uint64_t layout, address; /* a pipeline layout, or 0 */
} placed_set;

typedef struct vkt_descriptor_binds {
    uint64_t buffers[MOST_BUFFERS];
    placed_set sets[VKT_BIND_POINT_COUNT][VKT_MAX_SETS];
    vkt_heap heap; /* of resources */
} vkt_descriptor_binds;

static vkt_descriptor_binds *binds_of(vkt_recording *recording)
{
    if (!recording->descriptor_binds)
        recording->descriptor_binds =
            vkt_arena_alloc(&recording->buffer->arena, 1, sizeof(vkt_descriptor_binds));
    return recording->descriptor_binds;
}

static void bind_sets(vkt_recording *recording, vkt_bind_point at, const vkt_descriptor_bind *bind)
{
    vkt_descriptor_binds *binds = binds_of(recording);
    vkt_bound_state *point = &recording->points[at];
    for (uint64_t i = 0; i < bind->count && bind->first + i < VKT_MAX_SETS; i++) {
        uint64_t set = bind->first + i;
        binds->sets[at][set] = (placed_set){0};
        if (bind->kind == VKT_BIND_SET_OFFSETS && bind->buffer_indices[i] < MOST_BUFFERS)
            binds->sets[at][set] = (placed_set){
                bind->layout, binds->buffers[bind->buffer_indices[i]] + bind->offsets[i]};
        point->sets[set].id = 0;
        if (point->sets[set].pushed.items)
            vkt_set_bindings_free(&point->sets[set].pushed);
        point->changed_sets |= 1u << set;
    }
}

static void follow_bind(vkt_recording *recording, const vkt_descriptor_bind *bind)
{
    vkt_descriptor_binds *binds = binds_of(recording);
    if (bind->kind == VKT_BIND_DESCRIPTOR_BUFFERS)
        for (uint32_t i = 0; i < bind->count && i < MOST_BUFFERS; i++)
            binds->buffers[i] = bind->buffers[i].address;
    if (bind->kind == VKT_BIND_HEAP && bind->heap_kind == VKT_HEAP_OF_RESOURCES)
        binds->heap = bind->heap;
    for (uint32_t points = bind->points; points;) {
        vkt_bind_point at = vkt_bind_points_take(&points);
        if (bind->kind == VKT_BIND_HEAP)
            recording->points[at].changed_sets = UINT32_MAX;
        else
            bind_sets(recording, at, bind);
    }
}

void vkt_recording_inherit_heap(vkt_recording *recording, const VkCommandBufferBeginInfo *info)
{
    vkt_heap heap;
    if (vkt_inherited_heap_of(info, VKT_HEAP_OF_RESOURCES, &heap))
        binds_of(recording)->heap = heap;
}

static void add_entry(vkt_recording *recording, const vkt_memory_entry *entry)
{
    vkt_command_buffer *buffer = recording->buffer;
    vkt_recording_add(recording, VKT_STEP_ACCESS);
    buffer->summary.items[buffer->summary.count - 1].in_memory =
        vkt_arena_memdup(&buffer->arena, entry, sizeof *entry);
}

bool vkt_recording_feed_descriptor_memory(vkt_recording *recording)
{
    const vkt_record *record = recording->record;
    vkt_descriptor_bind bind;
    if (vkt_descriptor_bind_of(record->command, record->args, &bind)) {
        follow_bind(recording, &bind);
        return true;
    }
    vkt_memory_entry entry = {0};
    for (uint32_t i = 0; vkt_byte_move_of(record->command, record->args, i, &entry.move); i++) {
        if (!vkt_byte_move_matters(recording->objects, &entry.move))
            continue;
        entry.move.data =
            vkt_arena_memdup(&recording->buffer->arena, entry.move.data, entry.move.size);
        add_entry(recording, &entry);
    }
    return false;
}

/* `entry->offset` is an address. */
static void add_use(vkt_recording *recording, vkt_memory_entry *entry)
{
    const vkt_shader_reach *reach = &entry->reach;
    uint64_t hash = vkt_mix(vkt_mix(vkt_mix(2, entry->offset), entry->place.offset), entry->stages);
    hash = vkt_mix(vkt_mix(hash, reach->offset), reach->size);
    hash = vkt_mix(hash, (uint64_t)reach->element << 32 | reach->flags << 1 | reach->is_certain);
    if (!vkt_recording_is_new(recording, vkt_mix(hash, entry->place.types)))
        return;
    const vkt_resource *buffer = vkt_objects_buffer_at(
        recording->objects, recording->buffer->object.device, entry->offset, VK_WHOLE_SIZE);
    if (!buffer)
        return;
    entry->buffer = buffer->object.id;
    entry->offset -= buffer->address;
    add_entry(recording, entry);
}

/* A shader that could not be read may use anything. */
static const vkt_memory_entry any_use = {
    .reach = {.element = VKT_ANY_ELEMENT,
              .flags = VKT_ACCESS_READ | VKT_ACCESS_WRITE | VKT_ACCESS_MAYBE,
              .size = VK_WHOLE_SIZE},
    .stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
};

/* `binding` may be NULL, for all. */
static void use_bindings(vkt_recording *recording, const vkt_bound_state *point, uint32_t index,
                         const uint32_t *binding, vkt_memory_entry use)
{
    if (index >= VKT_MAX_SETS || point->sets[index].id || point->sets[index].pushed.count)
        return;
    placed_set set = recording->descriptor_binds->sets[point - recording->points][index];
    const vkt_placed_layout *layout =
        vkt_placed_layout_of_set(recording->objects->descriptor_memory, set.layout, index);
    for (uint32_t i = 0; layout && i < layout->count; i++) {
        if (binding && layout->places[i].binding != *binding)
            continue;
        use.offset = set.address;
        use.place = layout->places[i];
        add_use(recording, &use);
    }
}

static void use_whole_heap(vkt_recording *recording, uint64_t from, vkt_memory_entry use)
{
    const vkt_heap *heap = &recording->descriptor_binds->heap;
    if (from >= heap->size)
        return;
    use.offset = heap->address + from;
    use.heap_size = heap->size - from;
    use.reach.element = VKT_ANY_ELEMENT;
    add_use(recording, &use);
}

static bool read_pushed(const vkt_bound_state *point, uint32_t offset, void *to, uint32_t size)
{
    uint64_t words = (UINT64_C(1) << size / 4) - 1;
    if (offset > VKT_PUSH_CONSTANT_BYTES - size ||
        ~(point->constants.set_words >> offset / 4) & words)
        return false;
    memcpy(to, point->constants.bytes + offset, size);
    return true;
}

static void use_in_heap(vkt_recording *recording, const vkt_bound_state *point,
                        const vkt_heap_mapping *mapping, uint32_t binding, vkt_memory_entry use)
{
    const vkt_heap *heap = &recording->descriptor_binds->heap;
    uint32_t index = 0, element = use.reach.element;
    if (mapping->push_offset != VKT_NOT_PUSHED &&
        !read_pushed(point, mapping->push_offset, &index, sizeof index)) {
        use_whole_heap(recording, 0, use);
        return;
    }
    uint32_t steps = binding - mapping->first_binding + (element == VKT_ANY_ELEMENT ? 0 : element);
    uint32_t offset = mapping->heap_offset + (index & mapping->index_mask) * mapping->index_stride +
                      steps * mapping->array_stride;
    if (element == VKT_ANY_ELEMENT) {
        /* One start for all, so that one watch serves them, however many there are. */
        use_whole_heap(recording, index ? 0 : offset, use);
    } else if (offset < heap->size) {
        use.offset = heap->address + offset;
        use.heap_size = heap->size - offset;
        use.reach.element = 0;
        add_use(recording, &use);
    }
}

static void use_address(vkt_recording *recording, const vkt_bound_state *point,
                        const vkt_heap_mapping *mapping, vkt_memory_entry use)
{
    uint64_t address = 0;
    bool is_known = mapping->kind == VKT_MAPPING_ADDRESS &&
                    read_pushed(point, mapping->pushed_addresses[0], &address, sizeof address);
    use.reach.source = is_known ? VKT_SOURCE_ADDRESS : VKT_SOURCE_ANYWHERE;
    use.reach.offset = is_known ? address + use.reach.offset : 0;
    vkt_access access = vkt_access_of_reach(&use.reach, use.stages);
    /* The mapping does not say whether the block is a uniform or a storage buffer. */
    if (!(access.flags & VKT_ACCESS_WRITE))
        access.flags |= VKT_ACCESS_MAYBE;
    uint64_t hash = vkt_mix(vkt_mix(vkt_mix(3, access.offset), access.size), access.stages);
    if (vkt_recording_is_new(recording, vkt_mix(hash, access.flags)))
        vkt_recording_add_access(recording, &access);
}

static bool is_mapped_by(const vkt_heap_mapping *mapping, const vkt_shader_access *access)
{
    return mapping->set == access->set &&
           access->binding - mapping->first_binding < mapping->binding_count &&
           vkt_pipeline_stage_of_shader(mapping->stage) & access->stages;
}

static void use_mappings(vkt_recording *recording, const vkt_bound_state *point,
                         const vkt_heap_mappings *mappings, const vkt_shader_access *access,
                         vkt_memory_entry use)
{
    /* One binding can have a mapping for each type of resource. */
    uint32_t choices = 0;
    VKT_EACH (mapping, *mappings)
        choices += mapping->kind != VKT_MAPPING_NO_RESOURCE && is_mapped_by(mapping, access);
    if (choices > 1)
        use.reach.flags |= VKT_ACCESS_MAYBE;
    VKT_EACH (mapping, *mappings) {
        if (mapping->kind == VKT_MAPPING_NO_RESOURCE || !is_mapped_by(mapping, access))
            continue;
        if (mapping->kind == VKT_MAPPING_HEAP)
            use_in_heap(recording, point, mapping, access->binding, use);
        else if (mapping->kind == VKT_MAPPING_ANY_IN_HEAP)
            use_whole_heap(recording, 0, use);
        else
            use_address(recording, point, mapping, use);
    }
}

void vkt_recording_use_descriptor_memory(vkt_recording *recording, const vkt_bound_state *point,
                                         const vkt_program *program)
{
    const vkt_shader_interface *interface = &program->interface;
    const vkt_heap_mappings *mappings =
        vkt_heap_mappings_of(recording->objects->descriptor_memory, program->object.id);
    if (mappings)
        binds_of(recording);
    if (!recording->descriptor_binds)
        return;
    if (interface->is_unknown) {
        use_whole_heap(recording, 0, any_use);
        for (uint32_t set = 0; set < VKT_MAX_SETS; set++)
            use_bindings(recording, point, set, NULL, any_use);
        return;
    }
    VKT_EACH (access, interface->accesses) {
        vkt_memory_entry use = {.stages = access->stages};
        if (access->source != VKT_SOURCE_DESCRIPTOR ||
            !vkt_shader_evaluate(interface, access,
                                 &(vkt_shader_constants){.push = &point->constants}, &use.reach))
            continue;
        if (access->set == VKT_SET_OF_HEAP)
            use_whole_heap(recording, 0, use);
        else if (mappings)
            use_mappings(recording, point, mappings, access, use);
        else
            use_bindings(recording, point, access->set, &access->binding, use);
    }
}
