#include "model/objects/render_pass.h"

#include "model/objects/tracker.h"

#define NO_USE SIZE_MAX
#define RESOLVE_MODE_CUSTOM 0x20 /* newer than the oldest headers */

/* Adds to the last subpass. Returns the use's place in it, or NO_USE for an unused attachment. */
static size_t add_use(vkt_render_pass *pass, vkt_attachment_use use)
{
    if (use.attachment >= pass->attachments.count)
        return NO_USE;
    VKT_PUSH(pass->uses, use);
    return pass->subpasses.items[pass->subpasses.count - 1].use_count++;
}

static void add_resolve(vkt_render_pass *pass, vkt_attachment_use use, size_t source,
                        VkImageAspectFlags aspects)
{
    use.source = source;
    use.resolved_aspects = source == NO_USE ? 0 : aspects;
    add_use(pass, use);
}

static void add_subpass(vkt_render_pass *pass, uint32_t view_mask)
{
    VKT_PUSH(pass->subpasses, (vkt_subpass){pass->uses.count, 0, view_mask});
}

static vkt_attachment_use use_of(const VkAttachmentReference *from, vkt_attachment_role role)
{
    return (vkt_attachment_use){from->attachment, role, {from->layout, from->layout}};
}

static vkt_attachment_use use_of2(const VkAttachmentReference2 *from, vkt_attachment_role role)
{
    const VkAttachmentReferenceStencilLayout *stencil =
        vkt_chain_find(from->pNext, VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_STENCIL_LAYOUT);
    return (vkt_attachment_use){
        from->attachment, role, {from->layout, stencil ? stencil->stencilLayout : from->layout}};
}

/* The members of these have the same names in both versions. */
#define ATTACHMENT_OF(from)                                                                        \
    (vkt_attachment)                                                                               \
    {                                                                                              \
        {(from)->loadOp, (from)->stencilLoadOp}, {(from)->storeOp, (from)->stencilStoreOp},        \
            {(from)->initialLayout, (from)->initialLayout},                                        \
            {(from)->finalLayout, (from)->finalLayout},                                            \
    }
#define DEPENDENCY_OF(from, masks)                                                                 \
    (vkt_subpass_dependency)                                                                       \
    {                                                                                              \
        (from)->srcSubpass, (from)->dstSubpass, (masks)->srcStageMask, (masks)->dstStageMask,      \
            (masks)->srcAccessMask, (masks)->dstAccessMask                                         \
    }
#define ADD_INPUTS_AND_COLORS(pass, from, convert)                                                 \
    do {                                                                                           \
        for (uint32_t k = 0; k < (from)->inputAttachmentCount; k++)                                \
            add_use(pass, convert(&(from)->pInputAttachments[k], VKT_ROLE_INPUT));                 \
        for (uint32_t k = 0; k < (from)->colorAttachmentCount; k++) {                              \
            vkt_attachment_use drawn = convert(&(from)->pColorAttachments[k], VKT_ROLE_COLOR);     \
            drawn.location = k;                                                                    \
            size_t color = add_use(pass, drawn);                                                   \
            if ((from)->pResolveAttachments)                                                       \
                add_resolve(pass, convert(&(from)->pResolveAttachments[k], VKT_ROLE_RESOLVE),      \
                            color, ~0u);                                                           \
        }                                                                                          \
    } while (0)

static void add_density_map(vkt_render_pass *pass, const void *chain)
{
    const VkRenderPassFragmentDensityMapCreateInfoEXT *density =
        vkt_chain_find(chain, VK_STRUCTURE_TYPE_RENDER_PASS_FRAGMENT_DENSITY_MAP_CREATE_INFO_EXT);
    if (density)
        add_use(pass, use_of(&density->fragmentDensityMapAttachment, VKT_ROLE_RATE_MAP));
}

