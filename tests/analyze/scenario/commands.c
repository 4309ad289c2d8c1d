/* Verbs that record barriers, transfers and dispatches. */
#include "tests/analyze/scenario/scenario.h"

#include "branch.comp.inc"
#include "count.comp.inc"
#include "guess.comp.inc"
#include "load.comp.inc"
#include "maybe_store.comp.inc"
#include "pick.comp.inc"
#include "read_buffer.comp.inc"
#include "sample.comp.inc"
#include "scale.comp.inc"
#include "store.comp.inc"
#include "texels.comp.inc"
#include "uniform.comp.inc"
#include "unused.comp.inc"
#include "write_buffer.comp.inc"

#include <string.h>

/* The one of the three that has an sType is meant. */
typedef struct barrier {
    VkPipelineStageFlags source_stages, destination_stages;
    VkMemoryBarrier memory;
    VkBufferMemoryBarrier buffer;
    VkImageMemoryBarrier image;
} barrier;

static void record_version2(VkCommandBuffer cmd, const barrier *b)
{
    const VkImageMemoryBarrier *old = &b->image;
    KIT_ASSERT(old->image);
    VkImageMemoryBarrier2 image = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
                                   NULL,
                                   b->source_stages,
                                   old->srcAccessMask,
                                   b->destination_stages,
                                   old->dstAccessMask,
                                   old->oldLayout,
                                   old->newLayout,
                                   old->srcQueueFamilyIndex,
                                   old->dstQueueFamilyIndex,
                                   old->image,
                                   old->subresourceRange};
    vkCmdPipelineBarrier2(cmd, &(VkDependencyInfo){VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
                                                   .imageMemoryBarrierCount = 1,
                                                   .pImageMemoryBarriers = &image});
}

static barrier describe_barrier(scenario *s, const line *l)
{
    VkAccessFlags source = access_named(option(l, "src-access", "MEMORY_WRITE"));
    VkAccessFlags destination = access_named(option(l, "dst-access", "MEMORY_READ+MEMORY_WRITE"));
    uint32_t from = VK_QUEUE_FAMILY_IGNORED, to = VK_QUEUE_FAMILY_IGNORED;
    if (option(l, "from", NULL)) {
        from = queue_named(s, option(l, "from", "")).family;
        to = queue_named(s, option(l, "to", "")).family;
    }
    barrier b = {stages_named(option(l, "src-stage", "ALL_COMMANDS")),
                 stages_named(option(l, "dst-stage", "ALL_COMMANDS"))};
    const thing *target = l->count > 1 ? thing_find(s, l->words[1]) : NULL;
    if (!target)
        b.memory = (VkMemoryBarrier){VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, source, destination};
    else if (target->buffer)
        b.buffer = (VkBufferMemoryBarrier){VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
                                           NULL,
                                           source,
                                           destination,
                                           from,
                                           to,
                                           target->buffer->handle,
                                           number(l, "offset", 0),
                                           number(l, "size", VK_WHOLE_SIZE)};
    else
        b.image = (VkImageMemoryBarrier){VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                         NULL,
                                         source,
                                         destination,
                                         layout_named(operand(l, 2)),
                                         layout_named(operand(l, 3)),
                                         from,
                                         to,
                                         target->image->handle,
                                         range_of(l, target->image)};
    return b;
}

/* barrier [BUFFER [offset=] [size=] | IMAGE OLD NEW RANGE] [from=QUEUE to=QUEUE] [src-stage=]
 * [dst-stage=] [src-access=] [dst-access=] [event=] [v2] [by-region]. By default it orders
 * everything. */
static void record_barrier(scenario *s, const line *l)
{
    barrier b = describe_barrier(s, l);
    const thing *event = thing_find(s, option(l, "event", ""));
    uint32_t memories = !!b.memory.sType, buffers = !!b.buffer.sType, images = !!b.image.sType;
    if (option(l, "v2", NULL))
        record_version2(recording(s), &b);
    else if (event)
        vkCmdWaitEvents(recording(s), 1, &event->event, b.source_stages, b.destination_stages,
                        memories, &b.memory, buffers, &b.buffer, images, &b.image);
    else
        vkCmdPipelineBarrier(recording(s), b.source_stages, b.destination_stages,
                             option(l, "by-region", NULL) ? VK_DEPENDENCY_BY_REGION_BIT : 0,
                             memories, &b.memory, buffers, &b.buffer, images, &b.image);
}

static VkBuffer scratch_buffer(scenario *s)
{
    return kit_buffer_create(s->k, &(kit_buffer_params){"scratch", 1 << 18, KIT_HOST})->handle;
}

