/* What the physical device says about itself. */
#include "tests/fake_gpu/fake.h"

#include <stdio.h>

static void disguise(VkPhysicalDeviceProperties *properties)
{
    const fake_personality *gpu = fake_gpu();
    snprintf(properties->deviceName, sizeof properties->deviceName, "%s", gpu->device_name);
    properties->deviceID = gpu->device_id;
    properties->pipelineCacheUUID[0] ^= gpu->device_id & 0xFF;
    /* Zink runs under Xvfb only with this variable, and then takes nothing but a CPU. */
    if (!getenv("LIBGL_ALWAYS_SOFTWARE"))
        properties->deviceType = gpu->device_type;
    properties->limits.maxMemoryAllocationCount = gpu->max_allocations;
    properties->limits.bufferImageGranularity = gpu->granularity;
    properties->limits.nonCoherentAtomSize = gpu->atom_size;
}

static void hook_vkGetPhysicalDeviceProperties(VkPhysicalDevice physical,
                                               VkPhysicalDeviceProperties *properties)
{
    BELOW_INSTANCE(physical, vkGetPhysicalDeviceProperties)(physical, properties);
    disguise(properties);
    fake_reduce_properties(properties, NULL);
}

static void hook_vkGetPhysicalDeviceProperties2(VkPhysicalDevice physical,
                                                VkPhysicalDeviceProperties2 *properties)
{
    BELOW_INSTANCE(physical, vkGetPhysicalDeviceProperties2)(physical, properties);
    disguise(&properties->properties);
    fake_describe_descriptors(properties->pNext);
    fake_ray_tracing_properties(properties->pNext);
    fake_reduce_properties(&properties->properties, properties->pNext);
}

static void hook_vkGetPhysicalDeviceMemoryProperties(VkPhysicalDevice physical,
                                                     VkPhysicalDeviceMemoryProperties *memory)
{
    (void)physical;
    *memory = fake_gpu()->memory;
}

VkDeviceSize fake_heap_budget(uint32_t heap)
{
    const char *free_bytes = heap ? NULL : getenv("VKT_FAKE_GPU_FREE_BYTES");
    return free_bytes ? strtoull(free_bytes, NULL, 0) : fake_gpu()->memory.memoryHeaps[heap].size;
}

static void hook_vkGetPhysicalDeviceMemoryProperties2(VkPhysicalDevice physical,
                                                      VkPhysicalDeviceMemoryProperties2 *memory)
{
    hook_vkGetPhysicalDeviceMemoryProperties(physical, &memory->memoryProperties);
    VkPhysicalDeviceMemoryBudgetPropertiesEXT *budget =
        layer_find(memory, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT);
    for (uint32_t heap = 0; budget && heap < VK_MAX_MEMORY_HEAPS; heap++) {
        budget->heapBudget[heap] = fake_heap_budget(heap);
        budget->heapUsage[heap] = 0;
    }
}

static VkQueueFamilyProperties describe_family(VkPhysicalDevice physical, uint32_t index)
{
    VkQueueFamilyProperties family;
    BELOW_INSTANCE(physical, vkGetPhysicalDeviceQueueFamilyProperties)
    (physical, &(uint32_t){1}, &family);
    family.queueFlags &= VK_QUEUE_SPARSE_BINDING_BIT;
    family.queueFlags |= fake_gpu()->families[index].flags;
    family.queueCount = fake_gpu()->families[index].queue_count;
    return family;
}

static void hook_vkGetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice physical,
                                                          uint32_t *count,
                                                          VkQueueFamilyProperties *families)
{
    *count = VKT_MIN(families ? *count : UINT32_MAX, fake_gpu()->family_count);
    for (uint32_t i = 0; families && i < *count; i++)
        families[i] = describe_family(physical, i);
}

static void hook_vkGetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice physical,
                                                           uint32_t *count,
                                                           VkQueueFamilyProperties2 *families)
{
    *count = VKT_MIN(families ? *count : UINT32_MAX, fake_gpu()->family_count);
    for (uint32_t i = 0; families && i < *count; i++)
        families[i].queueFamilyProperties = describe_family(physical, i);
}

