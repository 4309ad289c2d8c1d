/* The transfer commands that put bytes into a buffer which the host can work out. Nothing here
 * allocates. */
#pragma once

#include "format/codec/record.h"

typedef struct vkt_byte_move {
    uint64_t destination, offset, size; /* a fill's size may be VK_WHOLE_SIZE */
    uint64_t source, source_offset;     /* of a copy */
    const void *data;                   /* of an update */
    uint32_t word;                      /* of a fill */
} vkt_byte_move;

/* Region number `index` of a call; false past the last, and for any other command. */
bool vkt_byte_move_of(vkt_command command, const void *args, uint32_t index, vkt_byte_move *move);

static inline bool vkt_command_moves_bytes(vkt_command command)
{
    return command == VKT_CMD_vkCmdCopyBuffer || command == VKT_CMD_vkCmdCopyBuffer2 ||
           command == VKT_CMD_vkCmdUpdateBuffer || command == VKT_CMD_vkCmdFillBuffer;
}
