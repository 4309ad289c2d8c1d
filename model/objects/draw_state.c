#include "model/objects/draw_state.h"

#include "base/memory.h"

static void switch_off(vkt_draw_state *state, uint32_t bits, bool is_off)
{
    state->off = is_off ? state->off | bits : state->off & ~bits;
}

/* The bit of `group` for one colour attachment. */
static uint32_t color_bit(uint32_t group, uint64_t index)
{
    return index < VKT_MASKED_COLORS ? (group & -group) << index : 0;
}

static uint32_t face_bits(uint32_t group, VkStencilFaceFlags faces)
{
    return (group & -group) * (faces & VK_STENCIL_FACE_FRONT_AND_BACK);
}

static void describe_face(vkt_draw_state *state, VkStencilFaceFlags face,
                          const VkStencilOpState *op)
{
    switch_off(state, face_bits(VKT_NO_STENCIL_BITS, face), !(op->writeMask & 0xFF));
    switch_off(state, face_bits(VKT_NO_STENCIL_CHANGE, face),
               !op->failOp && !op->passOp && !op->depthFailOp);
}

static void enable_colors(vkt_draw_state *state, uint32_t count, const VkBool32 *enables)
{
    for (uint32_t i = 0; enables && i < count; i++)
        switch_off(state, color_bit(VKT_NO_COLOR_WRITES, i), !enables[i]);
}

static void describe_outputs(vkt_draw_state *state, const VkGraphicsPipelineCreateInfo *info)
{
    const VkPipelineColorBlendStateCreateInfo *blend = info->pColorBlendState;
    for (uint32_t i = 0; blend && blend->pAttachments && i < blend->attachmentCount; i++)
        switch_off(state, color_bit(VKT_NO_COLOR_COMPONENTS, i),
                   !blend->pAttachments[i].colorWriteMask);
    const VkPipelineColorWriteCreateInfoEXT *writes =
        vkt_chain_find(blend, VK_STRUCTURE_TYPE_PIPELINE_COLOR_WRITE_CREATE_INFO_EXT);
    if (writes)
        enable_colors(state, writes->attachmentCount, writes->pColorWriteEnables);
    const VkPipelineDepthStencilStateCreateInfo *tests = info->pDepthStencilState;
    if (tests) {
        switch_off(state, VKT_NO_DEPTH_TEST, !tests->depthTestEnable);
        switch_off(state, VKT_NO_DEPTH_WRITE, !tests->depthWriteEnable);
        switch_off(state, VKT_NO_STENCIL_TEST, !tests->stencilTestEnable);
        describe_face(state, VK_STENCIL_FACE_FRONT_BIT, &tests->front);
        describe_face(state, VK_STENCIL_FACE_BACK_BIT, &tests->back);
    }
    if (info->pRasterizationState)
        switch_off(state, VKT_NO_RASTERIZER, info->pRasterizationState->rasterizerDiscardEnable);
}

static void set_stride(vkt_draw_state *state, uint64_t binding, uint64_t stride)
{
    if (binding < VKT_STRIDED_BINDINGS)
        state->bindings[binding].stride = stride <= UINT16_MAX ? (uint16_t)stride : 0;
}

static void add_binding(vkt_draw_state *state, uint32_t binding, uint32_t stride,
                        VkVertexInputRate rate, bool has_divisor)
{
    if (binding < VKT_STRIDED_BINDINGS)
        state->bindings[binding] = (vkt_vertex_binding){
            .is_per_instance = rate == VK_VERTEX_INPUT_RATE_INSTANCE, .has_divisor = has_divisor};
    set_stride(state, binding, stride);
}

static void add_attribute(vkt_draw_state *state, uint32_t binding, uint32_t offset)
{
    if (binding < VKT_STRIDED_BINDINGS && offset > state->bindings[binding].last_attribute_offset)
        state->bindings[binding].last_attribute_offset = (uint16_t)VKT_MIN(offset, UINT16_MAX);
}

static uint32_t bits_of(VkDynamicState dynamic)
{
    switch (dynamic) {
    case VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT:
        return VKT_NO_COLOR_COMPONENTS;
    case VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT:
        return VKT_NO_COLOR_WRITES;
    case VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE:
        return VKT_NO_DEPTH_TEST;
    case VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE:
        return VKT_NO_DEPTH_WRITE;
    case VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE:
        return VKT_NO_STENCIL_TEST;
    case VK_DYNAMIC_STATE_STENCIL_WRITE_MASK:
        return VKT_NO_STENCIL_BITS;
    case VK_DYNAMIC_STATE_STENCIL_OP:
        return VKT_NO_STENCIL_CHANGE;
    case VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE:
        return VKT_NO_RASTERIZER;
    default:
        return 0;
    }
}

void vkt_draw_state_describe(vkt_draw_state *state, const VkGraphicsPipelineCreateInfo *info)
{
    describe_outputs(state, info);
    const VkPipelineVertexInputStateCreateInfo *input = info->pVertexInputState;
    for (uint32_t i = 0; input && i < input->vertexBindingDescriptionCount; i++) {
        const VkVertexInputBindingDescription *from = &input->pVertexBindingDescriptions[i];
        add_binding(state, from->binding, from->stride, from->inputRate, input->pNext);
    }
    for (uint32_t i = 0; input && i < input->vertexAttributeDescriptionCount; i++)
        add_attribute(state, input->pVertexAttributeDescriptions[i].binding,
                      input->pVertexAttributeDescriptions[i].offset);
    const VkPipelineDynamicStateCreateInfo *dynamic = info->pDynamicState;
    for (uint32_t i = 0; dynamic && i < dynamic->dynamicStateCount; i++) {
        state->dynamic |= bits_of(dynamic->pDynamicStates[i]);
        state->has_dynamic_strides |=
            dynamic->pDynamicStates[i] == VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE;
    }
}

