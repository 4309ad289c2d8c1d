#include "model/calls/address_commands.h"

#include "model/calls/effects_internal.h"

#if defined(VK_EXT_device_generated_commands) || defined(VK_KHR_copy_memory_indirect) ||           \
    defined(VK_EXT_memory_decompression)

enum {
    SOME_READ = VKT_ACCESS_READ | VKT_ACCESS_BOUND | VKT_ACCESS_MAYBE,
    SOME_WRITE = VKT_ACCESS_WRITE | VKT_ACCESS_BOUND | VKT_ACCESS_MAYBE,
};

static void report(const vkt_effect_target *target, const vkt_access *access)
{
    if (target->sink->access)
        target->sink->access(target->context, access);
}

static void report_range(const vkt_effect_target *target, vkt_access access, uint64_t address,
                         uint64_t size)
{
    access.is_address = true;
    access.offset = address;
    access.size = size;
    if (address && size)
        report(target, &access);
}

/* Through the addresses in a stream. */
static void report_anywhere(const vkt_effect_target *target, vkt_access access)
{
    access.is_address = true;
    access.flags |= VKT_ACCESS_AROUND;
    access.size = VK_WHOLE_SIZE;
    report(target, &access);
}

static void report_parameters(const vkt_effect_target *target, VkPipelineStageFlags2 stages,
                              uint64_t address, uint64_t size)
{
    report_range(target,
                 (vkt_access){.use = VKT_USE_INDIRECT,
                              .flags = SOME_READ,
                              .stages = stages,
                              .access = VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT},
                 address, size);
}

#endif

#ifdef VK_EXT_device_generated_commands

static const VkGeneratedCommandsInfoEXT *generated_info(vkt_command command, const void *args)
{
    if (command == VKT_CMD_vkCmdExecuteGeneratedCommandsEXT)
        return ((const vkt_args_vkCmdExecuteGeneratedCommandsEXT *)args)->pGeneratedCommandsInfo;
    if (command == VKT_CMD_vkCmdPreprocessGeneratedCommandsEXT)
        return ((const vkt_args_vkCmdPreprocessGeneratedCommandsEXT *)args)->pGeneratedCommandsInfo;
    return NULL;
}

static void read_sequences(const vkt_effect_target *target, const VkGeneratedCommandsInfoEXT *info,
                           VkPipelineStageFlags2 stages)
{
    report_parameters(target, stages, info->indirectAddress, info->indirectAddressSize);
    report_parameters(target, stages, info->sequenceCountAddress, sizeof(uint32_t));
}

/* What a preprocess buffer holds is the driver's own, and is not followed. */
static void preprocess(const vkt_effect_target *target, const void *args)
{
    read_sequences(target, generated_info(VKT_CMD_vkCmdPreprocessGeneratedCommandsEXT, args),
                   VK_PIPELINE_STAGE_2_COMMAND_PREPROCESS_BIT_EXT);
}

static void execute(const vkt_effect_target *target, const void *args)
{
    read_sequences(target, generated_info(VKT_CMD_vkCmdExecuteGeneratedCommandsEXT, args),
                   VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT);
    report_anywhere(target, (vkt_access){.use = VKT_USE_INDIRECT,
                                         .flags = SOME_READ,
                                         .stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                         .access = VK_ACCESS_2_MEMORY_READ_BIT});
}

#endif

#if defined(VK_KHR_copy_memory_indirect) || defined(VK_EXT_memory_decompression)

static vkt_access transfer(uint32_t flags, VkPipelineStageFlags2 stages, VkAccessFlags2 access)
{
    return (vkt_access){.use = flags & VKT_ACCESS_WRITE ? VKT_USE_TRANSFER_DESTINATION
                                                        : VKT_USE_TRANSFER_SOURCE,
                        .flags = flags,
                        .stages = stages,
                        .access = access};
}

#endif

#ifdef VK_KHR_copy_memory_indirect

#define COPY_STAGE VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR

static void read_copies(const vkt_effect_target *target,
                        const VkStridedDeviceAddressRangeKHR *range)
{
    report_parameters(target, COPY_STAGE, range->address, range->size);
    report_anywhere(target, transfer(SOME_READ, COPY_STAGE, VK_ACCESS_2_TRANSFER_READ_BIT));
}

static void copy_memory(const vkt_effect_target *target, const void *args)
{
    read_copies(target, &((const vkt_args_vkCmdCopyMemoryIndirectKHR *)args)
                             ->pCopyMemoryIndirectInfo->copyAddressRange);
    report_anywhere(target, transfer(SOME_WRITE, COPY_STAGE, VK_ACCESS_2_TRANSFER_WRITE_BIT));
}

static void copy_to_image(const vkt_effect_target *target, const void *args)
{
    const VkCopyMemoryToImageIndirectInfoKHR *info =
        ((const vkt_args_vkCmdCopyMemoryToImageIndirectKHR *)args)->pCopyMemoryToImageIndirectInfo;
    read_copies(target, &info->copyAddressRange);
    vkt_access access =
        transfer(VKT_ACCESS_WRITE | VKT_ACCESS_BOUND, COPY_STAGE, VK_ACCESS_2_TRANSFER_WRITE_BIT);
    access.resource = VKT_ID(info->dstImage);
    access.is_image = true;
    access.layout = info->dstImageLayout;
    /* Only the stream has the boxes, which may leave each other alone. */
    access.flags |= VKT_ACCESS_MAYBE;
    for (uint32_t i = 0; access.resource && i < info->copyCount; i++) {
        const VkImageSubresourceLayers *layers = &info->pImageSubresources[i];
        access.range = (VkImageSubresourceRange){layers->aspectMask, layers->mipLevel, 1,
                                                 layers->baseArrayLayer, layers->layerCount};
        report(target, &access);
    }
}

