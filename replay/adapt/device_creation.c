/* What to enable on the target. */
#include "model/device/catalog.h"
#include "replay/adapt/row.h"

#include <string.h>

/* Replay presents by itself, and gives no driver the program's markers. */
static void drop_presenting(vkt_device_setup *setup)
{
    for (size_t i = 0; i < vkt_surface_extension_count; i++)
        vkt_names_remove(&setup->extensions, vkt_surface_extensions[i]);
    vkt_names_remove(&setup->extensions, VK_EXT_DEBUG_MARKER_EXTENSION_NAME);
}

static void add_if_offered(vkt_device_setup *setup, const vkt_facts *target, const char *name)
{
    if (vkt_names_has(&target->extensions, name))
        vkt_names_put(&setup->extensions, name, true);
    if (vkt_names_has(&target->features, name))
        vkt_names_put(&setup->features, name, true);
}

/* Moves the features that `type` has out of `left`, and returns whether there was one. */
static bool take_features(vkt_names *left, const vkt_facts *target, const vkt_type *type,
                          void *value)
{
    bool any = false;
    for (const vkt_member *member = type->members; member < type->members + type->count; member++) {
        if (member->shape != VKT_SHAPE_VALUE || !vkt_names_has(left, member->name) ||
            !vkt_names_has(&target->features, member->name))
            continue;
        vkt_value_store(member->type, (char *)value + member->offset, VK_TRUE);
        vkt_names_remove(left, member->name);
        any = true;
    }
    return any;
}

/* Each feature goes into the first struct that has it, so that no extension's struct is chained
 * beside the core struct that holds its members (VUID-VkDeviceCreateInfo-pNext-02829 and on). */
static void *chain_features(vkt_device_setup *setup, const vkt_facts *target, vkt_arena *arena)
{
    void *chain = NULL;
    for (size_t i = 0; i < vkt_feature_struct_count; i++) {
        const vkt_type *type = vkt_struct_find(vkt_feature_structs[i]);
        if (!type || !vkt_origins_met(type->origins, setup->version, &setup->extensions))
            continue;
        void *longer = chain;
        if (!vkt_chain_prepend(&longer, type, arena))
            vkt_out_of_memory();
        if (take_features(&setup->features, target, type, longer))
            chain = longer;
    }
    return chain;
}

void vkt_adapters_change_device(const vkt_adapters *adapters, VkDeviceCreateInfo *info,
                                const char *const *wanted)
{
    const vkt_preflight *preflight = adapters->preflight;
    const vkt_facts *target = vkt_preflight_target(preflight);
    vkt_arena *arena = adapters->arena;
    vkt_device_setup captured =
        vkt_device_setup_read(info, &(vkt_facts){0}, vkt_preflight_captured_version(preflight));
    vkt_device_setup setup = vkt_device_setup_move(&captured, target);
    drop_presenting(&setup);
    if (vkt_device_setup_has(&setup, VK_KHR_MAINTENANCE_1_EXTENSION_NAME)) /* which excludes it */
        vkt_names_remove(&setup.extensions, VK_AMD_NEGATIVE_VIEWPORT_HEIGHT_EXTENSION_NAME);
    if (vkt_names_has(&captured.extensions, VK_EXT_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME)) {
        vkt_names_remove(&setup.extensions, VK_EXT_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME);
        add_if_offered(&setup, target, VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME);
    }
    add_if_offered(&setup, target, "VK_KHR_portability_subset"); /* which must be enabled */
    for (; wanted && *wanted; wanted++)
        add_if_offered(&setup, target, *wanted);
    VKT_EACH (name, adapters->enabled)
        add_if_offered(&setup, target, name->name);

    const char **names = vkt_arena_alloc(arena, setup.extensions.count, sizeof *names);
    for (size_t i = 0; i < setup.extensions.count; i++)
        names[i] = vkt_arena_strdup(arena, setup.extensions.items[i].name);
    VkPhysicalDeviceFeatures *core = vkt_arena_alloc(arena, 1, sizeof *core);
    take_features(&setup.features, target, &vkt_type_VkPhysicalDeviceFeatures, core);

    info->pNext = chain_features(&setup, target, arena);
    info->pEnabledFeatures = core;
    info->enabledExtensionCount = (uint32_t)setup.extensions.count;
    info->ppEnabledExtensionNames = names;
    info->enabledLayerCount = 0;
    info->ppEnabledLayerNames = NULL;
    vkt_device_setup_free(&captured);
    vkt_device_setup_free(&setup);
}
