/* Vulkan 1.4 and shader objects. Older headers leave the table empty. */
#include "tests/programs/cases.h"

#ifdef VK_VERSION_1_4

static kit *open_kit(VkPhysicalDeviceVulkan14Features features)
{
    features.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_FEATURES;
    return kit_open(&(kit_params){VK_API_VERSION_1_4, .features13.dynamicRendering = VK_TRUE,
                                  .next = &features});
}

/* From padded rows of host memory into one image, on to another, and back to the host. */
static void host_image_copy(void)
{
    kit *k = open_kit((VkPhysicalDeviceVulkan14Features){.hostImageCopy = VK_TRUE});
    kit_image *images[2];
    for (uint32_t i = 0; i < VKT_COUNT(images); i++) {
        images[i] =
            kit_image_create(k, &(kit_image_params){"image", 13, 9, .layers = 2,
                                                    .usage = VK_IMAGE_USAGE_HOST_TRANSFER_BIT});
        VkHostImageLayoutTransitionInfo transition = {
            VK_STRUCTURE_TYPE_HOST_IMAGE_LAYOUT_TRANSITION_INFO, .image = images[i]->handle,
            .newLayout = GENERAL, .subresourceRange = images[i]->all};
        KIT_CHECK(KIT_FN(k, vkTransitionImageLayout)(k->device, 1, &transition));
    }
    const VkImageSubresourceLayers layers = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 2};
    const VkExtent3D extent = images[0]->extent;
    uint32_t padded[2][11][20], tight[2][9][13];
    kit_pattern(padded, sizeof padded, 1);
    VkMemoryToImageCopy up = {
        VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY, NULL, padded, 20, 11, layers, {0}, extent};
    KIT_CHECK(KIT_FN(k, vkCopyMemoryToImage)(
        k->device, &(VkCopyMemoryToImageInfo){VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO, NULL, 0,
                                              images[0]->handle, GENERAL, 1, &up}));
    VkImageCopy2 across = {VK_STRUCTURE_TYPE_IMAGE_COPY_2, NULL, layers, {0}, layers, {0}, extent};
    KIT_CHECK(KIT_FN(k, vkCopyImageToImage)(
        k->device, &(VkCopyImageToImageInfo){VK_STRUCTURE_TYPE_COPY_IMAGE_TO_IMAGE_INFO, NULL, 0,
                                             images[0]->handle, GENERAL, images[1]->handle, GENERAL,
                                             1, &across}));
    VkImageToMemoryCopy down = {
        VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY, NULL, tight, 0, 0, layers, {0}, extent};
    KIT_CHECK(KIT_FN(k, vkCopyImageToMemory)(
        k->device, &(VkCopyImageToMemoryInfo){VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO, NULL, 0,
                                              images[1]->handle, GENERAL, 1, &down}));
    KIT_ASSERT(tight[0][8][12] == padded[0][8][12]);
    kit_report_image(k, images[1], GENERAL);
    kit_close(k);
}

/* 64-bit usage flags, a shader with no module, and vkMapMemory2. */
static void maintenance5(void)
{
    digest d = digest_create(open_kit((VkPhysicalDeviceVulkan14Features){.maintenance5 = VK_TRUE}));
    kit *k = d.k;
    VkBufferUsageFlags2CreateInfo usage = {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO, NULL,
                                           VK_BUFFER_USAGE_2_STORAGE_BUFFER_BIT};
    kit_buffer *source = kit_buffer_create(k, &(kit_buffer_params){"source", 1024, KIT_HOST,
                                                                   VK_BUFFER_USAGE_INDEX_BUFFER_BIT,
                                                                   .next = &usage});
    kit_pattern(source->mapped, source->size, 1);
    VkMemoryUnmapInfo unmap = {VK_STRUCTURE_TYPE_MEMORY_UNMAP_INFO, .memory = source->memory};
    VkMemoryMapInfo map = {VK_STRUCTURE_TYPE_MEMORY_MAP_INFO, NULL, 0, source->memory, 512, 256};
    KIT_CHECK(KIT_FN(k, vkUnmapMemory2)(k->device, &unmap));
    KIT_CHECK(KIT_FN(k, vkMapMemory2)(k->device, &map, &source->mapped));
    kit_pattern(source->mapped, map.size, 2);

    VkShaderModuleCreateInfo code = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                     .codeSize = digest_shader.size, .pCode = digest_shader.code};
    VkComputePipelineCreateInfo info = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, &code,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT, .pName = "main"},
        .layout = d.pipeline->layout};
    KIT_CHECK(vkCreateComputePipelines(k->device, NULL, 1, &info, NULL, &d.pipeline->handle));
    KIT_OWN(k, PIPELINE, d.pipeline->handle);
    digest_run(&d, source);
    digest_finish(&d);
}

