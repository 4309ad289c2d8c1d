/* One record of a trace, a call or a note, and how its bytes become arguments.
 *
 * Decoded arguments can be trusted this far, whatever the bytes were: each array has the length
 * that its count member gives; text ends in a zero; each sType is right for its struct; a pointer
 * is NULL only where its count is 0, the spec makes it optional, or the spec ignores it in some
 * state (see VKT_MEMBER_CONDITIONAL). The outputs of a failed call are 0 or NULL. Ids, enums,
 * indices, offsets and sizes are unchecked. Arguments are the caller's to change, except bulk data.
 */
#pragma once

#include "base/arena.h"
#include "base/error.h"
#include "format/codec/reflect.h"

typedef struct vkt_record {
    vkt_command command; /* VKT_CMD_UNKNOWN where this build cannot decode it */
    uint32_t spelling;   /* the row of vkt_commands for the name that the program called */
    uint32_t flags;      /* vkt_command_flags */
    uint32_t thread;     /* from 1, in order of appearance */
    /* Calls count from 1. A note has the number of the call before it. In the state of a trimmed
     * trace, a call keeps its first number, or has 0 where the program never made it. */
    uint64_t call;
    uint64_t frame; /* one past the last frame for the calls that follow it */
    bool ends_frame;
    bool
        is_state; /* builds the state that a trimmed trace starts from; `frame` is the one before */

    void *args; /* the vkt_args struct of `command`; NULL until decoded, and where it is unknown */
    /* pNext structs that are missing from `args`: unknown to the recorder, or to this build. */
    uint32_t lost_count;
    const VkStructureType *lost;

    const uint8_t *payload, *data; /* `data` is the bulk of a VKT_HAS_DATA note, unless left out */
    size_t payload_size, data_size;
    uint64_t offset; /* of its chunk in the file, for messages */
} vkt_record;

/* The arguments of a record whose command is `name`, as in VKT_ARGS(record, vkCreateImage). */
#define VKT_ARGS(record, name) ((vkt_args_##name *)(record)->args)

/* The name that the program called. Use `.text` within one expression. */
vkt_name vkt_record_name(const vkt_record *record);

/* VK_SUCCESS for a command that returns no VkResult. Needs no decoding. */
VkResult vkt_record_result(const vkt_record *record);

/* Sets `args` and `lost` to memory in `arena`; this can be repeated, for a fresh copy. Where `map`
 * is not NULL, it replaces each id that is not 0 and not within an output parameter. Fails with
 * VKT_BAD_INPUT, naming the call and the offset. */
bool vkt_record_decode(vkt_record *record, vkt_arena *arena, vkt_handle_mapper map, void *context,
                       vkt_error *error);

/* A copy in `arena` that outlives the reader, with its data, and not yet decoded. NULL where memory
 * runs out. */
vkt_record *vkt_record_keep(const vkt_record *record, vkt_arena *arena);

/* Deep copies in `arena` of decoded or well-formed values: a struct that has an sType, with the
 * chain behind it; the arguments of a command. NULL for NULL, or where memory runs out. */
void *vkt_chain_copy(const void *chain, vkt_arena *arena);
void *vkt_args_copy(vkt_command command, const void *args, vkt_arena *arena);
