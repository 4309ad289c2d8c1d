/* Extensions that no software driver has but the mock one, which computes nothing. Replay does
 * without them, so these traces run on any driver. Older headers leave the table empty. */
#include "tests/programs/cases.h"

#ifdef VK_KHR_internally_synchronized_queues

#include <pthread.h>

static void VKAPI_CALL ignore_report(const VkDeviceMemoryReportCallbackDataEXT *data, void *context)
{
    (void)data, (void)context;
}

static void count_in_one_pass(kit *k)
{
    uint32_t counter = 0;
    VkQueryPoolPerformanceCreateInfoKHR counters = {
        VK_STRUCTURE_TYPE_QUERY_POOL_PERFORMANCE_CREATE_INFO_KHR, NULL, k->graphics.family, 1,
        &counter};
    VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, &counters, 0,
                                  VK_QUERY_TYPE_PERFORMANCE_QUERY_KHR, 1};
    VkQueryPool pool;
    KIT_CHECK(vkCreateQueryPool(k->device, &info, NULL, &pool));
    KIT_OWN(k, QUERY_POOL, pool);
    KIT_CHECK(KIT_FN(k, vkAcquireProfilingLockKHR)(
        k->device,
        &(VkAcquireProfilingLockInfoKHR){VK_STRUCTURE_TYPE_ACQUIRE_PROFILING_LOCK_INFO_KHR}));
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdResetQueryPool(cmd, pool, 0, 1);
    kit_run(k, k->graphics, cmd);
    cmd = kit_begin(k, k->graphics);
    vkCmdBeginQuery(cmd, pool, 0, 0);
    vkCmdEndQuery(cmd, pool, 0);
    KIT_CHECK(vkEndCommandBuffer(cmd));
    VkPerformanceQuerySubmitInfoKHR pass = {VK_STRUCTURE_TYPE_PERFORMANCE_QUERY_SUBMIT_INFO_KHR};
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, &pass, .commandBufferCount = 1,
                           .pCommandBuffers = &cmd};
    KIT_CHECK(vkQueueSubmit(k->graphics.handle, 1, &submit, VK_NULL_HANDLE));
    VkPerformanceCounterResultKHR result;
    KIT_CHECK(vkGetQueryPoolResults(k->device, pool, 0, 1, sizeof result, &result, sizeof result,
                                    VK_QUERY_RESULT_WAIT_BIT));
    KIT_CHECK(vkQueueWaitIdle(k->graphics.handle));
    KIT_FN(k, vkReleaseProfilingLockKHR)(k->device);
}

static void driver_reports(void)
{
    VkDeviceDeviceMemoryReportCreateInfoEXT report = {
        VK_STRUCTURE_TYPE_DEVICE_DEVICE_MEMORY_REPORT_CREATE_INFO_EXT, NULL, 0, ignore_report,
        &report};
    VkPhysicalDevicePerformanceQueryFeaturesKHR feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PERFORMANCE_QUERY_FEATURES_KHR, &report, VK_TRUE};
    kit *k = kit_open(
        &(kit_params){.extensions = {"VK_KHR_performance_query", "VK_EXT_device_fault",
                                     "VK_EXT_device_memory_report", "VK_EXT_pipeline_properties"},
                      .next = &feature});
    VkDeviceFaultCountsEXT counts = {VK_STRUCTURE_TYPE_DEVICE_FAULT_COUNTS_EXT};
    VkDeviceFaultInfoEXT fault = {VK_STRUCTURE_TYPE_DEVICE_FAULT_INFO_EXT};
    KIT_CHECK(KIT_FN(k, vkGetDeviceFaultInfoEXT)(k->device, &counts, &fault));
    VkPipelineInfoEXT pipeline = {VK_STRUCTURE_TYPE_PIPELINE_INFO_EXT, NULL,
                                  digest_create(k).pipeline->handle};
    VkPipelinePropertiesIdentifierEXT identifier = {
        VK_STRUCTURE_TYPE_PIPELINE_PROPERTIES_IDENTIFIER_EXT};
    KIT_CHECK(KIT_FN(k, vkGetPipelinePropertiesEXT)(k->device, &pipeline, (void *)&identifier));
    count_in_one_pass(k);
    kit_report_buffer(k, patterned_buffer(k, 16, 1));
    kit_close(k);
}

