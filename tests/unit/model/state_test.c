/* What the notes of a trimmed trace carry that no script can bring about. */
#include "model/state/layouts.h"
#include "model/state/trimmed.h"
#include "tests/unit/unit.h"

enum {
    DEVICE = 1,
    IMAGE,
    MEMORY,
};

#define FEED(state, name, ...) feed(state, VKT_CMD_##name, &(vkt_args_##name){__VA_ARGS__})

static void feed(vkt_state *state, vkt_command command, void *args)
{
    vkt_record record = {command, command, vkt_commands[command].flags, .frame = 1, .args = args};
    vkt_state_feed(state, &record);
    vkt_state_run_on_host(state);
    vkt_state_end_records(state);
}

/* With a 3D image whose slices have layouts of their own: four, and two in its second mip. */
static vkt_state *open_state(const void *image_chain)
{
    static const vkt_trace_summary summary;
    static const char *const extension = "VK_KHR_maintenance9";
    vkt_state *state = vkt_state_create(&summary, &(vkt_state_listener){0});
    VkDevice device = VKT_HANDLE(VkDevice, DEVICE);
    VkImage image = VKT_HANDLE(VkImage, IMAGE);
    FEED(state, vkCreateDevice,
         .pCreateInfo = &(VkDeviceCreateInfo){.enabledExtensionCount = 1,
                                              .ppEnabledExtensionNames = &extension},
         .pDevice = &device);
    VkImageCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              image_chain,
                              VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT,
                              VK_IMAGE_TYPE_3D,
                              VK_FORMAT_R8_UNORM,
                              {4, 4, 4},
                              2,
                              1,
                              VK_SAMPLE_COUNT_1_BIT};
    FEED(state, vkCreateImage, device, &info, .pImage = &image);
    return state;
}

static vkt_region slice(const vkt_state *state, uint32_t mip, uint32_t index)
{
    return (vkt_region){vkt_state_of(vkt_objects_resource(state->objects, IMAGE)),
                        {.aspects = VK_IMAGE_ASPECT_COLOR_BIT, mip, 1, index, 1}};
}

static void apply_note(void *state, const vkt_args_vktResourceState *note)
{
    vkt_trimmed_apply_note(state, note);
}

/* Gives a fresh state the notes of `state`, which it destroys. */
static vkt_state *restore(vkt_state *state)
{
    vkt_state *restored = open_state(NULL);
    vkt_trimmed_describe(state, slice(state, 0, 0).resource, apply_note, restored);
    vkt_trimmed_describe_object(state,
                                vkt_objects_find(state->objects, VK_OBJECT_TYPE_DEVICE, DEVICE),
                                apply_note, restored);
    vkt_state_destroy(state);
    return restored;
}

static void each_slice_keeps_its_layout(void **unused)
{
    (void)unused;
    vkt_state *state = open_state(NULL);
    vkt_region changed = slice(state, 0, 2);
    vkt_layouts_set(state, &changed, (vkt_layout_state){VK_IMAGE_LAYOUT_GENERAL});
    state = restore(state);
    for (uint32_t i = 0; i < 6; i++) {
        vkt_region region = slice(state, i / 4, i % 4);
        vkt_layout_state found = vkt_layouts_get(state, &region);
        assert_false(found.is_unknown);
        assert_int_equal(found.layout,
                         i == 2 ? VK_IMAGE_LAYOUT_GENERAL : VK_IMAGE_LAYOUT_UNDEFINED);
    }
    assert_false(state->has_outside_waits);
    vkt_state_destroy(state);
}

static void what_happens_outside_stays_unknown(void **unused)
{
    (void)unused;
    vkt_state *state = open_state(
        &(VkExternalMemoryImageCreateInfo){VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO,
                                           NULL, VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT});
    FEED(state, vkGetFenceFdKHR, VKT_HANDLE(VkDevice, DEVICE), &(VkFenceGetFdInfoKHR){0});
    state = restore(state);
    vkt_region region = slice(state, 1, 1);
    assert_true(vkt_layouts_get(state, &region).is_unknown);
    assert_true(state->has_outside_waits);
    vkt_state_destroy(state);
}

static void an_allocation_stays_mapped_once_with_no_resource_in_it(void **unused)
{
    (void)unused;
    VkDevice device = VKT_HANDLE(VkDevice, DEVICE);
    VkDeviceMemory memory = VKT_HANDLE(VkDeviceMemory, MEMORY);
    vkt_state *states[] = {open_state(NULL), open_state(NULL)};
    for (int i = 0; i < 2; i++)
        FEED(states[i], vkAllocateMemory, device, &(VkMemoryAllocateInfo){.allocationSize = 64},
             .pMemory = &memory);
    FEED(states[0], vkMapMemory, device, memory, 0, 64);
    FEED(states[0], vkUnmapMemory, device, memory);
    assert_false(vkt_state_allocation(states[1], MEMORY)->was_mapped);
    vkt_trimmed_describe_object(states[0], &vkt_state_allocation(states[0], MEMORY)->model->object,
                                apply_note, states[1]);
    assert_true(vkt_state_allocation(states[1], MEMORY)->was_mapped);
    for (int i = 0; i < 2; i++)
        vkt_state_destroy(states[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_slice_keeps_its_layout),
        cmocka_unit_test(an_allocation_stays_mapped_once_with_no_resource_in_it),
        cmocka_unit_test(what_happens_outside_stays_unknown),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
