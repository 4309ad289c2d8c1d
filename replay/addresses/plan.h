/* What replay learns of device addresses before its first call: the bounds of each table, and which
 * shaders it cannot translate. Findings go to the preflight. */
#pragma once

#include "replay/addresses/table.h"
#include "replay/state.h"

typedef struct vkt_address_plan vkt_address_plan;

/* Sets replay->address_plan, also where it fails, unless the trace takes no address. */
bool vkt_address_plan_make(vkt_replay *replay);
void vkt_address_plan_destroy(vkt_address_plan *plan);

/* By vkt_address_space. NULL where the device takes no address, or `plan` is NULL. */
const vkt_address_bounds *vkt_address_plan_bounds(const vkt_address_plan *plan, uint64_t device);