static void present_timed(kit *k, VkSwapchainKHR swapchain, uint64_t id)
{
    kit_window window = {.swapchain = swapchain, .image_count = 1};
    kit_image *image = window.images;
    *image = (kit_image){
        .format = RGBA, .extent = {16, 16, 1}, .all = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    KIT_ASSERT(vkGetSwapchainImagesKHR(k->device, swapchain, &window.image_count, &image->handle) >=
               VK_SUCCESS);
    KIT_ASSERT(kit_acquire(k, &window) == image);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    record_upload(k, cmd, image, (uint32_t)id);
    kit_transition(cmd, image, GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    kit_run(k, k->graphics, cmd);

    KIT_CHECK(KIT_FN(k, vkSetSwapchainPresentTimingQueueSizeEXT)(k->device, swapchain, 4));
    VkPresentTimingsInfoEXT timings = {
        VK_STRUCTURE_TYPE_PRESENT_TIMINGS_INFO_EXT, NULL, 1,
        &(VkPresentTimingInfoEXT){VK_STRUCTURE_TYPE_PRESENT_TIMING_INFO_EXT}};
    VkPresentId2KHR ids = {VK_STRUCTURE_TYPE_PRESENT_ID_2_KHR, &timings, 1, &id};
    VkPresentInfoKHR info = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, &ids, .swapchainCount = 1,
                             .pSwapchains = &swapchain, .pImageIndices = &(uint32_t){0}};
    KIT_CHECK(vkQueuePresentKHR(k->graphics.handle, &info));
    KIT_CHECK(KIT_FN(k, vkWaitForPresent2KHR)(
        k->device, swapchain,
        &(VkPresentWait2InfoKHR){VK_STRUCTURE_TYPE_PRESENT_WAIT_2_INFO_KHR, NULL, id, UINT64_MAX}));
    VkPastPresentationTimingPropertiesEXT past = {
        VK_STRUCTURE_TYPE_PAST_PRESENTATION_TIMING_PROPERTIES_EXT, .presentationTimingCount = 1};
    KIT_CHECK(KIT_FN(k, vkGetPastPresentationTimingEXT)(
        k->device,
        &(VkPastPresentationTimingInfoEXT){VK_STRUCTURE_TYPE_PAST_PRESENTATION_TIMING_INFO_EXT,
                                           .swapchain = swapchain},
        &past));
}

/* Two swapchains from one call, timed presents, and a fence that a monitor signals. */
static void displays(void)
{
    kit *k = kit_open(&(kit_params){
        .instance_extensions = {"VK_KHR_display", "VK_EXT_display_surface_counter",
                                "VK_EXT_headless_surface", "VK_KHR_get_surface_capabilities2"},
        .extensions = {"VK_KHR_display_swapchain", "VK_EXT_display_control", "VK_KHR_present_id2",
                       "VK_KHR_present_wait2", "VK_EXT_present_timing",
                       "VK_KHR_calibrated_timestamps"},
        .window = true});
    VkSwapchainCreateInfoKHR infos[2];
    for (size_t i = 0; i < VKT_COUNT(infos); i++) {
        infos[i] = (VkSwapchainCreateInfoKHR){VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                              .minImageCount = 1,
                                              .imageFormat = RGBA,
                                              .imageExtent = {16, 16},
                                              .imageArrayLayers = 1,
                                              .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                                                            VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT};
        KIT_CHECK(vkCreateHeadlessSurfaceEXT(
            k->instance,
            &(VkHeadlessSurfaceCreateInfoEXT){VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT},
            NULL, &infos[i].surface));
    }
    VkSwapchainKHR swapchains[2];
    KIT_CHECK(KIT_FN(k, vkCreateSharedSwapchainsKHR)(k->device, 2, infos, NULL, swapchains));
    VkFence plugged;
    KIT_CHECK(KIT_FN(k, vkRegisterDeviceEventEXT)(
        k->device, &(VkDeviceEventInfoEXT){VK_STRUCTURE_TYPE_DEVICE_EVENT_INFO_EXT}, NULL,
        &plugged));
    KIT_OWN(k, FENCE, plugged);
    for (size_t i = 0; i < VKT_COUNT(infos); i++) {
        kit_report_buffer(k, patterned_buffer(k, 16, (uint32_t)i));
        /* The mock driver gives images only to an ordinary swapchain. */
        infos[i].oldSwapchain = swapchains[i];
        KIT_CHECK(vkCreateSwapchainKHR(k->device, &infos[i], NULL, &swapchains[i]));
        present_timed(k, swapchains[i], i + 1);
        vkDestroySwapchainKHR(k->device, infos[i].oldSwapchain, NULL);
        vkDestroySwapchainKHR(k->device, swapchains[i], NULL);
        vkDestroySurfaceKHR(k->instance, infos[i].surface, NULL);
    }
    kit_wait(k, plugged);
    kit_close(k);
}

/* An image with a DRM format modifier, in memory that can be exported as a dma-buf. */
static void drm_modifier(void)
{
    kit *k = kit_open(&(kit_params){.extensions = {"VK_EXT_image_drm_format_modifier",
                                                   "VK_KHR_external_memory_fd",
                                                   "VK_EXT_external_memory_dma_buf"}});
    VkExternalMemoryImageCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO,
                                                NULL,
                                                VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT};
    VkImageDrmFormatModifierListCreateInfoEXT modifiers = {
        VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT, &external, 1,
        &(uint64_t){0}};
    VkImageCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              &modifiers,
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = RGBA,
                              .extent = {16, 16, 1},
                              .mipLevels = 1,
                              .arrayLayers = 1,
                              .samples = VK_SAMPLE_COUNT_1_BIT,
                              .tiling = VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT,
                              .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                                       VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    kit_image image = {.name = "shared",
                       .format = RGBA,
                       .extent = info.extent,
                       .all = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    KIT_CHECK(vkCreateImage(k->device, &info, NULL, &image.handle));
    KIT_OWN(k, IMAGE, image.handle);
    vkGetImageMemoryRequirements(k->device, image.handle, &image.needs);
    VkExportMemoryAllocateInfo exported = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL,
                                           external.handleTypes};
    KIT_CHECK(vkBindImageMemory(k->device, image.handle,
                                kit_allocate(k, image.needs, KIT_DEVICE, &exported), 0));
    VkSubresourceLayout layout;
    vkGetImageSubresourceLayout(k->device, image.handle,
                                &(VkImageSubresource){VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT},
                                &layout);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    record_upload(k, cmd, &image, 1);
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, &image, GENERAL);
    kit_close(k);
}

