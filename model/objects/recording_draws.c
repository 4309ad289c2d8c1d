/* Bound pipelines, descriptors and buffers, and what draws and dispatches reach through them. */
#include "format/codec/hash.h"
#include "model/objects/descriptor_memory/uses.h"

#include <string.h>

static void bind_pipeline(vkt_recording *recording, vkt_bound_state *point, uint64_t pipeline)
{
    memset(point->programs, 0, sizeof point->programs);
    point->programs[0] = pipeline;
    point->has_changed_programs = true;
    point->changed_sets = UINT32_MAX;
    recording->has_changed_buffers = true;
}

static void bind_shaders(vkt_recording *recording, vkt_bind_point at,
                         const vkt_shaders_bind *shaders)
{
    vkt_bound_state *point = &recording->points[at];
    for (uint32_t i = 0; i < shaders->count; i++) {
        uint32_t slot = (uint32_t)__builtin_ffs((int)shaders->stages[i]) - 1;
        if (slot >= VKT_SHADER_SLOTS || vkt_bind_points_of_stages(shaders->stages[i]) != 1u << at)
            continue;
        if (vkt_objects_find(recording->objects, VK_OBJECT_TYPE_PIPELINE, point->programs[0]))
            point->programs[0] = 0;
        point->programs[slot] = vkt_shaders_bind_handle(shaders, i);
        point->has_changed_programs = true;
        point->changed_sets = UINT32_MAX;
    }
    recording->has_changed_buffers = true;
}

static void bind_sets(vkt_recording *recording, vkt_bound_state *point, const vkt_sets_bind *sets)
{
    if (sets->first >= VKT_MAX_SETS)
        return;
    uint32_t count = VKT_MIN(sets->count, VKT_MAX_SETS - sets->first), taken = 0;
    for (uint32_t i = 0; i < count; i++) {
        vkt_bound_set *bound = &point->sets[sets->first + i];
        bound->id = VKT_ID(sets->handles[i]);
        const vkt_descriptor_set *set =
            vkt_objects_find(recording->objects, VK_OBJECT_TYPE_DESCRIPTOR_SET, bound->id);
        bound->offset_count = set ? VKT_MIN(set->dynamic_count, sets->offset_count - taken) : 0;
        if (bound->offset_count)
            bound->offsets = vkt_arena_memdup(&recording->buffer->arena, sets->offsets + taken,
                                              bound->offset_count * sizeof *bound->offsets);
        taken += bound->offset_count;
        if (bound->pushed.items)
            vkt_set_bindings_free(&bound->pushed);
        point->changed_sets |= 1u << (sets->first + i);
    }
}

static bool have_same_shape(const vkt_set_bindings *a, const vkt_set_bindings *b)
{
    if (a->count != b->count)
        return false;
    for (size_t i = 0; i < a->count; i++)
        if (a->items[i].binding != b->items[i].binding || a->items[i].type != b->items[i].type ||
            a->items[i].count != b->items[i].count)
            return false;
    return true;
}

static void push_set(vkt_recording *recording, vkt_bound_state *point, const vkt_bind *bind)
{
    const vkt_descriptors_push *push = &bind->descriptors;
    const vkt_pipeline_layout *layout =
        vkt_objects_find(recording->objects, VK_OBJECT_TYPE_PIPELINE_LAYOUT, bind->layout);
    if (!layout || push->set >= layout->sets.count)
        return;
    vkt_bound_set *bound = &point->sets[push->set];
    if (!have_same_shape(&bound->pushed, &layout->sets.items[push->set]))
        vkt_set_bindings_reset(&bound->pushed, &layout->sets.items[push->set]);
    bound->id = 0;
    bound->offset_count = 0;
    for (uint32_t i = 0; i < push->write_count; i++)
        vkt_set_bindings_write(&bound->pushed, &push->writes[i]);
    point->changed_sets |= 1u << push->set;
}

static void push_constants(vkt_bound_state *point, const vkt_constants_push *push)
{
    uint64_t changed =
        vkt_push_constants_write(&point->constants, push->offset, push->size, push->values);
    point->changed_words |= changed;
    if (changed)
        point->kept_constants = NULL;
}

static void follow_bind(vkt_recording *recording, const vkt_bind *bind)
{
    for (uint32_t points = bind->points; points;) {
        vkt_bind_point at = vkt_bind_points_take(&points);
        if (bind->kind == VKT_BIND_PIPELINE)
            bind_pipeline(recording, &recording->points[at], bind->pipeline);
        else if (bind->kind == VKT_BIND_SHADERS)
            bind_shaders(recording, at, &bind->shaders);
        else if (bind->kind == VKT_BIND_SETS)
            bind_sets(recording, &recording->points[at], &bind->sets);
        else if (bind->kind == VKT_BIND_PUSH_DESCRIPTORS)
            push_set(recording, &recording->points[at], bind);
        else if (bind->kind == VKT_BIND_PUSH_CONSTANTS &&
                 recording->objects->options.evaluates_shaders)
            push_constants(&recording->points[at], &bind->constants);
    }
}

