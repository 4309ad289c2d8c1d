#include "model/device/narrow.h"

#include "model/device/catalog.h"
#include "model/device/setup.h"

#include <string.h>

/* These describe what the device does, not what a program may ask: another value would be a lie. */
static vkt_limit_kind kind_of(const char *name)
{
    static const char *const descriptions[] = {
        "minMemoryMapAlignment", "timestampPeriod", "pointSizeGranularity", "lineWidthGranularity",
        "subgroupSize",          "minSubgroupSize", "maxSubgroupSize",
    };
    for (size_t i = 0; i < VKT_COUNT(descriptions); i++)
        if (!strcmp(name, descriptions[i]))
            return VKT_LIMIT_NONE;
    return vkt_limit_kind_of(name);
}

static uint64_t narrow_whole(vkt_limit_kind kind, bool is_signed, uint64_t own, uint64_t other)
{
    bool other_is_less = is_signed ? (int64_t)other < (int64_t)own : other < own;
    if (kind == VKT_LIMIT_MASK)
        return own & other;
    return kind != VKT_LIMIT_NONE && other_is_less == (kind == VKT_LIMIT_MAX) ? other : own;
}

static bool narrow_limit(vkt_limit_kind kind, const vkt_type *type, void *own, const void *other)
{
    if (type->kind == VKT_KIND_FLOAT) {
        float *value = own, bound = *(const float *)other;
        bool cuts = bound != 0 && (kind == VKT_LIMIT_MAX ? bound < *value
                                                         : kind == VKT_LIMIT_MIN && bound > *value);
        if (cuts)
            *value = bound;
        return cuts;
    }
    uint64_t value = vkt_value_load(type, own), bound = vkt_value_load(type, other);
    uint64_t narrowed =
        bound ? narrow_whole(kind, type->kind == VKT_KIND_SIGNED, value, bound) : value;
    vkt_value_store(type, own, narrowed);
    return narrowed != value;
}

/* Returns whether anything changed. */
static bool narrow_limits(VkPhysicalDeviceLimits *own, const VkPhysicalDeviceLimits *other)
{
    const vkt_type *limits = &vkt_type_VkPhysicalDeviceLimits;
    bool changed = false;
    for (const vkt_member *member = limits->members; member < limits->members + limits->count;
         member++) {
        vkt_limit_kind kind = kind_of(member->name);
        for (size_t i = 0; i < member->fixed_count; i++) {
            size_t offset = member->offset + i * member->type->size;
            vkt_limit_kind part = kind != VKT_LIMIT_RANGE ? kind
                                  : i                     ? VKT_LIMIT_MAX
                                                          : VKT_LIMIT_MIN;
            changed |= narrow_limit(part, member->type, (char *)own + offset,
                                    (const char *)other + offset);
        }
    }
    return changed;
}

static void narrow_values(VkBaseOutStructure *link, const vkt_facts *other)
{
    const vkt_type *type = vkt_struct_find(link->sType);
    for (uint32_t i = 0; type && i < type->count; i++) {
        const vkt_member *member = &type->members[i];
        const char *name = vkt_property_name(type, member);
        const vkt_named_value *bound = name ? vkt_names_find(&other->values, name) : NULL;
        if (!bound)
            continue;
        void *own = (char *)link + member->offset;
        vkt_value_store(member->type, own,
                        narrow_whole(kind_of(name), member->type->kind == VKT_KIND_SIGNED,
                                     vkt_value_load(member->type, own), bound->value));
    }
}

void vkt_narrow_properties(VkPhysicalDeviceProperties *core, void *chain, const vkt_facts *other)
{
    if (vkt_usable_version(other->properties.apiVersion) < vkt_usable_version(core->apiVersion))
        core->apiVersion = other->properties.apiVersion;
    narrow_limits(&core->limits, &other->properties.limits);
    for (VkBaseOutStructure *link = chain; link; link = link->pNext)
        narrow_values(link, other);
}

static void narrow_feature_struct(const vkt_type *type, void *value, const vkt_facts *other)
{
    for (uint32_t i = 0; type && i < type->count; i++) {
        const vkt_member *member = &type->members[i];
        if (member->shape == VKT_SHAPE_VALUE && member->type->kind == VKT_KIND_BOOL &&
            !vkt_facts_offer_feature(other, member->name))
            vkt_value_store(member->type, (char *)value + member->offset, VK_FALSE);
    }
}

void vkt_narrow_features(VkPhysicalDeviceFeatures *core, void *chain, const vkt_facts *other)
{
    narrow_feature_struct(&vkt_type_VkPhysicalDeviceFeatures, core, other);
    for (VkBaseOutStructure *link = chain; link; link = link->pNext)
        if (vkt_is_feature_struct(link->sType))
            narrow_feature_struct(vkt_struct_find(link->sType), link, other);
}

