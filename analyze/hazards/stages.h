/* What stage and access masks imply ("Pipeline Stages", "Access Types"), so that two masks can be
 * compared with `&`. */
#pragma once

#include <stdint.h>
#include <vulkan/vulkan_core.h>

/* A bit for each stage that is no shorthand for others. */
typedef uint32_t vkt_stages;

#define VKT_ALL_STAGES UINT32_MAX
enum {
    VKT_STAGE_COUNT = 32
};

/* The stages that a mask names, which are those of its access scope. The host is none of them. */
vkt_stages vkt_stages_of(VkPipelineStageFlags2 mask);

/* A first synchronization scope: with the logically earlier stages. */
vkt_stages vkt_stages_before(vkt_stages stages);

/* A second synchronization scope: with the logically later stages. */
vkt_stages vkt_stages_after(vkt_stages stages);

/* The stages whose writes a spelled-out access mask names. */
vkt_stages vkt_stages_writing(VkAccessFlags2 access);

VkPipelineStageFlags2 vkt_stages_mask(vkt_stages stages);

/* Adds what the shorthands in an access mask stand for. */
VkAccessFlags2 vkt_access_spelled_out(VkAccessFlags2 access);

/* The bits of an access mask that are writes. */
VkAccessFlags2 vkt_access_writes(VkAccessFlags2 access);

/* The names of the bits, joined by '|'. Use it as vkt_stages_text(m).text within one expression. */
typedef struct vkt_mask_text {
    char text[512];
} vkt_mask_text;
vkt_mask_text vkt_stages_text(VkPipelineStageFlags2 mask);
vkt_mask_text vkt_access_text(VkAccessFlags2 mask);
