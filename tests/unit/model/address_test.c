/* The address map, and the steps that `evaluates_shaders` gives. */
#include "model/objects/address_map.h"
#include "tests/unit/model/stage.h"

#include "addresses_vk12.comp.inc"
#include "blocks_vk12.comp.inc"
#include "branches_vk12.comp.inc"
#include "chased_vk12.comp.inc"

#define COMPUTE VK_PIPELINE_BIND_POINT_COMPUTE
#define STORAGE VK_DESCRIPTOR_TYPE_STORAGE_BUFFER

static void the_map_agrees_with_a_list(void **state)
{
    (void)state;
    struct {
        vkt_address_entry entry;
        uint64_t address, size, made; /* `made` is 0 while it is not in the map */
    } buffers[40] = {0};
    vkt_address_map map = {0};
    uint64_t seed = 1, found = 0;
    for (uint64_t round = 1; round < 5000; round++) {
        size_t at = random_below(&seed, VKT_COUNT(buffers));
        if (buffers[at].made) {
            vkt_address_map_remove(&map, &buffers[at].entry);
        } else {
            buffers[at].address = 100 + random_below(&seed, 200);
            buffers[at].size = 1 + random_below(&seed, at % 8 ? 12 : 100);
            vkt_address_map_insert(&map, &buffers[at].entry, buffers[at].address, buffers[at].size,
                                   NULL);
        }
        buffers[at].made = buffers[at].made ? 0 : round;
        uint64_t address = random_below(&seed, 400), best = 0;
        uint64_t size = round % 4 ? 1 + random_below(&seed, 16) : VK_WHOLE_SIZE;
        const vkt_address_entry *expected = NULL;
        for (size_t i = 0; i < VKT_COUNT(buffers); i++) {
            if (!buffers[i].made || address - buffers[i].address >= buffers[i].size)
                continue;
            uint64_t held = VKT_MIN(size, buffers[i].address + buffers[i].size - address);
            uint64_t score = (held << 32) - (buffers[i].size << 16) - buffers[i].made;
            expected = score > best ? &buffers[i].entry : expected;
            best = VKT_MAX(best, score);
        }
        assert_ptr_equal(vkt_address_map_find(&map, address, size), expected);
        assert_true(!expected || vkt_address_map_may_hold(&map, address));
        found += expected != NULL;
    }
    assert_in_range(found, 1000, 4000);
}

static VkBuffer buffer_at(stage *on, const char *name, uint64_t address, uint64_t size)
{
    VkBuffer buffer = stage_buffer(on, name, size);
    FEED(on, vkGetBufferDeviceAddress, on->device, &(VkBufferDeviceAddressInfo){.buffer = buffer},
         .result = address);
    return buffer;
}

static void start(stage *on, bool evaluates, const uint32_t *code, size_t size,
                  const VkSpecializationInfo *specialization)
{
    stage_restart(on, &(vkt_objects_options){.evaluates_shaders = evaluates});
    VkShaderModuleCreateInfo module = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                       .codeSize = size, code};
    VkComputePipelineCreateInfo info = {.stage = {.pNext = &module,
                                                  .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                                                  .pName = "main",
                                                  specialization}};
    VkPipeline pipeline = NEW_HANDLE(on, VkPipeline);
    FEED(on, vkCreateComputePipelines, on->device, .createInfoCount = 1, &info,
         .pPipelines = &pipeline);
    RECORD(on, vkCmdBindPipeline, COMPUTE, pipeline);
}

static void dispatch(stage *on, uint32_t offset, uint32_t size, const void *constants)
{
    RECORD(on, vkCmdPushConstants, .stageFlags = VK_SHADER_STAGE_COMPUTE_BIT, offset, size,
           constants);
    RECORD(on, vkCmdDispatch, 1, 1, 1);
}

/* Descriptor N of the set is the `range` bytes at 1000 N of one buffer. */
static void bind_set(stage *on, uint32_t bindings, uint32_t elements, uint64_t range)
{
    VkDescriptorSetLayout layout = NEW_HANDLE(on, VkDescriptorSetLayout);
    VkDescriptorPool pool = NEW_HANDLE(on, VkDescriptorPool);
    VkDescriptorSet set = NEW_HANDLE(on, VkDescriptorSet);
    VkBuffer buffer = stage_buffer(on, "data", 32000);
    VkDescriptorSetLayoutBinding all[] = {{0, STORAGE, elements}, {1, STORAGE, 1}, {2, STORAGE, 1}};
    FEED(on, vkCreateDescriptorSetLayout, on->device,
         &(VkDescriptorSetLayoutCreateInfo){.bindingCount = bindings, all}, .pSetLayout = &layout);
    FEED(on, vkCreateDescriptorPool, on->device, &(VkDescriptorPoolCreateInfo){0},
         .pDescriptorPool = &pool);
    FEED(on, vkAllocateDescriptorSets, on->device,
         &(VkDescriptorSetAllocateInfo){.descriptorPool = pool, 1, &layout}, &set);
    for (uint32_t i = 0; i < bindings * elements; i++)
        FEED(on, vkUpdateDescriptorSets, on->device, 1,
             &(VkWriteDescriptorSet){.dstSet = set,
                                     i / elements,
                                     i % elements,
                                     1,
                                     STORAGE,
                                     .pBufferInfo =
                                         &(VkDescriptorBufferInfo){buffer, 1000 * i, range}});
    RECORD(on, vkCmdBindDescriptorSets, COMPUTE, .descriptorSetCount = 1, &set);
}