#endif

#ifdef VK_EXT_memory_decompression

#define DECOMPRESSION(flags, direction)                                                            \
    transfer(flags, VK_PIPELINE_STAGE_2_MEMORY_DECOMPRESSION_BIT_EXT,                              \
             VK_ACCESS_2_MEMORY_DECOMPRESSION_##direction##_BIT_EXT)

static void decompress(const vkt_effect_target *target, const void *args)
{
    const VkDecompressMemoryInfoEXT *info =
        ((const vkt_args_vkCmdDecompressMemoryEXT *)args)->pDecompressMemoryInfoEXT;
    for (uint32_t i = 0; i < info->regionCount; i++) {
        const VkDecompressMemoryRegionEXT *region = &info->pRegions[i];
        report_range(target, DECOMPRESSION(VKT_ACCESS_READ, READ), region->srcAddress,
                     region->compressedSize);
        report_range(target, DECOMPRESSION(VKT_ACCESS_WRITE | VKT_ACCESS_WHOLE, WRITE),
                     region->dstAddress, region->decompressedSize);
    }
}

static void decompress_indirect(const vkt_effect_target *target, const void *args)
{
    const vkt_args_vkCmdDecompressMemoryIndirectCountEXT *call = args;
    report_parameters(target, VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, call->indirectCommandsAddress,
                      (uint64_t)call->maxDecompressionCount * call->stride);
    report_parameters(target, VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT,
                      call->indirectCommandsCountAddress, sizeof(uint32_t));
    report_anywhere(target, DECOMPRESSION(SOME_READ, READ));
    report_anywhere(target, DECOMPRESSION(SOME_WRITE, WRITE));
}

#endif

vkt_effect_function *const vkt_address_command_effects[VKT_COMMAND_LIMIT] = {
    [VKT_CMD_UNKNOWN] = NULL,
#ifdef VK_EXT_device_generated_commands
    [VKT_CMD_vkCmdPreprocessGeneratedCommandsEXT] = preprocess,
    [VKT_CMD_vkCmdExecuteGeneratedCommandsEXT] = execute,
#endif
#ifdef VK_KHR_copy_memory_indirect
    [VKT_CMD_vkCmdCopyMemoryIndirectKHR] = copy_memory,
    [VKT_CMD_vkCmdCopyMemoryToImageIndirectKHR] = copy_to_image,
#endif
#ifdef VK_EXT_memory_decompression
    [VKT_CMD_vkCmdDecompressMemoryEXT] = decompress,
    [VKT_CMD_vkCmdDecompressMemoryIndirectCountEXT] = decompress_indirect,
#endif
};

bool vkt_command_stream_of(vkt_command command, const void *args, vkt_command_stream *stream)
{
    (void)command, (void)args;
    *stream = (vkt_command_stream){0};
#ifdef VK_EXT_device_generated_commands
    const VkGeneratedCommandsInfoEXT *info = generated_info(command, args);
    if (info)
        *stream = (vkt_command_stream){&info->indirectAddress, info->indirectAddressSize,
                                       .layout = VKT_ID(info->indirectCommandsLayout)};
#endif
#ifdef VK_KHR_copy_memory_indirect
    const vkt_args_vkCmdCopyMemoryIndirectKHR *copy = args;
    const vkt_args_vkCmdCopyMemoryToImageIndirectKHR *to_image = args;
    bool has_destinations = command == VKT_CMD_vkCmdCopyMemoryIndirectKHR;
    if (has_destinations || command == VKT_CMD_vkCmdCopyMemoryToImageIndirectKHR) {
        const VkStridedDeviceAddressRangeKHR *range =
            has_destinations ? &copy->pCopyMemoryIndirectInfo->copyAddressRange
                             : &to_image->pCopyMemoryToImageIndirectInfo->copyAddressRange;
        *stream = (vkt_command_stream){&range->address, range->size, range->stride,
                                       .address_count = 1 + has_destinations};
    }
#endif
#ifdef VK_EXT_memory_decompression
    const vkt_args_vkCmdDecompressMemoryIndirectCountEXT *call = args;
    if (command == VKT_CMD_vkCmdDecompressMemoryIndirectCountEXT)
        *stream = (vkt_command_stream){&call->indirectCommandsAddress,
                                       (uint64_t)call->maxDecompressionCount * call->stride,
                                       call->stride, .address_count = 2};
#endif
    return stream->address;
}

uint32_t vkt_bind_points_run_by(vkt_command command, const void *args)
{
    (void)args;
#ifdef VK_EXT_device_generated_commands
    if (command == VKT_CMD_vkCmdExecuteGeneratedCommandsEXT)
        return vkt_bind_points_of_stages(generated_info(command, args)->shaderStages);
#endif
    vkt_work work = vkt_command_work(command);
    return work == VKT_WORK_NONE ? 0 : 1u << vkt_work_bind_point(work);
}
