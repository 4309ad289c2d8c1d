/* Barriers of both versions, events and host transitions, as vkt_barrier. */
#include "model/calls/effects_internal.h"

static void report(const vkt_effect_target *target, const vkt_barrier *barrier)
{
    if (target->sink->barrier && (barrier->kind == VKT_BARRIER_MEMORY || barrier->resource))
        target->sink->barrier(target->context, barrier);
}

/* The members of these have the same names in both versions. */
#define MASKS_OF(from)                                                                             \
    .source_access = (from)->srcAccessMask, .destination_access = (from)->dstAccessMask,           \
    .next = (from)->pNext
#define FAMILIES_OF(from)                                                                          \
    .source_family = (from)->srcQueueFamilyIndex, .destination_family = (from)->dstQueueFamilyIndex
#define MEMORY_BARRIER(from)                                                                       \
    .kind = VKT_BARRIER_MEMORY, MASKS_OF(from), .source_family = VK_QUEUE_FAMILY_IGNORED,          \
    .destination_family = VK_QUEUE_FAMILY_IGNORED
#define BUFFER_BARRIER(from)                                                                       \
    .kind = VKT_BARRIER_BUFFER, MASKS_OF(from), FAMILIES_OF(from),                                 \
    .resource = VKT_ID((from)->buffer), .offset = (from)->offset, .size = (from)->size,            \
    .named_size = (from)->size
#define IMAGE_BARRIER(from)                                                                        \
    .kind = VKT_BARRIER_IMAGE, MASKS_OF(from), FAMILIES_OF(from),                                  \
    .resource = VKT_ID((from)->image), .range = (from)->subresourceRange,                          \
    .named_range = (from)->subresourceRange, .old_layout = (from)->oldLayout,                      \
    .new_layout = (from)->newLayout
#define STAGES_OF(from)                                                                            \
    .source_stages = (from)->srcStageMask, .destination_stages = (from)->dstStageMask

static void report_version1(const vkt_effect_target *target,
                            const vkt_args_vkCmdPipelineBarrier *args, uint64_t event)
{
    static const VkMemoryBarrier execution_only = {VK_STRUCTURE_TYPE_MEMORY_BARRIER};
    for (uint32_t i = 0; i < VKT_MAX(args->memoryBarrierCount, 1); i++) {
        const VkMemoryBarrier *from =
            args->memoryBarrierCount ? &args->pMemoryBarriers[i] : &execution_only;
        report(target, &(vkt_barrier){MEMORY_BARRIER(from), STAGES_OF(args), .event = event});
    }
    for (uint32_t i = 0; i < args->bufferMemoryBarrierCount; i++) {
        const VkBufferMemoryBarrier *from = &args->pBufferMemoryBarriers[i];
        report(target, &(vkt_barrier){BUFFER_BARRIER(from), STAGES_OF(args), .event = event});
    }
    for (uint32_t i = 0; i < args->imageMemoryBarrierCount; i++) {
        const VkImageMemoryBarrier *from = &args->pImageMemoryBarriers[i];
        report(target, &(vkt_barrier){IMAGE_BARRIER(from), STAGES_OF(args), .event = event});
    }
}

static void pipeline_barrier(const vkt_effect_target *target, const void *untyped)
{
    report_version1(target, untyped, 0);
}

static void wait_events(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdWaitEvents *args = untyped;
    vkt_args_vkCmdPipelineBarrier barriers = {
        .srcStageMask = args->srcStageMask,
        .dstStageMask = args->dstStageMask,
        .memoryBarrierCount = args->memoryBarrierCount,
        .pMemoryBarriers = args->pMemoryBarriers,
        .bufferMemoryBarrierCount = args->bufferMemoryBarrierCount,
        .pBufferMemoryBarriers = args->pBufferMemoryBarriers,
        .imageMemoryBarrierCount = args->imageMemoryBarrierCount,
        .pImageMemoryBarriers = args->pImageMemoryBarriers,
    };
    report_version1(target, &barriers, args->eventCount ? VKT_ID(args->pEvents[0]) : 0);
}

static void report_version2(const vkt_effect_target *target, const VkDependencyInfo *info,
                            uint64_t event)
{
#define VERSION2(from) STAGES_OF(from), .version2 = true, .event = event
    for (uint32_t i = 0; i < info->memoryBarrierCount; i++) {
        const VkMemoryBarrier2 *from = &info->pMemoryBarriers[i];
        report(target, &(vkt_barrier){MEMORY_BARRIER(from), VERSION2(from)});
    }
    for (uint32_t i = 0; i < info->bufferMemoryBarrierCount; i++) {
        const VkBufferMemoryBarrier2 *from = &info->pBufferMemoryBarriers[i];
        report(target, &(vkt_barrier){BUFFER_BARRIER(from), VERSION2(from)});
    }
    for (uint32_t i = 0; i < info->imageMemoryBarrierCount; i++) {
        const VkImageMemoryBarrier2 *from = &info->pImageMemoryBarriers[i];
        report(target, &(vkt_barrier){IMAGE_BARRIER(from), VERSION2(from)});
    }
#undef VERSION2
}

static void pipeline_barrier2(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdPipelineBarrier2 *args = untyped;
    report_version2(target, args->pDependencyInfo, 0);
}

/* vkCmdSetEvent2 names the same barriers as its wait, and they happen once. */
static void wait_events2(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkCmdWaitEvents2 *args = untyped;
    for (uint32_t i = 0; i < args->eventCount; i++)
        report_version2(target, &args->pDependencyInfos[i], VKT_ID(args->pEvents[i]));
}

#ifdef VK_EXT_host_image_copy
static void host_transitions(const vkt_effect_target *target, const void *untyped)
{
    const vkt_args_vkTransitionImageLayoutEXT *args = untyped;
    for (uint32_t i = 0; i < args->transitionCount; i++) {
        const VkHostImageLayoutTransitionInfoEXT *from = &args->pTransitions[i];
        report(target, &(vkt_barrier){
                           .kind = VKT_BARRIER_IMAGE,
                           .source_stages = VK_PIPELINE_STAGE_2_HOST_BIT,
                           .destination_stages = VK_PIPELINE_STAGE_2_HOST_BIT,
                           .resource = VKT_ID(from->image),
                           .source_family = VK_QUEUE_FAMILY_IGNORED,
                           .destination_family = VK_QUEUE_FAMILY_IGNORED,
                           .range = from->subresourceRange,
                           .old_layout = from->oldLayout,
                           .new_layout = from->newLayout,
                       });
    }
}
#endif

vkt_effect_function *const vkt_barrier_effects[VKT_COMMAND_LIMIT] = {
    [VKT_CMD_vkCmdPipelineBarrier] = pipeline_barrier,
    [VKT_CMD_vkCmdPipelineBarrier2] = pipeline_barrier2,
    [VKT_CMD_vkCmdWaitEvents] = wait_events,
    [VKT_CMD_vkCmdWaitEvents2] = wait_events2,
#ifdef VK_EXT_host_image_copy
    [VKT_CMD_vkTransitionImageLayoutEXT] = host_transitions,
#endif
};
