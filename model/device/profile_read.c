#include "base/text_file.h"
#include "model/calls/texel.h"
#include "model/device/catalog.h"
#include "model/device/json_values.h"
#include "model/device/profile.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_PARTS = 128 /* blocks and base profiles that one profile reads */
};

/* No format has these features. */
#define UNSTATED UINT32_MAX

typedef struct loading {
    vkt_facts *facts;
    vkt_json_place profiles, blocks;
    int parts_left;
    /* Several structs state one feature. Within a block it counts only where all of them agree. */
    vkt_names block_features;
} loading;

static loading *loading_of(const vkt_json_file *file)
{
    return file->context;
}

static bool keep(vkt_json_file *file, const vkt_json_place *at, vkt_names *names, const char *name,
                 uint64_t value)
{
    if (names->count >= VKT_MAX_FACTS)
        return vkt_json_mistake(file, at, "a profile may have at most %d such entries",
                                VKT_MAX_FACTS);
    vkt_names_put(names, name, value);
    return true;
}

static bool read_extension(vkt_json_file *file, const vkt_json_place *at)
{
    vkt_name typed = vkt_json_trimmed(at->key);
    const char *name = typed.text;
    for (size_t i = 0; i < vkt_extension_count; i++)
        if (!strcasecmp(vkt_extensions[i].name, typed.text))
            name = vkt_extensions[i].name;
    uint64_t version;
    return vkt_json_read_whole(file, at, &vkt_type_uint32_t, &version) &&
           keep(file, at, &loading_of(file)->facts->extensions, name, version);
}

/* A feature's name is enough, so the many names of its struct do not matter. */
static bool read_feature(vkt_json_file *file, const vkt_json_place *at)
{
    vkt_name typed = vkt_json_trimmed(at->key);
    if (vkt_json_means(typed.text, "features")) /* of VkPhysicalDeviceFeatures2 */
        return vkt_json_each_member(file, at, read_feature);
    const vkt_member *member = vkt_json_member(&vkt_type_VkPhysicalDeviceFeatures, typed.text);
    for (size_t i = 0; !member && i < vkt_feature_struct_count; i++)
        member = vkt_json_member(vkt_struct_find(vkt_feature_structs[i]), typed.text);
    if (!member && vkt_json_means(at->parent->key, "VkPhysicalDeviceFeatures"))
        return vkt_json_mistake(file, at, "VkPhysicalDeviceFeatures has no member \"%s\"",
                                typed.text);
    if (!member || member->shape != VKT_SHAPE_VALUE)
        return true;
    uint64_t supported;
    if (!vkt_json_read_whole(file, at, &vkt_type_VkBool32, &supported))
        return false;
    vkt_names *stated = &loading_of(file)->block_features;
    vkt_names_put(stated, member->name, supported && vkt_names_get(stated, member->name, true));
    return true;
}

static bool read_feature_struct(vkt_json_file *file, const vkt_json_place *at)
{
    return vkt_json_each_member(file, at, read_feature);
}

/* Extensions reuse the names of properties, so their struct matters, under any vendor tag. */
static bool names_struct(const char *typed, const vkt_type *type)
{
    size_t length = strlen(type->name);
    while (isupper((unsigned char)type->name[length - 1]))
        length--;
    return !strncasecmp(type->name, vkt_json_trimmed(typed).text, length);
}

