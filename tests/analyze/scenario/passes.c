/* Verbs for render passes and draws. */
#include "tests/analyze/scenario/scenario.h"

#include "corner.vert.inc"
#include "input.frag.inc"
#include "point.frag.inc"
#include "point.vert.inc"
#include "textured.frag.inc"

#include <stdio.h>
#include <string.h>

/* attachment VIEW LAYOUT[,LAYOUT...] [initial=] [final=] [load=] [store=] [resolves] and, for the
 * stencil aspect, [stencil=LAYOUT] [stencil-initial=] [stencil-final=] [stencil-load=]
 * [stencil-store=]. It has a layout for each subpass, or "-" where that does not use it; a
 * SHADER_READ_ONLY layout makes it an input. `input` makes it one as well. `resolves` takes the
 * resolve of the first attachment.
 */
static void add_attachment(scenario *s, const line *l)
{
    KIT_ASSERT(s->attachment_count < MOST_ATTACHMENTS);
    s->attachments[s->attachment_count++] = *l;
}

/* UNDEFINED where the subpass does not use it. */
static VkImageLayout layout_in(const line *attachment, uint32_t subpass)
{
    const char *word = operand(attachment, 2);
    for (; subpass && word; subpass--)
        word = strchr(word, ',') ? strchr(word, ',') + 1 : NULL;
    char name[64];
    snprintf(name, sizeof name, "%.*s", word ? (int)strcspn(word, ",-") : 0, word ? word : "");
    return layout_named(name);
}

static VkAttachmentLoadOp load_op(const line *l, const char *key)
{
    return constant(&vkt_type_VkAttachmentLoadOp, "VK_ATTACHMENT_LOAD_OP_",
                    option(l, key, option(l, "load", "CLEAR")));
}

static VkAttachmentStoreOp store_op(const line *l, const char *key)
{
    return constant(&vkt_type_VkAttachmentStoreOp, "VK_ATTACHMENT_STORE_OP_",
                    option(l, key, option(l, "store", "STORE")));
}

static bool is_color(const thing *view)
{
    return view->image->all.aspectMask == VK_IMAGE_ASPECT_COLOR_BIT;
}

typedef struct subpass {
    VkAttachmentReference2 colors[MOST_ATTACHMENTS], inputs[MOST_ATTACHMENTS], depth, resolve;
    VkAttachmentReferenceStencilLayout stencil;
} subpass;

typedef struct pass {
    VkAttachmentDescription2 attachments[MOST_ATTACHMENTS];
    VkAttachmentDescriptionStencilLayout stencils[MOST_ATTACHMENTS];
    VkSubpassDescription2 subpasses[MOST_SUBPASSES];
    VkSubpassDependency2 dependencies[MOST_SUBPASSES + 1];
    subpass references[MOST_SUBPASSES];
    VkRenderPassCreateInfo2 info;
} pass;

static void describe_attachment(scenario *s, pass *p, uint32_t index)
{
    const line *l = &s->attachments[index];
    const thing *view = thing_named(s, operand(l, 1));
    const char *stencil = option(l, "stencil", NULL);
    p->stencils[index] = (VkAttachmentDescriptionStencilLayout){
        VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_STENCIL_LAYOUT, NULL,
        layout_named(option(l, "stencil-initial", "")),
        layout_named(option(l, "stencil-final", stencil ? stencil : ""))};
    p->attachments[index] = (VkAttachmentDescription2){
        VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_2,
        stencil ? &p->stencils[index] : NULL,
        VK_ATTACHMENT_DESCRIPTION_MAY_ALIAS_BIT,
        view->image->format,
        view->samples,
        load_op(l, "load"),
        store_op(l, "store"),
        load_op(l, "stencil-load"),
        store_op(l, "stencil-store"),
        layout_named(option(l, "initial", "")),
        option(l, "final", NULL) ? layout_named(option(l, "final", "")) : layout_in(l, 0)};
}

static void add_reference(scenario *s, pass *p, uint32_t subpass_index, uint32_t index)
{
    const line *l = &s->attachments[index];
    subpass *r = &p->references[subpass_index];
    VkSubpassDescription2 *description = &p->subpasses[subpass_index];
    VkAttachmentReference2 reference = {VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_2, NULL, index,
                                        layout_in(l, subpass_index), VK_IMAGE_ASPECT_COLOR_BIT};
    if (reference.layout == VK_IMAGE_LAYOUT_UNDEFINED)
        return;
    if (option(l, "input", NULL))
        r->inputs[description->inputAttachmentCount++] = reference;
    if (reference.layout == VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL) {
        r->inputs[description->inputAttachmentCount++] = reference;
    } else if (option(l, "resolves", NULL)) {
        r->resolve = reference;
        description->pResolveAttachments = &r->resolve;
    } else if (is_color(thing_named(s, operand(l, 1)))) {
        r->colors[description->colorAttachmentCount++] = reference;
    } else {
        r->stencil = (VkAttachmentReferenceStencilLayout){
            VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_STENCIL_LAYOUT, NULL,
            layout_named(option(l, "stencil", ""))};
        r->depth = reference;
        r->depth.pNext = r->stencil.stencilLayout ? &r->stencil : NULL;
        description->pDepthStencilAttachment = &r->depth;
    }
}