static void set_vertex_input(vkt_recording *recording, const vkt_args_vkCmdSetVertexInputEXT *args)
{
    recording->dynamic_vertex_bindings = 0;
    for (uint32_t i = 0; i < args->vertexAttributeDescriptionCount; i++) {
        uint32_t binding = args->pVertexAttributeDescriptions[i].binding;
        if (binding < VKT_MAX_VERTEX_BINDINGS)
            recording->dynamic_vertex_bindings |= 1ull << binding;
    }
    recording->has_changed_buffers = true;
}

/* A null buffer, which the effects leave out, unbinds; so the old ones are forgotten first. */
static void unbind_vertex_buffers(vkt_recording *recording, uint64_t first, uint64_t count)
{
    for (uint64_t i = first; i < first + count && i < VKT_MAX_VERTEX_BINDINGS; i++)
        recording->vertex[i].buffer = 0;
}

bool vkt_recording_feed_binding(vkt_recording *recording)
{
    const vkt_record *record = recording->record;
    vkt_bind bind;
    if (vkt_bind_of(record->command, record->args, &bind)) {
        follow_bind(recording, &bind);
        return true;
    }
    switch (record->command) {
    case VKT_CMD_vkCmdSetVertexInputEXT:
        set_vertex_input(recording, record->args);
        return true;
    /* These have effects besides. */
    case VKT_CMD_vkCmdBindVertexBuffers:
        unbind_vertex_buffers(recording, VKT_ARGS(record, vkCmdBindVertexBuffers)->firstBinding,
                              VKT_ARGS(record, vkCmdBindVertexBuffers)->bindingCount);
        return false;
    case VKT_CMD_vkCmdBindVertexBuffers2:
        unbind_vertex_buffers(recording, VKT_ARGS(record, vkCmdBindVertexBuffers2)->firstBinding,
                              VKT_ARGS(record, vkCmdBindVertexBuffers2)->bindingCount);
        return false;
    case VKT_CMD_vkCmdBeginTransformFeedbackEXT:
    case VKT_CMD_vkCmdEndTransformFeedbackEXT:
        recording->is_feeding_back = record->command == VKT_CMD_vkCmdBeginTransformFeedbackEXT;
        recording->has_changed_buffers = true;
        return false;
    default:
        return false;
    }
}

bool vkt_recording_is_new(vkt_recording *recording, uint64_t hash)
{
    void *epoch = (void *)recording->epoch;
    if (vkt_map_get(&recording->seen, hash) == epoch)
        return false;
    vkt_map_put(&recording->seen, hash, epoch);
    return true;
}

void vkt_recording_add_once(vkt_recording *recording, const vkt_access *access)
{
    uint64_t hash = vkt_mix(vkt_mix(vkt_mix(0, access->resource), access->view), access->offset);
    hash = vkt_mix(vkt_mix(hash, access->size), access->stages);
    hash = vkt_mix(hash, (uint64_t)access->layout << 32 | access->flags << 8 | access->use);
    if (vkt_recording_is_new(recording, hash))
        vkt_recording_add_access(recording, access);
}

static void add_once(void *context, const vkt_access *access)
{
    vkt_recording_add_once(context, access);
}

static const vkt_push_constants *keep_constants(vkt_recording *recording, vkt_bound_state *point)
{
    if (!point->kept_constants)
        point->kept_constants =
            vkt_arena_memdup(&recording->buffer->arena, &point->constants, sizeof point->constants);
    return point->kept_constants;
}

static void use_set(vkt_recording *recording, vkt_bound_state *point, const vkt_program *program,
                    uint32_t index)
{
    const vkt_bound_set *bound = &point->sets[index];
    bool varies = program->varying_sets >> index & 1;
    vkt_set_use use = {program->object.id,
                       bound->id,
                       index,
                       .offset_count = bound->offset_count,
                       .offsets = bound->offsets,
                       .constants = varies ? &point->constants : NULL};
    if (!bound->id) {
        vkt_set_use_expand(recording->objects, &use, &bound->pushed, add_once, recording);
        return;
    }
    uint64_t hash = vkt_mix(varies ? vkt_program_sign_reach(program, index, use.constants)
                                   : program->set_signatures[index],
                            bound->id);
    use.only_dynamic = !vkt_recording_is_new(recording, hash);
    for (uint32_t i = 0; i < use.offset_count; i++)
        hash = vkt_mix(hash, use.offsets[i]);
    if (use.offset_count ? !vkt_recording_is_new(recording, hash) : use.only_dynamic)
        return;
    if (varies)
        use.constants = keep_constants(recording, point);
    vkt_command_buffer *buffer = recording->buffer;
    vkt_recording_add(recording, VKT_STEP_ACCESS);
    buffer->summary.items[buffer->summary.count - 1].set_use =
        vkt_arena_memdup(&buffer->arena, &use, sizeof use);
}

