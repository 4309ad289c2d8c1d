/* Maintenance 9 and 10, and other extensions of their time. Older headers leave the table empty. */
#include "tests/programs/cases.h"

#ifdef VK_KHR_maintenance10

#define COLOR VK_IMAGE_ASPECT_COLOR_BIT

static void bind_zeroed_image(kit *k, kit_image *image, VkImageTiling tiling,
                              const VkMemoryAllocateFlagsInfo *zeroed)
{
    VkImageCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = RGBA,
                              .extent = {16, 16, 1},
                              .mipLevels = 1,
                              .arrayLayers = 1,
                              .samples = VK_SAMPLE_COUNT_1_BIT,
                              .tiling = tiling,
                              .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
                              .initialLayout = VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT};
    *image = (kit_image){
        .name = "zeroed image", .format = RGBA, .extent = info.extent, .all = {COLOR, 0, 1, 0, 1}};
    KIT_CHECK(vkCreateImage(k->device, &info, NULL, &image->handle));
    KIT_OWN(k, IMAGE, image->handle);
    vkGetImageMemoryRequirements(k->device, image->handle, &image->needs);
    KIT_CHECK(vkBindImageMemory(k->device, image->handle,
                                kit_allocate(k, image->needs, KIT_DEVICE, zeroed), 0));
}

/* Nothing writes these resources. They wait for some frames, and are then read. */
static void zero_initialized(void)
{
    VkPhysicalDeviceZeroInitializeDeviceMemoryFeaturesEXT feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ZERO_INITIALIZE_DEVICE_MEMORY_FEATURES_EXT, NULL,
        VK_TRUE};
    kit *k = kit_open(
        &(kit_params){.extensions = {"VK_EXT_zero_initialize_device_memory"}, .next = &feature});
    VkMemoryAllocateFlagsInfo zeroed = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                        .flags = VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT};
    kit_image images[2];
    bind_zeroed_image(k, &images[0], VK_IMAGE_TILING_OPTIMAL, &zeroed);
    bind_zeroed_image(k, &images[1], VK_IMAGE_TILING_LINEAR, &zeroed);
    kit_buffer *buffer = kit_buffer_create(k, &(kit_buffer_params){"zeroed", 256, KIT_UNBOUND});
    KIT_CHECK(vkBindBufferMemory(k->device, buffer->handle,
                                 kit_allocate(k, buffer->needs, KIT_DEVICE, &zeroed), 0));
    kit_report_buffer(k, patterned_buffer(k, 16, 1));

    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    for (size_t i = 0; i < VKT_COUNT(images); i++)
        kit_transition(cmd, &images[i], VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT, GENERAL);
    kit_run(k, k->graphics, cmd);
    for (size_t i = 0; i < VKT_COUNT(images); i++)
        kit_report_image(k, &images[i], GENERAL);
    kit_expect_buffer(k, buffer, (uint8_t[256]){0}, 256);
    kit_close(k);
}

static kit *open_maintenance9(void)
{
    VkPhysicalDeviceMaintenance9FeaturesKHR feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_9_FEATURES_KHR, NULL, VK_TRUE};
    return kit_open(&(kit_params){.extensions = {"VK_KHR_maintenance9"},
                                  .features13.synchronization2 = VK_TRUE,
                                  .next = &feature});
}

