/* Render passes of both versions in one form, which dynamic rendering is brought into as well. */
#pragma once

#include "model/objects/objects.h"

/* Arrays of two hold the colour or depth value first, then the stencil one. */
typedef struct vkt_attachment {
    VkAttachmentLoadOp load[2];
    VkAttachmentStoreOp store[2];
    VkImageLayout initial_layout[2], final_layout[2];
    VkImageAspectFlags only_aspect; /* of a depth or stencil attachment of dynamic rendering */
} vkt_attachment;

typedef enum vkt_attachment_role {
    VKT_ROLE_COLOR,
    VKT_ROLE_DEPTH_STENCIL,
    VKT_ROLE_RESOLVE,
    VKT_ROLE_INPUT,
    VKT_ROLE_RATE_MAP, /* of shading rate or of fragment density */
} vkt_attachment_role;

typedef struct vkt_attachment_use {
    uint32_t attachment; /* always in range */
    vkt_attachment_role role;
    VkImageLayout layout[2];
    /* For VKT_ROLE_RESOLVE: the use in this subpass that it resolves, and the aspects. */
    size_t source;
    VkImageAspectFlags resolved_aspects;
    uint32_t location; /* for VKT_ROLE_COLOR: its place among the subpass's colour attachments */
    bool is_custom;    /* draws write it, and only their shaders may read the source */
} vkt_attachment_use;

typedef struct vkt_subpass {
    size_t first_use, use_count;
    uint32_t view_mask;
} vkt_subpass;

typedef struct vkt_subpass_dependency {
    uint32_t source, destination;
    VkPipelineStageFlags2 source_stages, destination_stages;
    VkAccessFlags2 source_access, destination_access;
} vkt_subpass_dependency;

typedef struct vkt_render_pass {
    vkt_object object;
    VKT_ARRAY(vkt_attachment) attachments;
    VKT_ARRAY(vkt_attachment_use) uses;
    VKT_ARRAY(vkt_subpass) subpasses;
    VKT_ARRAY(vkt_subpass_dependency) dependencies;
} vkt_render_pass;

typedef struct vkt_framebuffer {
    vkt_object object;
    uint32_t layers, view_count; /* view_count is 0 where it is imageless */
    const VkImageView *views;
} vkt_framebuffer;

typedef VKT_ARRAY(uint64_t) vkt_view_ids;

/* Makes `pass` and `views`, which are {0} or were in use, the one subpass that `info` amounts to.
 */
void vkt_render_pass_from_rendering(vkt_render_pass *pass, vkt_view_ids *views,
                                    const VkRenderingInfo *info);
void vkt_render_pass_free(vkt_render_pass *pass);
