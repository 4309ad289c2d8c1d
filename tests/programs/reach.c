/* Less common ways in which work reaches mapped memory. A tracer that looks only at the bytes which
 * the work can reach must know each of them. */
#include "tests/kit/result.h"
#include "tests/programs/cases.h"

#include <string.h>

#include "feedback.vert.inc"
#include "texels.comp.inc"

static kit_buffer *mapped_buffer(kit *k, const char *name, VkBufferUsageFlags usage)
{
    kit_buffer *buffer = kit_buffer_create(k, &(kit_buffer_params){name, 1024, KIT_HOST, usage});
    memset(buffer->mapped, 0, buffer->size);
    return buffer;
}

static void indirect_and_index_data(void)
{
    digest d = digest_create(kit_open(&(kit_params){.features13.dynamicRendering = VK_TRUE}));
    kit *k = d.k;
    kit_buffer *commands = mapped_buffer(k, "commands", VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT);
    kit_buffer *indices = mapped_buffer(k, "indices", VK_BUFFER_USAGE_INDEX_BUFFER_BIT);
    kit_buffer *source = patterned_buffer(k, 256, 1);
    kit_pipeline *pipeline = rectangle_pipeline(k, (kit_pipeline_params){0});

    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_bind(cmd, d.pipeline, kit_set(k, d.pipeline, (kit_descriptor[]){{source}, {d.sum}}));
    kit_barrier(cmd);
    vkCmdDispatchIndirect(cmd, commands->handle, 128);
    kit_image *target = color_target(k, cmd);
    kit_begin_rendering(k, cmd, target, NULL);
    kit_bind(cmd, pipeline, VK_NULL_HANDLE);
    push_rectangle(cmd, pipeline, 2);
    vkCmdBindIndexBuffer(cmd, indices->handle, 0, VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexedIndirect(cmd, commands->handle, 32, 1, 0);
    vkCmdEndRendering(cmd);

    memcpy((uint8_t *)indices->mapped + 68, (uint16_t[]){0, 1, 2, 3, 4, 5}, 12);
    memcpy((uint8_t *)commands->mapped + 32, &(VkDrawIndexedIndirectCommand){6, 1, 34}, 20);
    memcpy((uint8_t *)commands->mapped + 128, &(VkDispatchIndirectCommand){1, 1, 1}, 12);
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, target, ATTACHED);
    digest_finish(&d);
}

static kit_descriptor texel_view(kit *k, const kit_buffer *buffer)
{
    VkBufferViewCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
                                   .buffer = buffer->handle, .format = VK_FORMAT_R32_UINT,
                                   .offset = 512, .range = 256};
    kit_descriptor descriptor = {0};
    KIT_CHECK(vkCreateBufferView(k->device, &info, NULL, &descriptor.texels));
    KIT_OWN(k, BUFFER_VIEW, descriptor.texels);
    return descriptor;
}

static void texel_buffers(void)
{
    kit *k = kit_open(&(kit_params){0});
    kit_buffer *source = mapped_buffer(k, "source", VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT);
    kit_buffer *sum = mapped_buffer(k, "sum", VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT);
    kit_pipeline *pipeline = kit_pipeline_create(
        k, &(kit_pipeline_params){KIT_SHADER(texels_comp), .binding_count = 2,
                                  .bindings = {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER,
                                               VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER}});
    VkDescriptorSet set =
        kit_set(k, pipeline, (kit_descriptor[]){texel_view(k, source), texel_view(k, sum)});
    for (uint32_t round = 0; round < 3; round++) {
        kit_pattern((uint8_t *)source->mapped + 516, 200, round);
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        vkCmdFillBuffer(cmd, source->handle, 512, 4, KIT_VARYING_VALUE);
        kit_bind(cmd, pipeline, set);
        dispatch(cmd);
        kit_run(k, k->graphics, cmd);
    }
    kit_report_buffer(k, sum);
    kit_close(k);
}

