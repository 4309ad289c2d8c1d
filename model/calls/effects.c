/* The commands that bind things and draw with them, and the way into all tables of effects. */
#include "model/calls/binds.h"
#include "model/calls/effects_internal.h"

static const struct {
    const char *name;
    VkPipelineStageFlags2 stages; /* where the use alone decides them */
    VkAccessFlags2 access;
} USES[VKT_USE_COUNT] = {
    [VKT_USE_TRANSFER_SOURCE] = {"transfer-source"},
    [VKT_USE_TRANSFER_DESTINATION] = {"transfer-destination"},
    [VKT_USE_VERTEX] = {"vertex", VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT,
                        VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT},
    [VKT_USE_INDEX] = {"index", VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT, VK_ACCESS_2_INDEX_READ_BIT},
    [VKT_USE_INDIRECT] = {"indirect", VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT,
                          VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT},
    [VKT_USE_CONDITION] = {"condition", VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT,
                           VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT},
    [VKT_USE_TRANSFORM_FEEDBACK] = {"transform-feedback",
                                    VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT,
                                    VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT},
    [VKT_USE_UNIFORM] = {"uniform"},
    [VKT_USE_SAMPLED] = {"sampled"},
    [VKT_USE_STORAGE] = {"storage"},
    [VKT_USE_INPUT_ATTACHMENT] = {"input-attachment"},
    [VKT_USE_LOAD_OP] = {"load-op"},
    [VKT_USE_ATTACHMENT] = {"attachment"},
    [VKT_USE_RESOLVE] = {"resolve"},
    [VKT_USE_STORE_OP] = {"store-op"},
    [VKT_USE_DESCRIPTOR] = {"descriptor"},
    [VKT_USE_STRUCTURE] = {"acceleration-structure"},
    [VKT_USE_BUILD_INPUT] = {"build-input"},
    [VKT_USE_BUILD_SCRATCH] = {"build-scratch"},
    [VKT_USE_SERIALIZED] = {"serialized"},
    [VKT_USE_BINDING_TABLE] = {"shader-binding-table"},
};

enum {
    BOUND_READ = VKT_ACCESS_READ | VKT_ACCESS_BOUND | VKT_ACCESS_LATER,
    BOUND_WRITE = VKT_ACCESS_WRITE | VKT_ACCESS_BOUND | VKT_ACCESS_LATER,
};

const char *vkt_use_name(vkt_use use)
{
    return (unsigned)use < VKT_USE_COUNT ? USES[use].name : NULL;
}

vkt_access vkt_access_of_buffer(vkt_use use, uint64_t buffer, uint64_t offset, uint64_t size)
{
    return (vkt_access){
        .resource = buffer,
        .use = use,
        .stages = USES[use].stages,
        .access = USES[use].access,
        .offset = offset,
        .size = size,
    };
}

static vkt_access buffer_access(vkt_use use, uint32_t flags, VkBuffer buffer, uint64_t offset,
                                uint64_t size)
{
    vkt_access access = vkt_access_of_buffer(use, VKT_ID(buffer), offset, size);
    access.flags = flags;
    return access;
}

static void report_buffer(const vkt_effect_target *target, vkt_use use, uint32_t flags,
                          VkBuffer buffer, uint64_t offset, uint64_t size)
{
    vkt_access access = buffer_access(use, flags, buffer, offset, size);
    vkt_report_access(target, &access);
}

static void report_reference(const vkt_effect_target *target, VkObjectType type, uint64_t handle)
{
    if (handle && target->sink->reference)
        target->sink->reference(target->context, type, handle);
}

static void report_bindings(const vkt_effect_target *target, vkt_use use, uint32_t first,
                            uint32_t count, const VkBuffer *buffers, const VkDeviceSize *offsets,
                            const VkDeviceSize *sizes)
{
    for (uint32_t i = 0; i < count; i++) {
        vkt_access access = buffer_access(use, use == VKT_USE_VERTEX ? BOUND_READ : BOUND_WRITE,
                                          buffers[i], offsets[i], sizes ? sizes[i] : VK_WHOLE_SIZE);
        access.binding = first + i;
        vkt_report_access(target, &access);
    }
}

