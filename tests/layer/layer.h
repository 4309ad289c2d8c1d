/* The loader plumbing of the test layers. It shares nothing with the capture layer, so that one
 * mistake cannot hide in both. A layer supplies layer_hooks() and may end the process at will. */
#pragma once

#include "base/memory.h"

#include <vulkan/vk_layer.h>

typedef struct layer_hook {
    const char *name; /* also matches the name with KHR appended */
    PFN_vkVoidFunction function;
} layer_hook;

/* The entry for vkFoo, which the function hook_vkFoo implements. Its type is checked. */
#define LAYER_HOOK(name)                                                                           \
    {                                                                                              \
#name, (PFN_vkVoidFunction)(1 ? hook_##name : (PFN_##name)NULL)                            \
    }

/* Defined by the layer: tables that end in a null name, in a list that ends in NULL. */
extern const layer_hook *const layer_hooks[];

/* After vkCreateInstance the loader resolves these to the top of the chain, so they are saved. */
#define LAYER_INSTANCE_FUNCTIONS(X)                                                                \
    X(vkDestroyInstance)                                                                           \
    X(vkCreateXcbSurfaceKHR)                                                                       \
    X(vkEnumerateDeviceExtensionProperties)                                                        \
    X(vkGetPhysicalDeviceFeatures)                                                                 \
    X(vkGetPhysicalDeviceFeatures2)                                                                \
    X(vkGetPhysicalDeviceFormatProperties)                                                         \
    X(vkGetPhysicalDeviceFormatProperties2)                                                        \
    X(vkGetPhysicalDeviceImageFormatProperties)                                                    \
    X(vkGetPhysicalDeviceImageFormatProperties2)                                                   \
    X(vkGetPhysicalDeviceMemoryProperties)                                                         \
    X(vkGetPhysicalDeviceProperties)                                                               \
    X(vkGetPhysicalDeviceProperties2)                                                              \
    X(vkGetPhysicalDeviceQueueFamilyProperties)                                                    \
    X(vkGetPhysicalDeviceSurfaceSupportKHR)

/* Each takes any dispatchable handle of the instance or the device. */
PFN_vkVoidFunction layer_next_instance_function(const void *handle, const char *name);
PFN_vkVoidFunction layer_next_device_function(const void *handle, const char *name);
#define BELOW_INSTANCE(handle, name) ((PFN_##name)layer_next_instance_function(handle, #name))
#define BELOW(handle, name) ((PFN_##name)layer_next_device_function(handle, #name))

typedef struct layer_device {
    VkDevice handle;
    VkPhysicalDevice physical;
    PFN_vkGetDeviceProcAddr get_function;
    /* Must be called on each dispatchable object that the layer makes for itself. */
    PFN_vkSetDeviceLoaderData adopt;
    void *state; /* the layer's own */
} layer_device;

layer_device *layer_device_of(const void *handle);

/* For a layer that hooks these two commands to call in place of the next layer's. */
VkResult layer_create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                             const VkAllocationCallbacks *allocator, VkDevice *device);
void layer_destroy_device(VkDevice device, const VkAllocationCallbacks *allocator);

/* The first struct of this type in a pNext chain, or NULL. */
void *layer_find(const void *chain, VkStructureType type);
