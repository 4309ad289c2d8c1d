/* Reads Vulkan values from JSON that people edit: names in any letter case and with spaces around
 * them, numbers in quotes, and each mistake with its line. Private to model/device.
 *
 * A function that returns false has recorded a mistake. */
#pragma once

#include "base/error.h"
#include "format/codec/reflect.h"

#include <json.h>

typedef struct vkt_json_file {
    const char *name, *text;
    vkt_error *error;
    void *context; /* the visitors' own */
} vkt_json_file;

/* The way from the root to a value. json-c keeps no positions, so a mistake's line is found by
 * following these keys through the text. */
typedef struct vkt_json_place {
    const struct vkt_json_place *parent;
    const char *key; /* as the file spells it */
    size_t earlier;  /* how often the key occurs in earlier elements of the same array */
    json_object *value;
} vkt_json_place;

/* NULL after a mistake. Release with json_object_put. */
json_object *vkt_json_parse(const char *name, const char *text, vkt_error *error);

/* Both return false. `what` is like "an object". */
bool vkt_json_mistake(vkt_json_file *file, const vkt_json_place *at, const char *format, ...)
    VKT_PRINTF(3, 4);
bool vkt_json_expected(vkt_json_file *file, const vkt_json_place *at, const char *what);

/* Names as typed. The last two give NULL for one that this build does not know. */
vkt_name vkt_json_trimmed(const char *text);
bool vkt_json_means(const char *typed, const char *name);
const vkt_enumerant *vkt_json_enumerant(const vkt_type *type, const char *typed);
const vkt_member *vkt_json_member(const vkt_type *type, const char *name);

/* Its `value` is NULL where `parent` has no such member. */
vkt_json_place vkt_json_child(const vkt_json_place *parent, const char *name);

/* An absent object counts as an empty one. */
typedef bool vkt_json_visitor(vkt_json_file *file, const vkt_json_place *at);
bool vkt_json_each_member(vkt_json_file *file, const vkt_json_place *object,
                          vkt_json_visitor *visit);

/* A lone value counts as an array of one. */
size_t vkt_json_element_count(const vkt_json_place *at);
vkt_json_place vkt_json_element(const vkt_json_place *at, size_t index);

/* A string, number or truth value as trimmed text. */
vkt_name vkt_json_text(const vkt_json_place *at);

/* An integer, a truth value, an enum or flags. */
bool vkt_json_read_whole(vkt_json_file *file, const vkt_json_place *at, const vkt_type *type,
                         uint64_t *value);

/* Any value, into its C type. Members of a struct that the file leaves out keep their values. */
bool vkt_json_read_value(vkt_json_file *file, const vkt_json_place *at, const vkt_type *type,
                         void *out);