static void use_addresses(vkt_recording *recording, const vkt_bound_state *point,
                          const vkt_shader_interface *interface)
{
    vkt_shader_reach reach = {VKT_SOURCE_ANYWHERE,
                              .flags = VKT_ACCESS_READ | VKT_ACCESS_WRITE | VKT_ACCESS_MAYBE};
    if (interface->is_unknown) {
        vkt_access access = vkt_access_of_reach(&reach, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT);
        add_once(recording, &access);
        return;
    }
    const vkt_shader_access *items = interface->accesses.items;
    size_t first = interface->accesses.count;
    while (first && items[first - 1].source != VKT_SOURCE_DESCRIPTOR)
        first--;
    for (size_t i = first; i < interface->accesses.count; i++) {
        if (!vkt_shader_evaluate(interface, &items[i],
                                 &(vkt_shader_constants){.push = &point->constants}, &reach))
            continue;
        vkt_access access = vkt_access_of_reach(&reach, items[i].stages);
        add_once(recording, &access);
    }
}

static void use_program(vkt_recording *recording, vkt_bound_state *point,
                        const vkt_program *program)
{
    bool has_changed_constants = point->changed_words & program->interface.pushed_words;
    uint32_t changed = point->changed_sets | (has_changed_constants ? program->varying_sets : 0);
    for (uint32_t sets = program->used_sets & changed; sets; sets &= sets - 1)
        use_set(recording, point, program, (uint32_t)__builtin_ctz(sets));
    if (recording->objects->options.evaluates_shaders &&
        (point->has_changed_programs || has_changed_constants))
        use_addresses(recording, point, &program->interface);
    if (recording->objects->descriptor_memory)
        vkt_recording_use_descriptor_memory(recording, point, program);
}

static void use_programs(vkt_recording *recording, vkt_bound_state *point)
{
    if (!point->changed_sets && !point->changed_words)
        return;
    for (size_t slot = 0; slot < VKT_SHADER_SLOTS; slot++) {
        const vkt_program *program =
            point->programs[slot] ? vkt_objects_program(recording->objects, point->programs[slot])
                                  : NULL;
        if (program)
            use_program(recording, point, program);
    }
    point->changed_sets = 0;
    point->changed_words = 0;
    point->has_changed_programs = false;
}

static uint64_t hash_inputs(const vkt_recording *recording, const vkt_bound_state *point)
{
    uint64_t hash = vkt_xxh3(&point->constants, sizeof point->constants, 0);
    for (const vkt_bound_set *set = point->sets; set < point->sets + VKT_MAX_SETS; set++) {
        if (set->id)
            hash = vkt_mix(hash, set->id);
        for (uint32_t i = 0; i < set->offset_count; i++)
            hash = vkt_mix(hash, set->offsets[i]);
        VKT_EACH (binding, set->pushed)
            VKT_EACH (descriptor, binding->descriptors)
                hash = vkt_mix(vkt_mix(hash, descriptor->object), descriptor->offset);
    }
    const vkt_args_vkCmdDispatchBase *base = recording->record->args;
    if (recording->record->command == VKT_CMD_vkCmdDispatchBase)
        hash =
            vkt_mix(vkt_mix(vkt_mix(hash, base->baseGroupX), base->baseGroupY), base->baseGroupZ);
    return hash;
}

static void add_dispatch(vkt_recording *recording, const vkt_bound_state *point)
{
    vkt_step *step = vkt_recording_add(recording, VKT_STEP_DISPATCH);
    step->dispatch.program = 0;
    for (size_t slot = 0; slot < VKT_SHADER_SLOTS; slot++)
        step->dispatch.program |= point->programs[slot];
    step->dispatch.inputs = hash_inputs(recording, point);
}

static uint32_t drawn_attachments(const vkt_recording *recording)
{
    if (!recording->objects->options.evaluates_shaders)
        return UINT32_MAX;
    const vkt_program *program = vkt_objects_program(
        recording->objects, recording->points[VKT_BIND_POINT_GRAPHICS].programs[0]);
    return vkt_draw_state_attachments(program ? &program->draw_state : NULL,
                                      &recording->draw_state);
}

void vkt_recording_work(vkt_recording *recording, vkt_work work)
{
    if (work == VKT_WORK_DISPATCH || work == VKT_WORK_TRACE_RAYS) {
        if (recording->objects->options.every_dispatch)
            vkt_recording_new_epoch(recording);
        if (recording->objects->options.evaluates_shaders)
            add_dispatch(recording, &recording->points[vkt_work_bind_point(work)]);
        use_programs(recording, &recording->points[vkt_work_bind_point(work)]);
        return;
    }
    if (work != VKT_WORK_DRAW_MESH)
        vkt_recording_use_buffers(recording, work);
    use_programs(recording, &recording->points[VKT_BIND_POINT_GRAPHICS]);
    vkt_recording_draw_attachments(recording, drawn_attachments(recording));
}