/* A pool that starts reset, and an event whose wait names more than its signal. */
static void maintenance9(void)
{
    kit *k = open_maintenance9();
    VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, NULL,
                                  VK_QUERY_POOL_CREATE_RESET_BIT_KHR, VK_QUERY_TYPE_OCCLUSION, 1};
    VkQueryPool pool;
    KIT_CHECK(vkCreateQueryPool(k->device, &info, NULL, &pool));
    KIT_OWN(k, QUERY_POOL, pool);
    kit_buffer *from = kit_buffer_create(k, &(kit_buffer_params){"from", 64});
    kit_buffer *to = kit_buffer_create(k, &(kit_buffer_params){"to", 64});
    VkEvent event = kit_event(k);
    VkMemoryBarrier2 masks = {VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
                              .srcStageMask = VK_PIPELINE_STAGE_2_TRANSFER_BIT};
    VkDependencyInfo dependency = {VK_STRUCTURE_TYPE_DEPENDENCY_INFO, NULL,
                                   VK_DEPENDENCY_ASYMMETRIC_EVENT_BIT_KHR, 1, &masks};
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdFillBuffer(cmd, from->handle, 0, VK_WHOLE_SIZE, 9);
    vkCmdSetEvent2(cmd, event, &dependency);
    kit_run(k, k->graphics, cmd);

    cmd = kit_begin(k, k->graphics);
    masks.srcAccessMask = VK_ACCESS_2_TRANSFER_WRITE_BIT;
    masks.dstStageMask = VK_PIPELINE_STAGE_2_TRANSFER_BIT;
    masks.dstAccessMask = VK_ACCESS_2_TRANSFER_READ_BIT;
    vkCmdWaitEvents2(cmd, 1, &event, &dependency);
    vkCmdCopyBuffer(cmd, from->handle, to->handle, 1, &(VkBufferCopy){0, 0, 60});
    vkCmdBeginQuery(cmd, pool, 0, 0);
    vkCmdEndQuery(cmd, pool, 0);
    vkCmdCopyQueryPoolResults(cmd, pool, 0, 1, to->handle, 60, 4, VK_QUERY_RESULT_WAIT_BIT);
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, to);
    kit_close(k);
}

/* Each slice of a 3D image has its own layout. */
static void slice_layouts(void)
{
    kit *k = open_maintenance9();
    kit_image *image =
        kit_image_create(k, &(kit_image_params){"volume", 4, 4, .depth = 2,
                                                .flags = VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT});
    image->all.layerCount = VK_REMAINING_ARRAY_LAYERS;
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, image, UNDEFINED, GENERAL);
    vkCmdCopyBufferToImage(
        cmd, patterned_buffer(k, 128, 1)->handle, image->handle, GENERAL, 1,
        &(VkBufferImageCopy){.imageSubresource = {COLOR, 0, 0, 1}, .imageExtent = image->extent});
    kit_run(k, k->graphics, cmd);

    cmd = kit_begin(k, k->graphics);
    VkImageMemoryBarrier second = {.oldLayout = GENERAL,
                                   .newLayout = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                                   .image = image->handle,
                                   .subresourceRange = {COLOR, 0, 1, 1, 1}};
    kit_image_barrier(cmd, second);
    kit_buffer *texels = kit_buffer_create(k, &(kit_buffer_params){"texels", 128});
    for (int slice = 0; slice < 2; slice++)
        vkCmdCopyImageToBuffer(
            cmd, image->handle, slice ? second.newLayout : GENERAL, texels->handle, 1,
            &(VkBufferImageCopy){UINT64_C(64) * slice, .imageSubresource = {COLOR, 0, 0, 1},
                                 .imageOffset.z = slice, .imageExtent = {4, 4, 1}});
    second.oldLayout = second.newLayout;
    second.newLayout = GENERAL;
    kit_image_barrier(cmd, second);
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, texels);
    kit_close(k);
}

/* A buffer goes from one queue family to another with no transfer of ownership. */
static void implicit_acquire(void)
{
    kit *k = open_maintenance9();
    KIT_ASSERT(k->transfer.family != k->graphics.family);
    kit_buffer *buffer = kit_buffer_create(k, &(kit_buffer_params){"passed on", 64});
    VkCommandBuffer cmd = kit_begin(k, k->transfer);
    vkCmdFillBuffer(cmd, buffer->handle, 0, VK_WHOLE_SIZE, 9);
    kit_run(k, k->transfer, cmd);
    kit_expect_buffer(k, buffer, &(uint32_t){9}, 4);
    kit_close(k);
}

