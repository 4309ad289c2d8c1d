#include "model/calls/byte_moves.h"

/* Both spellings name their members alike. */
#define COPY(from, index)                                                                          \
    ((vkt_byte_move){VKT_ID((from)->dstBuffer), (from)->pRegions[index].dstOffset,                 \
                     (from)->pRegions[index].size, VKT_ID((from)->srcBuffer),                      \
                     (from)->pRegions[index].srcOffset})

bool vkt_byte_move_of(vkt_command command, const void *args, uint32_t index, vkt_byte_move *move)
{
    const vkt_args_vkCmdCopyBuffer *copy = args;
    const vkt_args_vkCmdCopyBuffer2 *copy2 = args;
    const vkt_args_vkCmdUpdateBuffer *update = args;
    const vkt_args_vkCmdFillBuffer *fill = args;
    if (command == VKT_CMD_vkCmdCopyBuffer && index < copy->regionCount)
        *move = COPY(copy, index);
    else if (command == VKT_CMD_vkCmdCopyBuffer2 && index < copy2->pCopyBufferInfo->regionCount)
        *move = COPY(copy2->pCopyBufferInfo, index);
    else if (command == VKT_CMD_vkCmdUpdateBuffer && !index)
        *move = (vkt_byte_move){VKT_ID(update->dstBuffer), update->dstOffset, update->dataSize,
                                .data = update->pData};
    else if (command == VKT_CMD_vkCmdFillBuffer && !index)
        *move = (vkt_byte_move){VKT_ID(fill->dstBuffer), fill->dstOffset, fill->size,
                                .word = fill->data};
    else
        return false;
    return true;
}
