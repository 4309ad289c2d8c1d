/* Commands whose parameters, addresses among them, are in memory. */
#include "tests/descriptors/scene.h"

#include <string.h>

#if defined(VK_EXT_device_generated_commands) && defined(VK_KHR_copy_memory_indirect)

#include "fetch.vert.inc"
#include "mark.comp.inc"

static kit_buffer *filled(kit *k, const char *name, const void *data, size_t size)
{
    kit_buffer *buffer =
        kit_buffer_create(k, &(kit_buffer_params){name, size, KIT_HOST,
                                                  VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT |
                                                      VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
                                                      VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT});
    memcpy(buffer->mapped, data, size);
    return buffer;
}

/* Of two tokens, for two sequences. */
static VkGeneratedCommandsInfoEXT generate(kit *k, const kit_pipeline *pipeline,
                                           const VkIndirectCommandsLayoutTokenEXT tokens[2],
                                           const kit_buffer *stream)
{
    VkGeneratedCommandsPipelineInfoEXT *bound = kit_scratch(k, sizeof *bound);
    *bound = (VkGeneratedCommandsPipelineInfoEXT){
        VK_STRUCTURE_TYPE_GENERATED_COMMANDS_PIPELINE_INFO_EXT, NULL, pipeline->handle};
    VkGeneratedCommandsInfoEXT info = {VK_STRUCTURE_TYPE_GENERATED_COMMANDS_INFO_EXT,
                                       bound,
                                       pipeline->params.compute.code ? VK_SHADER_STAGE_COMPUTE_BIT
                                                                     : VK_SHADER_STAGE_VERTEX_BIT,
                                       .indirectAddress = address_of(k, stream),
                                       .indirectAddressSize = stream->size,
                                       .maxSequenceCount = 2};
    VkIndirectCommandsLayoutCreateInfoEXT layout = {
        VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_CREATE_INFO_EXT,
        .shaderStages = info.shaderStages,
        .indirectStride = (uint32_t)stream->size / 2,
        .pipelineLayout = pipeline->layout,
        .tokenCount = 2,
        .pTokens = tokens};
    KIT_CHECK(KIT_FN(k, vkCreateIndirectCommandsLayoutEXT)(k->device, &layout, NULL,
                                                           &info.indirectCommandsLayout));
    VkMemoryRequirements2 needs = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    KIT_FN(k, vkGetGeneratedCommandsMemoryRequirementsEXT)
    (k->device,
     &(VkGeneratedCommandsMemoryRequirementsInfoEXT){
         VK_STRUCTURE_TYPE_GENERATED_COMMANDS_MEMORY_REQUIREMENTS_INFO_EXT, bound,
         .indirectCommandsLayout = info.indirectCommandsLayout, .maxSequenceCount = 2},
     &needs);
    VkBufferUsageFlags2CreateInfo usage = {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO, NULL,
                                           VK_BUFFER_USAGE_2_PREPROCESS_BUFFER_BIT_EXT |
                                               VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT};
    info.preprocessSize = needs.memoryRequirements.size;
    info.preprocessAddress = address_of(
        k, kit_buffer_create(k, &(kit_buffer_params){"preprocess", info.preprocessSize, KIT_DEVICE,
                                                     VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT,
                                                     .next = &usage}));
    return info;
}

#define TOKEN(name, place, ...)                                                                    \
    ((VkIndirectCommandsLayoutTokenEXT){VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT,      \
                                        NULL,                                                      \
                                        VK_INDIRECT_COMMANDS_TOKEN_TYPE_##name##_EXT,              \
                                        {__VA_ARGS__},                                             \
                                        place})

