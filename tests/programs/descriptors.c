/* Ways to tell a shader where its data is. */
#include "tests/programs/cases.h"

#include <string.h>

#include "addresses_vk12.comp.inc"

#define INLINE_BLOCK VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK

static VkDescriptorUpdateTemplate create_template(kit *k, const kit_pipeline *pipeline,
                                                  const VkDescriptorUpdateTemplateEntry *entries,
                                                  uint32_t count)
{
    VkDescriptorUpdateTemplateCreateInfo info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
        .descriptorUpdateEntryCount = count,
        .pDescriptorUpdateEntries = entries,
        .templateType = pipeline->params.set_flags
                            ? VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR
                            : VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET,
        .descriptorSetLayout = pipeline->set_layout,
        .pipelineBindPoint = pipeline->bind_point,
        .pipelineLayout = pipeline->layout};
    VkDescriptorUpdateTemplate template;
    KIT_CHECK(vkCreateDescriptorUpdateTemplate(k->device, &info, NULL, &template));
    KIT_OWN(k, DESCRIPTOR_UPDATE_TEMPLATE, template);
    return template;
}

static void put_buffer(uint8_t *at, const kit_buffer *buffer)
{
    VkDescriptorBufferInfo info = {buffer->handle, 0, VK_WHOLE_SIZE};
    memcpy(at, &info, sizeof info);
}

static void run_with_set(kit *k, const kit_pipeline *pipeline, VkDescriptorSet set)
{
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_bind(cmd, pipeline, set);
    dispatch(cmd);
    kit_run(k, k->graphics, cmd);
}

static VkDescriptorPool create_pool(kit *k, uint32_t sets, const VkDescriptorPoolSize *sizes,
                                    uint32_t size_count, const void *next)
{
    VkDescriptorPoolCreateInfo info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, next, 0, sets, size_count, sizes};
    VkDescriptorPool pool;
    KIT_CHECK(vkCreateDescriptorPool(k->device, &info, NULL, &pool));
    KIT_OWN(k, DESCRIPTOR_POOL, pool);
    return pool;
}

/* Null where the pool has run out. */
static VkDescriptorSet allocate_set(kit *k, VkDescriptorPool pool, const kit_pipeline *pipeline)
{
    VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, pool,
                                        1, &pipeline->set_layout};
    VkDescriptorSet set;
    VkResult result = vkAllocateDescriptorSets(k->device, &info, &set);
    KIT_ASSERT(result == VK_SUCCESS || result == VK_ERROR_OUT_OF_POOL_MEMORY);
    return result == VK_SUCCESS ? set : VK_NULL_HANDLE;
}

/* Entries at odd offsets and strides, with junk between them. The second template has one entry
 * that runs on into the next binding. */
static void update_templates(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    const VkDescriptorUpdateTemplateEntry apart[] = {{1, 0, 1, STORAGE, 59, 0},
                                                     {0, 0, 1, STORAGE, 3, 1001}};
    const VkDescriptorUpdateTemplateEntry together = {0, 0, 2, STORAGE, 3, 56};
    const VkDescriptorUpdateTemplate templates[] = {create_template(k, d.pipeline, apart, 2),
                                                    create_template(k, d.pipeline, &together, 1)};
    for (uint32_t i = 0; i < VKT_COUNT(templates); i++) {
        uint8_t data[59 + sizeof(VkDescriptorBufferInfo)];
        kit_pattern(data, sizeof data, i);
        put_buffer(data + 3, patterned_buffer(k, 512, i));
        put_buffer(data + 59, d.sum);
        VkDescriptorSet set = kit_set(k, d.pipeline, (kit_descriptor[]){{d.sum}, {d.sum}});
        vkUpdateDescriptorSetWithTemplate(k->device, set, templates[i], data);
        run_with_set(k, d.pipeline, set);
    }
    digest_finish(&d);
}

