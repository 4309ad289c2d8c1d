/* Commands whose parameters the device reads from memory. Where those hold device addresses, the
 * driver gets a copy with live ones, made from what the host and transfers wrote. */
#include "replay/addresses/addresses.h"
#include "replay/descriptors/state.h"

#include <string.h>

typedef struct layout_object {
    vkt_live object;
    vkt_stream_format format;
} layout_object;

__attribute__((unused)) static bool run_stream(vkt_replay *replay, vkt_record *record)
{
    vkt_command_stream stream;
    vkt_command_stream_of(record->command, record->args, &stream);
    vkt_stream_format format = {stream.stride, stream.address_count, {0, sizeof(VkDeviceAddress)}};
#ifdef VK_EXT_device_generated_commands
    if (!stream.address_count) {
        const layout_object *layout = VKT_NEED(replay, INDIRECT_COMMANDS_LAYOUT_EXT, stream.layout);
        if (!layout)
            return false;
        format = layout->format;
    }
#endif
    const vkt_descriptor_region *copy = NULL;
    if (format.address_count && format.stride && stream.size) {
        vkt_translated_commands *commands =
            vkt_translated_commands_of(replay, VKT_ID(*(VkCommandBuffer *)record->args));
        if (!commands || !(copy = vkt_region_for_stream(replay, commands, *stream.address,
                                                        stream.size, &format)))
            return false;
    }
    vkt_adapt_layouts(record);
    if (!vkt_call_translate(replay, record))
        return false;
    if (copy)
        *(VkDeviceAddress *)stream.address = copy->live_place;
    return vkt_call_driver(replay, record);
}

bool vkt_stream_translate(vkt_replay *replay, const vkt_translated_device *device,
                          const vkt_descriptor_region *region, uint8_t *bytes)
{
    const vkt_descriptor_memory *memory = replay->translation->memory;
    const vkt_resource *buffer = vkt_objects_resource(memory->objects, region->buffer);
    const vkt_stream_format *format = region->stream;
    vkt_buffer_bytes_read(&memory->bytes, buffer, region->offset, bytes, region->size);
    if (!bytes[0] && !memcmp(bytes, bytes + 1, region->size - 1))
        return vkt_replay_fail(replay, VKT_CANNOT_REPLAY,
                               "a command takes device addresses from memory that only a shader "
                               "wrote, which replay cannot translate");
    for (uint64_t at = 0; at < region->size; at = vkt_end_of(at, format->stride)) {
        for (uint32_t i = 0; i < format->address_count; i++) {
            VkDeviceAddress address;
            uint64_t place = at + format->addresses[i];
            if (place + sizeof address > region->size)
                continue;
            memcpy(&address, bytes + place, sizeof address);
            address = vkt_live_address(device->live, VKT_SPACE_BUFFERS, address);
            memcpy(bytes + place, &address, sizeof address);
        }
    }
    return true;
}

#ifdef VK_EXT_device_generated_commands

static bool starts_with_address(VkIndirectCommandsTokenTypeEXT token)
{
    return token == VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT ||
           token == VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT ||
           token == VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_COUNT_EXT ||
           token == VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_COUNT_EXT ||
           token == VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_COUNT_EXT;
}

static bool create_layout(vkt_replay *replay, vkt_record *record)
{
    const VkIndirectCommandsLayoutCreateInfoEXT *info =
        VKT_ARGS(record, vkCreateIndirectCommandsLayoutEXT)->pCreateInfo;
    vkt_stream_format format = {info->indirectStride};
    for (uint32_t i = 0; i < info->tokenCount; i++) {
        const VkIndirectCommandsLayoutTokenEXT *token = &info->pTokens[i];
        if (token->type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_TRACE_RAYS2_EXT)
            return vkt_replay_fail(replay, VKT_CANNOT_REPLAY,
                                   "replay cannot translate generated commands that trace rays");
        if (!starts_with_address(token->type))
            continue;
        if (format.address_count == VKT_COUNT(format.addresses))
            return vkt_replay_fail(replay, VKT_BAD_INPUT, "no device binds so many buffers");
        format.addresses[format.address_count++] = token->offset;
    }
    layout_object *layout = vkt_call_create_sized(replay, record, sizeof *layout);
    if (layout)
        layout->format = format;
    return !replay->error->status;
}

#endif

const vkt_handler vkt_stream_handlers[] = {
#ifdef VK_EXT_device_generated_commands
    VKT_WITH_HANDLES(vkCreateIndirectCommandsLayoutEXT, create_layout),
    VKT_WITH_IDS(vkCmdPreprocessGeneratedCommandsEXT, run_stream),
    VKT_WITH_IDS(vkCmdExecuteGeneratedCommandsEXT, run_stream),
#endif
#ifdef VK_KHR_copy_memory_indirect
    VKT_WITH_IDS(vkCmdCopyMemoryIndirectKHR, run_stream),
    VKT_WITH_IDS(vkCmdCopyMemoryToImageIndirectKHR, run_stream),
#endif
#ifdef VK_EXT_memory_decompression
    VKT_WITH_IDS(vkCmdDecompressMemoryIndirectCountEXT, run_stream),
#endif
    {VKT_CMD_UNKNOWN},
};
