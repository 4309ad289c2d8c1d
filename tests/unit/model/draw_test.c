/* What draws and dispatches reach through pipelines, descriptors and bound buffers. */
#include "tests/unit/model/stage.h"

#include "textured.frag.inc"
#include "uses.comp.inc"

#define GRAPHICS VK_PIPELINE_BIND_POINT_GRAPHICS
#define SAMPLED VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER
#define GENERAL VK_IMAGE_LAYOUT_GENERAL

static VkPipelineShaderStageCreateInfo shader(stage *on, VkShaderStageFlagBits kind,
                                              const uint32_t *code, size_t size)
{
    VkShaderModule module = NEW_HANDLE(on, VkShaderModule);
    FEED(on, vkCreateShaderModule, on->device, &(VkShaderModuleCreateInfo){.codeSize = size, code},
         .pShaderModule = &module);
    return (VkPipelineShaderStageCreateInfo){.stage = kind, module, "main"};
}

/* It reads vertex binding 1, and is linked from a library. */
static void bind_textured(stage *on)
{
    VkPipeline library = NEW_HANDLE(on, VkPipeline), pipeline = NEW_HANDLE(on, VkPipeline);
    VkPipelineShaderStageCreateInfo fragment =
        shader(on, VK_SHADER_STAGE_FRAGMENT_BIT, textured_frag, sizeof textured_frag);
    FEED(on, vkCreateGraphicsPipelines, on->device, .createInfoCount = 1,
         &(VkGraphicsPipelineCreateInfo){.stageCount = 1, &fragment}, .pPipelines = &library);
    FEED(on, vkDestroyShaderModule, on->device, fragment.module);
    VkPipelineLibraryCreateInfoKHR link = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, NULL,
                                           1, &library};
    VkPipelineVertexInputStateCreateInfo input = {.vertexAttributeDescriptionCount = 1,
                                                  &(VkVertexInputAttributeDescription){0, 1}};
    FEED(on, vkCreateGraphicsPipelines, on->device, .createInfoCount = 1,
         &(VkGraphicsPipelineCreateInfo){.pNext = &link, .pVertexInputState = &input},
         .pPipelines = &pipeline);
    RECORD(on, vkCmdBindPipeline, GRAPHICS, pipeline);
}

static VkDescriptorSetLayout set_layout(stage *on, uint32_t count,
                                        const VkDescriptorSetLayoutBinding *bindings)
{
    VkDescriptorSetLayout layout = NEW_HANDLE(on, VkDescriptorSetLayout);
    FEED(on, vkCreateDescriptorSetLayout, on->device,
         &(VkDescriptorSetLayoutCreateInfo){.bindingCount = count, bindings},
         .pSetLayout = &layout);
    return layout;
}

static VkDescriptorSet allocate_set(stage *on, VkDescriptorSetLayout layout)
{
    VkDescriptorPool pool = NEW_HANDLE(on, VkDescriptorPool);
    VkDescriptorSet set = NEW_HANDLE(on, VkDescriptorSet);
    FEED(on, vkCreateDescriptorPool, on->device, &(VkDescriptorPoolCreateInfo){0},
         .pDescriptorPool = &pool);
    FEED(on, vkAllocateDescriptorSets, on->device,
         &(VkDescriptorSetAllocateInfo){.descriptorPool = pool, 1, &layout}, &set);
    return set;
}

static VkDescriptorImageInfo texture(stage *on, const char *name)
{
    return (VkDescriptorImageInfo){
        .imageView = stage_view(on, stage_image(on, name, (VkImageCreateInfo){0}), 0, 1), GENERAL};
}

static void write_images(stage *on, VkDescriptorSet set, uint32_t binding, VkDescriptorType type,
                         uint32_t count, const VkDescriptorImageInfo *images)
{
    FEED(on, vkUpdateDescriptorSets, on->device, 1,
         &(VkWriteDescriptorSet){.dstSet = set, binding, 0, count, type, images});
}

static void repeated_draws_add_only_what_changed(void **state)
{
    stage *on = *state;
    const VkDescriptorType dynamic = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC;
    VkDescriptorSet set = allocate_set(
        on, set_layout(on, 2, (VkDescriptorSetLayoutBinding[]){{1, dynamic, 1}, {0, SAMPLED, 1}}));
    VkDescriptorBufferInfo tints = {stage_buffer(on, "tints", 256), 16, 16};
    FEED(on, vkUpdateDescriptorSets, on->device, 1,
         &(VkWriteDescriptorSet){.dstSet = set, 1, 0, 1, dynamic, .pBufferInfo = &tints});
    bind_textured(on);
    for (uint32_t draw = 0; draw < 6; draw++) {
        RECORD(on, vkCmdBindDescriptorSets, GRAPHICS, .descriptorSetCount = 1, &set, 1,
               &(uint32_t){draw % 2 * 64});
        RECORD(on, vkCmdDraw, 3);
        if (draw == 4)
            RECORD(on, vkCmdPipelineBarrier, 0);
    }
    /* As with update-after-bind, what counts is the set when the command buffer runs. */
    write_images(on, set, 0, SAMPLED, 1, (VkDescriptorImageInfo[]){texture(on, "late")});
    stage_expect(on, "sampled late c:0+1:0+1 RB GENERAL\n"
                     "uniform tints 16+16 RB\n"
                     "uniform tints 80+16 RB\n"
                     "barrier\n"
                     "sampled late c:0+1:0+1 RB GENERAL\n"
                     "uniform tints 80+16 RB\n");
}

