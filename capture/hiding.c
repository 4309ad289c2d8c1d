#include "capture/hiding.h"

#include "capture/declining.h"
#include "capture/hidden_report.h"
#include "capture/hooks.h"
#include "capture/loader_check.h"
#include "capture/offering.h"
#include "capture/settings.h"
#include "capture/target.h"
#include "capture/work/descriptor_memory.h"

#include <stdio.h>
#include <string.h>

#define UNKNOWN_TO_HEADERS "It is not in the Vulkan headers that vktrail was built with"
#define NEWER_VERSION "It is newer than this build can record"
#define NOT_ON_TARGET "The device of --target lacks it"

uint32_t vkt_hide_newer_version(uint32_t version)
{
    return version >> 12 > VKT_NEWEST_VERSION >> 12 ? VKT_NEWEST_VERSION : version;
}

const char *vkt_hidden_because(const char *name)
{
    const vkt_extension_info *extension = vkt_extension_find(name);
    if (!extension)
        return UNKNOWN_TO_HEADERS;
    return extension->hidden_because || vkt_settings_get()->native ? extension->hidden_because
                                                                   : extension->native_because;
}

/* Whether a struct belongs to a version or to an extension that the program may be shown. */
static bool is_shown_struct(VkStructureType stype)
{
    const vkt_type *type = vkt_struct_find(stype);
    for (const char *at = type ? type->origins : ""; *at; at += strspn(at, " ")) {
        char name[VK_MAX_EXTENSION_NAME_SIZE];
        int length = (int)strcspn(at, " ");
        snprintf(name, sizeof name, "%.*s", length, at);
        if (!vkt_extension_find(name) || !vkt_hidden_because(name))
            return true;
        at += length;
    }
    return false;
}

/* NULL where the driver's own is shown. */
static const char *reason_to_hide(const char *name, bool is_for_device)
{
    const char *reason = vkt_hidden_because(name);
    return reason || !is_for_device || vkt_target_has_extension(name) ? reason : NOT_ON_TARGET;
}

/* The answer of the layers below. Release `items` with free(), whatever the result. */
typedef struct extension_list {
    VkExtensionProperties *items; /* with room for the offered ones */
    uint32_t count;
    bool is_for_device;
} extension_list;

static VkResult fetch(extension_list *all, vkt_extension_lister list, const void *context)
{
    uint32_t count = 0;
    VkResult result = list(context, &count, NULL);
    if (result < VK_SUCCESS)
        return result;
    all->items = calloc((size_t)count + VKT_OFFERED_COUNT, sizeof *all->items);
    result = all->items ? list(context, &count, all->items) : VK_ERROR_OUT_OF_HOST_MEMORY;
    all->count = result < VK_SUCCESS ? 0 : count;
    return result;
}

static bool has(const extension_list *all, const char *name)
{
    for (uint32_t i = 0; i < all->count; i++)
        if (!strcmp(all->items[i].extensionName, name))
            return true;
    return false;
}

static void remove_hidden(extension_list *all)
{
    uint32_t shown = 0;
    for (uint32_t i = 0; i < all->count; i++) {
        const char *name = all->items[i].extensionName;
        const char *reason = reason_to_hide(name, all->is_for_device);
        if (!reason)
            all->items[shown++] = all->items[i];
        else if (!vkt_is_offered_extension(name))
            vkt_hidden_add(name, reason, all->is_for_device);
    }
    all->count = shown;
}

static VkResult answer(const extension_list *all, uint32_t *count,
                       VkExtensionProperties *extensions)
{
    *count = extensions ? VKT_MIN(*count, all->count) : all->count;
    if (extensions)
        memcpy(extensions, all->items, *count * sizeof *extensions);
    return *count < all->count ? VK_INCOMPLETE : VK_SUCCESS;
}

VkResult vkt_list_shown_extensions(vkt_extension_lister list, const void *context, uint32_t *count,
                                   VkExtensionProperties *extensions)
{
    extension_list all = {0};
    VkResult result = fetch(&all, list, context);
    if (result >= VK_SUCCESS) {
        remove_hidden(&all);
        vkt_hidden_watch_exit(NULL);
        result = answer(&all, count, extensions);
    }
    free(all.items);
    return result;
}

typedef struct device_query {
    const vkt_dispatch *vk;
    VkPhysicalDevice physical;
    const char *layer;
} device_query;

static VkResult list_device_extensions(const void *context, uint32_t *count,
                                       VkExtensionProperties *extensions)
{
    const device_query *query = context;
    return query->vk->vkEnumerateDeviceExtensionProperties(query->physical, query->layer, count,
                                                           extensions);
}

static const char *engine_of(const vkt_layer_instance *instance)
{
    const VkApplicationInfo *application =
        instance->creation ? instance->creation->pCreateInfo->pApplicationInfo : NULL;
    return application ? application->pEngineName : NULL;
}

