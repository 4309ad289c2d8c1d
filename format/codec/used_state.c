/* Follows "Graphics Pipelines" in the spec: a create info describes up to four subsets of state,
 * and everything outside them, or made needless by other state, is ignored. */
#include "format/codec/used_state.h"

#include <fcntl.h>
#include <unistd.h>

enum subset {
    VERTEX_INPUT = VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT,
    PRE_RASTERIZATION = VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT,
    FRAGMENT_SHADER = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT,
    FRAGMENT_OUTPUT = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT,
};

enum trait {
    DISCARDS = 1,
    HAS_MESH_SHADER = 2,
    HAS_TESSELLATION = 4,
};

typedef VkGraphicsPipelineCreateInfo pipeline_info;

uint64_t vkt_pipeline_flags(VkPipelineCreateFlags flags, const void *chain)
{
#ifdef VK_KHR_maintenance5
    const VkPipelineCreateFlags2CreateInfoKHR *wide =
        vkt_chain_find(chain, VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO_KHR);
    if (wide)
        return wide->flags;
#endif
    (void)chain;
    return flags;
}

bool vkt_pipeline_is_derivative(VkPipelineCreateFlags flags, const void *chain)
{
    return vkt_pipeline_flags(flags, chain) & VK_PIPELINE_CREATE_DERIVATIVE_BIT;
}

static bool is_dynamic(const pipeline_info *info, VkDynamicState state)
{
    const VkPipelineDynamicStateCreateInfo *dynamic = info->pDynamicState;
    for (uint32_t i = 0; dynamic && dynamic->pDynamicStates && i < dynamic->dynamicStateCount; i++)
        if (dynamic->pDynamicStates[i] == state)
            return true;
    return false;
}

static const VkPipelineLibraryCreateInfoKHR *libraries_of(const pipeline_info *info)
{
    const VkPipelineLibraryCreateInfoKHR *libraries =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR);
    return libraries && libraries->libraryCount && libraries->pLibraries ? libraries : NULL;
}

static uint32_t subsets_of(const pipeline_info *info)
{
    const VkGraphicsPipelineLibraryCreateInfoEXT *library =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT);
    if (library)
        return library->flags;
    if (libraries_of(info) ||
        vkt_pipeline_flags(info->flags, info->pNext) & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR)
        return 0;
    return VERTEX_INPUT | PRE_RASTERIZATION | FRAGMENT_SHADER | FRAGMENT_OUTPUT;
}

uint32_t vkt_pipeline_traits(const vkt_encoder *encoder, const pipeline_info *info)
{
    uint32_t traits = 0;
    const VkPipelineLibraryCreateInfoKHR *libraries = libraries_of(info);
    for (uint32_t i = 0; libraries && encoder->hooks.library_traits && i < libraries->libraryCount;
         i++)
        traits |= encoder->hooks.library_traits(encoder->context, libraries->pLibraries[i]);
    if (!(subsets_of(info) & PRE_RASTERIZATION))
        return traits;
    for (uint32_t i = 0; info->pStages && i < info->stageCount; i++) {
        VkShaderStageFlags stage = info->pStages[i].stage;
        if (stage == VK_SHADER_STAGE_MESH_BIT_EXT)
            traits |= HAS_MESH_SHADER;
        if (stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT)
            traits |= HAS_TESSELLATION;
    }
    if (info->pRasterizationState && info->pRasterizationState->rasterizerDiscardEnable &&
        !is_dynamic(info, VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE))
        traits |= DISCARDS;
    return traits;
}

/* Drivers and validation layers read two arrays that the spec lets a program leave wild. These are
 * kept where they can be read, which the kernel tells without a fault. */
static bool is_readable(const void *items, uint32_t count, size_t item_size)
{
    enum {
        MOST_ATTACHMENTS = 32
    };
    int ends[2];
    if (!items || count > MOST_ATTACHMENTS || pipe2(ends, O_CLOEXEC | O_NONBLOCK))
        return false;
    bool readable = write(ends[1], items, count * item_size) == (ssize_t)(count * item_size);
    close(ends[0]);
    close(ends[1]);
    return readable;
}

static uint32_t attachment_uses(const vkt_encoder *encoder, const pipeline_info *info,
                                const VkPipelineRenderingCreateInfo *rendering, uint32_t subsets)
{
    uint32_t both = VKT_SUBPASS_USES_COLOR | VKT_SUBPASS_USES_DEPTH_STENCIL;
    if (info->renderPass)
        return encoder->hooks.subpass_uses
                   ? encoder->hooks.subpass_uses(encoder->context, info->renderPass, info->subpass)
                   : both;
    if (!(subsets & FRAGMENT_OUTPUT))
        return both;
    if (!rendering)
        return 0;
    bool has_depth = rendering->depthAttachmentFormat || rendering->stencilAttachmentFormat;
    return (rendering->colorAttachmentCount ? VKT_SUBPASS_USES_COLOR : 0) |
           (has_depth ? VKT_SUBPASS_USES_DEPTH_STENCIL : 0);
}

