/* Graphics pipeline libraries, where the target lacks them or a dynamic state that they may
 * declare. A library is not created but kept, and what links libraries becomes one whole pipeline.
 */
#include "replay/adapt/late_pipelines.h"
#include "replay/adapt/recordings.h"
#include "replay/adapt/static_state.h"

/* "Graphics Pipelines" in the specification, by the bits of VkGraphicsPipelineLibraryFlagsEXT. */
enum subset {
    VERTEX_INPUT,
    PRE_RASTERIZATION,
    FRAGMENT_SHADER,
    FRAGMENT_OUTPUT,
    SUBSET_COUNT,
};

typedef VkGraphicsPipelineCreateInfo pipeline_info;

/* The create info that gave each subset, or NULL. */
typedef struct subsets {
    pipeline_info *infos[SUBSET_COUNT];
} subsets;

typedef struct library {
    vkt_arena arena;
    subsets kept;
} library;

typedef struct device_state {
    VkDescriptorSetLayout empty_layout;
} device_state;

static void plan(vkt_adapter *self)
{
    const char **lack = self->plan;
    if (!*lack)
        *lack = vkt_lacking_feature(self->preflight, "graphicsPipelineLibrary");
    for (uint32_t i = 0; !*lack && i < vkt_static_state_count; i++)
        *lack = vkt_static_state_lack(self->preflight, i);
    if (!*lack)
        return;
    vkt_want_late_pipelines(self);
    vkt_adapter_want(self, VKT_CMD_vkCreatePipelineLayout);
}

static device_state *device_of(vkt_adapter *self, VkDevice device)
{
    return vkt_adapter_keep(self, VK_OBJECT_TYPE_DEVICE, VKT_ID(device), NULL,
                            sizeof(device_state));
}

/* A bit for each subset that the state belongs to. A library's other dynamic states are ignored. */
static uint32_t subsets_of_state(VkDynamicState state)
{
    switch (state) {
    case VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY:
    case VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE:
    case VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE:
    case VK_DYNAMIC_STATE_VERTEX_INPUT_EXT:
        return 1u << VERTEX_INPUT;
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS:
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE:
    case VK_DYNAMIC_STATE_DEPTH_COMPARE_OP:
    case VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE:
    case VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE:
    case VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK:
    case VK_DYNAMIC_STATE_STENCIL_OP:
    case VK_DYNAMIC_STATE_STENCIL_REFERENCE:
    case VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE:
    case VK_DYNAMIC_STATE_STENCIL_WRITE_MASK:
        return 1u << FRAGMENT_SHADER;
    case VK_DYNAMIC_STATE_BLEND_CONSTANTS:
    case VK_DYNAMIC_STATE_COLOR_BLEND_ADVANCED_EXT:
    case VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT:
    case VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT:
    case VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT:
    case VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT:
    case VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT:
    case VK_DYNAMIC_STATE_LOGIC_OP_EXT:
        return 1u << FRAGMENT_OUTPUT;
    case VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT:
    case VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT:
    case VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT:
    case VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_ENABLE_EXT:
    case VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT:
    case VK_DYNAMIC_STATE_SAMPLE_MASK_EXT:
#ifdef VK_EXT_attachment_feedback_loop_dynamic_state
    case VK_DYNAMIC_STATE_ATTACHMENT_FEEDBACK_LOOP_ENABLE_EXT:
#endif
        return 1u << FRAGMENT_SHADER | 1u << FRAGMENT_OUTPUT;
    case VK_DYNAMIC_STATE_FRAGMENT_SHADING_RATE_KHR:
        return 1u << PRE_RASTERIZATION | 1u << FRAGMENT_SHADER;
    default:
        return 1u << PRE_RASTERIZATION;
    }
}

static const VkPipelineDynamicStateCreateInfo *join_dynamic_states(const subsets *from,
                                                                   vkt_arena *arena)
{
    VkDynamicState *states = vkt_arena_alloc(arena, vkt_type_VkDynamicState.count, sizeof *states);
    VkPipelineDynamicStateCreateInfo all = {VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
                                            .pDynamicStates = states};
    for (uint32_t subset = 0; subset < SUBSET_COUNT; subset++) {
        const VkPipelineDynamicStateCreateInfo *own =
            from->infos[subset] ? from->infos[subset]->pDynamicState : NULL;
        for (uint32_t i = 0; own && i < own->dynamicStateCount; i++) {
            uint32_t at = 0;
            while (at < all.dynamicStateCount && states[at] != own->pDynamicStates[i])
                at++;
            if (at == all.dynamicStateCount && at < vkt_type_VkDynamicState.count &&
                subsets_of_state(own->pDynamicStates[i]) >> subset & 1)
                states[all.dynamicStateCount++] = own->pDynamicStates[i];
        }
    }
    return vkt_arena_memdup(arena, &all, sizeof all);
}