static VkResult hook_vkGetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice physical,
                                                          uint32_t family, VkSurfaceKHR surface,
                                                          VkBool32 *supported)
{
    REQUIRE(family < fake_gpu()->family_count, "there is no queue family %u", family);
    VkResult result = BELOW_INSTANCE(physical, vkGetPhysicalDeviceSurfaceSupportKHR)(
        physical, 0, surface, supported);
    if (!(fake_gpu()->families[family].flags & VK_QUEUE_COMPUTE_BIT))
        *supported = VK_FALSE;
    return result;
}

bool fake_has_format(VkFormat format)
{
    const VkFormat *missing = fake_gpu()->missing_formats;
    return !format || (format != missing[0] && format != missing[1] && !fake_lacks_format(format));
}

static void hook_vkGetPhysicalDeviceFormatProperties(VkPhysicalDevice physical, VkFormat format,
                                                     VkFormatProperties *support)
{
    *support = (VkFormatProperties){0};
    if (fake_has_format(format))
        BELOW_INSTANCE(physical, vkGetPhysicalDeviceFormatProperties)(physical, format, support);
}

static void hook_vkGetPhysicalDeviceFormatProperties2(VkPhysicalDevice physical, VkFormat format,
                                                      VkFormatProperties2 *support)
{
    BELOW_INSTANCE(physical, vkGetPhysicalDeviceFormatProperties2)(physical, format, support);
    if (fake_has_format(format))
        return;
    support->formatProperties = (VkFormatProperties){0};
    VkFormatProperties3 *wide = layer_find(support, VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3);
    if (wide)
        *wide = (VkFormatProperties3){wide->sType, wide->pNext};
}

static VkResult hook_vkGetPhysicalDeviceImageFormatProperties(
    VkPhysicalDevice physical, VkFormat format, VkImageType type, VkImageTiling tiling,
    VkImageUsageFlags usage, VkImageCreateFlags flags, VkImageFormatProperties *limits)
{
    *limits = (VkImageFormatProperties){0};
    if (!fake_has_format(format))
        return VK_ERROR_FORMAT_NOT_SUPPORTED;
    return BELOW_INSTANCE(physical, vkGetPhysicalDeviceImageFormatProperties)(
        physical, format, type, tiling, usage, flags, limits);
}

static VkResult
hook_vkGetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice physical,
                                               const VkPhysicalDeviceImageFormatInfo2 *info,
                                               VkImageFormatProperties2 *limits)
{
    limits->imageFormatProperties = (VkImageFormatProperties){0};
    if (!fake_has_format(info->format))
        return VK_ERROR_FORMAT_NOT_SUPPORTED;
    return BELOW_INSTANCE(physical, vkGetPhysicalDeviceImageFormatProperties2)(physical, info,
                                                                               limits);
}

const layer_hook fake_physical_hooks[] = {
    LAYER_HOOK(vkGetPhysicalDeviceProperties),
    LAYER_HOOK(vkGetPhysicalDeviceProperties2),
    LAYER_HOOK(vkGetPhysicalDeviceMemoryProperties),
    LAYER_HOOK(vkGetPhysicalDeviceMemoryProperties2),
    LAYER_HOOK(vkGetPhysicalDeviceQueueFamilyProperties),
    LAYER_HOOK(vkGetPhysicalDeviceQueueFamilyProperties2),
    LAYER_HOOK(vkGetPhysicalDeviceSurfaceSupportKHR),
    LAYER_HOOK(vkGetPhysicalDeviceFormatProperties),
    LAYER_HOOK(vkGetPhysicalDeviceFormatProperties2),
    LAYER_HOOK(vkGetPhysicalDeviceImageFormatProperties),
    LAYER_HOOK(vkGetPhysicalDeviceImageFormatProperties2),
    {NULL},
};
