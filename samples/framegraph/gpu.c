#include "samples/framegraph/gpu.h"

#include <stdio.h>
#include <stdlib.h>

const gpu_use use_nothing = {VK_IMAGE_LAYOUT_UNDEFINED, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
const gpu_use use_color_target = {VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
                                  VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT,
                                  VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT};
const gpu_use use_depth_target = {
    VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT,
    VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT | VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT};
const gpu_use use_sampled = {VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
                             VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT, VK_ACCESS_2_SHADER_READ_BIT};
const gpu_use use_copy_source = {VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                                 VK_PIPELINE_STAGE_2_TRANSFER_BIT, VK_ACCESS_2_TRANSFER_READ_BIT};
const gpu_use use_copy_target = {VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                                 VK_PIPELINE_STAGE_2_TRANSFER_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT};
const gpu_use use_present = {VK_IMAGE_LAYOUT_PRESENT_SRC_KHR, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};

void fail(const char *message)
{
    fprintf(stderr, "framegraph: %s\n", message);
    exit(1);
}

void gpu_check(VkResult result, const char *call)
{
    if (result < 0) {
        fprintf(stderr, "framegraph: %s returned %d\n", call, result);
        exit(1);
    }
}

static void create_instance(gpu *g, bool window)
{
    const char *extensions[] = {"VK_EXT_debug_utils", "VK_KHR_surface", "VK_KHR_xcb_surface"};
    VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                     .pApplicationName = "framegraph",
                                     .apiVersion = VK_API_VERSION_1_3};
    VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                 .pApplicationInfo = &application,
                                 .enabledExtensionCount = window ? COUNT(extensions) : 1,
                                 .ppEnabledExtensionNames = extensions};
    CHECK(vkCreateInstance(&info, NULL, &g->instance));

    uint32_t count = 1;
    CHECK(vkEnumeratePhysicalDevices(g->instance, &count, &g->physical));
    VkPhysicalDeviceProperties properties = {0};
    if (count)
        vkGetPhysicalDeviceProperties(g->physical, &properties);
    if (properties.apiVersion < VK_API_VERSION_1_3)
        fail("the first device must have Vulkan 1.3");
}

static void choose_families(gpu *g)
{
    VkQueueFamilyProperties families[16];
    uint32_t count = COUNT(families);
    vkGetPhysicalDeviceQueueFamilyProperties(g->physical, &count, families);
    for (uint32_t i = count; i-- > 0;)
        if (families[i].queueFlags & VK_QUEUE_GRAPHICS_BIT)
            g->graphics.family = g->transfer.family = i;
    for (uint32_t i = count; i-- > 0;)
        if ((families[i].queueFlags & ~VK_QUEUE_SPARSE_BINDING_BIT) == VK_QUEUE_TRANSFER_BIT)
            g->transfer.family = i;
}

static void open_queue(const gpu *g, gpu_queue *queue)
{
    vkGetDeviceQueue(g->device, queue->family, 0, &queue->handle);
    VkCommandPoolCreateInfo info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, NULL,
                                    VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT, queue->family};
    CHECK(vkCreateCommandPool(g->device, &info, NULL, &queue->pool));
}

void gpu_open(gpu *g, bool window)
{
    create_instance(g, window);
    choose_families(g);

    const float priority = 1;
    const char *extensions[] = {"VK_KHR_swapchain", "VK_KHR_acceleration_structure",
                                "VK_KHR_deferred_host_operations", "VK_KHR_ray_query"};
    VkPhysicalDeviceBufferDeviceAddressFeatures addresses = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES, NULL, VK_TRUE};
    VkPhysicalDeviceAccelerationStructureFeaturesKHR structures = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR, &addresses, VK_TRUE};
    VkPhysicalDeviceRayQueryFeaturesKHR queries = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR, &structures, VK_TRUE};
    VkDeviceQueueCreateInfo queues[] = {
        {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, g->graphics.family, 1, &priority},
        {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, g->transfer.family, 1, &priority}};
    VkPhysicalDeviceVulkan13Features features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, g->traces_rays ? &queries : NULL,
        .synchronization2 = VK_TRUE, .dynamicRendering = VK_TRUE};
    VkDeviceCreateInfo info = {
        VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = &features,
        .queueCreateInfoCount = g->transfer.family == g->graphics.family ? 1 : 2,
        .pQueueCreateInfos = queues,
        .enabledExtensionCount = window + (g->traces_rays ? COUNT(extensions) - 1 : 0),
        .ppEnabledExtensionNames = extensions + !window};
    VkResult result = vkCreateDevice(g->physical, &info, NULL, &g->device);
    if (result == VK_ERROR_EXTENSION_NOT_PRESENT && g->traces_rays)
        fail("the first device lacks ray queries");
    gpu_check(result, "vkCreateDevice");
    open_queue(g, &g->graphics);
    open_queue(g, &g->transfer);
}

