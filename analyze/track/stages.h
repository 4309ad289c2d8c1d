/* What stage and access masks imply, so that two masks can be compared with `&`. Where the spec's
 * sets differ only in fine print, they are made to overlap: that can only hide a fault. */
#pragma once

#include <vulkan/vulkan_core.h>

/* Replaces shorthands by the stages that they stand for. */
VkPipelineStageFlags2 vkt_stages_spelled_out(VkPipelineStageFlags2 stages);

/* The stages of a first synchronization scope, with the logically earlier ones. */
VkPipelineStageFlags2 vkt_stages_before(VkPipelineStageFlags2 stages);

/* The stages of a second synchronization scope, with the logically later ones. */
VkPipelineStageFlags2 vkt_stages_after(VkPipelineStageFlags2 stages);

/* The reads, and the writes, that an access mask covers. */
VkAccessFlags2 vkt_access_reads(VkAccessFlags2 access);
VkAccessFlags2 vkt_access_writes(VkAccessFlags2 access);
