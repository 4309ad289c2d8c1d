#include "model/calls/command_state.h"

#include "model/calls/meaning.h"

bool vkt_command_sets_state(vkt_command command)
{
    switch (command) {
    case VKT_CMD_vkCmdBindIndexBuffer:
#ifdef VK_KHR_maintenance5
    case VKT_CMD_vkCmdBindIndexBuffer2KHR:
#endif
    case VKT_CMD_vkCmdBindVertexBuffers:
    case VKT_CMD_vkCmdBindVertexBuffers2:
    case VKT_CMD_vkCmdBindTransformFeedbackBuffersEXT:
        return true;
    default:
        return vkt_command_means(command, VKT_MEANING_BINDS | VKT_MEANING_SETS_DYNAMIC_STATE);
    }
}

bool vkt_command_is_barrier(vkt_command command)
{
    return command == VKT_CMD_vkCmdPipelineBarrier || command == VKT_CMD_vkCmdPipelineBarrier2 ||
           vkt_command_means(command, VKT_MEANING_USES_EVENTS);
}

int vkt_command_scope_change(vkt_command command)
{
    switch (command) {
    case VKT_CMD_vkCmdBeginQuery:
    case VKT_CMD_vkCmdBeginQueryIndexedEXT:
    case VKT_CMD_vkCmdBeginConditionalRenderingEXT:
        return 1;
    case VKT_CMD_vkCmdEndQuery:
    case VKT_CMD_vkCmdEndQueryIndexedEXT:
    case VKT_CMD_vkCmdEndConditionalRenderingEXT:
        return -1;
    default:
        return 0;
    }
}

bool vkt_call_leaves_pass_open(vkt_command command, const void *args, bool was_open,
                               bool *is_suspending)
{
    const vkt_args_vkBeginCommandBuffer *begin = args;
    const vkt_args_vkCmdBeginRendering *rendering = args;
    switch (command) {
    case VKT_CMD_vkBeginCommandBuffer:
        return begin->pBeginInfo->pInheritanceInfo &&
               begin->pBeginInfo->flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT;
    case VKT_CMD_vkCmdBeginRendering:
        *is_suspending = rendering->pRenderingInfo->flags & VK_RENDERING_SUSPENDING_BIT;
        return true;
    case VKT_CMD_vkCmdBeginRenderPass:
    case VKT_CMD_vkCmdBeginRenderPass2:
        return true;
    case VKT_CMD_vkCmdEndRenderPass:
    case VKT_CMD_vkCmdEndRenderPass2:
        return false;
    case VKT_CMD_vkCmdEndRendering:
#ifdef VK_KHR_maintenance10
    case VKT_CMD_vkCmdEndRendering2KHR:
#elif defined VK_EXT_fragment_density_map_offset
    case VKT_CMD_vkCmdEndRendering2EXT:
#endif
        return *is_suspending;
    default:
        return was_open;
    }
}
