#include "tests/unit/device/made_up.h"

#include "model/calls/texel.h"
#include "model/device/catalog.h"

#include <string.h>

static bool is_extension(const char *name)
{
    return !strncmp(name, "VK_", 3);
}

vkt_facts made_up_facts(uint32_t version, const char *names)
{
    vkt_facts facts = {.properties = {.apiVersion = version, .deviceName = "Made up"}};
    for (int i = 0; i < 2; i++)
        VKT_PUSH(facts.families,
                 (VkQueueFamilyProperties){VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT |
                                               VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT,
                                           1, 64});
    for (uint32_t i = 0; i < vkt_texel_format_count; i++)
        VKT_PUSH(facts.formats, (vkt_format_support){vkt_texel_formats[i].format, UINT64_MAX,
                                                     UINT64_MAX, UINT64_MAX});
    for (vkt_name name; vkt_origins_next(&names, &name);)
        vkt_names_put(is_extension(name.text) ? &facts.extensions : &facts.features, name.text, 1);
    return facts;
}

VkDeviceCreateInfo *made_up_device_info(const char *names, vkt_arena *arena)
{
    static const float priority = 1;
    static const VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                                  .queueCount = 1, &priority};
    VkPhysicalDeviceFeatures *core = vkt_arena_alloc(arena, 1, sizeof *core);
    const char **extensions = vkt_arena_alloc(arena, names ? strlen(names) : 0, sizeof *extensions);
    VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1,
                               &queue, .ppEnabledExtensionNames = extensions, core};
    for (vkt_name name; vkt_origins_next(&names, &name);) {
        const vkt_type *home = vkt_feature_home(name.text);
        if (is_extension(name.text))
            extensions[info.enabledExtensionCount++] = vkt_arena_strdup(arena, name.text);
        if (!home)
            continue;
        char *place = home == &vkt_type_VkPhysicalDeviceFeatures
                          ? (void *)core
                          : vkt_chain_find(info.pNext, home->stype);
        if (!place)
            place = vkt_chain_prepend((void **)&info.pNext, home, arena);
        *(VkBool32 *)(place + vkt_member_named(home, name.text)->offset) = VK_TRUE;
    }
    return vkt_arena_memdup(arena, &info, sizeof info);
}

void remove_format_features(vkt_facts *facts, VkFormat format, VkFormatFeatureFlags2 features)
{
    VKT_EACH (support, facts->formats)
        if (support->format == format) {
            support->linear &= ~features;
            support->optimal &= ~features;
            support->buffer &= ~features;
        }
}
