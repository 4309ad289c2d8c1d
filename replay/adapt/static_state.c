#include "replay/adapt/static_state.h"

#include "format/codec/hash.h"
#include "model/device/catalog.h"
#include "replay/adapt/late_pipelines.h"

#include <string.h>

/* A number that no command has set. */
#define UNSET UINT32_MAX

typedef struct making {
    VkGraphicsPipelineCreateInfo *info;
    const vkt_state_values *values;
    uint32_t color_count;
    vkt_arena *arena;
} making;

/* Each of these may be missing from a create info where all that it holds is dynamic. */
typedef enum part {
    VERTEX_INPUT,
    ASSEMBLY,
    TESSELLATION,
    VIEWPORT,
    RASTERIZATION,
    MULTISAMPLE,
    DEPTH_STENCIL,
    BLEND,
} part;

#define PART(name)                                                                                 \
    {                                                                                              \
        offsetof(VkGraphicsPipelineCreateInfo, p##name##State),                                    \
            &vkt_type_VkPipeline##name##StateCreateInfo                                            \
    }
static const struct {
    size_t offset;
    const vkt_type *type;
} parts[] = {PART(VertexInput),   PART(InputAssembly), PART(Tessellation), PART(Viewport),
             PART(Rasterization), PART(Multisample),   PART(DepthStencil), PART(ColorBlend)};

static void *part_of(const making *m, part which)
{
    void **pointer = (void **)((char *)m->info + parts[which].offset);
    if (*pointer)
        return *pointer;
    if (!vkt_chain_prepend(pointer, parts[which].type, m->arena))
        vkt_out_of_memory();
    if (which == RASTERIZATION)
        ((VkPipelineRasterizationStateCreateInfo *)*pointer)->lineWidth = 1;
    if (which == MULTISAMPLE)
        ((VkPipelineMultisampleStateCreateInfo *)*pointer)->rasterizationSamples = 1;
    return *pointer;
}

/* NULL where it is neither chained already nor `is_needed`: its extension may not be enabled. */
static void *chained_to(const making *m, part which, const vkt_type *type, bool is_needed)
{
    VkBaseOutStructure *head = part_of(m, which);
    void *link = vkt_chain_find(head->pNext, type->stype);
    if (!link && is_needed && !(link = vkt_chain_prepend((void **)&head->pNext, type, m->arena)))
        vkt_out_of_memory();
    return link;
}

/* Where enable, equation and mask are all dynamic, even the count is ignored. */
static VkPipelineColorBlendAttachmentState *attachments_of(const making *m)
{
    VkPipelineColorBlendStateCreateInfo *blend = part_of(m, BLEND);
    if (!blend->pAttachments || blend->attachmentCount != m->color_count) {
        void *all = vkt_arena_alloc(m->arena, m->color_count, sizeof *blend->pAttachments);
        if (blend->pAttachments)
            memcpy(all, blend->pAttachments,
                   VKT_MIN(blend->attachmentCount, m->color_count) * sizeof *blend->pAttachments);
        blend->pAttachments = all;
        blend->attachmentCount = m->color_count;
    }
    return (void *)blend->pAttachments;
}

static bool set_range(void *to, size_t size, uint32_t first, uint32_t count, const void *from)
{
    if ((uint64_t)first + count > VKT_MAX_STATE_ATTACHMENTS)
        return false;
    if (count)
        memcpy((char *)to + first * size, from, count * size);
    return true;
}

static bool set_viewports(vkt_state_values *values, const void *args)
{
    values->viewport_count = ((const vkt_args_vkCmdSetViewportWithCount *)args)->viewportCount;
    return true;
}

static void write_viewports(const making *m)
{
    ((VkPipelineViewportStateCreateInfo *)part_of(m, VIEWPORT))->viewportCount =
        m->values->viewport_count;
}

static bool set_scissors(vkt_state_values *values, const void *args)
{
    values->scissor_count = ((const vkt_args_vkCmdSetScissorWithCount *)args)->scissorCount;
    return true;
}

static void write_scissors(const making *m)
{
    ((VkPipelineViewportStateCreateInfo *)part_of(m, VIEWPORT))->scissorCount =
        m->values->scissor_count;
}

static bool set_vertex_input(vkt_state_values *values, const void *arguments)
{
    const vkt_args_vkCmdSetVertexInputEXT *args = arguments;
    if (args->vertexBindingDescriptionCount > VKT_MAX_STATE_VERTEX_INPUTS ||
        args->vertexAttributeDescriptionCount > VKT_MAX_STATE_VERTEX_INPUTS)
        return false;
    memset(&values->vertex_input, 0, sizeof values->vertex_input);
    memset(values->strides, 0, sizeof values->strides);
    for (uint32_t i = 0; i < args->vertexBindingDescriptionCount; i++) {
        const VkVertexInputBindingDescription2EXT *from = &args->pVertexBindingDescriptions[i];
        if (from->binding >= VKT_MAX_STATE_VERTEX_INPUTS)
            return false;
        values->strides[from->binding] = from->stride;
        values->vertex_input.bindings[i].binding = from->binding;
        values->vertex_input.bindings[i].rate = from->inputRate;
        values->vertex_input.bindings[i].divisor = from->divisor;
    }
    for (uint32_t i = 0; i < args->vertexAttributeDescriptionCount; i++) {
        const VkVertexInputAttributeDescription2EXT *from = &args->pVertexAttributeDescriptions[i];
        values->vertex_input.attributes[i] = (VkVertexInputAttributeDescription){
            from->location, from->binding, from->format, from->offset};
    }
    values->vertex_input.binding_count = args->vertexBindingDescriptionCount;
    values->vertex_input.attribute_count = args->vertexAttributeDescriptionCount;
    return true;
}

static void write_vertex_input(const making *m)
{
    uint32_t count = m->values->vertex_input.binding_count, divisor_count = 0;
    VkVertexInputBindingDescription *bindings = vkt_arena_alloc(m->arena, count, sizeof *bindings);
    VkVertexInputBindingDivisorDescriptionEXT *divisors =
        vkt_arena_alloc(m->arena, count, sizeof *divisors);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t divisor = m->values->vertex_input.bindings[i].divisor;
        bindings[i].binding = m->values->vertex_input.bindings[i].binding;
        bindings[i].inputRate = m->values->vertex_input.bindings[i].rate;
        if (bindings[i].inputRate == VK_VERTEX_INPUT_RATE_INSTANCE && divisor != 1)
            divisors[divisor_count++] =
                (VkVertexInputBindingDivisorDescriptionEXT){bindings[i].binding, divisor};
    }
    m->info->pVertexInputState = NULL;
    VkPipelineVertexInputStateCreateInfo *input = part_of(m, VERTEX_INPUT);
    input->vertexBindingDescriptionCount = count;
    input->pVertexBindingDescriptions = bindings;
    input->vertexAttributeDescriptionCount = m->values->vertex_input.attribute_count;
    input->pVertexAttributeDescriptions = vkt_arena_memdup(
        m->arena, m->values->vertex_input.attributes, sizeof m->values->vertex_input.attributes);
    VkPipelineVertexInputDivisorStateCreateInfoEXT *divided = chained_to(
        m, VERTEX_INPUT, &vkt_type_VkPipelineVertexInputDivisorStateCreateInfoEXT, divisor_count);
    if (divided) {
        divided->vertexBindingDivisorCount = divisor_count;
        divided->pVertexBindingDivisors = divisors;
    }
}