static void generate_dispatches(kit *k, const kit_buffer *results)
{
    kit_pipeline *mark = kit_pipeline_create(
        k, &(kit_pipeline_params){KIT_SHADER(mark_comp), .binding_count = 1,
                                  .bindings = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}});
    const uint32_t sequences[2][5] = {{0, 11, 1, 1, 1}, {1, 12, 1, 1, 1}};
    VkIndirectCommandsPushConstantTokenEXT range = {{VK_SHADER_STAGE_ALL, 0, 8}};
    VkGeneratedCommandsInfoEXT info =
        generate(k, mark,
                 (VkIndirectCommandsLayoutTokenEXT[]){TOKEN(PUSH_CONSTANT, 0, &range),
                                                      TOKEN(DISPATCH, 8, 0)},
                 filled(k, "dispatches", sequences, sizeof sequences));
    VkDescriptorSet set = kit_set(k, mark, &(kit_descriptor){results});
    for (uint32_t round = 1; round <= 2; round++) {
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        kit_bind(cmd, mark, set);
        KIT_FN(k, vkCmdExecuteGeneratedCommandsEXT)(cmd, VK_FALSE, &info);
        kit_barrier(cmd);
        kit_run(k, k->graphics, cmd);
        kit_expect_buffer(k, results, (uint32_t[]){11 * round, 12 * round}, 8);
    }
    KIT_FN(k, vkDestroyIndirectCommandsLayoutEXT)(k->device, info.indirectCommandsLayout, NULL);
}

static void take_strides_from_tokens(VkGraphicsPipelineCreateInfo *info)
{
    static const VkDynamicState states[] = {VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE};
    static const VkPipelineDynamicStateCreateInfo dynamic = {
        VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, .dynamicStateCount = 1,
        .pDynamicStates = states};
    info->pDynamicState = &dynamic;
}

static void generate_draws(kit *k, const kit_buffer *results)
{
    VkPipelineVertexInputStateCreateInfo input = {
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = 1,
        .pVertexBindingDescriptions = &(VkVertexInputBindingDescription){0, 8},
        .vertexAttributeDescriptionCount = 1,
        .pVertexAttributeDescriptions =
            &(VkVertexInputAttributeDescription){.format = VK_FORMAT_R32G32_UINT}};
    kit_pipeline *fetch = kit_pipeline_create(
        k, &(kit_pipeline_params){.vertex = KIT_SHADER(fetch_vert),
                                  .binding_count = 1,
                                  .bindings = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER},
                                  .vertex_input = &input,
                                  .adjust = take_strides_from_tokens});
    const uint32_t marks[6][2] = {{2, 31}, {3, 32}, {4, 33}, {5, 34}, {6, 35}, {7, 36}};
    const kit_buffer *vertices = filled(k, "vertices", marks, sizeof marks);
    const struct {
        VkBindVertexBufferIndirectCommandEXT bind;
        VkDrawIndirectCommand draw;
    } sequences[2] = {{{address_of(k, vertices), 24, 8}, {3, 1}},
                      {{address_of(k, vertices) + 24, 24, 8}, {3, 1}}};
    VkIndirectCommandsVertexBufferTokenEXT unit = {0};
    VkGeneratedCommandsInfoEXT info =
        generate(k, fetch,
                 (VkIndirectCommandsLayoutTokenEXT[]){
                     TOKEN(VERTEX_BUFFER, 0, .pVertexBuffer = &unit), TOKEN(DRAW, 16, 0)},
                 filled(k, "draws", sequences, sizeof sequences));
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdBeginRendering(cmd, &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO,
                                                .renderArea.extent = {1, 1}, .layerCount = 1});
    kit_bind(cmd, fetch, kit_set(k, fetch, &(kit_descriptor){results}));
    vkCmdBindVertexBuffers2(cmd, 0, 1, &vertices->handle, &(VkDeviceSize){0}, NULL,
                            &(VkDeviceSize){8});
    KIT_FN(k, vkCmdExecuteGeneratedCommandsEXT)(cmd, VK_FALSE, &info);
    vkCmdEndRendering(cmd);
    kit_barrier(cmd);
    kit_run(k, k->graphics, cmd);
    kit_expect_buffer(k, results, (uint32_t[]){22, 24, 31, 32, 33, 34, 35, 36}, 32);
    KIT_FN(k, vkDestroyIndirectCommandsLayoutEXT)(k->device, info.indirectCommandsLayout, NULL);
}

