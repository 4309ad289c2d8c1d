/* What a draw reaches of its index, vertex and transform feedback buffers. */
#include "model/objects/recording.h"

/* A run of indices, vertices or instances; a count of 0 where the arguments do not tell. */
typedef struct run {
    uint64_t first, count;
} run;

typedef struct draw {
    run indices, vertices, instances;
} draw;

static draw draw_of(const vkt_recording *recording)
{
    const vkt_args_vkCmdDraw *plain = recording->record->args;
    const vkt_args_vkCmdDrawIndexed *indexed = recording->record->args;
    if (!recording->objects->options.evaluates_shaders)
        return (draw){0};
    if (recording->record->command == VKT_CMD_vkCmdDraw)
        return (draw){.vertices = {plain->firstVertex, plain->vertexCount},
                      .instances = {plain->firstInstance, plain->instanceCount}};
    if (recording->record->command == VKT_CMD_vkCmdDrawIndexed)
        return (draw){.indices = {indexed->firstIndex, indexed->indexCount},
                      .instances = {indexed->firstInstance, indexed->instanceCount}};
    return (draw){0};
}

/* Returns whether it was narrowed to the run. A `stride` of 0 is not known. */
static bool use_buffer(vkt_recording *recording, vkt_use use, const vkt_bound_buffer *bound,
                       run part, uint64_t stride)
{
    if (!bound->buffer)
        return false;
    vkt_access access = vkt_access_of_buffer(use, bound->buffer, bound->offset, bound->size);
    access.flags =
        VKT_ACCESS_BOUND | (use == VKT_USE_TRANSFORM_FEEDBACK ? VKT_ACCESS_WRITE : VKT_ACCESS_READ);
    bool is_narrowed = part.count && stride && part.first * stride < bound->size;
    if (is_narrowed) {
        access.offset = vkt_end_of(bound->offset, part.first * stride);
        access.size = VKT_MIN(part.count * stride, bound->size - part.first * stride);
        access.flags |= VKT_ACCESS_EXACT;
    }
    vkt_recording_add_once(recording, &access);
    return is_narrowed;
}

static bool use_vertex_buffer(vkt_recording *recording, const vkt_program *program, uint32_t index,
                              const draw *work)
{
    vkt_vertex_binding binding = {0};
    if (index < VKT_STRIDED_BINDINGS) {
        const vkt_vertex_binding *dynamic = &recording->draw_state.bindings[index];
        binding =
            program->has_dynamic_vertex_input ? *dynamic : program->draw_state.bindings[index];
        if (program->draw_state.has_dynamic_strides)
            binding.stride = dynamic->stride;
    }
    bool is_regular = binding.last_attribute_offset < binding.stride &&
                      !(binding.is_per_instance && binding.has_divisor);
    return use_buffer(recording, VKT_USE_VERTEX, &recording->vertex[index],
                      binding.is_per_instance ? work->instances : work->vertices,
                      is_regular ? binding.stride : 0);
}

/* What was narrowed for one draw is looked at again for the next. */
void vkt_recording_use_buffers(vkt_recording *recording, vkt_work kind)
{
    draw work = draw_of(recording);
    if (kind == VKT_WORK_DRAW_INDEXED && recording->has_changed_index)
        recording->has_changed_index = use_buffer(recording, VKT_USE_INDEX, &recording->index,
                                                  work.indices, recording->index_size);
    if (!recording->has_changed_buffers)
        return;
    recording->has_changed_buffers = false;
    const vkt_program *program = vkt_objects_program(
        recording->objects, recording->points[VKT_BIND_POINT_GRAPHICS].programs[0]);
    if (!program)
        return;
    uint64_t bindings = program->has_dynamic_vertex_input ? recording->dynamic_vertex_bindings
                                                          : program->vertex_bindings;
    for (; bindings; bindings &= bindings - 1)
        recording->has_changed_buffers |=
            use_vertex_buffer(recording, program, (uint32_t)__builtin_ctzll(bindings), &work);
    for (size_t i = 0; recording->is_feeding_back && i < VKT_MAX_FEEDBACK_BUFFERS; i++)
        use_buffer(recording, VKT_USE_TRANSFORM_FEEDBACK, &recording->feedback[i], (run){0}, 0);
}

static uint32_t index_size_of(const vkt_record *record)
{
    VkIndexType type = VK_INDEX_TYPE_MAX_ENUM;
    if (record->command == VKT_CMD_vkCmdBindIndexBuffer)
        type = VKT_ARGS(record, vkCmdBindIndexBuffer)->indexType;
#ifdef VK_KHR_maintenance5
    if (record->command == VKT_CMD_vkCmdBindIndexBuffer2KHR)
        type = VKT_ARGS(record, vkCmdBindIndexBuffer2KHR)->indexType;
#endif
    return type == VK_INDEX_TYPE_UINT32   ? 4
           : type == VK_INDEX_TYPE_UINT16 ? 2
                                          : type == VK_INDEX_TYPE_UINT8_EXT;
}

void vkt_recording_bind_buffer(vkt_recording *recording, const vkt_access *access)
{
    vkt_bound_buffer bound = {access->resource, access->offset, access->size};
    if (access->use == VKT_USE_INDEX) {
        recording->index = bound;
        recording->index_size = index_size_of(recording->record);
        recording->has_changed_index = true;
        return;
    }
    if (access->use == VKT_USE_VERTEX && access->binding < VKT_MAX_VERTEX_BINDINGS)
        recording->vertex[access->binding] = bound;
    if (access->use == VKT_USE_TRANSFORM_FEEDBACK && access->binding < VKT_MAX_FEEDBACK_BUFFERS)
        recording->feedback[access->binding] = bound;
    recording->has_changed_buffers = true;
}
