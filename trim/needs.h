/* Which of the contents that the past left the frames depend on: those that they read, or partly
 * overwrite, before they replace them. The answer is each vkt_tracked's `wanted`.
 *
 * `states` is as it was at the cut, while its objects go on through the frames. */
#pragma once

#include "trim/resource_state.h"

void vkt_needs_feed(vkt_resource_states *states, const vkt_record *record);
void vkt_needs_step(vkt_resource_states *states, const vkt_step *step);
void vkt_needs_present(vkt_resource_states *states, const VkPresentInfoKHR *info);
void vkt_needs_bind(vkt_resource_states *states, const vkt_resource *resource,
                    const vkt_binding *binding);

/* For frames whose shaders follow device addresses, which may lead to any buffer that has one. */
void vkt_needs_add_addressed(vkt_resource_states *states);
