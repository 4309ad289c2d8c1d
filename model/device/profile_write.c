#include "base/text.h"
#include "model/device/catalog.h"
#include "model/device/profile.h"

#include <json.h>

static json_object *must(json_object *value)
{
    if (!value)
        vkt_out_of_memory();
    return value;
}

/* Both take over `value`, and return it. */
static json_object *set(json_object *object, const char *key, json_object *value)
{
    if (json_object_object_add(object, key, must(value)))
        vkt_out_of_memory();
    return value;
}

static json_object *append(json_object *array, json_object *value)
{
    if (json_object_array_add(array, must(value)))
        vkt_out_of_memory();
    return value;
}

static json_object *text_json(const char *text)
{
    char *valid = vkt_text_valid_utf8(text);
    json_object *json = json_object_new_string(valid);
    free(valid);
    return json;
}

static json_object *whole_json(const vkt_type *type, uint64_t value)
{
    if (type->kind == VKT_KIND_BOOL)
        return json_object_new_boolean(value != 0);
    if (type->kind == VKT_KIND_SIGNED)
        return json_object_new_int64((int64_t)value);
    if (type->kind == VKT_KIND_FLAGS) {
        json_object *names = must(json_object_new_array());
        for (uint64_t bit = 1; bit; bit <<= 1)
            if (value & bit && vkt_enumerant_find(type, (int64_t)bit))
                append(names, text_json(vkt_enum_name(type, (int64_t)bit).text));
        return names;
    }
    if (type->kind == VKT_KIND_ENUM && vkt_enumerant_find(type, (int64_t)value))
        return text_json(vkt_enum_name(type, (int64_t)value).text);
    return json_object_new_uint64(value);
}

static json_object *value_json(const vkt_type *type, const void *value)
{
    if (type->kind == VKT_KIND_FLOAT)
        return json_object_new_double(*(const float *)value);
    if (type->kind != VKT_KIND_STRUCT)
        return whole_json(type, vkt_value_load(type, value));
    json_object *object = must(json_object_new_object());
    for (uint32_t i = 0; i < type->count; i++) {
        const vkt_member *member = &type->members[i];
        const char *at = (const char *)value + member->offset;
        if (member->shape == VKT_SHAPE_FIXED_STRING) {
            set(object, member->name, text_json(at));
        } else if (member->shape == VKT_SHAPE_VALUE && member->flags & VKT_MEMBER_ARRAY) {
            json_object *array = set(object, member->name, json_object_new_array());
            for (uint32_t j = 0; j < member->fixed_count; j++)
                append(array, value_json(member->type, at + j * member->type->size));
        } else if (member->shape == VKT_SHAPE_VALUE) {
            set(object, member->name, value_json(member->type, at));
        }
    }
    return object;
}

static void set_struct(json_object *object, const vkt_type *type, const void *value)
{
    set(object, type->name, value_json(type, value));
}

/* NULL where the device does not have the struct. */
static const vkt_type *offered_struct(const vkt_facts *facts, VkStructureType stype)
{
    const vkt_type *type = vkt_struct_find(stype);
    uint32_t version = vkt_usable_version(facts->properties.apiVersion);
    return type && vkt_origins_met(type->origins, version, &facts->extensions) ? type : NULL;
}

static void set_features(json_object *all, const vkt_type *type, const vkt_facts *facts)
{
    json_object *object = set(all, type->name, json_object_new_object());
    for (uint32_t i = 0; i < type->count; i++)
        if (type->members[i].shape == VKT_SHAPE_VALUE)
            set(object, type->members[i].name,
                json_object_new_boolean(vkt_names_has(&facts->features, type->members[i].name)));
}

static void set_properties(json_object *all, const vkt_type *type, const vkt_facts *facts)
{
    json_object *object = set(all, type->name, json_object_new_object());
    for (uint32_t i = 0; i < type->count; i++) {
        const char *name = vkt_property_name(type, &type->members[i]);
        const vkt_named_value *known = name ? vkt_names_find(&facts->values, name) : NULL;
        if (known)
            set(object, type->members[i].name, whole_json(type->members[i].type, known->value));
    }
    if (type == &vkt_type_VkPhysicalDeviceDriverProperties) {
        set(object, "driverName", text_json(facts->driver_name));
        set(object, "driverInfo", text_json(facts->driver_info));
    }
}

static void set_format(json_object *all, const vkt_format_support *support)
{
    enum {
        NARROW_BITS = 0x7FFFFFFF
    };
    json_object *object =
        set(all, VKT_ENUM_NAME(VkFormat, support->format), json_object_new_object());
    set_struct(object, &vkt_type_VkFormatProperties,
               &(VkFormatProperties){support->linear & NARROW_BITS, support->optimal & NARROW_BITS,
                                     support->buffer & NARROW_BITS});
    if ((support->linear | support->optimal | support->buffer) > NARROW_BITS)
        set_struct(object, &vkt_type_VkFormatProperties3,
                   &(VkFormatProperties3){.linearTilingFeatures = support->linear,
                                          .optimalTilingFeatures = support->optimal,
                                          .bufferFeatures = support->buffer});
}

static void set_capabilities(json_object *block, const vkt_facts *facts)
{
    json_object *extensions = set(block, "extensions", json_object_new_object());
    VKT_EACH (extension, facts->extensions)
        set(extensions, extension->name, json_object_new_uint64(extension->value));

    json_object *features = set(block, "features", json_object_new_object());
    set_features(features, &vkt_type_VkPhysicalDeviceFeatures, facts);
    for (size_t i = 0; i < vkt_feature_struct_count; i++) {
        const vkt_type *type = offered_struct(facts, vkt_feature_structs[i]);
        if (type)
            set_features(features, type, facts);
    }

    json_object *properties = set(block, "properties", json_object_new_object());
    set_struct(properties, &vkt_type_VkPhysicalDeviceProperties, &facts->properties);
    for (size_t i = 0; i < vkt_property_struct_count; i++) {
        const vkt_type *type = offered_struct(facts, vkt_property_structs[i]);
        if (type)
            set_properties(properties, type, facts);
    }

    json_object *formats = set(block, "formats", json_object_new_object());
    VKT_EACH (support, facts->formats)
        set_format(formats, support);

    json_object *families = set(block, "queueFamiliesProperties", json_object_new_array());
    VKT_EACH (family, facts->families)
        set_struct(append(families, json_object_new_object()), &vkt_type_VkQueueFamilyProperties,
                   family);
}

void vkt_profile_write(const vkt_facts *facts, FILE *stream)
{
    json_object *root = must(json_object_new_object());
    set(root, "$schema", text_json("https://schema.khronos.org/vulkan/profiles-0.8-latest.json"));

    json_object *profiles = set(root, "profiles", json_object_new_object());
    json_object *profile = set(profiles, "VP_VKTRAIL_device", json_object_new_object());
    set(profile, "version", json_object_new_int(1));
    set(profile, "api-version", text_json(vkt_version_text(facts->properties.apiVersion).text));
    set(profile, "label", text_json(facts->properties.deviceName));
    set(profile, "description", text_json("Exported by vktrail devices"));
    append(set(profile, "capabilities", json_object_new_array()), text_json("device"));

    json_object *blocks = set(root, "capabilities", json_object_new_object());
    set_capabilities(set(blocks, "device", json_object_new_object()), facts);

    const char *text = json_object_to_json_string_ext(
        root, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE);
    if (!text)
        vkt_out_of_memory();
    fprintf(stream, "%s\n", text);
    json_object_put(root);
}
