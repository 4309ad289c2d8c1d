/* bindless TEXTURES BUFFERS DRAWS FRAMES DRAWS_PER_PIPELINE INDIRECT: one partially bound set holds
 * every texture and every material, which are read-only ranges of a mapped buffer. Each frame
 * rewrites 100 descriptors and one material, and has 10 submits of one pass each. Push constants
 * choose the texture; with INDIRECT the material does, which no tool can follow. */
#include "tests/bench/engine/engine.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

#include "indexed.frag.inc"
#include "indirect.frag.inc"

enum {
    PASSES = 10,
    UPDATES = 100,
    PIPELINES = 200,
    MATERIAL_SIZE = 256,
};

typedef struct renderer {
    engine *e;
    uint32_t texture_count, material_count;
    VkDescriptorSet set;
    const kit_pipeline *pipelines[PIPELINES];
} renderer;

static void write_descriptor(const renderer *r, uint32_t element, const texture *t,
                             const kit_buffer *materials)
{
    VkWriteDescriptorSet write = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = r->set,
        .dstBinding = !t,
        .dstArrayElement = element,
        .descriptorCount = 1,
        .descriptorType =
            t ? VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
        .pImageInfo = t ? &(VkDescriptorImageInfo){r->e->sampler, t->view, SAMPLED_LAYOUT} : NULL,
        .pBufferInfo =
            t ? NULL
              : &(VkDescriptorBufferInfo){materials->handle, (VkDeviceSize)element * MATERIAL_SIZE,
                                          MATERIAL_SIZE}};
    vkUpdateDescriptorSets(r->e->k->device, 1, &write, 0, NULL);
}

static void draw_pass(const renderer *r, VkCommandBuffer cmd, uint32_t draws, uint32_t per_pipeline)
{
    engine *e = r->e;
    const kit_pipeline *first = r->pipelines[0];
    engine_begin(cmd);
    engine_begin_pass(e, cmd);
    vkCmdBindDescriptorSets(cmd, first->bind_point, first->layout, 0, 1, &r->set, 0, NULL);
    for (uint32_t i = 0; i < draws; i++) {
        if (i % per_pipeline == 0)
            kit_bind(cmd, r->pipelines[engine_random(e, PIPELINES)], VK_NULL_HANDLE);
        uint32_t indices[2] = {engine_random(e, r->texture_count)};
        indices[1] = engine_random(e, r->material_count);
        kit_push(cmd, first, indices, sizeof indices);
        vkCmdDraw(cmd, 3, 1, 0, 0);
    }
    vkCmdEndRendering(cmd);
    engine_submit(e, cmd);
}

static void create_set_and_pipelines(renderer *r)
{
    engine *e = r->e;
    const VkDescriptorSetLayoutBinding bindings[] = {
        {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, r->texture_count, VK_SHADER_STAGE_ALL},
        {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, r->material_count, VK_SHADER_STAGE_ALL}};
    VkDescriptorSetLayout layout = engine_set_layout(e, bindings, VKT_COUNT(bindings),
                                                     VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT |
                                                         VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT);
    r->set = engine_set(e, engine_pool(e, 1, r->texture_count, r->material_count), layout);
    kit_shader shader =
        engine_argument(e, 5, 0) ? KIT_SHADER(indirect_frag) : KIT_SHADER(indexed_frag);
    for (int i = 0; i < PIPELINES; i++)
        r->pipelines[i] = engine_pipeline(e, layout, shader);
}

void run_bindless(engine *e)
{
    renderer r = {e, engine_argument(e, 0, 45000), engine_argument(e, 1, 5000)};
    uint32_t draws = engine_argument(e, 2, 2000), frames = engine_argument(e, 3, 10);
    uint32_t per_pipeline = engine_argument(e, 4, 20);
    KIT_ASSERT(r.texture_count && r.material_count && per_pipeline);
    create_set_and_pipelines(&r);

    texture *textures = kit_scratch(e->k, r.texture_count * sizeof *textures);
    engine_begin(e->cmd);
    for (uint32_t i = 0; i < r.texture_count; i++) {
        engine_create_texture(e, &textures[i], 4, 1);
        engine_clear(e->cmd, &textures[i].image, SAMPLED_LAYOUT);
        write_descriptor(&r, i, &textures[i], NULL);
    }
    engine_submit(e, e->cmd);
    const kit_buffer *materials = kit_buffer_create(
        e->k, &(kit_buffer_params){NULL, (VkDeviceSize)r.material_count * MATERIAL_SIZE, KIT_HOST});
    memset(materials->mapped, 1, materials->size);
    for (uint32_t i = 0; i < r.material_count; i++)
        write_descriptor(&r, i, NULL, materials);
    VkCommandBuffer passes[PASSES];
    for (int i = 0; i < PASSES; i++)
        passes[i] = kit_command_buffer(e->k, e->k->graphics, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    engine_present(e);

    clock_t start = clock();
    for (uint32_t frame = 0; frame < frames; frame++) {
        for (int i = 0; i < UPDATES; i++) {
            const texture *chosen = &textures[engine_random(e, r.texture_count)];
            write_descriptor(&r, engine_random(e, r.texture_count), chosen, NULL);
        }
        size_t changed = engine_random(e, r.material_count);
        ((uint8_t *)materials->mapped)[changed * MATERIAL_SIZE] = (uint8_t)frame;
        for (int i = 0; i < PASSES; i++)
            draw_pass(&r, passes[i], draws / PASSES, per_pipeline);
        engine_present(e);
    }
    for (uint32_t i = 0; i < r.texture_count; i++)
        engine_destroy_texture(e, &textures[i]);
    printf("frame %f\n", (double)(clock() - start) / CLOCKS_PER_SEC / frames);
}
