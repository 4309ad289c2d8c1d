/* Buffer device addresses. Nothing says where a program keeps them, so any aligned 8-byte word that
 * falls inside a buffer whose address it has asked for is taken to be one. */
#pragma once

#include "replay/memory/store.h"

typedef struct vkt_addresses vkt_addresses;

vkt_addresses *vkt_addresses_create(void);
void vkt_addresses_destroy(vkt_addresses *addresses);

/* Each of these does nothing where the trace takes no address. */

/* For a buffer that is being destroyed. */
void vkt_addresses_forget(vkt_replay *replay, const vkt_resource_object *buffer);

/* Once a range of the shadow has been written to the placements: corrects the addresses in it. */
bool vkt_addresses_relocate_shadow(vkt_replay *replay, vkt_captured_allocation *allocation,
                                   uint64_t begin, uint64_t end);

/* Those among a call's specialization constants and inline uniform blocks. */
void vkt_addresses_relocate_constants(const vkt_replay *replay, vkt_record *record);
