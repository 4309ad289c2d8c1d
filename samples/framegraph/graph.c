#include "samples/framegraph/graph.h"

#include <string.h>

graph_image *graph_add_image(graph *gr, const char *name, VkFormat format, VkExtent2D size)
{
    graph_image *added = &gr->images[gr->image_count++];
    *added = (graph_image){{name, format, size, .range = COLOR_RANGE(1, 1)}, use_sampled};
    return added;
}

static void add_target(const graph *gr, graph_image *target, VkImageUsageFlags usage)
{
    target->image.usage |= usage;
    target->first_pass = target->last_pass = gr->pass_count;
    target->discarded = true;
}

void graph_add_pass(graph *gr, graph_pass pass)
{
    if (pass.color)
        add_target(gr, pass.color, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    if (pass.depth) {
        add_target(gr, pass.depth, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT);
        pass.depth->image.range.aspectMask =
            VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    }
    for (uint32_t i = 0; i < GRAPH_MAX_INPUTS && pass.inputs[i]; i++) {
        pass.inputs[i]->image.usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
        pass.inputs[i]->last_pass = gr->pass_count;
        pass.inputs[i]->discarded = false;
    }
    gr->passes[gr->pass_count++] = pass;
}

graph_image *graph_find_image(graph *gr, const char *name)
{
    for (uint32_t i = 0; i < gr->image_count; i++)
        if (strcmp(gr->images[i].image.name, name) == 0)
            return &gr->images[i];
    fail("the graph has no such image");
}

static bool can_share(const graph_image *a, const graph_image *b)
{
    return !a->own_memory && !b->own_memory &&
           (a->last_pass < b->first_pass || b->last_pass < a->first_pass);
}

/* The lowest slot that holds nothing in the way. Sizes play no part, so every device gets the same
 * pairs of aliases. */
static uint32_t free_slot(const graph *gr, uint32_t index)
{
    bool taken[GRAPH_MAX_IMAGES] = {0};
    for (uint32_t earlier = 0; earlier < index; earlier++)
        if (!can_share(&gr->images[earlier], &gr->images[index]))
            taken[gr->images[earlier].slot] = true;
    uint32_t slot = 0;
    while (taken[slot])
        slot++;
    return slot;
}

void graph_build(graph *gr)
{
    const gpu *g = gr->gpu;
    VkDeviceSize sizes[GRAPH_MAX_IMAGES] = {0}, offsets[GRAPH_MAX_IMAGES];
    VkMemoryRequirements total = {gr->spare_bytes, 1, UINT32_MAX};
    for (uint32_t i = 0; i < gr->image_count; i++) {
        graph_image *transient = &gr->images[i];
        if (!transient->image.handle)
            gpu_image_create_unbound(g, &transient->image);
        VkMemoryRequirements needs;
        vkGetImageMemoryRequirements(g->device, transient->image.handle, &needs);
        transient->slot = free_slot(gr, i);
        if (sizes[transient->slot] < needs.size)
            sizes[transient->slot] = needs.size;
        if (total.alignment < needs.alignment)
            total.alignment = needs.alignment;
        total.memoryTypeBits &= needs.memoryTypeBits;
    }
    for (uint32_t i = 0; i < GRAPH_MAX_IMAGES; i++) {
        uint32_t slot = gr->top_down ? GRAPH_MAX_IMAGES - 1 - i : i;
        offsets[slot] = total.size;
        total.size += (sizes[slot] + total.alignment - 1) & ~(total.alignment - 1);
        gr->slot_uses[slot] = use_nothing;
    }

    gr->memory = gpu_allocate(g, total, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    gpu_name(g, VK_OBJECT_TYPE_DEVICE_MEMORY, (uint64_t)gr->memory, "transient images");
    for (uint32_t i = 0; i < gr->image_count; i++) {
        gpu_image *image = &gr->images[i].image;
        CHECK(vkBindImageMemory(g->device, image->handle, gr->memory, offsets[gr->images[i].slot]));
        gpu_image_create_view(g, image);
    }
}

void graph_destroy(graph *gr)
{
    for (uint32_t i = 0; i < gr->image_count; i++)
        gpu_image_destroy(gr->gpu, &gr->images[i].image);
    vkFreeMemory(gr->gpu->device, gr->memory, NULL);
}

static void change_use(graph *gr, VkCommandBuffer cmd, graph_image *transient, gpu_use use)
{
    if (transient->state.layout != use.layout)
        gpu_transition(cmd, transient->image.handle, transient->image.range, transient->state, use);
    transient->state = gr->slot_uses[transient->slot] = use;
}

/* Takes the slot over from whichever image used it last. An image barrier covers only its own
 * image, so the accesses of the other need a global one. */
static void claim(graph *gr, VkCommandBuffer cmd, graph_image *transient, gpu_use use)
{
    transient->state.stages |= gr->slot_uses[transient->slot].stages;
    transient->state.access |= gr->slot_uses[transient->slot].access;
    transient->state.layout = VK_IMAGE_LAYOUT_UNDEFINED;
    gpu_memory_barrier(cmd, transient->state, use);
    change_use(gr, cmd, transient, use);
}

static VkRenderingAttachmentInfo attachment(const gpu_image *image, gpu_use use, bool discarded)
{
    return (VkRenderingAttachmentInfo){
        VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, .imageView = image->view,
        .imageLayout = use.layout, .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .storeOp = discarded ? VK_ATTACHMENT_STORE_OP_DONT_CARE : VK_ATTACHMENT_STORE_OP_STORE};
}

static void render(VkCommandBuffer cmd, const graph_pass *pass, const gpu_image *target)
{
    VkRenderingAttachmentInfo depth;
    VkRenderingAttachmentInfo color =
        attachment(target, use_color_target, pass->color && pass->color->discarded);
    VkRenderingInfo info = {VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea.extent = target->size,
                            .layerCount = 1, .colorAttachmentCount = 1,
                            .pColorAttachments = &color};
    if (pass->depth) {
        depth = attachment(&pass->depth->image, use_depth_target, pass->depth->discarded);
        depth.clearValue.depthStencil.depth = 1;
        info.pDepthAttachment = info.pStencilAttachment = &depth;
    }
    vkCmdBeginRendering(cmd, &info);
    vkCmdSetViewport(cmd, 0, 1, &(VkViewport){0, 0, target->size.width, target->size.height, 0, 1});
    vkCmdSetScissor(cmd, 0, 1, &info.renderArea);
    pass->draw(cmd, pass->data);
    vkCmdEndRendering(cmd);
}

void graph_record(graph *gr, VkCommandBuffer cmd, const gpu_image *target, gpu_use final_use)
{
    for (const graph_pass *pass = gr->passes; pass < gr->passes + gr->pass_count; pass++) {
        gpu_label_begin(gr->gpu, cmd, pass->name);
        for (uint32_t i = 0; i < GRAPH_MAX_INPUTS && pass->inputs[i]; i++)
            change_use(gr, cmd, pass->inputs[i], pass->inputs[i]->sampling);
        if (pass->depth)
            claim(gr, cmd, pass->depth, use_depth_target);
        if (pass->color) {
            claim(gr, cmd, pass->color, use_color_target);
            render(cmd, pass, &pass->color->image);
        } else {
            gpu_transition(cmd, target->handle, target->range, use_nothing, use_color_target);
            render(cmd, pass, target);
            gpu_transition(cmd, target->handle, target->range, use_color_target, final_use);
        }
        gpu_label_end(gr->gpu, cmd);
    }
}
