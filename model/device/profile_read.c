#include "base/text_file.h"
#include "model/device/catalog.h"
#include "model/device/profile.h"

#include <ctype.h>
#include <errno.h>
#include <json.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_PARTS = 128 /* blocks and base profiles that one profile reads */
};

/* The way from the root to a value. json-c keeps no positions, so a mistake's line is found by
 * following these keys through the text. */
typedef struct place {
    const struct place *parent;
    const char *key; /* as the file spells it */
    size_t earlier;  /* elements of the same array before this one */
    json_object *value;
} place;

typedef struct reading {
    vkt_facts *facts;
    const char *name, *text;
    place profiles, blocks;
    int parts_left;
    vkt_error *error;
} reading;

typedef bool visitor(reading *file, const place *at);

static size_t offset_of(const char *text, const place *at)
{
    if (!at->parent)
        return 0;
    size_t start = offset_of(text, at->parent), skipped = 0, length = strlen(at->key);
    for (const char *quote = text + start; (quote = strchr(quote + 1, '"'));) {
        if (strncmp(quote + 1, at->key, length) != 0 || quote[length + 1] != '"')
            continue;
        const char *after = quote + length + 2;
        if (after[strspn(after, " \t\n")] == ':' && skipped++ == at->earlier)
            return (size_t)(quote - text);
    }
    return start;
}

