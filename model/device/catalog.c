#include "model/device/catalog.h"

#include <stdio.h>
#include <string.h>

/* "Extension Feature Aliases" of the specification, and what 1.3 took over without its feature. */
const vkt_implied_feature vkt_implied_features[] = {
    {"VK_KHR_shader_draw_parameters", "shaderDrawParameters"},
    {"VK_KHR_draw_indirect_count", "drawIndirectCount"},
    {"VK_AMD_draw_indirect_count", "drawIndirectCount"},
    {"VK_KHR_sampler_mirror_clamp_to_edge", "samplerMirrorClampToEdge"},
    {"VK_EXT_descriptor_indexing", "descriptorIndexing"},
    {"VK_EXT_sampler_filter_minmax", "samplerFilterMinmax"},
    {"VK_EXT_shader_viewport_index_layer", "shaderOutputViewportIndex"},
    {"VK_EXT_shader_viewport_index_layer", "shaderOutputLayer"},
    {"VK_KHR_push_descriptor", "pushDescriptor"},
    {"VK_VERSION_1_3", "extendedDynamicState"},
    {"VK_VERSION_1_3", "extendedDynamicState2"},
    {"VK_VERSION_1_3", "texelBufferAlignment"},
};
const size_t vkt_implied_feature_count = VKT_COUNT(vkt_implied_features);

bool vkt_is_feature_struct(VkStructureType stype)
{
    for (size_t i = 0; i < vkt_feature_struct_count; i++)
        if (vkt_feature_structs[i] == stype)
            return true;
    return stype == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2;
}

const vkt_member *vkt_member_named(const vkt_type *type, const char *name)
{
    for (uint32_t i = 0; type && i < type->count; i++)
        if (!strcmp(type->members[i].name, name))
            return &type->members[i];
    return NULL;
}

const vkt_type *vkt_feature_home(const char *name)
{
    const vkt_type *type = &vkt_type_VkPhysicalDeviceFeatures;
    for (size_t i = 0; !vkt_member_named(type, name); i++) {
        if (i == vkt_feature_struct_count)
            return NULL;
        type = vkt_struct_find(vkt_feature_structs[i]);
    }
    return type;
}

/* For rows that start with their name. */
static int compare_name(const void *name, const void *row)
{
    return strcmp(name, *(const char *const *)row);
}

vkt_limit_kind vkt_limit_kind_of(const char *name)
{
    const vkt_limit *limit =
        bsearch(name, vkt_limits, vkt_limit_count, sizeof *limit, compare_name);
    return limit ? limit->kind : VKT_LIMIT_NONE;
}

VkQueueFlags vkt_command_queues(const char *name)
{
    const vkt_queue_command *row =
        bsearch(name, vkt_queue_commands, vkt_queue_command_count, sizeof *row, compare_name);
    return row ? row->abilities : 0;
}

const char *vkt_property_name(const vkt_type *parent, const vkt_member *member)
{
    /* VkPhysicalDeviceVulkan11Properties has these under longer names. */
    static const char *const subgroup_names[][2] = {
        {"supportedStages", "subgroupSupportedStages"},
        {"supportedOperations", "subgroupSupportedOperations"},
        {"quadOperationsInAllStages", "subgroupQuadOperationsInAllStages"},
    };
    if (member->shape != VKT_SHAPE_VALUE || member->flags & (VKT_MEMBER_ARRAY | VKT_MEMBER_COUNT) ||
        member->type->kind == VKT_KIND_FLOAT || member->type->kind >= VKT_KIND_HANDLE)
        return NULL;
    if (parent == &vkt_type_VkPhysicalDeviceSubgroupProperties)
        for (size_t i = 0; i < VKT_COUNT(subgroup_names); i++)
            if (!strcmp(member->name, subgroup_names[i][0]))
                return subgroup_names[i][1];
    return member->name;
}

bool vkt_extension_needs_surface(const char *name)
{
    return bsearch(name, vkt_surface_extensions, vkt_surface_extension_count,
                   sizeof *vkt_surface_extensions, compare_name);
}

uint32_t vkt_usable_version(uint32_t api_version)
{
    uint32_t version = VKT_MIN(api_version, VKT_NEWEST_VERSION);
    return VKT_MAX(version - VK_API_VERSION_PATCH(version), VK_API_VERSION_1_0);
}

/* The length of "VK_IMAGE_USAGE_": the words that all of a type's names start with. */
static size_t prefix_length(const vkt_type *type)
{
    const char *first = type->count > 1 ? type->enumerants[0].name : "";
    size_t length = strlen(first);
    for (uint32_t i = 1; i < type->count; i++)
        while (length &&
               (first[length - 1] != '_' || strncmp(first, type->enumerants[i].name, length) != 0))
            length--;
    return length;
}

vkt_name vkt_flags_text(const vkt_type *type, uint64_t flags)
{
    vkt_name all = {"none"};
    size_t used = 0;
    for (uint64_t bit = 1; bit && used < sizeof all.text; bit <<= 1) {
        if (!(flags & bit))
            continue;
        vkt_name one = vkt_enum_name(type, (int64_t)bit);
        char *suffix = strstr(one.text, "_BIT");
        if (suffix)
            *suffix = '\0';
        used += snprintf(all.text + used, sizeof all.text - used, "%s%s", used ? "|" : "",
                         one.text + (suffix ? prefix_length(type) : 0));
    }
    return all;
}

vkt_name vkt_version_text(uint32_t api_version)
{
    vkt_name name;
    snprintf(name.text, sizeof name.text, "%u.%u.%u", VK_API_VERSION_MAJOR(api_version),
             VK_API_VERSION_MINOR(api_version), VK_API_VERSION_PATCH(api_version));
    return name;
}

uint32_t vkt_origin_version(const char *origin)
{
    static const char prefix[] = "_VERSION_1_";
    const char *at = origin ? strstr(origin, prefix) : NULL;
    return at ? VK_MAKE_API_VERSION(0, 1, strtoul(at + strlen(prefix), NULL, 10), 0) : 0;
}

bool vkt_origins_next(const char **origins, vkt_name *origin)
{
    if (!*origins)
        return false;
    *origins += strspn(*origins, " ");
    size_t length = strcspn(*origins, " ");
    size_t kept = VKT_MIN(length, sizeof origin->text - 1);
    memcpy(origin->text, *origins, kept);
    origin->text[kept] = '\0';
    *origins += length;
    return length;
}

bool vkt_origins_met(const char *origins, uint32_t version, const vkt_names *extensions)
{
    if (!origins || !*origins)
        return true;
    for (vkt_name origin; vkt_origins_next(&origins, &origin);) {
        uint32_t since = vkt_origin_version(origin.text);
        if (since ? since <= version : vkt_names_has(extensions, origin.text))
            return true;
    }
    return false;
}

void *vkt_chain_prepend(void **chain, const vkt_type *type, vkt_arena *arena)
{
    VkBaseOutStructure *link = vkt_arena_try_alloc(arena, type->size);
    if (!link)
        return NULL;
    memset(link, 0, type->size);
    link->sType = type->stype;
    link->pNext = *chain;
    *chain = link;
    return link;
}
