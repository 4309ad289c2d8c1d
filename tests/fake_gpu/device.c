#include "tests/fake_gpu/fake.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

pthread_mutex_t fake_mutex = PTHREAD_MUTEX_INITIALIZER;

void fake_lock(void)
{
    pthread_mutex_lock(&fake_mutex);
}

void fake_unlock(void)
{
    pthread_mutex_unlock(&fake_mutex);
}

void fake_stop(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("fake GPU: violation: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    _exit(FAKE_VIOLATION_STATUS);
}

fake_device *fake_device_of(const void *handle)
{
    return layer_device_of(handle)->state;
}

static uint32_t check_queue_requests(const VkDeviceCreateInfo *info)
{
    uint32_t seen = 0;
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
        const VkDeviceQueueCreateInfo *request = &info->pQueueCreateInfos[i];
        uint32_t family = request->queueFamilyIndex;
        REQUIRE(family < fake_gpu()->family_count, "there is no queue family %u", family);
        REQUIRE(!(seen >> family & 1), "queue family %u is requested twice", family);
        REQUIRE(request->queueCount <= fake_gpu()->families[family].queue_count,
                "queue family %u has fewer than %u queues", family, request->queueCount);
        seen |= 1u << family;
    }
    return seen;
}

static VkResult hook_vkCreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                                    const VkAllocationCallbacks *allocator, VkDevice *device)
{
    fake_check_enabled(info);
    uint32_t families = check_queue_requests(info);
    const float priority = 1;
    VkDeviceQueueCreateInfo one_queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                         .queueCount = 1, .pQueuePriorities = &priority};
    VkDeviceCreateInfo real = *info;
    real.queueCreateInfoCount = 1;
    real.pQueueCreateInfos = &one_queue;

    /* memory.c gives the driver pages of its own. */
    const char **names = vkt_alloc(info->enabledExtensionCount + 1, sizeof *names);
    names[0] = VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME;
    real.ppEnabledExtensionNames = names;
    real.enabledExtensionCount = 1;
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++)
        if (strcmp(info->ppEnabledExtensionNames[i], names[0]) != 0)
            names[real.enabledExtensionCount++] = info->ppEnabledExtensionNames[i];
    VkBool32 *capture_replay = fake_capture_replay_feature(info->pNext);
    bool has_capture_replay = capture_replay && *capture_replay;
    if (has_capture_replay) /* which the driver lacks */
        *capture_replay = VK_FALSE;
    VkBool32 *own_feature = fake_ray_tracing_own_feature(info);
    if (own_feature)
        *own_feature = VK_FALSE;
    VkResult result = layer_create_device(physical, &real, allocator, device);
    if (own_feature)
        *own_feature = VK_TRUE;
    if (has_capture_replay)
        *capture_replay = VK_TRUE;
    free(names);
    if (result == VK_SUCCESS) {
        fake_device state = {fake_queues_create(*device, info), families,
                             .has_capture_replay = has_capture_replay};
        layer_device_of(*device)->state = vkt_memdup(&state, sizeof state);
    }
    return result;
}

static void hook_vkDestroyDevice(VkDevice device, const VkAllocationCallbacks *allocator)
{
    fake_device *state = fake_device_of(device);
    if (getenv("VKT_FAKE_GPU_REPORT"))
        fprintf(stderr,
                "fake GPU: report: {\"peak_allocated\": %" PRIu64 ", \"peak_bound\": %" PRIu64
                ", \"overlaps\": %" PRIu64 "}\n",
                state->peak_allocated, state->peak_bound, state->overlaps);
    fake_queues_destroy(state->queues);
    fake_close_descriptor_buffers(device);
    free(state);
    layer_destroy_device(device, allocator);
}

static VkResult hook_vkGetPipelineCacheData(VkDevice device, VkPipelineCache cache, size_t *size,
                                            void *data)
{
    VkResult result = BELOW(device, vkGetPipelineCacheData)(device, cache, size, data);
    VkPipelineCacheHeaderVersionOne header;
    if (data && *size >= sizeof header) {
        memcpy(&header, data, sizeof header);
        header.deviceID = fake_gpu()->device_id;
        memcpy(data, &header, sizeof header);
    }
    return result;
}

/* A driver should ignore the cache of another, but some crash on it. */
static VkResult hook_vkCreatePipelineCache(VkDevice device, const VkPipelineCacheCreateInfo *info,
                                           const VkAllocationCallbacks *allocator,
                                           VkPipelineCache *cache)
{
    VkPipelineCacheHeaderVersionOne header = {0};
    if (info->initialDataSize) {
        memcpy(&header, info->pInitialData, VKT_MIN(sizeof header, info->initialDataSize));
        REQUIRE(header.deviceID == fake_gpu()->device_id, "pipeline cache data of another device");
    }
    VkPipelineCacheCreateInfo empty = {info->sType, info->pNext, info->flags};
    return BELOW(device, vkCreatePipelineCache)(device, &empty, allocator, cache);
}

static VkResult hook_vkCreateSwapchainKHR(VkDevice device, const VkSwapchainCreateInfoKHR *info,
                                          const VkAllocationCallbacks *allocator,
                                          VkSwapchainKHR *swapchain)
{
    fake_check_sharing(info->imageSharingMode, info->queueFamilyIndexCount,
                       info->pQueueFamilyIndices);
    VkSwapchainCreateInfoKHR real = *info;
    real.imageSharingMode = VK_SHARING_MODE_EXCLUSIVE;
    return BELOW(device, vkCreateSwapchainKHR)(device, &real, allocator, swapchain);
}

static const layer_hook device_hooks[] = {
    LAYER_HOOK(vkCreateDevice),         LAYER_HOOK(vkDestroyDevice),
    LAYER_HOOK(vkGetPipelineCacheData), LAYER_HOOK(vkCreatePipelineCache),
    LAYER_HOOK(vkCreateSwapchainKHR),   {NULL},
};

const layer_hook *const layer_hooks[] = {
    device_hooks,
    fake_command_hooks,
    fake_descriptor_hooks,
    fake_descriptor_buffer_hooks,
    fake_memory_hooks,
    fake_physical_hooks,
    fake_queue_hooks,
    fake_resource_hooks,
    fake_lack_hooks,
    fake_ray_tracing_hooks,
    fake_capture_replay_hooks,
    NULL,
};