void gpu_close(gpu *g)
{
    vkDestroyCommandPool(g->device, g->transfer.pool, NULL);
    vkDestroyCommandPool(g->device, g->graphics.pool, NULL);
    vkDestroyDevice(g->device, NULL);
    vkDestroyInstance(g->instance, NULL);
}

void gpu_name(const gpu *g, VkObjectType type, uint64_t handle, const char *name)
{
    VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                          type, handle, name};
    if (!g->omit_names)
        CHECK(DEVICE_FUNCTION(g, vkSetDebugUtilsObjectNameEXT)(g->device, &info));
}

void gpu_label_begin(const gpu *g, VkCommandBuffer cmd, const char *name)
{
    VkDebugUtilsLabelEXT label = {VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = name};
    DEVICE_FUNCTION(g, vkCmdBeginDebugUtilsLabelEXT)(cmd, &label);
}

void gpu_label_end(const gpu *g, VkCommandBuffer cmd)
{
    DEVICE_FUNCTION(g, vkCmdEndDebugUtilsLabelEXT)(cmd);
}

VkDeviceMemory gpu_allocate(const gpu *g, VkMemoryRequirements needs, VkMemoryPropertyFlags flags)
{
    VkPhysicalDeviceMemoryProperties offered;
    vkGetPhysicalDeviceMemoryProperties(g->physical, &offered);
    for (uint32_t type = 0; type < offered.memoryTypeCount; type++) {
        if (!(needs.memoryTypeBits >> type & 1) || flags & ~offered.memoryTypes[type].propertyFlags)
            continue;
        VkMemoryAllocateFlagsInfo addressed = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                               .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
        VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                     g->traces_rays ? &addressed : NULL, needs.size, type};
        VkDeviceMemory memory;
        CHECK(vkAllocateMemory(g->device, &info, NULL, &memory));
        return memory;
    }
    fail("no memory type fits");
}

gpu_buffer gpu_buffer_create(const gpu *g, const char *name, VkDeviceSize size,
                             VkBufferUsageFlags usage, bool mapped)
{
    gpu_buffer buffer = {0};
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = usage};
    CHECK(vkCreateBuffer(g->device, &info, NULL, &buffer.handle));
    gpu_name(g, VK_OBJECT_TYPE_BUFFER, (uint64_t)buffer.handle, name);
    VkMemoryRequirements needs;
    vkGetBufferMemoryRequirements(g->device, buffer.handle, &needs);
    buffer.memory = gpu_allocate(g, needs,
                                 mapped ? VK_MEMORY_PROPERTY_HOST_COHERENT_BIT
                                        : VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    CHECK(vkBindBufferMemory(g->device, buffer.handle, buffer.memory, 0));
    if (mapped)
        CHECK(vkMapMemory(g->device, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.mapped));
    return buffer;
}

void gpu_buffer_destroy(const gpu *g, gpu_buffer *buffer)
{
    vkDestroyBuffer(g->device, buffer->handle, NULL);
    vkFreeMemory(g->device, buffer->memory, NULL);
}

void gpu_image_create_unbound(const gpu *g, gpu_image *image)
{
    VkImageCreateInfo info = {
        VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = image->range.layerCount == 6 ? VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT : 0,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = image->format,
        .extent = {image->size.width, image->size.height, 1},
        .mipLevels = image->range.levelCount,
        .arrayLayers = image->range.layerCount,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = image->usage};
    CHECK(vkCreateImage(g->device, &info, NULL, &image->handle));
    gpu_name(g, VK_OBJECT_TYPE_IMAGE, (uint64_t)image->handle, image->name);
}