static bool read_property(vkt_json_file *file, const vkt_json_place *at)
{
    vkt_facts *facts = loading_of(file)->facts;
    vkt_name typed = vkt_json_trimmed(at->key);
    if (vkt_json_means(typed.text, "properties")) /* of VkPhysicalDeviceProperties2 */
        return vkt_json_read_value(file, at, &vkt_type_VkPhysicalDeviceProperties,
                                   &facts->properties);
    if (vkt_json_means(typed.text, "driverName"))
        snprintf(facts->driver_name, sizeof facts->driver_name, "%s", vkt_json_text(at).text);
    if (vkt_json_means(typed.text, "driverInfo"))
        snprintf(facts->driver_info, sizeof facts->driver_info, "%s", vkt_json_text(at).text);

    for (size_t i = 0; i < vkt_property_struct_count; i++) {
        const vkt_type *type = vkt_struct_find(vkt_property_structs[i]);
        if (!type || !names_struct(at->parent->key, type))
            continue;
        const vkt_member *member = vkt_json_member(type, typed.text);
        const char *name = member ? vkt_property_name(type, member) : NULL;
        uint64_t value;
        if (name)
            return vkt_json_read_whole(file, at, member->type, &value) &&
                   keep(file, at, &facts->values, name, value);
    }
    return true;
}

static bool read_property_struct(vkt_json_file *file, const vkt_json_place *at)
{
    if (vkt_json_means(at->key, "VkPhysicalDeviceProperties"))
        return vkt_json_read_value(file, at, &vkt_type_VkPhysicalDeviceProperties,
                                   &loading_of(file)->facts->properties);
    return vkt_json_each_member(file, at, read_property);
}

/* Reads the member named after `type`, if any, of the element `index` of an array. */
static bool read_optional(vkt_json_file *file, const vkt_json_place *parent, size_t index,
                          const vkt_type *type, void *out)
{
    vkt_name alias;
    snprintf(alias.text, sizeof alias.text, "%sKHR", type->name);
    vkt_json_place at = vkt_json_child(parent, type->name);
    if (!at.value)
        at = vkt_json_child(parent, alias.text);
    at.earlier = index;
    return !at.value || vkt_json_read_value(file, &at, type, out);
}

/* Where both forms state a format's features, one that either leaves out is lacking. */
static VkFormatFeatureFlags2 agreed(VkFormatFeatureFlags narrow, VkFormatFeatureFlags2 wide)
{
    if (narrow == UNSTATED)
        return wide == UNSTATED ? 0 : wide;
    return wide == UNSTATED ? narrow : wide & (narrow | ~(VkFormatFeatureFlags2)INT32_MAX);
}

static bool read_format(vkt_json_file *file, const vkt_json_place *at)
{
    const vkt_enumerant *format = vkt_json_enumerant(&vkt_type_VkFormat, at->key);
    if (!format)
        return true;
    if (!json_object_is_type(at->value, json_type_object))
        return vkt_json_expected(file, at, "an object");
    VkFormatProperties2 narrow = {.formatProperties = {UNSTATED, UNSTATED, UNSTATED}};
    VkFormatProperties3 wide = {.linearTilingFeatures = UNSTATED, UNSTATED, UNSTATED};
    if (!read_optional(file, at, 0, &vkt_type_VkFormatProperties, &narrow.formatProperties) ||
        !read_optional(file, at, 0, &vkt_type_VkFormatProperties2, &narrow) ||
        !read_optional(file, at, 0, &vkt_type_VkFormatProperties3, &wide))
        return false;
    vkt_format_support support = vkt_facts_format(loading_of(file)->facts, (VkFormat)format->value);
    support.linear |=
        agreed(narrow.formatProperties.linearTilingFeatures, wide.linearTilingFeatures);
    support.optimal |=
        agreed(narrow.formatProperties.optimalTilingFeatures, wide.optimalTilingFeatures);
    support.buffer |= agreed(narrow.formatProperties.bufferFeatures, wide.bufferFeatures);
    if (!vkt_facts_try_put_format(loading_of(file)->facts, support))
        vkt_out_of_memory();
    return true;
}

