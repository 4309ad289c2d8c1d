/* Asks a live device for its facts. */
#include "model/device/catalog.h"
#include "model/device/facts.h"
#include "model/device/setup.h"

#include <stdio.h>

/* A query of Vulkan 1.1, or NULL where the instance may not use it. */
#define SECOND(source, name)                                                                       \
    ((source)->instance_version >= VK_API_VERSION_1_1 || (source)->properties2_extension           \
         ? (source)->vk->name                                                                      \
         : NULL)

typedef struct gathering {
    vkt_facts *facts;
    const vkt_device_source *source;
    VkPhysicalDevice device;
    uint32_t version; /* the newest that both the instance and the device have */
    vkt_arena arena;
} gathering;

static bool gather_extensions(gathering *work)
{
    PFN_vkEnumerateDeviceExtensionProperties list =
        work->source->vk->vkEnumerateDeviceExtensionProperties;
    uint32_t count = 0;
    if (list(work->device, NULL, &count, NULL) < 0)
        return false;
    VkExtensionProperties *found = vkt_arena_try_alloc(&work->arena, count * sizeof *found);
    if (!found || list(work->device, NULL, &count, found) < 0)
        return false;
    for (uint32_t i = 0; i < count; i++)
        if (!vkt_names_try_put(&work->facts->extensions, found[i].extensionName,
                               found[i].specVersion))
            return false;
    return true;
}

static bool gather_families(gathering *work)
{
    PFN_vkGetPhysicalDeviceQueueFamilyProperties list =
        work->source->vk->vkGetPhysicalDeviceQueueFamilyProperties;
    uint32_t count = 0;
    list(work->device, &count, NULL);
    if (!VKT_TRY_RESERVE(work->facts->families, count))
        return false;
    list(work->device, &count, work->facts->families.items);
    work->facts->families.count = count;
    return true;
}

/* Chains those of `stypes` that the device knows. */
static bool chain_all(gathering *work, const VkStructureType *stypes, size_t count, void **chain)
{
    for (size_t i = 0; i < count; i++) {
        const vkt_type *type = vkt_struct_find(stypes[i]);
        if (type && vkt_origins_met(type->origins, work->version, &work->facts->extensions) &&
            !vkt_chain_prepend(chain, type, &work->arena))
            return false;
    }
    return true;
}

static bool gather_features(gathering *work)
{
    PFN_vkGetPhysicalDeviceFeatures2 query = SECOND(work->source, vkGetPhysicalDeviceFeatures2);
    VkPhysicalDeviceFeatures2 all = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
    if (!query)
        work->source->vk->vkGetPhysicalDeviceFeatures(work->device, &all.features);
    else if (chain_all(work, vkt_feature_structs, vkt_feature_struct_count, &all.pNext))
        query(work->device, &all);
    else
        return false;
    return vkt_features_try_collect(&work->facts->features, NULL, &all);
}

static bool keep_values(vkt_facts *facts, const VkBaseOutStructure *link)
{
    const vkt_type *type = vkt_struct_find(link->sType);
    for (uint32_t i = 0; type && i < type->count; i++) {
        const vkt_member *member = &type->members[i];
        const char *name = vkt_property_name(type, member);
        if (name &&
            !vkt_names_try_put(&facts->values, name,
                               vkt_value_load(member->type, (const char *)link + member->offset)))
            return false;
    }
    return true;
}

static bool gather_values(gathering *work)
{
    PFN_vkGetPhysicalDeviceProperties2 query = SECOND(work->source, vkGetPhysicalDeviceProperties2);
    VkPhysicalDeviceProperties2 all = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
    if (!query)
        return true;
    if (!chain_all(work, vkt_property_structs, vkt_property_struct_count, &all.pNext))
        return false;
    query(work->device, &all);
    for (const VkBaseOutStructure *link = all.pNext; link; link = link->pNext)
        if (!keep_values(work->facts, link))
            return false;
    vkt_facts_take_driver(work->facts, &all);
    return true;
}