static void join_stages(pipeline_info *whole, const pipeline_info *from, bool takes_fragment,
                        vkt_arena *arena)
{
    if (!from->pStages)
        return;
    VkPipelineShaderStageCreateInfo *stages =
        vkt_arena_alloc(arena, (size_t)whole->stageCount + from->stageCount, sizeof *stages);
    for (uint32_t i = 0; i < whole->stageCount; i++)
        stages[i] = whole->pStages[i];
    for (uint32_t i = 0; i < from->stageCount; i++)
        if ((from->pStages[i].stage == VK_SHADER_STAGE_FRAGMENT_BIT) == takes_fragment)
            stages[whole->stageCount++] = from->pStages[i];
    whole->pStages = stages;
}

/* Moves the structs that `whole` has none of yet. */
static void join_chain(pipeline_info *whole, const pipeline_info *from)
{
    for (VkBaseOutStructure *link = (void *)from->pNext, *next; link; link = next) {
        next = link->pNext;
        if (link->sType == VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT ||
            link->sType == VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR ||
            link->sType == VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO ||
            vkt_chain_find(whole->pNext, link->sType))
            continue;
        link->pNext = (void *)whole->pNext;
        whole->pNext = link;
    }
}

static void join_subset(pipeline_info *whole, const pipeline_info *from, enum subset subset,
                        vkt_arena *arena)
{
    if (subset == VERTEX_INPUT) {
        whole->pVertexInputState = from->pVertexInputState;
        whole->pInputAssemblyState = from->pInputAssemblyState;
        return;
    }
    whole->renderPass = from->renderPass;
    whole->subpass = from->subpass;
    if (subset != FRAGMENT_OUTPUT) {
        join_stages(whole, from, subset == FRAGMENT_SHADER, arena);
        whole->layout = whole->layout ? whole->layout : from->layout;
    }
    if (subset == PRE_RASTERIZATION) {
        whole->pTessellationState = from->pTessellationState;
        whole->pViewportState = from->pViewportState;
        whole->pRasterizationState = from->pRasterizationState;
    } else if (!whole->pMultisampleState) {
        whole->pMultisampleState = from->pMultisampleState;
    }
    if (subset == FRAGMENT_SHADER)
        whole->pDepthStencilState = from->pDepthStencilState;
    if (subset == FRAGMENT_OUTPUT)
        whole->pColorBlendState = from->pColorBlendState;
    join_chain(whole, from);
}

/* The output comes first, as only its VkPipelineRenderingCreateInfo has the formats. */
static pipeline_info join(const pipeline_info *link, const subsets *from, vkt_arena *arena)
{
    pipeline_info whole = {link->sType, .layout = link->layout,
                           .pDynamicState = join_dynamic_states(from, arena)};
    uint64_t flags = vkt_graphics_flags(link);
    uint32_t view_mask = 0;
    for (int subset = FRAGMENT_OUTPUT; subset >= 0; subset--) {
        const pipeline_info *own = from->infos[subset];
        if (!own)
            continue;
        const VkPipelineRenderingCreateInfo *rendering =
            vkt_chain_find(own->pNext, VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO);
        view_mask |= rendering && subset != VERTEX_INPUT ? rendering->viewMask : 0;
        flags |= vkt_graphics_flags(own);
        join_subset(&whole, vkt_copy_of_chain(own, arena), subset, arena);
    }
    join_chain(&whole, link);
    VkPipelineRenderingCreateInfo *rendering =
        vkt_chain_find(whole.pNext, VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO);
    if (rendering) {
        rendering->viewMask = view_mask;
        if (!rendering->pColorAttachmentFormats)
            *rendering = (VkPipelineRenderingCreateInfo){rendering->sType,
                                                         rendering->pNext,
                                                         view_mask,
                                                         0,
                                                         NULL,
                                                         rendering->depthAttachmentFormat,
                                                         rendering->stencilAttachmentFormat};
    }
    vkt_set_pipeline_flags(
        &whole, flags & ~(uint64_t)(VK_PIPELINE_CREATE_LIBRARY_BIT_KHR |
                                    VK_PIPELINE_CREATE_LINK_TIME_OPTIMIZATION_BIT_EXT |
                                    VK_PIPELINE_CREATE_RETAIN_LINK_TIME_OPTIMIZATION_INFO_BIT_EXT));
    return whole;
}