/* The options src-stage, dst-stage, src-access and dst-access change the last subpass's dependency.
 * `leaving=STAGE` adds one to what follows the pass, and `feedback` one from a subpass to itself.
 */
static void adjust_dependencies(const line *l, pass *p)
{
    uint32_t last = p->info.subpassCount - 1;
    VkSubpassDependency2 *to = &p->dependencies[last];
    if (option(l, "src-stage", NULL))
        to->srcStageMask = stages_named(option(l, "src-stage", ""));
    if (option(l, "dst-stage", NULL))
        to->dstStageMask = stages_named(option(l, "dst-stage", ""));
    to->srcAccessMask = access_named(option(l, "src-access", "MEMORY_WRITE"));
    to->dstAccessMask = access_named(option(l, "dst-access", "MEMORY_READ+MEMORY_WRITE"));
    VkSubpassDependency2 added = {VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2,
                                  NULL,
                                  last,
                                  VK_SUBPASS_EXTERNAL,
                                  VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                  stages_named(option(l, "leaving", "FRAGMENT_SHADER")),
                                  VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                  VK_ACCESS_MEMORY_READ_BIT};
    if (option(l, "feedback", NULL)) {
        added.dstSubpass = last;
        added.dstAccessMask = VK_ACCESS_INPUT_ATTACHMENT_READ_BIT;
        added.dependencyFlags = VK_DEPENDENCY_BY_REGION_BIT;
    }
    if (option(l, "feedback", NULL) || option(l, "leaving", NULL))
        p->dependencies[p->info.dependencyCount++] = added;
}

static void describe_pass(scenario *s, const line *l, pass *p)
{
    const VkPipelineStageFlags graphics = VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT;
    uint32_t subpasses = number(l, "subpasses", 1);
    for (uint32_t i = 0; i < s->attachment_count; i++)
        describe_attachment(s, p, i);
    for (uint32_t i = 0; i < subpasses; i++) {
        p->subpasses[i] = (VkSubpassDescription2){VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2,
                                                  .viewMask = number(l, "views", 0),
                                                  .pInputAttachments = p->references[i].inputs,
                                                  .pColorAttachments = p->references[i].colors};
        for (uint32_t j = 0; j < s->attachment_count; j++)
            add_reference(s, p, i, j);
        p->dependencies[i] =
            (VkSubpassDependency2){VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2,
                                   NULL,
                                   i ? i - 1 : VK_SUBPASS_EXTERNAL,
                                   i,
                                   i ? graphics : VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                                   graphics,
                                   VK_ACCESS_MEMORY_WRITE_BIT,
                                   VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
    }
    p->info = (VkRenderPassCreateInfo2){VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2,
                                        NULL,
                                        0,
                                        s->attachment_count,
                                        p->attachments,
                                        subpasses,
                                        p->subpasses,
                                        option(l, "independent", NULL) ? 0 : subpasses,
                                        p->dependencies};
}

/* Version 1 of a pass with one colour attachment and one subpass. */
static VkRenderPass create_version1(scenario *s, const pass *p)
{
    KIT_ASSERT(s->attachment_count == 1 && p->info.subpassCount == 1);
    const VkAttachmentDescription2 *a = p->attachments;
    VkAttachmentDescription attachment = {0,
                                          a->format,
                                          a->samples,
                                          a->loadOp,
                                          a->storeOp,
                                          a->stencilLoadOp,
                                          a->stencilStoreOp,
                                          a->initialLayout,
                                          a->finalLayout};
    VkAttachmentReference color = {0, p->references[0].colors[0].layout};
    VkSubpassDescription description = {.colorAttachmentCount = 1, .pColorAttachments = &color};
    VkRenderPassCreateInfo info = {
        VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, NULL, 0, 1, &attachment, 1, &description};
    VkRenderPass handle;
    KIT_CHECK(vkCreateRenderPass(s->k->device, &info, NULL, &handle));
    return handle;
}

static VkFramebuffer create_framebuffer(scenario *s, const line *l, VkRenderPass render_pass,
                                        VkImageView *views)
{
    VkFramebufferAttachmentImageInfo images[MOST_ATTACHMENTS];
    for (uint32_t i = 0; i < s->attachment_count; i++) {
        const thing *view = thing_named(s, operand(&s->attachments[i], 1));
        views[i] = view->view;
        images[i] =
            (VkFramebufferAttachmentImageInfo){VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO,
                                               NULL,
                                               0,
                                               view->usage,
                                               16,
                                               16,
                                               view->view_layers,
                                               1,
                                               &view->image->format};
    }
    VkFramebufferAttachmentsCreateInfo described = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO, NULL, s->attachment_count, images};
    bool is_imageless = option(l, "imageless", NULL);
    VkFramebufferCreateInfo info = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                    is_imageless ? &described : NULL,
                                    is_imageless ? VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT : 0,
                                    render_pass,
                                    s->attachment_count,
                                    views,
                                    16,
                                    16,
                                    number(l, "layers", 1)};
    VkFramebuffer framebuffer;
    KIT_CHECK(vkCreateFramebuffer(s->k->device, &info, NULL, &framebuffer));
    KIT_OWN(s->k, FRAMEBUFFER, framebuffer);
    return framebuffer;
}