static uint32_t geometry_state(const pipeline_info *info, uint32_t subsets, uint32_t traits)
{
    uint32_t used = 0;
    if (subsets & VERTEX_INPUT && !(traits & HAS_MESH_SHADER))
        used |= VKT_USES_INPUT_ASSEMBLY |
                (is_dynamic(info, VK_DYNAMIC_STATE_VERTEX_INPUT_EXT) ? 0 : VKT_USES_VERTEX_INPUT);
    if (!(subsets & PRE_RASTERIZATION))
        return used;
    used |= VKT_USES_RASTERIZATION;
    if (traits & HAS_TESSELLATION)
        used |= VKT_USES_TESSELLATION;
    if (!(traits & DISCARDS))
        used |= VKT_USES_VIEWPORT_STATE;
    if (!is_dynamic(info, VK_DYNAMIC_STATE_VIEWPORT) &&
        !is_dynamic(info, VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT))
        used |= VKT_USES_VIEWPORTS;
    if (!is_dynamic(info, VK_DYNAMIC_STATE_SCISSOR) &&
        !is_dynamic(info, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT))
        used |= VKT_USES_SCISSORS;
    if (!is_dynamic(info, VK_DYNAMIC_STATE_DISCARD_RECTANGLE_EXT))
        used |= VKT_USES_DISCARD_RECTANGLES;
    return used;
}

static uint32_t multisample_state(const pipeline_info *info)
{
    if (!info->pMultisampleState)
        return 0;
    const VkPipelineSampleLocationsStateCreateInfoEXT *locations =
        vkt_chain_find(info->pMultisampleState->pNext,
                       VK_STRUCTURE_TYPE_PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT);
    uint32_t used = VKT_USES_MULTISAMPLE;
    if (!is_dynamic(info, VK_DYNAMIC_STATE_SAMPLE_MASK_EXT))
        used |= VKT_USES_SAMPLE_MASK;
    if (locations && !is_dynamic(info, VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT) &&
        (locations->sampleLocationsEnable ||
         is_dynamic(info, VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_ENABLE_EXT)))
        used |= VKT_USES_SAMPLE_LOCATIONS;
    return used;
}

static uint32_t blend_state(const pipeline_info *info)
{
    const VkPipelineColorBlendStateCreateInfo *blend = info->pColorBlendState;
    if (!blend)
        return 0;
    uint32_t used = VKT_USES_COLOR_BLEND;
    if (!is_dynamic(info, VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT) ||
        !is_dynamic(info, VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT) ||
        !is_dynamic(info, VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT) ||
        is_readable(blend->pAttachments, blend->attachmentCount, sizeof *blend->pAttachments))
        used |= VKT_USES_BLEND_ATTACHMENTS;
    if (!is_dynamic(info, VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT))
        used |= VKT_USES_COLOR_WRITES;
    return used;
}

uint32_t vkt_pipeline_used_state(const vkt_encoder *encoder, const pipeline_info *info)
{
    const VkPipelineRenderingCreateInfo *rendering =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO);
    uint32_t subsets = subsets_of(info), traits = vkt_pipeline_traits(encoder, info);
    uint32_t used = geometry_state(info, subsets, traits);
    if (subsets & (PRE_RASTERIZATION | FRAGMENT_SHADER))
        used |= VKT_USES_STAGES;
    if (rendering && !info->renderPass && subsets & FRAGMENT_OUTPUT &&
        (!(traits & DISCARDS) || is_readable(rendering->pColorAttachmentFormats,
                                             rendering->colorAttachmentCount, sizeof(VkFormat))))
        used |= VKT_USES_COLOR_FORMATS;
    if (traits & DISCARDS || !(subsets & (FRAGMENT_SHADER | FRAGMENT_OUTPUT)))
        return used;

    uint32_t attachments = attachment_uses(encoder, info, rendering, subsets);
    used |= multisample_state(info);
    if (subsets & FRAGMENT_SHADER && attachments & VKT_SUBPASS_USES_DEPTH_STENCIL)
        used |= VKT_USES_DEPTH_STENCIL;
    if (subsets & FRAGMENT_OUTPUT && attachments & VKT_SUBPASS_USES_COLOR)
        used |= blend_state(info);
    return used;
}

uint32_t vkt_begin_used_state(const vkt_encoder *encoder, VkCommandBuffer buffer,
                              const VkCommandBufferBeginInfo *info)
{
    if (!info ||
        (encoder->hooks.is_secondary && !encoder->hooks.is_secondary(encoder->context, buffer)))
        return 0;
    if (!info->pInheritanceInfo ||
        !(info->flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT))
        return VKT_USES_INHERITANCE;
    return VKT_USES_INHERITANCE | VKT_USES_INHERITED_PASS |
           (info->pInheritanceInfo->renderPass ? 0 : VKT_USES_COLOR_FORMATS);
}
