#include "tests/kit/objects.h"

#include <stdarg.h>
#include <stdio.h>

void kit_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(1);
}

void kit_unsupported(const char *what)
{
    fprintf(stderr, "unsupported: %s\n", what);
    exit(KIT_UNSUPPORTED);
}

void kit_check(VkResult result, const char *call)
{
    if (result == VK_ERROR_EXTENSION_NOT_PRESENT || result == VK_ERROR_FEATURE_NOT_PRESENT ||
        result == VK_ERROR_FORMAT_NOT_SUPPORTED)
        kit_unsupported(call);
    if (result != VK_SUCCESS)
        kit_fail("%s returned %d", call, result);
}

static uint32_t append_names(const char **names, uint32_t count, const char *const *more,
                             size_t capacity)
{
    for (size_t i = 0; i < capacity && more[i]; i++)
        names[count++] = more[i];
    return count;
}

static void create_instance(kit *k, const kit_params *params)
{
    const char *names[3 + VKT_COUNT(params->instance_extensions)] = {
        "VK_EXT_debug_utils", "VK_KHR_surface", "VK_KHR_xcb_surface"};
    VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                     .pApplicationName = "vktrail test",
                                     .apiVersion = params->api_version};
    VkInstanceCreateInfo info = {
        VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application,
        .enabledExtensionCount =
            append_names(names, params->window ? 3 : 1, params->instance_extensions,
                         VKT_COUNT(params->instance_extensions)),
        .ppEnabledExtensionNames = names};
    KIT_CHECK(vkCreateInstance(&info, NULL, &k->instance));

    uint32_t count = 1;
    KIT_ASSERT(vkEnumeratePhysicalDevices(k->instance, &count, &k->physical) >= 0 && count);
    vkGetPhysicalDeviceProperties(k->physical, &k->properties);
    vkGetPhysicalDeviceMemoryProperties(k->physical, &k->memory);
    if (k->properties.apiVersion < params->api_version)
        kit_unsupported("the Vulkan version");
}

static uint32_t find_family(const kit *k, VkQueueFlags with, VkQueueFlags without,
                            uint32_t fallback)
{
    VkQueueFamilyProperties families[8];
    uint32_t count = VKT_COUNT(families);
    vkGetPhysicalDeviceQueueFamilyProperties(k->physical, &count, families);
    for (uint32_t i = 0; i < count; i++)
        if ((families[i].queueFlags & (with | without)) == with)
            return i;
    return fallback;
}

static uint32_t choose_queues(kit *k, VkDeviceQueueCreateInfo infos[3])
{
    static const float priority = 1;
    uint32_t graphics = find_family(k, VK_QUEUE_GRAPHICS_BIT, 0, 0);
    k->graphics.family = graphics;
    k->compute.family = find_family(k, VK_QUEUE_COMPUTE_BIT, VK_QUEUE_GRAPHICS_BIT, graphics);
    k->transfer.family = find_family(k, VK_QUEUE_TRANSFER_BIT,
                                     VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT, graphics);
    const uint32_t families[] = {graphics, k->compute.family, k->transfer.family};
    uint32_t count = 0;
    for (size_t i = 0; i < VKT_COUNT(families); i++)
        if (i == 0 || families[i] != graphics)
            infos[count++] = (VkDeviceQueueCreateInfo){
                VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueFamilyIndex = families[i],
                .queueCount = 1, .pQueuePriorities = &priority};
    return count;
}

static void *chain_features(kit_params *params)
{
    void *chain = params->next;
    if (params->api_version >= VK_API_VERSION_1_3) {
        params->features13.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES;
        params->features13.pNext = chain;
        chain = &params->features13;
    }
    if (params->api_version >= VK_API_VERSION_1_2) {
        params->features12.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES;
        params->features12.pNext = chain;
        params->features11.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES;
        params->features11.pNext = &params->features12;
        chain = &params->features11;
    }
    return chain;
}

static void create_device(kit *k, kit_params *params)
{
    const char *names[1 + VKT_COUNT(params->extensions)] = {"VK_KHR_swapchain"};
    VkDeviceQueueCreateInfo queues[3];
    VkDeviceCreateInfo info = {
        VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = chain_features(params),
        .queueCreateInfoCount = choose_queues(k, queues),
        .pQueueCreateInfos = queues,
        .enabledExtensionCount =
            append_names(names, params->window, params->extensions, VKT_COUNT(params->extensions)),
        .ppEnabledExtensionNames = names,
        .pEnabledFeatures = &params->features};
    KIT_CHECK(vkCreateDevice(k->physical, &info, NULL, &k->device));
    vkGetDeviceQueue(k->device, k->graphics.family, 0, &k->graphics.handle);
    vkGetDeviceQueue(k->device, k->compute.family, 0, &k->compute.handle);
    vkGetDeviceQueue(k->device, k->transfer.family, 0, &k->transfer.handle);
}

kit *kit_open(const kit_params *params)
{
    kit_params chosen = *params;
    if (!chosen.api_version)
        chosen.api_version = VK_API_VERSION_1_3;
    kit *k = VKT_NEW(kit);
    kit_objects_create(k);
    create_instance(k, &chosen);
    create_device(k, &chosen);
    return k;
}

void kit_close(kit *k)
{
    KIT_CHECK(vkDeviceWaitIdle(k->device));
    kit_objects_destroy(k);
    vkDestroyDevice(k->device, NULL);
    vkDestroyInstance(k->instance, NULL);
    free(k);
}