static VkRect2D area_of(const line *l)
{
    return (VkRect2D){.extent = {number(l, "side", 16), number(l, "side", 16)}};
}

/* begin-pass [subpasses=] [layers=] [views=MASK] [side=] [imageless] [independent] [v1]. Unless it
 * is independent or v1, each subpass depends on all that came before. */
static void begin_pass(scenario *s, const line *l)
{
    pass p = {0};
    describe_pass(s, l, &p);
    adjust_dependencies(l, &p);
    VkRenderPass handle;
    s->is_version2 = !option(l, "v1", NULL);
    if (s->is_version2)
        KIT_CHECK(vkCreateRenderPass2(s->k->device, &p.info, NULL, &handle));
    else
        handle = create_version1(s, &p);
    KIT_OWN(s->k, RENDER_PASS, handle);
    s->target =
        (kit_pipeline_params){.render_pass = handle, .color_format = VK_FORMAT_R8G8B8A8_UNORM};

    VkImageView views[MOST_ATTACHMENTS];
    VkRenderPassAttachmentBeginInfo attached = {VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO,
                                                NULL, s->attachment_count, views};
    static const VkClearValue clears[MOST_ATTACHMENTS];
    VkRenderPassBeginInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                  option(l, "imageless", NULL) ? &attached : NULL,
                                  handle,
                                  create_framebuffer(s, l, handle, views),
                                  area_of(l),
                                  s->attachment_count,
                                  clears};
    if (s->is_version2)
        vkCmdBeginRenderPass2(recording(s), &info,
                              &(VkSubpassBeginInfo){VK_STRUCTURE_TYPE_SUBPASS_BEGIN_INFO});
    else
        vkCmdBeginRenderPass(recording(s), &info, VK_SUBPASS_CONTENTS_INLINE);
    s->attachment_count = 0;
}

/* begin-rendering [layers=] [views=MASK] [side=]: with one colour attachment and a depth one. */
static void begin_rendering(scenario *s, const line *l)
{
    VkRenderingAttachmentInfo attachments[MOST_ATTACHMENTS];
    s->target = (kit_pipeline_params){0};
    VkRenderingInfo info = {VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea = area_of(l),
                            .layerCount = number(l, "layers", 1),
                            .viewMask = number(l, "views", 0)};
    for (uint32_t i = 0; i < s->attachment_count; i++) {
        const line *described = &s->attachments[i];
        const thing *view = thing_named(s, operand(described, 1));
        attachments[i] = (VkRenderingAttachmentInfo){VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                                     NULL,
                                                     view->view,
                                                     layout_in(described, 0),
                                                     .loadOp = load_op(described, "load"),
                                                     .storeOp = store_op(described, "store")};
        if (is_color(view)) {
            s->target.color_format = view->image->format;
            info.colorAttachmentCount = 1;
            info.pColorAttachments = &attachments[i];
        } else {
            s->target.depth_format = view->image->format;
            info.pDepthAttachment = &attachments[i];
        }
    }
    vkCmdBeginRendering(recording(s), &info);
    s->is_rendering = true;
    s->attachment_count = 0;
}

/* next-subpass */
static void next_subpass(scenario *s, const line *l)
{
    (void)l;
    s->target.subpass++;
    vkCmdNextSubpass(s->cmd, VK_SUBPASS_CONTENTS_INLINE);
}

/* end-pass: of either kind. */
static void end_pass(scenario *s, const line *l)
{
    (void)l;
    if (s->is_rendering)
        vkCmdEndRendering(s->cmd);
    else if (s->is_version2)
        vkCmdEndRenderPass2(s->cmd, &(VkSubpassEndInfo){VK_STRUCTURE_TYPE_SUBPASS_END_INFO});
    else
        vkCmdEndRenderPass(s->cmd);
    s->is_rendering = false;
}