static void bind_vertex_buffers(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdBindVertexBuffers *args = untyped;
    report_bindings(target, VKT_USE_VERTEX, args->firstBinding, args->bindingCount, args->pBuffers,
                    args->pOffsets, NULL);
}

static void bind_vertex_buffers2(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdBindVertexBuffers2 *args = untyped;
    report_bindings(target, VKT_USE_VERTEX, args->firstBinding, args->bindingCount, args->pBuffers,
                    args->pOffsets, args->pSizes);
}

static void bind_feedback_buffers(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdBindTransformFeedbackBuffersEXT *args = untyped;
    report_bindings(target, VKT_USE_TRANSFORM_FEEDBACK, args->firstBinding, args->bindingCount,
                    args->pBuffers, args->pOffsets, args->pSizes);
}

static void bind_index_buffer(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdBindIndexBuffer *args = untyped;
    report_buffer(target, VKT_USE_INDEX, BOUND_READ, args->buffer, args->offset, VK_WHOLE_SIZE);
}

static void report_counters(const vkt_effect_target *target, bool is_written, uint32_t count,
                            const VkBuffer *buffers, const VkDeviceSize *offsets)
{
    for (uint32_t i = 0; buffers && i < count; i++) {
        vkt_access access =
            buffer_access(VKT_USE_TRANSFORM_FEEDBACK,
                          is_written ? VKT_ACCESS_WRITE | VKT_ACCESS_WHOLE : VKT_ACCESS_READ,
                          buffers[i], offsets ? offsets[i] : 0, sizeof(uint32_t));
        access.access = is_written ? VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT
                                   : VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT;
        vkt_report_access(target, &access);
    }
}

static void begin_feedback(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdBeginTransformFeedbackEXT *args = untyped;
    report_counters(target, false, args->counterBufferCount, args->pCounterBuffers,
                    args->pCounterBufferOffsets);
}

static void end_feedback(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdEndTransformFeedbackEXT *args = untyped;
    report_counters(target, true, args->counterBufferCount, args->pCounterBuffers,
                    args->pCounterBufferOffsets);
}

static void begin_condition(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdBeginConditionalRenderingEXT *args = untyped;
    const VkConditionalRenderingBeginInfoEXT *info = args->pConditionalRenderingBegin;
    report_buffer(target, VKT_USE_CONDITION, VKT_ACCESS_READ, info->buffer, info->offset,
                  sizeof(uint32_t));
}

static void report_indirect(const vkt_effect_target *target, uint32_t flags, VkBuffer buffer,
                            uint64_t offset, uint32_t count, uint32_t stride, size_t size)
{
    if (count > 1 && stride != size)
        flags |= VKT_ACCESS_BOUND;
    if (count)
        report_buffer(target, VKT_USE_INDIRECT, VKT_ACCESS_READ | flags, buffer, offset,
                      (uint64_t)(count - 1) * stride + size);
}

/* Defines the effects of an indirect draw, and of the form that reads its count from a buffer. */
#define INDIRECT_DRAWS(name, plain, counted, parameters)                                           \
    static void name(const vkt_effect_target *target, const void *untyped)                         \
    {                                                                                              \
        const vkt_args_##plain *args = untyped;                                                    \
        report_indirect(target, 0, args->buffer, args->offset, args->drawCount, args->stride,      \
                        sizeof(parameters));                                                       \
    }                                                                                              \
    static void name##_count(const vkt_effect_target *target, const void *untyped)                 \
    {                                                                                              \
        const vkt_args_##counted *args = untyped;                                                  \
        report_indirect(target, 0, args->countBuffer, args->countBufferOffset, 1, 0,               \
                        sizeof(uint32_t));                                                         \
        report_indirect(target, VKT_ACCESS_BOUND, args->buffer, args->offset, args->maxDrawCount,  \
                        args->stride, sizeof(parameters));                                         \
    }
INDIRECT_DRAWS(draw_indirect, vkCmdDrawIndirect, vkCmdDrawIndirectCount, VkDrawIndirectCommand)
INDIRECT_DRAWS(draw_indexed_indirect, vkCmdDrawIndexedIndirect, vkCmdDrawIndexedIndirectCount,
               VkDrawIndexedIndirectCommand)
