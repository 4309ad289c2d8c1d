#include "tests/addresses/cases.h"

#include "advance_vk12.comp.inc"
#include "step.comp.inc"

#include <stdio.h>
#include <string.h>

const kit_shader advance_shader = {advance_vk12_comp, sizeof advance_vk12_comp};
const kit_shader step_shader = {step_comp, sizeof step_comp};

kit_buffer *addressed_buffer(kit *k, const char *name, VkDeviceSize size)
{
    return kit_buffer_create(
        k, &(kit_buffer_params){name, size, KIT_DEVICE, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT});
}

VkDeviceAddress address_of(kit *k, const kit_buffer *buffer)
{
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                      .buffer = buffer->handle};
    return vkGetBufferDeviceAddress(k->device, &info);
}

void dispatch_at(VkCommandBuffer cmd, const kit_pipeline *pipeline, VkDeviceAddress address)
{
    kit_barrier(cmd);
    kit_push(cmd, pipeline, &address, sizeof address);
    vkCmdDispatch(cmd, 1, 1, 1);
}

static const test_case *find(const char *name)
{
    const test_case *const tables[] = {binary_cases, form_cases, stage_cases};
    for (size_t i = 0; i < VKT_COUNT(tables); i++)
        for (const test_case *each = tables[i]; each->name; each++)
            if (!strcmp(each->name, name))
                return each;
    kit_fail("there is no case %s", name);
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        printf("case %s\n", argv[i]);
        find(argv[i])->run();
    }
    return 0;
}