/* Copies each aspect and mip of the range to or from a new buffer. */
static void copy_image(scenario *s, const line *l, const kit_image *image, bool is_write)
{
    VkImageLayout layout = layout_named(operand(l, 2));
    VkImageSubresourceRange range = range_of(l, image);
    uint32_t mips = VKT_MIN(range.levelCount, image->all.levelCount - range.baseMipLevel);
    uint32_t layers = VKT_MIN(range.layerCount, image->all.layerCount - range.baseArrayLayer);
    VkBufferImageCopy regions[16];
    uint32_t count = 0;
    for (uint32_t aspects = range.aspectMask; aspects; aspects &= aspects - 1) {
        for (uint32_t mip = range.baseMipLevel; mip < range.baseMipLevel + mips; mip++, count++) {
            uint32_t aspect = aspects & -aspects;
            uint32_t side = number(l, "side", image->extent.width >> mip);
            side = VKT_MAX(side >> (aspect == VK_IMAGE_ASPECT_PLANE_1_BIT), 1);
            regions[count] = (VkBufferImageCopy){
                count << 14, .imageSubresource = {aspect, mip, range.baseArrayLayer, layers},
                .imageOffset = {number(l, "x", 0), 0, number(l, "slice", 0)},
                .imageExtent = {side, side,
                                option(l, "slice", NULL) ? 1
                                                         : VKT_MAX(image->extent.depth >> mip, 1)}};
        }
    }
    if (is_write)
        vkCmdCopyBufferToImage(recording(s), scratch_buffer(s), image->handle, layout, count,
                               regions);
    else
        vkCmdCopyImageToBuffer(recording(s), image->handle, layout, scratch_buffer(s), count,
                               regions);
}

/* write BUFFER [offset=] [size=] | IMAGE LAYOUT RANGE [side=] [x=] [slice=] */
static void record_write(scenario *s, const line *l)
{
    const thing *target = thing_named(s, operand(l, 1));
    if (target->image)
        copy_image(s, l, target->image, true);
    else
        vkCmdFillBuffer(recording(s), target->buffer->handle, number(l, "offset", 0),
                        number(l, "size", VK_WHOLE_SIZE), 0);
}

/* read: as write. */
static void record_read(scenario *s, const line *l)
{
    const thing *source = thing_named(s, operand(l, 1));
    if (source->image) {
        copy_image(s, l, source->image, false);
        return;
    }
    VkDeviceSize offset = number(l, "offset", 0);
    vkCmdCopyBuffer(recording(s), source->buffer->handle, scratch_buffer(s), 1,
                    &(VkBufferCopy){offset, 0, number(l, "size", source->buffer->size - offset)});
}

/* clear IMAGE LAYOUT RANGE */
static void record_clear(scenario *s, const line *l)
{
    const kit_image *image = thing_named(s, operand(l, 1))->image;
    VkImageSubresourceRange range = range_of(l, image);
    VkImageLayout layout = layout_named(operand(l, 2));
    if (range.aspectMask == VK_IMAGE_ASPECT_COLOR_BIT)
        vkCmdClearColorImage(recording(s), image->handle, layout, &(VkClearColorValue){{0}}, 1,
                             &range);
    else
        vkCmdClearDepthStencilImage(recording(s), image->handle, layout,
                                    &(VkClearDepthStencilValue){0}, 1, &range);
}

/* blit IMAGE SOURCE-LAYOUT DESTINATION-LAYOUT mip=: from the mip before. */
static void record_blit(scenario *s, const line *l)
{
    const kit_image *image = thing_named(s, operand(l, 1))->image;
    uint32_t mip = number(l, "mip", 1);
    int32_t side = (int32_t)image->extent.width >> mip;
    VkImageBlit region = {{VK_IMAGE_ASPECT_COLOR_BIT, mip - 1, 0, image->all.layerCount},
                          {{0}, {2 * side, 2 * side, 1}},
                          {VK_IMAGE_ASPECT_COLOR_BIT, mip, 0, image->all.layerCount},
                          {{0}, {side, side, 1}}};
    vkCmdBlitImage(recording(s), image->handle, layout_named(operand(l, 2)), image->handle,
                   layout_named(operand(l, 3)), 1, &region, VK_FILTER_NEAREST);
}

