/* For the adapters that create a graphics pipeline later than the program did. By then the program
 * may have destroyed its shader modules, layout and render pass, so that is put off. The adapter
 * keeps no other state for objects of those types. */
#pragma once

#include "replay/adapt/adapter.h"

/* Wants the calls that create and destroy graphics pipelines, and destroy what they are made of. */
void vkt_want_late_pipelines(vkt_adapter *self);

/* Retains or releases what a create info names. `parent` is the state of `device`. The last release
 * emits a destroy that was put off. */
void vkt_retain_pipeline_parts(vkt_adapter *self, VkDevice device, void *parent,
                               const VkGraphicsPipelineCreateInfo *info);
void vkt_release_pipeline_parts(vkt_adapter *self, const VkGraphicsPipelineCreateInfo *info);

/* Whether the call destroys something that is retained. Drop it then. */
bool vkt_put_off_destroy(vkt_adapter *self, const vkt_record *call);

/* The flags, wherever the create info has them. */
uint64_t vkt_graphics_flags(const VkGraphicsPipelineCreateInfo *info);
void vkt_set_pipeline_flags(VkGraphicsPipelineCreateInfo *info, uint64_t flags);

/* Emits the creation of one pipeline, as no derivative: its base may not exist. */
bool vkt_emit_pipeline(vkt_adapter *self, VkDevice device, VkPipelineCache cache,
                       VkGraphicsPipelineCreateInfo *info, VkPipeline id);
