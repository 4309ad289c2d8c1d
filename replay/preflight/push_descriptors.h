/* Push descriptors for a device without them: each push becomes an ordinary descriptor set, which
 * lives until its command buffer is recorded again. One thread at a time. */
#pragma once

#include "format/codec/dispatch.h"

typedef struct vkt_push_descriptors vkt_push_descriptors;

/* `vk` must outlive the result. Destroy it while the device is idle; that takes NULL. */
vkt_push_descriptors *vkt_push_descriptors_create(const vkt_dispatch *vk, VkDevice device);
void vkt_push_descriptors_destroy(vkt_push_descriptors *emulator);

/* Stands in for vkt_invoke, with the same live arguments. It needs to make these calls, and takes
 * any other too:
 *
 *     vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout, vkCreatePipelineLayout,
 *     vkDestroyPipelineLayout, vkAllocateCommandBuffers, vkFreeCommandBuffers,
 *     vkDestroyCommandPool, vkBeginCommandBuffer, vkCmdPushDescriptorSetKHR (and its second form).
 *
 * Returns false where the call cannot be made, or a push finds no memory or no fitting layout. */
bool vkt_push_descriptors_invoke(vkt_push_descriptors *emulator, vkt_command command, void *args);
