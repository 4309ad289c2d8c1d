/* A layer that only passes the workload's commands on: the least that any layer costs. */
#include "tests/bench/workload.h"
#include "tests/layer/layer.h"

/* Leaves the arguments in their registers and on the stack, and jumps. */
#define HOOK(name)                                                                                 \
    static PFN_vkVoidFunction next_##name;                                                         \
    static void pass_##name(void)                                                                  \
    {                                                                                              \
        next_##name();                                                                             \
    }
WORKLOAD_COMMANDS(HOOK)

static VkResult hook_vkCreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
                                    const VkAllocationCallbacks *allocator, VkDevice *device)
{
    VkResult result = layer_create_device(physical, info, allocator, device);
#define FIND(name) next_##name = result ? NULL : layer_next_device_function(*device, #name);
    WORKLOAD_COMMANDS(FIND)
    return result;
}

#define ENTRY(name) {#name, pass_##name},
static const layer_hook hooks[] = {LAYER_HOOK(vkCreateDevice), WORKLOAD_COMMANDS(ENTRY){0}};
const layer_hook *const layer_hooks[] = {hooks, NULL};
