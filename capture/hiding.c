#include "capture/hiding.h"

#include "capture/hooks.h"
#include "capture/target.h"

#include <string.h>

uint32_t vkt_hide_newer_version(uint32_t version)
{
    return version >> 12 > VK_HEADER_VERSION_COMPLETE >> 12 ? VK_HEADER_VERSION_COMPLETE : version;
}

bool vkt_is_hidden_extension(const char *name)
{
    const vkt_extension_info *extension = vkt_extension_find(name);
    return !extension || extension->hidden_because;
}

static bool is_shown(const char *name)
{
    return !vkt_is_hidden_extension(name) &&
           (!vkt_extension_find(name)->is_for_device || vkt_target_has_extension(name));
}

VkResult vkt_list_shown_extensions(vkt_extension_lister list, const void *context, uint32_t *count,
                                   VkExtensionProperties *extensions)
{
    uint32_t total = 0, shown = 0;
    VkResult result = list(context, &total, NULL);
    if (result < VK_SUCCESS)
        return result;
    VkExtensionProperties *all = calloc((size_t)total + 1, sizeof *all);
    result = all ? list(context, &total, all) : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result >= VK_SUCCESS) {
        for (uint32_t i = 0; i < total; i++)
            if (is_shown(all[i].extensionName))
                all[shown++] = all[i];
        *count = extensions ? VKT_MIN(*count, shown) : shown;
        if (extensions)
            memcpy(extensions, all, *count * sizeof *all);
        result = *count < shown ? VK_INCOMPLETE : VK_SUCCESS;
    }
    free(all);
    return result;
}

static VkResult list_device_extensions(const void *context, uint32_t *count,
                                       VkExtensionProperties *extensions)
{
    const vkt_call *call = context;
    const vkt_args_vkEnumerateDeviceExtensionProperties *args = call->args;
    return call->scope->vk.vkEnumerateDeviceExtensionProperties(
        args->physicalDevice, args->pLayerName, count, extensions);
}

static void enumerate_extensions(vkt_call *call)
{
    vkt_args_vkEnumerateDeviceExtensionProperties *args = call->args;
    args->result = vkt_list_shown_extensions(list_device_extensions, call, args->pPropertyCount,
                                             args->pProperties);
}

/* The structs of hidden extensions leave the chain for the time of the call. They stay as the
 * program set them, as with a driver that does not know them. */
static void invoke_without_hidden_structs(vkt_call *call, void *head)
{
    size_t count = 0;
    for (VkBaseOutStructure *link = head; link; link = link->pNext)
        count++;
    VkBaseOutStructure **links = vkt_caller_scratch(call->caller, count + 1, sizeof *links);
    if (!links) {
        vkt_call_invoke(call);
        return;
    }
    links[0] = head;
    for (size_t i = 1; i < count; i++)
        links[i] = links[i - 1]->pNext;
    VkBaseOutStructure *last = head;
    for (size_t i = 1; i < count; i++) {
        if (vkt_struct_find(links[i]->sType)) {
            last->pNext = links[i];
            last = links[i];
        }
    }
    last->pNext = NULL;
    vkt_call_invoke(call);
    for (size_t i = 0; i < count; i++)
        links[i]->pNext = links[i + 1];
}

static void get_features2(vkt_call *call)
{
    invoke_without_hidden_structs(call, VKT_ARGS(call, vkGetPhysicalDeviceFeatures2)->pFeatures);
    vkt_target_narrow(call);
}

static void get_properties(vkt_call *call)
{
    VkPhysicalDeviceProperties *properties =
        VKT_ARGS(call, vkGetPhysicalDeviceProperties)->pProperties;
    vkt_call_invoke(call);
    properties->apiVersion = vkt_hide_newer_version(properties->apiVersion);
    vkt_target_narrow(call);
}

static void get_properties2(vkt_call *call)
{
    VkPhysicalDeviceProperties2 *chain =
        VKT_ARGS(call, vkGetPhysicalDeviceProperties2)->pProperties;
    vkt_call_invoke(call);
    chain->properties.apiVersion = vkt_hide_newer_version(chain->properties.apiVersion);
    vkt_target_narrow(call);
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkEnumerateDeviceExtensionProperties, .invoke = enumerate_extensions},
    {VKT_CMD_vkGetPhysicalDeviceFeatures2, .invoke = get_features2},
    {VKT_CMD_vkGetPhysicalDeviceProperties, .invoke = get_properties},
    {VKT_CMD_vkGetPhysicalDeviceProperties2, .invoke = get_properties2},
    {0},
};

const vkt_layer_module vkt_hiding_module = {hooks, NULL};
