/* Which values, members, structs and commands use which feature or limit. That something belongs
 * to an extension or a version is not listed: vk.xml says so.
 *
 * Rows name things without their vendor tag, so that they fit every version of the headers. Each
 * table ends with {0}. */
#pragma once

#include "replay/preflight/preflight.h"

/* Whether `name` is `stem`, with or without a tag such as _EXT or KHR. */
bool vkt_has_stem(const char *name, const char *stem);

/* `prefixes` ends with NULL. */
bool vkt_starts_with_any(const char *name, const char *const *prefixes);

/* Whether "PolygonModeEXT" or "PolygonMode" spells "VK_DYNAMIC_STATE_POLYGON_MODE_EXT". */
bool vkt_spells_dynamic_state(const char *camel, const char *state);

/* A scalar as the tables below test it: a float without its sign. */
double vkt_magnitude_at(const vkt_type *type, const void *address);

/* An enumerant, a flag, a struct or a command that needs a feature. */
typedef struct vkt_feature_use {
    const char *name, *feature;
} vkt_feature_use;
extern const vkt_feature_use vkt_feature_uses[];

typedef enum vkt_member_test {
    VKT_IF_SET,
    VKT_IF_ZERO,
    VKT_IF_ABOVE_ONE,
} vkt_member_test;

/* A member whose value needs a feature. `parent` is part of the name of its struct or command. */
typedef struct vkt_member_use {
    const char *parent, *member;
    vkt_member_test test;
    const char *feature;
} vkt_member_use;
extern const vkt_member_use vkt_member_uses[];

/* A member that one of VkPhysicalDeviceLimits bounds. */
typedef struct vkt_member_limit {
    const char *parent, *member, *limit;
    uint32_t element; /* of a limit that is an array */
    enum {
        VKT_AT_MOST,
        VKT_BELOW,
    } bound;
} vkt_member_limit;
extern const vkt_member_limit vkt_member_limits[];

/* Prefixes of features whose use other code finds, or on which no result depends. */
extern const char *const vkt_judged_features[];

/* Prefixes of features and extensions that change what ordinary calls do, or may do. */
extern const char *const vkt_invisible_uses[];