void vkt_draw_state_link(vkt_draw_state *state, const vkt_draw_state *library)
{
    state->off |= library->off;
    state->dynamic |= library->dynamic;
    state->has_dynamic_strides |= library->has_dynamic_strides;
    for (size_t i = 0; i < VKT_STRIDED_BINDINGS; i++) {
        const vkt_vertex_binding *from = &library->bindings[i];
        if (from->stride || from->last_attribute_offset || from->is_per_instance)
            state->bindings[i] = *from;
    }
}

static void set_vertex_input(vkt_draw_state *state, const vkt_args_vkCmdSetVertexInputEXT *args)
{
    for (uint32_t i = 0; i < args->vertexBindingDescriptionCount; i++) {
        const VkVertexInputBindingDescription2EXT *from = &args->pVertexBindingDescriptions[i];
        add_binding(state, from->binding, from->stride, from->inputRate, from->divisor != 1);
    }
    for (uint32_t i = 0; i < args->vertexAttributeDescriptionCount; i++)
        add_attribute(state, args->pVertexAttributeDescriptions[i].binding,
                      args->pVertexAttributeDescriptions[i].offset);
}

#define SWITCH(command, bits, is_off)                                                              \
    case VKT_CMD_##command: {                                                                      \
        const vkt_args_##command *args = record->args;                                             \
        switch_off(state, bits, is_off);                                                           \
        break;                                                                                     \
    }

void vkt_draw_state_feed(vkt_draw_state *state, const vkt_record *record)
{
    const vkt_args_vkCmdSetColorWriteMaskEXT *masks = record->args;
    const vkt_args_vkCmdSetColorWriteEnableEXT *enables = record->args;
    const vkt_args_vkCmdBindVertexBuffers2 *buffers = record->args;
    switch (record->command) {
        SWITCH(vkCmdSetDepthTestEnable, VKT_NO_DEPTH_TEST, !args->depthTestEnable)
        SWITCH(vkCmdSetDepthWriteEnable, VKT_NO_DEPTH_WRITE, !args->depthWriteEnable)
        SWITCH(vkCmdSetStencilTestEnable, VKT_NO_STENCIL_TEST, !args->stencilTestEnable)
        SWITCH(vkCmdSetRasterizerDiscardEnable, VKT_NO_RASTERIZER, args->rasterizerDiscardEnable)
        SWITCH(vkCmdSetStencilWriteMask, face_bits(VKT_NO_STENCIL_BITS, args->faceMask),
               !(args->writeMask & 0xFF))
        SWITCH(vkCmdSetStencilOp, face_bits(VKT_NO_STENCIL_CHANGE, args->faceMask),
               !args->failOp && !args->passOp && !args->depthFailOp)
    case VKT_CMD_vkCmdSetColorWriteMaskEXT:
        for (uint64_t i = 0; i < masks->attachmentCount; i++)
            switch_off(state, color_bit(VKT_NO_COLOR_COMPONENTS, masks->firstAttachment + i),
                       !masks->pColorWriteMasks[i]);
        break;
    case VKT_CMD_vkCmdSetColorWriteEnableEXT:
        enable_colors(state, enables->attachmentCount, enables->pColorWriteEnables);
        break;
    case VKT_CMD_vkCmdBindVertexBuffers2:
        for (uint64_t i = 0; buffers->pStrides && i < buffers->bindingCount; i++)
            set_stride(state, buffers->firstBinding + i, buffers->pStrides[i]);
        break;
    case VKT_CMD_vkCmdSetVertexInputEXT:
        set_vertex_input(state, record->args);
        break;
    default:
        break;
    }
}

uint32_t vkt_draw_state_attachments(const vkt_draw_state *program, const vkt_draw_state *dynamic)
{
    uint32_t off = program ? (program->off & ~program->dynamic) | (dynamic->off & program->dynamic)
                           : dynamic->off;
    if (off & VKT_NO_RASTERIZER)
        return VKT_DRAWS;
    uint32_t reached = VKT_DRAWS | VKT_DRAWS_OTHER_COLORS |
                       (~(off | off >> VKT_MASKED_COLORS) & VKT_NO_COLOR_COMPONENTS);
    if (!(off & VKT_NO_DEPTH_TEST))
        reached |= VKT_TESTS_DEPTH | (off & VKT_NO_DEPTH_WRITE ? 0 : VKT_DRAWS_DEPTH);
    bool keeps_stencil = ((off | off >> 2) & VKT_NO_STENCIL_BITS) == VKT_NO_STENCIL_BITS;
    if (!(off & VKT_NO_STENCIL_TEST))
        reached |= VKT_TESTS_STENCIL | (keeps_stencil ? 0 : VKT_DRAWS_STENCIL);
    return reached;
}

uint32_t vkt_cleared_attachments(const vkt_args_vkCmdClearAttachments *args)
{
    uint32_t reached = VKT_DRAWS;
    for (uint32_t i = 0; i < args->attachmentCount; i++) {
        const VkClearAttachment *cleared = &args->pAttachments[i];
        if (cleared->aspectMask & VK_IMAGE_ASPECT_COLOR_BIT)
            reached |= 1u << VKT_MIN(cleared->colorAttachment, VKT_MASKED_COLORS);
        if (cleared->aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT)
            reached |= VKT_DRAWS_DEPTH;
        if (cleared->aspectMask & VK_IMAGE_ASPECT_STENCIL_BIT)
            reached |= VKT_DRAWS_STENCIL;
    }
    return reached;
}
