/* Views and framebuffers, through which work reaches resources; and render passes. */
#pragma once

#include "capture/work/reach.h"

/* Each gives nothing for a resource that is not followed, and for a handle that is garbage. */
vkt_reach vkt_image_view_reach(vkt_scope *scope, VkImageView view, uint8_t access);
vkt_reach vkt_buffer_view_reach(vkt_scope *scope, VkBufferView view, uint8_t access);

typedef struct vkt_layer_framebuffer {
    vkt_layer_object base;
    VKT_ARRAY(vkt_reach) followed; /* `extra` is the attachment's number */
} vkt_layer_framebuffer;

/* vkt_subpass_uses flags; 0 for a pass or a subpass that does not exist. */
uint32_t vkt_render_pass_uses(vkt_scope *scope, VkRenderPass pass, uint32_t subpass);

/* UNDEFINED for a pass or an attachment that does not exist. */
VkImageLayout vkt_render_pass_final_layout(vkt_scope *scope, VkRenderPass pass,
                                           uint32_t attachment);