static void describe_version1(vkt_render_pass *pass, const VkRenderPassCreateInfo *info)
{
    const VkRenderPassMultiviewCreateInfo *views =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO);
    for (uint32_t i = 0; i < info->attachmentCount; i++)
        VKT_PUSH(pass->attachments, ATTACHMENT_OF(&info->pAttachments[i]));
    for (uint32_t i = 0; i < info->subpassCount; i++) {
        const VkSubpassDescription *from = &info->pSubpasses[i];
        add_subpass(pass, views && i < views->subpassCount ? views->pViewMasks[i] : 0);
        ADD_INPUTS_AND_COLORS(pass, from, use_of);
        if (from->pDepthStencilAttachment)
            add_use(pass, use_of(from->pDepthStencilAttachment, VKT_ROLE_DEPTH_STENCIL));
        add_density_map(pass, info->pNext);
    }
    for (uint32_t i = 0; i < info->dependencyCount; i++) {
        const VkSubpassDependency *from = &info->pDependencies[i];
        VKT_PUSH(pass->dependencies, DEPENDENCY_OF(from, from));
    }
}

static void describe_subpass2(vkt_render_pass *pass, const VkSubpassDescription2 *from)
{
    add_subpass(pass, from->viewMask);
    ADD_INPUTS_AND_COLORS(pass, from, use_of2);
    size_t depth = NO_USE;
    if (from->pDepthStencilAttachment)
        depth = add_use(pass, use_of2(from->pDepthStencilAttachment, VKT_ROLE_DEPTH_STENCIL));
    const VkSubpassDescriptionDepthStencilResolve *resolve =
        vkt_chain_find(from->pNext, VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE);
    if (resolve && resolve->pDepthStencilResolveAttachment)
        add_resolve(pass, use_of2(resolve->pDepthStencilResolveAttachment, VKT_ROLE_RESOLVE), depth,
                    (resolve->depthResolveMode ? VK_IMAGE_ASPECT_DEPTH_BIT : 0) |
                        (resolve->stencilResolveMode ? VK_IMAGE_ASPECT_STENCIL_BIT : 0));
    const VkFragmentShadingRateAttachmentInfoKHR *rate =
        vkt_chain_find(from->pNext, VK_STRUCTURE_TYPE_FRAGMENT_SHADING_RATE_ATTACHMENT_INFO_KHR);
    if (rate && rate->pFragmentShadingRateAttachment)
        add_use(pass, use_of2(rate->pFragmentShadingRateAttachment, VKT_ROLE_RATE_MAP));
}

static void describe_version2(vkt_render_pass *pass, const VkRenderPassCreateInfo2 *info)
{
    for (uint32_t i = 0; i < info->attachmentCount; i++) {
        vkt_attachment attachment = ATTACHMENT_OF(&info->pAttachments[i]);
        const VkAttachmentDescriptionStencilLayout *stencil = vkt_chain_find(
            info->pAttachments[i].pNext, VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_STENCIL_LAYOUT);
        if (stencil) {
            attachment.initial_layout[1] = stencil->stencilInitialLayout;
            attachment.final_layout[1] = stencil->stencilFinalLayout;
        }
        VKT_PUSH(pass->attachments, attachment);
    }
    for (uint32_t i = 0; i < info->subpassCount; i++) {
        describe_subpass2(pass, &info->pSubpasses[i]);
        add_density_map(pass, info->pNext);
    }
    for (uint32_t i = 0; i < info->dependencyCount; i++) {
        const VkSubpassDependency2 *from = &info->pDependencies[i];
        const VkMemoryBarrier2 *masks =
            vkt_chain_find(from->pNext, VK_STRUCTURE_TYPE_MEMORY_BARRIER_2);
        VKT_PUSH(pass->dependencies,
                 masks ? DEPENDENCY_OF(from, masks) : DEPENDENCY_OF(from, from));
    }
}

static vkt_attachment_use add_view(vkt_render_pass *pass, vkt_view_ids *views, VkImageView view,
                                   vkt_attachment attachment, VkImageLayout layout,
                                   vkt_attachment_role role)
{
    VKT_PUSH(*views, VKT_ID(view));
    VKT_PUSH(pass->attachments, attachment);
    return (vkt_attachment_use){(uint32_t)views->count - 1, role, {layout, layout}};
}

static const vkt_attachment WITHOUT_OPS = {
    .load = {VK_ATTACHMENT_LOAD_OP_NONE_EXT, VK_ATTACHMENT_LOAD_OP_NONE_EXT},
    .store = {VK_ATTACHMENT_STORE_OP_NONE, VK_ATTACHMENT_STORE_OP_NONE},
};