static void draws_read_the_buffers_that_they_need(void **state)
{
    stage *on = *state;
    VkBuffer vertices[] = {stage_buffer(on, "unused", 64), stage_buffer(on, "vertices", 64)};
    VkBuffer arguments = stage_buffer(on, "arguments", 256);
    bind_textured(on);
    RECORD(on, vkCmdBindVertexBuffers, 0, 2, vertices, (VkDeviceSize[]){0, 8});
    RECORD(on, vkCmdBindIndexBuffer, stage_buffer(on, "indices", 32), 4);
    RECORD(on, vkCmdDrawIndirect, arguments, 16, 2, 16);
    RECORD(on, vkCmdDrawIndexedIndirectCount, arguments, 64, arguments, 0, 3, 32);
    RECORD(on, vkCmdBindVertexBuffers, 1, 1, &(VkBuffer){VK_NULL_HANDLE}, &(VkDeviceSize){0});
    RECORD(on, vkCmdPipelineBarrier, 0);
    RECORD(on, vkCmdDraw, 3);
    stage_expect(on, "indirect arguments 16+32 R\n"
                     "vertex vertices 8+56 RB\n"
                     "indirect arguments 0+4 R\n"
                     "indirect arguments 64+84 RB\n"
                     "index indices 4+28 RB\n"
                     "barrier\n");
}

static void pushed_descriptors_are_read_at_each_draw(void **state)
{
    stage *on = *state;
    VkDescriptorSetLayout pushed =
        set_layout(on, 1, &(VkDescriptorSetLayoutBinding){0, SAMPLED, 1});
    VkPipelineLayout layout = NEW_HANDLE(on, VkPipelineLayout);
    FEED(on, vkCreatePipelineLayout, on->device,
         &(VkPipelineLayoutCreateInfo){.setLayoutCount = 1, &pushed}, .pPipelineLayout = &layout);
    FEED(on, vkDestroyDescriptorSetLayout, on->device, pushed);
    bind_textured(on);
    VkDescriptorImageInfo images[] = {texture(on, "a"), texture(on, "skipped"), texture(on, "b")};
    for (size_t i = 0; i < VKT_COUNT(images); i++) {
        RECORD(on, vkCmdPushDescriptorSetKHR, GRAPHICS, layout, 0, 1,
               &(VkWriteDescriptorSet){.descriptorCount = 1, SAMPLED, &images[i]});
        if (i != 1)
            RECORD(on, vkCmdDraw, 3);
    }
    stage_expect(on, "sampled a c:0+1:0+1 RB GENERAL\nsampled b c:0+1:0+1 RB GENERAL\n");
}

static void dispatch_twice(stage *on)
{
    const VkDescriptorType storage = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
    VkDescriptorSetLayoutBinding bindings[] = {
        {0, storage, 1}, {1, storage, 1}, {2, SAMPLED, 4}, {3, SAMPLED, 1}, {4, SAMPLED, 1}};
    VkDescriptorSet sets[] = {
        allocate_set(on, set_layout(on, VKT_COUNT(bindings), bindings)),
        allocate_set(on, set_layout(on, 1, &(VkDescriptorSetLayoutBinding){1, SAMPLED, 3})),
    };
    /* Both writes run on into the next bindings. */
    write_images(on, sets[0], 0, storage, 2,
                 (VkDescriptorImageInfo[]){texture(on, "out"), texture(on, "in")});
    write_images(on, sets[0], 2, SAMPLED, 6,
                 (VkDescriptorImageInfo[]){texture(on, "t0"), texture(on, "t1"), texture(on, "t2"),
                                           texture(on, "t3"), texture(on, "unused"),
                                           texture(on, "measured")});
    FEED(on, vkUpdateDescriptorSets, on->device, .descriptorCopyCount = 1,
         &(VkCopyDescriptorSet){.srcSet = sets[0], 2, 0, sets[1], 1, 1, 2});
    VkPipeline pipeline = NEW_HANDLE(on, VkPipeline);
    VkComputePipelineCreateInfo info = {
        .stage = shader(on, VK_SHADER_STAGE_COMPUTE_BIT, uses_comp, sizeof uses_comp)};
    FEED(on, vkCreateComputePipelines, on->device, .createInfoCount = 1, &info,
         .pPipelines = &pipeline);
    RECORD(on, vkCmdBindPipeline, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    RECORD(on, vkCmdBindDescriptorSets, VK_PIPELINE_BIND_POINT_COMPUTE, .descriptorSetCount = 2,
           sets);
    RECORD(on, vkCmdDispatch, 1);
    RECORD(on, vkCmdDispatch, 1);
}

#define ONE_DISPATCH                                                                               \
    "sampled t2 c:0+1:0+1 RB GENERAL\n"                                                            \
    "storage in c:0+1:0+1 RB GENERAL\n"                                                            \
    "storage out c:0+1:0+1 WB GENERAL\n"                                                           \
    "sampled t0 c:0+1:0+1 RMB GENERAL\n"                                                           \
    "sampled t1 c:0+1:0+1 RMB GENERAL\n"

static void a_dispatch_uses_what_its_shader_does(void **state)
{
    stage *on = *state;
    dispatch_twice(on);
    stage_expect(on, ONE_DISPATCH);
    stage_restart(on, &(vkt_objects_options){.every_dispatch = true});
    dispatch_twice(on);
    stage_expect(on, ONE_DISPATCH ONE_DISPATCH);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STAGE_TEST(repeated_draws_add_only_what_changed),
        STAGE_TEST(draws_read_the_buffers_that_they_need),
        STAGE_TEST(pushed_descriptors_are_read_at_each_draw),
        STAGE_TEST(a_dispatch_uses_what_its_shader_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
