#include "capture/opaque_addresses.h"

#include "capture/offering.h"
#include "capture/work/results.h"
#include "model/calls/buffer_usage.h"

#include <string.h>

/* Puts a copy of `link` at the head of a chain, in place of any struct of its type, for the time of
 * the call. NULL where that cannot be done. */
static void *put_in_chain(vkt_caller *caller, const void **chain, const void *link, size_t size)
{
    VkStructureType type = ((const VkBaseInStructure *)link)->sType;
    const void *rest = vkt_chain_without(caller, *chain, type);
    VkBaseInStructure *copy = vkt_caller_scratch(caller, 1, size);
    if (!copy || vkt_chain_find(rest, type))
        return NULL;
    memcpy(copy, link, size);
    copy->pNext = rest;
    *chain = copy;
    return copy;
}

static bool is_offered(const vkt_scope *instance, VkPhysicalDevice physical)
{
    VkPhysicalDeviceBufferDeviceAddressFeatures offered = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES};
    VkPhysicalDeviceFeatures2 features = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &offered};
    if (instance->vk.vkGetPhysicalDeviceFeatures2)
        instance->vk.vkGetPhysicalDeviceFeatures2(physical, &features);
    return offered.bufferDeviceAddressCaptureReplay;
}

bool vkt_opaque_addresses_enable(vkt_call *call, VkPhysicalDevice physical,
                                 VkDeviceCreateInfo *info)
{
    VkPhysicalDeviceVulkan12Features *core =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    VkPhysicalDeviceBufferDeviceAddressFeatures *own = vkt_chain_find(
        info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES);
    bool takes_addresses = core ? core->bufferDeviceAddress : own && own->bufferDeviceAddress;
    if (!takes_addresses || !is_offered(&call->scope->instance->scope, physical))
        return false;
    if (core) {
        core = put_in_chain(call->caller, &info->pNext, core, sizeof *core);
        if (core)
            core->bufferDeviceAddressCaptureReplay = VK_TRUE;
        return core;
    }
    own = put_in_chain(call->caller, &info->pNext, own, sizeof *own);
    if (own)
        own->bufferDeviceAddressCaptureReplay = VK_TRUE;
    return own;
}

/* Returns whether the driver is to get `asked` in place of the program's info. */
static bool ask_for_buffer(const vkt_call *call, const VkBufferCreateInfo *info,
                           VkBufferCreateInfo *asked)
{
    *asked = *info;
    asked->flags |= VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
    return call->device->has_opaque_addresses &&
           (vkt_buffer_usage_of(info) & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
}

/* A copy of a program's info with `link` in its chain, or else the info. */
static const void *with_link(vkt_caller *caller, const void *info, size_t size, const void *link,
                             size_t link_size)
{
    VkBaseInStructure *copy = vkt_caller_scratch(caller, 1, size);
    if (!copy)
        return info;
    memcpy(copy, info, size);
    return put_in_chain(caller, (const void **)&copy->pNext, link, link_size) ? copy : info;
}

/* Drivers keep only a part of their addresses for this. Where that is full, the program's own call
 * is made, and replay translates. */
static void create_buffer(vkt_call *call)
{
    vkt_args_vkCreateBuffer *args = call->args;
    const vkt_dispatch *vk = &call->scope->vk;
    VkBufferCreateInfo info = vkt_results_buffer_info(call), asked;
    if (!ask_for_buffer(call, &info, &asked) ||
        vk->vkCreateBuffer(args->device, &asked, args->pAllocator, args->pBuffer) != VK_SUCCESS) {
        args->result = vk->vkCreateBuffer(args->device, &info, args->pAllocator, args->pBuffer);
        return;
    }
    VkBufferDeviceAddressInfo which = {.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                       .buffer = *args->pBuffer};
    VkBufferOpaqueCaptureAddressCreateInfo answer = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO,
        .opaqueCaptureAddress = vk->vkGetBufferOpaqueCaptureAddress(args->device, &which)};
    args->pCreateInfo =
        with_link(call->caller, args->pCreateInfo, sizeof asked, &answer, sizeof answer);
}

/* The answer must be the one that the buffer itself will give. */
static void get_requirements(vkt_call *call)
{
    vkt_args_vkGetDeviceBufferMemoryRequirements *args = call->args;
    const VkDeviceBufferMemoryRequirements *own = args->pInfo;
    VkBufferCreateInfo asked;
    VkDeviceBufferMemoryRequirements info = {own->sType, own->pNext, &asked};
    if (ask_for_buffer(call, own->pCreateInfo, &asked))
        args->pInfo = &info;
    vkt_call_invoke(call);
    args->pInfo = own;
}

static bool is_imported(const VkMemoryAllocateInfo *info)
{
    return vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT) ||
           vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR);
}

static void allocate_memory(vkt_call *call)
{
    vkt_args_vkAllocateMemory *args = call->args;
    const vkt_dispatch *vk = &call->scope->vk;
    VkMemoryAllocateInfo asked = *args->pAllocateInfo;
    VkMemoryAllocateFlagsInfo *flags =
        vkt_chain_find(asked.pNext, VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO);
    bool asks = call->device->has_opaque_addresses && flags &&
                (flags->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT);
    flags = asks ? put_in_chain(call->caller, &asked.pNext, flags, sizeof *flags) : NULL;
    if (flags)
        flags->flags |= VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
    if (!flags ||
        vk->vkAllocateMemory(args->device, &asked, args->pAllocator, args->pMemory) != VK_SUCCESS) {
        vkt_call_invoke(call);
        return;
    }
    if (is_imported(&asked)) /* which cannot be given an address */
        return;
    VkDeviceMemoryOpaqueCaptureAddressInfo which = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_MEMORY_OPAQUE_CAPTURE_ADDRESS_INFO,
        .memory = *args->pMemory};
    VkMemoryOpaqueCaptureAddressAllocateInfo answer = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO,
        .opaqueCaptureAddress = vk->vkGetDeviceMemoryOpaqueCaptureAddress(args->device, &which)};
    args->pAllocateInfo =
        with_link(call->caller, args->pAllocateInfo, sizeof asked, &answer, sizeof answer);
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkCreateBuffer, .invoke = create_buffer},
    {VKT_CMD_vkGetDeviceBufferMemoryRequirements, .invoke = get_requirements},
    {VKT_CMD_vkAllocateMemory, .invoke = allocate_memory},
    {0},
};

const vkt_layer_module vkt_opaque_address_module = {hooks, NULL};