void vkt_narrow_format(VkFormat format, VkFormatProperties *core, void *chain,
                       const vkt_facts *other)
{
    if (other->partial)
        return;
    vkt_format_support support = vkt_facts_format(other, format);
    core->linearTilingFeatures &= support.linear;
    core->optimalTilingFeatures &= support.optimal;
    core->bufferFeatures &= support.buffer;
    VkFormatProperties3 *wide = vkt_chain_find(chain, VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3);
    if (wide) {
        wide->linearTilingFeatures &= support.linear;
        wide->optimalTilingFeatures &= support.optimal;
        wide->bufferFeatures &= support.buffer;
    }
}

bool vkt_narrow_image_limits(const VkImageCreateInfo *info, VkImageFormatProperties *limits,
                             const vkt_facts *other)
{
    VkImageFormatProperties bound = {0};
    bool exists = vkt_facts_image_limits(other, info, &bound);
    limits->maxExtent.width = VKT_MIN(limits->maxExtent.width, bound.maxExtent.width);
    limits->maxExtent.height = VKT_MIN(limits->maxExtent.height, bound.maxExtent.height);
    limits->maxExtent.depth = VKT_MIN(limits->maxExtent.depth, bound.maxExtent.depth);
    limits->maxMipLevels = VKT_MIN(limits->maxMipLevels, bound.maxMipLevels);
    limits->maxArrayLayers = VKT_MIN(limits->maxArrayLayers, bound.maxArrayLayers);
    limits->maxResourceSize = VKT_MIN(limits->maxResourceSize, bound.maxResourceSize);
    limits->sampleCounts &= bound.sampleCounts;
    return exists;
}

/* An extension promises at least one of its features, where the core may promise none. */
static bool has_features_of(const char *extension, const vkt_facts *other)
{
    const vkt_names only = {&(vkt_named_value){(char *)extension}, 1};
    for (size_t i = 0; i < vkt_feature_struct_count; i++) {
        const vkt_type *type = vkt_struct_find(vkt_feature_structs[i]);
        if (!type || !vkt_origins_met(type->origins, 0, &only))
            continue;
        for (uint32_t j = 0; j < type->count; j++)
            if (vkt_facts_offer_feature(other, type->members[j].name))
                return true;
        return false;
    }
    return true;
}

bool vkt_narrow_keeps_extension(const char *name, const vkt_facts *other)
{
    if (vkt_extension_needs_surface(name) || vkt_names_has(&other->extensions, name))
        return true;
    /* Some became optional in the core. */
    for (size_t i = 0; i < vkt_implied_feature_count; i++)
        if (!strcmp(vkt_implied_features[i].origin, name) &&
            !vkt_facts_offer_feature(other, vkt_implied_features[i].feature))
            return false;
    vkt_device_setup everything = {
        .version = vkt_usable_version(other->properties.apiVersion),
        .extensions = other->extensions,
    };
    return vkt_device_setup_has(&everything, name) && has_features_of(name, other);
}

bool vkt_facts_offer_queue(const vkt_facts *facts, VkQueueFlags abilities)
{
    VKT_EACH (family, facts->families) {
        VkQueueFlags offered = family->queueFlags;
        if (offered & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT))
            offered |= VK_QUEUE_TRANSFER_BIT;
        if (!(abilities & ~offered))
            return true;
    }
    return !facts->families.count;
}

static bool names_fit(const vkt_facts *facts, const vkt_facts *other)
{
    VKT_EACH (extension, facts->extensions)
        if (!vkt_names_has(&other->extensions, extension->name) &&
            !vkt_extension_needs_surface(extension->name))
            return false;
    VKT_EACH (feature, facts->features)
        if (!vkt_names_has(&other->features, feature->name))
            return false;
    VKT_EACH (own, facts->values) {
        uint64_t bound = vkt_names_get(&other->values, own->name, own->value);
        if (narrow_whole(vkt_limit_kind_of(own->name), false, own->value, bound) != own->value)
            return false;
    }
    return true;
}

bool vkt_facts_fit_within(const vkt_facts *facts, const vkt_facts *other)
{
    VKT_EACH (own, facts->formats) {
        vkt_format_support bound = vkt_facts_format(other, own->format);
        if (own->linear & ~bound.linear || own->optimal & ~bound.optimal ||
            own->buffer & ~bound.buffer)
            return false;
    }
    VKT_EACH (family, facts->families)
        if (!vkt_facts_offer_queue(other, family->queueFlags))
            return false;
    VkPhysicalDeviceLimits limits = facts->properties.limits;
    return !facts->partial && !other->partial && names_fit(facts, other) &&
           !narrow_limits(&limits, &other->properties.limits) &&
           vkt_usable_version(facts->properties.apiVersion) <=
               vkt_usable_version(other->properties.apiVersion);
}