VKT_PRINTF(3, 4) static bool mistake(reading *file, const place *at, const char *format, ...)
{
    char what[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    return vkt_fail(file->error, VKT_BAD_INPUT, "%s:%zu: %s", file->name,
                    vkt_text_file_line(file->text, offset_of(file->text, at)), what);
}

static bool expected(reading *file, const place *at, const char *what)
{
    return mistake(file, at, "%.80s must be %s, not %.60s", at->key, what,
                   json_object_to_json_string_ext(at->value, JSON_C_TO_STRING_PLAIN));
}

static vkt_name trimmed(const char *text)
{
    vkt_name name;
    snprintf(name.text, sizeof name.text, "%s", text + strspn(text, " \t"));
    for (size_t end = strlen(name.text); end && isspace((unsigned char)name.text[end - 1]);)
        name.text[--end] = '\0';
    return name;
}

static bool means(const char *typed, const char *name)
{
    return !strcasecmp(trimmed(typed).text, name);
}

/* `value` is NULL where `parent` has no such member. */
static place child(const place *parent, const char *name)
{
    if (json_object_is_type(parent->value, json_type_object)) {
        json_object_object_foreach(parent->value, key, value)
        {
            if (means(key, trimmed(name).text))
                return (place){parent, key, .value = value};
        }
    }
    return (place){parent, name};
}

/* An absent object counts as an empty one. */
static bool each_member(reading *file, const place *object, visitor *visit)
{
    if (!object->value)
        return true;
    if (!json_object_is_type(object->value, json_type_object))
        return expected(file, object, "an object");
    if (json_object_object_length(object->value) > VKT_MAX_FACTS)
        return mistake(file, object, "%.80s has more than %d members", object->key, VKT_MAX_FACTS);
    json_object_object_foreach(object->value, key, value)
    {
        if (!visit(file, &(place){object, key, .value = value}))
            return false;
    }
    return true;
}

/* An array's element, or a lone value in place of an array. */
static size_t element_count(const place *at)
{
    return json_object_is_type(at->value, json_type_array) ? json_object_array_length(at->value)
                                                           : at->value != NULL;
}

static place element(const place *at, size_t index)
{
    place one = *at;
    if (json_object_is_type(at->value, json_type_array))
        one.value = json_object_array_get_idx(at->value, index);
    return one;
}

/* Numbers and truth values may be quoted. */
static vkt_name scalar_text(const place *at)
{
    return trimmed(at->value ? json_object_get_string(at->value) : "");
}

static bool read_bool(reading *file, const place *at, uint64_t *truth)
{
    vkt_name word = scalar_text(at);
    *truth = means(word.text, "true") || means(word.text, "1");
    return *truth || means(word.text, "false") || means(word.text, "0") ||
           expected(file, at, "true or false");
}

static bool read_integer(reading *file, const place *at, const vkt_type *type, uint64_t *number)
{
    vkt_name word = scalar_text(at);
    bool is_signed = type->kind == VKT_KIND_SIGNED;
    int base = strncasecmp(word.text, "0x", 2) ? 10 : 16;
    char *end;
    errno = 0;
    *number =
        is_signed ? (uint64_t)strtoll(word.text, &end, base) : strtoull(word.text, &end, base);
    bool has_digits = end > word.text;
    if (!strcmp(end, ".0"))
        end += 2;
    uint64_t stored = 0;
    vkt_value_store(type, &stored, *number);
    if (!has_digits || *end || errno || (!is_signed && word.text[0] == '-') ||
        vkt_value_load(type, &stored) != *number)
        return expected(file, at, is_signed ? "a whole number in range" : "a count in range");
    return true;
}

static bool read_float(reading *file, const place *at, float *number)
{
    vkt_name word = scalar_text(at);
    char *end;
    *number = strtof(word.text, &end);
    return (end > word.text && !*end && isfinite(*number)) || expected(file, at, "a number");
}

/* Without the vendor tag, which promotion takes away. */
static size_t stem_length(const char *name)
{
    size_t length = strlen(name);
    bool tagged = length > 4 && (!strcasecmp(name + length - 4, "_KHR") ||
                                 !strcasecmp(name + length - 4, "_EXT"));
    return tagged ? length - 4 : length;
}

static const vkt_enumerant *enumerant_named(const vkt_type *type, const char *typed)
{
    vkt_name name = trimmed(typed);
    size_t length = stem_length(name.text);
    for (uint32_t i = 0; i < type->count; i++)
        if (stem_length(type->enumerants[i].name) == length &&
            !strncasecmp(type->enumerants[i].name, name.text, length))
            return &type->enumerants[i];
    return NULL;
}

/* An enum or flags, by name or number. A name of newer headers counts for nothing. */
static bool read_named(reading *file, const place *at, const vkt_type *type, uint64_t *value)
{
    *value = 0;
    for (size_t i = 0; i < element_count(at); i++) {
        place one = element(at, i);
        vkt_name word = scalar_text(&one);
        uint64_t part = 0;
        if (!strncasecmp(word.text, "VK_", 3)) {
            const vkt_enumerant *known = enumerant_named(type, word.text);
            part = known ? (uint64_t)known->value : 0;
        } else if (!isdigit((unsigned char)word.text[0])) {
            return expected(file, &one, "given as Vulkan names");
        } else if (!read_integer(file, &one, type, &part)) {
            return false;
        }
        *value |= part;
    }
    return true;
}

static bool read_whole(reading *file, const place *at, const vkt_type *type, uint64_t *value)
{
    if (type->kind == VKT_KIND_BOOL)
        return read_bool(file, at, value);
    if (type->kind == VKT_KIND_ENUM || type->kind == VKT_KIND_FLAGS)
        return read_named(file, at, type, value);
    return read_integer(file, at, type, value);
}

static bool read_value(reading *file, const place *at, const vkt_type *type, void *out);

static bool read_member(reading *file, const place *at, const vkt_member *member, char *out)
{
    if (member->shape == VKT_SHAPE_FIXED_STRING) {
        if (!json_object_is_type(at->value, json_type_string))
            return expected(file, at, "text");
        snprintf(out, member->fixed_count, "%s", json_object_get_string(at->value));
        return true;
    }
    if (member->shape != VKT_SHAPE_VALUE)
        return true;
    if (!(member->flags & VKT_MEMBER_ARRAY))
        return read_value(file, at, member->type, out);
    if (element_count(at) != member->fixed_count)
        return mistake(file, at, "%.80s must be an array of %u", at->key, member->fixed_count);
    for (size_t i = 0; i < member->fixed_count; i++) {
        place one = element(at, i);
        if (!read_value(file, &one, member->type, out + i * member->type->size))
            return false;
    }
    return true;
}

/* Members of a struct that the file leaves out keep their values. */
static bool read_value(reading *file, const place *at, const vkt_type *type, void *out)
{
    if (type->kind == VKT_KIND_FLOAT)
        return read_float(file, at, out);
    if (type->kind != VKT_KIND_STRUCT) {
        uint64_t value;
        if (!read_whole(file, at, type, &value))
            return false;
        vkt_value_store(type, out, value);
        return true;
    }
    if (!json_object_is_type(at->value, json_type_object))
        return expected(file, at, "an object");
    for (uint32_t i = 0; i < type->count; i++) {
        const vkt_member *member = &type->members[i];
        place inner = child(at, member->name);
        if (inner.value && !read_member(file, &inner, member, (char *)out + member->offset))
            return false;
    }
    return true;
}

static const vkt_member *member_named(const vkt_type *type, const char *name)
{
    for (uint32_t i = 0; type && i < type->count; i++)
        if (type->members[i].type && !strcasecmp(type->members[i].name, name))
            return &type->members[i];
    return NULL;
}

static bool keep(reading *file, const place *at, vkt_names *names, const char *name, uint64_t value)
{
    if (names->count >= VKT_MAX_FACTS)
        return mistake(file, at, "a profile may have at most %d such entries", VKT_MAX_FACTS);
    vkt_names_put(names, name, value);
    return true;
}

static bool read_extension(reading *file, const place *at)
{
    vkt_name typed = trimmed(at->key);
    const char *name = typed.text;
    for (size_t i = 0; i < vkt_extension_count; i++)
        if (!strcasecmp(vkt_extensions[i].name, typed.text))
            name = vkt_extensions[i].name;
    uint64_t version;
    return read_integer(file, at, &vkt_type_uint32_t, &version) &&
           keep(file, at, &file->facts->extensions, name, version);
}

/* A feature's name is enough, so the many names of its struct do not matter. */
static bool read_feature(reading *file, const place *at)
{
    vkt_name typed = trimmed(at->key);
    if (means(typed.text, "features")) /* of VkPhysicalDeviceFeatures2 */
        return each_member(file, at, read_feature);
    const vkt_member *member = member_named(&vkt_type_VkPhysicalDeviceFeatures, typed.text);
    for (size_t i = 0; !member && i < vkt_feature_struct_count; i++)
        member = member_named(vkt_struct_find(vkt_feature_structs[i]), typed.text);
    uint64_t supported = false;
    if (member && !read_bool(file, at, &supported))
        return false;
    return !supported || keep(file, at, &file->facts->features, member->name, true);
}

static bool read_feature_struct(reading *file, const place *at)
{
    return each_member(file, at, read_feature);
}

/* Extensions reuse the names of properties, so their struct matters, under any vendor tag. */
static bool names_struct(const char *typed, const vkt_type *type)
{
    size_t length = strlen(type->name);
    while (isupper((unsigned char)type->name[length - 1]))
        length--;
    return !strncasecmp(type->name, trimmed(typed).text, length);
}

static bool read_property(reading *file, const place *at)
{
    vkt_facts *facts = file->facts;
    vkt_name typed = trimmed(at->key);
    if (means(typed.text, "properties")) /* of VkPhysicalDeviceProperties2 */
        return read_value(file, at, &vkt_type_VkPhysicalDeviceProperties, &facts->properties);
    if (means(typed.text, "driverName"))
        snprintf(facts->driver_name, sizeof facts->driver_name, "%s", scalar_text(at).text);
    if (means(typed.text, "driverInfo"))
        snprintf(facts->driver_info, sizeof facts->driver_info, "%s", scalar_text(at).text);

    for (size_t i = 0; i < vkt_property_struct_count; i++) {
        const vkt_type *type = vkt_struct_find(vkt_property_structs[i]);
        if (!type || !names_struct(at->parent->key, type))
            continue;
        const vkt_member *member = member_named(type, typed.text);
        const char *name = member ? vkt_property_name(type, member) : NULL;
        uint64_t value;
        if (name)
            return read_whole(file, at, member->type, &value) &&
                   keep(file, at, &facts->values, name, value);
    }
    return true;
}

static bool read_property_struct(reading *file, const place *at)
{
    if (means(at->key, "VkPhysicalDeviceProperties"))
        return read_value(file, at, &vkt_type_VkPhysicalDeviceProperties, &file->facts->properties);
    return each_member(file, at, read_property);
}

/* Reads the member named after `type`, if any, of the element `index` of an array. */
static bool read_optional(reading *file, const place *parent, size_t index, const vkt_type *type,
                          void *out)
{
    vkt_name alias;
    snprintf(alias.text, sizeof alias.text, "%sKHR", type->name);
    place at = child(parent, type->name);
    if (!at.value)
        at = child(parent, alias.text);
    at.earlier = index;
    return !at.value || read_value(file, &at, type, out);
}

static bool read_format(reading *file, const place *at)
{
    const vkt_enumerant *format = enumerant_named(&vkt_type_VkFormat, at->key);
    if (!format)
        return true;
    if (!json_object_is_type(at->value, json_type_object))
        return expected(file, at, "an object");
    VkFormatProperties2 narrow = {0};
    VkFormatProperties3 wide = {0};
    if (!read_optional(file, at, 0, &vkt_type_VkFormatProperties, &narrow.formatProperties) ||
        !read_optional(file, at, 0, &vkt_type_VkFormatProperties2, &narrow) ||
        !read_optional(file, at, 0, &vkt_type_VkFormatProperties3, &wide))
        return false;
    vkt_format_support support = vkt_facts_format(file->facts, (VkFormat)format->value);
    support.linear |= wide.linearTilingFeatures | narrow.formatProperties.linearTilingFeatures;
    support.optimal |= wide.optimalTilingFeatures | narrow.formatProperties.optimalTilingFeatures;
    support.buffer |= wide.bufferFeatures | narrow.formatProperties.bufferFeatures;
    if (!vkt_facts_try_put_format(file->facts, support))
        vkt_out_of_memory();
    return true;
}

static bool read_families(reading *file, const place *list)
{
    if (file->facts->families.count + element_count(list) > VKT_MAX_FACTS)
        return mistake(file, list, "a profile may have at most %d queue families", VKT_MAX_FACTS);
    for (size_t i = 0; i < element_count(list); i++) {
        place one = element(list, i);
        VkQueueFamilyProperties2 family = {0};
        if (!json_object_is_type(one.value, json_type_object))
            return expected(file, &one, "an array of objects");
        if (!read_optional(file, &one, i, &vkt_type_VkQueueFamilyProperties,
                           &family.queueFamilyProperties) ||
            !read_optional(file, &one, i, &vkt_type_VkQueueFamilyProperties2, &family))
            return false;
        VKT_PUSH(file->facts->families, family.queueFamilyProperties);
    }
    return true;
}

static bool read_section(reading *file, const place *at)
{
    static const struct {
        const char *name;
        visitor *visit;
    } sections[] = {
        {"extensions", read_extension},
        {"features", read_feature_struct},
        {"properties", read_property_struct},
        {"formats", read_format},
    };
    for (size_t i = 0; i < VKT_COUNT(sections); i++)
        if (means(at->key, sections[i].name))
            return each_member(file, at, sections[i].visit);
    if (means(at->key, "queueFamiliesProperties"))
        return read_families(file, at);
    return mistake(file, at,
                   "\"%.80s\" is not extensions, features, properties, formats or "
                   "queueFamiliesProperties",
                   at->key);
}

static bool read_block(reading *file, const place *block)
{
    return each_member(file, block, read_section);
}

/* Reads the members of `catalog` that a list names. A nested list is a choice between blocks, and
 * promises none of them. */
static bool read_listed(reading *file, const place *list, const place *catalog, visitor *visit)
{
    for (size_t i = 0; i < element_count(list); i++) {
        place name = element(list, i);
        if (json_object_is_type(name.value, json_type_array))
            continue;
        vkt_name key = scalar_text(&name);
        place found = child(catalog, key.text);
        if (!found.value)
            return mistake(file, list, "\"%s\" is not among this file's %s", key.text,
                           catalog->key);
        if (!file->parts_left--)
            return mistake(file, list, "the profile has too many parts, or builds on itself");
        if (!visit(file, &found))
            return false;
    }
    return true;
}

static bool read_version(reading *file, const place *at)
{
    unsigned parts[3] = {0};
    vkt_name word = scalar_text(at);
    char *end = word.text;
    for (size_t i = 0; i < VKT_COUNT(parts) && isdigit((unsigned char)*end); i++) {
        unsigned long part = strtoul(end, &end, 10);
        parts[i] = VKT_MIN(part, 1023);
        end += *end == '.';
    }
    if (*end || parts[0] != 1)
        return expected(file, at, "a version such as \"1.3.204\"");
    file->facts->properties.apiVersion = VK_MAKE_API_VERSION(0, 1, parts[1], parts[2]);
    return true;
}

static bool read_profile(reading *file, const place *profile)
{
    place bases = child(profile, "profiles"), blocks = child(profile, "capabilities");
    place version = child(profile, "api-version");
    if (!blocks.value)
        return mistake(file, profile, "the profile %.80s lists no capabilities", profile->key);
    return read_listed(file, &bases, &file->profiles, read_profile) &&
           read_listed(file, &blocks, &file->blocks, read_block) &&
           (!version.value || read_version(file, &version));
}

static bool read_root(reading *file, const place *root)
{
    file->blocks = child(root, "capabilities");
    file->profiles = child(root, "profiles");
    if (!json_object_is_type(file->blocks.value, json_type_object))
        return mistake(file, &file->blocks,
                       "this is no Vulkan profile: it lacks the object \"capabilities\" "
                       "(vulkaninfo --json and vktrail devices --profile write one)");
    if (json_object_is_type(file->profiles.value, json_type_object)) {
        json_object_object_foreach(file->profiles.value, key, value)
        {
            return read_profile(file, &(place){&file->profiles, key, .value = value});
        }
    }
    return each_member(file, &file->blocks, read_block);
}

static json_object *parse_json(const char *name, const char *text, vkt_error *error)
{
    json_tokener *tokener = json_tokener_new();
    if (!tokener)
        vkt_out_of_memory();
    size_t length = VKT_MIN(strlen(text), VKT_MAX_TEXT_FILE_SIZE * 2);
    json_object *root = json_tokener_parse_ex(tokener, text, (int)length + 1);
    size_t end = VKT_MIN(json_tokener_get_parse_end(tokener), length);
    enum json_tokener_error cause = json_tokener_get_error(tokener);
    json_tokener_free(tokener);
    if (root && end == length)
        return root;
    json_object_put(root);
    vkt_fail(error, VKT_BAD_INPUT, "%s:%zu: this is no JSON profile: %s", name,
             vkt_text_file_line(text, end),
             cause != json_tokener_success ? json_tokener_error_desc(cause)
                                           : "one object was expected, and nothing after it");
    return NULL;
}

bool vkt_profile_parse(vkt_facts *facts, const char *name, const char *text, vkt_error *error)
{
    place root = {.value = parse_json(name, text, error)};
    if (!root.value)
        return false;
    reading file = {facts, name, text, .parts_left = MAX_PARTS, .error = error};
    bool ok = read_root(&file, &root);
    if (ok && !facts->properties.apiVersion)
        ok = mistake(&file, &file.profiles, "the profile does not give its \"api-version\"");
    facts->partial = !facts->properties.deviceName[0] || !facts->formats.count;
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