static kit *open_maintenance10(void)
{
    VkPhysicalDeviceRobustness2FeaturesKHR robustness = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_KHR, .nullDescriptor = VK_TRUE};
    VkPhysicalDeviceUnifiedImageLayoutsFeaturesKHR unified = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_UNIFIED_IMAGE_LAYOUTS_FEATURES_KHR, &robustness, VK_TRUE};
    VkPhysicalDeviceMaintenance10FeaturesKHR feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_10_FEATURES_KHR, &unified, VK_TRUE};
    return kit_open(
        &(kit_params){.extensions = {"VK_KHR_maintenance10", "VK_KHR_unified_image_layouts",
                                     "VK_KHR_robustness2"},
                      .features13.dynamicRendering = VK_TRUE,
                      .next = &feature});
}

/* As DXVK renders: in GENERAL, with structs that hold their defaults. */
static void end_rendering2(void)
{
    kit *k = open_maintenance10();
    kit_image *image = kit_image_create(
        k, &(kit_image_params){"color", .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    VkRenderingAttachmentFlagsInfoKHR flags = {
        VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_FLAGS_INFO_KHR};
    VkAttachmentFeedbackLoopInfoEXT loop = {VK_STRUCTURE_TYPE_ATTACHMENT_FEEDBACK_LOOP_INFO_EXT,
                                            &flags};
    VkRenderingAttachmentInfo color = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                       &loop,
                                       kit_view(k, image, NULL),
                                       GENERAL,
                                       .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                       .clearValue.color.float32 = {1, 0, 1, 1}};
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, image, UNDEFINED, GENERAL);
    vkCmdBeginRendering(cmd,
                        &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO,
                                           .renderArea.extent = {16, 16}, .layerCount = 1,
                                           .colorAttachmentCount = 1, .pColorAttachments = &color});
    KIT_FN(k, vkCmdEndRendering2KHR)(cmd, NULL);
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, image, GENERAL);
    kit_close(k);
}

/* Resolves depth with vkCmdResolveImage2. */
static void maintenance10(void)
{
    kit *k = open_maintenance10();
    kit_image_params params = {"depth", .format = VK_FORMAT_D32_SFLOAT,
                               .usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT};
    kit_image *resolved = kit_image_create(k, &params);
    params.samples = VK_SAMPLE_COUNT_4_BIT;
    kit_image *samples = kit_image_create(k, &params);

    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, samples, UNDEFINED, GENERAL);
    kit_transition(cmd, resolved, UNDEFINED, GENERAL);
    VkRenderingAttachmentInfo depth = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                       NULL,
                                       kit_view(k, samples, NULL),
                                       GENERAL,
                                       .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                       .clearValue.depthStencil.depth = 0.25f};
    vkCmdBeginRendering(cmd, &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO,
                                                .renderArea.extent = {16, 16}, .layerCount = 1,
                                                .pDepthAttachment = &depth});
    KIT_FN(k, vkCmdEndRendering2KHR)(cmd, NULL);
    kit_run(k, k->graphics, cmd);

    const VkImageSubresourceLayers layers = {VK_IMAGE_ASPECT_DEPTH_BIT, 0, 0, 1};
    VkImageResolve2 region = {VK_STRUCTURE_TYPE_IMAGE_RESOLVE_2, .srcSubresource = layers,
                              .dstSubresource = layers, .extent = resolved->extent};
    VkResolveImageModeInfoKHR mode = {VK_STRUCTURE_TYPE_RESOLVE_IMAGE_MODE_INFO_KHR,
                                      .resolveMode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT};
    kit_buffer *depths = kit_buffer_create(k, &(kit_buffer_params){"depths", 1024});
    cmd = kit_begin(k, k->graphics);
    kit_barrier(cmd);
    vkCmdResolveImage2(cmd, &(VkResolveImageInfo2){VK_STRUCTURE_TYPE_RESOLVE_IMAGE_INFO_2, &mode,
                                                   samples->handle, GENERAL, resolved->handle,
                                                   GENERAL, 1, &region});
    kit_barrier(cmd);
    vkCmdCopyImageToBuffer(
        cmd, resolved->handle, GENERAL, depths->handle, 1,
        &(VkBufferImageCopy){.imageSubresource = layers, .imageExtent = resolved->extent});
    kit_run(k, k->graphics, cmd);
    kit_expect_buffer(k, depths, &(float){0.25f}, sizeof(float));
    kit_close(k);
}

