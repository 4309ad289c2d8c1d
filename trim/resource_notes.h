/* The calls and notes that put a buffer or an image back into its state (model/state/state.h). */
#pragma once

#include "model/state/state.h"
#include "trim/journal.h"

/* Adds the resource's sparse binds, state notes and waiting releases. `sparse_queue` may be NULL.
 */
void vkt_resource_notes_save(vkt_journal *journal, vkt_state *state, vkt_resource_state *resource,
                             const vkt_queue *sparse_queue);

/* No transition leads back to PREINITIALIZED, so only the host's own writes can restore such
 * contents. The first keeps those of a write; the second drops them once an image has left it. */
void vkt_resource_notes_keep_host_write(vkt_journal *journal, vkt_state *state,
                                        const vkt_args_vktHostWrite *write);
void vkt_resource_notes_drop_host_writes(vkt_journal *journal, const vkt_state *state,
                                         vkt_resource_state *image);

/* At the cut, for each live object: what it remembers of resources that are gone. */
void vkt_resource_notes_save_object(vkt_journal *journal, const vkt_state *state,
                                    const vkt_object *object);
