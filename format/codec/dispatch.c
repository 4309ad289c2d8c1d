#include "format/codec/dispatch.h"

#include <stdio.h>
#include <string.h>

typedef struct loader {
    uint32_t level;
    PFN_vkGetInstanceProcAddr get_for_instance;
    VkInstance instance;
    PFN_vkGetDeviceProcAddr get_for_device;
    VkDevice device;
    vkt_origin_filter is_enabled;
    void *context;
} loader;

static bool is_provided(const loader *load, const char *origins)
{
    if (!load->is_enabled)
        return true;
    while (*origins) {
        char origin[VK_MAX_EXTENSION_NAME_SIZE];
        int length = (int)strcspn(origins, " ");
        snprintf(origin, sizeof origin, "%.*s", length, origins);
        if (load->is_enabled(load->context, origin))
            return true;
        origins += length + (origins[length] == ' ');
    }
    return false;
}

static void load_level(vkt_dispatch *vk, const loader *load)
{
    for (uint32_t id = 0; id < VKT_COMMAND_LIMIT; id++)
        if (vkt_commands[id].flags & load->level)
            vk->functions[id] = NULL;
    for (uint32_t id = 0; id < VKT_COMMAND_LIMIT; id++) {
        const vkt_command_info *info = &vkt_commands[id];
        if (!(info->flags & load->level) || vk->functions[info->command] ||
            !is_provided(load, info->origins))
            continue;
        vk->functions[info->command] = load->get_for_device
                                           ? load->get_for_device(load->device, info->name)
                                           : load->get_for_instance(load->instance, info->name);
    }
}

void vkt_dispatch_load_instance(vkt_dispatch *vk, PFN_vkGetInstanceProcAddr get,
                                VkInstance instance, vkt_origin_filter is_enabled, void *context)
{
    load_level(vk, &(loader){VKT_ON_INSTANCE, get, instance, NULL, NULL, is_enabled, context});
}

void vkt_dispatch_load_device(vkt_dispatch *vk, PFN_vkGetDeviceProcAddr get, VkDevice device,
                              vkt_origin_filter is_enabled, void *context)
{
    load_level(vk, &(loader){VKT_ON_DEVICE, NULL, NULL, get, device, is_enabled, context});
}
