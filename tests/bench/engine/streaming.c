/* streaming FRAMES DRAWS MATERIALS SHUFFLE STREAMED: frames that never repeat. A material is a set
 * of three textures. Each frame replaces those of STREAMED materials, and draws the nine tenths of
 * the scene that are in view, in a new order unless SHUFFLE is 0. */
#include "tests/bench/engine/engine.h"

#include "layered.frag.inc"

enum {
    TEXTURES = 3,
    SIDE = 16,
    MIPS = 5,
    TEXTURE_BYTES = 4 * SIDE * SIDE,
    STAGING_SLOTS = 64 * TEXTURES,
};

typedef struct material {
    VkDescriptorSet set;
    texture textures[TEXTURES];
} material;

static void upload(engine *e, const kit_image *image, const kit_buffer *staging, uint32_t slot)
{
    const VkImageLayout copying = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
    VkDeviceSize offset = (VkDeviceSize)(slot % STAGING_SLOTS) * TEXTURE_BYTES;
    kit_pattern((char *)staging->mapped + offset, TEXTURE_BYTES, engine_random(e, UINT32_MAX));
    VkBufferImageCopy regions[MIPS];
    for (uint32_t mip = 0; mip < MIPS; mip++)
        regions[mip] =
            (VkBufferImageCopy){offset, .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, mip, 0, 1},
                                .imageExtent = {SIDE >> mip, SIDE >> mip, 1}};
    kit_transition(e->cmd, image, VK_IMAGE_LAYOUT_UNDEFINED, copying);
    vkCmdCopyBufferToImage(e->cmd, staging->handle, image->handle, copying, MIPS, regions);
    kit_transition(e->cmd, image, copying, SAMPLED_LAYOUT);
}

static void stream_in(engine *e, material *m, const kit_buffer *staging, uint32_t position)
{
    VkDescriptorImageInfo descriptors[TEXTURES];
    for (uint32_t i = 0; i < TEXTURES; i++) {
        texture *t = &m->textures[i];
        if (t->view)
            engine_destroy_texture(e, t);
        engine_create_texture(e, t, SIDE, MIPS);
        upload(e, &t->image, staging, position * TEXTURES + i);
        descriptors[i] = (VkDescriptorImageInfo){e->sampler, t->view, SAMPLED_LAYOUT};
    }
    VkWriteDescriptorSet write = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstSet = m->set, .descriptorCount = TEXTURES,
        .descriptorType = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, .pImageInfo = descriptors};
    vkUpdateDescriptorSets(e->k->device, 1, &write, 0, NULL);
}

static void shuffle(engine *e, VkDescriptorSet *sets, uint32_t count)
{
    for (; count > 1; count--) {
        VkDescriptorSet *chosen = &sets[engine_random(e, count)], last = sets[count - 1];
        sets[count - 1] = *chosen;
        *chosen = last;
    }
}

static void draw(engine *e, const kit_pipeline *pipeline, const VkDescriptorSet *sets,
                 uint32_t count)
{
    engine_begin_pass(e, e->cmd);
    kit_bind(e->cmd, pipeline, VK_NULL_HANDLE);
    for (uint32_t i = 0; i < count; i++) {
        if (!engine_random(e, 10))
            continue;
        vkCmdBindDescriptorSets(e->cmd, pipeline->bind_point, pipeline->layout, 0, 1, &sets[i], 0,
                                NULL);
        vkCmdDraw(e->cmd, 3, 1, 0, 0);
    }
    vkCmdEndRendering(e->cmd);
}

void run_streaming(engine *e)
{
    uint32_t frames = engine_argument(e, 0, 100), objects = engine_argument(e, 1, 5000) * 10 / 9;
    uint32_t count = engine_argument(e, 2, 3000), streamed = engine_argument(e, 4, 4);
    KIT_ASSERT(count);
    VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, TEXTURES,
                                            VK_SHADER_STAGE_ALL};
    VkDescriptorSetLayout layout = engine_set_layout(e, &binding, 1, 0);
    VkDescriptorPool pool = engine_pool(e, count, count * TEXTURES, 0);
    const kit_pipeline *pipeline = engine_pipeline(e, layout, KIT_SHADER(layered_frag));
    const kit_buffer *staging = kit_buffer_create(
        e->k, &(kit_buffer_params){NULL, (VkDeviceSize)STAGING_SLOTS * TEXTURE_BYTES, KIT_HOST});

    material *materials = kit_scratch(e->k, count * sizeof *materials);
    engine_begin(e->cmd);
    for (uint32_t i = 0; i < count; i++) {
        materials[i].set = engine_set(e, pool, layout);
        stream_in(e, &materials[i], staging, i);
    }
    engine_submit(e, e->cmd);
    engine_present(e);

    VkDescriptorSet *scene = kit_scratch(e->k, objects * sizeof(VkDescriptorSet));
    for (uint64_t i = 0; i < objects; i++)
        scene[i] = materials[i * count / objects].set;
    for (uint64_t frame = 0; frame < frames; frame++) {
        engine_begin(e->cmd);
        for (uint32_t i = 0; i < streamed; i++)
            stream_in(e, &materials[(frame * streamed + i) % count], staging, i);
        if (engine_argument(e, 3, 1))
            shuffle(e, scene, objects);
        draw(e, pipeline, scene, objects);
        engine_submit(e, e->cmd);
        engine_present(e);
    }
    for (uint32_t i = 0; i < count * TEXTURES; i++)
        engine_destroy_texture(e, &materials[i / TEXTURES].textures[i % TEXTURES]);
}
