/* A layer that acts as a driver may: all samplers and events, on all devices, share one handle; it
 * can trace corners; and it has no address space for the whole of an allocation. */
#include "tests/layer/layer.h"

#define SHARED_HANDLE 0x5A

static VkResult hook_vkCreateSampler(VkDevice device, const VkSamplerCreateInfo *info,
                                     const VkAllocationCallbacks *allocator, VkSampler *sampler)
{
    (void)device, (void)info, (void)allocator;
    *sampler = (VkSampler)SHARED_HANDLE;
    return VK_SUCCESS;
}

static VkResult hook_vkCreateEvent(VkDevice device, const VkEventCreateInfo *info,
                                   const VkAllocationCallbacks *allocator, VkEvent *event)
{
    (void)device, (void)info, (void)allocator;
    *event = (VkEvent)SHARED_HANDLE;
    return VK_SUCCESS;
}

static void hook_vkDestroySampler(VkDevice device, VkSampler sampler,
                                  const VkAllocationCallbacks *allocator)
{
    (void)device, (void)sampler, (void)allocator;
}

static void hook_vkDestroyEvent(VkDevice device, VkEvent event,
                                const VkAllocationCallbacks *allocator)
{
    (void)device, (void)event, (void)allocator;
}

static void hook_vkGetPhysicalDeviceFeatures2(VkPhysicalDevice physical,
                                              VkPhysicalDeviceFeatures2 *features)
{
    VkPhysicalDeviceCornerSampledImageFeaturesNV *corners =
        layer_find(features, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CORNER_SAMPLED_IMAGE_FEATURES_NV);
    VkPhysicalDeviceDescriptorIndexingFeatures *indexing =
        layer_find(features, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_INDEXING_FEATURES);
    (void)physical;
    if (corners)
        corners->cornerSampledImage = VK_TRUE;
    if (indexing)
        indexing->runtimeDescriptorArray = VK_TRUE;
}

static VkResult hook_vkMapMemory(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset,
                                 VkDeviceSize size, VkMemoryMapFlags flags, void **data)
{
    if (size == VK_WHOLE_SIZE)
        return VK_ERROR_MEMORY_MAP_FAILED;
    return BELOW(device, vkMapMemory)(device, memory, offset, size, flags, data);
}

static const layer_hook hooks[] = {
    LAYER_HOOK(vkMapMemory),
    LAYER_HOOK(vkGetPhysicalDeviceFeatures2),
    LAYER_HOOK(vkCreateSampler),
    LAYER_HOOK(vkCreateEvent),
    LAYER_HOOK(vkDestroySampler),
    LAYER_HOOK(vkDestroyEvent),
    {0},
};
const layer_hook *const layer_hooks[] = {hooks, NULL};
