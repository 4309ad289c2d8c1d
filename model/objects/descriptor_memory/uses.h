/* What draws and dispatches reach through descriptor buffers and heaps. Private to model/.
 *
 * Recording settles which elements of which arrays a shader uses. What those hold is looked up when
 * the command buffer runs, in order with the transfers that put descriptors there. */
#pragma once

#include "model/objects/descriptor_memory/arrays.h"
#include "model/objects/recording.h"

/* In a summary: a transfer where `move.destination` is set, and else a use of an array. */
typedef struct vkt_memory_entry {
    vkt_byte_move move;
    uint64_t buffer, offset; /* of the set, or of the heap's element 0 */
    uint64_t heap_size;      /* from there on; 0 for a set */
    VktBindingPlace place;   /* in a set */
    vkt_shader_reach reach;
    VkPipelineStageFlags2 stages;
} vkt_memory_entry;

/* recording.c. The first takes each vkCmd*, and returns true where nothing more is to be done. */
bool vkt_recording_feed_descriptor_memory(vkt_recording *recording);
void vkt_recording_inherit_heap(vkt_recording *recording, const VkCommandBufferBeginInfo *info);
void vkt_recording_use_descriptor_memory(vkt_recording *recording, const vkt_bound_state *point,
                                         const vkt_program *program);

/* execution.c. `report` gets accesses that are not yet resolved. */
void vkt_memory_entry_run(vkt_descriptor_memory *memory, const vkt_memory_entry *entry,
                          void (*report)(void *context, const vkt_access *access), void *context);
