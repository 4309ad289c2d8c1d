/* Which values, members, structs and commands use which feature or limit, and what stands in for
 * them. That something belongs to an extension or a version is not listed: vk.xml says so.
 * Private to replay/preflight.
 *
 * Rows name things without their vendor tag, so that they fit every version of the headers. Each
 * table ends with {0}. */
#pragma once

#include "replay/preflight/preflight.h"

/* Whether `name` is `stem`, with or without a tag such as _EXT or KHR. */
bool vkt_has_stem(const char *name, const char *stem);

/* An enumerant, a flag, a struct or a command that needs a feature. */
typedef struct vkt_feature_use {
    const char *name, *feature;
} vkt_feature_use;
extern const vkt_feature_use vkt_feature_uses[];

/* An enumerant or a flag that can be replaced where it is lacking; a flag by 0, too. */
typedef struct vkt_stand_in {
    const char *name;
    int64_t replacement;
    vkt_verdict verdict;
} vkt_stand_in;
extern const vkt_stand_in vkt_stand_ins[];

/* Prefixes of flags that only allow, or wait for, what a command would have to do. */
extern const char *const vkt_permissive_flags[];

/* A chained struct that changes nothing where these members are 0. */
typedef struct vkt_idle_struct {
    const char *name, *members[2];
} vkt_idle_struct;
extern const vkt_idle_struct vkt_idle_structs[];

/* A chained struct that is only a wider form of the same member of the struct that it extends. */
typedef struct vkt_folded_struct {
    const char *name, *member;
} vkt_folded_struct;
extern const vkt_folded_struct vkt_folded_structs[];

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
    bool is_cleared; /* where the feature is lacking, with a caution; else that is an obstacle */
} vkt_member_use;
extern const vkt_member_use vkt_member_uses[];

/* A member that one of VkPhysicalDeviceLimits bounds. */
typedef struct vkt_member_limit {
    const char *parent, *member, *limit;
    uint32_t element; /* of a limit that is an array */
    enum {
        VKT_AT_MOST,
        VKT_BELOW,
        VKT_CLAMPED, /* a float that is brought into range, with a caution */
    } bound;
} vkt_member_limit;
extern const vkt_member_limit vkt_member_limits[];

/* Extensions on which no result depends: their commands are skipped and their structs dropped. */
extern const char *const vkt_dispensable_extensions[];

/* Prefixes of features whose use other code finds, or on which no result depends. */
extern const char *const vkt_judged_features[];

/* Prefixes of features and extensions that change what ordinary calls do, or may do. */
extern const char *const vkt_invisible_uses[];