static bool set_strides(vkt_state_values *values, const void *arguments)
{
    const vkt_args_vkCmdBindVertexBuffers2 *args = arguments;
    if (args->pStrides &&
        (uint64_t)args->firstBinding + args->bindingCount > VKT_MAX_STATE_VERTEX_INPUTS)
        return false;
    for (uint32_t i = 0; args->pStrides && i < args->bindingCount; i++)
        values->strides[args->firstBinding + i] = (uint32_t)args->pStrides[i];
    return true;
}

static void write_strides(const making *m)
{
    const VkPipelineVertexInputStateCreateInfo *input = part_of(m, VERTEX_INPUT);
    VkVertexInputBindingDescription *bindings = (void *)input->pVertexBindingDescriptions;
    for (uint32_t i = 0; i < input->vertexBindingDescriptionCount; i++)
        if (bindings[i].binding < VKT_MAX_STATE_VERTEX_INPUTS)
            bindings[i].stride = m->values->strides[bindings[i].binding];
}

static bool set_stencil(vkt_state_values *values, const void *arguments)
{
    const vkt_args_vkCmdSetStencilOp *args = arguments;
    for (uint32_t face = 0; face < 2; face++)
        if (args->faceMask >> face & 1)
            values->stencil[face] =
                (VkStencilOpState){args->failOp, args->passOp, args->depthFailOp, args->compareOp};
    return true;
}

