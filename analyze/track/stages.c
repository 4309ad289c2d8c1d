#include "analyze/track/stages.h"

#include "base/memory.h"

#define STAGE(name) VK_PIPELINE_STAGE_2_##name##_BIT
#define ACCESS(name) VK_ACCESS_2_##name##_BIT

/* The header declares these flags as constants, which C does not allow in static initializers. */
#define TRANSFER_STAGES                                                                            \
    (STAGE(ALL_TRANSFER) | STAGE(COPY) | STAGE(BLIT) | STAGE(RESOLVE) | STAGE(CLEAR))
#define INPUT_STAGES (STAGE(VERTEX_INPUT) | STAGE(INDEX_INPUT) | STAGE(VERTEX_ATTRIBUTE_INPUT))
#define MESH_STAGES                                                                                \
    (VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT | VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT)
#define GEOMETRY_STAGES                                                                            \
    (STAGE(VERTEX_SHADER) | STAGE(TESSELLATION_CONTROL_SHADER) |                                   \
     STAGE(TESSELLATION_EVALUATION_SHADER) | STAGE(GEOMETRY_SHADER) | MESH_STAGES)
#define FIRST_STAGES (STAGE(DRAW_INDIRECT) | VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT)
#define SHADER_READS                                                                               \
    (ACCESS(SHADER_READ) | ACCESS(SHADER_SAMPLED_READ) | ACCESS(SHADER_STORAGE_READ) |             \
     ACCESS(UNIFORM_READ))
#define SHADER_WRITES (ACCESS(SHADER_WRITE) | ACCESS(SHADER_STORAGE_WRITE))
#define WRITES                                                                                     \
    (SHADER_WRITES | ACCESS(COLOR_ATTACHMENT_WRITE) | ACCESS(DEPTH_STENCIL_ATTACHMENT_WRITE) |     \
     ACCESS(TRANSFER_WRITE) | ACCESS(HOST_WRITE) | ACCESS(MEMORY_WRITE) |                          \
     VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT |                                                \
     VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT)

/* The graphics stages that follow, or precede, the first or last of `stages`, and that one. */
static VkPipelineStageFlags2 graphics_from(VkPipelineStageFlags2 stages, bool backwards)
{
    const VkPipelineStageFlags2 order[] = {
        FIRST_STAGES,
        INPUT_STAGES,
        STAGE(VERTEX_SHADER),
        STAGE(TESSELLATION_CONTROL_SHADER),
        STAGE(TESSELLATION_EVALUATION_SHADER),
        STAGE(GEOMETRY_SHADER) | MESH_STAGES,
        VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT,
        STAGE(EARLY_FRAGMENT_TESTS),
        STAGE(FRAGMENT_SHADER),
        STAGE(LATE_FRAGMENT_TESTS),
        STAGE(COLOR_ATTACHMENT_OUTPUT),
    };
    if (!~stages)
        return stages;
    VkPipelineStageFlags2 result = 0;
    for (size_t i = 0; i < VKT_COUNT(order); i++) {
        VkPipelineStageFlags2 stage = order[backwards ? VKT_COUNT(order) - 1 - i : i];
        if (result || stages & stage)
            result |= stage;
    }
    return result;
}

VkPipelineStageFlags2 vkt_stages_spelled_out(VkPipelineStageFlags2 stages)
{
    if (stages & STAGE(ALL_COMMANDS))
        return ~(VkPipelineStageFlags2)0;
    if (stages & STAGE(ALL_GRAPHICS))
        stages |= graphics_from(FIRST_STAGES, false);
    if (stages & STAGE(PRE_RASTERIZATION_SHADERS))
        stages |= GEOMETRY_STAGES;
    if (stages & INPUT_STAGES)
        stages |= INPUT_STAGES;
    if (stages & TRANSFER_STAGES)
        stages |= TRANSFER_STAGES;
    return stages;
}

VkPipelineStageFlags2 vkt_stages_before(VkPipelineStageFlags2 stages)
{
    stages = vkt_stages_spelled_out(stages & STAGE(BOTTOM_OF_PIPE) ? STAGE(ALL_COMMANDS) : stages);
    if (stages & STAGE(COMPUTE_SHADER))
        stages |= FIRST_STAGES;
    return stages ? stages | graphics_from(stages, true) | STAGE(TOP_OF_PIPE) : 0;
}

VkPipelineStageFlags2 vkt_stages_after(VkPipelineStageFlags2 stages)
{
    stages = vkt_stages_spelled_out(stages & STAGE(TOP_OF_PIPE) ? STAGE(ALL_COMMANDS) : stages);
    if (stages & FIRST_STAGES)
        stages |= STAGE(COMPUTE_SHADER);
    return stages ? stages | graphics_from(stages, false) | STAGE(BOTTOM_OF_PIPE) : 0;
}

VkAccessFlags2 vkt_access_reads(VkAccessFlags2 access)
{
    if (access & ACCESS(MEMORY_READ))
        return ~WRITES;
    return (access & ACCESS(SHADER_READ) ? access | SHADER_READS : access) & ~WRITES;
}

VkAccessFlags2 vkt_access_writes(VkAccessFlags2 access)
{
    if (access & ACCESS(MEMORY_WRITE))
        return WRITES;
    return (access & SHADER_WRITES ? access | SHADER_WRITES : access) & WRITES;
}
