/* The queue families and layouts in barriers and render passes. */
#include "replay/calls/calls.h"

/* What is left of an ownership transfer between two captured families that share a live one. Both
 * halves name the layout transition, which must happen once: the release makes it. The masks that
 * each half ignored now count, so they are replaced by ones that chain the halves together. */
typedef enum merged_half {
    MERGED_NONE,
    MERGED_RELEASE,
    MERGED_ACQUIRE,
} merged_half;

/* Nothing is shared with other processes here, so a transfer to or from one is dropped too. */
static merged_half map_families(const vkt_replay *replay, uint32_t *source, uint32_t *destination)
{
    uint32_t from = *source, to = *destination;
    *source = *destination = VK_QUEUE_FAMILY_IGNORED;
    if (from == to)
        return MERGED_NONE;
    const vkt_commands_object *commands = (const vkt_commands_object *)replay->subject;
    uint32_t live_from = vkt_queue_map_family(&commands->object.device->queues, from);
    uint32_t live_to = vkt_queue_map_family(&commands->object.device->queues, to);
    if (live_from == VK_QUEUE_FAMILY_IGNORED || live_to == VK_QUEUE_FAMILY_IGNORED)
        return MERGED_NONE;
    if (live_from == live_to)
        return commands->captured_family == to ? MERGED_ACQUIRE : MERGED_RELEASE;
    *source = live_from;
    *destination = live_to;
    return MERGED_NONE;
}

static void map_layouts(merged_half half, VkImageLayout *old_layout, VkImageLayout *new_layout)
{
    *new_layout = vkt_replay_layout(*new_layout);
    *old_layout = half == MERGED_ACQUIRE ? *new_layout : vkt_replay_layout(*old_layout);
}

/* Works for the buffer and image barriers of both versions, whose members have the same names. */
#define MAP_FAMILIES(replay, barrier)                                                              \
    map_families(replay, &(barrier)->srcQueueFamilyIndex, &(barrier)->dstQueueFamilyIndex)

static void chain(merged_half half, VkAccessFlags *source, VkAccessFlags *destination,
                  vkt_args_vkCmdPipelineBarrier *args)
{
    if (half == MERGED_RELEASE) {
        *destination = 0;
        args->dstStageMask |= VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    } else if (half == MERGED_ACQUIRE) {
        *source = 0;
        args->srcStageMask |= VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    }
}

static void chain2(merged_half half, VkAccessFlags2 *source, VkAccessFlags2 *destination,
                   VkPipelineStageFlags2 *source_stages, VkPipelineStageFlags2 *destination_stages)
{
    if (half == MERGED_RELEASE) {
        *destination = 0;
        *destination_stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
    } else if (half == MERGED_ACQUIRE) {
        *source = 0;
        *source_stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
    }
}

static void adapt_barriers(const vkt_replay *replay, vkt_args_vkCmdPipelineBarrier *args)
{
    for (uint32_t i = 0; i < args->bufferMemoryBarrierCount; i++) {
        VkBufferMemoryBarrier *barrier = (void *)&args->pBufferMemoryBarriers[i];
        chain(MAP_FAMILIES(replay, barrier), &barrier->srcAccessMask, &barrier->dstAccessMask,
              args);
    }
    for (uint32_t i = 0; i < args->imageMemoryBarrierCount; i++) {
        VkImageMemoryBarrier *barrier = (void *)&args->pImageMemoryBarriers[i];
        merged_half half = MAP_FAMILIES(replay, barrier);
        chain(half, &barrier->srcAccessMask, &barrier->dstAccessMask, args);
        map_layouts(half, &barrier->oldLayout, &barrier->newLayout);
    }
}

static void adapt_dependency(const vkt_replay *replay, const VkDependencyInfo *info)
{
    for (uint32_t i = 0; i < info->bufferMemoryBarrierCount; i++) {
        VkBufferMemoryBarrier2 *barrier = (void *)&info->pBufferMemoryBarriers[i];
        chain2(MAP_FAMILIES(replay, barrier), &barrier->srcAccessMask, &barrier->dstAccessMask,
               &barrier->srcStageMask, &barrier->dstStageMask);
    }
    for (uint32_t i = 0; i < info->imageMemoryBarrierCount; i++) {
        VkImageMemoryBarrier2 *barrier = (void *)&info->pImageMemoryBarriers[i];
        merged_half half = MAP_FAMILIES(replay, barrier);
        chain2(half, &barrier->srcAccessMask, &barrier->dstAccessMask, &barrier->srcStageMask,
               &barrier->dstStageMask);
        map_layouts(half, &barrier->oldLayout, &barrier->newLayout);
    }
}

static bool pipeline_barrier(vkt_replay *replay, vkt_record *record)
{
    adapt_barriers(replay, record->args);
    return vkt_call_driver(replay, record);
}

/* Its stage masks stay, as they must match those that set the events. */
static bool wait_events(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkCmdWaitEvents *args = record->args;
    adapt_barriers(replay, &(vkt_args_vkCmdPipelineBarrier){
                               .bufferMemoryBarrierCount = args->bufferMemoryBarrierCount,
                               .pBufferMemoryBarriers = args->pBufferMemoryBarriers,
                               .imageMemoryBarrierCount = args->imageMemoryBarrierCount,
                               .pImageMemoryBarriers = args->pImageMemoryBarriers,
                           });
    return vkt_call_driver(replay, record);
}

static bool pipeline_barrier2(vkt_replay *replay, vkt_record *record)
{
    adapt_dependency(replay, VKT_ARGS(record, vkCmdPipelineBarrier2)->pDependencyInfo);
    return vkt_call_driver(replay, record);
}

static bool set_event2(vkt_replay *replay, vkt_record *record)
{
    adapt_dependency(replay, VKT_ARGS(record, vkCmdSetEvent2)->pDependencyInfo);
    return vkt_call_driver(replay, record);
}

static bool wait_events2(vkt_replay *replay, vkt_record *record)
{
    const vkt_args_vkCmdWaitEvents2 *args = record->args;
    for (uint32_t i = 0; i < args->eventCount; i++)
        adapt_dependency(replay, &args->pDependencyInfos[i]);
    return vkt_call_driver(replay, record);
}

static bool adapt_layout(void *context, const vkt_visit *visit)
{
    (void)context;
    if (visit->type == &vkt_type_VkImageLayout)
        *(VkImageLayout *)visit->value = vkt_replay_layout(*(VkImageLayout *)visit->value);
    return true;
}

void vkt_adapt_layouts(vkt_record *record)
{
    vkt_walk(vkt_args_types[record->command], record->args, adapt_layout, NULL);
}

static bool create_render_pass(vkt_replay *replay, vkt_record *record)
{
    vkt_adapt_layouts(record);
    return vkt_call_create(replay, record);
}

const vkt_handler vkt_barrier_handlers[] = {
    VKT_WITH_HANDLES(vkCmdPipelineBarrier, pipeline_barrier),
    VKT_WITH_HANDLES(vkCmdWaitEvents, wait_events),
    VKT_WITH_HANDLES(vkCmdPipelineBarrier2, pipeline_barrier2),
    VKT_WITH_HANDLES(vkCmdSetEvent2, set_event2),
    VKT_WITH_HANDLES(vkCmdWaitEvents2, wait_events2),
    VKT_WITH_HANDLES(vkCreateRenderPass, create_render_pass),
    VKT_WITH_HANDLES(vkCreateRenderPass2, create_render_pass),
    {0},
};
