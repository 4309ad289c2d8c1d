/* What the Vulkan loader calls. The layer is loaded into every Vulkan program, as a manifest cannot
 * enable it for a variable with any value; one that is not captured gets the next layer's
 * functions, and so pays nothing for its calls. */
#include "capture/entry.h"
#include "capture/hiding.h"
#include "capture/settings.h"

#include <string.h>

#define EXPORT __attribute__((visibility("default")))

static PFN_vkVoidFunction choose(const vkt_scope *scope, const char *name, PFN_vkVoidFunction next)
{
    uint32_t spelling = vkt_command_named(name);
    if (!next || !vkt_layer_entries[spelling])
        return next;
    bool keeps_scopes =
        spelling == VKT_SPELLING_vkDestroyDevice || spelling == VKT_SPELLING_vkDestroyInstance;
    return scope->generation || keeps_scopes ? vkt_layer_entries[spelling] : next;
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_device_proc(VkDevice device, const char *name)
{
    if (!strcmp(name, "vkGetDeviceProcAddr"))
        return (PFN_vkVoidFunction)get_device_proc;
    const vkt_scope *scope = vkt_scope_of(device);
    return scope ? choose(scope, name, scope->device->next_proc(device, name)) : NULL;
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_physical_proc(VkInstance instance,
                                                                  const char *name)
{
    const vkt_scope *scope = vkt_scope_of(instance);
    if (!scope || !scope->instance->next_physical_proc)
        return NULL;
    return choose(scope, name, scope->instance->next_physical_proc(instance, name));
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_instance_proc(VkInstance instance,
                                                                  const char *name)
{
    if (!strcmp(name, "vkGetInstanceProcAddr"))
        return (PFN_vkVoidFunction)get_instance_proc;
    if (!strcmp(name, "vkGetDeviceProcAddr"))
        return (PFN_vkVoidFunction)get_device_proc;
    if (!strcmp(name, "vk_layerGetPhysicalDeviceProcAddr"))
        return (PFN_vkVoidFunction)get_physical_proc;
    /* Layers above ask for these two without an instance. */
    if (!strcmp(name, "vkCreateInstance") || !strcmp(name, "vkCreateDevice"))
        return vkt_layer_entries[vkt_command_named(name)];
    const vkt_scope *scope = vkt_scope_of(instance);
    return scope ? choose(scope, name, scope->instance->next_proc(instance, name)) : NULL;
}

EXPORT VKAPI_ATTR VkResult VKAPI_CALL
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *pVersionStruct)
{
    if (pVersionStruct->loaderLayerInterfaceVersion < 2)
        return VK_ERROR_INITIALIZATION_FAILED;
    pVersionStruct->loaderLayerInterfaceVersion = 2;
    pVersionStruct->pfnGetInstanceProcAddr = get_instance_proc;
    pVersionStruct->pfnGetDeviceProcAddr = get_device_proc;
    pVersionStruct->pfnGetPhysicalDeviceProcAddr = get_physical_proc;
    return VK_SUCCESS;
}

/* The manifest names these two as pre_instance_functions. */
EXPORT VKAPI_ATTR VkResult VKAPI_CALL
vktEnumerateInstanceVersion(const VkEnumerateInstanceVersionChain *chain, uint32_t *version);
EXPORT VKAPI_ATTR VkResult VKAPI_CALL vktEnumerateInstanceExtensionProperties(
    const VkEnumerateInstanceExtensionPropertiesChain *chain, const char *layer, uint32_t *count,
    VkExtensionProperties *extensions);

VkResult vktEnumerateInstanceVersion(const VkEnumerateInstanceVersionChain *chain,
                                     uint32_t *version)
{
    VkResult result = chain->pfnNextLayer(chain->pNextLink, version);
    if (result == VK_SUCCESS && vkt_settings_get()->path)
        *version = vkt_hide_newer_version(*version);
    return result;
}

static VkResult list_instance_extensions(const void *context, uint32_t *count,
                                         VkExtensionProperties *extensions)
{
    const VkEnumerateInstanceExtensionPropertiesChain *chain = context;
    return chain->pfnNextLayer(chain->pNextLink, NULL, count, extensions);
}

VkResult
vktEnumerateInstanceExtensionProperties(const VkEnumerateInstanceExtensionPropertiesChain *chain,
                                        const char *layer, uint32_t *count,
                                        VkExtensionProperties *extensions)
{
    if (layer || !vkt_settings_get()->path)
        return chain->pfnNextLayer(chain->pNextLink, layer, count, extensions);
    return vkt_list_shown_extensions(list_instance_extensions, chain, count, extensions);
}