/* Written whole by a write, then in part by a template. */
static void inline_uniform_block(void)
{
    digest d = digest_create(kit_open(&(kit_params){.features13.inlineUniformBlock = VK_TRUE}));
    kit *k = d.k;
    const VkDescriptorSetLayoutBinding bindings[] = {
        {0, INLINE_BLOCK, 16, VK_SHADER_STAGE_COMPUTE_BIT},
        {1, STORAGE, 1, VK_SHADER_STAGE_COMPUTE_BIT}};
    VkDescriptorSetLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                              .bindingCount = 2, .pBindings = bindings};
    kit_pipeline_params params = {uniform_shader};
    KIT_CHECK(vkCreateDescriptorSetLayout(k->device, &layout, NULL, &params.set_layout));
    KIT_OWN(k, DESCRIPTOR_SET_LAYOUT, params.set_layout);
    kit_pipeline *pipeline = kit_pipeline_create(k, &params);
    VkDescriptorPoolInlineUniformBlockCreateInfo blocks = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, NULL, 1};
    const VkDescriptorPoolSize sizes[] = {{INLINE_BLOCK, 16}, {STORAGE, 1}};
    VkDescriptorSet set = allocate_set(k, create_pool(k, 1, sizes, 2, &blocks), pipeline);
    write_buffers(k, set, 1, 1, (const kit_buffer *[]){d.sum});

    uint8_t data[32];
    kit_pattern(data, sizeof data, 1);
    VkWriteDescriptorSetInlineUniformBlock block = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK, NULL, 16, data};
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, &block, set,
                                  .descriptorCount = 16, .descriptorType = INLINE_BLOCK};
    vkUpdateDescriptorSets(k->device, 1, &write, 0, NULL);
    run_with_set(k, pipeline, set);

    const VkDescriptorUpdateTemplateEntry middle = {0, 4, 8, INLINE_BLOCK, 20, 0};
    vkUpdateDescriptorSetWithTemplate(k->device, set, create_template(k, pipeline, &middle, 1),
                                      data);
    run_with_set(k, pipeline, set);
    digest_finish(&d);
}

static void push_descriptors(void)
{
    digest d = digest_create(kit_open(&(kit_params){.extensions = {"VK_KHR_push_descriptor"}}));
    kit *k = d.k;
    kit_pipeline_params params = d.pipeline->params;
    params.set_flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR;
    kit_pipeline *pipeline = kit_pipeline_create(k, &params);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_bind(cmd, pipeline, VK_NULL_HANDLE);

    const kit_buffer *buffers[] = {patterned_buffer(k, 512, 1), d.sum};
    for (uint32_t i = 0; i < VKT_COUNT(buffers); i++) {
        VkDescriptorBufferInfo info = {buffers[i]->handle, 0, VK_WHOLE_SIZE};
        VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstBinding = i,
                                      .descriptorCount = 1, .descriptorType = STORAGE,
                                      .pBufferInfo = &info};
        KIT_FN(k, vkCmdPushDescriptorSetKHR)
        (cmd, pipeline->bind_point, pipeline->layout, 0, 1, &write);
    }
    dispatch(cmd);

    const VkDescriptorUpdateTemplateEntry entries[] = {{0, 0, 1, STORAGE, 40, 24},
                                                       {1, 0, 1, STORAGE, 8, 24}};
    _Alignas(8) uint8_t data[64] = {0};
    put_buffer(data + 40, patterned_buffer(k, 512, 2));
    put_buffer(data + 8, d.sum);
    KIT_FN(k, vkCmdPushDescriptorSetWithTemplateKHR)
    (cmd, create_template(k, pipeline, entries, 2), pipeline->layout, 0, data);
    memset(data, 0xFF, sizeof data);
    dispatch(cmd);
    kit_run(k, k->graphics, cmd);
    digest_finish(&d);
}

/* The shader reads a host-written buffer that only a copied descriptor names. */
static void copied_descriptors(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    kit_buffer *source = patterned_buffer(k, 512, 1);
    VkCopyDescriptorSet copy = {
        VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET,
        .srcSet = kit_set(k, d.pipeline, (kit_descriptor[]){{d.sum}, {source}}), .srcBinding = 1,
        .dstSet = kit_set(k, d.pipeline, (kit_descriptor[]){{d.sum}, {d.sum}}),
        .descriptorCount = 1};
    vkUpdateDescriptorSets(k->device, 0, NULL, 1, &copy);
    run_with_set(k, d.pipeline, copy.dstSet);
    kit_pattern(source->mapped, source->size, 2);
    run_with_set(k, d.pipeline, copy.dstSet);
    digest_finish(&d);
}