static bool read_families(vkt_json_file *file, const vkt_json_place *list)
{
    if (loading_of(file)->facts->families.count + vkt_json_element_count(list) > VKT_MAX_FACTS)
        return vkt_json_mistake(file, list, "a profile may have at most %d queue families",
                                VKT_MAX_FACTS);
    for (size_t i = 0; i < vkt_json_element_count(list); i++) {
        vkt_json_place one = vkt_json_element(list, i);
        VkQueueFamilyProperties2 family = {0};
        if (!json_object_is_type(one.value, json_type_object))
            return vkt_json_expected(file, &one, "an array of objects");
        if (!read_optional(file, &one, i, &vkt_type_VkQueueFamilyProperties,
                           &family.queueFamilyProperties) ||
            !read_optional(file, &one, i, &vkt_type_VkQueueFamilyProperties2, &family))
            return false;
        VKT_PUSH(loading_of(file)->facts->families, family.queueFamilyProperties);
    }
    return true;
}

static bool read_section(vkt_json_file *file, const vkt_json_place *at)
{
    static const struct {
        const char *name;
        vkt_json_visitor *visit;
    } sections[] = {
        {"extensions", read_extension},
        {"features", read_feature_struct},
        {"properties", read_property_struct},
        {"formats", read_format},
    };
    for (size_t i = 0; i < VKT_COUNT(sections); i++)
        if (vkt_json_means(at->key, sections[i].name))
            return vkt_json_each_member(file, at, sections[i].visit);
    if (vkt_json_means(at->key, "queueFamiliesProperties"))
        return read_families(file, at);
    return vkt_json_mistake(file, at,
                            "\"%.80s\" is not extensions, features, properties, formats or "
                            "queueFamiliesProperties",
                            at->key);
}

static bool read_block(vkt_json_file *file, const vkt_json_place *block)
{
    vkt_names *stated = &loading_of(file)->block_features;
    bool ok = vkt_json_each_member(file, block, read_section);
    VKT_EACH (feature, *stated)
        if (feature->value)
            vkt_names_put(&loading_of(file)->facts->features, feature->name, true);
    vkt_names_free(stated);
    return ok;
}

/* Reads the members of `catalog` that a list names. A nested list is a choice between blocks, and
 * promises none of them. */
static bool read_listed(vkt_json_file *file, const vkt_json_place *list,
                        const vkt_json_place *catalog, vkt_json_visitor *visit)
{
    for (size_t i = 0; i < vkt_json_element_count(list); i++) {
        vkt_json_place name = vkt_json_element(list, i);
        if (json_object_is_type(name.value, json_type_array))
            continue;
        vkt_name key = vkt_json_text(&name);
        vkt_json_place found = vkt_json_child(catalog, key.text);
        if (!found.value)
            return vkt_json_mistake(file, list, "\"%s\" is not among this file's %s", key.text,
                                    catalog->key);
        if (!loading_of(file)->parts_left--)
            return vkt_json_mistake(file, list,
                                    "the profile has too many parts, or builds on itself");
        if (!visit(file, &found))
            return false;
    }
    return true;
}

static bool read_version(vkt_json_file *file, const vkt_json_place *at)
{
    unsigned parts[3] = {0};
    vkt_name word = vkt_json_text(at);
    char *end = word.text;
    for (size_t i = 0; i < VKT_COUNT(parts) && isdigit((unsigned char)*end); i++) {
        unsigned long part = strtoul(end, &end, 10);
        parts[i] = VKT_MIN(part, 1023);
        end += *end == '.';
    }
    if (*end || parts[0] != 1)
        return vkt_json_expected(file, at, "a version such as \"1.3.204\"");
    loading_of(file)->facts->properties.apiVersion = VK_MAKE_API_VERSION(0, 1, parts[1], parts[2]);
    return true;
}

static bool read_profile(vkt_json_file *file, const vkt_json_place *profile)
{
    vkt_json_place bases = vkt_json_child(profile, "profiles"),
                   blocks = vkt_json_child(profile, "capabilities");
    vkt_json_place version = vkt_json_child(profile, "api-version");
    if (!blocks.value)
        return vkt_json_mistake(file, profile, "the profile %.80s lists no capabilities",
                                profile->key);
    return read_listed(file, &bases, &loading_of(file)->profiles, read_profile) &&
           read_listed(file, &blocks, &loading_of(file)->blocks, read_block) &&
           (!version.value || read_version(file, &version));
}

