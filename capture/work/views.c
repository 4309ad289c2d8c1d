#include "capture/work/views.h"

#include "capture/hooks.h"

typedef struct live_view {
    vkt_layer_object base;
    vkt_reach reach;
} live_view;

typedef struct live_render_pass {
    vkt_layer_object base;
    VKT_ARRAY(uint32_t) uses;
    VKT_ARRAY(VkImageLayout) final_layouts;
} live_render_pass;

static vkt_reach reach_of(const live_view *view, uint8_t access)
{
    vkt_reach reach = view ? view->reach : (vkt_reach){0};
    reach.access = access;
    return reach;
}

vkt_reach vkt_image_view_reach(vkt_scope *scope, VkImageView view, uint8_t access)
{
    return reach_of(VKT_LIVE(scope, IMAGE_VIEW, view), access);
}

vkt_reach vkt_buffer_view_reach(vkt_scope *scope, VkBufferView view, uint8_t access)
{
    return reach_of(VKT_LIVE(scope, BUFFER_VIEW, view), access);
}

static void note_texel_size(vkt_call *call, const live_view *view, VkFormat format, uint64_t offset)
{
    if (view && view->reach.ref.id &&
        (vkt_texel_block_of(format, VK_IMAGE_ASPECT_COLOR_BIT).bytes | offset) % sizeof(uint32_t))
        call->device->stores_parts_of_words = true;
}

static void after_create_image_view(vkt_call *call)
{
    const vkt_args_vkCreateImageView *args = call->args;
    live_view *view = VKT_CREATED(call, *args->pView);
    const VkImageSubresourceRange *range = &args->pCreateInfo->subresourceRange;
    if (!view)
        return;
    view->reach = vkt_reach_of(VKT_LIVE(call->scope, IMAGE, args->pCreateInfo->image), 0, 0, 0);
    view->reach.can_be_hashed &= !range->baseMipLevel && !range->baseArrayLayer;
    note_texel_size(call, view, args->pCreateInfo->format, 0);
}

static void after_create_buffer_view(vkt_call *call)
{
    const vkt_args_vkCreateBufferView *args = call->args;
    const VkBufferViewCreateInfo *info = args->pCreateInfo;
    live_view *view = VKT_CREATED(call, *args->pView);
    if (view)
        view->reach =
            vkt_reach_of(VKT_LIVE(call->scope, BUFFER, info->buffer), info->offset, info->range, 0);
    note_texel_size(call, view, info->format, info->offset);
}

static void after_create_framebuffer(vkt_call *call)
{
    const vkt_args_vkCreateFramebuffer *args = call->args;
    const VkFramebufferCreateInfo *info = args->pCreateInfo;
    vkt_layer_framebuffer *framebuffer = VKT_CREATED(call, *args->pFramebuffer);
    if (!framebuffer || info->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT)
        return;
    for (uint32_t i = 0; i < info->attachmentCount; i++) {
        vkt_reach reach = vkt_image_view_reach(call->scope, info->pAttachments[i], 0);
        reach.extra = i;
        if (reach.ref.id)
            VKT_TRY_PUSH(framebuffer->followed, reach);
    }
}

static void release_framebuffer(vkt_scope *scope, void *object)
{
    (void)scope;
    VKT_ARRAY_FREE(((vkt_layer_framebuffer *)object)->followed);
}

uint32_t vkt_render_pass_uses(vkt_scope *scope, VkRenderPass pass, uint32_t subpass)
{
    const live_render_pass *live = VKT_LIVE(scope, RENDER_PASS, pass);
    return live && subpass < live->uses.count ? live->uses.items[subpass] : 0;
}

VkImageLayout vkt_render_pass_final_layout(vkt_scope *scope, VkRenderPass pass, uint32_t attachment)
{
    const live_render_pass *live = VKT_LIVE(scope, RENDER_PASS, pass);
    return live && attachment < live->final_layouts.count ? live->final_layouts.items[attachment]
                                                          : VK_IMAGE_LAYOUT_UNDEFINED;
}

/* Both versions of the command have the same members under other types. */
#define AFTER_CREATE_RENDER_PASS(function, command)                                                \
    static void function(vkt_call *call)                                                           \
    {                                                                                              \
        const vkt_args_##command *args = call->args;                                               \
        live_render_pass *pass = VKT_CREATED(call, *args->pRenderPass);                            \
        for (uint32_t i = 0; pass && i < args->pCreateInfo->attachmentCount; i++)                  \
            VKT_TRY_PUSH(pass->final_layouts, args->pCreateInfo->pAttachments[i].finalLayout);     \
        for (uint32_t i = 0; pass && i < args->pCreateInfo->subpassCount; i++) {                   \
            __typeof__(args->pCreateInfo->pSubpasses) subpass = &args->pCreateInfo->pSubpasses[i]; \
            uint32_t uses = 0;                                                                     \
            for (uint32_t j = 0; j < subpass->colorAttachmentCount; j++)                           \
                if (subpass->pColorAttachments[j].attachment != VK_ATTACHMENT_UNUSED)              \
                    uses |= VKT_SUBPASS_USES_COLOR;                                                \
            if (subpass->pDepthStencilAttachment &&                                                \
                subpass->pDepthStencilAttachment->attachment != VK_ATTACHMENT_UNUSED)              \
                uses |= VKT_SUBPASS_USES_DEPTH_STENCIL;                                            \
            VKT_TRY_PUSH(pass->uses, uses);                                                        \
        }                                                                                          \
    }
AFTER_CREATE_RENDER_PASS(after_create_render_pass, vkCreateRenderPass)
AFTER_CREATE_RENDER_PASS(after_create_render_pass2, vkCreateRenderPass2)

static void release_render_pass(vkt_scope *scope, void *object)
{
    (void)scope;
    VKT_ARRAY_FREE(((live_render_pass *)object)->uses);
    VKT_ARRAY_FREE(((live_render_pass *)object)->final_layouts);
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkCreateImageView, .after = after_create_image_view},
    {VKT_CMD_vkCreateBufferView, .after = after_create_buffer_view},
    {VKT_CMD_vkCreateFramebuffer, .after = after_create_framebuffer},
    {VKT_CMD_vkCreateRenderPass, .after = after_create_render_pass},
    {VKT_CMD_vkCreateRenderPass2, .after = after_create_render_pass2},
    {0},
};

static const vkt_layer_kind kinds[] = {
    {VK_OBJECT_TYPE_IMAGE_VIEW, sizeof(live_view)},
    {VK_OBJECT_TYPE_BUFFER_VIEW, sizeof(live_view)},
    {VK_OBJECT_TYPE_FRAMEBUFFER, sizeof(vkt_layer_framebuffer), release_framebuffer},
    {VK_OBJECT_TYPE_RENDER_PASS, sizeof(live_render_pass), release_render_pass},
    {0},
};

const vkt_layer_module vkt_view_module = {hooks, kinds};