/* A device with no queue, as a pipeline compiler makes. */
static void no_queues(void)
{
    kit *k = open_maintenance9();
    VkPhysicalDeviceMaintenance9FeaturesKHR feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_9_FEATURES_KHR, NULL, VK_TRUE};
    VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &feature,
                               .enabledExtensionCount = 1,
                               .ppEnabledExtensionNames = (const char *[]){"VK_KHR_maintenance9"}};
    VkDevice device;
    VkSampler sampler;
    KIT_CHECK(vkCreateDevice(k->physical, &info, NULL, &device));
    KIT_CHECK(vkCreateSampler(device, &(VkSamplerCreateInfo){VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO},
                              NULL, &sampler));
    kit_report_buffer(k, patterned_buffer(k, 16, 1));
    kit_report_buffer(k, patterned_buffer(k, 16, 2));
    vkDestroySampler(device, sampler, NULL);
    vkDestroyDevice(device, NULL);
    kit_close(k);
}

/* Presents with a fence, and gives an image back without presenting it. */
static void swapchain_maintenance(void)
{
    VkPhysicalDeviceSwapchainMaintenance1FeaturesKHR feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_KHR, NULL, VK_TRUE};
    kit *k = kit_open(&(kit_params){
        .instance_extensions = {"VK_KHR_get_surface_capabilities2", "VK_KHR_surface_maintenance1"},
        .extensions = {"VK_KHR_swapchain_maintenance1"},
        .next = &feature,
        .window = true});
    kit_window *window = kit_window_create(k, 24, 16);
    for (uint32_t frame = 0; frame < 3; frame++) {
        uint32_t index = (uint32_t)(kit_acquire(k, window) - window->images);
        VkReleaseSwapchainImagesInfoKHR release = {
            VK_STRUCTURE_TYPE_RELEASE_SWAPCHAIN_IMAGES_INFO_KHR, NULL, window->swapchain, 1,
            &index};
        KIT_CHECK(KIT_FN(k, vkReleaseSwapchainImagesKHR)(k->device, &release));

        kit_image *image = kit_acquire(k, window);
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        record_upload(k, cmd, image, frame);
        kit_transition(cmd, image, GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
        kit_run(k, k->graphics, cmd);
        kit_report_buffer(k, patterned_buffer(k, 16, frame));
        index = (uint32_t)(image - window->images);
        VkFence fence = kit_fence(k);
        VkSwapchainPresentFenceInfoKHR fences = {VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_KHR,
                                                 NULL, 1, &fence};
        VkPresentInfoKHR info = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, &fences, .swapchainCount = 1,
                                 .pSwapchains = &window->swapchain, .pImageIndices = &index};
        KIT_CHECK(vkQueuePresentKHR(k->graphics.handle, &info));
        kit_wait(k, fence);
    }
    kit_window_destroy(k, window);
    kit_close(k);
}

#endif

const test_case maintenance_cases[] = {
#ifdef VK_KHR_maintenance10
    {"zero-initialized", zero_initialized},
    {"maintenance9", maintenance9},
    {"slice-layouts", slice_layouts},
    {"implicit-acquire", implicit_acquire},
    {"maintenance10", maintenance10},
    {"end-rendering2", end_rendering2},
    {"no-queues", no_queues},
    {"swapchain-maintenance", swapchain_maintenance},
#endif
    {NULL},
};