INDIRECT_DRAWS(draw_mesh_indirect, vkCmdDrawMeshTasksIndirectEXT,
               vkCmdDrawMeshTasksIndirectCountEXT, VkDrawMeshTasksIndirectCommandEXT)

static void dispatch_indirect(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdDispatchIndirect *args = untyped;
    report_indirect(target, 0, args->buffer, args->offset, 1, 0, sizeof(VkDispatchIndirectCommand));
}

static void draw_byte_count(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdDrawIndirectByteCountEXT *args = untyped;
    vkt_access access = buffer_access(VKT_USE_INDIRECT, VKT_ACCESS_READ, args->counterBuffer,
                                      args->counterBufferOffset, sizeof(uint32_t));
    access.access = VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT;
    vkt_report_access(target, &access);
}

static void bind_descriptors(const vkt_effect_target *target, const void *untyped)
{
    vkt_bind bind;
    if (!vkt_bind_of(target->command, untyped, &bind))
        return;
    if (bind.kind == VKT_BIND_SETS)
        for (uint32_t i = 0; i < bind.sets.count; i++)
            report_reference(target, VK_OBJECT_TYPE_DESCRIPTOR_SET, VKT_ID(bind.sets.handles[i]));
    else if (target->sink->push_descriptor)
        for (uint32_t i = 0; i < bind.descriptors.write_count; i++)
            target->sink->push_descriptor(target->context, &bind.descriptors.writes[i]);
}

#ifdef VK_KHR_maintenance5
static void bind_index_buffer2(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdBindIndexBuffer2KHR *args = untyped;
    report_buffer(target, VKT_USE_INDEX, BOUND_READ, args->buffer, args->offset, args->size);
}
#endif

static void report_view(const vkt_effect_target *target, VkImageView view)
{
    report_reference(target, VK_OBJECT_TYPE_IMAGE_VIEW, VKT_ID(view));
}

static void report_framebuffer(const vkt_effect_target *target, const VkRenderPassBeginInfo *info)
{
    report_reference(target, VK_OBJECT_TYPE_FRAMEBUFFER, VKT_ID(info->framebuffer));
    const VkRenderPassAttachmentBeginInfo *imageless =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO);
    for (uint32_t i = 0; imageless && i < imageless->attachmentCount; i++)
        report_view(target, imageless->pAttachments[i]);
}

static void begin_pass(const vkt_effect_target *target, const void *untyped)
{
    report_framebuffer(target, ((const vkt_args_vkCmdBeginRenderPass *)untyped)->pRenderPassBegin);
}

static void begin_pass2(const vkt_effect_target *target, const void *untyped)
{
    report_framebuffer(target, ((const vkt_args_vkCmdBeginRenderPass2 *)untyped)->pRenderPassBegin);
}

static void report_attachment(const vkt_effect_target *target,
                              const VkRenderingAttachmentInfo *attachment)
{
    /* Without a view, the other members are ignored; without a resolve mode, its view is. */
    if (!attachment || !attachment->imageView)
        return;
    report_view(target, attachment->imageView);
    if (attachment->resolveMode != VK_RESOLVE_MODE_NONE)
        report_view(target, attachment->resolveImageView);
}

static void begin_rendering(const vkt_effect_target *target, const void *untyped)
{
    const VkRenderingInfo *info = ((const vkt_args_vkCmdBeginRendering *)untyped)->pRenderingInfo;
    for (uint32_t i = 0; i < info->colorAttachmentCount; i++)
        report_attachment(target, &info->pColorAttachments[i]);
    report_attachment(target, info->pDepthAttachment);
    report_attachment(target, info->pStencilAttachment);
    const VkRenderingFragmentShadingRateAttachmentInfoKHR *rate = vkt_chain_find(
        info->pNext, VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_INFO_KHR);
    if (rate)
        report_view(target, rate->imageView);
    const VkRenderingFragmentDensityMapAttachmentInfoEXT *density = vkt_chain_find(
        info->pNext, VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_DENSITY_MAP_ATTACHMENT_INFO_EXT);
    if (density)
        report_view(target, density->imageView);
}