static void add_rendering_attachment(vkt_render_pass *pass, vkt_view_ids *views,
                                     const VkRenderingAttachmentInfo *from,
                                     VkImageAspectFlags only_aspect, uint32_t location)
{
    if (!from || !from->imageView)
        return;
    vkt_attachment attachment = {
        {from->loadOp, from->loadOp}, {from->storeOp, from->storeOp}, .only_aspect = only_aspect};
    vkt_attachment_use drawn = add_view(pass, views, from->imageView, attachment, from->imageLayout,
                                        only_aspect ? VKT_ROLE_DEPTH_STENCIL : VKT_ROLE_COLOR);
    drawn.location = location;
    size_t source = add_use(pass, drawn);
    if (from->resolveMode == VK_RESOLVE_MODE_NONE)
        return;
    attachment = WITHOUT_OPS;
    attachment.only_aspect = only_aspect;
    vkt_attachment_use resolve = add_view(pass, views, from->resolveImageView, attachment,
                                          from->resolveImageLayout, VKT_ROLE_RESOLVE);
    resolve.is_custom = from->resolveMode == RESOLVE_MODE_CUSTOM;
    add_resolve(pass, resolve, source, ~0u);
}

void vkt_render_pass_from_rendering(vkt_render_pass *pass, vkt_view_ids *views,
                                    const VkRenderingInfo *info)
{
    views->count = pass->attachments.count = pass->uses.count = pass->subpasses.count = 0;
    add_subpass(pass, info->viewMask);
    for (uint32_t i = 0; i < info->colorAttachmentCount; i++)
        add_rendering_attachment(pass, views, &info->pColorAttachments[i], 0, i);
    add_rendering_attachment(pass, views, info->pDepthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT, 0);
    add_rendering_attachment(pass, views, info->pStencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT, 0);
    const VkRenderingFragmentShadingRateAttachmentInfoKHR *rate = vkt_chain_find(
        info->pNext, VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_INFO_KHR);
    if (rate)
        add_use(pass, add_view(pass, views, rate->imageView, WITHOUT_OPS, rate->imageLayout,
                               VKT_ROLE_RATE_MAP));
    const VkRenderingFragmentDensityMapAttachmentInfoEXT *density = vkt_chain_find(
        info->pNext, VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_DENSITY_MAP_ATTACHMENT_INFO_EXT);
    if (density)
        add_use(pass, add_view(pass, views, density->imageView, WITHOUT_OPS, density->imageLayout,
                               VKT_ROLE_RATE_MAP));
}

void vkt_render_pass_free(vkt_render_pass *pass)
{
    VKT_ARRAY_FREE(pass->attachments);
    VKT_ARRAY_FREE(pass->uses);
    VKT_ARRAY_FREE(pass->subpasses);
    VKT_ARRAY_FREE(pass->dependencies);
}

static void initialize_pass(vkt_objects *objects, vkt_object *object, const vkt_record *record,
                            uint32_t index)
{
    (void)objects, (void)index;
    vkt_render_pass *pass = (vkt_render_pass *)object;
    if (record->command == VKT_CMD_vkCreateRenderPass)
        describe_version1(pass, VKT_ARGS(record, vkCreateRenderPass)->pCreateInfo);
    else
        describe_version2(pass, VKT_ARGS(record, vkCreateRenderPass2)->pCreateInfo);
}

static void release_pass(vkt_objects *objects, vkt_object *object)
{
    (void)objects;
    vkt_render_pass_free((vkt_render_pass *)object);
}

static void initialize_framebuffer(vkt_objects *objects, vkt_object *object,
                                   const vkt_record *record, uint32_t index)
{
    (void)objects, (void)index;
    vkt_framebuffer *framebuffer = (vkt_framebuffer *)object;
    const VkFramebufferCreateInfo *info = VKT_ARGS(record, vkCreateFramebuffer)->pCreateInfo;
    framebuffer->layers = info->layers;
    if (info->pAttachments && !(info->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT)) {
        framebuffer->view_count = info->attachmentCount;
        framebuffer->views = vkt_arena_memdup(vkt_object_arena(object), info->pAttachments,
                                              info->attachmentCount * sizeof *info->pAttachments);
    }
}

const vkt_object_class vkt_render_pass_class = {VK_OBJECT_TYPE_RENDER_PASS, sizeof(vkt_render_pass),
                                                initialize_pass, release_pass};
const vkt_object_class vkt_framebuffer_class = {VK_OBJECT_TYPE_FRAMEBUFFER, sizeof(vkt_framebuffer),
                                                initialize_framebuffer};