static const struct shader {
    const char *name;
    kit_shader code;
    VkDescriptorType type;
    uint32_t count;
} shaders[] = {
    {"sample", {sample_comp, sizeof sample_comp}, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1},
    {"unused", {unused_comp, sizeof unused_comp}, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1},
    {"pick", {pick_comp, sizeof pick_comp}, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 2},
    {"branch", {branch_comp, sizeof branch_comp}, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1},
    {"uniform", {uniform_comp, sizeof uniform_comp}, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1},
    {"scale", {scale_comp, sizeof scale_comp}, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1},
    {"count", {count_comp, sizeof count_comp}, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1},
    {"guess", {guess_comp, sizeof guess_comp}, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 2},
    {"maybe-store",
     {maybe_store_comp, sizeof maybe_store_comp},
     VK_DESCRIPTOR_TYPE_STORAGE_IMAGE,
     1},
    {"load", {load_comp, sizeof load_comp}, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 1},
    {"store", {store_comp, sizeof store_comp}, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 1},
    {"texels", {texels_comp, sizeof texels_comp}, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, 1},
    {"read-buffer",
     {read_buffer_comp, sizeof read_buffer_comp},
     VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
     1},
    {"write-buffer",
     {write_buffer_comp, sizeof write_buffer_comp},
     VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
     1},
};

static VkDescriptorSet allocate_set(kit *k, const struct shader *shader, bool is_partial,
                                    VkDescriptorSetLayout *layout)
{
    VkDescriptorBindingFlags flags = is_partial ? VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT : 0;
    VkDescriptorSetLayoutBindingFlagsCreateInfo all_flags = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, NULL, 1, &flags};
    VkDescriptorSetLayoutBinding binding = {0, shader->type, shader->count, VK_SHADER_STAGE_ALL};
    VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                            &all_flags, 0, 1, &binding};
    KIT_CHECK(vkCreateDescriptorSetLayout(k->device, &info, NULL, layout));
    KIT_OWN(k, DESCRIPTOR_SET_LAYOUT, *layout);
    VkDescriptorPoolCreateInfo pool = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,       NULL, 0, 1, 1,
        &(VkDescriptorPoolSize){shader->type, shader->count}};
    VkDescriptorSetAllocateInfo wanted = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                          .descriptorSetCount = 1, .pSetLayouts = layout};
    KIT_CHECK(vkCreateDescriptorPool(k->device, &pool, NULL, &wanted.descriptorPool));
    KIT_OWN(k, DESCRIPTOR_POOL, wanted.descriptorPool);
    VkDescriptorSet set;
    KIT_CHECK(vkAllocateDescriptorSets(k->device, &wanted, &set));
    return set;
}

/* again [push=]: the last dispatch. */
static void dispatch_again(scenario *s, const line *l)
{
    kit_bind(recording(s), s->pipeline, s->set);
    kit_push(s->cmd, s->pipeline, &(uint32_t){number(l, "push", 0)}, sizeof(uint32_t));
    vkCmdDispatch(s->cmd, 1, 1, 1);
}

/* dispatch SHADER VIEW|BUFFER [VIEW] [layout=] [offset=] [size=] [partial] [push=] [bind-only].
 * A "-" leaves its descriptor unwritten. */
static void record_dispatch(scenario *s, const line *l)
{
    const struct shader *shader = shaders;
    while (strcmp(shader->name, operand(l, 1)) != 0)
        KIT_ASSERT(++shader < shaders + VKT_COUNT(shaders));
    kit_pipeline_params params = {.compute = shader->code};
    VkDescriptorSet set =
        allocate_set(s->k, shader, option(l, "partial", NULL), &params.set_layout);
    for (uint32_t i = 0; i < shader->count; i++) {
        if (strcmp(operand(l, 2 + (int)i), "-") == 0)
            continue;
        const thing *bound = thing_named(s, operand(l, 2 + (int)i));
        bool is_storage = shader->type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
        VkDescriptorImageInfo image = {
            kit_sampler(s->k), bound->view,
            layout_named(option(l, "layout", is_storage ? "GENERAL" : "SHADER_READ_ONLY"))};
        VkDescriptorBufferInfo buffer = {bound->buffer ? bound->buffer->handle : VK_NULL_HANDLE,
                                         number(l, "offset", 0), number(l, "size", VK_WHOLE_SIZE)};
        VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                      NULL,
                                      set,
                                      0,
                                      i,
                                      1,
                                      shader->type,
                                      &image,
                                      &buffer,
                                      &bound->texels};
        vkUpdateDescriptorSets(s->k->device, 1, &write, 0, NULL);
    }
    s->pipeline = kit_pipeline_create(s->k, &params);
    s->set = set;
    if (!option(l, "bind-only", NULL))
        dispatch_again(s, l);
}

const verb command_verbs[] = {
    {"barrier", record_barrier}, {"write", record_write},
    {"read", record_read},       {"clear", record_clear},
    {"blit", record_blit},       {"dispatch", record_dispatch},
    {"again", dispatch_again},   {0},
};