static void write_stencil(const making *m)
{
    VkPipelineDepthStencilStateCreateInfo *state = part_of(m, DEPTH_STENCIL);
    memcpy(&state->front, &m->values->stencil[0], offsetof(VkStencilOpState, compareMask));
    memcpy(&state->back, &m->values->stencil[1], offsetof(VkStencilOpState, compareMask));
}

static bool set_stipple(vkt_state_values *values, const void *arguments)
{
    const vkt_args_vkCmdSetLineStippleEXT *args = arguments;
    values->stipple[0] = args->lineStippleFactor;
    values->stipple[1] = args->lineStipplePattern;
    return true;
}

static void write_stipple(const making *m)
{
    VkPipelineRasterizationLineStateCreateInfoEXT *lines = chained_to(
        m, RASTERIZATION, &vkt_type_VkPipelineRasterizationLineStateCreateInfoEXT, false);
    if (lines) {
        lines->lineStippleFactor = m->values->stipple[0];
        lines->lineStipplePattern = (uint16_t)m->values->stipple[1];
    }
}

static bool set_sample_mask(vkt_state_values *values, const void *arguments)
{
    const vkt_args_vkCmdSetSampleMaskEXT *args = arguments;
    for (uint32_t i = 0; i < VKT_COUNT(values->sample_mask); i++)
        values->sample_mask[i] =
            args->pSampleMask && (uint32_t)args->samples > 32 * i ? args->pSampleMask[i] : ~0u;
    return true;
}

static void write_sample_mask(const making *m)
{
    ((VkPipelineMultisampleStateCreateInfo *)part_of(m, MULTISAMPLE))->pSampleMask =
        vkt_arena_memdup(m->arena, m->values->sample_mask, sizeof m->values->sample_mask);
}

static bool set_blend_enables(vkt_state_values *values, const void *arguments)
{
    const vkt_args_vkCmdSetColorBlendEnableEXT *args = arguments;
    return set_range(values->blend_enables, sizeof(VkBool32), args->firstAttachment,
                     args->attachmentCount, args->pColorBlendEnables);
}

static void write_blend_enables(const making *m)
{
    for (uint32_t i = 0; i < m->color_count; i++)
        attachments_of(m)[i].blendEnable = m->values->blend_enables[i];
}

static bool set_equations(vkt_state_values *values, const void *arguments)
{
    const vkt_args_vkCmdSetColorBlendEquationEXT *args = arguments;
    return set_range(values->equations, sizeof *values->equations, args->firstAttachment,
                     args->attachmentCount, args->pColorBlendEquations);
}

