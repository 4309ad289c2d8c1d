/* Lists VK_EXT_map_memory_placed, which no software driver has. That is enough below the capture
 * layer, which places its shadows itself and passes no such map on. */
#include "tests/layer/layer.h"

static VkResult hook_vkEnumerateDeviceExtensionProperties(VkPhysicalDevice physical,
                                                          const char *layer, uint32_t *count,
                                                          VkExtensionProperties *extensions)
{
    uint32_t room = extensions ? *count : UINT32_MAX;
    VkResult result = BELOW_INSTANCE(physical, vkEnumerateDeviceExtensionProperties)(
        physical, layer, count, extensions);
    if (result != VK_SUCCESS || layer)
        return result;
    if (*count == room)
        return VK_INCOMPLETE;
    if (extensions)
        extensions[*count] = (VkExtensionProperties){"VK_EXT_map_memory_placed", 1};
    ++*count;
    return VK_SUCCESS;
}

static const layer_hook hooks[] = {LAYER_HOOK(vkEnumerateDeviceExtensionProperties), {NULL}};

const layer_hook *const layer_hooks[] = {hooks, NULL};
