#include "model/device/setup.h"

#include "model/device/catalog.h"

#include <string.h>

static bool collect_struct(vkt_names *features, const vkt_type *type, const void *value)
{
    for (uint32_t i = 0; type && i < type->count; i++) {
        const vkt_member *member = &type->members[i];
        if (member->shape == VKT_SHAPE_VALUE && member->type->kind == VKT_KIND_BOOL &&
            vkt_value_load(member->type, (const char *)value + member->offset) &&
            !vkt_names_try_put(features, member->name, true))
            return false;
    }
    return true;
}

bool vkt_features_try_collect(vkt_names *features, const VkPhysicalDeviceFeatures *core,
                              const void *chain)
{
    for (const VkBaseInStructure *link = chain; link; link = link->pNext) {
        if (link->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2)
            core = &((const VkPhysicalDeviceFeatures2 *)link)->features;
        else if (vkt_is_feature_struct(link->sType) &&
                 !collect_struct(features, vkt_struct_find(link->sType), link))
            return false;
    }
    return !core || collect_struct(features, &vkt_type_VkPhysicalDeviceFeatures, core);
}

static void add_implied_features(vkt_device_setup *setup)
{
    for (size_t i = 0; i < vkt_implied_feature_count; i++)
        if (vkt_origins_met(vkt_implied_features[i].origin, setup->version, &setup->extensions))
            vkt_names_put(&setup->features, vkt_implied_features[i].feature, true);
}

vkt_device_setup vkt_device_setup_read(const VkDeviceCreateInfo *info, const vkt_facts *facts,
                                       uint32_t instance_version)
{
    const VkDeviceGroupDeviceCreateInfo *group =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO);
    uint32_t device_version = facts->properties.apiVersion ? facts->properties.apiVersion : ~0u;
    vkt_device_setup setup = {
        .version = vkt_usable_version(VKT_MIN(instance_version, device_version)),
        .physical_device_count = group ? VKT_MAX(group->physicalDeviceCount, 1) : 1,
    };
    for (uint32_t i = 0; i < VKT_MIN(info->enabledExtensionCount, VKT_MAX_FACTS); i++)
        vkt_names_put(&setup.extensions, info->ppEnabledExtensionNames[i], true);
    if (!vkt_features_try_collect(&setup.features, info->pEnabledFeatures, info->pNext))
        vkt_out_of_memory();
    VKT_EACH (feature, facts->features)
        if (!vkt_names_has(&setup.features, feature->name) && !vkt_feature_home(feature->name))
            vkt_names_put(&setup.features, feature->name, true);
    add_implied_features(&setup);
    return setup;
}

static const char *promotion_of(const char *extension)
{
    const vkt_extension_info *info = vkt_extension_find(extension);
    return info ? info->promoted_to : NULL;
}

bool vkt_device_setup_has(const vkt_device_setup *setup, const char *extension)
{
    for (const char *name = extension; name; name = promotion_of(name))
        if (vkt_origins_met(name, setup->version, &setup->extensions))
            return true;
    return false;
}

/* Offers `target`'s extensions in place of the versions and extensions of `from` that it lacks. */
static void add_stand_ins(vkt_device_setup *moved, const vkt_device_setup *from,
                          const vkt_facts *target)
{
    VKT_EACH (offered, target->extensions) {
        const vkt_extension_info *info = vkt_extension_find(offered->name);
        if (info && info->promoted_to && !info->hidden_because &&
            vkt_device_setup_has(from, offered->name) &&
            !vkt_device_setup_has(moved, offered->name) &&
            !vkt_names_has(&target->extensions, info->promoted_to))
            vkt_names_put(&moved->extensions, offered->name, true);
    }
    VKT_EACH (extension, from->extensions) {
        const char *successor = promotion_of(extension->name);
        if (successor && !vkt_device_setup_has(moved, extension->name) &&
            vkt_names_has(&target->extensions, successor))
            vkt_names_put(&moved->extensions, successor, true);
    }
}

/* For a feature that the target has only as an extension. */
static void add_implying_extension(vkt_device_setup *moved, const char *feature,
                                   const vkt_facts *target)
{
    for (size_t i = 0; i < vkt_implied_feature_count; i++)
        if (!strcmp(vkt_implied_features[i].feature, feature) &&
            vkt_names_has(&target->extensions, vkt_implied_features[i].origin)) {
            vkt_names_put(&moved->extensions, vkt_implied_features[i].origin, true);
            return;
        }
}

vkt_device_setup vkt_device_setup_move(const vkt_device_setup *setup, const vkt_facts *target)
{
    vkt_device_setup moved = {
        .version = vkt_usable_version(target->properties.apiVersion),
        .physical_device_count = 1,
    };
    VKT_EACH (extension, setup->extensions)
        if (vkt_names_has(&target->extensions, extension->name))
            vkt_names_put(&moved.extensions, extension->name, true);
    add_stand_ins(&moved, setup, target);
    VKT_EACH (feature, setup->features) {
        if (vkt_names_has(&target->features, feature->name))
            vkt_names_put(&moved.features, feature->name, true);
        else
            add_implying_extension(&moved, feature->name, target);
    }
    add_implied_features(&moved);
    return moved;
}

void vkt_device_setup_free(vkt_device_setup *setup)
{
    vkt_names_free(&setup->extensions);
    vkt_names_free(&setup->features);
}