static void *submit_often(void *queue)
{
    for (int i = 0; i < 100; i++) {
        KIT_CHECK(vkQueueSubmit(queue, 1, &(VkSubmitInfo){VK_STRUCTURE_TYPE_SUBMIT_INFO}, NULL));
        KIT_CHECK(vkQueueWaitIdle(queue));
    }
    return NULL;
}

/* Two threads use one queue, with no lock of the program's. */
static void internally_synchronized(void)
{
    kit *k = kit_open(&(kit_params){0});
    VkPhysicalDeviceInternallySynchronizedQueuesFeaturesKHR feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_INTERNALLY_SYNCHRONIZED_QUEUES_FEATURES_KHR, NULL,
        VK_TRUE};
    VkDeviceQueueCreateInfo queues = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                      NULL,
                                      VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR,
                                      k->graphics.family,
                                      1,
                                      &(float){1}};
    const char *name = "VK_KHR_internally_synchronized_queues";
    VkDeviceCreateInfo info = {
        VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &feature, 0, 1, &queues, .enabledExtensionCount = 1,
        .ppEnabledExtensionNames = &name};
    VkDevice device;
    VkQueue queue;
    KIT_CHECK(vkCreateDevice(k->physical, &info, NULL, &device));
    vkGetDeviceQueue2(device,
                      &(VkDeviceQueueInfo2){VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2, NULL,
                                            queues.flags, queues.queueFamilyIndex},
                      &queue);
    pthread_t other;
    KIT_ASSERT(!pthread_create(&other, NULL, submit_often, queue));
    submit_often(queue);
    pthread_join(other, NULL);
    vkDestroyDevice(device, NULL);
    kit_report_buffer(k, patterned_buffer(k, 16, 1));
    kit_close(k);
}

#endif

const test_case mock_only_cases[] = {
#ifdef VK_KHR_internally_synchronized_queues
    {"driver-reports", driver_reports},
    {"displays", displays},
    {"drm-modifier", drm_modifier},
    {"internally-synchronized", internally_synchronized},
#endif
    {NULL},
};
