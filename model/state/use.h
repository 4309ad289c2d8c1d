/* One access to a resource, by the device or the host. */
#pragma once

#include "model/state/region.h"

/* Checks the use against all that is tracked, tells of it, and applies what it changes. */
void vkt_use_apply(vkt_state *state, const vkt_resource_use *use);

/* The same for a step of a command buffer or of a host image copy. */
void vkt_use_apply_access(vkt_state *state, vkt_resource_state *resource, const vkt_access *access);

/* The part of its resource that an access names. */
vkt_region vkt_access_region(const vkt_state *state, vkt_resource_state *resource,
                             const vkt_access *access);

/* The causes that stand for one use in faults: a render pass's operations are all one. */
static inline vkt_cause vkt_cause_family(vkt_cause cause)
{
    bool is_attachment =
        cause == VKT_CAUSE_LOAD_OP || cause == VKT_CAUSE_STORE_OP || cause == VKT_CAUSE_RESOLVE;
    return is_attachment ? VKT_CAUSE_ATTACHMENT : cause;
}