static void enumerate_extensions(vkt_call *call)
{
    vkt_args_vkEnumerateDeviceExtensionProperties *args = call->args;
    device_query query = {&call->scope->vk, args->physicalDevice, args->pLayerName};
    extension_list all = {.is_for_device = true};
    args->result = fetch(&all, list_device_extensions, &query);
    if (args->result >= VK_SUCCESS) {
        if (!vkt_is_loader_checking_extensions())
            remove_hidden(&all);
        vkt_hidden_watch_exit(engine_of(call->scope->instance));
        for (size_t i = 0; !(query.layer && *query.layer) && i < VKT_OFFERED_COUNT; i++)
            if (!has(&all, vkt_offered_extensions[i].extensionName))
                all.items[all.count++] = vkt_offered_extensions[i];
        args->result = answer(&all, args->pPropertyCount, args->pProperties);
    }
    free(all.items);
}

static void note_hidden(vkt_call *call, VkPhysicalDevice physical, const extension_list *all)
{
    VKT_ARRAY(VktHiddenItem) hidden = {0};
    VkPhysicalDeviceProperties properties;
    call->scope->vk.vkGetPhysicalDeviceProperties(physical, &properties);
    char version[32];
    snprintf(version, sizeof version, "VK_VERSION_%u_%u",
             VK_API_VERSION_MAJOR(properties.apiVersion),
             VK_API_VERSION_MINOR(properties.apiVersion));
    if (vkt_hide_newer_version(properties.apiVersion) != properties.apiVersion)
        VKT_TRY_PUSH(hidden, (VktHiddenItem){version, NEWER_VERSION});
    VktHiddenItem item;
    for (const void *at = NULL; vkt_hidden_next_of_instance(&at, &item.pName, &item.pReason);)
        VKT_TRY_PUSH(hidden, item);
    for (uint32_t i = 0; i < all->count; i++) {
        const char *name = all->items[i].extensionName, *reason = reason_to_hide(name, true);
        if (reason && !vkt_is_offered_extension(name))
            VKT_TRY_PUSH(hidden, (VktHiddenItem){name, reason});
    }
    if (hidden.count)
        VKT_NOTE(call->caller, vktHidden, (uint32_t)hidden.count, hidden.items);
    VKT_ARRAY_FREE(hidden);
}

static void note_native(vkt_call *call, VkPhysicalDevice physical, const VkDeviceCreateInfo *info)
{
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
        const vkt_extension_info *extension = vkt_extension_find(info->ppEnabledExtensionNames[i]);
        if (extension && extension->native_because)
            VKT_NOTE(call->caller, vktNativeExtension, physical, extension->name);
    }
}

bool vkt_hiding_prepare_device(vkt_call *call, VkPhysicalDevice physical, VkDeviceCreateInfo *info)
{
    extension_list all = {.is_for_device = true};
    fetch(&all, list_device_extensions, &(device_query){&call->scope->vk, physical});
    note_hidden(call, physical, &all);
    const char *refused = NULL;
    for (uint32_t i = 0; !refused && i < info->enabledExtensionCount; i++) {
        const char *name = info->ppEnabledExtensionNames[i];
        if (reason_to_hide(name, true) && has(&all, name) && !vkt_is_offered_extension(name))
            refused = name;
    }
    remove_hidden(&all);
    if (refused)
        vkt_hidden_report("asked for the hidden extension %s (%s), so vkCreateDevice failed",
                          refused, reason_to_hide(refused, true));
    else
        note_native(call, physical, info);
    for (size_t i = 0; i < VKT_OFFERED_COUNT; i++)
        if (!has(&all, vkt_offered_extensions[i].extensionName))
            vkt_offering_withhold(call->caller, info, vkt_offered_extensions[i].extensionName);
    free(all.items);
    return !refused;
}

/* The structs of hidden and offered extensions leave the chain for the time of the call. They stay
 * as the program set them, as with a driver that does not know them. */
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
        if (is_shown_struct(links[i]->sType) &&
            links[i]->sType != VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAME_BOUNDARY_FEATURES_EXT) {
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
    VkPhysicalDeviceFeatures2 *features = VKT_ARGS(call, vkGetPhysicalDeviceFeatures2)->pFeatures;
    invoke_without_hidden_structs(call, features);
    vkt_hide_descriptor_capture_replay(features);
    vkt_target_narrow(call);
    VkPhysicalDeviceFrameBoundaryFeaturesEXT *offered =
        vkt_chain_find(features, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAME_BOUNDARY_FEATURES_EXT);
    if (offered)
        offered->frameBoundary = VK_TRUE;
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
    vkt_shader_binaries_describe(chain);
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