static void write_equations(const making *m)
{
    for (uint32_t i = 0; i < m->color_count; i++) {
        VkPipelineColorBlendAttachmentState *to = &attachments_of(m)[i];
        const VkColorBlendEquationEXT *from = &m->values->equations[i];
        *to = (VkPipelineColorBlendAttachmentState){
            to->blendEnable,    from->srcColorBlendFactor, from->dstColorBlendFactor,
            from->colorBlendOp, from->srcAlphaBlendFactor, from->dstAlphaBlendFactor,
            from->alphaBlendOp, to->colorWriteMask};
    }
}

static bool set_write_masks(vkt_state_values *values, const void *arguments)
{
    const vkt_args_vkCmdSetColorWriteMaskEXT *args = arguments;
    return set_range(values->write_masks, sizeof(VkFlags), args->firstAttachment,
                     args->attachmentCount, args->pColorWriteMasks);
}

static void write_write_masks(const making *m)
{
    for (uint32_t i = 0; i < m->color_count; i++)
        attachments_of(m)[i].colorWriteMask = m->values->write_masks[i];
}

static bool set_write_enables(vkt_state_values *values, const void *arguments)
{
    const vkt_args_vkCmdSetColorWriteEnableEXT *args = arguments;
    return set_range(values->write_enables, sizeof(VkBool32), 0, args->attachmentCount,
                     args->pColorWriteEnables);
}

static void write_write_enables(const making *m)
{
    VkBaseOutStructure *previous = part_of(m, BLEND);
    for (; previous && previous->pNext; previous = previous->pNext)
        if (previous->pNext->sType == VK_STRUCTURE_TYPE_PIPELINE_COLOR_WRITE_CREATE_INFO_EXT)
            previous->pNext = previous->pNext->pNext;
    for (uint32_t i = 0; i < m->color_count; i++)
        if (!m->values->write_enables[i])
            attachments_of(m)[i].colorWriteMask = 0;
}

#ifdef VK_EXT_attachment_feedback_loop_dynamic_state
static bool set_feedback(vkt_state_values *values, const void *args)
{
    values->feedback_aspects =
        ((const vkt_args_vkCmdSetAttachmentFeedbackLoopEnableEXT *)args)->aspectMask;
    return true;
}

static void write_feedback(const making *m)
{
    const uint64_t color = VK_PIPELINE_CREATE_COLOR_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT;
    const uint64_t depth = VK_PIPELINE_CREATE_DEPTH_STENCIL_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT;
    VkImageAspectFlags aspects = m->values->feedback_aspects;
    vkt_set_pipeline_flags(m->info, (vkt_graphics_flags(m->info) & ~(color | depth)) |
                                        (aspects & VK_IMAGE_ASPECT_COLOR_BIT ? color : 0) |
                                        (aspects & ~VK_IMAGE_ASPECT_COLOR_BIT ? depth : 0));
}
#endif

typedef struct row {
    VkDynamicState name;
    vkt_command command;
    /* A state that is one number: the member of `type` that its command's parameter is named
     * after, or else `member`. That struct is `part`, or is chained to it. */
    part part;
    const vkt_type *type;
    const char *member;
    /* Any other state: where it is in vkt_state_values. */
    size_t offset, size;
    bool (*set)(vkt_state_values *values, const void *args);
    void (*write)(const making *m);
} row;