void gpu_image_create_view(const gpu *g, gpu_image *image)
{
    VkImageViewCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = image->handle,
                                  .viewType = image->range.layerCount == 6 ? VK_IMAGE_VIEW_TYPE_CUBE
                                                                           : VK_IMAGE_VIEW_TYPE_2D,
                                  .format = image->format, .subresourceRange = image->range};
    CHECK(vkCreateImageView(g->device, &info, NULL, &image->view));
}

void gpu_image_create(const gpu *g, gpu_image *image)
{
    gpu_image_create_unbound(g, image);
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(g->device, image->handle, &needs);
    image->memory = gpu_allocate(g, needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    CHECK(vkBindImageMemory(g->device, image->handle, image->memory, 0));
    gpu_image_create_view(g, image);
}

void gpu_image_destroy(const gpu *g, gpu_image *image)
{
    vkDestroyImageView(g->device, image->view, NULL);
    vkDestroyImage(g->device, image->handle, NULL);
    if (image->memory)
        vkFreeMemory(g->device, image->memory, NULL);
}

VkImageMemoryBarrier2 gpu_image_barrier(VkImage image, VkImageSubresourceRange range, gpu_use from,
                                        gpu_use to)
{
    return (VkImageMemoryBarrier2){VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
                                   .srcStageMask = from.stages,
                                   .srcAccessMask = from.access,
                                   .dstStageMask = to.stages,
                                   .dstAccessMask = to.access,
                                   .oldLayout = from.layout,
                                   .newLayout = to.layout,
                                   .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                   .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                   .image = image,
                                   .subresourceRange = range};
}

void gpu_transition(VkCommandBuffer cmd, VkImage image, VkImageSubresourceRange range, gpu_use from,
                    gpu_use to)
{
    VkImageMemoryBarrier2 barrier = gpu_image_barrier(image, range, from, to);
    VkDependencyInfo dependency = {VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .imageMemoryBarrierCount = 1,
                                   .pImageMemoryBarriers = &barrier};
    vkCmdPipelineBarrier2(cmd, &dependency);
}

void gpu_memory_barrier(VkCommandBuffer cmd, gpu_use from, gpu_use to)
{
    VkMemoryBarrier2 barrier = {
        VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, NULL, from.stages, from.access, to.stages, to.access};
    VkDependencyInfo dependency = {VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .memoryBarrierCount = 1,
                                   .pMemoryBarriers = &barrier};
    vkCmdPipelineBarrier2(cmd, &dependency);
}

VkCommandBuffer gpu_command_buffer(const gpu *g, const gpu_queue *queue)
{
    VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                        .commandPool = queue->pool, .commandBufferCount = 1};
    VkCommandBuffer cmd;
    CHECK(vkAllocateCommandBuffers(g->device, &info, &cmd));
    return cmd;
}

void gpu_begin(VkCommandBuffer cmd)
{
    VkCommandBufferBeginInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                     .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    CHECK(vkBeginCommandBuffer(cmd, &info));
}

void gpu_submit(const gpu_queue *queue, VkCommandBuffer cmd, VkSemaphore wait, VkSemaphore signal,
                VkFence fence)
{
    CHECK(vkEndCommandBuffer(cmd));
    const VkPipelineStageFlags stages = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO,
                         .waitSemaphoreCount = wait != VK_NULL_HANDLE,
                         .pWaitSemaphores = &wait,
                         .pWaitDstStageMask = &stages,
                         .commandBufferCount = 1,
                         .pCommandBuffers = &cmd,
                         .signalSemaphoreCount = signal != VK_NULL_HANDLE,
                         .pSignalSemaphores = &signal};
    CHECK(vkQueueSubmit(queue->handle, 1, &info, fence));
}

VkSemaphore gpu_semaphore(const gpu *g)
{
    VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
    VkSemaphore semaphore;
    CHECK(vkCreateSemaphore(g->device, &info, NULL, &semaphore));
    return semaphore;
}