/* paint: writes to the first colour attachment. */
static void paint(scenario *s, const line *l)
{
    vkCmdClearAttachments(s->cmd, 1, &(VkClearAttachment){VK_IMAGE_ASPECT_COLOR_BIT}, 1,
                          &(VkClearRect){area_of(l), 0, 1});
}

static void mask_writes(VkGraphicsPipelineCreateInfo *info)
{
    static const VkPipelineColorBlendAttachmentState no_components;
    static const VkDynamicState states[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR,
                                            VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE};
    static const VkPipelineDynamicStateCreateInfo dynamic = {
        VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, NULL, 0, VKT_COUNT(states), states};
    static VkPipelineColorBlendStateCreateInfo blend;
    blend = *info->pColorBlendState;
    blend.pAttachments = &no_components;
    info->pColorBlendState = &blend;
    info->pDynamicState = &dynamic;
}

/* shade [sample=VIEW|input=VIEW] [layout=] [masked]: a draw in the pass in hand. `masked` writes
 * neither colour, by its pipeline, nor depth, by a command. */
static void shade(scenario *s, const line *l)
{
    const thing *input = thing_find(s, option(l, "input", ""));
    const thing *source = input ? input : thing_find(s, option(l, "sample", ""));
    kit_pipeline_params params = s->target;
    params.vertex = KIT_SHADER(corner_vert);
    params.fragment = input    ? KIT_SHADER(input_frag)
                      : source ? KIT_SHADER(textured_frag)
                               : KIT_SHADER(point_frag);
    params.binding_count = !!source;
    params.bindings[0] =
        input ? VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT : VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    params.adjust = option(l, "masked", NULL) ? mask_writes : NULL;
    const kit_pipeline *pipeline = kit_pipeline_create(s->k, &params);
    kit_descriptor descriptor = {.view = source ? source->view : VK_NULL_HANDLE,
                                 .layout = layout_named(option(l, "layout", "SHADER_READ_ONLY"))};
    kit_bind(s->cmd, pipeline, source ? kit_set(s->k, pipeline, &descriptor) : VK_NULL_HANDLE);
    kit_viewport(s->cmd, &(kit_image){.extent = {16, 16, 1}});
    if (params.adjust)
        vkCmdSetDepthWriteEnable(s->cmd, VK_FALSE);
    vkCmdDraw(s->cmd, 3, 1, 0, 0);
}

/* draw vertices=BUFFER [indices=BUFFER] [indirect=BUFFER] [first=]: in a pass of its own, to
 * nothing. */
static void draw(scenario *s, const line *l)
{
    VkPipelineVertexInputStateCreateInfo input = {
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        NULL,
        0,
        1,
        &(VkVertexInputBindingDescription){0, 4},
        1,
        &(VkVertexInputAttributeDescription){0, 0, VK_FORMAT_R8G8B8A8_UNORM}};
    kit_pipeline_params params = {.vertex = KIT_SHADER(point_vert),
                                  .fragment = KIT_SHADER(point_frag),
                                  .vertex_input = &input};
    const thing *indices = thing_find(s, option(l, "indices", ""));
    const thing *indirect = thing_find(s, option(l, "indirect", ""));
    begin_rendering(s, l);
    kit_bind(s->cmd, kit_pipeline_create(s->k, &params), VK_NULL_HANDLE);
    kit_viewport(s->cmd, &(kit_image){.extent = {16, 16, 1}});
    vkCmdBindVertexBuffers(s->cmd, 0, 1, &thing_named(s, option(l, "vertices", ""))->buffer->handle,
                           &(VkDeviceSize){0});
    if (indices) {
        vkCmdBindIndexBuffer(s->cmd, indices->buffer->handle, 0, VK_INDEX_TYPE_UINT16);
        vkCmdDrawIndexed(s->cmd, 3, 1, number(l, "first", 0), 0, 0);
    } else if (indirect) {
        vkCmdDrawIndirect(s->cmd, indirect->buffer->handle, 0, 1, sizeof(VkDrawIndirectCommand));
    } else {
        vkCmdDraw(s->cmd, 3, 1, number(l, "first", 0), 0);
    }
    end_pass(s, l);
}

const verb pass_verbs[] = {
    {"attachment", add_attachment},
    {"begin-pass", begin_pass},
    {"begin-rendering", begin_rendering},
    {"next-subpass", next_subpass},
    {"end-pass", end_pass},
    {"paint", paint},
    {"shade", shade},
    {"draw", draw},
    {0},
};
