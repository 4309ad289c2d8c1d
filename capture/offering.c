#include "capture/offering.h"

#include "capture/hooks.h"

#include <string.h>

const VkExtensionProperties vkt_offered_extensions[VKT_OFFERED_COUNT] = {
    {VK_EXT_FRAME_BOUNDARY_EXTENSION_NAME, 1},
    {VK_EXT_TOOLING_INFO_EXTENSION_NAME, 1},
};

bool vkt_is_offered_extension(const char *name)
{
    for (size_t i = 0; i < VKT_OFFERED_COUNT; i++)
        if (!strcmp(name, vkt_offered_extensions[i].extensionName))
            return true;
    return false;
}

static size_t size_of(VkStructureType type)
{
    if (type == VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO)
        return sizeof(VkLayerDeviceCreateInfo);
    const vkt_type *known = vkt_struct_find(type);
    return known ? known->size : 0;
}

const void *vkt_chain_without(vkt_caller *caller, const void *chain, VkStructureType type)
{
    const VkBaseInStructure *unwanted = vkt_chain_find(chain, type);
    if (!unwanted)
        return chain;
    VkBaseInStructure head = {0}, *last = &head;
    for (const VkBaseInStructure *link = chain; link != unwanted; link = link->pNext) {
        size_t size = size_of(link->sType);
        VkBaseInStructure *copy = size ? vkt_caller_scratch(caller, 1, size) : NULL;
        if (!copy)
            return chain;
        last->pNext = memcpy(copy, link, size);
        last = copy;
    }
    last->pNext = unwanted->pNext;
    return head.pNext;
}

void vkt_offering_withhold(vkt_caller *caller, VkDeviceCreateInfo *info, const char *extension)
{
    if (!strcmp(extension, VK_EXT_FRAME_BOUNDARY_EXTENSION_NAME))
        info->pNext = vkt_chain_without(
            caller, info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAME_BOUNDARY_FEATURES_EXT);
    const char **names =
        vkt_caller_scratch(caller, (size_t)info->enabledExtensionCount + 1, sizeof *names);
    if (!names)
        return;
    uint32_t count = 0;
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++)
        if (strcmp(info->ppEnabledExtensionNames[i], extension) != 0)
            names[count++] = info->ppEnabledExtensionNames[i];
    info->enabledExtensionCount = count;
    info->ppEnabledExtensionNames = names;
}

static void describe_tool(VkPhysicalDeviceToolProperties *tool)
{
    *tool = (VkPhysicalDeviceToolProperties){
        .sType = tool->sType,
        .pNext = tool->pNext,
        .name = "vktrail",
        .version = VKT_VERSION,
        .purposes = VK_TOOL_PURPOSE_TRACING_BIT | VK_TOOL_PURPOSE_ADDITIONAL_FEATURES_BIT |
                    VK_TOOL_PURPOSE_MODIFYING_FEATURES_BIT | VK_TOOL_PURPOSE_DEBUG_MARKERS_BIT_EXT,
        .description = "Records Vulkan calls into a trace",
        .layer = VKT_LAYER_NAME,
    };
}

/* This layer comes first, then the tools below it. */
static void get_tools(vkt_call *call)
{
    vkt_args_vkGetPhysicalDeviceToolProperties *args = call->args;
    VkPhysicalDeviceToolProperties *tools = args->pToolProperties;
    if (tools && !*args->pToolCount) {
        args->result = VK_INCOMPLETE;
        return;
    }
    /* By the program's own name for it, since a layer below may know only one of the two. */
    const vkt_layer_instance *instance = call->scope->instance;
    PFN_vkGetPhysicalDeviceToolProperties below =
        (PFN_vkGetPhysicalDeviceToolProperties)instance->next_proc(
            instance->handle, vkt_commands[call->spelling].name);
    uint32_t count = tools && below ? *args->pToolCount - 1 : 0;
    args->result =
        below ? below(args->physicalDevice, &count, tools ? tools + 1 : NULL) : VK_SUCCESS;
    if (args->result < VK_SUCCESS)
        return;
    *args->pToolCount = count + 1;
    if (tools)
        describe_tool(tools);
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkGetPhysicalDeviceToolProperties, .invoke = get_tools},
    {0},
};

const vkt_layer_module vkt_offering_module = {hooks, NULL};