/* clang-format off */
#define NUMBER(name, command, ...) {VK_DYNAMIC_STATE_##name, VKT_CMD_vkCmdSet##command, __VA_ARGS__}
#define CHAINED(name, command, part, type) NUMBER(name, command, part, &vkt_type_VkPipeline##type)
#define OTHER(name, command, field, functions)                                                     \
    {VK_DYNAMIC_STATE_##name, VKT_CMD_vkCmd##command, .offset = offsetof(vkt_state_values, field), \
     sizeof((vkt_state_values *)0)->field, set_##functions, write_##functions}
/* clang-format on */

/* They are written in this order. */
static const row rows[] = {
    NUMBER(CULL_MODE, CullMode, RASTERIZATION),
    NUMBER(FRONT_FACE, FrontFace, RASTERIZATION),
    NUMBER(PRIMITIVE_TOPOLOGY, PrimitiveTopology, ASSEMBLY, .member = "topology"),
    NUMBER(DEPTH_TEST_ENABLE, DepthTestEnable, DEPTH_STENCIL),
    NUMBER(DEPTH_WRITE_ENABLE, DepthWriteEnable, DEPTH_STENCIL),
    NUMBER(DEPTH_COMPARE_OP, DepthCompareOp, DEPTH_STENCIL),
    NUMBER(DEPTH_BOUNDS_TEST_ENABLE, DepthBoundsTestEnable, DEPTH_STENCIL),
    NUMBER(STENCIL_TEST_ENABLE, StencilTestEnable, DEPTH_STENCIL),
    NUMBER(RASTERIZER_DISCARD_ENABLE, RasterizerDiscardEnable, RASTERIZATION),
    NUMBER(DEPTH_BIAS_ENABLE, DepthBiasEnable, RASTERIZATION),
    NUMBER(PRIMITIVE_RESTART_ENABLE, PrimitiveRestartEnable, ASSEMBLY),
    NUMBER(PATCH_CONTROL_POINTS_EXT, PatchControlPointsEXT, TESSELLATION),
    NUMBER(LOGIC_OP_EXT, LogicOpEXT, BLEND),
    NUMBER(LOGIC_OP_ENABLE_EXT, LogicOpEnableEXT, BLEND),
    NUMBER(DEPTH_CLAMP_ENABLE_EXT, DepthClampEnableEXT, RASTERIZATION),
    NUMBER(POLYGON_MODE_EXT, PolygonModeEXT, RASTERIZATION),
    NUMBER(RASTERIZATION_SAMPLES_EXT, RasterizationSamplesEXT, MULTISAMPLE),
    NUMBER(ALPHA_TO_COVERAGE_ENABLE_EXT, AlphaToCoverageEnableEXT, MULTISAMPLE),
    NUMBER(ALPHA_TO_ONE_ENABLE_EXT, AlphaToOneEnableEXT, MULTISAMPLE),
    CHAINED(TESSELLATION_DOMAIN_ORIGIN_EXT, TessellationDomainOriginEXT, TESSELLATION,
            TessellationDomainOriginStateCreateInfo),
    CHAINED(RASTERIZATION_STREAM_EXT, RasterizationStreamEXT, RASTERIZATION,
            RasterizationStateStreamCreateInfoEXT),
    CHAINED(CONSERVATIVE_RASTERIZATION_MODE_EXT, ConservativeRasterizationModeEXT, RASTERIZATION,
            RasterizationConservativeStateCreateInfoEXT),
    CHAINED(EXTRA_PRIMITIVE_OVERESTIMATION_SIZE_EXT, ExtraPrimitiveOverestimationSizeEXT,
            RASTERIZATION, RasterizationConservativeStateCreateInfoEXT),
    CHAINED(DEPTH_CLIP_ENABLE_EXT, DepthClipEnableEXT, RASTERIZATION,
            RasterizationDepthClipStateCreateInfoEXT),
    CHAINED(PROVOKING_VERTEX_MODE_EXT, ProvokingVertexModeEXT, RASTERIZATION,
            RasterizationProvokingVertexStateCreateInfoEXT),
    CHAINED(LINE_RASTERIZATION_MODE_EXT, LineRasterizationModeEXT, RASTERIZATION,
            RasterizationLineStateCreateInfoEXT),
    CHAINED(LINE_STIPPLE_ENABLE_EXT, LineStippleEnableEXT, RASTERIZATION,
            RasterizationLineStateCreateInfoEXT),
    CHAINED(DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT, DepthClipNegativeOneToOneEXT, VIEWPORT,
            ViewportDepthClipControlCreateInfoEXT),
    OTHER(VIEWPORT_WITH_COUNT, SetViewportWithCount, viewport_count, viewports),
    OTHER(SCISSOR_WITH_COUNT, SetScissorWithCount, scissor_count, scissors),
    OTHER(VERTEX_INPUT_EXT, SetVertexInputEXT, vertex_input, vertex_input),
    OTHER(VERTEX_INPUT_BINDING_STRIDE, BindVertexBuffers2, strides, strides),
    OTHER(STENCIL_OP, SetStencilOp, stencil, stencil),
    OTHER(LINE_STIPPLE_EXT, SetLineStippleEXT, stipple, stipple),
    OTHER(SAMPLE_MASK_EXT, SetSampleMaskEXT, sample_mask, sample_mask),
    OTHER(COLOR_BLEND_ENABLE_EXT, SetColorBlendEnableEXT, blend_enables, blend_enables),
    OTHER(COLOR_BLEND_EQUATION_EXT, SetColorBlendEquationEXT, equations, equations),
    OTHER(COLOR_WRITE_MASK_EXT, SetColorWriteMaskEXT, write_masks, write_masks),
    OTHER(COLOR_WRITE_ENABLE_EXT, SetColorWriteEnableEXT, write_enables, write_enables),
#ifdef VK_EXT_attachment_feedback_loop_dynamic_state
    OTHER(ATTACHMENT_FEEDBACK_LOOP_ENABLE_EXT, SetAttachmentFeedbackLoopEnableEXT, feedback_aspects,
          feedback),
#endif
};
const uint32_t vkt_static_state_count = VKT_COUNT(rows);
_Static_assert(VKT_COUNT(rows) <= VKT_MAX_STATIC_STATES, "a set of states is 64 bits");

VkDynamicState vkt_static_state_name(uint32_t index)
{
    return rows[index].name;
}

vkt_command vkt_static_state_command(uint32_t index)
{
    return rows[index].command;
}

static uint64_t set_of(VkDynamicState name)
{
    for (uint32_t i = 0; i < VKT_COUNT(rows); i++)
        if (rows[i].name == name)
            return UINT64_C(1) << i;
    return 0;
}

static const char *own_lack(const vkt_preflight *preflight, VkDynamicState name)
{
    /* A driver that draws no stipples may not take the state either. */
    if (name == VK_DYNAMIC_STATE_LINE_STIPPLE_EXT &&
        vkt_lacking_feature(preflight, "stippledBresenhamLines"))
        return "stippledBresenhamLines";
    return vkt_lacking_enumerant(preflight, vkt_enumerant_find(&vkt_type_VkDynamicState, name));
}

const char *vkt_static_state_lack(const vkt_preflight *preflight, uint32_t index)
{
    VkDynamicState name = rows[index].name;
    const char *lack = own_lack(preflight, name);
    /* The second of each pair changes what the first sets. */
    if (!lack && name == VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT)
        return own_lack(preflight, VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT);
    if (!lack && name == VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE)
        return own_lack(preflight, VK_DYNAMIC_STATE_VERTEX_INPUT_EXT);
    if (!lack && name == VK_DYNAMIC_STATE_VERTEX_INPUT_EXT)
        return own_lack(preflight, VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE);
    return lack;
}

uint64_t vkt_static_states_along(uint64_t states)
{
    if (states & set_of(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT))
        states |= set_of(VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE);
    return states;
}

void vkt_state_values_reset(vkt_state_values *values)
{
    *values = (vkt_state_values){
        .viewport_count = 1, .scissor_count = 1, .stipple = {1}, .sample_mask = {~0u, ~0u}};
    for (uint32_t i = 0; i < VKT_COUNT(rows); i++)
        values->scalars[i] = UNSET;
    for (uint32_t i = 0; i < VKT_MAX_STATE_ATTACHMENTS; i++)
        values->write_enables[i] = VK_TRUE;
}

bool vkt_state_values_set(vkt_state_values *values, uint32_t index, const void *args)
{
    if (rows[index].set)
        return rows[index].set(values, args);
    const vkt_member *number = &vkt_args_types[rows[index].command]->members[1];
    memcpy(&values->scalars[index], (const char *)args + number->offset, sizeof(uint32_t));
    /* The sample mask has a word for each 32 samples. */
    return rows[index].name != VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT ||
           values->scalars[index] <= VK_SAMPLE_COUNT_64_BIT;
}

uint64_t vkt_state_values_hash(const vkt_state_values *values, uint64_t states)
{
    uint32_t scalars[VKT_COUNT(rows)], count = 0;
    uint64_t hash = 0;
    for (; states; states &= states - 1) {
        const row *state = &rows[__builtin_ctzll(states)];
        if (state->set)
            hash = vkt_xxh3((const char *)values + state->offset, state->size, hash);
        else
            scalars[count++] = values->scalars[state - rows];
    }
    return (count ? vkt_xxh3(scalars, count * sizeof *scalars, hash) : hash) | 1;
}

static bool tessellates(const VkGraphicsPipelineCreateInfo *info)
{
    for (uint32_t i = 0; info->pStages && i < info->stageCount; i++)
        if (info->pStages[i].stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT)
            return true;
    return false;
}

static void write_number(const making *m, const row *state, uint32_t number)
{
    if (state->part == TESSELLATION && !tessellates(m->info))
        return;
    /* Without its struct, clipping is the opposite of clamping. Each other default is 0. */
    bool is_needed =
        number != UNSET && (number || state->name == VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT);
    char *to =
        state->type ? chained_to(m, state->part, state->type, is_needed) : part_of(m, state->part);
    if (number == UNSET)
        number = state->name == VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT;
    const vkt_member *member = vkt_member_named(
        state->type ? state->type : parts[state->part].type,
        state->member ? state->member : vkt_args_types[state->command]->members[1].name);
    if (to)
        memcpy(to + member->offset, &number, sizeof number);
}

/* Viewports and scissors stay dynamic; only their counts do not. */
static void remove_dynamic(VkPipelineDynamicStateCreateInfo *dynamic, uint64_t states)
{
    VkDynamicState *names = (VkDynamicState *)dynamic->pDynamicStates;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < dynamic->dynamicStateCount; i++) {
        if (!(states & set_of(names[i])))
            names[kept++] = names[i];
        else if (names[i] == VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT)
            names[kept++] = VK_DYNAMIC_STATE_VIEWPORT;
        else if (names[i] == VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT)
            names[kept++] = VK_DYNAMIC_STATE_SCISSOR;
    }
    dynamic->dynamicStateCount = kept;
}

void vkt_make_states_static(VkGraphicsPipelineCreateInfo *info, const vkt_state_values *values,
                            uint64_t states, uint32_t color_count, vkt_arena *arena)
{
    making m = {info, values, VKT_MIN(color_count, VKT_MAX_STATE_ATTACHMENTS), arena};
    const VkPipelineMultisampleStateCreateInfo *multisample = info->pMultisampleState;
    if (multisample && multisample->pSampleMask && multisample->rasterizationSamples) {
        VkSampleMask words[2] = {multisample->pSampleMask[0], ~0u}; /* the count may grow */
        if (multisample->rasterizationSamples <= VK_SAMPLE_COUNT_32_BIT)
            ((VkPipelineMultisampleStateCreateInfo *)multisample)->pSampleMask =
                vkt_arena_memdup(arena, words, sizeof words);
    }
    for (uint32_t i = 0; i < VKT_COUNT(rows); i++) {
        if (!(states >> i & 1))
            continue;
        if (rows[i].write)
            rows[i].write(&m);
        else
            write_number(&m, &rows[i], values->scalars[i]);
    }
    if (info->pColorBlendState)
        attachments_of(&m);
    remove_dynamic((void *)info->pDynamicState, states);
}