static void pushed_addresses_become_ranges_of_buffers(void **state)
{
    stage *on = *state;
    uint64_t pushed[] = {0x1000, 0x2000, 0x3010, 0x5000, 0x6000, 0x7000, 0x3020, 0};
    VkSpecializationInfo info = {1, &(VkSpecializationMapEntry){0, 0, 8}, 8, &(uint64_t){0x1040}};
    start(on, true, addresses_vk12_comp, sizeof addresses_vk12_comp, &info);
    buffer_at(on, "list", 0x1000, 256);
    buffer_at(on, "root", 0x3000, 64);
    buffer_at(on, "chunk", 0x5000, 0x4000);
    buffer_at(on, "inner", 0x6000, 16);
    FEED(on, vkDestroyBuffer, on->device, buffer_at(on, "gone", 0x2000, 64));
    dispatch(on, 0, sizeof pushed, pushed);
    dispatch(on, 56, 4, &(uint32_t){0});
    dispatch(on, 56, 4, &(uint32_t){1});
    stage_expect(on, "storage list 64+4 RB\n"
                     "storage list 0+4 RB\n"
                     "storage list 8+248 WB\n"
                     "unresolved 8224 WB\n"
                     "storage root 0+64 WB\n"
                     "storage chunk 8+4 RWB\n"
                     "storage inner 0+4 WB\n"
                     "storage root 0+64 WB\n"
                     "storage chunk 8192+4 WB\n");
    assert_null(vkt_objects_buffer_at(on->objects, VKT_ID(on->device) + 1, 0x1000, 1));
}

static void loaded_pointers_are_told_only_when_asked(void **state)
{
    stage *on = *state;
    for (int evaluates = 0; evaluates < 2; evaluates++) {
        start(on, evaluates, chased_vk12_comp, sizeof chased_vk12_comp, NULL);
        buffer_at(on, "nodes", 0x1000, 64);
        dispatch(on, 0, 32, (uint64_t[]){0x1000, 0x1010, 0x1020, 0});
        stage_expect(on, evaluates ? "storage nodes 24+4 WMB\n"
                                     "storage nodes 40+4 WMB\n"
                                     "storage nodes 0+8 RB\n"
                                     "unresolved 0 RBA\n"
                                     "unresolved 0 RWBA\n"
                                   : "");
    }
}

static void descriptors_are_narrowed_to_what_is_reached(void **state)
{
    stage *on = *state;
    start(on, true, blocks_vk12_comp, sizeof blocks_vk12_comp, NULL);
    bind_set(on, 3, 1, 170);
    dispatch(on, 0, 4, &(uint32_t){2});
    stage_expect(on, "storage data 16+56 RB\n"
                     "storage data 160+10 RB\n"
                     "storage data 1016+154 WB\n"
                     "storage data 1000+4 RWB\n"
                     "storage data 2016+32 WB\n");
}

static void each_dispatch_has_its_own_constants(void **state)
{
    stage *on = *state;
    start(on, true, branches_vk12_comp, sizeof branches_vk12_comp, NULL);
    bind_set(on, 1, 32, 16);
    dispatch(on, 0, 8, (uint32_t[]){2, 0});
    dispatch(on, 4, 4, &(uint32_t){7});
    dispatch(on, 4, 4, &(uint32_t){8}); /* is clamped to the same slot */
    stage_expect(on, "storage data 2000+4 WB\n"
                     "storage data 10000+4 WB\n"
                     "storage data 4000+4 WB\n"
                     "storage data 2000+4 WB\n"
                     "storage data 16000+4 WB\n"
                     "storage data 5000+4 WB\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_map_agrees_with_a_list),
        STAGE_TEST(pushed_addresses_become_ranges_of_buffers),
        STAGE_TEST(loaded_pointers_are_told_only_when_asked),
        STAGE_TEST(descriptors_are_narrowed_to_what_is_reached),
        STAGE_TEST(each_dispatch_has_its_own_constants),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