static bool read_root(vkt_json_file *file, const vkt_json_place *root)
{
    loading_of(file)->blocks = vkt_json_child(root, "capabilities");
    loading_of(file)->profiles = vkt_json_child(root, "profiles");
    if (!json_object_is_type(loading_of(file)->blocks.value, json_type_object))
        return vkt_json_mistake(file, &loading_of(file)->blocks,
                                "this is no Vulkan profile: it lacks the object \"capabilities\" "
                                "(vulkaninfo --json and vktrail devices --profile write one)");
    if (json_object_is_type(loading_of(file)->profiles.value, json_type_object)) {
        json_object_object_foreach(loading_of(file)->profiles.value, key, value)
        {
            return read_profile(
                file, &(vkt_json_place){&loading_of(file)->profiles, key, .value = value});
        }
    }
    return vkt_json_each_member(file, &loading_of(file)->blocks, read_block);
}

/* vulkaninfo 1.3.239 leaves out these two formats, though their features promise this much. */
static void add_promised_formats(vkt_facts *facts)
{
    static const struct {
        const char *feature;
        VkFormat format;
    } promises[] = {
        {"formatA4R4G4B4", VK_FORMAT_A4R4G4B4_UNORM_PACK16},
        {"formatA4B4G4R4", VK_FORMAT_A4B4G4R4_UNORM_PACK16},
    };
    for (size_t i = 0; i < VKT_COUNT(promises); i++) {
        vkt_format_support support = vkt_facts_format(facts, promises[i].format);
        support.optimal |= VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_BLIT_SRC_BIT |
                           VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT |
                           VK_FORMAT_FEATURE_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT;
        if (vkt_names_has(&facts->features, promises[i].feature) &&
            !vkt_facts_try_put_format(facts, support))
            vkt_out_of_memory();
    }
}

/* vulkaninfo writes only the first 31 features of a format. With hostImageCopy, a device must be
 * able to copy the colour formats that it samples. */
static void add_promised_host_copies(vkt_facts *facts)
{
    if (!vkt_names_has(&facts->features, "hostImageCopy"))
        return;
    VKT_EACH (support, facts->formats)
        if ((support->linear | support->optimal) & VKT_FORMAT_FEATURE_HOST_TRANSFER)
            return;
    VKT_EACH (support, facts->formats) {
        if (vkt_texel_aspects(support->format) != VK_IMAGE_ASPECT_COLOR_BIT)
            continue;
        if (support->linear & VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT)
            support->linear |= VKT_FORMAT_FEATURE_HOST_TRANSFER;
        if (support->optimal & VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT)
            support->optimal |= VKT_FORMAT_FEATURE_HOST_TRANSFER;
    }
}

bool vkt_profile_parse(vkt_facts *facts, const char *name, const char *text, vkt_error *error)
{
    vkt_json_place root = {.value = vkt_json_parse(name, text, error)};
    if (!root.value)
        return false;
    loading profile = {facts, .parts_left = MAX_PARTS};
    vkt_json_file file = {name, text, error, &profile};
    bool ok = read_root(&file, &root);
    if (ok && !facts->properties.apiVersion)
        ok = vkt_json_mistake(&file, &profile.profiles,
                              "the profile does not give its \"api-version\"");
    facts->partial = !facts->properties.deviceName[0] || !facts->formats.count;
    add_promised_formats(facts);
    add_promised_host_copies(facts);
    if (!facts->properties.deviceName[0])
        snprintf(facts->properties.deviceName, sizeof facts->properties.deviceName, "%s", name);
    json_object_put(root.value);
    return ok;
}

bool vkt_profile_load(vkt_facts *facts, const char *path, vkt_error *error)
{
    char *text = vkt_text_file_load(path, error);
    bool ok = text && vkt_profile_parse(facts, path, text, error);
    free(text);
    return ok;
}
