/* What can be left out where the target lacks it, and what stands in for what. Rows name things as
 * those of preflight/uses.h do, and each table ends with {0}. */
#pragma once

#include "replay/preflight/preflight.h"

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

/* Whether no result depends on it, so that its commands are skipped and its structs dropped. */
bool vkt_is_dispensable(const char *extension);