/* The commands that take their arguments in a struct. */
static void maintenance6(void)
{
    digest d = digest_create(open_kit(
        (VkPhysicalDeviceVulkan14Features){.maintenance6 = VK_TRUE, .pushDescriptor = VK_TRUE}));
    kit *k = d.k;
    const VkShaderStageFlags stage = VK_SHADER_STAGE_COMPUTE_BIT;
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    VkDescriptorSet set =
        kit_set(k, d.pipeline, (kit_descriptor[]){{patterned_buffer(k, 512, 1)}, {d.sum}});
    kit_bind(cmd, d.pipeline, VK_NULL_HANDLE);
    KIT_FN(k, vkCmdBindDescriptorSets2)
    (cmd, &(VkBindDescriptorSetsInfo){VK_STRUCTURE_TYPE_BIND_DESCRIPTOR_SETS_INFO, NULL, stage,
                                      d.pipeline->layout, 0, 1, &set});
    KIT_FN(k, vkCmdPushConstants2)
    (cmd, &(VkPushConstantsInfo){VK_STRUCTURE_TYPE_PUSH_CONSTANTS_INFO, NULL, d.pipeline->layout,
                                 VK_SHADER_STAGE_ALL, 0, 4, &(uint32_t){7}});
    dispatch(cmd);

    kit_pipeline_params params = d.pipeline->params;
    params.set_flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT;
    kit_pipeline *pushing = kit_pipeline_create(k, &params);
    const VkDescriptorBufferInfo buffers[] = {{patterned_buffer(k, 512, 2)->handle, 0, 512},
                                              {d.sum->handle, 0, d.sum->size}};
    const VkStructureType write = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET;
    const VkWriteDescriptorSet writes[] = {
        {write, NULL, NULL, 0, 0, 1, STORAGE, NULL, &buffers[0]},
        {write, NULL, NULL, 1, 0, 1, STORAGE, NULL, &buffers[1]}};
    kit_bind(cmd, pushing, VK_NULL_HANDLE);
    KIT_FN(k, vkCmdPushDescriptorSet2)
    (cmd, &(VkPushDescriptorSetInfo){VK_STRUCTURE_TYPE_PUSH_DESCRIPTOR_SET_INFO, NULL, stage,
                                     pushing->layout, 0, 2, writes});
    dispatch(cmd);
    kit_run(k, k->graphics, cmd);
    digest_finish(&d);
}

/* The second draw reads the attachment that the first wrote. */
static void local_read(void)
{
    kit *k = open_kit((VkPhysicalDeviceVulkan14Features){.dynamicRenderingLocalRead = VK_TRUE});
    const VkImageLayout local = VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ;
    kit_image *target = kit_image_create(
        k, &(kit_image_params){"target", .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
                                                  VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
    kit_pipeline *first = rectangle_pipeline(k, (kit_pipeline_params){0});
    kit_pipeline *second = rectangle_pipeline(
        k, (kit_pipeline_params){.fragment = swap_shader,
                                 .binding_count = 1,
                                 .bindings = {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT}});
    VkRenderingAttachmentInfo color = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                       .imageView = kit_view(k, target, NULL), .imageLayout = local,
                                       .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
    VkRenderingInfo info = {VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea.extent = {16, 16},
                            .layerCount = 1, .colorAttachmentCount = 1,
                            .pColorAttachments = &color};
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, target, UNDEFINED, local);
    vkCmdBeginRendering(cmd, &info);
    kit_viewport(cmd, target);
    draw_rectangle(cmd, first, 1);
    VkMemoryBarrier drawn = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL,
                             VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                             VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
    vkCmdPipelineBarrier(cmd, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                         VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, VK_DEPENDENCY_BY_REGION_BIT, 1,
                         &drawn, 0, NULL, 0, NULL);
    KIT_FN(k, vkCmdSetRenderingAttachmentLocations)
    (cmd, &(VkRenderingAttachmentLocationInfo){VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_LOCATION_INFO,
                                               NULL, 1, &(uint32_t){0}});
    kit_descriptor input = {.view = color.imageView, .layout = local};
    kit_bind(cmd, second, kit_set(k, second, &input));
    draw_rectangle(cmd, second, 2);
    vkCmdEndRendering(cmd);
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, target, local);
    kit_close(k);
}

static void shader_objects(void)
{
    VkPhysicalDeviceShaderObjectFeaturesEXT feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT, NULL, VK_TRUE};
    digest d = digest_create(
        kit_open(&(kit_params){.extensions = {"VK_EXT_shader_object"}, .next = &feature}));
    kit *k = d.k;
    VkShaderCreateInfoEXT info = {
        VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
        .stage = VK_SHADER_STAGE_COMPUTE_BIT,
        .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
        .codeSize = digest_shader.size,
        .pCode = digest_shader.code,
        .pName = "main",
        .setLayoutCount = 1,
        .pSetLayouts = &d.pipeline->set_layout,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &(VkPushConstantRange){VK_SHADER_STAGE_ALL, 0, KIT_PUSH_SIZE}};
    VkShaderEXT shader;
    KIT_CHECK(KIT_FN(k, vkCreateShadersEXT)(k->device, 1, &info, NULL, &shader));
    VkDescriptorSet set =
        kit_set(k, d.pipeline, (kit_descriptor[]){{patterned_buffer(k, 512, 1)}, {d.sum}});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    KIT_FN(k, vkCmdBindShadersEXT)(cmd, 1, &info.stage, &shader);
    vkCmdBindDescriptorSets(cmd, d.pipeline->bind_point, d.pipeline->layout, 0, 1, &set, 0, NULL);
    dispatch(cmd);
    kit_run(k, k->graphics, cmd);
    KIT_FN(k, vkDestroyShaderEXT)(k->device, shader, NULL);
    digest_finish(&d);
}

#endif

const test_case vulkan14_cases[] = {
#ifdef VK_VERSION_1_4
    {"host-image-copy", host_image_copy},
    {"maintenance5", maintenance5},
    {"maintenance6", maintenance6},
    {"local-read", local_read},
    {"shader-objects", shader_objects},
#endif
    {NULL},
};
