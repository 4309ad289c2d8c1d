/* Descriptor buffers, heaps and generated commands. */
#pragma once

#include "capture/call.h"
#include "capture/work/pipelines.h"

/* Once a device exists; false where memory runs out. Release `descriptor_sizes` with free(). */
bool vkt_descriptor_memory_open(vkt_layer_device *device, const VkDeviceCreateInfo *info);

/* After vkCreateDescriptorSetLayout: notes where the driver puts the bindings of such a set. */
void vkt_set_layout_describe(vkt_call *call);

/* After a stage's code: adds the addresses that its mappings make the driver follow. */
void vkt_layer_pipeline_add_mappings(vkt_call *call, vkt_layer_pipeline *pipeline,
                                     const void *chain);

/* Only tools ask for descriptors that are the same in each run, and a trace lacks what that takes.
 */
void vkt_hide_descriptor_capture_replay(VkPhysicalDeviceFeatures2 *features);