static bool gather_formats(gathering *work)
{
    const vkt_names *extensions = &work->facts->extensions;
    PFN_vkGetPhysicalDeviceFormatProperties query =
        work->source->vk->vkGetPhysicalDeviceFormatProperties;
    PFN_vkGetPhysicalDeviceFormatProperties2 wide_query = NULL;
    if (vkt_origins_met(vkt_type_VkFormatProperties3.origins, work->version, extensions))
        wide_query = SECOND(work->source, vkGetPhysicalDeviceFormatProperties2);

    for (uint32_t i = 0; i < vkt_type_VkFormat.count; i++) {
        const vkt_enumerant *name = &vkt_type_VkFormat.enumerants[i];
        VkFormat format = (VkFormat)name->value;
        if (!format || !vkt_origins_met(name->origins, work->version, extensions))
            continue;
        VkFormatProperties3 wide = {VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3};
        VkFormatProperties2 both = {VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2, &wide};
        if (wide_query)
            wide_query(work->device, format, &both);
        else
            query(work->device, format, &both.formatProperties);
        vkt_format_support support = {
            format,
            wide.linearTilingFeatures | both.formatProperties.linearTilingFeatures,
            wide.optimalTilingFeatures | both.formatProperties.optimalTilingFeatures,
            wide.bufferFeatures | both.formatProperties.bufferFeatures,
        };
        if ((support.linear | support.optimal | support.buffer) &&
            !vkt_facts_try_put_format(work->facts, support))
            return false;
    }
    return true;
}

bool vkt_facts_gather(vkt_facts *facts, const vkt_device_source *source)
{
    gathering work = {facts, source, source->physical_device};
    source->vk->vkGetPhysicalDeviceProperties(work.device, &facts->properties);
    source->vk->vkGetPhysicalDeviceMemoryProperties(work.device, &facts->memory);
    work.version =
        vkt_usable_version(VKT_MIN(source->instance_version, facts->properties.apiVersion));
    bool ok = gather_extensions(&work) && gather_families(&work) && gather_features(&work) &&
              gather_values(&work) && gather_formats(&work);
    vkt_arena_free(&work.arena);
    return ok;
}

void vkt_facts_take_driver(vkt_facts *facts, const VkPhysicalDeviceProperties2 *properties)
{
    const VkPhysicalDeviceDriverProperties *driver =
        vkt_chain_find(properties, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES);
    if (!driver)
        return;
    snprintf(facts->driver_name, sizeof facts->driver_name, "%s", driver->driverName);
    snprintf(facts->driver_info, sizeof facts->driver_info, "%s", driver->driverInfo);
}

bool vkt_device_image_limits(const vkt_device_source *source, const VkImageCreateInfo *info,
                             VkImageFormatProperties *limits)
{
    /* Those depend on the modifier, which the driver has yet to choose. */
    if (info->tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT)
        return vkt_facts_image_limits(&(vkt_facts){0}, info, limits);

    PFN_vkGetPhysicalDeviceImageFormatProperties2 query =
        SECOND(source, vkGetPhysicalDeviceImageFormatProperties2);
    if (!query)
        return source->vk->vkGetPhysicalDeviceImageFormatProperties(
                   source->physical_device, info->format, info->imageType, info->tiling,
                   info->usage, info->flags, limits) == VK_SUCCESS;

    VkPhysicalDeviceImageFormatInfo2 question = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
        .format = info->format,
        .type = info->imageType,
        .tiling = info->tiling,
        .usage = info->usage,
        .flags = info->flags,
    };
    const VkImageFormatListCreateInfo *list =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO);
    VkImageFormatListCreateInfo own_list;
    if (list) {
        own_list = *list;
        own_list.pNext = NULL;
        question.pNext = &own_list;
    }
    const VkImageStencilUsageCreateInfo *stencil =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO);
    VkImageStencilUsageCreateInfo own_stencil;
    if (stencil) {
        own_stencil = *stencil;
        own_stencil.pNext = question.pNext;
        question.pNext = &own_stencil;
    }
    VkImageFormatProperties2 answer = {VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2};
    VkResult result = query(source->physical_device, &question, &answer);
    *limits = answer.imageFormatProperties;
    return result == VK_SUCCESS;
}
