#include "model/device/json_values.h"

#include "base/text_file.h"
#include "model/device/facts.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static size_t offset_of(const char *text, const vkt_json_place *at)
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

bool vkt_json_mistake(vkt_json_file *file, const vkt_json_place *at, const char *format, ...)
{
    char what[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    return vkt_fail(file->error, VKT_BAD_INPUT, "%s:%zu: %s", file->name,
                    vkt_text_file_line(file->text, offset_of(file->text, at)), what);
}

bool vkt_json_expected(vkt_json_file *file, const vkt_json_place *at, const char *what)
{
    return vkt_json_mistake(file, at, "%.80s must be %s, not %.60s", at->key, what,
                            json_object_to_json_string_ext(at->value, JSON_C_TO_STRING_PLAIN));
}

vkt_name vkt_json_trimmed(const char *text)
{
    vkt_name name;
    snprintf(name.text, sizeof name.text, "%s", text + strspn(text, " \t"));
    for (size_t end = strlen(name.text); end && isspace((unsigned char)name.text[end - 1]);)
        name.text[--end] = '\0';
    return name;
}

bool vkt_json_means(const char *typed, const char *name)
{
    return !strcasecmp(vkt_json_trimmed(typed).text, name);
}

vkt_json_place vkt_json_child(const vkt_json_place *parent, const char *name)
{
    if (json_object_is_type(parent->value, json_type_object)) {
        json_object_object_foreach(parent->value, key, value)
        {
            if (vkt_json_means(key, vkt_json_trimmed(name).text))
                return (vkt_json_place){parent, key, .value = value};
        }
    }
    return (vkt_json_place){parent, name};
}

bool vkt_json_each_member(vkt_json_file *file, const vkt_json_place *object,
                          vkt_json_visitor *visit)
{
    if (!object->value)
        return true;
    if (!json_object_is_type(object->value, json_type_object))
        return vkt_json_expected(file, object, "an object");
    if (json_object_object_length(object->value) > VKT_MAX_FACTS)
        return vkt_json_mistake(file, object, "%.80s has more than %d members", object->key,
                                VKT_MAX_FACTS);
    json_object_object_foreach(object->value, key, value)
    {
        if (!visit(file, &(vkt_json_place){object, key, .value = value}))
            return false;
    }
    return true;
}

size_t vkt_json_element_count(const vkt_json_place *at)
{
    return json_object_is_type(at->value, json_type_array) ? json_object_array_length(at->value)
                                                           : at->value != NULL;
}

vkt_json_place vkt_json_element(const vkt_json_place *at, size_t index)
{
    vkt_json_place one = *at;
    if (json_object_is_type(at->value, json_type_array))
        one.value = json_object_array_get_idx(at->value, index);
    return one;
}

vkt_name vkt_json_text(const vkt_json_place *at)
{
    return vkt_json_trimmed(at->value ? json_object_get_string(at->value) : "");
}

static bool read_bool(vkt_json_file *file, const vkt_json_place *at, uint64_t *truth)
{
    vkt_name word = vkt_json_text(at);
    *truth = vkt_json_means(word.text, "true") || vkt_json_means(word.text, "1");
    return *truth || vkt_json_means(word.text, "false") || vkt_json_means(word.text, "0") ||
           vkt_json_expected(file, at, "true or false");
}

static bool read_integer(vkt_json_file *file, const vkt_json_place *at, const vkt_type *type,
                         uint64_t *number)
{
    vkt_name word = vkt_json_text(at);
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
        return vkt_json_expected(file, at,
                                 is_signed ? "a whole number in range" : "a count in range");
    return true;
}

static bool read_float(vkt_json_file *file, const vkt_json_place *at, float *number)
{
    vkt_name word = vkt_json_text(at);
    char *end;
    *number = strtof(word.text, &end);
    return (end > word.text && !*end && isfinite(*number)) ||
           vkt_json_expected(file, at, "a number");
}

/* Without the vendor tag, which promotion takes away. */
static size_t stem_length(const char *name)
{
    size_t length = strlen(name);
    bool tagged = length > 4 && (!strcasecmp(name + length - 4, "_KHR") ||
                                 !strcasecmp(name + length - 4, "_EXT"));
    return tagged ? length - 4 : length;
}

const vkt_enumerant *vkt_json_enumerant(const vkt_type *type, const char *typed)
{
    vkt_name name = vkt_json_trimmed(typed);
    size_t length = stem_length(name.text);
    for (uint32_t i = 0; i < type->count; i++)
        if (stem_length(type->enumerants[i].name) == length &&
            !strncasecmp(type->enumerants[i].name, name.text, length))
            return &type->enumerants[i];
    return NULL;
}

/* An enum or flags, by name or number. A name of newer headers counts for nothing. */
static bool read_named(vkt_json_file *file, const vkt_json_place *at, const vkt_type *type,
                       uint64_t *value)
{
    *value = 0;
    for (size_t i = 0; i < vkt_json_element_count(at); i++) {
        vkt_json_place one = vkt_json_element(at, i);
        vkt_name word = vkt_json_text(&one);
        uint64_t part = 0;
        if (!strncasecmp(word.text, "VK_", 3)) {
            const vkt_enumerant *known = vkt_json_enumerant(type, word.text);
            part = known ? (uint64_t)known->value : 0;
        } else if (!isdigit((unsigned char)word.text[0])) {
            return vkt_json_expected(file, &one, "given as Vulkan names");
        } else if (!read_integer(file, &one, type, &part)) {
            return false;
        }
        *value |= part;
    }
    return true;
}

bool vkt_json_read_whole(vkt_json_file *file, const vkt_json_place *at, const vkt_type *type,
                         uint64_t *value)
{
    if (type->kind == VKT_KIND_BOOL)
        return read_bool(file, at, value);
    if (type->kind == VKT_KIND_ENUM || type->kind == VKT_KIND_FLAGS)
        return read_named(file, at, type, value);
    return read_integer(file, at, type, value);
}

const vkt_member *vkt_json_member(const vkt_type *type, const char *name)
{
    for (uint32_t i = 0; type && i < type->count; i++)
        if (!strcasecmp(type->members[i].name, name))
            return &type->members[i];
    return NULL;
}

static bool read_member(vkt_json_file *file, const vkt_json_place *at, const vkt_member *member,
                        char *out)
{
    if (member->shape == VKT_SHAPE_FIXED_STRING) {
        if (!json_object_is_type(at->value, json_type_string))
            return vkt_json_expected(file, at, "text");
        snprintf(out, member->fixed_count, "%s", json_object_get_string(at->value));
        return true;
    }
    if (member->shape != VKT_SHAPE_VALUE)
        return true;
    if (!(member->flags & VKT_MEMBER_ARRAY))
        return vkt_json_read_value(file, at, member->type, out);
    if (vkt_json_element_count(at) != member->fixed_count)
        return vkt_json_mistake(file, at, "%.80s must be an array of %u", at->key,
                                member->fixed_count);
    for (size_t i = 0; i < member->fixed_count; i++) {
        vkt_json_place one = vkt_json_element(at, i);
        if (!vkt_json_read_value(file, &one, member->type, out + i * member->type->size))
            return false;
    }
    return true;
}

bool vkt_json_read_value(vkt_json_file *file, const vkt_json_place *at, const vkt_type *type,
                         void *out)
{
    if (type->kind == VKT_KIND_FLOAT)
        return read_float(file, at, out);
    if (type->kind != VKT_KIND_STRUCT) {
        uint64_t value;
        if (!vkt_json_read_whole(file, at, type, &value))
            return false;
        vkt_value_store(type, out, value);
        return true;
    }
    if (!json_object_is_type(at->value, json_type_object))
        return vkt_json_expected(file, at, "an object");
    json_object_object_foreach(at->value, key, value)
    {
        vkt_json_place inner = {at, key, .value = value};
        const vkt_member *member = vkt_json_member(type, vkt_json_trimmed(key).text);
        if (!member)
            return vkt_json_mistake(file, &inner, "%s has no member \"%.80s\"", type->name, key);
        if (value && !read_member(file, &inner, member, (char *)out + member->offset))
            return false;
    }
    return true;
}

json_object *vkt_json_parse(const char *name, const char *text, vkt_error *error)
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