/* The host decides, after recording, which of two dispatches runs. */
static void conditional_rendering(void)
{
    VkPhysicalDeviceConditionalRenderingFeaturesEXT feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT, NULL, VK_TRUE};
    digest d = digest_create(
        kit_open(&(kit_params){.extensions = {"VK_EXT_conditional_rendering"}, .next = &feature}));
    kit *k = d.k;
    kit_buffer *choices =
        mapped_buffer(k, "choices", VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    for (uint32_t i = 0; i < 2; i++) {
        VkConditionalRenderingBeginInfoEXT condition = {
            VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, NULL, choices->handle, 4 * i};
        KIT_FN(k, vkCmdBeginConditionalRenderingEXT)(cmd, &condition);
        digest_record(&d, cmd, patterned_buffer(k, 256, i));
        KIT_FN(k, vkCmdEndConditionalRenderingEXT)(cmd);
    }
    ((uint32_t *)choices->mapped)[1] = 1;
    kit_run(k, k->graphics, cmd);
    digest_finish(&d);
}

/* Reads a mapped vertex buffer, and writes another mapped buffer. */
static void transform_feedback(void)
{
    VkPhysicalDeviceTransformFeedbackFeaturesEXT feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT, NULL, VK_TRUE};
    kit *k = kit_open(&(kit_params){.extensions = {"VK_EXT_transform_feedback"},
                                    .features13.dynamicRendering = VK_TRUE,
                                    .next = &feature});
    kit_buffer *vertices = mapped_buffer(k, "vertices", VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    kit_buffer *fed = mapped_buffer(k, "fed", VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT);
    VkPipelineVertexInputStateCreateInfo input = {
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = 1,
        .pVertexBindingDescriptions = &(VkVertexInputBindingDescription){0, 4},
        .vertexAttributeDescriptionCount = 1,
        .pVertexAttributeDescriptions =
            &(VkVertexInputAttributeDescription){.format = VK_FORMAT_R32_UINT}};
    kit_pipeline *pipeline = kit_pipeline_create(
        k, &(kit_pipeline_params){
               .vertex = KIT_SHADER(feedback_vert), .color_format = RGBA, .vertex_input = &input});
    kit_pattern((uint8_t *)vertices->mapped + 68, 20, 1);

    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdFillBuffer(cmd, vertices->handle, 64, 4, KIT_VARYING_VALUE);
    kit_barrier(cmd);
    kit_begin_rendering(k, cmd, color_target(k, cmd), NULL);
    kit_bind(cmd, pipeline, VK_NULL_HANDLE);
    vkCmdBindVertexBuffers(cmd, 0, 1, &vertices->handle, &(VkDeviceSize){64});
    KIT_FN(k, vkCmdBindTransformFeedbackBuffersEXT)
    (cmd, 0, 1, &fed->handle, &(VkDeviceSize){128}, &(VkDeviceSize){256});
    KIT_FN(k, vkCmdBeginTransformFeedbackEXT)(cmd, 0, 0, NULL, NULL);
    vkCmdDraw(cmd, 6, 1, 0, 0);
    KIT_FN(k, vkCmdEndTransformFeedbackEXT)(cmd, 0, 0, NULL, NULL);
    vkCmdEndRendering(cmd);
    kit_barrier(cmd);
    kit_run(k, k->graphics, cmd);
    KIT_ASSERT(((uint32_t *)fed->mapped)[33] == 3 * ((uint32_t *)vertices->mapped)[17]);
    kit_report_buffer(k, fed);
    kit_close(k);
}

/* The descriptor comes to name another buffer after the command buffer was recorded. */
static void update_after_bind(void)
{
    digest d = digest_create(kit_open(
        &(kit_params){.features12.descriptorBindingStorageBufferUpdateAfterBind = VK_TRUE}));
    kit *k = d.k;
    kit_pipeline_params params = d.pipeline->params;
    params.set_flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT;
    kit_pipeline *pipeline = kit_pipeline_create(k, &params);
    VkDescriptorSet set = kit_set(k, pipeline, (kit_descriptor[]){{d.sum}, {d.sum}});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_bind(cmd, pipeline, set);
    dispatch(cmd);
    KIT_CHECK(vkEndCommandBuffer(cmd));
    for (uint32_t round = 0; round < 3; round++) {
        write_buffers(k, set, 0, 1, (const kit_buffer *[]){patterned_buffer(k, 512, round)});
        kit_submit(k->graphics, &(kit_submit_params){cmd});
        KIT_CHECK(vkQueueWaitIdle(k->graphics.handle));
    }
    digest_finish(&d);
}

const test_case reach_cases[] = {
    {"indirect-and-index-data", indirect_and_index_data},
    {"texel-buffers", texel_buffers},
    {"conditional-rendering", conditional_rendering},
    {"transform-feedback", transform_feedback},
    {"update-after-bind", update_after_bind},
    {NULL},
};
