#include "trim/narrow.h"

#include "base/memory.h"
#include "model/calls/memory_binds.h"

void *vkt_args_keep(vkt_command command, const void *args, vkt_arena *arena)
{
    void *copy = vkt_args_copy(command, args, arena);
    if (!copy)
        vkt_out_of_memory();
    return copy;
}

static void *narrow_sets(const vkt_record *record, uint32_t index, vkt_arena *arena)
{
    vkt_args_vkAllocateDescriptorSets args = *VKT_ARGS(record, vkAllocateDescriptorSets);
    VkDescriptorSetAllocateInfo info = *args.pAllocateInfo;
    const VkDescriptorSetVariableDescriptorCountAllocateInfo *counts = vkt_chain_find(
        info.pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO);
    VkDescriptorSetVariableDescriptorCountAllocateInfo count;
    info.pNext = NULL;
    if (counts && index < counts->descriptorSetCount) {
        count = (VkDescriptorSetVariableDescriptorCountAllocateInfo){
            counts->sType, NULL, 1, counts->pDescriptorCounts + index};
        info.pNext = &count;
    }
    info.descriptorSetCount = 1;
    info.pSetLayouts += index;
    args.pAllocateInfo = &info;
    args.pDescriptorSets += index;
    return vkt_args_keep(record->command, &args, arena);
}

static void *narrow_command_buffers(const vkt_record *record, uint32_t index, vkt_arena *arena)
{
    vkt_args_vkAllocateCommandBuffers args = *VKT_ARGS(record, vkAllocateCommandBuffers);
    VkCommandBufferAllocateInfo info = *args.pAllocateInfo;
    info.commandBufferCount = 1;
    args.pAllocateInfo = &info;
    args.pCommandBuffers += index;
    return vkt_args_keep(record->command, &args, arena);
}

static void *narrow_swapchain(const vkt_record *record, vkt_arena *arena)
{
    vkt_args_vkCreateSwapchainKHR args = *VKT_ARGS(record, vkCreateSwapchainKHR);
    VkSwapchainCreateInfoKHR info = *args.pCreateInfo;
    if (!info.oldSwapchain)
        return NULL;
    info.oldSwapchain = VK_NULL_HANDLE;
    args.pCreateInfo = &info;
    return vkt_args_keep(record->command, &args, arena);
}

static void *narrow_shared_swapchains(const vkt_record *record, uint32_t index, vkt_arena *arena)
{
    vkt_args_vkCreateSharedSwapchainsKHR args = *VKT_ARGS(record, vkCreateSharedSwapchainsKHR);
    VkSwapchainCreateInfoKHR info = args.pCreateInfos[index];
    info.oldSwapchain = VK_NULL_HANDLE;
    args.swapchainCount = 1;
    args.pCreateInfos = &info;
    args.pSwapchains += index;
    return vkt_args_keep(record->command, &args, arena);
}

#define NARROW_PIPELINES(name, info_type)                                                          \
    case VKT_CMD_##name: {                                                                         \
        vkt_args_##name args = *VKT_ARGS(record, name);                                            \
        info_type info = args.pCreateInfos[index];                                                 \
        if (args.createInfoCount == 1)                                                             \
            return NULL;                                                                           \
        if (info.flags & VK_PIPELINE_CREATE_DERIVATIVE_BIT && !info.basePipelineHandle)            \
            info.flags &= ~(VkPipelineCreateFlags)VK_PIPELINE_CREATE_DERIVATIVE_BIT;               \
        info.basePipelineIndex = -1;                                                               \
        args.createInfoCount = 1;                                                                  \
        args.pCreateInfos = &info;                                                                 \
        args.pPipelines += index;                                                                  \
        args.result = VK_SUCCESS;                                                                  \
        return vkt_args_keep(record->command, &args, arena);                                       \
    }

static void *narrow_buffer_binds(const vkt_record *record, uint32_t index, vkt_arena *arena)
{
    vkt_args_vkBindBufferMemory2 args = *VKT_ARGS(record, vkBindBufferMemory2);
    if (args.bindInfoCount == 1)
        return NULL;
    args.bindInfoCount = 1;
    args.pBindInfos += index;
    return vkt_args_keep(record->command, &args, arena);
}

/* The planes of a disjoint image must be bound in one call (VUID 02858 of this command). */
static void *narrow_image_binds(const vkt_record *record, uint32_t index, vkt_arena *arena)
{
    const vkt_args_vkBindImageMemory2 *all = record->args;
    if (all->bindInfoCount == 1)
        return NULL;
    VkBindImageMemoryInfo planes[4];
    vkt_args_vkBindImageMemory2 args = {all->device, 0, planes, all->result};
    vkt_memory_bind first, bind;
    vkt_memory_bind_of(record->command, all, index, &first);
    for (uint32_t i = index; vkt_memory_bind_of(record->command, all, i, &bind); i++)
        if (bind.resource == first.resource && args.bindInfoCount < VKT_COUNT(planes))
            planes[args.bindInfoCount++] = all->pBindInfos[i];
    return vkt_args_keep(record->command, &args, arena);
}

void *vkt_narrow(const vkt_record *record, uint32_t index, vkt_arena *arena)
{
    switch (record->command) {
        NARROW_PIPELINES(vkCreateGraphicsPipelines, VkGraphicsPipelineCreateInfo)
        NARROW_PIPELINES(vkCreateComputePipelines, VkComputePipelineCreateInfo)
        NARROW_PIPELINES(vkCreateRayTracingPipelinesKHR, VkRayTracingPipelineCreateInfoKHR)
    case VKT_CMD_vkBindBufferMemory2:
        return narrow_buffer_binds(record, index, arena);
    case VKT_CMD_vkBindImageMemory2:
        return narrow_image_binds(record, index, arena);
    case VKT_CMD_vkAllocateDescriptorSets:
        return narrow_sets(record, index, arena);
    case VKT_CMD_vkAllocateCommandBuffers:
        return narrow_command_buffers(record, index, arena);
    case VKT_CMD_vkCreateSwapchainKHR:
        return narrow_swapchain(record, arena);
    case VKT_CMD_vkCreateSharedSwapchainsKHR:
        return narrow_shared_swapchains(record, index, arena);
    default:
        return NULL;
    }
}