static void execute_commands(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdExecuteCommands *args = untyped;
    for (uint32_t i = 0; i < args->commandBufferCount; i++)
        report_reference(target, VK_OBJECT_TYPE_COMMAND_BUFFER, VKT_ID(args->pCommandBuffers[i]));
}

static vkt_effect_function *const BINDING_EFFECTS[VKT_COMMAND_LIMIT] = {
    [VKT_CMD_vkCmdBindVertexBuffers] = bind_vertex_buffers,
    [VKT_CMD_vkCmdBindVertexBuffers2] = bind_vertex_buffers2,
    [VKT_CMD_vkCmdBindIndexBuffer] = bind_index_buffer,
    [VKT_CMD_vkCmdBindTransformFeedbackBuffersEXT] = bind_feedback_buffers,
    [VKT_CMD_vkCmdBeginTransformFeedbackEXT] = begin_feedback,
    [VKT_CMD_vkCmdEndTransformFeedbackEXT] = end_feedback,
    [VKT_CMD_vkCmdBeginConditionalRenderingEXT] = begin_condition,
    [VKT_CMD_vkCmdDrawIndirect] = draw_indirect,
    [VKT_CMD_vkCmdDrawIndirectCount] = draw_indirect_count,
    [VKT_CMD_vkCmdDrawIndexedIndirect] = draw_indexed_indirect,
    [VKT_CMD_vkCmdDrawIndexedIndirectCount] = draw_indexed_indirect_count,
    [VKT_CMD_vkCmdDrawMeshTasksIndirectEXT] = draw_mesh_indirect,
    [VKT_CMD_vkCmdDrawMeshTasksIndirectCountEXT] = draw_mesh_indirect_count,
    [VKT_CMD_vkCmdDrawIndirectByteCountEXT] = draw_byte_count,
    [VKT_CMD_vkCmdDispatchIndirect] = dispatch_indirect,
    [VKT_CMD_vkCmdBeginRenderPass] = begin_pass,
    [VKT_CMD_vkCmdBeginRenderPass2] = begin_pass2,
    [VKT_CMD_vkCmdBeginRendering] = begin_rendering,
    [VKT_CMD_vkCmdExecuteCommands] = execute_commands,
#ifdef VK_KHR_maintenance5
    [VKT_CMD_vkCmdBindIndexBuffer2KHR] = bind_index_buffer2,
#endif
};

static vkt_effect_function *function_for(vkt_command command)
{
    if ((unsigned)command >= VKT_COMMAND_LIMIT)
        return NULL;
    if (vkt_command_means(command, VKT_MEANING_BINDS_SETS | VKT_MEANING_PUSHES_DESCRIPTORS))
        return bind_descriptors;
    if (BINDING_EFFECTS[command])
        return BINDING_EFFECTS[command];
    if (vkt_address_command_effects[command])
        return vkt_address_command_effects[command];
    if (vkt_ray_tracing_effects[command])
        return vkt_ray_tracing_effects[command];
    return vkt_barrier_effects[command] ? vkt_barrier_effects[command]
                                        : vkt_transfer_effects[command];
}

void vkt_effects_of(vkt_command command, const void *args, const vkt_effect_sink *sink,
                    void *context)
{
    vkt_effect_function *function = function_for(command);
    if (function)
        function(&(vkt_effect_target){sink, context, command}, args);
}

bool vkt_command_has_effects(vkt_command command)
{
    return function_for(command) != NULL;
}

vkt_descriptor_class vkt_descriptor_class_of(VkDescriptorType type)
{
    switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
        return VKT_DESCRIPTOR_SAMPLER;
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        return VKT_DESCRIPTOR_IMAGE;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC:
        return VKT_DESCRIPTOR_BUFFER;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        return VKT_DESCRIPTOR_TEXEL_BUFFER;
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK:
        return VKT_DESCRIPTOR_INLINE;
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
        return VKT_DESCRIPTOR_STRUCTURE;
    default:
        return VKT_DESCRIPTOR_OTHER;
    }
}

bool vkt_descriptor_is_writable(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER ||
           type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC ||
           type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
}

bool vkt_descriptor_is_dynamic(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
           type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}