/* False for a pipeline that is whole by itself. */
static bool gather(const vkt_adapter *self, pipeline_info *info, subsets *found)
{
    const VkGraphicsPipelineLibraryCreateInfoEXT *own =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT);
    const VkPipelineLibraryCreateInfoKHR *linked =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR);
    bool is_library = vkt_graphics_flags(info) & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
    uint32_t count = linked && linked->pLibraries ? linked->libraryCount : 0;
    for (uint32_t subset = 0; subset < SUBSET_COUNT; subset++) {
        bool is_own = own ? own->flags >> subset & 1 : !count && !is_library;
        found->infos[subset] = is_own ? info : NULL;
        for (uint32_t i = 0; i < count && !found->infos[subset]; i++) {
            const library *one =
                vkt_adapter_find(self, VK_OBJECT_TYPE_PIPELINE, VKT_ID(linked->pLibraries[i]));
            found->infos[subset] = one ? one->kept.infos[subset] : NULL;
        }
    }
    return own || linked || is_library;
}

static void keep_library(vkt_adapter *self, VkDevice device, uint64_t id, const subsets *found)
{
    if (vkt_adapter_find(self, VK_OBJECT_TYPE_PIPELINE, id))
        return;
    void *parent = device_of(self, device);
    library *made = vkt_adapter_keep(self, VK_OBJECT_TYPE_PIPELINE, id, parent, sizeof *made);
    for (uint32_t subset = 0; made && subset < SUBSET_COUNT; subset++) {
        made->kept.infos[subset] = vkt_copy_of_chain(found->infos[subset], &made->arena);
        if (made->kept.infos[subset])
            vkt_retain_pipeline_parts(self, device, parent, made->kept.infos[subset]);
    }
}

static bool create_pipelines(vkt_adapter *self, const vkt_args_vkCreateGraphicsPipelines *args)
{
    for (uint32_t i = 0; i < args->createInfoCount; i++) {
        pipeline_info info = args->pCreateInfos[i];
        subsets found;
        if (gather(self, &info, &found)) {
            const char *lack = vkt_lacking_feature(self->preflight, "graphicsPipelineLibrary");
            if (lack)
                vkt_report_lack(self->preflight, VKT_VERDICT_ADAPTATION, lack, "a pipeline library",
                                "each link makes a whole pipeline");
            if (vkt_graphics_flags(&info) & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR) {
                keep_library(self, args->device, VKT_ID(args->pPipelines[i]), &found);
                continue;
            }
            info = join(&info, &found, self->arena);
        }
        if (!vkt_emit_pipeline(self, args->device, args->pipelineCache, &info, args->pPipelines[i]))
            return false;
    }
    return true;
}

/* Only libraries allow a pipeline layout to leave out sets. */
static bool complete_layout(vkt_adapter *self, const vkt_args_vkCreatePipelineLayout *args)
{
    VkPipelineLayoutCreateInfo *info = (void *)args->pCreateInfo;
    device_state *device = device_of(self, args->device);
    info->flags &= ~VK_PIPELINE_LAYOUT_CREATE_INDEPENDENT_SETS_BIT_EXT;
    for (uint32_t i = 0; device && info->pSetLayouts && i < info->setLayoutCount; i++) {
        if (info->pSetLayouts[i])
            continue;
        if (!device->empty_layout) {
            VkDescriptorSetLayoutCreateInfo empty = {
                VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO};
            VkDescriptorSetLayout id = VKT_HANDLE(VkDescriptorSetLayout, vkt_adapter_new_id(self));
            device->empty_layout = id;
            if (!VKT_EMIT(self, vkCreateDescriptorSetLayout, args->device, &empty,
                          .pSetLayout = &id))
                return false;
        }
        ((VkDescriptorSetLayout *)info->pSetLayouts)[i] = device->empty_layout;
    }
    return true;
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    if (call->command == VKT_CMD_vkCreateGraphicsPipelines)
        return create_pipelines(self, call->args);
    if (call->command == VKT_CMD_vkCreatePipelineLayout && !complete_layout(self, call->args))
        return false;
    if (call->command == VKT_CMD_vkDestroyPipeline)
        vkt_adapter_forget(self, VK_OBJECT_TYPE_PIPELINE,
                           VKT_ID(VKT_ARGS(call, vkDestroyPipeline)->pipeline));
    return vkt_put_off_destroy(self, call) || vkt_adapter_pass_on(self, call);
}

static void finish(vkt_adapter *self, VkObjectType type, void *state)
{
    if (type != VK_OBJECT_TYPE_PIPELINE)
        return;
    library *gone = state;
    for (uint32_t subset = 0; subset < SUBSET_COUNT; subset++)
        if (gone->kept.infos[subset])
            vkt_release_pipeline_parts(self, gone->kept.infos[subset]);
    vkt_arena_free(&gone->arena);
}

const vkt_adapter_ops vkt_pipeline_libraries_adapter = {
    .plan_size = sizeof(const char *), .plan = plan, .rewrite = rewrite, .finish = finish};
