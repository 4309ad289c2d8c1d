/* What a trace's index tells of descriptor buffers, heaps and streams of commands. */
#pragma once

#include "format/container/trace.h"
#include "model/calls/meaning.h"

static inline bool vkt_trace_has_heaps(const vkt_trace *trace)
{
#ifdef VK_EXT_descriptor_heap
    return vkt_trace_use(trace, VKT_CMD_vkCmdBindResourceHeapEXT).count ||
           vkt_trace_use(trace, VKT_CMD_vkCmdBindSamplerHeapEXT).count ||
           vkt_trace_use(trace, VKT_CMD_vkCmdPushDataEXT).count;
#else
    (void)trace;
    return false;
#endif
}

/* If so, vkt_objects needs the data of host writes to follow descriptors. */
static inline bool vkt_trace_has_descriptor_memory(const vkt_trace *trace)
{
    return vkt_trace_use(trace, VKT_CMD_vkCmdBindDescriptorBuffersEXT).count ||
           vkt_trace_has_heaps(trace);
}

/* Whether it has any command of model/calls/address_commands.h. */
static inline bool vkt_trace_has_streams(const vkt_trace *trace)
{
    for (vkt_command command = 0; command < VKT_COMMAND_LIMIT; command++)
        if (vkt_command_means(command, VKT_MEANING_NAMES_ADDRESSES) &&
            vkt_trace_use(trace, command).count)
            return true;
    return false;
}