void generated_commands(void)
{
    VkPhysicalDeviceMaintenance5Features maintenance = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES, NULL, VK_TRUE};
    VkPhysicalDeviceDeviceGeneratedCommandsFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_GENERATED_COMMANDS_FEATURES_EXT, &maintenance,
        VK_TRUE};
    kit *k = kit_open(&(kit_params){.extensions = {VK_EXT_DEVICE_GENERATED_COMMANDS_EXTENSION_NAME,
                                                   VK_KHR_MAINTENANCE_5_EXTENSION_NAME},
                                    .features.vertexPipelineStoresAndAtomics = VK_TRUE,
                                    .features12.bufferDeviceAddress = VK_TRUE,
                                    .features13.dynamicRendering = VK_TRUE,
                                    .next = &features});
    kit_buffer *results = kit_buffer_create(k, &(kit_buffer_params){"results", 32, KIT_HOST});
    memset(results->mapped, 0, results->size);
    generate_dispatches(k, results);
    generate_draws(k, results);
    kit_close(k);
}

void indirect_copies(void)
{
    VkPhysicalDeviceCopyMemoryIndirectFeaturesKHR features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COPY_MEMORY_INDIRECT_FEATURES_KHR, NULL, VK_TRUE,
        VK_TRUE};
    kit *k = kit_open(&(kit_params){.extensions = {VK_KHR_COPY_MEMORY_INDIRECT_EXTENSION_NAME},
                                    .features12.bufferDeviceAddress = VK_TRUE,
                                    .next = &features});
    const uint32_t words[] = {1, 2, 3, 4};
    VkDeviceAddress source = address_of(k, filled(k, "source", words, sizeof words));
    kit_buffer *results = filled(k, "results", (uint32_t[4]){0}, sizeof words);
    const VkCopyMemoryIndirectCommandKHR copies[] = {{source, address_of(k, results) + 8, 8},
                                                     {source + 8, address_of(k, results), 8}};
    VkCopyMemoryIndirectInfoKHR info = {
        VK_STRUCTURE_TYPE_COPY_MEMORY_INDIRECT_INFO_KHR,
        NULL,
        VK_ADDRESS_COPY_DEVICE_LOCAL_BIT_KHR,
        VK_ADDRESS_COPY_DEVICE_LOCAL_BIT_KHR,
        .copyCount = 2,
        .copyAddressRange = {address_of(k, filled(k, "copies", copies, sizeof copies)),
                             sizeof copies, sizeof *copies}};
    const VkImageSubresourceLayers layer = {VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1};
    const VkCopyMemoryToImageIndirectCommandKHR upload = {
        address_of(k, results), .imageSubresource = layer, .imageExtent = {2, 2, 1}};
    kit_image *image = kit_image_create(k, &(kit_image_params){"image", 2, 2});
    VkCopyMemoryToImageIndirectInfoKHR to_image = {
        VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INDIRECT_INFO_KHR,
        .srcCopyFlags = VK_ADDRESS_COPY_DEVICE_LOCAL_BIT_KHR,
        .copyCount = 1,
        .copyAddressRange = {address_of(k, filled(k, "upload", &upload, sizeof upload)),
                             sizeof upload, sizeof upload},
        .dstImage = image->handle,
        .dstImageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .pImageSubresources = &layer};

    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    kit_run(k, k->graphics, cmd);
    KIT_FN(k, vkCmdCopyMemoryIndirectKHR)(cmd = kit_begin(k, k->graphics), &info);
    kit_barrier(cmd);
    kit_run(k, k->graphics, cmd);
    kit_expect_buffer(k, results, (uint32_t[]){3, 4, 1, 2}, sizeof words);
    KIT_FN(k, vkCmdCopyMemoryToImageIndirectKHR)(cmd = kit_begin(k, k->graphics), &to_image);
    kit_barrier(cmd);
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, image, VK_IMAGE_LAYOUT_GENERAL);
    kit_close(k);
}

#else

void generated_commands(void)
{
    kit_unsupported("the Vulkan headers");
}

void indirect_copies(void)
{
    kit_unsupported("the Vulkan headers");
}

#endif