/* Takes sets from a pool for as long as the driver gives them, as many allocators do. */
static void pool_overflow(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    const VkDescriptorPoolSize size = {STORAGE, 4};
    VkDescriptorPool pool = create_pool(k, 2, &size, 1, NULL);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    for (uint32_t i = 0; i < 12; i++) {
        VkDescriptorSet set = allocate_set(k, pool, d.pipeline);
        if (!set) {
            pool = create_pool(k, 2, &size, 1, NULL);
            set = allocate_set(k, pool, d.pipeline);
        }
        write_buffers(k, set, 0, 2, (const kit_buffer *[]){patterned_buffer(k, 256, i), d.sum});
        kit_bind(cmd, d.pipeline, set);
        dispatch(cmd);
    }
    kit_run(k, k->graphics, cmd);
    digest_finish(&d);
}

/* Plain and dynamic offsets that are only as aligned as this device asks. */
static void tight_offsets(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    uint32_t step = k->properties.limits.minUniformBufferOffsetAlignment;
    kit_buffer *source = patterned_buffer(k, 2048, 1);
    kit_pipeline *pipeline = kit_pipeline_create(
        k,
        &(kit_pipeline_params){uniform_shader, .binding_count = 2,
                               .bindings = {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, STORAGE}});
    VkDescriptorSet set = kit_set(k, pipeline, (kit_descriptor[]){{source, step, 16}, {d.sum}});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_bind(cmd, pipeline, VK_NULL_HANDLE);
    for (uint32_t offset = 0; offset < 4 * step; offset += step) {
        vkCmdBindDescriptorSets(cmd, pipeline->bind_point, pipeline->layout, 0, 1, &set, 1,
                                &offset);
        dispatch(cmd);
    }
    kit_run(k, k->graphics, cmd);
    digest_finish(&d);
}

static VkDeviceAddress create_addressed(kit *k, kit_memory_kind memory, kit_buffer **buffer)
{
    *buffer = kit_buffer_create(k, &(kit_buffer_params){"addressed", 256, memory,
                                                        VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT});
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL,
                                      (*buffer)->handle};
    return vkGetBufferDeviceAddress(k->device, &info);
}

/* Addresses into the middle of buffers, in a host write, an update command and push constants. No
 * descriptor names any of the buffers. */
static void device_addresses(void)
{
    kit *k = kit_open(&(kit_params){.features12.bufferDeviceAddress = VK_TRUE});
    kit_buffer *data, *mapped_table, *updated_table, *sum;
    VkDeviceAddress words = create_addressed(k, KIT_HOST, &data);
    VkDeviceAddress push[] = {create_addressed(k, KIT_HOST, &mapped_table) + 8,
                              create_addressed(k, KIT_DEVICE, &updated_table),
                              create_addressed(k, KIT_DEVICE, &sum)};
    kit_pipeline *pipeline =
        kit_pipeline_create(k, &(kit_pipeline_params){KIT_SHADER(addresses_vk12_comp)});
    for (uint32_t round = 0; round < 3; round++) {
        kit_pattern(data->mapped, data->size, round);
        /* After the first round, only the lowest byte of this address changes. */
        ((VkDeviceAddress *)mapped_table->mapped)[1] = words + 4 * round;
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        kit_barrier(cmd);
        vkCmdUpdateBuffer(cmd, updated_table->handle, 0, 8, &(VkDeviceAddress){words + 128});
        vkCmdFillBuffer(cmd, sum->handle, 0, VK_WHOLE_SIZE, 0);
        kit_bind(cmd, pipeline, VK_NULL_HANDLE);
        kit_push(cmd, pipeline, push, sizeof push);
        dispatch(cmd);
        kit_run(k, k->graphics, cmd);

        uint32_t expected[16];
        for (uint32_t i = 0; i < VKT_COUNT(expected); i++)
            expected[i] =
                ((uint32_t *)data->mapped)[round + i] + ((uint32_t *)data->mapped)[32 + i];
        kit_expect_buffer(k, sum, expected, sizeof expected);
    }
    kit_close(k);
}

const test_case descriptor_cases[] = {
    {"update-templates", update_templates}, {"inline-uniform-block", inline_uniform_block},
    {"push-descriptors", push_descriptors}, {"copied-descriptors", copied_descriptors},
    {"pool-overflow", pool_overflow},       {"tight-offsets", tight_offsets},
    {"device-addresses", device_addresses}, {NULL},
};
